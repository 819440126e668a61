"""Works out the references of `mean_problems` and `failure_problems` with SciPy alone, and prints them.

`python -m benchmarks.references` takes a few minutes; names of problems after it choose some.
"""

import sys
from functools import partial

import numpy as np
from scipy import integrate, special, stats
from scipy.special import ndtr, ndtri

from benchmarks import failure_problems, mean_problems
from benchmarks.comparison import by_column
from benchmarks.timing import print_table


def by_sobol(f, dimension, power, replicates=8):
    """The mean of `f` on the unit cube, and its standard error."""
    means, block = [], 2 ** min(power, 12)
    for seed in range(replicates):
        points = stats.qmc.Sobol(dimension, bits=52, seed=seed)
        means.append(np.mean([f(points.random(block)).mean() for _ in range(2**power // block)]))
    return np.mean(means), stats.sem(means)


def from_scores(inputs, z):
    return np.where(z < 0, by_column(inputs, "ppf", ndtr(z)), by_column(inputs, "isf", ndtr(-z)))


def _rule(distribution, n):
    """Gauss–Hermite in a normal score, or else Gauss–Legendre: on each half if the input is triangular."""
    if distribution.dist.name in ("norm", "lognorm"):
        z, weights = special.roots_hermitenorm(n)
        return from_scores([distribution], z[:, None])[:, 0], weights / weights.sum()
    low, high = distribution.ppf([0, 1 - 1e-12])
    t, weights = special.roots_sh_legendre(n)
    if distribution.dist.name == "triang":
        t, weights = np.r_[t, 1 + t] / 2, np.tile(weights, 2)
    weights = weights * distribution.pdf(x := low + (high - low) * t)
    return x, weights / weights.sum()


def by_product_rule(problem, *sizes):
    """With so many nodes for each input. The error is the change from a rule with one fewer."""

    def mean(sizes):
        nodes, weights = zip(*map(_rule, problem.inputs, sizes), strict=True)
        total, count = 0.0, int(np.prod(shape := [len(each) for each in nodes]))
        for start in range(0, count, 2**15):
            at = np.unravel_index(np.arange(start, min(start + 2**15, count)), shape)
            x, w = (np.array([each[i] for each, i in zip(part, at, strict=True)]) for part in (nodes, weights))
            total += problem.f(x.T) @ w.prod(axis=0)
        return total

    return (fine := mean(sizes)), abs(fine - mean([n - 1 or 1 for n in sizes]))


def _principal_steps(d):
    """An orthogonal matrix from the principal components of a random walk to its steps."""
    k = np.arange(d) + 0.5
    return np.cos(np.pi * np.outer(k, k) / (d + 0.5)) * (2 / (d + 0.5)) ** 0.5


def mortgage(problem, power=17):
    """Antithetic Sobol' points on the principal components of the path."""
    steps = _principal_steps(360)

    def both_ways(u):
        z = ndtri(u) @ steps
        return (problem.f(z) + problem.f(-z)) / 2

    return by_sobol(both_ways, 360, power)


def digital(_, power=19):
    """The first step in closed form, and Sobol' points on the principal components of the others."""
    steps = _principal_steps(15)

    def chance(u):
        average = (1 + np.exp((0.03 / 16 + 0.05 * ndtri(u) @ steps).cumsum(axis=1)).sum(axis=1)) / 16
        return ndtr((np.log(average) + 0.03 / 16) / 0.05)

    return by_sobol(chance, 15, power)


def barrier(_):
    """Black and Scholes for the last date, and Gauss–Legendre for each date before it."""
    drift, sd = 0.055 * 0.004, 0.3 * 0.004**0.5

    def price(n):
        t, weights = special.roots_sh_legendre(n)
        x, step = np.log(0.95) + 1.5 * t, stats.norm(drift, sd)
        value = np.exp(x + drift + sd**2 / 2) * ndtr((x + drift) / sd + sd) - ndtr((x + drift) / sd)
        back = 1.5 * weights * step.pdf(x - x[:, None])
        for _ in range(48):
            value = back @ value
        return 100 * np.exp(-0.02) * (1.5 * weights * step.pdf(x)) @ value

    return (fine := price(600)), abs(fine - price(400))


def robot_arm(_):
    """The mean length of an isotropic vector in the plane is ∫ (1 − φ(t)) / t² dt, with φ its Fourier transform."""

    def integrand(t):
        j0, j1 = special.j0(t), special.j1(t)
        of_a_segment = j0 + np.pi / 2 * (j1 * special.struve(0, t) - j0 * special.struve(1, t))
        return (1 - of_a_segment**4) / t**2

    value, error = integrate.quad(integrand, 0, 200, epsabs=1e-10, epsrel=0, limit=500)
    return value + 1 / 200, error


def damped_oscillator(problem):
    """A product rule on normal scores, turned so that the resonance lies across one axis, which gets many nodes."""
    detuning = np.array([-1, 1, 1, -1, 0, 0, 0]) * [each.args[0] for each in problem.inputs]
    turn = np.linalg.qr(np.column_stack([detuning, np.eye(7)[:, 1:]]))[0]
    sigmas, medians = np.transpose([(each.args[0], each.median()) for each in problem.inputs])
    turned = problem._replace(f=lambda z: problem.f(medians * np.exp(sigmas * (z @ turn.T))), inputs=[stats.norm()] * 7)
    return by_product_rule(turned, 241, 4, 4, 4, 10, 10, 4)


def sulfur(problem):
    """A product of independent inputs is linear in each."""
    return problem.f(np.array([[each.mean() for each in problem.inputs]]))[0], 0.0


def welch(_):
    """Only the even terms count: 5 (x₄ − x₂₀)² and x₁₃² / 4."""
    return 5 / 6 + 1 / 48, 0.0


def _product_rule(*sizes):
    return lambda problem: by_product_rule(problem, *sizes)


MEANS = {
    "borehole": _product_rule(10, 6, 4, 3, 4, 3, 6, 4),
    "wing": _product_rule(4, 3, 5, 4, 5, 5, 7, 6, 4, 1),
    "cosines": _product_rule(48, 48, 48),
    "mortgage": mortgage,
    "barrier": barrier,
    "digital": digital,
    "Flood": _product_rule(16, 40, 6, 6, 1, 1, 3, 3),
    "Sulfur": sulfur,
    "RobotArm": robot_arm,
    "Friedman6D": _product_rule(12, 12, 3, 1, 1, 1),
    "Dette8D": _product_rule(1, 3, 10, 7, 7, 7, 7, 1),
    "DetteCurved": _product_rule(1, 3, 12),
    "UndampedOscillator": _product_rule(8, 10, 5, 1, 60, 60),
    "DampedOscillator": damped_oscillator,
    "Franke1": _product_rule(64, 64),
    "Cheng2D": _product_rule(16, 16),
    "Welch20D": welch,
}


def along_lines(problem, axis, power=None):
    """P(f < 0) and its standard error: every crossing along one input by bisection, and Sobol' points for the rest.

    The points are spread wider than the inputs and weighted back, so that they reach the tails.
    """
    f, inputs, _ = problem
    d = len(inputs)
    grid = np.linspace(-8, 8, 2049 if d == 2 else 65)
    spread, line = 1 + 2 / d, from_scores([inputs[axis]], grid[:, None])[:, 0]

    def fails(x, values):
        x[:, axis] = values
        return f(x) < 0

    def mass(u):
        z = spread * ndtri(u)
        weights = np.prod(spread * np.exp((z**2 / spread**2 - z**2) / 2), axis=1)
        x = from_scores(inputs, np.insert(z, axis, 0, axis=1))
        failing = np.column_stack([fails(x, value) for value in line])
        rows, cells = np.nonzero(np.diff(failing))
        low, high, leaves, crossed = line[cells], line[cells + 1], failing[rows, cells], x[rows]
        for _ in range(24):
            is_before = fails(crossed, middle := (low + high) / 2) == leaves
            low, high = np.where(is_before, middle, low), np.where(is_before, high, middle)
        changes = np.where(leaves, -1, 1) * inputs[axis].sf((low + high) / 2)
        return weights * (failing[:, 0] + np.bincount(rows, changes, len(x)))

    return by_sobol(mass, d - 1, power or (12 if d == 2 else 17))


# The input to go along, where it is not the last. The others are in closed form, or say how they were found.
AXES = {"RP14": 2, "RP38": 2, "RP77": 1, "RP91": 0, "RP25": 0, "oscillator": 4}
NOT_BY_LINES = ("RP54", "RP63", "RP107", "RP110")


def main(names):
    failures = failure_problems.IN_VIEW | failure_problems.SET_ASIDE
    problems = mean_problems.IN_VIEW | mean_problems.set_aside() | failures
    methods = MEANS | {
        name: partial(along_lines, axis=AXES.get(name, len(problem.inputs) - 1))
        for name, problem in failures.items()
        if name not in NOT_BY_LINES
    }
    rows = []
    for name in names or methods:
        (value, error), stated = methods[name](problems[name]), problems[name].exact
        rows.append((name, f"{value:.10g}", f"{abs(error / value):.0e}", f"{stated / value - 1:.0e}"))
    print_table(("problem", "worked out", "its relative error", "that of the stated reference"), rows)


if __name__ == "__main__":
    main(sys.argv[1:])
