"""Models from the literature as plain NumPy functions of an (n, d) array, each with its independent inputs."""

import numpy as np
from scipy import stats

from tests.model_families import Drawn


def _ranges(*pairs):
    return [stats.uniform(low, high - low) for low, high in pairs]


def borehole(x):
    """The flow of water between two aquifers (Harper and Gupta, 1983)."""
    radius, reach, upper_flow, upper_head, lower_flow, lower_head, length, conductivity = x.T
    of_aquifers = np.log(reach / radius) * (1 / upper_flow + 1 / lower_flow)
    return 2 * np.pi * (upper_head - lower_head) / (of_aquifers + 2 * length / (radius**2 * conductivity))


def wing(x):
    """The weight of a light aircraft's wing (Forrester, Sóbester and Keane, 2008)."""
    area, fuel, aspect, sweep, pressure, taper, thickness, load_factor, gross, paint = x.T
    cosine = np.cos(np.radians(sweep))
    factors = [area, fuel, aspect / cosine**2, pressure, taper, 100 * thickness / cosine, load_factor * gross]
    return 0.036 * np.exp([0.758, 0.0035, 0.6, 0.006, 0.04, -0.3, 0.49] @ np.log(factors)) + area * paint


def piston(x):
    """The time of a piston's cycle (Kenett and Zacks, 1998)."""
    mass, area, volume, spring, pressure, ambient, gas = x.T
    force, energy = pressure * area + 19.62 * mass - spring * volume / area, pressure * volume * ambient / gas
    filled = area / (2 * spring) * (np.sqrt(force**2 + 4 * spring * energy) - force)
    return 2 * np.pi * np.sqrt(mass / (spring + area**2 * energy / filled**2))


def circuit(x):
    """The midpoint voltage of a push-pull circuit without a transformer (Ben-Ari and Steinberg, 2007)."""
    base_1, base_2, feedback, collector_1, collector_2, gain = x.T
    base, amplified = 12 * base_2 / (base_1 + base_2), gain * (collector_2 + 9)
    return ((base + 0.74 + 0.74 * feedback / collector_1) * amplified + 11.35 * feedback) / (amplified + feedback)


def ishigami(x):
    """Ishigami and Homma, 1990."""
    return np.sin(x[:, 0]) * (1 + x[:, 2] ** 4 / 10) + 7 * np.sin(x[:, 1]) ** 2


def sobol_g(x):
    """Saltelli and Sobol', 1995."""
    a = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])
    return ((np.abs(4 * x - 2) + a) / (1 + a)).prod(axis=1)


# fmt: off
SMOOTH = {
    "borehole": Drawn(borehole, [stats.norm(0.1, 0.0161812), stats.lognorm(1.0056, scale=np.exp(7.71)), *_ranges(
        (63070, 115600), (990, 1100), (63.1, 116), (700, 820), (1120, 1680), (9985, 12045))]),
    "wing": Drawn(wing, _ranges(
        (150, 200), (220, 300), (6, 10), (-10, 10), (16, 45), (0.5, 1), (0.08, 0.18), (2.5, 6), (1700, 2500),
        (0.025, 0.08))),
    "piston": Drawn(piston, _ranges(
        (30, 60), (0.005, 0.02), (0.002, 0.01), (1000, 5000), (90e3, 110e3), (290, 296), (340, 360))),
    "circuit": Drawn(circuit, _ranges((50, 150), (25, 70), (0.5, 3), (1.2, 2.5), (0.25, 1.2), (50, 300))),
}
# fmt: on
MODELS = SMOOTH | {
    "ishigami": Drawn(ishigami, _ranges((-np.pi, np.pi)) * 3),
    "sobol-g": Drawn(sobol_g, _ranges((0, 1)) * 8),
}
