"""Where the authors' released model (FlexibleWalker, commit 1c34ee3) differs from their paper's text.

Table 1 delays the inputs of Eq. 1 by 0.1 s. The released model senses the trunk and the stance ankle as they are now,
and passes the hip's two goals through a first-order filter of 0.1 s, which runs on from phase to phase. Its inverse
muscle reads the fibres' present state too (see `stretch.descend`), and it clips each leg's stimulations.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Port, Shape, switch
from mjwalk.control.voluntary import step_changes
from mjwalk.control.voluntary.layout import BALANCE_DELAY, COUNT, EARLY, HIP, LIST, ROLL, TILT, TRUNK, YAW, blend
from mjwalk.control.voluntary.placement import thigh_angles
from mjwalk.jit import jitable

LEAST_IN_SWING, LEAST_IN_STANCE = 0.0, 0.01  # stimulation, by Eq. 16 and by Song and Geyer's modules
PARAMETERS = (
    switch("released_model", 0.0, "Has the filters of the authors' released model, in place of two delays of Table 1"),
)
SENSORS = {
    "present_trunk": Port(["trunk.pos_x", "trunk.pos_z"]),
    "present_trunk_angle": Port(TRUNK),
    "present_foot_x": Port("{leg}.pos_x"),
    "present_foot_z": Port("{leg}.pos_z"),
}
MEMORY: dict[str, Shape] = {"last_trunk": 2, "filtered_flexion": (), "filtered_rightward": ()}


@jitable
def set_hip_goals(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Replace the swing leg's goals for the hip's flexion and adduction by the filtered ones."""
    trunk, angle, dt = senses.present_trunk, senses.present_trunk_angle, gains.timestep
    vx, vz = (trunk[0] - memory.last_trunk[0]) / dt, (trunk[1] - memory.last_trunk[1]) / dt
    if not memory.started:
        vx, vz = senses.pelvis_velocity[0], senses.pelvis_velocity[1]
    dx, dz = trunk[0] - senses.present_foot_x[1 - leg], trunk[1] - senses.present_foot_z[1 - leg]
    thigh, rightward = thigh_angles(gains, leg, int(memory.phase), angle[YAW], dx, dz, vx, vz)
    share = blend(BALANCE_DELAY, dt) if memory.started else 1.0
    memory.filtered_flexion += share * (thigh - angle[TILT] - memory.filtered_flexion)
    memory.filtered_rightward += share * (rightward + angle[LIST] - memory.filtered_rightward)
    first = 0 if memory.phase == EARLY else step_changes.LATE_ROLL
    memory.goal[HIP] = memory.filtered_flexion + memory.change[first + HIP]
    memory.goal[ROLL] = -(1.0 - 2.0 * leg) * memory.filtered_rightward + memory.change[first + ROLL]


@jitable
def remember_trunk(senses: Record, memory: Record) -> None:
    """Keep the trunk's place, from which the next time step takes its velocity."""
    memory.last_trunk[0], memory.last_trunk[1] = senses.present_trunk[0], senses.present_trunk[1]


@jitable
def clip(gains: Record, s: Floats, leg: int, least: float) -> None:
    """Keep a leg's stimulations `s` between `least` and 1."""
    if gains.released_model:
        for m in range(COUNT):
            s[leg, m] = min(max(s[leg, m], least), 1.0)
