"""Numba loops: arrays in, arrays out.

Each is serial and releases the GIL, so that `pool` can split it over threads, and each has a slow twin in the tests.
"""
