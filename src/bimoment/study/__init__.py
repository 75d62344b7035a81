"""Mesh studies, sweeps and the verification sheets."""
