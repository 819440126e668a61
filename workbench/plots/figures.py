"""Bokeh figures for charts, quickly: HoloViews draws each shape once, and copies take other numbers."""

import copy
import json
import re
import threading
from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.core.json_encoder import serialize_json
from bokeh.core.serialization import Deserializer, Serializer
from bokeh.document import Document
from bokeh.util.serialization import make_id

from workbench.common.cache import Cache
from workbench.plots.axes import plain_text
from workbench.plots.chart import CHANGEABLE, Axis, Chart, Layer
from workbench.plots.drawing import to_holoviews
from workbench.plots.lettering import lettering

# A serialized figure, and the empty chart that it shows.
Template = tuple[str, Chart]

_MOST_TEMPLATES = 128
_TEMPLATES = Cache[Template](_MOST_TEMPLATES)
# HoloViews is not thread-safe. The templates have a lock of their own, so that finding one never waits for a drawing.
_DRAWING = threading.Lock()


def _update_axis(axis: Axis, before: Axis, span: Any, drawn: Any) -> None:
    if axis.label != before.label:
        drawn.axis_label = plain_text(axis.label)
    if axis[1:3] != before[1:3]:
        start, end = (axis.low, axis.high) if span.start < span.end else (axis.high, axis.low)
        span.update(start=start, end=end, reset_start=start, reset_end=end)
        if axis.log:
            drawn.ticker.ticks = axis.log_ticks()


def _update_style(renderer: Any, layer: Layer, before: Layer) -> None:
    for name, properties in CHANGEABLE.items():
        if layer.style.get(name) != before.style.get(name):
            glyphs = renderer.glyph, renderer.selection_glyph, renderer.nonselection_glyph, renderer.muted_glyph
            for glyph in (each for each in glyphs if hasattr(each, "properties")):
                own = [p for p in properties if p in glyph.properties() and (p == name or p not in layer.style)]
                glyph.update(**dict.fromkeys(own, layer.style[name]))


def _update_data(renderer: Any, layer: Layer, before: Layer) -> None:
    if all(np.array_equal(before.columns[k], v, equal_nan=k != "text") for k, v in layer.columns.items()):
        return
    # HoloViews copies a colouring column under the name of the option, and adds an image's extent.
    columns = layer.columns | {"color": layer.columns.get("value")}
    source = renderer.data_source
    source.data = {name: columns.get(name, old) for name, old in source.data.items()}


def refresh(figure: Any, chart: Chart, before: Chart) -> None:
    """Make a figure that shows `before` show `chart`, which has the same shape."""
    if chart.title != before.title:
        figure.title.text = plain_text(chart.title)
    _update_axis(chart.x, before.x, figure.x_range, figure.xaxis[0])
    _update_axis(chart.y, before.y, figure.y_range, figure.yaxis[0])
    for renderer in figure.renderers:
        layers = chart.layers[renderer.tags[0]], before.layers[renderer.tags[0]]
        _update_style(renderer, *layers)
        _update_data(renderer, *layers)
    figure.tags = [lettering(chart)]


def file_template(template: Template) -> None:
    _TEMPLATES.put(repr(template[1].shape), template)


def _slim(figure: Any) -> None:
    """Every Bokeh model costs each visitor a millisecond of the server's time. Nothing here is ever selected."""
    first = figure.renderers[0]
    for renderer in figure.renderers:
        renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph="auto")
        renderer.view.filter = first.view.filter
        renderer.data_source.selection_policy = first.data_source.selection_policy


def _emptied(layer: Layer) -> Layer:
    """An image keeps its pixels, since HoloViews adds columns that have to stay as long."""
    if layer.kind == "image":
        return layer
    return replace(layer, columns={name: copy.copy(column[:0]) for name, column in layer.columns.items()})


def _draw_template(chart: Chart) -> Template:
    """This takes from a tenth of a second to seconds."""
    overlay = to_holoviews(chart)
    # In any other mode HoloViews takes the document of whichever visitor is being served, and sets its theme.
    drawn = hv.renderer("bokeh").instance(mode="server").get_plot(overlay, doc=Document()).state
    _slim(drawn)
    refresh(drawn, empty := replace(chart, layers=list(map(_emptied, chart.layers)), ghosts=()), chart)
    return serialize_json(Serializer(deferred=False).encode(drawn), pretty=False), empty


def template_for(chart: Chart) -> Template:
    """The one that is cached for this shape, or else a new one, drawn one chart at a time."""
    key = repr(chart.shape)
    if found := _TEMPLATES.get(key):
        return found
    with _DRAWING:
        if not (found := _TEMPLATES.get(key)):
            file_template(found := _draw_template(chart))
    return found


def new_figure(chart: Chart) -> Any:
    """A figure of its own for `chart`."""
    template, first = template_for(chart)
    fresh = {old: make_id() for old in re.findall(r'"id":"([^"]+)"', template)}
    renamed = re.sub(r'"id":"([^"]+)"', lambda m: f'"id":"{fresh[m[1]]}"', template)
    figure = Deserializer().deserialize(json.loads(renamed))
    refresh(figure, chart, first)
    return figure
