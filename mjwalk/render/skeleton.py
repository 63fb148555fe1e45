"""Fits the bones to a body's own joints and soles, in place of its plain shapes. They are only drawn."""

from collections.abc import Container

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies import tree
from mjwalk.bodies.alterations import stature
from mjwalk.bodies.body import SOLE_GROUP, STATURE, VISUAL_GROUP, compile_spec
from mjwalk.bodies.legs import LEGS
from mjwalk.render import bones

COLOUR = (0.95, 0.91, 0.82, 1.0)
NAMES = {"hip": "hip_flexion", "knee": "knee_angle", "ankle": "ankle_angle", "mtp": "mtp_angle"}
NAMES |= {"shoulder": "arm_flex", "elbow": "elbow_flex"}
PAD, LOWEST_ANKLE = 0.01, 0.06  # m of flesh under a foot's bones; and the least height of an ankle that is drawn
HIDDEN = 5  # a group of geoms


def _along(vertices: Floats, old: Floats, new: Floats) -> Floats:
    """Stretch a long bone from between two joints to between two others."""
    girth = np.sqrt(np.linalg.norm(new[1] - new[0]) / np.linalg.norm(old[1] - old[0]))
    share = (vertices[:, 2:] - old[0, 2]) / (old[1, 2] - old[0, 2])
    return np.asarray(new[0] + share * (new[1] - new[0]) + girth * (vertices - old[0] - share * (old[1] - old[0])))


def _swung(vertices: Floats, old: Floats, new: Floats, size: float) -> Floats:
    """Scale a bone that hangs from the first `old` point to the second, and hang it along the `new` ones."""
    from scipy.spatial.transform import Rotation

    turn = Rotation.align_vectors(new[1] - new[0], old[1] - old[0])[0]
    return np.asarray(new[0] + size * turn.apply(vertices - old[0]))


def _foot(vertices: Floats, whole: Floats, old_ankle: Floats, ankle: Floats, sole: Floats) -> Floats:
    """Fit a foot's bones between the ankle and the box (low, high) around its sole's spheres."""
    (back, _, bottom), (front, _, top) = whole.min(axis=0), whole.max(axis=0)
    x = np.interp(vertices[:, 0], [back, old_ankle[0], front], [sole[0, 0] + PAD, ankle[0], sole[1, 0] - PAD])
    z = np.interp(vertices[:, 2], [bottom, old_ankle[2], top + PAD], [sole[0, 2] + PAD, ankle[2], ankle[2] + 2 * PAD])
    return np.column_stack([x, vertices[:, 1] - old_ankle[1] + ankle[1], z])


