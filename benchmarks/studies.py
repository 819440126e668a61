"""The papers' two studies beside the same in vectorized NumPy and SciPy."""

import numpy as np
from scipy import special
from scipy.stats import qmc

import workbench as wb
from benchmarks.timing import Races

RUNS, GREATEST = 75, 2**14
HALTON = {"Halton": wb.Halton()}


def initial(x):
    return 1 / (x * x + 1)


def potential(x, t):
    bump = initial(x)
    return 1 / (t + 1) + bump * (4 * bump - 3)


def hill(x):
    return np.exp(1 - np.square(np.sin(np.pi / 2 * x[:, :3])).sum(axis=1))


def tilt(x):
    return np.arcsin(np.sin(1) + x.sum(axis=1) / 200)


def halton(dimension):
    return qmc.Halton(dimension, scramble=False).fast_forward(1)


def feynman_kac_in_numpy(problem, sizes):
    """One pass over the sequence in blocks that stay in cache; every size is cut from the same values."""
    engine, times = halton(32), np.linspace(0, problem.t, 33)
    matrix, values = wb.brownian_paths(np.eye(32), "bridge", problem.t).T, []
    for _ in range(RUNS):
        for normals in np.split(special.ndtri(engine.random(GREATEST, workers=-1)), 8):
            exponent = np.repeat(potential(problem.x, problem.t)[:, None] / 2, len(normals), axis=1)
            for time, offsets in zip(times[1:], matrix @ normals.T, strict=True):
                x = problem.x[:, None] + offsets
                exponent += (rate := potential(x, problem.t - time))
            values.append(initial(x) * np.exp((exponent - rate / 2) * times[1]))
    values = np.hstack(values)
    means = (values[:, : RUNS * n].reshape(8, RUNS, n).mean(axis=2).T for n in sizes)
    return [np.sqrt(np.square(each - problem.exact).mean()) for each in means]


def rejection_in_numpy(problem, sizes):
    """The five methods share one pass of points, of the density and of the integrand."""

    def ramp(gap):
        return np.clip(gap / 0.2 + 0.5, 0, 1)

    def spline(gap):
        gap = np.clip(gap / 0.1, -1.5, 1.5)
        return 0.5 + gap / 2 - np.copysign(np.maximum(np.abs(gap) - 0.5, 0) ** 2 / 4, gap)

    engine, columns, eta = halton(8), [], np.e / problem.ceiling
    for _ in range(int(1.002 * RUNS * problem.ceiling) + 1):
        u = engine.random(GREATEST, workers=-1)
        q, y = hill(u) / np.e, u[:, 7]
        smoothed = (step(q - y) - step(-q - y) + step(q + y - 2) for step in (ramp, spline))
        columns.append([q * problem.ceiling, eta * tilt(u[:, :7]), y < q, *smoothed])
    p, ratio, *weights = map(np.concatenate, zip(*columns, strict=True))
    f, estimates = (p * ratio)[: RUNS * GREATEST], []
    for denominator in (np.ones_like(f), p):
        estimates += [
            np.divide(*(each[: RUNS * n].reshape(RUNS, n).sum(axis=1) for each in (f, denominator))) for n in sizes
        ]
    for w in weights:
        mass, total = np.cumsum(w, dtype=float), np.cumsum(w * (ratio - problem.exact))
        ends = (np.searchsorted(mass, n * np.arange(1, RUNS + 1)) for n in sizes)
        estimates += [problem.exact + np.diff(total[end], prepend=0) / np.diff(mass[end], prepend=0) for end in ends]
    return [np.sqrt(np.square(each - problem.exact).mean()) for each in estimates]


def race_study(races, name, problems, methods, sizes, in_numpy):
    rival = {"NumPy": lambda: in_numpy(problems[0], sizes)}
    kinds = {"NumPy functions": None, "the catalogue's compiled ones": 5}
    for problem, (kind, goal) in zip(problems[::-1], kinds.items(), strict=True):

        def ours(problem=problem):
            return wb.convergence(problem, methods, sizes, RUNS, start=1).table.rmse

        np.testing.assert_allclose(ours(), rival["NumPy"](), rtol=1e-3)
        races.run(f"{name}, {kind}", ours, rival, goal)


def main():
    wb.compile_kernels()
    races = Races()
    paths = wb.catalogue["feynman-kac"]
    problems = paths, paths.replace(initial=initial, potential=potential)
    race_study(races, "Feynman–Kac study", problems, HALTON, [2**k for k in range(5, 15)], feynman_kac_in_numpy)
    example = wb.catalogue["rejection-example"]
    own = example.replace(f=lambda x: hill(x) * tilt(x), importance=lambda x: hill(x) * (example.ceiling / np.e))
    family = wb.Crude(), wb.WeightedUniform(), wb.Rejection(), wb.SmoothedRejection(), wb.BSplineRejection()
    methods = {each.title: (wb.Halton(), each) for each in family}
    race_study(races, "rejection study", (example, own), methods, [2**k for k in range(6, 15)], rejection_in_numpy)
    races.print()


if __name__ == "__main__":
    main()
