"""The swing leg's muscles in format 2: least effort in place of Eq. 13, and Eq. 16 without the command's rate."""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Shape
from mjwalk.control.voluntary.inverse import model_muscle, plan_torques
from mjwalk.control.voluntary.layout import COUNT
from mjwalk.control.voluntary.stance import MODULES
from mjwalk.control.voluntary.stretch import THRESHOLD, expect_fibre
from mjwalk.jit import jitable
from mjwalk.muscles.geyer import MIN_EXCITATION

PASSES = 3
RESERVE = 1.0  # N m, the strength of an imagined muscle at each joint, which keeps the sharing solvable
MEMORY: dict[str, Shape] = {"fibre": COUNT, "fibre_rate": COUNT, "activation": COUNT, "prices": 4}


@jitable
def share_effort(strengths: Floats, torque: Floats, prices: Floats, activation: Floats) -> None:
    """Find the activations of least squared sum that give `torque`, with none negative. This replaces Eq. 13.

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
def stretch_reflex(
    gains: Record, leg: int, wanted: float, expected: float, expected_rate: float, length: float, rate: float
) -> float:
    """Return the stimulation from a fibre's expected and real length and rate. A cut pathway leaves `wanted`."""
    stiffness, damping = gains.stretch_length_gain, gains.stretch_velocity_gain
    command = wanted + THRESHOLD - stiffness * expected  # times K_l
    stimulation = stiffness * length + command + damping * (rate - expected_rate) - THRESHOLD
    return float(wanted + gains.leg_pathway[leg, len(MODULES)] * (stimulation - wanted))


@jitable
def drive_swing(gains: Record, senses: Record, memory: Record, s: Floats, leg: int) -> None:
    plan_torques(senses, memory, leg, 1.0)
    for m in range(COUNT):
        strength, optimal, top_speed = memory.muscle[leg, 0, m], memory.muscle[leg, 1, m], memory.muscle[leg, 2, m]
        change, rate = expect_fibre(senses, memory, leg, m)
        memory.fibre[m] = optimal * senses.late_length[leg, m] + change
        capacity, resting = model_muscle(senses.late_length[leg, m], rate / (optimal * top_speed))
        memory.fibre_rate[m] = rate
        for j in range(4):
            memory.torque[j] -= memory.arms[j, m] * strength * resting
            memory.arms[j, m] *= strength * capacity
    share_effort(memory.arms, memory.torque, memory.prices, memory.activation)
    for m in range(COUNT):
        wanted, optimal = min(MIN_EXCITATION + memory.activation[m], 1.0), memory.muscle[leg, 1, m]
        length, rate = optimal * senses.length[leg, m], optimal * senses.velocity[leg, m]
        s[leg, m] = stretch_reflex(gains, leg, wanted, memory.fibre[m], memory.fibre_rate[m], length, rate)
