"""Whatever a call returns can be pickled, compared, printed and tabulated."""

import copy
import pickle
import re
import subprocess
import sys
import threading

import numpy as np
import pytest

import workbench as wb
from workbench.studies.shared.result import with_error


def both(x):
    return x[:, :2] ** 5.5


CALLS = {
    "integral": lambda seed: wb.integrate(lambda x: x[:, 0] ** 2, 64, dimension=2, seed=seed),
    "several outputs": lambda seed: wb.integrate(lambda x: both(x) * 1j, dimension=2, abs_tol=1e-6, seed=seed),
    "study": lambda seed: wb.convergence(both, {"a": wb.PseudoRandom()}, [8, 16], 3, seed, dimension=2),
    "curve": lambda seed: CALLS["study"](seed).curves["a"],
    "indices": lambda seed: wb.sobol_indices(both, 16, dimension=2, second_order=True, seed=seed),
    "one kind of index": lambda seed: CALLS["indices"](seed).total,
    "ranking": lambda seed: wb.recommend(lambda x: both(x), 2**15, dimension=2, seed=seed),
    "entrant": lambda seed: wb.recommend(both, 2**15, dimension=2, seed=seed).best,
    "sample": lambda seed: wb.Rejection().sample(lambda x: 2 * x[:, 0], 8, dimension=1, ceiling=2, seed=seed),
    "box": lambda seed: wb.worst_box(wb.PseudoRandom(2, seed=seed).points(8)),
}


@pytest.mark.parametrize("name", CALLS)
def test_pickling_and_equality(name):
    result = CALLS[name](1)
    for same in (pickle.loads(pickle.dumps(result)), copy.deepcopy(result), CALLS[name](1)):
        assert same == result and not same != result  # noqa: SIM202
    assert result != CALLS[name](2) and result != 0


def test_a_result_leaves_its_integrand_behind():
    lock = threading.Lock()
    result = wb.integrate(lambda x: lock and both(x), dimension=2, abs_tol=1e-7, seed=1)
    loaded = pickle.loads(pickle.dumps(result))
    assert loaded.history == result.history != () and len({loaded, result}) == 1
    with pytest.raises(TypeError, match="checkpoint="):
        wb.resume(loaded)


def test_a_scipy_engine_is_pickled_with_its_place():
    engine = wb.Sobol(2, randomize="owen", seed=1).scipy_engine().fast_forward(3)
    assert np.array_equal(pickle.loads(pickle.dumps(engine)).random(2), engine.random(2))


TABULAR = {name: CALLS[name] for name in ("integral", "several outputs", "study", "indices", "ranking")} | {
    "diagnostics": lambda seed: CALLS["several outputs"](seed).diagnostics,
    "chains": lambda seed: wb.metropolis(lambda x: -(x[:, 0] ** 2) / 2, start=[0.0], scale=2.4, n=1024, seed=seed),
    "levels": lambda seed: wb.multilevel(wb.AsianOption(), abs_tol=0.1, seed=seed),
}


def cells(result):
    """The rows of the first table that a notebook shows."""
    table = result._repr_html_().partition("</table>")[0]
    return [re.findall(r"<t[hd][^>]*>(.*?)</t[hd]>", row) for row in re.findall("<tr>(.*?)</tr>", table)]


@pytest.mark.parametrize("name", TABULAR)
def test_a_result_prints_shows_and_converts(name):
    result = TABULAR[name](1)
    frame, (header, *rows) = result.to_frame(), cells(result)
    assert len(str(result).splitlines()) <= 12 and {len(row) for row in rows} == {len(header)}
    assert len(rows) == (frame.method.nunique() if name == "study" else len(frame))
    if name in ("study", "indices", "ranking"):
        assert frame.equals(result.table) and repr(result) == str(result) and "array" not in str(result)
    if isinstance(result, wb.Result):
        expected = np.column_stack([np.ravel(each) for each in (result.value, *result.interval, result.half_width)])
        np.testing.assert_array_equal(frame[["value", "low", "high", "half_width"]], expected)
        shown = [[complex(cell) for cell in row[1:]] for row in rows]
        assert (np.abs(shown - expected[:, :3]) <= np.abs(expected[:, 3:]) / 10).all()


