"""What the adult senses in 3D, along its own course and across it.

Each sense is given for one side, so that one table of reflexes serves both. Sideways, positive is towards that side.
About the vertical, positive is away from it, as in the hip's internal rotation.
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.adult import commands
from mjwalk.control.adult.pathways import KNEE, TRUNK, Source
from mjwalk.control.adult.recovery import CATCH_DELAY, COM_DELAY
from mjwalk.control.controller import Parameter, Port, Shape
from mjwalk.jit import jitable

PATHWAYS = ("foot_placement", "ankle_roll")
FACING_DELAY, LOOK_AHEAD = 0.05, 0.3  # s; the second is the time constant of the body as a pendulum
EARLY = 0.25  # of a step
USUAL_SWAY, USUAL_BACK = 0.045, -0.09  # m from the standing foot to the centre of mass; rad of the back's extension
_PELVIS, _BACK = ("pelvis_tilt", "pelvis_list"), ("lumbar_extension", "lumbar_bending", "lumbar_rotation")
SENSORS = {
    "pelvis": Port(_PELVIS, TRUNK),
    "pelvis_rate": Port([f"{joint}_u" for joint in (*_PELVIS, "pelvis_rotation")], TRUNK),
    "back": Port(_BACK, TRUNK),
    "back_rate": Port([f"{joint}_u" for joint in _BACK], TRUNK),
    "facing": Port("pelvis_rotation", FACING_DELAY),
    "hip": Port(["hip_rotation_{side}", "hip_adduction_{side}_u"], TRUNK),
    "velocity": Port(["pelvis_tx_u", "pelvis_tz_u"], COM_DELAY),
    "com": Port(["com_x", "com_z", "com.velocity_x", "com.velocity_z"], COM_DELAY),
    "foot": Port(["{leg}.pos_x", "{leg}.pos_z"], COM_DELAY),
    "leg": Port(["{leg}.pos_x", "{leg}.pos_z", "pelvis_tx", "pelvis_tz"], KNEE),
    "height": Port("{leg}.pos_y", KNEE),
    "catch": Port(["{leg}.obstacle_force_x", "{leg}.obstacle_force_z"], CATCH_DELAY),
}
PARAMETERS = (
    Parameter(
        "back_in_lean", 0.68, 0.04, 0.0, 1.0, "share", meaning="That of the back's extension in the trunk's lean"
    ),
    Parameter("back_in_roll", 0.68, 0.04, 0.0, 1.0, "share", meaning="That of the back's bending in the trunk's roll"),
    Parameter("foot_out", 0.045, 0.01, -0.3, 0.5, "m", meaning="The swinging foot's goal, sideways from the pelvis"),
    Parameter("foot_out_early", 0.07, 0.015, -0.3, 0.5, "m", meaning="Adds to that goal, less as the step goes on"),
    Parameter("foot_per_sway", 1.0, 0.15, 0.0, 6.0, "m/m", meaning="Adds to it, for the body's way from the other"),
    Parameter("foot_per_drift", 0.45, 0.05, 0.0, 2.0, "s", meaning="Adds to it, for the centre's sideways speed"),
    Parameter("foot_per_yaw", 0.0, 0.05, -2.0, 2.0, "m/rad", meaning="Adds to it, for the pelvis's yaw"),
    Parameter("foot_per_turn", 0.0, 0.03, -1.0, 1.0, "m s/rad", meaning="Adds to it, for the course's turn"),
    Parameter("tipping_time", 0.3, 0.04, 0.0, 2.0, "s", meaning="For which the ankle's roll looks ahead"),
    Parameter("tipping_softening", 0.0, 3.0, 0.0, 100.0, "1/m", meaning="Levels that sense off as it grows"),
    Parameter("rate_per_drift", 0.0, 0.15, -4.0, 6.0, "1/m", meaning="Hurries the clock, for speed to the free side"),
    Parameter("calm_inside", 0.035, 0.004, -0.2, 0.3, "m", meaning="Where the centre of mass heads, from a new foot"),
    Parameter("calm_gain", 0.055, 0.006, -0.2, 0.3, "m", meaning="What that gains until the other foot strikes"),
    Parameter("calm_width", 0.02, 0.002, 0.0, 0.2, "m", meaning="By how much it may differ from that unanswered"),
    Parameter("calm_speeds", 0.15, 0.01, 0.0, 1.0, "m/s", meaning="The same for its forward speed"),
    Parameter("foot_if_over", 0.0, 0.5, -9.0, 9.0, "m/m", meaning="Adds to the foot's goal, for a fall over the other"),
    Parameter("foot_if_away", 0.0, 0.5, -9.0, 9.0, "m/m", meaning="The same for a fall away from the other"),
    *(
        Parameter(f"rate_if_{name}", 0.0, spread, -40 * spread, 40 * spread, unit, "upset_rate", meaning=meaning)
        for name, spread, unit, meaning in (
            ("over", 1.5, "1/(m s)", "Hurries the clock, for a fall over the standing foot"),
            ("away", 1.5, "1/(m s)", "Hurries it, for a fall away from that foot"),
            ("fast", 0.5, "1/m", "Hurries it, for too much speed"),
            ("slow", 0.5, "1/m", "Hurries it, for too little"),
        )
    ),
    Parameter("rate_per_turn", 0.0, 0.08, -3.0, 3.0, "1/rad", meaning="Hurries it, for a turn away from that side"),
)


def _felt(unit: str, meaning: str, usual: float = 0.0) -> Source:
    return Source("", 0.0, usual, unit, meaning)


FELT = {
    "lean": _felt("1/rad", "the trunk's backward lean", -0.1),
    "lean_rate": _felt("s/rad", "the rate of the trunk's backward lean"),
    "speed": _felt("s/m", "the pelvis's speed"),
    "roll": _felt("1/rad", "the trunk's roll"),
    "roll_rate": _felt("s/rad", "the rate of the trunk's roll"),
    "yaw": _felt("1/rad", "the pelvis's yaw from the course"),
    "yaw_rate": _felt("s/rad", "the rate of the pelvis's yaw"),
    "back": _felt("1/rad", "the back's extension", USUAL_BACK),
    "back_rate": _felt("s/rad", "the rate of the back's extension"),
    "bend": _felt("1/rad", "the back's sideways bend"),
    "bend_rate": _felt("s/rad", "the rate of the back's sideways bend"),
    "twist": _felt("1/rad", "the back's twist"),
    "twist_rate": _felt("s/rad", "the rate of the back's twist"),
    "toe_in": _felt("1/rad", "the thigh's yaw from the course"),
    "thigh_rate": _felt("s/rad", "the rate at which the thigh swings out"),
    "gap": _felt("1/m", "the sideways gap from the foot to its goal"),
    "tipping": _felt("1/m", "the sideways way from the foot to where the centre of mass is going"),
    "reach": _felt("1/m", "the foot's way ahead of the pelvis", -0.15),
    "lift": _felt("1/m", "the heel's height over the other heel", 0.08),
    "drift": _felt("s/m", "the centre of mass's sideways speed"),
    "turn": _felt("s/rad", "the course's turn"),
    "haste": _felt("s/m", "a speed command over the natural speed"),
    "slowness": _felt("s/m", "a speed command under the natural speed"),
    "tone": _felt("stimulation", "a constant"),
    "if_over": _felt("1/m", "a fall outwards over the standing foot"),
    "if_away": _felt("1/m", "a fall away from the standing foot"),
    "if_fast": _felt("s/m", "forward speed beyond that of a calm walk"),
    "if_slow": _felt("s/m", "a lack of that speed"),
}
"""The sources that `feel` works out, in the order in which it stores them."""
DRIFT, TURN, UPSETS, COUNT = (*map(list(FELT).index, ("drift", "turn", "if_over")), len(FELT))
MEMORY: dict[str, Shape] = {"ahead": 2, "caught": 2, "com_speed": ()}
"""What the pathways of recovery need, along the course."""


@jitable
def _upsets(gains: Record, senses: Record, memory: Record, cos: float, sin: float) -> tuple[float, float, float, float]:
    """Return how far the centre of mass is heading beyond a calm walk's band, to each of the four sides.

    They are 0 in calm walking, so that a strong response to them costs nothing there. Early in a step the delayed
    senses still tell of the last one, and count for less.
    """
    x = senses.com[0] + LOOK_AHEAD * senses.com[2] - (senses.foot[1, 0] if memory.left else senses.foot[0, 0])
    z = senses.com[1] + LOOK_AHEAD * senses.com[3] - (senses.foot[1, 1] if memory.left else senses.foot[0, 1])
    inside = (2.0 * memory.left - 1.0) * (x * sin + z * cos) - gains.calm_inside - gains.calm_gain * memory.step
    share = min(memory.step / EARLY, 1.0)
    excess = senses.com[2] * cos - senses.com[3] * sin - gains.natural_speed - memory.command
    over, away = share * max(-inside - gains.calm_width, 0.0), share * max(inside - gains.calm_width, 0.0)
    return over, away, max(excess - gains.calm_speeds, 0.0), max(-excess - gains.calm_speeds, 0.0)


@jitable
def feel(gains: Record, senses: Record, memory: Record) -> None:
    """Fill `memory.felt` with each side's `FELT` and then its plain senses, and fill in `MEMORY`."""
    cos, sin, shift = math.cos(memory.course), math.sin(memory.course), commands.speed_shift(gains, memory)
    pathway = len(gains.reflex) + 1  # The clock's comes first.
    memory.com_speed = senses.com[2] * cos - senses.com[3] * sin - shift
    over, away, fast, slow = _upsets(gains, senses, memory, cos, sin)
    for leg in range(2):
        side, other = 1.0 - 2.0 * leg, 1 - leg
        x, z = senses.com[0] - senses.foot[leg, 0], senses.com[1] - senses.foot[leg, 1]
        memory.ahead[leg] = x * cos - z * sin
        memory.caught[leg] = senses.catch[leg, 0] * cos - senses.catch[leg, 1] * sin
        drift = side * (senses.com[2] * sin + senses.com[3] * cos)
        tipping = side * (x * sin + z * cos) + USUAL_SWAY + gains.tipping_time * drift

        x, z = senses.com[0] - senses.foot[other, 0], senses.com[1] - senses.foot[other, 1]
        sway, yaw, turn = side * (x * sin + z * cos), side * (senses.facing - memory.course), side * memory.turn
        placement = gains.foot_per_sway * (sway - USUAL_SWAY) + gains.foot_per_drift * drift
        placement += gains.foot_if_over * over + gains.foot_if_away * away
        goal = gains.foot_out + gains.foot_out_early * (1.0 - memory.step) + gains.leg_pathway[leg, pathway] * placement
        goal += gains.foot_per_yaw * yaw + gains.foot_per_turn * turn
        x, z = senses.leg[leg, 0] - senses.leg[leg, 2], senses.leg[leg, 1] - senses.leg[leg, 3]

        felt = (
            senses.pelvis[0] + gains.back_in_lean * (senses.back[0] - USUAL_BACK),
            senses.pelvis_rate[0] + gains.back_in_lean * senses.back_rate[0],
            senses.velocity[0] * cos - senses.velocity[1] * sin - shift,
            side * (senses.pelvis[1] + gains.back_in_roll * senses.back[1]),
            side * (senses.pelvis_rate[1] + gains.back_in_roll * senses.back_rate[1]),
            yaw,
            side * senses.pelvis_rate[2] - turn,
            senses.back[0],
            senses.back_rate[0],
            side * senses.back[1],
            side * senses.back_rate[1],
            side * senses.back[2],
            side * senses.back_rate[2],
            senses.hip[leg, 0] + yaw,
            -side * senses.pelvis_rate[1] - senses.hip[leg, 1],
            goal - side * (x * sin + z * cos),
            gains.leg_pathway[leg, pathway + 1] * tipping / (1.0 + gains.tipping_softening * abs(tipping)),
            x * cos - z * sin,
            senses.height[leg] - senses.height[other],
            drift,
            turn,
            max(memory.command, 0.0),
            max(-memory.command, 0.0),
            1.0,
            over,
            away,
            fast,
            slow,
        )
        for k in range(COUNT):
            memory.felt[leg, k] = felt[k]
        for k in range(len(senses.value[leg])):
            memory.felt[leg, COUNT + k] = senses.value[leg, k]


@jitable
def rate_shift(gains: Record, memory: Record) -> float:
    """Return what these senses add to the clock's steps a second."""
    right = gains.rate_per_drift * memory.felt[0, DRIFT] + gains.rate_per_turn * memory.felt[0, TURN]
    rate = right if memory.left else -right
    for k in range(len(gains.upset_rate)):
        rate += gains.upset_rate[k] * memory.felt[0, UPSETS + k]
    return rate
