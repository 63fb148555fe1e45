"""Where the swing leg should go to keep balance and heading (Ramadan et al. 2021, Eq. 1, 2 and section 3.3).

    thigh angle = offset - position gain * d + velocity gain * v

d runs from the stance ankle to the trunk's centre and v is the trunk's velocity, in the heading's frame.
The minus sign and the ankle are those of the authors' released model.
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter
from mjwalk.control.voluntary.internal_model import CHAIN, OFFSET
from mjwalk.control.voluntary.layout import YAW
from mjwalk.jit import jitable

Bounds = tuple[float, float]
UNBOUNDED = (-math.inf, math.inf)


def by_phase(
    name: str, values: tuple[float, float], spread: float, unit: str, meaning: str, bounds: Bounds = UNBOUNDED
) -> list[Parameter]:
    """Return a pair of parameters, for early and for late swing. `meaning` has a `{}` for the phase."""
    return [
        Parameter(f"{phase}_{name}", value, spread, *bounds, unit, group=name, meaning=meaning.format(f"{phase} swing"))
        for phase, value in zip(("early", "late"), values, strict=True)
    ]


_THIGH, _OUTWARD = "The thigh's forward angle at the end of {}", "The leg's outward angle at the end of {}"
_BY_PLACE, _BY_SPEED = ": less by this for the trunk's lead over the stance ankle", ": more by this for its speed"
PARAMETERS = (
    *by_phase("duration", (0.3, 0.2), 0.0, "s", "The planned duration of {}"),
    *by_phase("thigh", (0.4372, -0.2062), 0.06, "rad", _THIGH),
    *by_phase("thigh_position_gain", (0.47075, 0.29849), 0.08, "rad/m", _THIGH + _BY_PLACE),
    *by_phase("thigh_velocity_gain", (0.17385, 0.19603), 0.04, "rad s/m", _THIGH + _BY_SPEED),
    *by_phase("abduction", (0.0, 0.0), 0.02, "rad", _OUTWARD),
    *by_phase("abduction_position_gain", (0.1337, 0.01552), 0.12, "rad/m", _OUTWARD + _BY_PLACE),
    *by_phase("abduction_velocity_gain", (0.30909, 0.34312), 0.05, "rad s/m", _OUTWARD + _BY_SPEED),
    *by_phase("knee", (-1.1022, -0.0262), 0.06, "rad", "The knee's angle at the end of {}", (-2.0, 0.2)),
    *by_phase("ankle", (0.1708, 0.1708), 0.05, "rad", "The ankle's angle at the end of {}", (-0.7, 0.5)),
    *by_phase("ankle_rate", (-20.0, -20.0), 2.0, "rad/s", "The ankle's rate at the end of {}"),
    *by_phase("ankle_acceleration", (-20.0, -100.0), 15.0, "rad/s^2", "The ankle's acceleration at the end of {}"),
    *by_phase("turn_gain", (0.0, 0.0), 0.05, "rad/rad", "The leg's shift to the right in {}, for the heading's error"),
    Parameter("turn_limit", 0.2, 0.03, 0.02, 1.0, "rad", meaning="The largest error of the heading that counts"),
    Parameter("heading", 0.0, unit="degrees", meaning="The commanded direction, positive to the left"),
)


@jitable
def thigh_angles(
    gains: Record, leg: int, phase: int, yaw: float, dx: float, dz: float, vx: float, vz: float
) -> tuple[float, float]:
    """Return the thigh's angles from the vertical, forward and to the right, for the end of a phase of swing.

    `dx` and `dz` run from the stance ankle to the trunk, and `vx` and `vz` are its velocity, along the world's axes.
    """
    side = 1.0 - 2.0 * leg  # towards the swing leg, along z
    cosine, sine = math.cos(yaw), math.sin(yaw)
    thigh = gains.thigh[phase] - gains.thigh_position_gain[phase] * (cosine * dx - sine * dz)
    thigh += gains.thigh_velocity_gain[phase] * (cosine * vx - sine * vz)
    rightward = side * gains.abduction[phase] - gains.abduction_position_gain[phase] * (sine * dx + cosine * dz)
    rightward += gains.abduction_velocity_gain[phase] * (sine * vx + cosine * vz)
    error = math.radians(gains.heading) - yaw
    rightward += gains.turn_gain[phase] * min(max(error, -gains.turn_limit), gains.turn_limit)
    return thigh, rightward


@jitable
def aim(gains: Record, senses: Record, memory: Record, leg: int, phase: int) -> tuple[float, float]:
    """Return `thigh_angles` for the trunk and the stance ankle as they were sensed 0.1 s ago."""
    dx, dz = senses.trunk[0] - senses.foot_x[1 - leg], senses.trunk[1] - senses.foot_z[1 - leg]
    vx, vz = memory.trunk_velocity[0], memory.trunk_velocity[1]
    return thigh_angles(gains, leg, phase, senses.trunk_angle[YAW], dx, dz, vx, vz)


@jitable
def leg_length(memory: Record, leg: int) -> float:
    return float(-memory.link[leg, CHAIN - 2, OFFSET, 2] - memory.link[leg, CHAIN - 1, OFFSET, 2])


@jitable
def pose_for(memory: Record, leg: int, forward: float, down: float, straightest: float) -> tuple[float, float]:
    """The thigh's angle from the vertical, and the knee's, that put the ankle so far from the hip.

    `straightest` is the cosine of the least flexion of the knee.
    """
    thigh, shank = -memory.link[leg, CHAIN - 2, OFFSET, 2], -memory.link[leg, CHAIN - 1, OFFSET, 2]
    squared = forward * forward + down * down
    knee = math.acos(min(max((squared - thigh * thigh - shank * shank) / (2.0 * thigh * shank), -0.7), straightest))
    return math.atan2(forward, down) + math.atan2(shank * math.sin(knee), thigh + shank * math.cos(knee)), -knee
