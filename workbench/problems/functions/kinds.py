"""What a function can declare about itself."""

import functools
from typing import Protocol, runtime_checkable


class Pure:
    """One of the workbench's own functions: it never overwrites its argument, and gives a point the same bits in
    any batch. So it is neither probed nor given a copy of the points, and methods may share its values."""


class PureFunction(functools.partial, Pure):
    """Declares a plain function to be pure."""

    def __repr__(self) -> str:
        return repr(self.func)


@runtime_checkable
class StatesDimension(Protocol):
    """`dimension` is the number of its variables, or None if it takes any. It is the default for an integral."""

    dimension: int | None


@runtime_checkable
class StatesConcurrency(Protocol):
    """`concurrent` says whether several threads may call it at once. It is the default for an integral."""

    concurrent: bool
