"""For the lessons of the pages bridge, rejection, shaking, cubature."""

import numpy as np

from tests.lessons.claims.readings import ANY, RANDOM, at_equal_work, floor, heights, holds, layer, lead, numbers, rate
from workbench.plots.styles import METHOD, PLAIN

BRIDGE, BY_STEPS = "Halton, Brownian bridge", "Halton, step by step"
SOBOL_BRIDGE, SOBOL_BY_STEPS = "Sobol', Owen scrambling, Brownian bridge", "Sobol', Owen scrambling, step by step"
PLAIN_RANDOM, RULE_RANDOM = "plain average, pseudorandom", "rule, pseudorandom"
PLAIN_SOBOL, RULE_SOBOL = "plain average, Sobol', Owen scrambling", "rule, Sobol', Owen scrambling"
ERROR, SPREAD = "typical error", "spread of the runs"


def last(scene, name):
    return heights(scene, name)[-1]


def is_least(scene, *names):
    return [last(scene, name) == min(last(scene, each) for each in names) for name in names]


def typical_lead(scene, better, worse):
    return np.median(heights(scene, worse) / heights(scene, better))


def gain(scene, before, name, name_before=None):
    return np.median(heights(before, name_before or name) / heights(scene, name))


def percent_decided(scene, name):
    return numbers(layer(scene, name).label)[-1]


def needed(scene, name):
    """Coordinates, for 90% of the variance."""
    return int((heights(scene, name) < 0.9).sum()) + 1


def dot_sizes(scene, colour):
    drawn = [each for each in scene.charts[0].layers if each.kind == "points" and len(each.columns["x"])]
    return {each.style["size"] for each in drawn if each.style["color"] == colour}


def last_row(scene, name):
    """N, evaluations, the mean, the RMSE, the spread and the bias."""
    return [row[1:] for row in scene.tables[0].rows if row[0] == name][-1]


def error_over_spread(scene):
    error, spread = last_row(scene, "smoothed")[3:5]
    return error / spread


def last_fall(scene, name="smoothed"):
    return heights(scene, name)[-2] / last(scene, name)


def shaken_leads(scene):
    return [lead(scene, "shaken", "scrambled Sobol'", chart) for chart in (0, 1)]


def circles_touch(scene):
    rims, centres = (each.columns["x"] + 1j * each.columns["y"] for each in scene.charts[0].layers[1:3])
    distances = np.abs(centres[:, None] - centres)
    return np.isclose(2 * abs(rims[0] - centres[0]), distances[distances > 0].min())


def nodes_across(scene):
    return np.array(scene.sketch.data["tracks"][0][0])


def node_cost(scene):
    return numbers(scene.headline)[0]


def worst_shares(scene):
    return [numbers(row[1])[0] for row in scene.tables[0].rows]


def three_ways(value, low, high):
    return [value < low, low <= value <= high, value > high]


def who_gains_from_the_bridge(scene, before):
    random, halton = gain(scene, before, RANDOM) > 2, gain(scene, before, BRIDGE, BY_STEPS) > 2
    return [random and halton, not (random or halton), halton and not random]


def what_lowers_the_error(scene, before):
    by_paths, by_steps = last(before, BRIDGE) / floor(before), last(before, BRIDGE) / last(scene, BRIDGE)
    return [by_paths > max(by_steps, 2), by_steps > max(by_paths, 2), max(by_paths, by_steps) <= 2]


def what_becomes_of_the_lead(scene, before):
    now, then = at_equal_work(scene, "smoothed", "rejection"), lead(before, "smoothed", "rejection")
    return [1 < now < 0.9 * then, 0.9 * then <= now <= 1.1 * then, now > 1.1 * then]


def what_random_centres_change(scene, before):
    error, spread, old_spread = heights(scene, ERROR)[0], heights(scene, SPREAD)[0], heights(before, SPREAD)[0]
    return [error < 2 * old_spread, spread < 2 * old_spread, spread > max(2 * old_spread, 0.8 * error)]


def in_order(truths, *places):
    return [truths[place] for place in places]


