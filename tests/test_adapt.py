"""`mjwalk adapt`. `scripts/check_adaptation.py` tries many more changes."""

import shlex

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.studies import adapt_stages, changes, degrees, effects
from mjwalk.tuning.space import Space


def test_a_fall_gives_the_command_that_mends_it(cli, tmp_path):
    fell = cli("run", "reflex-walk", "--alter", "strength.soleus_l=0.4", "--alter", "strength.gastroc_l=0.4", "--json")
    program, *arguments = shlex.split(fell["notes"][-1].partition(": ")[2])
    assert fell["fell"] and program == "mjwalk"
    result = cli(*arguments, "--generations", 60, "--json")
    best = mjwalk.load(tmp_path / result["best"])
    assert result["sound"] and result["share"] == 1 and not best.run(40, jitter=77).fell
    assert best.settings.alter.strength == {"soleus_l": 0.4, "gastroc_l": 0.4}
    assert best.parameters["left.soleus_force"] != 1 and result["after"]["speed"] == pytest.approx(1.26, abs=0.1)
    page = (tmp_path / result["report"]).read_text()
    assert "<th>control</th><th>after</th>" in page
    control = mjwalk.load(tmp_path / result["best"].replace("best", "control"))
    assert not control.settings.alter.strength and "left.soleus_force" in control.parameters
    runs = [gait.run(30) for gait in (best, control)]
    cost, costs = result["change"]["cost_of_transport"], [run.measures()["cost_of_transport"] for run in runs]
    assert cost["percent"] == pytest.approx(100 * (costs[0] / costs[1] - 1)) and not cost["resolved"]
    assert effects.TOO_FEW in result["notes"]
    for side in ("left", "right"):
        curves = [Analysis(run).stride_curves(-run[f"ankle_angle_{side[0]}.moment"], side[0]) for run in runs]
        peaks = [each.mean(axis=0).max() for each in curves]
        change = result["sides"][side]["change"]["push_off"]["percent"]
        assert change == pytest.approx(100 * (peaks[0] / peaks[1] - 1), abs=0.1), side
    assert "--resume" in cli(*arguments, status=2).stderr


