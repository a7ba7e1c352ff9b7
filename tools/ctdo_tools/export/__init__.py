"""`ctdo export`: a finished data set from logs, or from anything that replay reads."""
