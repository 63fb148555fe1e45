"""Reads a whole skeleton from the package `musclemimic-models`, as a few light meshes.

Places are those of its standing person: x forward, y to the left and z up, in metres. The arms hang loosely.
"""

import functools
import io
from typing import NamedTuple

import mujoco
import numpy as np

from mjwalk import jit
from mjwalk.arrays import Floats, Ints
from mjwalk.bodies import tree
from mjwalk.bodies.legs import LEGS

CACHE_KEY = "bones-4"  # Raise the number with any change to what `_read` gives.
LEG_PARTS = {"femur": "femur", "patella": "femur", "tibia": "tibia", "talus": "foot", "calcn": "foot", "toes": "toes"}
JOINTS = {"hip": "femur", "knee": "tibia", "ankle": "talus", "mtp": "toes"}  # each at the origin of that segment
JOINTS |= {"shoulder": "humerus", "elbow": "ulna", "wrist": "lunate"}
ARM_PARTS = ("ulna", "humerus")  # Each has all that hangs from it, and is not in an earlier one.
POSTURE = {"elbow_flex": 0.45, "shoulder_elv": 0.1}  # rad
FEWEST, DENSITY = 40, 20_000  # triangles of any bone, and more for each m^2 of its squared size
_TO_OUR_AXES = np.array([[0.0, 1, 0], [-1, 0, 0], [0, 0, 1]])


class Mesh(NamedTuple):
    vertices: Floats
    faces: Ints


def _part_of(model: mujoco.MjModel, body: int) -> str:
    pair, _, side = (segment := model.body(body).name).rpartition("_")
    if pair in LEG_PARTS:
        return f"{LEG_PARTS[pair]}_{side}"
    arms = (f"{part}_{side}" for part in ARM_PARTS for side in LEGS)
    arm = next((part for part in arms if tree.hangs_from(model, body, model.body(part).id)), None)
    return arm or ("pelvis" if segment in ("pelvis", "sacrum") else "trunk")


def _lightened(mesh: Mesh) -> Mesh:
    """Software rendering pays for every triangle, and the hands alone have 180 000."""
    import fast_simplification

    size = float(np.linalg.norm(np.ptp(mesh.vertices, axis=0)))
    wanted = FEWEST + DENSITY * size**2
    if wanted >= len(mesh.faces):
        return mesh
    return Mesh(*fast_simplification.simplify(mesh.vertices, mesh.faces, target_count=int(wanted)))


def _read() -> bytes:
    import musclemimic_models

    model, data = musclemimic_models.load("myofullbody")
    for side in LEGS:
        for joint, angle in POSTURE.items():
            data.joint(f"{joint}_{side}").qpos = angle
    mujoco.mj_kinematics(model, data)
    arrays = {
        f"{joint}_{s}": data.body(f"{name}_{s}").xpos @ _TO_OUR_AXES for joint, name in JOINTS.items() for s in LEGS
    }
    for geom in np.flatnonzero((model.geom_type == mujoco.mjtGeom.mjGEOM_MESH) & (model.geom_bodyid > 0)):
        mesh, part = model.geom_dataid[geom], _part_of(model, model.geom_bodyid[geom])
        own = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]]
        placed = (own @ data.geom_xmat[geom].reshape(3, 3).T + data.geom_xpos[geom]) @ _TO_OUR_AXES
        vertices, faces = _lightened(
            Mesh(placed, model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]])
        )
        before = arrays.get(f"{part}.vertices", np.empty((0, 3)))
        arrays[f"{part}.faces"] = np.vstack([arrays.get(f"{part}.faces", faces[:0]), faces + len(before)])
        arrays[f"{part}.vertices"] = np.vstack([before, vertices])
    np.savez(packed := io.BytesIO(), **arrays)
    return packed.getvalue()


@functools.cache
def skeleton() -> tuple[dict[str, Mesh], dict[str, Floats]]:
    """Return the meshes by part, such as `trunk` and `femur_r`, and the places of the joints, such as `knee_r`."""
    arrays = dict(np.load(io.BytesIO(jit.remembered(CACHE_KEY, _read))))
    parts = [name.removesuffix(".faces") for name in arrays if name.endswith(".faces")]
    meshes = {part: Mesh(arrays[f"{part}.vertices"], arrays[f"{part}.faces"]) for part in parts}
    return meshes, {name: place for name, place in arrays.items() if "." not in name}
