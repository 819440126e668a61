"""Kinds of model that are drawn at random, and their answers by brute force with SciPy's points.

The constants of `analyze` were set on TUNING. HELD_OUT was written first, and is for reporting only.
"""

import warnings
from typing import NamedTuple

import numpy as np
from scipy import stats

import workbench as wb

KINDS = ("mean", "sd", "quantile", "probability", "first order", "total")


class Drawn(NamedTuple):
    f: object
    """Of an (n, d) array of physical inputs."""
    inputs: list
    noise: float = 0.0
    """The standard deviation of normal noise that is added to each run."""


def _mixed_inputs(rng, d):
    kinds = [stats.uniform(0.5, 1), stats.norm(1, 0.2), stats.lognorm(0.3), stats.gamma(9, scale=1 / 9)]
    return [kinds[k] for k in rng.integers(len(kinds), size=d)]


def _cube(d):
    return [stats.uniform()] * d


def _weights(rng, d):
    return rng.choice([-1, 1], d) * rng.uniform(0.5, 1, d) * rng.uniform(0.5, 1) ** np.arange(d)


def smooth_ratio(rng):
    w, v = _weights(rng, d := rng.integers(3, 9)), _weights(rng, d)
    return Drawn(lambda x: np.exp(x @ w / 2) / (1 + (x @ v) ** 2), _mixed_inputs(rng, d))


def waves(rng):
    w, phase = _weights(rng, d := rng.integers(2, 8)) * rng.uniform(2, 9), rng.uniform(0, 6)
    return Drawn(lambda x: np.cos(x @ w + phase) + x[:, 0], _cube(d))


def slanted_jump(rng):
    w, v = _weights(rng, d := rng.integers(2, 7)), _weights(rng, d)
    edge, height = rng.uniform(-1.7, 1.7) * np.linalg.norm(w) / 12**0.5, rng.uniform(0.2, 2)
    return Drawn(lambda x: x @ v + height * ((x - 0.5) @ w > edge), _cube(d))


def payoff(rng):
    w = _weights(rng, d := rng.integers(2, 9))
    strike = rng.uniform(-1, 1.3)
    return Drawn(lambda x: np.maximum(np.exp(0.3 * (x @ w / np.linalg.norm(w) - strike)) - 1, 0), [stats.norm()] * d)


def noisy_bowl(rng):
    w = _weights(rng, d := rng.integers(2, 7))
    return Drawn(lambda x: x @ w + x[:, 0] ** 2, _cube(d), noise=rng.choice([0.02, 0.1, 0.5]))


def lognormal_sum(rng):
    w, sigma = np.abs(_weights(rng, d := rng.integers(2, 7))), rng.uniform(0.5, 1.2)
    return Drawn(lambda x: x @ w + x[:, 0] * np.sqrt(x[:, 1]) / 4, [stats.lognorm(sigma)] * d)


def peak(rng):
    centre, sharpness = rng.uniform(0.2, 0.8, d := rng.integers(2, 6)), rng.uniform(3, 20)
    return Drawn(lambda x: 1 / (1 + sharpness * np.square(x - centre).sum(axis=1)) ** 2, _cube(d))


def many_inputs(rng):
    w = _weights(rng, d := 20) + rng.normal(0, 0.1, d)
    return Drawn(lambda x: x @ w + np.tanh(3 * (x[:, 0] - 1) * x[:, 5]), _mixed_inputs(rng, d))


def steep_corner(rng):
    w = np.abs(_weights(rng, d := rng.integers(2, 5)))
    gap, power = 10 ** rng.uniform(-1.7, -0.7), rng.choice([0.5, 1, 2])
    return Drawn(lambda x: (1 + x[:, 0]) / (gap + x @ w / w.sum()) ** power, _cube(d))


def power_law(rng):
    a, b = 2 * _weights(rng, d := rng.integers(3, 9)), _weights(rng, d)
    inputs = [stats.lognorm(rng.uniform(0.05, 0.2)) if j % 2 else stats.uniform(0.7, 0.6) for j in range(d)]
    return Drawn(lambda x: np.prod(x**a, axis=1) + np.hypot(1, x @ b), inputs)


def weakest_link(rng):
    slopes = rng.normal(0, 1, (d := rng.integers(2, 7), 3))
    return Drawn(lambda x: np.abs(2 + (x - 1) @ slopes * 3).min(axis=1), _mixed_inputs(rng, d))


def switch(rng):
    w, level = _weights(rng, d := rng.integers(2, 7)), rng.uniform(0.3, 0.9)
    return Drawn(lambda x: np.exp(x @ w) * np.where(np.hypot(x[:, 0], x[:, 1]) > 1.2 * level, 1.6, 1), _cube(d))


