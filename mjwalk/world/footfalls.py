"""Foot strikes as they happen, for whatever is timed by the gait."""

from collections.abc import Mapping

import numpy as np

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.bodies.start import RHYTHM
from mjwalk.errors import InputError, within
from mjwalk.jit import jitable

MIN_SWING = 0.1  # s without load before a contact counts as a strike

FOOTFALLS = np.dtype(
    [("count", "i8"), ("leg", "i8"), ("seen", "i8", 2)]
    + [(name, "f8", 2) for name in ("strike", "stride", "stance", "loaded")]
)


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
def track_footfalls(footfalls: Record, signals: Record) -> None:
    """Count strikes, and set each leg's phases: the time since its strike over its last stride, and its last stance."""
    for leg in range(2):
        if signals.load[leg, 1] > CONTACT_LOAD:
            if signals.time - footfalls.loaded[leg] >= MIN_SWING:
                if footfalls.seen[leg]:
                    footfalls.stride[leg] = signals.time - footfalls.strike[leg]
                    footfalls.stance[leg] = footfalls.loaded[leg] - footfalls.strike[leg]
                footfalls.seen[leg] = 1
                footfalls.strike[leg] = signals.time
                footfalls.count += 1
                footfalls.leg = leg
            footfalls.loaded[leg] = signals.time
        if footfalls.stride[leg] > 0.0:
            since = signals.time - footfalls.strike[leg]
            signals.phase[leg] = min(since / footfalls.stride[leg], 1.0)
            signals.stance_phase[leg] = since / max(footfalls.stance[leg], MIN_SWING)
