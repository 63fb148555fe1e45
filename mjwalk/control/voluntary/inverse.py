"""From desired accelerations to the forces of the swing leg's muscles (Ramadan et al. 2021, Eq. 10 to 14)."""

import mujoco
import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.bodies.body import Body
from mjwalk.control.controller import Shape
from mjwalk.control.voluntary import internal_model
from mjwalk.control.voluntary.layout import COUNT, JOINTS, MUSCLES, TRUNK
from mjwalk.jit import jitable
from mjwalk.muscles import geyer
from mjwalk.muscles.hill import force_velocity

PASSES = 7
MIN_SPEED_FACTOR = 0.3  # a fibre that takes up slack at top speed will soon slow down
MEMORY: dict[str, Shape] = {
    **internal_model.MEMORY,
    "arm_fit": (2, 4, 3, COUNT),  # each moment arm as a parabola in its joint's angle
    "muscle": (2, 3, COUNT),  # strength, optimal length and top speed
    "arms": (4, COUNT),
    "weight": (),  # N
    "rho": (2, 4, COUNT),  # the share of a moment arm that changes its muscle's length
}


def learn_body(memory: Record, body: Body, _: object) -> None:
    """Give the controller its internal model: the body's dynamics, moment arms and muscle constants."""
    internal_model.learn_chains(memory, body)
    model, data = body.model, mujoco.MjData(body.model)
    memory.weight = body.weight
    for leg, side in enumerate("rl"):
        rows = [body.muscle_names.index(f"{muscle}_{side}") for muscle in MUSCLES]
        memory.muscle[leg] = [
            np.maximum(body.muscles[field][rows], 1e-9) for field in ("strength", "optimal", "top_speed")
        ]
        for j, joint in enumerate(JOINTS):
            place = body.joints.index(f"{joint}_{side}")
            low, high = np.clip(model.jnt_range[place], -1.7, 1.0)
            angles, arms = np.linspace(low, high, 5), []
            for angle in angles:
                data.qpos[place], data.qvel[:] = angle, np.arange(model.nv) == place
                mujoco.mj_fwdPosition(model, data)
                mujoco.mj_fwdVelocity(model, data)
                arms.append(np.bincount(body.levers["muscle"].astype(int), data.actuator_velocity)[rows])
            paths = np.bincount(body.levers["muscle"].astype(int), body.levers["rho"] * data.actuator_velocity)[rows]
            memory.rho[leg, j] = paths / np.where(arms[-1], arms[-1], 1.0)
            memory.arm_fit[leg, j] = np.polynomial.polynomial.polyfit(angles, arms, 2)


@jitable
def plan_torques(senses: Record, memory: Record, leg: int, moving: float) -> None:
    """Eq. 10 to 12: inverse dynamics at the delayed state, with only the swing leg accelerating."""
    internal_model.inverse_dynamics(senses, memory, leg, moving)
    for j in range(4):
        q = senses.late_angle[len(TRUNK) + 4 * leg + j]
        for m in range(COUNT):
            memory.arms[j, m] = memory.arm_fit[leg, j, 0, m] + q * (
                memory.arm_fit[leg, j, 1, m] + q * memory.arm_fit[leg, j, 2, m]
            )


@jitable
def _factor(arms: Floats) -> tuple[float, float, float, float, float, float]:
    """Eliminate in arms @ arms.T. It is tridiagonal: only hip and knee, and knee and ankle, share muscles."""
    roll = hip = knee = ankle = 1e-9
    hip_knee = knee_ankle = 0.0
    for m in range(COUNT):
        roll, hip, knee, ankle = (
            roll + arms[0, m] ** 2,
            hip + arms[1, m] ** 2,
            knee + arms[2, m] ** 2,
            ankle + arms[3, m] ** 2,
        )
        hip_knee, knee_ankle = hip_knee + arms[1, m] * arms[2, m], knee_ankle + arms[2, m] * arms[3, m]
    from_hip, from_ankle = hip_knee / hip, knee_ankle / ankle
    return (
        1.0 / roll,
        1.0 / hip,
        1.0 / (knee - from_hip * hip_knee - from_ankle * knee_ankle),
        1.0 / ankle,
        from_hip,
        from_ankle,
    )


@jitable
def share_forces(arms: Floats, torque: Floats, capacity: Floats, force: Floats, hand_over: bool) -> None:
    """Eq. 13: the pseudo-inverse, applied again and again to the torque that its negative forces would give.

    With `hand_over`, force beyond a muscle's capacity is handed on in the same way, and its column of `arms` is zeroed.
    """
    for m in range(COUNT):
        force[m] = 0.0
    t0, t1, t2, t3 = torque[0], torque[1], torque[2], torque[3]
    roll, hip, knee, ankle, from_hip, from_ankle = _factor(arms)
    for _ in range(PASSES):
        y2 = (t2 - from_hip * t1 - from_ankle * t3) * knee
        y0, y1, y3 = t0 * roll, t1 * hip - from_hip * y2, t3 * ankle - from_ankle * y2
        saturated = False
        for m in range(COUNT):
            share = max(arms[0, m] * y0 + arms[1, m] * y1 + arms[2, m] * y2 + arms[3, m] * y3, 0.0)
            taken = min(share, capacity[m] - force[m]) if hand_over else share
            force[m] += taken
            t0, t1, t2, t3 = (
                t0 - arms[0, m] * taken,
                t1 - arms[1, m] * taken,
                t2 - arms[2, m] * taken,
                t3 - arms[3, m] * taken,
            )
            if taken < share:
                arms[0, m] = arms[1, m] = arms[2, m] = arms[3, m] = 0.0
                saturated = True
        if saturated:
            roll, hip, knee, ankle, from_hip, from_ankle = _factor(arms)


@jitable
def model_muscle(length: float, speed: float) -> tuple[float, float]:
    """The normalised force that full stimulation adds, and the force at the least stimulation."""
    by_length, by_speed = geyer.force_length(length), force_velocity(speed, geyer.CURVATURE, geyer.RISE, geyer.BEND)
    overstretch = max(length - 1.0, 0.0) / geyer.WIDTH
    resting = (geyer.MIN_EXCITATION * by_length + overstretch * overstretch) * by_speed
    return max(by_length * max(by_speed, MIN_SPEED_FACTOR), 1e-4), resting
