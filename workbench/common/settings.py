"""The Param base of every point set, problem, estimator and page, and its parameter types."""

import inspect
import math
import re
import secrets
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
import param
from param.parameterized import ParameterizedABCMetaclass

from workbench.common.arguments import check_option, pointer_to_ours, real_number, whole_number
from workbench.common.streams import printable

GREATEST_SEED = 2**64 - 1
# A seed that we draw is small enough for JSON and JavaScript to keep exactly.
_DRAWN_BITS = 52
_MOST_SLIDER_STOPS = 256

Seed: TypeAlias = (
    "int | np.random.Generator | np.random.RandomState | np.random.BitGenerator | np.random.SeedSequence | None"
)


def resolve_seed(seed: Seed) -> int:
    """The whole number given, or else one that is drawn: from a NumPy source of randomness, or afresh."""
    if seed is None:
        return secrets.randbits(_DRAWN_BITS)
    if isinstance(seed, int):
        return whole_number(seed, "seed", 0, GREATEST_SEED)
    if isinstance(seed, np.random.RandomState):
        return int(seed.randint(2**_DRAWN_BITS, dtype=np.int64))
    if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(seed).integers(2**_DRAWN_BITS))
    return whole_number(seed, "seed", 0, GREATEST_SEED)


class Whole(param.Integer):
    """An integer. Unlike Param's own it takes no callable or bool, and its errors read plainly."""

    __slots__ = ()

    def _validate(self, value: object) -> None:
        if value is None and self.allow_None:
            return
        least, greatest = self.bounds or (0, None)
        whole_number(value, self.name or "the value", int(least or 0), None if greatest is None else int(greatest))

    def get_soft_bounds(self) -> tuple[float | None, float | None]:
        """Panel makes a slider between these, and a box to type in if one is missing."""
        least, greatest = super().get_soft_bounds()
        return least, None if self.allow_None or (greatest or 0) > _MOST_SLIDER_STOPS else greatest


class Real(param.Number):
    """A finite number. Param's own lets NaN and callables through."""

    __slots__ = ()

    def _validate(self, value: object) -> None:
        if value is None and self.allow_None:
            return
        value = real_number(value, self.name or "the value")
        low, high = self.bounds or (None, None)
        closed = self.inclusive_bounds[0]
        too_low = low is not None and (value < low or (value == low and not closed))
        if not math.isfinite(value) or too_low or (high is not None and value > high):
            limits = [f"{'at least' if closed else 'above'} {low:g}"] if low is not None else []
            limits += [f"at most {high:g}"] if high is not None else []
            raise ValueError(f"{self.name} must be {' and '.join(limits) or 'finite'}, not {value:g}")


class Choice(param.Selector):
    """One of a few options; an error lists them."""

    __slots__ = ()

    def _validate(self, value: object) -> None:
        check_option(value, self.name or "the value", self.objects)


class _SettingsType(ParameterizedABCMetaclass):
    @property
    def __signature__(cls) -> inspect.Signature:  # type: ignore[override]
        """That of the constructor, with every setting spelt out for `help` and for a notebook's completion."""
        _, *own = inspect.signature(cls.__init__).parameters.values()  # type: ignore[misc]
        named = {each.name: each for each in own if each.kind is not each.VAR_KEYWORD}
        # With no seed given, one is drawn.
        declared = cls.param.objects(False)
        defaults = {name: None if name == "seed" else declared[name].default for name in cls.setting_names()}  # type: ignore[attr-defined]
        for name, default in defaults.items() if len(named) < len(own) else ():
            named.setdefault(name, inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default))
        return inspect.Signature(list(named.values()))


class Settings(param.Parameterized, metaclass=_SettingsType):
    """An object that its parameters describe in full: it can be copied, printed and sent to a worker."""

    _positional: ClassVar[str | None] = None

    def __init__(self, **settings: Any) -> None:
        known = self.setting_names()
        for name in settings:
            if name not in known:
                raise TypeError(
                    f"{type(self).__name__} has no setting {name!r}; {pointer_to_ours(name, known)}"
                    f"it takes {', '.join(known) or 'none'}"
                )
        super().__init__(**{k: v.item() if isinstance(v, np.generic) else v for k, v in settings.items()})
        self.check()

    def check(self) -> None:
        """Refuse settings that are each valid but do not fit together."""

    @classmethod
    def setting_names(cls) -> list[str]:
        return [name for name in cls.param.objects(False) if name != "name"]

    def settings(self) -> dict[str, Any]:
        """Every setting by name."""
        return {name: getattr(self, name) for name in self.setting_names()}

    def replace(self, **changes: Any) -> Self:
        """A copy with some settings changed."""
        return type(self)(**(self.settings() | changes))

    def __repr__(self) -> str:
        declared = type(self).param.objects(False)
        shown = [repr(getattr(self, self._positional))] if self._positional else []
        for name, value in self.settings().items():
            default = declared[name].default
            same = value is default or (isinstance(value, str | int | float) and value == default)
            if name != self._positional and not same:
                shown.append(f"{name}={_brief(value)}")
        return printable(f"{type(self).__name__}({', '.join(shown)})")

    __str__ = __repr__


def _brief(value: object) -> str:
    text = getattr(value, "__name__", None) or re.sub(" at 0x[0-9a-fA-F]+", "", repr(value))
    return text if len(text) <= 200 and "\n" not in text else "…"
