"""Signs that a set of runs is not what it seems."""

from collections.abc import Iterator

import numpy as np

from workbench.common.arrays import Floats
from workbench.studies.analysis.failures import do_gather
from workbench.studies.analysis.runs import Runs
from workbench.studies.shared.result import listed

_RAREST, _FAR_BEYOND = 1e-7, 4
# As a share of the range of the other values.
_NOTABLE_GAP = 0.03
_LEAST_EXCEPTIONS = 6
# A break in the order of the runs counts from this many standard errors on, if it is more than rounding.
_BREAK, _LEAST_STEP = 5.0, 1e-6


def _unseen_values(runs: Runs, x: Floats) -> Iterator[str]:
    """Categories that no run has, and values of discrete inputs that lie far beyond those of the runs."""
    unseen = []
    for each, seen in zip(runs.inputs.varying, x.T, strict=True):
        if each.categories:
            unseen += [f"{each.name} = {value!r}" for code, value in enumerate(each.categories) if code not in seen]
        elif each.is_discrete:
            ends = each.quantiles(np.array([_RAREST, 1 - _RAREST]))
            gaps = np.array([seen.min() - ends[0], ends[1] - seen.max()])
            unseen += [f"{each.name} = {value:g}" for value in ends[gaps > _FAR_BEYOND * np.ptp(seen)]]
    if unseen:
        yield (
            f"no finished run has {listed(unseen)}, so whatever the model does there is in neither the answers nor "
            "their intervals; make more runs, or analyse that case with the input as a constant"
        )


def _markers(x: Floats, y: Floats) -> Iterator[str]:
    """A value such as −999 or 0, which some simulators give for a failure.

    A true limit of the output is approached by other runs, or at least belongs to a region of the inputs.
    """
    values, counts = np.unique(y, return_counts=True)
    if len(values) > len(y) / 2:
        for end, rest in ((0, values[1:]), (-1, values[:-1])):
            gap, is_marked = np.abs(rest - values[end]).min() / np.ptp(rest), y == values[end]
            is_foreign = gap > 1 or values[end] < 0 <= rest.min()
            if counts[end] > 1 and (is_foreign or (gap > _NOTABLE_GAP and not do_gather(x, is_marked))):
                yield (
                    f"{counts[end]:,} runs gave exactly {values[end]:g}, apart from all others, and count as results; "
                    "if that value marks a failure, give NaN or an empty cell in its place"
                )


def _few_exceptions(y: Floats) -> Iterator[str]:
    values, counts = np.unique(y, return_counts=True)
    if 0 < (others := len(y) - counts.max()) < _LEAST_EXCEPTIONS:
        yield (
            f"all but {others} of the runs gave {values[counts.argmax()]:g}, which is too few to know the mean, the sd "
            "and the indices, so those intervals cannot be trusted; make more runs"
        )


def _breaks(numbers: np.ndarray, y: Floats, residuals: Floats) -> Iterator[str]:
    """A design's order has nothing to do with its results, so a rank test finds runs that were treated otherwise."""
    from scipy.stats import rankdata

    ranks, n, before = rankdata(residuals), len(y), np.arange(1, len(y))
    if ranks.std():
        scores = np.abs(np.cumsum(ranks - ranks.mean())[:-1]) / ranks.std() / np.sqrt(before * (n - before) / (n - 1))
        # A rare value among the first or the last few runs is no break.
        cut = 1 + int(np.argmax(scores := scores * (np.minimum(before, n - before) >= 8)))
        step = np.median(residuals[cut:]) - np.median(residuals[:cut])
        if scores.max() > _BREAK and abs(step) > _LEAST_STEP * np.ptp(y):
            yield (
                f"the results change at about run {numbers[cut]:,}, by some {step:+.3g}, which the inputs cannot "
                "explain; no answer can be trusted if the later runs are of another model, in another unit, or not "
                "yet made"
            )


def oddities(runs: Runs, output: str, residuals: Floats | None) -> Iterator[str]:
    """`residuals` are the held-out ones of the finished runs, if those are in the order of a design."""
    is_finished = np.isfinite(y := runs.outputs[output])
    yield from _unseen_values(runs, runs.x[is_finished])
    yield from _markers(runs.x[is_finished], y[is_finished])
    yield from _few_exceptions(y[is_finished])
    if runs.numbers is not None and residuals is not None:
        yield from _breaks(runs.numbers[is_finished], y[is_finished], residuals)


def most_extreme(runs: Runs, output: str) -> str:
    y = runs.outputs[output]
    row = int(np.nanargmax(np.abs(y - np.nanmedian(y))))
    where = f"at {runs.inputs.in_words(runs.x[row]):.120}" if runs.numbers is None else f"in run {runs.numbers[row]:,}"
    return f"{y[row]:.4g}, {where}"
