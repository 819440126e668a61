"""The charts of one output of an analysis: its distribution, its indices, its fit and each input's main effect."""

import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from workbench.common.arrays import Floats, Ints
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, Layer
from workbench.plots.palette import tone
from workbench.plots.styles import FAULT, GREY, METHOD, PLAIN, SOBOL
from workbench.problems.naming import with_unit
from workbench.studies.analysis.distribution import Distribution
from workbench.studies.analysis.questions import Questions, error_text, estimate_text, output_text, percent
from workbench.studies.analysis.result import Analysis

INK, ALARM = "#333333", "#a84300"
_MOST_BARS, _MOST_EFFECTS, _MOST_POINTS, _MOST_NAMED_VALUES = 12, 6, 2000, 12
# With more outputs than this, each one's figure is leaner, so that the whole stays small enough to open.
_MANY_OUTPUTS = 8
_GRID, _BINS = 301, 24
# The summary has room for so many letters in a line, and so many lines.
_LETTERS, _LINES = 70, 20


def _shortened(name: str, most: int) -> str:
    """The middle goes, since long names often differ only at their ends."""
    name = " ".join(name.split())
    return name if len(name) <= most else f"{name[: most - 1 - most // 3]}…{name[-(most // 3) :]}"


def _short_names(names: Sequence[str], most: int) -> list[str]:
    """Any that have become alike are told apart by their places."""
    short = [_shortened(name, most) for name in names]
    counts = Counter(short)
    return [name if counts[name] == 1 else f"{name} #{place}" for place, name in enumerate(short, 1)]


def _is_wide(values: Floats) -> bool:
    """Whether a linear axis would squeeze most of them against zero."""
    return bool(values.min() > 0 and values.max() > 30 * np.median(values))


