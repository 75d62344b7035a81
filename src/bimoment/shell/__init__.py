"""The member as shells."""
