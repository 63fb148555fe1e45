"""What the models of energy know of a muscle. They work element by element, on columns or on the tracer's symbols."""

from typing import NamedTuple

import numpy as np

from mjwalk.arrays import Floats, Record

LEAST_HEAT = 1.0  # W for each kg of muscle (Umberger et al. 2003)


class Activity(NamedTuple):
    excitation: Floats
    activation: Floats
    length: Floats  # of the fibre, in optimal lengths
    velocity: Floats  # optimal lengths a second, positive when it lengthens
    speed: Floats  # m/s, at which the fibre lengthens on its true scale, with any remainder of the path
    tendon: Floats  # forces, in N
    active: Floats
    passive: Floats
    capacity: Floats  # the factor of the force-length curve


def recruited(muscle: Record, level: Floats | float) -> tuple[Floats, Floats]:
    """The shares of the muscle that slow and fast fibres at work make up. Slow ones come first (Bhargava 2004)."""
    angle = np.multiply(np.pi / 2, level, dtype=np.float32)  # Single floats are several times faster here.
    return muscle.slow_twitch * np.sin(angle), (1.0 - muscle.slow_twitch) * (1.0 - np.cos(angle))


def activation_heat(slow: Floats, fast: Floats) -> Floats:
    """Return the heat of activation in W/kg (Bhargava 2004)."""
    return 40.0 * slow + 133.0 * fast


def maintenance_heat(slow: Floats, fast: Floats) -> Floats:
    return 74.0 * slow + 111.0 * fast


def with_floors(muscle: Record, heat: Floats, work: Floats) -> Floats:
    """Return heat plus work in W. Braking cannot make it negative, and a muscle always gives off some heat."""
    return np.maximum(np.maximum(heat, -work), LEAST_HEAT * muscle.mass) + work