@pytest.mark.slow
def test_with_no_change_little_changes_and_seeds_give_the_spread(walk, tmp_path, quick_checks):
    shares = []
    result = mjwalk.adapt(walk, tmp_path, seeds=2, generations=30, workers=1, progress=lambda _, x: shares.append(x))
    assert shares == sorted(shares) and 0.9 < shares[-1] < 1 and 0.3 < shares[len(shares) // 2] < 0.6
    for key in ("cost_of_transport", "speed"):
        spread = result["spread"][key]
        assert spread["values"] == pytest.approx([result["before"][key]] * 2, rel=0.03)
        assert spread["sd"] == pytest.approx(np.std(spread["values"], ddof=1))
    assert result["change"]["speed"]["percent"] == 0 and result["sides"] is None
    assert len({file.read_text() for file in tmp_path.glob("searches/*/01/history.csv")}) == 2
    assert mjwalk.adapt(walk, tmp_path, seeds=2, generations=30, workers=1, resume=True) == result


def test_it_says_how_far_it_got(walk, tmp_path, monkeypatch, quick_checks):
    monkeypatch.setattr(degrees, "MAX_DEGREES", 2)
    monkeypatch.setattr(adapt_stages, "REPAIRS", 0)
    monkeypatch.setattr(adapt_stages, "POPULATION", 4)
    weights, tune = set(), degrees.tune

    def watched(gait, place, stages, **options):
        weights.add(stages[0]["objective"]["effort"])
        return tune(gait, place, stages=stages, **options)

    monkeypatch.setattr(degrees, "tune", watched)
    result = mjwalk.adapt(walk, tmp_path, generations=2, workers=1, engine="mujoco", world={"ground": "slope:90%"})
    assert result["share"] < 1 and "of the way" in str(result["notes"]) and weights == {1.0, adapt_stages.CAUTION}
    assert mjwalk.load(result["best"]).settings.world.ground == f"slope:{0.9 * result['share']:.6f}"


@pytest.mark.parametrize("speed, weights", [("held", [2.5, 2.5, 2.5]), (1.5, [2.5, 10, 40])])
def test_a_speed_that_is_missed_weighs_more(walk, speed, weights, quick_checks):
    stages = []
    degrees.Adaptation(walk, walk, speed)._settle(
        lambda gait, stage, _: stages.append(stage) or (gait, (1, 1)), walk, 1, 1
    )
    assert [stage["objective"]["speed"] for stage in stages] == weights


def test_half_a_change_is_half_of_each_part(walk):
    alter = {
        "height": 1.4,
        "mass": 40,
        "strength": {"soleus": 0.4},
        "load": {"calcn": 2},
        "delays": 2,
        "motor_noise": 0.1,
    }
    after = walk.replace(
        alter=alter, world={"ground": "slope:-10%,5"}, devices=["knee-spring"], parameters={"trunk_lean": 0.164835}
    )
    half = after.replace(**changes.between(walk, after, 0.5))
    wanted = {
        "height": 1.6,
        "mass": 60,
        "strength": {"soleus": 0.7},
        "load": {"calcn": 1},
        "delays": 1.5,
        "motor_noise": 0.05,
    }
    assert half.settings.alter == walk.replace(alter=wanted | {"device_output": 0.5}).settings.alter
    assert half.settings.world.ground == "slope:-0.050000,5" and half.parameters["trunk_lean"] == 0.114835
    assert after.replace(**changes.between(walk, after, 1.0)).text() == after.text()
    split = walk.replace(world={"ground": "treadmill:1/1.4"})
    assert changes.between(walk, split, 0.5)["world"]["ground"] == "treadmill:0:1.1000/1.3000"


def test_a_files_own_alterations_are_the_change(walk):
    loaded = walk.replace(
        alter={"load": {"pelvis": 30}}, devices=["ankle-spring"], parameters={"ankle-spring.stiffness": 9}
    )
    for changed in (False, True):
        assert degrees.starting_point(loaded, changed).run(2)["knee_angle_r"] == pytest.approx(
            walk.run(2)["knee_angle_r"]
        )


@pytest.mark.parametrize(
    "name, options, named",
    [
        ("fivelink-walk", {}, "muscles"),
        ("starts/spinal-untuned", {}, "does not keep going"),
        ("reflex-walk", {"speed": "fast"}, "held"),
        ("reflex-walk", {"speed": -1}, "cannot adapt"),
        ("reflex-walk", {"cadence": 1.8}, "steps a minute"),
        ("reflex-walk", {"free": ["nothing*"]}, "nothing"),
        ("reflex-walk", {"alter": {"load": {"pelvs": 1}}}, "pelvis"),
    ],
)
def test_what_cannot_be_adapted_is_refused_at_once(name, options, named, tmp_path):
    with pytest.raises(mjwalk.InputError, match=named):
        mjwalk.adapt(mjwalk.load(name), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def searches_of(adaptation, folder, monkeypatch, gain=0.0):
    """Each stage, with the gait that it was given. None is run, and every result counts as good."""
    seen = []
    monkeypatch.setattr(degrees, "tune", lambda gait, _, stages, **__: seen.append((stages[0], gait)) or gait)
    monkeypatch.setattr(degrees.Store, "first_and_last_cost", lambda _: [(1 - gain) ** (len(seen) + k) for k in (0, 1)])
    monkeypatch.setattr(degrees, "lasts", lambda _: True)
    monkeypatch.setattr(degrees, "lasting_speed", lambda *_: None)
    monkeypatch.setattr(degrees, "soundness", lambda *_, **__: {"sound": True})
    adaptation.run(folder)
    return seen


@pytest.mark.parametrize("speed, free", [(1.25, []), (0.7, []), ("free", []), (1.25, ["ankle-exoskeleton.*"])])
def test_progress_nears_its_end_however_long_the_rollouts_are(speed, free, tmp_path, monkeypatch):
    adult, shares = mjwalk.load("adult-walk"), []
    adaptation = degrees.Adaptation(adult, adult.replace(devices=["ankle-exoskeleton"]), speed, free)
    searches_of(adaptation, tmp_path, monkeypatch)
    monkeypatch.setattr(degrees, "tune", lambda gait, _, progress, **__: progress({"done": 1, "total": 1}) or gait)
    monkeypatch.setattr(adapt_stages.Rounds, "again", lambda rounds, costs: len(costs) <= rounds.usual)
    adaptation.run(tmp_path, progress=lambda _, share: shares.append(share))
    assert shares == sorted(shares) and 0.95 < shares[-1] < 1


def test_a_control_has_the_same_searches_and_none_of_the_change(tmp_path, monkeypatch):
    adult = mjwalk.load("adult-walk")
    braced = adult.replace(devices=["ankle-spring-l"], world={"ground": "slope:5%"})
    adaptation = degrees.Adaptation(adult, braced, 1.1)
    ours, theirs = (searches_of(each, tmp_path, monkeypatch) for each in (adaptation, adaptation.control()))
    assert len(ours) == len(theirs) > len(adult.settings.tuning.adaptation)
    for (new, changed), (old, control) in zip(ours, theirs, strict=True):
        assert new | {"free": [name for name in new["free"] if "spring" not in name]} == old
        assert changed.devices and not control.devices and control.settings.world == adult.settings.world
    assert ours[-1][0]["speed"] == 1.1 and "limp" not in ours[-1][0]["objective"]


@pytest.mark.parametrize("gain, rounds", [(0.005, 2), (0.01, adapt_stages.SETTLING.most)])
def test_rounds_go_on_until_the_cost_settles(gain, rounds, tmp_path, monkeypatch):
    adult = mjwalk.load("adult-walk")
    searches = searches_of(degrees.Adaptation(adult, adult), tmp_path, monkeypatch, gain)
    assert [stage["generations"] for stage, _ in searches[4:]] == [75] * rounds + [55]


@pytest.mark.parametrize("grade, retuned, first", [(-12, False, -0.09), (-3, False, -0.0075), (-12, True, -0.03)])
def test_a_descent_sets_out_from_the_waypoint_of_its_own_gait(grade, retuned, first, tmp_path, monkeypatch):
    adult, waypoint = mjwalk.load("v3/adult-walk"), mjwalk.load("starts/adult-downhill")
    adult = adult.replace(parameters={"step_rate": adult.parameters["step_rate"] + 1e-3 * retuned})
    adaptation = degrees.Adaptation(adult, adult.replace(world={"ground": f"slope:{grade}%"}))
    (_, gait), *_ = searches_of(adaptation, tmp_path, monkeypatch)
    assert gait.settings.world.ground == f"slope:{first:.6f}"
    assert gait.parameters == (waypoint if first == -0.09 else adult).parameters
    assert searches_of(adaptation.control(), tmp_path, monkeypatch)[0][1].parameters == adult.parameters


def test_a_new_speed_or_cadence_is_compared_with_the_gaits_own(tmp_path, monkeypatch):
    adult = mjwalk.load("adult-walk")
    fast, quick, free = (
        degrees.Adaptation(adult, adult, **a) for a in ({"speed": 1.6}, {"cadence": 130}, {"speed": "free"})
    )
    assert fast.control().target == pytest.approx(1.25, abs=0.02) and quick.control().cadence is None
    stages = [stage for stage, _ in searches_of(quick, tmp_path, monkeypatch)]
    assert 113 < stages[0]["cadence"] < stages[-1]["cadence"] == 130 and stages[-1]["objective"]["metronome"]
    assert "pace" not in searches_of(free, tmp_path, monkeypatch)[-1][0]["objective"]
    assert "not the 130" in str(quick.misses({"speed": 1.25, "cadence": 125}))


@pytest.mark.parametrize(
    "changed, control, percent, sd, resolved",
    [
        ([2.2, 2.24, 2.16], [2, 2, 2], 10, 2, True),
        ([2.06, 2.1, 2.02], [2, 2, 2], 3, 2, False),
        ([2.2, 2.24, None], [2, 2, 2], 11, 2**0.5, False),
        ([1.0], [2], -50, None, False),
    ],
)
def test_an_effect_is_resolved_beyond_twice_its_spread_over_three_seeds(changed, control, percent, sd, resolved):
    found = effects.effect(changed, control)
    assert (found["percent"], found["sd"], found["resolved"]) == pytest.approx((percent, sd, resolved))
    assert bool(effects.doubts(found)) != resolved


def test_a_device_comes_in_fixed_and_is_designed_for_the_metabolic_cost(tmp_path, monkeypatch):
    adult = mjwalk.load("adult-walk")
    design = degrees.Adaptation(adult, adult.replace(devices=["ankle-exoskeleton"]), free=["ankle-exoskeleton.*"])
    ours, theirs = (searches_of(each, tmp_path, monkeypatch) for each in (design, design.control()))
    seen = [
        (stage["objective"]["transport"], "ankle-exoskeleton.peak_torque" in Space(gait, stage["free"]).names)
        for stage, gait in ours
    ]
    usual = adult.settings.tuning.adaptation[0].objective["transport"]
    assert list(dict.fromkeys(seen)) == [(usual, False), (adapt_stages.THRIFT * usual, True)]
    last, worn = ours[-1]
    assert last["restraint"] and worn.settings.tuning.anchor == adult.parameters
    assert [trial["push"][0] for trial in last["trials"]] == [20, -20, 20, -20]
    assert (last["trials_per_generation"], last["population"], last["combine"]) == (2, 48, "median")
    assert [stage | {"free": []} for stage, _ in ours] == [stage | {"free": []} for stage, _ in theirs]
    assert design.run(tmp_path).gait.settings.tuning.anchor is None
    monkeypatch.setattr(degrees.Store, "first_and_last_cost", lambda _: (80.0, 12.0))  # A trial fell at first.
    assert design.run(tmp_path).gain == 0
    assert adapt_stages.SETTLING.last_gain([80.0, 12.0, 11.0, 9.0]) == 0.25


@pytest.mark.parametrize("each, combine", [(1, "median"), (2, "median"), (3, "mean")])
def test_a_median_hides_no_fall_from_a_design_or_its_repairs(each, combine):
    recipe = [{"trials": [{"jitter": 1.0}] * 3, "trials_per_generation": each, "objective": {"survival": 1}}]
    tuning = mjwalk.load("adult-walk").replace(tuning={"adaptation": recipe}).settings.tuning
    stages = adapt_stages.stages_for(tuning, "walk", True, None, 1.0).designing([])
    assert {stage.get("combine", "mean") for stage in stages.settling} == {combine}
    sturdier = [*stages.repairs(), *map(stages.cautious, stages.settling)]
    assert {stage.get("combine", "mean") for stage in sturdier} == {"mean"}
