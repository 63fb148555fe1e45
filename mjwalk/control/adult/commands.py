"""How the adult in 3D follows its commands of speed and heading.

The walker keeps a course, which turns towards the commanded heading at a bounded rate. Its senses are taken along that
course and across it. The speed command moves the speed that its reflexes hold, and the rate of its clock.
"""

import math
from collections.abc import Sequence

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, Patterns, outside
from mjwalk.jit import jitable

SLOWEST, FASTEST, NO_COMMAND = 0.9, 1.6, -1.0  # m/s
COMMAND_LAG, TURN_LAG, TURN_TIME = 0.8, 0.25, 0.5  # s; the last is that in which it means to close an error of heading
FASTEST_TURN = 0.4  # rad/s
STRAY, FIRST_STRAY = 0.5, 0.15  # rad by which the course may differ from where the pelvis faces, later and at the start

PARAMETERS = (
    Parameter("speed", NO_COMMAND, unit="m/s", meaning="The commanded speed; -1 is no command"),
    Parameter("natural_speed", 1.25, unit="m/s", meaning="The speed without a command"),
    Parameter("heading", 0.0, unit="deg", meaning="The commanded heading, to the left of x"),
    *(
        parameter
        for name, way in (("haste", "over"), ("slowness", "under"))
        for parameter in (
            Parameter(f"speed_per_{name}", 1.0, 0.1, 0.0, 4.0, "factor", meaning=f"Moves the usual speed, {way} that"),
            Parameter(f"rate_per_{name}", 0.6, 0.1, -2.0, 4.0, "1/m", meaning=f"Adds to the clock's rate, {way} that"),
        )
    ),
)
MEMORY = dict.fromkeys(("course", "turn", "command"), ())
"""The course in rad, the rate of turning left in rad/s, and the command in m/s over the natural speed."""


@jitable
def follow(gains: Record, memory: Record, facing: float) -> None:
    """Move the course and the lagged speed command on by one time step. `facing` is the pelvis's sensed heading."""
    heading = gains.heading * (math.pi / 180.0)
    wanted = min(max((heading - memory.course) / TURN_TIME, -FASTEST_TURN), FASTEST_TURN) * memory.started
    memory.turn += gains.timestep / TURN_LAG * (wanted - memory.turn)
    course = memory.course + gains.timestep * memory.turn if memory.started else heading
    stray = STRAY if memory.started else FIRST_STRAY
    memory.course = min(max(course, facing - stray), facing + stray)
    command = min(max(gains.speed, SLOWEST), FASTEST) - gains.natural_speed if gains.speed >= 0.0 else 0.0
    memory.command += gains.timestep / COMMAND_LAG * (command - memory.command)


@jitable
def speed_shift(gains: Record, memory: Record) -> float:
    """Return what the command adds to the speed that the reflexes hold."""
    return memory.command * (gains.speed_per_haste if memory.command > 0.0 else gains.speed_per_slowness)


@jitable
def rate_shift(gains: Record, memory: Record) -> float:
    """Return what the command adds to the clock's steps a second."""
    return memory.command * (gains.rate_per_haste if memory.command > 0.0 else gains.rate_per_slowness)


def speed_notes(commands: Sequence[float], patterns: Patterns) -> list[str]:
    return outside([command for command in commands if command >= 0], (SLOWEST, FASTEST))
