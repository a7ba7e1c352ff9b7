"""The instrument's own logs and live output: sentences, runs and dates."""
