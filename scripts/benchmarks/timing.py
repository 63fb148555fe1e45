"""The stopwatch that all benchmarks share."""

import time
from collections.abc import Callable

REPEATS = 15


def seconds(action: Callable[[], object]) -> float:
    """Return how long an action takes by the clock."""
    start = time.perf_counter()
    action()
    return time.perf_counter() - start
