"""Checks for the exercises of the notebooks. Each compares an answer with the library, or with a closed form."""

import copy
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from workbench.common.arguments import check_option
from workbench.common.streams import printable
from workbench.estimators.rejection import Rejection, SmoothedRejection
from workbench.points.lattice import Lattice
from workbench.points.shaken import ShakenSobol
from workbench.points.sobol import Sobol
from workbench.points.van_der_corput import VanDerCorput
from workbench.problems.integral import Integral
from workbench.problems.processes.paths import brownian_paths
from workbench.quality.cells import interval_counts
from workbench.studies.integral.call import integrate
from workbench.transforms.mirrored import Mirrored

__all__ = ["check"]

Cases = list[tuple[tuple[Any, ...], Any]]
"""The arguments for the student's function, and what it should return."""


class Exercise(NamedTuple):
    cases: Callable[[], Cases]
    hint: str
    tolerance: float = 1e-9


def _points(n: int, dimension: int) -> np.ndarray:
    return Sobol(dimension, randomize="owen", seed=1).points(n)


def bell(x: float) -> float:
    return float(np.exp(-x * x / 2))


def product(x: np.ndarray) -> np.ndarray:
    return np.exp(x[:, 0]) * x[:, 1]


def _van_der_corput() -> Cases:
    return [((i, base), VanDerCorput(base=base).points(1, i)[0, 0]) for base in (2, 3) for i in (1, 2, 6, 0, 11, 100)]


def _sobol() -> Cases:
    x = (Sobol(3).points(16) * 16).astype(int)
    return [((i, x[[1, 2, 4, 8], j].tolist()), x[i, j]) for j in (1, 2) for i in range(1, 16)]


def _counts() -> Cases:
    x = Sobol(2).points(16, start=3)
    return [((x, 2**k, 2**j), interval_counts(x, 2, 4, k, j).T) for k, j in ((1, 1), (2, 2), (3, 1))]


def _scramble() -> Cases:
    """The coins are read off the library's scrambled points, so a right answer gives those points."""
    before, after = (
        [f"{int(16 * x):04b}" for x in Sobol(1, randomize=how, seed=5).points(16)[:, 0]] for how in ("none", "owen")
    )
    coins = {old[:k]: old[k] != new[k] for old, new in zip(before, after, strict=True) for k in range(4)}
    return [((old, coins), new) for old, new in zip(before, after, strict=True)]


def _half_width() -> Cases:
    results = (integrate(product, 256, dimension=2, seed=seed) for seed in (1, 2))
    return [((each.diagnostics.replicates,), each.half_width) for each in results if each.diagnostics]


def _paths(discretization: str) -> Cases:
    normals = [np.random.default_rng(m).standard_normal(m).round(2) for m in (1, 2, 4, 8)]
    return [((z,), brownian_paths([z], discretization)[0]) for z in normals]


def _weights(estimator: Rejection | SmoothedRejection, *width: float) -> Cases:
    y = np.linspace(0.025, 0.975, 20)
    return [((q, y, *width), estimator.weights(q, y)) for q in (0.5, 0.1, 0.95)]


def _shake() -> Cases:
    shaken = ShakenSobol(2, rho=0.01, seed=1)
    centres, moved = shaken.centres(4, 1), shaken.points(4, 1)
    return [((centres, 0.01, np.arctan2(*(moved - centres).T[::-1])), moved)]


def _importance() -> Cases:
    """With a density that is proportional to the integrand, any points give the exact integral."""
    x = np.sqrt(_points(4, 1)[:, 0])
    return [((lambda x: 6 * x, lambda x: 2 * x, x), 3.0), ((np.square, lambda x: 2 * x, x), x.mean() / 2)]


def _of_points(function: Callable[[np.ndarray], np.ndarray], dimension: int) -> Cases:
    return [((x := 2 * _points(32, dimension) - 1,), function(x))]


