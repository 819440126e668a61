"""For the lessons of the pages adapt, chains, levels."""

import numpy as np

from tests.lessons.claims.readings import ANY, RANDOM, dots, dots_of, heights, holds, intervals, lead, numbers, rate
from workbench.problems.processes.asian_option import AsianOption
from workbench.problems.processes.corrections import continuous_geometric_price

INTERLACED, ARRAY = "interlaced Sobol'", "Array-RQMC"


def headline(scene):
    return numbers(scene.headline.replace("−", "-"))


def nearest(value, *choices):
    """Which of them it is closest to, as a ratio."""
    gaps = np.abs(np.log(np.divide(choices, value)))
    return gaps == gaps.min()


def trend(ratio, margin):
    """Whether it has grown, stayed or shrunk."""
    return ratio > margin, 1 / margin <= ratio <= margin, ratio < 1 / margin


def least_error(scene, *names):
    errors = np.array([heights(scene, name)[-1] for name in names])
    return errors == errors.min()


def sample(scene):
    """The points of the last picture."""
    return np.vstack([np.column_stack([e.columns["x"], e.columns["y"]]) for e in scene.charts[-1].layers[-2:]])


def share_near(scene, *centre):
    return (np.abs(sample(scene) - centre) < 0.12).all(axis=1).mean()


def crowds(scene):
    return sum(share_near(scene, x, y) > 0.12 for x in (0.25, 0.75) for y in (0.25, 0.75))


def winner(scene):
    return next(name for name in scene.charts[0].layers[-1].columns["text"] if "chosen" in name)


def kind_of_winner(scene):
    """Whether it gathers points, subtracts a control, or interlaces."""
    name = winner(scene)
    return "proposal" in name or "adaptive map" in name, "control" in name, "interlaced" in name


def lead_of_winner(scene):
    plain, _, won, _ = scene.charts[0].layers
    return plain.columns["right"][0] / won.columns["right"][0]


def typical_report(scene):
    is_whole, is_short = abs(headline(scene)[0] - 1) < 0.05, intervals(scene, 0)[1] < 0.05
    return is_whole and is_short, is_whole and not is_short, abs(headline(scene)[0] - 0.6) < 0.05 and is_short


def places_of_bars(scene):
    held, _, centres = intervals(scene, 0)
    is_above = (centres > headline(scene)[1]).sum() >= 17
    return held > 10, held <= 10 and is_above, held <= 10 and not is_above


def shortest_miss(scene):
    return np.diff(heights(scene, "misses").reshape(-1, 3)[:, :2]).min()


def busiest_level(scene):
    paths = heights(scene, RANDOM)
    return paths[0] > paths[1:].max(), paths[-1] > paths[:-1].max(), np.ptp(paths) == 0


def walk_error(scene):
    return abs(headline(scene)[0] - 1)


def interlacing_lead(scene):
    return np.median(heights(scene, "Sobol'") / heights(scene, INTERLACED))


def price_after_level_1(scene):
    return heights(scene, "Sobol'")[:2].sum()


CLAIMS = {
    "gathering": [
        lambda s, _: [(numbers(s.headline)[0], 1, 3), (len(s.charts), 1, 1)],
        lambda s, before: [(numbers(s.headline)[1] / numbers(before.headline)[0], 2, ANY)],
        lambda s, _: [(numbers(s.headline)[1] / numbers(s.headline)[0], 10, ANY)],
    ],
    "second-peak": [
        lambda s, _: [((abs(abs(intervals(s, 0)[2] - 0.5) - 0.1) < 0.02).sum(), 11, 20)],
        lambda s, _: [(intervals(s, 0)[0], 16, 20)],
        lambda s, before: [(intervals(s, 0)[0], 16, 20), (intervals(before, 0)[1] / intervals(s, 0)[1], 3, ANY)],
    ],
    "the-race": [
        lambda s, _: [holds("fitted proposal" in winner(s)), (lead_of_winner(s), 10, ANY)],
        lambda s, _: [holds("ridge" in winner(s))],
        lambda s, _: [holds("first look" in winner(s)), (headline(s)[0], 1900, 2200), holds("fitted" in s.notes[0])],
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
        lambda s, _: [(intervals(s, 0)[0], 0, 9), (headline(s)[0], 0.013, 0.021)],
        lambda s, _: [(intervals(s, 0)[0], 16, 20)],
    ],
    "coarse-and-fine": [
        lambda s, _: [(numbers(s.headline)[0], 3, 5)],
        lambda s, _: [(numbers(s.headline)[0], 200, 2000)],
        lambda s, before: [((headline(before)[0] / headline(s)[0]) ** (1 / 3), 3.5, 4.5)],
    ],
    "bias-of-steps": [
        lambda s, _: [(intervals(s, 0)[0], 0, 0), (headline(s)[0], 0.58, 0.6)],
        lambda s, _: [(intervals(s, 0)[0], 0, 10)],
        lambda s, _: [(intervals(s, 0)[0], 17, 20)],
    ],
    "cost-of-levels": [
        lambda s, _: [
            (heights(s, RANDOM)[0] / heights(s, RANDOM)[-1], 30, ANY),
            (heights(s, RANDOM)[0] / heights(s, "Sobol'")[0], 30, ANY),
            (s.tables[0].rows[0].variance / s.tables[0].rows[-1].variance, 1000, ANY),
        ],
        lambda s, _: [(headline(s)[0], 5.5, 15), (headline(s)[1], 3, 5.2), (headline(s)[2], 1, 3)],
    ],
    "check-peaks": [
        lambda s, _: [(headline(s)[0], 1, 1)],
        lambda s, _: [(headline(s)[1], 10, 14)],
        lambda s, _: [(share_near(s, 0.25, 0.75) + share_near(s, 0.75, 0.25), 0.35, 0.6)],
        lambda s, _: [(intervals(s, 0)[0], 0, 3), (shortest_miss(s), 0, 0.02)],
    ],
    "check-savings": [
        lambda s, _: [(len(dots(s)), 64, 64)],
        lambda s, _: [(abs(rate(s, INTERLACED) - rate(s, "Sobol'")), 0, 0.3)],
        lambda s, _: [holds("ridge" in winner(s)), (lead_of_winner(s), 3, ANY)],
    ],
    "check-chains": [
        lambda s, _: [(headline(s)[0], 0, 0.035)],
        lambda s, _: [(lead(s, ARRAY, "Sobol'"), 1.5, ANY), (lead(s, "Sobol' with the bridge", ARRAY), 1, ANY)],
        lambda s, _: [(walk_error(s), 0.3, ANY)],
        lambda s, _: [(headline(s)[0] / 0.017, 2, 3), (intervals(s, 0)[0], 0, 3)],
    ],
    "check-levels": [
        lambda s, _: [(intervals(s, 0)[0], 0, 0)],
        lambda s, _: [(heights(s, "Sobol'")[2], 3.3, 4.1), (heights(s, RANDOM)[3] / heights(s, "Sobol'")[3], 0.7, 1.4)],
        lambda s, _: [(heights(s, "Sobol'")[1], 0.48, 0.56), (heights(s, "Sobol'")[2] / 0.52, 0.18, 0.32)],
    ],
}

