"""Between formats of the gait file. In format 1, a shipped name means the gait as it was released then."""

from collections.abc import Mapping

from msgspec.structs import replace

from mjwalk import files
from mjwalk.arrays import Json
from mjwalk.gaits.schema import FORMAT, Settings

RELEASED = "v1/"
REWRITTEN = ("voluntary",)  # the controllers that format 1 knew in another form


def released_name(name: str) -> str:
    """What a name meant in format 1. A gait that has not been retuned since has no second file."""
    folder = files.CONTROLLERS / RELEASED
    kept = {file.relative_to(folder).with_suffix("").as_posix() for file in folder.rglob("*.toml")}
    return RELEASED + name if name in kept else name


def upgrade(data: Json) -> None:
    """Bring one file's tables to the present format."""
    if data["format"] == 1:
        for table, key in ((data, "extends"), (data.get("tuning"), "origin")):
            if isinstance(table, dict) and isinstance(table.get(key), str):
                table[key] = released_name(table[key])
        if data.get("controller") in REWRITTEN:
            data["controller"] = RELEASED + data["controller"]
    data["format"] = FORMAT


def upgraded(settings: Settings) -> Settings:
    if settings.format != 1:
        return settings
    controller = RELEASED * (settings.controller in REWRITTEN) + settings.controller
    tuning = replace(settings.tuning, origin=released_name(settings.tuning.origin))
    return replace(settings, format=FORMAT, controller=controller, tuning=tuning)


def as_format_1(settings: Settings) -> Settings:
    origin = settings.tuning.origin.removeprefix(RELEASED)
    return replace(
        settings,
        format=1,
        controller=settings.controller.removeprefix(RELEASED),
        tuning=replace(settings.tuning, origin=origin),
    )


def differences(base: Mapping[str, object], changed: Mapping[str, object]) -> Json:
    """The keys that turn `base` into `changed` when merged over it."""
    found: Json = {}
    for key, value in changed.items():
        if value != (old := base.get(key)):
            found[key] = differences(old, value) if isinstance(value, dict) and isinstance(old, dict) else value
    return found
