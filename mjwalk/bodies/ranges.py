"""Moves the stops of a body's joints."""

import math
from collections.abc import Mapping

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.body import Body
from mjwalk.bodies.legs import by_side
from mjwalk.bodies.stops import stop_row
from mjwalk.errors import InputError
from mjwalk.jit import rows_of

FREE = (-math.pi, math.pi)  # the range of a joint that has none
# A joint without stops gets those of `h0918`.
STIFFNESS, RELAXATION = 500.0 / 74.5, math.radians(20)  # N m/rad for each kg of the body, and rad/s


def ranges_of(model: mujoco.MjModel) -> dict[str, Floats]:
    """Return the ranges of the joints that can have stops, which are the hinges within the body."""
    pelvis = model.body("pelvis").id
    return {
        model.joint(j).name: model.jnt_range[j].copy() if model.jnt_limited[j] else np.array(FREE)
        for j in range(model.njnt)
        if model.jnt_type[j] == mujoco.mjtJoint.mjJNT_HINGE and model.jnt_bodyid[j] != pelvis
    }


def set_ranges(body: Body, low: Mapping[str, float], high: Mapping[str, float]) -> None:
    """The passive torque that rises towards a stop moves with it."""
    model, usual = body.model, ranges_of(body.model)
    wanted = {name: ends.copy() for name, ends in usual.items()}
    for end, angles in enumerate((low, high)):
        for name, angle in by_side(angles, list(usual), "joint with a range").items():
            wanted[name][end] = angle
    stops = {int(row["joint"]): dict(zip(row.dtype.names, row.item(), strict=True)) for row in body.stops}
    for name, ends in wanted.items():
        if not ends[0] < ends[1]:
            raise InputError(f"The range of {name} would be from {ends[0]:.4g} to {ends[1]:.4g} rad, which is none.")
        if np.array_equal(ends, usual[name]):
            continue
        joint, shifts = body.joints.index(name), ends - usual[name]
        body.moved_ends[name] = ends, usual[name]
        for row in (row for row in body.ligaments if row["joint"] == joint and model.jnt_limited[joint]):
            row["onset"] += np.where(row["growth"] > 0, shifts[1], shifts[0])
        if joint not in stops and not model.jnt_limited[joint]:
            stops[joint] = stop_row(model, joint, STIFFNESS * body.own_mass, RELAXATION)
        model.jnt_range[joint], model.jnt_limited[joint] = ends, True
        if joint in stops:
            stops[joint] |= {"low": ends[0], "high": ends[1]}
    body.stops = rows_of(body.stops.dtype, list(stops.values()))
