"""A second copy of the body that a controller can ask for inverse dynamics, from compiled code too."""

from typing import Any

import mujoco

from mjwalk.jit import jitable
from mjwalk.physics.bridge import doubles, mj_comPos, mj_comVel, mj_kinematics, mj_rne

# A handle is an array in the controller's memory. Floats hold addresses exactly, since those have under 53 bits.
MODEL, DATA, ANGLE, RATE, ACCELERATION, TORQUE = range(6)
HANDLE_SIZE = 6


def attach(handle: Any, model: mujoco.MjModel) -> mujoco.MjData:
    """Fill in a handle. Keep the result alive for as long as the handle is used."""
    data = mujoco.MjData(model)
    arrays = (data.qpos, data.qvel, data.qacc, data.qfrc_inverse)
    handle[:] = [model._address, data._address, *(array.ctypes.data for array in arrays)]
    return data


@jitable
def view(handle: Any, field: int) -> Any:
    """The internal model's `ANGLE`, `RATE`, `ACCELERATION` or `TORQUE`, with one value a joint."""
    return doubles(int(handle[field]))


@jitable
def inverse_dynamics(handle: Any) -> None:
    """Set `TORQUE` to M(q) q'' + C(q, q') + G(q), without contact or other outside forces."""
    model, data = int(handle[MODEL]), int(handle[DATA])
    mj_kinematics(model, data)
    mj_comPos(model, data)
    mj_comVel(model, data)
    mj_rne(model, data, 1, int(handle[TORQUE]))
