"""Reads an MJCF body, with the muscles, stops and passive torques that its user data describe.

Geoms of class `visual` are only drawn, and those of class `shell` meet obstacles. Of the custom numerics, `stature` is
the height in metres, and `specific_tension` that of all muscles in MPa. The modules `ligaments` and `stops` describe
`passive/JOINT` and `stop/JOINT`.
"""

import dataclasses
from pathlib import Path

import mujoco

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.bodies.legs import LEGS, is_planar
from mjwalk.bodies.ligaments import read_ligaments
from mjwalk.bodies.muscle_paths import Constants, muscle_tables
from mjwalk.bodies.stops import read_stops
from mjwalk.errors import InputError, unknown
from mjwalk.files import MEGABYTE, MODELS, read_text

SOLE_GROUP, VISUAL_GROUP, SHELL_GROUP = 1, 2, 3
HARNESS = "the harness"  # a segment without mass, between the hips
MAX_JOINTS, MAX_MUSCLES = 64, 160
STATURE = 1.8  # m, unless the body has a custom numeric named stature


def shipped_bodies() -> list[str]:
    return sorted(file.stem for file in MODELS.glob("*.xml") if file.stem != "scene")


def load_spec(body: str) -> mujoco.MjSpec:
    """A shipped body by name, or an MJCF file by path. A copy without `scene.xml` beside it gets ours."""
    if not body.lower().endswith(".xml") and body not in shipped_bodies():
        raise unknown("body", body, shipped_bodies())
    file = Path(body) if body.lower().endswith(".xml") else MODELS / f"{body}.xml"
    text = read_text(file, 20 * MEGABYTE)
    scene = file.with_name("scene.xml")
    try:
        if scene.exists():
            return mujoco.MjSpec.from_file(str(file))
        return mujoco.MjSpec.from_string(text, include={"scene.xml": (MODELS / "scene.xml").read_bytes()})
    except ValueError as error:
        raise InputError(f"Cannot read the body {file}: {error}") from None


def compile_spec(spec: mujoco.MjSpec) -> mujoco.MjModel:
    try:
        return spec.compile()
    except ValueError as error:
        raise InputError(f"MuJoCo refuses the body: {error}") from None


def find(model: mujoco.MjModel, kind: str, name: str) -> Record:
    """The named element, or an error that says what the body lacks."""
    try:
        return getattr(model, kind)(name)
    except KeyError:
        raise InputError(f"The body has no {kind} named {name!r}, which mjwalk needs.") from None


@dataclasses.dataclass
class Body:
    """A compiled body and the tables that the loop needs."""

    model: mujoco.MjModel
    joints: list[str]
    muscle_model: str
    muscle_names: list[str]
    muscles: Rows
    levers: Rows
    stops: Rows
    ligaments: Rows
    feet: list[int]
    notes: tuple[str, ...] = ()
    """Notes on parts of the body's file that have no effect."""
    carried: float = 0.0
    """The kilograms of loads and devices, which are part of `mass`."""
    intact_mass: float = 0.0
    """The kilograms to which the body was scaled, before any segment's mass was altered or any load added."""
    moved_ends: dict[str, tuple[Floats, Floats]] = dataclasses.field(default_factory=dict)
    """The altered range and the usual one, for each joint whose range was altered."""
    fibre_factors: dict[str, float] = dataclasses.field(default_factory=dict)
    """The factor on each optimal fibre length that was altered."""

    @property
    def mass(self) -> float:
        return float(self.model.body_mass.sum())

    @property
    def own_mass(self) -> float:
        return self.mass - self.carried

    @property
    def weight(self) -> float:
        return self.mass * -float(self.model.opt.gravity[2])

    def leg_of(self, segment: int) -> int | None:
        """The leg whose foot this segment is, or hangs from."""
        while segment and segment not in self.feet:
            segment = self.model.body_parentid[segment]
        return self.feet.index(segment) if segment else None

    @property
    def planar(self) -> bool:
        return is_planar(self.joints)


def segments_of(model: mujoco.MjModel) -> list[str]:
    return [model.body(i).name for i in range(1, model.nbody) if model.body(i).name not in (HARNESS, "obstacles")]


def read_body(model: mujoco.MjModel, muscle_model: str, parameters: dict[str, Constants]) -> Body:
    """Check a compiled model and build its tables."""
    joints = [model.joint(i).name for i in range(model.njnt)]
    if model.nq != model.njnt or not all(joints):
        raise InputError("Every joint of the body must be a named hinge or slide.")
    if len(joints) > MAX_JOINTS or len(parameters) > MAX_MUSCLES:
        raise InputError(f"A body may have at most {MAX_JOINTS} joints and {MAX_MUSCLES} muscles.")
    for kind, name in (("body", "pelvis"), ("site", "trunk"), ("joint", "pelvis_tx"), ("joint", "pelvis_ty")):
        find(model, kind, name)
    sensors = [find(model, "sensor", f"ground_{side}") for side in LEGS]
    on_segments = (int(mujoco.mjtObj.mjOBJ_BODY), int(mujoco.mjtObj.mjOBJ_XBODY))
    if any(sensor.dim[0] != 9 or sensor.objtype[0] not in on_segments for sensor in sensors):
        raise InputError('The contact sensors ground_r and ground_l need a foot as body1, and reduce="netforce".')

    muscles, levers = muscle_tables(model, muscle_model, parameters)
    return Body(
        model=model,
        joints=joints,
        muscle_model=muscle_model,
        muscle_names=list(parameters),
        muscles=muscles,
        levers=levers,
        stops=read_stops(model),
        ligaments=read_ligaments(model),
        feet=[int(sensor.objid[0]) for sensor in sensors],
    )