class _Fitter:
    def __init__(self, spec: mujoco.MjSpec) -> None:
        self.spec, self.model = spec, compile_spec(spec)
        self.pose, (self.meshes, self.joints) = tree.reference_pose(self.model), bones.skeleton()
        self.had = {self.model.joint(i).name for i in range(self.model.njnt)}

    def segment(self, joint: str, side: str) -> int:
        return int(self.model.joint(f"{NAMES[joint]}_{side}").bodyid[0])

    def anchor(self, joint: str, side: str) -> Floats:
        return np.array(self.pose.joint(f"{NAMES[joint]}_{side}").xanchor)

    def soles(self, side: str) -> list[int]:
        foot, model = self.segment("ankle", side), self.model
        return [
            i
            for i in range(model.ngeom)
            if model.geom_group[i] == SOLE_GROUP and tree.hangs_from(model, model.geom_bodyid[i], foot)
        ]

    def hide(self, segment: int) -> None:
        for geom in self.spec.body(self.model.body(segment).name).geoms:
            geom.group = HIDDEN if geom.group in (VISUAL_GROUP, SOLE_GROUP) else geom.group

    def add(self, part: str, segment: int, vertices: Floats) -> None:
        local = (vertices - self.pose.xpos[segment]) @ self.pose.xmat[segment].reshape(3, 3)
        mesh = self.spec.add_mesh(
            name=f"bones/{part}", uservert=local.ravel(), userface=self.meshes[part].faces.ravel()
        )
        mesh.inertia, mesh.smoothnormal = mujoco.mjtMeshInertia.mjMESH_INERTIA_SHELL, True
        shape = {"type": mujoco.mjtGeom.mjGEOM_MESH, "meshname": mesh.name, "rgba": COLOUR, "group": VISUAL_GROUP}
        self.spec.body(self.model.body(segment).name).add_geom(contype=0, conaffinity=0, density=0, **shape)

    def fit_trunk(self) -> None:
        old, new = (np.array([self.joints[f"hip_{s}"] for s in LEGS]), np.array([self.anchor("hip", s) for s in LEGS]))
        lengths = [
            np.linalg.norm(self.anchor("hip", "r") - self.anchor("ankle", "r")),
            old[0, 2] - self.joints["ankle_r"][2],
        ]
        tall = (stature(self.model) - new[0, 2]) / (self.meshes["trunk"].vertices[:, 2].max() - old[0, 2])
        size = float(np.clip(tall, *np.multiply([0.75, 1.1], lengths[0] / lengths[1])))
        width = abs(np.diff(new[:, 1])[0] / np.diff(old[:, 1])[0]) or size
        pelvis, trunk = self.model.body("pelvis").id, int(self.model.site("trunk").bodyid[0])
        legs = [self.segment("hip", side) for side in LEGS]
        for segment in range(1, self.model.nbody):
            if tree.hangs_from(self.model, segment, pelvis) and not any(
                tree.hangs_from(self.model, segment, x) for x in legs
            ):
                self.hide(segment)
        parts = [("pelvis", pelvis, [size, width, size]), ("trunk", trunk, [size] * 3)]
        for side in LEGS:
            if {f"arm_flex_{side}", f"elbow_flex_{side}"} <= self.had:
                self.fit_arm(side, new.mean(axis=0) + (self.joints[f"shoulder_{side}"] - old.mean(axis=0)) * size)
            else:
                parts += [(f"{part}_{side}", trunk, [size] * 3) for part in bones.ARM_PARTS]
        for part, segment, factors in parts:
            self.add(part, segment, new.mean(axis=0) + (self.meshes[part].vertices - old.mean(axis=0)) * factors)

    def fit_arm(self, side: str, socket: Floats) -> None:
        """Hang an arm's bones from the `socket` of the trunk's bones, which is near the body's own shoulder."""
        upper, lower = self.segment("shoulder", side), self.segment("elbow", side)
        old = np.array([self.joints[f"{joint}_{side}"] for joint in ("shoulder", "elbow", "wrist")])
        new = np.array([socket, self.anchor("elbow", side), self.pose.xipos[lower]])
        sizes = np.linalg.norm(new[1] - new[0]) / np.linalg.norm(old[1] - old[0]), stature(self.model) / STATURE
        for k, (part, segment) in enumerate(((f"humerus_{side}", upper), (f"ulna_{side}", lower))):
            self.add(part, segment, _swung(self.meshes[part].vertices, old[k:], new[k:], float(sizes[k])))

    def fit_leg(self, side: str, amputated: bool) -> None:
        centres, radii = self.pose.geom_xpos[soles := self.soles(side)], self.model.geom_size[soles, :1]
        sole = np.array([(centres - radii).min(axis=0), (centres + radii).max(axis=0)])
        new = np.array([self.anchor(joint, side) for joint in ("hip", "knee", "ankle")])
        new[2, 2] = max(new[2, 2], sole[0, 2] + LOWEST_ANKLE)  # Geyer's ankle is at the ground.
        old = np.array([self.joints[f"{joint}_{side}"] for joint in ("hip", "knee", "ankle")])
        hip, knee, ankle = (self.segment(joint, side) for joint in ("hip", "knee", "ankle"))
        for segment in range(1, self.model.nbody):
            if tree.hangs_from(self.model, segment, hip) and not (
                amputated and tree.hangs_from(self.model, segment, knee)
            ):
                self.hide(segment)
        self.add(f"femur_{side}", hip, _along(self.meshes[f"femur_{side}"].vertices, old[:2], new[:2]))
        if not amputated:
            self.add(f"tibia_{side}", knee, _along(self.meshes[f"tibia_{side}"].vertices, old[1:], new[1:]))
            toes = self.segment("mtp", side) if f"mtp_angle_{side}" in self.had else ankle
            whole = np.vstack([self.meshes[f"{part}_{side}"].vertices for part in ("foot", "toes")])
            for part, segment in ((f"foot_{side}", ankle), (f"toes_{side}", toes)):
                self.add(part, segment, _foot(self.meshes[part].vertices, whole, old[2], new[2], sole))


def add_bones(spec: mujoco.MjSpec, amputated: Container[str]) -> bool:
    """Give a body its skeleton, but not below the knee on an `amputated` side. Return whether it could have one."""
    fitter = _Fitter(spec)
    needed = {f"{NAMES[joint]}_{side}" for joint in ("hip", "knee", "ankle") for side in LEGS}
    if not (needed <= fitter.had and all(map(fitter.soles, LEGS))):
        return False
    fitter.fit_trunk()
    for side in LEGS:
        fitter.fit_leg(side, side in amputated)
    return True
