"""Pushes, trips, slips, changes of a belt and hidden drops, timed by the clock or by the gait.

Each is a row of one table, which `notation` makes from text. `timing` finds its start, and the module of its kind
turns it into a force on the body or a change of the ground under one foot.
"""

from mjwalk.arrays import Record, Rows
from mjwalk.jit import jitable
from mjwalk.world.disturbances import belt, drop, push, slip, timing, trip
from mjwalk.world.disturbances.table import BELT, PUSH, SLIP, TRIP


@jitable
def begin_step(rows: Rows, footfalls: Record, soles: Rows, clock: Record, signals: Record, mj: Record) -> None:
    """Let every disturbance act on this step. Its force is added to any that a user has applied."""
    signals.push[0] = signals.push[2] = signals.cue = 0.0
    for leg in range(2):
        signals.cord[leg] = signals.surge[leg] = signals.slick[leg] = signals.sink[leg] = 0.0
    for i in range(len(rows)):
        row = rows[i]
        timing.await_event(row, footfalls, signals, clock.timestep)
        if row.kind == PUSH:
            push.exert(row, footfalls, clock, signals, mj)
        elif row.kind == TRIP:
            trip.hold(row, footfalls, clock, signals, mj)
        elif row.kind == BELT:
            belt.change_speed(row, footfalls, signals, clock.timestep)
        elif row.kind == SLIP:
            slip.oil(row, footfalls, signals, clock.timestep)
        else:
            drop.lower(row, footfalls, soles, clock, signals, mj)


@jitable
def end_step(rows: Rows, clock: Record, signals: Record, mj: Record) -> None:
    """Take the forces off again, once the physics has used them."""
    for leg in range(2 * (1 - clock.faces)):
        signals.stopped[leg, 0] = signals.stopped[leg, 2] = 0.0
    for i in range(len(rows)):
        if rows[i].kind == PUSH:
            push.apply(rows[i], mj, -1.0)
        elif rows[i].kind == TRIP:
            trip.release(rows[i], clock, signals, mj)
