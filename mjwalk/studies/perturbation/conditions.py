"""The conditions of a study: every combination of its sizes, directions and moments."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from mjwalk.errors import InputError, unknown
from mjwalk.world.disturbances.notation import Disturbance, parse_disturbance

MAX_CONDITIONS = 500
USUAL_EVENTS = {"push": "toe-off", "trip": "swing:20%", "slip": "swing:50%", "belt": "stance:10%", "drop": "swing:50%"}
AT_LANDING = ("slip", "drop")  # the kinds that act when the next foot lands
NEED_STEPS = ("trip", *AT_LANDING)


class Condition(NamedTuple):
    kind: str
    size: str
    direction: str | None
    at: str | None
    """An event, or None for a walker that stands."""
    keys: tuple[str, ...]

    def after(self, time: float) -> Disturbance:
        """Return the disturbance at the first such event past a time."""
        when = f"{round(time, 6)}@{self.at}" if self.at else str(round(time, 6))
        return parse_disturbance(",".join([self.kind, self.size, when, *self.keys]))


def as_list(values: str | float | Sequence[str | float] | None) -> list[str]:
    """Return one value, several, or those in a text with commas, as texts."""
    if values is None:
        return []
    parts = values.split(",") if isinstance(values, str) else [values] if isinstance(values, int | float) else values
    return [str(part).strip() for part in parts]


def conditions_of(
    kind: str, sizes: list[str], events: list[str], directions: list[str], on: str | None, duration: float | None
) -> list[Condition]:
    """Return them with the size changing fastest. This refuses any that cannot be read."""
    if kind not in USUAL_EVENTS:
        raise unknown("kind", kind, USUAL_EVENTS)
    if not sizes:
        raise InputError("A study needs at least one size.")
    for name, values in (("size", sizes), ("event", events), ("direction", directions)):
        if len(set(values)) < len(values):
            raise InputError(f"The same {name} is given twice: {', '.join(values)}.")
    ways: Sequence[str | None] = directions or ["forward" if kind == "push" else None]
    if (count := len(sizes) * max(len(events), 1) * len(ways)) > MAX_CONDITIONS:
        raise InputError(f"This study has {count} conditions; the limit is {MAX_CONDITIONS}.")
    found = []
    for way, event, size in itertools.product(ways, events or [USUAL_EVENTS[kind]], sizes):
        given = {"direction": way, "on": on, "duration": duration}
        keys = tuple(f"{key}={value}" for key, value in given.items() if value is not None)
        found.append(Condition(kind, size, way, event or "?", keys))
        found[-1].after(0.0)
    return found
