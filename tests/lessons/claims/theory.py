"""For the lessons of the pages strata and controls."""

import functools

import numpy as np
from scipy import stats

from tests.lessons.claims.readings import ANY, heights, holds, layer, lead, numbers, rate
from workbench.pages import MODELS

SOBOL, LATIN = "Sobol'", "Latin hypercube"


def marks(scene, kind, chart=0):
    return [each.columns for each in scene.charts[chart].layers if each.kind == kind]


def shadows(scene, chart):
    return len(np.unique(marks(scene, "points", chart)[0]["x"]))


def drawn_shadows(scene, chart):
    return len(marks(scene, "line", chart)[-1]["x"]) // 3


def empty(scene, chart):
    return len(marks(scene, "boxes", chart)[0]["left"])


@functools.cache
def moved(route, lesson, step, **settings):
    """The scene of a step after the student has moved a control."""
    return MODELS[route](lesson=lesson, step=step, **settings).scene()


def is_last_win_of_the_grid(scene, _):
    further = min(int(numbers(scene.headline)[0]) + 1, 6)
    return (
        lead(scene, "grid", "random")
        > 1
        > lead(moved("strata", "why-a-grid-fails", 5, dimension=further), "grid", "random")
    )


def error_and_bound(scene):
    """From the drawn function, points and gap."""
    _, _, gap = marks(scene, "line")
    function, (sampled,) = marks(scene, "line", 1)[0], marks(scene, "points", 1)
    bound = abs(np.diff(gap["y"])[0]) * np.abs(np.diff(function["y"])).sum()
    return abs(sampled["y"].mean() - np.trapezoid(function["y"], function["x"])), bound


def gain(scene, name=SOBOL):
    return lead(scene, name, "random", chart=1)


def shares(scene, name="with others"):
    """The tops of the bars, in per cent."""
    return layer(scene, name).columns["top"]


def is_least_fading(scene, _):
    stops = MODELS["strata"]().stops("fading")
    scenes = (moved("strata", "effective-dimension", 3, fading=fading) for fading in stops)
    return gain(scene) >= 5 and np.array_equal(shares(scene), shares(next(s for s in scenes if gain(s) >= 5)))


def is_most_variables(scene, _):
    count = len(shares(scene))
    following = min((n for n in MODELS["strata"]().stops("variables") if n > count), default=count)
    return gain(scene) >= 7 and gain(moved("strata", "check-dimension", 3, variables=following)) < 7


def slope(scene, name, chart):
    return -np.polyfit(*np.log(list(layer(scene, name, chart).columns.values())), 1)[0]


def spread(scene, name="what is left"):
    return heights(scene, name).std()


def share_left(scene):
    return spread(scene) / spread(scene, "function")


def control_gain(scene, name):
    return lead(scene, f"{name} + control", name)


def is_lowest_degree(scene, _):
    by_degree, ring = marks(scene, "points", 1)
    return share_left(scene) < 0.05 and (by_degree["y"][by_degree["x"] < ring["x"]] >= 0.05).all()


def averages(scene):
    return marks(scene, "points", 1)[0]["y"]


def smoothing_gain(scene):
    return lead(scene, "preintegrated", "plain")


def failures(scene):
    return numbers(scene.charts[0].title)[-1]


def search(scene):
    """Its evaluated points, and its ring."""
    return [np.column_stack([each["x"], each["y"]]) for each in marks(scene, "points", 1)]


def finds_the_chance(scene, distance):
    _, _, _, odds, width = numbers(scene.headline)
    x, ring = search(scene)
    near = np.linalg.norm(x - ring, axis=1) < 2
    return [(odds * stats.norm.sf(distance), 0.9, 1.1), (width, 0, 10), (len(x), 400, 700), (near.mean(), 0.15, 1)]


def place_of_the_ring(scene, _):
    ring, distance = search(scene)[1][0], stats.norm.isf(1 / numbers(scene.headline)[1])
    margin, is_nearest = distance + ring @ [-0.8, 0.6], abs(np.linalg.norm(ring) - distance) < 0.1
    return margin < -1, abs(margin) < 0.1 and not is_nearest, abs(margin) < 0.1 and is_nearest