def _is_discrete(y: Floats) -> bool:
    return len(np.unique(y)) <= min(_BINS, len(y) // 4)


def _bulk(y: Floats) -> Floats:
    """The runs, without any so far out that the others would fall on one spot."""
    low, high = np.quantile(y, [0.05, 0.95])
    reach = 3 * (high - low) if high > low and not (_is_wide(y) or _is_discrete(y)) else np.inf
    return y[(low - reach <= y) & (y <= high + reach)]


def _place(axis: Axis, value: float) -> float:
    """From 0 at its low end to 1 at its high end."""
    low, high, at = np.log([axis.low, axis.high, value]) if axis.log else (axis.low, axis.high, value)
    return float((at - low) / (high - low))


def _at(axis: Axis, places: Any) -> Any:
    """The inverse of `_place`."""
    return axis.low * (axis.high / axis.low) ** places if axis.log else axis.low + (axis.high - axis.low) * places


def _histogram(y: Floats, x: Axis) -> Layer:
    """Each bar is a share of the runs, so it has the scale of the distribution function."""
    if _is_discrete(y):
        values, counts = np.unique(y, return_counts=True)
        places = np.array([_place(x, value) for value in values])
        reach = 0.45 * np.diff(places).min(initial=0.08)
        left, right = _at(x, places - reach), _at(x, places + reach)
    else:
        bulk, count = _bulk(y), min(_BINS, int(2 * len(y) ** (1 / 3)) + 2)
        edges = (np.geomspace if x.log else np.linspace)(bulk.min(), bulk.max(), count + 1)
        counts, left, right = np.histogram(y, edges)[0], edges[:-1], edges[1:]
    return chart.boxes(left, 0, right, counts / len(y), "share of the runs", color="#d3d8dd", line_color="#ffffff")


def _distribution_function(distribution: Distribution, x: Axis) -> list[Layer]:
    """Corrections make it rise and fall. Sorting mends that, in the same way as the quantiles do."""
    at = grid = _at(x, np.linspace(0, 1, _GRID))
    if _is_discrete(distribution.y):
        steps = np.r_[x.low, np.unique(distribution.y), x.high]
        grid, at = np.repeat(steps, 2)[1:-1], np.repeat(steps[:-1], 2)
    beyond, error = np.transpose([distribution.probability(each, is_above=True)[0] for each in at])
    value, *limits = np.sort([1 - beyond, 1 - beyond - error, 1 - beyond + error]).clip(0, 1)
    return [
        chart.line(grid, limits, "95% interval", color=tone("sobol", 1), line_width=1),
        chart.line(grid, value, "cumulative", color=SOBOL, line_width=2),
    ]


def _note(x: float, y: float, words: str, align: str, color: str = INK) -> Layer:
    return chart.text(x, y, [words], text_align=align, text_baseline="middle", text_color=color, text_font_size="12px")


class OutputCharts:
    """A chart that would have nothing to show, such as that of the fit where there is none, is left out."""

    def __init__(self, analysis: Analysis, output: str, questions: Questions) -> None:
        self._analysis, self._output, self._questions = analysis[output], output, questions
        self._answers, self._runs = analysis.answers[output], analysis.run_set
        self._name = _short_names(analysis.outputs, 20)[analysis.outputs.index(output)]
        self._label = with_unit(self._name, self._unit_of(output))
        self._input_names = _short_names(self._runs.inputs.varying_names, 22)
        self._has_fit = self._answers.fit.method in self._answers.fit.tried
        is_lean = len(analysis.outputs) > _MANY_OUTPUTS
        self._most_effects, self._most_points = (2, _MOST_POINTS // 8) if is_lean else (_MOST_EFFECTS, _MOST_POINTS)

    def _unit_of(self, name: str) -> str:
        return _shortened(self._runs.inputs.units.get(name, ""), 12)

    def ranking(self) -> Ints:
        """The most important input first. With correlations, the first-order index may be the greater one."""
        indices = self._answers.indices
        return np.argsort(-np.maximum(indices.first_order.value, indices.total.value), kind="stable")

    def _output_axis(self) -> Axis:
        y = self._answers.distribution.y
        bulk, is_log = _bulk(y), _is_wide(y)
        asked = [self._answers.distribution.quantile(level).value for level in self._questions.levels]
        asked += [each.value for each in self._questions.thresholds]
        # A threshold that was meant for another output would leave no room for this one.
        reach = 2 * (np.ptp(bulk) or abs(bulk[0]) or 1)
        near = [each for each in asked if bulk.min() - reach <= each <= bulk.max() + reach]
        return Axis.around(self._label, bulk, near, log=is_log)

    def _quantile_layers(self, x: Axis) -> list[Layer]:
        layers, height = [], -1.0
        for level in self._questions.levels:
            value, error = found = self._answers.distribution.quantile(level)
            if not x.low <= value <= x.high:
                continue
            doubt = " (unchecked)" if self._answers.tail_caution(level) else ""
            # A rising curve leaves room to its upper left and its lower right.
            side = 1 if _place(x, value) < 0.5 else -1
            beside = _at(x, _place(x, value) + 0.03 * side)
            height = max(level - 0.035 * side, height + 0.065, 0.03)
            ends = np.clip([value - error, value + error], x.low, x.high)
            layers += [
                chart.line(ends, level, color=INK, line_width=1.5, line_dash="solid" if error < np.inf else "dotted"),
                chart.points(value, level, color=INK, size=7),
                _note(
                    beside,
                    height,
                    f"{percent(level)}: {output_text(self._answers, found)}{doubt}",
                    "left" if side > 0 else "right",
                ),
            ]
        return layers

    def distribution(self) -> Chart:
        x, y = self._output_axis(), self._answers.distribution.y
        layers = [_histogram(y, x), *_distribution_function(self._answers.distribution, x), *self._quantile_layers(x)]
        top = max([1.0, *(each.columns["y"][0] for each in layers if each.kind == "text")]) + 0.05
        for threshold in self._questions.thresholds:
            words = f"P({threshold}) = {estimate_text(threshold.probability(self._answers)[0], 1)}"
            at = float(np.clip(threshold.value, _at(x, 0.01), _at(x, 0.99)))
            if x.low <= threshold.value <= x.high:
                layers.append(chart.line(threshold.value, [0, top], color=FAULT, line_dash="dashed", line_width=1.5))
            else:
                words += ", off the scale"
            align = ("left", "center", "right")[int(3 * _place(x, at))]
            layers.append(_note(at, top + 0.035, words, align, ALARM))
            top += 0.08
        counts = {"failed": self._analysis.failed, "off the scale": np.count_nonzero((y < x.low) | (y > x.high))}
        remarks = "".join(f", {count:,} {words}" for words, count in counts.items() if count)
        title = f"Distribution, from {len(self._runs.x):,} runs{remarks}"
        return Chart(title, x, Axis("probability", -0.02, top), layers, hover=("quantile", "level"))

    def indices(self) -> list[Chart]:
        indices, shown = self._answers.indices, self.ranking()[:_MOST_BARS]
        if np.isnan(indices.total.value).all():
            return []
        rows, bars, whiskers = np.arange(1.0, len(shown) + 1), [], []
        kinds = (
            ("alone (first order)", indices.first_order, METHOD, -0.18),
            ("with others (total)", indices.total, PLAIN, 0.18),
        )
        for label, (value, error), color, shift in kinds:
            middles, ends = rows + shift, np.column_stack([value - error, value + error])[shown].clip(0, 1)
            bars.append(
                chart.boxes(0, middles - 0.17, value[shown], middles + 0.17, label, color=color, line_color=None)
            )
            whiskers.append(chart.line(ends, middles[:, None], color=INK, line_width=1.5))
        tips = np.fmax(np.add(*indices.first_order), np.add(*indices.total))[shown].clip(0, 1)
        x = Axis(f"share of the variance of {self._name}", 0, 1.05 * np.nanmax(tips) or 1)
        # Few inputs do not make the bars thick.
        margin = max(0.6, (5 - len(rows)) / 2)
        # In a Layout, axes with equal labels would share one order.
        label, names = f"input, ranked for {self._name}", tuple(self._input_names[j] for j in shown)
        y = Axis(label, 1 - margin, len(rows) + margin, names=names)
        left_out = len(indices.labels) - len(shown)
        remark = f" ({left_out:,} lesser inputs left out)" if left_out else ", with 95% intervals"
        return [Chart(f"Sobol' indices{remark}", x, y, [*bars, *whiskers])]

    def fit(self) -> list[Chart]:
        if not self._has_fit:
            return []
        fit, most = self._answers.fit, self._most_points
        # Of very many runs, the worst predicted ones must stay in sight.
        worst = np.argsort(np.abs(fit.observed - fit.predicted))[-most // 10 :]
        shown = np.union1d(np.arange(min(len(fit.observed), most)), worst)
        observed, predicted = fit.observed[shown], fit.predicted[shown]
        remark = f" ({len(shown):,} of them)" if len(shown) < len(fit.observed) else ""
        both = np.r_[observed, predicted]
        x = Axis.around(f"{self._label} in the runs{remark}", both, log=_is_wide(both))
        layers = [
            chart.line([x.low, x.high], [x.low, x.high], color=GREY, line_width=1),
            chart.points(observed, predicted, color=SOBOL, alpha=0.55, size=5),
            _note(_at(x, 0.02), _at(x, 0.95), fit.method, "left"),
        ]
        title = f"Held-out predictions: error {error_text(fit.error)} of the sd"
        return [Chart(title, x, x._replace(label=f"predicted {self._label}"), layers, hover=("run", "predicted"))]

    def _effect(self, j: int, y: Axis, left_out: int) -> Chart:
        stated, (at, mean) = self._runs.inputs.varying[j], self._answers.main_effects[j]
        failed = self._runs.x[np.isnan(self._runs.outputs[self._output]), j]
        failed = np.unique(failed[np.isfinite(failed)][: self._most_points // 4])
        label = with_unit(self._input_names[j], self._unit_of(stated.name))
        if stated.categories or (stated.is_discrete and len(at) <= _MOST_NAMED_VALUES):
            names = map(str, stated.categories) if stated.categories else map("{:,.10g}".format, at)
            x = Axis(label, 0.5, len(at) + 0.5, names=tuple(_short_names(list(names), 14)))
            layers = [chart.points(np.arange(1, len(at) + 1), mean, color=SOBOL, size=10)]
        else:
            x = Axis.around(label, at, failed, log=_is_wide(np.r_[at, failed]))
            layers = [chart.line(at, mean, color=SOBOL, line_width=2.5)]
        across = np.arange(1, len(at) + 1) if x.names else np.array([x.low, x.high])
        layers.insert(0, chart.line(across, self._answers.mean.value, color=GREY, line_dash="dashed", line_width=1))
        if len(failed) and not x.names:
            layers.append(chart.line(failed[:, None], [y.low, _at(y, 0.05)], color=FAULT, line_width=1))
            layers.append(_note(_at(x, 0.98), _at(y, 0.11), "failed runs", "right", ALARM))
        title = f"Main effect ({left_out:,} more left out)" if left_out else f"Main effect of {self._input_names[j]}"
        return Chart(title, x, y, layers, hover=("place", "mean"))

    def effects(self) -> list[Chart]:
        """Of the most important inputs, on one scale. The dashed line is the overall mean."""
        shown = self.ranking()[: self._most_effects if self._has_fit else 0]
        means = [self._answers.main_effects[j].mean for j in shown]
        y = Axis.around(f"mean {self._label}", self._answers.mean.value, *means)
        if self._analysis.failed:
            y = y._replace(low=y.low - 0.15 * (y.high - y.low))
        left_out = len(self._answers.main_effects) - len(shown)
        return [self._effect(j, y, left_out if j == shown[-1] else 0) for j in shown]

    def summary(self) -> Chart:
        """The warnings and the answers as text, so that the figure can travel without them being lost."""
        cautions = [f"Warning: {each}." for each in self._questions.cautions(self._analysis)]
        facts = [f"{question}: {answer}" for question, answer in self._questions.rows(self._answers)]
        if not self._has_fit:
            facts.append("There is no fit, and so there are no predictions or main effects.")
        if self._answers.indices.notes:
            facts.append("Inputs are correlated, so a total index may be below the first-order one.")
        facts.append(f"Intervals are for 95% confidence. The seed is {self._analysis.seed}.")
        warned = [line for each in cautions for line in textwrap.wrap(each, _LETTERS, subsequent_indent="   ")]
        lines = [(line, ALARM) for line in warned] + [(line, INK) for line in facts]
        if len(lines) > _LINES:
            lines[_LINES - 1 :] = [("… The report that save() writes has the rest.", ALARM)]
        layers = [_note(0, -row, line, "left", color) for row, (line, color) in enumerate(lines)]
        layers.append(chart.line([0, 1], 0.9, color=GREY, line_width=1))
        x, y = Axis("letters", 0, 1, ticks=False), Axis("lines", 0.5 - _LINES, 1, ticks=False)
        return Chart(f"Answers for {self._label}", x, y, layers)
