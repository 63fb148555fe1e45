"""The compiled loop around a kernel's step: it feeds the noise, records, and notes how each lane ends."""

import functools
import math
from collections.abc import Callable
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from mjwalk import jit
from mjwalk.arrays import Ints, Record, Rows
from mjwalk.engine.c_calls import call_step
from mjwalk.engine.loop import RUNNING
from mjwalk.jit import jitable

Singles = NDArray[np.float32]
FUNCTIONS = ("step", "shown_step", "place", "record", "command", "relax")  # of the kernel
JOB = np.dtype(
    [(name, np.intp) for name in (*FUNCTIONS, "tables")]  # addresses
    + [(name, "i8") for name in ("table_length", "count", "steps", "stride", "noise_period", "settling")]
)


class Lanes(NamedTuple):
    """A batch's arrays. A block is one vector of lanes, and a seat is a lane's place in its block."""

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


def close_ranks(a: Lanes) -> None:
    """Move running lanes into the first blocks, so that the other blocks need not be stepped."""
    width, running = a.seated.shape[1], a.last[a.seated.ravel(), 0] == RUNNING
    kept = math.ceil(np.count_nonzero(running) / width) * width
    if running[kept:].any():
        late = kept + np.flatnonzero(running[kept:])
        free = np.flatnonzero(~running)[: len(late)]
        (blocks, seats), (others, there) = np.divmod([*late, *free], width), np.divmod([*free, *late], width)
        a.state[blocks, :, seats], a.seated[blocks, seats] = a.state[others, :, there], a.seated[others, there]
        a.seats[:, a.seated[blocks, seats]] = blocks, seats
        a.stale[:] = a.stale.any()


# These take single arrays: with all of `Lanes` they would take several times longer to compile.


@jitable
def _sample(job: Record, state: Singles, watched: Ints, recent: Singles, count: int, row: int) -> None:
    """Copy a block's recorded cells into one row of `recent`."""
    call_step(job.record, state.ctypes.data, job.tables, job.table_length, count)
    for k in range(len(recent)):
        source, target = state[watched[k + 1]], recent[k, row]
        for seat in range(len(source)):
            target[seat] = source[seat]


@jitable
def _file(recent: Singles, lanes: Ints, last: Singles, samples: Singles, first: int, rows: int) -> None:
    """Copy a block's recent samples into the recordings of its running lanes."""
    for k in range(len(recent) if rows else 0):
        for seat in range(len(lanes)):
            if last[lanes[seat], 0] == RUNNING:
                source, target = recent[k], samples[lanes[seat], k, first:]
                for row in range(rows):
                    target[row] = source[row, seat]


@jitable
def _keep(state: Singles, lanes: Ints, watched: Ints, last: Singles) -> None:
    """Save the latest values of a block's running lanes."""
    for seat in range(len(lanes)):
        if last[lanes[seat], 0] == RUNNING:
            for k in range(len(watched)):
                last[lanes[seat], k] = state[watched[k], seat]


@jitable
def _settle(job: Record, state: Singles, muscles: Ints) -> None:
    """Let a block's muscles come to rest at the start, as the loop's mode `SETTLING` does."""
    call_step(job.command, state.ctypes.data, job.tables, job.table_length, 0)
    for muscle in range(muscles.shape[1]):
        for seat in range(state.shape[1]):
            state[muscles[1, muscle], seat] = state[muscles[0, muscle], seat]
    for _ in range(job.settling):
        call_step(job.relax, state.ctypes.data, job.tables, job.table_length, 0)


def drive(jobs: Rows, a: Lanes, noise: Singles) -> None:
    """Take every lane through the job's steps, or as far as it runs. `noise` is (lane, period, cell)."""
    job: Record = jobs[0]
    end, room = job.count + job.steps, a.samples.shape[2]
    for block in range(len(a.state)):
        state, lanes = a.state[block], a.seated[block]
        if a.stale[block]:
            call_step(job.place, state.ctypes.data, job.tables, job.table_length, job.count)
            a.stale[block] = 0
        if job.settling:
            _settle(job, state, a.muscles)
        running, period, first, rows = 0, 0, job.count // job.stride + 1, 0
        if job.count == 0 and room:
            _sample(job, state, a.watched, a.recent, job.count, job.count)
            first, rows = 0, 1
        for seat in range(len(lanes)):
            running += a.last[lanes[seat], 0] == RUNNING
        for count in range(job.count, end):
            if not running:
                break
            if noise.shape[1] and count % job.noise_period == 0:
                for seat in range(len(lanes)):
                    for k in range(len(a.noisy)):
                        state[a.noisy[k], seat] = noise[lanes[seat], period, k]
                period += 1
            due = count + 1 == (first + rows) * job.stride and first + rows < room
            step = job.shown_step if due or count + 1 == end or not room else job.step
            call_step(step, state.ctypes.data, job.tables, job.table_length, count)
            if due:
                _sample(job, state, a.watched, a.recent, count + 1, rows)
                rows += 1
            now = 0
            for seat in range(len(lanes)):
                now += state[a.watched[0], seat] == RUNNING
            if rows == a.recent.shape[1] or now < running or count + 1 == end:
                _file(a.recent, lanes, a.last, a.samples, first, rows)
                _keep(state, lanes, a.watched, a.last)
                running, first, rows = now, first + rows, 0


@functools.cache
def compiled_drive() -> Callable[..., None]:
    singles, ints = numba.float32, numba.int64
    cube, table, row = singles[:, :, ::1], ints[:, ::1], ints[::1]
    lanes = numba.types.NamedTuple((cube, table, table, row, row, singles[:, ::1], cube, cube, row, table), Lanes)
    return jit.entry_point(drive, (numba.typeof(jit.records(JOB)), lanes, cube))
