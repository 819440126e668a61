"""Curves that stay, faintly and on the same scale, while the settings move on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from workbench.plots.chart import Axis, Chart, Layer
from workbench.plots.lettering import is_curve

_MOST_NAMED = 3


def _curves(chart: Chart) -> list[Layer]:
    return list(filter(is_curve, chart.layers))


def can_pin(charts: Sequence[Chart]) -> bool:
    return any(map(_curves, charts))


def _are_comparable(pinned: Chart, now: Chart) -> bool:
    axes = ((pinned.x, now.x), (pinned.y, now.y))
    return bool(_curves(pinned)) and all(a.label == b.label and a[3:] == b[3:] for a, b in axes)


def _coincide(first: Layer, second: Layer) -> bool:
    return all(np.array_equal(first.columns[name], second.columns[name], equal_nan=True) for name in "xy")


def _spanning(axis: Axis, other: Axis) -> Axis:
    return axis._replace(low=min(axis.low, other.low), high=max(axis.high, other.high))


class Pin(NamedTuple):
    charts: Sequence[Chart]
    settings: Mapping[str, str]
    """The text of each control's value, by its label."""

    def suits(self, charts: Sequence[Chart]) -> bool:
        return any(map(_are_comparable, self.charts, charts))

    def _remark(self, settings: Mapping[str, str]) -> str:
        changed = [f"{label} = {value}" for label, value in self.settings.items() if settings.get(label) != value]
        if not changed:
            return "Pinned. Change a setting to compare."
        return f"Pinned at {'; '.join(changed[:_MOST_NAMED])}{'; …' if len(changed) > _MOST_NAMED else ''}"

    def laid_under(self, charts: Sequence[Chart], settings: Mapping[str, str]) -> list[Chart]:
        shown = list(charts)
        for position, (pinned, now) in enumerate(zip(self.charts, charts, strict=False)):
            if _are_comparable(pinned, now):
                ghosts = tuple(old for old in _curves(pinned) if not any(_coincide(old, new) for new in _curves(now)))
                x, y = _spanning(now.x, pinned.x), _spanning(now.y, pinned.y)
                shown[position] = replace(now, x=x, y=y, ghosts=ghosts, remark=self._remark(settings))
        return shown
