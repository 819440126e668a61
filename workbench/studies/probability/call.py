"""The probability that an output passes a threshold."""

import math
from pathlib import Path

from workbench.common import arguments
from workbench.common.arguments import explaining_keywords, real_number
from workbench.common.settings import Seed
from workbench.common.types import Corners, Distributions, Executor, Function, Ranges
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.studies.probability.checkpoint import ProbabilityCheckpoint
from workbench.studies.probability.margin import Margin
from workbench.studies.probability.result import ProbabilityResult
from workbench.studies.probability.work import Estimation
from workbench.studies.shared.arguments import as_budget, as_problem, as_tolerance

DEFAULT_REL_TOL, DEFAULT_BUDGET, LEAST_BUDGET = 0.1, 1_000_000, 100


def _threshold(above: float | None, below: float | None) -> tuple[str, float]:
    if (above is None) == (below is None):
        raise ValueError("give either above= or below=, the threshold beyond which the output counts as a failure")
    side = "below" if above is None else "above"
    threshold = real_number(below if above is None else above, side)
    if not math.isfinite(threshold):
        raise ValueError(f"{side} must be a finite number, not {threshold}")
    return side, threshold


@explaining_keywords
def probability(
    problem: Problem | Function,
    *,
    above: float | None = None,
    below: float | None = None,
    output: int | str | None = None,
    rel_tol: float | None = None,
    abs_tol: float | None = None,
    confidence: float = 0.95,
    max_evaluations: int | None = None,
    dimension: int | None = None,
    bounds: Corners | None = None,
    ranges: Ranges | None = None,
    measure: Distributions | None = None,
    args: object = None,
    vectorized: bool | None = None,
    concurrent: bool | None = None,
    block: int | None = None,
    seed: Seed = None,
    checkpoint: str | Path | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ProbabilityResult:
    """The probability that an output is above, or below, a threshold, and the regions of the inputs where it is.

    It reads how far the output is from the threshold, so return that output rather than 0 or 1. It takes up to 100
    inputs, and probabilities down to 10⁻⁹. Ctrl-C returns what there is, and `resume` goes on from it.

    Parameters
    ----------
    problem : Model, Problem or callable
        A function maps (n, d) points to n values, or to (n, k) for several outputs.
    above, below : float
        Give one. An output that equals the threshold counts on neither side, and an infinite one counts as it is.
    output : str or int, optional
        Which of several outputs, by name or counted from 0.
    rel_tol, abs_tol : float, optional
        The half-width to reach: absolute, or as a share of the lesser of p and 1 − p. Meeting either is enough.
        With neither, `rel_tol` is 0.1.
    confidence : float
        That of the interval.
    max_evaluations : int, optional
        The most evaluations that it may spend; a million by default.
    dimension, bounds, ranges, measure, args, vectorized, concurrent, block : optional
        For a function, the settings of its `Integral`. On `bounds` or `ranges` its inputs are uniform.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    checkpoint : str or Path, optional
        A file that the evaluations are saved to as they finish. The same call goes on from it, with any budget.
    executor : Executor or Dask client, optional
        Makes the evaluations side by side. Threads do so for a Model unless it says `concurrent=False`.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> from scipy import stats
    >>> result = probability(lambda x: abs(x.sum(axis=1)), above=10, measure=[stats.norm()] * 4, seed=1)
    >>> f"{result.value:.0e}", [round(region.distance, 1) for region in result.regions]
    ('6e-07', [5.0, 5.0])
    """
    side, threshold = _threshold(above, below)
    tolerance = as_tolerance(abs_tol, DEFAULT_REL_TOL if abs_tol is None and rel_tol is None else rel_tol)
    confidence = arguments.probability(confidence, "confidence")
    if (budget := as_budget(max_evaluations, default=DEFAULT_BUDGET)) < LEAST_BUDGET:
        raise ValueError(
            f"max_evaluations must be at least {LEAST_BUDGET}, not {budget}; most models take 500 to 2,000"
        )
    margin = Margin(as_problem(problem, locals() | {"log": None}), side, threshold, output)
    file = None if checkpoint is None else ProbabilityCheckpoint(checkpoint)
    points = Sobol(randomize="owen", seed=file.seed if file and seed is None else seed)
    work = Estimation(margin, tolerance, confidence, budget, points.seed)
    if file:
        file.attach(work)
    return work.finish(executor, progress)
