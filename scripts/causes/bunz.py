"""Bunz et al."""

import mjwalk
from causes.bench import DURATION, Bench, experiment, measured, say
from mjwalk.analysis.measures import Analysis
from mjwalk.papers.bunz import TABLE_1, TABLE_2
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import evaluate

PAPERS_COST = {"velocity": 100.0, "activation": 1000.0}
STEADY = {"survival": 10.0, "velocity": 1.0, "periodicity": 3.0}


def _describe(label: str, gait: mjwalk.Gait) -> None:
    rollout, analysis = Rollout(gait.run(10), 10.0, 1.2), Analysis(gait.run(DURATION))
    likeness = [analysis.likeness(name) for name in TABLE_2["spinal-walk"]]
    cycles = [analysis.mean_cycle(name) for name in ("knee", "vasti")]
    say(
        label,
        cost=sum(weight * evaluate(name, rollout) for name, weight in PAPERS_COST.items()),
        R=[each and each["R"] for each in likeness],
        shifts=[each and each["shift"] for each in likeness],
        early_knee_and_vasti=[None if cycle is None else float(cycle[5:30].max()) for cycle in cycles],
        **measured(gait, "speed"),
    )


@experiment
def papers_cost(bench: Bench) -> None:
    """Whether the paper's cost prefers the unguided walk, or a search on it from the guided one."""
    _describe("bunz/walk-unguided", mjwalk.load("bunz/walk-unguided"))
    _describe("spinal-walk", walk := mjwalk.load("spinal-walk"))
    for seed in range(2):
        stage = {"objective": PAPERS_COST, "speed": 1.2, "generations": 400, "sigma": 0.1, "duration": 14, "seed": seed}
        _describe(f"spinal-walk on the paper's cost, seed {seed}", bench.tune(str(seed), walk, stage))


@experiment
def backward_cadence(bench: Bench) -> None:
    """The backward walk, asked for the paper's stride time."""
    gait, (speed, _, time) = mjwalk.load("spinal-walk-back"), TABLE_1["spinal-walk-back"]
    for label, weight in (("control", 0.0), ("asked", 20.0)):
        objective = STEADY | {"speed": 5.0, "walking": 3.0, "limp": 3.0, "effort": 1.0, "metronome": weight}
        stage = {"objective": objective, "speed": speed, "cadence": 120 / time, "generations": 400, "sigma": 0.15}
        found = bench.tune(label, gait, stage | {"duration": 12})
        say(label, **measured(found, "speed", "stride_length", "stride_time", "cost_of_transport"))


@experiment
def other_gaits(bench: Bench) -> None:
    """Searches for a skip and for a backward run, from each of the nearest gaits."""
    for term, speed, origins in (
        ("skipping", 1.8, ("spinal-walk", "bunz/run-230", "spinal-hop")),
        ("running", -1.8, ("spinal-walk-back", "spinal-hop-back")),
    ):
        for origin in origins:
            objective = {"survival": 5.0, "velocity": 1.0, term: 15.0}
            stage = {"objective": objective, "speed": speed, "generations": 500, "sigma": 0.3, "duration": 10}
            found = bench.tune(f"{term}-{origin.rpartition('/')[2]}", mjwalk.load(origin), stage)
            keys = "kind", "speed", "flight_share", "double_support_share", "asymmetry"
            say(f"{term} from {origin}", **measured(found, *keys), sound=mjwalk.soundness(found)["sound"])
