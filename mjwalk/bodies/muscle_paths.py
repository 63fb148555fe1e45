"""Reads a body's muscles: their constants from its tendons' user values, and their paths from its motors."""

import math
from typing import NamedTuple

import mujoco

from mjwalk.arrays import Rows
from mjwalk.energy.metabolism import SPECIFIC_TENSION, muscle_mass
from mjwalk.errors import InputError, unknown, within
from mjwalk.jit import records, rows_of
from mjwalk.muscles.musculature import LEVER, MODELS, MUSCLE, STIFFEST


class Constants(NamedTuple):
    """A muscle's user values, in their order. Of the last five, one that is 0 or left out has its usual value."""

    strength: float  # N
    optimal: float  # m
    slack: float  # m
    top_speed: float  # optimal lengths a second
    pennation: float  # rad
    slow_twitch: float
    tendon_strain: float = 0.0
    passive_start: float = 0.0
    passive_strain: float = 0.0
    specific_tension: float = 0.0  # MPa
    damping: float = 0.0


_BOUNDS = {
    "tendon_strain": (0.0, 0.5, ""),
    "passive_start": (0.3, 3.0, "optimal lengths"),
    "passive_strain": (0.05, 10.0, ""),
    "specific_tension": (0.01, 10.0, "MPa"),
}


def read_constants(spec: mujoco.MjSpec) -> tuple[str, dict[str, Constants]]:
    """The name of the muscle model, and the constants of each muscle that a motor drives."""
    names = dict.fromkeys(actuator.name.partition("/")[0] for actuator in spec.actuators)
    kind = next((text.data for text in spec.texts if text.name == "muscle_model"), None if names else "geyer")
    if kind not in MODELS:
        raise unknown("custom text muscle_model", kind, MODELS)
    tension = next((n.data[0] for n in spec.numerics if n.name == "specific_tension"), SPECIFIC_TENSION)
    usual = {"tendon_strain": MODELS[kind].TENDON_STRAIN, "passive_strain": MODELS[kind].PASSIVE_STRAIN}
    usual |= {"passive_start": 1.0, "specific_tension": tension, "damping": MODELS[kind].DAMPING}
    bounds = _BOUNDS | {"damping": (0.01, 1.0, "") if MODELS[kind].DAMPING else (0.0, 0.0, f"for a {kind} muscle")}
    stated, found = {tendon.name: list(tendon.userdata) for tendon in spec.tendons}, {}
    for name in names:
        values = stated.get(name, [])
        if not 6 <= len(values) <= len(Constants._fields) or not all(value > 0 for value in values[:4]):
            raise InputError(
                f"The body needs a tendon named {name!r} whose six to eleven user values start with four positive ones."
            )
        own = Constants(*values)
        found[name] = own._replace(
            **{key: within(f"The {key} of {name}", getattr(own, key) or usual[key], *bounds[key]) for key in usual}
        )
    return kind, found


def muscle_tables(model: mujoco.MjModel, kind: str, constants: dict[str, Constants]) -> tuple[Rows, Rows]:
    """Return the loop's tables of muscles and of their levers."""
    shared = {"present": 1.0, "passive_force": 1.0, "active_force": 1.0}
    shared |= {"min_excitation": MODELS[kind].MIN_EXCITATION}
    shared |= {"deactivation_rate": MODELS[kind].DEACTIVATION_RATE, "activation_rate": MODELS[kind].ACTIVATION_RATE}
    rows = [
        {key: value for key, value in own._asdict().items() if key in (MUSCLE.names or ())}
        | {"thickness": math.sin(own.pennation), **shared}
        for own in constants.values()
    ]
    muscles, levers, data = rows_of(MUSCLE, rows), records(LEVER, model.nu), mujoco.MjData(model)
    for i, lever in enumerate(levers):
        name, _, joint = model.actuator(i).name.partition("/")
        lever.muscle, lever.rho = list(constants).index(name), 1.0
        muscle = muscles[lever.muscle]
        if joint:  # With each joint at its reference angle, the fibre is optimal and the tendon just slack.
            if model.nuser_actuator < 2 or model.actuator_user[i, 0] <= 0:
                raise InputError(f"The motor {name}/{joint} needs two user values: rho and the reference angle.")
            lever.rho, reference = model.actuator_user[i, :2]
            data.qpos[:] = math.radians(reference)
            mujoco.mj_fwdPosition(model, data)
            muscle.rest = (muscle.rest or muscle.optimal + muscle.slack) + lever.rho * data.actuator_length[i]
        muscle.has_remainder = muscle.has_remainder or muscle.rho not in (0.0, lever.rho)
        muscle.rho = lever.rho
        muscle.mass = muscle_mass(muscle.strength, muscle.optimal / muscle.rho, constants[name].specific_tension)
    return muscles, levers


def check_tendons(kind: str, names: list[str], muscles: Rows) -> None:
    least = STIFFEST * MODELS[kind].TENDON_STRAIN
    for name, strain in zip(names, muscles["tendon_strain"], strict=True):
        if strain < least * (1 - 1e-6):
            raise InputError(
                f"The tendon of {name} would stretch by {100 * strain:.2g} % at its maximum force. "
                f"A {kind} muscle is stable from {100 * least:.3g} %, which is a tendon_compliance of {STIFFEST:g}."
            )
