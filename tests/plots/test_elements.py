"""`plot()` gives ordinary HoloViews objects, under Bokeh and under Matplotlib."""

import dataclasses
import functools
import itertools
import subprocess
import sys

import holoviews as hv
import numpy as np
import pytest
from bokeh.embed import components
from bokeh.models import LogAxis, Plot
from bokeh.resources import Resources
from matplotlib.colors import to_hex

import workbench as wb
from workbench.plots.chart import Axis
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
    # Each axis has a margin of 4%, which Bokeh scales down along the wider one.
    margin = 5e4 ** (0.04 * 420 / 800)
    ends = figure.x_range.start, figure.x_range.end, figure.y_range.end
    assert ends == pytest.approx((2 / margin, 10**5 * margin, 10 * 1e10**0.04))
    drawn = hv.render(both, "matplotlib")
    (axes,) = drawn.axes
    assert drawn.get_figwidth() == hv.render(alone, "matplotlib").get_figwidth()
    assert (axes.get_title(), matplotlib_axes(axes)) == (TITLE, AXES["study"][0])
    assert legend(axes) == ["guides", "random", "Owen", "mine"]
    assert axes.get_xlim() == pytest.approx((2 / 5e4**0.04, 10**5 * 5e4**0.04))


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
    colours = [GREY, *(style.color for style in [CYCLE[2], CYCLE[0], *CYCLE[3:], CYCLE[1]])]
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


def shown_labels(axes):
    axes.figure.draw_without_rendering()
    low, high = axes.get_xlim()
    labels = axes.get_xticklabels(which="both")
    return [each for each in labels if each.get_text() and low <= each.get_position()[0] <= high]


@pytest.mark.parametrize("ratio", [1.0001, 1.1, 2.4, 2.6, 5, 6, 40])
def test_a_short_log_axis_has_a_few_ticks(ratio):
    for low in np.geomspace(1e-9, 1e9, 101):
        assert 2 <= sum(low <= tick <= low * ratio for tick in Axis("", low, low * ratio).log_ticks()) <= 6


def test_a_short_log_axis_has_true_labels_that_stand_apart():
    plot = wb.integrate(PRODUCT, n=1024, seed=1).plot() * hv.Curve([(16384, 0.86)])
    assert "toExponential(11)" in hv.render(plot, "bokeh").xaxis[0].formatter.code
    labels = shown_labels(hv.render(plot, "matplotlib").axes[0])
    assert [each.get_text() for each in labels] == ["15,000", "20,000", "25,000"]
    assert not any(a.get_window_extent().overlaps(b.get_window_extent()) for a, b in itertools.pairwise(labels))


@pytest.mark.parametrize("ticks", [[64, 1024], [(64, "64"), (1024, "1,024")]])
def test_matplotlib_labels_a_users_ticks_and_writes_nothing_beyond_the_limits(ticks):
    plot = (result("study").plot() * hv.Curve([(20, 1)])).opts(xticks=ticks, xlim=(50, 2000), backend="matplotlib")
    (axes,) = hv.render(plot, "matplotlib").axes
    assert [each.get_text() for each in shown_labels(axes)] == ["64", "1,024"]
    assert [each.get_clip_on() for each in axes.texts] == [True, True]


@pytest.mark.parametrize("is_inverted", [False, True])
def test_bars_keep_their_names_and_stand_on_a_log_axis(is_inverted):
    plot = wb.sobol_indices(wb.Model("2*a + b", dict.fromkeys("ab", (0, 1))), 64, seed=1).plot()
    names, heights = "yx" if is_inverted else "xy"
    for backend in ("bokeh", "matplotlib"):
        plot.opts(**{f"log{heights}": True}, ylim=(1e-3, 1), invert_axes=is_inverted, backend=backend)
    figure, (axes,) = hv.render(plot, "bokeh"), hv.render(plot, "matplotlib").axes
    assert getattr(figure, f"{names}axis")[0].major_label_overrides == {1: "a", 2: "b"}
    assert not getattr(figure, f"{heights}axis")[0].major_label_overrides
    assert [each.get_text() for each in getattr(axes, f"get_{names}ticklabels")()] == ["a", "b"]
    assert all(0 < each < 1e-3 for each in figure.renderers[0].data_source.data["left" if is_inverted else "bottom"])
    assert result("indices").plot().Rectangles.values()[0]["y"].tolist() == [0, 0]


