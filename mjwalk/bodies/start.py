"""The state in which a simulation begins."""

import math
from collections.abc import Mapping

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Rows
from mjwalk.bodies.body import Body
from mjwalk.errors import unknown, within

JITTER_ANGLE = math.radians(0.5)
JITTER_SPEED = 0.02
CLEARANCE = -0.003  # m from the ground to the lowest foot sphere, unless the start gives it


def place(
    body: Body,
    data: mujoco.MjData,
    soles: Rows,
    corners: Floats,
    start: Mapping[str, float],
    jitter: int | None,
    size: float,
    mirrored: bool,
) -> None:
    """Set the angles and rates of `start`, jittered by `size` times the standard amount, and put the feet down.

    A name without `_r` or `_l` sets both sides. The height follows from `clearance` unless `pelvis_ty` is given.
    With `mirrored`, both legs get the same jitter.
    """
    model, joints = body.model, body.joints
    data.qpos[:], data.qvel[:] = model.qpos0, 0.0
    for key, value in start.items():
        name = key.removesuffix("_u")
        matches = [joints.index(joint) for joint in (name, f"{name}_r", f"{name}_l") if joint in joints]
        if not matches and key != "clearance":
            raise unknown("start value", key, [*joints, *(f"{joint}_u" for joint in joints), "clearance"])
        for j in matches:
            (data.qvel if key.endswith("_u") else data.qpos)[j] = value
    if jitter is not None:
        random = np.random.default_rng(int(within("The jitter seed", jitter, 0, 2**63)))
        hinges = model.jnt_type == mujoco.mjtJoint.mjJNT_HINGE
        draws = random.uniform(-1, 1, len(joints))
        if mirrored:
            draws = draws[
                [joints.index(joint[:-1] + "r") if joint.endswith("_l") else j for j, joint in enumerate(joints)]
            ]
        data.qpos[:] += hinges * draws * JITTER_ANGLE * size
        data.qvel[joints.index("pelvis_tx")] *= 1 + random.uniform(-1, 1) * JITTER_SPEED * size
    if "pelvis_ty" not in start:
        mujoco.mj_kinematics(model, data)
        x, _, z = data.geom_xpos[soles["geom"]].T
        gaps = z - soles["radius"] - (np.interp(x, *corners.T) if len(corners) > 3 else corners[0, 1])
        data.qpos[joints.index("pelvis_ty")] += start.get("clearance", CLEARANCE) - gaps.min()
