"""Bhargava et al. (2004) in the form of Wang et al. (2012).

    power = mass (activation heat + g(l) maintenance heat) + (0.25 tendon force + active force) shortening speed

Braking neither costs nor earns anything.
"""

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.energy.activity import Activity, activation_heat, maintenance_heat, recruited


def power(muscle: Record, now: Activity) -> Floats:
    by_length = np.where(now.length < 1.0, np.maximum(now.length, 0.5), np.maximum(3.0 - 2.0 * now.length, 0.0))
    heat = activation_heat(*recruited(muscle, now.excitation))
    heat += by_length * maintenance_heat(*recruited(muscle, now.activation))
    return muscle.mass * heat + (0.25 * now.tendon + now.active) * np.maximum(-now.speed, 0.0)
