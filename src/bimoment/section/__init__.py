"""Cross-sections made of plate strips, and their constants."""
