"""From a leg's torques to its descending commands, and the stretch reflex through which they act (Eq. 13 to 16).

    command = (wanted stimulation + h) / K_l - length
    stimulation = K_l (length + command) + K_v (velocity + command's rate) - h

The command takes the length that was sensed 10 ms ago. With `expected_length`, that is moved on by the joints' way from
their angles then to those planned for now. The reflex then adds nothing to a movement that goes as planned, and resists
any other. A lower K_l makes the command's rate count for more, so cut the reflex by its pathway.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter, Shape, switch
from mjwalk.control.voluntary.inverse import model_muscle, share_forces
from mjwalk.control.voluntary.layout import COUNT, REFLEX_DELAY, TRUNK, blend
from mjwalk.control.voluntary.stance import MODULES
from mjwalk.jit import jitable
from mjwalk.muscles.geyer import MIN_EXCITATION

THRESHOLD = 0.65  # h
LEAST_GAIN = 1e-3  # 1/m, since Eq. 15 divides by K_l
PATHWAYS = (*MODULES, "stretch_reflex")
GAINS = (
    Parameter("stretch_length_gain", 5.0, unit="1/m", meaning="The stretch reflex's gain on a fibre's length, K_l"),
    Parameter("stretch_velocity_gain", 0.03, unit="s/m", meaning="Its gain on the fibre's velocity, K_v"),
)
PARAMETERS = (
    *GAINS,
    switch("hand_over", 1.0, "Eq. 13 hands on the force that a muscle cannot give; the paper has 0"),
    switch("passive_model", 1.0, "Eq. 14 allows for the muscles' passive forces; the paper has 0"),
    switch("planned_velocity", 1.0, "Eq. 14 takes a fibre's planned velocity, not the sensed one; the paper has 0"),
    switch("expected_length", 1.0, "Eq. 15 takes a fibre's planned length, not the sensed one; the paper has 0"),
)
MEMORY: dict[str, Shape] = {
    **dict.fromkeys(("fibre", "capacity", "force"), COUNT),
    **dict.fromkeys(("descending", "slow_descending"), (2, COUNT)),  # the commands in m, and the same filtered
    "commanded": 2,  # whether a leg had commands in the last step
}


@jitable
def expect_fibre(senses: Record, memory: Record, leg: int, m: int) -> tuple[float, float]:
    """Return the plan's estimate of a fibre's lengthening since it was sensed, and of its velocity, in m and m/s."""
    rate = change = 0.0
    for j in range(4):
        arm = memory.rho[leg, j, m] * memory.arms[j, m]
        rate -= arm * memory.planned_rate[j]
        change -= arm * (memory.planned_angle[j] - senses.late_angle[len(TRUNK) + 4 * leg + j])
    return change, rate


@jitable
def stretch_reflex(gains: Record, senses: Record, memory: Record, leg: int, m: int, wanted: float) -> float:
    """Eq. 15 and 16. Cutting the pathway leaves the `wanted` stimulation."""
    stiffness, optimal = max(gains.stretch_length_gain, LEAST_GAIN), memory.muscle[leg, 1, m]
    command = (wanted + THRESHOLD) / stiffness - memory.fibre[m]
    before = memory.slow_descending[leg, m] if memory.commanded[leg] else command
    change = blend(REFLEX_DELAY, gains.timestep) * (command - before)
    memory.descending[leg, m], memory.slow_descending[leg, m] = command, before + change
    stimulation = stiffness * (optimal * senses.length[leg, m] + command) - THRESHOLD
    stimulation += gains.stretch_velocity_gain * (optimal * senses.velocity[leg, m] + change / gains.timestep)
    return float(wanted + gains.leg_pathway[leg, len(MODULES)] * (stimulation - wanted))


@jitable
def descend(gains: Record, senses: Record, memory: Record, s: Floats, leg: int, planned: bool) -> None:
    """Stimulate a leg's muscles to give `memory.torque`. `planned` says that the leg follows the plan."""
    for m in range(COUNT):
        strength, optimal, top_speed = memory.muscle[leg, 0, m], memory.muscle[leg, 1, m], memory.muscle[leg, 2, m]
        change, rate = expect_fibre(senses, memory, leg, m) if planned else (0.0, 0.0)
        length = senses.length[leg, m] if gains.released_model else senses.late_length[leg, m]
        velocity = senses.velocity[leg, m] if gains.released_model else senses.late_velocity[leg, m]
        memory.fibre[m] = optimal * length + gains.expected_length * change
        capacity, resting = model_muscle(length, (rate / optimal if gains.planned_velocity else velocity) / top_speed)
        memory.capacity[m] = strength * capacity
        for j in range(4):
            memory.torque[j] -= memory.arms[j, m] * strength * resting * gains.passive_model
    share_forces(memory.arms, memory.torque, memory.capacity, memory.force, gains.hand_over != 0.0)
    for m in range(COUNT):
        wanted = min(MIN_EXCITATION * gains.passive_model + memory.force[m] / memory.capacity[m], 1.0)  # Eq. 14
        s[leg, m] = stretch_reflex(gains, senses, memory, leg, m, wanted)
    memory.commanded[leg] = 1.0


@jitable
def release(memory: Record, leg: int) -> None:
    """A leg on its stance reflexes has no commands."""
    memory.commanded[leg] = 0.0
    for m in range(COUNT):
        memory.descending[leg, m] = 0.0
