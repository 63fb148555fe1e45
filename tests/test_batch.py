"""The batch engine against MuJoCo, which is its oracle."""

import copy
import dataclasses
import pickle

import numpy as np
import pytest
from conftest import BALL, SCENE, TOES, edited, with_body

import mjwalk
from mjwalk import Device, Parameter, Port
from mjwalk.engine.batch.driver import program_of
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.runner import Runner
from mjwalk.tracer import kernel

# Between them: every body, every controller, and both kinds of contact.
GAITS = [
    "reflex-walk",
    "cpg-hip-a",
    "cpg-walk",
    "spinal-walk",
    "spinal-run",
    "voluntary-walk",
    "fivelink-walk",
    "phase-walk",
    "adult-walk",
    "adult-walk-3d",
]


def lanes_of(gait, count, columns):
    runner = Runner(gait)
    return runner, Batch(program_of(runner), runner, count, columns or runner.all_columns)


def acceleration_errors(gait, states):
    """For states along a run: the largest error of one step's accelerations, and the largest acceleration."""
    rates = [f"{joint}_u" for joint in Runner(gait).body.joints]
    (runner, batch), before, after = lanes_of(gait, states, rates), [], []
    runner.restart(jitter=1)
    for lane, wait in enumerate(np.random.default_rng(0).uniform(0, 6 / states, states)):
        runner.advance(wait)
        batch.load(lane, runner)
        before.append([runner[name] for name in rates])
        runner.advance(runner.timestep)
        after.append([runner[name] for name in rates])
    assert not runner.fell
    batch.advance(1)
    return (np.abs(after - other).max(axis=1) / runner.timestep for other in (batch.values(), np.array(before)))


@pytest.mark.parametrize(
    "name, width", [*((name, None) for name in GAITS), ("cpg-walk", 4), ("fivelink-walk", 4), ("adult-walk", 4)]
)
def test_it_agrees_with_mujoco(name, width, monkeypatch):
    if width:
        monkeypatch.setenv("MJWALK_LANES", str(width))
    gait = mjwalk.load(name)
    assert kernel.kernel(program_of(Runner(gait))).lanes == (width or kernel.lanes())
    errors, sizes = acceleration_errors(gait, 400)
    assert np.median(errors / sizes) < 5e-4 and errors.max() < 1.0 and sizes.max() > 100
    ours, theirs = (gait.run(30, engine=engine) for engine in ("batch", "mujoco"))
    assert "batch engine" in ours.notes[0] and not ours.fell and list(ours.time) == pytest.approx(theirs.time)
    for key in ("speed", "stride_time") + ("cost_of_transport",) * ("metabolic_power" in theirs):
        assert ours.measures()[key] == pytest.approx(theirs.measures()[key], rel=0.02)


def test_that_test_covers_every_body_and_controller():
    shipped, tested = ([mjwalk.load(name).settings for name in names] for names in (mjwalk.gaits(), GAITS))
    for key in ("body", "controller"):
        assert {getattr(each, key) for each in tested} == {getattr(each, key) for each in shipped}


def brake(gains, senses, memory, out):
    memory.usual += gains.timestep / 0.5 * (senses.speed - memory.usual)
    for leg in range(2):
        if senses.load[leg] > 0.1 and senses.speed > memory.usual:
            out.soleus[leg] = gains.gain * np.tanh(senses.speed - memory.usual)
        else:
            out.soleus[leg] = 0.0


