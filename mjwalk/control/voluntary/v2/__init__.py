"""The voluntary controller of format 2 gait files, for which a speed of 0 is no command."""

import dataclasses
from collections.abc import Sequence

from mjwalk.arrays import Record
from mjwalk.control.controller import Patterns, outside, revised
from mjwalk.control.voluntary import (
    RETUNED,
    avoidance,
    goals,
    minimum_jerk,
    phases,
    placement,
    stance,
    steering,
    stretch,
    transfer,
)
from mjwalk.control.voluntary import VOLUNTARY as PRESENT
from mjwalk.control.voluntary.senses import SENSORS, perceive
from mjwalk.control.voluntary.v2 import swing

_SPEED = dataclasses.replace(steering.PARAMETERS[0], value=0.0, meaning="The commanded speed; 0 is no command")
_PARAMETERS = (
    *(parameter for part in (stance, transfer, placement, phases, minimum_jerk) for parameter in part.PARAMETERS),
    *revised(stretch.GAINS, {"stretch_length_gain": (15.0,), "stretch_velocity_gain": (0.15,)}),
    *(_SPEED, *steering.PARAMETERS[1:], *avoidance.PARAMETERS, *goals.PARAMETERS),
)


def speed_notes(commands: Sequence[float], _: Patterns) -> list[str]:
    given = [command for command in commands if command]
    note = "In files of format 2, a speed of 0 is no command, so it walks on. The present voluntary-walk stops."
    return outside(given, (steering.SLOWEST, steering.FASTEST)) + [note] * (len(given) < len(commands))


def step(gains: Record, senses: Record, memory: Record, out: Record) -> None:
    perceive(gains, senses, memory)
    transfer.feel_loads(gains, senses, memory)
    steering.track_speed(gains, senses, memory, gains.speed != 0.0, 0.0)
    leg = int(memory.swing_leg)
    if phases.lands(gains, senses, memory):
        leg = 1 - leg if memory.started else 0
        phases.begin_step(gains, senses, memory, leg)
        steering.steer(gains, senses, memory, leg)
        avoidance.plan_avoidance(gains, senses, memory, leg)
    phases.move_on(gains, senses, memory)
    phases.set_goals(gains, senses, memory, leg, True)
    if memory.pushing:
        transfer.drive_stance(gains, senses, memory, out.stimulation, leg)
    else:
        if gains.hold or gains.goal_time > senses.time:
            goals.adopt_goal(gains, senses, memory)
        minimum_jerk.estimate(gains, senses, memory, leg)
        minimum_jerk.follow_plan(gains, senses, memory)
        swing.drive_swing(gains, senses, memory, out.stimulation, leg)
    transfer.drive_stance(gains, senses, memory, out.stimulation, 1 - leg)
    memory.started = 1.0


VOLUNTARY = dataclasses.replace(
    PRESENT,
    name="v2/voluntary",
    step=step,
    speed_notes=speed_notes,
    sensors=SENSORS,
    parameters=revised(_PARAMETERS, RETUNED),
    memory={**PRESENT.memory, **swing.MEMORY},
    recorded={name: PRESENT.recorded[name] for name in ("swing_leg", "phase", "goal")},
)
