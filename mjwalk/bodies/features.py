"""Makes what a user's MJCF asks for act, or refuses it. `scene.xml` switches off whatever the shipped bodies lack."""

import mujoco
import numpy as np
from mujoco import mjtDisableBit as Off

from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError

SWITCHES = {
    "springs": (int(Off.mjDSBL_SPRING), [f"{a}_stiffness{b}" for a in ("jnt", "tendon") for b in ("", "poly")]),
    "damping": (
        int(Off.mjDSBL_DAMPER) | int(Off.mjDSBL_EULERDAMP),
        [f"{a}_damping{b}" for a in ("dof", "tendon", "actuator") for b in ("", "poly")],
    ),
    "dry friction": (int(Off.mjDSBL_FRICTIONLOSS), ["dof_frictionloss", "tendon_frictionloss"]),
    "equalities": (int(Off.mjDSBL_EQUALITY), ["neq"]),
    "a limit on a motor's control": (int(Off.mjDSBL_CLAMPCTRL), ["actuator_ctrllimited"]),
}
"""MuJoCo's flags that disable each feature, and the model's arrays that show its use. Some arrays are recent."""
LOAD_FIELDS = sum(1 << int(getattr(mujoco.mjtConDataField, f"mjCONDATA_{name}")) for name in ("FORCE", "TORQUE", "POS"))
ARENA, ARENA_PER_PAIR = 1 << 20, 1 << 15  # bytes


def used(model: mujoco.MjModel) -> list[str]:
    return [name for name, (_, arrays) in SWITCHES.items() if any(np.any(getattr(model, a, 0)) for a in arrays)]


def switch_on(model: mujoco.MjModel) -> None:
    for name in used(model):
        model.opt.disableflags &= ~SWITCHES[name][0]
    passive = np.any(model.body_gravcomp) or model.opt.density or model.opt.viscosity
    if passive:  # With springs and dampers both off, MuJoCo skips all passive forces.
        model.opt.disableflags &= ~int(Off.mjDSBL_SPRING)
    if model.opt.integrator == mujoco.mjtIntegrator.mjINT_RK4:
        raise InputError(
            "The integrator RK4 cannot be used, since muscles and controllers act between the halves of a step. "
            "Use Euler, implicit or implicitfast."
        )
    for i in range(model.nu):
        on_tendon = model.actuator_trntype[i] == mujoco.mjtTrn.mjTRN_TENDON and model.actuator_gear[i, 0] == -1
        kinds = model.actuator_dyntype[i], model.actuator_gaintype[i], model.actuator_biastype[i]
        if not on_tendon or any(kinds) or model.actuator_gainprm[i, 0] != 1:
            raise InputError(f'The actuator {model.actuator(i).name!r} must be a motor on a tendon, with gear="-1".')


def _acts(tendon: mujoco.MjsTendon) -> bool:
    values = (tendon.stiffness, tendon.damping, tendon.frictionloss, tendon.armature, tendon.range)
    return any(map(np.any, values))


def strip_visuals(spec: mujoco.MjSpec, shells: bool, groups: tuple[int, int]) -> None:
    """Delete what is only drawn, since MuJoCo would place it at every step. `groups` are of visuals and of shells."""
    named = {actuator.target for actuator in spec.actuators} | {sensor.objname for sensor in spec.sensors}
    named |= {name for equality in spec.equalities for name in (equality.name1, equality.name2)}
    drawn = [tendon for tendon in spec.tendons if tendon.name not in named and not _acts(tendon)]
    stems = tuple(f"{tendon.name}." for tendon in drawn)
    for tendon in drawn:
        spec.delete(tendon)
    named |= {getattr(wrap.target, "name", "") for tendon in spec.tendons for wrap in tendon.path}
    named |= {name for pair in spec.pairs for name in (pair.geomname1, pair.geomname2)}
    named.discard("")
    unused = groups[:1] if shells else groups
    weighed = spec.compiler.inertiafromgeom != mujoco.mjtInertiaFromGeom.mjINERTIAFROMGEOM_FALSE
    idle = [
        g for g in spec.geoms if g.group in unused and not (g.name in named or g.contype or g.conaffinity or weighed)
    ]
    for geom in spec.geoms:
        geom.material = ""
    sites = [site for site in spec.sites if site.name.startswith(stems) and site.name not in named]
    for element in [*sites, *idle, *spec.cameras, *spec.lights, *spec.materials, *spec.textures]:
        spec.delete(element)


def widen_sensors(spec: mujoco.MjSpec) -> None:
    """Let each foot's sensor give the torque too, and cover the segments that hang from the foot."""
    for sensor in spec.sensors:
        if sensor.name in (f"ground_{side}" for side in LEGS) and sensor.type == mujoco.mjtSensor.mjSENS_CONTACT:
            sensor.intprm[0] = LOAD_FIELDS
            if sensor.objtype == mujoco.mjtObj.mjOBJ_BODY and (foot := spec.body(sensor.objname)) and foot.bodies:
                sensor.objtype = mujoco.mjtObj.mjOBJ_XBODY


def make_room(spec: mujoco.MjSpec) -> None:
    """Size the arena for every pair in contact at once. If it overflows, MuJoCo ends the process."""
    colliding = sum(bool(geom.contype or geom.conaffinity) for geom in spec.geoms)
    spec.memory = max(spec.memory, ARENA + ARENA_PER_PAIR * (len(spec.pairs) + min(colliding**2 // 2, 10 * colliding)))
