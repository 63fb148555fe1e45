"""Level ground that moves or is slippery: a treadmill with a belt for each foot, and a patch of low friction."""

from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.errors import InputError, numbers, within
from mjwalk.jit import jitable

KINDS = ("treadmill", "slippery")
MAX_POINTS, MAX_SPEED = 64, 10.0  # of a treadmill's schedule; m/s
PATCH_START, PATCH_LENGTH = 3.0, 1.0  # m, unless given


class Surface(NamedTuple):
    belts: Floats
    """Rows of a time and the speeds of the right and the left belt. Speeds change evenly between rows."""
    patches: Floats
    """Rows of the near end, the far end and the coefficient of friction."""


def parse_surface(spec: str, direction: float = 1.0) -> Surface:
    """`treadmill:[TIME:]RIGHT[/LEFT],...` or `slippery:FRICTION[,X[,LENGTH]]`. Other ground has no rows."""
    (kind, _, rest), none = spec.strip().partition(":"), np.zeros((0, 3))
    if kind == "slippery":
        given = numbers(rest, range(1, 4), "ground", "")
        friction, start, length = given + [PATCH_START, PATCH_LENGTH][len(given) - 1 :]
        ends = np.cumsum([within("Its start", start, 0, 1e5, "m"), within("Its length", length, 0.01, 1e5, "m")])
        return Surface(
            none, np.array([[*sorted(np.copysign(ends, direction)), within("Its friction", friction, 0.01, 10)]])
        )
    if kind != "treadmill":
        return Surface(none, none)
    rows = []
    for point in rest.split(","):
        time, _, speeds = point.rpartition(":")
        belts = numbers(speeds.replace("/", ","), range(1, 3), "ground", "")
        belts = [within("A belt's speed", speed, -MAX_SPEED, MAX_SPEED, "m/s") for speed in belts]
        rows.append((within("A time", time or 0, 0, 1e6, "s"), belts[0], belts[-1]))
    if len(rows) > MAX_POINTS or np.any(np.diff(np.array(rows)[:, 0]) <= 0):
        raise InputError(f"Its times must rise, and there may be {MAX_POINTS} of them.")
    return Surface(np.array(rows), none)


@jitable
def move_belts(belts: Floats, time: float, signals: Record) -> None:
    """Set each belt's speed, and the way that the two have gone on average."""
    signals.travel = 0.0
    for leg in range(2):
        speed = belts[0, 1 + leg]
        travel = speed * time
        for i in range(len(belts) - 1):
            span = belts[i + 1, 0] - belts[i, 0]
            spent = min(max(time - belts[i, 0], 0.0), span)
            gained = (belts[i + 1, 1 + leg] - belts[i, 1 + leg]) * spent / span
            speed += gained
            travel += gained * (time - belts[i, 0] - 0.5 * spent)
        signals.belt[leg] = speed
        signals.travel += 0.5 * travel


@jitable
def move_planes(soles: Rows, signals: Record, surface_velocity: Floats) -> None:
    """Give the plane under each sole the speed of its belt, with what a disturbance adds."""
    for k in range(len(soles)):
        surface_velocity[soles[k].plane, 0] = -signals.belt[soles[k].leg] - signals.surge[soles[k].leg]


@jitable
def ride_belts(x: int, signals: Record) -> None:
    """Measure forward places and speeds from the belts' mean, as a walker feels them. `x` is `pelvis_tx`."""
    signals.angle[x] += signals.travel
    signals.rate[x] += 0.5 * (signals.belt[0] + signals.belt[1])
    signals.com_velocity[0] += 0.5 * (signals.belt[0] + signals.belt[1])
    signals.com[0] += signals.travel
    signals.trunk[0] += signals.travel
    for leg in range(2):
        signals.foot[leg, 0] += signals.travel
        signals.pressure[leg, 0] += signals.travel if signals.load[leg, 1] > 0.0 else 0.0


@jitable
def set_friction(patches: Floats, soles: Rows, slick: Floats, geom_xpos: Floats, pair_friction: Floats) -> None:
    """Give each sole the friction of the patch that it is on, or that of a slip under its leg if that is less."""
    for k in range(len(soles)):
        sole = soles[k]
        friction, x = sole.friction, geom_xpos[sole.geom, 0]
        for i in range(len(patches)):
            if patches[i, 0] <= x <= patches[i, 1]:
                friction = patches[i, 2]
        if slick[sole.leg] > 0.0:
            friction = min(friction, slick[sole.leg])
        pair_friction[sole.pair, 0] = pair_friction[sole.pair, 1] = friction