CLAIMS = {
    "building-a-path": [
        lambda s, _: [(percent_decided(s, "step by step"), 0, 20), (percent_decided(s, "Brownian bridge"), 80, 100)],
        lambda s, _: [
            (heights(s, "Brownian bridge")[0], 0.5, 1),
            (needed(s, "Brownian bridge"), 4, 4),
            (heights(s, "step by step")[3], 0.2, 0.3),
            (needed(s, "PCA"), 1, 3),
            (len(set(s.tables[0].rows[-1][1:])), 1, 1),
        ],
        lambda s, _: [(needed(s, "Brownian bridge"), 4, 4), (needed(s, "step by step"), 171, 180)],
    ],
    "the-bridge": [
        lambda s, _: [(lead(s, RANDOM, BY_STEPS), 1, ANY)],
        lambda s, before: [(lead(s, BRIDGE, RANDOM), 3, ANY), (1 / gain(s, before, RANDOM), 0.6, 1.6)],
    ],
    "too-few-steps": [
        lambda s, _: [(last(s, BRIDGE) / floor(s), 0.9, 1.1)],
        lambda s, before: [(floor(before) / floor(s), 100, ANY), (rate(s, BRIDGE), 0.6, ANY)],
    ],
    "check-paths": [
        lambda s, _: [(heights(s, "step by step")[3], 0.015, 0.025), (heights(s, "Brownian bridge")[3], 0.9, 1)],
        lambda s, _: [(lead(s, SOBOL_BY_STEPS, RANDOM), 1, ANY)],
        lambda s, _: [holds(np.allclose(heights(s, SOBOL_BRIDGE), heights(s, SOBOL_BY_STEPS)))],
        lambda s, _: [(floor(s), 0.001, ANY)],
    ],
    "smoothing": [
        lambda s, _: [(len(dot_sizes(s, PLAIN)), 1, 1), (len(dot_sizes(s, METHOD)), 5, ANY)],
        lambda s, _: [(lead(s, "smoothed", "rejection"), 2, ANY)],
        lambda s, _: [
            (last_row(s, "smoothed")[1] / last_row(s, "smoothed")[0], 1.8, 2),
            (at_equal_work(s, "rejection", "smoothed"), 0.55, 0.65),
        ],
    ],
    "hidden-bias": [
        lambda s, _: [(rate(s, "smoothed"), 0.7, ANY)],
        lambda s, before: [(last(s, "smoothed") / last(before, "smoothed"), 10, ANY)],
        lambda s, _: [(rate(s, "smoothed"), 0.6, ANY)],
    ],
    "narrow-peak": [lambda s, _: [(at_equal_work(s, "smoothed", "plain average"), 10, ANY)]],
    "check-jumps": [
        lambda s, _: [(s.tables[0].rows[1][2] / s.tables[0].rows[0][2], 1.25, ANY)],
        lambda s, _: [(typical_lead(s, "smoothed", "rejection"), 0.8, 1.25)],
        lambda s, _: [(rate(s, "rejection"), 0.35, 0.65), (typical_lead(s, "smoothed", "rejection"), 0.8, 1.5)],
        lambda s, _: [(error_over_spread(s), 3, ANY)],
    ],
    "shaking": [
        lambda s, _: [
            holds((0.5, 0.5) in zip(*s.charts[0].layers[2].columns.values(), strict=True)),
            holds(0.5 not in np.concatenate(list(s.charts[0].layers[3].columns.values()))),
        ],
        lambda s, _: [(each, 1 / 3, 3) for each in shaken_leads(s)],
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
        lambda s, _: [(len(x := nodes_across(s)), 6, 6), (x.mean(), -1e-6, 1e-6), (np.square(x).mean(), 0.333, 0.334)],
        lambda s, _: [
            (typical_lead(s, RULE_RANDOM, PLAIN_RANDOM), 1.8, 3.3),
            (rate(s, RULE_RANDOM) - rate(s, PLAIN_RANDOM), -0.2, 0.2),
            holds(not any("Halton" in each.label for each in s.charts[0].layers)),
        ],
        lambda s, _: [(lead(s, "plain average, Halton", "rule, Halton"), 1, ANY)],
    ],
    "too-many-mirrors": [
        lambda s, _: [(at_equal_work(s, PLAIN_RANDOM, RULE_RANDOM), 5, ANY)],
        lambda s, _: [(typical_lead(s, RULE_RANDOM, PLAIN_RANDOM), 0.5, 1.5)],
    ],
    "infinite-variance": [lambda s, _: [(share, 25, 100) for share in worst_shares(s)]],
    "check-symmetry": [
        lambda s, _: [(each**2, 0.639, 0.641) for each in nodes_across(s)],
        lambda s, _: [(node_cost(s), 2, 2)],
        lambda s, _: [(lead(s, PLAIN_SOBOL, RULE_SOBOL), 1.5, ANY)],
        lambda s, _: [(worst_shares(s)[0], 25, 100)],
    ],
}

