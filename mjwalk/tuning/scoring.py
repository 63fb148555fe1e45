"""Scores candidates under a stage's trials, and shares that work among workers."""

import functools
import math
import threading
import uuid
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import cloudpickle
import numpy as np

from mjwalk import parallel
from mjwalk.arrays import Floats
from mjwalk.engine.batch.driver import Driver
from mjwalk.errors import InputError, unknown
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.idle import idle_in_gait, idle_in_stage
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.tuning import sensitivity
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import OPTIONAL_COLUMNS, TERMS, evaluate
from mjwalk.tuning.trials import Draw, Run, Trials

OwnTerms = Mapping[str, Callable[[Recording], float]]
DIVERGED_COST = 1e9
STAGE_COST = 1e3  # for each lexicographic stage not yet reached
COST, SURVIVAL, SPEED = range(3)
COMBINED: dict[str, Callable[..., Floats]] = {"mean": np.mean, "worst": np.max, "median": np.median}
FEWEST_LANES, MOST_LANES = 8, 32  # that are worth a task of their own, and whose samples it may hold


def _lanes_a_task(of_group: float, of_all: int) -> int:
    """Return how many runs one task gets, from a worker's share of one driver's runs and of all runs.

    It is a whole number of vectors, unless that would leave workers idle.
    """
    width = Driver.width()
    if of_all < width:
        return min(max(of_all, FEWEST_LANES), width)
    return min(math.ceil(of_group / width) * width, MOST_LANES)


class Task(NamedTuple):
    """The runs that one worker does at a time."""

    driver: Driver | None  # None for MuJoCo
    runs: Sequence[Run]
    for_motion: bool = False


