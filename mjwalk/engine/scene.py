"""Builds the MuJoCo model of a gait: its body as altered, with its ground and obstacles."""

import copy
import dataclasses
import functools
import os
from collections.abc import Sequence
from typing import TYPE_CHECKING

import msgspec
import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies import body as bodies
from mjwalk.bodies.alterations import add_loads, resize, scale_muscles
from mjwalk.errors import InputError
from mjwalk.gaits.schema import Alterations, Settings
from mjwalk.world.ground import parse_ground
from mjwalk.world.obstacles import parse_obstacles

if TYPE_CHECKING:
    from mjwalk.control.devices import Device

OBSTACLE_DEPTH = 2.0  # m that a box reaches down from its top, so that it meets any ground


def terrain(settings: Settings) -> tuple[Floats, Floats]:
    """The ground's corners and the obstacles' rows."""
    corners = parse_ground(settings.world.ground, settings.start.get("pelvis_tx_u", 0.0))
    return corners, parse_obstacles(settings.world.obstacles, corners)


def build_body(settings: Settings, devices: Sequence["Device"], uneven: bool, obstacles: Floats) -> bodies.Body:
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
    length, mass = resize(model, alter.height, alter.mass)
    add_loads(model, loads)
    for values in parameters.values():
        values[:3] *= [mass / length, length, length]
    body = bodies.read_body(model, muscle_model, parameters)
    scale_muscles(body, alter.strength, alter.fiber_length, alter.tendon_length)
    return body


def add_obstacles(spec: mujoco.MjSpec, obstacles: Floats) -> list[str]:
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
