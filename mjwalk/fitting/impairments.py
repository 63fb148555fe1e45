"""The impairments that a fit can estimate, and what each does to `adult-walk` once that has adapted."""

import fnmatch
import functools
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from msgspec import to_builtins

from mjwalk.alterations.clinic import GROUPS
from mjwalk.arrays import Floats, Json
from mjwalk.bodies.legs import LEGS, scaled
from mjwalk.errors import unknown
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.worn import with_devices

SIGNATURES = Path(__file__).with_name("signatures.json")
PACES = {"slow": 0.67, "level": 1.25, "fast": 1.83}  # m/s, of the healthy signatures
STEP = 2  # of the points of a tracked curve, a signature keeps one


class Kind(NamedTuple):
    words: str
    group: str
    """The muscles that it concerns or, for a joint's range, those whose stretch that range limits."""
    normal: float
    levels: tuple[float, float]
    """A mild value and a severe one, for which the signatures were found."""


KINDS = {
    "strength.plantarflexors": Kind("weak plantarflexors", "plantarflexors", 1, (0.5, 0.25)),
    "strength.dorsiflexors": Kind("weak dorsiflexors", "dorsiflexors", 1, (0.25, 0.05)),
    "strength.knee_extensors": Kind("weak knee extensors", "knee_extensors", 1, (0.4, 0.15)),
    "strength.knee_flexors": Kind("weak knee flexors", "knee_flexors", 1, (0.4, 0.1)),
    "strength.hip_flexors": Kind("weak hip flexors", "hip_flexors", 1, (0.5, 0.2)),
    "fiber_length.plantarflexors": Kind("short plantarflexors", "plantarflexors", 1, (0.75, 0.55)),
    "fiber_length.knee_flexors": Kind("short knee flexors", "knee_flexors", 1, (0.75, 0.6)),
    "fiber_length.hip_flexors": Kind("short hip flexors", "hip_flexors", 1, (0.92, 0.85)),
    "fiber_length.knee_extensors": Kind("short knee extensors", "knee_extensors", 1, (0.85, 0.75)),
    "stretch_feedback.plantarflexors": Kind("spastic plantarflexors", "plantarflexors", 0, (0.2, 0.6)),
    "stretch_feedback.knee_flexors": Kind("spastic knee flexors", "knee_flexors", 0, (0.15, 0.4)),
    "stretch_feedback.knee_extensors": Kind("spastic knee extensors", "knee_extensors", 0, (0.05, 0.12)),
    "range_high.ankle_angle": Kind("limited dorsiflexion", "plantarflexors", 0.25, (0.05, -0.15)),
    "range_high.knee_angle": Kind("limited knee extension", "knee_flexors", -0.1, (-0.25, -0.5)),
    "range_low.knee_angle": Kind("limited knee flexion", "knee_extensors", -1.15, (-0.8, -0.5)),
    "range_low.hip_flexion": Kind("limited hip extension", "hip_flexors", -0.3, (0.0, 0.2)),
}
"""The impairments by their keys in `--alter`, without a side. A range's `normal` is where a healthy walk meets it."""
NAMES = [f"{kind}_{side}" for kind in KINDS for side in LEGS]


def alter_of(values: dict[str, float]) -> Json:
    """Turn values with names such as `strength.plantarflexors_l` into the tables that `keys.on_top_of` takes."""
    tables: Json = {}
    for name, value in values.items():
        tables.setdefault(name.partition(".")[0], {})[name.partition(".")[2]] = value
    return tables


def aliases(name: str) -> list[str]:
    """The keys that touch an impairment: by its group or one of its muscles, and with its side or without."""
    table, _, part = name[:-2].partition(".")
    return [f"{table}.{each}{side}" for each in (part, *GROUPS.get(part, ())) for side in (name[-2:], "")]


def alterations_of(gait: Gait) -> Json:
    """Return a gait's `[alter]` table with its devices' own, and with all weakness as `strength`."""
    alter = with_devices(gait.settings.alter, gait.devices)
    weak = scaled(scaled(alter.strength, alter.active_force), dict.fromkeys(alter.absent, 0.0))
    return dict(to_builtins(alter)) | {"strength": weak}


