"""Maps a function over tasks in this process, on all cores or on a Dask cluster, with the same results."""

import contextlib
import math
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import loky

from mjwalk.errors import InputError, SimulationError, within

MAX_WORKERS = 1024
CONNECT_TIMEOUT = 10  # s
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)


class Pool(NamedTuple):
    map: Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]
    size: Callable[[], int]

    def batches(self, items: Sequence[Any], per_worker: int) -> list[Sequence[Any]]:
        """Split items so that each worker gets about `per_worker` tasks."""
        length = math.ceil(len(items) / (1 if self.size() == 1 else per_worker * self.size()))
        return [items[i : i + length] for i in range(0, len(items), length)]


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _local_map(workers: int, function: Callable[[Any], Any], tasks: Sequence[Any], retries: int = 2) -> list[Any]:
    executor = loky.get_reusable_executor(
        workers, timeout=60, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )
    try:
        return [future.result() for future in [executor.submit(function, task) for task in tasks]]
    except loky.BrokenProcessPool as error:
        if not retries:
            raise SimulationError(f"The worker processes keep dying: {error}") from error
        return _local_map(workers, function, tasks, retries - 1)
    except KeyboardInterrupt:
        executor.shutdown(wait=True, kill_workers=True)
        raise


@contextlib.contextmanager
def pool(workers: int | None = None, scheduler: str | None = None) -> Iterator[Pool]:
    """Workers on the Dask cluster at `scheduler`, or else on this machine: one for each core unless given."""
    count = loky.cpu_count() if workers is None else int(within("The number of workers", workers, 1, MAX_WORKERS))
    if scheduler is None:
        if count == 1:
            yield Pool(lambda function, tasks: [function(task) for task in tasks], lambda: 1)
        else:
            yield Pool(lambda function, tasks: _local_map(count, function, tasks), lambda: count)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A cluster needs Dask. In the mjwalk checkout, run: pip install ".[cluster]"') from None
    try:
        client = Client(scheduler, timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield Pool(
            lambda function, tasks: client.gather([client.submit(function, task, pure=False) for task in tasks]),
            lambda: max(1, sum(client.nthreads().values())),
        )
