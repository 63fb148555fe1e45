"""Devices worn on the body, and the shipped exoskeleton and springs, for both legs or for one."""

import dataclasses
from collections.abc import Mapping

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.control.controller import Controller, Parameter, Port, switch


@dataclasses.dataclass(frozen=True, eq=False)
class Device(Controller):
    """A controller that acts beside the gait's own. Its joint torques and its power are recorded apart."""

    mass: Mapping[str, float] = dataclasses.field(default_factory=dict)
    """Kilograms added to segments, such as `{"tibia": 0.5}` for each shank."""


def exoskeleton_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """Plantarflexion torque that rises to a peak and falls again along two cubics, once a stride."""
    for leg in range(len(out.ankle)):
        past_peak = senses.phase[leg] - gains.peak_time
        x = max(0.0, 1.0 - abs(past_peak) / max(gains.rise_time if past_peak < 0.0 else gains.fall_time, 1e-9))
        out.ankle[leg] = -gains.peak_torque * x * x * (3.0 - 2.0 * x) if senses.phase[leg] > 0.0 else 0.0


def spring_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """torque = -stiffness (angle - rest) - damping rate, with no source of energy.

    With a `direction` of 1 or -1 it is slack on the other side of its rest. With `clutch` it is free in swing. Its
    rest is then the angle at touchdown, and a one-way spring takes up its slack (Collins et al. 2015).
    """
    for leg in range(len(out.torque)):
        angle, rest = senses.angle[leg], gains.rest
        free = gains.clutch != 0.0 and (senses.load[leg] < CONTACT_LOAD or not memory.started)
        if gains.clutch:
            if free or gains.direction * (angle - memory.rest[leg]) < 0.0:
                memory.rest[leg] = angle
            rest = memory.rest[leg]
        slack = free or (gains.direction != 0.0 and gains.direction * (angle - rest) <= 0.0)
        out.torque[leg] = 0.0 if slack else -gains.stiffness * (angle - rest) - gains.damping * senses.rate[leg]
    memory.started = 1.0


def _exoskeleton(ending: str, sides: str) -> Device:
    return Device(
        name=f"ankle-exoskeleton{ending}",
        step=exoskeleton_step,
        sensors={"phase": Port([f"{LEGS[side]}.phase" for side in sides])},
        outputs={"ankle": Port([f"ankle_angle_{side}" for side in sides])},
        parameters=(
            Parameter("peak_torque", 10.0, 4.0, 0.0, 80.0, "N m", meaning="The largest plantarflexing torque"),
            Parameter("peak_time", 0.5, 0.02, 0.3, 0.6, "stride", meaning="When it comes, after the foot's strike"),
            Parameter("rise_time", 0.25, 0.03, 0.1, 0.4, "stride", meaning="How long the torque rises"),
            Parameter("fall_time", 0.1, 0.02, 0.05, 0.2, "stride", meaning="How long it falls"),
        ),
        mass={f"{segment}_{side}": mass for segment, mass in (("tibia", 0.5), ("calcn", 0.2)) for side in sides},
    )


def _spring(name: str, joint: str, sides: str) -> Device:
    joints = [f"{joint}_{side}" for side in sides]
    return Device(
        name=name,
        step=spring_step,
        sensors={
            "angle": Port(joints),
            "rate": Port([f"{joint}_u" for joint in joints]),
            "load": Port([f"{LEGS[side]}.grf_norm_y" for side in sides]),
        },
        outputs={"torque": Port(joints)},
        parameters=(
            Parameter("stiffness", 50.0, 20.0, 0.0, 1000.0, "N m/rad", meaning="The spring's stiffness"),
            Parameter("rest", 0.0, 0.03, -2.0, 2.0, "rad", meaning="The joint's angle at which it gives no torque"),
            Parameter("damping", 0.0, unit="N m s/rad", meaning="The damper beside the spring"),
            Parameter("direction", 0.0, unit="1, 0 or -1", meaning="Resists a rise of the angle, both ways, or a fall"),
            switch("clutch", 0.0, "Frees the spring in swing"),
        ),
        memory={"started": (), "rest": len(sides)},
    )


_SIDES = {"": "rl", "-r": "r", "-l": "l"}
_JOINTS = {"ankle": "ankle_angle", "knee": "knee_angle", "hip": "hip_flexion"}
_DEVICES = [_exoskeleton(ending, sides) for ending, sides in _SIDES.items()] + [
    _spring(f"{name}-spring{ending}", joint, sides)
    for name, joint in _JOINTS.items()
    for ending, sides in _SIDES.items()
]
SHIPPED_DEVICES = {device.name: device for device in _DEVICES}
