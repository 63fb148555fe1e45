"""A body's muscles as tables, and one step of all of them.

MuJoCo's own muscle has a rigid tendon. So its tendons only give path lengths and moment arms, the fibres advance here
by a linearised backward Euler step, and tendon motors apply the force.
"""

from collections.abc import Callable, Sequence
from typing import Protocol

import numpy as np

from mjwalk.arrays import Floats, Record, Rows
from mjwalk.jit import jitable
from mjwalk.muscles import geyer, millard, thelen
from mjwalk.muscles.hill import FibreForces

Fibre = tuple[float, float, float]
"""A fibre's length in optimal lengths, its velocity in those a second, and its tendon's force over the maximum."""


class MuscleModel(Protocol):
    """What a model's module has."""

    TENDON_STRAIN: float  # at the maximum force
    PASSIVE_STRAIN: float  # of the fibre, at which its passive force is that large
    DAMPING: float  # maximum forces at the top speed, or 0 for a model without it
    MIN_EXCITATION: float
    DEACTIVATION_RATE: float  # 1/s, at an excitation of 0
    ACTIVATION_RATE: float  # at one of 1

    def contract(
        self, muscle: Record, path: float, activation: float, length: float, velocity: float, dt: float
    ) -> Fibre: ...

    def fibre_forces(self, muscle: Record, activation: Floats, length: Floats, velocity: Floats) -> FibreForces:
        """Element by element, for the models of energy."""


MODELS: dict[str, MuscleModel] = {"geyer": geyer, "millard": millard, "thelen": thelen}

STIFFEST = 0.25  # of a model's tendon strain. With less, a fibre can chatter from step to step.

MUSCLE = np.dtype(
    [
        ("strength", "f8"),  # N
        ("optimal", "f8"),  # fibre length, m
        ("slack", "f8"),  # tendon length, m
        ("top_speed", "f8"),  # optimal lengths per second
        ("thickness", "f8"),  # sine of the pennation at the optimal length
        ("slow_twitch", "f8"),  # share of the fibres
        ("tendon_strain", "f8"),  # at the maximum force
        ("passive_start", "f8"),  # the fibre length from which there is passive force
        ("passive_strain", "f8"),  # beyond that, at which the passive force is `passive_force` maximum forces
        ("passive_force", "f8"),
        ("active_force", "f8"),  # a factor on the fibres' active force alone
        ("damping", "f8"),
        ("mass", "f8"),  # kg
        ("present", "f8"),  # 1, or 0 for a muscle that the body lacks
        ("min_excitation", "f8"),
        ("deactivation_rate", "f8"),
        ("activation_rate", "f8"),
        ("rest", "f8"),  # path length when all its MuJoCo tendons have zero length, m
        ("path", "f8"),  # present path length, m
        ("rho", "f8"),  # the fibre and the tendon are truly longer by 1 / rho
        ("has_remainder", "f8"),  # 1 if its levers differ in rho
        ("remainder", "f8"),  # of the true path, which the fibre then does not feel, m
        ("last_path", "f8"),  # and force, a step ago
        ("last_force", "f8"),
    ]
)
LEVER = np.dtype([("muscle", "u8"), ("rho", "f8")])
"""One MuJoCo tendon motor. `rho` scales the length change that it passes to its muscle, but not the force.

That is the same as a muscle whose fibre and tendon are longer by 1 / rho, so work and cost are counted on that length.
"""


@jitable
def measure_paths(muscles: Rows, levers: Rows, actuator_length: Floats) -> None:
    for i in range(len(muscles)):
        muscles[i].path = muscles[i].rest
    for i in range(len(levers)):
        muscles[levers[i].muscle].path -= levers[i].rho * actuator_length[i]  # the motors' gear is -1


@jitable
def measure_remainders(muscles: Rows, levers: Rows, actuator_length: Floats, signals: Record, per_step: float) -> None:
    """Find how fast the part of a path grows that its fibre does not feel. `per_step` is one over the time step."""
    for i in range(len(muscles)):
        muscle = muscles[i]
        if muscle.has_remainder:
            remainder = 0.0
            for k in range(len(levers)):
                if levers[k].muscle == i:
                    remainder -= (1.0 - levers[k].rho / muscle.rho) * actuator_length[k]
            signals.remainder[i], muscle.remainder = per_step * (remainder - muscle.remainder), remainder


@jitable
def activate(muscles: Rows, signals: Record, dt: float) -> None:
    """Clip the excitations, and follow them with the activations by the trapezoidal rule."""
    for i in range(len(muscles)):
        muscle = muscles[i]
        excitation = muscle.present * min(max(signals.excitation[i], muscle.min_excitation), 1.0)
        decay = dt * (muscle.deactivation_rate + (muscle.activation_rate - muscle.deactivation_rate) * excitation)
        signals.excitation[i] = excitation
        signals.activation[i] += (excitation - signals.activation[i]) * decay / (1.0 + 0.5 * decay)


Contraction = Callable[[int, Record, float, float, float, float], Fibre]


def _by_number(models: Sequence[MuscleModel]) -> Contraction:
    """Compiled code cannot look a function up, so this builds a chain of tests from the models."""
    first = models[0].contract

    def only(number: int, muscle: Record, activation: float, length: float, velocity: float, dt: float) -> Fibre:
        return first(muscle, muscle.path, activation, length, velocity, dt)

    if len(models) == 1:
        return jitable(only)
    others = _by_number(models[1:])

    def either(number: int, muscle: Record, activation: float, length: float, velocity: float, dt: float) -> Fibre:
        if number == 0:
            return first(muscle, muscle.path, activation, length, velocity, dt)
        return others(number - 1, muscle, activation, length, velocity, dt)

    return jitable(either)


_contract = _by_number(list(MODELS.values()))


@jitable
def contract(model: int, muscles: Rows, signals: Record, dt: float) -> None:
    """Advance every fibre to its muscle's present path length. `model` is a place in `MODELS`."""
    for i in range(len(muscles)):
        if muscles[i].present:
            fibre = _contract(model, muscles[i], signals.activation[i], signals.length[i], signals.velocity[i], dt)
            signals.length[i], signals.velocity[i], signals.force[i] = fibre


@jitable
def pull(muscles: Rows, levers: Rows, signals: Record, ctrl: Floats) -> None:
    """Hand the tendon forces to MuJoCo's motors."""
    for i in range(len(levers)):
        ctrl[i] = muscles[levers[i].muscle].strength * signals.force[levers[i].muscle]
