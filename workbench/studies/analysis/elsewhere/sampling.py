"""Tests whether runs can be a sample from the stated inputs.

A rounded or discrete value stands for a cell of probability, and gets the benefit of the doubt within it. All tests
share one small chance of a false alarm, by Bonferroni's bound.
"""

import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.named.inputs import Input, Inputs
from workbench.studies.analysis.elsewhere.rounding import (
    listed_values,
    nearest_possible,
    probability_below,
    rounding_steps,
)

FALSE_ALARMS = 2e-4
_RANKS_FROM_EACH_END = 10
# A stated correlation may be met only roughly, as it is by reordering a Latin hypercube. This is in Fisher's z.
_CORRELATION_SLACK = 0.05


def _has_exact_values(values: Floats, stated: Input) -> bool:
    return listed_values(stated) is not None or (stated.is_discrete and rounding_steps(values, stated).max() <= 1)


def probability_cells(values: Floats, stated: Input) -> tuple[Floats, Floats]:
    """The least and the greatest probability whose quantile, once rounded, could be each value."""
    if _has_exact_values(values, stated):
        distinct, places = np.unique(nearest_possible(values, stated), return_inverse=True)
        high = probability_below(stated, distinct)
        return (high - stated.distribution.pmf(distinct)).clip(0)[places], high.clip(0, 1)[places]
    reach = rounding_steps(values, stated) * 0.500001
    return probability_below(stated, values - reach), probability_below(stated, values + reach)


def _chances_of_ranks(low: Floats, high: Floats) -> tuple[float, float]:
    """The chances that uniforms lie so far down, and so far up, by order statistics from the ends to the middle."""
    from scipy.special import betainc

    n = len(low)
    ranks = np.geomspace(1, (n + 1) / 2, _RANKS_FROM_EACH_END).astype(int)
    ranks = np.unique(np.r_[ranks, n + 1 - ranks])
    down = betainc(ranks, n + 1 - ranks, np.sort(high)[ranks - 1].clip(0, 1))
    up = betainc(n + 1 - ranks, ranks, 1 - np.sort(low)[ranks - 1].clip(0, 1))
    return down.min() * len(ranks), up.min() * len(ranks)


def _odd_frequency(values: Floats, stated: Input, level: float) -> str | None:
    from scipy.stats import binom

    common = np.unique(stated.quantiles(np.linspace(0.001, 0.999, 500)))
    ordered, n = np.sort(nearest_possible(values, stated)), len(values)
    counts = np.searchsorted(ordered, common, "right") - np.searchsorted(ordered, common, "left")
    shares = stated.distribution.pmf(common)
    chances = np.minimum(binom.cdf(counts, n, shares), binom.sf(counts - 1, n, shares))
    if 2 * len(common) * chances[j := chances.argmin()] >= level:
        return None
    value = stated.values(common).tolist()[j]
    return f"is {value!r} in {counts[j]:,} of {n:,} runs, where about {n * shares[j]:,.0f} are expected"


def _odd_repeats(values: Floats, masses: Floats, level: float) -> str | None:
    from scipy.stats import binom

    n = len(values)
    distinct, first, counts = np.unique(values, return_index=True, return_counts=True)
    is_odd = n * binom.sf(counts - 2, n - 1, masses[first].clip(0, 1)) < level
    if len(distinct) == 1 or (counts[is_odd].sum() > n / 4 and counts.max() > 0.4 * n and len(distinct) > 3):
        return f"stays at {distinct[counts.argmax()]:.6g} in {counts.max():,} of {n:,} runs, as if varied one at a time"
    if counts[is_odd].sum() > n / 4:
        return f"takes only {len(distinct):,} values in {n:,} runs, as on a grid or when varied one at a time"
    return None


def marginal_doubt(values: Floats, stated: Input, level: float) -> str | None:
    """How the values differ from a sample of the input, if a sample would do so with a chance below `level`."""
    if len(values) < 8:
        return None
    low, high = probability_cells(values, stated)
    level /= 5
    if _has_exact_values(values, stated):
        doubt = _odd_frequency(values, stated, level)
    else:
        doubt = _odd_repeats(values, high - low, level)
    if doubt or stated.categories:
        return doubt
    down, up = _chances_of_ranks(low, high)
    inward, outward = _chances_of_ranks(
        np.maximum(2 * low - 1, 1 - 2 * high).clip(0), np.maximum(2 * high - 1, 1 - 2 * low)
    )
    if min(down, up, inward, outward) >= level:
        return None
    if (covered := high.max() - low.min()) < 0.8:
        return f"covers only {values.min():.4g} to {values.max():.4g}, which holds {covered:.0%} of its probability"
    how = {down: "lies lower", up: "lies higher", inward: "has shorter tails", outward: "spreads more widely"}
    shares = np.array([0.05, 0.5, 0.95])
    found, expected = (
        ", ".join(f"{q:.4g}" for q in each) for each in (np.quantile(values, shares), stated.quantiles(shares))
    )
    return f"{how[min(how)]} than its stated distribution: its 5%, 50% and 95% points are {found}, not {expected}"


