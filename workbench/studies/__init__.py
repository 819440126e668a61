"""Integrals, convergence studies and advice, over one engine that streams points in blocks."""
