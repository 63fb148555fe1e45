"""How far one swing of the voluntary walker leaves its usual path, to clear an imagined obstacle."""

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.formats.recording import Recording

BALL = {"imagined_height": "leg1_r.toe_y", "imagined_width": "leg1_r.toe_z"}
"""The coordinate of the right foot's ball that each command moves."""


def right_swings(recording: Recording) -> Floats:
    """Return the times at which each whole swing of the right leg begins and ends, one row for each."""
    changes = np.diff(recording["swing.leg"])
    starts, ends = recording.time[1:][changes < 0], recording.time[1:][changes > 0]
    ends = ends[ends > starts.min(initial=np.inf)]
    return np.column_stack([starts[: len(ends)], ends])


def largest_shift(recording: Recording, usual: Recording, column: str, swing: Floats, lag: float, sign: float) -> float:
    """Return how far a coordinate gets beyond its `usual` course during a swing, in the direction of `sign` (m).

    The usual course is read `lag` seconds earlier, and both are counted from their values as the swing begins.
    """
    times = np.linspace(swing[0], swing[1], 50)
    gap = np.interp(times, recording.time, recording[column]) - np.interp(times - lag, usual.time, usual[column])
    return float((sign * (gap - gap[0])).max())
