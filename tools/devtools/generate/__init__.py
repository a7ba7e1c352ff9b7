"""`make generate`: the folded coefficients, and the lists that mip reads."""
