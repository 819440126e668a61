"""The errors and warnings that the workbench raises on purpose."""


class WorkbenchWarning(UserWarning):
    """A result is returned, but there is something to know before trusting it."""


class IntegrandError(ValueError):
    """A user's function gave values that cannot be averaged."""


class LimitError(ValueError):
    """The request is past a stated limit."""
