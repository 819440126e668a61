"""A bounded cache that threads can share."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

Value = TypeVar("Value")


class Cache(Generic[Value]):
    """Holds values whose sizes add up to `capacity` at most. The least recently used go first."""

    def __init__(self, capacity: int, size_of: Callable[[Value], int] = lambda _: 1) -> None:
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self._lock, self._room, self._size_of = threading.Lock(), capacity, size_of

    def get(self, key: Hashable) -> Value | None:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, value: Value) -> None:
        with self._lock:
            if key not in self._entries:
                self._entries[key] = value, (size := self._size_of(value))
                self._room -= size
            while self._room < 0:
                self._room += self._entries.popitem(last=False)[1][1]
