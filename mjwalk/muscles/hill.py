"""What the muscle models share: their force-velocity balance, and the form of their results."""

import math
from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats, Values
from mjwalk.jit import jitable

MAX_PENNATION_SINE = math.sin(math.acos(0.1))


class FibreForces(NamedTuple):
    """Along the fibre, in units of the maximum force."""

    capacity: Floats  # the active force at this length, at rest and fully activated
    active: Floats
    passive: Floats


@jitable
def force_velocity(velocity: Values, curvature: float, rise: float, bend: float) -> Values:
    """(1 + v) / (1 - curvature v) when shortening, (1 + rise v) / (1 + bend v) when lengthening.

    `velocity` is in units of the top speed.
    """
    shortening, lengthening = np.minimum(velocity, 0.0), np.maximum(velocity, 0.0)
    return (np.maximum(1.0 + shortening, 0.0) + rise * lengthening) / (
        1.0 - curvature * shortening + bend * lengthening
    )


@jitable
def solve_velocity(drive: float, damping: float, load: float, curvature: float, rise: float, bend: float) -> float:
    """The v above -1 for which drive * force_velocity(v) + damping * v = load.

    Each branch is a quadratic. A tendon linearised over the step adds to `damping`, which makes the
    update a backward Euler step.
    """
    excess = load - drive
    above = rise if excess >= 0.0 else 1.0
    below = bend if excess >= 0.0 else -curvature
    linear = drive * above + damping - load * below
    root = math.sqrt(max(linear * linear + 4.0 * damping * below * excess, 0.0))
    return 2.0 * excess / max(linear + root, 1e-12)
