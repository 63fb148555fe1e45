"""Builds the MuJoCo model of a gait: its body as altered, with its ground and obstacles."""

import copy
import dataclasses
import functools
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import msgspec
import mujoco
import numpy as np

from mjwalk.errors import InputError, unknown, within
from mjwalk.physics import body as bodies
from mjwalk.schema import Alterations, Settings
from mjwalk.world.ground import parse_ground
from mjwalk.world.obstacles import parse_obstacles

if TYPE_CHECKING:
    from mjwalk.world.devices import Device

OBSTACLE_DEPTH = 2.0  # m that a box reaches down from its top, so that it meets any ground


def terrain(settings: Settings) -> tuple[Any, Any]:
    """The ground's corners and the obstacles' rows."""
    corners = parse_ground(settings.world.ground, settings.start.get("pelvis_tx_u", 0.0))
    return corners, parse_obstacles(settings.world.obstacles, corners)


def build_body(settings: Settings, devices: Sequence["Device"], uneven: bool, obstacles: Any) -> bodies.Body:
    """A body of the caller's own, holding only what the physics needs."""
    version = os.stat(settings.body).st_mtime_ns if os.path.isfile(settings.body) else 0
    loads = [settings.alter.load, *(device.mass for device in devices)]
    key = msgspec.json.encode((settings.body, settings.alter, loads, uneven, obstacles.tolist(), version))
    shared = _build(key)
    body = dataclasses.replace(
        shared, model=copy.copy(shared.model), muscles=shared.muscles.copy(), stops=shared.stops.copy()
    )
    if settings.world.friction is not None:
        body.model.pair_friction[:, :2] = settings.world.friction
    if settings.world.contact == "anchored":
        if not body.planar or len(obstacles):
            raise InputError('contact = "anchored" needs a planar body and no obstacles.')
        body.model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT | mujoco.mjtDisableBit.mjDSBL_SENSOR
    return body


@functools.lru_cache(maxsize=16)
def _build(key: bytes) -> bodies.Body:
    name, alter, loads, uneven, obstacles, _ = msgspec.json.decode(key)
    alter = msgspec.convert(alter, Alterations)
    spec = bodies.load_spec(name)
    muscle_model, parameters = bodies.muscle_parameters(spec)
    bodies.strip_visuals(spec, shells=bool(obstacles))
    if uneven:
        for i, pair in enumerate(spec.pairs):
            spec.worldbody.add_geom(
                name=f"ground/{i}",
                type=mujoco.mjtGeom.mjGEOM_PLANE,
                size=[0, 0, 1],
                pos=[0, 0, -1],
                quat=[1, 0, 0.1, 0],
            )
            pair.geomname1 = f"ground/{i}"
    if obstacles:
        _collide(spec, add_obstacles(spec, obstacles))
    model = bodies.compile_spec(spec)
    length, mass = resize(model, alter)
    for load in loads:
        for segment, kilograms in _by_side(load, [model.body(i).name for i in range(1, model.nbody)], "segment"):
            model.body(segment).mass += within(f"The mass added to {segment}", kilograms, 0, 500, "kg")
    mujoco.mj_setConst(model, mujoco.MjData(model))
    for values in parameters.values():
        values[:3] *= [mass / length, length, length]
    body = bodies.read_body(model, muscle_model, parameters)
    # The path stays where it is, so a shorter tendon or fibre makes a tighter muscle.
    for field, factors in (
        ("strength", alter.strength),
        ("optimal", alter.fiber_length),
        ("slack", alter.tendon_length),
    ):
        for muscle, factor in _by_side(factors, body.muscle_names, "muscle"):
            row = body.muscles[body.muscle_names.index(muscle)]
            row[field] *= factor
            row["mass"] *= 1.0 if field == "slack" else factor
    return body


def _by_side(values: Mapping[str, float], names: Sequence[str], kind: str) -> Iterable[tuple[str, float]]:
    """Pair values with names. A key without `_r` or `_l` means both sides."""
    for key, value in values.items():
        matches = [name for name in names if name in (key, f"{key}_r", f"{key}_l")]
        if not matches:
            raise unknown(kind, key, dict.fromkeys([*(n.removesuffix("_r").removesuffix("_l") for n in names), *names]))
        yield from ((name, value) for name in matches)


def resize(model: mujoco.MjModel, alter: Alterations) -> tuple[float, float]:
    """Scale a model evenly to a person's height and mass. Return the two factors."""
    length = alter.height / bodies.STATURE if alter.height else 1.0
    mass = alter.mass / float(model.body_mass.sum()) if alter.mass else 1.0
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


def add_obstacles(spec: mujoco.MjSpec, obstacles: Any) -> list[str]:
    """Add the boxes, and return their names."""
    holder = spec.worldbody.add_body(name="obstacles")
    for i, (near, far, top, left, right) in enumerate(obstacles):
        low, high = np.array([near, -right, top - OBSTACLE_DEPTH]), np.array([far, -left, top])
        holder.add_geom(
            name=f"obstacle/{i}",
            type=mujoco.mjtGeom.mjGEOM_BOX,
            pos=(low + high) / 2,
            size=(high - low) / 2,
            rgba=[0.85, 0.5, 0.15, 1],
        )
    return [geom.name for geom in holder.geoms]


def _collide(spec: mujoco.MjSpec, boxes: list[str]) -> None:
    for geom in spec.geoms:
        if geom.group in (bodies.SOLE_GROUP, bodies.SHELL_GROUP):
            for box in boxes:
                spec.add_pair(geomname1=box, geomname2=geom.name, friction=[0.9, 0.9, 0, 0, 0], solref=[0.01, 1])
    sensor = spec.add_sensor(
        name="obstacle", type=mujoco.mjtSensor.mjSENS_CONTACT, objtype=mujoco.mjtObj.mjOBJ_BODY, objname="obstacles"
    )
    sensor.intprm[:3] = [1 << int(mujoco.mjtConDataField.mjCONDATA_FOUND), 0, 1]