class Scorer:
    """Turns candidates into costs. Each worker keeps its copy, with the simulations in it, from task to task."""

    def __init__(self, gait: Gait, stage: Stage, own_terms: OwnTerms) -> None:
        self.stage, self.own_terms, self.trials = stage, own_terms, Trials(gait, stage, audit=bool(own_terms))
        self._drivers: dict[tuple[int, bool], Driver | None] = {}

    @functools.cached_property
    def _parcel(self) -> tuple[str, bytes]:
        return uuid.uuid4().hex, cloudpickle.dumps((self.trials.gait, self.stage, self.own_terms))

    def __reduce__(self) -> tuple[object, ...]:
        return _Sent, self._parcel

    def _weights(self, trial: Trial) -> dict[str, float]:
        return self.stage.objective | (trial.objective or {})

    def _skipped(self, runs: Sequence[Run]) -> list[str]:
        """Return the patterns of the columns that no term of these runs' trials reads."""
        trials = map(self.trials.__getitem__, {run.draw for run in runs})
        used = {name for trial in trials for name, weight in self._weights(trial).items() if weight}
        used |= set(self.stage.limits)
        wanted = {pattern for name in used & set(TERMS) for pattern in TERMS[name].columns}
        return [] if used & set(self.own_terms) else [each for each in OPTIONAL_COLUMNS if each not in wanted]

    def check(self) -> list[str]:
        """Refuse a stage that cannot run, before any search begins. Return notes on what has no effect."""
        stage = self.stage
        if not stage.objective:
            raise InputError(
                "A stage has no objective. Give one, for example --objective survival=10 --objective speed=1."
            )
        if stage.limits and list(stage.limits) != list(stage.objective)[:-1]:
            raise InputError("`limits` must name every term of the objective but the last, in the same order.")
        for i, trial in enumerate(stage.trials or (Trial(),)):
            for name in self._weights(trial):
                if name not in TERMS and name not in self.own_terms:
                    raise unknown("objective term", name, [*TERMS, *self.own_terms])
                if name not in self.own_terms and TERMS[name].needs_speed and not (trial.speed or stage.speed):
                    raise InputError(f"The term {name} needs a target speed other than 0: give --speed.")
                if name == "metronome" and name not in self.own_terms and not stage.cadence:
                    raise InputError("The term metronome needs the stage's `cadence`, in steps a minute.")
                if (
                    name.startswith("track_")
                    and name not in self.own_terms
                    and not self.trials.gait.settings.tuning.tracked
                ):
                    raise InputError(f"The term {name} needs curves in `tuning.tracked`, which mjwalk fit writes.")
            body = self.trials.new_runner(Draw(i, 0, trial.duration or stage.duration, 1.0)).body
        gait = self.trials.gait
        return [*body.notes, *idle_in_gait(gait), *idle_in_stage(stage, gait, body.planar)]

    def _driver(self, draw: Draw, notes: list[str]) -> Driver | None:
        key = draw.trial, draw.support > 0
        if key not in self._drivers:
            longest = self.trials[draw].duration or self.stage.duration
            self._drivers[key] = Driver.choose(self.trials.new_runner(draw), longest, notes, variants=self._variants())
        return self._drivers[key]

    def _variants(self) -> list[Floats]:
        """Return the gait's parameters, and those values moved up and down by their spreads."""
        gait = self.trials.gait
        values, spreads, lows, highs = np.reshape(
            [
                (x, p.spread, p.low, p.high)
                for x, p in zip(gait.parameters.values(), gait.declared.values(), strict=True)
            ],
            (-1, 4),
        ).T
        return [values, *(np.clip(values + sign * spreads, lows, highs) for sign in (1, -1))]

    def on_batch(self, draws: Sequence[Draw], notes: list[str]) -> bool:
        """Return whether the batch engine can run any of these trials."""
        return any([self._driver(draw, notes) for draw in draws])

    def score(
        self, pool: parallel.Pool, draws: Sequence[Draw], candidates: Floats, batch: bool, notes: list[str]
    ) -> Floats:
        """Return a row for each candidate, with its cost, its share of the horizon survived and its speed over all
        draws.
        """
        groups: defaultdict[tuple[Driver | None, float], list[tuple[int, int]]] = defaultdict(list)
        for i, draw in enumerate(draws):
            groups[self._driver(draw, notes) if batch else None, draw.horizon] += [
                (i, k) for k in range(len(candidates))
            ]
        share, tasks, places = math.ceil(len(draws) * len(candidates) / pool.size()), [], []
        for (driver, _), pairs in groups.items():
            size = math.ceil(share / 2)
            if driver:
                size = _lanes_a_task(len(pairs) / pool.size(), share)
            runs = [Run(draws[i], candidates[k]) for i, k in pairs]
            tasks += [Task(driver, runs[first : first + size]) for first in range(0, len(runs), size)]
            places += pairs
        results = np.empty((len(draws), len(candidates), 3))
        results[tuple(np.transpose(places))] = [row for part in pool.map(self, tasks) for row in part]
        combined = results.mean(axis=0)
        combined[:, COST] = COMBINED[self.stage.combine](results[:, :, COST], axis=0)
        return combined

    def motions(
        self, pool: parallel.Pool, draw: Draw, candidates: Floats, batch: bool, notes: list[str]
    ) -> list[Floats | None]:
        """Return the motion of each candidate's rollout, as `sensitivity.motion_of` gives it."""
        driver, runs = self._driver(draw, notes) if batch else None, [Run(draw, values) for values in candidates]
        tasks = [Task(driver, runs[first : first + MOST_LANES], True) for first in range(0, len(runs), MOST_LANES)]
        return [motion for part in pool.map(self, tasks) for motion in part]

    def __call__(self, task: Task) -> Sequence[Floats | None]:
        driver, runs, for_motion = task
        if not for_motion:
            return list(self._rows(driver, runs))
        skipped = [pattern for pattern in OPTIONAL_COLUMNS if pattern not in sensitivity.COLUMNS]
        recordings = self.trials.on_batch(driver, runs, skipped) if driver else map(self.trials.on_mujoco, runs)
        return list(map(sensitivity.motion_of, recordings))

    def _rows(self, driver: Driver | None, runs: Sequence[Run]) -> Floats:
        @functools.cache
        def together(twin: bool) -> list[Recording | None]:
            assert driver
            return self.trials.on_batch(driver, runs, self._skipped(runs), twin)

        def record(i: int, twin: bool) -> Recording | None:
            return together(twin)[i] if driver else self.trials.on_mujoco(runs[i], twin)

        rows = np.tile([DIVERGED_COST, 0.0, 0.0], (len(runs), 1))
        # On MuJoCo one recording is held at a time. A batch's are measured term by term, which keeps that code cached.
        for group in [range(len(runs))] if driver else [[i] for i in range(len(runs))]:
            rollouts = {
                i: Rollout(
                    recording,
                    runs[i].draw.horizon,
                    self.trials.target(runs[i].draw),
                    functools.partial(record, i, True),
                    self.stage.cadence,
                    self.stage.step_width,
                )
                for i in group
                if (recording := record(i, False)) is not None
            }
            costs = self._costs([*rollouts.values()], [self._weights(self.trials[runs[i].draw]) for i in rollouts])
            for (i, rollout), cost in zip(rollouts.items(), costs, strict=True):
                rows[i] = cost if math.isfinite(cost) else DIVERGED_COST, rollout.share, rollout.pace
        return rows

    def _value(self, name: str, rollout: Rollout) -> float:
        return float(self.own_terms[name](rollout.recording)) if name in self.own_terms else evaluate(name, rollout)

    def _costs(self, rollouts: Sequence[Rollout], weights: Sequence[Mapping[str, float]]) -> list[float]:
        if self.stage.limits:
            return list(map(self._ranked, rollouts, weights))
        names = dict.fromkeys(name for each in weights for name in each)
        pairs = list(enumerate(zip(rollouts, weights, strict=True)))
        values = {(name, i): self._value(name, r) for name in names for i, (r, each) in pairs if each.get(name)}
        return [sum(weight * values[name, i] for name, weight in each.items() if weight) for i, (_, each) in pairs]

    def _ranked(self, rollout: Rollout, weights: Mapping[str, float]) -> float:
        """Return a cost from the first term that is over its limit (Dzeladini et al. 2014, section 2.3)."""
        *earlier, last = self.stage.objective
        for reached, name in enumerate(earlier):
            if (measured := self._value(name, rollout)) > self.stage.limits[name]:
                return STAGE_COST * (len(earlier) - reached) + weights[name] * measured
        return weights[last] * self._value(last, rollout) if weights[last] else 0.0


class _Sent(NamedTuple):
    """A pickled scorer, which a worker unpickles only once."""

    token: str
    parcel: bytes

    def __call__(self, task: Task) -> Sequence[Floats | None]:
        return _received(self, threading.get_ident())(task)


@functools.lru_cache(maxsize=64)
def _received(sent: _Sent, thread: int) -> Scorer:
    return Scorer(*cloudpickle.loads(sent.parcel))
