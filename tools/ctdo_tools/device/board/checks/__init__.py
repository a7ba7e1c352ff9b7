"""`ctdo check`: try a stopped board's sensors, clock, disk and battery, and judge each."""
