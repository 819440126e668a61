"""For the lessons of the pages start, points, nets, convergence, integrate."""

import functools
import math

import numpy as np

import workbench as wb
from tests.lessons.claims.readings import (
    ANY,
    HILL,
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
    numbers,
    panel,
    rate,
    seen_gap,
    worst_gaps,
)
from workbench.pages import MODELS

EVEN, CHANCE, EXPECTED = "Sobol' points", "random points", "random points, on average"


def variant(page, lesson, step, **settings):
    """The scene of a case that a step speaks of, and does not show."""
    return MODELS[page](lesson=lesson, step=step, **settings).scene()


def line_through(scene, name):
    return np.polyfit(*np.log(list(layer(scene, name).columns.values())), 1)


def slope(scene, name):
    return -line_through(scene, name)[0]


def band(value, *edges):
    """For each stretch that the edges leave, from the lowest, whether the value lies in it."""
    return [low <= value < high for low, high in zip((-ANY, *edges), (*edges, ANY), strict=True)]


def in_order(flags, *places):
    return [flags[place] for place in places]


def values(scene, side=1):
    return np.array(scene.sketch.data["panels"][side]["values"])


def after_two_rounds(scene):
    x, scrambled = panel(scene), np.array(scene.sketch.data["scrambled"])
    return np.column_stack([(np.floor(4 * scrambled[:, 0]) + 4 * x[:, 0] % 1) / 4, x[:, 1]])


def where_point_0_goes(scene, _):
    reached = {tuple(np.floor(16 * wb.Sobol(2, randomize="owen", seed=seed).points(1)[0])) for seed in range(1, 101)}
    assert tuple(np.floor(16 * np.array(scene.sketch.data["scrambled"][0]))) in reached
    cells = np.array(list(reached))
    return np.isin(cells, (0, 15)).all(), (cells < 8).all(), cells_reached(cells / 16, 4, 4) == 16


def is_the_last_on_one_line(scene, _):
    def is_a_line(x):
        return np.linalg.matrix_rank(x - x[0], tol=1e-4) <= 1

    if scene.charts[0].layers[0].kind == "image" or not is_a_line(dots(scene)):
        return False
    return not is_a_line(wb.Halton(30).points(2 * len(dots(scene)))[:, 28:])


