"""Prostheses, each with the amputation that it needs. docs/devices.md has their sources."""

import dataclasses
import functools
from typing import cast

from mjwalk.arrays import Record
from mjwalk.bodies.legs import CONTACT_LOAD, LEGS
from mjwalk.control.controller import Parameter, Port
from mjwalk.control.devices import Device
from mjwalk.control.motors import limits, within_limits

LOST = ("soleus", "gastroc", "tib_ant")
LOST_WITH_THE_KNEE = ("vasti", "bifemsh", "hamstrings", "rect_fem")
LOST_IN_3D, FOOT_ROLL = ("tib_post", "per_long"), 0.02  # and the rad by which a prosthetic foot can roll freely
BUMPER, BUMPER_DAMPING = 800.0, 10.0  # N m/rad and N m s/rad, of the prosthetic knee's stop
CYLINDER = 800.0  # N m/rad, of the spring in series with its damper
STANCE_LOAD = 0.3  # body weights, from which the powered ankle has its whole stiffness


def passive_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """torque = -stiffness (angle - alignment) - damping rate"""
    out.torque = -gains.stiffness * (senses.angle - gains.alignment) - gains.damping * senses.rate


def above_knee_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """The passive foot, under a hydraulic knee with a spring that extends it and a stop.

    The knee resists flexion strongly, until the forefoot's moment reaches `release`. It then bends freely,
    until it has begun to extend in swing. A spring in series lets the damper be strong at the usual time step:

        torque' = -CYLINDER (rate + torque / damping)
    """
    out.torque = -gains.stiffness * (senses.angle - gains.alignment) - gains.damping * senses.rate
    beyond = senses.knee - gains.knee_stop
    if senses.load < CONTACT_LOAD and senses.knee_rate > 0.0:
        memory.released = 0.0
    elif -out.torque > gains.release:
        memory.released = 1.0
    wound = memory.cylinder - CYLINDER * gains.timestep * senses.knee_rate
    closed = gains.flexion_damping if memory.released else gains.stance_damping
    damping = max(closed if wound > 0.0 else gains.extension_damping, 0.0)
    memory.cylinder = wound * damping / (damping + CYLINDER * gains.timestep)
    stop = max(BUMPER * beyond + BUMPER_DAMPING * senses.knee_rate, 0.0) if beyond > 0.0 else 0.0
    out.knee_torque = memory.cylinder - gains.knee_spring * beyond - stop


def powered_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """Finite-state impedance control (Sup, Bohara and Goldfarb 2008): each state is a spring and a damper.

    Push-off begins when the loaded ankle passes `trigger`, and ends when the foot lifts. It moves the spring's rest.
    """
    if senses.load < CONTACT_LOAD:
        memory.pushing = 0.0
    elif senses.angle > gains.trigger:
        memory.pushing = 1.0
    aim = gains.push_angle if memory.pushing else 0.0
    memory.rest += (aim - memory.rest) * gains.timestep / (gains.timestep + max(gains.push_time, 0.0))
    stretch = senses.angle - gains.alignment - memory.rest
    loaded = gains.stiffness if stretch > 0.0 else gains.heel_stiffness
    stiffness = gains.swing_stiffness + (loaded - gains.swing_stiffness) * min(senses.load / STANCE_LOAD, 1.0)
    out.torque = within_limits(gains, -stiffness * stretch - gains.damping * senses.rate, senses.rate)


_DAMPING = Parameter("damping", 1.0, unit="N m s/rad", meaning="The damper beside the spring")
_ALIGNMENT = Parameter("alignment", 0.0, 0.02, -0.3, 0.3, "rad", meaning="The dorsiflexion at which the foot rests")


