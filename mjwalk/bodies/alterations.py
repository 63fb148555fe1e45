"""Changes to a compiled body: its size, the loads that it carries and its muscles."""

from collections.abc import Iterable, Mapping, Sequence

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.body import STATURE, Body
from mjwalk.errors import numbers, unknown, within

PLACE_EXAMPLE = "Write SEGMENT@FORWARD,UP in metres, for example pelvis@-0.15,0.35."


def _by_side(values: Mapping[str, float], names: Sequence[str], kind: str) -> Iterable[tuple[str, float]]:
    """Pair values with names. A key without `_r` or `_l` means both sides."""
    for key, value in values.items():
        matches = [name for name in names if name in (key, f"{key}_r", f"{key}_l")]
        if not matches:
            raise unknown(kind, key, dict.fromkeys([*(n.removesuffix("_r").removesuffix("_l") for n in names), *names]))
        yield from ((name, value) for name in matches)


def stature(model: mujoco.MjModel) -> float:
    """Before any resizing."""
    stated = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_NUMERIC, "stature") >= 0
    return float(model.numeric("stature").data[0]) if stated else STATURE


def resize(model: mujoco.MjModel, height: float | None, kilograms: float | None) -> tuple[float, float]:
    """Scale a model evenly to a person's height and mass. Return the two factors."""
    length = height / stature(model) if height else 1.0
    mass = kilograms / float(model.body_mass.sum()) if kilograms else 1.0
    for array in (model.body_pos, model.body_ipos, model.jnt_pos, model.site_pos):
        array *= length
    for array in (model.geom_pos, model.geom_size, model.geom_rbound, model.geom_aabb):
        array[model.geom_bodyid > 0] *= length
    model.qpos0[model.jnt_type == mujoco.mjtJoint.mjJNT_SLIDE] *= length
    model.wrap_prm[model.wrap_type == mujoco.mjtWrap.mjWRAP_JOINT] *= length
    model.body_mass *= mass
    model.body_inertia *= mass * length**2
    if model.nuser_jnt:
        model.jnt_user[:, 0] *= mass
    return length, mass


def add_loads(model: mujoco.MjModel, loads: Iterable[Mapping[str, float]]) -> float:
    """Add kilograms to segments, bring the model's derived constants up to date, and return the total.

    A key is a segment, for its centre of mass, or `SEGMENT@FORWARD,UP[,OUT]`, for a point in metres from its origin.
    """
    before, segments = float(model.body_mass.sum()), [model.body(i).name for i in range(1, model.nbody)]
    for load in loads:
        for key, given in load.items():
            name, at, place = key.partition("@")
            for segment, kilograms in _by_side({name: given}, segments, "segment"):
                kilograms = within(f"The mass added to {segment}", kilograms, 0, 500, "kg")
                if at:
                    point = numbers(place, range(2, 4), f"place of the load on {name}", PLACE_EXAMPLE)
                    forward, up, out = (
                        within(f"The place of the load on {name}", x, -2, 2, "m") for x in [*point, 0][:3]
                    )
                    _move_centre(
                        model,
                        model.body(segment).id,
                        kilograms,
                        np.array([forward, out if segment.endswith("_l") else -out, up]),
                    )
                model.body(segment).mass += kilograms
    mujoco.mj_setConst(model, mujoco.MjData(model))
    return float(model.body_mass.sum()) - before


def _move_centre(model: mujoco.MjModel, body: int, kilograms: float, point: Floats) -> None:
    """Give a segment the centre and the inertia that it has with a point mass fixed to it."""
    axes, mass, arm = np.empty(9), model.body_mass[body], point - model.body_ipos[body]
    mujoco.mju_quat2Mat(axes, model.body_iquat[body])
    inertia = axes.reshape(3, 3) * model.body_inertia[body] @ axes.reshape(3, 3).T
    share = kilograms / (mass + kilograms)
    inertia += mass * share * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    mujoco.mju_eig3(model.body_inertia[body], axes, model.body_iquat[body], inertia.ravel())
    model.body_ipos[body] += share * arm
    # MuJoCo skips the frames that it knows to coincide.
    model.body_sameframe[body] = 0
    model.geom_sameframe[model.geom_bodyid == body] = model.site_sameframe[model.site_bodyid == body] = 0


def scale_muscles(
    body: Body, strength: Mapping[str, float], fibre: Mapping[str, float], tendon: Mapping[str, float]
) -> None:
    """Apply factors by muscle. The path stays where it is, so a shorter tendon or fibre makes a tighter muscle."""
    for field, factors in (("strength", strength), ("optimal", fibre), ("slack", tendon)):
        for muscle, factor in _by_side(factors, body.muscle_names, "muscle"):
            row = body.muscles[body.muscle_names.index(muscle)]
            row[field] *= factor
            row["mass"] *= 1.0 if field == "slack" else factor
