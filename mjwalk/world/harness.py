"""A steady force on the pelvis. It acts midway between the hips, where it does not tip the trunk."""

import mujoco
import numpy as np

from mjwalk.bodies import tree
from mjwalk.bodies.body import HARNESS, Body, compile_spec, find
from mjwalk.bodies.legs import LEGS


def add_point(spec: mujoco.MjSpec) -> None:
    """MuJoCo applies a force at a segment's centre, so the point is a segment without mass."""
    pose = tree.reference_pose(model := compile_spec(spec))
    pelvis = pose.body(find(model, "body", "pelvis").id)
    hips = np.mean([pose.xanchor[find(model, "joint", f"hip_flexion_{side}").id] for side in LEGS], axis=0)
    point = (hips - pelvis.xpos) @ pelvis.xmat.reshape(3, 3)
    spec.body("pelvis").add_body(name=HARNESS, pos=point, ipos=[0, 0, 0], explicitinertial=True)


def pull(body: Body, data: mujoco.MjData, force: tuple[float, float]) -> None:
    """`force` is forward and up, in the body's own weights."""
    if any(force):
        data.body(HARNESS).xfrc_applied[[0, 2]] = np.multiply(force, body.weight * body.own_mass / body.mass)
