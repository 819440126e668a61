import math
import pickle
from collections import namedtuple
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import holoviews as hv
import numpy as np
import pytest
from scipy import stats

import workbench as wb

INPUTS = {"load": (1, 3), "depth": (1, 2), "length": 4.0}
UNITS = {"load": "kN", "sag": "mm"}
MEANS = [4.0, 52 / 3]


def plank(load, depth, length):
    return {"sag": load * length / depth**2, "moment": load**2 * length}


def model(f=plank, **settings):
    return wb.Model(f, INPUTS, units=UNITS, **settings)


def draw(model, n, seed=1):
    return model.domain.from_unit(np.random.default_rng(seed).random((n, model.dimension)))


def assert_within(estimate, truth):
    value, error = estimate
    assert np.all(np.abs(value - np.asarray(truth)) <= 2 * error + 1e-12) and np.all(error < 0.03)


@pytest.mark.parametrize("vectorized", [True, False])
def test_outputs_keep_their_names_and_units(vectorized):
    result = wb.integrate(model(vectorized=vectorized), 128, seed=1)
    assert result.value == pytest.approx(MEANS, rel=1e-3) and list(result.to_frame().output) == ["sag", "moment"]
    assert str(result).startswith("sag = ") and " mm, moment = " in str(result) and "sag [mm]" in result._repr_html_()
    assert hv.render(result.plot(), "bokeh").yaxis[0].axis_label == "sag [mm]"
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("f", "outputs", "names"),
    [
        (lambda load, **_: load, None, ("y",)),
        (lambda load, depth, **_: (load, depth), None, ("y1", "y2")),
        (lambda load, depth, **_: np.column_stack([load, depth]), ["a", "b"], ("a", "b")),
        (lambda load, depth, **_: namedtuple("Both", "p q")(load, depth), None, ("p", "q")),
        (lambda load, depth, **_: {"p": depth, "q": load, "note": "done"}, ["q", "p"], ("q", "p")),
    ],
)
def test_forms_of_outputs(f, outputs, names):
    result = wb.integrate(model(f, outputs=outputs), 64, seed=1)
    assert result.names == names and np.ravel(result.value) == pytest.approx([2, 1.5][: len(names)], rel=1e-3)


@pytest.mark.parametrize("kind", ["threads", "processes", "dask"])
def test_names_come_back_from_any_executor(kind):
    if kind == "dask":
        on_loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        pool = pytest.importorskip("distributed").Client(processes=False, n_workers=1, **on_loopback)
    else:
        pool = ThreadPoolExecutor(2) if kind == "threads" else ProcessPoolExecutor(1, get_context("spawn"))

    def fresh():
        return model(correlation={("load", "depth"): 0.4}, concurrent=True)

    with pool:
        for call in (
            lambda **where: wb.integrate(wb.Mirrored(fresh()), rel_tol=1e-3, seed=1, **where),
            lambda **where: wb.sobol_indices(fresh(), 64, seed=1, **where),
            lambda **where: wb.convergence(fresh(), {"random": wb.PseudoRandom()}, [64], 4, 1, **where),
        ):
            found = call(executor=pool)
            assert found == call() and "sag" in str(found)


@pytest.mark.filterwarnings("ignore::workbench.errors.WorkbenchWarning")
@pytest.mark.parametrize(
    "estimator",
    [wb.Antithetic, wb.SixNodeRule, wb.FixedNodeRule, wb.Automatic, wb.AdaptiveMap, wb.FittedProposal,
     wb.RegressionControls, wb.RidgeControl, wb.Rotation],
)  # fmt: skip
def test_every_estimator_takes_a_model(estimator):
    result = wb.integrate(model(outputs="sag"), 512, estimator=estimator(), seed=1)
    assert result.names == ("sag",) and abs(result.value - 4) < 2 * result.half_width < 0.2


def test_a_rule_with_corners_refuses_an_unbounded_input():
    with pytest.raises(ValueError, match="bounded, independent inputs"):
        wb.integrate(wb.Model("a", {"a": stats.norm()}), 64, estimator=wb.FixedNodeRule())


