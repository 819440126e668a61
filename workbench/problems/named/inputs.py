"""The inputs of a model: distributions, ranges, lists of values and constants, by name."""

import difflib
import functools
import math
import numbers
import re
from collections.abc import Collection, Mapping
from typing import Any, TypeAlias

import numpy as np

from workbench.common.arguments import real_number
from workbench.common.arrays import Floats
from workbench.common.types import Distribution
from workbench.problems.domains import marginals
from workbench.problems.domains.measures import Marginals, Measure, Product, name_of
from workbench.problems.named.copula import Copula
from workbench.problems.naming import with_unit

Correlations: TypeAlias = Mapping[tuple[str, str], float]

_KINDS = (
    "a SciPy distribution such as scipy.stats.norm(0, 1), a range (low, high), a list of equally likely values, "
    "a dict of values and their probabilities, or a constant"
)
# Probabilities that were typed to three decimals may miss a sum of 1 by this much.
_TYPING_SLACK = 2e-3
_MOST_SHOWN = 8


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def unknown_name(name: object, known: Collection[str], kind: str) -> str:
    """A sentence that refuses `name`, and offers the nearest of the `known` ones or all of them."""
    close = difflib.get_close_matches(str(name), known, 1)
    hint = f"did you mean {close[0]!r}?" if close else f"there are {', '.join(map(repr, known))}"
    return f"there is no {kind} named {name!r}; {hint}"


