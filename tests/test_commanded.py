"""The voluntary walker on command: standing, stopping, footholds and kerbs."""

import numpy as np
import pytest

import mjwalk
from mjwalk.control.voluntary.layout import MUSCLES
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.papers import ramadan_commands
from mjwalk.render.swing_figure import swing_figure
from mjwalk.render.visual_model import VisualModel
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import evaluate
from mjwalk.tuning.trials import Draw, Trials
from mjwalk.world import footholds, sight
from mjwalk.world.foothold_files import read_footholds
from mjwalk.world.ground import parse_ground

PATH = [[3 + 0.65 * k, 0.08 * (-1) ** k] for k in range(8)]


@pytest.fixture(scope="module")
def gait():
    return mjwalk.load("voluntary-walk")


def test_it_stands_on_its_muscles(gait):
    standing = gait.replace(parameters={"speed": 0})
    recording = standing.run(30)
    assert not recording.fell and np.ptp(recording["com_x"]) < 0.05
    assert recording["leg1_r.grf_norm_y"][-1] == pytest.approx(0.5, abs=0.1)
    assert max(abs(recording[name][-1]) for name in recording.ending(".limit_torque")) < 1
    assert standing.replace(alter={"strength": dict.fromkeys(MUSCLES, 0.02)}).run(10).fell


def test_it_starts_stops_within_four_steps_and_starts_again(gait):
    steps = [ramadan_commands.steps_to_stop(gait, seed) for seed in range(101, 121)]
    assert sum(count is not None and count <= 4 for count in steps) >= 17


def test_it_survives_random_sequences_of_commands(gait):
    assert sum(ramadan_commands.survives_commands(gait, seed) for seed in range(200, 210)) >= 9
    stopped = gait.replace(schedule={"speed": [(0, 1.3), (5, 0.8), (7, 0)]}).run(14)
    assert not stopped.fell and np.ptp(stopped["com_x"][-200:]) < 0.05


def test_the_command_line_stands_starts_and_stops(cli, tmp_path):
    cli("run", "voluntary-walk", "--speed", "0:0,2:1.3,12:0", "--duration", 17, "--out", "run.npz")
    recording = mjwalk.read(tmp_path / "run.npz")
    speeds = np.diff(recording["com_x"][::100])
    assert not recording.fell and speeds[[1, 10, 16]] == pytest.approx([0, 1.3, 0], abs=0.08)


def test_a_speed_of_0_keeps_its_meaning_in_older_files(tmp_path):
    (tmp_path / "old.toml").write_text('format = 2\nextends = "voluntary-walk"\n[schedule]\nspeed = [[1, 0]]\n')
    recording = mjwalk.load(tmp_path / "old.toml").run(6)
    assert recording["com_x"][-1] > 7 and "no command" in recording.notes[0]


def test_a_negative_speed_is_refused(gait, cli):
    for change in ({"parameters": {"speed": -0.5}}, {"schedule": {"speed": [[0, 1.3], [4, -0.5]]}}):
        with pytest.raises(mjwalk.InputError, match="cannot walk backward"):
            gait.replace(**change)
    assert "cannot walk backward" in cli("run", "voluntary-walk", "--speed", -1, status=2).stderr
    assert not gait.run(0.1).notes


def test_it_treads_on_footholds_that_it_would_otherwise_miss(gait):
    misses = np.concatenate([ramadan_commands.foothold_misses(gait, seed) for seed in range(101, 109)])
    assert np.mean(misses <= 0.06) >= 0.9
    blind = ramadan_commands.scattered(gait, 101).replace(parameters={"footing": 0}).run(24)
    assert np.mean(footholds.misses(blind) <= 0.06) < 0.7 and "has no effect" in blind.notes[0]


def test_a_foothold_out_of_reach_is_reported(cli, tmp_path):
    places = [*PATH, [8.2, 0.9], [40, 0]]
    np.savetxt(tmp_path / "stones.csv", places, delimiter=",", header="x,y", comments="")
    result = cli("run", "voluntary-walk", "--footholds", "stones.csv", "--duration", 8, "--json")
    assert len(result["foothold_misses"]) == 9 and result["foothold_misses"][8] > 0.5
    assert result["footholds_trodden"] == sum(miss <= 0.06 for miss in result["foothold_misses"]) >= 4
    assert "number 9 at (8.2, 0.9)" in str(result["notes"]) and "from 40 m on" in str(result["notes"])


def test_a_controller_that_sees_no_footholds_says_so(walk):
    assert "does not see them" in walk.replace(world={"footholds": PATH}).run(0.1).notes[0]


@pytest.mark.parametrize(
    "text",
    ["x,y\n3,0.1\n4,-0.1\n", "Y;X\r\n0,1;3\r\n-0,1;4\r\n", "3 0.1\n4 -0.1", "n,x (cm),y (mm)\n1,300,100\n2,400,-100"],
)
def test_footholds_are_read_as_people_write_them(text, tmp_path):
    (tmp_path / "stones.csv").write_text(text)
    assert read_footholds(tmp_path / "stones.csv") == pytest.approx(np.array([[3, 0.1], [4, -0.1]]))


