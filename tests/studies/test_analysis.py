"""The answers of `analyze`, against closed forms and brute force."""

import pickle
import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import workbench as wb
from tests import model_families
from tests.engineering_models import MODELS
from tests.model_families import KINDS, as_model, brute_force
from workbench.estimators.polynomial_chaos import Basis
from workbench.studies.analysis import work
from workbench.studies.analysis.fits import choice, coordinates, process

UNIT = (0, 1)


def holds(estimate, truth):
    return bool(np.all(np.abs(estimate.value - np.asarray(truth)) <= estimate.error))


def test_a_correlated_linear_model_has_its_closed_form():
    inputs = {"a": stats.norm(1, 2), "k": 3.0, "b": stats.norm(0, 1), "unused": UNIT}
    a = wb.analyze(wb.Model("a + k*b", inputs, correlation={("a", "b"): 0.5}), 64, seed=1)
    truth = stats.norm(1, 19**0.5)
    assert holds(a.mean, 1) and holds(a.sd, truth.std()) and a.sd.error < 0.01
    assert holds(a.quantile(0.9), truth.ppf(0.9)) and holds(a.probability(below=-2), truth.cdf(-2))
    assert holds(a.indices.first_order, [3.5**2 / 19, 4**2 / 19, 0])
    assert holds(a.indices.total, [4 * 0.75 / 19, 9 * 0.75 / 19, 0]) and holds(
        a.indices.cumulative, [3.5**2 / 19, 1, 1]
    )
    assert a.indices.names == ("a", "b", "unused") and "correlated" in a.notes[0]
    x, mean = a.answers["y"].main_effects[0]
    assert mean == pytest.approx(1 + 1.75 * (x - 1), abs=0.1)


@pytest.mark.parametrize(("name", "index_error"), [("borehole", 0.005), ("ishigami", 0.005), ("sobol-g", 0.03)])
def test_models_from_the_literature(name, index_error):
    a, truth = wb.analyze(as_model(*MODELS[name]), 256, seed=1), brute_force(MODELS[name])
    for found, true in ((a.indices.first_order, truth["first order"]), (a.indices.total, truth["total"])):
        assert np.abs(found.value - true).max() < index_error
    assert holds(a.mean, truth["mean"]) and holds(a.quantile(0.95), np.quantile(truth["sorted"], 0.95))
    plain = wb.analyze(as_model(*MODELS[name]), 256, seed=1, fit="none")
    assert a.mean.error < plain.mean.error * (1.5 if name == "sobol-g" else 0.1)


def test_a_wrong_fit_cannot_falsify_the_answers(monkeypatch):
    def misled(features, y, basis):
        return lambda at: 0.3 + 0.7 * at[:, 0] + 0.2 * at[:, 1] ** 2

    monkeypatch.setattr(choice, "fit_polynomial", misled)
    monkeypatch.setattr(work, "_CHOICE_MARGIN", np.inf)
    a = wb.analyze(wb.Model("2*a + b - 2", {"a": UNIT, "b": UNIT}), 512, seed=1, fit="polynomial")
    assert 0.5 < a.fit.error < 0.9
    assert holds(a.mean, -0.5) and holds(a.sd, (5 / 12) ** 0.5) and a.mean.error < 0.06
    assert holds(a.quantile(0.25), -1) and holds(a.probability(above=0), 0.25)
    assert holds(a.indices.first_order, [0.8, 0.2]) and holds(a.indices.total, [0.8, 0.2])


def test_categories_and_counts():
    strength = {"oak": 3.0, "pine": 1.0, "ash": 2.0}
    inputs = {"wood": {"oak": 0.25, "pine": 0.5, "ash": 0.25}, "planks": [1, 2, 3]}
    model = wb.Model(lambda wood, planks: sum(strength[wood] for _ in range(planks)), inputs, vectorized=False)
    a = wb.analyze(model, 128, seed=1)
    variance = 3.75 * 14 / 3 - 3.5**2
    assert holds(a.mean, 3.5) and holds(a.indices.first_order, [4 * 0.6875 / variance, 1.75**2 * 2 / 3 / variance])
    assert a.quantile(0.55).value == 3 and holds(a.quantile(0.55), 3)
    assert holds(a.probability(above=3), 1 / 3) and holds(a.probability(below=3), 5 / 12)


