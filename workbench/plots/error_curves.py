"""Error against work with no rates and no guides, on axes that stay still while a slider moves."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.styles import Style
from workbench.studies.convergence.result import Study

Errors = tuple[Floats, Floats]
"""The sizes, and the typical error at each."""


def errors_of(study: Study) -> dict[str, Errors]:
    return {label: (each.sizes.astype(float), study.errors[label]["rmse"]) for label, each in study.curves.items()}


def final_lead(errors: Mapping[str, Errors], better: str, worse: str) -> float:
    """How many times smaller one error is than the other, at the last size."""
    return float(errors[worse][1][-1] / errors[better][1][-1])


def usual_lead(errors: Mapping[str, Errors], better: str, worse: str) -> float:
    """The same over all sizes, which is steadier where two curves run side by side."""
    return float(np.exp(np.log(errors[worse][1] / errors[better][1]).mean()))


def times(factor: float) -> str:
    """To two digits, as in '1.5 times' and '1,200 times'."""
    return f"{float(f'{factor:.2g}'):,.{int(factor < 9.95)}f} times"


def errors_chart(title: str, errors: Mapping[str, Errors], styles: Mapping[str, Style], *reach: float) -> Chart:
    """The vertical axis shows at least the heights in `reach`."""
    layers = [layer for label, each in errors.items() for layer in curve(*each, label, styles[label])]
    x = Axis.around("number of points N", *(sizes for sizes, _ in errors.values()), log=True)
    y = Axis.around("typical error", reach, *(heights for _, heights in errors.values()), log=True)
    return Chart(title, x, y, layers, hover=("N", "error"))
