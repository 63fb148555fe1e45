"""Commands of speed and heading.

    drive = command - natural speed + integral of the error + speed_feedback * error

The paper sets speed by the trunk's lean alone, and turns by a sideways offset of the foot (section 3.3).
"""

import math
from collections.abc import Sequence

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter, Patterns, Shape, outside
from mjwalk.control.voluntary import step_changes
from mjwalk.control.voluntary.layout import MUSCLES, ROLL, YAW, blend
from mjwalk.jit import jitable

SLOWEST, FASTEST = 0.8, 1.8  # m/s; a command beyond gets the nearest
COMMAND_LAG, SPEED_LAG = 1.0, 0.3  # s
MAX_INTEGRAL = 0.4  # m/s
_FOR_SPEED = dict.fromkeys(set(step_changes.CHANGES) - {"ankle"}, 0.0) | {"lean": 0.1, "push": 0.1}
_FOR_TURNS = dict.fromkeys(("hip", "early_time", "late_hip", "late_knee", "push", "sway"), 0.0)
_FOR_YAW = _FOR_TURNS | {"roll": 0.0, "late_roll": 0.0}
MOST_YAW = 0.4  # rad in a stride
NO_COMMAND = -1.0

PARAMETERS = (
    Parameter("speed", NO_COMMAND, unit="m/s", meaning="The commanded speed; 0 stands, and -1 is no command"),
    Parameter("natural_speed", 1.3, unit="m/s", meaning="The speed without a command"),
    Parameter("speed_feedback", 0.3, 0.1, 0.0, 3.0, "factor", meaning="Adds the speed's error to the drive"),
    Parameter("speed_integral", 0.3, 0.05, 0.15, 1.0, "1/s", meaning="Adds that error's integral, under a command"),
    *step_changes.gains_of("{}_per_speed", "per_speed", 2.0, _FOR_SPEED, "m/s", "for the drive"),
    *step_changes.gains_of("{}_per_turn", "per_turn", 3.0, _FOR_TURNS, "rad", "for a turn away from the swing leg"),
)
LATER_PARAMETERS = (  # which the controller of format 2 lacks
    Parameter("command_rise", 0.0, unit="m/s^2", meaning="The fastest that the speed command rises; 0 is no limit"),
    *step_changes.gains_of(
        "{}_per_slowness", "per_slowness", 2.0, dict.fromkeys(_FOR_SPEED, 0.0), "m/s", "for a drive under 0"
    ),
    *(
        Parameter(
            f"{muscle}_per_{drive}",
            0.0,
            0.03,
            -1.0,
            1.0,
            "s/m",
            f"tone_per_{drive}",
            meaning=f"Stimulates {muscle} in stance, for a drive {way} 0",
        )
        for drive, way in (("slowness", "under"), ("haste", "over"))
        for muscle in MUSCLES
    ),
    *step_changes.gains_of(
        "{}_per_yaw", "per_yaw", 3.0, _FOR_YAW, "rad", "for the last stride's turn away from the swing leg"
    ),
    Parameter("turn_offset", 0.0, 0.004, -0.1, 0.1, "rad", meaning="The paper's shift of the swing leg, for a turn"),
    Parameter("turn_band", 0.05, unit="rad", meaning="The heading's error from which that shift acts"),
)
MEMORY: dict[str, Shape] = {**dict.fromkeys(("speed", "command", "integral", "drive"), ()), "last_yaw": 2}


def speed_notes(commands: Sequence[float], _: Patterns) -> list[str]:
    backward = [f"{command:g}" for command in dict.fromkeys(commands) if NO_COMMAND != command < 0]
    note = f"It cannot walk backward. It takes {', '.join(backward)} m/s for no command, and walks on."
    notes = outside([command for command in commands if command > 0], (SLOWEST, FASTEST))
    return [*notes, note] if backward else notes


@jitable
def track_speed(gains: Record, senses: Record, memory: Record, commanded: bool, most_rise: float) -> None:
    """Filter the speed and its command, and integrate the error. The command rises by at most `most_rise` m/s^2."""
    dt, yaw = gains.timestep, senses.trunk_angle[YAW]
    speed = math.cos(yaw) * memory.trunk_velocity[0] - math.sin(yaw) * memory.trunk_velocity[1]
    if not memory.started:
        memory.speed, memory.command = speed, gains.natural_speed
    command = min(max(gains.speed, SLOWEST), FASTEST) if commanded else gains.natural_speed
    memory.speed += blend(SPEED_LAG, dt) * (speed - memory.speed)
    change = blend(COMMAND_LAG, dt) * (command - memory.command)
    memory.command += min(change, dt * most_rise) if most_rise else change
    integral = memory.integral + dt * gains.speed_integral * (memory.command - memory.speed)
    memory.integral = min(max(integral, -MAX_INTEGRAL), MAX_INTEGRAL) if commanded else 0.0


@jitable
def steer(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    memory.drive = memory.command - gains.natural_speed + memory.integral
    step_changes.add(memory, gains.per_speed, 0, memory.drive + gains.speed_feedback * (memory.command - memory.speed))
    error = math.radians(gains.heading) - senses.trunk_angle[YAW]
    step_changes.add(
        memory, gains.per_turn, 0, (1.0 - 2.0 * leg) * min(max(error, -gains.turn_limit), gains.turn_limit)
    )


@jitable
def offset_roll(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Section 3.3: shift the leg to the right while the heading is too far to the right, and likewise to the left."""
    error = math.radians(gains.heading) - senses.trunk_angle[YAW]
    if abs(error) > gains.turn_band:
        memory.goal[ROLL] -= (1.0 - 2.0 * leg) * (gains.turn_offset if error > 0.0 else -gains.turn_offset)


@jitable
def refine(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Slow steps have changes of their own, and the turn of the last stride damps the next."""
    step_changes.add(memory, gains.per_slowness, 0, max(-memory.drive, 0.0))
    yaw = senses.trunk_angle[YAW]
    if not memory.started:
        memory.last_yaw[0] = memory.last_yaw[1] = yaw
    turned, memory.last_yaw[leg] = min(max(yaw - memory.last_yaw[leg], -MOST_YAW), MOST_YAW), yaw
    step_changes.add(memory, gains.per_yaw, 0, (1.0 - 2.0 * leg) * turned)


@jitable
def set_tone(gains: Record, memory: Record, s: Floats, leg: int) -> None:
    for m in range(len(MUSCLES)):
        s[leg, m] += gains.tone_per_haste[m] * max(memory.drive, 0.0) + gains.tone_per_slowness[m] * max(
            -memory.drive, 0.0
        )
