"""Runs the stages of a search, one generation at a time, with a checkpoint after each."""

import dataclasses
import hashlib
import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import msgspec
import mujoco
import numpy as np
from msgspec.structs import replace
from threadpoolctl import threadpool_limits

from mjwalk import parallel
from mjwalk.errors import within
from mjwalk.files import PathLike
from mjwalk.gaits.gait import Gait
from mjwalk.gaits.schema import Settings, Stage, Trial
from mjwalk.tuning.optimisers import OPTIMISERS
from mjwalk.tuning.scoring import Conditions, OwnTerms, Scorer
from mjwalk.tuning.space import Space
from mjwalk.tuning.store import Best, Checkpoint, Store

CHECK_EVERY = 10  # generations
CHECK_ROLLOUTS = 8  # at least, when trials are random
PROMOTION = 0.4  # the share of a generation that must last the horizon for the task to get harder
FADE, LAST_SUPPORT, GROWTH = 0.9, 0.03, 1.3


def tune(
    gait: Gait,
    out: PathLike,
    *,
    stages: Sequence[Mapping[str, Any]] | None = None,
    terms: OwnTerms | None = None,
    seeds: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    budget: float | None = None,
    resume: bool = False,
    progress: Callable[[dict[str, float]], None] | None = None,
    **overrides: Any,
) -> Gait:
    """Search for better parameters, keeping the best gait so far in `out/best.toml`, and return that gait.

    `stages` replaces the gait's own, and `overrides` sets keys of every stage, such as `speed=0.9`.
    `terms` names your own cost functions of a recording. `budget` is in seconds. `progress` gets each row
    of the history, with `done` and `total` generations.
    """
    recipe = msgspec.to_builtins(gait.settings.tuning.stages) if stages is None else stages
    plan = gait.replace(tuning={"stages": [{**stage, **overrides} for stage in recipe or [{}]]}).settings.tuning.stages
    seeds = int(within("The number of seeds", seeds, 1, 10_000))
    deadline = math.inf if budget is None else time.monotonic() + within("The time budget", budget, 0, 1e9, "s")
    for stage in plan:
        Space(gait, stage.free)
        Scorer(gait, stage, terms or {}).check()
    fingerprint = hashlib.sha256(msgspec.json.encode((gait.settings, gait.parameters, plan, seeds))).hexdigest()
    # Idle BLAS threads spin after the optimiser's algebra, on cores that the workers need.
    with threadpool_limits(1), parallel.pool(workers, scheduler) as pool, (store := Store(out)).locked():
        state = store.open(Checkpoint(fingerprint, gait.settings), resume)
        search = _Search(gait, plan, terms or {}, pool, store, state, progress)
        store.save_best(search.leader())
        try:
            while state.seed < seeds and time.monotonic() < deadline:
                search.run_stage(deadline, seeds)
        finally:
            store.plot()
        return search.leader()


