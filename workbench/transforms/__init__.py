"""Transforms: a problem in, and a problem with the same mean out."""
