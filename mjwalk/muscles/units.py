"""A body's muscles as tables, and one step of all of them."""

import numpy as np

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.jit import jitable
from mjwalk.muscles import geyer, millard, thelen

MODELS = ("geyer", "millard", "thelen")
GEYER, MILLARD, THELEN = range(3)

MUSCLE = np.dtype(
    [
        ("strength", "f8"),  # N
        ("optimal", "f8"),  # fibre length, m
        ("slack", "f8"),  # tendon length, m
        ("top_speed", "f8"),  # optimal lengths per second
        ("thickness", "f8"),  # sine of the pennation at the optimal length
        ("slow_twitch", "f8"),  # share of the fibres
        ("mass", "f8"),  # kg
        ("rest", "f8"),  # path length when all its MuJoCo tendons have zero length, m
        ("path", "f8"),  # present path length, m
    ]
)
LEVER = np.dtype([("muscle", "u8"), ("rho", "f8")])
"""One MuJoCo tendon motor. `rho` scales the length change that it passes to its muscle, but not the force."""


@jitable
def measure_paths(muscles: Rows, levers: Rows, actuator_length: Floats) -> None:
    for i in range(len(muscles)):
        muscles[i].path = muscles[i].rest
    for i in range(len(levers)):
        muscles[levers[i].muscle].path -= levers[i].rho * actuator_length[i]  # the motors' gear is -1


@jitable
def activate(model: int, count: int, signals: Record, dt: float) -> None:
    """Clip the excitations, and follow them with the activations by the trapezoidal rule."""
    floor = geyer.MIN_EXCITATION if model == GEYER else 0.0
    slow = geyer.ACTIVATION_RATE if model == GEYER else millard.DEACTIVATION_RATE
    fast = geyer.ACTIVATION_RATE if model == GEYER else millard.ACTIVATION_RATE
    for i in range(count):
        excitation = min(max(signals.excitation[i], floor), 1.0)
        decay = dt * (slow + (fast - slow) * excitation)
        signals.excitation[i] = excitation
        signals.activation[i] += (excitation - signals.activation[i]) * decay / (1.0 + 0.5 * decay)


@jitable
def contract(model: int, muscles: Rows, signals: Record, dt: float) -> None:
    """Advance every fibre to its muscle's present path length."""
    for i in range(len(muscles)):
        muscle = muscles[i]
        activation, length, velocity = signals.activation[i], signals.length[i], signals.velocity[i]
        if model == GEYER:
            state = geyer.contract(muscle, muscle.path, activation, length, velocity, dt)
        elif model == MILLARD:
            state = millard.contract(muscle, muscle.path, activation, length, velocity, dt)
        else:
            state = thelen.contract(muscle, muscle.path, activation, length, velocity, dt)
        signals.length[i], signals.velocity[i], signals.force[i] = state


@jitable
def pull(muscles: Rows, levers: Rows, signals: Record, ctrl: Floats) -> None:
    """Hand the tendon forces to MuJoCo's motors."""
    for i in range(len(levers)):
        ctrl[i] = muscles[levers[i].muscle].strength * signals.force[levers[i].muscle]
