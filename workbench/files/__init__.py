"""Readers and writers of points and generators.

`points` reads an (n, d) array from text (`tables`), a workbook (`workbooks`) or `npy`, and `generators` reads lattices
and digital nets. `uploads` takes either from a visitor, and `writing` streams points out.
`runs` reads a table with named columns, whose `cells` may be in any locale, and `run_writing` writes or extends one.
"""
