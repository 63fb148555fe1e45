"""Alterations as a clinic writes them: by group of muscles, in grades of strength, and as passive ranges in degrees.

The scale of grades, and the rule for a contracture, are those of Van Den Bosch et al. (2025). A normal finding, such as
a grade of 5, gives the body's own value.
"""

import dataclasses
import functools
import logging
import math
from collections.abc import Mapping
from types import SimpleNamespace
from typing import NamedTuple

import mujoco
import numpy as np
from msgspec.structs import replace

from mjwalk.arrays import Json
from mjwalk.bodies.body import Body, compile_spec, load_spec
from mjwalk.bodies.legs import LEGS, by_side
from mjwalk.bodies.ranges import ranges_of
from mjwalk.engine import scene
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.all_muscles import ALL, spelt_out
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import BY_MUSCLE, RANGES
from mjwalk.gaitfile.toml_files import merge
from mjwalk.muscles import musculature

GROUPS = {
    "hip_flexors": ("iliopsoas",),
    "hip_extensors": ("glut_max",),
    "knee_flexors": ("hamstrings", "bifemsh"),
    "knee_extensors": ("vasti", "rect_fem"),
    "plantarflexors": ("soleus", "gastroc"),
    "dorsiflexors": ("tib_ant",),
    "hip_abductors": ("glut_med", "glut_min"),
    "hip_adductors": ("add_mag",),
    "invertors": ("tib_post",),
    "evertors": ("per_long",),
}
FINDINGS = {"grade": "plantarflexors", "passive": "dorsiflexion"}
"""The tables of an examination, each with an example of its keys."""
STRENGTHS = (0.0, 0.05, 0.1, 0.3, 0.5, 0.7)  # of the active force, from grade 0 to just under 5
END_TORQUE = 15.0  # N m with which an examiner finds the end of a range
SHORTEST = 0.3  # of a fibre's usual length
AT_REST = 1e-6  # optimal lengths a second
SWEEP = math.radians(60)  # before the end of a range, over which the largest resistance is looked for


class Stretch(NamedTuple):
    """An examination in which muscles end the range."""

    joint: str
    sign: int  # of the joint's angle, for the clinic's positive one
    normal: float  # degrees, as a healthy adult has it
    muscles: tuple[str, ...]
    posture: Mapping[str, float] = {}  # degrees, of the other joints
    looser: int = 1  # the sign of a change of the clinic's angle that stretches the muscles further


STRETCHES = {  # Of those that share a muscle, the one that isolates it comes first.
    "dorsiflexion_knee_bent": Stretch("ankle_angle", 1, 20, ("soleus",), {"knee_angle": -90}),
    "dorsiflexion": Stretch("ankle_angle", 1, 10, ("soleus", "gastroc")),
    "popliteal": Stretch("knee_angle", -1, 25, ("hamstrings",), {"hip_flexion": 90}, looser=-1),
    "hip_extension": Stretch("hip_flexion", -1, 10, ("iliopsoas",)),
    "knee_flexion_prone": Stretch("knee_angle", -1, 130, ("rect_fem",)),
}


class Stop(NamedTuple):
    """An examination in which the joint itself ends the range."""

    joint: str
    sign: int  # of the joint's angle, for the clinic's positive one
    normal: tuple[float, float]  # degrees, between which healthy adults have it


STOPS = {
    "knee_extension": Stop("knee_angle", 1, (0, 10)),
    "knee_flexion": Stop("knee_angle", -1, (130, 160)),
    "hip_flexion": Stop("hip_flexion", 1, (110, 145)),
    "plantarflexion": Stop("ankle_angle", -1, (40, 70)),
}


def _sided(names: Mapping[str, object]) -> list[str]:
    return [f"{name}_{side}" for name in names for side in LEGS]


def body_of(gait: Gait) -> Body:
    return scene.build_body(gait.settings, gait.devices, scene.read_terrain(gait.settings))


def muscles_of(gait: Gait, key: str) -> list[str]:
    """Return the muscles of a group that the body has, on the group's side if it names one. Any other name is kept."""
    group, side = (key[:-2], key[-2:]) if key.endswith(("_r", "_l")) else (key, "")
    if group not in GROUPS:
        return [key]
    had = body_of(gait).muscle_names
    if key in had or f"{key}_r" in had:
        return [key]
    return [name + side for name in GROUPS[group] if f"{name}_r" in had] or [key]


def _active_force(key: str, grade: float) -> float:
    if within(f"grade.{key}", grade, 0, 5) == 5:
        return 1.0
    return round(float(np.interp(grade, range(len(STRENGTHS)), STRENGTHS)), 3)


def _by_muscle(gait: Gait, table: Mapping[str, float]) -> dict[str, float]:
    """Put each group's muscles in its place. A muscle's own key outranks its group's."""
    spread = {muscle: value for key, value in table.items() for muscle in muscles_of(gait, key)}
    return spread | {key: value for key, value in table.items() if key in spread}