TICKS = """() => [...Bokeh.index.all_views()].filter((view) => view.model.type == "LogAxis")
  .map((view) => view.tick_coords.major[0])"""


@pytest.mark.browser
def test_log_ticks_follow_the_range_that_the_browser_shows(visitor, tmp_path):
    layout = wb.integrate(PRODUCT, n=64, seed=1).plot() + wb.integrate(PRODUCT, n=2**16, seed=1).plot()
    script, place = components(hv.render(layout, "bokeh"))
    bokeh = "".join(f"<script>{each}</script>" for each in Resources("inline", components=["bokeh", "bokeh-gl"]).js_raw)
    page = f'<meta charset="utf-8">{bokeh}{place}{script}'
    (path := tmp_path / "layout.html").write_text(page, encoding="utf-8")
    visitor.open(path.as_uri())
    assert visitor.page.evaluate(TICKS) == [[1e3, 1e4, 1e5, 1e6]] * 2
    zoom = "([start, end]) => Bokeh.documents[0].roots()[0].children[0][0].x_range.setv({start, end})"
    for low, high in [(1001, 1101), (130, 310), (11, 60), (3, 700), (0.002, 3e12)]:
        visitor.page.evaluate(zoom, [low, high])
        expected = pytest.approx([tick for tick in Axis("", low, high).log_ticks() if low <= tick <= high])
        assert visitor.page.evaluate(TICKS) == [expected] * 2


def test_a_result_says_which_output_and_part_it_draws_and_whether_it_has_an_interval():
    found = wb.integrate(lambda x: x * [1, 4j], 64, dimension=2, points=wb.Halton())
    for options, name, value in [
        ({}, "output 0, real", 0.5),
        ({"output": 1, "part": "imag"}, "output 1, imaginary", 2),
    ]:
        (axes,) = hv.render(found.plot(**options), "matplotlib").axes
        assert (axes.get_title(), axes.get_ylabel()) == ("The estimate (no interval)", f"{name} part")
        assert axes.collections[0].get_offsets()[0, 1] == pytest.approx(value, rel=0.1)
    named = dataclasses.replace(found, value=np.array([1.0, 2.0]), names=("a", "b"), units=("", ""))
    assert hv.render(named.plot("b"), "bokeh").yaxis[0].axis_label == "b"
    for wrong in ({"output": 2}, {"output": "c"}, {"part": "imag"}):
        with pytest.raises(ValueError, match="must be"):
            named.plot(**wrong)


def test_other_plots_say_what_they_make_of_several_outputs():
    study = wb.convergence(lambda x: x**2, METHODS, [16, 64], runs=3, seed=1, dimension=2)
    assert hv.render(study.plot(), "bokeh").title.text.endswith("RMS over 2 real outputs")
    indices = wb.sobol_indices(lambda x: x**2, 64, dimension=2, seed=1)
    assert "2 outputs together" in hv.render(indices.plot(), "bokeh").title.text

    def level(k):
        return wb.Integral(lambda x: x**2 * [0.01 + 0.01j, 0.01 + 1j] / 4**k, 2)

    levels = wb.multilevel(level, abs_tol=0.01, seed=1)
    assert hv.render(levels.plot(), "matplotlib").axes[0].get_xlabel() == "level (for output 1, imaginary part)"


@pytest.mark.parametrize(("before", "backend"), [("hv.extension('matplotlib')", "matplotlib"), ("", "bokeh")])
def test_the_pages_keep_the_backend_and_draw(before, backend):
    script = f"""
import holoviews as hv
from bokeh.models import Plot
from workbench import pages
{before}
pages.extension()
assert list(pages.figure("points", "n").__panel__().get_root().select({{"type": Plot}}))[0].renderers
assert hv.Store.current_backend == {backend!r}
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120)
