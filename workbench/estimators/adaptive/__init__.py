"""Estimators that learn a transform from a pilot sample, and `Automatic`, which races them and takes the cheapest."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
