"""Devices worn on the body, and the shipped ankle exoskeleton."""

import dataclasses
from collections.abc import Mapping

from mjwalk.arrays import Record
from mjwalk.control.controller import Controller, Parameter, Port


@dataclasses.dataclass(frozen=True, eq=False)
class Device(Controller):
    """A controller that acts beside the gait's own. Its joint torques and its power are recorded apart."""

    mass: Mapping[str, float] = dataclasses.field(default_factory=dict)
    """Kilograms added to segments, such as `{"tibia": 0.5}` for each shank."""


def exoskeleton_step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    """Plantarflexion torque that rises to a peak and falls again along two cubics, once a stride."""
    for leg in range(2):
        past_peak = senses.phase[leg] - gains.peak_time
        x = max(0.0, 1.0 - abs(past_peak) / max(gains.rise_time if past_peak < 0.0 else gains.fall_time, 1e-9))
        out.ankle[leg] = -gains.peak_torque * x * x * (3.0 - 2.0 * x) if senses.phase[leg] > 0.0 else 0.0


ANKLE_EXOSKELETON = Device(
    name="ankle-exoskeleton",
    step=exoskeleton_step,
    sensors={"phase": Port("{leg}.phase")},
    outputs={"ankle": Port("ankle_angle_{side}")},
    parameters=(
        Parameter("peak_torque", 10.0, 4.0, 0.0, 80.0, "N m"),
        Parameter("peak_time", 0.5, 0.02, 0.3, 0.6, "stride"),
        Parameter("rise_time", 0.25, 0.03, 0.1, 0.4, "stride"),
        Parameter("fall_time", 0.1, 0.02, 0.05, 0.2, "stride"),
    ),
    mass={"tibia": 0.5, "calcn": 0.2},
)
SHIPPED_DEVICES = {ANKLE_EXOSKELETON.name: ANKLE_EXOSKELETON}