class Input:
    """One input that varies. Among the variables x, a category stands as its place in `categories`."""

    def __init__(self, name: str, stated: Any) -> None:
        self.name = name
        self.categories: tuple[Any, ...] = ()
        self._shares: dict[Any, float] = {}
        self.distribution = self._distribution_of(stated)
        self.measure = Marginals(self.distribution, f"input {name!r}:")
        if self.measure.dimension != 1:
            raise ValueError(f"input {name!r} has vectors as parameters; give each of its entries a name of its own")

    def _distribution_of(self, stated: Any) -> Distribution:
        from scipy import stats

        if isinstance(stated, Mapping):
            return self._listed(
                list(stated), [real_number(p, f"a probability of {self.name!r}") for p in stated.values()]
            )
        if not isinstance(stated, list | tuple | range | np.ndarray):
            if marginals.quantile_function(stated) is None:
                raise TypeError(f"input {self.name!r} must be {_KINDS}; got {stated!r:.80}")
            return stated
        values = stated.tolist() if isinstance(stated, np.ndarray) else list(stated)
        if len(values) == 2 and all(map(_is_number, values)) and not isinstance(stated, range):
            low, high = values
            if not -math.inf < low < high < math.inf:
                raise ValueError(f"the range of {self.name!r} must be finite, with low below high; got {stated!r}")
            return stats.uniform(low, high - low)
        if isinstance(stated, tuple) and all(map(_is_number, values)):
            raise ValueError(
                f"the range of {self.name!r} must be (low, high), and its values a list; got {stated!r:.80}"
            )
        return self._listed(values, [1 / max(len(values), 1)] * len(values))

    def _listed(self, values: list[Any], probabilities: list[float]) -> Distribution:
        from scipy import stats

        if not all(
            isinstance(each, str | numbers.Real) and each not in (math.inf, -math.inf) and each == each
            for each in values
        ):
            raise TypeError(f"the values of {self.name!r} must be finite numbers or text; got {values!r:.80}")
        if not (min(probabilities, default=0) > 0 and abs(sum(probabilities) - 1) <= _TYPING_SLACK):
            raise ValueError(
                f"the values of {self.name!r} need positive probabilities that add up to 1; got {probabilities!r:.80}"
            )
        self._shares = shares = dict.fromkeys(values, 0.0)
        for value, probability in zip(values, probabilities, strict=True):
            shares[value] += probability / sum(probabilities)
        if len(shares) < 2:
            raise ValueError(f"input {self.name!r} has only one value; give that as a constant, {values[0]!r}")
        if not all(map(_is_number, shares)):
            self.categories = tuple(shares)
        return stats.rv_discrete(
            values=(range(len(shares)) if self.categories else list(shares), list(shares.values()))
        )

    @property
    def is_discrete(self) -> bool:
        return self.measure.is_discrete

    @functools.cached_property
    def support(self) -> tuple[float, float]:
        """The least and the greatest value, which may be infinite."""
        ends = marginals.method(self.distribution, "support")
        low, high = ends() if ends else (-math.inf, math.inf)
        return float(low), float(high)

    @functools.cached_property
    def is_whole(self) -> bool:
        """Whether it is a count, whose values the model gets as integers."""
        listed = getattr(getattr(self.distribution, "dist", self.distribution), "xk", [0])
        return self.is_discrete and not (np.r_[listed, self.quantiles(np.array([0.5]))] % 1).any()

    def quantiles(self, probabilities: Floats) -> Floats:
        return self.measure.from_unit(probabilities[:, None])[:, 0]

    def landmarks(self) -> Floats:
        """Numbers that change if the distribution does, even in a tail or in the chance of a rare value."""
        areas, masses = 2.0 ** -np.arange(1.25, 24, 1.5), self.measure.atoms().get(0, np.empty(0))
        middles = (np.cumsum(masses) - masses / 2).clip(2.0**-40, 1 - 2.0**-40)
        return np.r_[self.quantiles(np.r_[areas, 1 - areas, middles]), masses]

    def __str__(self) -> str:
        if self._shares:
            shown = [f"{value!r} ({100 * share:.3g}%)" for value, share in self._shares.items()]
            return ", ".join(shown if len(shown) <= _MOST_SHOWN else [*shown[:_MOST_SHOWN], "…"])
        if getattr(getattr(self.distribution, "dist", None), "name", "") == "uniform":
            return "uniform from {:.6g} to {:.6g}".format(*self.support)
        name = re.sub(r"\d+\.\d+(e[-+]\d+)?", lambda number: f"{float(number[0]):.6g}", name_of(self.distribution))
        return "{}, with 90% from {:.4g} to {:.4g}".format(name, *self.quantiles(np.array([0.05, 0.95])))

    def values(self, x: Floats) -> np.ndarray:
        """What the model and the tables get for the variable's values `x`."""
        if self.categories:
            is_uniform = len(set(map(type, self.categories))) == 1
            return np.array(self.categories, None if is_uniform else object)[np.nan_to_num(x).astype(int)]
        return x.astype(np.int64) if self.is_whole and np.isfinite(x).all() else x.copy()


