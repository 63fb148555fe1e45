"""The user's own goal for the swing leg, which takes the place of early swing."""

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, switch
from mjwalk.control.voluntary.layout import EARLY, JOINTS
from mjwalk.control.voluntary.minimum_jerk import begin_plan
from mjwalk.jit import jitable

PARAMETERS = (
    switch("hold", 0.0, "Keeps the right leg in swing, for reaching"),
    Parameter("goal_time", 0.0, unit="s", meaning="The time at which the swing leg is to reach your goal"),
    *(Parameter(f"goal_{j}", 0.0, unit="rad", group="goal", meaning=f"Your goal for {j}") for j in JOINTS),
    *(
        Parameter(
            f"goal_{j}_acceleration", 0.0, unit="rad/s^2", group="goal_acceleration",
            meaning=f"The acceleration with which {j} is to arrive at your goal",
        )
        for j in JOINTS
    ),
)  # fmt: skip


@jitable
def adopt_goal(gains: Record, senses: Record, memory: Record) -> None:
    due = gains.goal_time > senses.time
    if due and memory.deadline != gains.goal_time:
        memory.phase = EARLY
        begin_plan(senses, memory, gains.goal_time)
    for j in range(4):
        memory.goal[j], memory.goal_rate[j] = gains.goal[j], 0.0
        memory.goal_acceleration[j] = gains.goal_acceleration[j] if due else 0.0
