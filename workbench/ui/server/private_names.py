"""Looks for the private names of Panel, Bokeh and Param before any page is shown.

A workaround that sets or overrides a name which has gone would do nothing, and say nothing.
"""

import importlib
import inspect
from collections.abc import Callable
from importlib import metadata
from unittest.mock import MagicMock

from workbench.common.dependencies import BEFORE_PANEL_1_10, PRIVATE_NAMES, unsupported

_OF_THE_PAGES = ("bokeh", "panel", "param")


def is_before(library: str, *release: int) -> bool:
    return tuple(int(part) for part in metadata.version(library).split(".")[:2]) < release


def names_in_use() -> tuple[str, ...]:
    return PRIVATE_NAMES + BEFORE_PANEL_1_10 if is_before("panel", 1, 10) else PRIVATE_NAMES


def _instance(kind: Callable[..., object]) -> object:
    """An object to look at, with a stand-in for each argument that it needs. SciPy's `d` must be a number."""
    arguments = inspect.signature(kind).parameters.values()
    needed = [each for each in arguments if each.default is each.empty and each.kind is each.POSITIONAL_OR_KEYWORD]
    return kind(*(1 if each.name == "d" else MagicMock() for each in needed))


def _exists(name: str) -> bool:
    module, _, path = name.partition(":")
    try:
        found: object = importlib.import_module(module)
        for step in path.split("."):
            found = _instance(getattr(found, step[:-2])) if step.endswith("()") else getattr(found, step)
    except (ImportError, AttributeError):
        return False
    return True


def check_private_names(libraries: tuple[str, ...] = _OF_THE_PAGES) -> None:
    """Raise an error that names the first missing name, the library's version and the cure."""
    for name in names_in_use():
        library = name.partition(":")[0].partition(".")[0]
        if library in libraries and not _exists(name):
            raise unsupported(library, name.replace(":", ".").replace("()", ""))