ANSWERS = {
    "gathering": {
        2: lambda s, before: np.take(trend(share_near(s, 0.3, 0.3) / share_near(before, 0.3, 0.3), 2), [2, 0, 1])
    },
    "second-peak": {
        1: lambda s, _: typical_report(s),
        2: lambda s, _: nearest(intervals(s, 0)[0], 20, 10, 2),
    },
    "the-race": {2: lambda s, _: kind_of_winner(s)},
    "higher-order": {
        1: lambda s, _: 4 ** round(rate(s, INTERLACED)),
        2: lambda s, before: (
            (ratio := interlacing_lead(s)) > (former := lead(before, INTERLACED, "Sobol'")) * 1.5,
            2 < ratio <= former * 1.5,
            ratio <= 2,
        ),
    },
    "lattices": {1: lambda s, _: headline(s)[0] < 0.14},
    "sort-and-move": {2: lambda s, before: trend(headline(s)[0] / headline(before)[0], 1.5)},
    "array-or-bridge": {2: lambda s, _: least_error(s, "Sobol'", "Sobol' with PCA", ARRAY)},
    "wrong-walk": {
        2: lambda s, before: trend(walk_error(s) / max(walk_error(before), 0.001), 3)[::-1],
        3: lambda s, _: headline(s)[0],
    },
    "shared-bias": {1: lambda s, _: places_of_bars(s)},
    "coarse-and-fine": {
        2: lambda s, before: trend(headline(before)[0] / headline(s)[0], 10),
        # The level before has a quarter of the figure.
        3: lambda s, _: headline(s)[0] / 4 <= 100 < headline(s)[0],
    },
    "bias-of-steps": {2: lambda s, _: headline(s)[0]},
    "cost-of-levels": {1: lambda s, _: busiest_level(s), 2: lambda s, _: nearest(headline(s)[1], 2, 4, 8)},
    "check-peaks": {
        1: lambda s, _: (sample(s) > 0.9).all(axis=1).sum(),
        2: lambda s, _: trend(headline(s)[1] / headline(s)[0], 1.5),
        3: lambda s, _: [crowds(s) == count for count in (1, 2, 4)],
        4: lambda s, _: headline(s)[0],
    },
    "check-savings": {
        1: lambda s, _: len(np.unique(dots(s)[:, 1])),
        2: lambda s, _: nearest(rate(s, INTERLACED), 0.96, 1.5, 2),
        3: lambda s, _: np.take(kind_of_winner(s), [0, 2, 1]),
    },
    "check-chains": {
        1: lambda s, _: nearest(headline(s)[0], 0.025, 0.05, 0.1),
        2: lambda s, _: least_error(s, "Sobol'", ARRAY, "Sobol' with the bridge"),
        3: lambda s, _: (walk_error(s) < 0.02, walk_error(s) > 0.2, 0.02 <= walk_error(s) <= 0.2),
        4: lambda s, _: trend(headline(s)[0] / 0.017, 1.5)[::-1],
    },
    "check-levels": {
        1: lambda s, _: nearest(headline(s)[0], 0.6, 0.3, 0.15),
        2: lambda s, _: heights(s, "Sobol'")[4],
        3: lambda s, _: continuous_geometric_price(AsianOption()) - price_after_level_1(s),
    },
}
