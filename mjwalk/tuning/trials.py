"""Rolls candidates out under trials, one after another on MuJoCo or side by side on the batch engine."""

import contextlib
import dataclasses
import itertools
import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Flags, Floats, Json
from mjwalk.bodies.start import is_whole
from mjwalk.engine.batch.driver import Driver
from mjwalk.engine.runner import Runner
from mjwalk.engine.signals import matching
from mjwalk.errors import SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.world.disturbances.notation import Disturbance, parse
from mjwalk.world.support import support_rows

FIRST_PUSH, PUSH_SPACING, RECOVERY = 2.5, 4.0, 3.5  # s
EARLY_PUSH = 0.2  # s, in place of the first for a start that is on its cycle
FIRST_OBSTACLE, LEAST_SPAN = 4.0, 1.4  # m; the span is about a stride
FIRST_EDGE = FIRST_FOOTHOLD = 3.0  # m
STEP_RATE = 2.5  # steps a second, which no walk exceeds
LAG, LAG_SHARE = 1.0, 0.5  # a rollout ends when it lags the target by this many metres plus this share
PLACE = re.compile(r"\?(\+\d+\.?\d*)?")  # in an obstacle or a ground: a random place, or so many metres beyond it
RANGE = re.compile(r"(-?\d+(?:\.\d+)?)\.\.(-?\d+(?:\.\d+)?)")  # in a disturbance: a number drawn between these two
IDLE_PUSH = "1e6,0,0,1"  # fills a trial's list, so that trials with and without pushes can share a batch


class Draw(NamedTuple):
    """One of a stage's trials, with the seed that decides its random parts."""

    trial: int
    seed: int
    horizon: float  # s
    support: float  # the share that is left of the stage's support


class Run(NamedTuple):
    """One candidate under one draw."""

    draw: Draw
    values: Floats  # all parameters, then all start values


