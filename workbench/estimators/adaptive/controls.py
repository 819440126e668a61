"""Control variates that are fitted to the integrand: polynomials, and a function of one direction."""

import heapq
from typing import Any, NamedTuple

import numpy as np
import param

from workbench.common import signatures
from workbench.common.arrays import Floats, inside_cube
from workbench.common.settings import Whole
from workbench.estimators.adaptive.base import Adaptation
from workbench.estimators.adaptive.pilot_sample import GRADIENTS, PilotSample
from workbench.problems.base import Problem
from workbench.transforms.base import Transform

_GREATEST_DEGREE, _NUMBERS_AT_ONCE = 12, 2**18
_KNOTS, _ALIASES = 1024, 32
# A ridge is tried where one direction has this share of the squared slopes.
_RIDGE_SHARE = 0.98
# What is left of a nearly perfect fit is a few spikes, which would look like a heavy tail. Leaving a little of the
# control keeps the terms in the shape of the integrand, at a thousandth of its error.
_SUBTRACTED = 0.999


class Subtracted(Transform):
    """A problem less a function on the cube whose mean is 0."""

    control: Any = param.Parameter(constant=True)

    def integrand(self, u: Floats) -> Floats:
        return self.problem.evaluate(u) - _SUBTRACTED * self.control(u)

    def log_visits(self, z: Floats) -> Floats:
        return np.zeros(len(z))


