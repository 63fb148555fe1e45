"""Builds the MuJoCo model of a gait: its body as altered, with its ground and obstacles."""

import copy
import dataclasses
import functools
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

import msgspec
import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.bodies import body as bodies
from mjwalk.bodies import features, mjcf_files
from mjwalk.bodies.alterations import bend_back, change_masses, resize, scale_muscles
from mjwalk.bodies.legs import by_side
from mjwalk.bodies.muscle_paths import Constants, check_tendons, read_constants
from mjwalk.bodies.ranges import set_ranges
from mjwalk.errors import InputError
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, Alterations, Settings
from mjwalk.gaitfile.worn import with_devices
from mjwalk.world import faces, harness
from mjwalk.world.ground import parse_ground
from mjwalk.world.obstacles import parse_obstacles
from mjwalk.world.sight import edge_rows, foothold_rows
from mjwalk.world.surfaces import parse_surface

if TYPE_CHECKING:
    from mjwalk.control.devices import Device

SCENE_TIMESTEP = 0.002  # s, as in scene.xml
OBSTACLE_DEPTH = 2.0  # m that a box reaches down from its top, so that it meets any ground


class Terrain(NamedTuple):
    """The ground and what stands on it, as tables for the loop. The modules of `world` define their rows."""

    corners: Floats
    belts: Floats
    patches: Floats
    obstacles: Floats
    footholds: Floats
    edges: Floats
    kinds: frozenset[str]
    """The kinds of disturbance that may come during the run."""

    @property
    def moves(self) -> bool:
        """Whether any ground moves, as a treadmill's belt or in a disturbance."""
        return bool(len(self.belts)) or "belt" in self.kinds

    @property
    def own_planes(self) -> bool:
        """Whether each sole needs a plane of its own."""
        return bool(self.corners[:, 1].any()) or self.moves or "drop" in self.kinds

    @property
    def has_faces(self) -> bool:
        """Whether there is anything steep for a foot to run into."""
        return bool(len(self.obstacles)) or faces.has_faces(self.corners)


def read_terrain(settings: Settings, kinds: Collection[str] = ()) -> Terrain:
    """Parse a gait's ground, obstacles and footholds. `kinds` names the disturbances that may come."""
    world, direction = settings.world, settings.start.get("pelvis_tx_u", 0.0)
    corners, surface = parse_ground(world.ground, direction), parse_surface(world.ground, direction)
    if len(surface.belts) and (world.obstacles or world.footholds):
        raise InputError("A treadmill cannot have obstacles or footholds.")
    obstacles = parse_obstacles(world.obstacles, corners)
    return Terrain(corners, *surface, obstacles, foothold_rows(world.footholds), edge_rows(corners), frozenset(kinds))


def build_body(settings: Settings, devices: Sequence["Device"], terrain: Terrain) -> bodies.Body:
    """Return a private copy of the gait's body, with its alterations, devices and terrain, and without visuals."""
    loads = [settings.alter.load, *(device.mass for device in devices)]
    obstacles, moving = terrain.obstacles, terrain.moves
    harnessed = any(settings.world.harness)
    key = (
        settings.body,
        with_devices(settings.alter, devices),
        loads,
        terrain.own_planes,
        terrain.has_faces,
        moving,
        obstacles.tolist(),
        harnessed,
        mjcf_files.version(settings.body),
    )
    shared = _build(msgspec.json.encode(key))
    tables = {name: getattr(shared, name).copy() for name in ("muscles", "stops", "ligaments")}
    body = dataclasses.replace(shared, model=copy.copy(shared.model), **tables)
    body.model.opt.gravity *= settings.world.gravity
    if body.model.opt.timestep not in (SCENE_TIMESTEP, settings.timestep) and settings.body.lower().endswith(".xml"):
        body.notes += (f"The gait's timestep takes the place of the body's, {body.model.opt.timestep:g} s.",)
    if settings.world.friction is not None:
        body.model.pair_friction[:, :2] = settings.world.friction
    if settings.world.contact == "anchored":
        if not body.planar or len(obstacles) or len(terrain.belts) or len(terrain.patches):
            raise InputError('contact = "anchored" needs a planar body, and no obstacle, treadmill or slippery patch.')
        body.model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT | mujoco.mjtDisableBit.mjDSBL_SENSOR
    return body


