"""Ramadan et al."""

import mjwalk
from causes.bench import Bench, Causes, experiment, measured, say
from mjwalk import parallel
from mjwalk.muscles.geyer import MIN_EXCITATION
from mjwalk.papers import ramadan, ramadan_obstacles
from mjwalk.papers.ramadan_reaches import centre_out, path_error, usual_errors

CHAIN = ("hand_over", "passive_model", "planned_velocity", "expected_length", "tracked_plan")
PHASES, STRONGER = ("early", "late"), 0.05  # and rad s/m
DOUBLE_SUPPORT = ("longest_push", "balance_by_load", "letting_go", "leading_", "trailing_")


def _reach(gait: mjwalk.Gait) -> float:
    return 1000 * path_error(centre_out(gait)[0])


@experiment
def departures(_: Bench) -> Causes:
    """voluntary-walk without each departure, and with no retuning: its cost, and its error in reaches (mm)."""
    gait = mjwalk.load("voluntary-walk")
    for names in ((), *((name,) for name in (*CHAIN, "speed_feedback")), DOUBLE_SUPPORT[:1], DOUBLE_SUPPORT[1:]):
        changed = gait.replace(parameters={key: 0.0 for key in gait.declared if key.startswith(names)})
        say(", ".join(names) or "as shipped", reach=_reach(changed), **measured(changed, "speed", "cost_of_transport"))
    slow = gait.replace(parameters={"speed_feedback": 0.0, "speed": 0.8})
    say("speed_feedback, at a command of 0.8 m/s", **measured(slow, "speed"))
    unplanned = {"footing": 0.0} | {key: 0.0 for key in gait.declared if key.endswith("_per_sidestep")}
    blind = gait.replace(parameters=unplanned)
    courses = {"hurdles": ramadan_obstacles.hurdles(1), "posts": ramadan_obstacles.posts(blind, 3)}
    say("footing, of 20", **{name: sum(ramadan_obstacles.avoids(blind, c) for c in cs) for name, cs in courses.items()})
    return {}


@experiment
def reaches(_: Bench) -> Causes:
    """The paper's gait with the departures of voluntary-walk in its inverse muscle: its errors in reaches."""
    gait = mjwalk.load(ramadan.PAPERS)
    handing, modelled = (gait.replace(parameters=dict.fromkeys(CHAIN[:count], 1.0)) for count in (1, 4))
    modelled = modelled.replace(alter={"min_excitation": MIN_EXCITATION})  # which its passive model assumes
    with parallel.pool(1) as pool:
        legs = usual_errors(pool, handing)[..., :3].max(axis=(1, 2))
        ankle = usual_errors(pool, modelled)[..., 3].min(axis=1).max()
    saturated = "Eq. 13 asks some muscles for more than they can give"
    neglected = "Eq. 14 neglects passive force and takes the sensed velocity: with all three mended,"
    return {
        "ramadan.centre-out": f"{saturated}: with that force handed on, the error is {_reach(handing):.1f} mm. "
        f"{neglected} it is {_reach(modelled):.1f}",
        "ramadan.reach-hip-and-knee": f"{saturated}: with that force handed on, {(legs < 1).sum()} of "
        f"{len(legs)} seeds are within 1 degree",
        "ramadan.reach-ankle": f"{saturated}, and {neglected} the worst error is {ankle:.1f} degrees",
    }


@experiment
def lean(_: Bench) -> Causes:
    """The speed gained over the paper's range of lean, as Eq. 1 reaches further for a faster trunk."""
    gait, gains = mjwalk.load(ramadan.PAPERS), []
    usual = gait.parameters
    for more in (0.0, STRONGER):
        reach = {f"{phase}_thigh_velocity_gain": usual[f"{phase}_thigh_velocity_gain"] + more for phase in PHASES}
        reach |= {f"{phase}_thigh": usual[f"{phase}_thigh"] - 1.3 * more for phase in PHASES}
        leans = (usual["trunk_lean"] + share * ramadan.LEAN_RANGE for share in (-0.5, 0.5))
        slow, fast = (measured(gait.replace(parameters=reach | {"trunk_lean": x}), "speed")["speed"] for x in leans)
        gains.append(fast - slow)
    return {
        "ramadan.lean-speed": "The foot placement that keeps it steady also holds its speed: with Eq. 1's gains on "
        f"speed {STRONGER:g} higher, the same lean gains {gains[1]:.2f} m/s in place of {gains[0]:.2f}"
    }
