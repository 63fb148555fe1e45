"""The muscle-tendon unit of Geyer and Herr (2010).

    tendon(strain) + buffer(l) = (activation * force_length(l) + parallel(l)) * force_velocity(v)

Forces are in units of the maximum force, l in optimal lengths, v in top speeds.
"""

import math

from mjwalk.arrays import Record
from mjwalk.jit import jitable
from mjwalk.muscles.hill import solve_velocity

WIDTH = 0.56  # of the force-length curve
LOG_RESIDUAL = math.log(0.05)  # the force left at one width from the optimum
ECCENTRIC = 1.5  # N, the force when lengthening at top speed
CURVATURE = 5.0  # K
BEND = 7.56 * CURVATURE
RISE = ECCENTRIC * BEND + ECCENTRIC - 1.0
OVERSPEED_SLOPE = 100.0  # of the force-velocity curve beyond the top lengthening speed
REFERENCE_STRAIN = 0.04  # of the tendon at maximum force
ACTIVATION_RATE = 100.0  # 1/s
MAX_CORRECTION, MAX_ITERATIONS = 0.1, 10  # reference strains from the guess at which the tendon is linearised
MIN_EXCITATION = 0.01


@jitable
def force_length(length: float) -> float:
    distance = abs(length - 1.0) / WIDTH
    return math.exp(LOG_RESIDUAL * distance * distance * distance)


@jitable
def contract(
    muscle: Record, path: float, activation: float, length: float, velocity: float, dt: float
) -> tuple[float, float, float]:
    """Advance the fibre to the new path length (m). Return its length, its velocity (1/s) and the force."""
    per_length = muscle.optimal / (muscle.slack * REFERENCE_STRAIN)
    stretch = 0.0
    for _ in range(MAX_ITERATIONS):
        guess = length + dt * velocity
        stretch = ((path - muscle.slack) / muscle.optimal - guess) * per_length
        taut = max(stretch, 0.0)
        squeeze = max(1.0 - WIDTH - guess, 0.0) * (2.0 / WIDTH)
        overstretch = max(guess - 1.0, 0.0) / WIDTH
        drive = activation * force_length(guess) + overstretch * overstretch
        stiffness = 2.0 * taut * per_length + squeeze * (4.0 / WIDTH)
        load = taut * taut + squeeze * squeeze + stiffness * dt * velocity
        damping = stiffness * dt * muscle.top_speed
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
