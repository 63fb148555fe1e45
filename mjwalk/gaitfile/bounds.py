"""Refuses values that the schema's types allow but that make no sense, and guesses what was meant."""

import math
from collections.abc import Sequence

from mjwalk.energy.metabolism import MODELS
from mjwalk.errors import InputError, unknown, within
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, Settings

MAX_FACTOR = 10
GRAVITIES = (0.01, 5.0)
MAX_LIFT = 0.95  # body weights
MAX_FOOTHOLDS, FURTHEST = 2000, 1400.0  # and m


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
