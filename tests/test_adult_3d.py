"""The adult in 3D: its body, its walk and its commands."""

import itertools
import math
import runpy

import mujoco
import numpy as np
import pytest
from conftest import ROOT

import mjwalk
from mjwalk.adaptation.plan import plan
from mjwalk.adaptation.problem import Problem, pose
from mjwalk.alterations import keys
from mjwalk.alterations.clinic import body_of
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.plausibility import plausibility
from mjwalk.bodies.body import load_spec
from mjwalk.files import MODELS
from mjwalk.fitting import recipe
from mjwalk.fitting.person import person_of
from mjwalk.render import gait_figures
from mjwalk.render.visual_model import VisualModel
from mjwalk.tuning.space import Space


@pytest.fixture(scope="module")
def gait():
    return mjwalk.load("adult-walk-3d")


@pytest.fixture(scope="module")
def calm(gait):
    return gait.run(30)


def heading_at(recording, time, stride=1.08):
    x, z = (
        np.diff(np.interp([time - stride / 2, time + stride / 2], recording.time, recording[f"com_{a}"])) for a in "xz"
    )
    return math.degrees(math.atan2(-z[0], x[0]))


def test_its_file_is_the_adults_with_the_additions():
    joined = runpy.run_path(ROOT / "scripts" / "join_bodies.py")["joined"]
    assert joined(MODELS / "additions" / "adult-3d.xml") == (MODELS / "adult-3d.xml").read_text()


def test_in_the_plane_its_legs_and_muscles_are_the_adults():
    models = [load_spec(name).compile() for name in ("adult", "adult-3d")]
    planar, spatial = states = [mujoco.MjData(model) for model in models]
    for angles in np.random.default_rng(0).uniform(-0.6, 0.6, (5, models[0].njnt)):
        for model, data in zip(models, states, strict=True):
            for joint, angle in enumerate(angles):
                data.joint(models[0].joint(joint).name).qpos = angle
            mujoco.mj_fwdPosition(model, data)
        assert spatial.ten_length[: models[0].ntendon] == pytest.approx(planar.ten_length)
        assert spatial.geom("toe_l").xpos == pytest.approx(planar.geom("toe_l").xpos)


@pytest.mark.parametrize("sole", ["heel", "ball", "toe"])
def test_its_soles_are_as_stiff_as_the_planar_ones(sole):
    def stiffness(body):
        model = load_spec(body).compile()
        pairs = [i for i, geom in enumerate(model.pair_geom2) if model.geom(geom).name.endswith(f"{sole}_r")]
        mobility = model.body_invweight0[model.geom_bodyid[model.pair_geom2[pairs]], 0]
        return (model.pair_solref[pairs] / mobility[:, None]).sum(axis=0)

    assert stiffness("adult-3d") == pytest.approx(stiffness("adult"), rel=0.005)


def test_its_sides_mirror_each_other():
    model = load_spec("adult-3d").compile()
    joints, tendons = (
        [getattr(model, kind)(i).name for i in range(n)]
        for kind, n in (("joint", model.njnt), ("tendon", model.ntendon))
    )
    other = lambda name: name[:-1] + {"r": "l", "l": "r"}[name[-1]] if name[-2] == "_" else name  # noqa: E731
    turned = ("pelvis_tz", "pelvis_list", "pelvis_rotation", "lumbar_bending", "lumbar_rotation")
    one, two = mujoco.MjData(model), mujoco.MjData(model)
    for name, angle in zip(joints, np.random.default_rng(1).uniform(-0.4, 0.4, len(joints)), strict=True):
        one.joint(name).qpos, two.joint(other(name)).qpos = angle, -angle if name in turned else angle
    for data in (one, two):
        mujoco.mj_fwdPosition(model, data)
    assert one.ten_length == pytest.approx(two.ten_length[[tendons.index(other(name)) for name in tendons]])
    assert one.subtree_com[1] == pytest.approx(two.subtree_com[1] * [1, -1, 1])


