"""Shell meshes: made by gmsh from a member, or brought by the user."""
