"""Finds the strides that a disturbance, an obstacle, a pause or a switch of gait keeps from being steady.

It reads columns only, so that a simulation and any file that was saved from it have the same steady strides.
"""

import numpy as np

from mjwalk.arrays import Flags, Floats
from mjwalk.formats.recording import Recording

RECOVERY = 2.0  # strides after a disturbance that are not yet steady
OVER, AROUND = (0.4, 0.4), (3.0, 1.0)
"""Metres before and beyond an obstacle, between which the pelvis is crossing it, and the steps are changed for it."""
AFTER_SWITCH = 5.0  # s
DISTURBING = ("push.force_x", "push.force_z", ".cord_force", ".slip_friction", ".belt_change", ".drop_depth")
"""The endings of the columns in which disturbances show."""


def _meets(strides: Floats, times: Floats, after: float = 0.0) -> Flags:
    """Which strides hold any of the sorted times, or begin less than `after` seconds past one."""
    return np.asarray(np.searchsorted(times, strides[:, 1]) > np.searchsorted(times, strides[:, 0] - after))


def _near_obstacles(recording: Recording, reach: tuple[float, float]) -> Floats:
    """Return the times at which the pelvis is no further before an obstacle, or beyond it, than `reach`."""
    if "obstacle.near" not in recording or "pelvis_tx" not in recording:
        return np.empty(0)
    places = np.unique(recording["obstacle.near"][recording["obstacle.near"] != 0])
    return recording.time[
        np.searchsorted(places, recording["pelvis_tx"] + reach[0])
        > np.searchsorted(places, recording["pelvis_tx"] - reach[1])
    ]


def _changes(recording: Recording, column: str) -> Floats:
    """Return the times at which a column changes."""
    return recording.time[1:][np.diff(recording[column]) != 0] if column in recording else np.empty(0)


def crossing(recording: Recording, strides: Floats) -> Flags:
    """Which rows (start, end) carry the body over an obstacle."""
    return _meets(strides, _near_obstacles(recording, OVER))


def disturbed(recording: Recording, strides: Floats) -> Flags:
    """Which rows (start, end) are near an obstacle, follow a disturbance, or belong to an earlier gait."""
    period = float(np.median(strides[:, 1] - strides[:, 0]))
    flags = _meets(strides, _near_obstacles(recording, AROUND), (RECOVERY - 1) * period)
    for column in recording.ending(DISTURBING):
        flags |= _meets(strides, _changes(recording, column), RECOVERY * period)
    return flags | (strides[:, 0] < _changes(recording, "gait.switches").max(initial=-np.inf) + AFTER_SWITCH)


def settled(usual: Floats, every: Floats) -> Floats:
    """Return the usual strides that neither lead into an unusual one nor recover from it, if three of those remain."""
    if not 3 < len(usual) < len(every):
        return usual
    period = float(np.median(usual[:, 1] - usual[:, 0]))
    ends = every[~np.isin(every[:, 0], usual[:, 0])].ravel()
    calm = usual[~_meets(usual + np.array([0.0, 0.5 * period]), ends, (RECOVERY - 0.5) * period)]
    return calm if len(calm) >= 3 else usual
