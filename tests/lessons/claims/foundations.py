"""For the lessons of the pages start, points, nets, convergence, integrate."""

import math

import numpy as np

from tests.lessons.claims.readings import (
    ANY,
    RANDOM,
    SOBOL,
    average_error,
    bad_cells,
    cells_reached,
    dots,
    estimate,
    heights,
    holds,
    in_box,
    intervals,
    layer,
    lead,
    missed_cells,
    panel,
    rate,
    seen_gap,
    worst_gaps,
)

CLAIMS = {
    "first-integral": [
        lambda s, _: [(len(panel(s)), 16, 16), (s.sketch.data["truth"] / HILL, 0.99999, 1.00001)],
        lambda s, _: [(average_error(s, 1), 0, 0.001)],
        lambda s, _: [
            (lead(s, "Sobol' points", "random points"), 20, ANY),
            (rate(s, "Sobol' points") - rate(s, "random points"), 0.3, ANY),
        ],
        lambda s, _: [(lead(s, "Sobol' points", "random points"), 2, 10), holds("0.7854" in " ".join(s.notes))],
    ],
    "even-points": [
        lambda s, _: [(missed_cells(s)[0], 0, 0), (missed_cells(s)[1], 0.28, 0.44)],
        lambda s, _: [(cells_reached(dots(s)[:4], 2, 2), 4, 4), (cells_reached(dots(s), 4, 4), 16, 16)],
    ],
    "scrambling": [
        lambda s, _: [(cells_reached(panel(s), 4, 4), 16, 16), (s.sketch.data["position"], 0, 0)],
        lambda s, _: [(s.sketch.data["position"], 2, 2)],
        lambda s, _: [(cells_reached(s.sketch.data["scrambled"], *grid), 16, 16) for grid in ((16, 1), (1, 16))],
    ],
    "haltons-lines": [
        lambda s, _: [(missed_cells(s)[0] / missed_cells(s)[1], 0, 0.9)],
        lambda s, _: [(missed_cells(s)[0], 0.7, 1)],
        lambda s, _: [(missed_cells(s)[0] / missed_cells(s)[1], 0.7, 1.45)],
    ],
    "poor-pair": [
        lambda s, _: [(missed_cells(s)[0] / missed_cells(s)[1], 1.2, ANY)],
        lambda s, before: [holds(missed_cells(s)[0] == missed_cells(before)[0])],
    ],
    "randu": [lambda s, _: [(seen_gap(s), 0, 0.01)], lambda s, _: [(seen_gap(s), 0.05, ANY)]],
    "count-a-box": [
        lambda s, _: [(in_box(s), 60, 66), (256 * np.diff(s.sketch.data["box"], axis=0).prod(), 62.5, 63.5)],
        lambda s, _: [(worst_gaps(s)[1] / worst_gaps(s)[0], 3, ANY)],
    ],
    "nets": [
        lambda s, _: [(bad_cells(s), 0, 0), (bad_cells(s, 1), 10, ANY)],
        lambda s, _: [(bad_cells(s), 0, 0)],
        lambda s, _: [(bad_cells(s), 2, ANY)],
    ],
    "first-point": [lambda s, _: [(bad_cells(s), 0, 0)], lambda s, _: [(bad_cells(s), 2, 2)]],
    "fading": [
        lambda s, _: [(lead(s, SOBOL, "random points, on average"), 10, ANY)],
        lambda s, _: [(lead(s, SOBOL, "random points, on average"), 0.8, 2)],
    ],
    "rates": [
        lambda s, _: [(rate(s, RANDOM), 0.42, 0.58)],
        lambda s, _: [(rate(s, SOBOL), 1.3, 1.6)],
        lambda s, _: [(rate(s, SOBOL), 0.58, 0.78), (lead(s, SOBOL, RANDOM), 2, ANY)],
    ],
    "hundred-dimensions": [
        lambda s, _: [((heights(s, "Halton") / heights(s, RANDOM)).min(), 1, ANY)],
        lambda s, _: [((heights(s, "Halton") / heights(s, "Halton, digit permutation")).min(), 1, ANY)],
    ],
    "error-bars": [
        lambda s, _: [(intervals(s, 1)[0], 88, 100)],
        lambda s, before: [(intervals(s, 1)[0], 88, 100), (intervals(before, 1)[1] / intervals(s, 1)[1], 10, ANY)],
        lambda s, _: [(estimate(s)[1], 0, 1e-6), (abs(estimate(s)[0] - (math.e - 1) ** 2), 0, 2e-6)],
    ],
    "hidden-spike": [
        lambda s, _: [
            (estimate(s)[0], 0.499, 0.501),
            (estimate(s)[1], 0, 0.001),
            holds("6.06" in layer(s, "true value").label),
        ],
        lambda s, _: [(estimate(s)[0], 5.55, 5.59)],
    ],
    "rare-event": [
        lambda s, _: [(estimate(s)[2], 1_000_000, ANY)],
        lambda s, before: [(estimate(before)[2] / estimate(s)[2], 3, ANY), (estimate(s)[0] * 6000, 0.95, 1.05)],
    ],
}

ANSWERS = {}
