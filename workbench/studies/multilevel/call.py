"""Multilevel Monte Carlo (Giles, 2008) and quasi-Monte Carlo (Giles and Waterhouse, 2009)."""

from collections.abc import Callable
from functools import partial

from workbench.common.arguments import explaining_keywords, probability, whole_number
from workbench.common.settings import Seed
from workbench.common.types import Executor
from workbench.points.base import PointSet
from workbench.problems.base import Problem
from workbench.problems.processes.corrections import GREATEST_LEVEL, correction
from workbench.problems.processes.paths import PathProblem
from workbench.studies.multilevel.result import MultilevelResult
from workbench.studies.multilevel.work import Goal, Multilevel
from workbench.studies.shared.arguments import as_budget, as_method, as_tolerance

DEFAULT_COST = 2**30


def plan_multilevel(
    level: Callable[[int], Problem] | PathProblem,
    abs_tol: float | None = None,
    seed: Seed = None,
    rel_tol: float | None = None,
    points: PointSet | None = None,
    confidence: float = 0.95,
    replicates: int = 16,
    max_level: int = 20,
    max_cost: int | None = None,
) -> Multilevel:
    """Check the arguments of `multilevel`, and return its work, not yet begun."""
    max_level, remarks = whole_number(max_level, "max_level", 2, 64), []
    if isinstance(level, PathProblem):
        remarks.append(f"this is the limit of ever more time steps; steps={level.steps} plays no part")
        level, max_level = partial(correction, level.replace()), min(max_level, GREATEST_LEVEL)
    elif isinstance(level, Problem) or not callable(level):
        raise TypeError(
            "multilevel takes a FeynmanKac, an AsianOption, or a function level(k) that returns the problem of "
            f"correction k; got {level!r:.80}"
        )
    if abs_tol is None and rel_tol is None:
        raise ValueError("give a tolerance: abs_tol= or rel_tol=")
    points = as_method(points, None)[0]
    if not (points.is_unbiased and points.is_sequence):
        raise ValueError(
            f"multilevel extends its points and needs their spread, which {points.title} points with these settings "
            "do not allow; use a randomized sequence such as Sobol(randomize='linear'), or PseudoRandom()"
        )
    goal = Goal(
        as_tolerance(abs_tol, rel_tol),
        probability(confidence, "confidence"),
        whole_number(replicates, "replicates", 2, 100_000),
        max_level,
        as_budget(max_cost, "max_cost", DEFAULT_COST),
    )
    return Multilevel(level, points if seed is None else points.replace(seed=seed), goal, tuple(remarks))


@explaining_keywords
def multilevel(
    level: Callable[[int], Problem] | PathProblem,
    abs_tol: float | None = None,
    seed: Seed = None,
    *,
    rel_tol: float | None = None,
    points: PointSet | None = None,
    confidence: float = 0.95,
    replicates: int = 16,
    max_level: int = 20,
    max_cost: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> MultilevelResult:
    """Estimate the limit of ever finer approximations, as a cheap coarse one plus ever smaller corrections.

    It adds levels and doubles their points until the sampling error and the bias together meet the tolerance. Memory
    does not grow with the points. Ctrl-C returns what there is, and `resume` goes on from it.

    Parameters
    ----------
    level : callable, FeynmanKac or AsianOption
        `level(0)` is the Problem of the coarsest approximation, and `level(k)` that of approximation k minus
        approximation k − 1, both from the same uniforms. A point costs its problem's dimension. A path problem gets
        2^k time steps at level k, whatever its `steps`, so an Asian option averages over all times.
    abs_tol, rel_tol : float, optional
        The half-width to reach, absolute or as a share of the value. Meeting either is enough.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    points : PointSet, optional
        By default Sobol' points with linear scrambling. `PseudoRandom()` gives multilevel Monte Carlo.
    confidence : float
        That of the interval.
    replicates : int
        The independent randomizations of each level.
    max_level : int
        The finest level that exists. A path problem has at most level 12.
    max_cost : int, optional
        The most that may be spent, in evaluations times their dimension; 2³⁰ by default.
    executor : Executor or Dask client, optional
        Where the work runs; by default the workbench's own threads.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> import workbench as wb
    >>> result = multilevel(wb.AsianOption(average="arithmetic"), abs_tol=0.005, seed=1)
    >>> round(result.value, 2), result.converged
    (5.76, True)
    """
    work = plan_multilevel(level, abs_tol, seed, rel_tol, points, confidence, replicates, max_level, max_cost)
    return work.finish(executor, progress)
