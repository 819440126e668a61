"""Refuses runs that cannot be of the stated inputs, and names the likely cause."""

import itertools
import math

import numpy as np

from workbench.common.arrays import Floats
from workbench.problems.named.inputs import Input, Inputs
from workbench.studies.analysis.elsewhere.numbering import Numbering, agrees
from workbench.studies.analysis.elsewhere.rounding import nearest_possible, rounding_steps, spread
from workbench.studies.analysis.elsewhere.sampling import FALSE_ALARMS, marginal_doubt, probability_cells
from workbench.studies.analysis.elsewhere.variables import Returned

# Inches, feet, pounds, pounds of force, psi, standard gravity, minutes, hours and degrees, and the decimal prefixes.
_FACTORS = (25.4, 2.54, 0.0254, 0.3048, 0.45359237, 4.448222, 6894.757, 9.80665, 60, 3600, 180 / math.pi)
_FACTORS_UP = (*(10.0**power for power in (1, 2, 3, 4, 5, 6, 9, 12)), *_FACTORS)
# Each is the factor and the offset that make the table's values of the stated ones. The last are for temperatures.
_CONVERSIONS = (
    *((factor**sign, 0.0) for factor in _FACTORS_UP for sign in (1, -1)),
    *((1.0, 273.15), (1.0, -273.15), (1.8, 32.0), (1 / 1.8, -32 / 1.8)),
)
_NEVER_REACHED = 1e-12
# Three levels that span an input lie about this far from its distribution.
_DISTANCE_OF_A_GRID = 0.4
_MOST_ROWS_FOR_A_CAUSE = 2048


def _is_outside(values: Floats, stated: Input) -> np.ndarray:
    reach = rounding_steps(values, stated) * 0.500001
    far = stated.quantiles(np.array([_NEVER_REACHED, 1 - _NEVER_REACHED]))
    low, high = np.where(np.isfinite(stated.support), stated.support, far)
    is_between = np.abs(values - nearest_possible(values, stated)) > reach
    return is_between | (values + reach < low) | (values - reach > high)


def _distance(values: Floats, stated: Input) -> float:
    """Kolmogorov's distance from the stated distribution, or 1 if a value is impossible."""
    if _is_outside(values, stated).any():
        return 1.0
    low, high = map(np.sort, probability_cells(values, stated))
    shares = np.arange(len(values) + 1) / len(values)
    return float(max((shares[1:] - high).max(), (low - shares[:-1]).max()))


def _in_words(factor: float, offset: float) -> str:
    if not offset:
        return f"its values are about {factor:.4g} times the stated ones, a factor of {max(factor, 1 / factor):.4g}"
    scaled = "" if factor == 1 else f"{factor:.4g} times "
    return f"its values are {scaled}the stated ones with an offset of {offset:+.5g}"


def _distance_before(conversion: tuple[float, float], values: Floats, stated: Input) -> float:
    factor, offset = conversion
    converted = (values - offset) / factor
    # Converting hides how the values were rounded, so a little is forgiven at the edges.
    inside = converted.clip(*stated.support)
    return _distance(np.where(np.abs(converted - inside) < spread(stated) / 10, inside, converted), stated)


def _conversion(values: Floats, stated: Input, may_guess: bool) -> str | None:
    """A change of units that explains the values: a usual one, unless one that matches the medians is much better."""
    found, expected = float(np.median(values)), float(stated.quantiles(np.array([0.5]))[0])
    guesses = [(found / expected, 0.0)] if found * expected > 0 else []
    (by_usual, usual), (by_guess, guess) = (
        min((_distance_before(each, values, stated), each) for each in conversions)
        for conversions in (_CONVERSIONS, [*guesses, (1.0, found - expected)])
    )
    noise = 1.5 / math.sqrt(len(values))
    if by_usual < min(_DISTANCE_OF_A_GRID, by_guess + noise / 2):
        return _in_words(*usual)
    return _in_words(*guess) if may_guess and by_guess < min(_DISTANCE_OF_A_GRID, noise) else None


def _other_units(name: str, conversion: str) -> ValueError:
    return ValueError(
        f"column {name!r} seems to be in other units, since {conversion}; nothing is converted, so give the column "
        "and the input in the same unit"
    )