class Polynomial(NamedTuple):
    """A sum of products of Legendre polynomials, without the constant."""

    terms: list[tuple[int, int, int]]
    """Each is an earlier term times a polynomial in a further coordinate: (that term, coordinate, degree)."""
    coefficients: Any = None

    def basis(self, u: Floats) -> Floats:
        """A row for each term, after the constant's."""
        rows = np.ones((len(self.terms) + 1, len(u)))
        top: dict[int, int] = {}
        for _, j, degree in self.terms:
            top[j] = max(top.get(j, 0), degree)
        legendre = {j: np.polynomial.legendre.legvander(2 * u[:, j] - 1, degree).T for j, degree in top.items()}
        for row, (earlier, j, degree) in zip(rows[1:], self.terms, strict=True):
            np.multiply(rows[earlier], legendre[j][degree], out=row)
        return rows

    def __call__(self, u: Floats) -> Floats:
        parts = np.array_split(u, -(-len(u) * len(self.terms) // _NUMBERS_AT_ONCE))
        return np.concatenate([np.einsum("tn,t...->n...", self.basis(part)[1:], self.coefficients) for part in parts])


def likeliest_terms(importance: Floats, count: int) -> list[tuple[int, int, int]]:
    """The terms whose degrees, each times −log of its coordinate's importance, add up to least."""
    order = np.argsort(-importance, kind="stable")
    prices = 0.7 - 0.5 * np.log(importance[order] / importance.max())
    terms: list[tuple[int, int, int]] = []
    # An entry is a term's price, the price and number of the term that it extends, and its last factor.
    waiting = [(prices[0], 0.0, 0, 0, 1)]
    while waiting and len(terms) < count:
        price, earlier_price, earlier, rank, degree = heapq.heappop(waiting)
        terms.append((earlier, int(order[rank]), degree))
        if degree < _GREATEST_DEGREE:
            heapq.heappush(waiting, (price + prices[rank], earlier_price, earlier, rank, degree + 1))
        if rank + 1 < len(order):
            heapq.heappush(waiting, (price + prices[rank + 1], price, len(terms), rank + 1, 1))
            if degree == 1:
                heapq.heappush(waiting, (earlier_price + prices[rank + 1], earlier_price, earlier, rank + 1, 1))
    return terms


class RegressionControls(signatures.RegressionControls, Adaptation):
    """Subtracts the polynomial that fits the first 1,024 points, whose mean is known exactly.

    It suits a smooth function of few variables, or of few that matter.

    Parameters
    ----------
    terms : int
        How many products of Legendre polynomials are fitted. Coordinates that matter more get higher degrees.

    Examples
    --------
    >>> import workbench as wb
    >>> smooth = wb.formula("exp(x1 * x2 * x3)")
    >>> fitted, plain = (wb.integrate(smooth, 1024, estimator=e, seed=1) for e in (RegressionControls(), None))
    >>> fitted.half_width < plain.half_width / 20
    True
    """

    title = "polynomial control"
    takes_logarithms = False
    terms = Whole(default=256, bounds=(1, 384), doc="How many terms are fitted.")

    def cost(self, sample: PilotSample) -> int:
        return 0

    def fit(self, sample: PilotSample) -> Problem | None:
        columns = sample.columns(sample.values)
        if not (spread := np.ptp(columns, axis=0)).any():
            return None
        centred = (columns - columns.mean(axis=0)) / np.where(spread > 0, spread, 1)
        main_effects = np.polynomial.legendre.legvander(2 * sample.u - 1, 3)[..., 1:] * np.sqrt([3, 5, 7])
        importance = np.square(np.tensordot(main_effects, centred, (0, 0))).sum(axis=(1, 2))
        polynomial = Polynomial(likeliest_terms(importance + 1e-12 * importance.max() + 1e-300, self.terms))
        basis = polynomial.basis(sample.u)
        coefficients = np.linalg.solve(basis @ basis.T, basis @ sample.values)
        return Subtracted(sample.problem, control=polynomial._replace(coefficients=coefficients[1:]))


class Ridge(NamedTuple):
    """A piecewise linear function of s = direction·u − offset, which runs from 0 to 1 over the cube."""

    direction: Floats
    heights: Floats

    def __call__(self, u: Floats) -> Floats:
        position = (np.einsum("nd,d->n", u, self.direction) - self.direction.clip(max=0).sum()) * _KNOTS
        knots = position.astype(int).clip(0, _KNOTS - 1)
        below, above = self.heights[knots], self.heights[knots + 1]
        return below + ((above - below).T * (position - knots)).T

    def knot_weights(self) -> Floats:
        """The mean of each knot's hat function, from its cosine series and the characteristic function of s."""
        orders = np.arange(2 * _KNOTS * _ALIASES)
        means = np.cos(np.pi * orders / 2) * np.sinc(orders / (2 * _KNOTS)) ** 2
        for size in np.abs(self.direction):
            means *= np.sinc(orders * size / 2)
        means[1:] *= 2
        weights = np.fft.fft(means.reshape(_ALIASES, -1).sum(axis=0)).real[: _KNOTS + 1] / _KNOTS
        weights[[0, -1]] /= 2
        return weights


class RidgeControl(Adaptation):
    """Subtracts the function of one linear combination of the coordinates that the integrand is along a diagonal.

    It suits a function of a weighted sum, kinks and jumps included. The direction comes from differences at 16
    points, and the function from 1,025 more; its mean is computed exactly.

    Examples
    --------
    >>> import workbench as wb
    >>> payoff = wb.formula("max(x1 + 0.7*x2 + 0.4*x3 - 1, 0)")
    >>> fitted, plain = (wb.integrate(payoff, 1024, estimator=e, seed=1) for e in (RidgeControl(), None))
    >>> fitted.half_width < plain.half_width / 100
    True
    """

    title = "ridge control"
    takes_logarithms = False

    def cost(self, sample: PilotSample) -> int:
        return GRADIENTS * sample.dimension + _KNOTS + 1

    def fit(self, sample: PilotSample) -> Problem | None:
        slopes = sample.gradients[0]
        if not len(slopes := slopes[slopes.any(axis=1)]):
            return None
        _, sizes, directions = np.linalg.svd(slopes / np.abs(slopes).max(axis=1, keepdims=True), full_matrices=False)
        if sizes[0] ** 2 < _RIDGE_SHARE * np.square(sizes).sum():
            return None
        direction = directions[0] / np.abs(directions[0]).sum()
        # The ends are moved in a little, since a function may be singular in a corner.
        along = np.linspace(0, 1, _KNOTS + 1).clip(0.25 / _KNOTS, 1 - 0.25 / _KNOTS)[:, None]
        ridge = Ridge(direction, sample.evaluate(inside_cube(np.where(direction >= 0, along, 1 - along))))
        ridge = ridge._replace(heights=ridge.heights - ridge.knot_weights() @ ridge.heights)
        left = sample.columns(sample.values - ridge(sample.u)).std(axis=0)
        return (
            Subtracted(sample.problem, control=ridge)
            if (left < 0.5 * sample.columns(sample.values).std(axis=0)).any()
            else None
        )
