"""Boxes on the ground that trip a foot or shank, and the sight of the next one."""

from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.errors import InputError, numbers, within
from mjwalk.jit import jitable

MAX_OBSTACLES = 100
DEPTH, WIDTH = 0.03, 2.0  # m, unless given
CLEAR = 0.15  # m by which both ankles must be past an obstacle before the next one is seen
EXAMPLE = "Write X,HEIGHT[,WIDTH[,Y[,DEPTH]]] in metres, for example 6.2,0.15."


def parse_obstacles(specs: Sequence[str], corners: Floats) -> Floats:
    """Return a row (near, far, top, left, right) for each box, in SCONE's axes and in order of distance."""
    if len(specs) > MAX_OBSTACLES:
        raise InputError(f"There are {len(specs)} obstacles; the limit is {MAX_OBSTACLES}.")
    rows = []
    for spec in specs:
        try:
            given = numbers(spec, range(2, 6), "obstacle", "")
            x, height, width, y, depth = given + [WIDTH, 0.0, DEPTH][len(given) - 2 :]
            for size in (height, width, depth):
                within("Each size", size, 0.001, 100, "m")
            for place in (x, y):
                within("Its position", place, -1e5, 1e5, "m")
        except InputError as error:
            raise InputError(f"Bad obstacle {spec!r}. {str(error).strip()} {EXAMPLE}") from None
        top = np.interp(x, corners[:, 0], corners[:, 1]) + height
        rows.append((x - depth / 2, x + depth / 2, top, -y - width / 2, -y + width / 2))
    return np.array(sorted(rows), dtype=float).reshape(-1, 5)


@jitable
def see_obstacles(obstacles: Floats, signals: Record) -> None:
    """Show the first box that is not behind both feet. With none, all its signals are 0."""
    rear = min(signals.foot[0, 0], signals.foot[1, 0])
    for k in range(5):
        signals.obstacle[k] = 0.0
    for i in range(len(obstacles)):
        if obstacles[i, 1] + CLEAR > rear:
            for k in range(5):
                signals.obstacle[k] = obstacles[i, k]
            break
