"""The Dask cluster behind `--scheduler`."""

import contextlib
from collections.abc import Iterator
from typing import Any


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs Dask: install qmc-workbench with the extra [dask]") from None
    with Client(address, timeout=10) as client:
        yield client
