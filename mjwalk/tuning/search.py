"""Runs the stages of a search, one generation at a time. Either engine explores, and MuJoCo judges."""

import copy
import dataclasses
import logging
import math
import time
from collections.abc import Callable, Mapping, Sequence

import msgspec
import mujoco
import numpy as np
from msgspec.structs import replace
from threadpoolctl import threadpool_limits

from mjwalk import files, parallel
from mjwalk.arrays import Floats
from mjwalk.errors import within
from mjwalk.files import PathLike
from mjwalk.gaitfile import provenance
from mjwalk.gaitfile.gait import Gait, as_released
from mjwalk.gaitfile.idle import idle_anchor
from mjwalk.gaitfile.schema import FORMAT, Settings, Stage, Trial, check_engine
from mjwalk.tuning import checkpoint, sensitivity
from mjwalk.tuning.checkpoint import Best, Checkpoint, Contender, Ending
from mjwalk.tuning.cycle_start import on_its_cycle
from mjwalk.tuning.optimisers import OPTIMISERS, Cma, Pairs, Swarm
from mjwalk.tuning.scoring import COST, OwnTerms, Scorer
from mjwalk.tuning.space import Space
from mjwalk.tuning.store import Store
from mjwalk.tuning.trials import Draw

CHECK_EVERY = 10  # generations
CHECK_ROLLOUTS = 8  # at least, when trials are random
CHECK_DISTURBED = 8  # of each trial, when a fall depends on the phase that is drawn
# Rollouts on the batch engine for each one on MuJoCo, at first and later. MuJoCo then takes 10 and 2 % of the time.
JUDGE_FIRST, JUDGE_EVERY = 500, 2500
CONTENDERS, MARGIN = 3, 0.02  # kept for MuJoCo; after the first, one must promise this share less than the best
ENTRANTS = 15  # that may wait beside those, to be scored together
SAVE_EVERY = 1.0  # s
PROMOTION = 0.4  # the share of a generation that must last the horizon for the task to get harder
FADE, LAST_SUPPORT, GROWTH = 0.9, 0.03, 1.3
RETRY_SHAPE, SHAPE_SURVIVAL = 6, 0.7  # generations; and the share that must last for another try at a shape
OUTDATED = 1e300  # the cost of a gait that was scored on an easier task


@files.one_job()
def tune(
    gait: Gait,
    out: PathLike,
    *,
    stages: Sequence[Mapping[str, object]] | None = None,
    terms: OwnTerms | None = None,
    seeds: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    budget: float | None = None,
    resume: bool = False,
    progress: Callable[[dict[str, float]], None] | None = None,
    engine: str = "batch",
    plot: bool = True,
    **overrides: object,
) -> Gait:
    """Search for better parameters, keeping the best gait so far in `out/best.toml`, and return that gait.

    `stages` replaces the gait's own, and `overrides` sets keys of every stage, such as `speed=0.9`.
    `terms` names your own cost functions of a recording. `budget` is in seconds. `progress` gets each row
    of the history, with `done` and `total` generations. `plot` draws `convergence.png`.
    """
    store, batch = Store(out), check_engine(engine) == "batch"
    gait = as_released(gait, store.first_format()) if resume else gait
    files.note_inputs(gait.source)
    recipe = msgspec.to_builtins(gait.settings.tuning.stages) if stages is None else stages
    plan = gait.replace(tuning={"stages": [{**stage, **overrides} for stage in recipe or [{}]]}).settings.tuning.stages
    seeds = int(within("The number of seeds", seeds, 1, 10_000))
    deadline = math.inf if budget is None else time.monotonic() + within("The time budget", budget, 0, 1e9, "s")
    notes = ["workers has no effect beside a scheduler, whose own are used."] if workers and scheduler else []
    for stage in plan:
        Space(gait, stage.free)
        notes += Scorer(gait, stage, terms or {}).check()
    notes += idle_anchor(gait, [Space(gait, stage.free).names for stage in plan if stage.restraint])
    for note in dict.fromkeys(notes):
        logging.getLogger("mjwalk").warning(note)
    # Idle BLAS threads spin after the optimiser's algebra, on cores that the workers need.
    with threadpool_limits(1), parallel.pool(workers, scheduler, deadline) as pool, store.locked(resume):
        stored = store.stored()
        released = stored is not None and stored.origin.format < FORMAT
        state = checkpoint.resume(stored, gait, plan, seeds, out) if stored else checkpoint.begin(gait, plan, seeds)
        inputs = provenance.of_files(gait, plan) | provenance.of_code(gait, terms)
        provenance.check_same(state.inputs, inputs, job := f"the search in {out}")
        state.inputs = inputs
        search = _Search(gait, plan, seeds, terms or {}, batch, pool, store, state, progress)
        if released and state.seed >= seeds and (store.folder / "best.toml").exists():
            return search.leader()  # It has ended, so its files stay as an earlier release wrote them.
        store.open(state)
        store.save_best(search.leader())
        try:
            while search.state.seed < seeds and time.monotonic() < deadline:
                _Stage(search).run(deadline)
        except parallel.OutOfTime:
            logging.getLogger("mjwalk").warning("The budget ran out before the cluster answered. --resume goes on.")
        else:
            store.save(state, insist=True)
            if state.seed < seeds:
                done, total = search.generations()
                logging.getLogger("mjwalk").warning(
                    f"The budget ended the search after {done} of its {total} generations. --resume goes on."
                )
        finally:
            if plot:
                store.plot()
        store.save_best(search.leader(), insist=True)
        store.log(search.state)
        provenance.check_same(inputs, provenance.of_files(gait, plan), job)
        return search.leader()


