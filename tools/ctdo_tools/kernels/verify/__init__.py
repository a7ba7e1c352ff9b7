"""`ctdo verify`: the firmware against printed values and laboratory measurements."""
