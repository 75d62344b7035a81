"""A result as a surface with fields on it, in NumPy alone. Start at `fields`."""
