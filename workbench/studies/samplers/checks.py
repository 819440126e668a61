"""The checks of finished chains for heavy tails and for a proposal that misses part of the target, in words."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple, Self

import numpy as np

from workbench.common.arrays import Floats, show_point
from workbench.engine.chains.scouts import SCOUT_STEPS, Uncovered, densities_and_values, uncovered_part
from workbench.engine.chains.walks import Sampler
from workbench.engine.runner import Runner
from workbench.errors import IntegrandError
from workbench.estimators.transitions import Independence, Metropolis
from workbench.inference.chain_tails import DOUBTFUL_SHAPE, HOPELESS_SHAPE, Rays, shapes_of_draws
from workbench.inference.chains import share_that_moved

_DRAWS_A_SCOUT, _LEAST_SCOUTS, _MOST_SCOUTS = 256, 32, 4096
# A point is out of reach if a chain that got there would stay for this share of its draws.
_LONGEST_STAY, _LEAST_EXCESS = 1 / 16, 8
# With so much of the target never proposed, the draws are from another distribution, whatever the value is.
_REFUSED_SHARE = 0.02
# A smaller part matters if it is this much of the target, or would move the mean by this much of a half-width.
_NOTABLE_SHARE, _NOTABLE_SHIFT = 0.005, 0.1


class Doubt(NamedTuple):
    message: str
    voids_interval: bool


class Checks(NamedTuple):
    """What was found beyond the draws. A Gibbs sampler has no density to look at."""

    evaluations: int = 0
    rays: tuple[Rays, Floats, Floats] | None = None
    """With the logarithms of the density, and the values, at their points."""
    uncovered: Uncovered | None = None
    is_proposal_lighter: bool = False

    @classmethod
    def of(cls, sampler: Sampler, samples: Floats, columns: Floats, seed: int, runner: Runner) -> Self:
        """`samples` and the real `columns` of their values are by chain and draw."""
        if not isinstance(sampler.transition, Metropolis) or not (acceptance := share_that_moved(samples)):
            return cls()
        rays, (chains, n, dimension) = Rays.beyond(samples), samples.shape
        ((logs, values),) = runner.run(
            [partial(densities_and_values, sampler, rays.points, columns.shape[2])], math.inf
        )
        if not isinstance(sampler.transition, Independence):
            return cls(len(rays.points), (rays, logs, values))
        scouts = min(max(chains * n // _DRAWS_A_SCOUT, _LEAST_SCOUTS), _MOST_SCOUTS)
        draws = samples.reshape(-1, dimension)[np.linspace(0, chains * n - 1, scouts).astype(int)]
        # A chain stays at a point for about its excess ÷ acceptance steps.
        excess = max(acceptance * n * _LONGEST_STAY, _LEAST_EXCESS)
        call = partial(uncovered_part, sampler, draws, columns.mean(axis=(0, 1)), excess, seed)
        (uncovered,) = runner.run([call], math.inf)
        with np.errstate(all="ignore"):
            is_lighter = rays.outlasts(logs, sampler.transition.proposal.log_density(rays.points)[1])
        return cls(len(rays.points) + scouts * (1 + SCOUT_STEPS), (rays, logs, values), uncovered, is_lighter)

    def require_cover(self) -> None:
        if self.uncovered and self.uncovered.share_never_proposed > _REFUSED_SHARE:
            raise IntegrandError(self._about_cover(self.uncovered))

    def doubts(self, columns: Floats, time: float, half_widths: Floats | None) -> Iterator[Doubt]:
        """`half_widths` is None if the chains have not explored the target well enough for an interval."""
        if part := self.uncovered:
            is_shifted = half_widths is not None and (np.abs(part.shift) > _NOTABLE_SHIFT * half_widths).any()
            if is_shifted or part.share > _NOTABLE_SHARE:
                yield Doubt(self._about_cover(part), True)
            elif self.is_proposal_lighter:
                yield Doubt(
                    "the target's tails fall like a power and the proposal's are far lighter, so the chains seldom "
                    "reach them and the interval may be too narrow. Use a proposal such as scipy.stats.t(3)",
                    False,
                )
        shapes = np.zeros(columns.shape[2]) if half_widths is None else shapes_of_draws(columns, time)
        if self.rays:
            rays, log_densities, values = self.rays
            if half_widths is not None and (point := rays.where_mass_rises(log_densities)) is not None:
                yield Doubt(
                    f"the target does not die away beyond the draws, for example at {show_point(point)}: it has "
                    "another peak or a wide part that the chains have not reached, or it is improper. Check that "
                    "log_density returns the logarithm of a proper density, and give starts that lie apart",
                    True,
                )
                return
            shapes = np.maximum(shapes, rays.shapes(log_densities, values, columns, half_widths is not None))
        if (shape := shapes.max()) > DOUBTFUL_SHAPE:
            which = f"column {shapes.argmax()} of the value" if len(shapes) > 1 else "the value"
            is_hopeless = shape > HOPELESS_SHAPE
            effect = "its variance and its mean may be infinite" if is_hopeless else "the interval may be too narrow"
            yield Doubt(
                f"{which} has a heavy tail (Pareto shape about {shape:.2f}) that the chains seldom reach, so {effect}. "
                "Estimate something bounded, such as a probability, or take a quantile of the samples",
                is_hopeless,
            )

    @staticmethod
    def _about_cover(part: Uncovered) -> str:
        where = f"about {100 * part.share:.2g}% or more of the target, for example at {show_point(part.example)}"
        if part.share_never_proposed > part.share / 2:
            return (
                f"the proposal does not cover the target: it never reaches {where}. Use a proposal that is positive "
                "wherever the target is, or let log_density return -np.inf where the target is meant to be 0"
            )
        return (
            f"the proposal does not cover the target: it is too narrow, or its tails are too light, to reach {where}. "
            "Use a wider one with heavier tails, such as scipy.stats.t(3), or proposal='walk'"
        )