@functools.lru_cache(maxsize=16)
def _read(name: str, version: tuple[int, ...], shells: bool) -> tuple[mujoco.MjSpec, str, dict[str, Constants]]:
    """Return what all alterations of a body share: its spec without visuals, its muscle model and constants."""
    spec = bodies.load_spec(name)
    constants = read_constants(spec)
    features.strip_visuals(spec, shells, (bodies.VISUAL_GROUP, bodies.SHELL_GROUP))
    features.widen_sensors(spec)
    return spec, *constants


@functools.lru_cache(maxsize=16)
def _build(key: bytes) -> bodies.Body:
    name, alter, loads, own_planes, steep, moving, obstacles, harnessed, version = msgspec.json.decode(key)
    alter = msgspec.convert(alter, Alterations)
    shared, muscle_model, parameters = _read(name, tuple(version), bool(obstacles))
    spec = shared.copy()
    if steep:
        faces.add_sensors(spec)
    if own_planes:
        _own_planes(spec, moving)
    if obstacles:
        _collide(spec, add_obstacles(spec, obstacles))
    if harnessed:
        harness.add_point(spec)
    features.make_room(spec)
    model = bodies.compile_spec(spec)
    features.switch_on(model)
    bend_back(model, alter.lumbar_extension)
    length, mass = resize(model, alter.height, alter.mass)
    intact_mass = float(model.body_mass.sum())
    carried = change_masses(model, alter.segment_mass, loads, bool(alter.load_stiffens_soles))
    parameters = {
        name: own._replace(
            strength=own.strength * mass / length, optimal=own.optimal * length, slack=own.slack * length
        )
        for name, own in parameters.items()
    }
    body = bodies.read_body(model, muscle_model, parameters)
    body.carried, body.intact_mass = carried, intact_mass
    body.fibre_factors = by_side(alter.fiber_length, body.muscle_names, "muscle")
    if alter.min_excitation is not None:
        body.muscles["min_excitation"] = alter.min_excitation
    for key_name, field in MUSCLE_FACTORS.items():
        scale_muscles(body, field, getattr(alter, key_name))
    for field in ("present", "strength", "mass"):
        scale_muscles(body, field, dict.fromkeys(alter.absent, 0.0))
    check_tendons(body.muscle_model, body.muscle_names, body.muscles)
    set_ranges(body, alter.range_low, alter.range_high)
    for geom in model.pair_geom2[model.geom_type[model.pair_geom1] == mujoco.mjtGeom.mjGEOM_PLANE]:
        if body.leg_of(model.geom_bodyid[geom]) is None:
            body.notes += (f"The force on {model.geom(geom).name!r} is in neither foot's ground force.",)
    return body


def _own_planes(spec: mujoco.MjSpec, moving: bool) -> None:
    """Give each sole a plane of its own, which the loop keeps tangent to the ground."""
    floors = {geom.name: geom for geom in spec.geoms if geom.type == mujoco.mjtGeom.mjGEOM_PLANE}
    if any(floor.contype or floor.conaffinity for floor in floors.values()):
        raise InputError("On uneven ground the floor can only have listed pairs: set its contype and conaffinity to 0.")
    for i, pair in enumerate(spec.pairs):
        others = [name for name in (pair.geomname1, pair.geomname2) if name not in floors]
        if len(others) == 1:
            sole = spec.geom(others[0])
            if sole is None or sole.group != bodies.SOLE_GROUP or sole.type != mujoco.mjtGeom.mjGEOM_SPHERE:
                raise InputError(f'Only spheres of class "sole" can meet uneven ground, and {others[0]!r} is none.')
            pair.geomname1, pair.geomname2 = f"ground/{i}", others[0]
            spec.worldbody.add_geom(
                name=pair.geomname1,
                type=mujoco.mjtGeom.mjGEOM_PLANE,
                size=[0, 0, 1],
                pos=[0, 0, -1],
                quat=[1, 0, 0.1, 0],
                surfacevel=[moving, 0, 0, 0, 0, 0],
            )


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
