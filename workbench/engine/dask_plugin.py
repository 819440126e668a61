"""Puts parcels on every worker of a Dask cluster. Importing this needs Dask, so it is imported late."""

from typing import Any

from distributed import WorkerPlugin

from workbench.engine.parcels import forget, receive


class ParcelPlugin(WorkerPlugin):
    def __init__(self, sender: str, parcels: dict[int, bytes]) -> None:
        self._sender, self._parcels = sender, parcels

    def setup(self, worker: Any) -> None:
        receive(self._sender, self._parcels)

    def teardown(self, worker: Any) -> None:
        forget(self._sender)