@pytest.mark.parametrize(
    "transform",
    [
        wb.Mirrored,
        wb.Periodized,
        lambda inner: wb.Reweighted(inner, [stats.uniform(0.5, 3), stats.uniform(1, 1)]),
        lambda inner: wb.Controlled(inner, lambda load, **_: load, mean=2),
    ],
)
def test_transforms_keep_the_names(transform):
    result = wb.integrate(transform(model()), 512, seed=1)
    assert result.names == ("sag", "moment") and result.value == pytest.approx(MEANS, rel=5e-3)


def test_a_function_that_calls_a_model_has_no_names():
    inner = model()
    assert wb.integrate(lambda u: inner.evaluate(u)[:, 0], 64, dimension=2, seed=1).names is None


def test_resume_studies_and_races(tmp_path):
    with pytest.warns(wb.WorkbenchWarning):
        stopped = wb.integrate(model(), abs_tol=1e-5, max_evaluations=5000, seed=1)
    assert wb.resume(stopped, max_evaluations=2**24).names == stopped.names == ("sag", "moment")
    study = wb.convergence(model(outputs="sag"), {"random": wb.PseudoRandom()}, [64, 128], 4, 1)
    study.save(tmp_path / "study.json")
    assert study.problem == "The mean of sag" and wb.load_study(tmp_path / "study.json") == study
    assert hv.render(study.plot(), "bokeh").yaxis[0].axis_label.endswith("[mm]")
    ranking = wb.recommend(model(outputs="sag"), budget=2**15, seed=1)
    assert not ranking.failures and "error [mm]" in str(ranking) and pickle.loads(pickle.dumps(ranking)) == ranking


def test_indices_by_name():
    indices = wb.sobol_indices(model(), 256, seed=1)
    assert list(indices.table.input) == ["load", "depth"] and "of moment" in str(indices.outputs[1])
    assert hv.render(indices.plot(), "bokeh").xaxis[0].major_label_overrides == {1: "load", 2: "depth"}
    grouped = wb.sobol_indices(model(), 256, groups=[["depth", 0]], seed=1)
    assert grouped.groups == ((1, 0),) and list(grouped.table.group) == ["depth, load"]
    with pytest.raises(ValueError, match="did you mean 'depth'"):
        wb.sobol_indices(model(), groups=[["dept"]])
    with pytest.warns(wb.WorkbenchWarning, match="the output 'span' is constant"):
        wb.sobol_indices(model(lambda load, length, **_: {"sag": load, "span": length}), 64, seed=1)


def test_messages_use_the_names():
    broken = model(lambda load, **_: {"fine": load, "root": np.sqrt(2 - load)})
    with pytest.raises(wb.IntegrandError, match=r"'root' is nan at load=2\.\d+, depth=1\.\d+;.*wb\.analyze"):
        wb.integrate(broken, 64, seed=1)
    with pytest.raises(wb.IntegrandError, match="nan at load="):
        wb.sobol_indices(broken, seed=1)
    rare = wb.Model({"cost": "wear + 1e9 * flood"}, {"wear": (0, 1), "flood": {0: 1 - 1e-7, 1: 1e-7}})
    with pytest.warns(wb.WorkbenchWarning, match="the output 'cost' that matters, at a value of input 'flood'"):
        wb.integrate(rare, 64, seed=1)


@pytest.mark.parametrize("wrap", [lambda each: each, wb.Mirrored])
@pytest.mark.parametrize(
    "change",
    [
        {"inputs": {"limit": 4.6}},
        {"inputs": {"b": stats.norm(0, 1.01)}},
        {"inputs": {"c": {0: 0.9998, 1: 0.0002}}},
        {"inputs": {"kind": ["p", "r"]}},
        {"correlation": {("a", "b"): 0.31}},
        {"f": "a^2 + (b + c > limit + 0.01)"},
    ],
)
def test_a_checkpoint_refuses_a_model_that_differs_only_where_no_point_falls(tmp_path, wrap, change):
    inputs = {"a": (0, 1), "b": stats.norm(), "c": {0: 0.9999, 1: 0.0001}, "kind": ["p", "q"], "limit": 6.5}
    first = wb.Model("a^2 + (b + c > limit)", inputs, correlation={("a", "b"): 0.3})
    options = {"n": 64, "seed": 1, "checkpoint": tmp_path / "work.json", "points": wb.PseudoRandom()}
    assert wb.integrate(wrap(first), **options) == wb.integrate(wrap(first.replace()), **options)
    with pytest.raises(ValueError, match="another"):
        wb.integrate(wrap(first.replace(**change | {"inputs": inputs | change.get("inputs", {})})), **options)


