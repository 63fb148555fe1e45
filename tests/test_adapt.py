"""`mjwalk adapt`. `scripts/check_adaptation.py` tries many more changes."""

import copy
import shlex

import numpy as np
import pytest

import mjwalk
from mjwalk.adaptation import executor
from mjwalk.adaptation.plan import RECIPES, plan
from mjwalk.adaptation.problem import Problem, pose, starting_point
from mjwalk.alterations import shares
from mjwalk.analysis.effect_tables import main_tables
from mjwalk.analysis.measures import Analysis
from mjwalk.studies import checks, effects, steady
from mjwalk.studies.steady import misses, survey
from mjwalk.tuning.space import Space


@pytest.fixture(scope="module")
def adult():
    return mjwalk.load("adult-walk")


def stages_of(problem):
    return [stage for _, stage, _ in plan(problem)]


def test_a_fall_gives_the_command_that_mends_it(cli, tmp_path, monkeypatch):
    for name, value in {"LONG": 30.0, "SHORT": 10.0}.items():
        monkeypatch.setattr(checks, name, value)
    monkeypatch.setitem(RECIPES["walk"]["stages"][-1], "duration", 10.0)
    monkeypatch.setitem(RECIPES["walk"]["shared"], "population", 16)
    monkeypatch.setattr("mjwalk.tuning.search.CHECK_ROLLOUTS", 4)
    fell = cli("run", "reflex-walk", "--alter", "strength.soleus_l=0.4", "--alter", "strength.gastroc_l=0.4", "--json")
    program, *arguments = shlex.split(fell["notes"][-1].partition(": ")[2])
    assert fell["fell"] and program == "mjwalk"
    result = cli(*arguments, "--generations", 40, "--seeds", 1, "--workers", 1, "--json")
    best = mjwalk.load(tmp_path / result["best"])
    assert result["sound"] and result["share"] == 1 and not best.run(40, jitter=77).fell
    assert best.settings.alter.strength == {"soleus_l": 0.4, "gastroc_l": 0.4}
    assert best.parameters["left.soleus_force"] != 1 and result["after"]["speed"] == pytest.approx(1.26, abs=0.1)
    assert "<th>control</th><th>after</th>" in (tmp_path / result["report"]).read_text()
    control = mjwalk.load(tmp_path / result["best"].replace("best", "control"))
    assert not control.settings.alter.strength and not any(name.startswith("left.") for name in control.parameters)
    runs = [gait.run(30) for gait in (best, control)]
    cost, costs = result["change"]["cost_of_transport"], [run.measures()["cost_of_transport"] for run in runs]
    assert cost["percent"] == pytest.approx(100 * (costs[0] / costs[1] - 1)) and not cost["resolved"]
    assert effects.TOO_FEW in result["notes"] and "%" not in str(main_tables(result))
    for side in ("left", "right"):
        curves = [Analysis(run).stride_curves(-run[f"ankle_angle_{side[0]}.moment"], side[0]) for run in runs]
        peaks = [each.mean(axis=0).max() for each in curves]
        change = result["sides"][side]["change"]["push_off"]["percent"]
        assert change == pytest.approx(100 * (peaks[0] / peaks[1] - 1), abs=0.1), side
    assert "--resume" in cli(*arguments, status=2).stderr


def test_three_seeds_resume_exactly_and_their_controls_serve_another_change(walk, tmp_path, quick_checks, monkeypatch):
    monkeypatch.setitem(RECIPES["walk"]["shared"], "population", 4)
    done, options = [], {"generations": 2, "workers": 1, "alter": {"load": {"pelvis": 1}}}
    result = mjwalk.adapt(walk, tmp_path / "a", progress=lambda _, share: done.append(share), **options)
    assert done == sorted(done) and 0.9 < done[-1] <= 1 and result["sides"] is None
    assert len({file.read_text() for file in tmp_path.glob("a/searches/seed-*/search-1-1/history.csv")}) == 3
    assert mjwalk.adapt(walk, tmp_path / "a", resume=True, **options) == result
    other = mjwalk.adapt(walk, tmp_path / "b", seeds=1, **options | {"alter": {"load": {"pelvis": 0.5}}})
    assert list(tmp_path.glob("a/searches/control-*")) and not list(tmp_path.glob("b/searches/control-*"))
    assert other["control"]["cost_of_transport"] == result["change"]["cost_of_transport"]["control_values"][0]


