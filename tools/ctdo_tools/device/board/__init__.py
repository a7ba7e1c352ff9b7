"""What commands do to a stopped board: flash it, fetch its logs, set its clock, reach a sensor."""
