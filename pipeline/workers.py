"""Other processes on this machine, for work that repays their start."""

from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from contextlib import contextmanager

from loky import ProcessPoolExecutor, cpu_count

from pipeline.errors import BugtideError

# Each worker has one core, which a library's own threads would only fight over.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def available_cores() -> int:
    """Within this process's affinity and its container's quota."""
    return int(cpu_count())


@contextmanager
def worker_pool(workers: int) -> Iterator[Executor | None]:
    """None for one worker, which is this process.

    loky neither forks, which would copy other threads' held locks, nor runs the user's script
    again, as the standard library's workers do.
    """
    if workers < 2:
        yield None
        return
    pool = ProcessPoolExecutor(workers, env=_ONE_THREAD)
    try:
        yield pool
    except BrokenExecutor:
        raise BugtideError(
            "A worker process died, perhaps for lack of memory. Run again with "
            "`runner: {workers: 1}` in the config."
        ) from None
    finally:
        pool.shutdown(kill_workers=True)  # after a failure or Ctrl-C, the rest need not run
