"""Reads an MJCF body, and the muscles and stops that its user data describe."""

import dataclasses
import math
from pathlib import Path

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.bodies.legs import LEGS
from mjwalk.bodies.stops import STOP
from mjwalk.errors import InputError, unknown
from mjwalk.files import MEGABYTE, MODELS, read_text
from mjwalk.jit import records
from mjwalk.muscles import units
from mjwalk.muscles.metabolic import muscle_mass

SOLE_GROUP, VISUAL_GROUP, SHELL_GROUP = 1, 2, 3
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
    muscle_model: int
    muscle_names: list[str]
    muscles: Rows
    levers: Rows
    stops: Rows
    feet: list[int]
    notes: tuple[str, ...] = ()
    """On what the file asks for in vain."""
    carried: float = 0.0
    """The kilograms of loads and devices, which are part of `mass`."""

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
        return "pelvis_tz" not in self.joints


def muscle_parameters(spec: mujoco.MjSpec) -> tuple[int, dict[str, Floats]]:
    """The muscle model's number, and each driven muscle's user data."""
    names = dict.fromkeys(actuator.name.partition("/")[0] for actuator in spec.actuators)
    kind = next((text.data for text in spec.texts if text.name == "muscle_model"), None if names else units.MODELS[0])
    if kind not in units.MODELS:
        raise unknown("custom text muscle_model", kind, units.MODELS)
    parameters = {tendon.name: np.array(tendon.userdata) for tendon in spec.tendons}
    for name in names:
        if len(parameters.get(name, ())) != 6 or not np.all(parameters[name][:4] > 0):
            raise InputError(
                f"The body needs a tendon named {name!r} whose six user values start with four positive ones."
            )
    return units.MODELS.index(kind), {name: parameters[name] for name in names}


def read_body(model: mujoco.MjModel, muscle_model: int, parameters: dict[str, Floats]) -> Body:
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

    limited = [
        j for j in range(model.njnt) if model.jnt_limited[j] and model.nuser_jnt >= 2 and all(model.jnt_user[j, :2] > 0)
    ]
    stops = records(STOP, len(limited))
    for i, j in enumerate(limited):
        stops[i] = (j, *model.jnt_range[j], *model.jnt_user[j, :2], model.dof_invweight0[j], 0, 0, 0)
    names = list(parameters)
    feet = [int(sensor.objid[0]) for sensor in sensors]
    return Body(
        model,
        joints,
        muscle_model,
        names,
        *_muscle_tables(model, parameters),
        stops,
        feet,
    )


def _muscle_tables(model: mujoco.MjModel, parameters: dict[str, Floats]) -> tuple[Rows, Rows]:
    muscles, levers = records(units.MUSCLE, len(parameters)), records(units.LEVER, model.nu)
    for muscle, values in zip(muscles, parameters.values(), strict=True):
        muscle.strength, muscle.optimal, muscle.slack, muscle.top_speed, pennation, muscle.slow_twitch = values
        muscle.thickness = math.sin(pennation)
    data = mujoco.MjData(model)
    for i, lever in enumerate(levers):
        name, _, joint = model.actuator(i).name.partition("/")
        lever.muscle, lever.rho = list(parameters).index(name), 1.0
        muscle = muscles[lever.muscle]
        if joint:  # With each joint at its reference angle, the fibre is optimal and the tendon just slack.
            if model.nuser_actuator < 2 or model.actuator_user[i, 0] <= 0:
                raise InputError(f"The motor {name}/{joint} needs two user values: rho and the reference angle.")
            lever.rho, reference = model.actuator_user[i, :2]
            data.qpos[:] = math.radians(reference)
            mujoco.mj_fwdPosition(model, data)
            muscle.rest = (muscle.rest or muscle.optimal + muscle.slack) + lever.rho * data.actuator_length[i]
        muscle.mass = muscle_mass(muscle.strength, muscle.optimal, lever.rho)
    return muscles, levers
