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


def power(muscle: Record, now: Activity) -> Floats:
    level = np.maximum(now.excitation, 0.5 * (now.excitation + now.activation))
    slow, fast = recruited(muscle, now.excitation)
    fast = fast / np.maximum(slow + fast, 1e-12)  # of the fibres at work
    speed = now.velocity / muscle.top_speed
    shortening, lengthening = np.maximum(-speed, 0.0), np.maximum(speed, 0.0)
    overlap = np.where(now.length > 1.0, now.capacity, 1.0)
    holding = level**0.6 * (25.0 + 128.0 * fast) * (0.4 + 0.6 * overlap)
    moving = level * ((1.0 - fast) * np.minimum(SLOW * shortening, MOST_SLOW) + fast * FAST * shortening)
    moving += LENGTHENING * SLOW * lengthening
    heat = muscle.mass * AEROBIC * (holding + level * moving * overlap)
    return with_floors(muscle, heat, -now.active * now.speed)
