"""Ramadan et al."""

import mjwalk
from causes.bench import Bench, experiment, measured, say
from mjwalk import parallel
from mjwalk.papers import ramadan, ramadan_obstacles
from mjwalk.papers.ramadan_reaches import centre_out, path_error, usual_errors
from mjwalk.studies.push_limits import DIRECTIONS

CHAIN = ("hand_over", "passive_model", "planned_velocity", "expected_length", "tracked_plan")
PHASES = ("early", "late")
DOUBLE_SUPPORT = ("longest_push", "balance_by_load", "letting_go", "leading_", "trailing_")


def _reach(gait: mjwalk.Gait) -> float:
    return 1000 * path_error(centre_out(gait)[0])


@experiment
def departures(_: Bench) -> None:
    """voluntary-walk without each departure, and with no retuning: its cost, and its error in reaches (mm)."""
    gait = mjwalk.load("voluntary-walk")
    for names in ((), *((name,) for name in (*CHAIN, "speed_feedback")), DOUBLE_SUPPORT[:1], DOUBLE_SUPPORT[1:]):
        changed = gait.replace(parameters={key: 0.0 for key in gait.declared if key.startswith(names)})
        say(", ".join(names) or "as shipped", reach=_reach(changed), **measured(changed, "speed", "cost_of_transport"))
    slow = gait.replace(parameters={"speed_feedback": 0.0, "speed": 0.8})
    say("speed_feedback, at a command of 0.8 m/s", **measured(slow, "speed"))


@experiment
def reaches(_: Bench) -> None:
    """The paper's gait with departures added: the error on the authors' targets (mm), and in random reaches (deg)."""
    gait = mjwalk.load(ramadan.PAPERS).replace(parameters={"hand_over": 0.0})
    with parallel.pool(1) as pool:
        for count in range(len(CHAIN) + 1):
            changed = gait.replace(parameters=dict.fromkeys(CHAIN[:count], 1.0))
            errors = usual_errors(pool, changed)
            legs, ankle = float(errors[..., :3].max()), float(errors[..., 3].min(axis=1).max())
            say(", ".join(CHAIN[:count]) or "none", reach=_reach(changed), hip_and_knee=legs, ankle=ankle)


@experiment
def pushes(bench: Bench) -> None:
    """Of 12 of each of the paper's pushes, those that its gait takes, and the same after a search on them alone."""
    gait = mjwalk.load(ramadan.PAPERS)
    forces = {label: [force * sign for sign in DIRECTIONS[way]] for way, (label, force) in ramadan.PUSHES.items()}
    trials = [
        {"jitter": 1.5, "push": [*(s * x for x in force), 0.2], "push_phase": 0.0}
        for s in (0.8, 1.0)
        for force in forces.values()
    ]
    stage = {
        "objective": {"survival": 10.0, "velocity": 1.0},
        "speed": 1.3,
        "generations": 200,
        "sigma": 0.4,
        "duration": 7,
    }
    free = gait.settings.tuning.stages[0].free
    found = bench.tune("pushed", gait, stage | {"trials": trials, "trials_per_generation": 4, "free": free})
    for name, each in (("as shipped", gait), ("after the search", found)):
        with parallel.pool(1) as pool:
            taken = {label: sum(outcomes) for (label, _), outcomes in ramadan.push_outcomes(pool, each).items()}
        say(name, **taken, **measured(each, "cost_of_transport"), sound=mjwalk.soundness(each)["sound"])


@experiment
def obstacles(_: Bench) -> None:
    """Of 20 hurdles and 20 posts, those that voluntary-walk passes without its planning of the steps before them."""
    gait = mjwalk.load("voluntary-walk")
    unplanned = {"footing": 0.0} | {key: 0.0 for key in gait.declared if key.endswith("_per_sidestep")}
    for label, each in (("as shipped", gait), ("unplanned", gait.replace(parameters=unplanned))):
        courses = {"hurdles": ramadan_obstacles.hurdles(1), "posts": ramadan_obstacles.posts(each, 3)}
        say(label, **{name: sum(ramadan_obstacles.avoids(each, c) for c in found) for name, found in courses.items()})


@experiment
def lean(_: Bench) -> None:
    """Speed and cadence at a lower and a higher lean, as Eq. 1 reaches further for a faster trunk."""
    gait = mjwalk.load(ramadan.PAPERS)
    usual = gait.parameters
    for more in (0.0, 0.1, 0.2, 0.3):
        reach = {f"{phase}_thigh_velocity_gain": usual[f"{phase}_thigh_velocity_gain"] + more for phase in PHASES}
        reach |= {f"{phase}_thigh": usual[f"{phase}_thigh"] - 1.3 * more for phase in PHASES}
        for change in (-0.01, 0.02):
            leaning = gait.replace(parameters=reach | {"trunk_lean": usual["trunk_lean"] + change})
            say(f"gains {more:g} higher, lean {change:+g}", **measured(leaning, "speed", "cadence"))
