"""Bhargava et al. (2004) as PredSim uses it (Falisse et al. 2019), without the smoothing of its corners.

    heat = mass (activation heat + l maintenance heat) - alpha v
    alpha = 0.16 isometric force + 0.18 fibre force when shortening, and 0.157 fibre force when lengthening

Positive work adds to that. Negative work is dropped, but lengthening lowers the heat.
"""

import numpy as np

from mjwalk.arrays import Floats, Record
from mjwalk.energy.activity import Activity, activation_heat, maintenance_heat, recruited, with_floors


def power(muscle: Record, now: Activity) -> Floats:
    fibres, force, speed = recruited(muscle, now.excitation), now.active + now.passive, now.speed
    isometric = now.activation * now.capacity * (muscle.strength * muscle.active_force)
    alpha = np.where(speed > 0.0, 0.157 * force, 0.16 * isometric + 0.18 * force)
    heat = muscle.mass * (activation_heat(*fibres) + now.length * maintenance_heat(*fibres)) - alpha * speed
    return with_floors(muscle, heat, now.active * np.maximum(-speed, 0.0))
