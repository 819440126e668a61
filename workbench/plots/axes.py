"""Ticks and names on drawn axes, in Bokeh and in Matplotlib.

An option such as `xticks` is fixed, and belongs to a side of the frame. These hooks run after a user's `logy`,
`invert_axes` and shared ranges have had their say, and leave an axis alone if the user has given its ticks.
"""

from typing import Any

import holoviews as hv
import numpy as np
from bokeh import models
from bokeh.models.renderers import GlyphRenderer

from workbench.plots.chart import LOG_LEADS, Axis
from workbench.plots.numbers import tick_text

# Names side by side that need more room than this are slanted, by so many degrees.
_LETTERS_ACROSS, _SLANT = 60, 60
# Bokeh leaves out a bar from 0 on a log axis, so there it starts from here.
_NEARLY_ZERO = 1e-300
# Marks the ticks of names, which the next frame of a HoloMap replaces with its own.
_OURS = "workbench names"
# `numbers.tick_text`, for the ticks that the browser shows.
_TICK_TEXT = """
const step = Math.abs(ticks[1] - ticks[0]), isZero = (each) => Math.abs(each) < 1e-9 * step && Math.min(...ticks) <= 0;
if (!tick || isZero(tick)) return "0";
const sizes = ticks.filter((each) => each && !isZero(each)).map((each) => Math.abs(each.toExponential(11)));
const [lead, power] = Math.abs(tick).toExponential(11).split("e").map(Number), sign = tick < 0 ? "−" : "";
if (sizes.every((size) => size >= 1e-4 && size < 1e6))
  return sign + Math.abs(tick).toLocaleString("en", {maximumSignificantDigits: 12});
const raised = [...String(power)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("");
return `${sign}${lead == 1 ? "" : lead + "×"}10${raised}`;
"""
# `Axis.log_ticks`, for the range that the browser shows.
_LOG_TICKS = """
const [low, high] = [cb_data.start, cb_data.end].sort((a, b) => a - b), decades = Math.log10(high / low), ticks = [];
if (!(decades > 0 && decades < Infinity)) return [];
const leads = table.find(([least]) => decades > least)?.[1];
if (leads) {
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power += 1 + Math.floor(decades / 10))
    ticks.push(...leads.map((lead) => Number(`${lead}e${power}`)));
} else {
  const half = (high - low) / 2, unit = 10 ** Math.floor(Math.log10(half));
  const step = unit * ([5, 3, 2].find((lead) => lead * unit <= half) ?? 1);
  for (let k = 0; k < 7; k++) ticks.push((Math.floor(low / step) + k) * step);
}
return ticks.filter((tick) => low <= tick && tick <= high);
"""


def plain_text(words: str) -> str:
    """Bokeh would typeset what stands between TeX delimiters."""
    return words.replace("$$", "$\u200b$").replace("\\(", "\\\u200b(").replace("\\[", "\\\u200b[")


def without_tex(words: str) -> str:
    """Matplotlib would typeset what stands between two dollar signs."""
    return words.replace("$", r"\$")


def _is_crowded(axis: Axis) -> bool:
    return len(axis.names) * max(map(len, axis.names), default=0) > _LETTERS_ACROSS


def write_numbers(drawn: Any) -> None:
    """Gives a Bokeh axis our way to write numbers, unless it has been given another."""
    is_usual = type(drawn.formatter) in (models.BasicTickFormatter, models.LogTickFormatter)
    if is_usual and drawn.formatter.properties_with_values(include_defaults=False).keys() <= {"ticker"}:
        drawn.formatter = models.CustomJSTickFormatter(code=_TICK_TEXT)


def tick_linear_axis(drawn: Any, axis: Axis) -> None:
    """Gives a Bokeh axis its names, or whole numbers."""
    if axis.names:
        names = dict(enumerate(map(plain_text, axis.names), 1))
        drawn.update(ticker=models.FixedTicker(ticks=list(names), name=_OURS), major_label_overrides=names)
    elif axis.integer_ticks:
        drawn.ticker.update(min_interval=1, num_minor_ticks=0)


