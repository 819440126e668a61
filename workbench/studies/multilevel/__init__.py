"""The limit of approximations Pₖ, as E P₀ + Σ E(Pₖ − Pₖ₋₁), with fewer points on the finer levels."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
