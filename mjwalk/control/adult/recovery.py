"""The adult's two long pathways, which answer a disturbance: from the centre of mass, and from a foot that is caught.

The first is the law of Afschrift et al. (2021). The ankle's muscles follow the place and the speed of the centre of
mass, 100 ms late, while their leg stands. The second sets off a response in both legs, which depends on how far the
caught foot's swing had come. It has no shape of its own: a search finds what each muscle does.
"""

import itertools
from collections.abc import Sequence

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter, Port
from mjwalk.jit import jitable

PATHWAYS = ("centre_of_mass", "caught_foot")
COM_DELAY, CATCH_DELAY = 0.1, 0.065  # s (Afschrift et al. 2021; Pijnappels et al. 2005)
ANKLE_SIGNS = {"gastroc": 1, "soleus": 1, "tib_ant": -1}  # of their moments, plantarflexing
CATCH_FORCE, TOUCH_TIME = 50.0, 0.02  # the newtons that are felt in full, and the seconds that this takes
BLEND, QUIET = 0.3, 0.05  # the share of a step over which early turns into late; the trace under which a catch is new
ROLES = {
    "held": "of the caught leg, while it is held",
    "swing": "of the caught leg, until it lands",
    "landed": "of the caught leg, once it has landed",
    "support": "of the other leg, while that stands",
    "next": "of the other leg, in its next swing",
}
ROLE_COUNT, SUPPORT = len(ROLES), list(ROLES).index("support")
TIMES = ("early", "late")

SENSORS = {
    "com": Port(["com_x", "com.velocity_x"], COM_DELAY),
    "foot": Port("{leg}.pos_x", COM_DELAY),
    "catch": Port("{leg}.obstacle_force_x", CATCH_DELAY),
}
MEMORY = dict.fromkeys(("touch", "trace", "late"), 2)


def parameters_of(muscles: Sequence[str]) -> list[Parameter]:
    """Return those of both pathways. With all gains at 0, neither does anything."""
    found = [
        Parameter("usual_place", -0.4, 0.01, -2.0, 2.0, "m", meaning="The sensed centre of mass from a striking foot"),
        Parameter("usual_step", 0.68, 0.01, -2.0, 2.0, "m", meaning="What that gains until the other foot strikes"),
        Parameter("caught_time", 0.25, 0.03, 0.03, 1.0, "s", meaning="In which the response to a caught foot fades"),
        Parameter("caught_late_from", 0.68, 0.03, 0.0, 1.2, "step", meaning="From which a catch counts as late"),
    ]  # fmt: skip
    for sense, spread, unit in (("place", 0.1, "1/m"), ("speed", 0.05, "s/m")):
        for muscle in muscles:  # Those that do not cross the ankle have no spread, and so stay at 0.
            sign, meaning = ANKLE_SIGNS.get(muscle, 0), f"Stimulates {muscle} by the {sense} of the centre of mass"
            low, high = sorted((0.0, 60.0 * spread * sign)) if sign else (-60.0 * spread, 60.0 * spread)
            name, group = f"{muscle}_com_{sense}", f"com_{sense}"
            found.append(Parameter(name, 0.0, spread * abs(sign), low, high, unit, group, meaning=meaning))
    for role, time in itertools.product(("swing", "landed"), TIMES):
        meaning = f"Adds to the clock's rate after a catch {time} in swing, {ROLES[role].partition(', ')[2]}"
        found.append(
            Parameter(f"caught_{time}_{role}_rate", 0.0, 0.3, -6.0, 6.0, "1/s", "caught_rate", meaning=meaning)
        )
    for muscle, role, time in itertools.product(muscles, ROLES, TIMES):
        name, meaning = f"caught_{time}_{role}_{muscle}", f"After a catch {time} in swing, {muscle} {ROLES[role]}"
        found.append(Parameter(name, 0.0, 0.08, -2.0, 2.0, "stimulation", "caught", meaning=meaning))
    return found


@jitable
def _blended(gains: Record, pair: int, late: float) -> float:
    return (1.0 - late) * gains[2 * pair] + late * gains[2 * pair + 1]


@jitable
def feel_catch(gains: Record, forces: Floats, memory: Record) -> float:
    """Keep a fading trace of each foot's last catch, given its forward force. Return what that adds to the clock."""
    rate, pathway = 0.0, len(gains.pathway) - 1
    for leg in range(2):
        landed = memory.left == leg
        if memory.trace[leg] < QUIET:
            late = min(max(0.5 + (memory.step - gains.caught_late_from) / BLEND, 0.0), 1.0)
            memory.late[leg] = 1.0 if landed else late
        felt = gains.leg_pathway[leg, pathway] * min(max(-forces[leg] / CATCH_FORCE, 0.0), 1.0)
        memory.touch[leg] += gains.timestep / TOUCH_TIME * (felt - memory.touch[leg])
        memory.trace[leg] = max(memory.trace[leg] * (1.0 - gains.timestep / gains.caught_time), memory.touch[leg])
        swinging, after = (
            _blended(gains.caught_rate, 0, memory.late[leg]),
            _blended(gains.caught_rate, 1, memory.late[leg]),
        )
        rate += memory.trace[leg] * (after if landed else swinging)
    return rate


@jitable
def respond(
    gains: Record, loads: Floats, ahead: tuple[float, float], com_speed: float, memory: Record, out: Record
) -> None:
    """Add both pathways to the stimulations. `ahead` is the centre of mass's place from each foot."""
    pathway = len(gains.pathway) - 2
    for leg in range(2):
        stands, other = 1.0 if memory.left == leg else 0.0, 1 - leg
        weight = gains.leg_pathway[leg, pathway] * stands * min(loads[leg], 1.0)
        place = weight * (ahead[leg] - gains.usual_place - gains.usual_step * memory.step)
        speed = weight * (com_speed - gains.usual_speed)
        own, others = memory.trace[leg], memory.trace[other]
        shares = (
            memory.touch[leg] * (1.0 - stands),
            own * (1.0 - stands),
            own * stands,
            others * stands,
            others * (1.0 - stands),
        )
        for m in range(len(gains.com_place)):
            out.stimulation[leg, m] += gains.com_place[m] * place + gains.com_speed[m] * speed
        if own + others > 0.0:
            for m in range(len(gains.com_place)):
                for role in range(ROLE_COUNT):
                    late = memory.late[leg] if role < SUPPORT else memory.late[other]
                    out.stimulation[leg, m] += shares[role] * _blended(gains.caught, ROLE_COUNT * m + role, late)
