"""A Gaussian process with a Matérn 5/2 kernel, a length for each feature, and a nugget for noise.

Only its mean is used. The gradient of the likelihood takes n² numbers, where scikit-learn's takes n² for each feature.
"""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats

_LEAST_NUGGET, _FIRST_NUGGET = 1e-10, 1e-3
_LENGTH_RANGE, _LOG_LENGTH_SPREAD = (0.05, 1e3), 2.5
_MOST_STEPS, _ENTRIES_AT_ONCE = 40, 2**16


class Kernel(NamedTuple):
    lengths: Floats
    nugget: float


def _distances(a: Floats, b: Floats) -> Floats:
    """√5 times the distance between each pair of rows."""
    squares = a @ (-10 * b.T)
    squares += 5 * np.square(a).sum(axis=1)[:, None]
    squares += 5 * np.square(b).sum(axis=1)
    return np.sqrt(np.abs(squares, out=squares), out=squares)


def _correlations(s: Floats) -> Floats:
    return (1 + s * (1 + s / 3)) * np.exp(-s)


def _factor(correlations: Floats, nugget: float) -> Floats:
    """Cholesky's lower factor. Rounding may ask for more of a nugget than was given."""
    from scipy.linalg import lapack

    while True:
        factor, failure = lapack.dpotrf(correlations + nugget * np.eye(len(correlations)), lower=True, clean=True)
        if not failure:
            return factor
        nugget *= 100


def _weights(factor: Floats, y: Floats) -> tuple[float, Floats]:
    """The constant mean by generalized least squares, and the weights of the runs around it."""
    from scipy.linalg import cho_solve

    of_ones, of_y = cho_solve((factor, True), np.column_stack([np.ones(len(y)), y]), check_finite=False).T
    mean = of_y.sum() / of_ones.sum()
    return mean, of_y - mean * of_ones


def cost_and_gradient(logs: Floats, features: Floats, y: Floats) -> tuple[float, Floats]:
    """Minus the log likelihood at these logarithms of the lengths and the nugget, with a weak prior on the lengths."""
    from scipy.linalg import lapack

    scaled, nugget, n = features / np.exp(logs[:-1]), np.exp(logs[-1]), len(y)
    s = _distances(scaled, scaled)
    factor = _factor(_correlations(s), nugget)
    mean, weights = _weights(factor, y)
    variance = max(float((y - mean) @ weights) / n, 1e-300)
    half_inverse = lapack.dpotri(factor, lower=True)[0]
    slopes = half_inverse + np.tril(half_inverse, -1).T - np.outer(weights, weights / variance)
    by_nugget = nugget * np.trace(slopes) / 2
    slopes *= 5 / 3 * (1 + s) * np.exp(-s)
    by_length = slopes.sum(axis=1) @ scaled**2 - (scaled * (slopes @ scaled)).sum(axis=0)
    unusual = (logs[:-1] - _usual_log_length(features)) / _LOG_LENGTH_SPREAD
    cost = n / 2 * np.log(variance) + np.log(np.diag(factor)).sum() + unusual @ unusual / 2
    return cost, np.r_[by_length + unusual / _LOG_LENGTH_SPREAD, by_nugget]


def _usual_log_length(features: Floats) -> float:
    return float(np.log(2 * np.sqrt(features.shape[1])))


def likeliest_kernel(features: Floats, y: Floats) -> Kernel:
    from scipy.optimize import minimize

    n, count = features.shape
    found = minimize(
        lambda logs: [each / n for each in cost_and_gradient(logs, features, y)],
        np.r_[np.full(count, _usual_log_length(features)), np.log(_FIRST_NUGGET)],
        jac=True,
        method="L-BFGS-B",
        bounds=[*[np.log(_LENGTH_RANGE)] * count, np.log([_LEAST_NUGGET, 100])],
        options={"maxfun": _MOST_STEPS, "ftol": 3e-4},
    )
    return Kernel(np.exp(found.x[:-1]), float(np.exp(found.x[-1])))


class Process:
    def __init__(self, features: Floats, y: Floats, kernel: Kernel) -> None:
        self._lengths, self._runs = kernel.lengths, features / kernel.lengths
        factor = _factor(_correlations(_distances(self._runs, self._runs)), kernel.nugget)
        self._mean, self._weights = _weights(factor, y)

    def __call__(self, features: Floats) -> Floats:
        parts = np.array_split(features / self._lengths, 1 + len(features) * len(self._runs) // _ENTRIES_AT_ONCE)
        return self._mean + np.concatenate([_correlations(_distances(x, self._runs)) @ self._weights for x in parts])
