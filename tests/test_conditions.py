"""Segment masses, ranges, absent muscles, a harness and gravity: their physics, and every command that takes them."""

import itertools

import mujoco
import numpy as np
import pytest

import mjwalk
from mjwalk.adaptation import plan
from mjwalk.alterations import shares
from mjwalk.studies import steady

ROBUST = "reflex-walk-robust"
KEYS = {
    "alter": {
        "segment_mass": {"tibia_r": 0.9},
        "range_low": {"ankle_angle_l": -0.25},
        "range_high": {"knee_angle": -0.1},
        "absent": ["glut_max_l"],
        "muscle_mass": {"vasti": 0.8},
        "tendon_compliance": {"soleus": 1.05},
        "passive_force": {"iliopsoas": 1.2},
        "sensation": {"gastroc_r": 0.95},
    },
    "world": {"harness": [0.01, 0.05], "gravity": 0.98},
    "energy": "umberger",
}
FLAGS = [
    *(f"--alter={key}.{n}={x}" for key, table in KEYS["alter"].items() if key != "absent" for n, x in table.items()),
    *("--alter=absent=glut_max_l", "--harness=0.01,0.05", "--gravity=0.98", "--energy=umberger"),
]


def test_segment_mass_scales_mass_and_inertia_and_leaves_the_sole(walk):
    usual, light = (
        mjwalk.Simulation(walk.replace(alter={"segment_mass": f})) for f in ({}, {"calcn": 0.5, "calcn_r": 0.25})
    )
    for name, factor in (("calcn_r", 0.25), ("calcn_l", 0.5), ("tibia_r", 1)):
        assert light.model.body(name).mass == pytest.approx(factor * usual.model.body(name).mass)
        assert light.model.body(name).inertia == pytest.approx(factor * usual.model.body(name).inertia)
    assert light.recording().info["mass"] == pytest.approx(80 - 1.25 * 1.25)
    assert light.model.body_invweight0[:, 0] == pytest.approx(usual.model.body_invweight0[:, 0])


def test_a_load_on_a_foot_stiffens_its_sole_only_if_that_is_asked_for(walk):
    runs = [walk.replace(alter={"load": {"calcn": 4}, "load_stiffens_soles": asked}).run(0.3) for asked in (1, 0)]
    stiff, usual = (-run["leg1_r.clearance"].min() for run in runs)
    assert usual > 1.5 * stiff


@pytest.mark.parametrize("engine", ["mujoco", "batch"])
@pytest.mark.parametrize("name", ["phase-walk", "fivelink-walk"])
def test_a_joint_keeps_to_its_range(name, engine):
    gait, alter = mjwalk.load(name), {"range_low": {"knee_angle": -2, "knee_angle_l": -0.3}}
    usual, stiff = gait.run(0.4), gait.replace(alter=alter).run(0.4, engine=engine)
    assert usual["knee_angle_l"].min() < -0.55 and -0.46 < stiff["knee_angle_l"].min() < -0.3
    assert stiff["knee_angle_l.limit_torque"].max() > 1 and stiff["knee_angle_r.limit_torque"].max() <= 0


@pytest.mark.parametrize(
    "name, engine", [*itertools.product([ROBUST, "phase-walk"], ["mujoco", "batch"]), ("voluntary-walk", "mujoco")]
)
def test_an_absent_muscle_has_no_force_activation_or_cost(name, engine):
    run = mjwalk.load(name).replace(alter={"absent": ["soleus_r", "glut_max"]}).run(1, engine=engine)
    gone = [column for column in run if column.startswith(("soleus_r.", "glut_max_"))]
    assert (
        len(gone) >= 18
        and [c for c in gone if run[c].any() and not c.endswith(("neuron", "predictor", "command"))] == []
    )
    assert run["soleus_l.mtu_force_norm"].max() > 0.01