@dataclasses.dataclass
class _Search:
    gait: Gait
    plan: Sequence[Stage]
    terms: OwnTerms
    pool: parallel.Pool
    store: Store
    state: Checkpoint
    progress: Callable[[dict[str, float]], None] | None

    def _gait(self, settings: Settings) -> Gait:
        return dataclasses.replace(self.gait, settings=settings)

    def leader(self) -> Gait:
        """The best gait so far. A later seed competes only in its last stage, where costs compare."""
        state = self.state
        rival = state.best if state.stage == len(self.plan) - 1 and not self._easy() else None
        if state.winner and not (rival and rival.cost < state.winner.cost):
            return self._gait(state.winner.settings)
        return self._gait(state.best.settings if state.best else state.origin)

    def _easy(self) -> bool:
        return self.state.support > 0 or self.state.horizon < self.plan[self.state.stage].duration

    def run_stage(self, deadline: float, seeds: int) -> None:
        state = self.state
        stage = self.plan[state.stage]
        stage = replace(stage, seed=(stage.seed + state.seed) % 2**32)
        origin = self._gait(state.origin)
        space, scorer = Space(origin, stage.free), Scorer(origin, stage, self.terms)
        optimiser = OPTIMISERS[stage.method](space, stage)
        if state.generation:
            optimiser.restore(state.optimiser)
        else:
            state.support = float(bool(stage.support or stage.side_support))
            state.horizon = min(stage.grow_from or stage.duration, stage.duration)
            self._check(scorer, space, [np.zeros(len(space.names))])
        while state.generation < stage.generations:
            if time.monotonic() > deadline:
                return
            random = np.random.default_rng([stage.seed, state.generation])
            points = optimiser.ask(int(random.integers(2**31)))
            costs, survived, _ = self._score(scorer, self._trials(stage, random), [space.values(p) for p in points]).T
            optimiser.tell(costs)
            state.generation += 1
            if state.generation % CHECK_EVERY == 0 or state.generation == stage.generations:
                self._check(scorer, space, [optimiser.centre(), points[costs.argmin()]])
            self._report(costs, survived, seeds)
            if self._easy() and np.mean(survived >= 1.0) >= PROMOTION:
                self._harden(stage)
            state.optimiser = optimiser.state()
            self.store.save(state)
            self.store.save_best(self.leader())
        self._next_stage()
        self.store.save(state)
        self.store.save_best(self.leader())

    def _trials(self, stage: Stage, random: np.random.Generator) -> list[tuple[Trial, int]]:
        """This generation's trials, in rotation. A swarm remembers costs, so its trials never change."""
        trials = stage.trials or (Trial(),)
        if stage.method == "swarm":
            return [(trial, 1000 + 100 * stage.seed % 10**6 + i) for i, trial in enumerate(trials)]
        count = stage.trials_per_generation or len(trials)
        # Seeds under 1000 are left for testing a gait on what tuning never saw.
        return [
            (trials[(self.state.generation * count + i) % len(trials)], int(random.integers(2000, 2**31)))
            for i in range(count)
        ]

    def _score(self, scorer: Scorer, trials: list[tuple[Trial, int]], candidates: list[Any]) -> Any:
        conditions = Conditions(trials, self.state.horizon, self.state.support)
        return np.concatenate(
            self.pool.map(scorer, [(conditions, batch) for batch in self.pool.batches(candidates, 2)])
        )

    def _check(self, scorer: Scorer, space: Space, points: list[Any]) -> None:
        """Score points on fixed trials, so that a lucky draw does not make a gait the best."""
        state, stage = self.state, scorer.stage
        trials = list(stage.trials or (Trial(),))
        if any(trial.jitter or trial.push or trial.ground or trial.obstacle for trial in trials):
            trials *= math.ceil(CHECK_ROLLOUTS / len(trials))
        results = self._score(
            scorer, [(trial, 1000 + i) for i, trial in enumerate(trials)], [space.values(p) for p in points]
        )
        cost, _, speed = results[(winner := results[:, 0].argmin())]
        if state.best is None or cost < state.best.cost:
            settings = space.gait(points[winner]).settings
            done = (replace(stage, generations=state.generation),) if state.generation else ()
            record = settings.tuning
            record = replace(
                record,
                origin=record.origin if record.history else self.gait.source,
                mujoco=mujoco.__version__,
                history=record.history + done,
            )
            state.best = Best(float(cost), float(speed), replace(settings, tuning=record))

    def _harden(self, stage: Stage) -> None:
        """Fade the support and, once it is gone, grow the horizon. Earlier costs then no longer compare."""
        state = self.state
        if state.support > 0:
            state.support = state.support * FADE if state.support * FADE > LAST_SUPPORT else 0.0
        else:
            state.horizon = min(round(state.horizon * GROWTH, 1), stage.duration)
        assert state.best is not None
        state.best.cost = 1e300

    def _next_stage(self) -> None:
        state, best = self.state, self.state.best
        assert best is not None
        state.origin, state.stage, state.generation, state.best, state.optimiser = (
            best.settings,
            state.stage + 1,
            0,
            None,
            {},
        )
        if state.stage == len(self.plan):
            state.winner = best if state.winner is None or best.cost < state.winner.cost else state.winner
            state.origin, state.seed, state.stage = self.gait.settings, state.seed + 1, 0

    def _report(self, costs: Any, survived: Any, seeds: int) -> None:
        state = self.state
        assert state.best is not None
        row = {
            "seed": self.plan[state.stage].seed + state.seed,
            "stage": state.stage + 1,
            "generation": state.generation,
            "lowest": costs.min(),
            "median": np.median(costs),
            "best": state.best.cost if state.best.cost < 1e300 else math.nan,
            "speed": state.best.speed,
            "survival": survived.mean(),
            "horizon": state.horizon,
            "support": state.support,
        }
        state.history_bytes = self.store.log(row)
        if self.progress:
            lengths = [stage.generations for stage in self.plan]
            done = state.seed * sum(lengths) + sum(lengths[: state.stage]) + state.generation
            self.progress(row | {"done": done, "total": seeds * sum(lengths)})
