"""Lower ground under the next foot to land. The walker cannot see it, and the hole has no edge to catch the foot."""

from mjwalk.arrays import Record, Rows
from mjwalk.jit import jitable
from mjwalk.world.disturbances.table import ACTING, OVER
from mjwalk.world.disturbances.timing import await_landing


@jitable
def lower(row: Record, footfalls: Record, soles: Rows, clock: Record, signals: Record, mj: Record) -> None:
    """Keep the ground low until the foot has landed on it and risen above the usual level again."""
    risen = await_landing(row, footfalls, signals, clock.timestep)
    for k in range(len(soles)):
        sole = soles[k]
        if sole.leg == row.leg and mj.geom_xpos[sole.geom, 2] - sole.radius < sole.level:
            risen = False
    if risen:
        row.state = OVER
    for leg in range(2):
        if row.state == ACTING and row.leg == leg:
            signals.sink[leg] += row.amount
