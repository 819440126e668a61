"""Whether failed runs gather in some region of the inputs, and so bias the answers."""

import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.named.inputs import Input
from workbench.studies.analysis.runs import Runs

_SHUFFLES, _LEVEL = 499, 0.02
_MOST_PAIRED, _MOST_CELLS = 8, 2**17
# Fewer failures than this could lie anywhere.
_LEAST_TO_TELL = 4


class FailureNote(NamedTuple):
    text: str = ""
    gather: bool = False


def _gains(failed_before: Floats | int, failures: int, n: int) -> Floats:
    """The log likelihood of one rate for the first k runs and one for the rest, along the last axis."""
    from scipy.special import xlogy

    def fit(count: Floats | int, size: Floats) -> Floats:
        return xlogy(count, count) + xlogy(size - count, size - count) - xlogy(size, size)

    k = np.arange(1, n + 1)
    return fit(failed_before, k) + fit(failures - failed_before, n - k)


def _orders(x: Floats) -> np.ndarray:
    """Ways to line the runs up: along each input, from its middle outwards, and towards corners and along diagonals."""
    from scipy.stats import rankdata

    ranks = rankdata(x, axis=0).T / len(x) - 0.5
    keys = [*ranks, *np.abs(ranks)]
    for a, b in itertools.combinations(ranks[:_MOST_PAIRED], 2):
        keys += [a + b, a - b, *(np.minimum(s * a, t * b) for s, t in itertools.product((1, -1), repeat=2))]
    return np.argsort(keys, axis=1, kind="stable")


def do_gather(x: Floats, failed: np.ndarray) -> bool:
    """A permutation test on the sharpest cut of any order, and one on how often neighbouring runs fail together."""
    from scipy.spatial import KDTree
    from scipy.stats import rankdata

    rng, (n, d) = np.random.default_rng(0), x.shape
    rows = rng.permutation(n)
    rows = rows[np.argsort(~failed[rows] if failed.mean() < 0.5 else failed[rows], kind="stable")]
    # Of very many runs, the rarer kind is kept as far as it fills half of the room.
    if n > (room := max(_MOST_CELLS // (2 * d + 3 * _MOST_PAIRED**2), 256)):
        rows = np.r_[rows[: room // 2], rows[-room // 2 :]]
    rows = rng.permutation(rows)
    x, failed = x[rows], failed[rows]
    orders, ranks = _orders(x), rankdata(x, axis=0) + rng.random(x.shape) / 4
    neighbours = KDTree(ranks).query(ranks, 5)[1][:, 1:]
    failures, places = int(failed.sum()), np.arange(len(x))
    with np.errstate(invalid="ignore"):
        gains = _gains(np.arange(failures + 1)[:, None], failures, len(x))

    def statistics(marks: np.ndarray) -> tuple[float, float]:
        return gains[marks[orders].cumsum(axis=1), places].max(), marks[neighbours[marks]].sum()

    by_chance = np.array([statistics(rng.permutation(failed)) for _ in range(_SHUFFLES)])
    return bool((1 + (by_chance >= statistics(failed)).sum(axis=0)).min() / (1 + _SHUFFLES) <= _LEVEL / 2)


def _best_cut(inputs: tuple[Input, ...], x: Floats, failed: np.ndarray) -> tuple[float, str, np.ndarray]:
    """The gain, the words and the runs of the one condition that best singles out the failures."""
    n, failures, cuts = len(x), int(failed.sum()), []
    for each, column in zip(inputs, x.T, strict=True):
        if each.categories:
            keys = [(column != code, f"is {value!r}") for code, value in enumerate(each.categories)]
        else:
            keys = [(column, "≤ {:.4g}"), (-column, "≥ {:.4g}")]
        for key, words in keys:
            order = np.argsort(key, kind="stable")
            before = failed[order].cumsum()
            is_cut = np.r_[key[order][1:] != key[order][:-1], False] & (before * n > failures * np.arange(1, n + 1))
            k = int(
                np.argmax(gains := np.where(is_cut, _gains(before, failures, n) - _gains(failures, failures, n)[-1], 0))
            )
            condition = words if each.categories else words.format(column[order[k]])
            cuts.append((gains[k], f"{each.name} {condition}", key <= key[order[k]]))
    return max(cuts, key=lambda cut: cut[0])


def _where(runs: Runs, x: Floats, failed: np.ndarray) -> str:
    """A box of up to three conditions, each of which must earn its place."""
    conditions, inside = [], np.ones(len(x), bool)
    for least_gain in (0, 5, 5):
        gain, words, chosen = _best_cut(runs.inputs.varying, x[inside], failed[inside])
        if gain <= least_gain:
            break
        conditions.append(words)
        inside[inside] = chosen
    return (
        f"where {' and '.join(conditions)}, {failed[inside].sum():,} of {inside.sum():,} runs failed, and elsewhere "
        f"{failed[~inside].sum():,} of {(~inside).sum():,}"
    )


def failure_note(runs: Runs, output: str) -> FailureNote:
    failed = ~np.isfinite(runs.outputs[output])
    if not failed.any():
        return FailureNote()
    reason, times = Counter(runs.failures[k] for k in np.flatnonzero(failed)).most_common(1)[0]
    example = f"{reason:.160}" if times == failed.sum() else f"such as: {reason:.160}"
    head = f"{failed.sum():,} of {len(failed):,} runs failed ({example}) and are kept in the table of runs"
    if runs.numbers is not None and failed.sum() >= _LEAST_TO_TELL and failed[-failed.sum() :].all():
        return FailureNote(f"the last {failed.sum():,} runs have no result ({example}); the others give the answers")
    is_known = np.isfinite(runs.x).all(axis=1)
    x, failed = runs.x[is_known], failed[is_known]
    if failed.any() and do_gather(x, failed):
        return FailureNote(
            f"{head}. The failures gather in a region of the inputs, so the answers may be biased beyond their "
            f"intervals: {_where(runs, x, failed)}. For that region the answers rest on the fit alone",
            gather=True,
        )
    if failed.sum() < _LEAST_TO_TELL:
        return FailureNote(f"{head}. They are too few to show a pattern; the answers take them to be like the others")
    return FailureNote(f"{head}. They seem scattered at random over the inputs; the answers take them to be so")
