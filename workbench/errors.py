"""The errors and warnings that the workbench raises on purpose."""

import inspect
import warnings


class WorkbenchWarning(UserWarning):
    """A result is returned, but there is something to know before trusting it."""


class IntegrandError(ValueError):
    """A user's function gave values that cannot be averaged."""


class FormulaError(ValueError):
    """A formula cannot be read. The message shows the place."""


class FileFormatError(ValueError):
    """A file cannot be read, or can be read in two ways. The message names the line."""


class LimitError(ValueError):
    """The request is past a stated limit."""


def warn(message: str) -> None:
    """Issue a WorkbenchWarning that points at the user's own line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("workbench", "param", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, WorkbenchWarning, stacklevel=level)
