"""Maps a function over tasks in this process, on all cores or on a Dask cluster, with the same results."""

import contextlib
import logging
import math
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

import loky

from mjwalk.errors import InputError, SimulationError, within

if TYPE_CHECKING:
    from distributed import Client

MAX_WORKERS = 1024
CONNECT_TIMEOUT, POLL = 10, 0.5  # s
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# A worker keeps the code that it has compiled. loky takes that for a leak and replaces the worker, which loses nothing.
warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while", module="loky")

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[str, float], None]
"""Is told what is under way, and the share of the whole that is done."""


def silent(label: str, share: float) -> None:
    """Ignore progress."""


class OutOfTime(Exception):
    """The deadline passed while a cluster had no worker."""


class Map(Protocol):
    def __call__(self, function: Callable[[Task], Result], tasks: Sequence[Task], /) -> list[Result]: ...


class Pool(NamedTuple):
    map: Map
    size: Callable[[], int]


def _start_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and end with it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1.0)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _executor(workers: int) -> loky.ProcessPoolExecutor:
    return loky.get_reusable_executor(
        workers, timeout=60, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )


def _local_map(
    workers: int, function: Callable[[Task], Result], tasks: Sequence[Task], retries: int = 2
) -> list[Result]:
    executor = _executor(workers)
    try:
        return [future.result() for future in [executor.submit(function, task) for task in tasks]]
    except loky.BrokenProcessPool as error:
        if not retries:
            raise SimulationError(f"The worker processes keep dying: {error}") from error
        return _local_map(workers, function, tasks, retries - 1)
    except KeyboardInterrupt:
        executor.shutdown(wait=True, kill_workers=True)
        raise


def worker_count(workers: int | None) -> int:
    return int(loky.cpu_count() if workers is None else within("The number of workers", workers, 1, MAX_WORKERS))


def side_by_side(workers: int | None, tasks: int) -> int:
    """How many long tasks run at one time.

    A last one that ran alone would leave the other cores idle, so it shares them, unless `workers` sets a limit.
    """
    count = worker_count(workers)
    if count == 1 or 2 * tasks <= count or tasks == 1:
        return 1
    return count + (workers is None and tasks % count == 1)


def long_tasks(
    workers: int | None, run: Callable[[Task, int, Progress], Result], tasks: Sequence[Task], progress: Progress
) -> list[Result]:
    """Map tasks that can use several workers themselves, but do better with one each.

    `run` gets a task, its number of workers and a function for its progress. This process takes its part of the tasks,
    and estimates the share of all work that is done from their progress.
    """
    count = side_by_side(workers, len(tasks))

    def here(place: int) -> Result:
        def tell(label: str, share: float) -> None:
            progress(label, (place + share * min(count, len(tasks) - place)) / len(tasks))

        return run(tasks[place], worker_count(workers) if count == 1 else 1, tell)

    if count == 1:
        return [here(place) for place in range(len(tasks))]
    executor, results, running = _executor(count - 1), dict[int, Result](), list[tuple[int, Future[Result]]]()
    waiting, lock = list(enumerate(tasks))[::-1], threading.Lock()

    def take() -> tuple[int, Task] | None:
        with lock:
            return waiting.pop() if waiting else None

    def feed() -> None:
        while taken := take():
            running.append((taken[0], future := executor.submit(run, taken[1], 1, silent)))
            if future.exception():
                waiting.clear()

    first, feeders = take(), [threading.Thread(target=feed, daemon=True) for _ in range(count - 1)]
    try:
        for feeder in feeders:
            feeder.start()
        while first:
            results[first[0]], first = here(first[0]), take()
        for feeder in feeders:
            feeder.join()
        results |= {place: future.result() for place, future in running}
    except BaseException as error:
        waiting.clear()
        executor.shutdown(wait=True, kill_workers=True)
        if isinstance(error, loky.BrokenProcessPool):
            raise SimulationError(f"A worker process died. --resume goes on. {error}") from error
        raise
    return [results[place] for place in range(len(tasks))]


@contextlib.contextmanager
def threads(workers: int | None = None) -> Iterator[Pool]:
    """Workers that start at once, for tasks that spend their time in compiled code."""
    executor = ThreadPoolExecutor(count := worker_count(workers))
    try:
        yield Pool(lambda function, tasks: list(executor.map(function, tasks)), lambda: count)
    finally:
        executor.shutdown(cancel_futures=True)


class _Cluster:
    def __init__(self, client: "Client", deadline: float) -> None:
        self._client, self._deadline, self._told = client, deadline, False

    def size(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        futures = [self._client.submit(function, task, pure=False) for task in tasks]
        results: list[Result] = []
        while True:
            with contextlib.suppress(TimeoutError):
                for future in futures[len(results) :]:
                    results.append(future.result(timeout=POLL))
                return results
            idle = not self._client.nthreads()
            if idle and not self._told:
                address = self._client.scheduler.address
                logging.getLogger("mjwalk").warning(f"The Dask scheduler at {address} has no worker. Waiting for one.")
            self._told = idle
            if idle and time.monotonic() > self._deadline:
                raise OutOfTime


@contextlib.contextmanager
def pool(workers: int | None = None, scheduler: str | None = None, deadline: float = math.inf) -> Iterator[Pool]:
    """Workers on the Dask cluster at `scheduler`, or else on this machine: one for each core unless given.

    A cluster without workers is waited for until `deadline`, on the monotonic clock.
    """
    count = worker_count(workers)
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
        cluster = _Cluster(client, deadline)
        yield Pool(cluster.map, cluster.size)
