"""Ground as a height profile along x, read from a short description."""

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.errors import InputError, numbers, within
from mjwalk.formats import units
from mjwalk.formats.tables import read_table
from mjwalk.world import surfaces

LENGTH = 5000.0  # m of generated ground; beyond its ends the ground is level
LEVEL = 3.0  # m of level ground before it changes
RISER = 1e-4  # m, the run of a vertical face
FAR = 1e7
FRICTION = 0.9  # of the shipped bodies
STAIRS, TREAD = 10, 0.28  # and m, unless given
SIZED = ("slope", "step", "rough", "trapezoids", "stairs")  # the kinds whose first number is a height or a grade
EXAMPLE = (
    "Valid examples: flat, slope:10%, step:-0.05, rough:0.02, trapezoids:5%, stairs:0.17, csv:profile.csv, "
    "slippery:0.2, treadmill:1.3, treadmill:0:1.2,10:1.2,11:1.0/1.4."
)


def parse_ground(spec: str, direction: float = 1.0) -> Floats:
    """The corners (x, height) of the ground, with x rising.

    `slope:GRADE[,X]` and `step:HEIGHT[,X]` begin at X. `rough:HEIGHT[,SEED]` steps up or down by up to
    HEIGHT every metre. `trapezoids:GRADE[,SEED]` has random ramps and plateaus (Dzeladini et al. 2014).
    `stairs:RISE[,COUNT[,TREAD[,X]]]` is a flight. They lie behind the start when `direction` is negative.
    """
    kind, _, rest = spec.strip().partition(":")
    try:
        if kind == "csv":
            corners = _read_profile(rest)
        elif kind == "flat" and not rest:
            corners = np.zeros((1, 2))
        elif kind in surfaces.KINDS:
            surfaces.parse_surface(spec)
            corners = np.zeros((1, 2))
        elif kind in SIZED:
            size, *more = numbers(rest.replace("%", "e-2"), range(1, 5 if kind == "stairs" else 3), "ground", "")
            corners = _generate(kind, within("Its height or grade", size, -1, 1), more)
            corners = corners if direction >= 0 else corners[::-1] * [-1, 1]
        else:
            raise InputError("There is no such kind.")
    except InputError as error:
        raise InputError(f"Bad ground {spec!r}. {str(error).strip()} {EXAMPLE}") from None
    return np.vstack([[-FAR, corners[0, 1]], corners, [FAR, corners[-1, 1]]])


def slope_start(spec: str) -> float | None:
    """How far from the origin a ground that is one slope begins."""
    kind, _, rest = spec.strip().partition(":")
    return float(parse_ground(spec)[1, 0]) if kind == "slope" and rest else None


def partly(old: str, new: str, share: float) -> str:
    """Ground that is a share of the way from `old` to `new`. Where there is no way between them, it is `new`."""
    (old_kind, _, old_rest), (kind, _, rest) = (spec.strip().partition(":") for spec in (old, new))
    if kind == "treadmill" and old_kind == "flat":
        belts = surfaces.parse_surface(new).belts
        belts[:, 1:] += (1 - share) * (belts[0, 1:].mean() - belts[:, 1:])
        return "treadmill:" + ",".join(f"{time:g}:{right:.4f}/{left:.4f}" for time, right, left in belts)
    if kind not in (*SIZED, "slippery") or old_kind not in ("flat", kind):
        return new
    (first, *_), (last, *more) = (text.replace("%", "e-2").split(",") for text in (old_rest, rest))
    size = float(first) if old_kind == kind else FRICTION * (kind == "slippery")
    return ",".join([f"{kind}:{size + share * (float(last) - size):.6f}", *more])


def _stairs(rise: float, count: float = STAIRS, tread: float = TREAD, start: float = LEVEL) -> Floats:
    if within("Its count", count, 1, 10_000) % 1:
        raise InputError("Its count must be a whole number.")
    steps = np.arange(count)
    x = within("Its start", start, 0, LENGTH, "m") + within("Its tread", tread, 0.01, 100, "m") * steps
    return np.column_stack([x, rise * steps, x + RISER, rise * (steps + 1)]).reshape(-1, 2)


def _generate(kind: str, size: float, more: list[float]) -> Floats:
    if kind == "stairs":
        return _stairs(size, *more)
    if kind in ("slope", "step"):
        start = within("Its start", more[0], 0, LENGTH, "m") if more else LEVEL
        run = LENGTH if kind == "slope" else RISER
        return np.array([[start, 0.0], [start + run, size * run if kind == "slope" else size]])
    random = np.random.default_rng(int(within("Its seed", more[0], 0, 2**32)) if more else 0)
    if kind == "rough":
        count = int(LENGTH)
        runs = np.tile([RISER, 1.0 - RISER], count)
        rises = np.column_stack([size * random.uniform(-1, 1, count), np.zeros(count)]).ravel()
    else:
        ramp, top, gap, grade = random.uniform([1.0, 0.5, 0.5, 0.0], [3.0, 2.0, 2.0, 1.0], (int(LENGTH / 6), 4)).T
        runs = np.column_stack([ramp, top, ramp, gap]).ravel()
        rises = np.outer(size * grade * ramp, [1, 0, -1, 0]).ravel()
    return np.cumsum(np.column_stack([np.r_[LEVEL + random.uniform(), runs], np.r_[0.0, rises]]), axis=0)


def _read_profile(path: str) -> Floats:
    table = read_table(path)
    across = [label.lower().startswith(("x", "dist")) for label in table.labels]
    values = table.values[:, ::-1] if across == [False, True] else table.values
    labels = table.labels[::-1] if across == [False, True] else table.labels
    for k, (label, unit) in enumerate((label, units.split(label)[1]) for label in labels):
        values[:, k] *= units.factor(label, unit, "length")[1] if unit else 1.0
    if values.shape[1] != 2 or len(values) < 2 or not np.all(np.abs(values) < FAR / 10):
        raise InputError("The file needs two columns, x and height in metres, and at least two full rows.")
    runs = np.diff(values[:, 0])
    if np.any(runs < 0):
        raise InputError("The x values must not fall.")
    values[1:, 0] = values[0, 0] + np.cumsum(np.maximum(runs, RISER))
    return values