def test_an_atom_is_counted_on_its_own_side():
    a = wb.analyze(wb.Model("max(a - b, 0)", {"a": UNIT, "b": UNIT}), 256, seed=1)
    assert holds(a.probability(above=0), 0.5) and a.quantile(0.3).value == 0
    with pytest.warns(wb.WorkbenchWarning, match="cannot check"):
        assert holds(a.probability(below=0), 0)


def test_noise_is_in_the_spread_and_in_no_first_order_index():
    a = wb.analyze(as_model(lambda x: x[:, 0], [stats.norm()] * 2, noise=0.5), 512, seed=1)
    assert holds(a.sd, 1.25**0.5) and holds(a.quantile(0.9), stats.norm(0, 1.25**0.5).ppf(0.9))
    assert a.indices.first_order.value == pytest.approx([0.8, 0], abs=0.04) and holds(a.indices.total, [1, 0.2])


def test_a_far_tail_is_warned_of():
    a = wb.analyze(wb.Model("a", {"a": stats.norm()}), 64, seed=1)
    with pytest.warns(wb.WorkbenchWarning, match="3,000 runs or more"):
        assert holds(a.quantile(0.999), stats.norm.ppf(0.999))
    with pytest.warns(wb.WorkbenchWarning, match="0 of 64 beyond it"):
        assert a.probability(above=5).error >= 3 / 64


@pytest.mark.parametrize(
    ("text", "inputs", "warning"),
    [
        ("a + b", {"a": stats.cauchy(), "b": UNIT}, "decide the mean"),
        ("a * b", {"a": stats.pareto(1.8), "b": (1, 2)}, "decide the sd"),
        ("b / a", {"a": UNIT, "b": (1, 2)}, "decide the mean"),
        ("a + 1000*b", {"a": UNIT, "b": stats.bernoulli(1e-4)}, "no finished run has b = 1"),
        ("if(a > 0.9, -1, a + 3*b)", {"a": UNIT, "b": UNIT}, "gave exactly -1"),
        ("max(a - 0.98, 0)", {"a": UNIT}, "of the runs gave 0, which is too few"),
        ("3 + 0*a", {"a": UNIT}, "the same value"),
    ],
)
def test_what_the_runs_cannot_support_is_warned_of(text, inputs, warning):
    with pytest.warns(wb.WorkbenchWarning) as caught:
        wb.analyze(wb.Model(text, inputs), 128, seed=2)
    assert warning in " ".join(str(each.message) for each in caught)


def test_a_corner_that_no_run_reaches_shows_in_the_intervals():
    queue = wb.Model("lam/(mu*(mu - lam))", {"lam": (0.5, 0.98), "mu": (1, 1.3)})
    with warnings.catch_warnings(action="ignore"):
        a = wb.analyze(queue, 64, seed=20)
    assert (
        holds(a.mean, 2.28127)
        and holds(a.sd, 2.42747)
        and abs(a.indices.total.value[1] - 0.539) < a.indices.total.error[1]
    )


@pytest.mark.parametrize(
    ("rows", "spoil", "warning"),
    [
        (slice(5, None, 30), lambda y: -999, "5 runs gave exactly -999"),
        (slice(3, None, 13), lambda y: 0, "10 runs gave exactly 0"),
        (slice(112, None), lambda y: 0, "change at about run 113"),
        (slice(96, None), lambda y: 1000 * y, "change at about run 97"),
        (slice(64, None), lambda y: 1.02 * y, "change at about run 65"),
        (slice(40, 40), lambda y: 1000 * y, "in run 41"),
        (slice(64, None), lambda y: np.nan, "the last 64 runs have no result"),
    ],
)
def test_a_damaged_column_of_results_is_warned_of(rows, spoil, warning):
    inputs = {"a": UNIT, "b": UNIT}
    runs = wb.design(inputs, 128, seed=1).eval("y = 1 + a + b")
    runs.loc[rows, "y"] = spoil(runs.y.loc[rows])
    with pytest.warns(wb.WorkbenchWarning) as caught:
        wb.analyze(runs, inputs=inputs)
    assert warning in " ".join(str(each.message) for each in caught)


