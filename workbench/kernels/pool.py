"""The thread pool that kernels are split over. `WORKBENCH_THREADS` sets its size."""

import functools
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_THIS_THREAD = threading.local()


def thread_count() -> int:
    setting = os.environ.get("WORKBENCH_THREADS")
    if not setting:
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if not setting.isdecimal() or int(setting) < 1:
        raise ValueError(f"WORKBENCH_THREADS must be a whole number of at least 1, not {setting!r}")
    return int(setting)


@functools.cache
def _pool(helpers: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(helpers, thread_name_prefix="workbench")


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_pool.cache_clear)


def work_alone(alone: bool) -> None:
    """Whether this thread's work is to stay on it, because the other cores have work of their own."""
    _THIS_THREAD.alone = alone


def works_alone() -> bool:
    return getattr(_THIS_THREAD, "alone", False)


class _Tickets:
    """Hands out 0, 1, 2, … to threads, and never one that is `reach` or more past the first unfinished one."""

    def __init__(self, count: int, reach: int) -> None:
        self._count, self._reach, self._next = count, reach, 0
        self._unfinished: set[int] = set()
        self._changed = threading.Condition()

    def take(self, finished: int | None) -> int | None:
        with self._changed:
            self._unfinished.discard(finished)  # type: ignore[arg-type]
            self._changed.notify_all()
            while min(self._unfinished, default=self._next) + self._reach <= self._next < self._count:
                self._changed.wait()
            if self._next >= self._count:
                return None
            self._unfinished.add(self._next)
            self._next += 1
            return self._next - 1

    def stop(self) -> None:
        with self._changed:
            self._count = 0
            self._changed.notify_all()


def parallel_map(work: Callable[[Item], Outcome], items: Sequence[Item], in_step: bool = False) -> list[Outcome]:
    """`work` on every item, with the results in order.

    The caller works too and never waits for a helper that has not begun, so calls can nest and a
    busy pool delays nobody. With `in_step`, the items begun are never more than one a thread past the first
    that is unfinished.
    """
    helpers = thread_count() - 1 if len(items) > 1 and not works_alone() else 0
    if not helpers:
        return [work(item) for item in items]
    results: list[Any] = [None] * len(items)
    tickets = _Tickets(len(items), helpers + 1 if in_step else len(items))

    def drain() -> None:
        ticket = None
        try:
            while (ticket := tickets.take(finished=ticket)) is not None:
                results[ticket] = work(items[ticket])
        except BaseException:
            tickets.stop()
            raise

    futures = [_pool(helpers).submit(drain) for _ in range(min(helpers, len(items) - 1))]
    try:
        drain()
    finally:
        for future in futures:
            if not future.cancel():
                future.result()
    return results


def split_rows(work: Callable[[int, int], Outcome], rows: int, chunk: int) -> list[Outcome]:
    """`work(first, stop)` on runs of `chunk` rows. The runs do not depend on the number of threads."""
    return parallel_map(lambda first: work(first, min(first + chunk, rows)), range(0, rows, chunk))
