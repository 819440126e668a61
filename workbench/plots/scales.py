"""Charts that are compared side by side."""

from collections.abc import Sequence
from dataclasses import replace

from workbench.plots.chart import Chart


def on_one_scale(charts: Sequence[Chart]) -> list[Chart]:
    """Each with a vertical axis that holds them all."""
    low, high = min(each.y.low for each in charts), max(each.y.high for each in charts)
    return [replace(each, y=each.y._replace(low=low, high=high)) for each in charts]
