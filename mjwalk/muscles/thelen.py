"""The pennate muscle of Thelen (2003), with the constants of OpenSim's gait models.

    tendon(strain) = (activation * force_length(l) * force_velocity(u) + passive(l)) cos(pennation)
    u = v / (0.25 + 0.75 activation)

Forces are in units of the maximum force, l in optimal lengths, v in top speeds. A little damping, which Thelen's
muscle lacks, lets the activation reach 0.
"""

import math

from mjwalk.arrays import Record
from mjwalk.jit import jitable
from mjwalk.muscles.hill import solve_velocity
from mjwalk.muscles.millard import MAX_PENNATION_SINE

TENDON_STRAIN, PASSIVE_STRAIN, ACTIVE_SHAPE, PASSIVE_SHAPE, AF, FLEN = 0.033, 0.6, 0.5, 4.0, 0.3, 1.8
BEND = (2.0 + 2.0 / AF) / (FLEN - 1.0)
TOE_FORCE, TOE_SHAPE, TOE_STRAIN, STIFFNESS = 0.33, 3.0, 0.609 * TENDON_STRAIN, 1.712 / TENDON_STRAIN
DAMPING, MIN_LENGTH = 0.01, 0.1


@jitable
def tendon(strain: float) -> tuple[float, float]:
    """The force and its slope."""
    toe = TOE_FORCE / (math.exp(TOE_SHAPE) - 1.0)
    growth = math.exp(TOE_SHAPE / TOE_STRAIN * min(max(strain, 0.0), TOE_STRAIN))
    slope = STIFFNESS if strain > TOE_STRAIN else toe * growth * TOE_SHAPE / TOE_STRAIN if strain > 0.0 else 0.0
    return toe * (growth - 1.0) + STIFFNESS * max(strain - TOE_STRAIN, 0.0), slope


@jitable
def passive(length: float) -> float:
    return (math.exp(PASSIVE_SHAPE / PASSIVE_STRAIN * max(length - 1.0, 0.0)) - 1.0) / (math.exp(PASSIVE_SHAPE) - 1.0)


@jitable
def contract(
    muscle: Record, path: float, activation: float, length: float, velocity: float, dt: float
) -> tuple[float, float, float]:
    """Advance the fibre to the new path length (m). Return its length, its velocity (1/s) and the force."""
    shortest, top_speed = (
        max(MIN_LENGTH, muscle.thickness / MAX_PENNATION_SINE),
        muscle.top_speed * (0.25 + 0.75 * activation),
    )
    guess = max(length + dt * velocity, shortest)
    secant = guess / math.sqrt(guess * guess - muscle.thickness * muscle.thickness)
    strain, per_length = (
        (path - guess / secant * muscle.optimal) / muscle.slack - 1.0,
        secant * muscle.optimal / muscle.slack,
    )
    force, slope = tendon(strain)
    stiffness = slope * per_length * secant
    load, damping = force * secant - passive(guess) + stiffness * (guess - length), DAMPING + stiffness * dt * top_speed
    drive = activation * math.exp(-(guess - 1.0) * (guess - 1.0) / ACTIVE_SHAPE)
    speed = load / damping if load <= -damping else solve_velocity(drive, damping, load, 1.0 / AF, FLEN * BEND, BEND)
    velocity = max(min(max(speed, -2.0), 4.0) * top_speed, (shortest - length) / dt)
    length += dt * velocity
    return length, velocity, tendon(strain + (guess - length) * per_length)[0]
