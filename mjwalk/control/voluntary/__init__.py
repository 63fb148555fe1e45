"""The walker of Ramadan et al. (2021): reflexes in stance, planned and voluntary movement in swing.

phases -> goals (placement, steering, avoidance, footing, or the user's) -> plan -> inverse models -> stretch reflex

To stop, stand and start, it takes careful steps, in which the legs on the ground are commanded too (halting, posture).
The delays are those of the paper's Table 1. The stretch reflex's equal ones are one delay on its output.
"""

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Controller, Port, revised, switch
from mjwalk.control.voluntary import (
    avoidance,
    footing,
    goals,
    halting,
    imagined,
    inverse,
    minimum_jerk,
    phases,
    placement,
    posture,
    released,
    replanning,
    senses,
    stance,
    steering,
    step_changes,
    stretch,
    transfer,
)
from mjwalk.control.voluntary.layout import JOINTS, MUSCLES, REFLEX_DELAY, STATE_DELAY, each
from mjwalk.control.voluntary.senses import perceive
from mjwalk.jit import jitable

# Where a search needs other values, spreads or bounds than those of the authors' released model.
RETUNED = {
    "early_duration": (0.2, 0.01, 0.1, 0.4), "late_duration": (0.22, 0.01, 0.1, 0.4),
    "early_ankle_rate": (0.0, 0.4, -20, 20), "late_ankle_rate": (0.0, 0.3, -20, 20),
    "early_ankle_acceleration": (0.0, 5.0, -200, 200), "late_ankle_acceleration": (0.0, 5.0, -200, 200),
    "vasti_force": (1.0, 0.15, 0, 8), "gastroc_force": (1.0, 0.12, 0, 4), "soleus_force": (1.1, 0.05, 0, 3),
    "vasti_guard": (8.0, 2.0, 0, 60), "vasti_guard_offset": (1.0, 0.015, 0.5, 2.5),
    "bifemsh_guard": (2.0, 1.0, 0, 30), "bifemsh_guard_offset": (1.0, 0.02, 0.3, 1.5),
}  # fmt: skip
# The paper's Eq. 24 has these, which the hurdle's geometry otherwise replaces.
_BY_THE_MAP = {
    f"avoid_{role}_{joint}_{source}": (0.0, spread)
    for role in ("lead", "trail")
    for joint in ("hip", "knee")
    for source, spread in (("constant", 0.06), ("size", 0.25))
}
_DEPARTURES = (
    *steering.LATER_PARAMETERS,
    switch("tracked_plan", 1.0, "Keeps to one plan for each phase, from a delayed state; the paper has 0"),
    switch("avoid_geometry", 1.0, "Takes the goals over a hurdle from its geometry; the paper has 0"),
)
_PARTS = (
    stance,
    transfer,
    placement,
    phases,
    minimum_jerk,
    stretch,
    steering,
    avoidance,
    footing,
    halting,
    posture,
    goals,
    released,
    imagined,
)


@jitable
def _choose_step(gains: Record, senses: Record, memory: Record) -> None:
    """Decide the coming step, at a foot strike."""
    leg = 1 - int(memory.swing_leg) if memory.started else 0
    phases.begin_step(gains, senses, memory, leg)
    halting.choose_gait(gains, senses, memory, leg)
    if not memory.careful:
        steering.steer(gains, senses, memory, leg)
        steering.refine(gains, senses, memory, leg)
        avoidance.plan_avoidance(gains, senses, memory, leg)
        imagined.plan_step(gains, memory, leg)
        footing.plan_step(gains, senses, memory, leg)


