"""`plot()` gives ordinary HoloViews objects, under Bokeh and under Matplotlib."""

import functools
import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from bokeh.models import LogAxis, Plot
from matplotlib.colors import to_hex

import workbench as wb
from workbench.plots.styles import CYCLE, GREY

METHODS = {"random": wb.PseudoRandom(), "Owen": wb.Sobol(randomize="owen")}
PRODUCT = wb.Integral(wb.formula("exp(x1) * x2"), exact=(np.e - 1) / 2, title="{a} product")
TITLE, ERROR = "{a} product, 4 runs", "typical error (RMSE)"
CALLS = {
    "study": lambda: wb.convergence(PRODUCT, METHODS, [16, 64, 256], runs=4, seed=1),
    "integral": lambda: wb.integrate(PRODUCT, abs_tol=1e-5, seed=1),
    "indices": lambda: wb.sobol_indices(PRODUCT, 64, seed=1),
    "chains": lambda: wb.metropolis(lambda x: -(x[:, 0] ** 2) / 2, start=[0.0], scale=2.4, n=1024, seed=1),
    "levels": lambda: wb.multilevel(wb.AsianOption(), abs_tol=0.1, seed=1),
}
# For each panel, the name of x and of y, and whether each is logarithmic.
AXES = {
    "study": [("N", ERROR, True, True)],
    "integral": [("evaluations", "value", True, False)],
    "indices": [("coordinate", "share of the variance", False, False)],
    "chains": [("draw", "coordinate 0", False, False), ("coordinate 0", "density", False, False)],
    "levels": [("level", name, False, True) for name in ("variance", "|mean|", "cost")],
}


@functools.cache
def result(name):
    return CALLS[name]()


def bokeh_axes(figure):
    x, y = figure.xaxis[0], figure.yaxis[0]
    return x.axis_label, y.axis_label, isinstance(x, LogAxis), isinstance(y, LogAxis)


def matplotlib_axes(axes):
    return axes.get_xlabel(), axes.get_ylabel(), axes.get_xscale() == "log", axes.get_yscale() == "log"


def legend(axes):
    return [text.get_text().partition(": α")[0] for text in axes.get_legend().get_texts()]


@pytest.mark.parametrize("name", CALLS)
def test_both_backends_draw_the_axes_of_the_labelled_dimensions(name, caplog):
    plot = result(name).plot()
    panels = plot.traverse(specs=[hv.Overlay])
    assert type(plot) in (hv.Overlay, hv.Layout)
    for panel, expected in zip(panels, AXES[name], strict=True):
        assert {tuple(d.label for d in each.dimensions()[:2]) for each in panel} == {expected[:2]}
    assert sorted(map(bokeh_axes, hv.render(plot, "bokeh").select({"type": Plot}))) == sorted(AXES[name])
    assert list(map(matplotlib_axes, hv.render(plot, "matplotlib").axes)) == AXES[name]
    assert not caplog.records


def test_an_overlay_keeps_the_title_size_and_axes_and_makes_room():
    alone = result("study").plot()
    both = alone * hv.Curve([(2, 1e-9), (10**5, 10)], label="mine")
    figure, before = hv.render(both, "bokeh"), hv.render(alone, "bokeh")
    assert (figure.title.text, figure.width, figure.height) == (TITLE, before.width, before.height) == (TITLE, 800, 420)
    assert bokeh_axes(figure) == AXES["study"][0] and figure.legend[0].items[-1].label.value == "mine"
    assert (figure.x_range.start, figure.x_range.end, figure.y_range.end) == pytest.approx((2, 10**5, 10))
    drawn = hv.render(both, "matplotlib")
    (axes,) = drawn.axes
    assert drawn.get_figwidth() == hv.render(alone, "matplotlib").get_figwidth()
    assert (axes.get_title(), matplotlib_axes(axes)) == (TITLE, AXES["study"][0])
    assert legend(axes) == ["guides", "random", "Owen", "mine"] and axes.get_xlim() == pytest.approx((2, 10**5))


def test_a_layout_leaves_the_neighbour_its_own_axes():
    figures = hv.render(result("study").plot() + hv.Curve([(-1, -1), (1, 1)]), "bokeh").select({"type": Plot})
    starts = {bokeh_axes(figure): figure.x_range.start for figure in figures}
    assert starts["x", "y", False, False] == -1 and 8 < starts[AXES["study"][0]] < 16