def given_in(alter: Json) -> list[str]:
    """Return those that an `[alter]` table touches, and those of muscles that it lacks, which cannot have any."""
    keys = {f"{key}.{name}" for key, table in alter.items() if isinstance(table, dict) for name in table}
    absent = set(alter.get("absent", ()))

    def lacks(name: str) -> bool:
        return all({muscle, muscle + name[-2:]} & absent for muscle in GROUPS[KINDS[name[:-2]].group])

    return [name for name in NAMES if keys & set(aliases(name)) or lacks(name)]


def chosen(patterns: Sequence[str]) -> list[str]:
    """Return the impairments that the patterns name, or all. A pattern that begins with `!` takes some out."""
    names = [] if any(not each.startswith("!") for each in patterns) else NAMES
    for entry in patterns:
        pattern = entry.removeprefix("!").removeprefix("alter.")
        if not (
            matches := [name for name in NAMES if fnmatch.filter([name.partition(".")[0], *aliases(name)], pattern)]
        ):
            raise unknown("impairment", pattern, KINDS)
        names = [n for n in names if n not in matches] if entry.startswith("!") else [*names, *matches]
    return list(dict.fromkeys(names))


@functools.cache
def signatures() -> dict[str, list[dict[str, Floats]]]:
    """Return each impairment's curves at its levels, with the right leg impaired. Healthy ones are under `PACES`."""
    stored = json.loads(SIGNATURES.read_text(encoding="utf-8"))
    return {kind: [{key: np.array(x) for key, x in each.items()} for each in found] for kind, found in stored.items()}


def healthy_at(speed: float) -> dict[str, Floats]:
    """The curves of the healthy model, which are the same for both legs."""
    shares = [np.interp(speed, list(PACES.values()), each) for each in np.eye(len(PACES))]

    def curve(name: str) -> Floats:
        paces = [[each[f"{name}_{side}"] for each in signatures()[pace] for side in LEGS] for pace in PACES]
        return np.asarray(shares @ np.mean(paces, axis=1))

    return {key: curve(key[:-2]) for key in signatures()["level"][0]}


def at_severities(mild: Floats, severe: Floats, severities: Floats) -> Floats:
    """Interpolate a signature at each severity, where 1 is its mild level and 2 its severe one."""
    near, far = np.interp(severities, [0, 1, 2], [0, 1, 0]), np.clip(severities - 1, 0, severities / 2)
    return np.asarray(np.outer(near, mild) + np.outer(far, severe))


def _scale(kind: Kind) -> list[float]:
    """The values at the severities 0 to 3."""
    mild, severe = kind.levels
    return [kind.normal, mild, severe, severe * severe / mild if kind.normal == 1 else 2 * severe - mild]


def value_of(name: str, severity: float) -> float:
    return round(float(np.interp(severity, range(4), _scale(KINDS[name[:-2]]))), 3)


def expected(alter: Json, speed: float) -> dict[str, Floats]:
    """The curves that the signatures foretell for a body with this `[alter]` table."""
    curves, level = healthy_at(speed), healthy_at(PACES["level"])
    for name in NAMES:
        kind, (table, _, part) = KINDS[name[:-2]], name[:-2].partition(".")
        given, sign = alter.get(table, {}), np.sign(kind.levels[1] - kind.levels[0])
        values = [given.get(each + name[-2:], given.get(each, kind.normal)) for each in GROUPS.get(part, (part,))]
        severity = np.interp([sign * np.mean(values)], sign * np.array(_scale(kind)), range(4))
        for key in curves if severity[0] else ():
            own = key[:-1] + ("r" if key[-1] == name[-1] else "l")
            mild, severe = (each[own] - level[key] for each in signatures()[name[:-2]])
            curves[key] = curves[key] + at_severities(mild, severe, severity)[0]
    return curves
