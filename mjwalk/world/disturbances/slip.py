"""Ground of low friction under the next foot to land, for the whole of its stance."""

from mjwalk.arrays import Record
from mjwalk.jit import jitable
from mjwalk.world.disturbances.table import ACTING, OVER
from mjwalk.world.disturbances.timing import await_landing


@jitable
def oil(row: Record, footfalls: Record, signals: Record, timestep: float) -> None:
    """Set the friction under the row's foot for this step."""
    if await_landing(row, footfalls, signals, timestep):
        row.state = OVER
    for leg in range(2):
        if row.state == ACTING and row.leg == leg:
            signals.slick[leg] = row.amount