BRAKE = Device(
    "brake",
    brake,
    {"soleus": Port("soleus_{side}", 0.013)},
    {"speed": Port("pelvis_tx_u", 0.031), "load": Port("{leg}.grf_norm_y")},
    [Parameter("gain", 0.05)],
    {"usual": ()},
)
CHANGES = {
    "slope": ("reflex-walk-robust", {"world": {"ground": "slope:6%,0.4"}}),
    "steps": ("reflex-walk-robust", {"world": {"ground": "step:-0.02,0.5", "friction": 0.6}}),
    "backward slope": ("spinal-walk-back", {"world": {"ground": "slope:1%,0.3"}}),
    "pushes": ("reflex-walk-robust", {"world": {"pushes": ["0.2,40,0,0.101", "0@0.1s,-30,0,0.2"]}}),
    "noise": ("reflex-walk-robust", {"alter": {"sensor_noise": 0.05, "motor_noise": 0.1, "seed": 3}}),
    "schedule": ("reflex-walk-robust", {"schedule": {"trunk_lean": [[0.3, 0.15], [0.8, 0.05]]}}),
    "delays": ("reflex-walk-robust", {"alter": {"delays": 1.13, "pathways": {"gastroc_force": 0.8}}}),
    "body": ("reflex-walk-robust", {"alter": {"height": 1.7, "mass": 70, "load": {"tibia_l": 1}}}),
    "devices": ("reflex-walk-robust", {"devices": [BRAKE, "ankle-exoskeleton"]}),
    "belts": ("reflex-walk-robust", {"world": {"ground": "treadmill:0:1.2,0.3:1.2,0.8:1.0/1.5"}}),
    "patch": ("reflex-walk-robust", {"world": {"ground": "slippery:0.15,0,0.6"}}),
    "clinic": (
        "reflex-walk-robust",
        {
            "alter": {
                "load": {"pelvis@-0.1,0.3": 3},
                "pathways": {"soleus_force_l": 0.9},
                "stretch_feedback": {"soleus_r": 0.05},
            },
            "devices": ["ankle-spring-l"],
            "parameters": {"left.vasti_force": 1.1, "ankle-spring-l.clutch": 1, "ankle-spring-l.direction": 1},
        },
    ),
    "spheres": ("fivelink-walk", {"world": {"contact": "spheres"}}),
    "cue": ("fivelink-walk", {"world": {"pushes": ["0.3,-30,0,0.1,0.2"], "ground": "slope:-1%,0.1"}}),
}


TOGETHER = [("slope", "noise", "delays", "body"), ("steps", "pushes", "schedule", "devices")]
ALONE = [(case,) for case in CHANGES if not any(case in group for group in TOGETHER)]


@pytest.mark.parametrize("cases", TOGETHER + ALONE, ids=", ".join)
def test_every_column_follows_a_change_as_on_mujoco(cases):
    """Changes share a compiled engine. Each has ten times the effect by which the engines may differ."""

    def run(chosen, engine="mujoco"):
        gait = mjwalk.load(CHANGES[cases[0]][0])
        for case in chosen:
            gait = gait.replace(**CHANGES[case][1])
        return gait.run(1.5, engine=engine)

    ours, theirs = run(cases, "batch"), run(cases)
    assert "batch engine" in ours.notes[0] and set(ours) == {name for name in theirs if ".mean_" not in name}
    assert ours.info["pushes"] == [pytest.approx(push) for push in theirs.info["pushes"]]
    for column in ours:
        wrong = np.abs(ours[column] - theirs[column]) > 0.01 * np.ptp(theirs[column]) + 1e-3
        assert wrong.mean() < 0.03, column
    for left_out in cases:
        without = run(case for case in cases if case != left_out)["hip_flexion_r"]
        effect = np.abs(without[: len(theirs.time)] - theirs["hip_flexion_r"]).max()
        assert np.abs(ours["hip_flexion_r"] - theirs["hip_flexion_r"]).max() < 0.1 * effect, left_out


AT_THE_START = {"schedule": {"trunk_lean": [[0, 0.15], [0.2, 0.05]]}}