@dataclasses.dataclass
class _Search:
    """A whole search, with its state and its folder."""

    gait: Gait
    plan: Sequence[Stage]
    seeds: int
    terms: OwnTerms
    batch: bool
    pool: parallel.Pool
    store: Store
    state: Checkpoint
    progress: Callable[[dict[str, float]], None] | None
    notes: list[str] = dataclasses.field(default_factory=list)

    def with_settings(self, settings: Settings) -> Gait:
        return dataclasses.replace(self.gait, settings=settings)

    def leader(self) -> Gait:
        """Return the best gait so far. A later seed competes only in its last stage, where costs compare."""
        state = self.state
        rival = state.best if state.stage == len(self.plan) - 1 and not self.easy() else None
        if state.winner and not (rival and rival.cost < state.winner.cost):
            return self.with_settings(state.winner.settings)
        return self.with_settings(state.best.settings if state.best else state.origin)

    def easy(self) -> bool:
        """Return whether the task still has a support or a short horizon."""
        return self.state.support > 0 or self.state.horizon < self.plan[self.state.stage].duration

    def save(self) -> None:
        self.store.save(self.state)
        self.store.save_best(self.leader())

    def next_stage(self) -> None:
        """Move on to the next stage, or after the last one to the next seed."""
        state, best = self.state, self.state.best
        assert best is not None
        if state.stage + 1 < len(self.plan):
            state.origin, state.stage = best.settings, state.stage + 1
        else:
            if state.winner is None or best.cost < state.winner.cost:
                state.winner = best
                state.ending = Ending(
                    state.seed, state.origin, state.generation, state.support, state.horizon, state.optimiser
                )
            state.seed = state.seeds_done = max(state.seed + 1, state.seeds_done)
            state.origin, state.stage = self.gait.settings, 0
        state.generation, state.judged, state.best, state.optimiser = 0, 0, None, {}

    def report(self, costs: Floats, survived: Floats) -> None:
        """Add a generation to the history, and tell `progress` of it."""
        state = self.state
        assert state.best is not None
        row = {
            "seed": self.plan[state.stage].seed + state.seed,
            "stage": state.stage + 1,
            "generation": state.generation,
            "lowest": costs.min(),
            "median": float(np.median(costs)),
            "best": state.best.cost if state.best.cost < OUTDATED else math.nan,
            "speed": state.best.speed,
            "survival": survived.mean(),
            "horizon": state.horizon,
            "support": state.support,
        }
        self.store.log(state, row)
        if self.progress:
            self.progress(row | dict(zip(("done", "total"), self.generations(), strict=True)))

    def generations(self) -> tuple[int, int]:
        """Return the number of generations that are done, and the total."""
        state = self.state
        seeds_done = state.seeds_done - (state.seed < state.seeds_done)
        done = seeds_done * sum(state.lengths) + sum(state.lengths[: state.stage]) + state.generation
        return done, self.seeds * sum(state.lengths)