@jitable
def _plan_swing(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Set `memory.wanted`, the swing leg's accelerations."""
    if memory.careful:
        halting.set_goals(gains, senses, memory, leg)
    else:
        phases.set_goals(gains, senses, memory, leg, gains.avoid_geometry != 0.0)
        if gains.released_model:
            released.set_hip_goals(gains, senses, memory, leg)
        steering.offset_roll(gains, senses, memory, leg)
        footing.aim(gains, senses, memory, leg)
    if gains.hold or gains.goal_time > senses.time:
        goals.adopt_goal(gains, senses, memory)
    minimum_jerk.estimate(gains, senses, memory, leg)
    if gains.tracked_plan or memory.careful:
        minimum_jerk.follow_plan(gains, senses, memory)
    else:
        replanning.follow_plan(gains, senses, memory, leg)


@jitable
def _drive_next_leg(gains: Record, senses: Record, memory: Record, s: Floats, leg: int) -> None:
    """The leg that swings, or is the next to."""
    swinging = not memory.pushing
    if swinging:
        _plan_swing(gains, senses, memory, leg)
    if swinging or memory.careful:
        inverse.plan_torques(senses, memory, leg, 1.0 if swinging else 0.0)
        for j in range(4):
            memory.swing_torque[j] = memory.torque[j] if swinging else 0.0
        if not swinging:
            posture.add_torques(gains, senses, memory, leg)
        stretch.descend(gains, senses, memory, s, leg, swinging)
        released.clip(gains, s, leg, released.LEAST_IN_SWING)
    else:
        for j in range(4):
            memory.swing_torque[j] = 0.0
        stretch.release(memory, leg)
        transfer.drive_stance(gains, senses, memory, s, leg)
    memory.swinging = 1.0 if swinging else 0.0


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    perceive(gains, senses, memory)
    transfer.feel_loads(gains, senses, memory)
    replanning.feel_accelerations(gains, senses, memory)
    posture.feel_balance(gains, senses, memory)
    commanded = gains.speed > 0.0 and not footing.is_on_footholds(gains, senses, memory)
    steering.track_speed(gains, senses, memory, commanded, gains.command_rise)
    if phases.lands(gains, senses, memory):
        _choose_step(gains, senses, memory)
    if memory.careful:
        halting.move_on(gains, senses, memory)
    else:
        phases.move_on(gains, senses, memory)
    leg = int(memory.swing_leg)
    _drive_next_leg(gains, senses, memory, out.stimulation, leg)
    if memory.careful:
        inverse.plan_torques(senses, memory, 1 - leg, 0.0)
        posture.add_torques(gains, senses, memory, 1 - leg)
        stretch.descend(gains, senses, memory, out.stimulation, 1 - leg, False)
    else:
        stretch.release(memory, 1 - leg)
        transfer.drive_stance(gains, senses, memory, out.stimulation, 1 - leg)
        steering.set_tone(gains, memory, out.stimulation, 1 - leg)
        released.clip(gains, out.stimulation, 1 - leg, released.LEAST_IN_STANCE)
    released.remember_trunk(senses, memory)
    memory.started = 1.0


VOLUNTARY = Controller(
    name="voluntary",
    step=step,
    speed_notes=steering.speed_notes,
    outputs={"stimulation": Port(each(MUSCLES), REFLEX_DELAY)},
    sensors={
        **senses.SENSORS,
        "angle": Port(each(JOINTS)),
        "rate": Port(each(JOINTS, "_u")),
        "late_velocity": Port(each(MUSCLES, ".fiber_velocity_norm"), STATE_DELAY),
        **posture.SENSORS,
        **footing.SENSORS,
        **released.SENSORS,
    },
    parameters=revised(
        (*(p for part in _PARTS for p in part.PARAMETERS), *_DEPARTURES),
        RETUNED | _BY_THE_MAP | {"longest_push": (0.17, 0.015, 0.0)},
    ),
    memory={
        "change": step_changes.COUNT,
        "swinging": (),
        "swing_torque": len(JOINTS),
        **{
            name: shape
            for part in (*_PARTS, senses, inverse, replanning)
            for name, shape in getattr(part, "MEMORY", {}).items()
        },
    },
    recorded={
        "swing_leg": Port("swing.leg"),
        "phase": Port("swing.phase"),
        "goal": Port([f"swing.goal_{joint}" for joint in JOINTS]),
        "swinging": Port("swing.active"),
        "planned_angle": Port([f"swing.plan_{joint}" for joint in JOINTS]),
        "swing_torque": Port([f"swing.torque_{joint}" for joint in JOINTS]),
        "descending": Port(each(MUSCLES, ".command")),
        "careful": Port("swing.careful"),
    },
    pathways=stretch.PATHWAYS,
    sided=True,
    prepare=inverse.learn_body,
    patterns=(),
)
