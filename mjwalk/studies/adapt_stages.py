"""The searches of an adaptation: a gait's own `tuning.adaptation`, or else the usual ones."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import msgspec

from mjwalk.arrays import Json
from mjwalk.gaitfile.schema import Stage, Tuning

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
EFFORTS = ("effort", "transport", "fatigue", "exertion", "jolt", "shock")
GENERATIONS, POPULATION = 200, 32  # of a usual long search
NEAR = 0.25  # of the first step size in the gait's recipe
DEGREE, LONGEST_DEGREE = 50, 5  # generations for each 200 of a usual long search; and times more after failures
OWN_DEGREE = 0.3  # the same as a share of the longest of a gait's own
THRIFT, THRIFTY = 3.0, ("transport", "pace", "periodicity", "drag")
"""While a device is designed the metabolic cost weighs so many times more, as do the terms that keep a gait steady."""
RESTRAINT, LEEWAY = 3e-3, 38.0  # on the wearer's parameters then, beyond so many spreads in all
FIRST_LEEWAY = 25.0  # before the last search
LONGER = 1.5  # times longer are the rollouts then, since a strong device makes a gait settle slowly
GROWTH = 1.5  # times larger is a usual degree after one that went well
REPAIRS, FINE_STEP = 3, 0.0004  # further searches for a result that is not sound; s
CAUTION, SHOVE = 0.15, 40.0  # what is left of the effort's weight in a cautious search, and its pushes in N
USUAL_DEGREE = 0.4  # the share of a change that one degree brings in
FIXED = "fixed"  # the key of a stage here for the parameters that it leaves alone, whatever else is free
QUIET = [{"jitter": 1.5}]


class Rounds(NamedTuple):
    """A search is repeated until the last `window` rounds have gained less than `gain` of the cost."""

    most: int
    usual: int
    window: int = 2
    gain: float = 0.015

    def again(self, costs: Sequence[float]) -> bool:
        """Given the objective before the first round and after each."""
        return len(costs) <= self.most and (
            len(costs) <= self.window or costs[-1] < (1 - self.gain) * costs[-1 - self.window]
        )

    def last_gain(self, costs: Sequence[float]) -> float:
        """What the last rounds gained. A fixed number of them is no test of whether the cost has settled."""
        return 1 - costs[-1] / costs[-1 - self.window :][0] if self.window < self.most else 0.0


SETTLING = Rounds(12, 4)
DESIGNING = tuple(Rounds(count, count, window=count) for count in (3, 1, 1))  # wide, narrow and fine
ANNEALING = 20  # times longer is the last search
FINE_STEPS, LAST_RATE = (0.7, 0.42), 0.2  # its first and last steps, as shares of the narrow ones; and its last rate


class Stages(NamedTuple):
    """They lack their speed."""

    settling: list[Json]
    """With the whole change."""
    degree: Json
    """After each part of it."""
    bold: float
    """The step size after a failure."""
    heavier: float
    growth: float = GROWTH
    rounds: tuple[Rounds, ...] = ()
    """Of the first searches that settle. The rest are made once."""
    in_strides: bool = False
    """Whether a rollout is a few strides long, whatever their time."""

    def designing(self, names: Sequence[str]) -> "Stages":
        """With a device's parameters fixed while it comes in, and then tuned with the wearer for the metabolic cost.

        The wearer's own objective has more in it than that cost, so it would choose a device that saves less. The
        wearer can lower the cost by straying further from its own control, almost without end. So all designs get the
        same leeway, and differ by their device and not by how far the wearer happened to stray. The first searches
        have less of it, since with all of it different starts part ways early. The last one settles by moving more
        slowly, because with small steps it would creep up to the edge of falling.
        """

        def thrifty(stage: Json) -> Json:
            objective = {name: w * (THRIFT if name in THRIFTY else 1) for name, w in stage["objective"].items()}
            duration = LONGER * stage.get("duration", Stage().duration)
            restrained = {"restraint": RESTRAINT, "leeway": FIRST_LEEWAY}
            return stage | restrained | {"objective": objective, "duration": duration}

        wide, narrow = thrifty(self.settling[0]), thrifty(self.settling[-1])
        wide["sigma"] = (wide["sigma"] + narrow["sigma"]) / 2  # Larger steps soon gain nothing.
        sigma, last_sigma = (round(share * narrow["sigma"], 6) for share in FINE_STEPS)
        fine = _under_every_push(narrow) | {"generations": ANNEALING * narrow["generations"], "leeway": LEEWAY}
        fine |= {"sigma": sigma, "last_sigma": last_sigma, "last_rate": LAST_RATE}
        settling = [_judged_by_median(stage) for stage in (wide, narrow, fine)]
        return self._replace(settling=settling, degree=self.degree | {FIXED: list(names)}, rounds=DESIGNING)

    def after(self, failures: int, bold: bool) -> Json:
        """A degree's search, which each failure so far lengthens. Small steps keep to the gait's own kind of motion."""
        generations = math.ceil(self.degree["generations"] * min(3**failures, LONGEST_DEGREE))
        return self.degree | {"generations": generations} | ({"sigma": self.bold} if bold else {})

    def repairs(self) -> Iterator[Json]:
        """They are longer, finer and more disturbed."""
        short = math.ceil(self.degree["generations"])
        for repair in range(REPAIRS):
            wide = {"jitter": 2.0 + repair}
            trials = [wide, wide | {"half_step": True}, wide, wide | {"timestep": FINE_STEP, "duration": 12.0}]
            last = _minding_falls(self.settling[-1])
            yield last | {
                "generations": short,
                "sigma": (repair + 1) * last["sigma"],
                "trials": trials,
                "duration": 25.0,
            }

    def cautious(self, stage: Json) -> Json:
        """The same search, for a gait that withstands more, at the price of effort."""
        objective = {name: w * (CAUTION if name in EFFORTS else 1) for name, w in stage["objective"].items()}
        trials = [{"jitter": 3.0, "push": [sign * SHOVE * self.heavier, 0.0, 0.2]} for sign in (1, -1)]
        trials += [trial for trial in stage["trials"] if "push" not in trial]
        sigma = max(stage["sigma"], self.bold / 2)
        return _minding_falls(stage) | {"objective": objective, "trials": trials, "sigma": sigma}


def _judged_by_median(stage: Json) -> Json:
    """By the mean, one fall among the fixed trials would reject all progress since the last result that had none.

    Falls still steer the search, since the median of a generation's one or two trials is their mean.
    """
    return stage | {"combine": "median"} if _trials_each(stage) <= 2 and stage.get("combine") != "worst" else stage


def _minding_falls(stage: Json) -> Json:
    return stage | {"combine": "mean"} if stage.get("combine") == "median" else stage


def _under_every_push(stage: Json) -> Json:
    """Each candidate gets all the pushes, and there are so many times fewer candidates.

    With one push in turn, a search for a low cost settles where that push fells half of its candidates. Its result is
    then fragile, and its cost a matter of chance.
    """
    pushed = [trial for trial in stage["trials"] if "push" in trial]
    if not pushed or stage.get("trials_per_generation") != 1:
        return stage
    calm: list[Json] = [{}, *(trial for trial in stage["trials"] if "push" not in trial)]
    return stage | {
        "trials": [push | trial for trial in calm for push in pushed],
        "trials_per_generation": len(pushed),
        "population": 2 * math.ceil(stage.get("population", Stage().population) / len(pushed) / 2),
    }


class Gauge:
    """Estimates the share of an adaptation that is done, by its rollouts. It never goes back, nor reaches 1."""

    def __init__(self, stages: Stages) -> None:
        counts = itertools.chain((rounds.usual for rounds in stages.rounds), itertools.repeat(1))
        self._degree = _work(stages.degree)
        self._settling = [stage for stage, count in zip(stages.settling, counts, strict=False) for _ in range(count)]
        self._done = self._current = self._ahead = self._shown = 0.0

    def begin(self, stage: Json, share: float) -> None:
        """A search, with this share of the change."""
        self._done, self._current = self._done + self._current, _work(stage)
        # The length of its rollouts depends on the speed, so their number tells which search it is.
        if share == 1 and self._settling and _rollouts(self._settling[0]) == _rollouts(stage):
            self._settling.pop(0)
        self._ahead = sum(map(_work, self._settling)) + self._degree * (math.ceil((1 - share) / USUAL_DEGREE) + 0.1)

    def at(self, share: float) -> float:
        """When this share of the search is done."""
        done = (self._done + share * self._current) / (self._done + self._current + self._ahead)
        self._shown = max(self._shown, done)
        return self._shown


def _trials_each(stage: Json) -> int:
    """In a generation."""
    return int(stage.get("trials_per_generation") or len(stage["trials"]))


def _rollouts(stage: Json) -> int:
    return int(math.ceil(stage["generations"]) * stage.get("population", Stage().population) * _trials_each(stage))


def _work(stage: Json) -> float:
    return float(_rollouts(stage) * stage.get("duration", Stage().duration))


def stages_for(tuning: Tuning, kind: str, planar: bool, generations: int | None, heavier: float) -> Stages:
    """`generations` is that of the longest. Pushes grow with the body's mass, by the factor `heavier`."""
    stages = _own(tuning.adaptation, generations) if tuning.adaptation else _usual(tuning, kind, planar, generations)
    for trial in (trial for stage in stages.settling for trial in stage.get("trials", ()) if "push" in trial):
        forward, left, duration = trial["push"]
        trial["push"] = [forward * heavier, left * heavier, duration]
    return stages._replace(heavier=heavier)


