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
import numpy as np

from mjwalk import files, parallel
from mjwalk.analysis.energetics import imbalance_notes
from mjwalk.arrays import Json, Numbers
from mjwalk.engine.batch.driver import Driver
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, SimulationError, within
from mjwalk.formats.export import write_rows
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import MAX_DURATION, Stage, Trial, check_engine
from mjwalk.results import SweepResult
from mjwalk.studies import grid, steady
from mjwalk.studies.degrees import check_generations, check_speed, ends_of
from mjwalk.studies.sweep_adapting import Plan, adapt_to_each
from mjwalk.tuning.terms import OPTIONAL_COLUMNS
from mjwalk.tuning.trials import Draw, Run, Trials

WORTH_COMPILING = 600.0  # simulated seconds with one body and ground, from which the batch engine is faster
RUNS_A_TASK, TASKS_A_WAVE = 16, 8
CONFIRMED, AGREEMENT = 8, 0.02  # rows of the batch engine that MuJoCo runs again, and how near they must come
MAX_PART = 10 * files.MEGABYTE
_SKIPPED = [pattern for pattern in OPTIONAL_COLUMNS if pattern not in steady.COLUMNS]


class _Task(NamedTuple):
    """Runs that differ only in parameters and seeds. Seed 0 is the gait's own start."""

    number: int
    runs: Sequence[tuple[grid.Point, int]]
    driver: Driver | None = None


@dataclasses.dataclass(frozen=True)
class _Sweeper:
    gait: Gait
    duration: float
    folder: Path

    def __call__(self, task: _Task) -> list[Json]:
        """The task's rows: those that an earlier try left in the folder, or else new ones, which are left there."""
        part = self.folder / f"part-{task.number}.json"
        with contextlib.suppress(InputError, msgspec.DecodeError):
            return msgspec.json.decode(files.read_text(part, MAX_PART), type=list[Json])
        rows = self.simulate(task)
        files.write_text(part, msgspec.json.encode(rows).decode())
        return rows

    def simulate(self, task: _Task) -> list[Json]:
        gait = self.gait.replace(**task.runs[0][0].changes)
        trials, start = Trials(gait, Stage(trials=(Trial(), Trial(jitter=1.0)))), gait.settings.start.values()
        runs = [
            Run(
                Draw(bool(seed), seed, self.duration, 0.0),
                np.array([*(gait.parameters | point.parameters).values(), *start]),
            )
            for point, seed in task.runs
        ]
        recordings = trials.on_batch(task.driver, runs, _SKIPPED) if task.driver else map(trials.on_mujoco, runs)
        return [
            point.values | {"seed": seed, "engine": "batch" if task.driver else "mujoco"} | steady.outcome(recording)
            for (point, seed), recording in zip(task.runs, recordings, strict=True)
        ]


