"""Alterations as a clinic writes them: by group of muscles, in grades of strength, and as passive ranges in degrees.

The scale of grades, and the rule for a contracture, are those of Van Den Bosch et al. (2025).
"""

import dataclasses
import logging
import math
from collections.abc import Mapping
from typing import NamedTuple

import mujoco
import numpy as np
from msgspec.structs import replace

from mjwalk.arrays import Json, Record
from mjwalk.bodies.body import Body
from mjwalk.bodies.legs import LEGS, by_side
from mjwalk.engine import scene
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import MUSCLE_FACTORS
from mjwalk.gaitfile.toml_files import merge
from mjwalk.muscles import musculature

GROUPS = {
    "hip_flexors": ("iliopsoas",),
    "hip_extensors": ("glut_max",),
    "knee_flexors": ("hamstrings", "bifemsh"),
    "knee_extensors": ("vasti", "rect_fem"),
    "plantarflexors": ("soleus", "gastroc"),
    "dorsiflexors": ("tib_ant",),
}
BY_MUSCLE = (*MUSCLE_FACTORS, "stretch_feedback", "force_feedback", "sensation")
FINDINGS = {"grade": "plantarflexors", "passive": "dorsiflexion"}
"""The tables of an examination, each with an example of its keys."""
STRENGTHS = (0.0, 0.05, 0.1, 0.3, 0.5, 0.7)  # at the grades 0 to 5
END_TORQUE = 15.0  # N m with which an examiner finds the end of a range
SHORTEST = 0.3  # of a fibre's usual length


class Stretch(NamedTuple):
    """An examination in which muscles end the range."""

    joint: str
    sign: int  # of the joint's angle, for the clinic's positive one
    normal: float  # degrees, as a healthy adult has it
    muscles: tuple[str, ...]
    posture: Mapping[str, float] = {}  # degrees, of the other joints


STRETCHES = {  # Of those that share a muscle, the one that isolates it comes first.
    "dorsiflexion_knee_bent": Stretch("ankle_angle", 1, 20, ("soleus",), {"knee_angle": -90}),
    "dorsiflexion": Stretch("ankle_angle", 1, 10, ("soleus", "gastroc")),
    "popliteal": Stretch("knee_angle", -1, 25, ("hamstrings",), {"hip_flexion": 90}),
    "hip_extension": Stretch("hip_flexion", -1, 10, ("iliopsoas",)),
    "knee_flexion_prone": Stretch("knee_angle", -1, 130, ("rect_fem",)),
}
STOPS = {
    "knee_extension": ("range_high", "knee_angle", 1),
    "knee_flexion": ("range_low", "knee_angle", -1),
    "hip_flexion": ("range_high", "hip_flexion", 1),
    "plantarflexion": ("range_low", "ankle_angle", -1),
}
"""Those in which the joint itself ends it."""


def _sided(names: Mapping[str, object]) -> list[str]:
    return [f"{name}_{side}" for name in names for side in LEGS]


def _body(gait: Gait) -> Body:
    return scene.build_body(gait.settings, gait.devices, scene.read_terrain(gait.settings))


def muscles_of(gait: Gait, key: str) -> list[str]:
    """Those of a group that the body has, with the group's side if it names one. Any other name stands for itself."""
    group, side = (key[:-2], key[-2:]) if key.endswith(("_r", "_l")) else (key, "")
    if group not in GROUPS:
        return [key]
    had = _body(gait).muscle_names
    if key in had or f"{key}_r" in had:
        return [key]
    return [name + side for name in GROUPS[group] if f"{name}_r" in had] or [key]


