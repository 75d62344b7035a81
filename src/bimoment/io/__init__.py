"""Model files in; JSON, CSV, meshes and solver decks out."""
