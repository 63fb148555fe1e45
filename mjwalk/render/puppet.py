"""The model that is drawn, and what videos and viewers add to it: muscle colours and force arrows."""

import functools
import itertools
from collections.abc import Callable, Iterator

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Numbers
from mjwalk.bodies import body as bodies
from mjwalk.bodies.alterations import bend_back, resize
from mjwalk.bodies.legs import LEGS, by_side, scaled
from mjwalk.bodies.muscle_paths import read_constants
from mjwalk.engine import scene
from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES
from mjwalk.gaitfile.schema import Settings
from mjwalk.gaitfile.worn import with_devices
from mjwalk.render.outfit import dress
from mjwalk.world.disturbances.notation import parse
from mjwalk.world.footholds import NEAR

Signal = Callable[[str], float]
RELAXED, ACTIVE = np.array([0.42, 0.50, 0.78, 1.0]), np.array([0.95, 0.08, 0.05, 1.0])
FORCE_COLOUR, PUSH_COLOUR = (0.05, 0.62, 0.30, 0.9), (1.0, 0.55, 0.0, 1.0)
TILE_COLOURS, WET_COLOUR = ((0.68, 0.7, 0.74, 1.0), (0.8, 0.82, 0.86, 1.0)), (0.45, 0.7, 0.95, 1.0)
LEFT_COLOUR, LEFT_SHADE = np.array([0.0, 0.42, 0.5, 1.0]), 0.6  # towards which the left leg is tinted, and how far
METRES_PER_WEIGHT, METRES_PER_NEWTON = 0.7, 0.0015
GROUND_WIDTH, GROUND_DEPTH = 3.0, 0.4  # m, half the width and the thickness of the slabs that show uneven ground
TARGET_COLOUR, DISC = (0.15, 0.4, 0.85, 1.0), np.array([0.0, 0.0, 0.003])  # of a foothold; and its height in m
PATCH, NEAR_GROUND = 0.25, 0.06  # m of disturbed ground that are drawn each way from a foot, once it is this low
PATCH_COLOURS = {"slip_friction": WET_COLOUR, "belt_change": (0.2, 0.2, 0.22, 1.0), "drop_depth": (0.55, 0.3, 0.1, 1.0)}
SIGHT = 12.0  # m of uneven ground drawn on each side of the walker


