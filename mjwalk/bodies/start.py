"""The state in which a simulation begins."""

import functools
import math
from collections.abc import Mapping
from typing import NamedTuple

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Rows
from mjwalk.bodies.body import Body
from mjwalk.errors import InputError, unknown, within

JITTER_ANGLE = math.radians(0.5)
JITTER_SPEED = 0.02
_HINGE = int(mujoco.mjtJoint.mjJNT_HINGE)
MUSCLE_STATES = (".activation", ".fiber_length_norm")
RHYTHM = (".phase", ".stride_time", ".stance_time")  # of each leg
CLEARANCE = -0.003  # m from the ground to the lowest foot sphere, unless the start gives it


@functools.lru_cache(maxsize=64)
def _places(joints: tuple[str, ...], keys: tuple[str, ...]) -> list[tuple[bool, list[int]]]:
    """Return, for each key of a start, whether it is a rate and which joints it sets."""
    found = []
    for key in keys:
        name = key.removesuffix("_u")
        matches = [joints.index(joint) for joint in (name, f"{name}_r", f"{name}_l") if joint in joints]
        if not matches and key != "clearance" and not key.endswith((*MUSCLE_STATES, *RHYTHM)):
            raise unknown("start value", key, [*joints, *(f"{joint}_u" for joint in joints), "clearance"])
        found.append((key.endswith("_u"), matches))
    return found


@functools.lru_cache(maxsize=64)  # The candidates of a generation share a seed.
def _draws(seed: int, count: int) -> list[float]:
    return list(np.random.default_rng(seed).uniform(-1, 1, count).tolist())


def _widest(joint: str) -> float:
    return math.tau if joint == "pelvis_rotation" else math.pi


def _in_degrees(joint: str, value: float) -> str:
    return f"Start angles are radians, and {joint} is {value:g}. For so many degrees, write {math.radians(value):.4f}."


def is_whole(start: Mapping[str, float]) -> bool:
    """Whether a start gives the muscles' states too."""
    return any(key.endswith(MUSCLE_STATES) for key in start)


class MuscleStates(NamedTuple):
    activation: Floats
    length: Floats  # of the fibre, in optimal lengths


def muscle_states(body: Body, start: Mapping[str, float]) -> MuscleStates | None:
    """Return the muscles' states in a start, which must give all or none.

    Its lengths are in unaltered optimal lengths, so that it still suits a body whose fibres have been shortened.
    """
    if not (given := [key for key in start if key.endswith(MUSCLE_STATES)]):
        return None
    activations, lengths = ([muscle + ending for muscle in body.muscle_names] for ending in MUSCLE_STATES)
    for key in set(given) - {*activations, *lengths}:
        raise unknown("start value", key, [*activations, *lengths])
    if missing := [key for key in (*activations, *lengths) if key not in start]:
        raise InputError(f"A start that gives {given[0]} must give the states of all muscles, and lacks {missing[0]}.")
    return MuscleStates(
        np.array([within(f"start.{key}", start[key], 0, 1) for key in activations]),
        np.array([within(f"start.{key}", start[key], 0, 3) for key in lengths])
        / [body.fibre_factors.get(muscle, 1.0) for muscle in body.muscle_names],
    )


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
    angles, rates = model.qpos0.tolist(), [0.0] * len(joints)
    for (is_rate, places), value in zip(_places(tuple(joints), tuple(start)), start.values(), strict=True):
        for j in places:
            if not is_rate and abs(value) > _widest(joints[j]) and model.jnt_type[j] == _HINGE:
                raise InputError(_in_degrees(joints[j], value))
            (rates if is_rate else angles)[j] = value
    for joint, (ends, usual) in body.moved_ends.items():  # It begins no further beyond a stop than it usually does.
        angle = angles[j := joints.index(joint)]
        angles[j] = min(max(angle, ends[0] - max(usual[0] - angle, 0.0)), ends[1] + max(angle - usual[1], 0.0))
    data.qpos[:], data.qvel[:] = angles, rates
    if jitter is not None:
        *draws, speed = _draws(int(within("The jitter seed", jitter, 0, 2**63)), len(joints) + 1)
        if mirrored:
            draws = [draws[joints.index(joint[:-1] + "r" if joint.endswith("_l") else joint)] for joint in joints]
        data.qpos[:] += (model.jnt_type == _HINGE) * np.array(draws) * JITTER_ANGLE * size
        data.qvel[joints.index("pelvis_tx")] *= 1 + speed * JITTER_SPEED * size
    if "pelvis_ty" not in start:
        mujoco.mj_kinematics(model, data)
        x, _, z = data.geom_xpos[soles["geom"]].T
        gaps = z - soles["radius"] - (np.interp(x, *corners.T) if len(corners) > 3 else corners[0, 1])
        data.qpos[joints.index("pelvis_ty")] += start.get("clearance", CLEARANCE) - gaps.min()
