"""Legs that stand by descending commands. This is beyond the paper, whose stance is by reflexes alone.

The body is taken for a linear inverted pendulum. Its *capture point* is where the centre of pressure would have to stay
to bring it to rest (Hof et al. 2010). Each leg gets the torques that hold a ground force at a wanted centre of
pressure, and springs on the knee and the trunk. They reach the muscles by the swing leg's inverse models.

Places are forward and to the right of the stance ankle, in the heading's frame.
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, Port, Shape
from mjwalk.control.voluntary.layout import ANKLE, HIP, KNEE, LIST, ROLL, STATE_DELAY, TILT, TRUNK, YAW, blend
from mjwalk.control.voluntary.placement import leg_length
from mjwalk.jit import jitable

MASS_LAG = 0.015  # s, the filter on the velocity of the centre of mass
HEEL, BALL, SOLE, HALF_PELVIS = -0.038, 0.168, 0.087, 0.109  # from the ankle, and from the hips' middle, in leg lengths
MASS_HEIGHT = 1.17  # leg lengths
BY_FEET = 0.06  # a sideways error of the centre of pressure counts 1, and a forward one this much
SENSORS = {
    "mass_centre": Port(["com_x", "com_z"], STATE_DELAY),
    "hips": Port(["pelvis_tx", "pelvis_ty", "pelvis_tz"], STATE_DELAY),
    "ankle_y": Port("{leg}.pos_y", STATE_DELAY),
}
PARAMETERS = (
    Parameter("stand_reach", 0.125, 0.01, 0.05, 0.2, "m", meaning="How far ahead of an ankle the pressure may be put"),
    Parameter("stand_lean", 0.06, 0.02, -0.1, 0.3, "rad", meaning="The trunk's lean in standing and careful steps"),
    Parameter("stand_knee", -0.22, 0.03, -0.6, -0.1, "rad", meaning="The angle of a knee that stands"),
    Parameter("stand_knee_stiffness", 0.5, 0.08, 0.0, 2.0, "m/rad", meaning="That knee's torque over the weight"),
    Parameter("stand_knee_damping", 0.03, 0.008, 0.0, 0.2, "m s/rad", meaning="The same for its rate"),
    Parameter("stand_lean_stiffness", 0.6, 0.08, 0.0, 2.0, "m/rad", meaning="The same for the hips and the lean"),
    Parameter("stand_lean_damping", 0.1, 0.015, 0.0, 0.3, "m s/rad", meaning="The same for the lean's rate"),
    Parameter("stand_sway_stiffness", 0.6, 0.1, 0.0, 2.0, "m/rad", meaning="The same for the sideways lean"),
    Parameter("stand_sway_damping", 0.08, 0.02, 0.0, 0.3, "m s/rad", meaning="The same for that lean's rate"),
    Parameter(
        "stand_sole_stiffness", 0.06, 0.02, 0.0, 0.4, "m/rad", meaning="The same for the ankle and the sole's pitch"
    ),
    Parameter(
        "stand_reaction", 0.5, 0.15, 0.0, 1.5, "share", meaning="Of the swinging hip's torque, that the other takes up"
    ),
    Parameter(
        "stand_push", 0.1, 0.05, 0.0, 1.0, "body weights", meaning="More than its load, that an ankle may push for"
    ),
)
MEMORY: dict[str, Shape] = {
    **dict.fromkeys(("mass_place", "mass_velocity", "mass", "velocity", "capture", "other_foot", "hip", "share"), 2),
    **dict.fromkeys(("frequency", "pressure", "slant", "crouch"), ()),
}


@jitable
def ahead_and_right(senses: Record, dx: float, dz: float) -> tuple[float, float]:
    cosine, sine = math.cos(senses.trunk_angle[YAW]), math.sin(senses.trunk_angle[YAW])
    return cosine * dx - sine * dz, sine * dx + cosine * dz


@jitable
def feel_balance(gains: Record, senses: Record, memory: Record) -> None:
    for k in range(2):
        velocity = (senses.mass_centre[k] - memory.mass_place[k]) / gains.timestep
        if not memory.started or senses.time < STATE_DELAY + gains.timestep:
            memory.mass_velocity[k] = velocity = senses.pelvis_velocity[k]
        memory.mass_velocity[k] += blend(MASS_LAG, gains.timestep) * (velocity - memory.mass_velocity[k])
        memory.mass_place[k] = senses.mass_centre[k]


@jitable
def locate(senses: Record, memory: Record) -> None:
    """Find the body, its capture point and the other foot, from the stance ankle."""
    leg = int(memory.swing_leg)
    x, z = senses.ankle_x[1 - leg], senses.ankle_z[1 - leg]
    memory.frequency = math.sqrt(-memory.gravity[2] / (MASS_HEIGHT * leg_length(memory, 0)))
    mass = ahead_and_right(senses, senses.mass_centre[0] - x, senses.mass_centre[1] - z)
    velocity = ahead_and_right(senses, memory.mass_velocity[0], memory.mass_velocity[1])
    foot = ahead_and_right(senses, senses.ankle_x[leg] - x, senses.ankle_z[leg] - z)
    hip = ahead_and_right(senses, senses.hips[0] - x, senses.hips[2] - z)
    for k in range(2):
        memory.mass[k], memory.velocity[k], memory.other_foot[k], memory.hip[k] = mass[k], velocity[k], foot[k], hip[k]
        memory.capture[k] = mass[k] + velocity[k] / memory.frequency


@jitable
def press(gains: Record, memory: Record, forward: float, right: float) -> None:
    """Bring the centre of pressure near a place, by the legs' shares of the weight and by its place in the feet."""
    leg, size, foot = int(memory.swing_leg), leg_length(memory, 0), memory.other_foot
    share = (BY_FEET * (forward - 0.5 * (HEEL + BALL) * size) * foot[0] + right * foot[1]) / (
        BY_FEET * foot[0] * foot[0] + foot[1] * foot[1] + 1e-4
    )
    share = min(max(share, 0.0), 1.0) if memory.pushing else 0.0
    memory.share[leg], memory.share[1 - leg] = share, 1.0 - share
    memory.pressure = min(max(forward - share * foot[0], HEEL * size), gains.stand_reach)
    memory.slant = (memory.mass[1] - share * foot[1]) / (MASS_HEIGHT * size)


