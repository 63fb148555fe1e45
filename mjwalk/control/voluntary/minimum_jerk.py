"""Minimum-jerk plans, made anew at every step from the estimated state (Ramadan et al. 2021, Eq. 3 to 9).

A plan from the present state is the sum of the plan from the phase's first state and a plan that removes the
present error. The second gets `plan_horizon` to do so, since over the time left its gains would grow without bound.
"""

from typing import TypeVar

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter, Shape
from mjwalk.control.voluntary.layout import ANKLE, STATE_DELAY, TRUNK, blend
from mjwalk.jit import jitable

Values = TypeVar("Values", float, Floats)
MAX_ACCELERATION = 2000.0  # rad/s^2
MAX_CORRECTION = (60.0, 60.0, 100.0, 2000.0)  # rad/s^2, against wind-up; the foot is light
OVERRUN = 0.15  # s after the deadline for which a goal moves on at its rate
PARAMETERS = (
    Parameter("plan_horizon", 0.14, unit="s", meaning="The time in which a tracked plan removes an error"),
    Parameter("estimate_lag", 0.01, unit="s", meaning="The lag with which the estimated rates follow the sensed ones"),
    Parameter("correction_lag", 0.08, unit="s", meaning="The lag with which the inverse models' errors are learnt"),
    Parameter("ankle_correction", 6.0, unit="factor", meaning="How much faster they are learnt at the ankle"),
    Parameter("muscle_lead", 0.025, unit="s", meaning="How far the commands lead a tracked plan"),
)
MEMORY: dict[str, Shape] = {
    **dict.fromkeys(("begun", "deadline"), ()),
    **dict.fromkeys(("goal", "goal_rate", "goal_acceleration", "angle", "rate", "acceleration"), 4),
    **dict.fromkeys(("correction", "wanted", "planned_angle", "planned_rate"), 4),
    "origin": (3, 4),
}


@jitable
def quintic(
    angle: Values,
    rate: Values,
    acceleration: Values,
    goal: Values,
    goal_rate: Values,
    goal_acceleration: Values,
    time: Values,
) -> tuple[Values, Values, Values]:
    """The coefficients of t^3, t^4 and t^5 that take a state to a goal state in `time`."""
    gap = (goal - angle - rate * time) / (time * time) - 0.5 * acceleration
    rate_gap = (goal_rate - rate) / time - acceleration
    acceleration_gap = goal_acceleration - acceleration
    return (
        (10.0 * gap - 4.0 * rate_gap + 0.5 * acceleration_gap) / time,
        (-15.0 * gap + 7.0 * rate_gap - acceleration_gap) / (time * time),
        (6.0 * gap - 3.0 * rate_gap + 0.5 * acceleration_gap) / (time * time * time),
    )


@jitable
def take_over(senses: Record, memory: Record, leg: int) -> None:
    """Begin to estimate the state of a leg."""
    for j in range(4):
        memory.rate[j], memory.correction[j] = senses.late_rate[len(TRUNK) + 4 * leg + j], 0.0
        memory.angle[j] = senses.late_angle[len(TRUNK) + 4 * leg + j] + STATE_DELAY * memory.rate[j]


@jitable
def begin_plan(senses: Record, memory: Record, deadline: float) -> None:
    memory.begun, memory.deadline = senses.time, deadline
    for j in range(4):
        memory.origin[0, j], memory.origin[1, j] = memory.angle[j], memory.rate[j]
        memory.origin[2, j] = memory.acceleration[j]


@jitable
def estimate(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Carry the delayed state to the present by the planned acceleration, and learn what the inverse models miss."""
    dt = gains.timestep
    for j in range(4):
        sensed = len(TRUNK) + 4 * leg + j
        surprise = senses.late_rate[sensed] + STATE_DELAY * memory.acceleration[j] - memory.rate[j]
        change = blend(gains.estimate_lag, dt) * surprise
        memory.rate[j] += change + dt * memory.acceleration[j]
        memory.angle[j] = senses.late_angle[sensed] + STATE_DELAY * memory.rate[j]
        learnt = memory.correction[j] - change / gains.correction_lag * (gains.ankle_correction if j == ANKLE else 1.0)
        memory.correction[j] = min(max(learnt, -MAX_CORRECTION[j]), MAX_CORRECTION[j])


@jitable
def read_plan(senses: Record, memory: Record, j: int) -> tuple[float, float, float, float]:
    """Note a joint's angle and rate in the plan from the phase's first state. Return them, and two more derivatives."""
    span, age = max(memory.deadline - memory.begun, 0.01), senses.time - memory.begun
    t, overrun, during = min(age, span), min(max(age - span, 0.0), OVERRUN), 1.0 if age < span else 0.0
    c0, c1, c2 = memory.origin[0, j], memory.origin[1, j], memory.origin[2, j]
    c3, c4, c5 = quintic(c0, c1, c2, memory.goal[j], memory.goal_rate[j], memory.goal_acceleration[j], span)
    angle = c0 + t * (c1 + t * (0.5 * c2 + t * (c3 + t * (c4 + t * c5)))) + overrun * memory.goal_rate[j]
    rate = c1 + t * (c2 + t * (3.0 * c3 + t * (4.0 * c4 + 5.0 * t * c5))) if overrun < OVERRUN else 0.0
    acceleration = during * (c2 + t * (6.0 * c3 + t * (12.0 * c4 + 20.0 * t * c5)))
    memory.planned_angle[j], memory.planned_rate[j] = angle, rate
    return angle, rate, acceleration, during * (6.0 * c3 + t * (24.0 * c4 + 60.0 * t * c5))


@jitable
def follow_plan(gains: Record, senses: Record, memory: Record) -> None:
    """Integrate the planned jerk (Eq. 9), and set `memory.wanted`, the accelerations to ask of the muscles."""
    for j in range(4):
        angle, rate, acceleration, jerk = read_plan(senses, memory, j)
        error = memory.angle[j] - angle, memory.rate[j] - rate, memory.acceleration[j] - acceleration
        jerk += 6.0 * quintic(error[0], error[1], error[2], 0.0, 0.0, 0.0, gains.plan_horizon)[0]
        planned = memory.acceleration[j] + jerk * gains.timestep
        memory.acceleration[j] = min(max(planned, -MAX_ACCELERATION), MAX_ACCELERATION)
        memory.wanted[j] = memory.acceleration[j] + memory.correction[j] + gains.muscle_lead * jerk
