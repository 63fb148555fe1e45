"""A body as a tree of rigid links, one for each moving joint, described in its reference pose.

Every link's frame has the world's axes in that pose, and its origin on the joint. So a link differs from its
parent by one rotation or one shift, whatever frames the MJCF file chose.
"""

import dataclasses
from collections.abc import Collection

import mujoco
import numpy as np

from mjwalk.arrays import Floats

WORLD = -1


@dataclasses.dataclass(frozen=True)
class Link:
    joint: int
    parent: int  # the joint of the link that carries this one, or WORLD
    slides: bool
    axis: Floats
    origin: Floats  # in the world, m
    reference: float  # the joint's value in the reference pose
    mass: float  # kg, of all segments that move with the link
    centre: Floats  # of that mass, from the origin
    inertia: Floats  # about the centre, kg m^2


def reference_pose(model: mujoco.MjModel) -> mujoco.MjData:
    data = mujoco.MjData(model)
    mujoco.mj_kinematics(model, data)
    return data


def carrier(model: mujoco.MjModel, body: int, moving: Collection[int]) -> int:
    """The last of the `moving` joints on the way from the world to a segment."""
    while body and not model.body_jntnum[body]:
        body = model.body_parentid[body]
    return _nearest(model, model.body_jntadr[body] + model.body_jntnum[body] - 1 if body else WORLD, moving)


def _nearest(model: mujoco.MjModel, joint: int, moving: Collection[int]) -> int:
    while joint != WORLD and joint not in moving:
        joint = model.dof_parentid[joint]
    return int(joint)


def links(model: mujoco.MjModel, moving: Collection[int]) -> list[Link]:
    """The links of the `moving` joints, parents first. All other joints are locked in the reference pose."""
    pose, found = reference_pose(model), []
    carriers = np.array([carrier(model, body, moving) for body in range(model.nbody)])
    axes = pose.ximat.reshape(-1, 3, 3)
    inertias = axes * model.body_inertia[:, None] @ axes.transpose(0, 2, 1)
    for joint in sorted(moving):
        masses = model.body_mass * (carriers == joint)
        origin = pose.xanchor[joint].copy()
        centre = masses @ (pose.xipos - origin) / (masses.sum() or 1.0)
        arms = pose.xipos - origin - centre
        spread = masses * arms.T @ arms
        found.append(
            Link(
                joint=joint,
                parent=_nearest(model, model.dof_parentid[joint], moving),
                slides=model.jnt_type[joint] == mujoco.mjtJoint.mjJNT_SLIDE,
                axis=pose.xaxis[joint].copy(),
                origin=origin,
                reference=float(model.qpos0[joint]),
                mass=float(masses.sum()),
                centre=centre,
                inertia=inertias[carriers == joint].sum(0) + np.trace(spread) * np.eye(3) - spread,
            )
        )
    return found


def hangs_from(model: mujoco.MjModel, segment: int, other: int) -> bool:
    """Whether a segment is another, or is carried by it."""
    return bool(segment == other or (segment and hangs_from(model, model.body_parentid[segment], other)))
