"""The phases of each leg (Ramadan et al. 2021, section 2.1.1), and the goals at their ends.

At a foot strike the other leg pushes off, still on its reflexes, until it is unloaded. Early swing then ends at its
deadline, and late swing at ground contact.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter
from mjwalk.control.voluntary import avoidance, minimum_jerk, step_changes
from mjwalk.control.voluntary.layout import ANKLE, EARLY, HIP, JOINTS, KNEE, LATE, LIST, ROLL, TILT
from mjwalk.control.voluntary.placement import aim, by_phase
from mjwalk.jit import jitable

MIN_DURATION = 0.05  # s
PARAMETERS = (
    Parameter("landing_load", 0.1, 0.03, 0.02, 0.5, "body weights", meaning="The load at which a swing ends"),
    Parameter("lifting_load", 0.15, 0.04, 0.02, 0.7, "body weights", meaning="The load under which a swing begins"),
    Parameter(
        "longest_push", 0.17, 0.015, 0.02, 0.3, "s",
        meaning="How long a leg may stay on its reflexes after the other's strike; the paper has 0",
    ),
    *(
        Parameter(
            f"lifting_{joint}_acceleration", value, spread, unit="rad/s^2", group="lifting_acceleration",
            meaning=f"The planned acceleration of {joint} as a swing begins",
        )
        for joint, value, spread in zip(JOINTS, (0.0, 10.0, 0.0, 0.0), (2.0, 5.0, 10.0, 20.0), strict=True)
    ),
    *by_phase("roll_rate", (0.0, 0.0), 0.1, "rad/s", "The rate of the hip's adduction at the end of {}"),
    *by_phase("hip_rate", (2.2, -0.3), 0.25, "rad/s", "The rate of the hip's flexion at the end of {}"),
    *by_phase("knee_rate", (1.5, 0.0), 0.5, "rad/s", "The knee's rate at the end of {}"),
    *by_phase("hip_acceleration", (-10.0, 0.0), 3.0, "rad/s^2", "The hip's acceleration at the end of {}"),
    *by_phase("knee_acceleration", (40.0, 0.0), 8.0, "rad/s^2", "The knee's acceleration at the end of {}"),
)  # fmt: skip
MEMORY = dict.fromkeys(("swing_leg", "phase", "pushing"), ())


@jitable
def lands(gains: Record, senses: Record, memory: Record) -> bool:
    """Whether a step begins now."""
    return bool(
        (memory.phase == LATE and senses.load[int(memory.swing_leg)] > gains.landing_load) or not memory.started
    )


@jitable
def begin_step(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """`leg` is the next to swing."""
    for k in range(step_changes.COUNT):
        memory.change[k] = 0.0
    memory.swing_leg, memory.phase, memory.pushing = leg, EARLY, 1.0
    memory.deadline = senses.time + gains.longest_push


@jitable
def is_due(gains: Record, senses: Record, memory: Record) -> bool:
    return bool(senses.time > memory.deadline - 0.5 * gains.timestep)


@jitable
def has_pushed(gains: Record, senses: Record, memory: Record) -> bool:
    """Whether the trailing leg leaves its reflexes."""
    unloaded = senses.load[int(memory.swing_leg)] < gains.lifting_load
    return bool(is_due(gains, senses, memory) or unloaded or gains.goal_time > senses.time or not memory.started)


@jitable
def lift(senses: Record, memory: Record, duration: float, accelerations: Floats, share: float) -> None:
    """Begin early swing, with this share of the accelerations."""
    memory.pushing = 0.0
    minimum_jerk.take_over(senses, memory, int(memory.swing_leg))
    for j in range(4):
        memory.acceleration[j] = share * accelerations[j]
    minimum_jerk.begin_plan(senses, memory, senses.time + max(duration, MIN_DURATION))


@jitable
def pass_mid_swing(gains: Record, senses: Record, memory: Record, duration: float) -> None:
    """Begin a late swing of this duration, if it is time."""
    if memory.phase == EARLY and is_due(gains, senses, memory) and not gains.hold and gains.goal_time <= senses.time:
        memory.phase = LATE
        minimum_jerk.begin_plan(senses, memory, senses.time + max(duration, MIN_DURATION))


@jitable
def move_on(gains: Record, senses: Record, memory: Record) -> None:
    """Through the phases of a step on the reflexes."""
    if not memory.pushing:
        pass_mid_swing(gains, senses, memory, gains.duration[LATE] + memory.change[step_changes.LATE_TIME])
    elif has_pushed(gains, senses, memory):
        duration = gains.duration[EARLY] + memory.change[step_changes.EARLY_TIME]
        lift(senses, memory, duration, gains.lifting_acceleration, 0.0 if gains.hold else 1.0)


@jitable
def set_goals(gains: Record, senses: Record, memory: Record, leg: int, by_geometry: bool) -> None:
    """`by_geometry` takes the goals over a hurdle from its place and height."""
    phase, goal = int(memory.phase), memory.goal
    (thigh, rightward), knee = aim(gains, senses, memory, leg, phase), gains.knee[phase]
    if by_geometry and phase == EARLY and (memory.role == avoidance.LEAD or memory.role == avoidance.TRAIL):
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
