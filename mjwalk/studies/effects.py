"""Runs adaptations beside their controls, and says what the change did."""

import statistics
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from mjwalk import parallel
from mjwalk.results import Effect, Number
from mjwalk.studies.degrees import Adaptation, Adapted

FEWEST_SEEDS, MARGIN = 3, 2.0  # an effect is resolved over so many seeds, beyond so many standard deviations
TOO_FEW = f"No effect is resolved, since that takes sound gaits from {FEWEST_SEEDS} seeds. Add seeds with --seeds."
Measured = Mapping[str, Number]
SIGNED = ("asymmetry", "device_power", "energy_imbalance")
"""The measures that lie around zero, so that a change in per cent says nothing."""


class Job(NamedTuple):
    adaptation: Adaptation
    folder: Path
    seed: int
    label: str = ""


def _alone(job: Job) -> Adapted:
    return job.adaptation.run(job.folder, job.seed, resume=True)


def run_all(jobs: Sequence[Job], workers: int | None, progress: Callable[[str, float], None] | None) -> list[Adapted]:
    """Each goes on from what its folder holds. Jobs that make the same searches are run once, in the first's folder.

    `progress` is told of the search that this process is in, and of the share of all the work that is done.
    """
    shown = 0.0

    def here(job: Job, count: int) -> Adapted:
        def tell(label: str, share: float) -> None:
            nonlocal shown
            shown = max(shown, (place + share * min(beside, len(distinct) - place)) / len(distinct))
            if progress:
                progress(f"{job.label}{label}", shown)

        place = next(i for i, each in enumerate(distinct.values()) if each is job)
        beside = parallel.side_by_side(workers, len(distinct))
        return job.adaptation.run(job.folder, job.seed, resume=True, workers=count, progress=tell)

    keys = [(job.adaptation.identity(), job.seed) for job in jobs]
    distinct: dict[tuple[str, int], Job] = {}
    for key, job in zip(keys, jobs, strict=True):
        distinct.setdefault(key, job)
    found = dict(zip(distinct, parallel.long_tasks(workers, here, _alone, list(distinct.values())), strict=True))
    return [found[key] for key in keys]


def effect(changed: Sequence[Number], control: Sequence[Number]) -> Effect | None:
    """From each seed's value with and without the change. Seeds that lack either are left out."""
    pairs = [(new, old) for new, old in zip(changed, control, strict=True) if new is not None and old]
    if not pairs:
        return None
    new, old = (statistics.fmean(values) for values in zip(*pairs, strict=True))
    percent = 100 * (new / old - 1)
    sd = statistics.stdev(100 * (a / b - 1) for a, b in pairs) if len(pairs) > 1 else None
    resolved = len(pairs) >= FEWEST_SEEDS and abs(percent) > MARGIN * (sd or 0.0)
    return Effect(percent=percent, sd=sd, resolved=resolved, seeds=len(pairs), mean=new, control_mean=old)


def effects(changed: Sequence[Measured], control: Sequence[Measured]) -> dict[str, Effect]:
    """The same for each measure that has one."""
    keys = [key for key in changed[0] if key not in SIGNED] if changed else []
    found = {key: effect([each[key] for each in changed], [each[key] for each in control]) for key in keys}
    return {key: each for key, each in found.items() if each}


def doubts(cost: Effect | None) -> list[str]:
    """What a reader must know before believing the change in cost."""
    if cost is None:
        return ["No seed gave a sound gait both with the whole change and without it, so there is no effect to report."]
    if cost["seeds"] < FEWEST_SEEDS:
        return [TOO_FEW]
    return ["The change in cost is not resolved: it is within twice its spread over the seeds."] * (
        not cost["resolved"]
    )
