"""Judges solutions from any source: validity, length, gap to the optimum, and summaries."""