@pytest.mark.parametrize("estimator", [wb.Crude, wb.Automatic])
def test_a_finished_checkpoint_has_the_names_and_the_latest_units(tmp_path, estimator):
    options = {"rel_tol": 1e-4, "seed": 1, "checkpoint": tmp_path / "work.json", "estimator": estimator()}
    first, again = (wb.integrate(each, **options) for each in (model(), model().replace(units={"sag": "in"})))
    assert np.array_equal(first.value, again.value) and again.labels == ["sag [in]", "moment"]


@pytest.mark.parametrize("normal", [stats.norm, lambda mu, sigma: stats.Normal(mu=mu, sigma=sigma)])
def test_a_correlated_linear_model_has_its_closed_forms(normal):
    sd, weights = np.array([1.0, 2.0, 0.5]), np.array([1.0, -1.0, 3.0])
    covariance = np.outer(sd, sd) * [[1, 0, 0.6], [0, 1, -0.3], [0.6, -0.3, 1]]
    inputs = {name: normal(1, each) for name, each in zip("abc", sd, strict=True)}
    linear = wb.Model("a - b + 3*c", inputs, correlation={("c", "a"): 0.6, ("b", "c"): -0.3})
    variance, indices = weights @ covariance @ weights, wb.sobol_indices(linear, 1024, seed=1)
    assert indices.variance.value == pytest.approx(variance, rel=5e-3)
    assert_within(indices.first_order, (covariance @ weights / sd) ** 2 / variance)
    assert_within(indices.total, weights**2 / np.diag(np.linalg.inv(covariance)) / variance)


def test_the_copula_has_the_density_and_the_moments_of_a_joint_lognormal():
    inputs = {"a": stats.lognorm(0.5), "free": (0, 2), "b": stats.lognorm(0.3)}
    product = wb.Model("a * b", inputs, correlation={("a", "b"): -0.7})
    x, logarithms = draw(product, 50), stats.multivariate_normal(cov=[[0.25, -0.105], [-0.105, 0.09]])
    expected = logarithms.logpdf(np.log(x[:, ::2])) - np.log(2 * x[:, 0] * x[:, 2])
    assert product.domain.log_pdf(x) == pytest.approx(expected)
    assert wb.integrate(product, rel_tol=1e-4, seed=1).value == pytest.approx(math.exp(0.065), rel=2e-4)


@pytest.mark.parametrize("tie", [0.5, 0.97])
@pytest.mark.parametrize("kept", [[True, True, False], [True, False, False], [False, True, True]])
def test_correlated_discrete_inputs_are_redrawn_as_plain_rejection_would(tie, kept):
    inputs = {"a": {0: 0.6, 1: 0.4}, "b": stats.binom(2, 0.4), "c": {0: 0.3, 1: 0.5, 5: 0.2}}
    tied = wb.Model("a + b + c", inputs, correlation={("a", "b"): tie, ("a", "c"): 0.7, ("b", "c"): 0.7})
    x, pool, kept = draw(tied, 8000), draw(tied, 100_000, seed=3), np.array(kept)
    spliced = tied.domain.splice(x, draw(tied, 8000, seed=2), kept)
    assert np.array_equal(spliced[:, kept], x[:, kept])
    for given in np.unique(x[:, kept], axis=0):
        found, slow = (each[(each[:, kept] == given).all(axis=1)][:, ~kept] for each in (spliced, pool))
        spread = slow.std(axis=0) * math.sqrt(1 / len(found) + 1 / len(slow))
        assert np.all(np.abs(found.mean(axis=0) - slow.mean(axis=0)) <= 4 * spread + 1 / len(found))


@pytest.mark.parametrize("vectorized", [True, False])
@pytest.mark.parametrize("count", [stats.binom(3, 0.5), range(4)])
def test_categories_and_counts_arrive_as_themselves(vectorized, count):
    def price(soil, piles):
        return np.where(np.equal(soil, "rock"), 10, 0) + np.array([0, 1, 2, 3])[piles]

    priced = wb.Model(price, {"soil": {"clay": 0.75, "rock": 0.25}, "piles": count}, vectorized=vectorized)
    assert wb.integrate(priced, 64, seed=1).value == pytest.approx(4.0)


