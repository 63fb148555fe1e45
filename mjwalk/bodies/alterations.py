"""Changes to a compiled body: its size, the loads that it carries and its muscles."""

from collections.abc import Iterable, Mapping, Sequence

import mujoco

from mjwalk.bodies.body import STATURE, Body
from mjwalk.errors import unknown, within


def _by_side(values: Mapping[str, float], names: Sequence[str], kind: str) -> Iterable[tuple[str, float]]:
    """Pair values with names. A key without `_r` or `_l` means both sides."""
    for key, value in values.items():
        matches = [name for name in names if name in (key, f"{key}_r", f"{key}_l")]
        if not matches:
            raise unknown(kind, key, dict.fromkeys([*(n.removesuffix("_r").removesuffix("_l") for n in names), *names]))
        yield from ((name, value) for name in matches)


def resize(model: mujoco.MjModel, height: float | None, kilograms: float | None) -> tuple[float, float]:
    """Scale a model evenly to a person's height and mass. Return the two factors."""
    stated = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_NUMERIC, "stature") >= 0
    length = height / (float(model.numeric("stature").data[0]) if stated else STATURE) if height else 1.0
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


def add_loads(model: mujoco.MjModel, loads: Iterable[Mapping[str, float]]) -> None:
    """Add kilograms at segments' centres of mass, and bring the model's derived constants up to date."""
    for load in loads:
        for segment, kilograms in _by_side(load, [model.body(i).name for i in range(1, model.nbody)], "segment"):
            model.body(segment).mass += within(f"The mass added to {segment}", kilograms, 0, 500, "kg")
    mujoco.mj_setConst(model, mujoco.MjData(model))


def scale_muscles(
    body: Body, strength: Mapping[str, float], fibre: Mapping[str, float], tendon: Mapping[str, float]
) -> None:
    """Apply factors by muscle. The path stays where it is, so a shorter tendon or fibre makes a tighter muscle."""
    for field, factors in (("strength", strength), ("optimal", fibre), ("slack", tendon)):
        for muscle, factor in _by_side(factors, body.muscle_names, "muscle"):
            row = body.muscles[body.muscle_names.index(muscle)]
            row[field] *= factor
            row["mass"] *= 1.0 if field == "slack" else factor
