"""Metabolic power of muscles: Bhargava et al. (2004) in the form of Wang et al. (2012).

Activation heat, maintenance heat, shortening heat and positive fibre work, without the basal rate.
"""

import numpy as np

from mjwalk.arrays import Floats, Rows
from mjwalk.muscles import geyer, millard
from mjwalk.muscles.units import GEYER

DENSITY = 1060.0  # kg/m^3
SPECIFIC_TENSION = 0.25e6  # Pa
_ROWS_AT_ONCE = 10_000  # bounds the memory of the intermediate arrays


def muscle_mass(strength: float, optimal: float, rho: float) -> float:
    """Mass in kg. Dzeladini et al. (2014) divide by the pennation factor rho of Geyer's muscles."""
    return DENSITY * optimal * strength / (SPECIFIC_TENSION * rho)


def metabolic_power(model: int, muscles: Rows, *signals: Floats) -> Floats:
    """The summed power in W, from the normalised excitation, activation, force, length and velocity.

    Each has one row a sample and one column a muscle.
    """
    firsts = range(0, len(signals[0]), _ROWS_AT_ONCE)
    pieces = (muscle_power(model, muscles, *(s[i : i + _ROWS_AT_ONCE] for s in signals)) for i in firsts)
    return np.concatenate([piece.sum(axis=1) for piece in pieces])


def muscle_power(
    model: int, muscles: Rows, excitation: Floats, activation: Floats, force: Floats, length: Floats, velocity: Floats
) -> Floats:
    """Each muscle's power. It works element by element, so the batch engine traces it for one muscle at a time."""
    slow, fast = muscles["slow_twitch"], 1.0 - muscles["slow_twitch"]
    excited, active = (np.multiply(np.pi / 2, level, dtype=np.float32) for level in (excitation, activation))
    heat = 40.0 * slow * np.sin(excited) + 133.0 * fast * (1.0 - np.cos(excited))
    upkeep = np.where(length < 1.0, np.maximum(length, 0.5), np.maximum(3.0 - 2.0 * length, 0.0))
    heat += upkeep * (74.0 * slow * np.sin(active) + 111.0 * fast * (1.0 - np.cos(active)))

    shortening = np.maximum(-velocity, 0.0)
    speed = np.minimum(shortening / muscles["top_speed"], 1.0)
    x = np.abs(length - 1.0) / geyer.WIDTH if model == GEYER else np.minimum(length, 1.8) - 1.0
    if model == GEYER:
        capacity = np.exp(geyer.LOG_RESIDUAL * x * x * x) / (1.0 + geyer.CURVATURE * speed)
    else:
        capacity = np.maximum(1.0 + x * x * (1.5 * x - 2.75), 0.0) / (1.0 + millard.CURVATURE * speed)
    work = (0.25 * force + activation * capacity * (1.0 - speed)) * shortening
    return heat * muscles["mass"] + work * (muscles["strength"] * muscles["optimal"])
