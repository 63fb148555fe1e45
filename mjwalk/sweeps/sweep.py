"""`mjwalk sweep`: runs over a grid of values and seeds, with or without adapting, as one tidy table."""

import contextlib
import dataclasses
import hashlib
import shutil
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec
import mujoco
import numpy as np
from msgspec.structs import replace

from mjwalk import files, parallel
from mjwalk.adaptation.problem import Problem, pose, starting_point
from mjwalk.alterations.keys import changed
from mjwalk.arrays import Json, Numbers
from mjwalk.engine.batch.driver import Driver
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, within
from mjwalk.formats.export import write_rows
from mjwalk.gaitfile import provenance
from mjwalk.gaitfile.bounds import check_devices
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import MAX_DURATION, Stage, Trial, check_engine
from mjwalk.results import FEWEST_SEEDS, SweepResult
from mjwalk.studies import steady
from mjwalk.sweeps import cross_check, grid
from mjwalk.sweeps.adapting import adapt_to_each
from mjwalk.tuning.store import as_begun
from mjwalk.tuning.terms import OPTIONAL_COLUMNS
from mjwalk.tuning.trials import Draw, Run, Trials

WORTH_COMPILING = 600.0  # simulated seconds with one body and ground, from which the batch engine is faster
RUNS_A_TASK, TASKS_A_WAVE = 16, 8
JOB = "Its options"  # the key of their digest, which format 3 had under an empty one
MAX_PART = 10 * files.MEGABYTE
_SKIPPED = [pattern for pattern in OPTIONAL_COLUMNS if pattern not in steady.COLUMNS]


class _Task(NamedTuple):
    """Runs that differ only in parameters and seeds. Seed 0 is the gait's own start."""

    number: int
    runs: Sequence[tuple[grid.Point, int]]
    driver: Driver | None = None


@dataclasses.dataclass(frozen=True)
class _Sweeper:
    origin: Gait
    shared: Json
    """The changes that hold at every point."""
    duration: float
    folder: Path

    def __call__(self, task: _Task) -> list[Json]:
        """The task's rows: those that an earlier try left in the folder, or else new ones, which are left there."""
        part = self.folder / f"{'batch' if task.driver else 'mujoco'}-{task.number}.json"
        with contextlib.suppress(InputError, msgspec.DecodeError):
            return msgspec.json.decode(files.read_text(part, MAX_PART, own=True), type=list[Json])
        rows = self.simulate(task)
        files.write_text(part, msgspec.json.encode(rows).decode())
        return rows

    def simulate(self, task: _Task) -> list[Json]:
        gait = task.runs[0][0].gait(self.origin, self.shared)
        trials, start = Trials(gait, Stage(trials=(Trial(), Trial(jitter=1.0)))), gait.settings.start.values()
        runs = [
            Run(
                Draw(bool(seed), seed, self.duration, 0.0),
                np.array([*(gait.parameters | point.parameters).values(), *start]),
            )
            for point, seed in task.runs
        ]
        recordings = trials.on_batch(task.driver, runs, _SKIPPED) if task.driver else map(trials.on_mujoco, runs)
        rows = []
        for (point, seed), run, recording in zip(task.runs, runs, recordings, strict=True):
            engine = "batch" if task.driver and recording is not None else "mujoco"
            if task.driver and recording is None:  # It may have diverged only for lack of precision.
                recording = trials.on_mujoco(run)
            rows.append(point.values | {"seed": seed, "engine": engine} | steady.outcome(recording))
        return rows


