"""One colour, marker and dash for each method, the same on every page.

A colour says what role a curve has. Curves of one role differ in tone, marker and dashes.
"""

import itertools
from collections.abc import Mapping
from typing import Any, NamedTuple

from workbench.plots.palette import PALETTE, tone
from workbench.points.registry import Sampler

RANDOM, SOBOL, HALTON, OTHER = (PALETTE[name].mark for name in ("random", "sobol", "halton", "other"))
TRUE, METHOD, PLAIN, FAULT = (PALETTE[name].mark for name in ("truth", "method", "plain", "fault"))
# For what only helps to read a plot: a guide, an outline, a note.
GREY = RANDOM


class Style(NamedTuple):
    color: str
    marker: str
    dash: str = "solid"

    @property
    def line(self) -> dict[str, Any]:
        return {"color": self.color, "line_dash": self.dash, "line_width": 2.5}


# For a user's own methods, whose roles are unknown.
CYCLE = [
    Style(SOBOL, "square"),
    Style(HALTON, "triangle"),
    Style(OTHER, "diamond"),
    Style(METHOD, "inverted_triangle"),
    Style(PLAIN, "hex"),
    Style(tone("truth", -1), "star"),
    Style(tone("sobol", 1), "plus"),
    Style(tone("halton", -1), "square_pin"),
    Style(tone("halton", 1), "triangle_pin"),
]
MONTE_CARLO = Style(RANDOM, "circle")
TRUTH = Style(TRUE, "circle", "dashed")

_GENERATORS = {
    "random": MONTE_CARLO,
    "mt19937": Style(tone("random", -1), "x", "dashed"),
    "sfmt": Style(tone("random", 1), "cross", "dotted"),
    "randu": Style(RANDOM, "asterisk", "dotdash"),
}
_CONSTRUCTIONS = {
    "sobol": Style(SOBOL, "square"),
    "halton": Style(HALTON, "triangle"),
    "faure": Style(tone("other", -1), "diamond"),
    "niederreiter": Style(tone("other", 1), "inverted_triangle"),
    "lattice": Style(OTHER, "hex"),
    "van-der-corput": Style(OTHER, "star", "dotted"),
    "latin-hypercube": Style(tone("other", -1), "plus", "dashed"),
    "stratified": Style(OTHER, "square_pin"),
    "shaken": Style(METHOD, "triangle_pin"),
}
_RANDOMIZED = {
    "shift": ("circle_cross", "dotdash"),
    "digital-shift": ("diamond_cross", "dashdot"),
    "permutation": ("circle_x", "dashed"),
    "linear": ("star", "dotted"),
    "owen": ("diamond", "dashed"),
}


# Where a page varies the estimator or the path and keeps the points, these take the points' place.
VARIANTS = {
    "rejection": Style(PLAIN, "inverted_triangle", "dashed"),
    "smoothed": Style(METHOD, "star"),
    "b-spline": Style(tone("method", 1), "hex", "dashdot"),
    "weighted-uniform": Style(tone("method", -1), "plus", "dotted"),
    "standard": Style(PLAIN, "inverted_triangle", "dashed"),
    "bridge": Style(METHOD, "hex"),
    "pca": Style(tone("method", 1), "plus", "dashdot"),
    "rule": Style(METHOD, "square_pin"),
    "rule, pseudorandom": Style(tone("method", 1), "circle", "dashed"),
    "interlaced": Style(METHOD, "hex"),
    "array": Style(METHOD, "square"),
    "cud": Style(METHOD, "diamond"),
}


def nth_style(position: int) -> Style:
    turn, place = divmod(position, len(CYCLE))
    return CYCLE[place]._replace(dash=("solid", "dashed", "dotted")[turn % 3])


def styles_for(descriptions: Mapping[str, str]) -> dict[str, Style]:
    """For a user's methods, by label. The first with Sobol' points, or Halton's, takes their colour."""
    places: dict[str, int] = {}
    for place, points in enumerate(("Sobol(", "Halton(")):
        if labels := [label for label, each in descriptions.items() if each.startswith(points)]:
            places[labels[0]] = place
    unclaimed = [place for place in (0, 1) if place not in places.values()]
    free = itertools.chain(range(2, len(CYCLE)), unclaimed, itertools.count(len(CYCLE)))
    styles = {}
    for label, each in descriptions.items():
        if each.startswith("PseudoRandom(") and each.endswith("), Crude()"):
            styles[label] = MONTE_CARLO
        else:
            styles[label] = nth_style(places[label] if label in places else next(free))
    return styles


def sampler_style(sampler: Sampler) -> Style:
    """The construction sets the colour; its randomization sets the marker and the dashes."""
    if sampler.sequence in _GENERATORS:
        return _GENERATORS[sampler.sequence]
    style = _CONSTRUCTIONS.get(sampler.sequence, Style(OTHER, "hex"))
    return style if sampler.randomize == "none" else Style(style.color, *_RANDOMIZED[sampler.randomize])
