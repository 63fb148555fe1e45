"""Fitting a person: the recording's curves, the body, the impairments, the habit and the command."""

import fnmatch
import math

import numpy as np
import pytest
from test_adapt import stages_of
from typer.testing import CliRunner

import mjwalk
from mjwalk.adaptation import habit
from mjwalk.adaptation.executor import Adapted
from mjwalk.adaptation.plan import RECIPES
from mjwalk.adaptation.problem import Problem, pose, starting_point
from mjwalk.alterations import keys, shares
from mjwalk.analysis import human, tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.wording import fit_verdict
from mjwalk.arrays import rms
from mjwalk.cli import app
from mjwalk.engine.runner import Runner
from mjwalk.fitting import diagnosis, impairments, recipe
from mjwalk.fitting.fit import faults
from mjwalk.fitting.person import person_of
from mjwalk.gaitfile.schema import Tracked

ANGLES = ("time", "pelvis_t[xy]", "pelvis_tilt", "hip_flexion_?", "knee_angle_?", "ankle_angle_?")
FORCES = (*ANGLES, "*.grf_norm_[xy]")


@pytest.fixture(scope="module")
def adult():
    return mjwalk.load("adult-walk")


@pytest.fixture(scope="module")
def stroll(adult):
    return adult.run(12)


def as_from_a_lab(recording, patterns=ANGLES, rows=slice(500, None), **columns):
    kept = {name: x for name, x in recording.items() if any(fnmatch.fnmatchcase(name, p) for p in patterns)}
    return mjwalk.Recording({name: x[rows] for name, x in (kept | columns).items()}, {"mass": None})


def found_in(recording, known=None, free=()):
    person = person_of([recording])
    estimates = diagnosis.estimate(person, person.speed or 1.25, known or {}, impairments.chosen(free))
    return {name: each for name, each in estimates.items() if each["used"]}


def test_the_error_is_that_of_each_curve_and_only_an_estimated_strike_moves(stroll):
    analysis = Analysis(stroll)
    own = tracking.curves_of(analysis, tracking.JOINTS)

    def match(curves, slack):
        return tracking.match(analysis, Tracked(curves={k: tuple(x) for k, x in (own | curves).items()}, slack=slack))

    errors = match({"knee_l": own["knee_l"] + 5}, 0).rms
    assert errors == pytest.approx(dict.fromkeys(own, 0) | {"knee_l": 5}, abs=1e-9)
    early = {key: np.roll(curve, -2) for key, curve in own.items() if key.endswith("_r")}
    assert match(early, 0).rms["knee_r"] > 3
    assert match(early, 6).shifts == {"r": 4, "l": 0} and match(early, 6).mean < 1e-9


def test_trials_are_averaged_and_a_lone_leg_stands_for_both(stroll):
    plain, bent = (as_from_a_lab(stroll, FORCES, knee_angle_l=stroll["knee_angle_l"] - x) for x in (0, 0.2))
    one, both = person_of([plain]), person_of([plain, bent])
    assert both.curves["knee_l"] - one.curves["knee_l"] == pytest.approx(math.degrees(0.1))
    assert (one.slack, one.speed) == (0, pytest.approx(1.25, abs=0.02))
    lone = person_of([as_from_a_lab(stroll, ("time", "pelvis_tilt", "hip_flexion_r", "knee_angle_r"))])
    assert lone.sides == ("r",) and lone.slack and np.array_equal(lone.curves["knee_l"], lone.curves["knee_r"])
    assert "ankle_r, ankle_l" in " ".join(lone.notes)


