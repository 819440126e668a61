"""The yardstick for repaints: one slider and one plot of 4,096 points, in plain Panel."""

import holoviews as hv
import numpy as np
import panel as pn

hv.extension("bokeh")
# The faster of the two ways to draw, where there is no graphics card.
hv.renderer("bokeh").webgl = False
seed = pn.widgets.IntSlider(label="Seed", start=0, end=1000)


def draw(seed):
    points = np.random.default_rng(seed).random((4096, 2))
    return hv.Points(points).opts(line_color=None, size=2.5, width=440, height=400, xlim=(0, 1), ylim=(0, 1))


pn.Column(seed, hv.DynamicMap(pn.bind(draw, seed))).servable()
