"""A local fit of the margin: ĝ(z) = c + b·z + ½ zᵀHz, by Bayesian ridge regression.

Slopes, the curvature common to all scores, that of each score, and cross terms each have a prior variance, which the
evidence sets (MacKay, 1992). Only the surface g = 0 matters, and g may be distorted, flat, or on its safe side that of
another branch. So a plane and a quadratic are fitted to g, to its ranks, to its failing side and to its sign, and the
fit that best tells held-out failures from safe points wins. Every fit is held to ĝ > 0 at points known to be safe.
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
    curvatures, axes = common + own if len(own) else np.zeros(d), None
    if len(crossed):
        hessian = np.diag(curvatures)
        hessian[np.triu_indices(d, 1)] = crossed
        curvatures, axes = np.linalg.eigh(hessian, "U")
        slopes, centre = slopes @ axes, centre @ axes
    constant += curvatures @ np.square(centre) / 2 - slopes @ centre
    return Quadratic(float(constant), slopes - curvatures * centre, curvatures, axes)


def _regression(terms: Floats, groups: np.ndarray, targets: _Targets, own: int) -> tuple[Floats, Floats, np.ndarray]:
    """The coefficients, each row's held-out value, and which rows count: a bound does only while it is broken."""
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


def _readings(g: Floats, weights: Floats, has_signs: bool) -> Iterator[_Targets]:
    is_failure, scores, exact = g < 0, quantiles(ranks(g)), np.zeros(len(g))
    if len(np.unique(g)) > 2 or not has_signs:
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
    ends, count = (
        np.r_[-np.inf, values[order], np.inf],
        np.searchsorted(np.cumsum(weights[order]), weights @ is_failure + 1e-9),
    )
    return float(np.clip(0, ends[count], ends[count + 1]))


def fitted(z: Floats, g: Floats, weights: Floats, safe: Floats) -> Fit | None:
    """The fit to the margins `g` at the points `z`, or None if they are all the same. `safe` are further points."""
    g = (g / (np.abs(g[np.isfinite(g)]).max(initial=0) or 1)).clip(-2, 2)
    if np.ptp(g) == 0:
        return None
    (n, d), centre, is_failure = z.shape, np.average(z, axis=0, weights=weights), g < 0
    is_crossed = d <= _MOST_CROSSED_SCORES and d * (d + 3) / 2 <= _MOST_TERMS_A_POINT * n
    terms, groups = _terms(np.vstack([z, safe]) - centre, is_crossed)
    has_signs = _LEAST_OF_A_SIGN <= float(weights @ is_failure) <= weights.sum() - _LEAST_OF_A_SIGN
    signs, bounds, fits = np.r_[np.where(is_failure, -1, 1), np.ones(len(safe))], np.ones(len(safe)), []
    for y, sides, own_weights in _readings(g, weights, has_signs):
        is_sign = sides.all()
        targets = _Targets(np.r_[y, bounds * is_sign], np.r_[sides, bounds], np.r_[own_weights, bounds])
        for width in (d + 1, len(groups)):
            coefficients, held_out, counts = _regression(terms[:, :width], groups[:width], targets, n)
            level = _level(terms[:n, :width] @ coefficients, is_failure, weights)
            errors, held_out, coefficients[0] = (targets.y - held_out)[:n], held_out - level, coefficients[0] - level
            distances = np.abs(held_out[:n])
            is_near = (
                counts[:n] & (distances <= np.median(distances[counts[:n]])) if counts[:n].any() else distances >= 0
            )
            typical = np.average(np.square(errors[is_near]), weights=weights[is_near])
            # Points on the wrong side measure the blur, with the errors near the surface as two more of them.
            wrong = weights * (signs * held_out < 0)[:n]
            blur = float(np.sqrt((1.5 * wrong @ np.square(distances) + 2 * typical) / (wrong.sum() + 2))) + 1e-6
            losses = np.logaddexp(0, -1.7 * signs * held_out / blur).clip(0, 5)
            losses[n:] *= held_out[n:] < -blur
            if has_signs:
                loss = losses @ np.r_[weights, bounds]
            else:
                loss = (
                    weights @ np.square(quantiles(ranks(held_out[:n])) - quantiles(ranks(g))) + losses[n:].sum() + blur
                )
            fit = Fit(_quadratic(coefficients, centre), blur)
            if blur < _EXACT * held_out[:n].std() and (signs * held_out > -3 * blur).all():
                return fit
            fits.append((loss * (1.15 if width > d + 1 else 1), fit))
    return min(fits, key=lambda each: each[0])[1]
