"""The member as a warping beam."""
