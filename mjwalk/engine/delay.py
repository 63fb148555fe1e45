"""Delay lines: a ring of past values, read at delays that need not be whole steps."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats, Ints, Rows
from mjwalk.jit import jitable, records

TAP = np.dtype([("back", "u8"), ("newer", "f8"), ("older", "f8"), ("gain", "f8"), ("target", "u8")])


class DelayLine(NamedTuple):
    """A ring buffer that gains one row of its `sources` at each step, and the taps that read it back.

    The ring's size is a power of two, so indices wrap by a mask.
    """

    sources: Ints
    ring: Floats
    taps: Rows


def delay_line(sources: Sequence[int], delays: Sequence[float], targets: Sequence[int], timestep: float) -> DelayLine:
    """Make a line whose tap k carries input `sources[k]` to output `targets[k]` in `delays[k]` seconds."""
    distinct, column = np.unique(np.array(sources, dtype=np.uint64), return_inverse=True)
    steps = np.round(np.array(delays, dtype=float) / timestep, 9)
    whole = np.floor(steps).astype(int)
    size = 1 << int(len(distinct) * (whole.max(initial=0) + 2)).bit_length()
    taps = records(TAP, len(sources))
    taps["back"] = (column - whole * len(distinct)) % size
    taps["older"] = steps - whole
    taps["newer"] = 1.0 - taps["older"]
    taps["gain"], taps["target"] = 1.0, targets
    return DelayLine(distinct, np.zeros(size), taps)


@jitable
def write(line: DelayLine, step: int, inputs: Floats) -> None:
    """Store this step's inputs."""
    mask = np.uint64(len(line.ring) - 1)
    row = np.uint64(step * len(line.sources) & (len(line.ring) - 1))
    for i in range(len(line.sources)):
        line.ring[(row + np.uint64(i)) & mask] = inputs[line.sources[i]]


@jitable
def fill(line: DelayLine, inputs: Floats) -> None:
    """Make the present inputs the whole past, as at step 0."""
    for back in range(len(line.ring) // max(len(line.sources), 1)):
        write(line, -back, inputs)


@jitable
def read(line: DelayLine, step: int, outputs: Floats, add: bool) -> None:
    """Set each tap's output to its delayed value, or add that to it."""
    mask = np.uint64(len(line.ring) - 1)
    row = np.uint64(step * len(line.sources))
    earlier = np.uint64(len(line.ring) - len(line.sources))
    for i in range(len(line.taps)):
        tap = line.taps[i]
        at = row + tap.back
        value = tap.gain * (tap.newer * line.ring[at & mask] + tap.older * line.ring[(at + earlier) & mask])
        outputs[tap.target] = outputs[tap.target] + value if add else value
