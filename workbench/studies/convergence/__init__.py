"""The error of several methods against N, and the rate α at which it falls as N^−α."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