def _normal_scores(values: Floats, stated: Input, rng: np.random.Generator) -> tuple[Floats, float]:
    """Scores drawn within each value's cell, which makes them normal, and their correlation with the true scores."""
    from scipy.special import ndtri

    low, high = probability_cells(values, stated)
    scores, others = ndtri((low + (high - low) * rng.random((2, len(values)))).clip(1e-15, 1 - 1e-15))
    return scores, max(0.0, 1 - float(np.mean((scores - others) ** 2)) / 2)


def _is_of_halves_only(scores: Floats, found: Floats) -> np.ndarray:
    """Whether a pair's correlation vanishes within the halves of its inputs, where a true one keeps 0.6 of its size.

    Few Sobol' points in many dimensions have such pairs, and are a fair sample all the same.
    """
    within = scores - np.sign(scores) * math.sqrt(2 / math.pi)
    crossed = np.corrcoef(scores, within)[: len(scores), len(scores) :]
    return (crossed + crossed.T) / 2 * np.sign(found) < 0.35 * np.abs(found)


def _correlation_doubt(x: Floats, inputs: Inputs, level: float) -> str | None:
    from scipy.special import stdtr

    (n, d), rng = x.shape, np.random.default_rng(0)
    scores, fidelities = zip(
        *(_normal_scores(x[:, j], each, rng) for j, each in enumerate(inputs.varying)), strict=True
    )
    found, kept = np.corrcoef(scores), np.outer(fidelities, fidelities)
    # Cells weaken a correlation, by a factor between these two.
    ends = np.arctanh((inputs.correlation * np.array([kept, np.sqrt(kept)])).clip(-1 + 1e-12, 1 - 1e-12))
    z = np.arctanh(found.clip(-1 + 1e-12, 1 - 1e-12))
    excess = np.abs(z - z.clip(ends.min(axis=0), ends.max(axis=0))) - _CORRELATION_SLACK * (inputs.correlation != 0)
    excess[(inputs.correlation == 0) & (kept > 0.9) & _is_of_halves_only(np.array(scores), found)] = 0
    i, j = divmod(int(np.triu(excess, 1).argmax()), d)
    if i >= j or d * (d - 1) * stdtr(n - 2, -math.sinh(excess[i, j]) * math.sqrt(n - 2)) >= level:
        return None
    stated = f"{inputs.correlation[i, j]:g}" if inputs.correlation[i, j] else "none"
    names = inputs.varying_names
    return (
        f"{names[i]!r} and {names[j]!r} have a correlation of {found[i, j]:.2f} in the runs, where {stated} is stated"
    )


def _grid_doubt(x: Floats, inputs: Inputs) -> str | None:
    """Round levels can pass for rounded values, but a sample never has each of their combinations just once."""
    levels = [len(np.unique(column)) for column in x.T]
    continuous = [j for j, each in enumerate(inputs.varying) if not each.is_discrete]
    if continuous and 16 <= len(x) == math.prod(levels) > max(levels) and len(np.unique(x, axis=0)) == len(x):
        return f"{inputs.varying_names[continuous[0]]!r} takes only {levels[continuous[0]]} values, on a full grid"
    return None


def sample_doubts(x: Floats, inputs: Inputs) -> list[str]:
    """What shows that the runs, which must all be known, are no sample from the inputs."""
    level = FALSE_ALARMS / len(inputs.varying)
    doubts = [
        f"{each.name!r} {doubt}"
        for each, values in zip(inputs.varying, x.T, strict=True)
        if (doubt := marginal_doubt(values, each, level))
    ]
    if doubts or len(x) < 8 or len(inputs.varying) < 2:
        return doubts
    joint = _grid_doubt(x, inputs) or _correlation_doubt(x, inputs, FALSE_ALARMS)
    return [joint] if joint else []
