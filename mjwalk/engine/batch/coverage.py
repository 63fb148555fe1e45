"""Which of MuJoCo's features the batch engine has. A body that uses any other is never run on it.

Nor is a run that switches between gaits, or a user's step that has `compiled=False`, recursion, indexing by arrays, new
arrays of whole numbers, or no source file. `rehearsal` turns away one whose outputs are over 0.5 % off in single
precision. In a search, a touch of an obstacle ends a rollout.
"""

from collections.abc import Iterator

import mujoco
import numpy as np
from mujoco import mjtDisableBit as Off

from mjwalk import jit
from mjwalk.bodies import features, tree
from mjwalk.engine.runner import Runner

MAX_DISTURBANCES, MAX_OBSTACLES, MAX_COUPLINGS = 32, 8, 16
MAX_DURATION = 200.0  # s; in single precision, times and places then keep 0.02 ms and 0.1 mm
# Counts of things, and arrays of properties, that must be zero. Some exist only in later releases of MuJoCo.
_ABSENT = {
    "nflex": "flexes", "nplugin": "plugins", "nmocap": "mocap bodies",
    "nhistory": "MuJoCo's delays", "nplastic": "plastic springs", "ncap": "capstan friction",
    "body_gravcomp": "gravity compensation", "jnt_margin": "a margin on a joint's limit",
    "jnt_actfrclimited": "a limit on a joint's force", "tendon_limited": "tendon limits",
    "tendon_armature": "tendon armature", "tendon_actfrclimited": "a limit on a tendon's force",
    "actuator_forcelimited": "a limit on a motor's force", "actuator_armature": "motor armature",
    "actuator_damping": "motor damping", "actuator_dampingpoly": "motor damping",
    "pair_margin": "a contact margin", "pair_gap": "a contact gap",
    "pair_adhesion": "adhesion", "geom_adhesion": "adhesion",
    "geom_contype": "contacts outside its list of pairs", "sensor_cutoff": "a sensor's cutoff",
}  # fmt: skip
_ABSENT_OPTIONS = {
    "density": "a fluid", "viscosity": "a fluid", "noslip_iterations": "the no-slip solver",
    "integrator": "an integrator other than Euler's", "disableactuator": "disabled actuator groups",
}  # fmt: skip
_NEEDED = ("CONSTRAINT", "LIMIT", "GRAVITY", "ACTUATION", "REFSAFE")
_HARMLESS = ("ENERGY", "FWDINV", "INVDISCRETE")
NET_FORCE = (features.LOAD_FIELDS, 3)


def gaps(runner: Runner) -> Iterator[str]:
    """Yield each feature of this simulation that the batch engine lacks. The controllers' code is checked elsewhere."""
    if jit.DISABLED:
        yield "with NUMBA_DISABLE_JIT set"
    for unit in runner.wiring.units:
        if not unit.controller.compiled:
            yield f"{unit.controller.name!r}, which runs as plain Python"
    if len(runner.engine.disturbances) > MAX_DISTURBANCES or len(runner.engine.obstacles) > MAX_OBSTACLES:
        yield f"more than {MAX_DISTURBANCES} disturbances or {MAX_OBSTACLES} obstacles"
    model, anchored = runner.body.model, bool(runner.clock["anchored"])
    belts = runner.engine.soles["plane"][: None if runner.clock["moving"] else 0]
    if np.delete(model.geom_surfacevel, belts, axis=0).any():
        yield "a body with moving surfaces"
    for feature in (*_options(model, anchored), *_parts(model), *_contacts(model, anchored)):
        yield f"a body with {feature}"


def _options(model: mujoco.MjModel, anchored: bool) -> Iterator[str]:
    option = model.opt
    yield from (what for name, what in _ABSENT.items() if np.any(getattr(model, name, 0)))
    yield from (what for name, what in _ABSENT_OPTIONS.items() if getattr(option, name))
    yield from (name for name in features.used(model) if name not in ("springs", "damping", "equalities"))
    for name in _NEEDED + ("CONTACT", "SENSOR") * (not anchored):
        if option.disableflags & getattr(Off, f"mjDSBL_{name}"):
            yield f"the flag {name.lower()} disabled"
    for name, flag in mujoco.mjtEnableBit.__members__.items():
        if name.startswith("mjENBL_") and name[7:] not in _HARMLESS and option.enableflags & int(flag):
            yield f"the flag {name[7:].lower()} enabled"
    if option.cone != mujoco.mjtCone.mjCONE_ELLIPTIC:
        yield "a pyramidal friction cone"
    if option.solver != mujoco.mjtSolver.mjSOL_NEWTON or option.iterations < 20 or option.tolerance > 1e-4:
        yield "another solver than Newton's, or one that stops early"


def _parts(model: mujoco.MjModel) -> Iterator[str]:
    if not np.isin(model.wrap_type, [mujoco.mjtWrap.mjWRAP_JOINT, mujoco.mjtWrap.mjWRAP_SITE]).all():
        yield "tendons that wrap or run over pulleys"
    if np.any(model.eq_type != mujoco.mjtEq.mjEQ_JOINT):
        yield "equalities other than between joints"
    if model.neq > MAX_COUPLINGS:
        yield f"more than {MAX_COUPLINGS} coupled joints"
    pelvis = model.body("pelvis").id
    if model.body_parentid[pelvis] or np.any(model.body_rootid[model.jnt_bodyid] != pelvis):
        yield "moving parts that do not hang from the pelvis"
    for solref in (*model.jnt_solref, *model.pair_solref, *model.pair_solreffriction, *model.eq_solref):
        if (solref[0] > 0) != (solref[1] > 0):
            yield "a solref of mixed signs"


def _contacts(model: mujoco.MjModel, anchored: bool) -> Iterator[str]:
    kinds = mujoco.mjtGeom
    for pair, (first, second) in enumerate(zip(model.pair_geom1, model.pair_geom2, strict=True)):
        if any(model.geom(geom).name.startswith("obstacle/") for geom in (first, second)):
            if not {*model.geom_type[[first, second]].tolist()} & {int(kinds.mjGEOM_SPHERE), int(kinds.mjGEOM_CAPSULE)}:
                yield "shells other than spheres and capsules"
        elif model.geom_type[first] != kinds.mjGEOM_PLANE or model.geom_type[second] != kinds.mjGEOM_SPHERE:
            yield "contacts other than of a sphere on the floor"
        elif model.geom_bodyid[first] or model.geom_quat[first, 1::2].any():
            yield "a floor that moves or leans sideways"
        elif tree.carrier(model, model.geom_bodyid[second], range(model.njnt)) == tree.WORLD:
            yield "a fixed sphere on the floor"
        elif model.pair_dim[pair] != 3 or model.pair_friction[pair, 0] != model.pair_friction[pair, 1]:
            yield "friction other than the same sliding friction in all directions"
    for sensor in (model.sensor(f"ground_{side}").id for side in "rl" if not anchored):
        kind = model.sensor_type[sensor], model.sensor_reftype[sensor], *model.sensor_intprm[sensor, :2]
        if kind != (int(mujoco.mjtSensor.mjSENS_CONTACT), int(mujoco.mjtObj.mjOBJ_UNKNOWN), *NET_FORCE):
            yield "a ground sensor that is not a foot's net force"
