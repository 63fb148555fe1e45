"""Steps that tread on given footholds, or take a kerb. This is beyond the paper.

At each foot strike the walker plans its next three footfalls. It spreads the way to a foothold, or to a good take-off
before an edge or a hurdle, evenly over the steps that are left. How those differ from a usual step changes the coming
one, by a linear map like that of the paper's Eq. 24. In late swing the thigh is also aimed at the planned place.
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, Port, switch
from mjwalk.control.voluntary import avoidance, step_changes
from mjwalk.control.voluntary.layout import HIP, LATE, TILT, YAW
from mjwalk.control.voluntary.placement import leg_length
from mjwalk.control.voluntary.posture import SOLE
from mjwalk.control.voluntary.step_changes import COUNT, zeros
from mjwalk.jit import jitable

SIGHT = 7  # steps
LONGEST = 0.95  # m; a foothold that is further ahead is not for the next step
MOST_FORWARD, MOST_ASIDE, MOST_RISE = 0.3, 0.12, 0.2  # m, of the inputs of the map
USUAL_RISE = 0.1  # m, by which a kerb's height is divided
# The usual step, from which the map's inputs are counted: its length and width, and at its strike the speed and how far
# the capture point is from the stance ankle, towards the swing leg.
LENGTH, WIDTH, SPEED, FALL = 0.68, 0.15, 1.3, 0.03
FREE, LEAD, TRAIL, AFTER, STAIR = range(5)  # the values of `memory.footing`
SENSORS = {
    "foothold_x": Port([f"foothold.x_{k}" for k in (1, 2, 3)]),
    "foothold_z": Port([f"foothold.z_{k}" for k in (1, 2, 3)]),
    "edge": Port(["edge.x", "edge.height"]),
}

_FORWARD = zeros("hip early_time late_time late_hip late_knee push lean")
_ASIDE = zeros("roll late_roll early_time sway")
# The inputs of the map: the scale of their spreads, the starts, the unit, and what each is.
_INPUTS = {
    "constant": (0.3, zeros("early_time late_roll late_hip push lean"), "", "in each step that is planned"),
    "last": (4.0, _FORWARD, "m", "for a last step that was longer than usual"),
    "next": (4.0, _FORWARD | {"early_time": 0.15, "late_time": 0.15, "late_hip": 0.2}, "m", "for a longer step"),
    "then": (4.0, _FORWARD, "m", "for a longer step after this one"),
    "speed": (2.0, _FORWARD, "m/s", "for more speed than usual, in a step that is planned"),
    "aside": (8.0, _ASIDE | {"late_roll": -0.1}, "m", "for a path that moves towards the swing leg in this step"),
    "aside_2": (8.0, _ASIDE | {"late_roll": 0.1}, "m", "for a path that does so by the second step"),
    "aside_3": (8.0, _ASIDE | {"late_roll": 0.1}, "m", "for a path that does so by the third step"),
    "falling": (8.0, _ASIDE, "m", "for a body that falls further towards the swing leg than usual"),
}
_CROSSING = zeros("hip knee ankle early_time late_time late_roll late_hip late_knee push lean")
_KERB = {
    ("up", "lead"): _CROSSING | {"hip": 0.25, "knee": -0.35, "late_hip": 0.3, "late_knee": -0.45, "push": 0.05},
    ("up", "trail"): _CROSSING | {"hip": 0.1, "knee": -0.35, "early_time": 0.04, "push": 0.05, "lean": 0.05},
    ("up", "after"): zeros("early_time late_roll late_hip push lean"),
    ("up", "stair"): _CROSSING
    | {"hip": 0.2, "knee": -0.5, "ankle": 0.3, "late_hip": 0.3, "late_knee": -0.3, "push": 0.1},
    ("down", "lead"): _CROSSING | {"push": -0.15},
    ("down", "trail"): _CROSSING | {"knee": -0.1},
    ("down", "after"): zeros("early_time late_roll late_hip push lean"),
    ("down", "stair"): _CROSSING | {"knee": -0.2, "ankle": 0.2, "push": -0.3, "lean": -0.1},
}
_STEPS = {
    "lead": "the first leg's step",
    "trail": "the second leg's step",
    "after": "the step after those",
    "stair": "each further step",
}
_TAKEOFF = "From the last stance ankle to a kerb that leads {}"
_LANDING = "From the edge of a stair that leads {} to the ankle that lands beyond it"
PARAMETERS = (
    switch("footing", 1.0, "Treads on footholds, and takes the kerbs and stairs that it sees; the paper has 0"),
    Parameter("tread_aim", 0.5, 0.1, 0.0, 1.5, "share", meaning="How far the thigh is aimed at a planned place"),
    Parameter("tread_reach", 0.0, 0.02, -0.4, 0.4, "rad", meaning="Adds to the thigh's angle that is so aimed"),
    *(
        gain
        for source, (scale, starts, per, when) in _INPUTS.items()
        for gain in step_changes.gains_of(f"tread_{{}}_{source}", "tread_map", scale, starts, per, when)
    ),
    Parameter("kerb_up_takeoff", 0.42, 0.03, 0.2, 0.7, "m", "kerb_takeoff", meaning=_TAKEOFF.format("up")),
    Parameter("kerb_down_takeoff", 0.28, 0.03, 0.1, 0.6, "m", "kerb_takeoff", meaning=_TAKEOFF.format("down")),
    Parameter("kerb_up_landing", 0.25, 0.02, 0.0, 0.6, "m", "kerb_landing", meaning=_LANDING.format("up")),
    Parameter("kerb_down_landing", 0.25, 0.02, 0.0, 0.6, "m", "kerb_landing", meaning=_LANDING.format("down")),
    *(
        gain
        for (way, role), starts in _KERB.items()
        for gain in step_changes.gains_of(
            f"kerb_{way}_{role}_{{}}", "kerb_map", 1.5, starts, "10 cm", f"in {_STEPS[role]} {way} a kerb"
        )
    ),
)
MEMORY = dict.fromkeys(("footing", "aiming", "planned_length", "planned_place", "shortfall", "rise"), ())


@jitable
def _within(value: float, most: float) -> float:
    return min(max(value, -most), most)


@jitable
def _steps_to(senses: Record, memory: Record, leg: int, distance: float, run: bool) -> float:
    """Return which of the coming steps is to land on the first foothold. In a `run` of footholds, its side counts."""
    exact = distance / memory.step_length
    steps = 1.0 if distance < LONGEST else max(math.floor(exact + 0.5), 2.0)
    z = senses.foothold_z
    for_swing_leg = (z[0] > z[1]) == (leg == 0)
    if run and steps > 2.0 and abs(z[0] - z[1]) > 0.02 and (steps % 2.0 == 1.0) != for_swing_leg:
        steps += 1.0 if exact > steps else -1.0
    return float(steps)


@jitable
def _towards_footholds(senses: Record, memory: Record, leg: int) -> tuple[float, float, float, float, float]:
    """The lengths of the next two steps, and how far the path moves towards the swing leg by each of three."""
    x, z, side = senses.foothold_x, senses.foothold_z, 1.0 - 2.0 * leg
    second = x[1] - x[0] < LONGEST
    third = second and x[2] - x[1] < LONGEST
    distance = x[0] - senses.ankle_x[1 - leg]
    steps = _steps_to(senses, memory, leg, distance, second)
    odd, here = steps % 2.0, side * senses.ankle_z[1 - leg]
    first = side * z[0] - here - odd * WIDTH
    after = side * z[1] - here - (1.0 - odd) * WIDTH if second else first
    last = side * z[2] - here - odd * WIDTH if third else after
    if steps == 1.0:
        return distance, x[1] - x[0] if second else memory.step_length, first, after, last
    each, aside = (distance - memory.shortfall) / steps, first / steps
    return each + memory.shortfall, each, aside, 2.0 * aside, after if steps == 2.0 else 3.0 * aside


@jitable
def _take_kerb(gains: Record, memory: Record, role: float) -> None:
    first = COUNT * (int(role) - LEAD + (0 if memory.rise > 0.0 else STAIR))
    step_changes.add(memory, gains.kerb_map, first, min(abs(memory.rise), MOST_RISE) / USUAL_RISE)


@jitable
def _run_up(memory: Record, distance: float) -> tuple[float, float]:
    """The lengths of the next two of the even steps that cover a distance. The first makes up the last one's error."""
    steps = max(math.floor((distance - memory.shortfall) / memory.step_length + 0.5), 1.0)
    each = (distance - memory.shortfall) / steps
    return each + memory.shortfall, each if steps > 1.0 else memory.step_length