def test_what_decides_a_control_is_in_its_digest(walk, tmp_path):
    problem = pose(Problem(walk, walk))
    others = [walk.replace(parameters={"trunk_lean": 0.06}), walk.replace(energy="bhargava")]
    problems = [problem._replace(before=each, after=each) for each in others]
    problems += [problem, *(problem._replace(**x) for x in ({"target": 1.1}, {"generations": 9}, {"engine": "mujoco"}))]
    jobs = [executor.Job(each, tmp_path, seed) for each in problems for seed in (0, 1)]
    assert len({job.digest() for job in jobs}) == len(jobs)
    assert executor.Job(problem._replace(halvings=1), tmp_path).digest() == executor.Job(problem, tmp_path).digest()
    same = [walk, walk.replace(alter={"delays": 1.0}, world={"ground": "flat"}), copy.deepcopy(walk)]
    assert len({executor.Job(problem._replace(before=each, after=each), tmp_path).digest() for each in same}) == 1


def test_it_says_how_far_it_got(walk, tmp_path, quick_checks, monkeypatch):
    monkeypatch.setattr(executor, "MOST_RUNS", 1)
    monkeypatch.setitem(RECIPES["walk"]["shared"], "population", 4)
    result = mjwalk.adapt(
        walk, tmp_path, seeds=1, generations=1, workers=1, engine="mujoco", world={"ground": "slope:90%"}
    )
    assert result["share"] == 0 and "only 0% of the change" in str(result["notes"]) and not result["change"]
    assert mjwalk.load(result["best"]).settings.world == walk.settings.world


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
    half = after.replace(**shares.between(walk, after, 0.5))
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
    assert after.replace(**shares.between(walk, after, 1.0)).text() == after.text()
    split = walk.replace(world={"ground": "treadmill:1/1.4"})
    assert shares.between(walk, split, 0.5)["world"]["ground"] == "treadmill:0:1.1000/1.3000"


def test_a_files_own_alterations_are_the_change(walk):
    loaded = walk.replace(
        alter={"load": {"pelvis": 30}}, devices=["ankle-spring"], parameters={"ankle-spring.stiffness": 9}
    )
    for paced in (False, True):
        before, notes = starting_point(loaded, loaded, paced)
        assert notes and before.run(2)["knee_angle_r"] == pytest.approx(walk.run(2)["knee_angle_r"])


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


def test_only_a_new_speed_or_a_change_that_fells_the_walker_comes_in_by_halves(adult):
    light, heavy = (adult.replace(alter={"load": {"calcn": kg}}) for kg in (1, 4))
    assert heavy.run(15).fell and not light.run(15).fell
    assert [[share for share, *_ in plan(pose(Problem(adult, x)))] for x in (light, heavy)] == [[1, 1, 1], [0.5, 1, 1]]
    paces = [[stage.speed for stage in stages_of(pose(Problem(adult, adult, speed)))] for speed in (1.25, 0.75)]
    assert paces == [[1.25] * 3, [pytest.approx(1.0, abs=0.01), 0.75, 0.75]]


def test_a_control_has_the_same_searches_and_none_of_the_change(adult):
    problem = pose(Problem(adult, adult.replace(alter={"load": {"calcn": 4}}, world={"ground": "slope:5%"}), 1.1))
    assert plan(problem) == plan(problem.control()) and problem.control().after == adult
    assert stages_of(problem)[-1].speed == 1.1


def test_one_side_may_differ_after_a_change_to_it_but_never_in_the_control(adult):
    problem = pose(Problem(adult, adult.replace(devices=["ankle-spring-l"])))
    for each, lopsided in ((problem, True), (problem.control(), False)):
        for stage in stages_of(each):
            names = Space(each.after, stage.free).names
            assert any(name.startswith("left.") for name in names) == lopsided != ("limp" in stage.objective)
            assert not any("spring" in name for name in names)


def test_a_push_is_scaled_to_the_bodys_mass(adult):
    (_, pushed, *_) = stages_of(pose(Problem(adult, adult.replace(alter={"mass": 37.25}))))[-1].trials
    usual = stages_of(pose(Problem(adult, adult)))[-1]
    assert pushed.push[0] == pytest.approx(usual.trials[1].push[0] / 2, rel=0.01)