def test_reflexes_read_zero_from_an_absent_muscle_and_a_share_from_a_numb_one(walk):
    def listen(gains, senses, memory, out):
        memory.heard = senses.length

    ear = mjwalk.Controller(
        "ear", listen, {"u": mjwalk.Port("vasti_r")}, {"length": mjwalk.Port("soleus_{side}.fiber_length_norm")},
        memory={"heard": 2}, recorded={"heard": mjwalk.Port("heard_{side}")}, compiled=False,
    )  # fmt: skip
    run = walk.replace(controller=ear, alter={"absent": ["soleus_r"], "sensation": {"soleus_l": 0.5}}).run(0.1)
    assert not run["heard_r"].any()
    assert run["heard_l"][1:] == pytest.approx(0.5 * run["soleus_l.fiber_length_norm"][1:], rel=0.05)


@pytest.mark.parametrize("engine", ["mujoco", "batch"])
def test_in_the_air_a_harness_and_gravity_give_newtons_acceleration(walk, engine):
    world, start = {"harness": [0.2, 0.3], "gravity": 0.5}, {"pelvis_ty": 3.0}
    run = walk.replace(world=world, start=start, alter={"load": {"pelvis": 20}}).run(0.5, engine=engine)
    forward, up = (2 * np.polyfit(run.time, run[name], 2)[0] for name in ("com_x", "com_y"))
    assert (forward, up) == pytest.approx(0.5 * 9.81 * np.array([0.2 * 0.8, 0.3 * 0.8 - 1]), abs=0.02)


def test_the_harness_pulls_between_the_hips():
    simulation = mjwalk.Simulation(mjwalk.load("phase-walk").replace(world={"harness": [0, 0.2]}))
    simulation.advance(0.3)
    data = simulation.data
    mujoco.mj_kinematics(simulation.model, data)
    (pulled,) = np.flatnonzero(data.xfrc_applied.any(axis=1))
    hips = [data.joint(f"hip_flexion_{side}").xanchor for side in "rl"]
    assert data.xipos[pulled] == pytest.approx(np.mean(hips, axis=0))


@pytest.mark.parametrize(
    "change, named",
    [
        ({"alter": {"segment_mass": {"tibia": 65}}}, "write 0.65"),
        ({"alter": {"segment_mass": {"tibia": 0}}}, "segment_mass"),
        ({"alter": {"segment_mass": {"shank": 0.5}}}, "Unknown segment 'shank'"),
        ({"alter": {"range_high": {"knee_angle": -20}}}, "write -0.3491"),
        ({"alter": {"range_low": {"knee_angle_r": 0.2}}}, "range of knee_angle_r"),
        ({"alter": {"range_low": {"knee": -1}}}, "Did you mean knee_angle"),
        ({"alter": {"range_low": {"pelvis_tilt": -0.1}}}, "Unknown joint with a range"),
        ({"alter": {"absent": ["solues"]}}, "Did you mean soleus"),
        ({"alter": {"absent": "soleus"}}, "absent"),
        ({"alter": {"sensation": {"solues": 0.5}}}, "Did you mean soleus"),
        ({"alter": {"tendon_compliance": {"soleus": 0}}}, "tendon_compliance"),
        ({"alter": {"tendon_compliance": {"soleus": 0.1}}}, "stable from 1 %"),
        ({"world": {"gravity": 9.81}}, "a factor"),
        ({"world": {"gravity": 0}}, "a factor"),
        ({"world": {"gravity": float("nan")}}, "gravity"),
        ({"world": {"harness": [0, 1]}}, "upward force"),
        ({"world": {"harness": [50, 0]}}, "body weights"),
        ({"world": {"harness": [0.1]}}, "harness"),
        ({"energy": "umburger"}, "Did you mean umberger"),
    ],
)
def test_a_value_that_makes_no_sense_is_refused(walk, change, named):
    with pytest.raises(mjwalk.InputError, match=named):
        walk.replace(**change).run(0.1)