class _Stage:
    """The stage that is under way."""

    def __init__(self, search: _Search) -> None:
        state, origin = search.state, search.with_settings(search.state.origin)
        stage = search.plan[state.stage]
        if stage.cycle_start is not None:
            origin = on_its_cycle(origin, stage.cycle_start, whole=stage.method == "pairs")
        self.search, self.state, self.stage = search, state, replace(stage, seed=(stage.seed + state.seed) % 2**32)
        self.space, self.scorer = Space(origin, stage.free), Scorer(origin, self.stage, search.terms)
        self.trials = stage.trials or (Trial(),)
        chance = any(
            t.jitter or t.push or t.disturb or t.ground or t.obstacle or t.delay or t.footholds for t in self.trials
        )
        self.checks = len(self.trials) * (math.ceil(CHECK_ROLLOUTS / len(self.trials)) if chance else 1)
        if any(trial.disturb for trial in self.trials):
            self.checks = CHECK_DISTURBED * len(self.trials)

    def run(self, deadline: float) -> None:
        """Run generations until the stage ends or the deadline passes."""
        search, state, stage = self.search, self.state, self.stage
        optimiser, saved = OPTIMISERS[stage.method](self.space, stage), time.monotonic()
        if state.generation:
            optimiser.restore(state.optimiser)
            if state.repriced and state.best and state.best.cost < OUTDATED:
                best = Space(search.with_settings(state.best.settings), stage.free)
                values = best.values(np.zeros((1, len(best.names))))
                state.best.cost = float(self._score_values(self._fixed_draws(), values, False)[0, COST])
        else:
            state.support = float(bool(stage.support or stage.side_support))
            state.horizon = min(stage.grow_from or stage.duration, stage.duration)
            self._judge(np.zeros((1, len(self.space.names))), 0)
        state.repriced = False
        batch = search.batch and self.scorer.on_batch(self._fixed_draws(), search.notes)
        each = stage.population * len(self._draws(np.random.default_rng(0)))
        while state.generation < stage.generations and time.monotonic() < deadline:
            random = np.random.default_rng([stage.seed, state.generation])
            if stage.reshape_every and not isinstance(optimiser, Swarm):
                again = state.shape_owed and state.generation % RETRY_SHAPE == 0 and state.survival >= SHAPE_SURVIVAL
                if again or state.generation % stage.reshape_every == 0:
                    state.shape_owed = not self._reshape(optimiser, batch) and isinstance(optimiser, Pairs)
            if isinstance(optimiser, Pairs):
                done = state.generation / stage.generations
                optimiser.scale = ((stage.last_sigma or stage.sigma) / stage.sigma) ** done
                optimiser.rate = stage.first_rate * (stage.last_rate / stage.first_rate) ** done
            points = optimiser.ask(int(random.integers(2**31)))
            costs, survived, _ = self._score(self._draws(random), points, batch).T
            optimiser.tell(costs)
            state.generation, state.survival = state.generation + 1, float(np.mean(survived >= 1.0))
            last = state.generation == stage.generations
            if stage.average and isinstance(optimiser, Pairs):  # Among many contenders, luck would pick the winner.
                if last:
                    state.best = None
                    self._judge(np.array([optimiser.centre()]), state.generation)
            elif last or state.generation % CHECK_EVERY == 0:
                lucky = [] if isinstance(optimiser, Pairs) else [points[costs.argmin()]]  # Its samples lie far out.
                finalists = np.array([optimiser.centre(), *lucky])
                self._enter(finalists) if batch else self._judge(finalists, state.generation)
                due = min(max(state.judged * each, JUDGE_FIRST * self.checks), JUDGE_EVERY * self.checks)
                if last or (state.generation - state.judged) * each >= due:
                    self._judge_contenders()
            search.report(costs, survived)
            if search.easy() and state.survival >= PROMOTION:
                self._harden()
            if time.monotonic() > saved + SAVE_EVERY:
                state.optimiser, saved = optimiser.state(), time.monotonic()
                search.save()
        state.optimiser = optimiser.state()
        if state.generation >= stage.generations:
            search.next_stage()
        search.save()
        if state.contenders:  # The budget is spent. This verdict is not saved, so that a resumed search is the same.
            self.state = search.state = copy.deepcopy(state)
            self._judge_contenders()

    def _reshape(self, optimiser: Cma | Pairs, batch: bool) -> bool:
        """Shape the steps by the parameters' effects in the first trial. Return False if too many rollouts fell."""
        search, size = self.search, len(self.space.names)
        random = np.random.default_rng([self.stage.seed, self.state.generation, 1])
        steps = random.normal(0, sensitivity.STEP, (math.ceil(optimiser.SHAPING.samples * max(size, 4)), size))
        draw, values = self._draw(0, int(random.integers(2000, 2**31))), self.space.values(optimiser.centre() + steps)
        motions = self.scorer.motions(search.pool, draw, values, batch, search.notes)
        if (shape := sensitivity.covariance(steps, motions, optimiser.SHAPING.floor)) is not None:
            optimiser.reshape(shape, self.stage.sigma)
        return shape is not None

    def _draw(self, trial: int, seed: int) -> Draw:
        trial %= len(self.trials)
        return Draw(trial, seed, self.trials[trial].duration or self.state.horizon, self.state.support)

    def _draws(self, random: np.random.Generator) -> list[Draw]:
        """Return this generation's trials, which rotate. A swarm remembers costs, so its trials never change."""
        stage = self.stage
        if stage.method == "swarm":
            return [self._draw(i, 1000 + 100 * stage.seed % 10**6 + i) for i in range(len(self.trials))]
        count = stage.trials_per_generation or len(self.trials)
        # Seeds under 1000 are left for testing a gait on what tuning never saw.
        return [self._draw(self.state.generation * count + i, int(random.integers(2000, 2**31))) for i in range(count)]

    def _fixed_draws(self) -> list[Draw]:
        """Return the trials that judge a gait. They never change, so that a lucky draw cannot make one the best.

        A swarm is judged on its own. It settles at the edge of its `limits`, and would break them on any others.
        """
        if self.stage.method == "swarm":
            return self._draws(np.random.default_rng(0))
        return [self._draw(i, 1000 + i) for i in range(self.checks)]

    def _score(self, draws: Sequence[Draw], points: Floats, batch: bool) -> Floats:
        return self._score_values(draws, self.space.values(points), batch)

    def _score_values(self, draws: Sequence[Draw], values: Floats, batch: bool) -> Floats:
        results = self.scorer.score(self.search.pool, draws, values, batch, self.search.notes)
        results[:, COST] += self.stage.restraint * np.maximum(self.space.strain(values) - self.stage.leeway**2, 0.0)
        return results

    def _enter(self, points: Floats) -> None:
        """Add points to the contenders. They are scored only when there are enough to fill the lanes."""
        self.state.contenders += [Contender(None, self.state.generation, point) for point in points.tolist()]
        if len(self.state.contenders) >= CONTENDERS + ENTRANTS:
            self._shortlist()

    def _shortlist(self) -> list[tuple[float, Contender]]:
        """Keep the contenders that do best on the batch engine, and return them with their costs."""
        state = self.state
        if waiting := [each for each in state.contenders if each.cost is None]:
            costs = self._score(self._fixed_draws(), np.array([each.point for each in waiting]), True)[:, COST]
            for each, cost in zip(waiting, costs.tolist(), strict=True):
                each.cost = cost
        ranked = sorted(((each.cost or 0.0, each) for each in state.contenders), key=lambda pair: pair[0])[:CONTENDERS]
        state.contenders = [each for _, each in ranked]
        return ranked

    def _judge_contenders(self) -> None:
        state = self.state
        for rank, (cost, contender) in enumerate(self._shortlist()):
            assert state.best is not None
            if cost + MARGIN * abs(cost) * bool(rank) < state.best.cost:
                self._judge(np.array([contender.point]), contender.generation)
        state.contenders, state.judged = [], state.generation

    def _judge(self, points: Floats, generation: int) -> None:
        """Score points on MuJoCo. Nothing else makes a gait the best."""
        state, results = self.state, self._score(self._fixed_draws(), points, False)
        cost, _, speed = results[(winner := results[:, COST].argmin())]
        if state.best is None or cost < state.best.cost:
            settings = self.space.gait(points[winner]).settings
            done = (replace(self.stage, generations=generation),) if generation else ()
            record = settings.tuning
            record = replace(
                record,
                origin=record.origin if record.history else self.search.gait.source,
                mujoco=mujoco.__version__,
                history=record.history + done,
            )
            state.best = Best(float(cost), float(speed), replace(settings, tuning=record))

    def _harden(self) -> None:
        """Fade the support and, once it is gone, grow the horizon. Earlier costs then no longer compare."""
        state = self.state
        if state.support > 0:
            state.support = state.support * FADE if state.support * FADE > LAST_SUPPORT else 0.0
        else:
            state.horizon = min(round(state.horizon * GROWTH, 1), self.stage.duration)
        assert state.best is not None
        state.best.cost, state.contenders = OUTDATED, []
