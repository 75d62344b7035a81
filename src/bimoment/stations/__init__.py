"""The seven freedoms of a section, through which shell and beam share supports, loads and results."""
