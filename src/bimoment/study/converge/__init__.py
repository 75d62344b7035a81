"""Mesh studies: finer meshes until the error is small. Start at `run`."""
