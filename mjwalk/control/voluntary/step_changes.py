"""What a command or an obstacle can change in one step. Changes add up, and are decided at each foot strike."""

from collections.abc import Mapping
from typing import NamedTuple

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter
from mjwalk.jit import jitable


class Change(NamedTuple):
    spread: float
    unit: str
    what: str


CHANGES = {
    "roll": Change(0.02, "rad", "the hip's adduction in mid-swing"),
    "hip": Change(0.05, "rad", "the hip's flexion in mid-swing"),
    "knee": Change(0.06, "rad", "the knee's angle in mid-swing"),
    "ankle": Change(0.08, "rad", "the ankle's angle in mid-swing"),
    "early_time": Change(0.015, "s", "the duration of early swing"),
    "late_time": Change(0.015, "s", "the duration of late swing"),
    "late_roll": Change(0.015, "rad", "the hip's adduction at landing"),
    "late_hip": Change(0.04, "rad", "the hip's flexion at landing"),
    "late_knee": Change(0.04, "rad", "the knee's angle at landing"),
    "hip_rate": Change(0.4, "rad/s", "the hip's rate in mid-swing"),
    "knee_rate": Change(0.6, "rad/s", "the knee's rate in mid-swing"),
    "push": Change(0.03, "share", "the calves' force feedback"),
    "lean": Change(0.02, "rad", "the trunk's forward lean"),
    "sway": Change(0.015, "rad", "the trunk's lean towards the swing leg"),
}
COUNT = len(CHANGES)
EARLY_TIME, LATE_TIME, LATE_ROLL, HIP_RATE, KNEE_RATE, PUSH, LEAN, SWAY = 4, 5, 6, 9, 10, 11, 12, 13


def zeros(names: str) -> dict[str, float]:
    return dict.fromkeys(names.split(), 0.0)


def gain_of(name: str, change: str, value: float, spread: float, group: str, per: str, when: str) -> Parameter:
    """Return the parameter for one change. `per` is the unit of what it multiplies, and `when` ends its meaning."""
    _, unit, what = CHANGES[change]
    return Parameter(
        name, value, spread, unit=f"{unit} per {per}" if per else unit, group=group, meaning=f"Adds to {what}, {when}"
    )


def gains_of(
    pattern: str, group: str, scale: float, starts: Mapping[str, float], per: str, when: str
) -> list[Parameter]:
    """Return a gain for each change, named by `pattern`. Those in `starts` are tuned, with `scale` times the spread."""
    return [
        gain_of(pattern.format(name), name, starts.get(name, 0.0), scale * spread * (name in starts), group, per, when)
        for name, (spread, _, _) in CHANGES.items()
    ]


@jitable
def add(memory: Record, gains: Floats, first: int, size: float) -> None:
    for k in range(COUNT):
        memory.change[k] += gains[first + k] * size
