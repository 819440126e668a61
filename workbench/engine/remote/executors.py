"""Runs calls elsewhere: on the user's threads, in other processes, or on a Dask cluster."""

import contextlib
import itertools
import pickle
import queue
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent import futures
from functools import partial
from typing import Any

from workbench.common.types import DaskClient, Executor
from workbench.engine.remote.parcels import Order, Reply, Sender, call_in_turn, run_order
from workbench.engine.runner import Runner, Uninterrupted, Workload
from workbench.estimators.pilot import Calls

# An order should take longer than its round trip.
_ORDER_SECONDS = 0.1
_ASSUMED_WORKERS = 64
_SMALL_PARCELS = 2**15


class _OnExecutor(Runner, ABC):
    """Keeps two orders under way for each worker, so that an interruption discards no more than that."""

    round_seconds = 2.0

    def __init__(self, problem: Workload, executor: Any) -> None:
        super().__init__(problem)
        self._executor = executor

    @property
    def workers(self) -> int:
        # The standard pools do not say this in public.
        return int(getattr(self._executor, "_max_workers", None) or _ASSUMED_WORKERS)

    @property
    def least_calls(self) -> int:
        return 8 * self.workers

    @property
    def _most_under_way(self) -> int:
        return 2 * self.workers

    @abstractmethod
    def _submit(self, calls: Calls) -> Any:
        """Begin `calls` elsewhere, and return what stands for them until they are done."""

    @abstractmethod
    def _future(self, pending: Any) -> Any:
        """The future of what `_submit` returned."""

    @abstractmethod
    def _reply(self, pending: Any) -> Reply:
        """Wait for what `_submit` returned."""

    @abstractmethod
    def _abandon(self, pending: Sequence[Any]) -> None:
        """Give up the `pending` orders, whose replies are no longer wanted."""

    def run(self, calls: Calls, seconds: float, in_step: bool = False) -> Iterator[Any]:
        most = self._most_under_way
        size = max(1, min(int(len(calls) * _ORDER_SECONDS / max(seconds, 1e-9)), -(-len(calls) // most)))
        waiting = (calls[first : first + size] for first in range(0, len(calls), size))
        under_way: deque[Any] = deque()
        try:
            while True:
                under_way.extend(map(self._submit, itertools.islice(waiting, most - len(under_way))))
                if not under_way:
                    return
                reply = self._reply(under_way[0])
                under_way.popleft()
                yield from reply.answers
                if reply.error:
                    raise reply.error
        finally:
            if under_way:
                self._abandon(under_way)

    def as_finished(self, calls: Calls) -> Iterator[Any]:
        waiting, most, under_way = iter(calls), self._most_under_way, dict[int, Any]()
        finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        try:
            while True:
                for call in itertools.islice(waiting, most - len(under_way)):
                    pending = self._submit([call])
                    under_way[id(pending)] = pending
                    self._future(pending).add_done_callback(partial(lambda key, _: finished.put(key), id(pending)))
                if not under_way:
                    return
                reply = self._reply(under_way.pop(finished.get()))
                yield from reply.answers
                if reply.error:
                    raise reply.error
        finally:
            if under_way:
                self._abandon(list(under_way.values()))


class _OnThreads(_OnExecutor):
    @property
    def _most_under_way(self) -> int:
        return super()._most_under_way if self.concurrent else 1

    def _submit(self, calls: Calls) -> futures.Future[Reply]:
        return self._executor.submit(call_in_turn, calls)

    def _future(self, pending: futures.Future[Reply]) -> futures.Future[Reply]:
        return pending

    def _reply(self, pending: futures.Future[Reply]) -> Reply:
        return pending.result()

    def _abandon(self, pending: Sequence[futures.Future[Reply]]) -> None:
        # No call may still be inside the user's function when control goes back to them.
        futures.wait([future for future in pending if not future.cancel()])


class _OnProcesses(_OnExecutor):
    """An executor cannot address its workers, so the first orders carry the parcels, and a worker that has still
    not got them asks."""

    def __init__(self, problem: Workload, executor: Any) -> None:
        super().__init__(problem, executor)
        self._sender = Sender(problem)
        self._copies_sent: dict[int, int] = {}

    def _enclosures(self, order: Order) -> dict[int, bytes]:
        copies = getattr(self._executor, "_max_workers", 1)
        names = [name for name in order.needs if self._is_small(name) or self._copies_sent.get(name, 0) < copies]
        self._copies_sent |= {name: self._copies_sent.get(name, 0) + 1 for name in names}
        return {name: self._sender.parcels[name] for name in names}

    def _is_small(self, name: int) -> bool:
        return len(self._sender.parcels[name]) < _SMALL_PARCELS

    def _send(self, order: Order, parcels: dict[int, bytes]) -> Any:
        return self._executor.submit(run_order, order, parcels)

    def _submit(self, calls: Calls) -> list[Any]:
        order = self._sender.order(calls)
        return [order, self._send(order, self._enclosures(order))]

    def _future(self, pending: list[Any]) -> Any:
        return pending[1]

    def _reply(self, pending: list[Any]) -> Reply:
        while (reply := pickle.loads(pending[1].result())).lacks_parcels:
            pending[1] = self._send(pending[0], {name: self._sender.parcels[name] for name in pending[0].needs})
        return reply

    def _abandon(self, pending: Sequence[list[Any]]) -> None:
        for _, future in pending:
            future.cancel()


class _OnDask(_OnProcesses):
    """Large parcels go to the scheduler once, which hands them to every worker, including those that start later."""

    def __init__(self, problem: Workload, client: Any, options: dict[str, Any]) -> None:
        super().__init__(problem, client)
        self._options = options | {"pure": False}
        self._plugins: dict[int, str] = {}
        self._prefix = f"qmc-workbench-{self._sender.name}"

    def __exit__(self, *_: object) -> None:
        # A cluster that has gone must not hide the error that this caused.
        for name in self._plugins.values():
            with contextlib.suppress(Exception):
                self._executor.unregister_worker_plugin(name)
        if self._plugins:
            with contextlib.suppress(Exception):
                self._executor.unregister_scheduler_plugin(self._prefix)

    @property
    def workers(self) -> int:
        return max(sum(self._executor.nthreads().values()), 2)

    def _enclosures(self, order: Order) -> dict[int, bytes]:
        from workbench.engine.remote.dask_plugin import CleanUpPlugin, ParcelPlugin

        if not self._plugins:
            self._executor.register_plugin(CleanUpPlugin(self._executor.id, self._prefix))
        for name in order.needs - self._plugins.keys():
            # Removing any one plugin empties the workers of all parcels, so there is one even if all are small.
            if not (self._plugins and self._is_small(name)):
                self._plugins[name] = f"{self._prefix}-{name}"
                plugin = ParcelPlugin(self._sender.name, {name: self._sender.parcels[name]})
                self._executor.register_plugin(plugin, name=self._plugins[name])
        return {name: self._sender.parcels[name] for name in order.needs - self._plugins.keys()}

    def _send(self, order: Order, parcels: dict[int, bytes]) -> Any:
        return self._executor.submit(run_order, order, parcels, **self._options)

    def _abandon(self, pending: Sequence[list[Any]]) -> None:
        with contextlib.suppress(OSError):
            self._executor.cancel([future for _, future in pending])


def runner_for(problem: Workload, executor: Executor | None) -> Runner:
    """Use the result in a `with` block."""
    if executor is None:
        return Uninterrupted(problem)
    if isinstance(executor, DaskClient):
        return _OnDask(problem, executor, {})
    if isinstance(client := getattr(executor, "_client", None), DaskClient):
        # Dask's own adapter logs an InvalidStateError for each future that is cancelled, so its client is used.
        return _OnDask(problem, client, getattr(executor, "_kwargs", {}))
    if isinstance(executor, futures.Executor):
        return (_OnThreads if isinstance(executor, futures.ThreadPoolExecutor) else _OnProcesses)(problem, executor)
    raise TypeError(f"executor must be a concurrent.futures.Executor or a Dask client, not {executor!r}")
