"""3D pictures with PyVista. Start at `pictures`."""
