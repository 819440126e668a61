"""One colour and marker for each method, the same on every page.

The colours are Okabe and Ito's and Paul Tol's, which colour-blind readers can tell apart, and are
mid-toned so that they show on light and dark backgrounds.
"""

from typing import Any, NamedTuple

from workbench.points.registry import SEQUENCES, Sampler

GREY = "#8a8a8a"
BLUE = "#1f83c4"
VERMILION = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
ORANGE = "#E69F00"
SKY = "#56B4E9"
OLIVE = "#999933"
PURPLE = "#AA4499"
TEAL = "#44AA99"


class Style(NamedTuple):
    color: str
    marker: str
    dash: str = "solid"

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.color, "line_dash": self.dash, "line_width": 2}


CYCLE = [
    Style(BLUE, "square"),
    Style(VERMILION, "triangle"),
    Style(GREEN, "diamond"),
    Style(PINK, "inverted_triangle"),
    Style(ORANGE, "hex"),
    Style(PURPLE, "star"),
    Style(SKY, "plus"),
    Style(OLIVE, "square_pin"),
    Style(TEAL, "triangle_pin"),
]
MONTE_CARLO = Style(GREY, "circle")
TRUTH = Style(GREEN, "circle", "dashed")

_GENERATORS = {"random": MONTE_CARLO, "mt19937": Style(GREY, "x", "dashed"), "sfmt": Style(GREY, "cross", "dotted")}
_GENERATORS["randu"] = Style(GREY, "asterisk", "dotdash")
_RANDOMIZED = {
    "shift": ("circle_cross", "dotdash"),
    "digital-shift": ("diamond_cross", "dashdot"),
    "permutation": ("circle_x", "dashed"),
    "linear": ("star", "dotted"),
    "owen": ("diamond", "dashed"),
}


# Where a page varies the estimator or the path and keeps the points, these take the points' place.
VARIANTS = {
    "rejection": Style(PINK, "inverted_triangle", "dashed"),
    "smoothed": Style(PURPLE, "star"),
    "b-spline": Style(TEAL, "hex", "dashdot"),
    "weighted-uniform": Style(OLIVE, "plus", "dotted"),
    "standard": Style(ORANGE, "inverted_triangle", "dashed"),
    "bridge": Style(GREEN, "hex"),
    "pca": Style(SKY, "plus", "dashdot"),
    "rule": Style(PURPLE, "square_pin"),
    "rule, pseudorandom": Style(ORANGE, "square_pin", "dashed"),
    "interlaced": Style(PURPLE, "hex"),
    "array": Style(PURPLE, "square"),
    "cud": Style(PURPLE, "diamond"),
}


def nth_style(position: int) -> Style:
    turn, place = divmod(position, len(CYCLE))
    return CYCLE[place]._replace(dash=("solid", "dashed", "dotted")[turn % 3])


def sampler_style(sampler: Sampler) -> Style:
    """The construction sets the colour; its randomization sets the marker and the dashes."""
    if sampler.sequence in _GENERATORS:
        return _GENERATORS[sampler.sequence]
    style = nth_style([name for name in SEQUENCES if name not in _GENERATORS].index(sampler.sequence))
    return style if sampler.randomize == "none" else Style(style.color, *_RANDOMIZED[sampler.randomize])