@jitable
def add_torques(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Add the torques of standing to those in `memory.torque`, which carry the leg itself."""
    first, size, side = len(TRUNK) + 4 * leg, leg_length(memory, leg), 1.0 - 2.0 * leg
    angle, rate, torque = senses.late_angle, senses.late_rate, memory.torque
    own = 1.0 if leg == memory.swing_leg else 0.0
    foot, across = own * memory.other_foot[0], own * memory.other_foot[1]
    thigh = angle[first + HIP] + angle[TILT]
    shank = thigh + angle[first + KNEE]
    share, pressure = memory.share[leg], memory.pressure
    slope = (memory.mass[0] - foot - pressure) / (MASS_HEIGHT * size)  # The force points at the centre of mass.
    # How far that force passes in front of each joint, and outside the hip.
    at_ankle = pressure + slope * SOLE * size
    at_knee = at_ankle + 0.5 * size * (math.sin(shank) + slope * math.cos(shank))
    at_hip = at_knee + 0.5 * size * (math.sin(thigh) + slope * math.cos(thigh))
    outside = side * (across - memory.hip[1] + memory.slant * (1.0 + SOLE) * size) - HALF_PELVIS * size

    bend = gains.stand_knee_stiffness * (gains.stand_knee - memory.crouch - angle[first + KNEE])
    bend -= gains.stand_knee_damping * rate[first + KNEE]
    lean = gains.stand_lean_stiffness * (angle[TILT] + gains.stand_lean) + gains.stand_lean_damping * rate[TILT]
    sway = gains.stand_sway_stiffness * angle[LIST] + gains.stand_sway_damping * rate[LIST]
    sole = gains.stand_sole_stiffness * (shank + angle[first + ANKLE])
    torque[ROLL] += memory.weight * share * (outside + side * sway)
    torque[HIP] += memory.weight * share * (lean - at_hip) - gains.stand_reaction * memory.swing_torque[HIP]
    torque[KNEE] += memory.weight * (max(share, 0.2) * bend - share * at_knee)
    torque[ANKLE] -= memory.weight * (min(share, memory.load[leg] + gains.stand_push) * at_ankle + sole)
