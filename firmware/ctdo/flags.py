"""The reasons in a sample's `flags`, which is 0 when the sample is good.

Logs store these numbers, so a bit never changes its meaning.
"""

# Outside the equations' stated range: the value is given, as an extrapolation.
SALINITY_RANGE = 1
TEMPERATURE_RANGE = 2
PRESSURE_RANGE = 4
OXYGEN_RANGE = 8
DRY_CELL = 16  # out of the water: about zero conductivity
# NaN in: NaN out, for the outputs that depend on it.
CTD_MISSING = 32
OXYGEN_MISSING = 64
# A number that no water could give: NaN out.
CTD_INVALID = 128
OXYGEN_INVALID = 256
OUTSIDE_ENVELOPE = 512  # beyond a reduced kernel's table
# The instrument's QARTOD tests, on the CTD's values and on oxygen.
CTD_SUSPECT = 1024
CTD_FAIL = 2048
OXYGEN_SUSPECT = 4096
OXYGEN_FAIL = 8192
SPIKE = 16384  # with one of the four above: which test it was
FLAT_LINE = 32768
GROSS_RANGE = 65536
TEMPERATURE_MISMATCH = 131072  # the optode's thermometer against the CTD's
# What only the instrument can know of its sensors. A replay takes these from the record.
REPEATED = 262144  # the CTD has had no new reading since the last record
SALINITY_SETTING = 524288  # the optode stores another salinity than its driver was given
UNPUMPED = 1048576  # a CTD that needs its pump was polled without it
UNPAIRED = 2097152  # the water changed between the readings of conductivity and temperature
