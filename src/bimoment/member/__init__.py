"""The description of a member. It holds no node numbers."""
