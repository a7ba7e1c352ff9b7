"""Results as files: the CSV of `ctdo replay`, and the finished data set of `ctdo export`."""
