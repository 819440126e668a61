"""The figure and the report of an analysis."""

import functools
import itertools
import math
import warnings

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import Plot
from scipy import stats

import workbench as wb
from workbench.plots.analysis import OutputCharts
from workbench.plots.figures import new_figure
from workbench.studies.analysis.questions import Questions, estimate_text
from workbench.version import __version__

SQUARE = {"a": (0, 1), "b": (0, 1)}
BEAM = {"depth": (1, 2), "load": stats.norm(10, 2), "steel": ["mild", "hard"], "bolts": [2, 4, 8], "length": 4.0}
UNITS = {"load": "kN", "depth": "m", "sag": "mm"}
SCRIPT, TEX = "</script><script>window.ran=1</script>", r"$\frac{$ $$@{x}$$"
MARKUP = "<img src=x onerror=window.ran=1>"


def beam(depth, load, steel, bolts, length):
    return {"sag": 2 * load + 3 * depth + (steel == "mild") + bolts / 100, "mass": depth * length}


def strange(**inputs):
    a, b, kind = inputs.values()
    if a > 0.9:
        raise RuntimeError(f"{MARKUP} $x^$")
    return {"$y^$ {0}<b>": a + b + (kind == MARKUP)}


MODELS = {
    "beam": lambda: wb.Model(beam, BEAM, units=UNITS, title="Beam"),
    "failing": lambda: wb.Model(lambda a, b: np.where(a > 0.8, np.nan, a + b), SQUARE, correlation={("a", "b"): 0.3}),
    "no fit": lambda: wb.Model("a + b", SQUARE),
    "constant": lambda: wb.Model(lambda a, b: 0 * a, SQUARE),
    "yes or no": lambda: wb.Model(lambda a, b: 1.0 * (a + b > 1.2), SQUARE),
    "wide": lambda: wb.Model("1 / a^3", {"a": (0, 1)}),
    "outliers": lambda: wb.Model("1 / (a - 0.5)^3", {"a": (0, 1)}),
    "many": lambda: wb.Model(
        lambda **x: sum(j * v for j, v in enumerate(x.values())), {f"x{j}": (0, 1) for j in range(14)}
    ),
    "strange": lambda: wb.Model(
        strange,
        {SCRIPT: (0, 1), TEX: (0, 1), "kind": [MARKUP, "$x^$"]},
        units={TEX: "$"},
        title=SCRIPT,
        vectorized=False,
    ),
}


@functools.cache
def analysis(name):
    with warnings.catch_warnings(action="ignore", category=wb.WorkbenchWarning):
        return wb.analyze(MODELS[name](), budget=64, seed=1, fit="none" if name == "no fit" else "polynomial")


def charts(name, quantiles=(0.25, 0.5), above=None):
    a = analysis(name)
    return OutputCharts(a, a.outputs[0], Questions.checked(quantiles, above, None))


def columns(chart, label):
    return next(layer.columns for layer in chart.layers if layer.label == label)


def words(chart):
    return " ".join(line.strip() for layer in chart.layers for line in layer.columns.get("text", ()))


def test_the_distribution_shows_the_answers():
    a, chart = analysis("beam")["sag"], charts("beam", above=27).distribution()
    curve = columns(chart, "cumulative")
    assert np.interp(27, curve["x"], curve["y"]) == pytest.approx(1 - a.probability(above=27).value, abs=0.003)
    marked = [(e.columns["x"][0], e.columns["y"][0]) for e in chart.layers if e.kind == "points"]
    assert marked == [(a.quantile(level).value, level) for level in (0.25, 0.5)]
    value, error = a.quantile(0.5)
    assert [value - error, value + error] in [list(e.columns["x"]) for e in chart.layers if e.kind == "line"]
    assert columns(chart, "share of the runs")["top"].sum() == pytest.approx(1)
    assert f"P(above 27) = {estimate_text(a.probability(above=27))}" in words(chart) and chart.x.label == "sag [mm]"


@pytest.mark.parametrize("name", MODELS)
def test_the_distribution_function_rises_from_0_to_1(name):
    heights = columns(charts(name).distribution(), "cumulative")["y"]
    assert (np.diff(heights) >= 0).all() and 0 <= heights[0] < 0.1 and 0.9 < heights[-1] <= 1


