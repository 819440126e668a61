"""The `nets` page: how even is a point set, exactly?"""

import base64
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import panel as pn
import param

from workbench.files.uploads import GREATEST_UPLOAD, read_upload
from workbench.pages.nets.settings import BOX, FILE, NetsSettings
from workbench.plots import nets as plots
from workbench.plots.chart import Axis, Chart
from workbench.plots.convergence import log_log_chart, rate_text
from workbench.plots.projections import MOST_DOTS, growth_chart, projection_chart
from workbench.plots.styles import GREY, Style, sampler_style
from workbench.points.registry import SAMPLERS
from workbench.points.working import work_out
from workbench.problems.formulas.function import constants
from workbench.quality import l2
from workbench.quality.cells import interval_counts
from workbench.quality.nets import fill_pairwise_t_values, judge_net
from workbench.quality.projections import worst_projections
from workbench.quality.star import local_discrepancy, worst_box
from workbench.studies.assessment import TITLES, Assessment
from workbench.studies.convergence.result import fit_rate, fit_rate_error
from workbench.ui import shared, snippets, stepwise
from workbench.ui.markup import notice_html
from workbench.ui.model import View
from workbench.ui.parts.downloads import in_background
from workbench.ui.parts.stage import html_pane, wrap
from workbench.ui.parts.widgets import Upload
from workbench.ui.scene import Scene, Table
from workbench.ui.sketches import Sketch, point_panel
from workbench.ui.viewer import PageViewer

_SHAPE, _PAIR, _DIGITS = ("across", "up"), ("x", "y"), ("index",)
_KEY = "A shaded cell holds too few points, and an outlined one too many."


