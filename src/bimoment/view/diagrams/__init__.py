"""Diagrams of shell over beam theory. Matplotlib is imported when the first one is drawn."""
