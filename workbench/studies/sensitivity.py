"""How a problem's variance is shared among its coordinates."""

from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from workbench.arrays import Floats, whole
from workbench.errors import IntegrandError, LimitError
from workbench.estimators.base import Rule, Terms
from workbench.kernels.sums import TOTALS, WEIGHT
from workbench.points.base import replicate_seeds
from workbench.points.sobol import Sobol
from workbench.problems.base import Problem
from workbench.settings import resolve_seed
from workbench.studies.intervals import pooled, student_factor
from workbench.studies.jobs import Job
from workbench.studies.methods import as_problem
from workbench.studies.progress import Progress
from workbench.studies.running import as_executor, run_job

if TYPE_CHECKING:
    import pandas as pd

GREATEST_DIMENSION = 1024
_REPLICATES = 16


class Estimate(NamedTuple):
    value: Any
    error: Any
    """The half-width of a 95% interval."""


@dataclass(frozen=True)
class SobolIndices:
    """Shares of the variance, by coordinate. With several outputs, their variances are added."""

    first_order: Estimate
    """What a coordinate explains alone."""
    total: Estimate
    """What it has any part in."""
    cumulative: Estimate
    """What coordinates 1 to j explain together."""
    mean_dimension: Estimate
    """How many coordinates interact, on average: the sum of the total indices."""
    variance: Estimate
    evaluations: int
    seed: int

    def truncation_range(self, share: float = 0.99) -> tuple[int, int, int]:
        """The fewest leading coordinates that explain `share` of the variance: (low, estimate, high)."""
        if not 0 < share <= 1:
            raise ValueError(f"share must be above 0 and at most 1, not {share}")
        value, error = self.cumulative
        low, middle, high = (int(np.argmax(value + side * error >= share)) + 1 for side in (1, 0, -1))
        return low, middle, high

    @property
    def truncation_dimension(self) -> int:
        """The fewest leading coordinates that explain 99% of the variance."""
        return self.truncation_range()[1]

    def columns(self) -> dict[str, Floats]:
        found = {"coordinate": np.arange(1, len(self.total.value) + 1)}
        for name in ("first_order", "total", "cumulative"):
            found[name], found[f"{name}_error"] = getattr(self, name)
        return found

    @property
    def table(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.columns())

    def plot(self) -> Any:
        from workbench.plots.drawing import to_holoviews
        from workbench.plots.variance import indices_chart

        return to_holoviews(indices_chart(self))


def _pick_and_freeze(problem: Problem, centre: Floats) -> Rule:
    """From two independent points a and b: a with one coordinate of b (Saltelli's and Jansen's
    estimators), and a's leading coordinates with the rest of b."""
    d = problem.dimension
    from_b = np.vstack([np.arange(d) >= np.arange(d + 1)[:, None], np.eye(d, dtype=bool)])

    def terms(u: Floats, _: object) -> Terms:
        mixed = np.where(from_b, u[:, None, 1::2], u[:, None, 0::2])
        values = problem.evaluate(mixed.reshape(-1, d)).reshape(len(u), len(from_b), -1)
        change = values - values[:, d, None]
        halved_squares = np.square(change).sum(axis=2) / 2
        alone = ((values[:, :1] - centre) * change[:, d + 1 :]).sum(axis=2)
        return Terms(np.hstack([halved_squares, alone]))

    return Rule(2 * d, terms, nodes=len(from_b))


class Sensitivity:
    """The work of `sobol_indices`, in short steps."""

    def __init__(self, problem: Problem, n: int, seed: int | None) -> None:
        if problem.dimension > GREATEST_DIMENSION:
            raise LimitError(f"Sobol' indices reach {GREATEST_DIMENSION:,} dimensions, not {problem.dimension:,}")
        self.problem, self.seed = problem, resolve_seed(seed)
        # Measuring from near the mean leaves the indices as they are, and makes them far less noisy.
        centre = problem.evaluate(Sobol(problem.dimension, randomize="owen", seed=self.seed).points(256)).mean(axis=0)
        rule = _pick_and_freeze(problem, centre)
        points, edges = Sobol(rule.dimension, randomize="owen", seed=0), np.array([float(whole(n, "n", 2))])
        block = problem.block or max(2**17 // problem.dimension, 512)
        self.job = Job(rule, points, replicate_seeds(self.seed, _REPLICATES), edges, start=0, block=block)

    def steps(self, executor: Executor | None = None) -> Iterator[float]:
        return run_job(self.job, executor, self.problem.concurrent)

    def result(self) -> SobolIndices:
        d, sums = self.problem.dimension, self.job.tally.sums[:, 0]
        unexplained, total, alone = np.split(sums[:, TOTALS:], [d + 1, 2 * d + 1], axis=1)
        variance = unexplained[:, 0]
        if not variance.any():
            raise IntegrandError("the integrand had one value at every point, so there is no variance to share out")

        def ratio(totals: Floats, weights: Floats) -> Estimate:
            value, error = pooled(np.column_stack([weights, weights, totals]))
            error = error * student_factor(_REPLICATES, 0.95)
            return Estimate(value, error) if totals.ndim == 2 else Estimate(float(value[0]), float(error[0]))

        left_over = ratio(unexplained[:, 1:], variance)
        return SobolIndices(
            ratio(alone, variance),
            ratio(total, variance),
            Estimate(1 - left_over.value, left_over.error),
            ratio(total.sum(axis=1), variance),
            ratio(variance, sums[:, WEIGHT]),
            int(sums[:, WEIGHT].sum()) * self.job.rule.nodes + 256,
            self.seed,
        )


def sobol_indices(
    problem: Any,
    n: int = 1024,
    *,
    dimension: int | None = None,
    bounds: Any = None,
    measure: Any = None,
    seed: int | None = None,
    executor: Any = None,
    progress: bool | None = None,
) -> SobolIndices:
    """Variance by dimension for any problem, from 16 replicates of n·(2d + 1) evaluations.

    >>> indices = sobol_indices(lambda x: x[:, 0] + 2 * x[:, 1], dimension=3, seed=1)
    >>> indices.first_order.value.round(2), indices.truncation_dimension
    (array([0.2, 0.8, 0. ]), 2)
    """
    work = Sensitivity(as_problem(problem, dimension=dimension, bounds=bounds, measure=measure), n, seed)
    Progress("Sobol' indices", progress).follow(work.steps(as_executor(executor)))
    return work.result()
