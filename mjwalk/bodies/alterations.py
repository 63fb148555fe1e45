"""Changes to a compiled body: its size and masses, the loads that it carries, and its muscles."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies.body import STATURE, Body, segments_of
from mjwalk.bodies.features import SWITCHES
from mjwalk.bodies.legs import LEGS, by_side
from mjwalk.bodies.ligaments import PREFIX
from mjwalk.errors import InputError, numbers, within

PLACE_EXAMPLE = "Write SEGMENT@FORWARD,UP in metres, for example pelvis@-0.15,0.35."
BACK_HEIGHT = 0.085  # of the stature, from the hips up to where the back bends


def _numeric(model: mujoco.MjModel, name: str, default: float) -> float:
    stated = mujoco.mj_name2id(model, mujoco.mjtObj.mjOBJ_NUMERIC, name) >= 0
    return float(model.numeric(name).data[0]) if stated else default


def stature(model: mujoco.MjModel) -> float:
    """Return the body's height in metres before any resizing."""
    return _numeric(model, "stature", STATURE)


def bend_back(model: mujoco.MjModel, angle: float) -> None:
    """Fix the trunk at this angle to the pelvis, backward positive. Call it before `resize`, which finishes it."""
    if not angle:
        return
    pelvis = model.body("pelvis").id
    children = np.flatnonzero(model.body_parentid == pelvis)
    hips = children[model.body_pos[children, 2].argsort(kind="stable")[: len(LEGS)]]
    pivot = model.body_pos[hips].mean(axis=0) + np.array([0, 0, BACK_HEIGHT * stature(model)])
    turn, level = np.array([np.cos(angle / 2), 0, -np.sin(angle / 2), 0]), pivot[2] - 0.04

    if max(model.body_ipos[pelvis, 2], *model.body_pos[children, 2]) <= level:
        raise InputError("alter.lumbar_extension needs a body with a trunk above its pelvis.")

    def swing(place: Floats, attitude: Floats) -> None:
        if place[2] > level:
            mujoco.mju_rotVecQuat(place, place - pivot, turn)
            place += pivot
            mujoco.mju_mulQuat(attitude, turn, attitude.copy())

    swing(model.body_ipos[pelvis], model.body_iquat[pelvis])
    for child in children:
        swing(model.body_pos[child], model.body_quat[child])
    for geom in np.flatnonzero(model.geom_bodyid == pelvis):
        swing(model.geom_pos[geom], model.geom_quat[geom])
    if (trunk := model.site("trunk")).bodyid == pelvis:
        swing(trunk.pos, trunk.quat)
    _unshare_frames(model, pelvis)


def _unshare_frames(model: mujoco.MjModel, body: int) -> None:
    """MuJoCo skips the frames that it knows to coincide."""
    model.body_sameframe[body] = 0
    model.geom_sameframe[model.geom_bodyid == body] = model.site_sameframe[model.site_bodyid == body] = 0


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
    for name in (name for kind in ("springs", "damping", "dry friction") for name in SWITCHES[kind][1]):
        getattr(model, name, np.zeros(0))[...] *= mass  # as the ligaments' torques do
    model.tendon_stiffness /= length**2
    model.tendon_damping /= length**2
    model.tendon_frictionloss /= length
    model.tendon_lengthspring *= length
    if model.nuser_jnt:
        model.jnt_user[:, 0] *= mass
    for numeric in (model.numeric(i) for i in range(model.nnumeric) if model.numeric(i).name.startswith(PREFIX)):
        numeric.data[:2] *= mass
        numeric.data[2::3] *= mass
    mujoco.mj_setConst(model, mujoco.MjData(model))
    return length, mass


def change_masses(
    model: mujoco.MjModel, factors: Mapping[str, float], loads: Iterable[Mapping[str, float]], stiffen_soles: bool
) -> float:
    """Scale segments and then add loads. Return the kilograms of the loads.

    MuJoCo's contact stiffens with a segment's mass, and that is taken back. With `stiffen_soles` the loads' part of it
    stays, as it did up to format 3 on a body without the custom numeric `same_soles`.
    """

    data = mujoco.MjData(model)

    def mobilities() -> Floats:
        mujoco.mj_setConst(model, data)
        return np.maximum(model.body_invweight0[:, 0], 1e-12)

    usual = mobilities()
    for name, factor in by_side(factors, segments_of(model), "segment").items():
        model.body(name).mass *= factor
        model.body(name).inertia *= factor
    unloaded, carried, loaded = mobilities(), _add_loads(model, loads), mobilities()
    stiffening = unloaded / loaded if stiffen_soles and not _numeric(model, "same_soles", 0.0) else 1.0
    model.body_invweight0[1:, 0] = (usual / stiffening)[1:]
    return carried


def placed_loads(load: Mapping[str, float], segments: Sequence[str]) -> Iterator[tuple[str, float, Floats | None]]:
    """Yield each load's segment, its kilograms and, unless it lies at the centre of mass, its point there.

    A key is a segment, or `SEGMENT@FORWARD,UP[,OUT]` in metres from the segment's origin.
    """
    for key, given in load.items():
        name, at, place = key.partition("@")
        for segment in by_side({name: given}, segments, "segment"):
            if segment == name or segment + at + place not in load:  # A side's own key overrides its pair's.
                yield segment, within(f"The mass added to {segment}", given, 0, 500, "kg"), _place_of(key, segment)


def _add_loads(model: mujoco.MjModel, loads: Iterable[Mapping[str, float]]) -> float:
    """Add kilograms to segments, and return the total."""
    before = float(model.body_mass.sum())
    for load in loads:
        for segment, kilograms, point in placed_loads(load, segments_of(model)):
            if point is not None:
                _move_centre(model, model.body(segment).id, kilograms, point)
            model.body(segment).mass += kilograms
    return float(model.body_mass.sum()) - before


def _place_of(key: str, segment: str) -> Floats | None:
    """Return a load's place in its segment, in MuJoCo's axes, or None if its key gives no place."""
    name, at, place = key.partition("@")
    if not at:
        return None
    point = numbers(place, range(2, 4), f"place of the load on {name}", PLACE_EXAMPLE)
    forward, up, out = (within(f"The place of the load on {name}", x, -2, 2, "m") for x in [*point, 0][:3])
    return np.array([forward, out if segment.endswith("_l") else -out, up])


def _move_centre(model: mujoco.MjModel, body: int, kilograms: float, point: Floats) -> None:
    """Give a segment the centre and the inertia that it has with a point mass fixed to it."""
    axes, mass, arm = np.empty(9), model.body_mass[body], point - model.body_ipos[body]
    mujoco.mju_quat2Mat(axes, model.body_iquat[body])
    inertia = axes.reshape(3, 3) * model.body_inertia[body] @ axes.reshape(3, 3).T
    share = kilograms / (mass + kilograms)
    inertia += mass * share * (arm @ arm * np.eye(3) - np.outer(arm, arm))
    mujoco.mju_eig3(model.body_inertia[body], axes, model.body_iquat[body], inertia.ravel())
    model.body_ipos[body] += share * arm
    _unshare_frames(model, body)


def scale_muscles(body: Body, field: str, factors: Mapping[str, float]) -> None:
    """Apply factors by muscle. The path stays where it is, so a shorter tendon or fibre makes a tighter muscle."""
    for muscle, factor in by_side(factors, body.muscle_names, "muscle").items():
        body.muscles[body.muscle_names.index(muscle)][field] *= factor
