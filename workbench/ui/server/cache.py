"""Finished scenes, which all visitors share."""

import threading
from collections import OrderedDict
from collections.abc import Hashable

from workbench.ui.scene import Scene

CACHE_BYTES = 64 * 2**20


class SceneCache:
    """Finished scenes by their settings; the least recently used go first."""

    def __init__(self, capacity: int) -> None:
        self._scenes: OrderedDict[Hashable, tuple[Scene, int]] = OrderedDict()
        self._lock, self._capacity, self.size = threading.Lock(), capacity, 0

    def get(self, key: Hashable) -> Scene | None:
        with self._lock:
            if key not in self._scenes:
                return None
            self._scenes.move_to_end(key)
            return self._scenes[key][0]

    def put(self, key: Hashable, scene: Scene) -> None:
        with self._lock:
            if key not in self._scenes:
                self._scenes[key] = scene, scene.size
                self.size += scene.size
            while self.size > self._capacity:
                self.size -= self._scenes.popitem(last=False)[1][1]


CACHE = SceneCache(CACHE_BYTES)