def test_it_is_plausible_and_human(calm):
    result, later = calm.measures(), calm.time > 10
    assert plausibility(result, planar=False)["plausible"]
    assert 1.8 <= result["cost_of_transport"] <= 3.0 and 100 <= result["cadence"] <= 115
    assert 0.58 <= result["stance_share"] <= 0.65 and 0.3 <= result["peaks"]["knee_moment"][1] <= 0.8
    for name, mark in {"hip": 0.95, "knee": 0.95, "ankle": 0.88, "grf_vertical": 0.95}.items():
        assert result["likeness"][name]["unshifted_R"] >= mark
    assert 0.08 <= result["step_width"] <= 0.17 and 4 <= np.ptp(Analysis(calm).mean_cycle("pelvis_roll")) <= 14
    assert 10 <= np.ptp(Analysis(calm).mean_cycle("shoulder")) <= 45
    for side in "rl":
        assert np.corrcoef(calm[f"arm_flex_{side}"][later], calm[f"hip_flexion_{side}"][later])[0, 1] < -0.7


def test_no_muscle_chatters(gait):
    simulation, forces = mjwalk.Simulation(gait, record=False), []
    names = [name for name in simulation.signals if name.endswith(".mtu_force_norm")]
    while simulation.time < 1.5:
        simulation.advance(simulation.timestep)
        forces.append([simulation[name] for name in names])
    assert np.abs(np.diff(forces[100:], 2, axis=0)).mean(axis=0).max() < 0.005


def test_no_limb_passes_through_another(gait, calm):
    visual = VisualModel(gait.settings, "plain")
    model, data = visual.model, visual.data

    def shapes(*segments):
        solid = (i for i in range(model.ngeom) if model.geom_type[i] != mujoco.mjtGeom.mjGEOM_PLANE)
        return [i for i in solid if model.body(model.geom_bodyid[i]).name in segments]

    right, left = (shapes(f"tibia_{side}", f"calcn_{side}", f"toes_{side}") for side in "rl")
    pairs = [
        *itertools.product(right, left),
        *itertools.product(shapes("ulna_r", "ulna_l"), shapes("femur_r", "femur_l", "pelvis")),
    ]
    for row in range(1000, 1220, 3):
        data.qpos[:] = [calm[joint][row] for joint in visual.joints]
        mujoco.mj_kinematics(model, data)
        assert min(mujoco.mj_geomDistance(model, data, a, b, 0.1, None) for a, b in pairs) > 0


@pytest.mark.parametrize("speed", [0.9, 1.15, 1.6])
def test_it_holds_a_commanded_speed(gait, speed):
    recording = gait.replace(schedule={"speed": [(2.3, speed)]}).run(20)
    assert not recording.fell
    assert (recording["com_x"][-1] - recording["com_x"][-1001]) / 10 == pytest.approx(speed, abs=0.05)


@pytest.mark.parametrize("time, heading", [(2.2, 90), (2.5, -90)])
def test_it_turns_a_right_angle_in_six_seconds(gait, time, heading):
    recording = gait.replace(schedule={"heading": [(time, heading)]}).run(14)
    assert not recording.fell and heading_at(recording, time + 6) == pytest.approx(heading, abs=6)


def test_it_walks_alike_whichever_way_it_faces(gait):
    start, turn = gait.settings.start, 2.0
    forward, right = start["pelvis_tx_u"], start["pelvis_tz_u"]
    turned = {"pelvis_rotation": start["pelvis_rotation"] + turn}
    turned["pelvis_tx_u"] = forward * math.cos(turn) + right * math.sin(turn)
    turned["pelvis_tz_u"] = right * math.cos(turn) - forward * math.sin(turn)
    usual, other = gait.run(2), gait.replace(start=turned, parameters={"heading": math.degrees(turn)}).run(2)
    for name in ("hip_adduction_r", "knee_angle_l", "subtalar_angle_r", "glut_med_l.activation"):
        assert other[name] == pytest.approx(usual[name], abs=1e-3)


