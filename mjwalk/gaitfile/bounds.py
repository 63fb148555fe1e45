"""Refuses values that the schema's types allow but that make no sense, and guesses what was meant."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from mjwalk.energy.metabolism import MODELS
from mjwalk.errors import InputError, unknown, within
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, REFLEXES, Settings

if TYPE_CHECKING:
    from mjwalk.gaitfile.gait import Gait

MAX_FACTOR = 10
GRAVITIES = (0.01, 5.0)
MAX_LIFT = 0.95  # body weights
MAX_FOOTHOLDS, FURTHEST = 2000, 1400.0  # and m
BY_UNIT = {"stride": (-1.0, 1.0), "stance": (-2.0, 2.0), "rad": (-math.pi, math.pi)}
"""The values that a device's parameter can have at all. Its own bounds are narrower, and only guide a search."""


def check_footholds(places: Sequence[Sequence[float]]) -> None:
    if len(places) > MAX_FOOTHOLDS:
        raise InputError(f"There are {len(places)} footholds; the limit is {MAX_FOOTHOLDS}.")
    for number, (x, y) in enumerate(places, 1):
        within(f"The x of foothold {number}", x, -FURTHEST, FURTHEST, "m")
        within(f"The y of foothold {number}", y, -FURTHEST, FURTHEST, "m")
        if number > 1 and x <= places[number - 2][0]:
            raise InputError(
                f"Footholds are in the order of walking, so x must rise. It does not at foothold {number}."
            )


def check_values(settings: Settings) -> None:
    alter, world = settings.alter, settings.world
    if settings.energy not in MODELS:
        raise unknown("energy model", settings.energy, MODELS)
    for key in (*MUSCLE_FACTORS, "sensation", "segment_mass"):
        for name, factor in getattr(alter, key).items():
            if factor > MAX_FACTOR:
                raise InputError(
                    f"alter.{key}.{name} is a factor of at most {MAX_FACTOR}, not {factor:g}. "
                    f"For {factor:g} per cent, write {factor / 100:g}."
                )
    for key in ("range_low", "range_high"):
        for name, angle in getattr(alter, key).items():
            if abs(angle) > math.pi:
                raise InputError(
                    f"alter.{key}.{name} is in radians, and cannot be {angle:g}. "
                    f"For so many degrees, write {math.radians(angle):.4f}."
                )
    check_footholds(world.footholds)
    within("world.gravity, a factor on the body's own,", world.gravity, *GRAVITIES)
    within("The forward force of world.harness", world.harness[0], -1, 1, "body weights")
    within("The upward force of world.harness", world.harness[1], -1, MAX_LIFT, "body weights")


def _values(gait: "Gait", name: str) -> list[float]:
    """Return all the values that a parameter takes during a run."""
    first = gait.settings.parameters.get(name, gait.declared[name].value)
    return [first, *(value for _, value in gait.settings.schedule.get(name, ()))]


def check_devices(gait: "Gait") -> None:
    """Refuse per cent for a share of the stride, and degrees for radians."""
    for device in (device for device in gait.devices if device.name != REFLEXES):
        for parameter in (parameter for parameter in device.parameters if parameter.unit in BY_UNIT):
            name, (low, high) = f"{device.name}.{parameter.name}", BY_UNIT[parameter.unit]
            for value in (value for value in _values(gait, name) if not low <= value <= high):
                meaning = f"is a share of the {parameter.unit}, and cannot be {value:g}. For so many per cent,"
                if parameter.unit == "rad":
                    meaning = f"is in radians, and cannot be {value:g}. For so many degrees,"
                meant = math.radians(value) if parameter.unit == "rad" else value / 100
                raise InputError(f"{name} {meaning} write {meant:.4g}.")


def check_new_speeds(gait: "Gait", before: "Gait") -> None:
    """Refuse a change that commands one of our walkers to go backward, which none of them can."""
    if gait.controller.speed_notes:
        had = _values(before, "speed") if "speed" in before.declared else []
        for speed in set(_values(gait, "speed")) - {*had, gait.declared["speed"].value}:
            check_forward(gait, speed)


def check_forward(gait: "Gait", speed: float) -> None:
    if speed < 0 and gait.controller.speed_notes:
        raise InputError(f"{gait.name} cannot walk backward, so its speed cannot be {speed:g} m/s.")
