"""A coarse and a fine path, and what each level of a multilevel estimate holds."""

from collections.abc import Mapping

import numpy as np

from workbench.common.arrays import Floats
from workbench.plots.chart import Axis, Chart, Layer, curve
from workbench.plots.intervals import output_in_words
from workbench.plots.styles import METHOD, PLAIN, Style
from workbench.studies.multilevel.result import MultilevelResult

_QUANTITIES = {
    "variance": ("Variance of one evaluation", "variance"),
    "mean": ("Size of the mean", "|mean|"),
    "evaluations": ("Evaluations", "evaluations"),
    "cost": ("Cost: evaluations × dimension", "cost"),
}


def pair_chart(fine: Floats, coarse: Floats, reach: Floats) -> Chart:
    """Prices at equal steps of time. The axis holds all of `reach`."""

    def path(prices: Floats, name: str, style: Style, extra_size: int = 0) -> list[Layer]:
        steps = len(prices) - 1
        label = f"{name}: {steps:,} steps" if steps > 1 else f"{name}: 1 step"
        size = max(2, 11 - 1.5 * steps.bit_length()) + extra_size
        return curve(np.linspace(0, 1, len(prices)), prices, label, style, size)

    layers = path(coarse, "coarse", Style(PLAIN, "square", "dashed"), 3) + path(fine, "fine", Style(METHOD, "circle"))
    y = Axis.around("price", fine, coarse, reach)
    return Chart("One price, at two levels of detail", Axis("time, in years"), y, layers, hover=("time", "price"))


def level_chart(results: Mapping[str, tuple[MultilevelResult, Style]], quantity: str, x_label: str = "level") -> Chart:
    """One column of the results' tables against the level. A zero cannot be drawn, and is left out."""
    (title, label), layers = _QUANTITIES[quantity], []
    for name, (result, style) in results.items():
        sizes = np.abs([getattr(row, quantity) for row in result.levels])
        layers += curve(np.flatnonzero(sizes), sizes[sizes > 0], name, style)
    x = Axis(x_label, -0.4, max(len(result.levels) for result, _ in results.values()) - 0.6, integer_ticks=True)
    y = Axis.of_heights(label, layers, log=True)
    return Chart(title, x, y, layers, square=True, hover=("level", label))


def halving_factor(tolerances: Floats, costs: Floats) -> float:
    """How many times as much half the tolerance costs."""
    return float(2 ** -np.polyfit(np.log(tolerances), np.log(costs), 1)[0])


def cost_chart(tolerances: Floats, costs: Mapping[str, tuple[Floats, Style]]) -> Chart:
    layers = [layer for name, (found, style) in costs.items() for layer in curve(tolerances, found, name, style)]
    y = Axis.around("cost, in time steps", *(found for found, _ in costs.values()), log=True)
    x = Axis.around("tolerance (smaller is harder)", tolerances, log=True)
    return Chart("The cost of a tolerance", x, y, layers, hover=("tolerance", "cost"))


def level_charts(result: MultilevelResult) -> list[Chart]:
    name = output_in_words(result, *result.hardest) if result.hardest else ""
    label = f"level (for {name})" if name else "level"
    return [level_chart({"": (result, Style(METHOD, "square"))}, each, label) for each in ("variance", "mean", "cost")]