def _plan(sweeper: _Sweeper, runs: Sequence[tuple[grid.Point, int]], batch: bool, notes: list[str]) -> list[_Task]:
    """Share the runs out, whatever the workers. This refuses any point that cannot be run."""
    groups, tasks = defaultdict[bytes, list[tuple[grid.Point, int]]](list), list[_Task]()
    for run in runs:
        groups[msgspec.json.encode(run[0].changes)].append(run)
    for group in groups.values():
        runner, driver = Runner(gait := group[0][0].gait(sweeper.origin, sweeper.shared)), None
        for point in {id(point): point for point, _ in group if gait.devices}.values():
            check_devices(dataclasses.replace(gait, settings=replace(gait.settings, parameters=point.parameters)))
        if batch and len(group) * sweeper.duration >= WORTH_COMPILING:
            variants = [np.array([*(runner.gait.parameters | point.parameters).values()]) for point, _ in group]
            driver = Driver.choose(runner, sweeper.duration, notes, collisions=True, variants=variants)
        size = RUNS_A_TASK
        tasks += [_Task(len(tasks) + i, group[i * size :][:size], driver) for i in range(-(-len(group) // size))]
    return tasks


@contextlib.contextmanager
def _workplace(
    table: Path | None, gait: Gait, job: object, resume: bool, keep: bool
) -> Iterator[tuple[Path, list[Json]]]:
    """A folder for the parts that are done, which outlasts a cut, and a list for the table's rows."""
    inputs = provenance.of_files(gait) | provenance.of_code(gait)
    with contextlib.ExitStack() as stack:
        folder = table.with_suffix(".sweep") if table else Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if table:
            fingerprint = hashlib.sha256(msgspec.json.encode((gait.text(), job, mujoco.__version__))).hexdigest()
            _claim(folder, inputs | {JOB: fingerprint}, resume, keep)
        yield folder, (rows := list[Json]())
    provenance.check_same(inputs, provenance.of_files(gait), "the sweep")
    if table:
        write_rows(table, rows)
        if not keep:
            shutil.rmtree(folder)


def _claim(folder: Path, digests: provenance.Digests, resume: bool, adapting: bool) -> None:
    mark, then = folder / files.MARKS["sweep"], provenance.Digests()
    with contextlib.suppress(InputError, msgspec.DecodeError):
        then = msgspec.json.decode(files.read_text(mark, MAX_PART, own=True), type=provenance.Digests)
    same = then.get(JOB) == digests[JOB] or (adapting and "" in then)  # Each search checks its own options too.
    if folder.exists() and not (resume and same):
        advice = "It is another sweep's, so" if resume else "Add --resume to go on with it, or"
        raise InputError(f"{folder} already exists. {advice} choose another table.")
    provenance.check_same(then, digests, f"the sweep in {folder}")
    if not then:
        files.write_text(files.make_folder(folder) / mark.name, msgspec.json.encode(digests).decode())


def _compare(
    sweeper: _Sweeper, tasks: Sequence[_Task], parts: Sequence[list[Json]], pool: parallel.Pool
) -> tuple[list[list[str]], int]:
    """Where some rows of the batch engine differ from MuJoCo's, and how many rows it made."""
    pairs = [pair for task, rows in zip(tasks, parts, strict=True) for pair in zip(task.runs, rows, strict=True)]
    pairs = [(run, row) for run, row in pairs if row["engine"] == "batch"]
    places = np.linspace(0, len(pairs) - 1, min(cross_check.ROWS, len(pairs))).astype(int)
    again = pool.map(sweeper.simulate, [_Task(0, [pairs[i][0]]) for i in places])
    return [cross_check.differences(pairs[i][1], row) for i, (row,) in zip(places, again, strict=True)], len(pairs)


def _run_each(
    sweeper: _Sweeper,
    tasks: Sequence[_Task],
    runs: Sequence[tuple[grid.Point, int]],
    workers: int | None,
    progress: Callable[[float], None] | None,
    notes: list[str],
) -> list[Json]:
    """The rows, in the order of `runs`."""
    gait = runs[0][0].gait(sweeper.origin, sweeper.shared)
    shareable = all(unit.compiled for unit in (gait.controller, *gait.devices))
    with parallel.threads(workers) if shareable else parallel.pool(workers) as pool:
        parts, wave = list[list[Json]](), TASKS_A_WAVE * pool.size()
        while len(parts) < len(tasks):
            parts += pool.map(sweeper, tasks[len(parts) :][:wave])
            if progress:
                progress(len(parts) / len(tasks))
        differences, count = _compare(sweeper, tasks, parts, pool)
    if count:
        notes.append(cross_check.note(differences, count))
        if not cross_check.trusted(differences):
            return _run_each(sweeper, [task._replace(driver=None) for task in tasks], runs, workers, progress, notes)
    found = {
        (id(point), seed): row
        for task, part in zip(tasks, parts, strict=True)
        for (point, seed), row in zip(task.runs, part, strict=True)
    }
    return [found[id(point), seed] for point, seed in runs]


@files.one_job()
def sweep(
    gait: Gait,
    vary: Mapping[str, Numbers],
    out: files.PathLike | None = None,
    *,
    seeds: int | None = None,
    duration: float = 20.0,
    adapt: bool = False,
    speed: float | str = "held",
    generations: int | None = None,
    plot: files.PathLike | None = None,
    workers: int | None = None,
    engine: str = "batch",
    resume: bool = False,
    progress: Callable[[float], None] | None = None,
    **changes: object,
) -> SweepResult:
    """Run every combination of the values in `vary`, and return the `rows`. `out` is a `.csv` file for them.

    `seeds` repeats each from so many jittered starts or, with `adapt`, so many searches in place of three. `speed` and
    `generations` are those of `mjwalk.adapt`. `progress` is told the share that is done. `changes`, as for
    `Gait.replace`, hold at every point, and a control lacks them.
    """
    gait = as_begun(gait, Path(out).with_suffix(".sweep")) if resume and out else gait
    origin, gait = gait, changed(gait, changes) if changes else gait
    table = None if out is None else files.check_writable(out, [".csv"])
    figure = None if plot is None else files.check_writable(plot, files.FIGURES)
    files.note_inputs(gait.source, *gait.settings.inputs())
    if resume and table is None:
        raise InputError("Only a sweep that writes a table can be resumed.")
    duration, count = (
        within("The duration", duration, 1, MAX_DURATION, "s"),
        int(within("The number of seeds", (FEWEST_SEEDS if adapt else 1) if seeds is None else seeds, 1, 999)),
    )
    points = grid.points(gait, vary, count, adapt)
    runs = [(point, seed + (seeds is not None and not adapt)) for point in points for seed in range(count)]
    options = speed, generations, check_engine(engine)
    job, effects, notes = (origin.text(), runs, duration, adapt, options), None, grid.replaced(gait, vary)
    if adapt:
        before, more = starting_point(origin, gait, paced=True)
        notes += more
        problems = []
        for point in points:
            after, pace = point.gait(origin, changes), speed if point.speed is None else point.speed
            problems.append((point, pose(Problem(before, after, pace, point.cadence, (), generations, engine))))
        with _workplace(table, gait, job, resume, keep=True) as (folder, rows):
            rows[:], effects, more = adapt_to_each(problems, count, duration, folder, workers, progress)
        notes += more
    else:
        if (speed, generations) != ("held", None):
            notes.append("speed and generations have no effect without adapting.")
        tasks = _plan(_Sweeper(origin, changes, duration, Path()), runs, engine == "batch", notes)
        notes += _unmet(points[-1].gait(origin, changes), duration)
        with _workplace(table, gait, job, resume, keep=False) as (folder, rows):
            rows += _run_each(_Sweeper(origin, changes, duration, folder), tasks, runs, workers, progress, notes)
    if diverged := sum(row["fell"] is None for row in rows):
        notes.append(f"{diverged} runs diverged, and have no values.")
    if figure:
        from mjwalk.render.page import save_figure
        from mjwalk.render.plots import sweep_figure

        save_figure(sweep_figure(rows, list(rows[0])[: len(vary)]), figure)
    return {"gait": gait.name, "rows": rows, "changes": effects, "notes": notes}


def _unmet(gait: Gait, duration: float) -> list[str]:
    with contextlib.suppress(SimulationError):
        return gait.run(duration).notes
    return []