def test_two_values_make_two_steps():
    chart = charts("yes or no").distribution()
    assert len(set(columns(chart, "cumulative")["y"][2:4])) == 1
    assert list(columns(chart, "share of the runs")["top"]) == list(
        np.bincount(analysis("yes or no").runs["y"] > 0) / 64
    )


def test_extreme_values_leave_room_for_the_rest():
    assert charts("wide").distribution().x.log and "off the scale" in charts("outliers").distribution().title
    far = charts("beam", above=1e9).distribution()
    assert far.x.high < 50 and "off the scale" in words(far)


def test_the_indices_are_ranked_from_the_top():
    (chart,), indices = charts("beam").indices(), analysis("beam")["sag"].indices
    order = [1, 0, 2, 3]
    assert chart.y.names == ("load", "depth", "steel", "bolts")
    assert list(columns(chart, "alone (first order)")["right"]) == list(indices.first_order.value[order])
    assert list(columns(chart, "with others (total)")["right"]) == list(indices.total.value[order])
    assert list(chart.layers[-1].columns["x"][1::3]) == list(np.add(*indices.total)[order])


def test_the_greatest_index_is_drawn_at_the_top():
    layout, (chart,) = analysis("beam").plot(), charts("beam").indices()
    drawn = new_figure(chart)
    assert drawn.y_range.start > drawn.y_range.end
    figures = {each.yaxis[0].axis_label: each for each in hv.render(layout, "bokeh").select({"type": Plot})}
    assert figures["input, ranked for sag"].y_range.factors[::-1] == list(chart.y.names)
    assert figures["input, ranked for mass"].y_range.factors[-1] == "depth"
    axes = hv.render(layout[1, 0], "matplotlib").axes[0]
    assert not axes.yaxis_inverted() and [each.get_text() for each in axes.get_yticklabels()][::-1] == list(
        chart.y.names
    )


def test_the_bars_can_be_turned():
    panel, names = analysis("beam").plot()[1, 0], charts("beam").indices()[0].y.names[::-1]
    turned = hv.render(panel.opts(invert_axes=True, backend="bokeh"), "bokeh")
    assert turned.y_range.start < turned.y_range.end and turned.x_range.factors == list(names)
    axes = hv.render(panel.opts(invert_axes=True, backend="matplotlib"), "matplotlib").axes[0]
    assert not axes.yaxis_inverted() and [each.get_text() for each in axes.get_xticklabels()] == list(names)


def test_words_stay_within_their_panels_after_a_users_plot_is_added():
    figure = hv.render(analysis("beam")["sag"].plot() + hv.Curve([(0, 0), (1, 1)]), "matplotlib")
    figure.draw_without_rendering()
    for axes in figure.axes[:4]:
        frame, entries = axes.get_window_extent(), axes.get_legend().get_texts() if axes.get_legend() else []
        boxes = [each.get_window_extent() for each in (axes.title, *axes.texts, *entries)]
        assert all(frame.x0 - 10 <= box.x0 and box.x1 <= frame.x1 + 10 for box in boxes)
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes[1 + len(axes.texts) :], 2))


def test_main_effects_share_a_scale_and_name_their_values():
    load, depth, steel, bolts = charts("beam").effects()
    assert load.y == depth.y == steel.y == bolts.y and load.x.label == "load [kN]"
    assert (steel.x.names, bolts.x.names) == (("mild", "hard"), ("2", "4", "8"))
    assert np.diff(steel.layers[-1].columns["y"]) == pytest.approx(-1, abs=0.01)
    assert np.polyfit(*load.layers[-1].columns.values(), 1)[0] == pytest.approx(2, abs=0.01)


def test_inputs_that_are_left_out_are_counted():
    effects = charts("many").effects()
    assert [each.x.label for each in effects] == list(charts("many").indices()[0].y.names[:6])
    assert "8 more left out" in effects[-1].title and "2 lesser inputs" in charts("many").indices()[0].title


def test_long_names_stay_apart():
    inputs = {f"the temperature of the {side} wall of the furnace": (0, 1) for side in ("left", "right")}
    a = wb.analyze(wb.Model(lambda **x: sum(x.values()), inputs), budget=32, seed=1, fit="polynomial")
    names = OutputCharts(a, "y", Questions((), ())).indices()[0].y.names
    assert len(set(names)) == 2 and max(map(len, names)) <= 25


