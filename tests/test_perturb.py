"""`mjwalk perturb`: its twins, its tables, its engines, and going on after a cut."""

import csv

import numpy as np
import pytest
from scipy.stats import binomtest

import mjwalk
from mjwalk.studies.perturbation.pairs import Study
from mjwalk.studies.perturbation.tally import Moments, interval


def rows(file):
    with file.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def adult():
    return mjwalk.load("adult-walk")


def test_the_command_compares_gaits_and_writes_tidy_tables(cli, tmp_path):
    (tmp_path / "=<b>.toml").write_text('format = 4\nextends = "reflex-walk"\n')
    options = ["--kind", "trip", "--size", 0.15, "--at", "swing:20%,swing:70%", "--repeats", 3, "--engine", "mujoco"]
    result = cli(
        "perturb", "adult-walk", "=<b>.toml", *options, "--alter", "strength.all=0.99", "--out", "out", "--json"
    )
    early, late, fragile, _ = result["conditions"]
    assert (early["falls"], fragile["falls"], early["repeats"], early["at"]) == (0, 3, 3, "swing:20%")
    assert (early["strategies"], late["strategies"]) == ({"lifted": 3, "lowered": 0}, {"lifted": 0, "lowered": 3})
    assert early["first_step"]["side"] is None and early["first_step"]["time"] > 0
    trials, steps = rows(tmp_path / "out" / "trials.csv"), rows(tmp_path / "out" / "steps.csv")
    assert len(trials) == 12 and trials[-1]["gait"] == "'=<b>" and len({row["onset"] for row in trials[:6]}) == 6
    first = [
        float(row["forward_change"])
        for row in steps
        if (row["gait"], row["at"], row["step"]) == ("adult-walk", "swing:20%", "1")
    ]
    assert np.mean(first) == pytest.approx(early["first_step"]["forward"])
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert page.count("<img") == 8 and "<b>" not in page
    assert "Add --resume" in cli("perturb", "adult-walk", "--size", 1, "--out", "out", status=2).stderr


@pytest.mark.parametrize("engine", ["batch", "mujoco"])
def test_zero_is_the_twin_and_a_push_changes_the_speed_by_its_impulse(adult, engine):
    none, push = mjwalk.perturb(adult, size=[0, 300], duration=0.02, repeats=3, engine=engine)["conditions"]
    assert set(none["first_step"].values()) == {0.0, None}
    assert {(each["mean"], each["peak"], each["latency"]) for each in none["responses"].values()} == {(0, 0, None)}
    assert push["responses"]["com_velocity_forward"]["peak"] == pytest.approx(300 * 0.02 / 74.5, rel=0.2)


def test_a_latency_is_no_shorter_than_the_delay_of_its_pathway(adult):
    slow = adult.replace(alter={"delays": 1.25})
    found = mjwalk.perturb([adult, slow], kind="belt", size=0.5, repeats=2, engine="mujoco")["conditions"]
    quick, late = (each["responses"]["soleus_r"]["latency"] for each in found)
    assert 0.035 < quick < late and [each["gait"] for each in found] == ["adult-walk", "adult-walk (2)"]


def test_the_engines_agree_on_falls(adult, tmp_path, monkeypatch):
    monkeypatch.setattr("mjwalk.studies.perturbation.write_up.write_report", lambda *_: None)
    verdicts = []
    for engine in ("batch", "mujoco"):
        options = {"size": range(200, 700, 100), "direction": "forward,backward", "repeats": 4, "engine": engine}
        mjwalk.perturb(adult, tmp_path / engine, **options)
        trials = rows(tmp_path / engine / "trials.csv")
        assert {row["engine"] for row in trials} == {engine}
        verdicts.append([row["fell"] == "True" for row in trials])
    assert 0.1 < np.mean(verdicts[0]) < 0.9 and np.equal(*verdicts).mean() >= 0.95


