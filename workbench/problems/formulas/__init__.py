"""Typed formulas, which are parsed against a list of what is allowed and never run as Python."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
