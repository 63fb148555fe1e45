"""Between formats of the gait file. In an earlier format, a shipped name means the gait as it was released then."""

import re
from collections.abc import Mapping

from msgspec.structs import replace

from mjwalk import files
from mjwalk.arrays import Json
from mjwalk.gaitfile.schema import FORMAT, Settings, Tuning

REWRITTEN = {"voluntary": 2}  # each controller that has changed, with the last format that has a form of its own
ADDED = {"iliopsoas_length_sign": 1.0} | {
    f"ankle-exoskeleton{ending}.{name}": value
    for ending in ("", "-r", "-l")
    for name, value in {"lag": 0.0, "max_torque": 200.0, "max_speed": 40.0}.items()
}
"""Parameters that a released controller or device lacked, with values at which it acts as it did."""


def released_name(name: str, version: int) -> str:
    """What a name meant in a format. A gait that has not been retuned since has no second file."""
    for folder in (files.CONTROLLERS / f"v{later}" for later in range(version, FORMAT)):
        if name in {file.relative_to(folder).with_suffix("").as_posix() for file in folder.rglob("*.toml")}:
            return f"{folder.name}/{name}"
    return name


def released_controller(name: str, version: int) -> str:
    return f"v{version}/{name}" if version <= REWRITTEN.get(name, 0) else name


def name_in(name: str, version: int) -> str:
    """How a format wrote the name of a gait or a controller that has since moved to a folder such as `v1/`."""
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


def upgraded(settings: Settings) -> Settings:
    tuning = replace(settings.tuning, origin=released_name(settings.tuning.origin, settings.format))
    controller = released_controller(settings.controller, settings.format)
    return replace(settings, format=FORMAT, controller=controller, tuning=_unless_same(tuning, settings.tuning))


def as_format(settings: Settings, version: int) -> Settings:
    tuning = replace(settings.tuning, origin=name_in(settings.tuning.origin, version))
    controller = name_in(settings.controller, version)
    return replace(settings, format=version, controller=controller, tuning=_unless_same(tuning, settings.tuning))


def _unless_same(new: Tuning, old: Tuning) -> Tuning:
    """A table that was left out must stay the very default, or it would be written."""
    return old if new == old else new


def differences(base: Mapping[str, object], changed: Mapping[str, object]) -> Json:
    """The keys that turn `base` into `changed` when merged over it."""
    found: Json = {}
    for key, value in changed.items():
        if value != (old := base.get(key)):
            found[key] = differences(old, value) if isinstance(value, dict) and isinstance(old, dict) else value
    return found
