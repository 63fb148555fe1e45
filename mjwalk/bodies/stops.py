"""Soft joint stops (Geyer and Herr 2010; Hyfydy's have the same form).

    torque = stiffness * overshoot * max(0, 1 + speed / relaxation speed)

The damping is far too stiff to apply as an explicit force. A MuJoCo limit whose reference damping is
1 / timestep is an implicit, one-sided damper, so each step sets the limit's parameters to give this law
at the end-of-step speed, solved together with the contacts.
"""

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Rows
from mjwalk.jit import jitable, rows_of

STOP = np.dtype(
    [("joint", "i8")]
    + [(name, "f8") for name in ("low", "high", "stiffness", "relaxation", "mobility", "damping", "sign", "torque")]
)


def stop_row(model: mujoco.MjModel, joint: int, stiffness: float, relaxation: float) -> dict[str, float]:
    low, high = model.jnt_range[joint]
    fields = {"stiffness": stiffness, "relaxation": relaxation, "mobility": model.dof_invweight0[joint]}
    return {"joint": joint, "low": low, "high": high, **fields}


def read_stops(model: mujoco.MjModel) -> Rows:
    """Of the limited joints whose first two user values are a stiffness and a relaxation speed."""
    soft = [
        j for j in range(model.njnt) if model.jnt_limited[j] and model.nuser_jnt >= 2 and all(model.jnt_user[j, :2] > 0)
    ]
    return rows_of(STOP, [stop_row(model, j, *model.jnt_user[j, :2]) for j in soft])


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
            stop.damping = stop.stiffness * overshoot / stop.relaxation
            ratio = stop.damping * timestep * stop.mobility
            impedance = min(max(ratio / (1.0 + ratio), 1e-4), 0.9999)
            solimp[joint, 0] = solimp[joint, 1] = impedance
            solref[joint, 0] = -impedance * stop.relaxation / (timestep * overshoot)
            solref[joint, 1] = -impedance / timestep