def check_against_design(returned: Returned, numbering: Numbering, inputs: Inputs) -> None:
    """Refuse columns that are the designed ones, but exchanged or converted."""
    x, designed = returned.x[numbering.rows], numbering.designed
    is_known = np.isfinite(x).all(axis=1)
    x, designed = x[is_known][:_MOST_ROWS_FOR_A_CAUSE], designed[is_known][:_MOST_ROWS_FOR_A_CAUSE]
    differing = [j for j, each in enumerate(inputs.varying) if not agrees(x[:, j], designed[:, j], each).all()]
    if len(x) < 8:
        return
    for j in differing:
        stated = inputs.varying[j]
        for k in differing:
            if k != j and agrees(x[:, j], designed[:, k], inputs.varying[k]).all():
                raise ValueError(
                    f"the columns {stated.name!r} and {inputs.varying_names[k]!r} seem swapped, since the first has "
                    "the values that the design gave the second; mend the headers, or state the inputs in the order "
                    "that the design had"
                )
        steps = rounding_steps(x[:, j], stated)
        for factor, offset in () if stated.categories else _CONVERSIONS:
            expected = factor * designed[:, j] + offset
            if (np.abs(x[:, j] - expected) <= np.minimum(steps, np.ptp(expected) / 10) + 1e-4 * np.abs(expected)).all():
                raise _other_units(stated.name, _in_words(factor, offset))


def _outside_error(returned: Returned, j: int, stated: Input) -> ValueError:
    values = returned.x[:, j]
    rows = np.flatnonzero(_is_outside(values, stated))
    low, high = np.where(np.isfinite(stated.support), stated.support, stated.quantiles(np.array([1e-6, 1 - 1e-6])))
    allowed = f"{'takes certain values' if stated.is_discrete else 'lies'} between {low:.6g} and {high:.6g}"
    return ValueError(
        f"column {stated.name!r} is outside its stated distribution in {len(rows):,} of {len(values):,} runs, such as "
        f"{values[rows[0]]:.6g} in {returned.table.where(rows[0])}, while the input {allowed}; look for other units or "
        "a slip in typing, or state the distribution that the runs were drawn from"
    )


def check_against_inputs(returned: Returned, inputs: Inputs) -> None:
    """Refuse impossible values, and possible ones that are plainly those of another input or in other units."""
    level = FALSE_ALARMS / len(inputs.varying)
    suspects: dict[int, Floats] = {}
    outside = []
    for j, (stated, column) in enumerate(zip(inputs.varying, returned.x.T, strict=True)):
        values = np.sort(column[np.isfinite(column)])
        if not len(values):
            raise ValueError(f"column {stated.name!r} is empty; every run needs a value of each input that varies")
        if stated.categories:
            continue
        if _is_outside(values, stated).any():
            outside.append(j)
        if j in outside or marginal_doubt(values, stated, level):
            suspects[j] = values[:: 1 + len(values) // _MOST_ROWS_FOR_A_CAUSE]
    for j, k in itertools.combinations(itertools.islice(suspects, 32), 2):
        first, second = inputs.varying[j], inputs.varying[k]
        as_given = min(_distance(suspects[j], first), _distance(suspects[k], second))
        if max(_distance(suspects[j], second), _distance(suspects[k], first)) < as_given / 2 and as_given > 0.25:
            raise ValueError(
                f"the columns {first.name!r} and {second.name!r} seem swapped, since each fits the other's "
                "distribution and not its own; exchange their headers"
            )
    for j, values in suspects.items():
        stated = inputs.varying[j]
        low, high = probability_cells(values, stated)
        # Values within the range may just cover part of it, unless that part is a sliver and a usual unit explains it.
        is_sliver = np.quantile(high, 0.75) - np.quantile(low, 0.25) < 0.02 and values[0] < values[-1]
        is_mostly_outside = bool(_is_outside(values, stated).mean() > 0.25)
        if (is_mostly_outside or is_sliver) and (conversion := _conversion(values, stated, is_mostly_outside)):
            raise _other_units(stated.name, conversion)
        if j in outside:
            raise _outside_error(returned, j, stated)
