"""What a command or an obstacle can change in one step. Changes add up, and are decided at each foot strike."""

from collections.abc import Mapping

from mjwalk.arrays import Floats, Record
from mjwalk.control.controller import Parameter
from mjwalk.jit import jitable

# Each with its spread: the goals at the end of early swing, the two durations, the landing, the rates at the end of
# early swing, and in stance the calf's gain, the trunk's lean and its sway towards the swing leg.
CHANGES = {
    "roll": 0.02, "hip": 0.05, "knee": 0.06, "ankle": 0.08, "early_time": 0.015, "late_time": 0.015,
    "late_roll": 0.015, "late_hip": 0.04, "late_knee": 0.04, "hip_rate": 0.4, "knee_rate": 0.6,
    "push": 0.03, "lean": 0.02, "sway": 0.015,
}  # fmt: skip
COUNT = len(CHANGES)
EARLY_TIME, LATE_TIME, LATE_ROLL, HIP_RATE, KNEE_RATE, PUSH, LEAN, SWAY = 4, 5, 6, 9, 10, 11, 12, 13


def gains_of(pattern: str, group: str, scale: float, starts: Mapping[str, float]) -> list[Parameter]:
    """One gain for each change, named by `pattern`. Those with a start are tuned, with `scale` times its spread."""
    return [
        Parameter(pattern.format(change), starts.get(change, 0.0), scale * spread * (change in starts), group=group)
        for change, spread in CHANGES.items()
    ]


@jitable
def add(memory: Record, gains: Floats, first: int, size: float) -> None:
    for k in range(COUNT):
        memory.change[k] += gains[first + k] * size