CLAIMS = {
    "why-a-grid-fails": [
        lambda s, _: (
            [(len(marks(s, "points", side)[0]["x"]), 64, 64) for side in (0, 1)] + [(drawn_shadows(s, 0), 0, 0)]
        ),
        lambda s, _: [(drawn_shadows(s, 0), 8, 8), (drawn_shadows(s, 1), 64, 64)],
        lambda s, _: [(lead(s, "grid", "random"), 20, ANY), (lead(s, SOBOL, "grid"), 2, ANY)],
        lambda s, _: [(lead(s, "random", "grid"), 4, ANY), (lead(s, SOBOL, "random"), 3, ANY)],
        lambda s, _: [(lead(s, "random", "grid"), 4, ANY)],
    ],
    "strata": [
        lambda s, _: [(empty(s, 0), 3, 9), (empty(s, 1), 0, 0), (shadows(s, 1), 16, 16)],
        lambda s, _: [(empty(s, 0), 4, 20), (empty(s, 1), 0, 0)],
        lambda s, _: [(lead(s, name, "random"), 15, ANY) for name in ("strata", LATIN, SOBOL)],
        lambda s, _: [(lead(s, name, "random"), 10, ANY) for name in ("strata", SOBOL)],
    ],
    "koksma-hlawka": [
        lambda s, _: [(error_and_bound(s)[0], 0.185, 0.195), (error_and_bound(s)[1], 0.275, 0.285)],
        lambda s, _: [(error_and_bound(s)[1], 1.115, 1.125), (error_and_bound(s)[0], 0, 1.12)],
        lambda s, _: [(error_and_bound(s)[1], 0.2, ANY)],
        lambda s, _: [((heights(s, "bound") / heights(s, SOBOL)).min(), 1, ANY)],
        lambda s, _: [(empty(s, 0), 1, 1), (empty(s, 1), 7, 7)],
    ],
    "effective-dimension": [
        lambda s, _: [(gain(s), 0.5, 1.7), (np.ptp(shares(s)), 0, 1e-9), (shares(s, "alone").sum(), 0, 1)],
        lambda s, _: [(shares(s)[:2].sum(), 90, 100)],
        lambda s, _: [
            (gain(s), 0, 5),
            (numbers(moved("strata", "effective-dimension", 3, fading=0.2).headline)[1], 6, 6),
        ],
        lambda s, _: [(shares(s, "alone").sum(), 99.99, 100.01), (np.ptp(shares(s)), 0, 1e-9)],
    ],
    "check-dimension": [
        lambda s, _: [(shares(s)[32:].sum(), -1e-9, 1e-9), (gain(s), 120, 350)],
        lambda s, _: [
            (shares(s)[-2:].sum(), 90, 100),
            (gain(moved("strata", "check-dimension", 2, order="first"), "Halton"), 10, ANY),
        ],
        lambda s, _: [(np.ptp(shares(s)), 0, 1e-9), (gain(s), 0, 7)],
        lambda s, _: [(heights(s, SOBOL, 1)[0] / heights(s, SOBOL, 1)[-1], 300, 850)],
    ],
    "control-variates": [
        lambda s, _: [(heights(s, "control").mean(), 0.499, 0.501), (heights(s, "what is left").mean(), 1.499, 1.501)],
        lambda s, _: [(share_left(s), 0.3, 1)],
        lambda s, _: [(spread(s, "function"), 0.575, 0.585), (spread(s), 0.065, 0.075)],
        lambda s, _: [(numbers(s.headline)[0], 7, 9.5), (numbers(s.headline)[1], 1.3, 1.7)],
    ],
    "fitted-control": [
        lambda s, _: [(share_left(s), 0.7, 1)],
        lambda s, _: [holds((np.diff(marks(s, "points", 1)[0]["y"][::2]) < 0).all())],
        lambda s, _: [(share_left(s), 0, 1e-3)],
        lambda s, _: [
            (np.abs(np.diff(heights(s, "what is left"))).max(), 1.4, 1.6),
            (share_left(moved("controls", "fitted-control", 4, function="peak")), 2 * share_left(s), 1),
        ],
    ],
    "preintegration": [
        lambda s, _: [(len(marks(s, "points")[0]["x"]), 16, 16), (averages(s)[0], 0.514, 0.516)],
        lambda s, _: [(np.abs(averages(s) - 0.2 - 0.63 * marks(s, "points", 1)[0]["x"]).max(), 0, 2e-3)],
        lambda s, _: [
            (rate(s, "plain"), 0.6, 0.9),
            (rate(s, "preintegrated"), 1.35, 1.65),
            (smoothing_gain(s), 10, 35),
            (heights(s, "preintegrated")[0] / heights(s, "plain")[0], 1, ANY),
        ],
        lambda s, b: [
            (rate(s, "preintegrated"), 0.5, 1),
            (rate(costly := moved("controls", "preintegration", 4, halvings=28), "preintegrated"), 1.35, 1.65),
            (heights(costly, "preintegrated")[-1] / heights(b, "preintegrated")[-1], 1.2, ANY),
        ],
    ],
    "far-failure": [
        lambda s, _: [(failures(s), 25, 70), (numbers(s.headline)[1], 44, 44)],
        lambda s, _: [(numbers(s.headline)[1], 3.45e6, 3.55e6)],
        lambda s, _: finds_the_chance(s, 5),
        lambda s, _: finds_the_chance(s, 6),
    ],
}

