"""Measures of any set of points."""
