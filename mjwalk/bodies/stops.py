"""Soft joint stops (Geyer and Herr 2010; Hyfydy's have the same form).

    torque = stiffness * overshoot * max(0, 1 + speed / relaxation speed)

The damping is far too stiff to apply as an explicit force. A MuJoCo limit whose reference damping is
1 / timestep is an implicit, one-sided damper, so each step sets the limit's parameters to give this law
at the end-of-step speed, solved together with the contacts.

A custom numeric `stop/JOINT` makes `overshoot` a sum of parts, each as in OpenSim's CoordinateLimitForce:

    share * smooth_step((overshoot - gap) / transition) * (overshoot - gap)
"""

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Rows
from mjwalk.bodies.legs import by_side
from mjwalk.errors import InputError
from mjwalk.jit import jitable, rows_of

PREFIX, PARTS = "stop/", 3
SHARE, GAP, TRANSITION = 0, 2, 4  # in a part; the first two have a value for each end, the lower first
STOP = np.dtype(
    [("joint", "i8")]
    + [(name, "f8") for name in ("low", "high", "stiffness", "relaxation", "mobility", "damping", "sign", "torque")]
    + [("shaped", "f8"), ("parts", "f8", (PARTS, TRANSITION + 1))]
)


def stop_row(model: mujoco.MjModel, joint: int, stiffness: float, relaxation: float) -> dict[str, float]:
    low, high = model.jnt_range[joint]
    fields = {"stiffness": stiffness, "relaxation": relaxation, "mobility": model.dof_invweight0[joint]}
    return {"joint": joint, "low": low, "high": high, **fields}


def read_stops(model: mujoco.MjModel) -> Rows:
    """Return the soft stops, which are limited joints with a stiffness and a relaxation speed as their user values."""
    soft = [
        j for j in range(model.njnt) if model.jnt_limited[j] and model.nuser_jnt >= 2 and all(model.jnt_user[j, :2] > 0)
    ]
    rows = {model.joint(j).name: dict[str, object](stop_row(model, j, *model.jnt_user[j, :2])) for j in soft}
    numerics = (model.numeric(i) for i in range(model.nnumeric))
    stated = {each.name.removeprefix(PREFIX): each.data for each in numerics if each.name.startswith(PREFIX)}
    for name, values in by_side(stated, list(rows), "joint with a soft stop").items():
        parts = np.zeros((PARTS, TRANSITION + 1))
        if len(values) % parts.shape[1] or len(values) > parts.size or not np.all((values >= 0) & (values < 1e9)):
            raise InputError(f"{PREFIX}{name} needs up to {PARTS} sets of five numbers, none of them negative.")
        parts.flat[: len(values)] = values
        rows[name] |= {"shaped": 1.0, "parts": parts}
    return rows_of(STOP, list(rows.values()))


@jitable
def _shaped(parts: Floats, upper: bool, overshoot: float) -> float:
    total = 0.0
    for k in range(PARTS):
        beyond = max(overshoot - (parts[k, GAP + 1] if upper else parts[k, GAP]), 0.0)
        x = min(beyond / max(parts[k, TRANSITION], 1e-9), 1.0)
        total += (parts[k, SHARE + 1] if upper else parts[k, SHARE]) * beyond * x**3 * (10.0 + x * (6.0 * x - 15.0))
    return total


@jitable
def set_stops(stops: Rows, qpos: Floats, qvel: Floats, solref: Floats, solimp: Floats, timestep: float) -> None:
    """Note the torque of the step just taken, and set MuJoCo's limits for the next."""
    for i in range(len(stops)):
        stop = stops[i]
        joint = stop.joint
        stop.torque = -stop.sign * stop.damping * max(0.0, stop.relaxation + stop.sign * qvel[joint])
        overshoot = max(qpos[joint] - stop.high, stop.low - qpos[joint])
        stop.damping = 0.0
        if overshoot > 0.0:
            stop.sign = 1.0 if qpos[joint] > stop.high else -1.0
            felt = _shaped(stop.parts, stop.sign > 0.0, overshoot) if stop.shaped else overshoot
            stop.damping = stop.stiffness * felt / stop.relaxation
            ratio = stop.damping * timestep * stop.mobility
            impedance = min(max(ratio / (1.0 + ratio), 1e-4), 0.9999)
            solimp[joint, 0] = solimp[joint, 1] = impedance
            solref[joint, 0] = -impedance * stop.relaxation / (timestep * overshoot)
            solref[joint, 1] = -impedance / timestep
