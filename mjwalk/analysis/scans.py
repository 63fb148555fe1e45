"""Compiled passes over a column. A search makes them for every rollout, where NumPy's calls would take longest."""

import functools
import math
from collections.abc import Callable

import numba
import numpy as np

from mjwalk import jit
from mjwalk.arrays import Floats
from mjwalk.errors import InputError
from mjwalk.jit import jitable

_IN, _OUT = numba.types.Array(numba.float64, 1, "A", readonly=True), numba.float64[::1]


@functools.cache
def _compiled(function: Callable[..., float]) -> Callable[..., float]:
    return function if jit.DISABLED else jit.entry_point(function, _SIGNATURES[function])


def _pair(time: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Compiled code checks neither types nor lengths."""
    time, values = np.asarray(time, np.float64), np.asarray(values, np.float64)
    if time.ndim != 1 or values.shape != time.shape or not len(time):
        raise InputError(f"A column of shape {values.shape} does not go with times of shape {time.shape}.")
    return time, values


@jitable
def _between(time: Floats, values: Floats, at: float, row: int) -> tuple[float, int]:
    """Interpolate as `np.interp` does, searching from a row near `at`. Return the value and its row."""
    while row > 0 and time[row] > at:
        row -= 1
    while row < len(time) - 1 and time[row + 1] <= at:
        row += 1
    if row == len(time) - 1 or at <= time[row]:
        return values[row], row
    return values[row] + (values[row + 1] - values[row]) * (at - time[row]) / (time[row + 1] - time[row]), row


def _crossings(time: Floats, load: Floats, level: float, found: Floats) -> float:
    count, area = 0, 0.0
    for i in range(1, len(time)):
        piece = load[i] * (time[i] - time[i - 1])
        if (load[i] > level) != (load[i - 1] > level):
            share = (level - load[i - 1]) / (load[i] - load[i - 1])
            found[count], found[count + 1] = time[i - 1] + share * (time[i] - time[i - 1]), area + share * piece
            count += 2
        area += piece
    return count


def crossings(time: Floats, load: Floats, level: float) -> list[list[float]]:
    """Return each time at which `load` passes a level, with the load's integral up to then."""
    found = np.empty(2 * len(time))
    count = _compiled(_crossings)(*_pair(time, load), level, found)
    rows: list[list[float]] = found[: int(count)].reshape(-1, 2).tolist()
    return rows


def _cycles(time: Floats, values: Floats, ends: Floats, phases: Floats, curves: Floats) -> float:
    row = 0
    for stride in range(len(ends) // 2):
        start, length = ends[2 * stride], ends[2 * stride + 1] - ends[2 * stride]
        for k in range(len(phases)):
            curves[stride * len(phases) + k], row = _between(time, values, start + length * phases[k], row)
    return 0.0


def cycles(time: Floats, values: Floats, strides: Floats, phases: Floats) -> Floats:
    """The values at shares of each row (start, end) of `strides`, as (stride, phase)."""
    curves = np.empty(len(strides) * len(phases))
    _compiled(_cycles)(*_pair(time, values), np.asarray(strides, np.float64).ravel(), phases, curves)
    return curves.reshape(len(strides), len(phases))


def _squared_change(time: Floats, values: Floats, first: int, end: int, lag: float) -> float:
    total, row = 0.0, first
    for i in range(first, end):
        later, row = _between(time, values, time[i] + lag, row)
        total += (later - values[i]) ** 2
    return total / (end - first) if end > first else math.nan


def squared_change(time: Floats, values: Floats, part: slice, lag: float) -> float:
    """The mean square of how a part of the values differs from those `lag` seconds later."""
    first, end, _ = part.indices(len(time))
    return _compiled(_squared_change)(*_pair(time, values), first, end, lag)


_SIGNATURES: dict[object, tuple[numba.types.Type, ...]] = {
    _crossings: (_IN, _IN, numba.float64, _OUT),
    _cycles: (_IN, _IN, _IN, _IN, _OUT),
    _squared_change: (_IN, _IN, numba.int64, numba.int64, numba.float64),
}
