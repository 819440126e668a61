"""Metropolis and Gibbs chains that a completely uniformly distributed (CUD) sequence drives."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
