"""The pennate muscle of Thelen (2003), with the constants of OpenSim's gait models.

    tendon(strain) = (activation * force_length(l) * force_velocity(u) + passive(l)) cos(pennation)
    u = v / (0.25 + 0.75 activation)

Forces are in units of the maximum force, l in optimal lengths, v in top speeds. A little damping, which Thelen's
muscle lacks, lets the activation reach 0.
"""

import math

import numpy as np

from mjwalk.arrays import Floats, Record, Values
from mjwalk.jit import jitable
from mjwalk.muscles.hill import MAX_PENNATION_SINE, FibreForces, force_velocity, solve_velocity

TENDON_STRAIN, PASSIVE_STRAIN, ACTIVE_SHAPE, PASSIVE_SHAPE, AF, FLEN = 0.033, 0.6, 0.5, 4.0, 0.3, 1.8
BEND = (2.0 + 2.0 / AF) / (FLEN - 1.0)
TOE_FORCE, TOE_SHAPE, TOE_STRAIN, STIFFNESS = 0.33, 3.0, 0.609 * TENDON_STRAIN, 1.712 / TENDON_STRAIN
DAMPING, MIN_LENGTH, MIN_EXCITATION = 0.01, 0.1, 0.0
DEACTIVATION_RATE, ACTIVATION_RATE = 25.0, 100.0  # 1/s, at excitations of 0 and 1


@jitable
def tendon(strain: float) -> tuple[float, float]:
    """The force and its slope."""
    toe = TOE_FORCE / (math.exp(TOE_SHAPE) - 1.0)
    growth = math.exp(TOE_SHAPE / TOE_STRAIN * min(max(strain, 0.0), TOE_STRAIN))
    slope = STIFFNESS if strain > TOE_STRAIN else toe * growth * TOE_SHAPE / TOE_STRAIN if strain > 0.0 else 0.0
    return toe * (growth - 1.0) + STIFFNESS * max(strain - TOE_STRAIN, 0.0), slope


@jitable
def passive(muscle: Record, length: Values) -> Values:
    growth = np.exp(PASSIVE_SHAPE / muscle.passive_strain * np.maximum(length - muscle.passive_start, 0.0))
    return muscle.passive_force * (growth - 1.0) / (math.exp(PASSIVE_SHAPE) - 1.0)


@jitable
def force_length(length: Values) -> Values:
    return np.exp(-(length - 1.0) * (length - 1.0) / ACTIVE_SHAPE)


@jitable
def _top_speed(muscle: Record, activation: Values) -> Values:
    return muscle.top_speed * (0.25 + 0.75 * activation)


def fibre_forces(muscle: Record, activation: Floats, length: Floats, velocity: Floats) -> FibreForces:
    speed, capacity = velocity / _top_speed(muscle, activation), force_length(length)
    active = muscle.active_force * activation * capacity * force_velocity(speed, 1.0 / AF, FLEN * BEND, BEND)
    return FibreForces(capacity, active, passive(muscle, length))  # The damping is no part of his muscle.


@jitable
def contract(
    muscle: Record, path: float, activation: float, length: float, velocity: float, dt: float
) -> tuple[float, float, float]:
    """Advance the fibre to the new path length (m). Return its length, its velocity (1/s) and the force."""
    shortest, top_speed = max(MIN_LENGTH, muscle.thickness / MAX_PENNATION_SINE), _top_speed(muscle, activation)
    guess = max(length + dt * velocity, shortest)
    secant = guess / math.sqrt(guess * guess - muscle.thickness * muscle.thickness)
    per_slack = TENDON_STRAIN / (muscle.slack * muscle.tendon_strain)  # gives the strain of the usual tendon
    strain = (path - guess / secant * muscle.optimal - muscle.slack) * per_slack
    per_length = secant * muscle.optimal * per_slack
    force, slope = tendon(strain)
    stiffness = slope * per_length * secant
    load = force * secant - passive(muscle, guess) + stiffness * (guess - length)
    drive = muscle.active_force * activation * force_length(guess)
    damping = muscle.damping + stiffness * dt * top_speed
    speed = load / damping if load <= -damping else solve_velocity(drive, damping, load, 1.0 / AF, FLEN * BEND, BEND)
    velocity = max(min(max(speed, -2.0), 4.0) * top_speed, (shortest - length) / dt)
    length += dt * velocity
    return length, velocity, tendon(strain + (guess - length) * per_length)[0]
