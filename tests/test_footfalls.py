from types import SimpleNamespace

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.strides import contacts_from_force
from mjwalk.jit import records
from mjwalk.world.footfalls import FOOTFALLS, track_footfalls


@pytest.fixture(scope="module")
def scuffing():
    """A gait whose right foot scuffs in each swing, with that foot's strikes and the time just before a scuff."""
    gait = mjwalk.load("v3/bunz/walk-unguided")
    run = gait.run(9)
    strikes = Analysis(run).contacts["r"].strikes
    touches = run.time[1:][np.diff(1 * (run["leg1_r.grf_norm_y"] > 0.05)) > 0]
    scuff = next(t for t in touches if t > 5 and np.abs(strikes - t).min() > 0.1)
    return gait, strikes, scuff - 0.05


def after_a_strike(strikes, time, phase):
    k = np.searchsorted(strikes, time)
    return strikes[k] + phase * (strikes[k] - strikes[k - 1])


@pytest.mark.parametrize("seed", range(5))
def test_strikes_as_they_happen_are_those_of_the_analysis(seed):
    random, step, load = np.random.default_rng(seed), 0.005, [0.0] * 40
    for _ in range(12):
        load += [1.0] * random.integers(30, 80) + [0.0] * random.integers(25, 40)
        for _ in range(random.integers(3)):
            load += [random.uniform(0.1, 0.5)] * random.integers(1, 7) + [0.0] * random.integers(12, 30)
    time, footfalls = step * np.arange(len(load)), records(FOOTFALLS, 1)[0]
    signals = SimpleNamespace(load=np.zeros((2, 3)), phase=np.zeros(2), stance_phase=np.zeros(2))
    for signals.time, signals.load[0, 1] in zip(time, load, strict=True):
        track_footfalls(footfalls, signals, step)
    strikes, lifts, scuffs = contacts_from_force(time, np.array(load))
    assert scuffs and footfalls.count == len(strikes) == 12
    assert footfalls.stance[0] == pytest.approx(lifts[-2] - strikes[-2], abs=2 * step)
    assert signals.phase[0] == pytest.approx(min((time[-1] - strikes[-1]) / np.diff(strikes)[-1], 1), abs=0.02)


@pytest.mark.parametrize("engine", ["mujoco", "batch"])
def test_a_scuff_does_not_mistime_a_device(scuffing, engine):
    worn = scuffing[0].replace(devices=["ankle-exoskeleton-r"], parameters={"ankle-exoskeleton-r.peak_torque": 1e-3})
    run = worn.run(7, engine=engine)
    strikes, _, scuffs = Analysis(run).contacts["r"]
    rows = (run.time > strikes[-2]) & (run.time < strikes[-1])
    peak = run.time[rows][run["ankle_angle_r.device_torque"][rows].argmin()]
    assert scuffs > 3 and peak == pytest.approx(after_a_strike(strikes, strikes[-2], 0.5), abs=0.02)


def test_a_scuff_does_not_mistime_a_push_or_a_switch(scuffing):
    gait, strikes, before = scuffing
    expected = pytest.approx(after_a_strike(strikes, before, 0.3), abs=0.01)
    pushed = gait.replace(world={"pushes": [f"{before}@30%,1,0,0.1"]}).run(9)
    assert pushed.info["pushes"][0][0] == expected
    switched = gait.run(9, switches=[(f"{before}@30%", mjwalk.load("spinal-walk"))])
    assert switched.info["switches"][0][0] == expected
