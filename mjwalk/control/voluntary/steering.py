"""Commands of speed and heading.

    drive = command - natural speed + integral of the error + speed_feedback * error

The paper sets speed by the trunk's lean alone, and turns by a sideways offset of the foot (section 3.3).
"""

import math
from collections.abc import Sequence

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, Patterns, outside
from mjwalk.control.voluntary import step_changes
from mjwalk.control.voluntary.layout import YAW, blend
from mjwalk.jit import jitable

SLOWEST, FASTEST = 0.8, 1.8  # m/s; a command beyond gets the nearest
COMMAND_LAG, SPEED_LAG = 1.0, 0.3  # s
MAX_INTEGRAL = 0.4  # m/s
_FOR_SPEED = dict.fromkeys(set(step_changes.CHANGES) - {"ankle"}, 0.0) | {"lean": 0.1, "push": 0.1}
_FOR_TURNS = dict.fromkeys(("hip", "early_time", "late_hip", "late_knee", "push", "sway"), 0.0)

PARAMETERS = (
    Parameter("speed", 0.0, unit="m/s; 0 for no command"),
    Parameter("natural_speed", 1.3, unit="m/s"),
    Parameter("speed_feedback", 0.3, 0.1, 0.0, 3.0),
    Parameter("speed_integral", 0.3, 0.05, 0.15, 1.0, "1/s"),
    *step_changes.gains_of("{}_per_speed", "per_speed", 2.0, _FOR_SPEED),
    *step_changes.gains_of("{}_per_turn", "per_turn", 3.0, _FOR_TURNS),
)
MEMORY = dict.fromkeys(("speed", "command", "integral"), ())


def speed_notes(commands: Sequence[float], _: Patterns) -> list[str]:
    given = [command for command in commands if command]
    note = "A speed of 0 is no command, so it walks on at its natural speed. It cannot stand or stop."
    return outside(given, (SLOWEST, FASTEST)) + [note] * (len(given) < len(commands))


@jitable
def track_speed(gains: Record, senses: Record, memory: Record) -> None:
    dt, yaw = gains.timestep, senses.trunk_angle[YAW]
    speed = math.cos(yaw) * memory.trunk_velocity[0] - math.sin(yaw) * memory.trunk_velocity[1]
    if not memory.started:
        memory.speed, memory.command = speed, gains.natural_speed
    command = min(max(gains.speed, SLOWEST), FASTEST) if gains.speed else gains.natural_speed
    memory.speed += blend(SPEED_LAG, dt) * (speed - memory.speed)
    memory.command += blend(COMMAND_LAG, dt) * (command - memory.command)
    integral = memory.integral + dt * gains.speed_integral * (memory.command - memory.speed)
    memory.integral = min(max(integral, -MAX_INTEGRAL), MAX_INTEGRAL) if gains.speed else 0.0


@jitable
def steer(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    drive = memory.command - gains.natural_speed + memory.integral
    step_changes.add(memory, gains.per_speed, 0, drive + gains.speed_feedback * (memory.command - memory.speed))
    error = math.radians(gains.heading) - senses.trunk_angle[YAW]
    step_changes.add(
        memory, gains.per_turn, 0, (1.0 - 2.0 * leg) * min(max(error, -gains.turn_limit), gains.turn_limit)
    )
