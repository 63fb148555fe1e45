"""The compiled loop around a kernel's step: it feeds the noise, records, and notes how each lane ends."""

import functools
from collections.abc import Callable

import numba
import numpy as np
from numpy.typing import NDArray

from mjwalk import jit
from mjwalk.arrays import Ints, Record, Rows
from mjwalk.engine.bridge import call_step
from mjwalk.engine.loop import RUNNING
from mjwalk.jit import jitable

Singles = NDArray[np.float32]
JOB = np.dtype(
    [(name, np.intp) for name in ("step", "place", "record", "tables")]  # addresses
    + [(name, "i8") for name in ("table_length", "count", "steps", "stride", "noise_period", "status")]
)


@jitable
def _keep(state: Singles, watched: Ints, last: Singles, block: int, lane: int) -> None:
    for k in range(len(watched)):
        last[block, k, lane] = state[block, watched[k], lane]


@jitable
def _record(job: Record, state: Singles, watched: Ints, samples: Singles, block: int, count: int) -> None:
    call_step(job.record, state[block].ctypes.data, job.tables, job.table_length, count)
    for k in range(samples.shape[1]):
        source, target = state[block, watched[k + 1]], samples[block, k, count // job.stride]
        for lane in range(len(source)):
            target[lane] = source[lane]


def drive(
    jobs: Rows, state: Singles, watched: Ints, last: Singles, samples: Singles, noisy: Ints, noise: Singles, stale: Ints
) -> None:
    """Take every block of lanes through the job's steps, or as far as one of its lanes still runs.

    `state` is (block, cell, lane). `last` gets the `watched` cells of each lane as it ends or pauses, with the
    status first; `samples` (block, column, row, lane) gets those after it. `noise` is (block, period, cell, lane).
    A `stale` block has new lanes, whose bodies are placed first.
    """
    job: Record = jobs[0]
    width = state.shape[2]
    for block in range(len(state)):
        address = state[block].ctypes.data
        if stale[block]:
            call_step(job.place, address, job.tables, job.table_length, job.count)
            stale[block] = 0
        if job.count == 0 and samples.shape[2]:
            _record(job, state, watched, samples, block, 0)
        period, running = 0, 0
        for lane in range(width):
            running += last[block, 0, lane] == RUNNING
        for count in range(job.count, job.count + job.steps):
            if not running:
                break
            if noise.shape[1] and count % job.noise_period == 0:
                for k in range(len(noisy)):
                    for lane in range(width):
                        state[block, noisy[k], lane] = noise[block, period, k, lane]
                period += 1
            call_step(job.step, address, job.tables, job.table_length, count)
            row = (count + 1) // job.stride
            if row * job.stride == count + 1 and row < samples.shape[2]:
                _record(job, state, watched, samples, block, count + 1)
            now = 0
            for lane in range(width):
                now += state[block, job.status, lane] == RUNNING
            if now < running or count + 1 == job.count + job.steps:
                running = now
                for lane in range(width):
                    if last[block, 0, lane] == RUNNING:
                        _keep(state, watched, last, block, lane)


@functools.cache
def compiled_drive() -> Callable[..., None]:
    singles, ints = numba.float32, numba.int64[::1]
    blocks, series = singles[:, :, ::1], singles[:, :, :, ::1]
    signature = (numba.typeof(jit.records(JOB)), blocks, ints, blocks, series, ints, series, ints)
    return jit.entry_point(drive, signature)