def counted_parts(rng):
    w, rate = _weights(rng, 3), rng.uniform(1, 6)
    inputs = [stats.poisson(rate), stats.bernoulli(rng.uniform(0.05, 0.5)), *_mixed_inputs(rng, 3)]
    return Drawn(lambda x: np.sqrt(1 + x[:, 0]) * (2 + x[:, 2:] @ w) + np.floor(3 * x[:, 2]) * x[:, 1], inputs)


def noisy_decay(rng):
    w = np.abs(_weights(rng, d := rng.integers(2, 7)))
    return Drawn(lambda x: np.exp(-np.abs((x - 1) @ w)), _mixed_inputs(rng, d), noise=rng.choice([0.01, 0.05, 0.2]))


def heavy_losses(rng):
    w = _weights(rng, d := rng.integers(2, 5))
    tail = stats.pareto(rng.uniform(3, 6)) if rng.random() < 0.5 else stats.t(rng.uniform(3.5, 7))
    return Drawn(lambda x: x[:, 0] * (2 + np.sin(x[:, 1:] @ w)), [tail, *_mixed_inputs(rng, d)])


TUNING = (smooth_ratio, waves, slanted_jump, payoff, noisy_bowl, lognormal_sum, peak, many_inputs, steep_corner)
HELD_OUT = (power_law, weakest_link, switch, counted_parts, noisy_decay, heavy_losses)


def _draws(inputs, power):
    u = stats.qmc.Sobol(len(inputs), seed=0).random_base2(power) + 2.0**-31
    return np.column_stack([each.ppf(column) for each, column in zip(inputs, u.T, strict=True)])


def brute_force(drawn, power=18):
    """The mean, the sd, a fine grid of quantiles, and Saltelli's and Jansen's indices. Noise is in every total."""
    f, inputs, noise = drawn
    d, x = len(inputs), _draws([*inputs, stats.norm()], power)
    y = np.sort(f(x[:, :d]) + noise * x[:, d])
    a, b = np.split(_draws(inputs * 2, power - 2), 2, axis=1)
    changes = np.array([f(np.where(np.arange(d) == j, b, a)) for j in range(d)]) - f(a)
    first, total = changes @ (f(b) - y.mean()) / len(a), np.mean(changes**2, axis=1) / 2 + noise**2
    return {"mean": y.mean(), "sd": y.std(), "sorted": y, "first order": first / y.var(), "total": total / y.var()}


def as_model(f, inputs, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)

    def by_name(**values):
        y = f(np.column_stack(list(values.values())).astype(float))
        return y + noise * rng.standard_normal(len(y))

    return wb.Model(by_name, {f"x{j + 1}": each for j, each in enumerate(inputs)})


def judged(analysis, truth):
    """By kind of answer: its errors, its half-widths, and whether a warning covers it."""
    y, doubts = truth["sorted"], " ".join(analysis.notes)
    found = {"mean": (analysis.mean, truth["mean"], "the mean" in doubts)}
    found["sd"] = analysis.sd, truth["sd"], "the sd" in doubts
    found["first order"] = analysis.indices.first_order, truth["first order"], "the indices" in doubts
    found["total"] = analysis.indices.total, truth["total"], "the indices" in doubts
    rows = [(kind, estimate.value - true, estimate.error, warned) for kind, (estimate, true, warned) in found.items()]
    for level in (0.05, 0.5, 0.9, 0.95):
        threshold = y[int(level * len(y))]
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            value, error = analysis.quantile(level)
            rows.append(("quantile", value - threshold, error, bool(caught)))
            value, error = analysis.probability(above=threshold)
            rows.append(("probability", value - np.mean(y > threshold), error, len(caught) > rows[-1][3]))
    return [(kind, *each) for kind, *numbers in rows for each in np.broadcast(*numbers)]


def trial(family, draw, budgets, seeds=1):
    """For one drawn model: a row (budget, kind, error, half-width, warned) for each answer."""
    drawn = family(np.random.default_rng(draw))
    truth, rows = brute_force(drawn), []
    for budget in budgets:
        for seed in range(draw * seeds, (draw + 1) * seeds):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", wb.WorkbenchWarning)
                analysis = wb.analyze(as_model(*drawn, seed=seed), budget=budget, seed=seed)
            rows += [(budget, *row) for row in judged(analysis, truth)]
    return rows


def shares(rows, kind):
    """Of the answers of this kind: the share that missed in silence, and the share that warned."""
    error, half_width, warned = np.array([row[2:] for row in rows if row[1] == kind], float).T
    return np.mean((np.abs(error) > half_width + 1e-12) & (warned == 0)), warned.mean()
