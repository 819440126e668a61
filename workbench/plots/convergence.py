"""Log-log plots of error against work."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from workbench.common.arguments import check_option
from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, Layer, curve
from workbench.plots.numbers import number_text
from workbench.plots.styles import FAULT, GREY, Style, styles_for
from workbench.problems.naming import with_unit
from workbench.studies.convergence.result import Study

MEASURES = {"rmse": "typical error (RMSE)", "sd": "spread of the runs (standard deviation)"}


def guides(x: Axis, anchor: tuple[float, float] | None) -> list[Layer]:
    """Lines of slope −½ and −1 through `anchor`."""
    if anchor is None:
        ends, heights = np.empty(0), np.empty((2, 0))
    else:
        # So many points keep the curves right on a linear axis too.
        ends = np.geomspace(anchor[0], x.high / (x.high / x.low) ** 0.045, 32)
        heights = anchor[1] * (ends / ends[0]) ** -np.array([[0.5], [1.0]])
    words = ["α = ½", "α = 1"] if anchor else []
    lines = chart.line(ends, heights, "guides: α = ½ and 1", color=GREY, line_width=1, line_dash="dotted")
    # Under its end, a guide does not run through its name.
    names = chart.text([x.high] * len(words), heights[:, -1:].ravel(), words, text_align="right", text_baseline="top")
    return [replace(lines, aside=True), replace(names, aside=True)]


def log_log_chart(
    title: str, x: Axis, y_label: str, curves: list[tuple[Floats, Floats, str, Style]], hover: tuple[str, str]
) -> Chart:
    """Curves with guide lines."""
    anchor = next(((float(xs[0]), float(ys[0])) for xs, ys, _, _ in curves if len(xs)), None)
    layers = guides(x, anchor) + [layer for each in curves for layer in curve(*each)]
    return Chart(title, x, Axis.of_heights(y_label, layers, log=True), layers, hover=hover)


def rate_text(rate: float, error: float) -> str:
    """With two standard errors."""
    return f"α = {rate:.2f} ± {max(2 * error, 0.01):.2f}" if np.isfinite(error) else f"α = {rate:.2f}"


def _legend(study: Study, label: str, measure: str) -> str:
    rate, method = study.rate(label, measure), study.curves[label]
    if np.isfinite(rate):
        return f"{label}: {rate_text(rate, study.rate_error(label, measure))}"
    if method.failure:
        return f"{label}: failed"
    exact = len(method.sizes) and not method.resolved(study.errors[label][measure]).any()
    return f"{label}: no error" if exact else label


def study_chart(
    study: Study,
    against: str = "n",
    measure: str | None = None,
    styles: Mapping[str, Style] | None = None,
    reach: tuple[float, float] | None = None,
    floor: float | None = None,
) -> Chart:
    """`reach` holds the axis still while a study fills in; `floor` is a bias that no N removes."""
    measure = measure or study.measure
    check_option(against, "against", ("n", "evaluations"))
    check_option(measure, "measure", MEASURES if study.exact is not None else ("sd",))
    curves = []
    styles = styles or styles_for({label: method.description for label, method in study.curves.items()})
    for label, method in study.curves.items():
        errors = study.errors[label][measure]
        shown = method.resolved(errors)
        work = method.sizes if against == "n" else method.evaluations
        curves.append((work[shown], errors[shown], _legend(study, label, measure), styles[label]))
    name = "N" if against == "n" else "evaluations"
    x = Axis.around(name, reach or [], *(each[0] for each in curves), log=True)
    title = f"{study.problem}, {study.runs} runs"
    if (outputs := max((each.estimates.shape[-1] for each in study.curves.values() if len(each.sizes)), default=1)) > 1:
        title += f", RMS over {outputs} real outputs"
    drawn = log_log_chart(title, x, with_unit(MEASURES[measure], study.unit), curves, (name, measure))
    if floor is None:
        return drawn
    label = f"bias of the time steps: {number_text(floor)}"
    level = chart.line([x.low, x.high], floor, label, color=FAULT, line_dash="dotdash")
    # A floor far below every curve is named in the key, and does not flatten the plot.
    low = min(drawn.y.low, floor / 2) if floor > drawn.y.low / 10 else drawn.y.low
    return replace(drawn, y=drawn.y._replace(low=low), layers=[*drawn.layers, level])


def _replication_note(replication: str, labels: list[str]) -> str:
    *others, last = (f"“{label}”" for label in labels)
    names = f"{', '.join(others)} and {last}" if others else last
    if not replication.startswith("successive"):
        return f"The runs of {names} are {replication}."
    skipped = " They go from index 1, since the origin would make the integrand infinite."
    note = f"Nothing is random in {names}, so each run takes the next N points of the sequence."
    return note + skipped if "origin" in replication else note


def study_notes(study: Study, measure: str | None = None) -> list[str]:
    """What a reader of the plot has to be told."""
    notes = [f"{label} stopped: {message}." for label, message in study.failures.items()]
    for label, method in study.curves.items():
        errors = study.errors[label][measure or study.measure]
        if hidden := int((~method.resolved(errors) & np.isfinite(errors)).sum()):
            notes.append(f"{label}: at {hidden} of the sizes the error is zero, to rounding, and cannot be drawn.")
        if method.advice:
            notes.append(f"{label}: {method.advice}.")
    for replication in dict.fromkeys(study.replication.values()):
        if replication not in ("", "independent randomizations"):
            labels = [label for label, how in study.replication.items() if how == replication]
            notes.append(_replication_note(replication, labels))
    return notes


def standalone_chart(study: Study, against: str, measure: str | None) -> Chart:
    """With no notes beside the chart, its title has to say which runs are not independent."""
    drawn = study_chart(study, against, measure)
    blocks = [label for label, how in study.replication.items() if how.startswith("successive")]
    return replace(drawn, title=f"{drawn.title} (successive blocks for {', '.join(blocks)})") if blocks else drawn
