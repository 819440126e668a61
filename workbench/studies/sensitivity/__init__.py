"""Sobol' indices: the first-order shares Var E(f | xⱼ) / Var f, and the total ones E Var(f | x₋ⱼ) / Var f."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
