"""The form of a device that is worn on the body."""

import dataclasses
from collections.abc import Mapping, Sequence

from mjwalk.control.controller import Controller

SIDES = {"": "rl", "-r": "r", "-l": "l"}
"""The endings of a shipped device's name, with the legs that wear it."""
JOINTS = {"ankle": "ankle_angle", "knee": "knee_angle", "hip": "hip_flexion"}


@dataclasses.dataclass(frozen=True, eq=False)
class Device(Controller):
    """A controller that acts beside the gait's own. Its joint torques and its power are recorded apart."""

    mass: Mapping[str, float] = dataclasses.field(default_factory=dict)
    """Kilograms added to segments, such as `{"tibia": 0.5}` for each shank."""
    alter: Mapping[str, object] = dataclasses.field(default_factory=dict, kw_only=True)
    """Alterations that come with it, as in a gait file: `absent`, ranges, and factors such as `segment_mass`."""
    dampers: Mapping[str, Sequence[str]] = dataclasses.field(default_factory=dict, kw_only=True)
    """The parameters that are a damping in N m s/rad, each with its joints. They are then stable at any time step."""