def test_the_centre_of_mass_explains_where_it_puts_its_feet(gait):
    recording = gait.replace(alter={"motor_noise": 0.05, "seed": 7}).run(100)
    fit = recording.measures()["balance"]["placement"]["side"]
    assert not recording.fell and fit["r_squared"] >= 0.8
    assert (fit["place"], fit["velocity"]) == pytest.approx((2.32, 0.52), rel=0.5)


@pytest.mark.parametrize("forward, left", [(100, 0), (-100, 0), (0, 100), (0, -100)])
def test_it_takes_a_push_from_any_side(gait, forward, left):
    pushed = (gait.replace(world={"pushes": [f"3@{phase}%,{forward},{left},0.2"]}) for phase in (7, 31, 57, 81))
    assert not any(each.run(10).fell for each in pushed)


def test_it_needs_its_foot_placement_for_a_push_from_the_side(gait):
    cut = gait.replace(alter={"pathways": {"foot_placement": 0}})
    assert any(cut.replace(world={"pushes": [f"3@{phase}%,0,100,0.2"]}).run(10).fell for phase in (7, 31, 57, 81))


def test_a_report_sets_its_frontal_and_transverse_curves_beside_peoples(calm):
    analysis = Analysis(calm)
    assert set(gait_figures.SPATIAL) <= set(gait_figures.usual_panels([analysis])) & set(analysis.reference.cycles)
    for name in ("pelvis_roll", "pelvis_rotation", "back_twist"):
        assert analysis.of_side("r").mean_cycle(name) == pytest.approx(analysis.of_side("l").mean_cycle(name), abs=0.7)
    assert not set(gait_figures.SPATIAL) & set(gait_figures.usual_panels([Analysis(mjwalk.load("adult-walk").run(8))]))


def test_its_curves_survive_an_export_after_a_turn(gait, tmp_path):
    recording = gait.replace(schedule={"heading": [(0.1, 120)]}).run(20)
    recording.save(tmp_path / "turn.mot")
    ours, read = Analysis(recording), Analysis(mjwalk.read(tmp_path / "turn.mot"))
    for name in ("pelvis_roll", "pelvis_rotation", "hip_rotation", "inversion", "shoulder"):
        assert read.mean_cycle(name) == pytest.approx(ours.mean_cycle(name), abs=0.5)


def test_a_prosthesis_takes_the_ankles_roll_and_its_muscles(gait):
    body = body_of(gait.replace(devices=["prosthesis-l"]))
    lost = {name for name, muscle in zip(body.muscle_names, body.muscles, strict=True) if not muscle["present"]}
    assert lost == {f"{name}_l" for name in ("soleus", "gastroc", "tib_ant", "tib_post", "per_long")}
    assert list(body.moved_ends) == ["subtalar_angle_l"]


def test_a_group_names_both_abductors(gait):
    weak = keys.changed(gait, {"alter": {"strength": {"hip_abductors_r": 0.5}}})
    assert weak.settings.alter.strength == {"glut_med_r": 0.5, "glut_min_r": 0.5}


def test_an_adaptation_pushes_from_all_sides_and_leaves_the_commands_alone(gait):
    for _, stage, _ in plan(pose(Problem(gait, gait, step_width=0.3))):
        assert stage.step_width == 0.3 and stage.objective["step_width"] > 0
        assert len({tuple(np.sign(trial.push[:2])) for trial in stage.trials if trial.push}) == 4
        assert not [name for name in Space(gait, stage.free).names if name.endswith(("turn", "haste", "slowness"))]
    planar = mjwalk.load("adult-walk")
    with pytest.raises(mjwalk.InputError, match="no step width"):
        pose(Problem(planar, planar, step_width=0.3))


def test_only_a_fit_in_3d_tracks_the_roll_and_the_adduction(gait, calm):
    person = person_of([calm])
    for origin, wanted in ((gait, True), (mjwalk.load("adult-walk"), False)):
        aim = recipe.aim_of(person, recipe.build_of(person, origin, None, None, None, {}), origin, {})
        tracked = aim.settings.tuning.tracked
        assert ({"pelvis_roll_l", "hip_adduction_r"} <= set(tracked.curves)) == wanted
        assert ("track_sideways" in tracked.objective) == wanted
