"""Fits each kind of function once for every fold of the runs, and lets the held-out runs choose."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.estimators.polynomial_chaos import Basis, fit_polynomial
from workbench.points.sobol import Sobol
from workbench.studies.analysis.fits.coordinates import NODE_WEIGHTS, Coordinates
from workbench.studies.analysis.fits.process import Process, likeliest_kernel
from workbench.studies.analysis.runs import REPLICATES

Predictor = Callable[[Floats], Floats]

KINDS = {"polynomial": "sparse polynomial", "process": "Gaussian process"}
# A fit takes no more runs than this, so that its time is bounded. All runs check and correct it.
MOST_FITTED = {"polynomial": 2048, "process": 768}
_MOST_FOR_A_KERNEL, _PROBES = 256, 1024
# No other fit is tried after one whose error is this small a share of the output's standard deviation.
_EXACT = 1e-5
# A fit with a greater error than this is no better than the mean.
_USELESS = 0.95
# A logarithm is tried if the values have one sign, and the greatest is this many times the least.
_LEAST_RATIO = 1.1


class Sample(NamedTuple):
    """The finished runs of one output. Any leading part of them is spread evenly over the folds."""

    coordinates: Floats
    y: Floats
    folds: Ints
    is_design: bool
    """Whether each fold is a replicate of Sobol' points, in their order."""


class Fit(NamedTuple):
    method: str
    without_fold: Sequence[Predictor]
    """For each fold, a function of the coordinates that has seen none of that fold's runs."""
    predictions: Floats
    """For each run, that of the function which has not seen it."""
    error: float
    """The root mean square of the held-out residuals, over the output's standard deviation."""


def _polynomials(features: Floats, y: Floats, folds: Ints, basis: Basis) -> Iterator[Predictor]:
    for fold in range(REPLICATES):
        rows = np.flatnonzero(folds != fold)[: MOST_FITTED["polynomial"]]
        yield fit_polynomial(features[rows], y[rows], basis)


def _processes(features: Floats, y: Floats, folds: Ints) -> Iterator[Predictor]:
    """A kernel has not seen the held-out runs either. Where runs are many, several folds share one."""
    sharing = 1 if len(y) <= 96 else 2 if len(y) <= 384 else 4
    for group in range(REPLICATES // sharing):
        rows = np.flatnonzero(folds // sharing != group)[:_MOST_FOR_A_KERNEL]
        kernel = likeliest_kernel(features[rows], y[rows])
        for fold in range(group * sharing, (group + 1) * sharing):
            rows = np.flatnonzero(folds != fold)[: MOST_FITTED["process"]]
            yield Process(features[rows], y[rows], kernel)


class _Scale:
    """Takes the output, or its logarithm, to mean 0 and variance 1."""

    def __init__(self, y: Floats, takes_log: bool) -> None:
        self._sign = np.sign(y[0]) if takes_log else None
        values = np.log(np.abs(y)) if takes_log else y
        self._centre, self._spread = values.mean(), values.std()
        self.values = (values - self._centre) / self._spread

    def undone(self, fitted: Predictor, space: Coordinates) -> Predictor:
        def predict(coordinates: Floats) -> Floats:
            values = self._centre + self._spread * fitted(space.features(coordinates))
            # The outputs are of about unit size, and a fit that overshoots this far loses by its error alone.
            return values if self._sign is None else self._sign * np.exp(values.clip(max=100))

        return predict


def _fits(sample: Sample, space: Coordinates, kinds: Sequence[str]) -> Iterator[Fit]:
    y, folds = sample.y, sample.folds
    has_log = (y.min() > 0 or y.max() < 0) and np.abs(y).max() > _LEAST_RATIO * np.abs(y).min()
    for kind in kinds:
        for takes_log in (False, True) if has_log else (False,):
            # With the logarithms of its inputs, that of a power law is a plane.
            scale, own_space = _Scale(y, takes_log), Coordinates(space.stated, prefers_logs=takes_log)
            features = own_space.features(sample.coordinates)
            if kind == "process":
                fitted = _processes(features, scale.values, folds)
            else:
                fitted = _polynomials(features, scale.values, folds, Basis(own_space.nodes, NODE_WEIGHTS[:, None]))
            functions, predictions = [scale.undone(each, own_space) for each in fitted], np.empty(len(y))
            for fold, function in enumerate(functions):
                predictions[folds == fold] = function(sample.coordinates[folds == fold])
            method = f"{KINDS[kind]}{' of the logarithm' if takes_log else ''}"
            if np.count_nonzero(folds) > MOST_FITTED[kind]:
                method += f", on {MOST_FITTED[kind]:,} of the runs"
            yield Fit(method, functions, predictions, math.sqrt(np.mean((y - predictions) ** 2) / y.var()))


def no_fit(sample: Sample) -> Fit:
    mean = sample.y.mean()
    return Fit("no fit", [lambda at: np.full(len(at), mean)] * REPLICATES, np.full(len(sample.y), mean), 1.0)


def best_fit(sample: Sample, space: Coordinates, kinds: Sequence[str], seed: int) -> tuple[Fit, dict[str, float]]:
    """The winner, and the held-out error of each that was tried.

    A polynomial may swing wildly where no run lies. Its folds then disagree there, which counts as error too.
    """
    probes = space.measure.from_unit(Sobol(sample.coordinates.shape[1], randomize="owen", seed=seed).points(_PROBES))
    best, least, errors = no_fit(sample), _USELESS**2, {}
    for fit in _fits(sample, space, kinds) if np.ptp(sample.y) else ():
        disagreement = np.var([function(probes) for function in fit.without_fold], axis=0).mean() / sample.y.var()
        errors[fit.method] = fit.error
        if (loss := fit.error**2 + disagreement) < least:
            best, least = fit, loss
        if least < _EXACT**2:
            break
    return best, errors
