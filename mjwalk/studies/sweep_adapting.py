"""The rows of a sweep that adapts to each point, against controls that had no change."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from mjwalk.arrays import Json
from mjwalk.gaitfile.gait import Gait
from mjwalk.results import PointEffects
from mjwalk.studies import effects, grid, steady
from mjwalk.studies.degrees import Adaptation, Adapted


class Plan(NamedTuple):
    before: Gait
    origin: Gait
    shared: Json
    """The changes that hold at every point."""
    speed: float | str
    generations: int | None
    engine: str

    def adaptation(self, point: grid.Point) -> Adaptation:
        after = point.gait(self.origin, self.shared)
        speed = self.speed if point.speed is None else point.speed
        return Adaptation(self.before, after, speed, (), self.generations, self.engine, point.cadence)


def adapt_to_each(
    adaptations: Sequence[tuple[grid.Point, Adaptation]],
    seeds: int,
    duration: float,
    folder: Path,
    workers: int | None,
    progress: Callable[[float], None] | None,
) -> tuple[list[Json], list[PointEffects], list[str]]:
    """The rows, each point's effects, and notes. Points whose controls make the same searches share them."""
    jobs: list[effects.Job] = []
    for _, adaptation in adaptations:
        for kind, each in (("gait", adaptation), ("control", adaptation.control())):
            first = len(jobs) // (2 * seeds) * seeds + 1
            jobs += [effects.Job(each, folder / f"{kind}-{first + seed}", seed) for seed in range(seeds)]
    results = effects.run_all(jobs, workers, lambda _, share: progress(share) if progress else None)
    outcomes = [_outcome(job, result, duration) for job, result in zip(jobs, results, strict=True)]
    rows, changes, missed = list[Json](), list[PointEffects](), 0
    for i, (point, _) in enumerate(adaptations):
        ours, theirs = (outcomes[(2 * i + k) * seeds :][:seeds] for k in range(2))
        pairs = [(new.row, old.row) for new, old in zip(ours, theirs, strict=True) if new.usable and old.usable]
        change = effects.effects(
            *([{key: pair[k][key] for key in steady.MEASURES} for pair in pairs] for k in range(2))
        )
        changes.append({"point": point.values, "change": change})
        cost, missed = change.get("cost_of_transport"), missed + seeds - len(pairs)
        summary = {f"cost_{key}": cost.get(key) if cost else None for key in ("percent", "sd", "resolved")}
        for new, old in zip(ours, theirs, strict=True):
            control = {f"control_{key}": old.row[key] for key in ("gait", "speed", "cost_of_transport")}
            rows.append(point.values | new.row | control | summary)
    notes = [
        f"{missed} runs count in no effect, since they or their controls are unsound, partly changed or off speed."
    ] * bool(missed)
    if seeds < effects.FEWEST_SEEDS:
        notes.append(effects.TOO_FEW)
    return rows, changes, notes


class _Outcome(NamedTuple):
    row: Json
    usable: bool


def _outcome(job: effects.Job, result: Adapted, duration: float) -> _Outcome:
    result.gait.save(file := job.folder.with_suffix(".toml"))
    found = steady.outcome(result.gait.run(duration))
    if result.share < 1:  # Its measures would be those of a smaller change.
        found |= dict.fromkeys(steady.MEASURES)
    about = {"seed": job.seed, "engine": "mujoco", "gait": file.name, "share": result.share, "sound": result.sound}
    return _Outcome(about | found, result.whole and not job.adaptation.misses(found))
