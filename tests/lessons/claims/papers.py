"""For the lessons of the pages bridge, rejection, shaking, cubature."""

import numpy as np

from tests.lessons.claims.readings import ANY, RANDOM, at_equal_work, floor, heights, holds, lead, numbers, rate

CLAIMS = {
    "building-a-path": [
        lambda s, _: [(numbers(s.notes[0])[-2], 0, 20), (numbers(s.notes[0])[-1], 80, 100)],
        lambda s, _: [(heights(s, "Brownian bridge")[3], 0.9, 1), (heights(s, "step by step")[3], 0.2, 0.3)],
    ],
    "the-bridge": [
        lambda s, _: [(lead(s, RANDOM, BY_STEPS), 1, ANY)],
        lambda s, before: [
            (lead(s, BRIDGE, RANDOM), 3, ANY),
            (np.median(heights(s, RANDOM) / heights(before, RANDOM)), 0.6, 1.6),
        ],
    ],
    "too-few-steps": [
        lambda s, _: [(heights(s, BRIDGE)[-1] / floor(s), 0.9, 1.1)],
        lambda s, before: [(floor(before) / floor(s), 100, ANY), (rate(s, BRIDGE), 0.6, ANY)],
    ],
    "smoothing": [
        lambda s, _: [
            holds(set(s.charts[0].layers[1].columns["value"]) == {1}),
            (len(set(s.charts[1].layers[1].columns["value"])), 100, ANY),
        ],
        lambda s, _: [(lead(s, "smoothed", "rejection"), 2, ANY)],
    ],
    "hidden-bias": [
        lambda s, _: [(rate(s, "smoothed"), 0.7, ANY)],
        lambda s, before: [(heights(s, "smoothed")[-1] / heights(before, "smoothed")[-1], 10, ANY)],
        lambda s, _: [(rate(s, "smoothed"), 0.6, ANY)],
    ],
    "narrow-peak": [lambda s, _: [(at_equal_work(s, "smoothed", "plain average"), 3, ANY)]],
    "shaking": [
        lambda s, _: [
            holds((0.5, 0.5) in zip(*s.charts[0].layers[2].columns.values(), strict=True)),
            holds(0.5 not in np.concatenate(list(s.charts[0].layers[3].columns.values()))),
        ],
        lambda s, _: [(lead(s, "scrambled Sobol'", "shaken", chart), 1 / 3, 3) for chart in (0, 1)],
    ],
    "fixed-centres": [
        lambda s, _: [(heights(s, ERROR)[0] / heights(s, SPREAD)[0], 10, ANY)],
        lambda s, before: [
            ((heights(s, "bias") / heights(s, SPREAD)).max(), 0, 0.5),
            (heights(s, ERROR)[0] / heights(s, SPREAD)[0], 0.9, 1.15),
            (heights(s, ERROR)[0] / heights(before, ERROR)[0], 1, ANY),
        ],
    ],
    "mirrors": [
        lambda s, _: [(len(x := s.charts[0].layers[3].columns["x"]), 6, 6), (np.square(x).mean(), 0.333, 0.334)],
        lambda s, _: [(np.median(heights(s, PLAIN_RANDOM) / heights(s, RULE_RANDOM)), 1.8, 3.3)],
        lambda s, _: [(lead(s, "plain average, Halton", "rule, Halton"), 1, ANY)],
    ],
    "too-many-mirrors": [
        lambda s, _: [(at_equal_work(s, PLAIN_RANDOM, RULE_RANDOM), 3, ANY)],
        lambda s, _: [(np.median(heights(s, PLAIN_RANDOM) / heights(s, RULE_RANDOM)), 0.5, 1.5)],
    ],
    "infinite-variance": [lambda s, _: [(numbers(row[1])[0], 25, 100) for row in s.tables[0].rows]],
}

ANSWERS = {}
