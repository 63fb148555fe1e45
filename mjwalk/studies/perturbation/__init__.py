"""`mjwalk perturb`: disturbs gaits under a grid of conditions, and measures each trial against an undisturbed twin."""

import contextlib
import dataclasses
import hashlib
import shutil
import tempfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import msgspec
import mujoco

from mjwalk import files, parallel
from mjwalk.alterations.keys import changed
from mjwalk.errors import InputError, within
from mjwalk.formats.export import write_rows
from mjwalk.gaitfile import provenance
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.idle import idle_in_gait
from mjwalk.gaitfile.schema import check_engine
from mjwalk.results import PerturbResult
from mjwalk.studies.perturbation import tidy
from mjwalk.studies.perturbation.conditions import NEED_STEPS, Condition, as_list, conditions_of
from mjwalk.studies.perturbation.pairs import Row, Study, Task
from mjwalk.studies.perturbation.tally import Tally
from mjwalk.studies.repeats import MAX_REPEATS, SETTLE, with_noise

MAX_GAITS = 8
OUTPUTS = ("trials.csv", "steps.csv", "conditions.csv", "responses.csv", "curves.csv", "report.html")
Values = str | float | Sequence[str | float]


@dataclasses.dataclass(frozen=True)
class _Part:
    """One task, and the file that keeps its trials until the study has ended."""

    study: Study
    task: Task
    file: Path

    def make(self) -> None:
        if not self.file.exists():
            rows = self.study.run(self.task)
            with files.whole(self.file) as partial:
                partial.write_bytes(msgspec.msgpack.encode(rows))

    def rows(self) -> list[Row]:
        try:
            return msgspec.msgpack.decode(self.file.read_bytes(), type=list[Row])
        except msgspec.DecodeError:
            raise InputError(f"{self.file} is damaged. Delete it, and add --resume.") from None


def _studies(gaits: Sequence[Gait], conditions: list[Condition], batch: bool, notes: list[str]) -> dict[str, Study]:
    """Return each gait's, by a label that no other has."""
    found: dict[str, Study] = {}
    for gait in gaits:
        own, kind = conditions, conditions[0].kind
        if gait.settings.stands_at(SETTLE):
            if kind in NEED_STEPS:
                raise InputError(f"A {kind} needs steps, and {gait.label} stands. Push it, or move its belt.")
            own = list(dict.fromkeys(condition._replace(at=None) for condition in conditions))
            notes.append(f"{gait.label} stands, so no event times its disturbances.")
        notes += idle_in_gait(gait)
        label = f"{gait.label} ({len(found) + 1})" if gait.label in found else gait.label
        found[label] = Study.of(gait, own, batch, notes)
    return found


@contextlib.contextmanager
def _parts_folder(out: files.PathLike | None, gaits: Sequence[Gait], job: object, resume: bool) -> Iterator[Path]:
    """Yield a folder for the parts that are done, which outlasts a study that is cut short."""
    if out is None:
        with tempfile.TemporaryDirectory() as temporary:
            yield Path(temporary)
        return
    inputs = [(gait.text(), provenance.of_files(gait), provenance.of_code(gait)) for gait in gaits]
    fingerprint = hashlib.sha256(msgspec.json.encode((inputs, job, mujoco.__version__))).hexdigest()
    mark = files.claim_folder(out, "perturb", OUTPUTS, resume) / files.MARKS["perturb"]
    if mark.exists() and not (resume and files.read_text(mark, files.MEGABYTE, own=True) == fingerprint):
        advice = "It has other gaits or options, so" if resume else "Add --resume to go on with it, or"
        raise InputError(f"{out} already holds a study. {advice} choose another folder.")
    files.write_text(mark, fingerprint)
    yield (folder := files.make_folder(mark.with_suffix(".parts")))
    shutil.rmtree(folder)


def _make(parts: Sequence[_Part], workers: int | None, progress: Callable[[float], None] | None) -> None:
    shareable = all(unit.compiled for part in parts for unit in (part.study.gait.controller, *part.study.gait.devices))
    with parallel.threads(workers) if shareable else parallel.pool(workers) as pool:
        for first in range(0, len(parts), wave := 2 * pool.size()):
            pool.map(_Part.make, parts[first : first + wave])
            if progress:
                progress(min(first + wave, len(parts)) / len(parts))


def _tallies(label: str, study: Study) -> list[Tally]:
    return [Tally(label, *pair, study.signals) for pair in zip(study.conditions, study.sizes, strict=True)]


