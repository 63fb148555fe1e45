"""Changes to one step's goals that avoid an obstacle (Ramadan et al. 2021, Eq. 24).

    change = constant + size gain * size + distance gain * distance

The size is a hurdle's height, or how far the foot must move sideways to pass a post. The paper lifts one
leg at one place. To cross a solid hurdle, the leading and the trailing leg each have their own map, and
the steps before them are lengthened or shortened to arrive at a good distance.
"""

from mjwalk.arrays import Record
from mjwalk.control.controller import Parameter, revised
from mjwalk.control.voluntary import avoidance
from mjwalk.control.voluntary.avoidance import SOURCES, STEPS
from mjwalk.control.voluntary.step_changes import gain_of
from mjwalk.jit import jitable

# What a step can change: the goals at the end of early swing, then the two durations and the landing.
CHANGES = ("roll", "hip", "knee", "ankle", "early_time", "late_time", "late_roll", "late_hip", "late_knee")
EARLY_TIME, LATE_TIME, LATE_ROLL = 4, 5, 6
ROLES = ("approach", "lead", "trail", "outside", "inside")
APPROACH, LEAD, TRAIL, OUTSIDE, INSIDE = range(5)
INPUTS = ("constant", "size", "distance")
NEAR, FAR, TOP, LEFT, RIGHT = range(5)
POST_WIDTH = 0.3  # m; a narrower obstacle is passed, a wider one crossed
FOOT_HALF_WIDTH = 0.065  # m
INWARD = 0.25  # a swinging foot bows inward: its mean path is this share of the way to the other foot
USUAL_HEIGHT = 0.2  # m, from which a hurdle's size is counted
SIGHT = 5  # steps

_SPREADS = (0.02, 0.1, 0.12, 0.1, 0.015, 0.015, 0.02, 0.06, 0.04)
_START = {
    "approach_early_time_size": 0.4, "approach_late_time_size": 0.1, "lead_early_time_constant": 0.04,
    "trail_early_time_constant": 0.04,
    "lead_hip_constant": 0.6, "lead_knee_constant": -0.6, "lead_hip_size": 2.0, "lead_knee_size": -2.0,
    "trail_hip_constant": 0.2, "trail_knee_constant": -0.9, "trail_hip_size": 1.0, "trail_knee_size": -3.0,
    "outside_roll_size": -1.5, "inside_roll_size": 1.5,
}  # fmt: skip


def _gain(role: str, change: str, source: str, spread: float) -> Parameter:
    name = f"{role}_{change}_{source}"
    used = source == "size" if role == "approach" else source != "distance" or role in ("lead", "trail")
    size, (per, words) = used * spread * (1 if source == "constant" else 4), SOURCES[source]
    when = f"in the step {STEPS[role]}{words}"
    return gain_of(f"avoid_{name}", change, _START.get(name, 0.0), size, "avoid_map", per, when)


PARAMETERS = (
    *revised(avoidance.PARAMETERS[:3], {"avoid_takeoff": (0.42, 0.03, 0.15, 0.6), "avoid_step": (0.64,)}),
    *(
        _gain(role, change, source, spread)
        for role in ROLES
        for change, spread in zip(CHANGES, _SPREADS, strict=True)
        for source in INPUTS
    ),
)


@jitable
def plan_avoidance(gains: Record, senses: Record, memory: Record, leg: int) -> None:
    """At the start of a swing, set `memory.change` for the obstacle in sight."""
    obstacle, role, size, distance = senses.obstacle, -1, 0.0, 0.0
    ahead = obstacle[NEAR] - senses.foot_x[1 - leg]
    if gains.avoidance and obstacle[RIGHT] > obstacle[LEFT] and senses.foot_x[leg] < obstacle[NEAR]:
        if obstacle[RIGHT] - obstacle[LEFT] < POST_WIDTH:
            path = senses.foot_z[leg] + INWARD * (senses.foot_z[1 - leg] - senses.foot_z[leg])
            rightward, leftward = obstacle[RIGHT] + FOOT_HALF_WIDTH - path, path + FOOT_HALF_WIDTH - obstacle[LEFT]
            if ahead < 0.5 * gains.avoid_step and min(rightward, leftward) > 0.0:
                role, size = OUTSIDE if (rightward < leftward) == (leg == 0) else INSIDE, min(rightward, leftward)
        elif obstacle[LEFT] < senses.trunk[1] < obstacle[RIGHT]:
            size, spare = obstacle[TOP] - senses.ground - USUAL_HEIGHT, ahead - gains.avoid_takeoff
            steps = int(spare / gains.avoid_step + 0.5)
            if ahead < 0.0:
                role, distance = TRAIL, obstacle[NEAR] - senses.foot_x[leg] - gains.avoid_takeoff
            elif steps == 0:
                role, distance = LEAD, spare
            elif steps <= SIGHT:
                role, size = APPROACH, spare / steps - gains.avoid_step
    for k in range(len(CHANGES)):
        memory.change[k] = 0.0
        if role >= 0:
            at = (role * len(CHANGES) + k) * len(INPUTS)
            memory.change[k] = gains.avoid_map[at] + gains.avoid_map[at + 1] * size + gains.avoid_map[at + 2] * distance
