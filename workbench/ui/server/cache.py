"""Finished scenes by their settings, which all visitors share."""

from workbench.common.cache import Cache
from workbench.ui.scene import Scene

CACHE_BYTES = 64 * 2**20
CACHE = Cache[Scene](CACHE_BYTES, lambda scene: scene.size)
