"""Ramadan et al."""

import mjwalk
from causes.bench import Bench, experiment, measured, say
from mjwalk import parallel
from mjwalk.papers import ramadan, ramadan_obstacles
from mjwalk.papers.ramadan_reaches import centre_out, path_error, usual_errors
from mjwalk.studies.push_limits import DIRECTIONS, recovers

CHAIN = ("hand_over", "passive_model", "planned_velocity", "expected_length", "tracked_plan")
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


@experiment
def reaches(_: Bench) -> None:
    """The paper's gait with departures added: the error on the authors' targets (mm), and in random reaches (deg)."""
    gait = mjwalk.load(ramadan.PAPERS).replace(parameters={"hand_over": 0.0})
    with parallel.pool(1) as pool:
        for count in range(len(CHAIN) + 1):
            changed = gait.replace(parameters=dict.fromkeys(CHAIN[:count], 1.0))
            worst = float(usual_errors(pool, changed)[:2, :, :3].max())
            say(", ".join(CHAIN[:count]) or "none", reach=_reach(changed), random=worst)


@experiment
def pushes(bench: Bench) -> None:
    """The largest share of each of the paper's pushes that its gait takes, and the same after a search on them."""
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
        "generations": 120,
        "sigma": 0.4,
        "duration": 7,
    }
    free = gait.settings.tuning.stages[0].free
    found = bench.tune("pushed", gait, stage | {"trials": trials, "trials_per_generation": 4, "free": free})
    for name, each in (("as shipped", gait), ("after the search", found)):
        taken = {
            label: next((s for s in (1.0, 0.8, 0.6, 0.4) if recovers(each, [f"5@0%,{s * x},{s * y},0.2"], 1.3)), 0.0)
            for label, (x, y) in forces.items()
        }
        say(name, **taken, **measured(each, "cost_of_transport"), sound=mjwalk.soundness(each)["sound"])


@experiment
def obstacles(_: Bench) -> None:
    """Of 20 hurdles and 20 posts, those that voluntary-walk passes without its planning of the steps before them."""
    gait = mjwalk.load("voluntary-walk")
    unplanned = {"footing": 0.0} | {key: 0.0 for key in gait.declared if key.endswith("_per_sidestep")}
    for label, each in (("as shipped", gait), ("unplanned", gait.replace(parameters=unplanned))):
        courses = {"hurdles": ramadan_obstacles.hurdles(1), "posts": ramadan_obstacles.posts(each, 3)}
        say(label, **{name: sum(ramadan_obstacles.avoids(each, c) for c in found) for name, found in courses.items()})