def _add_up(trials: Iterator[tuple[Tally, Row]], asked: int) -> list[str]:
    """Add the trials up, and return what a reader should know of them."""
    counts = Counter[str]()
    for tally, row in trials:
        tally.add(row)
        counts.update(
            trials=1, twins=int(row.twin_fell), checked=int(row.agrees is not None), agree=int(bool(row.agrees))
        )
    notes = []
    if counts["checked"]:
        notes.append(
            f"MuJoCo repeated {counts['checked']} trials of the batch engine, and agreed on {counts['agree']}."
        )
    if counts["twins"]:
        notes.append(f"In {counts['twins']} trials the twin fell too, with no disturbance.")
    if counts["trials"] < asked:
        notes.append(f"{asked - counts['trials']} trials are left out, since their event never came.")
    return notes


def tally_study(gait: Gait, conditions: Sequence[Condition], count: int) -> list[Tally]:
    """Return what one gait did in each of a few conditions, on the batch engine in this thread and with no files."""
    study = Study.of(with_noise(gait), conditions, True, [])
    tallies = _tallies(gait.label, study)
    for row in (row for task in study.tasks(count) for row in study.run(task)):
        tallies[row.condition].add(row)
    return tallies


@files.one_job()
def perturb(
    gaits: Gait | Sequence[Gait],
    out: files.PathLike | None = None,
    *,
    kind: str = "push",
    size: Values,
    at: Values | None = None,
    direction: Values | None = None,
    on: str | None = None,
    duration: float | None = None,
    repeats: int = 10,
    noise: float | None = None,
    engine: str = "batch",
    workers: int | None = None,
    resume: bool = False,
    progress: Callable[[float], None] | None = None,
    **changes: object,
) -> PerturbResult:
    """Disturb each gait at every `size`, event (`at`) and `direction`, and return what each condition did.

    `out` is a folder for the tables and the report. `noise` is the motor noise by which repeats differ. `progress` is
    told the share that is done. `changes`, as for `Gait.replace`, apply to every gait.
    """
    given = [changed(gait, changes) for gait in ([gaits] if isinstance(gaits, Gait) else gaits)]
    within("The number of gaits", len(given), 1, MAX_GAITS)
    files.note_inputs(*(name for gait in given for name in (gait.source, *gait.settings.inputs())))
    conditions = conditions_of(kind, as_list(size), as_list(at), as_list(direction), on, duration)
    count, notes = int(within("The number of repeats", repeats, 1, MAX_REPEATS)), list[str]()
    parallel.worker_count(workers)
    if out is not None:
        files.check_folder(out, "perturb", OUTPUTS, resume)
    elif resume:
        raise InputError("Only a study that has a folder can be resumed.")
    if any(gait.settings.world.pushes or gait.settings.world.disturbances for gait in given):
        notes.append("The gait's own disturbances are left out.")
    noisy = [with_noise(gait, noise) for gait in given]
    studies = _studies(noisy, conditions, check_engine(engine) == "batch", notes)
    tallies = {label: _tallies(label, study) for label, study in studies.items()}
    every = [tally for own in tallies.values() for tally in own]
    with _parts_folder(out, noisy, (conditions, count, engine), resume) as folder:
        parts = {
            label: [_Part(study, task, folder / f"{k}-{i}.msgpack") for i, task in enumerate(study.tasks(count))]
            for k, (label, study) in enumerate(studies.items())
        }
        _make([part for own in parts.values() for part in own], workers, progress)

        def trials() -> Iterator[tuple[Tally, Row]]:
            return (
                (tallies[name][row.condition], row) for name in parts for part in parts[name] for row in part.rows()
            )

        notes = list(dict.fromkeys([*notes, *_add_up(trials(), count * len(every))]))
        if out is not None:
            from mjwalk.studies.perturbation.write_up import write_report

            tables = (tidy.trial_rows(trials()), tidy.step_rows(trials()), tidy.condition_rows(every))
            for name, rows in zip(OUTPUTS, (*tables, tidy.response_rows(every), tidy.curve_rows(every)), strict=False):
                write_rows(Path(out, name), rows, [*every[0].keys, "repeat"])
            write_report(Path(out, OUTPUTS[-1]), every, noisy[0].settings.alter.motor_noise, notes)
    report = None if out is None else str(Path(out, OUTPUTS[-1]))
    return {"kind": kind, "conditions": [tally.result() for tally in every], "report": report, "notes": notes}
