"""One contract for every shipped gait."""

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.plausibility import plausibility
from mjwalk.engine.batch.driver import Driver
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.studies import checks
from mjwalk.tuning.space import Space
from mjwalk.tuning.terms import OPTIONAL_COLUMNS
from mjwalk.tuning.trials import Draw, Run, Trials

# The kind by its contacts, and the range of its speed.
EXPECTED = {
    "spinal-walk": ("walk", 1.1, 1.3),
    "spinal-walk-back": ("walk", -1.3, -1.1),
    "spinal-hop": ("hop", 1.22, 3),
    "spinal-hop-back": ("hop", -3, -1.39),
    "spinal-run": ("run", 3.42, 6),
    "voluntary-walk": ("walk", 1.2, 1.4),
    "reflex-walk": ("walk", 1.2, 1.45),
    "adult-walk": ("walk", 1.2, 1.3),
    "adult-walk-3d": ("walk", 1.2, 1.3),
    "older-walk": ("walk", 1.2, 1.3),
    "fivelink-walk": ("walk", 0.62, 0.66),
}
USUAL = ("walk", 0.5, 1.6)
every_gait = pytest.mark.parametrize("name", mjwalk.gaits())


def lasting_starts(gait):
    """How many of the jittered starts of `soundness` keep going, on the batch engine for speed."""
    stage = Stage(trials=(Trial(jitter=1.0),), duration=checks.SHORT)
    trials, space = Trials(gait, stage), Space(gait, ["*"])
    draws = [Draw(0, seed + 1, checks.SHORT, 0.0) for seed in range(checks.STARTS)]
    driver = Driver.choose(trials.new_runner(draws[0]), checks.SHORT, [])
    runs = [Run(draw, space.values(np.zeros(len(space.names)))) for draw in draws]
    return sum(checks.keeps_going(Analysis(each)) for each in trials.on_batch(driver, runs, OPTIONAL_COLUMNS) if each)


def sound_run(gait):
    """Hold a gait to what `mjwalk.soundness` asks, with the starts on the batch engine, and return the long run."""
    analysis = Analysis(recording := gait.run(checks.LONG))
    halved = checks.lasting_speed(gait, checks.LONG, gait.settings.timestep / 2)
    assert checks.keeps_going(analysis) and halved == pytest.approx(analysis.speed, rel=0.05)
    assert all(checks.lasting_speed(gait, checks.SHORT, step) for step in checks.UNSEEN_STEPS)
    assert lasting_starts(gait) >= checks.NEEDED
    return recording


def share_of_weight_carried(recording):
    """By the means over every step, since samples at 100 Hz can beat against the impacts."""
    force = recording["leg1_r.mean_grf_y"] + recording["leg0_l.mean_grf_y"]
    return force[recording.time > 5].mean() / (9.81 * recording.info["mass"])


@every_gait
def test_it_is_sound_and_is_what_its_name_says(name):
    recording = sound_run(mjwalk.load(name))
    result, (kind, slowest, fastest) = recording.measures(), EXPECTED.get(name, USUAL)
    assert not result["notes"] and abs(result["energy_imbalance"] or 0.0) < 0.002
    assert result["kind"] == kind and slowest <= result["speed"] <= fastest
    assert result["asymmetry"] < 3
    assert share_of_weight_carried(recording) == pytest.approx(1, abs=0.01)
    flight, double = result["flight_share"], result["double_support_share"]
    if kind == "walk":
        assert flight < 1e-3 and double > 0.02
    elif kind == "run":
        assert flight > 0.1 and double < 1e-3
    else:
        assert flight > 0.2 and flight + double > 0.98


@every_gait
def test_it_says_how_it_was_tuned_and_saves_whole(name, tmp_path):
    gait = mjwalk.load(name)
    tuning = gait.settings.tuning
    assert tuning.origin and tuning.stages
    if tuning.history:
        assert tuning.mujoco and mjwalk.load(tuning.origin).settings.body == gait.settings.body
        assert all(p.low <= gait.parameters[key] <= p.high for key, p in gait.declared.items())
    gait.save(tmp_path / "copy.toml")
    assert mjwalk.load(tmp_path / "copy.toml").settings == gait.settings
    assert np.isfinite(list(gait.parameters.values())).all()


@pytest.mark.parametrize("name", [*mjwalk.gaits(), "v1/voluntary-walk", "v2/voluntary-walk"])
def test_each_parameter_has_a_unit_and_a_meaning(name):
    gait = mjwalk.load(name).replace(devices=["ankle-exoskeleton", "knee-spring"])
    assert [key for key, p in gait.declared.items() if not (p.unit and p.meaning)] == []


def searches_behind(name):
    tuning = mjwalk.load(name).settings.tuning
    return (
        [*searches_behind(tuning.origin), *tuning.history]
        if tuning.history or tuning.origin[:3] in ("v2/", "v3/")
        else []
    )


def is_guided(stage):
    terms = [*stage.objective, *(term for trial in stage.trials for term in trial.objective or ())]
    return any(term.startswith(("human", "clock")) for term in terms)


def test_human_curves_guided_no_late_stage_of_a_papers_gait():
    unguided = {}
    for name in set(mjwalk.gaits()) - {"adult-walk", "adult-walk-3d", "older-walk"}:
        stages = searches_behind(name)
        if guided := [i for i, stage in enumerate(stages) if is_guided(stage)]:
            unguided[name] = sum(stage.generations for stage in stages[guided[-1] + 1 :])
    walks = ("cpg-walk", "reflex-walk", "reflex-walk-robust", "spinal-walk", "voluntary-walk")
    assert set(unguided) == {*walks, "voluntary-walk-robust", "spinal-run"}
    assert min(unguided.values()) >= 500


@every_gait
def test_no_search_saw_the_further_time_steps_of_soundness(name):
    steps = {trial.timestep for stage in mjwalk.load(name).settings.tuning.history for trial in stage.trials}
    assert not steps & {0.0007, 0.0003}


@pytest.mark.parametrize(
    "name, parameters",
    [("reflex-walk", {}), ("cpg-walk", {"speed": 1.3}), ("phase-walk", {}), ("voluntary-walk", {}), ("adult-walk", {})],
)
def test_it_is_plausible_but_for_the_cost_of_cpg_walk(name, parameters):
    result = plausibility(mjwalk.load(name).replace(parameters=parameters).run(30).measures(), "voluntary" not in name)
    missed = [key for key, mark in result["marks"].items() if not mark["met"]]
    assert result["marks"] and missed == (["cost_of_transport"] if name == "cpg-walk" else [])


@pytest.mark.parametrize("name, cost", [("reflex-walk-robust", 5.0), ("spinal-walk", 5.5)])
def test_it_is_thrifty_and_lands_on_its_heel(name, cost):
    result = mjwalk.load(name).run(30).measures()
    assert result["cost_of_transport"] <= cost and result["heel_first_share"] == 1 and result["saturated_share"] == 0


def test_the_robust_gait_takes_pushes_in_every_phase():
    assert min(map(min, mjwalk.push_limits(mjwalk.load("reflex-walk-robust"), workers=1)["limits"].values())) >= 120