@pytest.mark.parametrize("show_grid", [False, True])
def test_options_are_obeyed(show_grid):
    options = {"xticks": [20, 200], "show_grid": show_grid, "legend_position": "top_left", "logy": False}
    options |= {"title": "mine", "xlabel": "points", "xlim": (10, 500)}
    plot = result("study").plot().opts(**options, width=500, backend="bokeh").opts(**options, backend="matplotlib")
    figure, (axes,) = hv.render(plot, "bokeh"), hv.render(plot, "matplotlib").axes
    assert bokeh_axes(figure) == matplotlib_axes(axes) == ("points", ERROR, True, False)
    assert figure.title.text == axes.get_title() == "mine" and figure.width == 500
    assert figure.xaxis[0].ticker.ticks == list(axes.get_xticks()) == [20, 200]
    assert (figure.x_range.start, figure.x_range.end) == axes.get_xlim() == (10, 500)
    assert (figure.xgrid[0].grid_line_color is not None) == axes.get_xgridlines()[0].get_visible() == show_grid
    assert figure.legend[0] in figure.center and figure.legend[0].location == "top_left"
    corner = axes.transAxes.inverted().transform(axes.get_legend().get_window_extent())
    assert corner[0, 0] < 0.05 and corner[1, 1] > 0.95


def test_matplotlib_takes_a_grid_from_the_curves_of_a_users_overlay():
    both = (result("study").plot() * hv.Curve([(20, 1)])).opts(hv.opts.Curve(show_grid=True, backend="matplotlib"))
    assert hv.render(both, "matplotlib").axes[0].get_xgridlines()[0].get_visible()


def test_matplotlib_has_a_colour_and_a_marker_for_each_method_and_names_one_that_failed():
    methods = {"random": wb.PseudoRandom(), "short": wb.VanDerCorput()} | dict.fromkeys("abcdefgh", METHODS["Owen"])
    with pytest.warns(wb.WorkbenchWarning):
        study = wb.convergence(PRODUCT, methods, [16, 64], runs=3, seed=1)
    (axes,) = hv.render(study.plot(), "matplotlib").axes
    colours = [GREY, *(style.color.lower() for style in CYCLE[1:] + CYCLE[:1])]
    assert [to_hex(line.get_color()) for line in axes.lines[1:]] == colours
    assert len({markers.get_paths()[0].vertices.tobytes() for markers in axes.collections}) == len(methods)
    assert legend(axes) == ["guides", "random", "short: failed", *"abcdefgh"]
    np.testing.assert_array_equal(axes.lines[1].get_ydata(), study.errors["random"]["rmse"])


def test_a_study_with_nothing_to_draw_still_renders():
    study = wb.convergence(wb.Integral(lambda x: 1.0, 1, exact=1.0), METHODS, [4, 8], runs=3, seed=1)
    assert hv.render(study.plot(), "bokeh").legend[0].items[-1].label.value == "Owen: no error"
    assert legend(hv.render(study.plot(), "matplotlib").axes[0])[-1] == "Owen: no error"


SAVING = """
import sys
import holoviews as hv
import workbench as wb
{before}
plot = wb.convergence(wb.formula("x1"), {{"a": wb.Sobol(randomize="linear")}}, [16, 64], runs=3, seed=1).plot()
assert hv.Store.current_backend == {backend!r}
{after}
for name in sys.argv[1:]:
    hv.save(plot, name, backend="matplotlib")
assert hv.render(plot, "matplotlib").axes[0].get_yscale() == "log" and hv.render(plot, "bokeh").width == 800
"""


@pytest.mark.parametrize(
    ("before", "backend", "after"),
    [("hv.extension('matplotlib')", "matplotlib", ""), ("", "bokeh", "hv.extension('matplotlib')")],
)
def test_saving_for_a_paper_whenever_matplotlib_is_loaded(before, backend, after, tmp_path):
    pdf, svg = tmp_path / "figure.pdf", tmp_path / "figure.svg"
    script = SAVING.format(before=before, backend=backend, after=after)
    subprocess.run([sys.executable, "-c", script, pdf, svg], check=True, timeout=120)
    assert pdf.read_bytes().startswith(b"%PDF") and CYCLE[0].color in svg.read_text()


def test_matplotlib_is_optional():
    script = """
import sys
sys.modules["matplotlib"] = None
import holoviews as hv
import workbench as wb
assert hv.render(wb.sobol_indices(wb.formula("x1 + x2"), 64, seed=1).plot()).width == 800
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