def _extend_bars(figure: Any, sides: tuple[str, str]) -> None:
    for renderer in figure.select({"type": GlyphRenderer}):
        if isinstance(renderer.glyph, models.Quad):
            data = renderer.data_source.data
            data.update({side: np.maximum(data[side], _NEARLY_ZERO) for side in sides if side in data})


def finish_bokeh(x: Axis, y: Axis, plot: "hv.plotting.Plot", _: object) -> None:
    figure, (across, up) = plot.state, (y, x) if plot.invert_axes else (x, y)
    for axis, drawn, sides in (
        (across, figure.xaxis[0], ("left", "right")),
        (up, figure.yaxis[0], ("bottom", "top")),
    ):
        write_numbers(drawn)
        if is_log := isinstance(drawn, models.LogAxis):
            _extend_bars(figure, sides)
        usual = models.LogTicker() if is_log else models.BasicTicker()
        is_usual = type(drawn.ticker) is type(usual) and drawn.ticker.desired_num_ticks == usual.desired_num_ticks
        if not (is_usual or drawn.ticker.name == _OURS):
            continue  # These ticks are the user's.
        if is_log and not axis.names:
            drawn.ticker = models.CustomJSTicker(args={"table": LOG_LEADS}, major_code=_LOG_TICKS)
        else:
            tick_linear_axis(drawn, axis)
    for grid in figure.grid:
        grid.ticker = (figure.xaxis, figure.yaxis)[grid.dimension][0].ticker
    if _is_crowded(across) and figure.xaxis[0].major_label_orientation == "horizontal":
        figure.xaxis[0].major_label_orientation = np.radians(_SLANT)
    if up.names and isinstance(span := figure.y_range, models.Range1d):
        start, end = sorted((span.start, span.end), reverse=True)
        span.update(start=start, end=end, reset_start=start, reset_end=end)


def _tick_matplotlib(drawn: Any, axis: Axis) -> None:
    """Matplotlib would crowd a short axis with minor labels, and label a user's ticks only at powers of ten."""
    from matplotlib import ticker

    class Short(ticker.LogLocator):
        def tick_values(self, vmin: float, vmax: float) -> Any:
            low, high = sorted((vmin, vmax))
            return Axis("", low, high).log_ticks() if 0 < low < high < 100 * low else super().tick_values(low, high)

    class Numbers(ticker.Formatter):
        def __call__(self, tick: float, _: object = None) -> str:
            low, high = sorted(drawn.get_view_interval())
            return tick_text(tick, [each for each in drawn.get_majorticklocs() if low <= each <= high])

    if type(drawn.get_major_formatter()) in (ticker.ScalarFormatter, ticker.LogFormatterSciNotation):
        drawn.set_major_formatter(Numbers())
    if axis.names and (drawn.isDefault_majloc or drawn.get_gid() == _OURS):
        drawn.set_gid(_OURS)
        drawn.set_major_locator(ticker.FixedLocator(range(1, len(axis.names) + 1)))
        drawn.set_major_formatter(lambda at, _: without_tex(dict(enumerate(axis.names, 1)).get(at, f"{at:g}")))
    elif drawn.get_scale() == "log":
        drawn.set_minor_formatter(ticker.NullFormatter())
        if drawn.isDefault_majloc:
            drawn.set_major_locator(Short())
    elif axis.integer_ticks and drawn.isDefault_majloc:
        drawn.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))


def finish_matplotlib(x: Axis, y: Axis, plot: "hv.plotting.Plot", _: object) -> None:
    axes, (across, up) = plot.handles["axis"], (y, x) if plot.invert_axes else (x, y)
    for text in axes.texts:
        # Matplotlib would typeset what stands between two dollar signs, and write beyond the limits.
        text.set(parse_math=False, clip_on=bool(plot.xaxis))

    def finish_across(axes: Any) -> None:
        _tick_matplotlib(axes.xaxis, across)
        if _is_crowded(across) and not axes.get_xticklabels()[0].get_rotation():
            axes.tick_params("x", labelrotation=_SLANT)

    plot.invert_yaxis |= bool(up.names)
    # An Overlay resets the scales after its elements' hooks, and then sets the limits.
    axes.callbacks.connect("xlim_changed", finish_across)
    axes.callbacks.connect("ylim_changed", lambda axes: _tick_matplotlib(axes.yaxis, up))
