"""Brings a change in by degrees, and retunes the gait for effort at each."""

import dataclasses
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import msgspec

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Json
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import LEFT, Gait
from mjwalk.gaitfile.schema import Stage
from mjwalk.studies import changes
from mjwalk.studies.checks import lasting_speed, soundness
from mjwalk.tuning.search import tune
from mjwalk.tuning.space import Space

OBJECTIVE = {
    "survival": 10.0,
    "velocity": 0.3,
    "speed": 2.5,
    "periodicity": 1.5,
    "limp": 1.5,
    "drag": 0.15,
    "slip": 1.0,
}
BY_KIND = {
    "walk": {"walking": 3.0, "effort": 1.0},
    "run": {"running": 3.0, "transport": 0.5, "fatigue": 15.0},
    "hop": {"hopping": 3.0, "transport": 0.5, "fatigue": 15.0},
}
IN_3D = {"heading": 2.0, "step_width": 2.0, "cadence": 4.0, "toe_first": 2.0}
SHARE_IN_3D = 0.3  # of the generations: a longer search goes on lowering the cost of a gait that has no change
GENERATIONS, DEGREE_SHARE, POPULATION = 200, 0.25, 32  # of a long search; the share of them at each degree
NEAR = 0.25  # of the first step size in the gait's recipe
FIRST_STEP, LEAST_STEP, GROWTH, MAX_DEGREES, LONGEST_DEGREE = 0.25, 0.02, 1.5, 20, 5
PROBE_TIME, PROBE_SEEDS = 15.0, (1001, 1002, 1003)
SETTLING, REPAIRS = 3, 3  # searches with the whole change, and further ones for a result that is not sound
FINE_STEP = 0.0004  # s
CAUTION, SHOVE = 0.15, 40.0  # what is left of the effort's weight in a cautious search, and its pushes in N
SPEED_TOLERANCE, PULL = 0.04, 4.0  # m/s; and how many times more a speed weighs after a search that missed it


Search = Callable[[Gait, Json, float], Gait]
"""Tunes a gait by a stage, with a share of the change."""


class Adapted(NamedTuple):
    gait: Gait
    share: float
    """Of the change, that this gait has."""
    sound: bool
    cautious: bool = False
    """Whether it is the result of searches that put balance before effort."""


def lasts(gait: Gait) -> bool:
    return all(lasting_speed(gait, PROBE_TIME, jitter=seed) for seed in PROBE_SEEDS)


def starting_point(gait: Gait, changed: bool) -> Gait:
    """What keeps going, to adapt from. With no further change, a gait's own alterations are taken for the change."""
    bare = changes.plain(gait)
    for candidate in (gait, bare) if changed else (bare, gait):
        if lasts(candidate):
            return candidate
    raise InputError(f"{gait.name} does not keep going even unaltered and on level ground. Try: mjwalk tune")


def check_speed(speed: float | str) -> float | str:
    if speed in ("held", "free"):
        return speed
    return within("The speed, unless it is `held` or `free`,", speed, -10, 10, "m/s")