@dataclasses.dataclass
class Trials:
    """Runs a gait's candidates under the trials of one stage. Only one thread may use it."""

    gait: Gait
    stage: Stage
    audit: bool = True
    _runners: dict[int, tuple[Json, Runner]] = dataclasses.field(default_factory=dict)

    def __getitem__(self, draw: Draw) -> Trial:
        return self.stage.trials[draw.trial] if self.stage.trials else Trial()

    def target(self, draw: Draw) -> float:
        """Return the speed that a draw asks for, or 0."""
        return self[draw].speed or self.stage.speed or 0.0

    def _changes(self, draw: Draw) -> tuple[Json, tuple[Disturbance, ...]]:
        """Return the changes to the gait file, and the disturbances."""
        trial, random = self[draw], np.random.default_rng(draw.seed)
        world, pushes = dict[str, object](), self.gait.settings.world.pushes
        if trial.push:
            phase = trial.push_phase
            starts = [
                t + random.uniform(0, 1.2) if phase is None else f"{t}@{phase}%" for t in self._push_times(draw.horizon)
            ]
            pushes = tuple(",".join(map(str, (start, *trial.push))) for start in starts)
        durations = (each.duration or self.stage.duration for each in self.stage.trials if each.push)
        longest = (len(self._push_times(duration)) for duration in durations)
        pushes += (IDLE_PUSH,) * (max(longest, default=0) - len(pushes))
        if trial.ground:
            unseeded = trial.ground.startswith(("rough", "trapezoids")) and "," not in trial.ground
            world["ground"] = f"{trial.ground},{draw.seed}" if unseeded else trial.ground
            if "?" in trial.ground and not trial.ground.startswith("csv:"):
                world["ground"] = _placed(trial.ground, random.uniform(FIRST_EDGE, FIRST_EDGE + LEAST_SPAN))
        if trial.footholds:
            world["footholds"] = _footholds(*trial.footholds, draw.horizon, random).round(3).tolist()
        if trial.obstacle:
            further = max(map(float, filter(None, PLACE.findall(trial.obstacle))), default=0.0)
            last = max(self.target(draw) * (draw.horizon - RECOVERY) - further, FIRST_OBSTACLE + LEAST_SPAN)
            world["obstacles"] = _placed(trial.obstacle, random.uniform(FIRST_OBSTACLE, last)).split(";")
        delay, disturbances = random.uniform(0, trial.delay), self.gait.settings.world.disturbances
        if trial.disturb:
            disturbances = _timed(trial.disturb, self._push_times(draw.horizon), random)
        schedule = {name: [(t and t + delay, value) for t, value in rows] for name, rows in trial.schedule.items()}
        alter = {"motor_noise": trial.motor_noise} if trial.motor_noise else {}
        return {"world": world, "schedule": schedule, "alter": alter}, parse(pushes, disturbances)

    def _push_times(self, horizon: float) -> list[float]:
        first = EARLY_PUSH if is_whole(self.gait.settings.start) else FIRST_PUSH
        return list(np.arange(first, max(horizon - RECOVERY, first + 1), PUSH_SPACING).tolist())

    def new_runner(self, draw: Draw) -> Runner:
        """Return a runner for a draw that has not been started."""
        self._runners.pop(draw.trial, None)
        return self._runner(draw)

    def _runner(self, draw: Draw) -> Runner:
        (changes, disturbances), trial, stage = self._changes(draw), self[draw], self.stage
        if draw.trial not in self._runners or self._runners[draw.trial][0] != changes:
            gait = self.gait.replace(**changes) if any(changes.values()) else self.gait
            timestep = (trial.timestep or gait.settings.timestep) / (2 if trial.half_step else 1)
            kinds = [each.kind for each in disturbances]
            self._runners[draw.trial] = changes, Runner(gait, timestep, audit=self.audit, expects=kinds)
        runner = self._runners[draw.trial][1]
        runner.plan(disturbances)
        shares = draw.support * stage.support, draw.support * stage.side_support
        runner.support(support_rows(runner.body.joints, *shares, self.target(draw)))
        return runner

    def _start(self, runner: Runner, run: Run, twin: bool, settled: bool = True) -> None:
        count, trial = len(self.gait.declared), self[run.draw]
        start = dict(zip(self.gait.settings.start, run.values[count:].tolist(), strict=True))
        jitter = run.draw.seed + twin if twin or trial.jitter else None
        runner.restart(run.values[:count], start, jitter, trial.jitter or 1.0, trial.mirrored, settled)

    def on_mujoco(self, run: Run, twin: bool = False) -> Recording | None:
        """Return a run's recording, or None if it diverges. A `twin` begins from another jittered start."""
        runner, horizon = self._runner(run.draw), run.draw.horizon
        try:
            self._start(runner, run, twin)
            runner.reserve(round(horizon / runner.timestep))
            origin = runner["pelvis_tx"]
            for begun in np.arange(0.0, horizon):
                runner.advance(min(1.0, horizon - begun))
                if runner.fell or _lags(np.array(runner["pelvis_tx"] - origin), self.target(run.draw), runner.time):
                    break
        except SimulationError:
            return None
        return runner.recording()

    def on_batch(
        self, driver: Driver, runs: Sequence[Run], skipped: Collection[str], twin: bool = False
    ) -> list[Recording | None]:
        """Return the recordings of runs with one driver and horizon, without columns that match a `skipped` pattern."""
        horizon, count, batch, draw = runs[0].draw.horizon, len(self.gait.declared), None, None
        for _, alike in itertools.groupby(range(len(runs)), lambda i: (runs[i].draw, runs[i].values[count:].tobytes())):
            lanes = list(alike)
            if (run := runs[lanes[0]]).draw != draw:
                draw, runner = run.draw, self._runner(run.draw)
            if batch is None:
                left_out = matching(tuple(runner.all_columns), tuple(skipped))
                columns = [name for name in runner.all_columns if name not in left_out]
                batch = driver.open(runner, len(runs), columns, horizon)
            with contextlib.suppress(SimulationError):
                self._start(runner, run, twin, settled=False)
                batch.load_candidates(lanes, runner, np.array([runs[lane].values[:count] for lane in lanes]))
        assert batch is not None
        failed = ~batch.running
        batch.settle()
        origins, targets = batch["pelvis_tx"], np.array([self.target(run.draw) for run in runs])
        driver.finish(batch, lambda time: _lags(batch["pelvis_tx"] - origins, targets, time))
        return [None if lost else batch.recording(lane) for lane, lost in enumerate(failed | batch.diverged)]


def _timed(text: str, times: Sequence[float], random: np.random.Generator) -> tuple[str, ...]:
    """Return a trial's disturbances with their ranges drawn. One that names only an event comes after each time."""
    kind, size, when, *keys = [part.strip() for part in text.split(",")] + [""] * (2 - text.count(","))
    has_time = "@" in when or not re.search("[a-z%]", when)
    texts = [",".join([kind, size, each, *keys]) for each in ([when] if has_time else [f"{t}@{when}" for t in times])]

    def drawn(match: re.Match[str]) -> str:
        low, high = sorted(map(float, match.groups()))
        return f"{random.uniform(low, high):.6f}"

    return tuple(RANGE.sub(drawn, each) for each in texts)


def _placed(text: str, x: float) -> str:
    return PLACE.sub(lambda match: f"{x + float(match[1] or 0):.3f}", text)


def _footholds(
    length: float, width: float, ahead: float, aside: float, horizon: float, random: np.random.Generator
) -> Floats:
    """Return the places of regular steps, each moved at random by up to `ahead` and `aside`."""
    steps = np.arange(round(STEP_RATE * horizon))
    first, side = FIRST_FOOTHOLD + random.uniform(0, length), random.integers(2)
    regular = np.column_stack([first + length * steps, width * ((steps + side) % 2 - 0.5)])
    return regular + random.uniform(-1, 1, regular.shape) * [ahead, aside]


def _lags(travelled: Floats, target: Floats | float, time: float) -> Flags:
    """Return whether a rollout is so far behind its target speed that it is not worth finishing."""
    return np.asarray(travelled * np.sign(target) < (1 - LAG_SHARE) * time * np.abs(target) - LAG)
