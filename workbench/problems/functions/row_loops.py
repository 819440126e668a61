"""Notices when a user's function goes through np.apply_along_axis or np.vectorize.

Both cast all rows to the type of the first, so where `max(s - 1, 0)` gives the integer 0 for the first point, the
others lose their fractions. Nothing in the final values need show it, so a call on a point or two is traced instead.
"""

import contextlib
import inspect
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from types import FrameType
from typing import Any

import numpy as np

_ROW_LOOPS = (inspect.unwrap(np.apply_along_axis).__code__, np.vectorize.__call__.__code__)


@dataclass
class RowLoops:
    seen: bool = False
    truncate: bool = False
    """Whether one of them returned integers or booleans."""


def _is_users_loop(frame: FrameType) -> bool:
    """SciPy takes care of its own types, and so does a user who gives np.vectorize `otypes`."""
    caller = frame.f_back.f_globals.get("__name__", "") if frame.f_back else ""
    return not caller.startswith("scipy.") and getattr(frame.f_locals.get("self"), "otypes", None) is None


@contextlib.contextmanager
def watching_row_loops() -> Iterator[RowLoops]:
    loops = RowLoops()

    def watch(frame: FrameType, event: str, returned: Any) -> None:
        if event == "return" and frame.f_code in _ROW_LOOPS and _is_users_loop(frame):
            results = returned if isinstance(returned, tuple) else (returned,)
            loops.seen = True
            loops.truncate |= any(np.asarray(result).dtype.kind in "biu" for result in results)

    profiler: Any = sys.getprofile()
    sys.setprofile(watch)
    try:
        yield loops
    finally:
        sys.setprofile(None)
        # Before Python 3.12 a running cProfile shows here as itself, and cannot be installed as a function.
        if hasattr(profiler, "enable"):
            profiler.enable()
        else:
            sys.setprofile(profiler)
