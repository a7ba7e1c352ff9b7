"""Physical constants that several modules share."""

T68_PER_T90 = 1.00024  # Saunders (1990), for the ocean's range
KELVIN = 273.15
KELVIN_1967 = 273.16  # what Green and Carritt's tables were computed with
STANDARD_MS_CM = 42.914  # C(35, 15 °C IPTS-68, 0); accepted, though not part of PSS-78
ATMOSPHERE_HPA = 1013.25
AIR_RANGE_HPA = (300.0, 1200.0)  # what a setting may be: anything else is a slip of the unit
OXYGEN_IN_AIR = 0.20946  # mole fraction in dry air
UMOL_PER_ML = 44.6596  # oxygen as a real gas, 22391.6 mL/mol: UNESCO (1981), annex 2
MG_PER_UMOL = 0.0319988  # the same annex
