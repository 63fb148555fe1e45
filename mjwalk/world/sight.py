"""What a walker sees of the ground ahead: the next footholds, and the next edge of a kerb or a stair."""

from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.gaitfile.bounds import FURTHEST
from mjwalk.jit import jitable

SEEN = 3  # footholds
NOWHERE = 1e7  # m, the place of those that do not exist
TAKEN = 0.25  # m; a foothold that is less far ahead of the leading ankle is no longer shown
LEAST_RISE, LEAST_GRADE = 0.03, 2.0  # m and m/m, of what counts as an edge


def _padded(rows: Floats) -> Floats:
    return np.vstack([[-NOWHERE, 0.0], rows.reshape(-1, 2), np.tile([NOWHERE, 0.0], (SEEN, 1))])


def foothold_rows(places: Sequence[Sequence[float]]) -> Floats:
    """Rows of x and z, from places forward and to the left. The first and the last few are nowhere."""
    return _padded(np.reshape(places, (-1, 2)) * [1.0, -1.0])


def edge_rows(corners: Floats) -> Floats:
    """Rows of x and the height beyond, for each steep face of the ground, in the same form."""
    runs, rises = np.diff(corners, axis=0).T
    steep = (np.abs(rises) >= np.maximum(LEAST_RISE, LEAST_GRADE * runs)) & (np.abs(corners[1:, 0]) < FURTHEST)
    return _padded(corners[1:][steep])


@jitable
def _first_beyond(rows: Floats, row: int, x: float) -> int:
    """Searched from a guess."""
    while row > 0 and rows[row - 1, 0] > x:
        row -= 1
    while rows[row, 0] <= x:
        row += 1
    return row


@jitable
def see_footholds(footholds: Floats, row: int, signals: Record) -> int:
    row = _first_beyond(footholds, row, min(max(signals.foot[0, 0], signals.foot[1, 0]) + TAKEN, FURTHEST))
    for k in range(SEEN):
        signals.foothold[0, k], signals.foothold[1, k] = footholds[row + k, 0], footholds[row + k, 1]
    return row


@jitable
def see_edge(edges: Floats, row: int, signals: Record) -> int:
    row = _first_beyond(edges, row, min(max(signals.foot[0, 0], signals.foot[1, 0]), FURTHEST))
    signals.edge[0], signals.edge[1] = edges[row, 0], edges[row, 1]
    return row


@jitable
def see_nothing(signals: Record) -> None:
    signals.edge[0] = NOWHERE
    for k in range(SEEN):
        signals.foothold[0, k] = NOWHERE