class Puppet:
    def __init__(self, settings: Settings) -> None:
        terrain = scene.read_terrain(settings)
        self.corners, self.patches, self.obstacles = terrain.corners, terrain.patches, terrain.obstacles
        self._footholds = np.reshape(settings.world.footholds, (-1, 2))
        planned = parse(settings.world.pushes, settings.world.disturbances)
        self.uneven = bool(self.corners[:, 1].any()) or any(each.kind == "drop" for each in planned)
        self._pushes = sorted((each.timing["after"], each.on) for each in planned if each.kind == "push")
        spec = bodies.load_spec(settings.body)
        self.muscles = list(read_constants(spec)[1])
        scene.add_obstacles(spec, self.obstacles)
        worn = [SHIPPED_DEVICES[name] for name in settings.devices if name in SHIPPED_DEVICES]
        dress(spec, settings.alter.load, worn)
        self.model = bodies.compile_spec(spec)
        self.data = mujoco.MjData(self.model)
        bend_back(self.model, settings.alter.lumbar_extension)
        self.size = resize(self.model, settings.alter.height, settings.alter.mass)[0]
        self.model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
        self.joints = [self.model.joint(i).name for i in range(self.model.njnt)]
        self._tendons = [self.model.tendon(name).id for name in self.muscles]
        for muscle in by_side(dict.fromkeys(with_devices(settings.alter, worn).absent), self.muscles, "muscle"):
            self.model.tendon_group[self.model.tendon(muscle).id] = 5  # which is not drawn
        strengths = scaled(settings.alter.strength, settings.alter.active_force)
        for muscle, factor in by_side(strengths, self.muscles, "muscle").items():
            self.model.tendon_width[self.model.tendon(muscle).id] *= np.clip(np.sqrt(factor), 0.3, 1.5)
        soles = [i for i in range(self.model.ngeom) if self.model.geom_group[i] == bodies.SOLE_GROUP]
        feet = (self.model.sensor(f"ground_{side}").objid[0] for side in LEGS)
        self._soles = [[i for i in soles if self._hangs_from(self.model.geom_bodyid[i], foot)] for foot in feet]
        self._shade_left_leg()
        if self.uneven:
            self.model.geom_group[self.model.geom_type == mujoco.mjtGeom.mjGEOM_PLANE] = 5

    def _hangs_from(self, segment: int, other: int) -> bool:
        return bool(segment == other or (segment and self._hangs_from(self.model.body_parentid[segment], other)))

    def _shade_left_leg(self) -> None:
        model = self.model
        for geom in (i for i in range(model.ngeom) if model.body(model.geom_bodyid[i]).name.endswith("_l")):
            own = model.mat_rgba[material] if (material := model.geom_matid[geom]) >= 0 else model.geom_rgba[geom]
            model.geom_rgba[geom] = own + LEFT_SHADE * (LEFT_COLOUR - own) * [1, 1, 1, 0]

    def pose(self, signal: Signal) -> None:
        """Take the pose and the muscle colours from named signals."""
        self.data.qpos[:] = [signal(joint) for joint in self.joints]
        mujoco.mj_fwdPosition(self.model, self.data)
        levels = np.sqrt(np.clip([signal(f"{name}.activation") for name in self.muscles], 0, 1))
        self.model.tendon_rgba[self._tendons] = RELAXED + np.clip(1.5 * levels - 0.15, 0, 1)[:, None] * (
            ACTIVE - RELAXED
        )

    def pass_on_drag(self, simulated: mujoco.MjData, before: Floats) -> Floats:
        """Apply the change in the mouse's forces since `before` to a simulation. Return the forces now."""
        dragged = self.data.xfrc_applied[: len(before)].copy()
        simulated.xfrc_applied += dragged - before
        return dragged

    def aim(self, camera: mujoco.MjvCamera, signal: Signal, ground: float | None = None) -> None:
        """Keep the camera on the centre of mass, at a steady height above the ground."""
        height = signal("ground.height") if ground is None else ground
        camera.lookat[:] = signal("com_x"), -signal("com_z"), height + (0.88 if self.muscles else 0.6) * self.size

    def frame(self, camera: mujoco.MjvCamera) -> None:
        """Set the usual direction and distance: from the side, or from half behind for a 3D body."""
        camera.type = mujoco.mjtCamera.mjCAMERA_FREE
        camera.distance = (2.9 if self.muscles else 2.2) * self.size
        camera.azimuth, camera.elevation = (60, -12) if "pelvis_tz" in self.joints else (98, -7)

    def extras(self, signal: Signal, forces: bool = True) -> Iterator[Callable[[mujoco.MjvGeom], None]]:
        """Functions that each turn a geom into one arrow, one foothold or one slab of ground."""
        for start, end, colour in (arrow for arrow in self.arrows(signal) if forces or arrow[2] != FORCE_COLOUR):
            width = 0.022 if colour == PUSH_COLOUR else 0.012  # MuJoCo draws an arrow over half of its connector.
            yield functools.partial(_connect, mujoco.mjtGeom.mjGEOM_ARROW, width, start, 2 * end - start, colour)
        for near, far, _ in self.patches:
            yield functools.partial(_slab, np.array([near, 1e-3]), np.array([far, 1e-3]), WET_COLOUR)
        for place in self.footholds(signal):
            yield functools.partial(_connect, mujoco.mjtGeom.mjGEOM_CYLINDER, NEAR, place, place + DISC, TARGET_COLOUR)
        holes = []
        for leg, foot, level in self._feet():
            ends = np.array([[foot[0] - PATCH, level], [foot[0] + PATCH, level]])
            colours = [colour for name, colour in PATCH_COLOURS.items() if signal(f"{leg}.{name}")]
            if colours and foot[2] < level + NEAR_GROUND:
                depth = signal(f"{leg}.drop_depth") if self.uneven else 0.0
                holes += [(*ends[:, 0], depth)] if depth else []
                yield functools.partial(_patch, np.array([*foot[:2], level - depth]), colours[0])
        if self.uneven:
            x = signal("com_x")
            marks = np.arange(np.floor(x - SIGHT), x + SIGHT)
            inside = self.corners[slice(*np.searchsorted(self.corners[:, 0], marks[[0, -1]])), 0]
            xs = np.unique([*marks, *inside[:: max(1, len(inside) // 300)], *(x for hole in holes for x in hole[:2])])
            points = np.column_stack([xs, np.interp(xs, *self.corners.T)])
            for a, b in itertools.pairwise(points):
                if b[0] - a[0] > 1e-3:
                    sunk = [0.0, sum(depth for near, far, depth in holes if near <= a[0] < far)]
                    yield functools.partial(_slab, a - sunk, b - sunk, TILE_COLOURS[int(np.floor(a[0])) % 2])

    def _feet(self) -> Iterator[tuple[str, Floats, float]]:
        """Yield each leg, the middle of its sole at the height of its lowest point, and the ground's height there."""
        for leg, soles in zip(LEGS.values(), self._soles, strict=True):
            if soles:
                x, y, z = self.data.geom_xpos[soles].T
                place = np.array([(x.min() + x.max()) / 2, y.mean(), (z - self.model.geom_size[soles, 0]).min()])
                yield leg, place, float(np.interp(place[0], *self.corners.T))

    def _pushed_point(self, time: float) -> Floats:
        on = next((on for after, on in reversed(self._pushes) if after <= time), "trunk")
        hips = [self.joints.index(name) for side in LEGS if (name := f"hip_flexion_{side}") in self.joints]
        if on == "pelvis" and hips:
            return np.asarray(self.data.xanchor[hips].mean(axis=0))
        return np.array(self.data.site("trunk").xpos if on == "trunk" else self.data.body(on).xipos)

    def footholds(self, signal: Signal) -> Floats:
        """Those in sight, on the ground."""
        near = self._footholds[np.abs(self._footholds[:, 0] - signal("pelvis_tx")) < SIGHT]
        return np.column_stack([near, np.interp(near[:, 0], *self.corners.T)])

    def muscle_shapes(self) -> Iterator[Callable[[mujoco.MjvGeom], None]]:
        """The muscles as capsules, for a viewer that cannot recolour tendons."""
        points = self.data.wrap_xpos.reshape(-1, 3)
        for t in (t for t in self._tendons if self.model.tendon_group[t] != 5):
            path = points[self.data.ten_wrapadr[t] :][: self.data.ten_wrapnum[t]].copy()
            for a, b in itertools.pairwise(path):
                yield functools.partial(
                    _connect,
                    mujoco.mjtGeom.mjGEOM_CAPSULE,
                    self.model.tendon_width[t],
                    a,
                    b,
                    self.model.tendon_rgba[t].copy(),
                )

    def arrows(self, signal: Signal) -> Iterator[tuple[Floats, Floats, tuple[float, ...]]]:
        def vector(stem: str) -> Floats:
            return np.array([signal(f"{stem}x"), -signal(f"{stem}z"), signal(f"{stem}y")])

        for leg in LEGS.values():
            if signal(f"{leg}.grf_norm_y") > 0.03:
                start = vector(f"{leg}.cop_")
                yield start, start + METRES_PER_WEIGHT * vector(f"{leg}.grf_norm_"), FORCE_COLOUR
        if size := np.linalg.norm(push := vector("push.force_")):
            tip = self._pushed_point(signal("time")) - 0.13 * push / size
            yield tip - (0.2 + min(METRES_PER_NEWTON * size, 1.5)) * push / size, tip, PUSH_COLOUR
        for leg, foot, level in self._feet():
            if tension := signal(f"{leg}.cord_force"):
                pull, ankle = vector(f"{leg}.obstacle_force_"), foot + np.array([0.0, 0.0, 0.05])
                yield (
                    ankle,
                    ankle + (0.5 + METRES_PER_NEWTON * tension) * pull / max(np.linalg.norm(pull), 1e-9),
                    PUSH_COLOUR,
                )
            if change := signal(f"{leg}.belt_change"):
                start = np.array([foot[0], foot[1] - 0.2, level + 0.03])
                yield start, start - [np.copysign(0.15, change) + change, 0.0, 0.0], PUSH_COLOUR

    def decorate(self, drawn: mujoco.MjvScene, signal: Signal, forces: bool = True) -> None:
        for make in self.extras(signal, forces):
            if drawn.ngeom < drawn.maxgeom:
                make(drawn.geoms[drawn.ngeom])
                drawn.ngeom += 1


def _connect(
    kind: mujoco.mjtGeom, width: float, start: Floats, end: Floats, colour: Numbers, geom: mujoco.MjvGeom
) -> None:
    mujoco.mjv_initGeom(geom, kind, np.zeros(3), np.zeros(3), np.eye(3).ravel(), np.array(colour, np.float32))
    mujoco.mjv_connector(geom, kind, width, start, end)


def _patch(centre: Floats, colour: Numbers, geom: mujoco.MjvGeom) -> None:
    size = np.array([PATCH, 0.16, 0.003])
    mujoco.mjv_initGeom(geom, mujoco.mjtGeom.mjGEOM_BOX, size, centre, np.eye(3).ravel(), np.array(colour, np.float32))


def _slab(a: Floats, b: Floats, colour: Numbers, geom: mujoco.MjvGeom) -> None:
    length = np.linalg.norm(b - a)
    cosine, sine = (b - a) / length
    axes = np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]])
    centre = np.array([(a[0] + b[0]) / 2, GROUND_WIDTH - 0.8, (a[1] + b[1]) / 2]) - axes[:, 2] * GROUND_DEPTH / 2
    size = np.array([length / 2, GROUND_WIDTH, GROUND_DEPTH / 2])
    mujoco.mjv_initGeom(geom, mujoco.mjtGeom.mjGEOM_BOX, size, centre, axes.ravel(), np.array(colour, np.float32))
