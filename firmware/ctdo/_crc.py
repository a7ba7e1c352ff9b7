"""The checksum of RBR's lines and of the packed log."""


def crc16(data: "bytes | bytearray", crc: int = 0xFFFF) -> int:
    """Return the CRC-16/CCITT-FALSE, a byte at a time.

    Give `crc` to continue from earlier data.
    """
    for byte in data:
        top = crc >> 8 ^ byte
        top ^= top >> 4
        crc = (crc << 8 ^ top << 12 ^ top << 5 ^ top) & 0xFFFF
    return crc
