"""Names for the kinds of argument that several layers take."""

from collections.abc import Callable, Iterable, Sequence
from concurrent import futures
from typing import Any, Protocol, TypeAlias, runtime_checkable

from numpy.typing import ArrayLike

Json: TypeAlias = dict[str, Any]
"""A part of a stored file. Whoever reads it checks its fields."""

Function: TypeAlias = Callable[..., Any]
"""A user's function. What it returns is checked when it is called."""

Corners: TypeAlias = Sequence[ArrayLike] | ArrayLike
"""(lower, upper), the corners of a box."""

Ranges: TypeAlias = Iterable[Any]
"""A (lower, upper) pair for each coordinate, or one pair for all. A limit is a number or a function."""

Distribution: TypeAlias = Any
"""One of SciPy's distributions, whose classic, new and multivariate kinds share no base class."""

Distributions: TypeAlias = Distribution | Sequence[Distribution]


@runtime_checkable
class DaskClient(Protocol):
    def get_executor(self) -> futures.Executor: ...


Executor: TypeAlias = futures.Executor | DaskClient
