"""The settings of the `nets` page, and the points that they stand for: a construction's, or an upload's."""

from collections.abc import Hashable
from typing import Any

import param

from workbench.common.arrays import Floats
from workbench.files.uploads import Upload
from workbench.plots.projections import coordinate
from workbench.plots.styles import OTHER, RANDOM, Style, sampler_style
from workbench.points.base import PointSet
from workbench.points.digital import Digital
from workbench.points.halton import Halton
from workbench.points.registry import SEQUENCES, Sampler, make_points
from workbench.problems.formulas.function import constants
from workbench.quality import l2
from workbench.quality.checks import unit_points
from workbench.studies.assessment import natural_base
from workbench.ui import shared
from workbench.ui.model import Limits, PageModel, menu, seed_setting, slider, typed

MOST_POINTS = 4096
MOST_SHAPE_POINTS = 256
MOST_CELLS = 1024
FILE = "file"
BOX = ("left", "bottom", "width", "height")
_BASES = [2, 3, 5, 7, 11, 13]
_EDGES, _SIDES = ([k / 20 for k in range(first, first + 20)] for first in (0, 1))


def _digits_within(limit: int, base: int) -> int:
    return next(m for m in range(64) if base ** (m + 1) > limit)


class NetsSettings(PageModel):
    upload: Any = param.Parameter(doc="The visitor's file, once it has been read.")
    sequence = menu("Sequence", "sobol", shared.SEQUENCE_TITLES | {FILE: "your file"}, "The points to judge.")
    randomize = shared.randomize_setting()
    dimension = slider("Dimension", 8, [*range(1, 17), 20, 24, 32, 48, 64], "Coordinates in each point.")
    base = slider("Base b", 2, _BASES, "The base of the intervals.")
    m = slider("m", 6, range(13), "Each step multiplies the points by the base; usually it doubles them.")
    across = slider("Digits across", 3, range(11), "In base 2, each digit doubles the columns.")
    up = slider("Digits up", 3, range(11), "Likewise for the rows.")
    index = slider("Index", 13, range(256), "The point to work out.")
    kind = menu("Discrepancy", "centered", {kind: kind for kind in l2.KINDS}, "They differ in the boxes that they try.")
    left = slider("Left edge", 0.15, _EDGES, "Where the box begins, across.")
    bottom = slider("Bottom edge", 0.2, _EDGES, "Where it begins, upward.")
    width = slider("Width", 0.55, _SIDES, "How wide the box is.")
    height = slider("Height", 0.45, _SIDES, "How high it is.")
    x = slider("Coordinate across", 1, range(1, 65), "On the horizontal axis.", folded=True)
    y = slider("Coordinate up", 2, range(1, 65), "On the vertical axis.", folded=True)
    start = slider("First index", 0, [0, 1, 2, 4, 8, 16, 64], "Index 0 is the origin.", folded=True)
    seed = seed_setting(folded=True)
    lower = typed("Lower bounds", "0", "The box that your points are rescaled from.", folded=True)
    upper = typed("Upper bounds", "1", "One for all coordinates, or one for each.", folded=True)

    def _declared(self) -> Any:
        """The construction, or the uploaded array."""
        return self.upload.source if self.sequence == FILE else shared.declaration(self.sequence)

    @property
    def _is_array(self) -> bool:
        return not isinstance(self._declared(), PointSet)

    def _extent(self) -> tuple[int, int]:
        """How many points and coordinates there are to take from."""
        declared = self._declared()
        return declared.shape if self._is_array else (declared.greatest_index + 1, declared.greatest_dimension)

    def _own_base(self) -> int | None:
        if self.sequence in ("niederreiter", "van-der-corput") or not isinstance(self._declared(), Digital):
            return None
        return int(
            self._declared().base if self.sequence == FILE else self._declared().replace(dimension=self.dimension).base
        )

    @property
    def net_base(self) -> int:
        return self._own_base() or self.base

    def narrowed(self, name: str) -> Limits | None:
        if name == "sequence":
            sources = {name: shared.declaration(name) for name in SEQUENCES} | (
                {FILE: self.upload.source} if self.upload else {}
            )
            order = sorted(sources, key=lambda name: name != "sobol")
            return [name for name in order if self.view != "digits" or isinstance(sources[name], Digital | Halton)]
        if name in ("randomize", "dimension", "index"):
            count, dimension = self._extent()
            randomizations = (not self._is_array and self._declared().randomizations) or ("none",)
            return {"randomize": randomizations, "dimension": (1, dimension), "index": (0, count - 1)}[name]
        if name in ("m", "across", "up", "start"):
            base, count = self.net_base, self._extent()[0]
            digits = min(self.m, _digits_within(MOST_CELLS, base))
            movable = self._is_array or self._declared().is_sequence
            return {
                "m": (0, _digits_within(min(MOST_SHAPE_POINTS if self.view == "shapes" else MOST_POINTS, count), base)),
                "across": (0, digits),
                "up": (0, digits - self.across),
                "start": (0, count - base**self.m if movable else 0),
            }[name]
        if name in ("width", "height"):
            return 0, round(1 - (self.left if name == "width" else self.bottom), 9)
        return (1, self.dimension) if name in ("x", "y") else None

    def is_relevant(self, name: str) -> bool:
        if name == "base":
            chosen = self.view not in ("decay", "digits") or self.sequence in ("niederreiter", "van-der-corput")
            return chosen and not self._own_base()
        if name in BOX:
            return self.view == "box"
        if name in ("lower", "upper"):
            return self._is_array
        whole_file = self.view == "measures" and self._is_array and name in ("m", "start", "dimension")
        return super().is_relevant(name) and not whole_file

    def key(self) -> tuple[Hashable, ...]:
        return *super().key(), self.upload.digest if self.sequence == FILE else None

    def open_file(self, upload: Upload) -> None:
        """Show a file that `read_upload` has read, as much of it as the controls reach."""
        self.change(upload=upload, view="intervals" if self.view == "digits" else self.view, sequence=FILE, start=0)
        self.change(dimension=min(self.allowed("dimension")[1], 64 if self._is_array else 8))
        self.change(base=min(natural_base(self._extent()[0]), _BASES[-1]))
        self.change(m=min(self.allowed("m")[1], 12 if self._is_array else _digits_within(128, self.net_base)))
        digits = self.allowed("across")[1]
        self.change(across=digits - digits // 2, up=digits // 2)

    def point_set(self) -> PointSet:
        if self.sequence == FILE:
            return self.upload.source.replace(dimension=self.dimension, randomize=self.randomize, seed=self.seed)
        extra = {"base": self.base} if self.sequence in ("niederreiter", "van-der-corput") else {}
        return make_points(self.sequence, self.dimension, self.randomize, seed=self.seed, **extra)

    def _file_points(self) -> Floats:
        bounds = constants(self.lower), constants(self.upper)
        try:
            return unit_points(self.upload.source, None if bounds == (0, 1) else bounds)
        except ValueError as error:
            raise ValueError(
                f"{str(error).partition('; to rescale')[0]}. Set the bounds under More settings."
            ) from None

    def _points(self, n: int, start: int) -> Floats:
        if self._is_array:
            return self._file_points()[start : start + n, : self.dimension]
        return self.point_set().points(n, start)

    def _look(self) -> tuple[str, Style]:
        if self.sequence == FILE:
            return self.upload.name, Style(OTHER, "star")
        return (sampler := Sampler(self.sequence, self.randomize)).title, sampler_style(sampler)

    def _both(self) -> list[tuple[Floats, str, str]]:
        x, (title, style) = self._points(self.net_base**self.m, self.start), self._look()
        return [
            (x, title, style.color),
            (shared.RANDOM.build(self.dimension, self.seed + 1).points(len(x)), shared.RANDOM_TITLE, RANDOM),
        ]

    @property
    def _pair(self) -> tuple[list[int], tuple[str, str]]:
        return [self.x - 1, self.y - 1], (coordinate(self.x), coordinate(self.y))
