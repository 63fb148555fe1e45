"""Maps a function over tasks in this process, on all cores or on a Dask cluster, with the same results."""

import contextlib
import functools
import logging
import math
import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import TYPE_CHECKING, NamedTuple, Protocol, TypeVar

import loky
import tenacity

from mjwalk.errors import InputError, SimulationError, within

if TYPE_CHECKING:
    from distributed import Client

MAX_WORKERS = 1024
CONNECT_TIMEOUT = 10  # s
GRACE = 30.0  # s past the deadline in which a cluster may still finish its tasks
_ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
# A worker keeps the code that it has compiled. loky takes that for a leak and replaces the worker, which loses nothing.
warnings.filterwarnings("ignore", "A worker (was restarted|stopped) while", module="loky")

Task = TypeVar("Task")
Result = TypeVar("Result")
Progress = Callable[[str, float], None]
"""A callback that receives a label of the present work, and the share of all work that is done."""


def silent(label: str, share: float) -> None:
    """Ignore progress."""


class OutOfTime(Exception):
    """The deadline passed before a cluster gave its results."""


class Map(Protocol):
    def __call__(self, function: Callable[[Task], Result], tasks: Sequence[Task], /) -> list[Result]: ...


class Pool(NamedTuple):
    """A set of workers. `map` returns results in the order of the tasks, and `size` counts the workers."""

    map: Map
    size: Callable[[], int]


@functools.cache
def _lifeline() -> tuple[Connection, Connection]:
    """Return a pipe that nothing is sent on. Its reading end wakes up when this process ends, however it ends."""
    return multiprocessing.Pipe(duplex=False)


def _start_worker(lifeline: Connection, folder: str) -> None:
    """Work in the parent process's folder, leave Ctrl-C to it, and end when it does."""

    def end_with_parent() -> None:
        with contextlib.suppress(OSError):
            lifeline.poll(None)
        os._exit(1)

    os.chdir(folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


@contextlib.contextmanager
def _processes(count: int) -> Iterator[loky.ProcessPoolExecutor]:
    """Yield the worker processes. They are kept for later calls in this folder, unless an error or Ctrl-C comes."""
    executor = loky.get_reusable_executor(
        count, timeout=60, initializer=_start_worker, initargs=(_lifeline()[0], os.getcwd()), env=_ONE_THREAD
    )
    try:
        yield executor
    except BaseException as error:
        executor.shutdown(kill_workers=True)
        if isinstance(error, loky.BrokenProcessPool):
            raise SimulationError(f"A worker process died. --resume goes on. {error}") from error
        raise


@tenacity.retry(
    retry=tenacity.retry_if_exception_cause_type(loky.BrokenProcessPool),
    stop=tenacity.stop_after_attempt(3),
    reraise=True,
)
def _map_on_processes(count: int, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    with _processes(count) as executor:
        return list(executor.map(function, tasks))


def worker_count(workers: int | None) -> int:
    """Return the number of workers that was asked for, or else one for each core."""
    return int(loky.cpu_count() if workers is None else within("The number of workers", workers, 1, MAX_WORKERS))


def side_by_side(workers: int | None, tasks: int) -> int:
    """Return how many long tasks run at one time.

    A last task that ran alone would leave the other cores idle, so it shares them, unless `workers` sets a limit.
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

    def run_here(place: int) -> Result:
        def tell(label: str, share: float) -> None:
            progress(label, (place + share * min(count, len(tasks) - place)) / len(tasks))

        return run(tasks[place], worker_count(workers) if count == 1 else 1, tell)

    if count == 1:
        return [run_here(place) for place in range(len(tasks))]
    # loky queues tasks ahead of its workers, and they cannot then be cancelled. So threads hand it one at a time.
    with _threads(count - 1) as queue, _processes(count - 1) as executor:
        futures = [queue.submit(lambda task: executor.submit(run, task, 1, silent).result(), x) for x in tasks[1:]]
        own = {0: run_here(0)}
        for place, future in enumerate(futures, 1):
            if future.cancel():
                own[place] = run_here(place)
            elif future.done():
                future.result()  # A worker's error ends the job now.
        return [own[place] if place in own else futures[place - 1].result() for place in range(len(tasks))]


@contextlib.contextmanager
def _threads(count: int) -> Iterator[ThreadPoolExecutor]:
    executor = ThreadPoolExecutor(count)
    try:
        yield executor
    finally:
        executor.shutdown(cancel_futures=True)


@contextlib.contextmanager
def threads(workers: int | None = None) -> Iterator[Pool]:
    """Yield a pool of threads, which start at once. It suits tasks that spend their time in compiled code."""
    with _threads(count := worker_count(workers)) as executor:
        yield Pool(lambda function, tasks: list(executor.map(function, tasks)), lambda: count)


def _map_on_cluster(
    client: "Client", deadline: float, function: Callable[[Task], Result], tasks: Sequence[Task]
) -> list[Result]:
    left = max(deadline - time.monotonic(), 0.0)
    if client.nthreads():
        left += GRACE
    else:
        address = client.scheduler.address
        logging.getLogger("mjwalk").warning(f"The Dask scheduler at {address} has no worker. Waiting for one.")
    try:
        return list(client.get_executor(pure=False).map(function, tasks, timeout=left if left < math.inf else None))
    except TimeoutError:
        raise OutOfTime from None


@contextlib.contextmanager
def pool(workers: int | None = None, scheduler: str | None = None, deadline: float = math.inf) -> Iterator[Pool]:
    """Yield a pool on the Dask cluster at `scheduler`, or else of processes on this machine.

    A cluster is waited for until `deadline`, on the monotonic clock. On this machine, the tasks are run again if a
    worker dies.
    """
    count = worker_count(workers)
    if scheduler is None:
        if count == 1:
            yield Pool(lambda function, tasks: [function(task) for task in tasks], lambda: 1)
        else:
            yield Pool(functools.partial(_map_on_processes, count), lambda: count)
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
        yield Pool(functools.partial(_map_on_cluster, client, deadline), lambda: sum(client.nthreads().values()) or 1)
