"""Makes a scene show what a step of a lesson speaks of."""

from dataclasses import replace

from workbench.lessons.reading import Focus, comparable
from workbench.plots import chart
from workbench.plots.chart import Chart, Layer
from workbench.plots.palette import FADED
from workbench.plots.styles import FAULT
from workbench.ui.scene import Scene


def curve_name(layer: Layer) -> str:
    """Its label, without the figures that follow the name."""
    return layer.label.partition(": ")[0]


def has_curves(drawn: Chart, names: tuple[str, ...]) -> bool:
    return set(map(comparable, names)) <= {comparable(curve_name(layer)) for layer in drawn.layers}


def _highlighted(drawn: Chart, names: tuple[str, ...]) -> Chart:
    # A reader who has changed the methods may have left none of those that the step speaks of.
    if not has_curves(drawn, names):
        return drawn
    # Guides and levels have no markers, and keep their colour.
    curves = {curve_name(layer) for layer in drawn.layers if layer.kind == "points" and layer.label}
    curves = {name for name in curves if comparable(name) not in map(comparable, names)}
    # Only the colour changes, since a new opacity would mean drawing the chart anew.
    return replace(
        drawn,
        layers=[replace(e, style=e.style | {"color": FADED}) if curve_name(e) in curves else e for e in drawn.layers],
    )


def _held(drawn: Chart, low: float, high: float) -> Chart:
    """The axis still grows if a slider takes the data past it."""
    if drawn.y.log and low <= 0:
        return drawn
    return replace(drawn, y=drawn.y._replace(low=min(low, drawn.y.low), high=max(high, drawn.y.high)))


def _marked(drawn: Chart, x: float, y: float, name: str) -> Chart:
    if not any(layer.kind == "image" for layer in drawn.layers):
        return drawn
    above = y + 0.16 * (drawn.y.high - drawn.y.low)
    label = chart.text(x, above, [name], text_color=FAULT, text_font_size="14px", text_font_style="bold")
    ring = chart.points(x, y, color=FAULT, size=22, fill_alpha=0, line_width=3, hover=False)
    return replace(drawn, layers=[*drawn.layers, ring, label])


def focused(scene: Scene, focus: Focus) -> Scene:
    charts = list(scene.charts)
    if focus.highlight:
        charts = [_highlighted(each, focus.highlight) for each in charts]
    if focus.axis and charts:
        charts[0] = _held(charts[0], *focus.axis)
    if focus.mark:
        charts = [_marked(each, *focus.mark) for each in charts]
    return replace(scene, charts=charts)
