"""The published coefficients that need folding, and the generator of firmware/ctdo/_folded."""
