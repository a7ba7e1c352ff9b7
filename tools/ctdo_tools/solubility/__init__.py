"""`ctdo solubility`: look-ups, tables and charts."""
