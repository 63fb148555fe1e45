"""Takes MuJoCo alone through the very motion of a closed-loop run, under the forces that were logged."""

import time

import mujoco
import numba

from mjwalk.arrays import Floats
from mjwalk.engine.c_calls import mj_step1, mj_step2
from mjwalk.jit import OPTIONS


def inputs(model: mujoco.MjModel, data: mujoco.MjData) -> tuple[Floats, ...]:
    """Return flat views of all that the loop hands to `mj_step2` and the `mj_step1` after it, where it varies."""
    arrays = (data.ctrl, data.qfrc_applied, model.jnt_solref, model.jnt_solimp, data.xfrc_applied)
    return tuple(array.reshape(-1) for array in arrays)


@numba.njit(**OPTIONS)
def _replay(model: int, data: int, views: tuple[Floats, ...], log: Floats, calls: bool) -> None:
    for step in range(len(log)):
        k = 0
        for view in views:
            for i in range(len(view)):
                view[i] = log[step, k + i]
            k += len(view)
        if calls:
            mj_step2(model, data)
            mj_step1(model, data)


def time_replay(model: mujoco.MjModel, data: mujoco.MjData, log: Floats, calls: bool = True) -> float:
    """Time MuJoCo's steps under logged `inputs` or, without `calls`, only the copying of those inputs."""
    start = time.perf_counter()
    _replay(model._address, data._address, inputs(model, data), log, calls)
    return time.perf_counter() - start
