"""A request takes effect, or is refused or noted by name."""

import random

import mujoco
import numpy as np
import pytest
from conftest import BALL, SCENE, TOES, edited

import mjwalk
from mjwalk.bodies import features
from mjwalk.engine import scene
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, Alterations, Settings, Stage, Trial, World

ANKLE, CONTACT = '<joint name="ankle_angle_r" class="stop"', "<contact>\n"
LEVER = '<fixed name="glut_max_r/hip"'
DEVICE = """
from mjwalk import Controller, Device, Parameter, Port
def step(gains, senses, memory, out):
    out.v[0] = gains.tone
mine = Device("mine", step, {"v": Port("vasti_{side}")}, parameters=[Parameter("tone", 1.0)])
"""


def file_keys(pick, gait):
    """A value other than the gait's own for every key of a gait file."""
    factor, size = pick.uniform(0.5, 0.9), pick.uniform(0.01, 0.05)
    parameter = {"fivelink": "hip_flexor", "spinal": "vasti.KF"}.get(gait.settings.controller, "vasti_force")
    muscle = {pick.choice(["soleus", "vasti_l", "tib_ant_r"]): factor}
    top = {
        "body": pick.choice([name for name in ("geyer", "h0918", "song") if name != gait.settings.body]),
        "controller": pick.choice([name for name in ("reflex", "spinal", "cpg") if name != gait.settings.controller]),
        "timestep": 0.0008,
        "energy": "margaria",
        "devices": ["ankle-exoskeleton"],
        "parameters": {parameter: factor},
        "start": {pick.choice(["knee_angle_r", "pelvis_tx_u", "clearance"]): -size},
        "schedule": {parameter: [[pick.choice([0.1, 7]), factor]]},
        "reflexes": [{"target": "soleus", "KF": factor}],
        "standing": {"knee_angle": -size},
        "gait_states": {"stance_load_threshold": factor},
        "patterns": {pick.choice(["frequency", "frequncy"]): [factor]},
    }
    world = {
        "ground": pick.choice([f"slope:{size},0.2", f"rough:{size}", f"slippery:{size},9", "treadmill:1/1.2"]),
        "friction": size,
        "gravity": factor,
        "harness": [size, size],
        "contact": "spheres" if gait.settings.world.contact == "anchored" else "anchored",
        "pushes": [pick.choice(["0.1", "9", "0.9+9@50%"]) + ",30,0,0.1"],
        "disturbances": [f"{pick.choice(['push,30', 'belt,0.3', 'trip,0.1'])},{pick.choice(['0.3', '9@strike'])}"],
        "footholds": [[pick.choice([0.9, 30]), size]],
        "obstacles": [f"{pick.choice([0.4, 30])},0.3"],
    }
    alter = dict.fromkeys((*MUSCLE_FACTORS, "sensation"), muscle)
    alter |= {"absent": list(muscle), "segment_mass": {"tibia": factor}}
    alter |= {"range_low": {"knee_angle": -0.3}, "range_high": {"knee_angle": -0.3}}
    alter |= {"pathways": {next(iter(gait.controller.pathways), "none"): factor}, "delays": 1 + factor, "seed": 3}
    alter |= {"sensor_noise": size, "motor_noise": size, "load": {"pelvis": 5}, "height": 1.7, "mass": 60}
    alter |= {"stretch_feedback": muscle, "force_feedback": muscle, "device_output": factor}
    alter |= {"device_alterations": factor, "lumbar_extension": -size, "load_stiffens_soles": 1}
    alter |= {"min_excitation": size}
    assert {*top, "world", "alter", "format", "description", "tuning"} == set(Settings.__struct_fields__)
    assert set(world) == set(World.__struct_fields__) and set(alter) == set(Alterations.__struct_fields__)
    halted = {"parameters": {"speed": 0}} if "speed" in gait.declared else {}
    yield from ((key, {key: value} | (halted if key == "standing" else {})) for key, value in top.items())
    for table, keys in (("world", world), ("alter", alter)):
        yield from ((key, {table: {key: value}}) for key, value in keys.items())


@pytest.mark.parametrize(
    "name, seeds",
    [
        ("reflex-walk", [0, 1, 2]),
        ("cpg-hip-a", [1]),
        ("spinal-walk", [2]),
        ("voluntary-walk", [0]),
        ("fivelink-walk", [1]),
    ],
)
def test_every_key_of_a_gait_file_changes_the_run_or_is_named(name, seeds):
    gait, outcomes = mjwalk.load(name), set()
    plain = gait.run(1)
    assert not plain.notes
    for seed in seeds:
        for key, changes in file_keys(random.Random(seed), gait):
            try:
                recording = gait.replace(**changes).run(1)
            except (mjwalk.InputError, mjwalk.SimulationError):
                outcomes.add("refused")
                continue
            changed = any(not np.array_equal(recording.get(column), plain[column]) for column in plain)
            stem = {"schedule": "change of", "pushes": "disturbances"}.get(key, key)
            assert changed or any(stem in note for note in recording.notes), changes
            outcomes.add("changed" if changed else "noted")
    assert outcomes == {"refused", "changed", "noted"}


