"""Fitting on a Dask cluster, which needs the `dask` extra."""

from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any

from pipeline.assess.batches import Batch, Results, assess_batch
from pipeline.errors import BugtideError, InputError

_CONNECT_SECONDS = 10
_WORKER_SECONDS = 120


def check_cluster(address: str) -> None:
    """Fail before any work if the cluster cannot take it."""
    with _client(address) as client:
        try:
            client.wait_for_workers(1, timeout=_WORKER_SECONDS)
        except TimeoutError:
            raise BugtideError(
                f"The Dask scheduler at {address} has no worker. Start one: dask worker {address}"
            ) from None


def map_on_cluster(address: str, batches: Sequence[Batch]) -> Iterator[Results]:
    with _client(address) as client:
        futures = client.map(assess_batch, batches, pure=False)
        while futures:
            yield futures.pop().result()


def _client(address: str) -> Any:
    if not find_spec("prefect_dask"):
        raise InputError(
            "runner.dask_scheduler needs Dask. Install bugtide with its `dask` extra, or remove "
            "the key."
        )
    from distributed import Client

    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError):
        raise BugtideError(
            f"No Dask scheduler answers at {address}. Start one, or correct or remove "
            "runner.dask_scheduler."
        ) from None