def test_rows_that_were_pasted_twice_count_once():
    a, b, noise = np.random.default_rng(0).random((3, 100))
    table, inputs = {"a": a, "b": b, "y": a + b + noise}, {"a": UNIT, "b": UNIT}
    with pytest.warns(wb.WorkbenchWarning, match="100 rows repeat"):
        twice = wb.analyze({name: np.tile(column, 2) for name, column in table.items()}, inputs=inputs)
    assert twice == wb.analyze(table, inputs=inputs)


@pytest.mark.parametrize("unit", [1e-200, 1e200])
def test_the_unit_of_the_output_does_not_matter(unit):
    a = wb.analyze(wb.Model(lambda a, b: unit * (a + b), {"a": UNIT, "b": UNIT}), 32, seed=1)
    assert a.sd.value / unit == pytest.approx(6**-0.5, rel=1e-4) and holds(a.indices.total, [0.5, 0.5])


def test_several_outputs_show_and_pickle():
    model = wb.Model({"area": "w*h", "rim": "2*(w + h)"}, {"w": (1, 2), "h": (2, 4)}, units={"area": "m2"}, title="Lid")
    a = wb.analyze(model, 64, seed=1)
    assert a.outputs == ("area", "rim") and holds(a.mean, [4.5, 9]) and holds(a["rim"].indices.total, [0.2, 0.8])
    assert all(text in repr(a) for text in ("Lid: 64 runs", "area [m2]", "total index of h", "held-out error"))
    assert a.to_frame().query("output == 'rim' and answer == 'mean'").value.item() == a["rim"].mean.value
    assert pickle.loads(pickle.dumps(a)) == a != wb.analyze(model, 64, seed=2)
    assert wb.analyze(model, 64, seed=1, outputs="rim") == a["rim"]
    with pytest.raises(ValueError, match=r"a\['area'\].indices"):
        _ = a.indices
    with pytest.raises(ValueError, match="did you mean 'area'"):
        a["arae"]


def test_an_input_may_be_called_y():
    for function in ("x*y", lambda x, y: x * y):
        assert wb.analyze(wb.Model(function, {"x": UNIT, "y": UNIT}), 16, seed=1).outputs == ("output",)


def test_no_pair_of_many_inputs_is_badly_spread():
    runs = wb.design({f"x{j}": UNIT for j in range(30)}, 256, seed=1)
    assert np.abs(np.triu(runs.iloc[:, 2:].corr(), 1)).max() < 0.3
    assert runs.iloc[8, -2:].tolist() == pytest.approx([0.7314317423, 0.8946997043])


def test_runs_made_elsewhere_give_the_same_answers(tmp_path):
    inputs = {"load": stats.lognorm(0.2), "depth": (0.2, 0.3), "length": 4.0}
    runs = wb.design(inputs, 64, seed=3)
    runs["y"] = runs.load * runs.length / runs.depth + np.sin(40 * runs.depth)
    here = wb.analyze(wb.Model("load*length/depth + sin(40*depth)", inputs), 64, seed=3)
    runs.sample(frac=1, random_state=0).to_csv(tmp_path / "runs.csv", sep=";", decimal=",")
    returned = wb.analyze(tmp_path / "runs.csv", inputs=inputs, outputs="y")
    assert returned.to_frame().value.tolist() == pytest.approx(here.to_frame().value.tolist(), rel=1e-6)
    unnumbered = runs[["load", "depth", "y"]]
    found = wb.analyze(unnumbered, inputs=inputs)
    assert found == wb.analyze(unnumbered[::-1], inputs=inputs) and holds(found.mean, here.mean.value)


