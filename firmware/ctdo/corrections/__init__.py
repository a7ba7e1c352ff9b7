"""From a sensor's signal to true in-situ values: calibration, compensation, lag and QARTOD."""