EXERCISES = {
    "average": Exercise(
        lambda: [((product, x := _points(8, 2)), Integral(product, 2).evaluate(x).mean())],
        "f(x) gives one value for each point, and you need the mean of those.",
    ),
    "van der Corput": Exercise(
        _van_der_corput, "divmod(i, base) gives the rest of i and its last digit. The first digit is worth 1/base."
    ),
    "Sobol'": Exercise(_sobol, "Bit k of i is (i >> k) & 1. Combine the chosen numbers with ^, and not with +."),
    "counts": Exercise(_counts, "int(x[0] * across) is a point's column. The column is the first index of the result."),
    "scramble": Exercise(
        _scramble, "The coin for digit k belongs to the original digits before it: coins[digits[:k]]."
    ),
    "half-width": Exercise(
        _half_width, "Use np.std(..., ddof=1), divide by the root of 16, and multiply by 2.131.", 1e-3
    ),
    "steps": Exercise(lambda: _paths("standard"), "A step lasts 1/m, so its standard deviation is the root of 1/m."),
    "bridge": Exercise(
        lambda: _paths("bridge"),
        "Between known points that are a time h apart, the middle has their mean, and the standard deviation √h / 2.",
    ),
    "rejection": Exercise(lambda: _weights(Rejection()), "A trial is kept if it lies under the curve, where y < q."),
    "ramp": Exercise(
        lambda: _weights(SmoothedRejection(delta=0.4, form="printed"), 0.4),
        "The weight is ½ at y = q, and falls by 1 over a length delta. np.clip keeps it between 0 and 1.",
    ),
    "reflected ramp": Exercise(
        lambda: _weights(SmoothedRejection(delta=0.4), 0.4),
        "With K(gap) = clip(½ + gap/delta, 0, 1), the weight is K(q − y) − K(−q − y) + 1 − K(2 − q − y).",
    ),
    "shake": Exercise(_shake, "A point moves by rho·cos(angle) across, and by rho·sin(angle) up."),
    "circle": Exercise(
        lambda: [((rho,), 0.5 + rho**2) for rho in (0.0, 0.1, 0.3)],
        "Expand (½ + ρ cos a)² + (½ + ρ sin a)². The cosine and the sine each average to 0.",
        1e-4,
    ),
    "antithetic": Exercise(
        lambda: [((product, x := _points(8, 2)), Mirrored(Integral(product, 2)).evaluate(x).mean())],
        "In the unit square the mirror image of x is 1 − x, and not −x.",
    ),
    "all mirrors": Exercise(
        lambda: [((product, x := _points(8, 2)), Mirrored(Integral(product, 2), kind="full").evaluate(x).mean())],
        "There are four images: (a, b), (1 − a, b), (a, 1 − b) and (1 − a, 1 − b).",
    ),
    "ball": Exercise(
        lambda: _of_points(lambda x: np.linalg.norm(x, axis=1) < 1, 3),
        "Add up the squares along axis=1, so that each point gets one value, and compare that with 1.",
    ),
    "two outputs": Exercise(
        lambda: _of_points(lambda x: x.max(axis=1)[:, None] ** [1, 2], 3),
        "Take x.max(axis=1). np.column_stack puts it and its square side by side.",
    ),
    "importance": Exercise(_importance, "Where the density is high, points are plentiful, so divide each value by it."),
    "lattice": Exercise(
        lambda: [((n, z), Lattice(vector=[1, z], size=n).points(n)) for n, z in ((5, 2), (13, 8))],
        "Row i is (i, i·z) modulo n, divided by n. Begin with i = 0.",
    ),
    "sort and move": Exercise(
        lambda: [((np.array([2.0, 0.0, 3.0, 1.0]), u := _points(4, 1)[:, 0]), np.arange(4) + u)],
        "Sort the states, and leave the points in their order.",
    ),
    "Metropolis": Exercise(
        lambda: [((bell, *x_y_u), to) for *x_y_u, to in ((0, 1, 0.5, 1), (0, 1, 0.7, 0), (2, 1, 0.9, 1))],
        "The ratio is the density at the proposal y over that at the present state x. Jump if u is below it.",
    ),
    "coarse steps": Exercise(
        lambda: [((x := _points(3, 8),), np.diff(x.cumsum(axis=1)[:, 1::2], prepend=0))],
        "Add columns 0 and 1, then 2 and 3, and so on. moves[:, ::2] is every second column.",
    ),
    "missing corrections": Exercise(
        lambda: [((0.3, share), sum(0.3 * share**k for k in range(1, 200))) for share in (0.5, 0.25)],
        "1 + s + s² + … is 1/(1 − s). Our series begins one term later, with last·share.",
    ),
}


class Verdict(NamedTuple):
    is_right: bool
    message: str

    def __bool__(self) -> bool:
        return self.is_right

    def __repr__(self) -> str:
        return printable(self.message)


def _brief(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size > 8:
        return f"an array of shape {value.shape} that begins {np.round(value.ravel()[:4] * 1, 4).tolist()}"
    return getattr(value, "__name__", None) or f"{value.tolist() if hasattr(value, 'tolist') else value!r:.80}"


def _agree(found: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, str):
        return isinstance(found, str) and found == expected
    try:
        found = np.asarray(found, float)
    except (TypeError, ValueError):
        return False
    return bool(found.shape == np.shape(expected) and np.allclose(found, expected, tolerance, 1e-12))


def check(name: str, answer: Callable[..., Any]) -> Verdict:
    """Try a student's function. The verdict is true if it is right, and otherwise shows a failing case and a hint.

    Parameters
    ----------
    name : str
        The exercise, as its notebook gives it.
    answer : callable
        The function.

    Examples
    --------
    >>> check("average", lambda f, x: f(x).mean())
    Right.
    """
    check_option(name, "the exercise", EXERCISES)
    exercise = EXERCISES[name]
    for arguments, expected in exercise.cases():
        try:
            found = answer(*copy.deepcopy(arguments))
        except Exception as error:  # Whatever a student's code raises is part of the verdict.
            outcome = f"raised {type(error).__name__}: {error}"
        else:
            if found is ... or found is None:
                return Verdict(False, "Not answered yet. Write your code in place of the ..., and return the result.")
            if _agree(found, expected, exercise.tolerance):
                continue
            outcome = f"gave {_brief(found)}, where {_brief(expected)} is right"
        given = ", ".join(map(_brief, arguments))
        return Verdict(False, f"Not yet. Given {given}, your function {outcome}.\nHint: {exercise.hint}")
    return Verdict(True, "Right.")