@pytest.mark.parametrize("make", [str, wb.formula])
@pytest.mark.parametrize(
    ("text", "value"),
    [("E * I", 6), ("e * E", 2 * math.e), ("d + i", 12), ("gamma * gamma(d)", 264), ("x1 * x2 - x", 204),
     ("ρ² + I*x2", 580), ("max(E, I, d)", 5)],
)  # fmt: skip
def test_a_formula_takes_any_names(make, text, value):
    constants = {"E": 2, "I": 3, "d": 5, "i": 7, "gamma": 11, "x2": 17, "x1": 13, "x": 17, "ρ": 23}
    assert wb.Model(make(text), constants | {"u": (0, 1)}).evaluate([[0.5]]) == pytest.approx([value])


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"inputs": INPUTS | {"load": (3, 1)}}, "low below high"),
        ({"inputs": INPUTS | {"load": (1, 2, 3)}}, "its values a list"),
        ({"inputs": INPUTS | {"load": [1, 2, math.inf]}}, "finite numbers"),
        ({"inputs": INPUTS | {"load": {1: 0.5, 2: 0.6}}}, "add up to 1"),
        ({"inputs": INPUTS | {"load": stats.norm(0, -1)}}, "invalid parameters"),
        ({"inputs": INPUTS | {"load": stats.gamma}}, "needs its parameters"),
        ({"inputs": INPUTS | {"load": None}}, "SciPy distribution"),
        ({"inputs": INPUTS | {"length": math.nan}}, "finite"),
        ({"inputs": INPUTS | {"width": 1}}, "by name"),
        ({"inputs": dict.fromkeys(INPUTS, 1)}, "no input varies"),
        ({"inputs": [(1, 3)]}, "a dict by name"),
        ({"correlation": {("load", "dept"): 0.5}}, "did you mean 'depth'"),
        ({"correlation": {("load", "length"): 0.5}}, "constant"),
        ({"correlation": {("load", "depth"): 1}}, "strictly between"),
        ({"correlation": {("load", "depth"): 0.1, ("depth", "load"): 0.2}}, "twice"),
        ({"correlation": np.eye(2)}, "must be a dict"),
        ({"outputs": "load"}, "both an input and an output"),
        ({"f": "Load * 2"}, "did you mean load"),
        ({"f": "load", "outputs": ["a", "b"]}, "no formula named 'b'"),
        ({"f": "load", "units": {"laod": "N"}}, "did you mean 'load'"),
        ({"f": "load", "inputs": {"load": ["low", "high"]}}, "needs numbers"),
        ({"f": 3}, "must be a function"),
        ({"exact": "4"}, "finite number"),
        ({"bounds": (0, 1)}, "no setting"),
    ],
)
def test_bad_input(change, words):
    with pytest.raises((ValueError, TypeError), match=words):
        wb.Model(**{"f": plank, "inputs": INPUTS} | change)


@pytest.mark.parametrize(
    ("f", "words"),
    [
        (lambda load, **_: math.sqrt(load), "vectorized=False"),
        (lambda load, **_: load.sum(), "vectorized=False"),
        (lambda load, **_: load - load.mean(), "depends on the other points"),
        (lambda load, **_: {"a" if len(load) > 2 else "b": load}, "but earlier"),
    ],
)
def test_slips_in_the_function(f, words):
    with pytest.raises(wb.IntegrandError, match=words):
        wb.integrate(model(f), 64, seed=1)


def test_a_model_keeps_its_own_inputs_and_prints_them():
    inputs = {"load": stats.norm(10, 1 / 3), "soil": {"clay": 0.75, "rock": 0.25}, "depth": (1, 2), "length": 4}
    printed = wb.Model({"sag": "load / depth"}, inputs, units=UNITS, correlation={("load", "depth"): 0.3})
    inputs["length"] = 5
    assert repr(printed) == "<Model: load, soil, depth, length → sag>"
    assert str(printed.replace(title="Plank")).splitlines() == [
        "Plank",
        "inputs",
        "  load [kN]    norm(10, 0.333333), with 90% from 9.452 to 10.55",
        "  soil         'clay' (75%), 'rock' (25%)",
        "  depth        uniform from 1 to 2",
        "  length       4 (constant)",
        "correlations",
        "  load, depth  0.3",
        "outputs",
        "  sag [mm]     load / depth",
    ]
