"""For the lessons of the pages adapt, chains, levels."""

import re

import numpy as np

from tests.lessons.claims.readings import (
    ANY,
    RANDOM,
    dots_of,
    growth,
    heights,
    holds,
    intervals,
    lead,
    numbers,
    race,
    rate,
)

CLAIMS = {
    "gathering": [
        lambda s, _: [(numbers(s.headline)[1], 1, 3)],
        lambda s, before: [(numbers(s.headline)[1] / numbers(before.headline)[1], 2, ANY)],
        lambda s, _: [(numbers(s.headline)[1] / numbers(s.headline)[0], 10, ANY)],
    ],
    "second-peak": [
        lambda s, _: [((abs(abs(intervals(s, 0)[2] - 0.5) - 0.1) < 0.02).sum(), 11, 20)],
        lambda s, _: [(intervals(s, 0)[0], 16, 20)],
        lambda s, before: [(intervals(s, 0)[0], 16, 20), (intervals(before, 0)[1] / intervals(s, 0)[1], 3, ANY)],
    ],
    "the-race": [
        lambda s, _: [holds(bool(re.search("proposal|adaptive map", race(s)[0]))), (race(s)[1], 10, ANY)],
        lambda s, _: [holds("ridge" in race(s)[0])],
    ],
    "higher-order": [
        lambda s, _: [
            (rate(s, "interlaced Sobol'"), 1.75, 2.5),
            (lead(s, "interlaced Sobol'", "Sobol'"), 3, ANY),
        ],
        lambda s, _: [
            (np.median(heights(s, "Sobol'") / heights(s, "interlaced Sobol'")), 0.5, 2),
            (rate(s, "interlaced Sobol'"), 0.4, 0.85),
        ],
    ],
    "lattices": [
        lambda s, _: [(numbers(s.headline)[0] / numbers(s.headline)[1], 5, ANY)],
        lambda s, _: [(numbers(s.headline)[0] / numbers(s.headline)[1], 1, 1)],
    ],
    "sort-and-move": [
        lambda s, _: [(numbers(s.headline)[0], 0.05, ANY)],
        lambda s, _: [(numbers(s.headline)[0], 0, 0.035), holds((np.diff(dots_of(s, "before the step")) >= 0).all())],
        lambda s, _: [(numbers(s.headline)[0], 0, 0.015)],
    ],
    "array-or-bridge": [
        lambda s, _: [
            (lead(s, "Sobol'", RANDOM), 1.2, 5),
            (lead(s, "Array-RQMC", "Sobol'"), 2, ANY),
            (rate(s, "Array-RQMC") - rate(s, RANDOM), 0.15, ANY),
        ],
        lambda s, _: [(lead(s, "Array-RQMC", "Sobol'"), 1.5, ANY), (lead(s, "Sobol' with PCA", "Array-RQMC"), 1, ANY)],
    ],
    "wrong-walk": [
        lambda s, _: [(numbers(s.headline)[0], 0.75, 1.25)],
        lambda s, _: [(numbers(s.headline)[0], 0.03, 0.04)],
        lambda s, _: [(numbers(s.headline)[0], 0.03, 0.04)],
        lambda s, _: [(numbers(s.headline)[0], 0.9, 1.1)],
    ],
    "shared-bias": [
        lambda s, _: [(intervals(s, 0)[0], 0, 9)],
        lambda s, _: [(intervals(s, 0)[0], 16, 20)],
    ],
    "coarse-and-fine": [
        lambda s, _: [(numbers(s.headline)[0], 2, 10)],
        lambda s, _: [(numbers(s.headline)[0], 200, 2000)],
    ],
    "bias-of-steps": [
        lambda s, _: [(intervals(s, 0)[0], 0, 0)],
        lambda s, _: [(intervals(s, 0)[0], 0, 10)],
        lambda s, _: [(intervals(s, 0)[0], 17, 20)],
    ],
    "cost-of-levels": [
        lambda s, _: [
            (heights(s, RANDOM)[0] / heights(s, RANDOM)[-1], 30, ANY),
            (heights(s, RANDOM)[0] / heights(s, "Sobol'")[0], 30, ANY),
            (heights(s, RANDOM, 2)[0] / heights(s, RANDOM, 2)[-1], 1000, ANY),
        ],
        lambda s, _: [(growth(s)[0], 5.5, 15), (growth(s)[1], 3, 5.2), (growth(s)[2], 1, 3)],
    ],
}

ANSWERS = {}