def _plan(sweeper: _Sweeper, runs: Sequence[tuple[grid.Point, int]], batch: bool, notes: list[str]) -> list[_Task]:
    """Share the runs out, whatever the workers. This refuses any point that cannot be run."""
    groups, tasks = defaultdict[bytes, list[tuple[grid.Point, int]]](list), list[_Task]()
    for run in runs:
        groups[msgspec.json.encode(run[0].changes)].append(run)
    for group in groups.values():
        runner, driver = Runner(sweeper.gait.replace(**group[0][0].changes)), None
        if batch and len(group) * sweeper.duration >= WORTH_COMPILING:
            driver = Driver.choose(runner, sweeper.duration, notes, collisions=True)
        size = RUNS_A_TASK
        tasks += [_Task(len(tasks) + i, group[i * size :][:size], driver) for i in range(-(-len(group) // size))]
    return tasks


@contextlib.contextmanager
def _workplace(table: Path | None, fingerprint: str, resume: bool, keep: bool) -> Iterator[Path]:
    """The folder for the parts that are done. Beside a table it outlasts a sweep that is cut short."""
    if table is None:
        with tempfile.TemporaryDirectory() as name:
            yield Path(name)
        return
    folder = table.with_suffix(".sweep")
    mark = folder / "fingerprint.txt"
    if folder.exists() and not (resume and mark.is_file() and files.read_text(mark, MAX_PART) == fingerprint):
        advice = "It is another sweep's, so" if resume else "Add --resume to go on with it, or"
        raise InputError(f"{folder} already exists. {advice} choose another table.")
    files.write_text(files.make_folder(folder) / mark.name, fingerprint)
    yield folder
    if not keep:
        shutil.rmtree(folder)


def _confirm(sweeper: _Sweeper, tasks: Sequence[_Task], parts: Sequence[list[Json]], pool: parallel.Pool) -> list[str]:
    pairs = [
        pair
        for task, rows in zip(tasks, parts, strict=True)
        if task.driver
        for pair in zip(task.runs, rows, strict=True)
    ]
    if not pairs:
        return []
    chosen = [pairs[i] for i in sorted(set(np.linspace(0, len(pairs) - 1, CONFIRMED).astype(int)))]
    agreed = 0
    for (_, ours), (theirs,) in zip(
        chosen, pool.map(sweeper.simulate, [_Task(0, [run]) for run, _ in chosen]), strict=True
    ):
        values = [[row[key] or 0.0 for key in ("fell", "speed", "cost_of_transport")] for row in (ours, theirs)]
        agreed += np.allclose(values[0], values[1], rtol=AGREEMENT, atol=0)
    return [
        f"{len(pairs)} rows are from the batch engine. MuJoCo ran {len(chosen)} of them again, and {agreed} agree in "
        f"falling or not, and within {100 * AGREEMENT:g} % in speed and cost. --engine mujoco runs them all there."
    ]


def _run_each(
    sweeper: _Sweeper,
    tasks: Sequence[_Task],
    runs: Sequence[tuple[grid.Point, int]],
    workers: int | None,
    progress: Callable[[float], None] | None,
    notes: list[str],
) -> list[Json]:
    """The rows, in the order of `runs`."""
    shareable = all(unit.compiled for unit in (sweeper.gait.controller, *sweeper.gait.devices))
    with parallel.threads(workers) if shareable else parallel.pool(workers) as pool:
        parts, wave = list[list[Json]](), TASKS_A_WAVE * pool.size()
        while len(parts) < len(tasks):
            parts += pool.map(sweeper, tasks[len(parts) :][:wave])
            if progress:
                progress(len(parts) / len(tasks))
        notes += _confirm(sweeper, tasks, parts, pool)
    found = {
        (id(point), seed): row
        for task, part in zip(tasks, parts, strict=True)
        for (point, seed), row in zip(task.runs, part, strict=True)
    }
    return [found[id(point), seed] for point, seed in runs]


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

    `seeds` repeats each from so many jittered starts or, with `adapt`, so many searches. `speed` and `generations`
    are those of `mjwalk.adapt`. `progress` is told the share that is done. `changes`, as for `Gait.replace`, hold at
    every point, and a control lacks them.
    """
    origin, gait = gait, gait.replace(**changes) if changes else gait  # type: ignore[arg-type]
    table = None if out is None else files.check_writable(out, [".csv"])
    figure = None if plot is None else files.check_writable(plot, files.FIGURES)
    files.check_distinct([table], gait.settings.inputs())
    if resume and table is None:
        raise InputError("Only a sweep that writes a table can be resumed.")
    duration, count = (
        within("The duration", duration, 1, MAX_DURATION, "s"),
        int(within("The number of seeds", 1 if seeds is None else seeds, 1, 999)),
    )
    points = grid.points(gait, vary, count, adapt)
    runs = [(point, seed + (seeds is not None and not adapt)) for point in points for seed in range(count)]
    arguments = check_speed(speed), check_generations(generations), check_engine(engine)
    fingerprint = hashlib.sha256(msgspec.json.encode((gait.text(), runs, duration, adapt, arguments))).hexdigest()
    effects, notes = None, list[str]()
    if adapt:
        before, notes = ends_of(origin, gait, paced=True)
        adaptations = [(point, Plan(before, gait, *arguments).adaptation(point)) for point in points]
        with _workplace(table, fingerprint, resume, keep=True) as folder:
            rows, effects, more = adapt_to_each(adaptations, count, duration, folder, workers, progress)
            notes += more
            if table:
                write_rows(table, rows)
    else:
        notes += ["speed and generations have no effect without adapting."] * (arguments[:2] != ("held", None))
        tasks = _plan(_Sweeper(gait, duration, Path()), runs, engine == "batch", notes)
        notes += _unmet(gait.replace(**points[-1].changes, parameters=points[-1].parameters), duration)
        with _workplace(table, fingerprint, resume, keep=False) as folder:
            rows = _run_each(_Sweeper(gait, duration, folder), tasks, runs, workers, progress, notes)
            if table:
                write_rows(table, rows)
    notes[:0] = imbalance_notes(*(row["energy_imbalance"] for row in rows))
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
