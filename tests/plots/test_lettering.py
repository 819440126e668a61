"""What a chart says in words and numbers, and which slice of an integrand it shows."""

import json

import holoviews as hv
import pytest

import workbench as wb
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart
from workbench.plots.elements import overlay
from workbench.plots.integrands import integrand_charts
from workbench.plots.lettering import lettering
from workbench.plots.numbers import number_text, tick_text
from workbench.plots.palette import PALETTE
from workbench.plots.styles import MONTE_CARLO, styles_for
from workbench.report.document import Document

AXES = [
    ([0.001, 0.01, 0.1], ["0.001", "0.01", "0.1"]),
    ([1e-5, 1e-3, 0.1], ["10⁻⁵", "10⁻³", "10⁻¹"]),
    ([3e4, 1e5], ["30,000", "100,000"]),
    ([3e4, 1e6], ["3×10⁴", "10⁶"]),
    ([-2e-5, 1e-21, 2e-5], ["−2×10⁻⁵", "0", "2×10⁻⁵"]),
    ([-0.3, 0, 0.1 + 0.2], ["−0.3", "0", "0.3"]),
]


@pytest.mark.parametrize(("ticks", "texts"), AXES)
def test_an_axis_writes_all_its_numbers_one_way(ticks, texts):
    assert [tick_text(tick, ticks) for tick in ticks] == texts


@pytest.mark.browser
def test_the_browser_writes_them_the_same_way(visitor, tmp_path):
    document = Document("axes")
    document.write(document.charts_html([line_chart(1)]), path := tmp_path / "axes.html")
    visitor.open(path.as_uri())
    write = "(ticks) => Bokeh.documents[0].roots()[0].left[0].formatter.doFormat(ticks, {loc: 0})"
    assert [visitor.page.evaluate(write, ticks) for ticks, _ in AXES] == [texts for _, texts in AXES]
    visitor.until(lambda: visitor.page.get_by_role("img", name="A line; rising").count())


def line_chart(top):
    return Chart("A line", Axis("x"), Axis("y", 0, top), [chart.line([0, 1], [0, top], "rising", color="#000")])


def test_matplotlib_has_no_multiplier_beside_a_linear_axis():
    (axes,) = hv.render(overlay(line_chart(1e-5)), "matplotlib").axes
    axes.figure.draw_without_rendering()
    assert (
        "10⁻⁵" in [each.get_text() for each in axes.get_yticklabels()] and not axes.yaxis.get_offset_text().get_text()
    )


def test_a_number_in_a_label():
    assert list(map(number_text, [2.63e-5, -0.0123, 0, 31234, 9.99e5])) == ["2.6×10⁻⁵", "−0.012", "0", "31,000", "10⁶"]


def test_a_curve_is_labelled_at_its_last_point_in_sight_and_the_rest_in_the_key():
    layers = [
        *chart.curve([0, 0.5, 1], [0, 0.4, 9], "curve: error 2.6e-05", MONTE_CARLO),
        *chart.curve([], [], "empty", MONTE_CARLO),
        chart.line([[0], [1]], [0, 1], "bars"),
        chart.points(0, 0, "dots"),
    ]
    labels = json.loads(lettering(Chart("", Axis("x"), Axis("y"), layers)))["labels"]
    assert {e["name"]: e["end"] for e in labels} == {"curve": [0.5, 0.4], "empty": None, "bars": None, "dots": None}
    assert labels[0]["figures"] == "error 2.6×10⁻⁵"


def test_a_users_sobol_and_halton_points_keep_their_colours():
    styles = styles_for({"a": "Halton(2), Crude()", "b": "Faure(2), Crude()", "c": "Sobol(2), Crude()"})
    assert [each.color for each in styles.values()] == [PALETTE[name].mark for name in ("halton", "other", "sobol")]


@pytest.mark.parametrize(("text", "dimension"), [("sum(x) < 1", 6), ("sum(x) < 0.1", 2), ("sum(x) > 3.9", 4)])
def test_the_picture_of_a_rare_event_shows_it(text, dimension):
    (picture,) = integrand_charts(wb.Integral(wb.formula(text), dimension))
    assert 0.1 < picture.layers[0].columns["image"][0].mean() < 0.9
    assert ("enlarged" in picture.title) == (picture.x.high - picture.x.low < 1)
