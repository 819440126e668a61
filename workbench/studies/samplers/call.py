"""Metropolis and Gibbs samplers with a quasi-random driver (Owen and Tribble, 2005)."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from workbench.common.arguments import explaining_keywords, probability, whole_number
from workbench.common.arrays import Floats
from workbench.common.settings import Seed
from workbench.common.types import Distributions, Executor, Function
from workbench.engine.chains.walks import GREATEST_NUMBERS, Sampler
from workbench.errors import LimitError
from workbench.estimators.transitions import Gibbs, Independence, RandomWalk, Transition
from workbench.points.base import PointSet
from workbench.points.cud import CUD
from workbench.problems.domains.measures import Normal, measure_of
from workbench.problems.functions.calling import UserFunction
from workbench.problems.processes.states import as_states
from workbench.studies.samplers.result import ChainResult
from workbench.studies.samplers.work import ChainRun, drives_a_chain

# Steps follow one another, so this many take about half an hour with even the quickest density.
GREATEST_BURN_IN = 10**8


def _function(function: Function, name: str) -> Function:
    if not callable(function):
        raise TypeError(f"{name} must be a function of an (m, d) array of states, not {function!r:.80}")
    return function


def _driver(points: PointSet | None, uniforms: int, seed: Seed, show_wrong_limit: bool) -> PointSet:
    points = CUD() if points is None else points
    if not isinstance(points, PointSet):
        raise TypeError(f"points must be wb.CUD() or wb.PseudoRandom(), not {points!r:.80}")
    if not (drives_a_chain(points) or show_wrong_limit):
        raise ValueError(
            f"{points.title} points cannot drive a chain: each depends on those before it, so the chain converges to "
            "a wrong answer, scrambled or not. Use points=wb.CUD(), or give show_wrong_limit=True to see it happen"
        )
    dimension = 1 if points.greatest_dimension == 1 else uniforms
    return points.replace(dimension=dimension, seed=points.seed if seed is None else seed)


def plan_chains(
    transition: Callable[[Floats], tuple[Transition, str]],
    start: ArrayLike,
    n: int,
    value: Function | None = None,
    points: PointSet | None = None,
    seed: Seed = None,
    replicates: int = 16,
    burn_in: int = 0,
    confidence: float = 0.95,
    show_wrong_limit: bool = False,
    concurrent: bool = False,
    block: int | None = None,
) -> ChainRun:
    """Check what all samplers share, and return their work. `transition` turns the starts into a named step."""
    n, chains = whole_number(n, "n", 1), whole_number(replicates, "replicates", 1, 100_000)
    starts = as_states(start, chains)
    if starts.size * n > GREATEST_NUMBERS:
        raise LimitError(
            f"{chains} chains of {n:,} draws in {starts.shape[1]} dimensions are more than the {GREATEST_NUMBERS:,} "
            "numbers that are kept at most; lower n or replicates"
        )
    if whole_number(burn_in, "burn_in") > GREATEST_BURN_IN:
        raise LimitError(
            f"burn_in may be at most {GREATEST_BURN_IN:,} steps, not {burn_in:,}; a few times the result's "
            "autocorrelation_time is enough, or start nearer to the mass of the target"
        )
    step, method = transition(starts)
    if chains * step.uniforms > GREATEST_NUMBERS:
        raise LimitError(
            f"one step of {chains:,} chains takes {chains * step.uniforms:,} uniform numbers, and may take at most "
            f"{GREATEST_NUMBERS:,}; lower replicates"
        )
    driver = _driver(points, step.uniforms, seed, show_wrong_limit)
    driver.check_span(range(n))
    measured = None if value is None else UserFunction(_function(value, "value"), "value", may_be_complex=True)
    return ChainRun(
        Sampler(step, measured, bool(concurrent)),
        starts if driver.is_random else starts[:1],
        driver,
        n,
        whole_number(burn_in, "burn_in"),
        probability(confidence, "confidence"),
        chains if block is None else whole_number(block, "block", 1),
        method,
    )


def _step_factor(scale: ArrayLike | None, dimension: int) -> Floats:
    """Standard deviations as they are, or the root of a covariance matrix."""
    given = np.asarray(scale)
    if given.dtype.kind in "iuf" and np.isfinite(given).all():
        if given.shape in ((), (1,), (dimension,)) and (given > 0).all():
            return np.broadcast_to(given.astype(float), dimension)
        if given.shape == (dimension, dimension) and np.allclose(given, given.T, rtol=1e-8, atol=0):
            try:
                return np.linalg.cholesky(given)
            except np.linalg.LinAlgError:
                raise ValueError("scale is a matrix, but not a covariance: it must be positive definite") from None
    raise ValueError(
        f"scale must be a positive standard deviation, one for each of the {dimension} coordinates, or a symmetric "
        f"{dimension} × {dimension} covariance matrix; got {scale!r:.80}"
    )


def metropolis_step(
    log_density: Any, scale: ArrayLike | None, proposal: Any = "walk", vectorized: bool = True
) -> Callable[[Floats], tuple[Transition, str]]:
    target = UserFunction(_function(log_density, "log_density"), "log_density", vectorized=vectorized)

    def build(starts: Floats) -> tuple[Transition, str]:
        if not isinstance(proposal, str):
            if scale is not None:
                raise ValueError("give scale= or a distribution as proposal=, not both")
            measure = measure_of(proposal, starts.shape[1], role="proposal")
            return Independence(target, measure), "Metropolis, with independent proposals."
        if proposal not in ("walk", "independence"):
            raise ValueError(f"proposal must be 'walk', 'independence' or a SciPy distribution; got {proposal!r}")
        factor = _step_factor(scale, starts.shape[1])
        if proposal == "walk":
            return RandomWalk(target, factor), "Random-walk Metropolis."
        normal = Normal(starts.mean(axis=0), np.diag(factor**2) if factor.ndim == 1 else factor @ factor.T)
        return Independence(target, normal), "Metropolis, with independent normal proposals around the start."

    return build


def gibbs_step(sweep: Function, uniforms: int) -> Callable[[Floats], tuple[Transition, str]]:
    step = Gibbs(_function(sweep, "sweep"), whole_number(uniforms, "uniforms", 1, 100_000))
    return lambda _: (step, "Gibbs sampling.")


@explaining_keywords
def metropolis(
    log_density: Function,
    start: ArrayLike,
    scale: ArrayLike | None = None,
    n: int = 4096,
    value: Function | None = None,
    points: PointSet | None = None,
    seed: Seed = None,
    *,
    proposal: str | Distributions = "walk",
    replicates: int = 16,
    burn_in: int = 0,
    confidence: float = 0.95,
    show_wrong_limit: bool = False,
    vectorized: bool = True,
    concurrent: bool = False,
    block: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ChainResult:
    """Draw from a density that is known up to a factor, and estimate the mean of `value` under it.

    All chains share a bias, which further chains of an eighth of the length measure. The interval includes it, with
    a warning if it matters. Chains that mix too slowly for that get no interval. The draws and their values are kept,
    at 8 bytes a number. Ctrl-C returns those so far, and `resume` goes on.

    Afterwards `log_density` and `value` are tried beyond the draws, where they may fail or give NaN. A heavy tail gets
    a warning, and a proposal that misses part of the target a warning or a refusal.

    Parameters
    ----------
    log_density : callable
        Maps (m, d) states to m logarithms of the density, up to a constant; −∞ where the density is 0.
    start : list of float
        The first state, or one for each chain. Only starts that lie apart can reveal separate peaks.
    scale : float, list or matrix
        The standard deviation of a normal proposal, one for each coordinate, or its covariance matrix.
    n : int
        The draws of each chain; for `CUD`, a power of two.
    value : callable, optional
        Maps (m, d) states to m values, or to (m, k). By default the state itself.
    points : CUD or PseudoRandom, optional
        The driver; by default `CUD()`.
    seed : int or Generator, optional
        Drawn once, and kept, if none is given or from a NumPy generator.
    proposal : "walk", "independence" or a distribution
        Normal proposals around the current state, or around the start. A SciPy distribution, or a list of them,
        gives independent proposals in place of `scale`.
    replicates : int
        How many chains the interval comes from.
    burn_in : int
        Steps before the draws, which take pseudorandom numbers and are not kept; at most 10⁸.
    confidence : float
        That of the interval.
    show_wrong_limit : bool
        Admit an ordinary sequence as the driver, to show that the answer is then wrong.
    vectorized : bool
        Whether `log_density` takes many states at once, or one.
    concurrent : bool
        Whether several threads may call the functions at once.
    block : int, optional
        The chains in each task; by default all. Lower it to share slow chains among threads or workers.
    executor : Executor or Dask client, optional
        Where the work runs.
    progress : bool, optional
        Whether to draw a progress bar; by default once the work has taken two seconds.

    Examples
    --------
    >>> result = metropolis(lambda x: -x[:, 0] ** 2 / 2, start=[0.0], scale=2.4, n=4096, value=np.square, seed=1)
    >>> round(result.value, 1)
    1.0
    """
    step = metropolis_step(log_density, scale, proposal, vectorized)
    shared = replicates, burn_in, confidence, show_wrong_limit, concurrent, block
    return plan_chains(step, start, n, value, points, seed, *shared).finish(executor, progress)


@explaining_keywords
def gibbs(
    sweep: Function,
    start: ArrayLike,
    uniforms: int,
    n: int = 4096,
    value: Function | None = None,
    points: PointSet | None = None,
    seed: Seed = None,
    *,
    replicates: int = 16,
    burn_in: int = 0,
    confidence: float = 0.95,
    show_wrong_limit: bool = False,
    concurrent: bool = False,
    block: int | None = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> ChainResult:
    """Run a Gibbs sampler, or any other chain of your own, and estimate the long-run mean of `value`.

    A sweep is smooth in its uniforms, where accepting or rejecting is not, so `CUD` gains far more than with
    `metropolis`.

    Parameters
    ----------
    sweep : callable
        `sweep(state, u)` maps (m, d) states and (m, uniforms) numbers to the next states. It must draw each variable
        by its inverse distribution function, and use no other random numbers.
    uniforms : int
        How many uniform numbers a sweep takes.
    start, n, value, points, seed, replicates, burn_in, confidence, show_wrong_limit : optional
        As for `metropolis`.
    concurrent, block, executor, progress : optional
        As for `metropolis`.

    Examples
    --------
    >>> import workbench as wb
    >>> def sweep(state, u):  # two standard normals with correlation ½
    ...     z = 0.75**0.5 * wb.inverse_normal(u)
    ...     x = state[:, 1] / 2 + z[:, 0]
    ...     return np.column_stack([x, x / 2 + z[:, 1]])
    >>> abs(gibbs(sweep, start=[0.0, 0.0], uniforms=2, seed=1).value).max().round(3).item()
    0.0
    """
    shared = replicates, burn_in, confidence, show_wrong_limit, concurrent, block
    return plan_chains(gibbs_step(sweep, uniforms), start, n, value, points, seed, *shared).finish(executor, progress)
