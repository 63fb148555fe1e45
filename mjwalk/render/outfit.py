"""Adds what a body carries and wears to the model that is drawn."""

from collections.abc import Mapping, Sequence

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Numbers
from mjwalk.bodies.alterations import placed_loads
from mjwalk.bodies.body import VISUAL_GROUP
from mjwalk.control.devices import Device

LOAD, FRAME, METAL = (0.55, 0.36, 0.16, 1.0), (1.0, 0.72, 0.05, 1.0), (0.16, 0.18, 0.22, 1.0)
DENSITY = 1000.0  # kg/m^3 of a load
OUTSIDE, STRUT, REACH = 0.085, 0.011, 0.22  # m: from a leg's middle to a strut, its radius, and its greatest length


def dress(spec: mujoco.MjSpec, loads: Mapping[str, float], devices: Sequence[Device]) -> None:
    for segment, kilograms, point in placed_loads(loads, [body.name for body in spec.bodies]):
        _load(spec.body(segment), kilograms, point)
    for device in devices:
        for joint in (spec.joint(name) for name in _joints(device)):
            if device.alter and joint.name.startswith("ankle"):
                _prosthesis(spec, joint, powered=bool(device.mass))
            else:
                _brace(joint)


def amputated_sides(devices: Sequence[Device]) -> set[str]:
    """Return the sides on which a prosthesis takes the place of the shank and the foot."""
    return {name[-1] for device in devices if device.alter for name in _joints(device) if name.startswith("ankle")}


def _joints(device: Device) -> list[str]:
    return [name for port in device.outputs.values() for name in port.expand()[0]]


def _add(body: mujoco.MjsBody, kind: str, colour: Numbers, **shape: Numbers) -> None:
    geom = getattr(mujoco.mjtGeom, f"mjGEOM_{kind}")
    body.add_geom(type=geom, rgba=colour, group=VISUAL_GROUP, contype=0, conaffinity=0, density=0, **shape)


def _rod(body: mujoco.MjsBody, kind: str, colour: Numbers, radius: float, ends: Sequence[Floats]) -> None:
    _add(body, kind, colour, size=[radius, 0, 0], fromto=np.ravel(ends))


def _load(body: mujoco.MjsBody, kilograms: float, place: Floats | None) -> None:
    """A box of its volume, which is wide enough to show on both sides of the segment."""
    width = 0.19 if body.name == "pelvis" else OUTSIDE
    if side := float(np.sqrt(kilograms / DENSITY / (8 * width))):
        _add(body, "BOX", LOAD, size=[side, width, side], pos=body.ipos if place is None else place)


def _brace(joint: mujoco.MjsJoint) -> None:
    """A hub on the joint's axis, with a strut along each of its segments."""
    child, out = joint.parent, np.array([0, OUTSIDE if joint.name.endswith("_l") else -OUTSIDE, 0])
    hub, above = joint.pos + out, child.pos + joint.pos + out
    _rod(child, "CYLINDER", FRAME, 0.04, [hub - 0.15 * out, hub + 0.15 * out])
    towards = np.array([0.12, 0, -0.04]) if joint.name.startswith("ankle") else np.array([0, 0, -REACH])
    _rod(child, "CAPSULE", FRAME, STRUT, [hub, hub + towards])
    _rod(child.parent, "CAPSULE", FRAME, STRUT, [above, above + np.array([0, 0, REACH])])


def _prosthesis(spec: mujoco.MjSpec, joint: mujoco.MjsJoint, powered: bool) -> None:
    """A socket and a pylon take the place of the shank's own shapes."""
    shank = joint.parent.parent
    for geom in [geom for geom in shank.geoms if geom.group == VISUAL_GROUP]:
        spec.delete(geom)
    ankle = joint.parent.pos + joint.pos
    _rod(shank, "CAPSULE", METAL, 0.05, [0.05 * ankle, 0.33 * ankle])
    _rod(shank, "CAPSULE", FRAME, 0.013, [0.4 * ankle, ankle])
    if powered:
        _rod(shank, "CYLINDER", FRAME, 0.04, [0.62 * ankle, 0.92 * ankle])
