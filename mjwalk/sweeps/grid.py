"""The points of a sweep, and what each varied name does to a gait."""

import itertools
import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from mjwalk.alterations.keys import TABLES, alteration, changed
from mjwalk.arrays import Json, Numbers
from mjwalk.errors import InputError, unknown, within
from mjwalk.gaitfile.bounds import check_forward
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.toml_files import merge
from mjwalk.studies.steady import MEASURES
from mjwalk.world import surfaces
from mjwalk.world.disturbances.notation import parse
from mjwalk.world.ground import SIZED

MAX_RUNS = 100_000
TAKEN = ("seed", "engine", "gait", "share", "sound", "fell", "duration", *MEASURES)  # the other columns
HARNESS = ("harness.forward", "harness.up")
DISTURBANCE = "disturbance.size"
WORLD = ("friction", "gravity")
GROUNDS = [f"ground.{kind}" for kind in (*SIZED, *surfaces.KINDS)]


class Point(NamedTuple):
    values: dict[str, float]
    """The varied values, by the name of their column."""
    changes: Json
    """The changes for `keys.changed`. Points that have the same ones can share a body and a start."""
    parameters: dict[str, float]
    """The parameters that change neither the body nor the start."""
    speed: float | None
    cadence: float | None
    """The cadence that an adaptation is to hold."""

    def gait(self, origin: Gait, shared: Json) -> Gait:
        """Return the gait that one run would have with the changes that all points share, and with this point's."""
        return changed(origin, merge(shared, self.changes)).replace(parameters=self.parameters)


def points(gait: Gait, vary: Mapping[str, Numbers], seeds: int, adapting: bool) -> list[Point]:
    """Every combination, with the last name changing fastest. Names that are joined by `+` take one value."""
    if not vary or not all(len(values) for values in vary.values()):
        raise InputError("A sweep needs a name to vary, and at least one value for each.")
    if (runs := seeds * math.prod(map(len, vary.values()))) > MAX_RUNS:
        raise InputError(f"This sweep has {runs} runs; the limit is {MAX_RUNS}.")
    names = [name for joined in vary for name in joined.split("+")]
    if len(set(names)) < len(names) or sum(name in GROUNDS for name in names) > 1:
        raise InputError(f"A sweep can vary each name, and the ground, only once: {', '.join(names)}.")
    if scheduled := [name for name in names if gait.settings.schedule.get(name)]:
        raise InputError(f"{scheduled[0]} has a schedule, so it cannot be varied.")
    axes = [[within(name, value, -1e9, 1e9) for value in values] for name, values in vary.items()]
    return [_point(gait, dict(zip(vary, values, strict=True)), adapting) for values in itertools.product(*axes)]


def replaced(gait: Gait, vary: Mapping[str, Numbers]) -> list[str]:
    """A note, if a varied ground takes the place of one of another kind."""
    ground = gait.settings.world.ground.strip()
    names = [name for joined in vary for name in joined.split("+") if name in GROUNDS]
    kept = "flat", *(name[7:] for name in names)
    return [f"{name} takes the place of the ground {ground}." for name in names if ground.partition(":")[0] not in kept]


def _ground(old: str, kind: str, value: float) -> str:
    """Return a ground of this kind with `value` as its first number.

    An old one of that kind keeps its later numbers.
    """
    old_kind, _, rest = old.strip().partition(":")
    if old_kind == kind and ":" in rest:
        raise InputError(f"The ground {old} has a schedule, so it cannot be varied.")
    later = re.sub(r"^[^,/]*", "", rest) if old_kind == kind else ""
    return f"{kind}:{value:.12g}{later}"


def _resized(gait: Gait, size: float) -> list[str]:
    """Return the gait's disturbances with this size, in the unit that each has."""
    given = parse((), gait.settings.world.disturbances)
    if len({each.kind for each in given}) != 1:
        raise InputError(f"To vary {DISTURBANCE}, give disturbances of one kind, as in --disturb push,100,5@toe-off.")
    return [re.sub(",[^,%]*", f",{size:.12g}", each.text, count=1) for each in given]


def _point(gait: Gait, values: dict[str, float], adapting: bool) -> Point:
    changes, parameters, speed, cadence = Json(), {}, None, None
    harness = list(gait.settings.world.harness)
    for joined, value in values.items():
        for name in joined.split("+"):
            if name == "speed" and name in gait.declared and not adapting:
                check_forward(gait, value)
            if name == "speed" and adapting:
                speed = value
            elif name == "cadence" and name not in gait.declared:
                if not adapting:
                    raise InputError("Add --adapt to vary the cadence that the gait is to hold.")
                cadence = value
            elif name in gait.dampers or (name == "speed" and name in gait.declared and not value):
                changes = merge(changes, {"parameters": {name: value}})
            elif name in gait.declared:
                parameters[name] = value
            elif name == "speed":
                raise InputError(
                    f"{gait.name} takes no speed command. Add --adapt to vary the speed that it is to hold."
                )
            elif name in HARNESS:
                harness[HARNESS.index(name)] = value
                changes = merge(changes, {"world": {"harness": harness}})
            elif name in WORLD:
                changes = merge(changes, {"world": {name: value}})
            elif name == DISTURBANCE:
                changes = merge(changes, {"world": {"disturbances": _resized(gait, value)}})
            elif name in GROUNDS:
                changes = merge(changes, {"world": {"ground": _ground(gait.settings.world.ground, name[7:], value)}})
            elif name.removeprefix("alter.").partition(".")[0] in TABLES:
                changes = merge(changes, {"alter": alteration(name, value)})
            else:
                raise unknown("name to vary", name, [*TABLES, *WORLD, *HARNESS, *GROUNDS, DISTURBANCE, *gait.declared])
    labelled = {f"set_{name}" if name in TAKEN else name: value for name, value in values.items()}
    return Point(labelled, changes, parameters, speed, cadence)