def test_each_output_keeps_its_own_scale():
    figures = hv.render(analysis("beam").plot(), "bokeh").select({"type": Plot})
    ends = {each.xaxis[0].axis_label: each.x_range.end for each in figures}
    assert ends["mass"] < 9 < 25 < ends["sag [mm]"]


def test_the_fit_is_shown_on_held_out_runs():
    (chart,), fit = charts("yes or no").fit(), analysis("yes or no").fit
    np.testing.assert_array_equal(list(chart.layers[1].columns.values()), [fit.observed, fit.predicted])
    assert fit.method in words(chart) and f"{100 * fit.error:.0f}% of the sd" in chart.title


def test_very_many_runs_make_a_small_report(tmp_path):
    a = wb.analyze(wb.Model("a * b", SQUARE), budget=100_000, seed=1, fit="polynomial")
    a.save(tmp_path / "report.html")
    assert (tmp_path / "report.html").stat().st_size < 2e6


def test_failures_and_warnings_are_in_the_figure():
    a, shown = analysis("failing"), charts("failing", quantiles=[0.999], above=5)
    assert f"{a.failed} failed" in shown.distribution().title and "failed runs" in words(shown.effects()[0])
    for expected in ("failures gather", "99.9% quantile lies in a tail", "above 5 is little more than a guess"):
        assert expected in words(shown.summary())


@pytest.mark.parametrize(
    ("name", "count"), [("beam", 16), ("no fit", 3), ("constant", 2), ("wide", None), ("strange", 7)]
)
def test_both_backends_draw_every_panel(name, count, tmp_path, caplog):
    plot = analysis(name).plot(above=0.5)
    panels = len(plot.traverse(specs=[hv.Overlay]))
    assert type(plot) is hv.Layout and count in (panels, None)
    assert len(list(hv.render(plot, "bokeh").select({"type": Plot}))) == panels
    hv.save(plot, tmp_path / "figure.pdf", backend="matplotlib")
    assert (tmp_path / "figure.pdf").read_bytes().startswith(b"%PDF") and not caplog.records


def test_the_figure_is_an_ordinary_layout(tmp_path):
    plot, backend = analysis("no fit").plot(), hv.Store.current_backend
    mine = plot.opts(hv.opts.Overlay(width=333, backend="bokeh")) + hv.Curve([(-1, -1), (1, 1)])
    figures = {each.xaxis[0].axis_label: each for each in hv.render(mine, "bokeh").select({"type": Plot})}
    assert figures["x"].x_range.start == -1 and figures["y"].x_range.start > -0.2 and figures["y"].width == 333
    hv.save(analysis("strange").plot(), tmp_path / "figure.html", backend="bokeh")
    assert "<script>window.ran" not in (tmp_path / "figure.html").read_text() and hv.Store.current_backend == backend


@pytest.mark.parametrize(
    ("value", "error", "typical", "expected"),
    [
        (12345.678, 230, 0, "12,350 ± 230"),
        (-0.5, 0.0123, 0, "−0.500 ± 0.012"),
        (2.1e11, 3e8, 0, "(210.00 ± 0.30)×10⁹"),
        (0.00054, 1.1e-6, 0.0011, "(0.5400 ± 0.0011)×10⁻³"),
        (1.0, 1e-16, 0, "1.000000000 ± 0.000000001"),
        (3.0, 0.0, 0, "3 ± 0"),
        (1.23456, math.inf, 0, "1.235, with no bound"),
        (math.inf, math.nan, 0, "unknown"),
    ],
)
def test_estimates_in_words(value, error, typical, expected):
    assert estimate_text(wb.Estimate(value, error), typical) == expected


