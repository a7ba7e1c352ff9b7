"""Commands that deal with a board: flash, monitor, fetch and the demo."""
