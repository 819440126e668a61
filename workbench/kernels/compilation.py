"""Compiles on a thread of its own, so that Ctrl-C stops the caller at once.

On the caller's thread, Ctrl-C would wait for LLVM to return, or be lost inside one of its callbacks. An interrupted
compilation goes on in the background, and the next call takes its result.
"""

import atexit
import os
import sys
import threading
from collections.abc import Callable
from typing import Any

# Windows delivers Ctrl-C only between two waits.
_POLL_SECONDS = 0.05
_UNFINISHED: set["Compilation"] = set()


class Compilation:
    """One run of `work`, which any number of threads may wait for."""

    _interruptions = 0

    def __init__(self, work: Callable[[], Any]) -> None:
        self._work, self._done, self._claim = work, threading.Event(), threading.Lock()
        self._result: Any = None
        self.error: BaseException | None = None

    def _run(self) -> None:
        if not self._claim.acquire(blocking=False):
            return
        _UNFINISHED.add(self)
        try:
            self._result = self._work()
        except BaseException as error:
            self.error = error
        finally:
            _UNFINISHED.discard(self)
            self._done.set()

    def _start(self) -> None:
        try:
            threading.Thread(target=self._run, name="workbench-compiler", daemon=True).start()
        except RuntimeError:
            # Python starts no thread once it is shutting down.
            self._run()

    def result(self) -> Any:
        # An interrupted caller waits for its helpers in the pool, so they have to give up with it.
        is_helper, interruptions = threading.current_thread().name.startswith("workbench_"), Compilation._interruptions
        try:
            if not self._claim.locked():
                self._start()
            while not self._done.wait(_POLL_SECONDS):
                if is_helper and Compilation._interruptions != interruptions:
                    raise KeyboardInterrupt
        except KeyboardInterrupt:
            Compilation._interruptions += not is_helper
            raise
        if self.error:
            raise self.error
        return self._result


def is_compiling() -> bool:
    return bool(_UNFINISHED)


def _finish() -> None:
    for compilation in list(_UNFINISHED):
        compilation._done.wait()


@atexit.register
def _finish_unless_interrupted() -> None:
    """A normal exit unloads LLVM, which must not be at work then. An uncaught Ctrl-C ends the process by a signal."""
    if hasattr(sys, "ps1") or not isinstance(getattr(sys, "last_value", None), KeyboardInterrupt):
        _finish()


if hasattr(os, "register_at_fork"):
    # A child would inherit the compiler's locks without the thread that releases them.
    os.register_at_fork(before=_finish)
