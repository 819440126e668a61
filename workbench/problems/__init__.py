"""A problem is a function g on the unit cube [0, 1)^d whose mean μ = ∫ g(u) du is wanted.

`base` says what every problem is. An `Integral` makes one as g(u) = f(T(u))·|det T′(u)|, from a user's function f
(`functions`, `formulas`) and a map T to their region or measure (`domains`). `processes` makes one from a Brownian path
or a Markov chain, and `examples` holds those whose μ is known.
"""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