@pytest.mark.parametrize(
    "name, changes",
    [(name, {}) for name in GAITS if not name.startswith("adult")]  # A whole start is not settled.
    + [CHANGES["noise"], CHANGES["belts"], ("reflex-walk-robust", AT_THE_START)],
)
def test_candidates_that_the_batch_settles_start_as_on_mujoco(name, changes):
    runner = Runner(gait := mjwalk.load(name).replace(**changes))
    candidates = list(gait.parameters.values()) * np.random.default_rng(0).uniform(0.9, 1.1, (2, len(gait.parameters)))
    steps = round(0.3 / runner.timestep)
    theirs, ours = (Batch(program_of(runner), runner, 2, runner.all_columns, steps) for _ in range(2))
    for lane, values in enumerate(candidates):
        runner.restart(values, jitter=1)
        theirs.load(lane, runner)
    runner.restart(jitter=1, settled=False)
    ours.load_candidates([0, 1], runner, candidates)
    ours.settle()
    theirs.advance(steps), ours.advance(steps)
    assert np.abs(theirs["hip_flexion_r"][0] - theirs["hip_flexion_r"][1]) > 1e-4
    for lane in range(2):
        got, wanted = ours.recording(lane), theirs.recording(lane)
        for column in wanted:
            loaded = slice(1 if ".cop_" in column or column.endswith((".moment", ".limit_torque")) else 0, None)
            assert got[column][loaded] == pytest.approx(
                wanted[column][loaded], abs=0.01 * np.ptp(wanted[column]) + 1e-4
            )


FAR_OBSTACLE = {"obstacles": ["40,0.1"]}
PUSHED_ON_A_SLOPE = FAR_OBSTACLE | {"ground": "slope:2%,0.2", "pushes": ["0.1,0,60,0.3"]}


def test_the_3d_body_takes_a_sideways_push_on_a_slope():
    errors, sizes = acceleration_errors(mjwalk.load("adult-walk-3d").replace(world=PUSHED_ON_A_SLOPE), 200)
    assert np.median(errors / sizes) < 5e-4 and errors.max() < 1.0


def test_a_lane_does_not_depend_on_its_neighbours_even_if_they_diverge():
    gait = mjwalk.load("reflex-walk-robust").replace(world={"ground": "rough:0.01"}, devices=["ankle-exoskeleton"])
    ends = []
    for count, place in ((1, 0), (21, 2), (21, 19)):
        runner, batch = lanes_of(gait, count, None)
        for lane in range(count):
            runner.restart(jitter=0 if lane == place else lane + 1, jitter_size=1 if lane == place else 20)
            if lane != place and lane % 2:
                for name in ("peak_torque", "max_torque", "max_speed"):
                    runner.set(f"ankle-exoskeleton.{name}", 1e30)
            batch.load(lane, runner)
        batch.advance(4000)
        assert batch.running[place] and (count == 1 or batch.diverged.any())
        ends.append(batch.values()[place])
    assert np.array_equal(ends[0], ends[1]) and np.array_equal(ends[0], ends[2])


def test_lanes_keep_their_samples_noise_and_schedule_when_they_change_seats(monkeypatch):
    monkeypatch.setenv("MJWALK_LANES", "4")
    changes = CHANGES["noise"][1] | {"schedule": {"trunk_lean": [[2.5, 0.15]]}}
    runner, recordings = Runner(mjwalk.load("reflex-walk-robust").replace(**changes)), []
    for count in (1, 11):
        batch = Batch(program_of(runner), runner, count, runner.all_columns, 2000)
        for lane in range(count):
            runner.restart(jitter=1)
            if lane < count - 1 and lane % 4:
                runner.set("vasti_force", 0.0)
            batch.load(lane, runner)
        for _ in range(8):
            batch.advance(250)
        recordings.append(batch.recording(count - 1))
    assert batch.running.tolist() == [lane % 4 == 0 or lane == 10 for lane in range(11)]
    assert batch._lanes.seats[0, 10] == 0 and batch.recording(1).fell
    exact = [name for name in recordings[0] if "momentum" not in name]  # A new seat's pose is rounded afresh.
    assert all(np.array_equal(recordings[0][name], recordings[1][name], equal_nan=True) for name in exact)
    assert recordings[0]["angular_momentum_y"] == pytest.approx(recordings[1]["angular_momentum_y"], abs=1e-5)


