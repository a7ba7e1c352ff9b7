"""The application: settings, the sampling loop, records and the log."""
