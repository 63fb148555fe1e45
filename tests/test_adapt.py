"""`mjwalk adapt`, and the experiments on people. `scripts/check_adaptation.py` tries many more changes."""

import shlex

import numpy as np
import pytest

import mjwalk
from mjwalk.papers import people_gaits
from mjwalk.studies import changes, degrees


def test_a_fall_gives_the_command_that_mends_it(cli, tmp_path):
    fell = cli("run", "reflex-walk", "--alter", "strength.soleus_l=0.4", "--alter", "strength.gastroc_l=0.4", "--json")
    program, *arguments = shlex.split(fell["notes"][-1].partition(": ")[2])
    assert fell["fell"] and program == "mjwalk"
    result = cli(*arguments, "--generations", 60, "--workers", 1, "--json")
    best = mjwalk.load(tmp_path / result["best"])
    assert result["sound"] and result["share"] == 1 and not best.run(40, jitter=77).fell
    assert best.settings.alter.strength == {"soleus_l": 0.4, "gastroc_l": 0.4}
    assert best.parameters["left.soleus_force"] != 1 and result["after"]["speed"] == pytest.approx(1.26, abs=0.1)
    page = (tmp_path / result["report"]).read_text()
    assert "<th>before</th><th>after</th>" in page
    assert "--resume" in cli(*arguments, status=2).stderr
    assert cli(*arguments, "--generations", 60, "--resume", "--json")["after"] == result["after"]


def test_with_no_change_little_changes_and_seeds_give_the_spread(walk, tmp_path):
    result = mjwalk.adapt(walk, tmp_path, seeds=2, generations=30, workers=1)
    for key in ("cost_of_transport", "speed"):
        spread = result["spread"][key]
        assert spread["values"] == pytest.approx([result["before"][key]] * 2, rel=0.03)
        assert spread["sd"] == pytest.approx(np.std(spread["values"], ddof=1))
    assert len({file.read_text() for file in tmp_path.glob("searches/*/01/history.csv")}) == 2


def test_it_says_how_far_it_got(walk, tmp_path, monkeypatch):
    monkeypatch.setattr(degrees, "MAX_DEGREES", 2)
    monkeypatch.setattr(degrees, "REPAIRS", 0)
    monkeypatch.setattr(degrees, "POPULATION", 4)
    weights, tune = set(), degrees.tune

    def watched(gait, place, stages, **options):
        weights.add(stages[0]["objective"]["effort"])
        return tune(gait, place, stages=stages, **options)

    monkeypatch.setattr(degrees, "tune", watched)
    result = mjwalk.adapt(walk, tmp_path, generations=2, workers=1, engine="mujoco", world={"ground": "slope:90%"})
    assert result["share"] < 1 and "of the way" in str(result["notes"]) and weights == {1.0, degrees.CAUTION}
    assert mjwalk.load(result["best"]).settings.world.ground == f"slope:{0.9 * result['share']:.6f}"


@pytest.mark.parametrize("speed, weights", [("held", [2.5, 2.5, 2.5]), (1.5, [2.5, 10, 40])])
def test_a_speed_that_is_missed_weighs_more(walk, speed, weights):
    stages = []
    degrees.Adaptation(walk, walk, speed, workers=1)._settle(
        lambda gait, stage, _: stages.append(stage) or gait, walk, 1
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
        ("reflex-walk", {"free": ["nothing*"]}, "nothing"),
        ("reflex-walk", {"alter": {"load": {"pelvs": 1}}}, "pelvis"),
    ],
)
def test_what_cannot_be_adapted_is_refused_at_once(name, options, named, tmp_path):
    with pytest.raises(mjwalk.InputError, match=named):
        mjwalk.adapt(mjwalk.load(name), tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("name", people_gaits.CONDITIONS)
def test_a_shipped_adaptation_has_its_whole_condition(name, walk):
    shipped, (given, speed, free) = mjwalk.load(f"people/{name}"), people_gaits.CONDITIONS[name]
    wanted = walk.replace(**given)
    for key in ("alter", "world", "devices"):
        assert getattr(shipped.settings, key) == getattr(wanted.settings, key)
    assert free or all(shipped.parameters[key] == value for key, value in given.get("parameters", {}).items())
    result = shipped.run(20, jitter=50).measures()
    assert not result["fell"] and result["kind"] == "walk"
    assert speed == "free" or result["speed"] == pytest.approx(1.26 if speed == "held" else speed, abs=0.06)


def test_every_row_on_people_is_measured(tmp_path):
    rows = {row["claim"]: row for row in mjwalk.reproduce("people", tmp_path, workers=1)}
    assert all(np.isfinite(np.array(row["measured"], dtype=float)).all() for row in rows.values())
    level, uphill = (
        mjwalk.load(f"people/{name}").run(30).measures()["cost_of_transport"] for name in ("level", "up-10")
    )
    row = rows["Cost 10 % uphill over level"]
    assert row["measured"] == pytest.approx(uphill / level) and row["met"] == (1.5 <= uphill / level <= 2.4)