def test_what_a_planar_walker_cannot_follow_is_refused_by_name(stroll, tmp_path):
    x, flat = stroll["pelvis_tx"], 0 * stroll.time
    turning = {"pelvis_rotation": x / 2, "pelvis_tx": 2 * np.sin(x / 2), "pelvis_tz": 2 * np.cos(x / 2)}
    for named, recording in {
        "no whole stride": as_from_a_lab(stroll, rows=slice(500, 560)),
        "a run": mjwalk.load("spinal-run").run(6),
        "backwards": mjwalk.load("spinal-walk-back").run(8),
        "up a slope": as_from_a_lab(stroll, pelvis_ty=stroll["pelvis_ty"] + 0.1 * x),
        "turns": as_from_a_lab(stroll, **turning),
        "sideways": as_from_a_lab(stroll, pelvis_tz=x, pelvis_rotation=flat),
        "a hip and its knee": as_from_a_lab(stroll, ("time", "*.grf_norm_y")),
    }.items():
        with pytest.raises(mjwalk.InputError, match=named):
            mjwalk.fit(recording, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_height_speed_and_cadence_follow_from_each_other(adult, stroll):
    def build(recording, height=None, speed=None):
        return recipe.build_of(person_of([recording]), adult, height, None, speed, {})

    assert build(as_from_a_lab(stroll, pelvis_tx=0.7 * stroll["pelvis_tx"])).height == pytest.approx(1.26, abs=0.04)
    treadmill = as_from_a_lab(stroll, pelvis_tx=0 * stroll.time)
    assert build(treadmill)[2:5] == (pytest.approx(1.25, abs=0.04), pytest.approx(1.1, abs=0.01), False)
    assert build(treadmill, 1.44).speed == pytest.approx(1.0, abs=0.04)
    assert build(treadmill, speed=1.3)[2::2] == (1.3, True)


def test_a_bent_back_swings_the_trunk_and_leaves_the_legs(adult):
    straight, bent = (Runner(adult.replace(alter={"lumbar_extension": x})).body.model for x in (0, -0.3))
    pivot = -0.0707 + 1j * (0.085 * 1.8 - 0.0661)
    before, after = (complex(*model.body("pelvis").ipos[::2]) - pivot for model in (straight, bent))
    assert after == pytest.approx(before * np.exp(-0.3j)) and after.real > 0
    assert np.array_equal(straight.body_pos, bent.body_pos) and bent.site("trunk").pos == pytest.approx(
        bent.body_ipos[1]
    )
    lean = [adult.replace(alter={"lumbar_extension": x}).run(8).measures()["trunk_lean"] for x in (0, -0.01)]
    assert lean[1] - lean[0] == pytest.approx(0.57, abs=0.4)


def test_shorter_fibres_neither_jolt_the_start_nor_shift_the_adults_reflexes(adult):
    usual, short = (adult.replace(alter={"fiber_length": {"hamstrings": x}}).run(0.02) for x in (1, 0.9))
    assert short["hamstrings_l.fiber_length_norm"][0] == pytest.approx(
        usual["hamstrings_l.fiber_length_norm"][0] / 0.9, 1e-3
    )
    assert short["hamstrings_l.excitation"][1] == pytest.approx(usual["hamstrings_l.excitation"][1], abs=0.005)


def test_an_examination_becomes_alterations(adult, cli):
    def plain(**alter):
        return keys.on_top_of(adult, alter)

    assert plain(grade={"plantarflexors_l": 3, "soleus_l": 4.5}) == {
        "active_force": {"soleus_l": 0.6, "gastroc_l": 0.3}
    }
    assert plain(passive={"knee_extension": -10}) == {"range_high": {"knee_angle_r": -0.1745, "knee_angle_l": -0.1745}}
    lengths = [plain(passive={"popliteal_r": x})["fiber_length"]["hamstrings_r"] for x in (25, 50, 70)]
    assert lengths[0] == 1 and 1 > lengths[1] > lengths[2] > 0.7
    calf = plain(passive={"dorsiflexion_knee_bent_l": 25, "dorsiflexion_l": -5})["fiber_length"]
    assert calf["soleus_l"] > 0.99 and calf["gastroc_l"] < 0.8  # Silfverskiold's test
    for named, alter in {
        "grade.vasti": {"grade": {"vasti": 6}},
        "one value": {"grade": {"vasti": 3}, "strength": {"vasti": 1}},
        "popliteal": {"passive": {"poplitael": 40}},
    }.items():
        with pytest.raises(mjwalk.InputError, match=named):
            plain(**alter)
    assert cli("run", "adult-walk", "--alter", "grade.knee_extensors=2+", "--duration", 3, "--json")["fell"]


def test_at_the_end_of_its_passive_range_the_relaxed_leg_resists_by_15_newton_metres(adult):
    """By the engine's own moment, with no stimulation."""
    limp = mjwalk.Controller("limp", lambda *_: None, {"u": mjwalk.Port("soleus_{side}")}, compiled=False)
    gait = mjwalk.Gait("limp", mjwalk.load("starts/adult").settings).replace(controller=limp)
    pose = dict.fromkeys(gait.settings.start, 0.0) | {"knee_angle_r": -math.pi / 2, "clearance": 0.1}
    gait = keys.changed(gait, {"alter": {"passive": {"dorsiflexion_knee_bent_r": 0}}, "start": pose})
    simulation = mjwalk.Simulation(gait, timestep=1e-5)
    simulation.advance(1e-5)
    assert simulation.data.joint("ankle_angle_r").qfrc_actuator[0] == pytest.approx(-15, abs=2.5)


@pytest.mark.parametrize("name", ["adult-walk", "experiments/level-3", "experiments/slow-0", "experiments/fast-0"])
def test_a_healthy_walk_has_no_impairment(name):
    recording = mjwalk.load(name).run(15)
    assert [found_in(each) for each in (as_from_a_lab(recording), as_from_a_lab(recording, FORCES), recording)] == [
        {}
    ] * 3


def test_the_mean_of_healthy_people_has_none_either():
    cycles, time = human.shipped_reference("walk", 1.25).cycles, np.arange(500) / 90
    columns = {"time": time, "pelvis_tilt": 0 * time}
    for name, joint, sign in (("hip", "hip_flexion", 1), ("knee", "knee_angle", -1), ("ankle", "ankle_angle", 1)):
        for side, lag in (("r", 0), ("l", 50)):
            columns[f"{joint}_{side}"] = sign * np.radians(np.tile(np.roll(cycles[name].mean, lag), 5))
    assert found_in(mjwalk.Recording(columns, {"mass": None})) == {}


def test_an_impairment_is_named_with_its_side_unless_it_is_known_or_not_free():
    recording = as_from_a_lab(mjwalk.load("fits/patient").run(15), FORCES)
    name, each = next(iter(found_in(recording).items()))
    assert (impairments.KINDS[name[:-2]].group, name[-1]) == ("plantarflexors", "l")
    assert each["low"] <= each["value"] <= each["high"] and each["seeds"] > 0.5
    short = found_in(recording, free=["fiber_length.soleus_l"])
    assert short["fiber_length.plantarflexors_l"]["value"] == pytest.approx(0.59, abs=0.1) and len(short) == 1
    assert found_in(recording, {"fiber_length": {"soleus_l": 0.6}}, ["fiber_length.*"]) == {}
    assert found_in(recording, free=["!*"]) == {}
    assert impairments.given_in({"strength": {"vasti": 0.5}}) == [f"strength.knee_extensors_{side}" for side in "rl"]
    with pytest.raises(mjwalk.InputError, match="impairment"):
        impairments.chosen(["strenght.*"])


def test_a_poor_fit_is_called_poor():
    errors, measures = {"knee_r": 3.0, "knee_l": 5.0}, {"speed": 1.0}
    assert faults(errors, measures, 1.05, 17, 1.0) == faults(errors, measures, None, 20, 1.0) == []
    for named, arguments in {
        "8.0 degrees": ({"knee_r": 8.0}, measures, None, 20, 1.0),
        "left knee": (errors | {"knee_l": 15.0, "hip_l": 1.0}, measures, None, 20, 1.0),
        "m/s": (errors, measures, 1.2, 20, 1.0),
        "16 of 20": (errors, measures, None, 16, 1.0),
        "60 %": (errors, measures, None, 20, 0.6),
        "keep walking": ({}, {"speed": None}, None, 0, 1.0),
    }.items():
        (fault,) = faults(*arguments)
        assert named in fault and fit_verdict({"poor": [fault]}).startswith("The fit is poor")


def test_a_fitted_gait_keeps_its_impairments_and_its_habit_in_the_control(monkeypatch):
    fitted = mjwalk.load("fits/fitted")
    treated = keys.changed(fitted, {"alter": {"fiber_length": {"plantarflexors": 1}}})
    again = recipe.finished(fitted, mjwalk.load("adult-walk")).settings.tuning.tracked.weights
    assert again == pytest.approx(fitted.settings.tuning.tracked.weights, abs=0.01)
    monkeypatch.setattr(recipe, "alterations_of", lambda _: {})  # With nothing to explain the ankle, it is held firmly.
    unexplained = recipe.finished(fitted, mjwalk.load("adult-walk")).settings.tuning.tracked.weights
    assert again["ankle_l"] < unexplained["ankle_l"] / 2
    assert set(treated.settings.alter.fiber_length.values()) == {1}
    assert starting_point(fitted, fitted, False) == (fitted, [])
    problem = pose(Problem(habit.weighed(fitted, 0.5), habit.weighed(treated, 0.5)))
    others = habit.from_health(problem, "adult-walk")
    for stage in stages_of(problem.control()):
        assert stage.objective["track_habit"] == recipe.HABIT["track_habit"] / 2 and "limp" not in stage.objective
    assert "track_habit" not in stages_of(others["impaired"])[-1].objective
    assert problem.control().after.settings.alter == others["impaired"].after.settings.alter == fitted.settings.alter
    assert others["relearnt"].after.settings.alter == treated.settings.alter
    assert not others["healthy"].after.settings.alter.fiber_length
    with pytest.raises(mjwalk.InputError, match="no habit"):
        habit.weighed(mjwalk.load("adult-walk"), 0.5)


def test_what_the_impairments_explain_is_a_share_of_the_way(adult):
    person = mjwalk.load("fits/patient")
    healthy, alike = (Adapted(gait, 1, True, {}, [], True) for gait in (adult, person))
    assert (habit.explained(person, healthy, healthy), habit.explained(person, healthy, alike)) == pytest.approx((0, 1))
    assert habit.explained(person, healthy, alike._replace(counts=False)) is None


def test_a_fit_comes_nearer_and_resumes_to_the_same_gait(stroll, tmp_path, quick_checks, monkeypatch):
    monkeypatch.setattr("mjwalk.adaptation.executor.MOST_RUNS", 1)
    monkeypatch.setattr("mjwalk.fitting.fit.soundness", lambda *_, **__: {"sound": True, "jittered_starts": 20})
    monkeypatch.setitem(RECIPES["adult"]["shared"], "population", 24)
    other = mjwalk.load("experiments/short-steps-0").run(12)
    as_from_a_lab(other, FORCES).save(file := tmp_path / "a.sto")
    own, wanted = (person_of([run]).curves for run in (stroll, other))
    at_first = np.mean([rms(own[key] - wanted[key]) for key in tracking.keys_of(tracking.JOINTS)])
    recording = mjwalk.read(file)
    options = {"generations": 35, "workers": 1, "video": False, "free": ["!*"]}
    result = mjwalk.fit(recording, tmp_path, **options)
    assert result["mean_rms"] < 0.8 * at_first and not result["poor"]
    fitted = mjwalk.load(result["best"])
    assert "track_habit" in fitted.settings.tuning.tracked.objective and not fitted.run(10).fell
    assert "not for decisions" in (tmp_path / "report.html").read_text()
    with pytest.raises(mjwalk.InputError, match="--resume"):
        mjwalk.fit(recording, tmp_path, **options)
    with pytest.raises(mjwalk.InputError, match="other recordings or options"):
        mjwalk.fit(recording, tmp_path, resume=True, mass=60, **options)
    flags = ["--out", tmp_path, "--resume", "--generations", 35, "--workers", 1, "--no-video", "--free", "!*"]
    done = CliRunner().invoke(app, ["fit", *map(str, [file, *flags])], catch_exceptions=False)
    assert done.stdout.splitlines()[-1] == fit_verdict(result) and mjwalk.load(result["best"]) == fitted


def test_a_treatment_of_spasticity_leaves_no_parameter_that_outranks_the_next(adult):
    spastic, eased, cured = ({"stretch_feedback": {"soleus_l": x}} for x in (0.3, 0.1, 0))
    before = adult.replace(alter=spastic)
    after = before.replace(alter=eased)
    again = after.replace(**shares.between(before, after, 1.0)).replace(alter=cured)
    assert again.parameters == adult.replace(alter=cured).parameters != after.parameters