ANSWERS = {
    "building-a-path": {
        # Each of the early coordinates adds more than 4 points.
        1: lambda s, _: 50 <= percent_decided(s, "step by step") < 54,
        3: lambda s, _: needed(s, "Brownian bridge"),
    },
    "the-bridge": {2: who_gains_from_the_bridge},
    "too-few-steps": {2: what_lowers_the_error},
    "check-paths": {
        1: lambda s, _: 100 * heights(s, "step by step")[3],
        2: lambda s, _: is_least(s, RANDOM, SOBOL_BY_STEPS, SOBOL_BRIDGE),
        3: lambda s, _: in_order(three_ways(lead(s, SOBOL_BRIDGE, SOBOL_BY_STEPS), 0.999, 1.001), 1, 2, 0),
        4: lambda s, _: floor(s) < 0.001,
    },
    "smoothing": {
        2: lambda s, _: in_order(three_ways(lead(s, "smoothed", "rejection"), 2 / 3, 1.5), 0, 2, 1),
        3: what_becomes_of_the_lead,
    },
    "hidden-bias": {
        2: lambda s, _: in_order(three_ways(last_fall(s), 0.9, 1.15), 2, 0, 1),
        3: lambda s, before: in_order(three_ways(last(s, "smoothed") / last(before, "smoothed"), 1 / 3, 1.5), 1, 0, 2),
    },
    "narrow-peak": {1: lambda s, _: three_ways(at_equal_work(s, "smoothed", "plain average"), 0.5, 10)},
    "check-jumps": {
        1: lambda s, _: s.tables[0].rows[1][2] <= 1.25 * s.tables[0].rows[0][2],
        2: lambda s, _: three_ways(lead(s, "rejection", "smoothed"), 0.5, 2),
        3: lambda s, _: rate(s, "smoothed"),
        4: lambda s, _: in_order(three_ways(error_over_spread(s), 1 / 3, 3), 1, 0, 2),
    },
    "shaking": {
        1: lambda s, _: circles_touch(s),
        2: lambda s, _: [(x := shaken_leads(s))[0] > 3, min(x) >= 1 / 3 and max(x) <= 3, max(x) < 1 / 3],
    },
    "fixed-centres": {2: what_random_centres_change},
    "mirrors": {
        2: lambda s, _: three_ways(typical_lead(s, RULE_RANDOM, PLAIN_RANDOM), 1.2, 1e6),
        3: lambda s, _: three_ways(lead(s, "plain average, Halton", "rule, Halton"), 2 / 3, 1.5),
    },
    "too-many-mirrors": {
        1: lambda s, _: last_row(s, RULE_RANDOM)[0],
        2: lambda s, _: in_order(three_ways(typical_lead(s, RULE_RANDOM, PLAIN_RANDOM), 0.5, 2), 1, 2, 0),
    },
    "infinite-variance": {1: lambda s, _: three_ways(min(worst_shares(s)), 5, 24)},
    "check-symmetry": {
        1: lambda s, _: np.square(nodes_across(s)).mean(),
        2: lambda s, _: 100 <= 4096 / node_cost(s) < 200,
        3: lambda s, _: is_least(s, RULE_RANDOM, PLAIN_SOBOL, RULE_SOBOL),
        4: lambda s, _: in_order(three_ways(worst_shares(s)[0], 0.5, 24), 1, 0, 2),
    },
}