@pytest.mark.parametrize("name", ["cpg-walk", "voluntary-walk"])
def test_outputs_that_are_worked_out_only_when_shown_are_those_of_every_step(name):
    program = program_of(runner := Runner(mjwalk.load(name)))
    runner.restart()
    sparing, full = (Batch(program, runner, 1, runner.all_columns, steps) for steps in (1000, None))
    for batch in (sparing, full):
        batch.load(0, runner)
    sparing.advance(1000)
    stride, recording = int(runner.clock["stride"]), sparing.recording(0)
    measured = ("moment", "limit_torque", "metabolic_power", ".cop_", ".grm_", ".clearance", ".slip", "time")
    measured += (".heel_", ".toe_", "angular_momentum")
    columns = [column for column in full.columns if not any(part in column for part in measured)]
    for row in range(1, 1000 // stride):
        full.advance(stride)
        assert [column for column in columns if full[column][0] != recording[column][row]] == []


def test_a_fall_and_a_divergence_end_as_on_mujoco(walk):
    limp = walk.replace(alter={"strength": {"vasti": 0, "soleus": 0}})
    ours, theirs = (limp.run(5, engine=engine) for engine in ("batch", "mujoco"))
    assert ours.fell and ours.duration == pytest.approx(theirs.duration, abs=0.005)
    with pytest.raises(mjwalk.SimulationError, match="diverged"):
        mjwalk.load("fivelink-walk").replace(parameters={"knee_extensor": 1e8}).run(5, engine="batch")


@pytest.mark.parametrize("name, world", [("reflex-walk", FAR_OBSTACLE), ("adult-walk-3d", PUSHED_ON_A_SLOPE)])
def test_a_lane_ends_when_mujoco_first_touches_an_obstacle(name, world):
    gait = mjwalk.load(name).replace(world=world)
    touched, program = [], program_of(Runner(gait))  # It serves any one obstacle.
    for spec in ("0.6,0.3", "0.9,0.12", "0.9,0.3,0.1,1"):  # The last stands aside.
        runner = Runner(gait.replace(world={"obstacles": [spec]}))
        batch = Batch(program, runner, 1, ["time"])
        runner.restart()
        batch.load(0, runner)
        batch.advance(1000)
        while runner.time < 1.999 and not runner["obstacle.touches"]:
            runner.advance(runner.timestep)
        touched.append(bool(runner["obstacle.touches"]))
        assert batch.running[0] != touched[-1] and batch["time"][0] == pytest.approx(runner.time, abs=0.011)
    assert touched == [True, True, False]


TILT, FLOOR = '<joint name="pelvis_tilt"/>', 'geom2="heel_r"'


@pytest.mark.parametrize(
    "old, new, named",
    [
        (SCENE, SCENE + '<option integrator="implicit"/>', "integrator"),
        (SCENE, SCENE + '<option cone="pyramidal"/>', "pyramidal"),
        (SCENE, SCENE + '<option viscosity="0.1"/>', "fluid"),
        (SCENE, SCENE + '<default><joint frictionloss="1"/></default>', "dry friction"),
        ("<sensor>", '<equality><connect body1="calcn_r" anchor="0 0 0"/></equality><sensor>', "equalities other"),
        (SCENE, SCENE + '<option><flag limit="disable"/></option>', "limit disabled"),
        (FLOOR, FLOOR + ' condim="4"', "friction"),
        (FLOOR, FLOOR + ' margin="0.001"', "margin"),
        (
            'name="heel_r" class="sole" size="0.015"',
            'name="heel_r" class="sole" type="capsule" size=".015 .01"',
            "sphere",
        ),
        ('name="femur_r"', 'name="femur_r" gravcomp="0.5"', "gravity compensation"),
        ('user="0.5 10"', 'user="0.5 10" forcerange="0 900"', "motor's force"),
        ('reduce="netforce"', 'reduce="maxforce"', "sensor"),
    ],
)
def test_a_body_with_another_feature_runs_on_mujoco_and_says_why(tmp_path, old, new, named):
    gait = edited(tmp_path, old, new)
    recording = gait.run(0.2, engine="batch")
    assert len(recording.notes) == 1 and recording.notes[0].startswith("Using MuJoCo") and named in recording.notes[0]
    assert np.array_equal(recording["knee_angle_r"], gait.run(0.2)["knee_angle_r"])


OWN_BODY = {
    "hard limit": (TILT, '<joint name="pelvis_tilt" armature="0.4" range="-5 0"/>'),
    "toes": (BALL, TOES),
    "turned inertia": (
        '<inertial mass="3.5" pos="0 0 -0.2"',
        '<inertial euler="20 30 0" mass="3.5" pos="0.01 0.02 -0.2"',
    ),
    "turned segment": ('<body name="tibia_r" pos="0 0 -0.5">', '<body name="tibia_r" pos="0 0 -0.5" euler="3 1 6">'),
    "welded segment": (
        '<site name="trunk"',
        '<body pos="-.1 0 .3"><inertial mass="2" pos="0 0 0" diaginertia=".1 .1 .1"/></body><site name="trunk"',
    ),
    "joint's place": (
        '<joint name="ankle_angle_l" class="stop"',
        '<joint name="ankle_angle_l" ref="2" pos="0.005 0 0.01" class="stop"',
    ),
}


@pytest.mark.parametrize("edits", [list(OWN_BODY)[:3], list(OWN_BODY)[3:]], ids=", ".join)
def test_your_own_body_agrees_too(tmp_path, edits):
    """Edits share a compiled engine. Each moves the knee by ten times what the engines may differ."""

    def run(names, engine="mujoco"):
        return with_body(tmp_path, "reflex-walk", *(text for name in names for text in OWN_BODY[name])).run(
            0.9, engine=engine
        )

    ours, theirs = run(edits, "batch"), run(edits)
    assert "from the batch engine" in ours.notes[0]
    for left_out in edits:
        assert np.abs(theirs["knee_angle_r"] - run(set(edits) - {left_out})["knee_angle_r"]).max() > 2e-3, left_out
    for column in ("knee_angle_r", "ankle_angle_l", "pelvis_tilt", "com_y"):
        assert ours[column] == pytest.approx(theirs[column], abs=2e-4)


def test_what_it_cannot_express_falls_back_with_one_line(walk, cli):
    def loud(gains, senses, memory, out):
        out.soleus[0] = np.random.rand()

    for gait, named in (
        (walk.replace(devices=[dataclasses.replace(BRAKE, compiled=False)]), "plain Python"),
        (walk.replace(devices=[dataclasses.replace(BRAKE, step=loud)]), "a call of rand (test_batch.py:"),
        (walk.replace(world={"obstacles": ["5,0.1"]}), "obstacle"),
    ):
        assert [named in note for note in gait.run(0.1, engine="batch").notes if "MuJoCo" in note] == [True]
    done = cli("run", "fivelink-walk", "--engine", "batch", "--duration", 201)
    assert (done.stdout + done.stderr).count("Using MuJoCo, since the batch engine cannot run rollouts of more") == 1
    assert "Did you mean batch" in cli("run", "fivelink-walk", "--engine", "batc", status=2).stderr


def test_a_damaged_cache_file_is_made_again(tmp_path, monkeypatch):
    monkeypatch.setattr(mjwalk.jit, "cache_folder", lambda: tmp_path)
    assert mjwalk.jit.remembered("key", lambda: b"first") == mjwalk.jit.remembered("key", lambda: b"other") == b"first"
    (file,) = tmp_path.iterdir()
    file.write_bytes(file.read_bytes()[:-1])
    assert mjwalk.jit.remembered("key", lambda: b"again") == b"again"


def test_a_copy_of_a_batch_goes_on_alike(walk):
    runner, batch = lanes_of(walk.replace(alter={"motor_noise": 0.05}), 2, None)
    for lane in range(2):
        runner.restart(jitter=lane)
        batch.load(lane, runner)
    batch.advance(123)
    batches = [batch, copy.deepcopy(batch), pickle.loads(pickle.dumps(batch))]
    for each in batches:
        each.advance(200)
    assert all(np.array_equal(each.values(), batch.values()) for each in batches)
