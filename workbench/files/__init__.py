"""Readers and writers of points and generators.

`points` reads an (n, d) array from text (`tables`), a workbook (`workbooks`) or `npy`, and `generators` reads lattices
and digital nets. `uploads` takes either from a visitor, and `writing` streams points out.
"""
