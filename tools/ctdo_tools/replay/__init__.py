"""`ctdo replay`: run the firmware over a file, and compare it with the file's own values."""