def test_the_flags_are_the_keys(cli):
    gait = mjwalk.load(ROBUST).replace(**KEYS)
    assert cli("run", ROBUST, *FLAGS, "--duration", 8, "--json")["costs"] == gait.run(8).measures()["costs"]
    assert "FORWARD,UP" in cli("run", ROBUST, "--harness", 0.3, status=2).stderr
    assert "must be 1, or 0" in cli("run", ROBUST, "--alter", "absent.soleus=0.5", status=2).stderr


def test_a_sweep_varies_each_key(monkeypatch):
    gait, vary = mjwalk.load(ROBUST), {"gravity": [0.98], "harness.forward": [0.01], "harness.up": [0.05]}
    for key, table in KEYS["alter"].items():
        vary |= {f"{key}.{name}": [0, 1] if key == "absent" else [table[name]] for name in table}
    without = gait.replace(**KEYS).replace(alter={"absent": []})
    wanted = [each.run(10).measures()["cost_of_transport"] for each in (without, gait.replace(**KEYS))]
    monkeypatch.setattr("mjwalk.sweeps.sweep.WORTH_COMPILING", 0)
    for engine in ("mujoco", "batch"):
        rows = mjwalk.sweep(gait.replace(energy="umberger"), vary, duration=10, engine=engine, workers=1)["rows"]
        assert [row["engine"] for row in rows] == [engine] * 2
        assert [row["cost_of_transport"] for row in rows] == pytest.approx(wanted, rel=0.005)


def test_a_search_scores_them_alike_on_both_engines_and_keeps_them(tmp_path):
    gait, rows = mjwalk.load(ROBUST).replace(**KEYS), []
    stage = {"objective": {"transport": 1}, "generations": 1, "population": 4, "sigma": 1e-4}
    for engine in ("batch", "mujoco"):
        best = mjwalk.tune(
            gait, tmp_path / engine, stages=[stage], engine=engine, workers=1, progress=rows.append, plot=False
        )
        assert mjwalk.load(tmp_path / engine / "best.toml").settings.alter == gait.settings.alter == best.settings.alter
    assert [row["median"] for row in rows] == pytest.approx(
        [gait.run(10).measures()["costs"]["umberger"]] * 2, rel=0.005
    )


def test_each_comes_in_by_degrees():
    before, after = mjwalk.load(ROBUST), mjwalk.load(ROBUST).replace(**KEYS)
    none, half, whole = (after.replace(**shares.between(before, after, share)) for share in (0, 0.5, 1))
    assert none.run(2)["knee_angle_l"] == pytest.approx(before.run(2)["knee_angle_l"], abs=1e-3)
    assert np.array_equal(whole.run(2)["knee_angle_l"], after.run(2)["knee_angle_l"])
    alter, world = half.settings.alter, half.settings.world
    assert (alter.absent, alter.strength, alter.sensation["glut_max_l"]) == ((), {"glut_max_l": 0.5}, 0.5)
    assert alter.range_high["knee_angle_r"] == pytest.approx((-0.1 - np.radians(5)) / 2, abs=1e-5)
    assert (world.gravity, *world.harness, alter.segment_mass["tibia_r"]) == (0.99, 0.005, 0.025, 0.95)
    assert shares.is_one_sided(before.replace(alter={"absent": ["soleus_r"]}))


@pytest.mark.parametrize("engine", ["batch", "mujoco"])
def test_adapt_takes_them_all(engine, tmp_path, monkeypatch, quick_checks):
    monkeypatch.setitem(plan.RECIPES["walk"]["shared"], "population", 4)
    monkeypatch.setattr("mjwalk.adaptation.executor.MOST_RUNS", 1)
    gait = mjwalk.load(ROBUST)
    result = mjwalk.adapt(gait, tmp_path, seeds=1, generations=1, engine=engine, workers=1, **KEYS)
    best, wanted = mjwalk.load(result["best"]).settings, gait.replace(**KEYS).settings
    assert result["share"] == 1 and (best.alter, best.world, best.energy) == (wanted.alter, wanted.world, "umberger")
    control = mjwalk.load(tmp_path / "control.toml").run(steady.SURVEY_TIME)
    assert result["control"]["cost_of_transport"] == control.measures()["costs"]["umberger"]
