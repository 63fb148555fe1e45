"""The force-velocity balance that both muscle models solve at every step."""

import math

from mjwalk.jit import jitable


@jitable
def force_velocity(velocity: float, curvature: float, rise: float, bend: float) -> float:
    """(1 + v) / (1 - curvature v) when shortening, (1 + rise v) / (1 + bend v) when lengthening.

    `velocity` is in units of the top speed.
    """
    if velocity < 0.0:
        return max(0.0, 1.0 + velocity) / (1.0 - curvature * velocity)
    return (1.0 + rise * velocity) / (1.0 + bend * velocity)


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
