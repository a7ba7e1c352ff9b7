"""What every part shares: errors, messages, dates, output, paths and the build cache."""