ANSWERS = {
    "why-a-grid-fails": {
        2: lambda s, _: shadows(s, 0),
        4: lambda s, _: layer(s, "grid").columns["x"][-1] if numbers(s.headline)[-1] == 4 else 0,
        5: is_last_win_of_the_grid,
    },
    "strata": {
        2: lambda s, _: len(marks(s, "points", 1)[0]["x"]),
        3: lambda s, _: ((ratio := lead(s, LATIN, "strata")) < 0.5, ratio > 2, 0.5 <= ratio <= 2),
        4: lambda s, _: ((ratio := lead(s, LATIN, "random")) > 100, ratio < 0.5, 0.5 <= ratio <= 2),
    },
    "koksma-hlawka": {
        2: lambda s, _: error_and_bound(s)[1],
        3: lambda s, _: error_and_bound(s)[1] < 0.2,
        4: lambda s, _: (1 <= (ratio := lead(s, SOBOL, "bound")) < 3, 65 < ratio < 150, ratio < 1),
        5: lambda s, _: (
            (ratio := empty(moved("strata", "koksma-hlawka", 5, side=16), 1) / empty(s, 1)) < 1,
            ratio == 1,
            ratio > 4,
        ),
    },
    "effective-dimension": {
        2: lambda s, _: (gain(s) < 1.5, 1.5 <= gain(s) < 4, gain(s) > 50),
        3: is_least_fading,
        4: lambda s, _: (gain(s) > 100, 0.5 < gain(s) < 2, gain(s) <= 0.5),
    },
    "check-dimension": {
        1: lambda s, _: (70 < gain(s) < 120, 120 <= gain(s) < 350, gain(s) < 2),
        2: lambda s, _: (10 < (ratio := gain(s, "Halton")) < 40, ratio >= 40, 0.5 < ratio < 2),
        3: is_most_variables,
        4: lambda s, _: slope(s, SOBOL, 1),
    },
    "control-variates": {
        1: lambda s, _: round(1.5 + heights(s, "control").mean(), 6),
        2: lambda s, _: abs(np.corrcoef(heights(s, "what is left"), layer(s, "control").columns["x"])[0, 1]) < 0.01,
        3: lambda s, _: share_left(s) ** -2,
        4: lambda s, _: (
            0.7 < (ratio := control_gain(s, SOBOL) / control_gain(s, "random")) < 1.4,
            ratio >= 1.4,
            ratio < 0.4,
        ),
    },
    "fitted-control": {
        2: is_lowest_degree,
        4: lambda s, _: (share_left(s) < 1e-3, 0.2 < share_left(s) < 0.3, share_left(s) > 1),
    },
    "preintegration": {
        2: lambda s, _: (
            np.abs(steps := np.diff(averages(s))).max() > 0.5,
            np.ptp(averages(s)) < 0.1,
            0 < steps.min() < steps.max() < 0.03,
        ),
        3: lambda s, _: ((ratio := smoothing_gain(s)) > 5, 0.5 < ratio < 2, ratio < 0.2),
        4: lambda s, b: ((ratio := smoothing_gain(b) / smoothing_gain(s)) < 0.7, ratio > 3, 0.7 <= ratio < 1.4),
    },
    "far-failure": {
        2: lambda s, _: (
            0.5 < (ratio := failures(s) / 2000 * numbers(s.headline)[1]) < 1.5,
            ratio == 0,
            ratio >= 1.5,
        ),
        3: place_of_the_ring,
        4: lambda s, _: len(search(s)[0]),
    },
}
