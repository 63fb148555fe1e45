"""Lets a body that has fallen go limp and come to rest on the ground. This is only drawn, and no measure sees it."""

import itertools

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies import features
from mjwalk.bodies.body import VISUAL_GROUP
from mjwalk.formats.recording import Recording
from mjwalk.render.visual_model import Signal, VisualModel

DURATION, TIMESTEP, STEPS_A_SAMPLE = 2.5, 0.002, 5  # s, s
DAMPING, ROTOR = 0.012, 0.0005  # N m s/rad and kg m^2 at each joint of a limb, for each kilogram of the body
TOE_RANGE, RELAXING = (-0.3, 0.9), 0.1  # rad; and the seconds in which the muscles let go
REACH, DEPTH = 4.0, 1.0  # m of ground each way from the body, and its thickness
HELD = ("ground.height", "belt.travel")  # signals that keep their last value, where all others become 0


def _ragdoll(visual: VisualModel, x: float) -> mujoco.MjModel:
    """Return the drawn body with every shape solid, on solid ground around a place."""
    spec = visual.spec.copy()
    for pair in list(spec.pairs):
        spec.delete(pair)
    for mesh in spec.meshes:  # A contact is with a mesh's hull, and `resize` leaves meshes alone.
        mesh.scale = np.multiply(mesh.scale, visual.size)
    for geom in spec.geoms:
        geom.contype, geom.conaffinity = int(geom.group == VISUAL_GROUP), int(geom.name.startswith("obstacle/"))
    xs = visual.corners[:, 0]
    xs = np.unique([x - REACH, x + REACH, *xs[np.abs(xs - x) < REACH][:200]])
    for a, b in itertools.pairwise(np.column_stack([xs, np.zeros(len(xs)), np.interp(xs, *visual.corners.T)])):
        if b[0] - a[0] > 1e-3:
            up = np.cross(b - a, [0, 1, 0]) / np.linalg.norm(b - a)
            box = {"size": [np.linalg.norm(b - a) / 2, 1e4, DEPTH / 2], "pos": (a + b - DEPTH * up) / 2}
            ground = spec.worldbody.add_geom(
                type=mujoco.mjtGeom.mjGEOM_PLANE if len(xs) == 2 else mujoco.mjtGeom.mjGEOM_BOX,
                contype=0,
                conaffinity=1,
                **box,
            )
            ground.pos = (a + b) / 2 if len(xs) == 2 else ground.pos
            mujoco.mju_quatZ2Vec(ground.quat, up)
    spec.memory = 20_000_000
    model = visual.shaped(spec)[0]
    model.geom_pos[model.geom_type == mujoco.mjtGeom.mjGEOM_MESH] /= visual.size  # They had their size already.
    limbs = model.jnt_bodyid != model.body("pelvis").id
    model.dof_damping[limbs], model.dof_armature[limbs] = np.multiply(
        [DAMPING, ROTOR], model.body_mass.sum() * visual.size**2
    )
    toes = [j for j, name in enumerate(visual.joints) if name.startswith("mtp")]
    model.jnt_limited[toes], model.jnt_range[toes] = True, TOE_RANGE
    model.jnt_solref[:], model.jnt_solimp[:] = (0.02, 1.0), (0.9, 0.95, 0.001, 0.5, 2.0)
    model.geom_solref[:], model.opt.timestep, model.opt.impratio = (0.005, 1.0), TIMESTEP, 1.0
    features.switch_on(model)
    return model


def collapse(visual: VisualModel, signal: Signal) -> dict[str, Floats]:
    """Return the signals that are drawn, over the seconds after the instant that `signal` gives."""
    model = _ragdoll(visual, signal("pelvis_tx"))
    data, poses = mujoco.MjData(model), []
    data.qpos[:], data.qvel[:] = ([signal(joint + end) for joint in visual.joints] for end in ("", "_u"))
    for _ in range(round(DURATION / TIMESTEP / STEPS_A_SAMPLE)):
        mujoco.mj_step(model, data, STEPS_A_SAMPLE)
        x, y, z = data.body("pelvis").subtree_com
        poses.append([data.time, *data.qpos, x, z, -y])
    since, *columns = np.transpose(poses)
    found = dict(zip([*visual.joints, "com_x", "com_y", "com_z"], columns, strict=True))
    found |= {name: np.full(len(since), signal(name)) for name in HELD}
    found |= {f"{m}.activation": signal(f"{m}.activation") * np.exp(-since / RELAXING) for m in visual.muscles}
    return found | {"time": signal("time") + since}


def to_the_ground(recording: Recording) -> Recording:
    """Return a simulation that fell with its collapse added, for a picture. Any other is returned as it is."""
    if not (recording.fell and recording.settings):
        return recording
    after = collapse(
        VisualModel(recording.settings), lambda name: float(recording[name][-1]) if name in recording else 0.0
    )
    still = np.zeros(len(after["time"]))
    columns = {name: np.append(values, after.get(name, still)) for name, values in recording.items()}
    return Recording(columns, recording.info, settings=recording.settings)
