"""Muscles against the published curves, solved here by root finding and an ODE solver."""

import types

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import mjwalk
from mjwalk.engine.runner import Runner
from mjwalk.engine.signals import SIGNALS
from mjwalk.jit import records
from mjwalk.muscles import geyer, millard, musculature
from mjwalk.muscles.hill import force_velocity, solve_velocity


def muscle_of(model, **fields):
    usual = {"tendon_strain": model.TENDON_STRAIN, "passive_strain": model.PASSIVE_STRAIN, "damping": model.DAMPING}
    return types.SimpleNamespace(**usual | {"passive_start": 1.0, "passive_force": 1.0, "active_force": 1.0} | fields)


SOLEUS = muscle_of(geyer, optimal=0.04, slack=0.26, top_speed=6.0)
VASTI = muscle_of(millard, optimal=0.0993, slack=0.1231, top_speed=10.0, thickness=np.sin(0.0785))
every_model = pytest.mark.parametrize("model", musculature.MODELS.values(), ids=musculature.MODELS)


def test_millard_curves_match_the_tables():
    assert [millard.force_length(x) for x in (0.4, 0.5, 0.8, 1.3, 1.7, 2.5)] == pytest.approx(
        [0, 0.125, 0.878, 0.793, 0.167, 0], abs=1e-4
    )
    assert [millard.passive(VASTI, x) for x in (0.9, 1.3, 1.7)] == pytest.approx([0, 0.1438, 0.9946], abs=1e-4)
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
        fibre = activation * millard.force_length(length) * fv + millard.passive(VASTI, length) + 0.1 * v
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
    "name, excitation, start, rate", [("reflex-walk", 1, 0, 100), ("spinal-walk", 1, 0, 100), ("spinal-walk", 0, 1, 25)]
)
def test_activation_has_the_published_time_constants(name, excitation, start, rate):
    signals, muscles = records(SIGNALS)[0], Runner(mjwalk.load(name)).body.muscles
    signals.excitation[0], signals.activation[0] = excitation, start
    for _ in range(10):
        musculature.activate(muscles, signals, 0.002)
    assert signals.activation[0] == pytest.approx(excitation + (start - excitation) * np.exp(-0.02 * rate), abs=2e-3)


@pytest.mark.parametrize("model", [geyer, millard])
def test_a_held_muscle_comes_to_rest_from_any_state(model):
    """Short tendons at low activation are the hard case: a slack step can overshoot and chatter for ever."""
    random = np.random.default_rng(0)
    for optimal, slack, activation, length, velocity in random.uniform(
        [0.04, 0.07, -2, 0.7, -12], [0.16, 0.4, 0, 1.3, 12], (200, 5)
    ):
        muscle = muscle_of(model, optimal=optimal, slack=slack, top_speed=12.0, thickness=0.1)
        for _ in range(400):
            length, velocity, force = model.contract(muscle, slack + optimal, 10**activation, length, velocity, 0.002)
        assert abs(velocity) < 0.2 and force < 1.1 * 10**activation + 0.02


def held(model, muscle, path, activation):
    length, velocity = 0.98 * (path - muscle.slack) / muscle.optimal, 0.0
    for _ in range(1500):
        length, velocity, force = model.contract(muscle, path, activation, length, velocity, 0.002)
    return length, force


@every_model
@pytest.mark.parametrize("strain", [0.03, 0.1])
def test_a_tendon_has_its_stated_strain_at_the_maximum_force(model, strain):
    muscle = muscle_of(model, optimal=0.05, slack=0.25, top_speed=10.0, thickness=0.0, tendon_strain=strain)
    assert held(model, muscle, 0.05 + 0.25 * (1 + strain), 1.0) == pytest.approx((1, 1), abs=0.01)


@every_model
def test_passive_force_has_its_stated_start_strain_and_size(model):
    curve = {"passive_start": 0.9, "passive_strain": 0.4, "passive_force": 1.0}
    muscle = muscle_of(model, optimal=0.1, slack=0.2, top_speed=10.0, thickness=0.0, **curve)
    doubled = types.SimpleNamespace(**vars(muscle) | {"passive_force": 2.0})
    assert model.fibre_forces(doubled, 0.0, 1.3, 0.0).passive == pytest.approx(2, abs=0.02)
    assert held(model, muscle, 0.2 + 0.1 * 0.89, 1e-4)[1] < 0.005
    assert held(model, muscle, 0.2 * (1 + model.TENDON_STRAIN) + 0.1 * 1.3, 0.01) == pytest.approx((1.3, 1), abs=0.02)


@every_model
def test_the_forces_that_energy_is_priced_by_balance_the_tendon(model):
    muscle = muscle_of(model, optimal=0.08, slack=0.2, top_speed=10.0, thickness=0.2 * (model is not geyer))
    length, velocity, rows = 1.0, 0.0, []
    for t in np.arange(2000) * 0.0005:
        path, activation = 0.29 + 0.025 * np.sin(4 * np.pi * t), 0.4 + 0.3 * np.sin(7 * t)
        length, velocity, force = model.contract(muscle, path, activation, length, velocity, 0.0005)
        rows.append((activation, length, velocity, force))
    activation, length, velocity, force = np.array(rows[200:]).T
    _, active, passive = model.fibre_forces(muscle, activation, length, velocity)
    assert passive.max() > 0.05 and velocity.min() < -2 and velocity.max() > 2
    assert (active + passive) * np.sqrt(1 - (muscle.thickness / length) ** 2) == pytest.approx(force, abs=0.012)