def test_summaries_give_names_and_intervals():
    indices = wb.sobol_indices(wb.formula("x1 + 2*x2 + x3"), 256, groups=[[0, 2], [1]], seed=1)
    assert [row[0] for row in cells(indices)] == ["variables", "x1 x3", "x2"]
    total = with_error(indices.total.value[1], indices.total.error[1])
    assert cells(indices)[2][2] == total and total in str(indices) and total.startswith("0.6")
    study, ranking = CALLS["study"](1), CALLS["ranking"](1)
    rate = with_error(study.rates["a"], 2 * study.rate_error("a"))
    assert cells(study)[1] == ["a", "16", f"{study.table.sd.iloc[-1]:.2g}", rate] and rate in str(study)
    best = ranking.best
    assert str(ranking).splitlines()[2].startswith(best.method)
    assert cells(ranking)[1][2] == f"{best.low:.2g} to {best.high:.2g}"


def test_second_order_indices_are_printed_shown_and_in_the_frame():
    found = wb.sobol_indices(wb.formula("x1 + 9*x2*x6"), 64, second_order=True, seed=1)
    (value, error), frame = found.second_order, found.to_frame()
    for text in (str(found), found._repr_html_()):
        assert f"x2 with x6: {with_error(value[1, 5], error[1, 5])}" in text and "5 smaller pairs" in text
    assert np.array_equal(frame.filter(like="second_order["), value)
    assert np.array_equal(frame.filter(like="second_order_error["), error)


def test_without_an_interval_the_frame_has_nan_and_the_table_no_ends():
    result = wb.integrate(both, 64, dimension=2, points=wb.Halton())
    assert result.to_frame()[["low", "high", "half_width"]].isna().all(axis=None)
    assert cells(result)[0] == ["output", "value"]


def test_many_outputs_are_cut_short_except_in_the_frame():
    result = wb.integrate(lambda x: x, 64, dimension=50, points=wb.PseudoRandom(), seed=1)
    assert str(result).count("±") == 20 and "of 50 outputs" in str(result)
    assert len(cells(result)) == 21 and "30 more" in result._repr_html_() and len(result.to_frame()) == 50


def test_a_users_text_is_escaped_and_a_failure_is_told():
    methods = {"<i>random": wb.PseudoRandom(), "<i>short": wb.VanDerCorput()}
    with pytest.warns(wb.WorkbenchWarning):
        study = wb.convergence(wb.Integral(both, 2, title="<i>mine"), methods, [8], 3, seed=1)
    assert "<i>" not in study._repr_html_() and study._repr_html_().count("&lt;i&gt;") == 3
    assert "<i>short stopped: van der Corput" in str(study) and "nan" not in str(study)
    assert list(study.only(["<i>short"]).to_frame().columns) == list(study.table.columns)


def test_printing_loads_no_library_of_tables_or_plots():
    results = pickle.dumps([call(1) for name, call in TABULAR.items() if name != "ranking"])
    script = """
import pickle, sys
import workbench as wb
for result in [*pickle.load(sys.stdin.buffer), wb.recommend(wb.formula("x1 * x2"), 2**15, seed=1)]:
    print(result, repr(result), result._repr_html_())
assert not {"pandas", "panel", "holoviews", "bokeh", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], input=results, check=True, timeout=120)


def test_a_sample_shows_its_means_and_converts_whole():
    sample = wb.Rejection().sample(lambda x: 2 * x[:, 0], 1000, dimension=1, ceiling=2, seed=1)
    assert float(cells(sample)[1][1]) == pytest.approx(2 / 3, abs=0.01) and "1,000 points" in str(sample)
    assert sample.to_frame().to_numpy().tolist() == np.column_stack([*sample]).tolist()


def test_the_indices_of_an_output_are_found_by_its_name():
    model = wb.Model({"u": "3*p + q", "v": "p + 3*q"}, {"p": (0, 1), "q": (0, 1)})
    found = pickle.loads(pickle.dumps(wb.sobol_indices(model, 64, seed=1)))
    assert found.outputs["v"] is found.outputs[1] and found.outputs[:1] == (found.outputs["u"],)
    analyzed = wb.analyze(model, budget=64, seed=1, fit="polynomial")["v"].indices
    assert analyzed.outputs["v"].total == analyzed.total
    with pytest.raises(KeyError, match="no output named 'w'; there are 'u', 'v'"):
        found.outputs["w"]
    with pytest.raises(KeyError, match="by its number"):
        CALLS["indices"](1).outputs["y"]


@pytest.mark.parametrize("goal", [{"n": 64}, {"rel_tol": 1e-7}])
def test_a_logarithm_says_that_it_is_one(goal):
    logarithm, plain = (wb.integrate(np.sin, dimension=1, log=log, seed=1, **goal) for log in (True, False))
    for result in (logarithm, *logarithm.history):
        assert "(natural logarithm; 95%" in str(result) and cells(result)[0][1] == "log of the value"
    assert "log" not in str(plain) and cells(plain)[0][1] == "value"
    assert list(logarithm.to_frame()) == list(plain.to_frame())
