"""Scores candidates by rolling them out under a stage's trials. This is what the workers run."""

import dataclasses
import functools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, unknown
from mjwalk.formats.recording import Recording
from mjwalk.gaits.gait import Gait
from mjwalk.gaits.schema import Stage, Trial
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import TERMS, evaluate
from mjwalk.world.support import support_rows

OwnTerms = Mapping[str, Callable[[Recording], float]]
DIVERGED_COST = 1e9
STAGE_COST = 1e3  # for each lexicographic stage not yet reached
FIRST_PUSH, PUSH_SPACING, RECOVERY = 2.5, 4.0, 3.5  # s
FIRST_OBSTACLE, LEAST_SPAN = 4.0, 1.4  # m; the span is about a stride
LAG, LAG_SHARE = 1.0, 0.5  # a rollout ends when it lags the target by this many metres plus this share


class Conditions(NamedTuple):
    """What is the same for all candidates of one generation."""

    trials: Sequence[tuple[Trial, int]]  # each with its seed
    horizon: float
    support: float  # the share that is left of the stage's support


@dataclasses.dataclass(frozen=True)
class Scorer:
    gait: Gait
    stage: Stage
    own_terms: OwnTerms

    def check(self) -> None:
        """Refuse a stage that cannot run, before any search begins."""
        stage = self.stage
        if not stage.objective:
            raise InputError(
                "A stage has no objective. Give one, for example --objective survival=10 --objective speed=1."
            )
        if stage.limits and list(stage.limits) != list(stage.objective)[:-1]:
            raise InputError("`limits` must name every term of the objective but the last, in the same order.")
        for trial in stage.trials or (Trial(),):
            for name in stage.objective | (trial.objective or {}):
                if name not in TERMS and name not in self.own_terms:
                    raise unknown("objective term", name, [*TERMS, *self.own_terms])
                if name not in self.own_terms and TERMS[name].needs_speed and not (trial.speed or stage.speed):
                    raise InputError(f"The term {name} needs a target speed other than 0: give --speed.")
            self._simulation(trial, 0, trial.duration or stage.duration)

    def _simulation(self, trial: Trial, seed: int, horizon: float) -> Runner:
        random, gait = np.random.default_rng(seed), self.gait
        world: Json = {}
        if trial.push:
            times = np.arange(FIRST_PUSH, max(horizon - RECOVERY, FIRST_PUSH + 1), PUSH_SPACING)
            phase = trial.push_phase
            starts = [time + random.uniform(0, 1.2) if phase is None else f"{time}@{phase}%" for time in times]
            world["pushes"] = [",".join(map(str, (start, *trial.push))) for start in starts]
        if trial.ground:
            unseeded = trial.ground.startswith(("rough", "trapezoids")) and "," not in trial.ground
            world["ground"] = f"{trial.ground},{seed}" if unseeded else trial.ground
        if trial.obstacle:
            last = max((trial.speed or self.stage.speed or 0.0) * (horizon - RECOVERY), FIRST_OBSTACLE + LEAST_SPAN)
            world["obstacles"] = [trial.obstacle.replace("?", f"{random.uniform(FIRST_OBSTACLE, last):.3f}", 1)]
        if world or trial.schedule:
            gait = gait.replace(world=world, schedule=trial.schedule)
        return Runner(gait, gait.settings.timestep / (2 if trial.half_step else 1))

    def __call__(self, task: tuple[Conditions, Floats]) -> Floats:
        """One row (cost, share of the horizon survived, speed) for each candidate's values."""
        conditions, candidates = task
        results = np.empty((len(conditions.trials), len(candidates), 3))
        for row, (trial, seed) in zip(results, conditions.trials, strict=True):
            horizon = trial.duration or conditions.horizon
            simulation, target = self._simulation(trial, seed, horizon), trial.speed or self.stage.speed or 0.0
            simulation.support(
                support_rows(
                    simulation.body.joints,
                    conditions.support * self.stage.support,
                    conditions.support * self.stage.side_support,
                    target,
                )
            )
            roll = functools.partial(self._roll, simulation, trial, seed, horizon, target)
            row[:] = [roll(values) for values in candidates]
        combined = results.mean(axis=0)
        if self.stage.combine == "worst":
            combined[:, 0] = results[:, :, 0].max(axis=0)
        return combined

    def _roll(
        self, simulation: Runner, trial: Trial, seed: int, horizon: float, target: float, values: Floats
    ) -> tuple[float, float, float]:
        count = len(self.gait.declared)
        start = dict(zip(self.gait.settings.start, values[count:], strict=True))

        def run(jitter: int | None) -> Recording:
            simulation.restart(values[:count], start, jitter, trial.jitter or 1.0, trial.mirrored)
            simulation.reserve(round(horizon / simulation.timestep))
            origin = simulation["pelvis_tx"]
            for begun in np.arange(0.0, horizon):
                simulation.advance(min(1.0, horizon - begun))
                travelled = simulation["pelvis_tx"] - origin
                if simulation.fell or (
                    target and travelled / target < (1 - LAG_SHARE) * simulation.time - LAG / abs(target)
                ):
                    break
            return simulation.recording()

        try:
            rollout = Rollout(run(seed if trial.jitter else None), horizon, target, lambda: run(seed + 1))
            cost = self._cost(rollout, self.stage.objective | (trial.objective or {}))
        except SimulationError:
            return DIVERGED_COST, 0.0, 0.0
        places = rollout.recording["pelvis_tx"]
        speed = (places[-1] - places[0]) / max(rollout.recording.duration, 1e-3)
        return cost if math.isfinite(cost) else DIVERGED_COST, rollout.share, speed

    def _cost(self, rollout: Rollout, weights: Mapping[str, float]) -> float:
        """The weighted sum or, with limits, the first term over its limit (Dzeladini et al. 2014, section 2.3)."""

        def value(name: str) -> float:
            return float(self.own_terms[name](rollout.recording)) if name in self.own_terms else evaluate(name, rollout)

        if not self.stage.limits:
            return sum(weight * value(name) for name, weight in weights.items() if weight)
        *earlier, last = self.stage.objective
        for reached, name in enumerate(earlier):
            if (measured := value(name)) > self.stage.limits[name]:
                return STAGE_COST * (len(earlier) - reached) + weights[name] * measured
        return weights[last] * value(last)
