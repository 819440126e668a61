"""Integrals, path problems, the catalogue and typed formulas."""
