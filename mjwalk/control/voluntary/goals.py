"""The user's own goal for the swing leg, which takes the place of early swing.

The desired acceleration integrates the plan's jerk, so it comes to exceed the real one by whatever the inverse
models miss. A held leg carries that correction from one reach into the next.
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter
from mjwalk.control.voluntary.layout import EARLY, JOINTS, blend
from mjwalk.control.voluntary.plan import FREEZE
from mjwalk.jit import jitable

HOLD_HORIZON = 0.2  # s, with which a goal is held once its time has come
CORRECTION_LAG = 0.3  # s
MAX_CORRECTION = (25.0, 25.0, 25.0, 1000.0)  # rad/s^2, against wind-up; the foot is light

PARAMETERS = (
    Parameter("hold", 0.0, unit="1 keeps the right leg in swing"),
    Parameter("goal_time", 0.0, unit="s at which the swing leg is to reach the goal below"),
    *(Parameter(f"goal_{joint}", 0.0, unit="rad", group="goal") for joint in JOINTS),
    *(Parameter(f"goal_{joint}_acceleration", 0.0, unit="rad/s^2", group="goal_acceleration") for joint in JOINTS),
)


@jitable
def adopt_goal(gains: Record, senses: Record, memory: Record, leg: int) -> None:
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