@dataclasses.dataclass
class Adaptation:
    """From a gait that keeps going to one with a change. `speed` is in m/s, or `held` or `free`."""

    before: Gait
    after: Gait
    speed: float | str = "held"
    free: Sequence[str] = ()
    """Patterns of parameters, applied after those of the gait's recipe."""
    generations: int = GENERATIONS
    workers: int | None = None
    engine: str = "batch"
    progress: Callable[[str, float], None] | None = None

    def __post_init__(self) -> None:
        before, analysis = self.before, Analysis(self.before.run(PROBE_TIME))
        if not (analysis.speed and analysis.kind in BY_KIND and analysis.cost_of_transport):
            raise InputError(
                f"{before.name} is no walk, run or hop of a body with muscles, so it has no effort to lower."
            )
        self._recipe = (before.settings.tuning.stages or (Stage(),))[-1]
        (old_height, old_mass), (height, mass) = map(changes.size_of, (before, self.after))
        self._first_speed, self._heavier = analysis.speed, mass / old_mass
        # A body of another height holds the same Froude number.
        held = analysis.speed * math.sqrt(height / old_height)
        self.target = round(held if isinstance(self.speed, str) else self.speed, 3)
        if not self.target * analysis.speed > 0:
            raise InputError(
                f"{before.name} goes at {analysis.speed:.2f} m/s, and cannot adapt to {self.target:g} m/s."
            )
        self._objective, self._length = OBJECTIVE | BY_KIND[analysis.kind], self.generations
        if "pelvis_tz" in analysis.recording:
            self._objective, self._length = self._objective | IN_3D, math.ceil(SHARE_IN_3D * self.generations)
        fixed = changes.set_parameters(before, self.after)
        if changes.is_one_sided(self.after):  # The legs may then differ, in their weights and in their motion.
            del self._objective["limp"]
            lesions = [name.removesuffix("_l") for name in self.after.settings.alter.pathways]
            names = [name for name in self.after.controller.pathways if name not in lesions]
            left = {LEFT + name: 1.0 for name in names if self.after.controller.sided}
            self.after = self.after.replace(parameters=left | dict(self.after.settings.parameters))
        fixed += [f"{device.name}.{p.name}" for device in self.after.devices for p in device.parameters]
        self._free = [
            *self._recipe.free,
            *(f"!{name}" for name in fixed if self.after.declared[name].spread),
            *self.free,
        ]

        Space(self.after, self._free)
        Runner(self.after)  # so that a bad change is refused now, and not after some searches

    def _trials(self) -> list[Json]:
        """Those of the gait's own recipe that leave the world and the commands alone."""
        own = [t for t in self._recipe.trials if not (t.ground or t.obstacle or t.speed or t.schedule)]
        trials: list[Json] = msgspec.to_builtins(own) or [{"jitter": 1.5}, {"jitter": 1.5, "half_step": True}]
        for trial in (trial for trial in trials if "push" in trial):
            forward, left, duration = trial["push"]
            trial["push"] = [forward * self._heavier, left * self._heavier, duration]
        return trials

    def _stage(self, share: float, **keys: object) -> Json:
        speed = self._first_speed + share * (self.target - self._first_speed)
        stage: Json = {"objective": self._objective, "speed": round(speed, 3), "free": self._free}
        return stage | {"population": POPULATION, "trials_per_generation": 1} | keys

    def _degree(self, share: float, failures: int, bold: bool) -> Json:
        """A short search, which each failure so far lengthens. Small steps keep to the gait's own kind of motion, so
        it is bold only just after one."""
        generations = math.ceil(DEGREE_SHARE * self.generations * min(3**failures, LONGEST_DEGREE))
        sigma = self._recipe.sigma * (1.0 if bold else NEAR)
        return self._stage(share, generations=generations, sigma=sigma, trials=[{"jitter": 1.5}])

    def _last_searches(self, share: float) -> Iterator[Json]:
        """The searches that settle the effort, and then those that repair a result that is not sound.

        The first two, one near and one far, are at one time step. The repairs are longer and more disturbed.
        """
        trials, sigma, short = self._trials(), self._recipe.sigma, math.ceil(self._length / 4)
        quick = [trial for trial in trials if not trial.keys() & {"half_step", "timestep"}] or [{"jitter": 1.5}]
        stages = [
            self._stage(share, generations=self._length, sigma=NEAR * sigma, trials=quick),
            self._stage(share, generations=self._length, sigma=sigma, trials=quick),
            self._stage(share, generations=short, sigma=NEAR * sigma, trials=trials),
        ]
        for repair in range(REPAIRS):
            wide = {"jitter": 2.0 + repair}
            trials = [wide, wide | {"half_step": True}, wide, wide | {"timestep": FINE_STEP, "duration": 12.0}]
            stages.append(
                self._stage(share, generations=short, sigma=(repair + 1) * NEAR * sigma, trials=trials, duration=25.0)
            )
        for stage in stages:
            if self.speed == "free":
                stage["objective"] = {
                    name: w for name, w in self._objective.items() if name not in ("speed", "velocity")
                }
                del stage["speed"]
            yield stage

    def _cautious(self, stage: Json) -> Json:
        """The same search, for a gait that withstands more, at the price of effort."""
        efforts = ("effort", "transport", "fatigue")
        objective = {name: w * (CAUTION if name in efforts else 1) for name, w in stage["objective"].items()}
        trials = [{"jitter": 3.0, "push": [sign * SHOVE * self._heavier, 0.0, 0.2]} for sign in (1, -1)]
        trials += [trial for trial in stage["trials"] if "push" not in trial]
        return stage | {"objective": objective, "trials": trials, "sigma": max(stage["sigma"], self._recipe.sigma / 2)}

    def _at(self, share: float, tuned: Gait) -> Gait:
        """With so much of the change, and with the start and the free parameters of `tuned`."""
        gait = self.after.replace(parameters=tuned.settings.parameters, start=tuned.settings.start)
        return gait.replace(**changes.between(self.before, self.after, share))

    def run(self, folder: Path, seed: int = 0, resume: bool = False) -> Adapted:
        """Keep each search in a numbered folder. Resuming goes the same way again, through those that have ended."""
        numbers = itertools.count(1)

        def search(gait: Gait, stage: Json, share: float) -> Gait:
            def tell(row: dict[str, float]) -> None:
                if self.progress:
                    self.progress(
                        f"Search {number}, with {100 * share:.0f} % of the change", row["done"] / row["total"]
                    )

            number = next(numbers)
            stages, place = [stage | {"seed": 100 * seed + number}], folder / f"{number:02}"
            return tune(
                gait, place, stages=stages, workers=self.workers, resume=resume, progress=tell, engine=self.engine
            )

        def cautious_search(gait: Gait, stage: Json, share: float) -> Gait:
            return search(gait, self._cautious(stage), share)

        start = self._at(0.0, self.after)
        result = self._settle(search, *self._by_degrees(search, start))
        if not (result.sound and result.share == 1):  # A fragile gait may get there once it has been made sturdy.
            stage = self._degree(0.0, LONGEST_DEGREE, bold=True)
            gait, reached = self._by_degrees(cautious_search, cautious_search(start, stage, 0.0))
            if reached >= result.share:
                second = self._settle(search, gait, reached)
                if not second.sound:
                    second = self._settle(cautious_search, gait, reached)._replace(cautious=True)
                result = max(result, second, key=lambda each: (each.sound, each.share))
        record = {"origin": self.before.source, "history": []}  # Its searches were on other bodies, so none replays.
        return result._replace(gait=result.gait.replace(description=f"Adapted from {self.before.name}", tuning=record))

    def _by_degrees(self, search: Search, tuned: Gait) -> tuple[Gait, float]:
        """A gait that keeps going with as much of the change as can be brought in, and that share."""
        reached, step, failures, bold = 0.0, FIRST_STEP, 0, False
        if abs(self.target / self._first_speed - 1) < 0.1 and lasts(self._at(1.0, tuned)):
            reached = 1.0
        for _ in range(MAX_DEGREES):
            if reached == 1.0 or step < LEAST_STEP:
                break
            share = 1.0 if reached + 1.2 * step >= 1 else round(reached + step, 3)
            found = search(self._at(share, tuned), self._degree(share, failures, bold), share)
            if bold := not lasts(found):
                step, failures = (share - reached) / 2, failures + 1
            else:
                tuned, reached, step = found, share, (share - reached) * GROWTH
        return self._at(reached, tuned), reached

    def _settle(self, search: Search, gait: Gait, share: float) -> Adapted:
        pull = 1.0
        for count, stage in enumerate(self._last_searches(share), 1):
            if pull > 1:
                stage["objective"] = stage["objective"] | {"speed": pull * OBJECTIVE["speed"]}
            gait = search(gait, stage, share)
            speed = "speed" in stage and lasting_speed(gait, PROBE_TIME)
            if speed and abs(speed - stage["speed"]) > SPEED_TOLERANCE and count < SETTLING:
                pull *= PULL
            if sound := count >= SETTLING and soundness(gait, workers=self.workers)["sound"]:
                break
        return Adapted(gait, share, sound)
