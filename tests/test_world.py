import numpy as np
import pytest

import mjwalk
from mjwalk.papers.dzeladini_robustness import crosses
from mjwalk.studies.push_limits import recovers
from mjwalk.world.ground import parse_ground


@pytest.mark.parametrize("name, left", [("reflex-walk", 0), ("voluntary-walk", 70)])
def test_a_push_changes_the_momentum_by_its_impulse(name, left):
    flying = mjwalk.load(name).replace(start={"pelvis_ty": 5.0})
    velocities = []
    for gait in (flying, flying.replace(world={"pushes": [f"0.0313,-120,{left},0.1017"]})):
        recording = gait.run(0.3, timestep=0.0002)
        velocities.append([(recording[axis][-1] - recording[axis][-11]) / 0.1 for axis in ("com_x", "com_z")])
    assert 80 * np.diff(velocities, axis=0)[0] == pytest.approx([-120 * 0.1017, -left * 0.1017], abs=0.1)


def test_pushes_follow_the_gait(walk):
    recording = walk.replace(world={"pushes": ["6@30%,1,0,0.1", "6+3@0.2s,1,0,0.1"]}).run(12)
    time, stride = recording.time[1:], recording.measures()["stride_time"]
    strike = time[(np.diff(1 * (recording["leg1_r.grf_norm_y"] > 0.05)) > 0) & (time > 6)][0]
    starts = [start for start, _ in recording.info["pushes"]]
    assert starts == pytest.approx([strike + 0.3 * stride, strike + 1.5 * stride + 0.2], abs=0.03)


@pytest.mark.parametrize(
    "world",
    [
        *(
            {"pushes": [spec]}
            for spec in ("", "5,100", "x,1,0,1", "5,nan,0,1", "5,1,0,-1", "5@3,1,0,1", "-1,1,0,1", "5,0,10,0.1")
        ),
        *({"ground": spec} for spec in ("hills", "slope", "slope:10", "rough:0.1,-1", "csv:none.csv", "flat:1")),
        *({"obstacles": [spec]} for spec in ("5", "5,-1", "5,0.1,inf", "a,b")),
    ],
)
def test_a_bad_description_shows_an_example(walk, world):
    with pytest.raises(mjwalk.InputError, match="example"):
        walk.replace(world=world).run(1)


def test_grounds_have_their_stated_shape():
    def height(spec, x, direction=1):
        return np.interp(x, *parse_ground(spec, direction).T)

    x = np.arange(0, 200, 0.05)
    assert height("slope:10%", 13) == height("slope:0.1", -13, direction=-1) == pytest.approx(1)
    assert list(height("step:-0.07,5", [4.99, 5.01])) == [0, -0.07]
    assert 0.038 < np.abs(np.diff(height("rough:0.04,1", x))).max() <= 0.04
    assert 0.045 < np.abs(np.diff(height("trapezoids:5%,1", x))).max() / 0.05 <= 0.05 + 1e-9
    assert np.array_equal(height("rough:0.04,1", x), height("rough:0.04,1", x))
    assert not np.array_equal(height("rough:0.04,1", x), height("rough:0.04,2", x))


def test_the_feet_and_the_fall_test_follow_a_profile(tmp_path):
    (tmp_path / "hill.csv").write_text("x;height\n3;0\n43;-1,6\n")
    recording = mjwalk.load("reflex-walk-robust").replace(world={"ground": f"csv:{tmp_path / 'hill.csv'}"}).run(25)
    assert not recording.fell and recording["pelvis_ty"][-1] < 0.3
    loaded = recording["leg1_r.grf_norm_y"] > 0.3
    assert recording["leg1_r.cop_y"][loaded] == pytest.approx(
        np.interp(recording["leg1_r.cop_x"][loaded], [3, 43], [0, -1.6]), abs=0.02
    )


@pytest.mark.parametrize("world", [{"ground": "step:0.3"}, {"obstacles": ["4,0.3"]}, {"friction": 0.03}])
def test_a_wall_a_hurdle_and_ice_fell_the_walker(walk, world):
    recording = walk.replace(world=world).run(15)
    assert recording.fell and recording["leg1_r.pos_x"].max() < 6
    assert recording.measures()["obstacle_touched"] is (True if "obstacles" in world else None)


def test_the_robust_walker_takes_trapezoids_and_dzeladinis_pushes():
    gait = mjwalk.load("reflex-walk-robust")
    assert all(crosses(gait, 50, f"trapezoids:5%,{seed}") for seed in range(1, 6))
    assert all(
        recovers(gait, [f"5@{phase}%,{force},0,0.25"], 1.25) for phase in range(0, 100, 5) for force in (40, -40)
    )


def test_push_limits_are_limits_with_any_number_of_workers(walk, cli, tmp_path):
    result = cli("push", "reflex-walk", "--phases", 2, "--workers", 2, "--plot", "map.png", "--json")
    assert result == mjwalk.push_limits(walk, phases=2, workers=1) and (tmp_path / "map.png").exists()
    limit, speed = result["limits"]["backward"][1], walk.run(15).measures()["speed"]
    assert recovers(walk, [f"5@50%,{-limit},0,0.2"], speed) and not recovers(walk, [f"5@50%,{-limit - 5},0,0.2"], speed)


def test_a_push_between_steps_equals_a_planned_one(walk):
    simulation = mjwalk.Simulation(walk)
    simulation.advance(1)
    simulation.push(-20, duration=0.1)
    simulation.advance(1)
    assert simulation["pelvis_tx"] == pytest.approx(
        walk.replace(world={"pushes": ["1,-20,0,0.1"]}).run(2)["pelvis_tx"][-1]
    )
