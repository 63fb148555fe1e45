"""Foot strikes as they happen, for whatever is timed by the gait."""

from collections.abc import Mapping

import numpy as np

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS, MIN_FLIGHT, MIN_IMPULSE
from mjwalk.bodies.start import RHYTHM
from mjwalk.errors import InputError, within
from mjwalk.jit import jitable

MIN_SWING = 0.1  # s without load before a contact counts as a strike
OVERDUE, PAUSE = 1.5, 3.0  # strides after which a leg has no phase; and seconds beyond which a stride was a pause

FOOTFALLS = np.dtype(
    [("count", "i8"), ("leg", "i8"), ("seen", "i8", 2)]
    + [(name, "f8", 2) for name in ("strike", "stride", "stance", "loaded", "owed")]
    + [(f"old_{name}", "f8", 2) for name in ("strike", "stride", "stance", "loaded")]
)
"""`owed` is the impulse that the last contact still lacks to be more than a scuff, and `old_*` are from before it."""


def recall(footfalls: Record, start: Mapping[str, float]) -> None:
    """Take the last strides from a start that gives them, so that a phase is known from the first step."""
    if not (given := [key for key in start if key.endswith(RHYTHM)]):
        return
    keys = [[leg + ending for leg in LEGS.values()] for ending in RHYTHM]
    if sorted(given) != sorted(key for pair in keys for key in pair):
        raise InputError(
            f"A start that gives {given[0]} must give {', '.join(RHYTHM)} of {' and '.join(LEGS.values())}."
        )
    phase, stride, stance = (
        np.array([within(f"start.{key}", start[key], 0, most) for key in pair])
        for pair, most in zip(keys, (1, 10, 10), strict=True)
    )
    footfalls["seen"], footfalls["stride"], footfalls["stance"], footfalls["strike"] = (
        1,
        stride,
        stance,
        -phase * stride,
    )
    footfalls["loaded"] = np.minimum(stance - phase * stride, 0.0)


@jitable
def _strike(footfalls: Record, leg: int, time: float) -> None:
    footfalls.old_strike[leg], footfalls.old_loaded[leg] = footfalls.strike[leg], footfalls.loaded[leg]
    footfalls.old_stride[leg], footfalls.old_stance[leg] = footfalls.stride[leg], footfalls.stance[leg]
    if footfalls.seen[leg] and time - footfalls.strike[leg] < PAUSE:
        footfalls.stride[leg] = time - footfalls.strike[leg]
        footfalls.stance[leg] = footfalls.loaded[leg] - footfalls.strike[leg]
    footfalls.strike[leg], footfalls.owed[leg] = time, MIN_IMPULSE
    footfalls.seen[leg] += 1
    footfalls.count += 1
    footfalls.leg = leg


@jitable
def _take_back(footfalls: Record, leg: int) -> None:
    footfalls.strike[leg], footfalls.loaded[leg] = footfalls.old_strike[leg], footfalls.old_loaded[leg]
    footfalls.stride[leg], footfalls.stance[leg] = footfalls.old_stride[leg], footfalls.old_stance[leg]
    footfalls.owed[leg] = 0.0
    footfalls.seen[leg] -= 1
    footfalls.count -= 1
    footfalls.leg = 1 if footfalls.strike[1] > footfalls.strike[0] else 0


@jitable
def track_footfalls(footfalls: Record, signals: Record, timestep: float) -> None:
    """Count strikes, and set each leg's phases: the time since its strike over its last stride, and its last stance.

    A strike is taken back once it has proved to be a scuff, so that the stride goes on and keeps its length.
    The phases are 0 before the first whole stride, and while the walker stands.
    """
    for leg in range(2):
        if signals.load[leg, 1] > CONTACT_LOAD:
            if signals.time - footfalls.loaded[leg] >= MIN_SWING:
                _strike(footfalls, leg, signals.time)
            footfalls.loaded[leg] = signals.time
            footfalls.owed[leg] -= signals.load[leg, 1] * timestep
        elif footfalls.owed[leg] > 0.0 and signals.time - footfalls.loaded[leg] >= MIN_FLIGHT:
            _take_back(footfalls, leg)
        since = signals.time - footfalls.strike[leg]
        since = max(since, 1e-6) if since < OVERDUE * footfalls.stride[leg] else 0.0
        signals.phase[leg] = min(since / max(footfalls.stride[leg], MIN_SWING), 1.0)
        signals.stance_phase[leg] = since / max(footfalls.stance[leg], MIN_SWING)
