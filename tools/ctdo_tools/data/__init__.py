"""A file's way to a result: files, then table or logs, mapping, readers, analysis, and output."""
