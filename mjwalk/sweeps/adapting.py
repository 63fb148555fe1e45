"""The rows of a sweep that adapts to each point, against controls that had no change."""

from collections.abc import Callable, Sequence
from pathlib import Path

from mjwalk.adaptation import executor
from mjwalk.adaptation.executor import Adapted, Job
from mjwalk.adaptation.problem import Problem
from mjwalk.arrays import Json
from mjwalk.results import FEWEST_SEEDS, PointEffects
from mjwalk.studies import effects, steady
from mjwalk.sweeps import grid
from mjwalk.tuning.store import earlier_searches


def adapt_to_each(
    problems: Sequence[tuple[grid.Point, Problem]],
    seeds: int,
    duration: float,
    folder: Path,
    workers: int | None,
    progress: Callable[[float], None] | None,
) -> tuple[list[Json], list[PointEffects], list[str]]:
    """Return the rows, each point's effects, and notes. Points whose controls make the same searches share them."""
    notes = earlier_searches(folder, "gait-1.toml")
    jobs = [
        Job(each, folder / f"{kind}-{place * seeds + seed + 1}", seed, kind == "control")
        for place, (_, problem) in enumerate(problems)
        for kind, each in (("gait", problem), ("control", problem.control()))
        for seed in range(seeds)
    ]
    results = executor.run_all(jobs, workers, lambda _, share: progress(share) if progress else None)
    outcomes = [(result, _row(job, result, duration)) for job, result in zip(jobs, results, strict=True)]
    rows, changes, missed = list[Json](), list[PointEffects](), 0
    for place, (point, _) in enumerate(problems):
        ours, theirs = (outcomes[(2 * place + k) * seeds :][:seeds] for k in range(2))
        pairs = [(new, old) for (a, new), (b, old) in zip(ours, theirs, strict=True) if a.counts and b.counts]
        change = effects.effects([({key: new[key] for key in steady.MEASURES}, old) for new, old in pairs])
        changes.append({"point": point.values, "change": change})
        cost, missed = change.get("cost_of_transport"), missed + seeds - len(pairs)
        summary = {f"cost_{key}": cost.get(key) if cost else None for key in ("percent", "sd", "resolved")}
        for (_, new), (_, old) in zip(ours, theirs, strict=True):
            control = {f"control_{key}": old[key] for key in ("gait", "speed", "cost_of_transport")}
            rows.append(point.values | new | control | summary)
    if missed:
        notes.append(
            f"{missed} runs count in no effect, since they or their controls are unsound, partial or off pace."
        )
    if seeds < FEWEST_SEEDS:
        notes.append(effects.TOO_FEW)
    return rows, changes, notes


def _row(job: Job, result: Adapted, duration: float) -> Json:
    result.gait.save(file := job.folder.with_suffix(".toml"))
    found = steady.outcome(result.gait.run(duration))
    if result.share < 1:  # Its measures would be those of a smaller change.
        found |= dict.fromkeys(steady.MEASURES)
    return {
        "seed": job.seed,
        "engine": "mujoco",
        "gait": file.name,
        "share": result.share,
        "sound": result.sound,
    } | found
