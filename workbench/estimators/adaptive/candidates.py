"""The methods that `Automatic` and `recommend` choose among, beyond plain points."""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

from workbench.estimators.adaptive.base import Adaptation
from workbench.estimators.adaptive.controls import RegressionControls, RidgeControl
from workbench.estimators.adaptive.fitted_control import FittedControl
from workbench.estimators.adaptive.pilot_sample import HARDLY_SEEN, PEAKED, REPLICATES, PilotSample
from workbench.estimators.adaptive.preintegration import USUAL_EVALUATIONS, Preintegration, can_afford
from workbench.estimators.adaptive.proposal import FittedProposal
from workbench.estimators.adaptive.race import FIRST_LINES
from workbench.estimators.adaptive.rotation import Rotation
from workbench.estimators.adaptive.separable import AdaptiveMap
from workbench.points.base import PointSet
from workbench.points.lattice import Lattice
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.transforms.periodized import Periodized

# Below this effective share of the points, a map is worth trying.
_UNEVEN = 0.6


class Candidate(NamedTuple):
    name: str
    build: Callable[[], Problem | None]
    """Gives the transformed problem, or None if there is nothing for it to use."""
    cost: int = 0
    """About how many points building it evaluates."""
    points: PointSet | None = None
    """None for one that works with any points."""


@functools.cache
def _lattice(dimension: int) -> Lattice:
    """The published vector is built for weights that fall quickly, and a few equal coordinates want a better one."""
    if dimension > 16:
        return Lattice(dimension, randomize="shift", seed=0)
    return Lattice.search(dimension, 2**18, weights=0.5 / dimension, least_size=2**8).replace(randomize="shift", seed=0)


def candidates(sample: PilotSample, proposal: FittedProposal | None = None) -> Iterator[Candidate]:
    """Those that might help, the most promising first."""
    problem, d = sample.problem, sample.dimension

    def learned(adaptation: Adaptation) -> list[Candidate]:
        if d > adaptation.greatest_dimension or (problem.is_logarithm and not adaptation.takes_logarithms):
            return []
        return [Candidate(f"a {adaptation.title}", lambda: adaptation.fit(sample), adaptation.cost(sample))]

    if sample.share < PEAKED or sample.hides_something:
        yield from learned(proposal or FittedProposal())
    if sample.share > HARDLY_SEEN:
        yield from learned(RidgeControl())
    if 0 < sample.share < _UNEVEN:
        yield from learned(AdaptiveMap())
    if sample.share > HARDLY_SEEN:
        yield from learned(Rotation())
        yield from learned(FittedControl() if sample.suits_a_sparse_fit else RegressionControls())
    if sample.share > 0 and d <= 1024:
        yield Candidate("a lattice with the tent map", lambda: Periodized(problem), points=_lattice(d))
    # In more dimensions these need more points to begin to pay than anyone has, and Sidi's map hides narrow peaks.
    if sample.share > HARDLY_SEEN and d <= 6:
        yield Candidate("a lattice with Sidi's map", lambda: Periodized(problem, kind="sidi"), points=_lattice(d))
    if sample.share > PEAKED and d <= 4:
        yield Candidate(
            "interlaced Sobol' points", lambda: problem, points=Sobol(d, randomize="linear", interlace=2, seed=0)
        )


def candidates_for_jumps(sample: PilotSample) -> Iterator[Candidate]:
    """Those for a sample that has shown a jump. Their cost includes the lines that begin their race."""
    adaptation, first_lines = Preintegration(), REPLICATES * FIRST_LINES

    def build() -> Problem | None:
        if (lines := adaptation.fit(sample)) is None:
            return None
        nodes = lines.evaluations_per_point // sample.problem.evaluations_per_point
        return lines if can_afford(sample, first_lines * nodes) else None

    if sample.jumps.any() and sample.dimension <= adaptation.greatest_dimension:
        yield Candidate(adaptation.title, build, adaptation.cost(sample) + first_lines * USUAL_EVALUATIONS)