def plain_alterations(gait: Gait, alter: Json) -> Json:
    """Return the same alterations with only the keys that a gait file has."""
    grades = {key: _active_force(key, grade) for key, grade in alter.get("grade", {}).items()}
    if grades:  # This refuses a name that is neither.
        by_side(grades, [*_sided(GROUPS), *ALL, *body_of(gait).muscle_names], "group or muscle")
    for name in ("strength", "active_force"):
        for key in set(grades) & set(alter.get(name, ())):
            raise InputError(f"grade.{key} and {name}.{key} set one value.")
    plain = {key: table for key, table in alter.items() if key not in FINDINGS}
    plain = merge(plain, {"active_force": grades} if grades else {})
    for name in (*BY_MUSCLE, "absent"):
        if isinstance(plain.get(name), Mapping):
            plain[name] = _by_muscle(gait, plain[name])
    plain = spelt_out({"alter": plain}, gait.settings.body)["alter"]
    if isinstance(plain.get("absent"), list | tuple):
        plain["absent"] = [muscle for key in plain["absent"] for muscle in muscles_of(gait, key)]
    angles = by_side(alter.get("passive", {}), _sided({**STRETCHES, **STOPS}), "passive range")
    for key in (key for key in _sided({**STOPS, **STRETCHES}) if key in angles):
        degrees = within(f"passive.{key}", angles[key], -170, 170, "degrees")
        found = _stop(gait, key, degrees) if key[:-2] in STOPS else _shortening(gait, plain, key, degrees)
        plain = merge(plain, found)
    return plain


def _stop(gait: Gait, key: str, degrees: float) -> Json:
    """Return the alteration for a joint that stops there. A tight range never widens the body's own."""
    (joint, sign, (least, most)), end = STOPS[key[:-2]], int(STOPS[key[:-2]].sign > 0)
    ranges = ranges_of(compile_spec(load_spec(gait.settings.body)))
    if (joint := joint + key[-2:]) not in ranges:
        raise InputError(f"passive.{key} needs a body with {joint}.")
    reach, found = sign * float(ranges[joint][end]), round(math.radians(degrees), 4)
    reach = min(reach, found) if degrees < least else max(reach, found) if degrees > most else reach
    return {RANGES[end]: {joint: sign * reach}}


def _shortening(gait: Gait, plain: Json, key: str, degrees: float) -> Json:
    """Return the alteration for a range that muscles end. It takes the place of any length that the gait gave them."""
    stretch, side, given = STRETCHES[key[:-2]], key[-2:], plain.get("fiber_length", {})
    muscles = [each + side for each in stretch.muscles if not {each, each + side} & set(given)]
    if not muscles:
        raise InputError(f"passive.{key} and fiber_length set one value.")
    if stretch.looser < 0:  # Clinics write the angle that is lacking with either sign.
        degrees = abs(degrees)
    unshortened = {"fiber_length": dict.fromkeys(muscles, 1.0)}
    tested = gait.replace(alter=merge({name: x for name, x in plain.items() if name != "absent"}, unshortened))
    return {"fiber_length": dict.fromkeys(muscles, round(_contracture(tested, key, degrees, muscles), 3))}


def _contracture(gait: Gait, key: str, degrees: float, muscles: list[str]) -> float:
    """Return the factor on these muscles' fibres with which the relaxed leg resists by `END_TORQUE` at that angle.

    Where the body resists by more than that at the normal end of the range, the larger torque marks the end.
    """
    from scipy.optimize import brentq, minimize_scalar

    stretch, side = STRETCHES[key[:-2]], key[-2:]
    joint, posture = stretch.joint + side, {name + side: math.radians(x) for name, x in stretch.posture.items()}
    unshortened = replace(gait.settings, alter=replace(gait.settings.alter, fiber_length={}))
    body, healthy = body_of(gait), body_of(dataclasses.replace(gait, settings=unshortened))
    if not ({joint, *posture} <= set(body.joints) and set(muscles) & set(body.muscle_names)):
        raise InputError(f"passive.{key} needs a body with {', '.join([joint, *posture, *muscles])}.")
    if stretch.looser * (degrees - stretch.normal) >= 0:
        return 1.0

    def most_torque(of: Body, until: float, factor: float) -> float:
        """An examiner stops at the first resistance, though a shrinking moment arm may lower it further on."""

        def ease(short: float) -> float:
            pose = posture | {joint: stretch.sign * (math.radians(until) - stretch.looser * short)}
            return -resistance(of, pose, joint, dict.fromkeys(muscles, factor))

        if (at_end := ease(0.0)) <= ease(0.01):
            return -at_end
        return -min(at_end, float(minimize_scalar(ease, bounds=(0.0, SWEEP), options={"xatol": 0.01}).fun))

    end = max(END_TORQUE, most_torque(healthy, stretch.normal, 1.0))

    def excess(factor: float) -> float:
        return most_torque(body, degrees, factor) - end

    if excess(SHORTEST) < 0:
        raise InputError(f"No length of fibre makes passive.{key} as tight as {degrees:g} degrees.")
    if excess(1.0) >= -1e-3:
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
            torques.append(arm * muscle.strength * _resting_force(body.muscle_model, muscle.item()))
            pull += arm * (name in factors)
    return float(np.sign(pull) * sum(torques))


@functools.lru_cache(maxsize=256)
def _resting_force(model: str, row: tuple[float, ...]) -> float:
    """Return the force of a relaxed muscle, which is a row of `MUSCLE`, once its fibre has come to rest."""
    muscle = SimpleNamespace(**dict(zip(musculature.MUSCLE.names or (), row, strict=True)))
    length, force = 1.0, 0.0
    for _ in range(200):  # Each step begins at rest, so that it cannot overshoot.
        length, velocity, force = musculature.MODELS[model].contract(muscle, muscle.path, 0.0, length, 0.0, 0.002)
        if abs(velocity) < AT_REST:
            break
    return force
