"""The point sets that menus and the command line offer. One line here adds one to all of them."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from workbench.common.arguments import check_option
from workbench.points.base import PointSet
from workbench.points.designs import LatinHypercube, Stratified
from workbench.points.faure import Faure
from workbench.points.halton import Halton
from workbench.points.lattice import Lattice
from workbench.points.niederreiter import Niederreiter
from workbench.points.pseudorandom import PseudoRandom
from workbench.points.shaken import ShakenSobol
from workbench.points.sobol import Sobol
from workbench.points.van_der_corput import VanDerCorput


class NamedPoints(NamedTuple):
    title: str
    build: Callable[..., PointSet]
    usual: tuple[str, ...] = ("none",)
    """The randomizations that a menu of whole methods lists."""


SEQUENCES = {
    "random": NamedPoints("pseudorandom", PseudoRandom),
    "sobol": NamedPoints("Sobol'", Sobol, ("none", "shift", "digital-shift", "linear", "owen")),
    "halton": NamedPoints("Halton", Halton, ("none", "permutation")),
    "faure": NamedPoints("Faure", Faure, ("none", "linear")),
    "niederreiter": NamedPoints("Niederreiter", Niederreiter, ("none", "linear")),
    "lattice": NamedPoints("lattice", Lattice, ("shift",)),
    "van-der-corput": NamedPoints("van der Corput", VanDerCorput, ()),
    "latin-hypercube": NamedPoints("Latin hypercube", LatinHypercube),
    "stratified": NamedPoints("stratified", Stratified),
    "shaken": NamedPoints("shaken Sobol' (ρ = 0.01)", partial(ShakenSobol, rho=0.01), ()),
    "mt19937": NamedPoints("Mersenne Twister", partial(PseudoRandom, generator="mt19937")),
    "sfmt": NamedPoints("SFMT", partial(PseudoRandom, generator="sfmt")),
    "randu": NamedPoints("RANDU", partial(PseudoRandom, generator="randu")),
}

RANDOMIZATIONS = {
    "none": "none",
    "shift": "shift modulo 1",
    "digital-shift": "digital shift",
    "permutation": "digit permutation",
    "linear": "linear scrambling",
    "owen": "Owen scrambling",
}


def make_points(sequence: str, dimension: int | None = None, randomize: str = "none", **settings: Any) -> PointSet:
    """A point set by name."""
    check_option(sequence, "the sequence", SEQUENCES)
    build = SEQUENCES[sequence].build
    if randomize != "none" or getattr(build, "func", build).randomizations:  # type: ignore[union-attr]
        settings["randomize"] = randomize
    return build(dimension, **settings)


class Sampler(NamedTuple):
    """A sequence together with its randomization."""

    sequence: str
    randomize: str = "none"

    @property
    def title(self) -> str:
        title = SEQUENCES[self.sequence].title
        return title if self.randomize == "none" else f"{title}, {RANDOMIZATIONS[self.randomize]}"

    def build(self, dimension: int | None = None, seed: int = 0) -> PointSet:
        return make_points(self.sequence, dimension, self.randomize, seed=seed)


SAMPLERS = {
    name if randomize == "none" else f"{name}-{randomize}": Sampler(name, randomize)
    for name, entry in SEQUENCES.items()
    for randomize in entry.usual
}
