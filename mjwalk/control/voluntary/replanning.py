"""The paper's own plan (Ramadan et al. 2021, Eq. 7 to 9): at every instant a new one, over the time that is left."""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Shape
from mjwalk.control.voluntary.minimum_jerk import MAX_ACCELERATION, quintic, read_plan
from mjwalk.jit import jitable

FREEZE = 0.03  # s before the deadline at which replanning stops
HOLD_HORIZON = 0.2  # s, with which a goal is held once its time has come
MEMORY: dict[str, Shape] = {"plan": (4, 3), "plan_age": (), "last_rate": (2, 4), "sensed_acceleration": (2, 4)}


@jitable
def replan(senses: Record, memory: Record, sensed: Floats, leg: int, remaining: float, timestep: float) -> None:
    """Integrate the planned jerk into `memory.wanted`, the desired accelerations. Past the deadline they are 0.

    `sensed` has each leg's accelerations.
    """
    if remaining >= FREEZE:
        memory.plan_age = 0.0
    age = memory.plan_age
    for j in range(4):
        if remaining >= FREEZE:
            memory.plan[j, 0], memory.plan[j, 1], memory.plan[j, 2] = quintic(
                senses.angle[leg, j], senses.rate[leg, j], sensed[leg, j],
                memory.goal[j], memory.goal_rate[j], memory.goal_acceleration[j], remaining,
            )  # fmt: skip
        jerk = 6.0 * memory.plan[j, 0] + age * (24.0 * memory.plan[j, 1] + 60.0 * age * memory.plan[j, 2])
        wanted = min(max(memory.wanted[j] + jerk * timestep, -MAX_ACCELERATION), MAX_ACCELERATION)
        memory.wanted[j] = wanted if remaining > 0.0 else 0.0
    memory.plan_age += timestep


@jitable
def feel_accelerations(gains: Record, senses: Record, memory: Record) -> None:
    for leg in range(2):
        for j in range(4):
            change = senses.rate[leg, j] - memory.last_rate[leg, j]
            memory.sensed_acceleration[leg, j] = memory.started * change / gains.timestep
            memory.last_rate[leg, j] = senses.rate[leg, j]


@jitable
def follow_plan(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Plan the rest of the swing anew, from no acceleration as the authors' model does. A held leg keeps its goal."""
    for j in range(4):
        memory.acceleration[j] = read_plan(senses, memory, j)[2]
        memory.wanted[j] = 0.0 if memory.begun == senses.time else memory.wanted[j]
    remaining = memory.deadline - senses.time
    remaining = HOLD_HORIZON if gains.hold and remaining <= 0.0 else remaining
    replan(senses, memory, memory.sensed_acceleration, leg, remaining, gains.timestep)
