"""What a user asks for: an integral, a convergence study, Sobol' indices, advice, a multilevel estimate, a sampler.

Each has a folder of three parts. `call` checks the arguments, `work` advances in short steps so that a page can draw
between them, and `result` is what comes back. What they have in common is in `shared`.
"""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
