"""Sections, members, meshes and model files that several tests share."""
