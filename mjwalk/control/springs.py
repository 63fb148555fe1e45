"""Passive springs across a joint: braces, and elastic exoskeletons."""

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.control.controller import Parameter, Port, switch
from mjwalk.control.devices import JOINTS, SIDES, Device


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
        dampers={"damping": joints},
    )


SPRINGS = [
    _spring(f"{name}-spring{ending}", joint, sides) for name, joint in JOINTS.items() for ending, sides in SIDES.items()
]