@pytest.mark.parametrize(
    "text, cause",
    [
        ("x,z\n3,0\n", "columns x and y"), ("x,y,z\n3,0,0\n", "column z"), ("3,0,1\n4,0,1\n", "3 without names"),
        ("x,y\n4,0\n3,0\n", "x must rise"), ("x,y\n3,0\n4,\n5,0\n", "foothold 2 lacks"), ("x,y\n", "no row"),
        ("x,y\n300,8\n365,-8\n", "not in metres"), ("x,y\n1e4,0\n", "x of foothold 1"), ("x (kg),y\n3,0\n", "kg"),
    ],
)  # fmt: skip
def test_a_bad_file_of_footholds_is_refused(text, cause, tmp_path):
    (tmp_path / "stones.csv").write_text(text)
    with pytest.raises(mjwalk.InputError, match=f"stones.csv.*{cause}"):
        read_footholds(tmp_path / "stones.csv")


def test_footholds_are_saved_and_drawn(gait, tmp_path):
    gait.replace(world={"footholds": PATH, "ground": "step:0.1,4"}).save(tmp_path / "mine.toml")
    drawn = VisualModel(mjwalk.load(tmp_path / "mine.toml").settings).footholds(lambda _: 0.0)
    assert drawn == pytest.approx(np.column_stack([PATH, [0, 0] + [0.1] * 6]))


def test_the_next_row_is_found_from_any_guess():
    random = np.random.default_rng(0)
    rows = sight.foothold_rows(np.column_stack([np.sort(random.uniform(0, 20, 30)), random.normal(size=30)]))
    signals = mjwalk.Simulation(mjwalk.load("voluntary-walk"))._runner.engine.signals[0]
    for x, guess in zip(random.uniform(-2, 22, 100), random.integers(0, 32, 100), strict=True):
        signals["foot"][:, 0] = x, x - 0.5
        sight.see_footholds(rows, guess, signals)
        assert pytest.approx(rows[rows[:, 0] > x + sight.TAKEN][:3]) == signals["foothold"].T


def test_edges_are_steep_and_high_enough():
    counts = {"stairs:0.17": 10, "step:-0.05": 1, "step:0.02": 0, "slope:20%": 0, "rough:0.02": 0, "flat": 0}
    assert {spec: len(sight.edge_rows(parse_ground(spec))) - sight.SEEN - 1 for spec in counts} == counts


@pytest.mark.parametrize("ground", ["step:0.1", "step:-0.1"])
def test_it_takes_a_kerb_that_it_sees(gait, ground):
    seen, blind = (
        sum(ramadan_commands.takes(each, ground, seed) for seed in range(101, 101 + count))
        for each, count in ((gait, 20), (gait.replace(parameters={"footing": 0}), 10))
    )
    assert seen >= 17 and blind <= 7


def test_both_engines_see_the_same_footholds_and_edges(gait, caplog):
    guided = gait.replace(world={"footholds": PATH[:4], "ground": "step:0.1,8"})
    ours, theirs = (footholds.footfalls(guided.run(8, engine=engine)) for engine in ("batch", "mujoco"))
    assert "Using MuJoCo" not in caplog.text and ours[:12] == pytest.approx(theirs[:12], abs=0.02)
    assert ours[-1, 0] > 9


def test_a_trial_draws_footholds_and_edges_anew(gait):
    trials = Trials(gait, Stage(trials=(Trial(footholds=(0.6, 0.16, 0.1, 0.04), ground="step:0.1,?+2"),)))
    worlds = [trials.new_runner(Draw(0, seed, 8.0, 0.0)).gait.settings.world for seed in (1, 2)]
    assert worlds[0].footholds != worlds[1].footholds and worlds[0].ground != worlds[1].ground
    for world in worlds:
        assert np.diff(world.footholds, axis=0)[:, 0] == pytest.approx(0.6, abs=0.2)
        assert 5 <= float(world.ground.partition(",")[2]) <= 6.4


def test_the_terms_on_commands_by_hand(gait):
    time = np.arange(401) / 100
    settings = gait.replace(schedule={"speed": [(1, 1.5), (3, 0)]}).settings
    recording = mjwalk.Recording({"time": time, "com_x": time, "com_z": 0 * time}, {"fell": False}, settings=settings)
    assert evaluate("obedience", Rollout(recording, 4.0, 0.0)) == pytest.approx((2 * 0.5 + 1) / 4, abs=0.01)
    walked = gait.replace(world={"footholds": PATH}).run(8)
    assert evaluate("footholds", Rollout(walked, 8.0, 0.0)) == pytest.approx(
        10 * np.sqrt(np.mean(footholds.misses(walked) ** 2))
    )


def test_the_plan_the_torques_and_the_commands_are_recorded_and_shown(gait, recording):
    walked = gait.run(4)
    swings = (walked["swing.active"] > 0) & (walked["swing.leg"] == 0)
    assert np.abs(walked["swing.plan_knee_angle"] - walked["knee_angle_r"])[swings].mean() < 0.1
    assert np.corrcoef(walked["swing.torque_hip_flexion"][swings], walked["hip_flexion_r.moment"][swings])[0, 1] > 0.7
    assert walked["vasti_r.command"][swings].all() and not walked["vasti_r.command"][~swings].any()
    assert len(swing_figure(walked).axes) == 4 + 4 + 11 and swing_figure(recording) is None


def test_footholds_set_the_pace_in_place_of_a_command(gait):
    free, commanded = (gait.replace(world={"footholds": PATH}, parameters={"speed": x}).run(5) for x in (-1, 0.9))
    assert commanded["com_x"] == pytest.approx(free["com_x"], abs=0.01) and "its own pace" in commanded.notes[0]
