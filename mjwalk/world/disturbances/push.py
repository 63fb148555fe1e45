"""A horizontal force on a segment's centre of mass, or on the point between the hips."""

from mjwalk.arrays import Record
from mjwalk.jit import jitable
from mjwalk.world.disturbances.timing import covered


@jitable
def apply(row: Record, mj: Record, sign: float) -> None:
    """Add the row's force and torque to its segment's, or take them off with a `sign` of -1."""
    for k in range(6):
        mj.xfrc_applied[row.body, k] += sign * row.wrench[k]


@jitable
def exert(row: Record, footfalls: Record, clock: Record, signals: Record, mj: Record) -> None:
    """Push for this step. A push's cue is a signal from its start until the first foot strike after its end."""
    force = row.amount * covered(row, signals.time, clock.timestep)
    row.wrench[0] = forward = force * row.heading[0]
    row.wrench[1] = left = force * row.heading[1]
    if row.at_hips:  # MuJoCo applies a force at the segment's centre, so its moment about that is added.
        right_hip, left_hip, centre = mj.xanchor[clock.hips[0]], mj.xanchor[clock.hips[1]], mj.xipos[row.body]
        x = 0.5 * (right_hip[0] + left_hip[0]) - centre[0]
        y = 0.5 * (right_hip[1] + left_hip[1]) - centre[1]
        z = 0.5 * (right_hip[2] + left_hip[2]) - centre[2]
        row.wrench[3], row.wrench[4], row.wrench[5] = -z * left, z * forward, x * left - y * forward
    apply(row, mj, 1.0)
    signals.push[0] += forward
    signals.push[2] -= left
    if row.cue != 0.0 and signals.time >= row.start and footfalls.strike[footfalls.leg] <= row.start + row.duration:
        signals.cue = row.cue
