"""A local fit of the margin: ĝ(z) = c + b·z + ½ zᵀHz, by Bayesian ridge regression.

Slopes, the curvature common to all scores, that of each score, and cross terms each have a prior variance, which the
evidence sets (MacKay, 1992). Only the surface g = 0 matters, and g may be distorted, flat, or on its safe side that of
another branch. So a plane, a sphere and a quadratic are fitted to g, its ranks, its failing side and its sign, and the
fit that best tells held-out failures from safe points wins. Every fit is held to ĝ > 0 at points known to be safe.
A margin with a pointed minimum is fitted by its square.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.normals import quantiles
from workbench.studies.probability.quadratic import Quadratic

_MOST_CROSSED_SCORES, _MOST_TERMS_A_POINT = 32, 1.25
_PASSES, _LEAST_VARIANCE = 8, 1e-8
# The variances that the evidence begins from, of the constant and of each group of terms, and that of a sign's noise.
_FIRST_PRIORS, _NOISE_OF_SIGNS = np.array([100, 1, 0.1, 0.03, 0.03]), 0.3
# A residual this many times the median one halves its point's weight, for it may lie on another branch of the margin.
_OUTLYING = 4.0
# The losses of a plane, a sphere and any quadratic count so many times, since curvature that is wrong does more harm.
_PENALTIES = (1.0, 1.05, 1.15)
# A margin is taken for a distance if its square is fitted with this share of its own error.
_CONICAL = 0.25
# Signs judge a fit once each has this many points, and a blur below the second number needs no rival.
_LEAST_OF_A_SIGN, _EXACT = 5, 0.01


class Fit(NamedTuple):
    margin: Quadratic
    blur: float
    """The standard deviation of its held-out errors near the limit surface."""


class _Targets(NamedTuple):
    """What a fit should be at each point: `y` itself where the side is 0, at least that for 1, at most for −1."""

    y: Floats
    sides: Floats
    weights: Floats


def ranks(values: Floats) -> Floats:
    """Between 0 and 1. Equal values share theirs."""
    ordered = np.sort(values)
    return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / (2 * len(values))


def _terms(x: Floats, is_crossed: bool) -> tuple[Floats, np.ndarray]:
    """The columns of the regression, and the number of each one's group."""
    squares = np.square(x) / 2
    groups = [np.ones((len(x), 1)), x, squares.sum(axis=1, keepdims=True), squares]
    if is_crossed:
        first, second = np.triu_indices(x.shape[1], 1)
        groups.append(x[:, first] * x[:, second])
    return np.hstack(groups), np.repeat(np.arange(len(groups)), [each.shape[1] for each in groups])


def _quadratic(coefficients: Floats, centre: Floats) -> Quadratic:
    d = len(centre)
    (constant,), slopes, common, own, crossed = np.split(coefficients, np.cumsum([1, d, 1, d]))
    curvatures, axes = common.sum() + (own if len(own) else np.zeros(d)), None
    if len(crossed):
        hessian = np.diag(curvatures)
        hessian[np.triu_indices(d, 1)] = crossed
        curvatures, axes = np.linalg.eigh(hessian, "U")
        slopes, centre = slopes @ axes, centre @ axes
    constant += curvatures @ np.square(centre) / 2 - slopes @ centre
    return Quadratic(float(constant), slopes - curvatures * centre, curvatures, axes)


