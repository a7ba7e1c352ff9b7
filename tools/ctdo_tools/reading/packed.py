"""The decoder of packed logs, as docs/records.md shows it."""

from ctdo_tools.data.files.packed_log import Reader as Reader
