"""Recomputes the five papers and judges their claims. The only constants here are what the papers print."""