def _for_leg(side: str) -> list[Device]:
    ankle, knee = f"ankle_angle_{side}", f"knee_angle_{side}"
    sensors, outputs = {"angle": Port(ankle), "rate": Port(f"{ankle}_u")}, {"torque": Port(ankle)}
    load = {"load": Port(f"{LEGS[side]}.grf_norm_y")}

    def amputation(shank: float, foot: float, lost: tuple[str, ...] = LOST) -> dict[str, object]:
        masses = {f"tibia_{side}": shank, f"calcn_{side}": foot}
        return {"absent": [f"{muscle}_{side}" for muscle in lost], "segment_mass": masses}

    passive = Device(
        name=f"prosthesis-{side}",
        step=passive_step,
        sensors=sensors,
        outputs=outputs,
        parameters=(
            Parameter("stiffness", 800.0, 50.0, 100.0, 1200.0, "N m/rad", meaning="The foot's, about the ankle"),
            _ALIGNMENT,
            _DAMPING,
        ),
        alter=amputation(0.65, 0.55),
        dampers={"damping": [ankle]},
    )
    powered = Device(
        name=f"powered-prosthesis-{side}",
        step=powered_step,
        sensors=sensors | load,
        outputs=outputs,
        parameters=(
            Parameter("stiffness", 400.0, 30.0, 100.0, 1000.0, "N m/rad", meaning="In stance, against dorsiflexion"),
            Parameter("heel_stiffness", 150.0, 20.0, 20.0, 800.0, "N m/rad", meaning="In stance, the other way"),
            Parameter("swing_stiffness", 40.0, 5.0, 5.0, 300.0, "N m/rad", meaning="Without load"),
            Parameter("trigger", 0.18, 0.02, 0.0, 0.45, "rad", meaning="The dorsiflexion that begins push-off"),
            Parameter("push_angle", -0.15, 0.02, -0.5, 0.0, "rad", meaning="To which push-off moves the spring's rest"),
            Parameter("push_time", 0.08, 0.01, 0.02, 0.3, "s", meaning="The time constant of that move"),
            _ALIGNMENT,
            _DAMPING,
            *limits(168.0, 6.0),
        ),
        memory={"pushing": (), "rest": ()},
        mass={f"tibia_{side}@0,-0.33": 1.87},
        alter=amputation(0.5, 0.55),
        dampers={"damping": [ankle]},
    )
    above_knee = Device(
        name=f"above-knee-prosthesis-{side}",
        step=above_knee_step,
        sensors=sensors | load | {"knee": Port(knee), "knee_rate": Port(f"{knee}_u")},
        outputs=outputs | {"knee_torque": Port(knee)},
        parameters=(
            Parameter("stiffness", 400.0, 50.0, 100.0, 1200.0, "N m/rad", meaning="The foot's, about the ankle"),
            _ALIGNMENT,
            _DAMPING,
            Parameter("stance_damping", 300.0, 30.0, 0.0, 1000.0, "N m s/rad", meaning="The knee's, until released"),
            Parameter("flexion_damping", 0.6, 0.1, 0.0, 5.0, "N m s/rad", meaning="The knee's, once it is released"),
            Parameter("extension_damping", 1.0, 0.1, 0.0, 5.0, "N m s/rad", meaning="The knee's, while it extends"),
            Parameter("knee_spring", 4.0, 1.0, 0.0, 30.0, "N m/rad", meaning="Extends the knee"),
            Parameter("knee_stop", 0.0, 0.01, -0.1, 0.1, "rad", meaning="The extension at which the knee stops"),
            Parameter("release", 50.0, 5.0, 5.0, 150.0, "N m", meaning="The ankle's moment that releases the knee"),
        ),
        memory={"released": (), "cylinder": ()},
        alter=amputation(0.65, 0.55, LOST + LOST_WITH_THE_KNEE),
        dampers={"damping": [ankle]},
    )
    return [passive, powered, above_knee]


PROSTHESES = [device for side in LEGS for device in _for_leg(side)]


@functools.cache
def fitted_to(prosthesis: Device, muscles: tuple[str, ...], joints: tuple[str, ...]) -> Device:
    """Return it for a body with these parts. An ankle that rolls loses its muscles too, and is held by stops."""
    side = prosthesis.name[-1]
    if (joint := f"subtalar_angle_{side}") not in joints:
        return prosthesis
    lost = [name for muscle in LOST_IN_3D if (name := f"{muscle}_{side}") in muscles]
    alter = {**prosthesis.alter, "range_low": {joint: -FOOT_ROLL}, "range_high": {joint: FOOT_ROLL}}
    return dataclasses.replace(prosthesis, alter=alter | {"absent": cast("list[str]", alter["absent"]) + lost})
