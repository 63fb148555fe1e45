"""Brings a change in by degrees, and retunes the gait for effort at each.

1. A quarter of the change comes in, and a short search follows. If that gait falls, the degree is halved and the
   searches get longer.
2. With the whole change, longer searches settle the effort. After one that misses the speed, the speed weighs more.
3. If the result is not sound, up to three searches on longer and finer rollouts repair it.
4. If that fails too, all begins again from a sturdier gait.
"""

import copy
import dataclasses
import fnmatch
import hashlib
import itertools
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.summary import stride_measures
from mjwalk.arrays import Json
from mjwalk.control.controller import LEFT
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError, within
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import CADENCES, Stage
from mjwalk.studies import changes, waypoints
from mjwalk.studies.adapt_stages import BY_KIND, FIXED, Gauge, stages_for
from mjwalk.studies.checks import lasting_speed, soundness
from mjwalk.tuning.search import tune
from mjwalk.tuning.space import Space
from mjwalk.tuning.store import Store
from mjwalk.tuning.terms import TERMS
from mjwalk.world.ground import slope_start

FIRST_STEP, LEAST_STEP, MAX_DEGREES = 0.25, 0.02, 20
PROBE_TIME, PROBE_SEEDS = 15.0, (1001, 1002, 1003)
MISSED = 0.04  # m/s by which a search misses its speed
PULL, MOST_PULL = 4.0, 16.0  # times more that speed then weighs, each time and in all
SPEED_TOLERANCE, CADENCE_TOLERANCE = 0.05, 0.02  # m/s, and a share, within which a result holds them
METRONOME = 40.0  # the weight of a cadence that is to be held
ON_THE_SLOPE = 2.0  # m beyond its beginning
ALIKE = f"!{LEFT}*"  # in a recipe, this keeps the legs alike
FREE_STRIDE = 1.25  # times longer are the rollouts at a free speed


class Found(NamedTuple):
    gait: Gait
    costs: tuple[float, float]
    """The objective before the search and after it."""


Search = Callable[[Gait, Json, float], Found]
"""Tunes a gait by a stage, with a share of the change."""


class Adapted(NamedTuple):
    gait: Gait
    share: float
    """Of the change, that this gait has."""
    sound: bool
    cautious: bool = False
    """Whether it is the result of searches that put balance before effort."""
    gain: float = 0.0
    """The share of the cost that the last searches took off."""

    @property
    def whole(self) -> bool:
        return self.sound and self.share == 1


def lasts(gait: Gait) -> bool:
    return all(lasting_speed(gait, PROBE_TIME, jitter=seed) for seed in PROBE_SEEDS)


def _cost(gait: Gait) -> float:
    return Analysis(gait.run(PROBE_TIME)).cost_of_transport or 0.0


def starting_point(gait: Gait, changed: bool) -> Gait:
    """What keeps going, to adapt from. With no further change, a gait's own alterations are taken for the change.

    Those of a fitted gait are the person's, and stay.
    """
    if gait.settings.tuning.tracked:
        if lasts(gait):
            return gait
        raise InputError(f"{gait.name} is a fitted gait that does not keep going. Give changes to it as options.")
    bare = changes.plain(gait)
    for candidate in (gait, bare) if changed else (bare, gait):
        if lasts(candidate):
            return candidate
    raise InputError(f"{gait.name} does not keep going even unaltered and on level ground. Try: mjwalk tune")


def ends_of(gait: Gait, after: Gait, paced: bool) -> tuple[Gait, list[str]]:
    """The gait from which to adapt to `after`, with a note if that is not `gait`. `paced` is for a new speed."""
    if (after.settings.body, after.controller.name) != (gait.settings.body, gait.controller.name):
        raise InputError("Another body or controller cannot be brought in by degrees. Try: mjwalk tune")
    if after.settings.energy != gait.settings.energy:  # That is no change to adapt to, and costs have to compare.
        gait = gait.replace(energy=after.settings.energy)
    before = starting_point(gait, changed=paced or after.text() != gait.text())
    note = f"The control is {gait.name} without its own alterations, devices and ground."
    return before, [note] * (before.text() != gait.text())


