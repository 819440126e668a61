"""Error against N for a reader who has not yet met rates."""

from collections.abc import Mapping

from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import Style
from workbench.studies.convergence.result import Study


def typical_error_chart(study: Study, styles: Mapping[str, Style], sizes: list[int]) -> Chart:
    """`sizes` holds the axis still while the study fills in."""
    layers = []
    for label, method in study.curves.items():
        errors = study.errors[label]["rmse"]
        shown = method.resolved(errors)
        layers += curve(method.sizes[shown], errors[shown], label, styles[label])
    x, y = Axis.around("number of points N", sizes, log=True), Axis.of_heights("typical error", layers, log=True)
    return Chart(f"The typical error of {study.runs} runs", x, y, layers, hover=("N", "typical error"))


def final_lead(study: Study, better: str, worse: str) -> float | None:
    """How many times smaller the error of one method is at the last N, if both errors can be told from zero."""
    last = [(study.curves[label], study.errors[label]["rmse"]) for label in (better, worse)]
    if not all(len(errors) and method.resolved(errors)[-1] for method, errors in last):
        return None
    return float(last[1][1][-1] / last[0][1][-1])