def _regression(terms: Floats, groups: np.ndarray, targets: _Targets, own: int) -> tuple[Floats, Floats, np.ndarray]:
    """The coefficients, each row's held-out value, and which rows count: a bound does only while it is broken.

    The first `own` rows are the fit's own points. Each pass solves, and then updates the priors and those rows.
    """
    from scipy.linalg import lapack

    y, sides, weights = targets
    sizes = np.bincount(groups, weights[:own] @ np.square(terms[:own])) / weights[:own].sum() + _LEAST_VARIANCE
    is_exact = sides == 0
    priors, noise = _FIRST_PRIORS[: len(sizes)] / sizes, 0.02 if is_exact.any() else _NOISE_OF_SIGNS
    counts, trust = is_exact | ((y != 0) & (np.arange(len(y)) < own)), weights
    for number in range(_PASSES):
        scales = np.sqrt(priors[groups] / noise)
        rows = terms[counts] * scales * np.sqrt(trust[counts, None])
        inverse_root = lapack.dtrtri(np.linalg.cholesky(rows.T @ rows + np.eye(len(groups))), lower=True)[0]
        coefficients = scales * (inverse_root.T @ (inverse_root @ (rows.T @ (y * np.sqrt(trust))[counts])))
        residuals = y - terms @ coefficients
        determined = np.bincount(groups, 1 - np.square(inverse_root).sum(axis=0)).clip(_LEAST_VARIANCE)
        if is_exact.any():
            noise = max((trust * residuals**2)[counts].sum() / max(counts.sum() - determined.sum(), 1), _LEAST_VARIANCE)
        priors[1:] = (np.bincount(groups, np.square(coefficients)) / determined).clip(0, 1e3 / sizes)[1:]
        if (is_last := number == _PASSES - 1) or (number % 3 == 1 and is_exact.any()):
            errors = residuals.copy()
            errors[counts] /= (1 - np.square(rows @ inverse_root.T).sum(axis=1)).clip(1e-6)
            if is_last:
                break
            misfits = np.abs(errors) * np.sqrt(weights)
            trust = weights / (1 + is_exact * np.square(misfits / (_OUTLYING * np.median(misfits[is_exact]) + 1e-6)))
        counts = is_exact | (sides * residuals > 0) if (sides * residuals > 0).any() or is_exact.any() else counts
    return coefficients, y - errors, counts