def plain_alterations(gait: Gait, alter: Json) -> Json:
    """With only the keys that a gait file has. What names a muscle outranks what names its group."""
    grades = {
        key: round(float(np.interp(within(f"grade.{key}", grade, 0, 5), range(len(STRENGTHS)), STRENGTHS)), 3)
        for key, grade in alter.get("grade", {}).items()
    }
    if grades:  # This refuses a name that is neither.
        list(by_side(grades, [*_sided(GROUPS), *_body(gait).muscle_names], "group or muscle"))
    for key in set(grades) & set(alter.get("strength", ())):
        raise InputError(f"grade.{key} and strength.{key} set one value.")
    plain = merge({key: x for key, x in alter.items() if key not in FINDINGS}, {"strength": grades} if grades else {})
    for name in (name for name in BY_MUSCLE if isinstance(plain.get(name), Mapping)):
        table = plain[name]
        plain[name] = {muscle: x for key, x in table.items() for muscle in muscles_of(gait, key)}
        plain[name] |= {key: x for key, x in table.items() if key in plain[name]}
    angles = dict(by_side(alter.get("passive", {}), _sided({**STRETCHES, **STOPS}), "passive range"))
    for key in (key for key in _sided({**STOPS, **STRETCHES}) if key in angles):
        name, side, angle = key[:-2], key[-2:], math.radians(within(f"passive.{key}", angles[key], -90, 170, "degrees"))
        if name in STOPS:
            table, joint, sign = STOPS[name]
            plain = merge(plain, {table: {joint + side: round(sign * angle, 4)}})
            continue
        stretch, done = STRETCHES[name], plain.get("fiber_length", {})
        muscles = [each + side for each in stretch.muscles if not {each, each + side} & set(done)]
        if not muscles:
            raise InputError(f"passive.{key} and fiber_length set one value.")
        # The finding takes the place of any length that the gait had for these muscles.
        tested = merge(
            {name: x for name, x in plain.items() if name != "absent"}, {"fiber_length": dict.fromkeys(muscles, 1.0)}
        )
        factor = _contracture(gait.replace(alter=tested), key, stretch, angle, muscles)
        plain = merge(plain, {"fiber_length": dict.fromkeys(muscles, round(factor, 3))})
    return plain


def _contracture(gait: Gait, key: str, stretch: Stretch, angle: float, muscles: list[str]) -> float:
    """The factor on these muscles' fibres with which the relaxed leg resists by `END_TORQUE` at that angle.

    Where the body resists by more than that at the normal end of the range, the larger torque marks the end.
    """
    from scipy.optimize import brentq

    joint, posture = stretch.joint + key[-2:], {name + key[-2:]: math.radians(x) for name, x in stretch.posture.items()}
    unshortened = replace(gait.settings, alter=replace(gait.settings.alter, fiber_length={}))
    body, healthy = _body(gait), _body(dataclasses.replace(gait, settings=unshortened))
    if not ({joint, *posture} <= set(body.joints) and set(muscles) & set(body.muscle_names)):
        raise InputError(f"passive.{key} needs a body with {', '.join([joint, *posture, *muscles])}.")

    def torque(of: Body, at: float, factor: float) -> float:
        return resistance(of, posture | {joint: stretch.sign * at}, joint, dict.fromkeys(muscles, factor))

    end = max(END_TORQUE, torque(healthy, math.radians(stretch.normal), 1.0))

    def excess(factor: float) -> float:
        return torque(body, angle, factor) - end

    if excess(SHORTEST) < 0:
        raise InputError(f"No length of fibre makes passive.{key} as tight as {math.degrees(angle):g} degrees.")
    if excess(1.0) >= -1e-9:
        logging.getLogger("mjwalk").warning(f"passive.{key} is no tighter than the body is, so it shortens nothing.")
        return 1.0
    return float(brentq(excess, SHORTEST, 1.0, xtol=1e-4))


def resistance(body: Body, pose: Mapping[str, float], joint: str, factors: Mapping[str, float]) -> float:
    """The torque of the relaxed muscles about a joint, in the direction in which those with a factor pull (N m)."""
    data, muscles = mujoco.MjData(body.model), body.muscles.copy().view(np.recarray)

    def paths(turn: float) -> list[float]:
        for name, angle in pose.items():
            data.qpos[body.joints.index(name)] = angle + turn * (name == joint)
        mujoco.mj_fwdPosition(body.model, data)
        musculature.measure_paths(muscles, body.levers.view(np.recarray), data.actuator_length)
        return list(muscles.path.tolist())

    arms = (np.array(paths(1e-4)) - paths(0.0)) / 1e-4
    torques, pull = [], 0.0
    for name, muscle, arm in zip(body.muscle_names, muscles, arms, strict=True):
        if abs(arm) > 1e-4 and muscle.present:
            muscle.optimal *= factors.get(name, 1.0)
            torques.append(arm * muscle.strength * _resting_force(body.muscle_model, muscle))
            pull += arm * (name in factors)
    return float(np.sign(pull) * sum(torques))


def _resting_force(model: str, muscle: Record) -> float:
    length, force = 1.0, 0.0
    for _step in range(200):  # Each step begins at rest, so that it cannot overshoot.
        length, _, force = musculature.MODELS[model].contract(muscle, muscle.path, 0.0, length, 0.0, 0.002)
    return force