def test_runs_that_are_no_sample_answer_through_the_fit():
    a, b = np.random.default_rng(0).uniform(-4, 4, (2, 200))
    with pytest.warns(wb.WorkbenchWarning):
        found = wb.analyze({"a": a, "b": b, "y": a**2 + b}, inputs={"a": stats.norm(), "b": stats.norm()})
    assert holds(found.mean, 1) and holds(found.sd, 3**0.5) and found.mean.error < 0.01


@pytest.mark.parametrize(
    ("call", "kind", "message"),
    [
        (lambda m: wb.analyze(m, 8), ValueError, "at least 16"),
        (lambda m: wb.analyze(m, 10**6), wb.LimitError, "at most 131,072"),
        (lambda m: wb.analyze(lambda a: a), TypeError, "wb.Model"),
        (lambda m: wb.analyze(m, inputs={"a": UNIT}), TypeError, "belongs to the Model"),
        (lambda m: wb.analyze({"a": [1]}), TypeError, "give inputs="),
        (lambda m: wb.analyze({"a": [1]}, 64, inputs=m), TypeError, "these runs are finished"),
        (lambda m: wb.analyze(m, fit="spline"), ValueError, "'polynomial'"),
        (lambda m: wb.analyze(m, outputs="z"), ValueError, "no output named 'z'"),
        (lambda m: wb.analyze(m, 16, seed=1).quantile(95), ValueError, "such as 0.95"),
        (lambda m: wb.analyze(m, 16, seed=1).probability(), TypeError, "one threshold"),
    ],
)
def test_bad_input(call, kind, message):
    with pytest.raises(kind, match=message):
        call(wb.Model("a", {"a": UNIT}))


def test_the_polynomials_are_those_of_hermite_and_legendre():
    space = coordinates.Coordinates(wb.Model("a", {"a": stats.gamma(2), "b": (3, 5)}).named_inputs)
    z = np.linspace(-1.5, 1.5, 7)
    hermite, legendre = Basis(space.nodes, coordinates.NODE_WEIGHTS[:, None]).table(np.column_stack([z, z]), [3, 3])
    assert hermite[3] == pytest.approx((z**3 - 3 * z) / 6**0.5, abs=1e-3)
    assert legendre[3] == pytest.approx(7**0.5 * np.polynomial.Legendre.basis(3)(z / 3**0.5), abs=1e-3)


def test_the_likelihood_of_a_process_has_its_gradient():
    x = np.random.default_rng(0).normal(size=(30, 3))
    y, logs = np.sin(x[:, 0]) + x[:, 1] ** 2, np.array([0.1, 0.5, 1.2, -4])
    by_differences = optimize.approx_fprime(logs, lambda at: process.cost_and_gradient(at, x, y)[0], 1e-7)
    assert process.cost_and_gradient(logs, x, y)[1] == pytest.approx(by_differences, rel=1e-3, abs=1e-3)


def test_a_fit_of_a_part_of_the_runs_says_so(monkeypatch):
    monkeypatch.setitem(choice.MOST_FITTED, "process", 40)
    a = wb.analyze(wb.Model("sin(3*a)", {"a": UNIT}), 64, seed=1, fit="process")
    assert "on 40 of the runs" in a.fit.method and holds(a.mean, (1 - np.cos(3)) / 3)


@pytest.mark.slow
def test_few_intervals_miss_in_silence():
    families = [each for each in model_families.TUNING if each is not model_families.many_inputs]
    with warnings.catch_warnings(action="ignore"):
        rows = [
            row for family in families for draw in range(500, 505) for row in model_families.trial(family, draw, [64])
        ]
    for kind in KINDS:
        silent, warned = model_families.shares(rows, kind)
        assert silent <= 0.07 and warned < 0.4, kind
