"""MuJoCo's springs and dampers, of joints and of tendons, on symbols."""

from collections.abc import Sequence

import mujoco
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.engine.batch.kinematics import Skeleton
from mjwalk.engine.batch.tendons import tendon
from mjwalk.tracer.values import maximum, minimum


def _coefficients(model: mujoco.MjModel, name: str, index: int) -> list[float]:
    """Return a spring's or a damper's polynomial coefficients, from the first power up."""
    higher: Floats = getattr(model, f"{name}poly", np.zeros((index + 1, 0)))
    return [float(getattr(model, name)[index]), *higher[index].tolist()]


def _series(coefficients: Sequence[float], x: float) -> float:
    return coefficients[0] + x * _series(coefficients[1:], x) if any(coefficients) else 0.0


def _force(stiffness: Sequence[float], stretch: float, damping: Sequence[float], rate: float) -> float:
    return -stretch * _series(stiffness, stretch) - rate * _series(damping, abs(rate))


def torques(skeleton: Skeleton, positions: Sequence[float], rates: Sequence[float]) -> list[float]:
    """Return the joints' passive torques, which are MuJoCo's `qfrc_passive`."""
    model, found = skeleton.model, []
    for j in range(model.njnt):
        stiffness, damping = (_coefficients(model, name, j) for name in ("jnt_stiffness", "dof_damping"))
        found.append(_force(stiffness, positions[j] - float(model.qpos_spring[j]), damping, rates[j]))
    for t in range(model.ntendon):
        stiffness, damping = (_coefficients(model, name, t) for name in ("tendon_stiffness", "tendon_damping"))
        if any(stiffness + damping):
            (length, slopes), (low, high) = tendon(skeleton, t, positions), model.tendon_lengthspring[t].tolist()
            stretch = length - minimum(maximum(length, low), high)
            force = _force(stiffness, stretch, damping, sum(slope * rates[j] for j, slope in slopes.items()))
            for j, slope in slopes.items():
                found[j] += slope * force
    return found


def damping_inertia(model: mujoco.MjModel, rates: Sequence[float]) -> list[float] | None:
    """Return what Euler's method adds to each joint's inertia to make its damper implicit, or None if nothing."""
    if model.opt.disableflags & mujoco.mjtDisableBit.mjDSBL_EULERDAMP:
        return None
    dampers = [_coefficients(model, "dof_damping", j) for j in range(model.njnt)]
    slopes = [
        _series([(k + 1) * c for k, c in enumerate(each)], abs(v)) for each, v in zip(dampers, rates, strict=True)
    ]
    return [float(model.opt.timestep) * slope for slope in slopes] if any(map(any, dampers)) else None
