"""The compiled loop around a kernel's step: it feeds the noise, records, and notes how each lane ends."""

import functools
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from mjwalk import jit
from mjwalk.arrays import Ints, Record, Rows
from mjwalk.engine.batch.codegen import FUNCTIONS
from mjwalk.engine.bridge import call_step
from mjwalk.engine.loop import RUNNING
from mjwalk.jit import jitable

Singles = NDArray[np.float32]
JOB = np.dtype(
    [(name, np.intp) for name in (*FUNCTIONS, "tables")]  # addresses
    + [(name, "i8") for name in ("table_length", "count", "steps", "stride", "noise_period", "settling")]
)


class Lanes(NamedTuple):
    """A batch's arrays. Lanes change seats, so that those that still run fill the fewest blocks."""

    state: Singles  # (block, cell, seat)
    seated: Ints  # the lane on each (block, seat)
    seats: Ints  # each lane's block and seat: (2, lane)
    stale: Ints  # for each block, whether it has new lanes, whose bodies are yet to be placed
    watched: Ints  # cells, with the status first
    last: Singles  # (lane, watched cell), as it ended or paused
    samples: Singles  # (lane, column, row), of the watched cells after the status
    recent: Singles  # (column, row, seat): one block's samples on their way there
    noisy: Ints  # the cells that get noise
    muscles: Ints  # the cells of the excitations and of the activations: (2, muscle)


@jitable
def _runs(a: Lanes, block: int, seat: int) -> bool:
    return bool(a.last[a.seated[block, seat], 0] == RUNNING)


@jitable
def _count_running(a: Lanes, block: int) -> int:
    count = 0
    for seat in range(a.seated.shape[1]):
        count += _runs(a, block, seat)
    return count


@jitable
def _swap(a: Lanes, block: int, seat: int, other: int, there: int) -> None:
    for cell in range(a.state.shape[1]):
        a.state[block, cell, seat], a.state[other, cell, there] = (
            a.state[other, cell, there],
            a.state[block, cell, seat],
        )
    leaving, coming = a.seated[block, seat], a.seated[other, there]
    a.seated[block, seat], a.seats[0, coming], a.seats[1, coming] = coming, block, seat
    a.seated[other, there], a.seats[0, leaving], a.seats[1, leaving] = leaving, other, there


@jitable
def _close_ranks(a: Lanes) -> None:
    """Move running lanes forward, out of the blocks that can then rest."""
    (blocks, width), running, free = a.seated.shape, 0, 0
    for block in range(blocks):
        running += _count_running(a, block)
    for block in range((running + width - 1) // width, blocks):
        for seat in range(width):
            if _runs(a, block, seat):
                while _runs(a, free // width, free % width):
                    free += 1
                _swap(a, block, seat, free // width, free % width)


@jitable
def _sample(job: Record, a: Lanes, block: int, count: int, row: int) -> None:
    call_step(job.record, a.state[block].ctypes.data, job.tables, job.table_length, count)
    for k in range(len(a.recent)):
        source, target = a.state[block, a.watched[k + 1]], a.recent[k, row]
        for seat in range(len(source)):
            target[seat] = source[seat]


@jitable
def _file(a: Lanes, block: int, first: int, rows: int) -> None:
    """Hand the recent samples to the lanes that run."""
    for k in range(len(a.recent) if rows else 0):
        for seat in range(a.seated.shape[1]):
            if _runs(a, block, seat):
                source, target = a.recent[k], a.samples[a.seated[block, seat], k, first:]
                for row in range(rows):
                    target[row] = source[row, seat]


@jitable
def _step_block(job: Record, a: Lanes, noise: Singles, block: int) -> None:
    state, width, end = a.state[block], a.seated.shape[1], job.count + job.steps
    running, period, first, rows = _count_running(a, block), 0, job.count // job.stride + 1, 0
    for count in range(job.count, end):
        if not running:
            break
        if noise.shape[1] and count % job.noise_period == 0:
            for seat in range(width):
                for k in range(len(a.noisy)):
                    state[a.noisy[k], seat] = noise[a.seated[block, seat], period, k]
            period += 1
        due = count + 1 == (first + rows) * job.stride and first + rows < a.samples.shape[2]
        step = job.shown_step if due or count + 1 == end or not a.samples.shape[2] else job.step
        call_step(step, state.ctypes.data, job.tables, job.table_length, count)
        if due:
            _sample(job, a, block, count + 1, rows)
            rows += 1
        now = 0
        for seat in range(width):
            now += state[a.watched[0], seat] == RUNNING
        if rows == a.recent.shape[1] or now < running or count + 1 == end:
            _file(a, block, first, rows)
            running, first, rows = now, first + rows, 0
            for seat in range(width):
                if _runs(a, block, seat):
                    for k in range(len(a.watched)):
                        a.last[a.seated[block, seat], k] = state[a.watched[k], seat]


@jitable
def _settle(job: Record, a: Lanes, block: int) -> None:
    """The second turn of `loop.advance`'s settling. Sensing moves the fibres."""
    state = a.state[block]
    call_step(job.command, state.ctypes.data, job.tables, job.table_length, 0)
    for muscle in range(a.muscles.shape[1]):
        for seat in range(state.shape[1]):
            state[a.muscles[1, muscle], seat] = state[a.muscles[0, muscle], seat]
    for _ in range(job.settling):
        call_step(job.relax, state.ctypes.data, job.tables, job.table_length, 0)


def drive(jobs: Rows, a: Lanes, noise: Singles) -> None:
    """Take every lane through the job's steps, or as far as it runs. `noise` is (lane, period, cell)."""
    job: Record = jobs[0]
    for block in range(len(a.state)):
        if a.stale[block]:
            call_step(job.place, a.state[block].ctypes.data, job.tables, job.table_length, job.count)
            a.stale[block] = 0
        if job.settling:
            _settle(job, a, block)
        elif job.count == 0 and a.samples.shape[2]:
            _sample(job, a, block, 0, 0)
            _file(a, block, 0, 1)
    _close_ranks(a)
    for block in range(len(a.state)):
        _step_block(job, a, noise, block)


@functools.cache
def compiled_drive() -> Callable[..., None]:
    singles, ints = numba.float32, numba.int64
    cube, table, row = singles[:, :, ::1], ints[:, ::1], ints[::1]
    lanes = numba.types.NamedTuple((cube, table, table, row, row, singles[:, ::1], cube, cube, row, table), Lanes)
    return jit.entry_point(drive, (numba.typeof(jit.records(JOB)), lanes, cube))
