"""The phases of each leg (Ramadan et al. 2021, section 2.1.1), and the goals at their ends.

At a foot strike the other leg pushes off, still on its reflexes, until it is unloaded. Early swing then ends at its
deadline, and late swing at ground contact.
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter
from mjwalk.control.voluntary import avoidance, plan, steering, step_changes
from mjwalk.control.voluntary.layout import ANKLE, EARLY, HIP, JOINTS, KNEE, LATE, LIST, ROLL, TILT
from mjwalk.control.voluntary.placement import aim, by_phase
from mjwalk.jit import jitable

MIN_DURATION = 0.05  # s
PARAMETERS = (
    Parameter("landing_load", 0.1, 0.03, 0.02, 0.5, "body weights"),
    Parameter("lifting_load", 0.15, 0.04, 0.02, 0.7, "body weights"),
    Parameter("longest_push", 0.17, 0.015, 0.02, 0.3, "s"),
    *(
        Parameter(f"lifting_{joint}_acceleration", value, spread, unit="rad/s^2", group="lifting_acceleration")
        for joint, value, spread in zip(JOINTS, (0.0, 10.0, 0.0, 0.0), (2.0, 5.0, 10.0, 20.0), strict=True)
    ),
    *by_phase("roll_rate", 0.0, 0.0, 0.1, "rad/s"),
    *by_phase("hip_rate", 2.2, -0.3, 0.25, "rad/s"),
    *by_phase("knee_rate", 1.5, 0.0, 0.5, "rad/s"),
    *by_phase("hip_acceleration", -10.0, 0.0, 3.0, "rad/s^2"),
    *by_phase("knee_acceleration", 40.0, 0.0, 8.0, "rad/s^2"),
)
MEMORY = dict.fromkeys(("swing_leg", "phase", "pushing"), ())


@jitable
def switch_phase(gains: Record, senses: Record, memory: Record) -> None:
    leg, due = int(memory.swing_leg), senses.time > memory.deadline - 0.5 * gains.timestep
    if (memory.phase == LATE and senses.load[leg] > gains.landing_load) or not memory.started:
        leg = 1 - leg if memory.started else 0
        for k in range(step_changes.COUNT):
            memory.change[k] = 0.0
        steering.steer(gains, senses, memory, leg)
        avoidance.plan_avoidance(gains, senses, memory, leg)
        memory.swing_leg, memory.phase, memory.pushing = leg, EARLY, 1.0
        memory.deadline, due = senses.time + gains.longest_push, not memory.started
    if memory.pushing:
        if due or senses.load[leg] < gains.lifting_load or gains.goal_time > senses.time:
            memory.pushing = 0.0
            plan.take_over(senses, memory, leg)
            for j in range(4):
                memory.acceleration[j] = 0.0 if gains.hold else gains.lifting_acceleration[j]
            duration = gains.duration[EARLY] + memory.change[step_changes.EARLY_TIME]
            plan.begin_plan(senses, memory, senses.time + max(duration, MIN_DURATION))
    elif memory.phase == EARLY and due and not gains.hold and gains.goal_time <= senses.time:
        memory.phase, duration = LATE, gains.duration[LATE] + memory.change[step_changes.LATE_TIME]
        plan.begin_plan(senses, memory, senses.time + max(duration, MIN_DURATION))


@jitable
def set_goals(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    phase, goal = int(memory.phase), memory.goal
    (thigh, rightward), knee = aim(gains, senses, memory, leg, phase), gains.knee[phase]
    if phase == EARLY and (memory.role == avoidance.LEAD or memory.role == avoidance.TRAIL):
        thigh, knee = avoidance.over_hurdle(gains, senses, memory, leg)
    goal[ROLL] = -(1.0 - 2.0 * leg) * (rightward + senses.trunk_angle[LIST])
    goal[HIP], goal[KNEE], goal[ANKLE] = thigh - senses.trunk_angle[TILT], knee, gains.ankle[phase]
    rate, acceleration = memory.goal_rate, memory.goal_acceleration
    rate[ROLL], rate[HIP], rate[KNEE] = gains.roll_rate[phase], gains.hip_rate[phase], gains.knee_rate[phase]
    rate[ANKLE], acceleration[ANKLE] = gains.ankle_rate[phase], gains.ankle_acceleration[phase]
    acceleration[ROLL], acceleration[HIP] = 0.0, gains.hip_acceleration[phase]
    acceleration[KNEE] = gains.knee_acceleration[phase]
    if phase == EARLY:
        for j in range(4):
            goal[j] += memory.change[j]
        rate[HIP] += memory.change[step_changes.HIP_RATE]
        rate[KNEE] += memory.change[step_changes.KNEE_RATE]
    else:
        for j in range(3):
            goal[j] += memory.change[step_changes.LATE_ROLL + j]
