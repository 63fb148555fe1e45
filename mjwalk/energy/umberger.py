"""Umberger et al. (2003) with the changes of Uchida et al. (2016), which are OpenSim's defaults.

    power = mass AEROBIC (A^0.6 activation and maintenance heat + A^2 shortening heat + A lengthening heat) + work

A is the excitation, or its mean with a higher activation. Slow fibres are recruited first, and negative work counts.
"""

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.energy.activity import Activity, recruited, with_floors

AEROBIC = 1.5
SLOW, FAST = 250.0, 153.0  # W/kg of shortening heat at the fast fibres' top speed
MOST_SLOW = 100.0  # W/kg, at the slow fibres' own top speed
LENGTHENING = 4.0  # times the slow fibres' heat of shortening


def level_of(now: Activity) -> Floats:
    return np.maximum(now.excitation, 0.5 * (now.excitation + now.activation))


def fast_share(muscle: Record, excitation: Floats | float) -> Floats:
    """Return the share of fast fibres among those at work."""
    slow, fast = recruited(muscle, excitation)
    return fast / np.maximum(slow + fast, 1e-12)


def holding_heat(level: Floats | float, fast: Floats) -> Floats:
    """Return the heat of activation and maintenance at the optimal length, in W/kg."""
    return level**0.6 * (25.0 + 128.0 * fast)


def power(muscle: Record, now: Activity, least_holding: Floats | float = 0.0) -> Floats:
    level, fast = level_of(now), fast_share(muscle, now.excitation)
    speed = now.velocity / muscle.top_speed
    shortening, lengthening = np.maximum(-speed, 0.0), np.maximum(speed, 0.0)
    overlap = np.where(now.length > 1.0, now.capacity, 1.0)
    holding = np.maximum(holding_heat(level, fast), least_holding) * (0.4 + 0.6 * overlap)
    moving = level * ((1.0 - fast) * np.minimum(SLOW * shortening, MOST_SLOW) + fast * FAST * shortening)
    moving += LENGTHENING * SLOW * lengthening
    heat = muscle.mass * AEROBIC * (holding + level * moving * overlap)
    return with_floors(muscle, heat, -now.active * now.speed)
