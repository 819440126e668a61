"""Computes the sums Σᵢ wᵢ·f(uᵢ) of each replicate, with the same bits wherever they run.

A `Job` cuts one method's replicates into `Task`s, a `Runner` runs them, and an `Accumulator` adds their sums in a fixed
order. `remote` has the runners for executors and clusters, `checkpoints` stores work and recognizes it again, and
`chains` advances long Markov chains. The engine knows no estimator by name.
"""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
