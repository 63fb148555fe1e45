"""A brief change in the speed of the ground under the stance foot, as on a split-belt treadmill."""

from mjwalk.arrays import Record
from mjwalk.jit import jitable
from mjwalk.world.disturbances.table import ACTING, BOTH_LEGS
from mjwalk.world.disturbances.timing import begins

RAMP = 0.05  # s in which the belt gains its speed, and loses it again


@jitable
def change_speed(row: Record, footfalls: Record, signals: Record, timestep: float) -> None:
    """Move the ground under the foot that struck last, or under both feet of a walker that stands on both."""
    if begins(row, signals.time, timestep):
        standing = signals.phase[0] + signals.phase[1] == 0.0 and min(signals.load[0, 1], signals.load[1, 1]) > 0.0
        row.state, row.leg = ACTING, BOTH_LEGS if standing else footfalls.leg
    if row.state == ACTING:
        since = signals.time + timestep - row.start
        share = min(max(min(since, row.duration - since) / min(RAMP, 0.5 * row.duration), 0.0), 1.0)
        for leg in range(2):
            if row.leg != 1 - leg:
                signals.surge[leg] += share * row.amount
