"""Bunz et al."""

import msgspec

import mjwalk
from causes.bench import DURATION, Bench, Causes, experiment
from mjwalk.analysis.measures import Analysis
from mjwalk.studies.checks import keeps_going
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import evaluate

PAPERS_COST = {"velocity": 100.0, "activation": 1000.0}
SEEDS = range(4)


@experiment
def hard_landing(bench: Bench) -> Causes:
    """The unguided walk after a further search on the paper's cost, with and without a price on large ground forces."""
    gait, found = mjwalk.load("bunz/walk-unguided"), []
    stage = msgspec.to_builtins(gait.settings.tuning.history[-1]) | {"free": ["*"], "generations": 400, "sigma": 0.08}
    for label, price in (("control", 0.0), ("priced", 1000.0)):
        objective = PAPERS_COST | {"ground_force": price}
        recording = bench.tune(label, gait, stage | {"objective": objective, "duration": 10.0}).run(DURATION)
        rollout, result = Rollout(recording, DURATION, stage["speed"]), recording.measures()
        cost = sum(weight * evaluate(name, rollout) for name, weight in PAPERS_COST.items())
        found.append((result["peak_force"], result["likeness"]["grf_vertical"], result["likeness"]["knee"], cost))
    (peak, force, knee, cost), (new_peak, new_force, new_knee, new_cost) = found
    priced = "The paper's cost does not price a hard landing: a search that does"
    return {
        "bunz.walk-unguided.grf_vertical": f"{priced} has a peak of {new_peak:.1f} weights and an R of "
        f"{new_force['R']:.2f} at a cost of {new_cost:.0f}, and its control {peak:.1f}, "
        f"{force['R']:.2f} and {cost:.0f}",
        "bunz.walk-unguided.shifts": f"{priced} shifts the knee by {abs(new_knee['shift']):.0f} % and the force by "
        f"{abs(new_force['shift']):.0f}, and its control by {abs(knee['shift']):.0f} and {abs(force['shift']):.0f}",
    }


@experiment
def backward_run(bench: Bench) -> Causes:
    """Searches for a backward run with even steps, from the backward walk."""
    objective = {"survival": 15.0, "velocity": 5.0, "running": 30.0, "limp": 15.0, "upright": 3.0}
    stage = {"objective": objective, "speed": -2.0, "generations": 500, "sigma": 0.35, "duration": 7, "grow_from": 4}
    gaits = [bench.tune(str(seed), mjwalk.load("spinal-walk-back"), stage | {"seed": seed}) for seed in SEEDS]
    flights = [a.support[0] for gait in gaits if keeps_going(a := Analysis(gait.run(DURATION))) and a.support]
    return {
        "bunz.backward-run": f"A search keeps to walking: of {len(SEEDS)} from the backward walk, {len(flights)} kept "
        f"going, and their flight was at most {100 * max(flights, default=0):.1f} % of the time"
    }