def test_a_study_that_is_cut_short_goes_on_to_the_same_result(adult, tmp_path, monkeypatch):
    monkeypatch.setattr("mjwalk.studies.perturbation.write_up.write_report", lambda *_: None)
    options, run, tasks = {"size": 60, "repeats": 4, "engine": "mujoco", "workers": 1}, Study.run, []

    def cut(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        mjwalk.perturb(adult, tmp_path, progress=cut, **options)
    with pytest.raises(mjwalk.InputError, match="other gaits or options"):
        mjwalk.perturb(adult, tmp_path, resume=True, **options | {"size": 61})
    monkeypatch.setattr(Study, "run", lambda study, task: tasks.append(task) or run(study, task))
    resumed = mjwalk.perturb(adult, tmp_path, resume=True, **options)
    assert len(tasks) == 2 and resumed["conditions"] == mjwalk.perturb(adult, **options | {"workers": 2})["conditions"]


@pytest.mark.parametrize("name", mjwalk.gaits())
def test_it_works_on_every_listed_gait(name):
    (found,) = mjwalk.perturb(mjwalk.load(name), size="1%", repeats=1, engine="mujoco")["conditions"]
    assert (
        found["repeats"] == 1
        and found["responses"]["com_velocity_forward"]["peak"]
        and found["first_step"]["time"] is not None
    )


def test_a_walker_that_stands_can_be_pushed_and_carried_but_not_tripped():
    standing = mjwalk.load("voluntary-walk").replace(schedule={"speed": [(0, 0)]})
    for options, sign in (({"size": 10, "at": "strike"}, 1), ({"kind": "belt", "size": 0.05}, -1)):
        (found,) = mjwalk.perturb(standing, repeats=2, engine="mujoco", **options)["conditions"]
        assert (found["at"], found["falls"], found["first_step"]["time"]) == (None, 0, None)
        assert sign * found["responses"]["com_velocity_forward"]["mean"] > 0
    with pytest.raises(mjwalk.InputError, match="needs steps"):
        mjwalk.perturb(standing, kind="trip", size=0.1)


@pytest.mark.parametrize(
    "options, message",
    [
        ({"direction": "left"}, "one plane"),
        ({"kind": "belt", "direction": "forward"}, "takes no direction"),
        ({"at": "heel"}, "no event"),
        ({"size": "1,1"}, "twice"),
        ({"size": range(501)}, "limit is 500"),
        ({"repeats": 0}, "repeats"),
        ({"alter": {"strength": {"all": 0.1}}}, "falls before it is disturbed"),
    ],
)
def test_a_bad_request_is_refused_and_leaves_nothing(adult, tmp_path, options, message):
    with pytest.raises(mjwalk.InputError, match=message):
        mjwalk.perturb(adult, tmp_path / "out", **{"size": 1, "engine": "mujoco"} | options)
    assert not (tmp_path / "out").exists()


def test_intervals_and_running_moments_are_the_libraries():
    for count, total in ((0, 20), (3, 20), (20, 20), (1, 1)):
        assert interval(count, total) == pytest.approx(binomtest(count, total).proportion_ci(method="wilson"), abs=1e-6)
    values, moments = np.random.default_rng(0).normal(1e6, 1, (50, 4)), Moments(4)
    values[::3, 1] = np.nan
    for row in values:
        moments.add(row)
    assert np.allclose([moments.mean, moments.sd], [np.nanmean(values, 0), np.nanstd(values, 0, ddof=1)], rtol=1e-9)


def test_seeds_give_each_push_limit_a_spread(walk):
    result = mjwalk.push_limits(walk, phases=1, seeds=3)
    for limits, (spread,) in zip(result["limits"].values(), result["spread"].values(), strict=True):
        assert limits == [sorted(spread["values"])[1]] and spread["sd"] == pytest.approx(
            np.std(spread["values"], ddof=1)
        )
    assert any(spread["sd"] for (spread,) in result["spread"].values())
