"""The muscle-tendon unit of Geyer and Herr (2010).

    tendon(strain) + buffer(l) = (activation * force_length(l) + parallel(l)) * force_velocity(v)

Forces are in units of the maximum force, l in optimal lengths, v in top speeds.
"""

import math

import numpy as np

from mjwalk.arrays import Floats, Record, Values
from mjwalk.jit import jitable
from mjwalk.muscles.hill import FibreForces, force_velocity, solve_velocity

WIDTH = 0.56  # of the force-length curve
LOG_RESIDUAL = math.log(0.05)  # the force left at one width from the optimum
ECCENTRIC = 1.5  # N, the force when lengthening at top speed
CURVATURE = 5.0  # K
BEND = 7.56 * CURVATURE
RISE = ECCENTRIC * BEND + ECCENTRIC - 1.0
OVERSPEED_SLOPE = 100.0  # of the force-velocity curve beyond the top lengthening speed
TENDON_STRAIN, PASSIVE_STRAIN = 0.04, WIDTH
DEACTIVATION_RATE = ACTIVATION_RATE = 100.0  # 1/s
MAX_CORRECTION, MAX_ITERATIONS = 0.1, 10  # reference strains from the guess at which the tendon is linearised
MIN_EXCITATION, DAMPING = 0.01, 0.0


@jitable
def force_length(length: Values) -> Values:
    distance = abs(length - 1.0) / WIDTH
    return np.exp(LOG_RESIDUAL * distance * distance * distance)


@jitable
def parallel(muscle: Record, length: Values) -> Values:
    overstretch = np.maximum(length - muscle.passive_start, 0.0) / muscle.passive_strain
    return muscle.passive_force * overstretch * overstretch


def fibre_forces(muscle: Record, activation: Floats, length: Floats, velocity: Floats) -> FibreForces:
    speed, capacity = velocity / muscle.top_speed, force_length(length)
    by_speed = force_velocity(np.minimum(speed, 1.0), CURVATURE, RISE, BEND)
    by_speed += OVERSPEED_SLOPE * np.maximum(speed - 1.0, 0.0)
    active = muscle.active_force * activation * capacity * by_speed
    return FibreForces(capacity, active, parallel(muscle, length) * by_speed)


@jitable
def contract(
    muscle: Record, path: float, activation: float, length: float, velocity: float, dt: float
) -> tuple[float, float, float]:
    """Advance the fibre to the new path length (m). Return its length, its velocity (1/s) and the force."""
    per_length = muscle.optimal / (muscle.slack * muscle.tendon_strain)
    stretch = 0.0
    for _ in range(MAX_ITERATIONS):
        # Where the fibre would be at its old speed, and how far the tendon and the buffer are then loaded.
        guess = length + dt * velocity
        stretch = ((path - muscle.slack) / muscle.optimal - guess) * per_length
        taut = max(stretch, 0.0)
        squeeze = max(1.0 - WIDTH - guess, 0.0) * (2.0 / WIDTH)
        drive = muscle.active_force * activation * force_length(guess) + parallel(muscle, guess)
        # With both linearised there, their force falls with the fibre's speed as a damper's would.
        stiffness = 2.0 * taut * per_length + squeeze * (4.0 / WIDTH)
        load = taut * taut + squeeze * squeeze + stiffness * dt * velocity
        damping = stiffness * dt * muscle.top_speed
        # The speed at which the fibre balances them, beyond or on the force-velocity curve.
        if load > drive * ECCENTRIC + damping:
            speed = (load - drive * (ECCENTRIC - OVERSPEED_SLOPE)) / (drive * OVERSPEED_SLOPE + damping)
        else:
            speed = max(solve_velocity(drive, damping, load, CURVATURE, RISE, BEND), -1.0)
        velocity = speed * muscle.top_speed
        stretch = max(stretch + (guess - length - dt * velocity) * per_length, 0.0)
        # A slack tendon lets the fibre shorten at top speed, which can overshoot a short tendon. Then solve again.
        if abs(stretch - taut) < MAX_CORRECTION:
            break
    return length + dt * velocity, velocity, stretch * stretch