@jitable
def _guide(gains: Record, memory: Record, leg: int, plan: tuple[float, float, float, float, float]) -> None:
    """Add the changes for a plan such as `_towards_footholds` gives."""
    longer = _within(plan[0] - LENGTH, MOST_FORWARD)
    memory.aiming, memory.planned_length = 1.0, LENGTH + longer
    inputs = (
        1.0,
        _within(-memory.other_foot[0] - LENGTH, MOST_FORWARD),
        longer,
        _within(plan[1] - LENGTH, MOST_FORWARD),
        memory.velocity[0] - SPEED,
        _within(plan[2], MOST_ASIDE),
        _within(plan[3], MOST_ASIDE),
        _within(plan[4], MOST_ASIDE),
        _within((1.0 - 2.0 * leg) * memory.capture[1] - FALL, MOST_ASIDE),
    )
    for k in range(len(inputs)):
        step_changes.add(memory, gains.tread_map, k * COUNT, inputs[k])


@jitable
def is_on_footholds(gains: Record, senses: Record, memory: Record) -> bool:
    """Return whether footholds are in sight. They then set the pace, in place of a speed command."""
    return bool(gains.footing != 0.0 and senses.foothold_x[0] - senses.hips[0] < SIGHT * memory.step_length)


@jitable
def plan_step(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """At a foot strike, add the coming step's changes for the hurdle, the footholds or the edge in sight."""
    here, sight = senses.ankle_x[1 - leg], SIGHT * memory.step_length
    along = 1.0 / max(math.cos(senses.trunk_angle[YAW]), 0.3)
    memory.shortfall = memory.aiming * _within(along * (memory.planned_place - here), MOST_ASIDE)
    was, memory.footing, memory.aiming = memory.footing, FREE, 0.0
    if not gains.footing or memory.role > avoidance.APPROACH or not memory.started:  # The first swing is under way.
        return
    edge, rise = (
        along * (senses.edge[0] - here),
        senses.edge[1] - senses.ankle_y[1 - leg] + SOLE * leg_length(memory, leg),
    )
    crossed, way = was == LEAD or was >= STAIR, 0 if rise > 0.0 else 1
    if crossed and edge + gains.kerb_landing[way] < LONGEST and senses.foothold_x[0] - here > sight:
        memory.footing, memory.rise = STAIR, rise
        _take_kerb(gains, memory, STAIR)
        _guide(gains, memory, leg, (edge + gains.kerb_landing[way], memory.step_length, 0.0, 0.0, 0.0))
        memory.planned_place = here + memory.planned_length / along
        return
    if crossed or was == TRAIL:
        memory.footing = TRAIL if crossed else AFTER
        _take_kerb(gains, memory, memory.footing)
    spare, plan, planned = edge - gains.kerb_takeoff[way], (0.0, 0.0, 0.0, 0.0, 0.0), True
    if memory.role == avoidance.APPROACH:
        coming, then = _run_up(memory, along * (senses.obstacle[avoidance.NEAR] - here) - gains.avoid_takeoff)
        plan = (coming, then, 0.0, 0.0, 0.0)
    elif senses.foothold_x[0] - here < sight:
        plan = _towards_footholds(senses, memory, leg)
    elif 0.5 * memory.step_length < spare < sight and not crossed:
        coming, then = _run_up(memory, spare)
        plan = (coming, then, 0.0, 0.0, 0.0)
    else:
        planned = False
    if planned:
        _guide(gains, memory, leg, plan)
        memory.planned_place = here + memory.planned_length / along
    if edge < plan[0] if planned else spare <= 0.5 * memory.step_length:
        memory.footing, memory.rise = LEAD, rise
        _take_kerb(gains, memory, LEAD)


@jitable
def aim(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """Turn the goal of late swing towards the planned place, from where the hip will be at the deadline."""
    if memory.aiming and memory.phase == LATE:
        wait = max(memory.deadline - senses.time, 0.0)
        hip = senses.hips[0] - senses.ankle_x[1 - leg] + wait * SPEED
        thigh = (memory.planned_length - hip) / leg_length(memory, leg) + gains.tread_reach
        balanced = memory.goal[HIP] - memory.change[step_changes.LATE_ROLL + HIP]
        memory.goal[HIP] += gains.tread_aim * (thigh - senses.trunk_angle[TILT] - balanced)
