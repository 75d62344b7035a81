"""Finite element machinery that knows nothing of members."""
