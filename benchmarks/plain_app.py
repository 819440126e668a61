"""The yardstick for opening a page: a plot and six sliders, in plain Panel."""

import holoviews as hv
import numpy as np
import panel as pn

hv.extension("bokeh")
sliders = [pn.widgets.IntSlider(label=f"Setting {number}", start=0, end=100) for number in range(6)]


def draw(*settings):
    points = np.random.default_rng(settings).random((4096, 2))
    return hv.Points(points).opts(line_color=None, size=2.5, width=440, height=400)


pn.Row(pn.Column(*sliders), hv.DynamicMap(pn.bind(draw, *sliders))).servable()
