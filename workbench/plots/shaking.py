"""Shaken Sobol' points."""

from dataclasses import replace

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots import chart
from workbench.plots.chart import Axis, Chart, curve
from workbench.plots.convergence import log_log_chart, rate_text
from workbench.plots.projections import dots
from workbench.plots.styles import FAULT, METHOD, MONTE_CARLO, SOBOL, Style, sampler_style
from workbench.points.registry import Sampler
from workbench.studies.convergence.result import Study

MOST_SPHERES = 300
SHAKEN = sampler_style(Sampler("shaken"))


def spheres_chart(centres: Floats, shaken: Floats, radius: float) -> Chart:
    turn = np.exp(1j * np.linspace(0, 2 * np.pi, 33))
    circled = centres if len(centres) <= MOST_SPHERES else centres[:0]
    rims = circled[:, :1] + 1j * circled[:, 1:2] + radius * turn
    layers = [
        chart.line(rims.real, rims.imag, color=SOBOL, line_width=1.2),
        chart.points(*centres[:, :2].T, color=SOBOL, marker="cross", size=10 if len(circled) else 2, line_width=2),
        dots(shaken[:, 0], shaken[:, 1], METHOD),
    ]
    return Chart("Centres (+) and shaken points (•)", Axis("x₁"), Axis("x₂"), layers, square=True)


def distance_chart(sizes: list[int], sobol: Floats, random: Floats) -> Chart:
    layers = curve(sizes, random, "pseudorandom", MONTE_CARLO)
    layers += curve(sizes, sobol, "Sobol'", sampler_style(Sampler("sobol")))
    y = Axis.around("δ, the least distance", sobol, random, log=True)
    return Chart("The least distance between N points", Axis.around("N", sizes, log=True), y, layers, hover=("N", "δ"))


def radius_chart(radii: Floats, errors: dict[str, Floats], random: float, title: str) -> Chart:
    """Relative errors against ρ."""
    x = Axis.around("ρ, the radius", radii, log=True)
    layers = [
        chart.line([x.low, x.high], random, "pseudorandom", **MONTE_CARLO.line),
        *curve(radii, errors["rmse"], "typical error", SHAKEN),
        *curve(radii, np.abs(errors["bias"]), "bias", Style(FAULT, "x", "dashed")),
        *curve(radii, errors["sd"], "spread of the runs", Style(METHOD, "circle", "dotted")),
    ]
    y = Axis.of_heights("relative error", layers, log=True)
    return Chart(title, x, y, layers, hover=("ρ", "error"))


def with_radius_marked(drawn: Chart, radius: float) -> Chart:
    rule = chart.line(radius, [drawn.y.low, drawn.y.high], color=SOBOL, line_width=1.2)
    return replace(drawn, layers=[rule, *drawn.layers])


def relative_chart(title: str, studies: list[Study], samplers: dict[str, Sampler], greatest: int) -> Chart:
    curves = []
    for study in studies:
        for label, method in study.curves.items():
            errors = study.errors[label]["rmse"] / np.abs(study.exact).max()  # type: ignore[arg-type]
            rate = f": {rate_text(study.rate(label), study.rate_error(label))}" if len(errors) > 1 else ""
            curves.append((method.sizes, errors, label + rate, sampler_style(samplers[label])))
    x = Axis.around("N", 10, greatest, 30, log=True)
    return log_log_chart(title, x, "typical error, relative", curves, ("N", "error"))
