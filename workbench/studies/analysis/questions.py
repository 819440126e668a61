"""What a figure or a report asks of each output, and the answers in words."""

import math
import numbers
from collections.abc import Iterable, Iterator
from typing import NamedTuple, Self

from workbench.common.arguments import probability
from workbench.studies.analysis.distribution import FEW_RUNS
from workbench.studies.analysis.result import Analysis, Answers, Threshold, checked_thresholds
from workbench.studies.sensitivity.result import Estimate

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MOST_DIGITS = 10


def percent(level: float) -> str:
    return f"{100 * level:.10g}%"


def error_text(share: float) -> str:
    """A fit's error, as a share of the standard deviation."""
    return "under 0.001%" if share < 1e-5 else f"{float(f'{100 * share:.2g}'):,g}%"


def estimate_text(estimate: Estimate, typical: float = 0) -> str:
    """`value ± error` to the same decimal place. Those near a `typical` size share their power of ten, if any."""
    value, error = map(float, estimate)
    if not math.isfinite(value):
        return "unknown"
    if not 0 < error < math.inf:
        return (f"{value:.4g}, with no bound" if error else f"{value:,.10g} ± 0").replace("-", "−")
    size = math.floor(math.log10(max(abs(value), error)))
    common = math.log10(abs(typical)) if 0 < abs(typical) < math.inf else size
    common = common if abs(common - size) < 4 else size
    power = 0 if -2 <= common < 6 else 3 * int((common + (common < 0)) // 3)
    decimals = min(1 - math.floor(math.log10(error)), _MOST_DIGITS - 1 - size) + power
    # An error beyond the last digit must not read as none.
    scaled = value / 10.0**power, max(error / 10.0**power, 10.0**-decimals)
    both = " ± ".join(f"{round(each, decimals):z,.{max(decimals, 0)}f}" for each in scaled).replace("-", "−")
    return f"({both})×10{str(power).translate(_RAISED)}" if power else both


def output_text(answers: Answers, estimate: Estimate) -> str:
    """For an estimate in the output's unit."""
    return estimate_text(estimate, max(abs(answers.mean.value), answers.sd.value))


class Questions(NamedTuple):
    levels: tuple[float, ...]
    thresholds: tuple[Threshold, ...]

    @classmethod
    def checked(cls, quantiles: float | Iterable[float], above: float | None, below: float | None) -> Self:
        if not isinstance(quantiles, numbers.Real | Iterable):
            raise TypeError(f"quantiles must be levels, such as (0.05, 0.95), or () for none; got {quantiles!r:.80}")
        asked = quantiles if isinstance(quantiles, Iterable) else [quantiles]
        levels = sorted({probability(level, "the level of a quantile") for level in asked})
        return cls(tuple(levels), checked_thresholds(above, below))

    def rows(self, answers: Answers) -> Iterator[tuple[str, str]]:
        """Each question with its answer. One that the runs cannot check says so."""
        yield "mean", output_text(answers, answers.mean)
        yield "standard deviation", output_text(answers, answers.sd)
        for level in self.levels:
            doubt = " (unchecked)" if answers.tail_caution(level) else ""
            yield f"{percent(level)} quantile", output_text(answers, answers.distribution.quantile(level)) + doubt
        for threshold in self.thresholds:
            found, rarer = threshold.probability(answers)
            yield f"probability {threshold}", estimate_text(found, 1) + (" (unchecked)" if rarer < FEW_RUNS else "")

    def cautions(self, analysis: Analysis) -> list[str]:
        """Those of the analysis, and one for each question that its runs cannot check."""
        found = list(analysis.cautions)
        for name, answers in analysis.answers.items():
            found += filter(None, map(answers.tail_caution, self.levels))
            for threshold in self.thresholds:
                if (rarer := threshold.probability(answers)[1]) < FEW_RUNS:
                    found.append(
                        f"the probability of {name} {threshold} is little more than a guess, with {rarer} of "
                        f"{len(answers.distribution.y):,} runs in that tail"
                    )
        return list(dict.fromkeys(found))
