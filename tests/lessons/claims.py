"""What each step of the course says, as ranges for the numbers that its scene shows.

A claim gets the step's scene and that of the step before, and lists (value, least, greatest).
"""

import math
import re

import numpy as np

from workbench.ui.parts.focus import curve_name

ANY = math.inf
SOBOL, RANDOM = "Sobol', Owen scrambling", "pseudorandom"


def layer(scene, name, chart=0):
    return next(each for each in scene.charts[chart].layers if curve_name(each) == name)


def heights(scene, name, chart=0):
    return layer(scene, name, chart).columns["y"]


def lead(scene, better, worse, chart=0):
    """At the last N."""
    return heights(scene, worse, chart)[-1] / heights(scene, better, chart)[-1]


def at_equal_work(scene, better, worse):
    (x, y), (other_x, other_y) = (np.log(list(layer(scene, name).columns.values())) for name in (better, worse))
    work = min(x[-1], other_x[-1])
    return np.exp(np.interp(work, other_x, other_y) - np.interp(work, x, y))


def rate(scene, name):
    return float(re.search(r"α = (-?[\d.]+)", layer(scene, name).label)[1])


def numbers(text):
    return [float(each.replace(",", "")) for each in re.findall(r"-?\d[\d,]*(?:\.\d+)?(?:e[+-]?\d+)?", text)]


def missed_cells(scene):
    cells, *own, random = numbers(scene.headline)
    return sum(own) / cells, random / cells


def panel(scene, side=0):
    return np.array(scene.sketch.data["panels"][side]["points"])


def average_error(scene, side):
    return abs(np.mean(scene.sketch.data["panels"][side]["values"]) - scene.sketch.data["truth"])


def cells_reached(x, across, up):
    return len(np.unique(np.floor(np.array(x) * [across, up]), axis=0))


def dots(scene):
    return np.column_stack(list(scene.charts[0].layers[0].columns.values()))


def seen_gap(scene):
    """The widest gap across the middle of the cube, at the best slope of the planes, as the first view shows it."""
    x, angle = panel(scene) - 0.5, np.radians(scene.sketch.data["angle"])
    across = x[:, 0] * np.cos(angle) + x[:, 1] * np.sin(angle)
    gaps = [np.diff(np.sort(v[abs(v) < 0.2])).max() for v in (across + k * x[:, 2] for k in np.linspace(-0.2, 0.2, 81))]
    return max(gaps)


def in_box(scene):
    low, high = scene.sketch.data["box"]
    return ((panel(scene) >= low) & (panel(scene) < high)).all(axis=1).sum()


def bad_cells(scene, chart=0):
    return sum(len(each.columns["left"]) for each in scene.charts[chart].layers if each.kind == "boxes")


def worst_gaps(scene):
    return [numbers(each.title)[-1] for each in scene.charts]


def intervals(scene, chart):
    """How many hold, their median width, and their centres."""
    ends = np.concatenate([heights(scene, name, chart) for name in ("holds", "misses")]).reshape(-1, 3)[:, :2]
    return numbers(scene.charts[chart].title)[0], np.median(np.diff(ends)), ends.mean(axis=1)


def estimate(scene):
    """The last one: its value, its half-width and its evaluations."""
    bars, marks = (each.columns for each in scene.charts[0].layers[:2])
    return marks["y"][-1], marks["y"][-1] - bars["y"][-3], marks["x"][-1]


def race(scene):
    """The winner, and its lead over plain points."""
    others, won, names = (each.columns for each in scene.charts[0].layers)
    costs = dict(zip((name for name in names["text"] if "chosen" not in name), others["right"], strict=True))
    return next(name for name in names["text"] if "chosen" in name), costs.get("plain points", 0) / won["right"][0]


def floor(scene):
    return heights(scene, "bias of the time steps")[0]


def dots_of(scene, name):
    return layer(scene, name).columns["x"]


def growth(scene):
    """For each curve, the factor in its legend."""
    return [numbers(each.label)[-1] for each in scene.charts[0].layers if each.kind == "points"]


def holds(condition):
    return int(condition), 1, 1


BRIDGE, BY_STEPS = "Halton, Brownian bridge", "Halton, step by step"
PLAIN_RANDOM, RULE_RANDOM = "plain average, pseudorandom", "rule, pseudorandom"
ERROR, SPREAD = "typical error", "spread of the runs"
HILL = math.prod(
    0.15 * (math.pi / 2) ** 0.5 * sum(math.erf(e / 0.15 / 2**0.5) for e in (c, 1 - c)) for c in (0.35, 0.6)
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
