"""Generated: the published equations, rearranged exactly for single precision."""
