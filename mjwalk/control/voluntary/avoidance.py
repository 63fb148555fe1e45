"""Steps that cross a hurdle or pass a post.

The steps before a hurdle are stretched to arrive at a good distance. Each leg's goal for mid-swing then puts its ankle
over the hurdle, by inverse kinematics. The steps before a post move the whole path aside, and a foot that would still
come near bows around it. The rest of a step changes by the linear map of Ramadan et al. (2021), Eq. 24:

    change = constant + size gain * size + distance gain * distance
"""

import math

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, switch
from mjwalk.control.voluntary import step_changes
from mjwalk.control.voluntary.layout import BALANCE_DELAY, YAW
from mjwalk.control.voluntary.placement import pose_for
from mjwalk.control.voluntary.step_changes import zeros
from mjwalk.jit import jitable

NONE, APPROACH, LEAD, TRAIL, AFTER, OUTSIDE, INSIDE = range(7)
NEAR, FAR, TOP, LEFT, RIGHT = range(5)
POST_WIDTH = 0.3  # m; a narrower obstacle is passed, a wider one crossed
FOOT_ROOM = 0.1  # m that a foot's path keeps from a post
INWARD = 0.25  # a swinging foot bows inward: its mean path is this share of the way to the other foot
USUAL_HEIGHT = 0.2  # m, from which a hurdle's size is counted
SIGHT = 6  # steps
STRAIGHTEST = 0.8  # the cosine of the least flexion of a knee over a hurdle
STEP_SHARE = 0.3  # by which each free step changes the expected length of a step


_CROSSING = zeros("roll ankle late_roll late_hip late_knee hip_rate knee_rate push lean sway late_time")
# For each role, the starts of the constants and of the gains on size and distance that are tuned.
_MAP: dict[str, tuple[dict[str, float], ...]] = {
    "approach": ({}, zeros("hip late_roll push lean") | {"early_time": 0.2, "late_time": 0.1, "late_hip": 0.3}, {}),
    "lead": (
        _CROSSING | {"early_time": 0.1, "ankle": 0.1},
        zeros("late_time late_hip"),
        zeros("early_time late_hip"),
    ),
    "trail": (_CROSSING | {"early_time": 0.0, "late_time": 0.06}, zeros("late_time late_hip"), zeros("early_time")),
    "after": (zeros("early_time late_roll late_hip push lean"), {}, {}),
    "outside": ({}, {"roll": -1.3, "late_roll": 0.0}, {}),
    "inside": ({}, {"roll": 1.3, "late_roll": 0.0}, {}),
}
_SIDESTEP = zeros("roll late_hip sway") | {"late_roll": 0.1}

STEPS = {
    "approach": "before a hurdle", "lead": "of the first leg over a hurdle", "trail": "of the second leg over a hurdle",
    "after": "after a hurdle", "outside": "that passes outside a post", "inside": "that passes inside a post",
}  # fmt: skip
SOURCES = {
    "constant": ("", ""),
    "size": ("m", ", for the size of what it must do"),
    "distance": ("m", ", for its distance from the usual take-off"),
}
_ROOM, _REACH = "How far the {} ankle passes over a hurdle", "How far past a hurdle the {} ankle is in mid-swing"

PARAMETERS = (
    switch("avoidance", 1.0, "Steps over hurdles and around posts"),
    Parameter("avoid_takeoff", 0.42, 0.03, 0.15, 0.7, "m", meaning="From the last stance ankle to a hurdle"),
    Parameter("avoid_step", 0.68, 0.02, 0.4, 1.0, "m", meaning="The length of a step, until one has been measured"),
    Parameter("avoid_lead_clearance", 0.2, 0.02, 0.05, 0.5, "m", "clearance", meaning=_ROOM.format("first")),
    Parameter("avoid_trail_clearance", 0.28, 0.02, 0.05, 0.5, "m", "clearance", meaning=_ROOM.format("second")),
    Parameter("avoid_lead_reach", -0.1, 0.03, -0.5, 0.3, "m", "reach", meaning=_REACH.format("first")),
    Parameter("avoid_trail_reach", -0.05, 0.03, -0.5, 0.3, "m", "reach", meaning=_REACH.format("second")),
    Parameter("avoid_berth", 0.28, 0.02, 0.15, 0.5, "m", meaning="From a post to the middle of the path"),
    *step_changes.gains_of(
        "avoid_{}_per_sidestep", "per_sidestep", 3.0, _SIDESTEP, "m", "for the way that the path must move aside"
    ),
    *(
        gain
        for role, inputs in _MAP.items()
        for (source, (per, words)), scale, starts in zip(SOURCES.items(), (1, 4, 4), inputs, strict=True)
        for gain in step_changes.gains_of(
            f"avoid_{role}_{{}}_{source}", "avoid_map", scale, starts, per, f"in the step {STEPS[role]}{words}"
        )
    ),
)
MEMORY = dict.fromkeys(("role", "step_length", "hurdle_x", "hurdle_top"), ())


