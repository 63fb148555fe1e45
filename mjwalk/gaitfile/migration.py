"""Converts between formats of the gait file. In an earlier format, a shipped name means the gait of that time."""

import contextlib
import operator
import re
from collections.abc import Callable, Mapping

import msgspec
from msgspec.structs import replace

from mjwalk.arrays import Json
from mjwalk.bodies.legs import pair_of
from mjwalk.control.exoskeletons import CURVE_MASS
from mjwalk.gaitfile import shipped
from mjwalk.gaitfile.schema import AMOUNTS, FORMAT, RANGES, Settings, Tuning

Operation = Callable[[float, float], float]
REWRITTEN = {"voluntary": 2}  # each controller that has changed, with the last format that has a form of its own
ADDED = {"iliopsoas_length_sign": 1.0} | {
    f"ankle-exoskeleton{ending}.{name}": value
    for ending in ("", "-r", "-l")
    for name, value in {"lag": 0.0, "max_torque": 200.0, "max_speed": 40.0}.items()
}
"""Parameters that a released controller or device lacked, with values at which it acts as it did."""


def released_name(name: str, version: int) -> str:
    """Return today's name for the gait that a name meant in a format. It differs only if that gait was retuned."""
    archived = (f"v{later}/{name}" for later in range(version, FORMAT))
    return next((each for each in archived if each in shipped.names()), name)


def released_controller(name: str, version: int) -> str:
    return f"v{version}/{name}" if version <= REWRITTEN.get(name, 0) else name


def name_in(name: str, version: int) -> str:
    """Return a gait's or a controller's name as an earlier format wrote it, without its prefix such as `v1/`."""
    match = re.match(r"v(\d+)/", name)
    return name[match.end() :] if match and int(match[1]) >= version else name


def upgrade(data: Json) -> None:
    """Bring one file's tables to the present format."""
    for table, key in ((data, "extends"), (data.get("tuning"), "origin")):
        if isinstance(table, dict) and isinstance(table.get(key), str):
            table[key] = released_name(table[key], data["format"])
    if isinstance(data.get("controller"), str):
        data["controller"] = released_controller(data["controller"], data["format"])
    data["format"] = FORMAT


def keep_soles(data: Json) -> None:
    """Mark a gait that was tuned in format 3 or earlier, when its loads made its soles stiffer."""
    alter = data.get("alter", {})
    if isinstance(alter, dict) and (alter.get("load") or data.get("devices")) and data.get("body") != "adult":
        data["alter"] = {"load_stiffens_soles": 1} | alter


def _combined(alter: Json, factors: Operation, amounts: Operation) -> Json:
    """Apply each pair's value to the values of its two sides' keys."""

    def table(name: str, values: Json) -> Json:
        combine = amounts if name in AMOUNTS else factors
        sided = (key for key in values if pair_of(key) != key and pair_of(key) in values)
        return values | {key: round(combine(values[key], values[pair_of(key)]), 12) for key in sided}

    return alter | {name: table(name, x) for name, x in alter.items() if isinstance(x, dict) and name not in RANGES}


def separate_sides(data: Json) -> None:
    """Give each side's alteration its total. Up to format 3 it came on top of its pair's, and now it overrides that."""
    with contextlib.suppress(KeyError, TypeError, AttributeError):  # The schema names what is wrong with the table.
        data["alter"] = _combined(data["alter"], operator.mul, operator.add)


def upgraded(settings: Settings) -> Settings:
    """Bring the settings in a checkpoint to the present format."""
    if settings.format < 4:
        keep_soles(data := msgspec.to_builtins(settings))
        separate_sides(data)
        settings = _with_alter(settings, data.get("alter", {}))
    tuning = replace(settings.tuning, origin=released_name(settings.tuning.origin, settings.format))
    controller = released_controller(settings.controller, settings.format)
    return replace(settings, format=FORMAT, controller=controller, tuning=_unless_same(tuning, settings.tuning))


def earlier_forms(settings: Settings, version: int) -> list[Settings]:
    """Return what an earlier format may have held for these settings: as options gave them, or as a file did."""
    tuning = replace(settings.tuning, origin=name_in(settings.tuning.origin, version))
    then = replace(
        settings,
        format=version,
        controller=name_in(settings.controller, version),
        tuning=_unless_same(tuning, settings.tuning),
        patterns={name: x for name, x in settings.patterns.items() if not name.endswith(CURVE_MASS)},
    )
    alter = msgspec.to_builtins(replace(settings.alter, load_stiffens_soles=0))
    apart = _combined(alter, lambda total, pair: pair and total / pair, operator.sub)
    return [_with_alter(then, table) for table in (alter, apart)]


def _with_alter(settings: Settings, table: Json) -> Settings:
    if table == msgspec.to_builtins(settings.alter):
        return settings
    others = {key: value for key, value in msgspec.to_builtins(settings).items() if key != "alter"}
    return msgspec.convert(others | {"alter": table} if table else others, Settings)


def _unless_same(new: Tuning, old: Tuning) -> Tuning:
    """A table that was left out must stay the very default, or it would be written."""
    return old if new == old else new


def differences(base: Mapping[str, object], changed: Mapping[str, object]) -> Json:
    """Return the keys that turn `base` into `changed` when they are merged over it."""
    found: Json = {}
    for key, value in changed.items():
        if value != (old := base.get(key)):
            found[key] = differences(old, value) if isinstance(value, dict) and isinstance(old, dict) else value
    return found
