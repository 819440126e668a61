"""The sparse polynomial of `analyze` as a control variate on the unit cube, where its mean is known exactly."""

from typing import NamedTuple

import numpy as np

from workbench.common.arrays import Floats, inside_cube
from workbench.estimators.adaptive.base import Adaptation
from workbench.estimators.adaptive.controls import Subtracted
from workbench.estimators.adaptive.pilot_sample import PilotSample
from workbench.estimators.polynomial_chaos import Basis, Polynomial, Term, fit_polynomial
from workbench.problems.base import Problem
from workbench.problems.normals import quantiles
from workbench.transforms.controlled import stated_domain

# A fit takes up to a few tenths of a second for each output, and these limits keep it there.
_MOST_POINTS, _MOST_TERMS, _POINTS_FOR_A_TERM = 2048, (160, 256), 6
# So many Gauss nodes integrate the square of a polynomial of the greatest degree exactly.
_NODES = 16
_ROWS_AT_ONCE = 8192
# A variable that moves by this share of its usual range in the last 10⁻⁴ of a tail is taken to be unbounded.
_FAR_SHARE = 0.05


def unbounded_variables(problem: Problem) -> np.ndarray:
    """Whether each coordinate stands for a variable with a tail, which is smoother in its normal score."""
    if (domain := stated_domain(problem)) is not None:
        levels = np.array([1e-12, 1e-4, 1 - 1e-4, 1 - 1e-12])[:, None]
        with np.errstate(all="ignore"):
            x = domain.from_unit(levels.repeat(problem.dimension, axis=1))
            if x.shape[1] == problem.dimension:
                lower, usual, upper = np.abs(np.diff(x, axis=0))
                return np.maximum(lower, upper) > _FAR_SHARE * usual
    return np.full(problem.dimension, problem.needs_interior)


def _features(u: Floats, is_scored: np.ndarray) -> Floats:
    features = 2 * u - 1
    features[:, is_scored] = quantiles(inside_cube(u[:, is_scored]))
    return features


def _basis(is_scored: np.ndarray) -> Basis:
    """Hermite's polynomials of the normal scores, and Legendre's of the other coordinates."""
    normal, uniform = np.polynomial.hermite_e.hermegauss(_NODES), np.polynomial.legendre.leggauss(_NODES)
    nodes, weights = (np.where(is_scored, a[:, None], b[:, None]) for a, b in zip(normal, uniform, strict=True))
    return Basis(nodes, weights / weights.sum(axis=0))


class Chaos(NamedTuple):
    """A function on the cube whose mean is 0, with a polynomial for each output."""

    is_scored: np.ndarray
    terms: tuple[tuple[Term, ...], ...]
    coefficients: tuple[Floats, ...]
    is_vector: bool

    def __call__(self, u: Floats) -> Floats:
        is_scored = np.asarray(self.is_scored)
        basis = _basis(is_scored)
        polynomials = [Polynomial(basis, *each) for each in zip(self.terms, self.coefficients, strict=True)]
        parts = (_features(u[first : first + _ROWS_AT_ONCE], is_scored) for first in range(0, len(u), _ROWS_AT_ONCE))
        values = np.vstack([np.column_stack([each(part) for each in polynomials]) for part in parts])
        return values if self.is_vector else values[:, 0]


def fitted_chaos(problem: Problem, u: Floats, values: Floats, enough: Floats | float = 0.0) -> Chaos:
    """The variation of `values` about their mean. An output gets no more terms once its error is below `enough`."""
    is_scored, u, values = unbounded_variables(problem), u[:_MOST_POINTS], values[:_MOST_POINTS]
    basis, features = _basis(is_scored), _features(u, is_scored)
    most_terms, terms, coefficients = int(np.clip(len(u) // _POINTS_FOR_A_TERM, *_MOST_TERMS)), [], []
    for column, aim in zip(values.reshape(len(u), -1).T, np.broadcast_to(enough, values[0].size), strict=True):
        spread = np.abs(column - column.mean()).mean() or 1.0
        found = fit_polynomial(features, (column - column.mean()) / spread, basis, most_terms, aim / spread)
        terms.append(tuple(found.terms[1:]))
        coefficients.append(spread * found.coefficients[1:])
    return Chaos(is_scored, tuple(terms), tuple(coefficients), values.ndim == 2)


class FittedControl(Adaptation):
    """Subtracts the sparse polynomial that fits the pilot. It is for a sample that `suits_a_sparse_fit`."""

    title = "fitted control"
    takes_logarithms = False

    def cost(self, sample: PilotSample) -> int:
        return 0

    def fit(self, sample: PilotSample) -> Problem | None:
        control = fitted_chaos(sample.problem, sample.u, sample.values)
        return Subtracted(sample.problem, control=control) if any(control.terms) else None
