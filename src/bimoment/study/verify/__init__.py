"""The published verification sheets, solved and reported. Start at `run`."""
