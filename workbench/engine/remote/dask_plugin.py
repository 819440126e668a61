"""Puts parcels on every worker of a Dask cluster, and takes them off again. This needs Dask, so it is imported late."""

import asyncio
from typing import Any

from distributed import SchedulerPlugin, WorkerPlugin

from workbench.engine.remote.parcels import forget, receive


class ParcelPlugin(WorkerPlugin):
    def __init__(self, sender: str, parcels: dict[int, bytes]) -> None:
        self._sender, self._parcels = sender, parcels

    def setup(self, worker: object) -> None:
        receive(self._sender, self._parcels)

    def teardown(self, worker: object) -> None:
        forget(self._sender)


class CleanUpPlugin(SchedulerPlugin):
    """Removes the worker plugins whose names begin with its own, and itself, if a client goes without doing so."""

    def __init__(self, client: str, name: str) -> None:
        self._client, self.name = client, name

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self._client:
            # The event loop does not keep its tasks alive.
            self._removal = asyncio.create_task(self._remove_plugins(scheduler))

    async def _remove_plugins(self, scheduler: Any) -> None:
        try:
            for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
                await scheduler.unregister_worker_plugin(None, name)
        finally:
            scheduler.remove_plugin(self.name)
