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

PASSES = 3
RESERVE = 1.0  # N m, the strength of an imagined muscle at each joint, which keeps the sharing solvable
MIN_SPEED_FACTOR = 0.3  # a fibre that takes up slack at top speed will soon slow down
MEMORY: dict[str, Shape] = {
    **internal_model.MEMORY,
    "arm_fit": (2, 4, 3, COUNT),  # each moment arm as a parabola in its joint's angle
    "muscle": (2, 3, COUNT),  # strength, optimal length and top speed
    "arms": (4, COUNT),
    "rho": (2, 4, COUNT),  # the share of a moment arm that changes its muscle's length
}


def learn_body(memory: Record, body: Body, _: object) -> None:
    """Give the controller its internal model: the body's dynamics, moment arms and muscle constants."""
    internal_model.learn_chains(memory, body)
    model, data = body.model, mujoco.MjData(body.model)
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
def plan_torques(senses: Record, memory: Record, leg: int) -> None:
    """Eq. 10 to 12: inverse dynamics at the delayed state, with only the swing leg accelerating."""
    internal_model.inverse_dynamics(senses, memory, leg)
    for j in range(4):
        q = senses.late_angle[len(TRUNK) + 4 * leg + j]
        for m in range(COUNT):
            memory.arms[j, m] = memory.arm_fit[leg, j, 0, m] + q * (
                memory.arm_fit[leg, j, 1, m] + q * memory.arm_fit[leg, j, 2, m]
            )


@jitable
def share_effort(strengths: Floats, torque: Floats, prices: Floats, activation: Floats) -> None:
    """In place of Eq. 13: the activations with the least sum of squares that give `torque`, none of them negative.

    `strengths` holds each muscle's torques at full activation. The solution is max(strengths.T @ prices, 0). Each pass
    solves for `prices` over the muscles that the last ones made active. Its matrix is tridiagonal, since only hip and
    knee, and knee and ankle, share muscles.
    """
    y0, y1, y2, y3 = prices[0], prices[1], prices[2], prices[3]
    for _ in range(PASSES):
        roll = hip = knee = ankle = RESERVE * RESERVE
        hip_knee = knee_ankle = 0.0
        for m in range(COUNT):
            b0, b1, b2, b3 = strengths[0, m], strengths[1, m], strengths[2, m], strengths[3, m]
            on = 1.0 if b0 * y0 + b1 * y1 + b2 * y2 + b3 * y3 > 0.0 else 0.0
            roll, hip, knee, ankle = roll + on * b0 * b0, hip + on * b1 * b1, knee + on * b2 * b2, ankle + on * b3 * b3
            hip_knee, knee_ankle = hip_knee + on * b1 * b2, knee_ankle + on * b2 * b3
        from_hip, from_ankle = hip_knee / hip, knee_ankle / ankle
        knee -= from_hip * hip_knee + from_ankle * knee_ankle
        y2 = (torque[2] - from_hip * torque[1] - from_ankle * torque[3]) / knee
        y0, y1, y3 = torque[0] / roll, torque[1] / hip - from_hip * y2, torque[3] / ankle - from_ankle * y2
    prices[0], prices[1], prices[2], prices[3] = y0, y1, y2, y3
    for m in range(COUNT):
        share = strengths[0, m] * y0 + strengths[1, m] * y1 + strengths[2, m] * y2 + strengths[3, m] * y3
        activation[m] = max(share, 0.0)


@jitable
def model_muscle(length: float, speed: float) -> tuple[float, float]:
    """The normalised force that full stimulation adds, and the force at the least stimulation."""
    by_length, by_speed = geyer.force_length(length), force_velocity(speed, geyer.CURVATURE, geyer.RISE, geyer.BEND)
    overstretch = max(length - 1.0, 0.0) / geyer.WIDTH
    resting = (geyer.MIN_EXCITATION * by_length + overstretch * overstretch) * by_speed
    return max(by_length * max(by_speed, MIN_SPEED_FACTOR), 1e-4), resting