def check_generations(generations: int | None) -> int | None:
    return None if generations is None else int(within("The number of generations", generations, 1, 1e6))


def check_speed(speed: float | str) -> float | str:
    if speed in ("held", "free"):
        return speed
    return within("The speed, unless it is `held` or `free`,", speed, -10, 10, "m/s")


def misses(measures: Json, speed: float | None, cadence: float | None) -> list[str]:
    """Notes on a result that is not at the speed or the cadence that it was to hold."""
    reached, steps, notes = measures["speed"], measures["cadence"], []
    if reached and speed and abs(reached - speed) > SPEED_TOLERANCE:
        notes.append(f"It goes at {reached:.2f} m/s, and not at the {speed:.2f} that it was to hold.")
    if steps and cadence and abs(steps / cadence - 1) > CADENCE_TOLERANCE:
        notes.append(f"It takes {steps:.0f} steps a minute, and not the {cadence:g} that it was to hold.")
    return notes


@dataclasses.dataclass
class Adaptation:
    """From a gait that keeps going to one with a change. `speed` is in m/s, or `held` or `free`."""

    before: Gait
    after: Gait
    speed: float | str = "held"
    free: Sequence[str] = ()
    """Patterns of parameters, applied after those of the gait's recipe."""
    generations: int | None = None
    engine: str = "batch"
    cadence: float | None = None
    """Steps a minute to keep to."""
    persistent: bool = True
    """Whether to begin again from a sturdier gait, if the first way fails."""

    def __post_init__(self) -> None:
        before, analysis = self.before, Analysis(self.before.run(PROBE_TIME))
        if not (analysis.speed and analysis.stride_time and analysis.kind in BY_KIND and analysis.cost_of_transport):
            raise InputError(
                f"{before.name} is no walk, run or hop of a body with muscles, so it has no effort to lower."
            )
        (old_height, old_mass), (height, mass) = map(changes.size_of, (before, self.after))
        self._first_speed, self._first_cadence = analysis.speed, stride_measures(analysis)["cadence"] or 0.0
        # A body of another height holds the same Froude number.
        held = analysis.speed * math.sqrt(height / old_height)
        self.target = round(held if isinstance(self.speed, str) else self.speed, 3)
        if not self.target * analysis.speed > 0:
            raise InputError(
                f"{before.name} goes at {analysis.speed:.2f} m/s, and cannot adapt to {self.target:g} m/s."
            )
        self.cadence = self.cadence and within("The cadence", self.cadence, *CADENCES, "steps a minute")
        self._changed, planar = self.after.text() != before.text(), "pelvis_tz" not in analysis.recording
        self._stages = stages_for(
            before.settings.tuning, analysis.kind or "", planar, self.generations, mass / old_mass
        )
        self._fixed = changes.set_parameters(before, self.after)
        self.one_sided = changes.is_one_sided(self.after)
        self.after = self._with_left_leg(self.after)
        self.moved_start = self._on_the_slope()
        self.waypoint = waypoints.nearest(before, self.after) if self.moved_start else None
        Space(self.after, self._free())
        if self._stages.rounds and (designed := [n for n in self.also_free() if n in changes.of_devices(self.after)]):
            self._stages = self._stages.designing(designed)
        Runner(self.after)  # so that a bad change is refused now, and not after some searches
        # A gait's own recipe always goes by degrees, so that one control serves all changes.
        far = abs(self.target / self._first_speed - 1) >= 0.1 or self.cadence or before.settings.tuning.adaptation
        self._at_once = not far and lasts(self._at(1.0, self.after))

    def _with_left_leg(self, gait: Gait) -> Gait:
        """After a change to one side the legs may differ, so the left one gets weights of its own."""
        if not (self.one_sided and gait.controller.sided):
            return gait
        lesions = [name.removesuffix("_l") for name in self.after.settings.alter.pathways]
        left = {LEFT + name: 1.0 for name in gait.controller.pathways if name not in lesions}
        return gait.replace(parameters=left | dict(gait.settings.parameters))

    def _on_the_slope(self) -> float | None:
        """Start a gait with its own recipe there, so that it need not suit the level ground that comes first too."""
        old, new = (slope_start(gait.settings.world.ground) for gait in (self.before, self.after))
        if new is None or new == old or not self.before.settings.tuning.adaptation:
            return None
        self.after = self.after.replace(start={"pelvis_tx": (place := math.copysign(new + ON_THE_SLOPE, self.target))})
        return place

    def _free(self, stage: Json | None = None) -> list[str]:
        after = self.after
        fixed = self._fixed + changes.of_devices(after)
        known = [name for name in fixed if name in after.declared and after.declared[name].spread]
        usual = [each for each in (stage or self._stages.degree)["free"] if not (self.one_sided and each == ALIKE)]
        held = [name for name in (stage or {}).get(FIXED, ()) if name in after.declared]
        return [*usual, *(f"!{name}" for name in known), *self.free, *(f"!{name}" for name in held)]

    def control(self) -> "Adaptation":
        """The same searches with no change. If the speed is all that changes, this keeps the gait's own."""
        control = copy.copy(self)
        control.after, control.cadence, control.moved_start = self._with_left_leg(self.before), None, None
        control.waypoint = None
        names = [*control.after.declared, *(f"start.{key}" for key in control.after.settings.start)]
        control.free = [pattern for pattern in self.free if fnmatch.filter(names, pattern.removeprefix("!"))]
        if isinstance(self.speed, str) or not (self._changed or self.cadence):
            control.target = round(self._first_speed, 3)
        return control

    def unpowered(self) -> "Adaptation | None":
        """The same with new devices worn but giving no torque. None unless they have mass, and replace no muscle."""
        after, new = self.after, [d for d in self.after.devices if d.name not in self.before.settings.devices]
        idle = not after.settings.alter.device_output
        if idle or self.before.settings.devices or not any(d.mass for d in new) or any(d.alter for d in new):
            return None
        worn = copy.copy(self)
        worn.after, worn.free = after.replace(alter={"device_output": 0.0}), self.control().free
        return worn

    def also_free(self) -> list[str]:
        """The parameters that `free` adds to those of the recipe."""
        usual = Space(self.after, self._free()[: -len(self.free) or None]).names
        return [
            name for name in Space(self.after, self._free()).names if name not in usual and name in self.after.declared
        ]

    def misses(self, measures: Json) -> list[str]:
        return misses(measures, None if self.speed == "free" else self.target, self.cadence)

    def identity(self) -> str:
        """Equal for adaptations that make the same searches."""
        held = self.speed == "free", self.target, self.cadence, self.one_sided, self._at_once
        return hashlib.sha256(repr((self.after.text(), self._free(), self._stages, held)).encode()).hexdigest()

    def _stage(self, stage: Json, share: float, settling: bool = False) -> Json:
        objective = {name: w for name, w in stage["objective"].items() if not (self.one_sided and name == "limp")}
        objective |= tracked.objective if (tracked := self.after.settings.tuning.tracked) else {}
        keys: Json = {"speed": round(self._first_speed + share * (self.target - self._first_speed), 3)}
        if settling and self.speed == "free":
            objective, keys = {n: w for n, w in objective.items() if not TERMS[n].needs_speed}, {"speed": None}
        if self.cadence:
            objective["metronome"] = METRONOME
            keys["cadence"] = round(self._first_cadence + share * (self.cadence - self._first_cadence), 2)
        if self._stages.in_strides:
            slower = math.sqrt(self._first_speed / keys["speed"]) if keys["speed"] else FREE_STRIDE
            slower = self._first_cadence / keys["cadence"] if self.cadence else slower
            keys["duration"] = round(stage.get("duration", Stage().duration) * slower, 1)
        keys |= {"objective": objective, "free": self._free(stage)}
        return {key: value for key, value in (stage | keys).items() if key != FIXED}

    def _at(self, share: float, tuned: Gait) -> Gait:
        """With so much of the change, and with the start and the free parameters of `tuned`."""
        gait = self.after.replace(parameters=tuned.settings.parameters, start=tuned.settings.start)
        outset = waypoints.on_ground_of(self.waypoint, self.before)
        return gait.replace(**changes.between(outset, self.after, share))

    def run(
        self,
        folder: Path,
        seed: int = 0,
        resume: bool = False,
        workers: int | None = 1,
        progress: Callable[[str, float], None] | None = None,
    ) -> Adapted:
        """Keep each search in a numbered folder. Resuming goes the same way again, through those that have ended."""
        numbers, gauge = itertools.count(1), Gauge(self._stages)

        def search(gait: Gait, stage: Json, share: float) -> Found:
            def tell(row: dict[str, float]) -> None:
                if progress:
                    label = f"Search {number}, with {100 * share:.0f} % of the change"
                    progress(label, gauge.at(row["done"] / row["total"]))

            number = next(numbers)
            gauge.begin(stage, share)
            stages, place = [stage | {"seed": 100 * seed + number}], folder / f"{number:02}"
            gait = gait.replace(tuning={"anchor": anchor}) if stage.get("restraint") else gait
            best = tune(gait, place, stages=stages, workers=workers, resume=resume, progress=tell, engine=self.engine)
            return Found(best, Store(place).first_and_last_cost())

        def cautious_search(gait: Gait, stage: Json, share: float) -> Found:
            return search(gait, self._stages.cautious(stage), share)

        start = self._at(0.0, waypoints.moving_as(self.waypoint, self.after))
        worn = changes.of_devices(start)
        anchor = {name: value for name, value in start.parameters.items() if name not in worn}
        result = self._settle(search, *self._by_degrees(search, start, self._at_once), workers)
        if self.persistent and not result.whole:  # A fragile gait may get there once it has been made sturdy.
            sturdy = cautious_search(start, self._stage(self._stages.after(failures=2, bold=True), 0.0), 0.0).gait
            gait, reached = self._by_degrees(cautious_search, sturdy, self._at_once and lasts(self._at(1.0, sturdy)))
            if reached >= result.share:
                second = self._settle(search, gait, reached, workers)
                if not second.sound:
                    second = self._settle(cautious_search, gait, reached, workers)._replace(cautious=True)
                result = max(result, second, key=lambda each: (each.sound, each.share))
        # No search replays on its own.
        record: Json = {"origin": self.before.source, "history": [], "waypoints": [], "anchor": None}
        return result._replace(gait=result.gait.replace(description=f"Adapted from {self.before.name}", tuning=record))

    def _by_degrees(self, search: Search, tuned: Gait, at_once: bool) -> tuple[Gait, float]:
        """A gait that keeps going with as much of the change as can be brought in, and that share."""
        reached, step, failures, bold = float(at_once), FIRST_STEP, 0, False
        for _ in range(MAX_DEGREES):
            if reached == 1.0 or step < LEAST_STEP:
                break
            share = 1.0 if reached + 1.2 * step >= 1 else round(reached + step, 3)
            found = search(self._at(share, tuned), self._stage(self._stages.after(failures, bold), share), share).gait
            if bold := not lasts(found):
                step, failures = (share - reached) / 2, failures + 1
            else:
                tuned, reached, step = found, share, (share - reached) * self._stages.growth
        return self._at(reached, tuned), reached

    def _settle(self, search: Search, gait: Gait, share: float, workers: int | None) -> Adapted:
        stages, pull, first = self._stages, 1.0, _cost(gait)
        waiting, repairs, gain = list(stages.settling), stages.repairs(), None
        repeated = [
            (stage, rounds, list[float]()) for stage, rounds in zip(stages.settling, stages.rounds, strict=False)
        ]
        while plain := waiting.pop(0) if waiting else next(repairs, None):
            stage = self._stage(plain, share, settling=True)
            for name in {"speed", "pace"} & set(stage["objective"]):
                stage["objective"][name] *= pull
            gait, (before, after) = search(gait, stage, share)
            for rounds, costs in ((rounds, costs) for each, rounds, costs in repeated if each is plain):
                costs += [after] if costs else [before, after]
                waiting[:0], gain = [plain] * rounds.again(costs), rounds.last_gain(costs)
            speed = waiting and stage["speed"] and pull < MOST_PULL and lasting_speed(gait, PROBE_TIME)
            if speed and abs(speed - stage["speed"]) > MISSED:
                pull *= PULL
            if sound := not waiting and soundness(gait, workers=workers)["sound"]:
                break
        if gain is None:
            gain = 1 - _cost(gait) / first if first else 0.0
        return Adapted(gait, share, sound, gain=gain * sound)
