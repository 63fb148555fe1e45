"""The models of energy by name, and a muscle's power from its signals."""

from collections.abc import Callable

from mjwalk.arrays import Floats, Record
from mjwalk.energy import bhargava, margaria, umberger, wang
from mjwalk.energy.activity import Activity
from mjwalk.muscles.musculature import MuscleModel

MODELS: dict[str, Callable[[Record, Activity], Floats]] = {
    "wang": wang.power,
    "umberger": umberger.power,
    "bhargava": bhargava.power,
    "margaria": margaria.power,
}
SIGNALS = ("excitation", "activation", "force", "length", "velocity")
"""Those that `power` takes, in its order."""
DENSITY = 1059.7  # kg/m^3
SPECIFIC_TENSION = 0.25  # MPa, unless the body says otherwise


def muscle_mass(strength: float, optimal: float, tension: float, rho: float = 1.0) -> float:
    """In kg, for a specific tension in MPa. Dzeladini et al. (2014) divide by the `rho` of Geyer's muscles."""
    return DENSITY * optimal * strength / (1e6 * tension * rho)


def power(energy: str, model: MuscleModel, muscle: Record, *signals: Floats) -> Floats:
    """In W. `muscle` is one row of the table of muscles or, with signals as (sample, muscle), all of it."""
    excitation, activation, force, length, velocity = signals
    capacity, active, passive = model.fibre_forces(muscle, activation, length, velocity)
    tendon, active, passive = (muscle.strength * each for each in (force, active, passive))
    return MODELS[energy](muscle, Activity(excitation, activation, length, velocity, tendon, active, passive, capacity))
