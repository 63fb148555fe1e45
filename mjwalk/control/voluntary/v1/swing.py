"""The swing of the authors' released model: plans from the undelayed state, and a stretch reflex that cancels."""

from mjwalk.arrays import Record
from mjwalk.control.controller import Shape
from mjwalk.control.voluntary.inverse import model_muscle, plan_torques, share_forces
from mjwalk.control.voluntary.layout import ANKLE, COUNT, EARLY, HIP, KNEE, LIST, ROLL, TILT, blend
from mjwalk.control.voluntary.placement import aim
from mjwalk.control.voluntary.replanning import FREEZE, HOLD_HORIZON
from mjwalk.jit import jitable
from mjwalk.muscles import geyer

BALANCE_LAG, REFLEX_LAG, CORRECTION_LAG = 0.1, 0.0025, 0.3  # s, of low-pass filters
MAX_CORRECTION = (25.0, 25.0, 25.0, 1000.0)  # rad/s^2, against wind-up; the foot is light
LENGTH_GAIN, VELOCITY_GAIN, THRESHOLD = 5.0, 0.03, 0.65  # K_l (1/m), K_v (s/m) and h
MEMORY: dict[str, Shape] = {
    **dict.fromkeys(("command", "fibre", "fibre_rate"), (2, COUNT)),  # filtered, in m and m/s
    **dict.fromkeys(("force", "capacity"), COUNT),
}


@jitable
def place_foot(gains: Record, senses: Record, memory: Record, leg: int, phase: int, started: bool) -> None:
    """Set `memory.goal` and its rates for this phase of swing."""
    side, (thigh, rightward) = 1.0 - 2.0 * leg, aim(gains, senses, memory, leg, phase)
    share = blend(BALANCE_LAG, gains.timestep) if started else 1.0
    memory.hip_target += share * (thigh - senses.trunk_angle[TILT] - memory.hip_target)
    memory.roll_target += share * (rightward + senses.trunk_angle[LIST] - memory.roll_target)
    memory.goal[ROLL], memory.goal[HIP] = -side * memory.roll_target, memory.hip_target
    memory.goal[KNEE], memory.goal[ANKLE] = gains.knee[phase], gains.ankle[phase]
    for j in range(4):
        memory.goal_rate[j] = gains.ankle_rate[phase] if j == ANKLE else 0.0
        memory.goal_acceleration[j] = gains.ankle_acceleration[phase] if j == ANKLE else 0.0


@jitable
def adopt_goal(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """The user's goal. A held leg carries what the inverse models miss from one reach into the next."""
    due = gains.goal_time > senses.time
    fresh = due and memory.deadline != gains.goal_time
    memory.phase, memory.deadline = EARLY, gains.goal_time if due else senses.time + HOLD_HORIZON
    for j in range(4):
        if fresh:
            memory.wanted[j] = gains.hold * (memory.arrival[j] + memory.correction[j])
        elif memory.deadline - senses.time > FREEZE:
            missed = memory.wanted[j] - memory.acceleration[leg, j] - memory.correction[j]
            correction = memory.correction[j] + blend(CORRECTION_LAG, gains.timestep) * missed
            memory.correction[j] = min(max(correction, -MAX_CORRECTION[j]), MAX_CORRECTION[j])
        memory.goal[j], memory.goal_rate[j] = gains.goal[j], 0.0
        memory.goal_acceleration[j] = memory.arrival[j] = gains.goal_acceleration[j] if due else 0.0


@jitable
def stretch_reflex(
    memory: Record, leg: int, m: int, wanted: float, length: float, rate: float, timestep: float, fresh: bool
) -> float:
    """Eq. 15 and 16: the descending command for a wanted stimulation, and the reflex that it shifts.

    `length` and `rate` are the fibre's, in m and m/s. `fresh` starts the filters at their inputs.
    """
    command, share = (wanted + THRESHOLD) / LENGTH_GAIN - length, blend(REFLEX_LAG, timestep)
    if fresh:
        memory.command[leg, m], memory.fibre[leg, m], memory.fibre_rate[leg, m] = command, length, 0.0
    change = share * (command - memory.command[leg, m])
    memory.command[leg, m] += change
    memory.fibre[leg, m] += share * (length - memory.fibre[leg, m])
    memory.fibre_rate[leg, m] += share * (rate - memory.fibre_rate[leg, m])
    stretch = LENGTH_GAIN * (memory.fibre[leg, m] + memory.command[leg, m])
    return float(
        min(max(stretch + VELOCITY_GAIN * (memory.fibre_rate[leg, m] + change / timestep) - THRESHOLD, 0.0), 1.0)
    )


@jitable
def drive_swing(senses: Record, memory: Record, out: Record, leg: int, timestep: float, fresh: bool) -> None:
    plan_torques(senses, memory, leg, 1.0)
    for m in range(COUNT):
        strength, top_speed = memory.muscle[leg, 0, m], memory.muscle[leg, 2, m]
        capacity, resting = model_muscle(senses.length[leg, m], senses.velocity[leg, m] / top_speed)
        memory.capacity[m] = strength * capacity
        for j in range(4):
            memory.torque[j] -= memory.arms[j, m] * strength * resting
    share_forces(memory.arms, memory.torque, memory.capacity, memory.force, True)
    for m in range(COUNT):
        wanted = min(geyer.MIN_EXCITATION + memory.force[m] / memory.capacity[m], 1.0)  # Eq. 14
        length, rate = (
            memory.muscle[leg, 1, m] * senses.length[leg, m],
            memory.muscle[leg, 1, m] * senses.velocity[leg, m],
        )
        out.stimulation[leg, m] = stretch_reflex(memory, leg, m, wanted, length, rate, timestep, fresh)
