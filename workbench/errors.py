"""The errors and warnings that the workbench raises on purpose."""

import inspect
import warnings


class WorkbenchWarning(UserWarning):
    """A result is returned, but there is something to know before trusting it.

    Examples
    --------
    To make every such caution an error:

    >>> warnings.simplefilter("error", WorkbenchWarning)
    """


class IntegrandError(ValueError):
    """A user's function gave values that cannot be averaged.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.integrate(wb.formula("log(x1 - 2)"), n=64)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    workbench.errors.IntegrandError: ...
    """


class FormulaError(ValueError):
    """A formula cannot be read. The message shows the place.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.formula("2 x1")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    workbench.errors.FormulaError: ...
    """


class FileFormatError(ValueError):
    """A file cannot be read, or can be read in two ways. The message names the line.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> folder = tempfile.TemporaryDirectory()
    >>> file = pathlib.Path(folder.name) / "points.csv"
    >>> _ = file.write_text("0.1,0.2\\n0.3,0.4\\n0.5\\n")
    >>> import workbench as wb
    >>> wb.read_points(file)  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    workbench.errors.FileFormatError: ...line 3...
    >>> folder.cleanup()
    """


class LimitError(ValueError):
    """The request is past a stated limit.

    Examples
    --------
    >>> import workbench as wb
    >>> wb.discrepancy(wb.Sobol(8).points(4096), "star")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    workbench.errors.LimitError: ...
    """


def warn(message: str) -> None:
    """Issue a WorkbenchWarning that points at the user's own line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("workbench", "param", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, WorkbenchWarning, stacklevel=level)