def is_the_first_below_a_tenth(scene, _):
    return (
        worst_gaps(scene)[0] < 0.1 <= wb.worst_box(wb.Sobol(2).points(int(numbers(scene.headline)[0]) // 2)).discrepancy
    )


def failing_grids(scene):
    return numbers(scene.headline)[1] if "fail" in scene.headline else 0


def empty_ratio(scene):
    own, random = missed_cells(scene)
    return own / random


def misses(scene):
    return 100 - intervals(scene, 1)[0]


def what_is_reported(scene, seen, truth):
    """Whether it is the truth with a small bar, what was seen with a bar that reaches the truth, or with a tiny one."""
    value, width, _ = estimate(scene)
    is_near = abs(value - seen) < 0.01
    return abs(value - truth) < 0.1, is_near and value + width >= truth, is_near and width < 0.001


def cost_against(scene, lesson, step, smooth):
    evaluations = estimate(variant("integrate", lesson, step, formula=smooth))[2]
    assert evaluations == 8192
    return estimate(scene)[2] / evaluations


def height_at(scene, name, work):
    """That of the straight line through a wobbly curve."""
    return np.exp(np.polyval(line_through(scene, name), np.log(work)))


def keeps_the_net(scene, _):
    skipped, shifted = (
        variant("nets", "check-evenness", 3, **settings)
        for settings in ({"randomize": "none", "start": 1}, {"randomize": "shift"})
    )
    return [bad_cells(each) == 0 for each in (skipped, scene, shifted)]


def who_sees_the_strip(scene, _):
    by_grid, by_sobol = (abs((np.arange(16) + 0.5) / 16 - 0.5) < 1 / 64).any(), values(scene).any()
    return by_grid and by_sobol, by_grid and not by_sobol, by_sobol and not by_grid


@functools.cache
def lead_on_waves():
    return lead(variant("start", "check-averages", 4, function="waves"), EVEN, CHANCE)


def is_another_net(scene, _):
    x = next(each for each in scene.charts[0].layers if each.kind == "points").columns["x"]
    return bad_cells(scene) == 0 and x[0] > 0


def true_value(scene):
    return heights(scene, "true value")[0]


CLAIMS = {
    "first-integral": [
        lambda s, _: [(len(panel(s)), 16, 16), (s.sketch.data["truth"] / HILL, 0.99999, 1.00001)],
        lambda s, _: [(average_error(s, 1), 0, 0.001)],
        lambda s, _: [
            (lead(s, EVEN, CHANCE), 20, ANY),
            (slope(s, EVEN) - slope(s, CHANCE), 0.3, ANY),
        ],
        lambda s, _: [(lead(s, EVEN, CHANCE), 2, 10), holds(f"is {math.pi / 4:.6f}." in " ".join(s.notes))],
    ],
    "even-points": [
        lambda s, _: [(missed_cells(s)[0], 0, 0), (missed_cells(s)[1], 0.28, 0.44)],
        lambda s, _: [(cells_reached(dots(s)[:4], 2, 2), 4, 4), (cells_reached(dots(s), 4, 4), 16, 16)],
    ],
    "scrambling": [
        lambda s, _: [(cells_reached(panel(s), 4, 4), 16, 16), (s.sketch.data["settings"]["digits"], 0, 0)],
        lambda s, _: [(s.sketch.data["settings"]["digits"], 2, 2)],
        lambda s, _: [(cells_reached(s.sketch.data["scrambled"], *grid), 16, 16) for grid in ((16, 1), (1, 16))],
    ],
    "haltons-lines": [
        lambda s, _: [(missed_cells(s)[0] / missed_cells(s)[1], 0, 0.9)],
        lambda s, _: [(missed_cells(s)[0], 0.7, 1)],
        lambda s, _: [(missed_cells(s)[0] / missed_cells(s)[1], 0.7, 1.45)],
        lambda s, _: [(missed_cells(s)[0], 0.7, 1)],
    ],
    "poor-pair": [
        lambda s, _: [(missed_cells(s)[0] / missed_cells(s)[1], 1.2, ANY)],
        lambda s, before: [holds(missed_cells(s)[0] == missed_cells(before)[0])],
    ],
    "randu": [lambda s, _: [(seen_gap(s), 0, 0.01)], lambda s, _: [(seen_gap(s), 0.05, ANY)]],
    "count-a-box": [
        lambda s, _: [(in_box(s), 60, 66), (256 * math.prod(list(s.sketch.data["settings"].values())[2:]), 62.5, 63.5)],
        lambda s, _: [(worst_gaps(s)[1] / worst_gaps(s)[0], 3, ANY)],
        lambda s, _: [(worst_gaps(s)[1], 0.05, 0.15)],
    ],
    "nets": [
        lambda s, _: [(bad_cells(s), 0, 0), (bad_cells(s, 1), 10, ANY)],
        lambda s, _: [(bad_cells(s), 0, 0)],
        lambda s, _: [(bad_cells(s), 2, ANY)],
    ],
    "first-point": [lambda s, _: [(bad_cells(s), 0, 0)], lambda s, _: [(bad_cells(s), 2, 2)]],
    "fading": [
        lambda s, _: [(lead(s, SOBOL, EXPECTED), 10, ANY)],
        lambda s, _: [(lead(s, SOBOL, EXPECTED), 0.8, 2)],
    ],
    "rates": [
        lambda s, _: [(rate(s, RANDOM), 0.42, 0.58), (height_at(s, RANDOM, 100), 0.02, 0.04)],
        lambda s, _: [(rate(s, SOBOL), 1.3, 1.6)],
        lambda s, _: [(rate(s, SOBOL), 0.58, 0.78), (lead(s, SOBOL, RANDOM), 2, ANY), (rate(s, RANDOM), 0.42, 0.58)],
    ],
    "hundred-dimensions": [
        lambda s, _: [((heights(s, "Halton") / heights(s, RANDOM)).min(), 1, ANY)],
        lambda s, _: [
            ((heights(s, "Halton") / heights(s, "Halton, digit permutation")).min(), 1, ANY),
            (lead(s, "Halton, digit permutation", RANDOM), 0, 10),
        ],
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
        lambda s, _: [(estimate(s)[2], 2e6, ANY)],
        lambda s, _: [
            (estimate(s)[2], 10_000, 100_000),
            (estimate(s)[1] / estimate(s)[0], 0, 0.03),
            (estimate(s)[0] * 6000, 0.95, 1.05),
        ],
    ],
    "check-averages": [
        lambda s, _: [(s.sketch.data["truth"], 2.9995, 3.0005), (average_error(s, 0), 0, 0.3)],
        lambda s, _: [(average_error(s, 1), 0, 1e-12)],
        lambda s, _: [(values(s).sum(), 8, 8), (cells_reached(panel(s, 1), 256, 1), 256, 256)],
        lambda s, _: [(lead_on_waves(), 15, ANY), (lead(s, EVEN, CHANCE) / lead_on_waves(), 0, 0.5)],
    ],
    "check-evenness": [
        lambda s, _: [(len(panel(s)), 128, 128)],
        lambda s, _: [(worst_gaps(s)[0], 0.054, 0.054)],
        lambda s, _: [holds("all 6 grids do" in s.headline)],
        lambda s, _: [(bad_cells(s), 2, ANY)],
    ],
    "check-error-bars": [
        lambda s, _: [(height_at(s, RANDOM, 8192), 0.003, 0.011)],
        lambda s, _: [(true_value(s) - intervals(s, 1)[2].mean(), -0.002, 0.002)],
        lambda s, _: [(estimate(s)[0] - true_value(s), -3e-4, 3e-4)],
        lambda s, _: [(estimate(s)[0], 1, 1), (estimate(s)[1], 0, 1e-4)],
    ],
    "check-first-hour": [
        lambda s, _: [(estimate(s)[2], 2**18, 2**21), (estimate(s)[1] * (estimate(s)[2] / 8000) ** 0.5, 0.005, 0.015)],
        lambda s, _: [(estimate(s)[0] - true_value(s), -3e-4, 3e-4)],
        lambda s, _: [(true_value(s) - intervals(s, 1)[2].mean(), -0.001, 0.001)],
        lambda s, _: [(true_value(s), 1 + 3e11 * 1e-11 - 1e-9, 4 + 1e-9)],
        lambda s, _: [(layer(s, SOBOL).columns["x"][0], 8192, 8192)],
        lambda s, _: [(estimate(s)[0], 1.0675, 1.0685)],
    ],
}

ANSWERS = {
    "first-integral": {
        2: lambda s, _: (
            average_error(s, 0) < average_error(s, 1),
            average_error(s, 1) < average_error(s, 0),
            average_error(s, 0) == average_error(s, 1) == 0,
        ),
        3: lambda s, _: band(lead(s, EVEN, CHANCE), 1.4, 20),
        4: lambda s, before: band(lead(s, EVEN, CHANCE), 1, lead(before, EVEN, CHANCE))[::-1],
    },
    "even-points": {
        1: lambda s, _: 256 * missed_cells(s)[1],
        2: lambda s, _: in_order(band(cells_reached(dots(s), 4, 4), 5, 16), 0, 2, 1),
    },
    "scrambling": {2: lambda s, _: 16 - cells_reached(after_two_rounds(s), 16, 1), 3: where_point_0_goes},
    "haltons-lines": {
        2: lambda s, _: band(empty_ratio(s), 0.9, 1.5),
        3: lambda s, _: band(empty_ratio(s), 0.1, 1.5),
        4: is_the_last_on_one_line,
    },
    "poor-pair": {
        2: lambda s, before: (
            missed_cells(s)[0] == 0,
            0.9 < empty_ratio(s) < 1.1,
            missed_cells(s)[0] == missed_cells(before)[0],
        )
    },
    "randu": {1: lambda s, _: seen_gap(s) > 0.02},
    "count-a-box": {
        2: lambda s, _: band(worst_gaps(s)[0] / worst_gaps(s)[1], 1e-9, 0.5),
        3: is_the_first_below_a_tenth,
    },
    "nets": {
        2: lambda s, _: (failing_grids(s) == 0, failing_grids(s) == 3, failing_grids(s) not in (0, 3)),
        3: lambda s, _: band(failing_grids(s), 1, 5),
    },
    "first-point": {2: lambda s, _: bad_cells(s)},
    "fading": {2: lambda s, _: band(lead(s, SOBOL, EXPECTED), 2, 10)[::-1]},
    "rates": {
        1: lambda s, _: 100 ** rate(s, RANDOM),
        2: lambda s, _: band(100 ** rate(s, SOBOL), 30, 300),
        3: lambda s, _: band(rate(s, SOBOL), 0.5, 1)[::-1],
    },
    "hundred-dimensions": {
        1: lambda s, _: band(lead(s, RANDOM, "Halton"), 0.7, 1.4),
        2: lambda s, _: band(lead(s, "Halton", "Halton, digit permutation"), 0.7, 1.4),
    },
    "error-bars": {2: lambda s, _: band(misses(s), 1, 13)},
    "hidden-spike": {1: lambda s, _: what_is_reported(s, 0.5, true_value(s)), 2: lambda s, _: estimate(s)[0]},
    "rare-event": {
        1: lambda s, _: band(estimate(s)[2], 20_000, 1_000_000),
        2: lambda s, before: band(estimate(s)[2] / estimate(before)[2], 0.1, 1),
    },
    "check-averages": {
        1: lambda s, _: values(s).mean(),
        2: lambda s, _: values(s).sum(),
        3: who_sees_the_strip,
        4: lambda s, _: band(lead(s, EVEN, CHANCE), 1, lead_on_waves())[::-1],
    },
    "check-evenness": {
        1: lambda s, _: in_box(s),
        2: lambda s, _: 10 * worst_gaps(s)[0],
        3: keeps_the_net,
        4: is_another_net,
    },
    "check-error-bars": {
        1: lambda s, _: band(height_at(s, RANDOM, 4 * 8192), 0.002, 0.0045),
        2: lambda s, _: misses(s),
        3: lambda s, _: band(cost_against(s, "check-error-bars", 3, "x1^2 + x2^2"), 0.7, 10),
        4: lambda s, _: (estimate(s)[0] == true_value(s), true_value(s) == 1, estimate(s)[0] == 1 != true_value(s)),
    },
    "check-first-hour": {
        1: lambda s, _: band(estimate(s)[2], 45_000, 250_000),
        2: lambda s, _: in_order(band(cost_against(s, "check-first-hour", 2, "x1 * x2"), 1, 2), 0, 2, 1),
        3: lambda s, _: misses(s),
        4: lambda s, _: what_is_reported(s, 1, true_value(s))[::-1],
        5: lambda s, _: band(height_at(s, RANDOM, 8192) / height_at(s, SOBOL, 8192), 0.7, 10),
        6: lambda s, _: estimate(s)[0] + 0.25,
    },
}
