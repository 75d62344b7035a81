"""Sweeps: one model, solved for every combination of some values. Start at `run`."""
