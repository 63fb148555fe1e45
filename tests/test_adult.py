"""The body `adult`, its controller and its walk."""

import json
import runpy
from types import SimpleNamespace

import mujoco
import numpy as np
import pytest
from conftest import ROOT

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.engine.runner import Runner
from mjwalk.gaitfile.schema import Stage
from mjwalk.tuning import sensitivity
from mjwalk.tuning.cycle_start import on_its_cycle
from mjwalk.tuning.optimisers import Pairs
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import evaluate


@pytest.fixture(scope="module")
def adult():
    return mjwalk.load("adult-walk")


def test_it_walks_as_people_do(adult):
    result = adult.run(30).measures()
    assert result["speed"] == pytest.approx(1.25, abs=0.02) and 1.8 <= result["cost_of_transport"] <= 3.0
    assert 100 <= result["cadence"] <= 115 and 0.58 <= result["stance_share"] <= 0.65
    for curve, least in {"hip": 0.95, "knee": 0.95, "ankle": 0.88, "grf_vertical": 0.95}.items():
        assert result["likeness"][curve]["unshifted_R"] >= least, curve
    assert 0.3 <= result["peaks"]["knee_moment"][1] <= 0.8 and abs(result["energy_imbalance"]) < 0.02


def test_it_takes_pushes_in_every_phase(adult):
    assert min(map(min, mjwalk.push_limits(adult, workers=1)["limits"].values())) >= 180


@pytest.mark.parametrize(
    "options",
    [
        {"kind": "belt", "size": "0.5,-0.5"},
        {"kind": "trip", "size": 0.15, "at": "swing:20%,swing:70%"},
        {"kind": "slip", "size": 0.15},
        {"kind": "drop", "size": 0.05},
    ],
    ids=lambda options: options["kind"],
)
def test_it_recovers_at_another_time_step_and_under_more_noise(adult, options):
    found = mjwalk.perturb(adult, repeats=4, noise=0.04, engine="mujoco", timestep=0.0013, **options)
    assert not any(each["falls"] for each in found["conditions"])


@pytest.mark.parametrize(
    "changes",
    [
        {"world": {"ground": "slope:5%"}},
        {"world": {"ground": "slope:-5%"}},
        {"alter": {"load": {"pelvis": 16}}},
        {"alter": {"delays": 1.25}},
        {"alter": {"strength": {"all": 0.9}}},
    ],
)
def test_it_walks_on_without_retuning(adult, changes):
    run = adult.replace(**changes).run(20)
    assert not run.fell and run.measures()["speed"] > 0.9


def test_its_ankle_answers_a_push_in_proportion_and_less_with_that_pathway_cut(adult):
    def moments(gait):
        twin, found = gait.run(6), []
        for size in (-120, -60, 60, 120):
            run = gait.replace(world={"disturbances": [f"push,{size},4@toe-off"]}).run(6)
            since = run.time - run.info["disturbances"][0]["start"]
            change = twin["ankle_angle_l.moment"][: len(since)] - run["ankle_angle_l.moment"]
            found.append(change[(since > 0.1) & (since < 0.3)].mean() / size)
        return np.array(found)

    gains = moments(adult)
    assert gains.min() > 0 and gains.max() < 1.6 * gains.min()
    deaf = {name: 0 for name in adult.parameters if name.endswith("_com_speed")}
    assert moments(adult.replace(parameters=deaf)).mean() < 0.8 * gains.mean()


def test_without_its_reflex_to_a_caught_foot_it_walks_the_same_and_falls_at_a_trip(adult):
    cut = adult.replace(alter={"pathways": {"caught_foot": 0}})
    assert np.array_equal(cut.run(3)["com_x"], adult.run(3)["com_x"])
    found = mjwalk.perturb([adult, cut], kind="trip", size=0.2, at="swing:40%", repeats=2, engine="mujoco")
    assert [each["falls"] for each in found["conditions"]] == [0, 2]


def test_the_pathways_of_recovery_do_nothing_at_zero_and_format_3_keeps_its_walk(tmp_path):
    (file := tmp_path / "stored.toml").write_text('format = 3\nextends = "adult-walk"\n')
    stored = mjwalk.load(file)
    assert stored.parameters == mjwalk.load("v3/adult-walk").parameters and "caught_time" not in stored.declared
    grown = stored.replace(parameters={"soleus_com_place": 0})
    assert "caught_time" in grown.declared and grown.run(3)["com_x"] == pytest.approx(stored.run(3)["com_x"], abs=1e-9)


def test_its_controller_is_built_from_the_muscles_of_another_body():
    gait = mjwalk.load("voluntary-walk")
    start = {"controller": "adult", "parameters": {"soleus_com_place": 0.1}, "standing": {}}
    other = gait.replace(**start).replace(parameters={"add_mag_drive_0": 0.5, "first_phase": 0})
    assert {name for name in other.controller.outputs["stimulation"].expand()[0]} == set(Runner(gait).body.muscle_names)
    assert other.run(0.05)["add_mag_r.excitation"].max() > 0.3


def test_its_muscles_weigh_what_a_persons_do(adult):
    """Handsfield et al. 2014 give each leg 47 cm^3 for each kg m of mass times height, and 1285 cm^3."""
    kilograms = 2 * (47 * 74.5 * 1.8 + 1285) * 1.06e-3
    assert Runner(adult).body.muscles["mass"].sum() == pytest.approx(kilograms, rel=0.05)


def test_its_relaxed_leg_has_peoples_moments():
    script = runpy.run_path(str(ROOT / "scripts" / "fit_passive.py"))
    leg = script["RelaxedLeg"]()
    assert leg.shipped == pytest.approx(leg.fit(), abs=0.021) and leg.rms(leg.shipped).max() < 2.5


