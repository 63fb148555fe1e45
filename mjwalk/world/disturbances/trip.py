"""A cord that holds the swinging foot back for a while, as in Shirota et al. (2014).

It pulls on the foot's centre of mass, against the way that the walker goes, and leaves the foot free to rise and sink.
"""

import math

from mjwalk.arrays import Record
from mjwalk.jit import jitable
from mjwalk.world.disturbances.table import ACTING
from mjwalk.world.disturbances.timing import begins, covered

STIFFNESS, DAMPING = 100.0, 2.5  # N/m and N s/m for each kilogram of the walker; a foot at full speed stretches it 5 cm


@jitable
def hold(row: Record, footfalls: Record, clock: Record, signals: Record, mj: Record) -> None:
    """Pull for this step. In double support the cord takes the trailing foot."""
    first = begins(row, signals.time, clock.timestep)
    if first:
        forward, left = signals.com_velocity[0], -signals.com_velocity[2]
        speed = max(math.sqrt(forward * forward + left * left), 1e-9)
        row.state, row.leg = ACTING, 1 - footfalls.leg
        row.heading[0], row.heading[1] = forward / speed, left / speed
    for leg in range(2):
        if row.state == ACTING and row.leg == leg:
            foot = clock.feet[leg]
            centre, com, twist = mj.xipos[foot], mj.subtree_com[clock.pelvis], mj.cvel[foot]
            x, y, z = centre[0] - com[0], centre[1] - com[1], centre[2] - com[2]
            ahead = twist[3] + twist[1] * z - twist[2] * y + 0.5 * (signals.belt[0] + signals.belt[1])
            rate = row.heading[0] * ahead + row.heading[1] * (twist[4] + twist[2] * x - twist[0] * z)
            place = row.heading[0] * (centre[0] + signals.travel) + row.heading[1] * centre[1]
            row.anchor = place if first else row.anchor
            tension = max(STIFFNESS * (place - row.anchor) + DAMPING * rate, 0.0) if place >= row.anchor else 0.0
            tension *= clock.mass * covered(row, signals.time, clock.timestep)
            signals.cord[leg] += tension
            for axis in range(2):
                row.wrench[axis] = -tension * row.heading[axis]
                mj.xfrc_applied[foot, axis] += row.wrench[axis]


@jitable
def release(row: Record, clock: Record, signals: Record, mj: Record) -> None:
    """Take this step's pull off the foot, and let the foot feel it as it would an obstacle."""
    for leg in range(2):
        if row.state == ACTING and row.leg == leg:
            for axis in range(2):
                mj.xfrc_applied[clock.feet[leg], axis] -= row.wrench[axis]
            signals.stopped[leg, 0] += row.wrench[0]
            signals.stopped[leg, 2] -= row.wrench[1]