class Inputs:
    """All inputs of a model. The variables x have a column for each of `varying`, in the order that they were given."""

    def __init__(
        self, stated: Mapping[str, Any], correlation: Correlations | None = None, units: Mapping[str, str] | None = None
    ) -> None:
        if not isinstance(stated, Mapping) or not all(isinstance(name, str) and name.strip() for name in stated):
            raise TypeError(f"inputs must be a dict by name, such as {{'depth': (0.2, 0.3)}}, not {stated!r:.80}")
        self.names = tuple(stated)
        self.constants = {name: each for name, each in stated.items() if isinstance(each, str | numbers.Real)}
        for name, value in self.constants.items():
            if _is_number(value) and not math.isfinite(float(value)):
                raise ValueError(f"the constant {name!r} must be finite, not {value}")
        self.varying = tuple(Input(name, each) for name, each in stated.items() if name not in self.constants)
        if not self.varying:
            raise ValueError("no input varies; give at least one a distribution or a range (low, high)")
        self.units = _checked_units(units)
        self.correlation = self._correlation_matrix({} if correlation is None else correlation)
        self.measure = joint_measure([each.measure for each in self.varying], self.correlation)

    @property
    def is_continuous(self) -> bool:
        """Whether some input is, so that no two runs have the same inputs by chance."""
        return not all(each.is_discrete for each in self.varying)

    @property
    def varying_names(self) -> tuple[str, ...]:
        return tuple(each.name for each in self.varying)

    def _correlation_matrix(self, pairs: Correlations) -> Floats:
        if not isinstance(pairs, Mapping) or not all(isinstance(pair, tuple) and len(pair) == 2 for pair in pairs):
            raise TypeError(f"correlation must be a dict such as {{('load', 'depth'): 0.3}}, not {pairs!r:.80}")
        matrix = np.eye(len(self.varying))
        for (first, second), value in pairs.items():
            i, j = self.correlated_columns(first, second, value)
            if (other := pairs.get((second, first), value)) != value:
                raise ValueError(f"the correlation of {first!r} and {second!r} is given twice, as {value} and {other}")
            matrix[i, j] = matrix[j, i] = value
        if np.linalg.eigvalsh(matrix)[0] <= 1e-12:
            raise ValueError(
                "no inputs can have these correlations together, since their matrix is not positive definite; a pair "
                "that is left out has correlation 0, so give those that the others imply, or weaken some"
            )
        return matrix

    def correlated_columns(self, first: str, second: str, value: float) -> tuple[int, int]:
        """The columns of two inputs, if they can have this correlation."""
        i, j = self._place_for_correlation(first), self._place_for_correlation(second)
        about = f"the correlation of {first!r} and {second!r}"
        if i == j or not abs(real_number(value, about)) < 1:
            raise ValueError(
                f"{about} must be between two inputs, and strictly between −1 and 1; "
                "an input that follows from another is best computed inside the model"
            )
        return i, j

    def _place_for_correlation(self, name: str) -> int:
        if name in self.constants:
            raise ValueError(f"{name!r} is a constant, so it has no correlation")
        if name not in self.names:
            raise ValueError(f"for a correlation, {unknown_name(name, self.varying_names, 'input')}")
        place = self.varying_names.index(name)
        if len(self.varying[place].categories) > 2:
            raise ValueError(f"the categories of {name!r} have no order, so no correlation; give them as numbers")
        return place

    def by_name(self, x: Floats) -> dict[str, np.ndarray]:
        """Every input at the (n, d) variables `x`, as an array of its own."""
        found = {each.name: each.values(column) for each, column in zip(self.varying, x.T, strict=True)}
        for name, value in self.constants.items():
            found[name] = np.full(len(x), float(value) if _is_number(value) else value)
        return {name: found[name] for name in self.names}

    def of_one_run(self, point: Floats) -> dict[str, Any]:
        """Every input at the d variables `point`, as a plain Python value."""
        return {name: values.tolist()[0] for name, values in self.by_name(point[None]).items()} | self.constants

    def in_words(self, point: Floats) -> str:
        """The inputs that vary, for a message."""
        values = self.of_one_run(point)
        shown = (
            f"{values[name]:.6g}" if _is_number(values[name]) else repr(values[name]) for name in self.varying_names
        )
        return ", ".join(f"{name}={text}" for name, text in zip(self.varying_names, shown, strict=True))

    def label(self, name: str) -> str:
        """The name of an input or an output, with its unit if it has one."""
        return with_unit(name, self.units.get(name, ""))


def joint_measure(factors: list[Marginals], correlation: Floats) -> Measure:
    """Variables with these marginals, whose normal scores have this correlation matrix."""
    return Copula(factors, correlation) if np.tril(correlation, -1).any() else Product(factors)


def _checked_units(units: Mapping[str, str] | None) -> dict[str, str]:
    if units is None:
        return {}
    if not isinstance(units, Mapping) or not all(isinstance(each, str) for pair in units.items() for each in pair):
        raise TypeError(f"units must be a dict of text by name, such as {{'load': 'N'}}, not {units!r:.80}")
    return dict(units)
