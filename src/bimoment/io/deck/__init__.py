"""A shell model as an input deck for CalculiX. Start at `export`."""
