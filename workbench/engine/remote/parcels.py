"""Sends work to other processes, so that a problem is pickled once and reaches each worker once.

The problem, each rule and each point set is a parcel with a name. Calls refer to parcels by name, and a worker keeps
those that it has opened. Plain pickle cannot send a lambda, or a function from a notebook, so cloudpickle packs them.
"""

import contextlib
import io
import pickle
import threading
import traceback
import uuid
from collections import OrderedDict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import cloudpickle

from workbench.engine.runner import Workload
from workbench.estimators.base import Rule
from workbench.points.base import PointSet

_SENDERS_REMEMBERED = 4


class Order(NamedTuple):
    """Calls for a worker to make in turn."""

    sender: str
    calls: bytes
    needs: frozenset[int]
    """The parcels that they refer to."""
    concurrent: bool


class Reply(NamedTuple):
    answers: list[Any]
    error: BaseException | None = None
    """What stopped the first call that has no answer."""
    lacks_parcels: bool = False


class Sender:
    """Packs the orders of one computation."""

    def __init__(self, problem: Workload) -> None:
        self.name, self._problem = uuid.uuid4().hex, problem
        self.parcels: dict[int, bytes] = {}
        # Holding on to each object keeps its id, which is its name, from being used again.
        self._packed: list[Any] = []

    def order(self, calls: Sequence[Callable[[], Any]]) -> Order:
        needs = {self._parcel(self._problem)}

        def refer(each: object) -> int | None:
            if each is not self._problem and not isinstance(each, Rule | PointSet):
                return None
            needs.add(name := self._parcel(each))
            return name

        return Order(self.name, _dumps(calls, refer), frozenset(needs), self._problem.concurrent)

    def _parcel(self, content: object) -> int:
        if id(content) not in self.parcels:
            problem = self._problem
            try:
                packed = _dumps(content, lambda each: id(each) if each is problem is not content else None)
            except (TypeError, pickle.PicklingError) as error:
                raise TypeError(
                    f"the problem cannot be sent to another process: {error}. Open files, locks and connections "
                    "inside the function, or use threads: concurrent=True"
                ) from error
            self.parcels[id(content)] = packed
            self._packed.append(content)
        return id(content)


def _dumps(content: object, refer: Callable[[Any], int | None]) -> bytes:
    class Pickler(cloudpickle.Pickler):
        persistent_id = staticmethod(refer)

    Pickler(file := io.BytesIO()).dump(content)
    return file.getvalue()


class _WorkerCache:
    """What a worker holds for one sender."""

    def __init__(self) -> None:
        self.parcels: dict[int, bytes] = {}
        self._opened: dict[int, Any] = {}
        self.opening, self.running = threading.Lock(), threading.Lock()

    def load(self, packed: bytes) -> Any:
        cache = self

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, name: int) -> Any:
                if name not in cache._opened:
                    cache._opened[name] = cache.load(cache.parcels[name])
                return cache._opened[name]

        return Unpickler(io.BytesIO(packed)).load()


_CACHES: OrderedDict[str, _WorkerCache] = OrderedDict()
_CACHES_LOCK = threading.Lock()


def receive(sender: str, parcels: dict[int, bytes]) -> _WorkerCache:
    """On a worker: keep these parcels. A pool is not told when a computation ends, so old senders are dropped."""
    with _CACHES_LOCK:
        cache = _CACHES.setdefault(sender, _WorkerCache())
        cache.parcels.update(parcels)
        _CACHES.move_to_end(sender)
        while len(_CACHES) > _SENDERS_REMEMBERED:
            _CACHES.popitem(last=False)
        return cache


def forget(sender: str) -> None:
    with _CACHES_LOCK:
        _CACHES.pop(sender, None)


def call_in_turn(calls: Sequence[Callable[[], Any]]) -> Reply:
    """An exception ends the calls, but the answers before it are kept."""
    answers = []
    try:
        for call in calls:
            answers.append(call())
    except (Exception, KeyboardInterrupt) as error:
        return Reply(answers, error)
    return Reply(answers)


def run_order(order: Order, parcels: dict[int, bytes]) -> bytes:
    """On a worker: the pickled Reply to an order."""
    cache = receive(order.sender, parcels)
    if not order.needs <= cache.parcels.keys():
        return cloudpickle.dumps(Reply([], lacks_parcels=True))
    with cache.opening:
        calls = cache.load(order.calls)
    # A worker may have several threads, which would otherwise be inside a model with state at the same time.
    with contextlib.nullcontext() if order.concurrent else cache.running:
        reply = call_in_turn(calls)
    return cloudpickle.dumps(reply._replace(error=reply.error and _portable(reply.error)))


def _portable(error: BaseException) -> BaseException:
    """Pickling loses a traceback, and fails on some exceptions."""
    trace = "".join(traceback.format_exception(error)).rstrip()
    try:
        copy: BaseException = pickle.loads(cloudpickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    copy.add_note(f"It was raised on a worker:\n{trace}")
    return copy
