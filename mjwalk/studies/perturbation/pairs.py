"""Runs a study's trials and their twins. A repeat settles once on MuJoCo, and all its trials go on from there."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec
import numpy as np

from mjwalk.arrays import Floats
from mjwalk.engine.batch.driver import Driver
from mjwalk.engine.runner import Runner
from mjwalk.engine.signals import matching
from mjwalk.errors import InputError, SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.studies import repeats
from mjwalk.studies.perturbation.conditions import Condition
from mjwalk.studies.perturbation.differences import COLUMNS, Signal, Walk, compare
from mjwalk.world.disturbances.notation import size_on

RECOVERY = 5.0  # s after a disturbance has ended, within which a fall counts
LANES = 64  # that one task may hold
NEVER = 1e6  # s, the time of a twin's disturbance


class Row(msgspec.Struct):
    """One trial, as it is kept on disk. Its two arrays are those of its `Outcome`, packed."""

    condition: int
    repeat: int
    engine: str
    onset: float
    fall_time: float | None
    twin_fell: bool
    strategy: str | None
    steps: bytes
    curves: bytes
    agrees: bool | None = None
    """Whether MuJoCo gave the same verdict on a fall, for a trial of the batch engine that it repeated."""


class Task(NamedTuple):
    repeats: range
    conditions: range


@dataclasses.dataclass
class Study:
    """One gait under all conditions."""

    gait: Gait
    conditions: Sequence[Condition]
    sizes: list[float]
    """The size of each condition's disturbance, in the unit of its kind."""
    signals: list[Signal]
    horizon: float  # s that a trial lasts
    driver: Driver | None

    @staticmethod
    def of(gait: Gait, conditions: Sequence[Condition], batch: bool, notes: list[str]) -> "Study":
        """Refuse what this gait cannot be given, and find how long its trials must last."""
        runner, disturbances = _runner(gait, conditions), [condition.after(0.0) for condition in conditions]
        runner.plan(disturbances)
        runner.plan([conditions[0].after(NEVER)])
        wait = max(each.duration + each.timing.get("delay", 0.0) for each in disturbances)
        driver = Driver.choose(runner, wait + 3 * RECOVERY, notes, collisions=True) if batch else None
        repeats.settle(runner, 0)
        if conditions[0].at:  # An event may be most of a stride away, and its phase most of another.
            if not (stride := float(runner.engine.footfalls[0]["stride"][0])):
                raise InputError(f"{gait.label} takes no strides by which to time a disturbance.")
            wait += 2 * stride
        sizes = [size_on(each, runner.body) for each in disturbances]
        return Study(gait, conditions, sizes, list(Walk(runner.recording()).signals), wait + RECOVERY, driver)

    def tasks(self, count: int) -> list[Task]:
        """Share so many repeats out, in the same way whatever the workers."""
        conditions = range(len(self.conditions))
        share = math.ceil(len(conditions) / math.ceil(len(conditions) / (LANES - 1)))
        together = max(1, min(LANES // (share + 1), math.ceil(count / 4)))
        return [
            Task(range(count)[first : first + together], conditions[start : start + share])
            for first in range(0, count, together)
            for start in conditions[::share]
        ]

    def run(self, task: Task) -> list[Row]:
        """Return a row for each trial whose disturbance came."""
        runner = _runner(self.gait, self.conditions)
        rows = self._on_batch(runner, task) if self.driver else []
        for repeat in () if self.driver else task.repeats:
            rows += self._on_mujoco(runner, repeat, task.conditions)
        return rows

    def _arm(self, runner: Runner, condition: int | None) -> Runner:
        """Give a settled runner a condition's disturbance, or the twin's."""
        runner.plan([self.conditions[condition or 0].after(NEVER if condition is None else runner.time)])
        return runner

    def _rows(
        self, repeat: int, engine: str, twin: Recording, trials: Iterator[tuple[int, Recording]]
    ) -> Iterator[Row]:
        calm = Walk(twin)
        for condition, trial in trials:
            if found := compare(Walk(trial, calm), calm, self.conditions[0].kind):
                arrays = (np.array(found.steps).tobytes(), np.array(found.curves, np.float32).tobytes())
                yield Row(condition, repeat, engine, found.onset, found.fall_time, twin.fell, found.strategy, *arrays)

    def _settle(self, runner: Runner, repeat: int) -> None:
        runner.plan([self.conditions[0].after(NEVER)])
        repeats.settle(runner, repeat)

    def _on_mujoco(self, runner: Runner, repeat: int, conditions: Sequence[int]) -> list[Row]:
        self._settle(runner, repeat)
        settled = runner.state()

        def record(condition: int | None) -> Recording:
            runner.restore(settled)
            return _finished(self._arm(runner, condition), self.horizon)

        return list(self._rows(repeat, "mujoco", record(None), ((each, record(each)) for each in conditions)))

    def _on_batch(self, runner: Runner, task: Task) -> list[Row]:
        assert self.driver
        wanted = matching(tuple(runner.all_columns), tuple(COLUMNS))
        columns = [name for name in runner.all_columns if name in wanted]
        lanes, pasts, verdicts = [None, *task.conditions], list[dict[str, Floats]](), dict[tuple[int, int], bool]()
        batch = self.driver.open(self._arm(runner, None), len(lanes) * len(task.repeats), columns, self.horizon)
        for k, repeat in enumerate(task.repeats):
            self._settle(runner, repeat)
            past = runner.recording()
            pasts.append({name: past[name].copy() for name in columns})
            for lane, condition in enumerate(lanes, k * len(lanes)):
                batch.load(lane, self._arm(runner, condition))
            checked = task.conditions[repeat % len(task.conditions)]
            verdicts[repeat, checked] = _finished(self._arm(runner, checked), self.horizon).fell
        self.driver.finish(batch, lambda _: None)
        rows = list[Row]()
        for k, repeat in enumerate(task.repeats):
            if batch.diverged[(first := k * len(lanes)) : first + len(lanes)].any():  # It may only lack precision.
                rows += self._on_mujoco(runner, repeat, task.conditions)
            else:
                trials = ((each, batch.recording(i, pasts[k])) for i, each in enumerate(task.conditions, first + 1))
                rows += self._rows(repeat, "batch", batch.recording(first, pasts[k]), trials)
        for row in rows:
            if row.engine == "batch" and (row.repeat, row.condition) in verdicts:
                row.agrees = verdicts[row.repeat, row.condition] == (row.fall_time is not None)
        return rows


def _runner(gait: Gait, conditions: Sequence[Condition]) -> Runner:
    return Runner(gait, audit=False, expects=[conditions[0].kind])


def _finished(runner: Runner, duration: float) -> Recording:
    """Run a trial to its end. One that is thrown so hard that it diverges has fallen."""
    try:
        runner.advance(duration)
    except SimulationError:
        recording = runner.recording()
        recording.info["fell"] = True
        return recording
    return runner.recording()
