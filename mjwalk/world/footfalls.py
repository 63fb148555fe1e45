"""Foot strikes as they happen, for whatever is timed by the gait."""

import numpy as np

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD
from mjwalk.jit import jitable

MIN_SWING = 0.1  # s without load before a contact counts as a strike

FOOTFALLS = np.dtype(
    [("count", "i8"), ("leg", "i8"), ("strike", "f8", 2), ("stride", "f8", 2), ("loaded", "f8", 2), ("seen", "i8", 2)]
)


@jitable
def track_footfalls(footfalls: Record, signals: Record) -> None:
    """Count strikes, and set each leg's phase: the time since its strike over its last stride time."""
    for leg in range(2):
        if signals.load[leg, 1] > CONTACT_LOAD:
            if signals.time - footfalls.loaded[leg] >= MIN_SWING:
                if footfalls.seen[leg]:
                    footfalls.stride[leg] = signals.time - footfalls.strike[leg]
                footfalls.seen[leg] = 1
                footfalls.strike[leg] = signals.time
                footfalls.count += 1
                footfalls.leg = leg
            footfalls.loaded[leg] = signals.time
        if footfalls.stride[leg] > 0.0:
            signals.phase[leg] = min((signals.time - footfalls.strike[leg]) / footfalls.stride[leg], 1.0)