def test_its_hips_swing_over_a_persons_range(adult):
    ours, people = Analysis(adult.run(20)).beside_people("hip")
    assert abs(np.mean(ours - people.mean)) < 10


@pytest.mark.parametrize("sphere, forces", [("heel", (200, 1000)), ("ball", (200, 1000)), ("toe", (60, 350))])
def test_a_sole_is_as_stiff_as_a_sphere_of_10_mpa(adult, sphere, forces):
    """MuJoCo's force at rest is -aref / R, whatever else touches the ground."""
    model = Runner(adult).body.model
    data, geom = mujoco.MjData(model), model.geom(f"{sphere}_r")
    for force in forces:
        depth = (force / (0.471e7 * geom.size[0] ** 0.5)) ** (2 / 3)
        mujoco.mj_kinematics(model, data)
        data.joint("pelvis_ty").qpos += geom.size[0] - depth - data.geom(geom.id).xpos[2]
        mujoco.mj_forward(model, data)
        (row,) = [contact.efc_address for contact in data.contact if geom.id in contact.geom]
        assert data.efc_aref[row] / data.efc_R[row] == pytest.approx(force, rel=0.2)


def test_each_strike_sets_both_clocks(adult):
    recording = adult.run(10)
    right, left, load = (recording[n] for n in ("leg1_r.drive_clock", "leg0_l.drive_clock", "leg1_r.grf_norm_y"))
    assert np.abs(right - left)[1:] == pytest.approx(0.5)
    resets, strikes = np.flatnonzero(np.diff(right) < -0.5), np.flatnonzero(np.diff(1 * (load > 0.1)) == 1)
    assert len(resets) > 7 and all(np.abs(strikes - reset).min() <= 2 for reset in resets)


def test_the_smoothness_terms_have_their_closed_forms(recording):
    time, rate = recording.time, 2 * np.pi
    waves = {
        name: np.sin(rate * time) for name in recording if name[:-2] in ("hip_flexion", "knee_angle", "ankle_angle")
    }
    loads = {f"{leg}.grf_norm_y": 0.5 + sign * np.sin(rate * time) for leg, sign in (("leg1_r", 1), ("leg0_l", -1))}
    columns = dict(recording) | waves | loads | dict.fromkeys(recording.ending(".activation"), 0.3 + 0 * time)
    made = mjwalk.Recording(columns | {"pelvis_tx": 2 * time}, recording.info, settings=recording.settings)
    rollout = Rollout(made, 15, 1.8, cadence=100)
    wanted = {"jolt": rate**4 / 4e4, "shock": rate**2 / 400, "exertion": 0.045, "pace": 4, "metronome": 0.2}
    assert {name: evaluate(name, rollout) for name in wanted} == pytest.approx(wanted, rel=0.01)


def test_a_shaped_search_steps_furthest_where_the_motion_changes_least():
    random = np.random.default_rng(0)
    slopes, steps = random.normal(size=(4, 9)) * [[3], [1], [0.3], [0]], random.normal(size=(60, 4))
    motions = [np.tile([50.0, *(step @ slopes)], (3, 1)) for step in steps]
    found = sensitivity.covariance(steps, [None] * 5 + motions[5:], 0.06)
    wanted = np.linalg.inv(slopes @ slopes.T + 0.06**2 * np.eye(4))
    assert found == pytest.approx(wanted / np.linalg.det(wanted) ** 0.25, abs=1e-6)
    assert sensitivity.covariance(steps, [None] * 55 + motions[55:], 0.06) is None


def test_a_whole_start_is_on_the_cycle():
    run = on_its_cycle(mjwalk.load("v3/adult-walk"), 0.25).run(6)
    stride, first = run.measures()["stride_time"], run.time < 1
    later = np.interp(run.time[first] + 3 * stride, run.time, run["knee_angle_r"])
    assert np.degrees(np.abs(run["knee_angle_r"][first] - later).max()) < 2


@pytest.mark.parametrize("key, value", [("soleus_r.activation", 0.1), ("leg1_r.phase", 0.2), ("solus_r.activation", 0)])
def test_a_part_of_a_whole_start_is_refused(walk, key, value):
    with pytest.raises(mjwalk.InputError, match=key):
        walk.replace(start={key: value}).run(1)


def test_stimulation_does_not_jump_at_a_strike(adult):
    simulation, values = mjwalk.Simulation(adult, timestep=0.0005), []
    while simulation.time < 1.2:
        simulation.advance(0.0005)
        values.append([simulation[name] for name in simulation.signals if name.endswith(".excitation")])
    assert np.abs(np.diff(values[50:], axis=0)).max() < 0.1


def test_pairs_follow_a_narrow_valley_and_resume_exactly():
    space, stage = SimpleNamespace(names=range(30)), Stage(method="pairs", population=24, sigma=0.05)
    scales, (ours, resumed) = np.geomspace(0.1, 10, 30), (Pairs(space, stage) for _ in range(2))
    ours.reshape(np.diag(scales**-2), stage.sigma)
    for generation in range(150):
        if generation == 149:
            resumed.restore(json.loads(json.dumps(ours.state())))
            assert np.array_equal(resumed.ask(generation), ours.ask(generation))
        ours.tell(np.square(scales * ours.ask(generation) - 1).sum(axis=1))
    assert scales * ours.centre() == pytest.approx(np.ones(30), abs=0.1)


def test_its_own_recording_is_read_back_with_no_strange_column(adult, tmp_path):
    adult.replace(devices=["powered-prosthesis-r", "hip-emg-exoskeleton"]).run(0.1).save(tmp_path / "walk.sto")
    assert not any("not understood" in note for note in mjwalk.read(tmp_path / "walk.sto").notes)
