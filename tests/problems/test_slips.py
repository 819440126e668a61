"""Calls as users of other libraries write them. Each works, or its message names its own cause."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import workbench as wb

TABLE = np.array([3.0, 5.0, 10.0])
LOWER, UPPER = [0, 2, 1], [1, 5, 3]
LIMITS = pd.DataFrame({"name": list("abc"), "upper": UPPER, "lower": LOWER})


def product(x):
    return x.prod(axis=1)


def value_of(f, **options):
    return wb.integrate(f, 256, seed=1, **options).value


@pytest.mark.parametrize("args", [[2, 3], np.array([2, 3])])
@pytest.mark.parametrize("f", [lambda x, a, b: a * x + b, lambda x, pair: pair[0] * x + pair[1]])
def test_a_list_of_arguments_goes_as_the_function_takes_it(f, args):
    assert value_of(f, dimension=1, args=args) == pytest.approx(4, rel=1e-3)


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_constant_gives_the_volume(dimension):
    simplex = [(0, 1), *[(0, lambda x: 1 - x.sum(axis=1))] * (dimension - 1)]
    assert value_of(lambda x: 1.0, ranges=simplex) == pytest.approx(1 / math.factorial(dimension), rel=1e-3)


def forgiving(x):
    try:
        return math.log(x[0] - 0.9)
    except (TypeError, ValueError):
        return 0.0


@pytest.mark.parametrize(
    "f", [forgiving, lambda x: float(np.sum(x**2) < 0.01), lambda x: np.all(x), lambda x: np.max(x > 2)]
)
def test_a_forgotten_axis_is_no_constant(f):
    with pytest.raises(wb.IntegrandError, match="axis=1"):
        value_of(f, dimension=3)


def picky(x):
    if (x > 0.99).any():
        raise ValueError("the solver diverged")
    return x.sum(axis=-1)


@pytest.mark.parametrize(
    ("f", "options", "cause"),
    [
        (lambda x: TABLE[x[:, 0]], {"measure": [stats.randint(0, 3)]}, r"astype\(int\)"),
        (lambda x: TABLE.take(x[:, 0]), {"measure": [stats.randint(0, 3)]}, r"astype\(int\)"),
        (lambda x: [3, 5, 10][x[0]], {"measure": [stats.randint(0, 3)], "vectorized": False}, r"int\(x\[0\]\)"),
        (lambda x: x[:, 2], {"dimension": 2}, "count from 0"),
        (lambda x, a, b: x, {"dimension": 1, "args": [1, 2, 3]}, r"parameters \(x, a, b\)"),
        (lambda x, y: x * y, {"dimension": 2, "vectorized": False}, r"g\(\*point\)"),
        (product, {"ranges": [(0, 1), (0, 1), (0, lambda x, y: x + y)]}, r"limit of coordinate 3 .* \(x, y\)"),
        (picky, {"dimension": 2}, "diverged.*line .* of test_slips.py"),
        (picky, {"dimension": 1, "vectorized": False}, "diverged.*function's own"),
        (lambda x: x[:, 0] + float("one"), {"dimension": 2}, "function's own"),
        (lambda x: x[:, 0] + (np.ones(4) + np.ones(5)).sum(), {"dimension": 1}, "function's own"),
    ],
)
def test_vectorizing_is_not_blamed_for_other_faults(f, options, cause):
    with pytest.raises(wb.IntegrandError, match=cause) as caught:
        value_of(f, **options)
    assert "vectorized" not in str(caught.value)


@pytest.mark.parametrize(
    ("f", "options"),
    [
        (math.sin, {"dimension": 1}),
        (lambda x: x[0] * x[1] * x[2], {"dimension": 3}),
        (lambda x: x[:, 0] if x[:, 1] < 0.5 else x[:, 1], {"dimension": 2}),
        (product, {"ranges": [(0, 1), (0, lambda x: math.sqrt(1 - x**2))]}),
    ],
)
def test_vectorizing_is_blamed_where_it_is_the_cause(f, options):
    with pytest.raises(wb.IntegrandError, match="give vectorized=False"):
        value_of(f, **options)


@pytest.mark.parametrize(
    "limits",
    [
        lambda: {"ranges": zip(LOWER, UPPER, strict=True)},
        lambda: {"ranges": ((np.array(a), np.array(float(b))) for a, b in zip(LOWER, UPPER, strict=True))},
        lambda: {"ranges": dict(enumerate(zip(LOWER, UPPER, strict=True))).values()},
        lambda: {"ranges": LIMITS},
        lambda: {"ranges": pd.DataFrame([LOWER, UPPER])},
        lambda: {"bounds": LIMITS},
        lambda: {"bounds": pd.DataFrame([UPPER, LOWER]).agg(["min", "max"])},
        lambda: {"bounds": (LIMITS.lower, LIMITS.upper)},
        lambda: {"bounds": (iter(side) for side in (LOWER, UPPER))},
    ],
)
def test_limits_in_any_container(limits):
    assert value_of(product, **limits()) == value_of(product, bounds=(LOWER, UPPER))


def test_a_square_table_must_say_which_way_it_lies():
    assert value_of(product, ranges=LIMITS[:2]) == value_of(product, bounds=LIMITS[:2]) == pytest.approx(5.25, rel=1e-3)
    with pytest.raises(ValueError, match="'lower' and 'upper'"):
        value_of(product, ranges=pd.DataFrame({"a": [0, 1], "b": [2, 5]}))


@pytest.mark.parametrize("source", [np.random.default_rng, np.random.RandomState, np.random.SeedSequence])
@pytest.mark.parametrize(
    "make",
    [
        lambda seed: wb.Sobol(2, randomize="owen", seed=seed),
        lambda seed: wb.integrate(product, 16, dimension=2, seed=seed),
        lambda seed: wb.sobol_indices(product, 64, dimension=2, seed=seed),
        lambda seed: wb.convergence(product, {"random": wb.PseudoRandom()}, [8, 16], 4, seed, dimension=2),
    ],
)
def test_a_seed_is_drawn_from_a_generator(make, source):
    first = make(source(1))
    assert type(first.seed) is int and first.seed == make(source(1)).seed != make(source(2)).seed
    assert repr(make(first.seed)) == repr(first)


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [("epsabs", "abs_tol="), ("rtol", "rel_tol="), ("tol", "abs_tol= or rel_tol="), ("replicate", "replicates=")],
)
def test_other_names_point_to_ours(theirs, ours):
    with pytest.raises(TypeError, match=f"give {ours} instead"):
        wb.integrate(product, dimension=1, **{theirs: 1})


@pytest.mark.parametrize("call", [wb.Sobol, wb.integrate, wb.sobol_indices])
def test_rng_points_to_seed(call):
    with pytest.raises(TypeError, match="give seed= instead"):
        call(2, rng=1)


@pytest.mark.parametrize("limits", [(0, np.pi), ([0, np.pi],)])
def test_limits_by_position_point_to_ranges(limits):
    with pytest.raises(TypeError, match="ranges="):
        wb.integrate(np.sin, *limits)