@pytest.mark.parametrize("options", [{"quantiles": [95]}, {"above": math.nan}, {"below": "3"}, {"quantiles": None}])
def test_a_bad_question_leaves_the_old_report(options, tmp_path):
    (path := tmp_path / "report.html").write_text("old")
    with pytest.raises((ValueError, TypeError), match="must be"):
        analysis("no fit").save(path, **options)
    assert path.read_text() == "old"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("beam", ["<h1>Beam", "for sag [mm]", "10% quantile", "for mass", "constant, 4.0", "Sobol", __version__]),
        ("failing", ["Warning: ", "Answers", "inputs are correlated", "Gaussian copula", "Failed runs", "seed 1"]),
        ("constant", ["the same value", "it has no indices", "No function was fitted"]),
    ],
)
def test_a_report_has_its_parts_in_order(name, expected, tmp_path):
    analysis(name).save(tmp_path / "report.html", quantiles=[0.1])
    rest = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<main")[2].partition("</main>")[0]
    for part in expected:
        _, found, rest = rest.partition(part)
        assert found, part


@pytest.mark.browser
def test_a_report_opens_offline_and_names_stay_text(visitor, tmp_path):
    analysis("strange").save(path := tmp_path / "report.html", above=2)
    visitor.open(path.as_uri())
    visitor.until(lambda: len(visitor.plotted()) == 6)
    text = visitor.page.locator("main").text_content()
    assert all(name in text for name in (SCRIPT, TEX, MARKUP)) and visitor.page.title() == SCRIPT
    assert visitor.page.evaluate("window.ran") is None and visitor.faults == []


def _opposite_rankings():
    model = wb.Model({"u": "3*p + q", "v": "p + 3*q"}, {"p": (0, 1), "q": (0, 1)})
    found = wb.analyze(model, budget=64, seed=1, fit="polynomial")
    return {name: found[name].plot()[2] for name in "uv"}


def bars_in_bokeh(figure):
    """For each set of bars, their lengths by name."""
    sources = (each.data_source.data for each in figure.renderers if each.glyph.line_width > 5)
    return [{name: round(x, 1) for x, (name, _) in zip(e["x"][1::3], e["y"][1::3], strict=True)} for e in sources]


def bars_in_matplotlib(axes):
    name_at = axes.yaxis.get_major_formatter()
    return [{name_at(y): round(x, 1) for x, y in e.get_xydata()[1::3]} for e in axes.lines if e.get_linewidth() > 5]


BARS = {"u": [{"p": 0.9, "q": 0.1}] * 2, "v": [{"p": 0.1, "q": 0.9}] * 2}


@pytest.mark.parametrize("container", [hv.HoloMap, lambda panels, name: hv.DynamicMap(lambda k: panels[k], kdims=name)])
def test_each_frame_of_a_map_has_its_bars_at_their_names(container):
    frames = container(_opposite_rankings(), hv.Dimension("output", values=["u", "v"]))
    in_bokeh, in_matplotlib = (hv.renderer(backend).get_plot(frames) for backend in ("bokeh", "matplotlib"))
    for output in "uvu":
        in_bokeh.update((output,))
        in_matplotlib.update((output,))
        assert bars_in_bokeh(in_bokeh.state) == bars_in_matplotlib(in_matplotlib.handles["axis"]) == BARS[output]


def test_overlaid_panels_match_their_bars_by_name():
    panels = _opposite_rankings()
    both = panels["u"] * panels["v"]
    assert bars_in_bokeh(hv.render(both, "bokeh")) == BARS["u"] + BARS["v"]
    assert bars_in_matplotlib(hv.render(both, "matplotlib").axes[0]) == BARS["u"] + BARS["v"]


@pytest.mark.parametrize(("number", "side", "point", "place"), [(2, 1, (0.5, "steel"), 1), (6, 0, ("hard", 25), 1)])
def test_a_users_points_are_laid_over_a_panel_by_name(number, side, point, place):
    both = analysis("beam").plot()[number] * hv.Scatter([point])
    figure = hv.render(both, "bokeh")
    assert (figure.x_range, figure.y_range)[side].factors.index(point[side]) == place
    assert hv.render(both, "matplotlib").axes[0].collections[-1].get_offsets()[0, side] == place


def test_one_output_is_drawn_by_its_name_or_its_number():
    a = analysis("beam")
    for output in ("mass", 1):
        labels = {each.kdims[0].label for each in a.plot(output=output).traverse(specs=[hv.Curve])}
        assert "mass" in labels and "sag [mm]" not in labels
    for output, message in (("mas", "did you mean 'mass'"), (2, "output must be")):
        with pytest.raises(ValueError, match=message):
            a.plot(output=output)
