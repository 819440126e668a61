"""Stores work as versioned JSON, and tells whether a file belongs to a computation."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
