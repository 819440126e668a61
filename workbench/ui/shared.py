"""Settings that several pages have in common, and what follows from them."""

import functools
from typing import Any

from workbench.common.arrays import Floats
from workbench.plots.chart import Chart
from workbench.plots.integrands import integrand_charts
from workbench.points.base import PointSet
from workbench.points.registry import RANDOMIZATIONS, SAMPLERS, SEQUENCES, Sampler, make_points
from workbench.problems.examples.catalogue import catalogue
from workbench.ui.model import menu, powers_of_two, slider

SEQUENCE_TITLES = {name: sequence.title for name, sequence in SEQUENCES.items()}
SAMPLER_TITLES = {name: sampler.title for name, sampler in SAMPLERS.items()}
RANDOM = Sampler("random")
RANDOM_TITLE = "random points"
_RESCALED = ("keister", "feynman-kac", "asian-option", "two-normals")


def randomize_setting() -> Any:
    return menu("Randomization", "none", RANDOMIZATIONS, "Moves the points by chance, and keeps them spread.")


def sampler_setting(default: str) -> Any:
    return menu("Sequence", default, SAMPLER_TITLES, "The points that drive the method.")


def greatest_n_setting(default: int, greatest: int = 16) -> Any:
    return slider("Greatest N", default, powers_of_two(7, greatest), "N doubles up to here.")


def runs_setting(default: int, folded: bool = True) -> Any:
    stops = [2, 5, 10, 20, 30, 50, 75, 100, 200]
    return slider("Runs", default, stops, "Repeats at each N; more give smoother curves.", folded)


@functools.cache
def declaration(sequence: str) -> PointSet:
    """An instance to read a construction's limits from."""
    return make_points(sequence, seed=0)


@functools.lru_cache(maxsize=64)
def catalogue_pictures(name: str, dimension: int) -> list[Chart]:
    """The heat map of a problem of the catalogue."""
    problem = catalogue.at(name, dimension)
    return integrand_charts(problem, 96 if dimension <= 64 else 32, name in _RESCALED)


def catalogue_shades(name: str, dimension: int) -> Floats:
    """The numbers of that heat map, to lay under another chart."""
    return catalogue_pictures(name, dimension)[0].layers[0].columns["image"][0]


def papers_start(sampler: str) -> int:
    """The papers begin a deterministic sequence at index 1."""
    return int(not SAMPLERS[sampler].build().is_random)


def sentence(note: str) -> str:
    return f"{note[:1].upper() if note[:2] not in ('t ', 't-') else 't'}{note[1:]}."


def doubling(least: int, greatest: int) -> list[int]:
    """least, 2·least, … up to `greatest`."""
    return [least << k for k in range((greatest // least).bit_length())]
