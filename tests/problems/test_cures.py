"""Each cure that a message advises is carried out, and gives the right answer.

A case is the words of the advice, a call that draws it, and each way of following it, with the value to expect.
"""

import math
import re
import threading
import warnings
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from scipy import special, stats

import workbench as wb

INF, OWEN = np.inf, wb.Sobol(randomize="owen")


def mean(f, n=1024, **options):
    return wb.integrate(f, n, **{"seed": 1} | options)


def product(x):
    return x.prod(axis=1)


def square(x):
    return x[:, 0] ** 2


def normal_square(x):
    return special.ndtri(x[:, 0]) ** 2


def weighted(importance=lambda x: 2 * x[:, 0], ceiling=2, f=square, **options):
    return wb.Integral(f, 1, importance=importance, ceiling=ceiling, **options)


def rejected(estimator=None, n=1024, points=None, **options):
    return mean(weighted(**options), n, estimator=estimator or wb.Rejection(), points=points)


def mapped(maps, **options):
    return mean(square, dimension=1, estimator=wb.RegionMapping(maps, **options))


def swap(x):
    return (1 - x) / (1 + x)


def top_half(x):
    return 2.0 * (x[:, 0] > 0.5)


def locked(x, lock=threading.Lock()):  # noqa: B008
    with lock:
        return square(x)


def on_processes(f):
    with ProcessPoolExecutor(1) as pool:
        return mean(f, dimension=1, executor=pool)


def heat(initial):
    return mean(wb.FeynmanKac(initial, x=0.0, steps=1))


def studied(problem, points, sizes, estimator=None):
    return wb.convergence(problem, {"a": (points, estimator)}, sizes, 50, seed=1).table["mean"].iloc[-1]


