"""Everything that can be sensed or recorded, as one record of floats with a name for each.

Names, signs and axes are SCONE's: x forward, y up, z to the right. Leg 0 is the right one.
"""

import fnmatch
import functools
from collections.abc import Sequence

import numpy as np

from mjwalk.bodies.body import MAX_JOINTS, MAX_MUSCLES
from mjwalk.bodies.legs import LEGS
from mjwalk.engine import mean_loads
from mjwalk.world.sight import SEEN

_PER_JOINT = {
    "angle": "{}",
    "rate": "{}_u",
    "moment": "{}.moment",  # muscles, springs, dampers, stops and the controller's torque; not devices
    "stop": "{}.limit_torque",
    "torque": "{}.torque",
    "assist": "{}.device_torque",
}
_PER_MUSCLE = {
    "excitation": "{}.excitation",
    "activation": "{}.activation",
    "force": "{}.mtu_force_norm",
    "length": "{}.fiber_length_norm",
    "velocity": "{}.fiber_velocity_norm",  # optimal lengths per second
    "remainder": "{}.remainder_velocity",  # m/s, of the part of its path that its fibre does not feel
}
_PER_LEG = {
    "phase": "{}.phase",
    "stance_phase": "{}.stance_phase",
    "clearance": "{}.clearance",
    "slip": "{}.slip",
    "belt": "{}.belt_speed",
    "cord": "{}.cord_force",  # N, with which a trip holds the foot back
    "surge": "{}.belt_change",  # m/s that a disturbance adds to the belt's speed
    "slick": "{}.slip_friction",  # of a slip's ground, and otherwise 0
    "sink": "{}.drop_depth",  # m by which a drop has lowered the ground
}
_LEG_VECTORS = {
    "load": "{}.grf_norm_",
    "pressure": "{}.cop_",
    "twist": "{}.grm_",
    "foot": "{}.pos_",
    "stopped": "{}.obstacle_force_",  # N, on the foot from what it runs into, or from a trip's cord
    "heel": "{}.heel_",  # the lowest points of the sole's hindmost and foremost spheres
    "toe": "{}.toe_",
}
_VECTORS = {
    "com": "com_",
    "com_velocity": "com.velocity_",
    "momentum": "angular_momentum_",  # kg m^2/s, about the centre of mass
    "trunk": "trunk.pos_",
    "push": "push.force_",
}
SAMPLED: tuple[str, ...] = (".moment", ".limit_torque", ".clearance", ".slip")
SAMPLED += tuple(stem + axis for stem in (".grm_", ".heel_", ".toe_", "angular_momentum_") for axis in "xyz")
"""Signals that are worked out only for the recording, so that no controller can sense them."""
PLACES = (
    "time", "pelvis_t[xyz]", "pelvis_rotation", "com_?", "*.pos_?", "*.cop_?", "ground.height", "belt.travel",
    "obstacle.*", "foothold.*", "edge.*",
)  # fmt: skip
"""Patterns of the signals whose zero is arbitrary. Noise in proportion to them would depend on where the walker is."""
OBSTACLE_FIELDS = ("near", "far", "top", "left", "right")
_SCALARS = {
    "time": "time",
    "ground": "ground.height",
    "cue": "push.cue",
    "touch": "obstacle.touches",
    "travel": "belt.travel",
    "device_power": "device.power",
    "device_work": "device.work",
    "joint_work": "muscles.joint_work",
    "unit_work": "muscles.unit_work",
    "positive_work": "muscles.positive_work",
}

SIGNALS = np.dtype(
    [(field, "f8") for field in _SCALARS]
    + [(field, "f8", MAX_JOINTS) for field in _PER_JOINT]
    + [(field, "f8", MAX_MUSCLES) for field in _PER_MUSCLE]
    + [(field, "f8", (2, 3)) for field in _LEG_VECTORS]
    + [(field, "f8", 3) for field in _VECTORS]
    + [(field, "f8", 2) for field in _PER_LEG]
    + [("obstacle", "f8", len(OBSTACLE_FIELDS)), ("tents", "f8", (2, mean_loads.COUNT + 1))]
    + [("foothold", "f8", (2, SEEN)), ("edge", "f8", 2)]
)


def offset(dtype: np.dtype, field: str) -> int:
    """Return the index at which a field starts, in a record seen as a flat array of floats."""
    assert dtype.fields is not None
    return int(dtype.fields[field][1]) // 8


def muscle_signal(muscle: str, field: str) -> str:
    """Return the name of one muscle's signal, such as `soleus_r.mtu_force_norm` for the field `force`."""
    return _PER_MUSCLE[field].format(muscle)


@functools.lru_cache(maxsize=256)
def matching(names: tuple[str, ...], patterns: tuple[str, ...]) -> frozenset[str]:
    """Return the names that match any of the patterns."""
    return frozenset(name for pattern in patterns for name in fnmatch.filter(names, pattern))


def signal_indices(joints: Sequence[str], muscles: Sequence[str]) -> dict[str, int]:
    """Map each signal's name to its index in the flat record."""
    labels = {field: [name] for field, name in _SCALARS.items()}
    for patterns, names in ((_PER_JOINT, joints), (_PER_MUSCLE, muscles)):
        labels |= {field: [pattern.format(name) for name in names] for field, pattern in patterns.items()}
    for field, pattern in _LEG_VECTORS.items():
        labels[field] = [pattern.format(leg) + axis for leg in LEGS.values() for axis in "xyz"]
    labels |= {field: [stem + axis for axis in "xyz"] for field, stem in _VECTORS.items()}
    labels |= {field: [pattern.format(leg) for leg in LEGS.values()] for field, pattern in _PER_LEG.items()}
    labels["obstacle"] = [f"obstacle.{name}" for name in OBSTACLE_FIELDS]
    labels["foothold"] = [f"foothold.{axis}_{k + 1}" for axis in "xz" for k in range(SEEN)]
    labels["edge"] = ["edge.x", "edge.height"]
    return {name: offset(SIGNALS, field) + i for field, names in labels.items() for i, name in enumerate(names)}
