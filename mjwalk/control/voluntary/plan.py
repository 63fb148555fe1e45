"""Minimum-jerk plans, made anew at every step from the present state (Ramadan et al. 2021, Eq. 3 to 9)."""

from typing import TypeVar

from mjwalk.arrays import Floats, Record
from mjwalk.jit import jitable

Values = TypeVar("Values", float, Floats)
FREEZE = 0.03  # s before the deadline at which replanning stops
MAX_ACCELERATION = 2000.0  # rad/s^2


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
def follow_plan(senses: Record, memory: Record, leg: int, remaining: float, timestep: float) -> None:
    """Integrate the planned jerk into `memory.wanted`, the desired accelerations. Past the deadline they are 0."""
    if remaining >= FREEZE:
        memory.plan_age = 0.0
    age = memory.plan_age
    for j in range(4):
        if remaining >= FREEZE:
            memory.plan[j, 0], memory.plan[j, 1], memory.plan[j, 2] = quintic(
                senses.angle[leg, j], senses.rate[leg, j], memory.acceleration[leg, j],
                memory.goal[j], memory.goal_rate[j], memory.goal_acceleration[j], remaining,
            )  # fmt: skip
        jerk = 6.0 * memory.plan[j, 0] + age * (24.0 * memory.plan[j, 1] + 60.0 * age * memory.plan[j, 2])
        wanted = min(max(memory.wanted[j] + jerk * timestep, -MAX_ACCELERATION), MAX_ACCELERATION)
        memory.wanted[j] = wanted if remaining > 0.0 else 0.0
    memory.plan_age += timestep
