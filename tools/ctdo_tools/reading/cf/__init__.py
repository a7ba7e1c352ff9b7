"""netCDF files by the CF conventions. These modules need numpy, so import them late."""
