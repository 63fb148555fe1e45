"""The swing leg's descending commands, and the stretch reflex through which they act (Eq. 14 to 16).

    command = (wanted stimulation + h) / K_l - expected length
    stimulation = K_l (length + command) + K_v (velocity + command's rate) - h

The expected length is the one sensed 10 ms ago, moved on by the joints' way from their angles then to those planned
for now. So the reflex adds nothing to a movement that goes as planned, and resists any other.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter, Shape
from mjwalk.control.voluntary.inverse import model_muscle, plan_torques, share_effort
from mjwalk.control.voluntary.layout import COUNT, TRUNK
from mjwalk.control.voluntary.stance import MODULES
from mjwalk.jit import jitable
from mjwalk.muscles.geyer import MIN_EXCITATION

THRESHOLD = 0.65  # h
PATHWAYS = (*MODULES, "stretch_reflex")
PARAMETERS = (
    Parameter("stretch_length_gain", 15.0, unit="1/m"),
    Parameter("stretch_velocity_gain", 0.15, unit="s/m"),
)
MEMORY: dict[str, Shape] = {"fibre": COUNT, "fibre_rate": COUNT, "activation": COUNT, "prices": 4}


@jitable
def stretch_reflex(
    gains: Record, leg: int, wanted: float, expected: float, expected_rate: float, length: float, rate: float
) -> float:
    """For a fibre's expected and real length and rate, in m and m/s. Cutting the pathway leaves `wanted`."""
    stiffness, damping = gains.stretch_length_gain, gains.stretch_velocity_gain
    command = wanted + THRESHOLD - stiffness * expected  # times K_l
    stimulation = stiffness * length + command + damping * (rate - expected_rate) - THRESHOLD
    return float(wanted + gains.leg_pathway[leg, len(MODULES)] * (stimulation - wanted))


@jitable
def drive_swing(gains: Record, senses: Record, memory: Record, s: Floats, leg: int) -> None:
    plan_torques(senses, memory, leg)
    for m in range(COUNT):
        strength, optimal, top_speed = memory.muscle[leg, 0, m], memory.muscle[leg, 1, m], memory.muscle[leg, 2, m]
        rate = change = 0.0
        for j in range(4):
            arm = memory.rho[leg, j, m] * memory.arms[j, m]
            rate -= arm * memory.planned_rate[j]
            change -= arm * (memory.planned_angle[j] - senses.late_angle[len(TRUNK) + 4 * leg + j])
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