def _own(recipe: tuple[Stage, ...], generations: int | None) -> Stages:
    longest = max(stage.generations for stage in recipe)
    share, first = (generations or longest) / longest, recipe[0]
    settling = [
        {"trials": QUIET, **msgspec.to_builtins(stage)}
        | {"generations": math.ceil(share * stage.generations), "sigma": stage.sigma, "free": stage.free}
        for stage in recipe
    ]
    # `velocity` tells candidates apart that all fall.
    degree = settling[0] | {
        "objective": {"velocity": 2.0} | first.objective,
        "trials": QUIET,
        "population": math.ceil(first.population / 3) * 2,
    }
    degree["generations"] = OWN_DEGREE * share * longest
    return Stages(settling, degree, 1.5 * first.sigma, 1.0, growth=1.0, rounds=(SETTLING,), in_strides=True)


def _usual(tuning: Tuning, kind: str, planar: bool, generations: int | None) -> Stages:
    """Two long searches at one time step, one near and one far, and a short one under all the gait's own trials."""
    recipe, long = (tuning.stages or (Stage(),))[-1], generations or GENERATIONS
    objective = OBJECTIVE | BY_KIND[kind] | ({} if planar else IN_3D)
    shared: Json = {
        "objective": objective,
        "population": POPULATION,
        "trials_per_generation": 1,
        "sigma": NEAR * recipe.sigma,
        "free": recipe.free,
    }
    own = [t for t in recipe.trials if not (t.ground or t.obstacle or t.footholds or t.speed or t.schedule)]
    quick = [t for t in own if not (t.half_step or t.timestep)]

    def stage(count: float, trials: list[Json], **keys: float) -> Json:
        return shared | {"generations": count, "trials": trials} | keys

    settling = [
        stage(long, msgspec.to_builtins(quick) or QUIET),
        stage(long, msgspec.to_builtins(quick) or QUIET, sigma=recipe.sigma),
        stage(math.ceil(long / 4), msgspec.to_builtins(own) or [*QUIET, {"jitter": 1.5, "half_step": True}]),
    ]
    return Stages(settling, stage(DEGREE * long / GENERATIONS, QUIET), recipe.sigma, 1.0)