def _zero_of(y: Floats, g: Floats) -> float:
    """The value of y, which rises with g, at which g is 0. Beyond the points, it follows their nearer half."""
    if 0 < (failures := np.count_nonzero(g < 0)) < len(g):
        return float(np.interp(0, np.sort(g)[failures - 1 : failures + 1], np.sort(y)[failures - 1 : failures + 1]))
    end, middle = np.argsort(np.abs(g))[[0, len(g) // 2]]
    with np.errstate(all="ignore"):
        distance = np.nan_to_num(np.abs(g[end] * (y[middle] - y[end]) / (g[middle] - g[end])), nan=1.0)
    return float(y.max() + min(distance, 1) if failures else y.min() - min(distance, 10))


def _readings(g: Floats, weights: Floats, has_signs: bool, is_wary: bool) -> Iterator[_Targets]:
    """The margin, its ranks, its failing side and its sign, as far as they differ and there are points for them."""
    is_failure, scores, exact = g < 0, quantiles(ranks(g)), np.zeros(len(g))
    if (len(np.unique(g)) > 2 and not is_wary) or not has_signs:
        yield _Targets(g / g.std(), exact, weights)
        yield _Targets((scores - _zero_of(scores, g)) / scores.std(), exact, weights)
    if has_signs:
        if (spread := g[is_failure].std()) > 0:
            yield _Targets(g.clip(None, 0) / spread, 1.0 * ~is_failure, np.where(is_failure, weights, 1))
        signs = np.where(is_failure, -1.0, 1.0)
        yield _Targets(signs, signs, np.where(is_failure, weights**0.5, 1))


def _level(values: Floats, is_failure: np.ndarray, weights: Floats) -> float:
    """The level nearest to 0 that has as many `values` below it as there are failures."""
    order = np.argsort(values)
    ends = np.r_[-np.inf, values[order], np.inf]
    count = np.searchsorted(np.cumsum(weights[order]), weights @ is_failure + 1e-9)
    return float(np.clip(0, ends[count], ends[count + 1]))


def _blur(held_out: Floats, errors: Floats, counts: np.ndarray, g: Floats, weights: Floats) -> float:
    """Points on the wrong side measure it, and the errors near the surface count as two more of them."""
    distances, counts = np.abs(held_out), counts | ~counts.any()
    is_near = counts & (distances <= np.median(distances[counts]))
    typical = np.average(np.square(errors[is_near]), weights=weights[is_near])
    wrong = weights * np.where(g < 0, held_out > 0, held_out < 0)
    # With normal errors, the mean square of the values on the wrong side is 2/3 of the errors' variance.
    return float(np.sqrt((1.5 * wrong @ np.square(distances) + 2 * typical) / (wrong.sum() + 2))) + 1e-6


def _surprises(agreements: Floats) -> Floats:
    """−log Φ, roughly, of held-out values in units of the blur that are positive on the right side. It is capped."""
    return np.logaddexp(0, -1.7 * agreements).clip(0, 5)


def _cone(terms: Floats, groups: np.ndarray, centre: Floats, g: Floats, weights: Floats) -> Fit | None:
    """For a margin like a distance, as at a resonance, the fit to its square, if that is far the better one."""
    if len(np.unique(g)) <= 2:
        return None
    least, errors = min(g.min(), 0), []
    for y in (g, np.square(g - least) - least**2):
        scale = np.sqrt(np.cov(y, aweights=weights, ddof=0))
        targets = _Targets(y / scale, np.zeros(len(g)), weights)
        coefficients, held_out, counts = _regression(terms, groups, targets, len(g))
        errors.append(np.average(np.abs(targets.y - held_out), weights=weights))
    if errors[1] > _CONICAL * errors[0]:
        return None
    level = _level(terms @ coefficients, g < 0, weights)
    coefficients[0] -= level
    return Fit(_quadratic(coefficients, centre), _blur(held_out - level, targets.y - held_out, counts, g, weights))


def fitted(z: Floats, g: Floats, weights: Floats, safe: Floats, is_wary: bool = False) -> Fit | None:
    """The fit to the margins `g` at the points `z`, or None if they are all the same. `safe` are further points.

    A wary fit reads only the sign of a safe margin.
    """
    if is_wary and (g < 0).any():
        g = np.where(g < 0, g, -np.median(g[g < 0]))
    is_failure, size = g < 0, np.abs(g[np.isfinite(g)]).max(initial=0) or 1
    g = (g / size).clip(-2, np.where(is_failure, -1e-100, 2))
    if np.ptp(g) == 0:
        return None
    (n, d), centre = z.shape, np.average(z, axis=0, weights=weights)
    is_crossed = d <= _MOST_CROSSED_SCORES and d * (d + 3) / 2 <= _MOST_TERMS_A_POINT * n
    terms, groups = _terms(np.vstack([z, safe]) - centre, is_crossed)
    has_signs = _LEAST_OF_A_SIGN <= float(weights @ is_failure) <= weights.sum() - _LEAST_OF_A_SIGN
    signs, ones, scores, fits = np.where(is_failure, -1, 1), np.ones(len(safe)), quantiles(ranks(g)), []
    for y, sides, own_weights in _readings(g, weights, has_signs, is_wary):
        targets = _Targets(np.r_[y, ones * sides.all()], np.r_[sides, ones], np.r_[own_weights, ones])
        for width, penalty in zip((d + 1, d + 2, len(groups)), _PENALTIES, strict=True):
            coefficients, held_out, counts = _regression(terms[:, :width], groups[:width], targets, n)
            level = _level(terms[:n, :width] @ coefficients, is_failure, weights)
            own, at_safe = np.split(held_out - level, [n])
            coefficients[0] -= level
            blur = _blur(own, y - held_out[:n], counts[:n], g, weights)
            fit = Fit(_quadratic(coefficients, centre), blur)
            if blur < _EXACT * own.std() and np.r_[signs * own, at_safe].min() > -3 * blur:
                return fit
            if has_signs:
                loss = weights @ _surprises(signs * own / blur)
            else:
                loss = weights @ np.square(quantiles(ranks(own)) - scores) + blur
            fits.append((penalty * (loss + _surprises(at_safe[at_safe < -blur] / blur).sum()), fit))
    return _cone(terms[:n], groups, centre, g, weights) or min(fits, key=lambda each: each[0])[1]
