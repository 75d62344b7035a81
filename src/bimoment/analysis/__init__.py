"""The five analyses, their results, and the comparison of shell and beam."""
