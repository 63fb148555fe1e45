"""The stepping loop, its delay lines and its cache."""

import numpy as np
import pytest

import mjwalk
from mjwalk import jit
from mjwalk.engine import delay


def test_delay_lines_match_interpolation():
    random = np.random.default_rng(0)
    for _ in range(30):
        count, timestep = random.integers(1, 8), random.uniform(0.0005, 0.003)
        sources, delays = random.integers(0, 5, count), random.uniform(0, 0.05, count) * random.integers(0, 2, count)
        line = delay.delay_line(sources, delays, range(count), timestep)
        inputs, outputs = random.normal(size=(150, 5)), np.zeros(count)
        delay.fill(line, inputs[0])
        for step, row in enumerate(inputs):
            delay.write(line, step, row)
            delay.read(line, step, outputs, False)
            wanted = [
                np.interp(step - d / timestep, range(150), inputs[:, s]) for s, d in zip(sources, delays, strict=True)
            ]
            assert outputs == pytest.approx(wanted, abs=1e-7)


@pytest.mark.parametrize("name", ["reflex-walk", "spinal-walk", "voluntary-walk", "cpg-walk", "fivelink-walk"])
def test_the_interpreted_loop_gives_the_same_motion(name):
    gait = mjwalk.load(name).replace(world={"ground": "slope:1%,0", "pushes": ["0.02,20,0,0.05"]})
    compiled, interpreted = gait.run(0.1), gait.run(0.1, compiled=False)
    for column in ("pelvis_tx", "knee_angle_r", "leg0_l.grf_norm_y"):
        assert interpreted[column] == pytest.approx(compiled[column], abs=1e-5)


def test_steps_add_up_and_a_reset_repeats(walk):
    whole, simulation = walk.run(2, jitter=3), mjwalk.Simulation(walk)
    simulation.advance(0.7)
    simulation.reset(jitter=3)
    for duration in (0.5, 0.004, 1.496):
        simulation.advance(duration)
    parts = simulation.recording()
    assert list(parts.time[[0, -1]]) == [0, 2]
    for column in whole:
        assert np.array_equal(parts[column], whole[column]), column


def test_jitter_stays_within_its_definition(walk):
    plain = walk.run(0.01)
    starts = [walk.run(0.01, jitter=seed) for seed in range(1, 21)]
    angles = np.degrees([abs(start["knee_angle_r"][0] - plain["knee_angle_r"][0]) for start in starts])
    speeds = np.array([abs(start["pelvis_tx_u"][0] / plain["pelvis_tx_u"][0] - 1) for start in starts])
    assert 0.4 < angles.max() <= 0.5 and 0.015 < speeds.max() <= 0.02


def test_the_centre_of_pressure_rolls_from_heel_to_ball(recording):
    offset = (recording["leg1_r.cop_x"] - recording["leg1_r.pos_x"])[recording["leg1_r.grf_norm_y"] > 0.1]
    assert -0.07 < offset.min() < -0.03 and 0.14 < offset.max() < 0.17


def test_the_last_sample_is_as_in_a_longer_run(walk):
    short, longer = walk.run(1), walk.run(2)
    for column in short:
        row = 99 if ".mean_" in column else 100  # A mean reaches to the next sample.
        assert short[column][row] == pytest.approx(longer[column][row]), column


def test_a_fall_is_a_result_and_a_divergence_an_error(walk):
    limp = walk.replace(alter={"strength": {"vasti": 0, "soleus": 0}}).run(10)
    assert limp.fell and limp.duration < 10
    with pytest.raises(mjwalk.SimulationError, match="diverged"):
        mjwalk.load("fivelink-walk").replace(parameters={"knee_extensor": 1e8}).run(5)


def test_the_cache_follows_every_compiled_source(tmp_path, monkeypatch):
    monkeypatch.setenv("MJWALK_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(jit, "PACKAGE", tmp_path)
    (tmp_path / "muscles").mkdir()
    folders = []
    for text in ("one", "two", "one"):
        (tmp_path / "muscles" / "geyer.py").write_text(text)
        folders.append(jit.cache_folder.__wrapped__())
    assert folders[0] == folders[2] != folders[1]