# fmt: off
CASES = {
    "give dimension=": (lambda: mean(square), 1 / 3, lambda: mean(square, dimension=1)),
    "give the limits by name": (
        lambda: wb.integrate(np.sin, 0, np.pi), 2,
        lambda: wb.integrate(np.sin, ranges=[(0, np.pi)], rel_tol=1e-6, seed=1)),
    r"wb.formula\(text\)": (lambda: mean("x1^2"), 1 / 3, lambda: mean(wb.formula("x1^2"))),
    r"x\[:, 0\].*vectorized=False": (
        lambda: mean(lambda x: max(x[0] + x[1] - 1, 0), dimension=2), 1 / 6,
        lambda: mean(lambda x: max(x[0] + x[1] - 1, 0), dimension=2, vectorized=False),
        lambda: mean(lambda x: np.maximum(x[:, 0] + x[:, 1] - 1, 0), dimension=2)),
    "axis=1": (lambda: mean(np.prod, dimension=2), 1 / 4, lambda: mean(lambda x: np.prod(x, axis=1), dimension=2)),
    r"np.stack\(\[…\], axis=1\)": (
        lambda: mean(lambda x: [x[:, 0], square(x)], dimension=1), [1 / 2, 1 / 3],
        lambda: mean(lambda x: np.stack([x[:, 0], square(x)], axis=1), dimension=1)),
    r"lambda point: g\(\*point\)": (
        lambda: mean(lambda x, y: x * y, dimension=2, vectorized=False), 1 / 4,
        lambda: mean(lambda point: (lambda x, y: x * y)(*point), dimension=2, vectorized=False)),
    r"np.vectorize\(f, otypes=\[float\]\)": (
        lambda: heat(lambda x: max(x, 0)), (2 * math.pi) ** -0.5,
        lambda: heat(np.vectorize(lambda x: max(x, 0), otypes=[float]))),
    "pair a coordinate, as in nquad, give ranges=": (
        lambda: mean(product, dimension=3, bounds=[(0, 2)] * 3), 8, lambda: mean(product, ranges=[(0, 2)] * 3)),
    "reversed limits too": (lambda: mean(square, dimension=1, bounds=(3, 0)), -9, lambda: mean(square, ranges=(3, 0))),
    "infinite limits as ranges=.*measure=": (
        lambda: mean(lambda x: x * np.exp(-x), dimension=1, bounds=(0, INF)), 1,
        lambda: mean(lambda x: x * np.exp(-x), ranges=[(0, INF)]), lambda: mean(lambda x: x, measure=[stats.expon()])),
    "outermost range first": (
        lambda: mean(product, ranges=[(0, lambda x: x[:, 0]), (0, 1)]), 1 / 8,
        lambda: mean(product, ranges=[(0, 1), (0, lambda x: x[:, 0])])),
    "an infinite limit is np.inf": (
        lambda: mean(lambda x: np.exp(-x[:, 1]), ranges=[(0, 1), (0, lambda x: INF)]), 1,
        lambda: mean(lambda x: np.exp(-x[:, 1]), ranges=[(0, 1), (0, np.inf)])),
    "scipy.stats.uniform": (
        lambda: mean(product, dimension=2, bounds=(0, 2), measure=stats.expon()), 1,
        lambda: mean(product, measure=[stats.uniform(0, 2), stats.expon()])),
    "fixed belongs in args=": (
        lambda: mean(product, measure=[stats.expon(), stats.norm(2, 0)]), 2,
        lambda: mean(lambda x, a: a * x, measure=[stats.expon()], args=(2,))),
    "underflow.*log=True": (
        lambda: mean(lambda x: np.exp(-800 - x), dimension=1), -800.4587,
        lambda: mean(lambda x: -800 - x, dimension=1, log=True)),
    "if it overflows.*log=True": (
        lambda: mean(lambda x: np.exp(800 - x), dimension=1), 799.5413,
        lambda: mean(lambda x: 800 - x, dimension=1, log=True)),
    "sum .* overflows.*log=True": (
        lambda: mean(lambda x: np.exp(709 - x), dimension=1), 708.5413,
        lambda: mean(lambda x: 709 - x, dimension=1, log=True)),
    "volume.*log=True": (
        lambda: mean(square, dimension=400, bounds=(0, 0.1)), 400 * math.log(0.1) + math.log(0.01 / 3),
        lambda: mean(lambda x: np.log(square(x)), dimension=400, bounds=(0, 0.1), log=True)),
    "no logarithm; swap them": (
        lambda: mean(lambda x: x, ranges=(1, 0), log=True), math.log(math.e - 1),
        lambda: mean(lambda x: x, ranges=(0, 1), log=True)),
    r"log=True; Crude\(\) does": (
        lambda: rejected(log=True, f=lambda x: x), math.log(math.e - 1),
        lambda: rejected(wb.Crude(), log=True, f=lambda x: x)),
    "origin.*randomize='owen', or 'shift'.*start=1": (
        lambda: mean(normal_square, dimension=1, points=wb.Sobol()), 1,
        lambda: mean(normal_square, dimension=1, points=OWEN),
        lambda: mean(normal_square, dimension=1, points=wb.Lattice(randomize="shift")),
        lambda: mean(normal_square, 2**14, dimension=1, points=wb.Sobol(), start=1)),
    "round coordinates.*start=": (
        lambda: mean(lambda x: np.log(abs(x - 0.5)), dimension=1, points=wb.Sobol()), -1 - math.log(2),
        lambda: mean(lambda x: np.log(abs(x - 0.5)), dimension=1, points=OWEN),
        lambda: mean(lambda x: np.log(abs(x - 0.5)), 2**13, dimension=1, points=wb.Sobol(), start=2)),
    "use n = 1024": (lambda: mean(square, 1000, dimension=1), 1 / 3, lambda: mean(square, 1024, dimension=1)),
    "every value was 0.*raise n": (
        lambda: mean(lambda x: 1e4 * (x < 1e-4), 4, dimension=1), 1,
        lambda: mean(lambda x: 1e4 * (x < 1e-4), 2**20, dimension=1)),
    "raise replicates=": (
        lambda: mean(square, dimension=1, replicates=1), 1 / 3, lambda: mean(square, dimension=1, replicates=2)),
    "set randomize=, or give n=": (
        lambda: mean(square, None, dimension=1, abs_tol=1e-4, points=wb.Halton()), 1 / 3,
        lambda: mean(square, None, dimension=1, abs_tol=1e-4, points=wb.Halton(randomize="permutation")),
        lambda: mean(square, dimension=1, points=wb.Halton())),
    "fixed centres are biased; set randomize=": (
        lambda: mean(square, dimension=1, points=wb.ShakenSobol()), 1 / 3,
        lambda: mean(square, dimension=1, points=wb.ShakenSobol(randomize="owen"))),
    "fixed size; give n=, or use a sequence": (
        lambda: mean(square, None, dimension=1, abs_tol=1e-4, points=wb.LatinHypercube()), 1 / 3,
        lambda: mean(square, dimension=1, points=wb.LatinHypercube()),
        lambda: mean(square, None, dimension=1, abs_tol=1e-4, points=OWEN)),
    "add abs_tol": (
        lambda: mean(lambda x: x - 0.5, None, dimension=1, rel_tol=0.1, max_evaluations=2**15), 0,
        lambda: mean(lambda x: x - 0.5, None, dimension=1, rel_tol=0.1, abs_tol=1e-4)),
    "need at least 32": (
        lambda: mean(lambda x: x / 100, None, dimension=1, abs_tol=1, max_evaluations=5), 0.005,
        lambda: mean(lambda x: x / 100, None, dimension=1, abs_tol=1, max_evaluations=32)),
    "seed has no effect.*Sobol.*such as 'owen'": (
        lambda: wb.Sobol(2, seed=1), 1 / 4, lambda: product(wb.Sobol(2, randomize="owen", seed=1).points(1024)).mean()),
    "does not apply to Sobol; it takes .*'linear'": (
        lambda: wb.Sobol(2, randomize=True), 1 / 4,
        lambda: mean(product, dimension=2, points=wb.Sobol(randomize="linear"))),
    "does not apply to Lattice; it takes 'none', 'shift'": (
        lambda: wb.Lattice(2, randomize=True), 1 / 4,
        lambda: mean(product, dimension=2, points=wb.Lattice(randomize="shift"))),
    r"Halton\(2\) extends them": (lambda: wb.VanDerCorput(2), 1 / 4, lambda: product(wb.Halton(2).points(4096)).mean()),
    r"Sobol\(\) reaches": (
        lambda: wb.Lattice(10_000), 1 / 2, lambda: wb.Sobol(10_000).points(512).mean()),
    "fresh randomizations.*set randomize=": (
        lambda: stats.Normal().sample(4, rng=wb.Sobol(1).scipy_engine()), 0,
        lambda: stats.Normal().sample(2**13, rng=wb.Sobol(1, randomize="owen", seed=1).scipy_engine()).mean()),
    "kind='first' with a smaller k, or kind='center'": (
        lambda: mean(square, dimension=20, estimator=wb.Antithetic(kind="full")), 1 / 3,
        lambda: mean(square, dimension=20, estimator=wb.Antithetic(kind="first", k=2)),
        lambda: mean(square, dimension=20, estimator=wb.Antithetic(kind="center"))),
    r"over a box; Crude\(\) and Antithetic\(\)": (
        lambda: mean(square, measure=[stats.norm()], estimator=wb.FixedNodeRule()), 1,
        lambda: mean(square, measure=[stats.norm()], estimator=wb.Crude()),
        lambda: mean(square, measure=[stats.norm()], estimator=wb.Antithetic())),
    r"Crude\(\) takes reversed limits": (
        lambda: rejected(ranges=(1, 0)), -1 / 3, lambda: rejected(wb.Crude(), ranges=(1, 0))),
    r"importance=, ceiling=\), or use Crude": (
        lambda: rejected(importance=None), 1 / 3, rejected, lambda: rejected(wb.Crude(), importance=None)),
    r"WeightedUniform\(\) does not": (
        lambda: rejected(ceiling=None), 1 / 3, lambda: rejected(wb.WeightedUniform(), ceiling=None)),
    "raise ceiling=": (lambda: rejected(ceiling=1.5), 1 / 3, lambda: rejected(ceiling=2.5)),
    "lower it to the density's maximum": (lambda: rejected(ceiling=1e6), 1 / 3, lambda: rejected(ceiling=2)),
    "integrates to 1.718282; divide it and its ceiling": (
        lambda: rejected(importance=np.exp, ceiling=math.e), 1 / 3,
        lambda: rejected(importance=lambda x: np.exp(x) / 1.718282, ceiling=math.e / 1.718282)),
    "density is 0; use form='repaired'": (
        lambda: rejected(wb.SmoothedRejection(form="printed"), importance=top_half, f=top_half), 1,
        lambda: rejected(wb.SmoothedRejection(form="repaired"), importance=top_half, f=top_half)),
    "raise n, or lower the ceiling": (
        lambda: rejected(n=2, points=wb.LatinHypercube(), ceiling=5000), 1 / 3,
        lambda: rejected(n=2**12, points=wb.LatinHypercube(), ceiling=2)),
    "points that fill the cube": (
        lambda: rejected(importance=top_half, f=top_half, points=wb.Lattice(vector=[2**20, 1], size=2**20)), 1,
        lambda: rejected(importance=top_half, f=top_half, points=OWEN)),
    "give each map's determinant": (
        lambda: mapped([swap]), 1 / 3, lambda: mapped([swap], jacobians=[lambda x: 2 / (1 + x) ** 2])),
    "each element of the group once": (lambda: mapped([lambda x: 1 - x] * 2), 1 / 3, lambda: mapped([lambda x: 1 - x])),
    "integrate to 1; or leave it out": (
        lambda: mapped([lambda x: 1 - x], free_node=np.sqrt), 1 / 3, lambda: mapped([lambda x: 1 - x])),
    "use threads: concurrent=True": (
        lambda: on_processes(lambda x, lock=threading.Lock(): square(x)), 1 / 3,  # noqa: B008
        lambda: mean(locked, dimension=1, concurrent=True)),
    r"finite ranges, or a measure= such as scipy.stats.expon\(\)": (
        lambda: wb.sobol_indices(lambda x: x @ [1, 3], ranges=[(0, INF)] * 2), [0.1, 0.9],
        lambda: wb.sobol_indices(lambda x: x @ [1, 3], ranges=[(0, 9)] * 2, seed=1).total,
        lambda: wb.sobol_indices(lambda x: x @ [1, 3], 2**13, measure=[stats.expon()] * 2, seed=1).total),
    "gather them in groups=": (
        lambda: wb.sobol_indices(square, dimension=200, second_order=True), [1, 0],
        lambda: wb.sobol_indices(square, dimension=200, groups=[[0], range(1, 200)], second_order=True, seed=1).total),
    "narrow the ranges to the peak": (
        lambda: wb.sobol_indices(lambda x: -1e8 * ((x - 0.3) ** 2).sum(axis=1), dimension=2, log=True, seed=1), 0,
        lambda: np.diff(wb.sobol_indices(
            lambda x: -1e8 * ((x - 0.3) ** 2).sum(axis=1), 2**13, ranges=[(0.2999, 0.3001)] * 2, log=True, seed=1
        ).total.value)),
    "accepted none; begin at a greater size": (
        lambda: studied(weighted(), wb.LatinHypercube(), [1], wb.Rejection()), 1 / 3,
        lambda: studied(weighted(), wb.LatinHypercube(), [256], wb.Rejection())),
    "no logarithm; begin at a greater size": (
        lambda: studied(wb.Integral(lambda x: np.log(top_half(x)), 1, log=True), OWEN, [1]), 0,
        lambda: studied(wb.Integral(lambda x: np.log(top_half(x)), 1, log=True), OWEN, [256])),
    "star_discrepancy_bounds": (
        lambda: wb.discrepancy(np.diag(np.full(90, 0.5))[:, :30] + wb.Halton(30).points(90) / 1e6), 1,
        lambda: wb.star_discrepancy_bounds(np.diag(np.full(90, 0.5))[:, :30] + wb.Halton(30).points(90) / 1e6).lower),
    r"give bounds=\(lower, upper\)": (
        lambda: wb.discrepancy([[9, 9]]), 0.9, lambda: wb.discrepancy([[9, 9]], bounds=(0, 10))),
    r"pass its points\(n\)": (
        lambda: wb.t_value(wb.Sobol(1, randomize="shift", seed=1), m=4), 0,
        lambda: wb.t_value(wb.Sobol(1, randomize="shift", seed=1).points(16))),
    "give m=": (lambda: wb.t_value(wb.Sobol(2)), 0, lambda: wb.t_value(wb.Sobol(2), m=8)),
}
# fmt: on


def messages_of(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            said = list(getattr(call(), "notes", ()))
        except (ValueError, TypeError, IndexError) as error:
            said = [str(error)]
    return [*said, *(str(each.message) for each in caught)]


@pytest.mark.parametrize("advice", CASES)
def test_the_cure_gives_the_right_answer(advice):
    faulty, right, *cures = CASES[advice]
    assert re.search(advice, " ".join(messages_of(faulty)))
    for cure in cures:
        assert not re.search(advice, " ".join(messages_of(cure)))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wb.WorkbenchWarning)
            found = cure()
        assert np.abs(getattr(found, "value", found) - np.array(right)).max() < 3e-3 * min(
            max(np.max(np.abs(right)), 1), 10
        )
