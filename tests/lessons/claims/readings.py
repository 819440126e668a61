"""Reads numbers off a scene, as a student would off its picture."""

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
    x, angle = panel(scene) - 0.5, np.radians(scene.sketch.data["settings"]["angle"])
    across = x[:, 0] * np.cos(angle) + x[:, 1] * np.sin(angle)
    gaps = [np.diff(np.sort(v[abs(v) < 0.2])).max() for v in (across + k * x[:, 2] for k in np.linspace(-0.2, 0.2, 81))]
    return max(gaps)


def in_box(scene):
    left, bottom, width, height = scene.sketch.data["settings"].values()
    x = panel(scene) - [left, bottom]
    return ((x >= 0) & (x < [width, height])).all(axis=1).sum()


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


def floor(scene):
    return heights(scene, "bias of the time steps")[0]


def dots_of(scene, name):
    return layer(scene, name).columns["x"]


def holds(condition):
    return int(condition), 1, 1


BRIDGE, BY_STEPS = "Halton, Brownian bridge", "Halton, step by step"
PLAIN_RANDOM, RULE_RANDOM = "plain average, pseudorandom", "rule, pseudorandom"
ERROR, SPREAD = "typical error", "spread of the runs"
HILL = math.prod(
    0.15 * (math.pi / 2) ** 0.5 * sum(math.erf(e / 0.15 / 2**0.5) for e in (c, 1 - c)) for c in (0.35, 0.6)
)
