"""Drivers: bytes to readings. Each is handed a UART or an I2C bus, and never blocks."""
