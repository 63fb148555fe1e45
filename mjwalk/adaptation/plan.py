"""Turns a problem and its recipe from `recipes.toml` into a list of searches. Nothing here simulates."""

import math
import tomllib
from pathlib import Path

from msgspec import convert
from msgspec.structs import replace

from mjwalk.adaptation.problem import Problem
from mjwalk.alterations import shares
from mjwalk.arrays import Json
from mjwalk.control.controller import LEFT
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.gaitfile.toml_files import merge
from mjwalk.tuning.terms import TERMS

RECIPES = tomllib.loads(Path(__file__).with_name("recipes.toml").read_text(encoding="utf-8"))
CADENCE_WEIGHT, WIDTH_WEIGHT, FREE_STRIDE = 40.0, 30.0, 1.25  # the last is on a rollout's time, at a free speed


def _recipe(name: str) -> Json:
    return merge(_recipe(own["extends"]), own) if "extends" in (own := RECIPES[name]) else dict(own)


def plan(problem: Problem) -> list[tuple[float, Stage, bool]]:
    """Return each search's share of the change, its stage, and whether it is repeated for as long as it gains."""
    recipe, one_sided = _recipe(problem.recipe), shares.is_one_sided(problem.after)
    first, main, last = stages = [convert(merge(recipe["shared"], table), Stage) for table in recipe["stages"]]
    scale = problem.generations / max(stage.generations for stage in stages) if problem.generations else 1
    if problem.recipe == "adult" and one_sided:
        main = replace(main, generations=2 * main.generations)  # It has two legs' parameters to find.
    parts = [0.5**count for count in range(problem.halvings, 0, -1)]
    parts = parts + recipe.get("after_half", []) if parts else [1.0]
    given = shares.set_parameters(problem.before, problem.after) + shares.of_devices(problem.after)
    fixed = [f"!{name}" for name, each in problem.after.declared.items() if name in given and each.spread]
    steps = []
    for share, stage, repeated in [*((share, first, False) for share in parts), (1.0, main, True), (1.0, last, False)]:
        if "free" not in recipe["shared"]:
            tuned = (problem.before.settings.tuning.stages or (Stage(),))[-1]
            stage = replace(stage, free=tuned.free, sigma=stage.sigma * tuned.sigma)
        usual = [pattern for pattern in stage.free if not (one_sided and pattern == f"!{LEFT}*")]
        free = (*usual, *fixed, *(problem.free if share == 1 else ()))
        stage = replace(stage, generations=math.ceil(scale * stage.generations), free=free)
        steps.append((share, _aimed(problem, stage, share), repeated))
    return steps


def sturdier(stage: Stage, failures: int) -> Stage:
    """Return a last stage that left a gait unsound, with a finer time step too. Wider steps end further from a fall."""
    finer = tuple(replace(trial, half_step=True) for trial in stage.trials if not trial.timestep)
    return replace(stage, sigma=(1 + failures) * stage.sigma, trials=stage.trials + finer)


def _aimed(problem: Problem, stage: Stage, share: float) -> Stage:
    """Give a stage its pace, the terms that suit the problem, and trials that suit the body's mass and its strides."""
    after, own, tracked = problem.after, problem.own_speed, problem.after.settings.tuning.tracked
    speed = None if problem.speed == "free" and share == 1 else round(own + share * (problem.target - own), 3)
    cadence = problem.cadence and round(problem.own_cadence + share * (problem.cadence - problem.own_cadence), 2)
    slower = problem.own_cadence / cadence if cadence else math.sqrt(own / speed) if speed else FREE_STRIDE
    heavier = shares.size_of(after)[1] / shares.size_of(problem.before)[1]

    def usable(weights: dict[str, float]) -> dict[str, float]:
        return {name: weight for name, weight in weights.items() if weight and (speed or not TERMS[name].needs_speed)}

    objective = (
        stage.objective | (tracked.objective if tracked else {}) | {"metronome": CADENCE_WEIGHT if cadence else 0.0}
    )
    objective |= {"step_width": WIDTH_WEIGHT} if problem.step_width else {}
    objective = usable(objective | ({"limp": 0.0} if shares.is_one_sided(after) else {}))

    def suited(trial: Trial) -> Trial:
        push = trial.push and (trial.push[0] * heavier, trial.push[1] * heavier, trial.push[2])
        alone = trial.objective and dict.fromkeys(objective, 0.0) | usable(trial.objective)
        return replace(trial, push=push, objective=alone)

    trials, duration = tuple(map(suited, stage.trials)), round(stage.duration * slower, 1)
    stage = replace(stage, speed=speed, cadence=cadence, step_width=problem.step_width)
    return replace(stage, objective=objective, trials=trials, duration=duration)