class NetsModel(NetsSettings):
    route, title = "nets", "Nets and discrepancy"

    def scenes(self) -> Iterator[Scene]:
        """Every view of a file says what was left out of it."""
        left_out = [f"{self.upload.name}: {note}." for note in self.upload.notes] if self.sequence == FILE else []
        for scene in super().scenes():
            yield scene if scene.is_blank else replace(scene, notes=[*left_out, *scene.notes])

    def intervals_view(self) -> Iterator[Scene]:
        (columns, names), base, sets = self._pair, self.net_base, self._both()
        counts = [interval_counts(x[:, columns], base, self.m, self.across, self.up) for x, _, _ in sets]
        charts = [
            plots.intervals_chart(x[:, columns], c, title, color, names)
            for (x, title, color), c in zip(sets, counts, strict=True)
        ]
        share = base ** (self.m - self.across - self.up)
        t, doubt = judge_net(sets[0][0][:, sorted(set(columns))], base)
        failing = int((counts[0] != share).sum())
        verdict = f"{failing:,} of {counts[0].size:,} do not" if failing else "all do"
        headline = f"Each cell should hold {share:,} of the {base**self.m:,} points. In the first plot, {verdict}."
        cells = base ** (self.m - (t or 0))
        meaning = f"each cell of a grid of up to {cells:,}" if cells > 1 else "only the whole square"
        note = f"The t-value of this pair of coordinates is t = {t}: {meaning} is sure to hold its share of the points."
        notes = [_KEY] if t is None else [_KEY, note]
        if doubt:
            notes.append(shared.sentence(doubt))
        yield Scene(charts, notes, headline=headline)

    def pairs_view(self) -> Iterator[Scene]:
        charts: list[Chart] = []
        sets = self._both()
        for x, title, _ in sets:
            t_values = np.empty((self.dimension, self.dimension), np.int64)
            yield from stepwise.progress_of(fill_pairwise_t_values(x, self.net_base, t_values), len(charts) / 2, 0.5)
            charts.append(plots.t_chart(t_values, f"{title}: t by pair"))
        t, doubt = judge_net(sets[0][0], self.net_base, most_work=2**27)
        ranked = worst_projections(sets[0][0][:1024], 5)
        rows = [("{} and {}".format(*np.add(each.coordinates, 1)), each.against_random) for each in ranked]
        table = Table([f"worst pairs, on {len(sets[0][0][:1024]):,} points", "discrepancy ÷ random's"], rows, 3)
        whole = "" if t is None else f"t = {t} for all {self.dimension} coordinates together."
        yield Scene(charts, [shared.sentence(doubt)] if doubt else [], [table] if rows else [], whole)

    def shapes_view(self) -> Iterator[Scene]:
        (columns, _), base, charts, failing = self._pair, self.net_base, [], []
        for x, title, color in self._both():
            counts = [interval_counts(x[:, columns], base, self.m, self.m - up, up) for up in range(self.m + 1)]
            charts.append(plots.shapes_chart(x[:, columns], counts, title, color))
            failing.append(sum(bool((each != 1).any()) for each in counts))
        verdict = f"{failing[0]} of the {self.m + 1} grids fail" if failing[0] else f"all {self.m + 1} grids do"
        headline = f"Every cell should hold one of the {base**self.m:,} points. In the first plot, {verdict}."
        yield Scene(charts, [_KEY], headline=headline)

    def box_view(self) -> Iterator[Scene]:
        panels = [point_panel(x[:, self._pair[0]], title, color) for x, title, color in self._both()]
        note = "A box's fair share of the points is its area times their number."
        data = {"panels": panels, "settings": {name: getattr(self, name) for name in BOX}}
        yield Scene(notes=[note], sketch=Sketch("box", data))

    def local_view(self) -> Iterator[Scene]:
        (columns, names), charts, notes = self._pair, [], []
        sets = [(x[:, columns], title, color, worst_box(x[:, columns])) for x, title, color in self._both()]
        scale = max(box.discrepancy for *_, box in sets)
        for x, title, color, box in sets:
            charts.append(plots.local_chart(x, local_discrepancy(x, 128), box, scale, title, color, names))
            edge = ", those on its edge included" if box.closed else ""
            notes.append(
                f"The worst box of “{title}” is outlined. It holds {box.inside:,} points"
                f"{edge}, where its fair share is {box.volume * len(x):.1f}."
            )
        legend = (
            "Each place is shaded by the gap of the box from the lower left corner to there, whether that holds too "
            "many points or too few. Both plots use one scale."
        )
        if len(sets[0][0]) > plots.MOST_LOCAL_DOTS:
            notes.append(f"The dots are the first {plots.MOST_LOCAL_DOTS:,} points. Shades and boxes count them all.")
        yield Scene(charts, [legend, *notes], headline=f"The worst box for {len(sets[0][0]):,} points")

    def decay_view(self) -> Iterator[Scene]:
        sizes, (title, style) = np.array(shared.doubling(8, 2048)), self._look()
        rivals = [SAMPLERS[name] for name in ("random", "sobol-owen", "halton-permutation", "lattice-shift")]
        sources = {
            rival.title: (rival.build(self.dimension, self.seed).points, sampler_style(rival)) for rival in rivals
        }
        sources[title] = lambda n, start=0: self._points(n, start), style
        expected = np.array([l2.expected_discrepancy(n, self.dimension, self.kind) for n in sizes])
        curves, gains = [(sizes, expected, "random points, on average", Style(GREY, "dot", "dashed"))], []
        for label, (make, look) in sources.items():
            own = sizes[sizes <= self._extent()[0]] if label == title else sizes
            values = np.array([l2.l2_discrepancy(make(n), self.kind) for n in own])
            curves.append(
                (own, values, f"{label}: {rate_text(fit_rate(own, values), fit_rate_error(own, values))}", look)
            )
            gains += [(label, int(own[-1]), float(expected[len(own) - 1] / values[-1]))] if len(own) else []
            yield Scene(progress=len(curves) / (len(sources) + 2))
        axis = Axis.around("N", sizes, log=True)
        chart = log_log_chart(f"Dimension {self.dimension}", axis, f"{self.kind} discrepancy", curves, ("N", "D"))
        yield Scene([chart], tables=[Table(["points", "N", "times better than random"], gains, 3)])

    def digits_view(self) -> Iterator[Scene]:
        points, (columns, names) = self.point_set().replace(randomize="none"), self._pair
        work, name = work_out(points, self.index, self.y - 1), names[1]

        def written(digits: np.ndarray) -> str:
            return f"{' '.join(map(str, digits))}  ({work.value(digits)})"

        rows = [
            (f"a{c} = {digit}", written(work.matrix[:, c]), written(work.partial_sums[:, c]))
            for c, digit in enumerate(work.index_digits)
        ]
        column = {
            "sobol": "The columns are Sobol's direction numbers, and adding modulo 2 is exclusive or.",
            "faure": f"The matrix is Pascal's triangle to the power {self.y - 1}, modulo {work.base}.",
            "halton": "The matrix is the identity, so this is the radical inverse: the digits are mirrored.",
        }.get(self.sequence.replace("van-der-corput", "halton"), "The columns are those of the generating matrix.")
        notes = [
            f"In base {work.base}, lowest digit first, {self.index} is {' '.join(map(str, work.index_digits))}.",
            f"Each digit says how often to add one column, digit by digit modulo {work.base}. {column}",
            "The last sum gives the digits after the point. Choose another coordinate under More settings.",
            "The ring marks this point, and cells that no point has reached yet are shaded.",
        ]
        value = work.value(work.partial_sums[:, -1])
        chart = growth_chart(
            points.points(self.index + 1)[:, columns], 256, f"Points 0 to {self.index}", self._look()[1].color, names
        )
        table = Table(["digit of the index", "column (as a fraction)", "sum so far (as a fraction)"], rows)
        yield Scene(
            [chart], notes, [table], f"{name} of point {self.index} is {value} = {float(value):.6g}", side_by_side=True
        )

    def measures_view(self) -> Iterator[Scene]:
        (x, title, color), (columns, names) = self._both()[0], self._pair
        x = self._file_points() if self._is_array else x
        assessment = Assessment(x, self.net_base, self.seed, most_work=2**30, effort=1)
        yield from stepwise.progress_of(assessment.steps())
        chart = projection_chart(x[:MOST_DOTS, columns], title, color, names)
        notes = list(map(shared.sentence, assessment.remarks()))
        headline = f"{len(x):,} points in {x.shape[1]} dimensions"
        yield Scene([chart], notes, [Table(TITLES, assessment.rows())], headline, side_by_side=True)

    views = {  # noqa: RUF012
        "intervals": View("Intervals", intervals_view, ("kind", *_DIGITS), "across"),
        "shapes": View("Every shape", shapes_view, ("kind", *_SHAPE, *_DIGITS), "m"),
        "box": View("Drag a box", box_view, ("kind", *_SHAPE, *_DIGITS), "m"),
        "pairs": View("t by pair", pairs_view, ("kind", *_SHAPE, *_PAIR, *_DIGITS), "m"),
        "local": View("Worst box", local_view, ("kind", *_SHAPE, *_DIGITS), "m"),
        "decay": View(
            "Discrepancy against N", decay_view, ("m", "base", "start", *_SHAPE, *_PAIR, *_DIGITS), "dimension"
        ),
        "digits": View("Digits", digits_view, ("m", "kind", "start", "randomize", "seed", *_SHAPE), "index"),
        "measures": View("All measures", measures_view, ("kind", *_SHAPE, *_DIGITS), "m"),
    }

    def code(self) -> str:
        n, lines = self.net_base**self.m, snippets.IMPORT
        if self._is_array:
            lines += f"x = wb.read_points({self.upload.name!r})[{self.start}:{self.start + n}, :{self.dimension}]\n"
            lines += f"lower, upper = {constants(self.lower)!r}, {constants(self.upper)!r}\n"
            lines = f"import numpy as np\n{lines}x = (x - lower) / np.subtract(upper, lower)\n"
        elif self.sequence == FILE:
            variant = f"dimension={self.dimension}, randomize={self.randomize!r}, seed={self.seed}"
            lines += f"x = wb.read_generator({self.upload.name!r}).replace({variant}).points({n}, start={self.start})\n"
        else:
            lines += f"x = {snippets.source(self.point_set())}.points({n}, start={self.start})\n"
        return (
            f"{lines}print(wb.pairwise_t_values(x, base={self.net_base}))\n"
            f"print(wb.worst_box(x[:, {self._pair[0]}]), wb.discrepancy(x, {self.kind!r}))\n"
        )


class NetsViewer(PageViewer):
    model_type = NetsModel

    def extras(self) -> list[pn.viewable.Viewable]:
        message = html_pane()
        chooser = Upload(label="Upload points or a generator", greatest_size=GREATEST_UPLOAD, margin=(4, 10))

        async def read(event: param.parameterized.Event) -> None:
            try:
                name, content, _ = event.new
                if content is None:
                    raise ValueError(f"{name} is larger than {GREATEST_UPLOAD // 2**20} MiB; use qmc-workbench assess")
                self.model.open_file(await in_background(read_upload, str(name), base64.b64decode(str(content))))
                message.object = wrap("")
            except ValueError as error:
                message.object = wrap(notice_html(str(error)))

        chooser.param.watch(read, "file")
        return [chooser, message]
