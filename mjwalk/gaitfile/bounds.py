"""Refuses values that the schema's types allow but that make no sense, and guesses what was meant."""

import math

from mjwalk.energy.metabolism import MODELS
from mjwalk.errors import InputError, unknown, within
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, Settings

MAX_FACTOR = 10
GRAVITIES = (0.01, 5.0)
MAX_LIFT = 0.95  # body weights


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
    within("world.gravity, a factor on the body's own,", world.gravity, *GRAVITIES)
    within("The forward force of world.harness", world.harness[0], -1, 1, "body weights")
    within("The upward force of world.harness", world.harness[1], -1, MAX_LIFT, "body weights")
