"""The damped, pennate muscle of Millard et al. (2013), with the polynomial curves of Hyfydy.

    tendon(strain) = (activation * force_length(l) * force_velocity(v) + passive(l) + damping v) cos(pennation)

Forces are in units of the maximum force, l in optimal lengths, v in top speeds. The muscle keeps its thickness.
"""

import math

import numpy as np

from mjwalk.arrays import Floats, Record, Values
from mjwalk.jit import jitable
from mjwalk.muscles.hill import MAX_PENNATION_SINE, FibreForces, force_velocity, solve_velocity

DAMPING = 0.1
CURVATURE = 1.0 / 0.227
RISE = 1.6 / 0.11
BEND = 1.0 / 0.11
TENDON_SQUARE, TENDON_LINEAR = 260.972, 7.9706
MIN_LENGTH = 0.4441
TENDON_STRAIN, PASSIVE_STRAIN, MIN_EXCITATION = 0.049, 0.7, 0.0
DEACTIVATION_RATE, ACTIVATION_RATE = 25.0, 100.0  # 1/s, at excitations of 0 and 1


@jitable
def force_length(length: Values) -> Values:
    x = np.minimum(length, 1.80528) - 1.0
    return np.maximum(1.0 + x * x * (1.5 * x - 2.75), 0.0)


@jitable
def passive(muscle: Record, length: Values) -> Values:
    x = np.maximum(length - muscle.passive_start, 0.0) * (PASSIVE_STRAIN / muscle.passive_strain)
    return muscle.passive_force * x * x * (1.27368 + 1.08027 * x)


def fibre_forces(muscle: Record, activation: Floats, length: Floats, velocity: Floats) -> FibreForces:
    speed, capacity = velocity / muscle.top_speed, force_length(length)
    active = muscle.active_force * activation * capacity * force_velocity(speed, CURVATURE, RISE, BEND)
    return FibreForces(capacity, active, passive(muscle, length) + muscle.damping * speed)


@jitable
def tendon(strain: float) -> float:
    taut = max(strain, 0.0)
    return taut * (TENDON_SQUARE * taut + TENDON_LINEAR)


@jitable
def contract(
    muscle: Record, path: float, activation: float, length: float, velocity: float, dt: float
) -> tuple[float, float, float]:
    """Advance the fibre to the new path length (m). Return its length, its velocity (1/s) and the force."""
    shortest = max(MIN_LENGTH, muscle.thickness / MAX_PENNATION_SINE)
    guess = max(length + dt * velocity, shortest)
    along = math.sqrt(guess * guess - muscle.thickness * muscle.thickness)
    secant = guess / along
    per_slack = TENDON_STRAIN / (muscle.slack * muscle.tendon_strain)  # gives the strain of the usual tendon
    strain = (path - along * muscle.optimal - muscle.slack) * per_slack
    per_length = secant * muscle.optimal * per_slack
    stiffness = (2.0 * TENDON_SQUARE * strain + TENDON_LINEAR) * per_length * secant if strain > 0.0 else 0.0
    load = tendon(strain) * secant - passive(muscle, guess) + stiffness * (guess - length)
    damping = muscle.damping + stiffness * dt * muscle.top_speed
    if load <= -damping:
        speed = load / damping
    else:
        drive = muscle.active_force * activation * force_length(guess)
        speed = solve_velocity(drive, damping, load, CURVATURE, RISE, BEND)
    velocity = max(speed * muscle.top_speed, (shortest - length) / dt)
    length += dt * velocity
    return length, velocity, tendon(strain + (guess - length) * per_length)
