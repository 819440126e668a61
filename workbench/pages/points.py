"""The `points` page: a sequence beside pseudorandom points."""

import io
from collections.abc import Generator, Iterator

import numpy as np
import panel as pn

from workbench.common.arrays import Floats, power_of_two_within
from workbench.files.writing import write_csv
from workbench.plots import projections
from workbench.plots.projections import coordinate
from workbench.plots.styles import sampler_style
from workbench.points.base import PointSet
from workbench.points.registry import Sampler, make_points
from workbench.points.sobol import Sobol
from workbench.quality.moments import UNIFORM_MOMENTS, collinear_pairs, moments
from workbench.ui import shared, snippets, stepwise
from workbench.ui.model import Limits, PageModel, View, menu, powers_of_two, seed_setting, slider
from workbench.ui.parts.downloads import download_button
from workbench.ui.parts.stage import html_pane
from workbench.ui.scene import Scene, Table
from workbench.ui.sketches import MEND_LABELS, Sketch, point_panel
from workbench.ui.viewer import PageViewer

MOST_NUMBERS = 2**25
MOST_DOWNLOADED = 2**21
MOST_PLAYED = 1024
_MATRIX_SIDE, _MATRIX_POINTS = 6, 1024
_CUBE_POINTS, _SCRAMBLED = 4096, 16
_OTHER = ("angle", "tilt", "digits")
_CONSTRUCTION = ("sequence", "randomize", "dimension", "n", "x", "y", "base", "start")
# The page has a slider of its own for the points added.
_PLAYER_STYLE = """
input[type=range] { display: none; }
button { color: inherit; background: none; border: 1px solid #888 !important; border-radius: 2em; height: 32px; }
"""
_Shown = tuple[Floats, str, str]
"""Points, with their title and their colour."""


