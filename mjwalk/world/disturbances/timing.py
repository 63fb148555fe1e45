"""Finds when a disturbance begins, and which foot it meets."""

import math

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD, MIN_FLIGHT
from mjwalk.jit import jitable
from mjwalk.world.disturbances.table import ACTING, ARMED, WAITING


@jitable
def await_event(row: Record, footfalls: Record, signals: Record, timestep: float) -> None:
    """Set the row's `start` once its event has come."""
    if row.due > footfalls.count and signals.time < row.start:  # Its strike was a scuff.
        row.start = math.inf
    if row.start == math.inf:
        stride, stance, strike, loaded = (
            footfalls.stride[0],
            footfalls.stance[0],
            footfalls.strike[0],
            footfalls.loaded[0],
        )
        wait = row.delay + row.of_stride * stride + row.of_stance * stance + row.of_swing * (stride - stance)
        known = stride > 0.0 or row.of_stride + row.of_stance + row.of_swing == 0.0
        if row.from_toe_off:  # A heel that bounces early in stance has not left the ground.
            lifted = signals.load[0, 1] <= CONTACT_LOAD and footfalls.owed[0] <= 0.0
            if known and lifted and loaded >= row.after and loaded - strike > 0.5 * stance:
                row.start = loaded + timestep + wait
        else:
            if row.due < 0 and footfalls.seen[0] and strike >= row.after:
                row.due = footfalls.count + row.steps
            if known and 0 <= row.due <= footfalls.count:
                row.start = footfalls.strike[footfalls.leg] + wait


@jitable
def covered(row: Record, time: float, timestep: float) -> float:
    """Return the share of this step that lies within the row's duration, so that an impulse is exact."""
    return max(min(time + timestep, row.start + row.duration) - max(time, row.start), 0.0) / timestep


@jitable
def begins(row: Record, time: float, timestep: float) -> bool:
    """Whether this is the row's first step."""
    return row.state == WAITING and time + timestep > row.start


@jitable
def await_landing(row: Record, footfalls: Record, signals: Record, timestep: float) -> bool:
    """Choose the foot that lands next, and set the row acting once that foot is in the air.

    Return whether the foot has since landed and left the ground again.
    """
    if begins(row, signals.time, timestep):
        row.state, row.leg = ARMED, 1 - footfalls.leg
    airborne = signals.time - footfalls.loaded[row.leg] >= MIN_FLIGHT
    if row.state == ARMED and airborne:
        row.state, row.anchor = ACTING, signals.time
    return row.state == ACTING and airborne and footfalls.strike[row.leg] > row.anchor
