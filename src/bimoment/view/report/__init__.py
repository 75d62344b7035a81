"""The HTML report: one file that opens offline, and prints on A4 for a checker to sign."""
