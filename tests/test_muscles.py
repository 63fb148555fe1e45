"""Muscles against the published curves, solved here by root finding and an ODE solver."""

import types

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from mjwalk.engine.signals import SIGNALS
from mjwalk.jit import records
from mjwalk.muscles import geyer, millard, units
from mjwalk.muscles.hill import force_velocity, solve_velocity
from mjwalk.muscles.metabolic import metabolic_power, muscle_mass

SOLEUS = types.SimpleNamespace(optimal=0.04, slack=0.26, top_speed=6.0)
VASTI = types.SimpleNamespace(optimal=0.0993, slack=0.1231, top_speed=10.0, thickness=np.sin(0.0785))


def test_millard_curves_match_the_tables():
    assert [millard.force_length(x) for x in (0.4, 0.5, 0.8, 1.3, 1.7, 2.5)] == pytest.approx(
        [0, 0.125, 0.878, 0.793, 0.167, 0], abs=1e-4
    )
    assert [millard.passive(x) for x in (0.9, 1.3, 1.7)] == pytest.approx([0, 0.1438, 0.9946], abs=1e-4)
    assert [millard.tendon(x) for x in (-0.1, 0.01, 0.049)] == pytest.approx([0, 0.1058, 1.0172], abs=1e-4)
    speeds = [force_velocity(v, millard.CURVATURE, millard.RISE, millard.BEND) for v in (-0.5, -0.05, 0.1, 1)]
    assert speeds == pytest.approx([0.1561, 0.7785, 1.2857, 1.5405], abs=1e-4)


@pytest.mark.parametrize("model", [geyer, millard])
def test_the_velocity_solves_the_balance(model):
    random, shape = np.random.default_rng(0), (model.CURVATURE, model.RISE, model.BEND)
    for drive, damping, velocity in random.uniform([0.001, 0, -1], [1.5, 5, 1], (500, 3)):
        load = drive * force_velocity(velocity, *shape) + damping * velocity
        assert solve_velocity(drive, damping, load, *shape) == pytest.approx(velocity, abs=1e-8)


def geyer_force(path, length):
    return (max(path - 0.04 * length - 0.26, 0) / 0.26 / 0.04) ** 2


def geyer_rate(path, activation, length):
    drive = activation * np.exp(np.log(0.05) * abs((length - 1) / 0.56) ** 3) + (max(length - 1, 0) / 0.56) ** 2
    fv = (geyer_force(path, length) + (max(0.44 - length, 0) / 0.28) ** 2) / drive
    y = (fv - 1.5) / 0.5
    return 6 * (
        (fv - 1) / (1 + 5 * fv) if fv <= 1 else (1 + y) / (1 - 37.8 * y) if fv <= 1.5 else 1 + 0.01 * (fv - 1.5)
    )


def millard_force(path, length):
    return millard.tendon((path - 0.0993 * np.sqrt(length**2 - VASTI.thickness**2)) / 0.1231 - 1)


def millard_rate(path, activation, length):
    def balance(v):
        fv = 0.227 * max(1 + v, 0) / (0.227 - v) if v < 0 else (0.11 + 1.6 * v) / (0.11 + v)
        fibre = activation * millard.force_length(length) * fv + millard.passive(length) + 0.1 * v
        return fibre * np.sqrt(1 - (VASTI.thickness / length) ** 2) - millard_force(path, length)

    return 10 * brentq(balance, -50, 50)


@pytest.mark.parametrize(
    "model, muscle, force, rate",
    [(geyer, SOLEUS, geyer_force, geyer_rate), (millard, VASTI, millard_force, millard_rate)],
)
def test_a_stretch_and_shortening_cycle_follows_the_differential_equation(model, muscle, force, rate):
    def path(t):
        return muscle.slack + muscle.optimal * (1 + 0.2 * np.sin(4 * np.pi * t))

    times = np.arange(1, 501) * 0.002
    exact = solve_ivp(
        lambda t, y: [rate(path(t), 0.5, y[0])], (0, 1), [1.0], t_eval=times, method="LSODA", rtol=1e-8, atol=1e-10
    ).y[0]
    length, velocity, forces = 1.0, 0.0, []
    for t in times:
        length, velocity, pull = model.contract(muscle, path(t), 0.5, length, velocity, 0.002)
        forces.append(pull)
    wanted = np.array([force(path(t), x) for t, x in zip(times, exact, strict=True)])
    assert wanted.max() > 0.4
    assert np.abs(forces - wanted)[20:].max() < 0.02


@pytest.mark.parametrize(
    "model, excitation, start, rate", [(units.GEYER, 1, 0, 100), (units.MILLARD, 1, 0, 100), (units.MILLARD, 0, 1, 25)]
)
def test_activation_has_the_published_time_constants(model, excitation, start, rate):
    signals = records(SIGNALS)[0]
    signals.excitation[0], signals.activation[0] = excitation, start
    for _ in range(10):
        units.activate(model, 1, signals, 0.002)
    assert signals.activation[0] == pytest.approx(excitation + (start - excitation) * np.exp(-0.02 * rate), abs=2e-3)


def test_metabolic_power_by_hand():
    assert muscle_mass(4000, 0.04, 0.5) == pytest.approx(1.36, abs=0.005)
    muscles = records(units.MUSCLE)
    muscles[0] = (1000, 0.1, 0.2, 10, 0, 0.5, 2.0, 0, 0)
    one = np.ones((3, 1))
    power = metabolic_power(units.GEYER, muscles, one, one, 0.4 * one, one, np.array([[0.0], [2.0], [-2.0]]))
    heat = 2.0 * (20 + 66.5 + 37 + 55.5)
    assert power == pytest.approx([heat, heat, heat + 0.2 * (0.25 * 400 + 1000 * 0.8 / 2)], rel=1e-5)


@pytest.mark.parametrize("model", [geyer, millard])
def test_a_held_muscle_comes_to_rest_from_any_state(model):
    """Short tendons at low activation are the hard case: a slack step can overshoot and chatter for ever."""
    random = np.random.default_rng(0)
    for optimal, slack, activation, length, velocity in random.uniform(
        [0.04, 0.07, -2, 0.7, -12], [0.16, 0.4, 0, 1.3, 12], (200, 5)
    ):
        muscle = types.SimpleNamespace(optimal=optimal, slack=slack, top_speed=12.0, thickness=0.1)
        for _ in range(400):
            length, velocity, force = model.contract(muscle, slack + optimal, 10**activation, length, velocity, 0.002)
        assert abs(velocity) < 0.2 and force < 1.1 * 10**activation + 0.02