class PointsModel(PageModel):
    route, title = "points", "Points"

    sequence = menu("Sequence", "sobol", shared.SEQUENCE_TITLES, "The rule that places the points.")
    randomize = shared.randomize_setting()
    dimension = slider("Dimension", 8, [*range(1, 41), 50, 64, 100, 200, 500, 1000], "Coordinates in each point.")
    n = slider("N", 256, powers_of_two(0, 20), "How many points.")
    x = slider("Coordinate across", 1, range(1, 1001), "The coordinate on the horizontal axis.")
    y = slider("Coordinate up", 2, range(1, 1001), "The coordinate on the vertical axis.")
    added = slider("Points added", 16, range(1, MOST_PLAYED + 1), "Press play under the plots to add them one by one.")
    angle = slider("Angle", 30, range(181), "Degrees of turn about the upright axis.")
    tilt = slider("Tilt", 20, range(0, 91, 5), "Degrees from which you look down on it.")
    digits = slider("Rounds of scrambling", 2, range(9), "Four rounds scramble the digits across, and four those up.")
    seed = seed_setting()
    base = slider("Base", 2, range(2, 17), "The base of van der Corput's digits.")
    start = slider("First index", 0, [0, 1, 2, 16, 1000, 1024, 4096], "Index 0 is the origin.", folded=True)

    def narrowed(self, name: str) -> Limits | None:
        declared = shared.declaration(self.sequence)
        limits: dict[str, Limits] = {
            "randomize": declared.randomizations or ("none",),
            "dimension": (1, declared.greatest_dimension),
            "n": (1, power_of_two_within(MOST_NUMBERS // self.dimension)),
            "x": (1, self.dimension),
            "y": (1, self.dimension),
            "added": (1, self.n),
            "start": (0, declared.greatest_index + 1 - self.n if declared.is_sequence else 0),
        }
        return limits.get(name)

    def is_relevant(self, name: str) -> bool:
        return super().is_relevant(name) and (name != "base" or self.sequence == "van-der-corput")

    def point_set(self) -> PointSet:
        extra = {"base": self.base} if self.is_relevant("base") else {}
        return make_points(self.sequence, self.dimension, self.randomize, seed=self.seed, **extra)

    def _both(self, numbers: list[int], most: int = 2**20) -> Generator[Scene, None, list[_Shown]]:
        """Those coordinates of the chosen points and of pseudorandom ones."""
        chosen, sampler = self.point_set(), Sampler(self.sequence, self.randomize)
        n = min(self.n, most) if chosen.is_sequence else self.n
        x = yield from stepwise.gather(chosen, range(self.start, self.start + n), [j - 1 for j in numbers])
        # A design lists its cells in order, so a fair part of it has to be drawn from all over.
        x = x if len(x) <= most else x[np.random.default_rng(self.seed).choice(len(x), most, replace=False)]
        random = shared.RANDOM.build(len(numbers), self.seed + 1).points(len(x))
        return [
            (x, sampler.title, sampler_style(sampler).color),
            (random, shared.RANDOM_TITLE, sampler_style(shared.RANDOM).color),
        ]

    def _plane(self, most: int = 2**20) -> Generator[Scene, None, tuple[list[_Shown], tuple[str, str]]]:
        """One coordinate alone is plotted against the index."""
        if self.x != self.y:
            return (yield from self._both([self.x, self.y], most)), (coordinate(self.x), coordinate(self.y))
        sets = yield from self._both([self.x], most)
        sets = [(np.column_stack([x, np.arange(len(x)) / len(x)]), title, color) for x, title, color in sets]
        return sets, (coordinate(self.x), "index / N")

    def _line_notes(self) -> list[str]:
        chosen = self.point_set()
        if self.n > 1024 or self.dimension > 200 or not (pairs := collinear_pairs(chosen.points(self.n, self.start))):
            return []
        listed = "; ".join(f"{i} and {j}" for i, j in pairs[:4]) + ("; and more" if len(pairs) > 4 else "")
        return [f"These coordinates lie on one straight line: {listed}. Raise N or scramble."]

    def _missed(self, side: int, own: int, random: int) -> str:
        return (
            f"Of {side**2:,} equal cells, the {Sampler(self.sequence).title} points "
            f"{f'miss {own:,}' if own else 'reach every one'}, and the random points miss {random:,}."
        )

    def projection_view(self) -> Iterator[Scene]:
        sets, names = yield from self._plane()
        side, notes = 2 ** ((self.n.bit_length() - 1) // 2), self._line_notes()
        charts, (own, random) = zip(
            *(projections.empty_cells_chart(x, side, title, color, names) for x, title, color in sets), strict=True
        )
        if 1 < side <= projections.MOST_CELLS_A_SIDE:
            notes.append("Empty cells are shaded.")
        if self.n > projections.MOST_DOTS:
            notes.append(f"Past {projections.MOST_DOTS:,} points the plots count the points in each small cell.")
        yield Scene(charts, notes, headline=self._missed(side, own, random) if side > 1 else "")

    def pairs_view(self) -> Iterator[Scene]:
        if self.dimension == 1:
            yield from self.projection_view()
            return
        nearest = sorted(range(1, self.dimension + 1), key=lambda j: min(abs(j - self.x), abs(j - self.y)))
        numbers = sorted(nearest[:_MATRIX_SIDE])
        sets = yield from self._both(numbers, _MATRIX_POINTS)
        note = f"Each small square shows {len(sets[0][0]):,} points in two of the {len(numbers)} coordinates."
        charts = [projections.matrix_chart(x, numbers, title, color) for x, title, color in sets]
        yield Scene(charts, [*self._line_notes(), note])

    def player_view(self) -> Iterator[Scene]:
        sets, names = yield from self._plane(MOST_PLAYED)
        newest = ", ".join(f"{value:.6g}" for value in sets[0][0][self.added - 1])
        charts = [projections.growth_chart(x[: self.added], len(x), title, color, names) for x, title, color in sets]
        side = projections.growth_side(self.added)
        headline = self._missed(side, *(len(projections.empty_cells(x[: self.added], side)) for x, _, _ in sets))
        yield Scene(charts, [f"The ring marks the newest of {self.added:,} points, at ({newest})."], headline=headline)

    def cube_view(self) -> Iterator[Scene]:
        others = [j for j in range(1, self.dimension + 1) if j not in (self.x, self.y)]
        if self.x == self.y or not others:
            sets, axes = yield from self._plane()
            charts = [projections.projection_chart(*each, axes) for each in sets]
            yield Scene(charts, ["A cube needs two different coordinates and a dimension of at least 3."])
            return
        numbers = [self.x, self.y, next((j for j in others if j > max(self.x, self.y)), others[-1])]
        sets = yield from self._both(numbers, _CUBE_POINTS)
        data = {"settings": {"angle": self.angle, "tilt": self.tilt}, "names": [coordinate(j) for j in numbers]}
        sketch = Sketch("cube", data | {"panels": [point_panel(*each, digits=3) for each in sets]})
        yield Scene(notes=[f"Each cube shows {len(sets[0][0]):,} points."], sketch=sketch)

    def scramble_view(self) -> Iterator[Scene]:
        plain, color = Sobol(2), sampler_style(Sampler("sobol")).color
        # Each point stands in the middle of its cell, so that none lies on a line between two intervals.
        before, after = (
            (np.floor(each.points(_SCRAMBLED) * _SCRAMBLED) + 0.5) / _SCRAMBLED
            for each in (plain, plain.replace(randomize="owen", seed=self.seed))
        )
        panels = [point_panel(before, title, color) for title in ("Before", "After")]
        data = {"panels": panels, "scrambled": after.tolist(), "digits": 4, "settings": {"digits": self.digits}}
        note = "These are Sobol' points 0 to 15. At every stage, each of 16 thin columns and rows holds one."
        yield Scene(notes=[note], sketch=Sketch("scramble", data))

    def moments_view(self) -> Iterator[Scene]:
        sets = yield from self._both([self.x])
        chosen, random = (moments(x[:, 0]) for x, _, _ in sets)
        rows = [(name, exact, chosen[name], random[name]) for name, exact in UNIFORM_MOMENTS.items()]
        charts = [projections.histogram_chart(x[:, 0], title, color, coordinate(self.x)) for x, title, color in sets]
        yield Scene(charts, tables=[Table([coordinate(self.x), "perfectly even", sets[0][1], sets[1][1]], rows, 6)])

    def csv(self) -> bytes:
        """The points, with every coordinate."""
        if self.n * self.dimension > MOST_DOWNLOADED:
            raise ValueError(
                f"A download holds at most {MOST_DOWNLOADED:,} numbers. Lower N or the dimension, "
                "or run `qmc-workbench points`, which has no such limit."
            )
        file = io.BytesIO()
        write_csv(file, self.point_set(), range(self.start, self.start + self.n))
        return file.getvalue()

    views = {  # noqa: RUF012
        "projection": View("Projection", projection_view, ("added", *_OTHER), "n"),
        "pairs": View("All pairs", pairs_view, ("added", *_OTHER), "n"),
        "player": View("One at a time", player_view, _OTHER, "added"),
        "cube": View("Turn the cube", cube_view, ("added", "digits"), "angle"),
        "scramble": View("Scrambling", scramble_view, (*_CONSTRUCTION, "added", "angle", "tilt"), "digits"),
        "moments": View("Moments", moments_view, ("added", "y", *_OTHER), "n"),
    }

    def code(self) -> str:
        if self.view == "scramble":
            return f"{snippets.IMPORT}x = wb.Sobol(2, randomize='owen', seed={self.seed}).points({_SCRAMBLED})\n"
        return f"{snippets.IMPORT}x = {snippets.source(self.point_set())}.points({self.n}, start={self.start})\n"


class PointsViewer(PageViewer):
    model_type = PointsModel

    def extras(self) -> list[pn.viewable.Viewable]:
        model = self.model
        player = pn.widgets.Player(
            start=1,
            interval=250,
            show_loop_controls=False,
            visible_buttons=["first", "previous", "pause", "play", "next"],
            sizing_mode="stretch_width",
            height=44,
            stylesheets=[_PLAYER_STYLE],
        )

        def follow(*_: object) -> None:
            player.param.update(
                end=max(2, model.allowed("added")[1]), value=model.added, visible=model.view == "player"
            )

        follow()
        model.param.watch(follow, ["added", "n", "view"])
        player.param.watch(lambda event: model.change(added=min(event.new, model.n)), "value")
        self.stage.layout.insert(3, pn.Column(player, html_pane(MEND_LABELS, height=0), sizing_mode="stretch_width"))
        return [download_button("Download CSV", "points.csv", model, PointsModel.csv)]