@pytest.mark.parametrize("gains, runs", [([0.01], 1), ([0.2, 0.1, 0.01], 3), ([0.5] * 9, executor.MOST_RUNS)])
def test_the_second_search_is_repeated_while_it_gains(gains, runs, walk, tmp_path, monkeypatch, quick_checks):
    searches, gains = [], iter([*gains, 0.5])
    monkeypatch.setattr(executor, "tune", lambda gait, place, stages, **_: searches.append((place, *stages)) or gait)
    monkeypatch.setattr(executor.Store, "gain", lambda _: next(gains))
    executor.run(executor.Job(pose(Problem(walk, walk)), tmp_path))
    assert len({place for place, _ in searches}) == len({stage["seed"] for _, stage in searches}) == runs + 2


@pytest.mark.parametrize("falls, faults, runs", [(0, 0, "123"), (2, 0, "11123"), (0, 2, "12333"), (0, 9, "12333333")])
def test_a_search_is_repeated_while_its_result_falls_or_ends_unsound(
    falls, faults, runs, walk, tmp_path, monkeypatch, quick_checks
):
    places, lasting, sound = [], iter([False] * falls + [True] * 9), iter([False] * faults + [True])
    monkeypatch.setattr(executor, "tune", lambda gait, place, **_: places.append(place.name) or gait)
    monkeypatch.setattr(executor.Store, "gain", lambda _: 0.0)
    monkeypatch.setattr(executor, "lasts", lambda _: next(lasting))
    monkeypatch.setattr(executor, "soundness", lambda *_, **__: {"sound": next(sound)})
    result = executor.run(executor.Job(pose(Problem(walk, walk)), tmp_path))
    assert "".join(name.split("-")[1] for name in places) == runs and result.sound == (faults < executor.MOST_RUNS)


def test_a_new_speed_or_cadence_is_compared_with_the_gaits_own(adult):
    fast, quick, free = (
        pose(Problem(adult, adult, **a)) for a in ({"speed": 1.6}, {"cadence": 130}, {"speed": "free"})
    )
    assert fast.control().target == pytest.approx(1.25, abs=0.02) and stages_of(fast)[-1].speed == 1.6
    ours, theirs = (stages_of(each)[-1] for each in (quick, quick.control()))
    assert ours.cadence == 130 and ours.objective["metronome"] and "metronome" not in theirs.objective
    assert "pace" not in stages_of(free)[-1].objective
    assert "not the 130" in str(misses({"speed": 1.25, "cadence": 125}, 1.25, 130))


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


def test_the_largest_effects_name_a_joints_angle_and_its_side(adult, quick_checks):
    control = survey(adult)
    run = adult.run(steady.SURVEY_TIME)
    strikes = Analysis(run).contacts["l"].strikes[5:]
    ankle = np.degrees(np.interp(strikes, run.time, run["ankle_angle_l"])).mean()
    assert control["left"]["ankle_at_strike"] == pytest.approx(ankle, abs=0.5)

    def dropped(by, noise):
        left = {"ankle_in_swing": control["left"]["ankle_in_swing"] - by, "knee_at_strike": noise}
        return control | {"left": control["left"] | left}

    seeds = [dropped(20, 40), dropped(21, -30), dropped(19, 70)]
    change = {part: effects.effects([(each[part], control[part]) for each in seeds]) for part in control}
    (named,) = effects.largest(change, one_sided=True)
    assert (named["side"], named["measure"], named["percent"]) == ("left", "ankle_in_swing", None)
    assert (named["difference"], named["difference_sd"]) == pytest.approx((-20, 1))
    cost, first, *_ = effects.range_of(change, [dropped(35, 0)], one_sided=True)
    assert cost["measure"] == "cost_of_transport" and first["kept"] - first["relearnt"] == pytest.approx(15)


def test_a_device_comes_in_fixed_and_is_then_designed(adult):
    strong = adult.replace(devices=["ankle-exoskeleton"], parameters={"ankle-exoskeleton.peak_torque": 70})
    design = pose(Problem(adult, strong, free=["ankle-exoskeleton.*"]))
    tuned = ["ankle-exoskeleton.peak_torque" in Space(strong, stage.free).names for stage in stages_of(design)]
    assert tuned == [False] * design.halvings + [True, True] and design.halvings
    assert [stage.trials for stage in stages_of(design)] == [stage.trials for stage in stages_of(design.control())]
