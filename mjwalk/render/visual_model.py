"""The model that is drawn, and what videos and viewers add to it: muscle colours and force arrows."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Numbers
from mjwalk.bodies import body as bodies
from mjwalk.bodies import tree
from mjwalk.bodies.alterations import bend_back, resize
from mjwalk.bodies.legs import LEGS, by_side, is_planar, scaled
from mjwalk.bodies.muscle_paths import read_constants
from mjwalk.engine import scene
from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES, find_device
from mjwalk.gaitfile.schema import LOOKS, Settings, check_look
from mjwalk.gaitfile.worn import with_devices
from mjwalk.render.outfit import amputated_sides, dress
from mjwalk.render.shapes import Shape, link, solid, spindle
from mjwalk.render.skeleton import HIDDEN, PAD, add_bones
from mjwalk.world.disturbances.notation import parse
from mjwalk.world.footholds import NEAR

Signal = Callable[[str], float]
RELAXED, ACTIVE = np.array([0.42, 0.50, 0.78, 1.0]), np.array([0.95, 0.08, 0.05, 1.0])
FORCE_COLOUR, PUSH_COLOUR = (0.05, 0.62, 0.30, 0.9), (1.0, 0.55, 0.0, 1.0)
TILE_COLOURS, WET_COLOUR = ((0.68, 0.7, 0.74, 1.0), (0.8, 0.82, 0.86, 1.0)), (0.45, 0.7, 0.95, 1.0)
LEFT_COLOUR, LEFT_SHADE = np.array([0.0, 0.42, 0.5, 1.0]), 0.45  # towards which the left leg is tinted, and how far
METRES_PER_WEIGHT, METRES_PER_NEWTON = 0.7, 0.0015
GROUND_WIDTH, GROUND_DEPTH = 3.0, 0.4  # m, half the width and the thickness of the slabs that show uneven ground
TARGET_COLOUR, DISC = (0.15, 0.4, 0.85, 1.0), np.array([0.0, 0.0, 0.003])  # of a foothold; and its height in m
PATCH, NEAR_GROUND = 0.25, 0.06  # m of disturbed ground that are drawn each way from a foot, once it is this low
PATCH_COLOURS = {"slip_friction": WET_COLOUR, "belt_change": (0.2, 0.2, 0.22, 1.0), "drop_depth": (0.55, 0.3, 0.1, 1.0)}
TENDON_WIDTH, TENDON_COLOUR = 0.0035, (0.8, 0.76, 0.74, 1.0)  # m
BELLY, SWELLING = 0.26, 0.45  # m that a muscle's belly is long at most, and the share by which effort thickens it
SIGHT = 12.0  # m of uneven ground drawn on each side of the walker


class VisualModel:
    """The MuJoCo model that pictures show. It is posed from signals, and has no physics."""

    def __init__(self, settings: Settings, look: str = LOOKS[0]) -> None:
        """Build it. A body without muscles, or without whole legs, has the plain `look` whichever is asked for."""
        terrain = scene.read_terrain(settings)
        self.corners, self.patches, self.obstacles = terrain.corners, terrain.patches, terrain.obstacles
        self._footholds = np.reshape(settings.world.footholds, (-1, 2))
        planned = parse(settings.world.pushes, settings.world.disturbances)
        self.uneven = bool(self.corners[:, 1].any()) or any(each.kind == "drop" for each in planned)
        self._pushes = sorted((each.timing["after"], each.on) for each in planned if each.kind == "push")
        spec = bodies.load_spec(settings.body)
        self.muscles = list(read_constants(spec)[1])
        scene.add_obstacles(spec, self.obstacles)
        worn = [find_device(name, settings.body) for name in settings.devices if name in SHIPPED_DEVICES]
        self.bony = check_look(look) == "skeleton" and bool(self.muscles) and add_bones(spec, amputated_sides(worn))
        dress(spec, settings.alter.load, worn)
        self.spec, self._alter = spec, settings.alter
        self.model, self.size = self.shaped(spec)
        self.data = mujoco.MjData(self.model)
        self.model.mesh_vert *= self.size
        self.model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
        self.joints = [self.model.joint(i).name for i in range(self.model.njnt)]
        self._tendons = [self.model.tendon(name).id for name in self.muscles]
        for muscle in by_side(dict.fromkeys(with_devices(settings.alter, worn).absent), self.muscles, "muscle"):
            self.model.tendon_group[self.model.tendon(muscle).id] = HIDDEN  # which is not drawn
        strengths = scaled(settings.alter.strength, settings.alter.active_force)
        for muscle, factor in by_side(strengths, self.muscles, "muscle").items():
            self.model.tendon_width[self.model.tendon(muscle).id] *= np.clip(np.sqrt(factor), 0.3, 1.5)
        self._tendons = [t for t in self._tendons if self.model.tendon_group[t] != HIDDEN or not self.bony]
        self._levels = np.zeros(self.model.ntendon)
        if self.bony:  # `muscle_shapes` takes their place.
            self.model.tendon_group[:] = HIDDEN
        soles = self.model.pair_geom2[self.model.geom_type[self.model.pair_geom1] == mujoco.mjtGeom.mjGEOM_PLANE]
        feet = (self.model.sensor(f"ground_{side}").objid[0] for side in LEGS)
        self._soles = [
            [i for i in soles if tree.hangs_from(self.model, self.model.geom_bodyid[i], foot)] for foot in feet
        ]
        self._shade_left_leg()
        if self.uneven:
            self.model.geom_group[self.model.geom_type == mujoco.mjtGeom.mjGEOM_PLANE] = HIDDEN

    def shaped(self, spec: mujoco.MjSpec) -> tuple[mujoco.MjModel, float]:
        """Return a model of this body with the gait's posture and size, and the factor on its lengths."""
        model = bodies.compile_spec(spec)
        bend_back(model, self._alter.lumbar_extension)
        return model, resize(model, self._alter.height, self._alter.mass)[0]

    def _shade_left_leg(self) -> None:
        model = self.model
        for geom in (i for i in range(model.ngeom) if model.body(model.geom_bodyid[i]).name.endswith("_l")):
            own = model.mat_rgba[material] if (material := model.geom_matid[geom]) >= 0 else model.geom_rgba[geom]
            model.geom_rgba[geom] = own + LEFT_SHADE * (LEFT_COLOUR - own) * [1, 1, 1, 0]

    def pose(self, signal: Signal) -> None:
        """Take the pose and the muscle colours from named signals."""
        self.data.qpos[:] = [signal(joint) for joint in self.joints]
        if self.bony and not self.uneven:  # A soft sole may sink in further than there is flesh under the bones.
            mujoco.mj_kinematics(self.model, self.data)
            standing = ((leg, foot) for leg, foot, _ in self._feet() if signal(f"{leg}.grf_norm_y") > 0)
            sunk = [-foot[2] - signal(f"{leg}.drop_depth") - PAD * self.size for leg, foot in standing]
            self.data.joint("pelvis_ty").qpos += max([0.0, *sunk])
        mujoco.mj_fwdPosition(self.model, self.data)
        names = (self.model.tendon(t).name for t in self._tendons)
        levels = np.sqrt(np.clip([signal(f"{name}.activation") for name in names], 0, 1))
        self._levels[self._tendons] = levels = np.clip(1.5 * levels - 0.15, 0, 1)
        self.model.tendon_rgba[self._tendons] = RELAXED + levels[:, None] * (ACTIVE - RELAXED)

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
        camera.azimuth, camera.elevation = (98, -7) if is_planar(self.joints) else (60, -12)

    def extras(self, signal: Signal, forces: bool = True) -> Iterator[Shape]:
        """Yield the arrows, the footholds, and the ground where it is not a plain floor."""
        for start, end, colour in (arrow for arrow in self.arrows(signal) if forces or arrow[2] != FORCE_COLOUR):
            width = 0.022 if colour == PUSH_COLOUR else 0.012  # MuJoCo draws an arrow over half of its connector.
            yield link("ARROW", width, start, 2 * end - start, colour)
        for near, far, _ in self.patches:
            yield _slab(np.array([near, 1e-3]), np.array([far, 1e-3]), WET_COLOUR)
        for place in self.footholds(signal):
            yield link("CYLINDER", NEAR, place, place + DISC, TARGET_COLOUR)
        patches = list(self.disturbed_ground(signal))
        yield from (solid("BOX", (PATCH, 0.16, 0.003), place, colour) for place, _, colour in patches)
        if self.uneven:
            x, holes = signal("com_x"), [(place[0] - PATCH, place[0] + PATCH, depth) for place, depth, _ in patches]
            marks = np.arange(np.floor(x - SIGHT), x + SIGHT)
            inside = self.corners[slice(*np.searchsorted(self.corners[:, 0], marks[[0, -1]])), 0]
            xs = np.unique([*marks, *inside[:: max(1, len(inside) // 300)], *(x for hole in holes for x in hole[:2])])
            for a, b in itertools.pairwise(np.column_stack([xs, np.interp(xs, *self.corners.T)])):
                if b[0] - a[0] > 1e-3:
                    sunk = [0.0, sum(depth for near, far, depth in holes if near <= a[0] < far)]
                    yield _slab(a - sunk, b - sunk, TILE_COLOURS[int(np.floor(a[0])) % 2])

    def disturbed_ground(self, signal: Signal) -> Iterator[tuple[Floats, float, Numbers]]:
        """Yield the place, the depth and the colour of the patch under each foot that a disturbance meets."""
        for leg, foot, level in self._feet():
            colours = [colour for name, colour in PATCH_COLOURS.items() if signal(f"{leg}.{name}")]
            if colours and foot[2] < level + NEAR_GROUND:
                depth = signal(f"{leg}.drop_depth") if self.uneven else 0.0
                yield np.array([*foot[:2], level - depth]), depth, colours[0]

    def shadows(self) -> Iterator[Shape]:
        """Yield soft patches under the feet and the trunk, for a picture that does without true shadows."""
        trunk = self.data.site("trunk").xpos
        places = [(foot, level, 0.17) for _, foot, level in self._feet()]
        for place, level, length in [*places, (trunk, float(np.interp(trunk[0], *self.corners.T)), 0.3)]:
            size, strength = (
                self.size * np.array([length, 0.55 * length, 0.001]),
                0.06 + 0.2 / (1 + 8 * abs(place[2] - level)),
            )
            yield solid("ELLIPSOID", size, [*place[:2], level + 0.002 + 0.004 * length], (0.1, 0.13, 0.2, strength))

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
        """Return the places on the ground of the footholds that are in sight."""
        near = self._footholds[np.abs(self._footholds[:, 0] - signal("pelvis_tx")) < SIGHT]
        return np.column_stack([near, np.interp(near[:, 0], *self.corners.T)])

    def muscle_shapes(self) -> Iterator[Shape]:
        """Yield the muscles: over bones a tendon with a belly that swells, and otherwise a tube."""
        points, model = self.data.wrap_xpos.reshape(-1, 3), self.model
        for t in (t for t in self._tendons if self.bony or model.tendon_group[t] != HIDDEN):
            path = points[self.data.ten_wrapadr[t] :][: self.data.ten_wrapnum[t]].copy()
            width, colour, pieces = model.tendon_width[t], model.tendon_rgba[t].copy(), list(itertools.pairwise(path))
            if not self.bony:
                yield from (link("CAPSULE", width, a, b, colour) for a, b in pieces)
                continue
            yield from (link("CYLINDER", TENDON_WIDTH * self.size, a, b, TENDON_COLOUR) for a, b in pieces)
            a, b = max(pieces, key=lambda piece: math.dist(*piece))
            reach = min(BELLY * self.size / max(math.dist(a, b), 1e-9), 1.0)
            yield spindle(self.size * width * (1 + SWELLING * self._levels[t]), a, a + reach * (b - a), colour)

    def arrows(self, signal: Signal) -> Iterator[tuple[Floats, Floats, tuple[float, ...]]]:
        def vector(stem: str) -> Floats:
            return np.array([signal(f"{stem}x"), -signal(f"{stem}z"), signal(f"{stem}y")])

        for leg, foot, _ in self._feet():
            start = vector(f"{leg}.cop_")  # Between a sample on the ground and one off it, that is nowhere near.
            if signal(f"{leg}.grf_norm_y") > 0.03 and math.dist(start, foot) < 0.25 * self.size:
                yield start, start + METRES_PER_WEIGHT * vector(f"{leg}.grf_norm_"), FORCE_COLOUR
        if size := np.linalg.norm(push := vector("push.force_")):
            tip = self._pushed_point(signal("time")) - 0.13 * push / size
            yield tip - (0.2 + min(METRES_PER_NEWTON * size, 1.5)) * push / size, tip, PUSH_COLOUR
        for centre, force in zip(self.data.xipos, self.data.xfrc_applied[:, :3], strict=True):
            if pull := float(np.linalg.norm(force)):  # the mouse's
                yield centre.copy(), centre + (0.2 + min(METRES_PER_NEWTON * pull, 1.5)) * force / pull, PUSH_COLOUR
        for leg, foot, level in self._feet():
            if tension := signal(f"{leg}.cord_force"):
                cord, ankle = vector(f"{leg}.obstacle_force_"), foot + np.array([0.0, 0.0, 0.05])
                yield (
                    ankle,
                    ankle + (0.5 + METRES_PER_NEWTON * tension) * cord / max(float(np.linalg.norm(cord)), 1e-9),
                    PUSH_COLOUR,
                )
            if change := signal(f"{leg}.belt_change"):
                start = np.array([foot[0], foot[1] - 0.2, level + 0.03])
                yield start, start - [np.copysign(0.15, change) + change, 0.0, 0.0], PUSH_COLOUR

    def decorate(self, drawn: mujoco.MjvScene, shapes: Iterable[Shape]) -> None:
        """Add shapes to a scene, and with them the muscles if the model does not draw those itself."""
        for make in itertools.chain(self.muscle_shapes() if self.bony else (), shapes):
            if drawn.ngeom < drawn.maxgeom:
                make(drawn.geoms[drawn.ngeom])
                drawn.ngeom += 1


def _slab(a: Floats, b: Floats, colour: Numbers) -> Shape:
    length = float(np.linalg.norm(b - a))
    cosine, sine = (b - a) / length
    axes = np.array([[cosine, 0, -sine], [0, 1, 0], [sine, 0, cosine]])
    centre = np.array([(a[0] + b[0]) / 2, GROUND_WIDTH - 0.8, (a[1] + b[1]) / 2]) - axes[:, 2] * GROUND_DEPTH / 2
    return solid("BOX", (length / 2, GROUND_WIDTH, GROUND_DEPTH / 2), centre, colour, axes)
