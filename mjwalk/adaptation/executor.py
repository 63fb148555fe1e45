"""Runs the searches of adaptations side by side, and measures the gaits that they find."""

import functools
import hashlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec

from mjwalk import jit, parallel
from mjwalk.adaptation.plan import plan, sturdier
from mjwalk.adaptation.problem import Problem
from mjwalk.alterations import shares
from mjwalk.gaitfile import provenance, toml_files
from mjwalk.gaitfile.gait import Gait
from mjwalk.parallel import Progress, silent
from mjwalk.studies.checks import lasts, soundness
from mjwalk.studies.steady import Survey, misses, survey
from mjwalk.tuning.search import tune
from mjwalk.tuning.store import Store

SETTLED = 0.025  # A search that lowers its objective by a smaller share than this has done gaining.
MOST_RUNS = 6  # of a search that still gains, or whose result falls or ends unsound


class Job(NamedTuple):
    """One seed of an adaptation, with the folder for its searches."""

    problem: Problem
    folder: Path
    seed: int = 0
    cached: bool = False  # in the user's cache, for any later job with the same searches

    def digest(self) -> str:
        """Return a hash of all that decides the result."""
        before, after = self.problem.before, self.problem.after
        inputs = provenance.of_files(after), provenance.of_code(after), self.problem.engine
        stages = [stage for _, stage, _ in plan(self.problem)]  # Half of no change is none, so shares do not count.
        return hashlib.sha256(repr((before.settings, after.settings, stages, self.seed, inputs)).encode()).hexdigest()


class Adapted(NamedTuple):
    """The gait that an adaptation found, with its measures and checks."""

    gait: Gait
    share: float  # of the change, which is under 1 if no gait with all of it kept going
    sound: bool
    measures: Survey
    missed: list[str]  # notes on a speed, a cadence or a step width that it does not hold
    counts: bool  # towards an effect: it is sound, has the whole change, and holds its pace

    def rank(self) -> tuple[bool, bool, float, float]:
        return self.counts, self.sound, self.share, -(self.measures["both"]["cost_of_transport"] or math.inf)


def _search(job: Job, workers: int, progress: Progress, threads: int | None) -> bytes:
    """Return the settings, share, soundness and measures as JSON. Each search goes on from what its folder holds."""
    problem, steps = job.problem, plan(job.problem)
    search = functools.partial(tune, workers=workers, engine=problem.engine, resume=True, plot=False)
    tuned, best, reached, sound = problem.after, problem.before, 0.0, False
    for number, (share, stage, repeated) in enumerate(steps, 1):

        def tell(row: dict[str, float], number: int = number) -> None:
            progress(f"Search {number} of {len(steps)}", (number - 1 + row["done"] / row["total"]) / len(steps))

        last = number == len(steps)
        for repeat in range(MOST_RUNS):
            gait = problem.after.replace(parameters=tuned.settings.parameters, start=tuned.settings.start)
            gait = gait.replace(**shares.between(problem.before, problem.after, share))
            seed = 100 * job.seed + 10 * repeat + number
            stages = [msgspec.to_builtins(sturdier(stage, repeat) if last and repeat else stage) | {"seed": seed}]
            tuned = search(gait, place := job.folder / f"search-{number}-{repeat + 1}", stages=stages, progress=tell)
            if not lasts(tuned):
                continue
            best, reached = tuned, share
            if last:
                sound = soundness(tuned, workers=threads)["sound"]
                again = not sound
            else:
                again = repeated and Store(place).gain() >= SETTLED
            if not again:
                break
    record = {"origin": problem.before.source, "history": ()}  # These searches cannot be replayed on their own.
    best = best.replace(description=f"Adapted from {problem.before.name}", tuning=record)
    return msgspec.json.encode((best.settings, reached, sound, survey(best, threads)))


def run(job: Job, workers: int = 1, progress: Progress = silent, all_cores: bool = False) -> Adapted:
    """Carry out one adaptation, or take its result from the cache. With `all_cores`, its last checks use them all."""
    search = functools.partial(_search, job, workers, progress, None if all_cores else workers)
    problem, after, speed = job.problem, job.problem.after, None if job.problem.speed == "free" else job.problem.target
    stored = jit.remembered(provenance.of_package()[:16] + job.digest(), search) if job.cached else search()
    tables, share, sound, measures = msgspec.json.decode(stored)
    gait = Gait(after.name, toml_files.validate(tables, after.name), after.own_controller, after.own_devices)
    missed = misses(measures["both"], speed, problem.cadence, problem.step_width)
    return Adapted(gait, share, sound, measures, missed, sound and share == 1 and not missed)


def run_all(jobs: Sequence[Job], workers: int | None, progress: Progress | None) -> list[Adapted]:
    """Return each job's result. Jobs with the same searches are run once. `progress` is told the share of all work."""
    digests, found, shown = [job.digest() for job in jobs], dict[str, Adapted](), 0.0
    each = functools.partial(run, all_cores=workers is None)  # The job that ends last would leave cores idle.
    for cached in (True, False):  # Apart, so that cached jobs leave no core idle.
        group = {d: job for d, job in zip(digests, jobs, strict=True) if job.cached == cached and d not in found}

        def tell(label: str, share: float, done: int = len(found), count: int = len(group)) -> None:
            nonlocal shown  # It waits while a search is repeated.
            (progress or silent)(label, shown := max(shown, (done + share * count) / len(set(digests))))

        found |= zip(group, parallel.long_tasks(workers, each, list(group.values()), tell), strict=True)
    return [found[digest] for digest in digests]
