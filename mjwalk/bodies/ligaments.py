"""The passive torques of joints, in the form of Anderson and Pandy (1999).

    torque = -damping rate - stiffness angle + sum of size exp(growth (angle - onset))

A body states them in a custom numeric named `passive/JOINT`: the damping, the stiffness, and the three numbers of
up to two exponentials. Unlike MuJoCo's own springs, they follow the body's size and its joints' ranges.
"""

import math
from collections.abc import Mapping

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Rows
from mjwalk.bodies.legs import by_side
from mjwalk.errors import InputError
from mjwalk.jit import jitable, rows_of

PREFIX, TERMS = "passive/", 2
MAX_EXPONENT = 5.0  # beyond it the torque grows no further, which keeps a step stable
LIGAMENT = np.dtype(
    [("joint", "i8")]
    + [(name, "f8") for name in ("damping", "stiffness", "torque", "limit")]  # `limit` is the sum's part
    + [(name, "f8", TERMS) for name in ("size", "growth", "onset")]
)


def read_ligaments(model: mujoco.MjModel) -> Rows:
    numerics = (model.numeric(i) for i in range(model.nnumeric))
    stated = {each.name.removeprefix(PREFIX): each.data for each in numerics if each.name.startswith(PREFIX)}
    joints, rows = [model.joint(j).name for j in range(model.njnt)], {}
    for name, values in by_side(stated, joints, "joint with a passive torque").items():
        terms = np.zeros((TERMS, 3))
        if len(values) not in (2, 5, 8) or not np.isfinite(values).all():
            raise InputError(f"{PREFIX}{name} needs a damping, a stiffness, and up to two sets of three numbers.")
        terms.flat[: len(values) - 2] = values[2:]
        if min(values[:2]) < 0 or np.any(terms[:, 0] * terms[:, 1] > 0):
            raise InputError(f"{PREFIX}{name} must resist motion: a size needs the opposite sign of its growth.")
        joint = joints.index(name)
        rows[joint] = {"joint": joint, "damping": values[0], "stiffness": values[1]}
        rows[joint] |= dict(zip(("size", "growth", "onset"), terms.T, strict=True))
    return rows_of(LIGAMENT, list(rows.values()))


def damp_implicitly(ligaments: Rows, model: mujoco.MjModel, dampers: Mapping[int, float]) -> None:
    """A damper that acts on the end-of-step rate is one on the present rate, and this much more inertia.

    `dampers` has the damping of devices by joint, which comes on top of the ligaments'.
    """
    model.dof_armature[ligaments["joint"]] += model.opt.timestep * ligaments["damping"]
    model.dof_armature[list(dampers)] += model.opt.timestep * np.array(list(dampers.values()))


@jitable
def resist(ligaments: Rows, qpos: Floats, qvel: Floats, applied: Floats) -> None:
    for i in range(len(ligaments)):
        row = ligaments[i]
        angle, limit = qpos[row.joint], 0.0
        for k in range(TERMS):
            if row.size[k]:
                limit += row.size[k] * math.exp(min(row.growth[k] * (angle - row.onset[k]), MAX_EXPONENT))
        row.limit, row.torque = limit, limit - row.stiffness * angle - row.damping * qvel[row.joint]
        applied[row.joint] += row.torque
