"""The models of energy by name, and a muscle's power from its signals."""

from collections.abc import Callable

from mjwalk.arrays import Floats, Record
from mjwalk.energy import bhargava, margaria, muralidhar, umberger, wang
from mjwalk.energy.activity import Activity
from mjwalk.muscles.musculature import MuscleModel

MODELS: dict[str, Callable[[Record, Activity], Floats]] = {
    "wang": wang.power,
    "umberger": umberger.power,
    "bhargava": bhargava.power,
    "margaria": margaria.power,
    "muralidhar": muralidhar.power,
}
SIGNALS = ("excitation", "activation", "force", "length", "velocity", "remainder")
"""The muscle signals that `power` takes, in its order."""
DENSITY = 1059.7  # kg/m^3
SPECIFIC_TENSION = 0.25  # MPa, unless the body says otherwise


def muscle_mass(strength: float, optimal: float, tension: float) -> float:
    """Return a muscle's mass in kg, for a specific tension in MPa."""
    return DENSITY * optimal * strength / (1e6 * tension)


def power(energy: str, model: MuscleModel, muscle: Record, *signals: Floats) -> Floats:
    """Return the metabolic power in W, of one muscle, or of the whole table with signals as (sample, muscle)."""
    excitation, activation, force, length, velocity, remainder = signals
    capacity, active, passive = model.fibre_forces(muscle, activation, length, velocity)
    tendon, active, passive = (muscle.strength * each for each in (force, active, passive))
    speed = velocity * (muscle.optimal / muscle.rho) + remainder
    now = Activity(excitation, activation, length, velocity, speed, tendon, active, passive, capacity)
    return MODELS[energy](muscle, now)
