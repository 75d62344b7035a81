"""Closed forms of beam theory."""
