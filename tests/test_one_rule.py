"""A run, a file of it, a sweep and a push test agree on what is steady, on standing, and on a body's mass."""

import numpy as np
import pytest

import mjwalk
from mjwalk.alterations.keys import changed

KEYS = ("speed", "stride_time", "cost_of_transport")


@pytest.fixture(scope="module")
def gait():
    return mjwalk.load("voluntary-walk")


@pytest.mark.parametrize(
    "changes, duration",
    [
        ({"schedule": {"speed": [[0, 1.3], [8, 0], [14, 1.3]]}}, 24),
        ({"world": {"obstacles": ["6.5,0.2"]}}, 10),
        ({"world": {"obstacles": ["11,0.2"]}}, 16),
        ({"world": {"pushes": ["6,80,0,0.2"]}}, 13),
    ],
)
def test_steady_strides_are_those_of_the_undisturbed_walk(gait, changes, duration, tmp_path):
    (run := gait.replace(**changes).run(duration)).save(tmp_path / "run.mot")
    ours, read, plain = run.measures(), mjwalk.read(tmp_path / "run.mot").measures(), gait.run(10).measures()
    assert [ours[key] for key in KEYS] == pytest.approx([plain[key] for key in KEYS], rel=0.04)
    assert [ours[key] for key in KEYS] == pytest.approx([read[key] for key in KEYS], rel=1e-5)
    if "obstacles" in changes.get("world", ()):
        assert ours["crossing"]["cost_of_transport"] > 1.5 * ours["cost_of_transport"]
        assert "Over the obstacle" in str(mjwalk.report(run, figures=False))


def test_the_measures_after_a_switch_are_those_of_the_new_gait():
    walk, run = mjwalk.load("spinal-walk"), mjwalk.load("spinal-run")
    assert walk.run(30, switches=[(20, run)]).measures()["speed"] == pytest.approx(
        run.run(10).measures()["speed"], 0.05
    )


def test_a_walker_that_is_told_to_stand_keeps_going(gait):
    still, walking = mjwalk.sweep(gait, {"speed": [0, 1.3]}, duration=8)["rows"]
    assert not still["fell"] and abs(still["speed"]) < 0.01 and walking["speed"] == pytest.approx(1.3, abs=0.05)
    limits = mjwalk.push_limits(gait.replace(parameters={"speed": 0}), "ramadan", engine="mujoco")["limits"]
    assert all(20 <= limit <= 500 for (limit,) in limits.values())


def test_a_varied_mass_is_the_mass_of_a_run(cli, tmp_path):
    (tmp_path / "curve.csv").write_text("percent,torque (N m/kg)\n0,0\n25,0\n50,0.1\n60,0\n100,0\n")
    common = ["sweep", "reflex-walk-robust", "--device=ankle-curve-exoskeleton=curve.csv", "--duration=8", "--json"]
    varied, given = cli(*common, "--vary=mass=50"), cli(*common, "--alter=mass=50", "--vary=delays=1")
    for key in ("speed", "device_power"):
        assert varied["rows"][0][key] == pytest.approx(given["rows"][0][key], rel=1e-3)


def test_absent_muscles_count_in_no_mean_activation(tmp_path):
    (run := mjwalk.load("devices/prosthesis-l").run(8)).save(tmp_path / "run.mot")
    present = [run[name][300:] for name in run.ending(".activation") if run[name].any()]
    for recording in (run, mjwalk.read(tmp_path / "run.mot")):
        assert len(present) == 15 and recording.measures()["mean_activation"] == pytest.approx(np.mean(present), 0.03)


def test_noise_does_not_depend_on_where_the_walker_is(gait):
    noisy = changed(gait, {"alter": {"sensor_noise": 0.001}})
    near, far = (noisy.replace(start={"pelvis_tx": x}).run(4) for x in (0.0, 90.0))
    assert far["knee_angle_r"] == pytest.approx(near["knee_angle_r"], abs=1e-4)
    assert np.abs(near["knee_angle_r"] - gait.run(4)["knee_angle_r"]).max() > 1e-3


@pytest.mark.parametrize("world", [{"obstacles": ["7.513,0.15"]}, {"ground": "step:0.3,7.5"}])
def test_a_face_that_a_foot_strikes_is_no_ground(gait, world):
    run = gait.replace(parameters={"avoidance": 0, "footing": 0}, world=world).run(9)
    legs = ("leg1_r", "leg0_l")
    assert min(run[f"{leg}.obstacle_force_x"].min() for leg in legs) < -100
    for leg in legs:
        assert not run[f"{leg}.grf_norm_y"][(run[f"{leg}.clearance"] > 0.01) & (run[f"{leg}.pos_x"] < 7.4)].any()


def test_the_ground_and_the_faces_together_change_the_momentum_on_either_engine():
    gait = mjwalk.load("reflex-walk-robust").replace(world={"ground": "step:0.12,3.3"})
    simulation, impulses, places = mjwalk.Simulation(gait), np.zeros(2), []
    simulation.advance(2)
    for _ in range(400):
        simulation.advance(0.002)
        places.append(simulation["com_x"])
        for leg in ("leg1_r", "leg0_l"):
            impulses += 0.002 * np.array(
                [80 * 9.81 * simulation[f"{leg}.grf_norm_x"], simulation[f"{leg}.obstacle_force_x"]]
            )
    speeds = np.diff(places) / 0.002
    assert impulses[1] < -10 and impulses.sum() == pytest.approx(80 * (speeds[-1] - speeds[0]), abs=2)
    batch, run = gait.run(2.8, engine="batch"), simulation.recording()
    for column in ("leg1_r.obstacle_force_x", "leg0_l.obstacle_force_x", "leg0_l.grf_y", "leg1_r.grf_y"):
        assert batch[column][200:].mean() == pytest.approx(run[column][200:].mean(), rel=0.1, abs=1)


def test_the_top_of_an_obstacle_bears_weight(gait):
    on_top = gait.replace(parameters={"speed": 0}, standing={"clearance": 0.1}, world={"obstacles": ["0,0.1,2,0,2"]})
    run = on_top.run(2)
    assert run["leg1_r.grf_norm_y"][-1] + run["leg0_l.grf_norm_y"][-1] == pytest.approx(1, abs=0.05)
    assert run["leg1_r.clearance"][-1] == pytest.approx(0.1, abs=0.01)