def test_every_key_of_a_stage_changes_the_search_or_is_named(walk, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("mjwalk.tuning.search.CHECK_ROLLOUTS", 1)
    monkeypatch.setattr("mjwalk.tuning.trials.FIRST_PUSH", 1.0)
    stage = {"method": "swarm", "objective": {"upright": 1}, "limits": {"distance": -9}, "speed": 9, "free": ["trunk*"]}
    stage |= {"generations": 2, "population": 6, "sigma": 2, "duration": 4, "grow_from": 1, "support": 1, "seed": 1}
    stage |= {"side_support": 1, "trials": [{}], "trials_per_generation": 1, "combine": "worst"}
    stage |= {"cadence": 100, "reshape_every": 1, "cycle_start": 0.5, "restraint": 1, "leeway": 1, "last_sigma": 0.1}
    stage |= {"last_rate": 0.5, "first_rate": 0.5, "average": 9, "step_width": 0.2}
    trial = {"jitter": 2, "mirrored": True, "half_step": True, "timestep": 0.0015, "push": [50, 0, 0.2], "speed": 9}
    trial |= {"push_phase": 9, "ground": "slope:5%,0", "obstacle": "1,0.3", "schedule": {"trunk_lean": [[1, 0.3]]}}
    trial |= {"delay": 1, "motor_noise": 0.2, "duration": 2, "objective": {"upright": 1}}
    trial |= {"footholds": [0.7, 0, 0.1, 0], "disturb": "belt,0.2..0.4,1"}
    assert set(stage) == set(Stage.__struct_fields__) and set(trial) == set(Trial.__struct_fields__)
    base = {"objective": {"distance": 1, "survival": 1}, "duration": 3, "generations": 1, "population": 4}
    cases = [("", {})] + [(key, {key: value}) for key, value in stage.items()]
    cases += [(key, {"trials": [{key: value}, {"jitter": 3}]}) for key, value in trial.items()]
    for i, (key, changes) in enumerate(cases):
        caplog.clear()
        stages = [base | {"trials": [{}, {"jitter": 3}]} | changes]
        mjwalk.tune(walk, tmp_path / str(i), stages=stages, workers=1, engine="mujoco", plot=False)
        same = (tmp_path / str(i) / "history.csv").read_text() == (tmp_path / "0" / "history.csv").read_text()
        assert not same or key in caplog.text, key


@pytest.mark.parametrize(
    "old, new",
    [
        (ANKLE, ANKLE + ' stiffness="200"'),
        (ANKLE, ANKLE + ' damping="5"'),
        (ANKLE, ANKLE + ' frictionloss="10"'),
        (CONTACT, '<equality><joint joint1="ankle_angle_r"/></equality>' + CONTACT),
        (LEVER, '<fixed name="brace" stiffness="200"><joint joint="ankle_angle_r" coef="1"/></fixed>' + LEVER),
        ('<spatial name="soleus_r" class="soleus"', '<spatial name="soleus_r" class="soleus" damping="900"'),
        ('user="0.5 10"', 'user="0.5 10" ctrlrange="0 100"'),
        ('name="femur_r"', 'name="femur_r" gravcomp="1"'),
        (SCENE, SCENE + '<option viscosity="5"/>'),
        (SCENE, SCENE + '<option integrator="implicit"/>'),
    ],
)
def test_a_feature_of_your_mjcf_acts(walk, tmp_path, old, new):
    ours, plain = edited(tmp_path, old, new).run(0.6), walk.run(0.6)
    assert np.abs(ours["ankle_angle_r"][:30] - plain["ankle_angle_r"][:30]).max() > 1e-4


def test_a_joints_spring_is_in_its_moment(tmp_path):
    slack = {"strength": dict.fromkeys(("soleus", "gastroc", "tib_ant"), 0)}
    run = edited(tmp_path, ANKLE, ANKLE + ' stiffness="200"').replace(alter=slack).run(0.2, timestep=1e-4)
    spring = run["ankle_angle_r.moment"] - run["ankle_angle_r.limit_torque"]
    assert spring[1:] == pytest.approx(-200 * run["ankle_angle_r"][1:], abs=0.5) and np.ptp(spring) > 5


@pytest.mark.parametrize(
    "old, new, changes, named",
    [
        (SCENE, SCENE + '<option integrator="RK4"/>', {}, "RK4"),
        ('user="0.5 10"', 'user="0.5 10" gear="-2"', {}, "soleus_r/ankle"),
        ('geom2="ball_r"', 'geom2="shank_r"', {"world": {"ground": "slope:1%"}}, "shank_r"),
        (SCENE, SCENE, {"start": {"knee_angle_r": -30}}, "degrees, write -0.5236"),
        (SCENE, SCENE, {"alter": {"strength": {"soleus": 80}}}, "per cent, write 0.8"),
    ],
)
def test_what_cannot_be_meant_is_refused(tmp_path, old, new, changes, named):
    with pytest.raises(mjwalk.InputError, match=named):
        edited(tmp_path, old, new).replace(**changes).run(0.1)


def test_the_bodys_own_timestep_is_named(tmp_path):
    assert "0.001 s" in edited(tmp_path, SCENE, SCENE + '<option timestep="0.001"/>').run(0.1).notes[0]


@pytest.mark.parametrize("ground", ["flat", "slope:0.1%,0"])
def test_a_foots_force_includes_its_toes(tmp_path, ground):
    simulation = mjwalk.Simulation(edited(tmp_path, BALL, TOES).replace(world={"ground": ground}))
    impulse, before, on_toes = 0.0, simulation.data.subtree_com[1, 2], 0
    for _ in range(600):  # The force, integrated twice, must give the centre of mass's rise.
        simulation.advance(0.002)
        impulse += 0.002 * 9.81 * (simulation["leg1_r.grf_norm_y"] + simulation["leg0_l.grf_norm_y"] - 1)
        before += 0.002 * impulse
        on_toes += simulation.model.geom("ball_r").id in simulation.data.contact.geom2
    assert simulation["com_y"] == pytest.approx(before, abs=0.02) and on_toes > 100


def test_code_is_used_or_named(cli, tmp_path, walk):
    def run(text, *more, status=0):
        (tmp_path / "own.py").write_text(text)
        return cli("run", "reflex-walk", "--duration", 3, "--code", "own.py", *more, status=status)

    assert run(DEVICE, "--json")["distance"] != walk.run(3).measures()["distance"]
    swapped = run(DEVICE.replace("= Device", "= Controller"), "--json")
    assert swapped["fell"] and "'mine'" in str(swapped["notes"])
    assert "--code has no effect" in run("x = 1").stderr
    for right, wrong in (("gains.tone", "gains.tonne"), ("out.v[0]", "out.vv[0]"), ("out.v[0] =", "memory.v =")):
        error = run(DEVICE.replace(right, wrong), status=2).stderr
        assert "own.py, line 4" in error and ("Did you mean" in error or "memory" in wrong)


def test_every_output_is_written_and_a_repeated_option_is_named(cli, tmp_path):
    outputs = ["--out", "a.sto", "--out", "b.csv", "--report", "c.png", "--report", "d.svg"]
    result = cli("run", "fivelink-walk", "--duration", 1, "--duration", 2, *outputs, "--json")
    assert sorted(file.name for file in tmp_path.iterdir()) == outputs[1::2]
    assert result["duration"] == 2 and "--duration was given 2 times" in str(result["notes"])


def test_what_comes_after_the_end_is_named(cli):
    late = ["--push", "1,5,0,0.1", "--push", "12,50,0,0.2", "--speed", "0:1.2,15:0.1", "--obstacle", "40,0.1"]
    notes = cli("run", "cpg-walk", "--duration", 3, *late, "--json")["notes"]
    for named in ("12,50,0,0.2", "speed at 15 s", "command 0.1 m/s", "obstacles at 40 m"):
        assert sum(named in note for note in notes) == 1
    assert "1,5,0" not in str(notes)


def test_an_output_never_replaces_an_input(cli, tmp_path, walk):
    (ground := tmp_path / "ground.csv").write_text(text := "x,height\n0,0\n9,0.01\n")
    assert "an input" in cli("run", "reflex-walk", "--ground", "csv:ground.csv", "--out", ground, status=2).stderr
    with pytest.raises(mjwalk.InputError, match="an input"):
        walk.replace(world={"ground": f"csv:{ground}"}).run(0.1).save(ground)
    assert ground.read_text() == text


@pytest.mark.parametrize("count", [50, 70, 100])
def test_overlapping_obstacles_fit_the_arena(cli, tmp_path, count):
    obstacles = [part for i in range(count) for part in ("--obstacle", f"{0.001 * i},0.6,2,0,0.8")]
    result = cli("run", "voluntary-walk", "--duration", 0.02, *obstacles, "--json")
    assert result["obstacle_touched"] and not list(tmp_path.iterdir())
    gait = mjwalk.load("voluntary-walk").replace(world={"obstacles": obstacles[1::2]})
    assert mjwalk.Simulation(gait).data.ncon > 10 * count


def test_mujocos_warnings_are_our_errors_and_leave_no_log(walk, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    simulation = mjwalk.Simulation(walk)
    simulation.model.wrap_prm[simulation.model.wrap_type == mujoco.mjtWrap.mjWRAP_JOINT] *= 1e9
    with pytest.raises(mjwalk.SimulationError, match="CTRL"):
        simulation.advance(1)
    assert not list(tmp_path.iterdir()) and not capfd.readouterr().out and not simulation.fell


def test_dropped_contacts_are_an_error(monkeypatch):
    monkeypatch.setattr(features, "make_room", lambda spec: None)
    scene._build.cache_clear()
    gait = mjwalk.load("voluntary-walk").replace(world={"obstacles": [f"{0.0011 * i},0.6,2,0,0.8" for i in range(100)]})
    with pytest.raises(mjwalk.SimulationError, match="MuJoCo says"):
        gait.run(0.02)