@jitable
def apply_map(gains: Record, memory: Record, role: int, size: float, distance: float) -> None:
    """Add the changes of Eq. 24 to the coming step."""
    first = 3 * (role - 1) * step_changes.COUNT
    step_changes.add(memory, gains.avoid_map, first, 1.0)
    step_changes.add(memory, gains.avoid_map, first + step_changes.COUNT, size)
    step_changes.add(memory, gains.avoid_map, first + 2 * step_changes.COUNT, distance)


@jitable
def _pass_post(gains: Record, senses: Record, memory: Record, leg: int, own: float, other: float) -> tuple[int, float]:
    """`own` and `other` are the distances ahead of the two ankles. Return the role and its size."""
    post, middle = senses.obstacle, 0.5 * (senses.ankle_z[0] + senses.ankle_z[1])
    rightward, leftward = post[RIGHT] + gains.avoid_berth - middle, middle + gains.avoid_berth - post[LEFT]
    shift = max(rightward, 0.0) if rightward < leftward else -max(leftward, 0.0)
    step_changes.add(memory, gains.per_sidestep, 0, (1.0 - 2.0 * leg) * shift)
    path = senses.ankle_z[leg] + INWARD * (senses.ankle_z[1 - leg] - senses.ankle_z[leg])
    rightward, leftward = post[RIGHT] + FOOT_ROOM - path, path + FOOT_ROOM - post[LEFT]
    if own > 0.0 and other < memory.step_length and min(rightward, leftward) > 0.0:
        return OUTSIDE if (rightward < leftward) == (leg == 0) else INSIDE, min(rightward, leftward)
    return NONE, 0.0


@jitable
def plan_avoidance(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """At a foot strike, choose the coming step's role for the obstacle in sight, and add its changes."""
    obstacle, along = senses.obstacle, 1.0 / max(math.cos(senses.trunk_angle[YAW]), 0.3)
    own, other = along * (obstacle[NEAR] - senses.ankle_x[leg]), along * (obstacle[NEAR] - senses.ankle_x[1 - leg])
    if not memory.started:
        memory.step_length = gains.avoid_step
    elif memory.role == NONE:
        memory.step_length += STEP_SHARE * (min(max(own - other, 0.3), 1.1) - memory.step_length)
    role, size, distance = AFTER if memory.role == TRAIL else NONE, 0.0, 0.0
    if gains.avoidance and obstacle[RIGHT] > obstacle[LEFT] and other < SIGHT * memory.step_length:
        if obstacle[RIGHT] - obstacle[LEFT] < POST_WIDTH:
            role, size = _pass_post(gains, senses, memory, leg, own, other)
        elif own > 0.0 and obstacle[LEFT] - gains.avoid_berth < senses.trunk[1] < obstacle[RIGHT] + gains.avoid_berth:
            memory.hurdle_x, memory.hurdle_top = 0.5 * (obstacle[NEAR] + obstacle[FAR]), obstacle[TOP]
            size, spare = obstacle[TOP] - senses.ground - USUAL_HEIGHT, other - gains.avoid_takeoff
            steps = int(spare / memory.step_length + 0.5)
            if other < 0.0:
                role, distance = TRAIL, own - gains.avoid_takeoff
            elif steps == 0:
                role, distance = LEAD, spare
            else:
                role, size = APPROACH, spare / steps - memory.step_length
    if memory.role == TRAIL and role == APPROACH:
        step_changes.add(memory, gains.avoid_map, 3 * (AFTER - 1) * step_changes.COUNT, 1.0)
    memory.role = role
    if role != NONE:
        apply_map(gains, memory, role, size, distance)


@jitable
def over_hurdle(gains: Record, senses: Record, memory: Record, leg: int) -> tuple[float, float]:
    """The thigh's angle from the vertical, and the knee's, that put the ankle over the hurdle at the deadline."""
    which, wait = int(memory.role) - LEAD, memory.deadline - senses.time + BALANCE_DELAY
    forward = (memory.hurdle_x - senses.pelvis[0]) / max(math.cos(senses.trunk_angle[YAW]), 0.3)
    forward += gains.reach[which] - memory.speed * wait
    down = senses.pelvis[1] - memory.hurdle_top - gains.clearance[which]
    return pose_for(memory, leg, forward, down, STRAIGHTEST)
