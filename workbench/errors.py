"""The errors and warnings that the workbench raises on purpose."""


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
