"""Metabolic power of muscles: Bhargava et al. (2004) in the form of Wang et al. (2012).

Activation heat, maintenance heat, shortening heat and positive fibre work, without the basal rate.
"""

from typing import Any

import numpy as np

from mjwalk.muscles import geyer, millard
from mjwalk.muscles.units import GEYER

DENSITY = 1060.0  # kg/m^3
SPECIFIC_TENSION = 0.25e6  # Pa
_ROWS_AT_ONCE = 10_000  # bounds the memory of the intermediate arrays


def muscle_mass(strength: float, optimal: float, rho: float) -> float:
    """Mass in kg. Dzeladini et al. (2014) divide by the pennation factor rho of Geyer's muscles."""
    return DENSITY * optimal * strength / (SPECIFIC_TENSION * rho)


def metabolic_power(model: int, muscles: Any, *signals: Any) -> Any:
    """The summed power in W, from the normalised excitation, activation, force, length and velocity.

    Each has one row a sample and one column a muscle.
    """
    firsts = range(0, len(signals[0]), _ROWS_AT_ONCE)
    return np.concatenate([_power(model, muscles, *(s[i : i + _ROWS_AT_ONCE] for s in signals)) for i in firsts])


def _power(model: int, muscles: Any, excitation: Any, activation: Any, force: Any, length: Any, velocity: Any) -> Any:
    slow, fast = muscles["slow_twitch"], 1.0 - muscles["slow_twitch"]
    excited, active = np.float32(np.pi / 2) * np.float32(excitation), np.float32(np.pi / 2) * np.float32(activation)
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
    return heat @ muscles["mass"] + work @ (muscles["strength"] * muscles["optimal"])
