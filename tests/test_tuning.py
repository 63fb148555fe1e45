import json
import os
import shlex
import signal
import subprocess
import time
from fnmatch import fnmatchcase
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import COMMAND

import mjwalk
from mjwalk import Recording, parallel
from mjwalk.analysis import tracking
from mjwalk.analysis.measures import Analysis
from mjwalk.gaitfile.schema import Stage, Trial
from mjwalk.tuning.optimisers import Cma, Pairs
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.scoring import DIVERGED_COST, STAGE_COST, Scorer
from mjwalk.tuning.space import Space
from mjwalk.tuning.terms import OPTIONAL_COLUMNS, TERMS, evaluate
from mjwalk.tuning.trials import Draw

SHORT = {"generations": 4, "population": 6, "duration": 4, "sigma": 0.3, "plot": False}


def history(folder):
    return np.atleast_1d(np.genfromtxt(folder / "history.csv", delimiter=",", names=True))


def same_search(one, other):
    return all((one / name).read_bytes() == (other / name).read_bytes() for name in ("history.csv", "best.toml"))


@pytest.mark.parametrize("method", ["cma", "swarm"])
def test_a_search_finds_a_known_optimum_of_your_own_term(walk, tmp_path, method):
    stage = {
        "objective": {"miss": 1},
        "free": ["start.pelvis_tx_u"],
        "duration": 0.1,
        "method": method,
        "generations": 30,
        "population": 8,
    }
    terms = {"miss": lambda recording: abs(recording["pelvis_tx_u"][0] - 1.5)}
    best = mjwalk.tune(walk, tmp_path, stages=[stage], terms=terms, workers=1)
    assert best.settings.start["pelvis_tx_u"] == pytest.approx(1.5, abs=0.005) and best.parameters == walk.parameters
    assert mjwalk.load(tmp_path / "best.toml").settings == best.settings
    assert best.settings.tuning.history[-1].objective == {"miss": 1} and (tmp_path / "convergence.png").exists()


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_a_search_goes_on_after_ctrl_c_and_kill(cli, tmp_path):
    arguments = shlex.split("tune reflex-walk --generations 70 --population 4 --duration 6 --workers 1")
    cli(*arguments, "--out", "whole")
    log = tmp_path / "cut" / "history.csv"
    for rows, stop in ((10, signal.SIGINT), (45, signal.SIGKILL)):
        search = subprocess.Popen(
            [*COMMAND, *arguments, "--out", "cut", "--resume"], cwd=tmp_path, stderr=subprocess.PIPE
        )
        while not (log.exists() and log.read_text().count("\n") > rows) and search.poll() is None:
            time.sleep(0.005)
        search.send_signal(stop)
        assert b"Traceback" not in search.communicate()[1] and search.returncode != 0
        mjwalk.load(tmp_path / "cut" / "best.toml")
    cli(*arguments, "--out", "cut", "--resume")
    assert same_search(tmp_path / "whole", tmp_path / "cut")


@pytest.mark.parametrize("method", ["cma", "swarm"])
def test_a_search_is_extended_as_if_it_had_been_longer(walk, tmp_path, method):
    options = SHORT | {"method": method, "workers": 1, "resume": True, "speed": 1.1, "duration": 6, "trials": [{}]}
    mjwalk.tune(walk, tmp_path / "whole", **options | {"generations": 25})
    for generations in (10, 13, 25):
        mjwalk.tune(walk, tmp_path / "parts", **options | {"generations": generations})
    whole, parts = history(tmp_path / "whole"), history(tmp_path / "parts")
    assert all(np.array_equal(whole[key], parts[key]) for key in ("generation", "lowest", "median"))
    assert parts["best"][-1] <= whole["best"][-1] < whole["best"][0]
    with pytest.raises(mjwalk.InputError, match="has 25 generations"):
        mjwalk.tune(walk, tmp_path / "parts", **options)


def test_with_several_seeds_the_winner_is_extended(walk, tmp_path, caplog):
    for generations in (4, 6):
        mjwalk.tune(walk, tmp_path, **SHORT | {"generations": generations}, seeds=3, workers=1, resume=True)
    rows = history(tmp_path)
    assert list(rows["generation"]) == [1, 2, 3, 4] * 3 + [5, 6] and rows["seed"][-1] == rows["best"][3:12:4].argmin()
    assert "keep their results" in caplog.text


def test_only_mujocos_verdict_makes_a_gait_the_best(walk, tmp_path):
    def two_faced(recording):
        """It tells the engines apart by their precision, and each likes what the other does not."""
        single = np.array_equal(recording["knee_angle_r"], recording["knee_angle_r"].astype(np.float32))
        return recording["pelvis_tx_u"][0] * (1 if single else -1)

    stage = {"objective": {"own": 1}, "free": ["start.pelvis_tx_u"], "duration": 0.1, "generations": 20}
    batch, mujoco = (
        mjwalk.tune(
            walk, tmp_path / engine, stages=[stage], terms={"own": two_faced}, workers=1, engine=engine, plot=False
        )
        for engine in ("batch", "mujoco")
    )
    speed = walk.settings.start["pelvis_tx_u"]
    assert history(tmp_path / "batch")["lowest"][-1] < speed - 0.2
    assert batch.settings.start["pelvis_tx_u"] == speed < mujoco.settings.start["pelvis_tx_u"]


@pytest.mark.parametrize("support, terms", [(0, TERMS), (0.5, ["distance", "upright", "effort", "divergence"])])
def test_both_engines_give_every_term_the_same_value(support, terms):
    gait = mjwalk.load("cpg-walk")
    trial = Trial(jitter=1, push=(10, 0, 0.2), ground="slope:1%", schedule={"speed": ((2, 1.1),)}, delay=1)
    for name in terms:
        scorer = Scorer(gait, Stage(objective={name: 1}, speed=1.2, support=support, trials=(trial,), duration=7), {})
        values, notes = Space(gait, ["*"]).values(np.zeros((1, len(Space(gait, ["*"]).names)))), []
        with parallel.pool(1) as pool:
            ours, theirs = (scorer.score(pool, [Draw(0, 5, 7, 1)], values, batch, notes) for batch in (True, False))
        slack = 0.3 if name == "divergence" else 0.005  # that one is the logarithm of a small difference
        assert ours == pytest.approx(theirs, rel=0.02, abs=slack) and not notes, name


@pytest.mark.parametrize("name", ["voluntary-walk", "spinal-run", "fivelink-walk"])
def test_no_term_misses_a_column_that_the_batch_engine_leaves_out(name):
    recording = mjwalk.load(name).run(7, engine="batch")
    for term in TERMS:
        left_out = [pattern for pattern in OPTIONAL_COLUMNS if pattern not in TERMS[term].columns]
        kept = {key: recording[key] for key in recording if not any(fnmatchcase(key, each) for each in left_out)}
        full, spare = (
            Rollout(each, 7, 1.2, lambda: recording)
            for each in (recording, Recording(kept, recording.info, settings=recording.settings))
        )
        assert len(kept) < len(recording) and evaluate(term, spare) == evaluate(term, full), term


@pytest.mark.parametrize("size, population", [(1, 4), (30, 16), (310, 8)])
def test_cma_goes_on_exactly_from_its_stored_state(size, population):
    def new():
        return Cma(SimpleNamespace(names=range(size)), Stage(population=population, sigma=0.3))

    whole, resumed = new(), new()
    for generation in range(12):
        if generation == 5:
            for each in (whole, resumed):
                each.reshape(np.diag(np.linspace(0.5, 2, size)), 0.2)
        if generation % 4 == 3:
            state, resumed = json.loads(json.dumps(resumed.state())), new()
            resumed.restore(state)
        points = whole.ask(generation)
        assert np.array_equal(points, resumed.ask(generation))
        for each in (whole, resumed):
            each.tell(np.abs(points - 1).sum(axis=1))


def test_the_manuals_slow_walk_is_sound(cli):
    cli("tune", "reflex-walk", "--speed", 0.9, "--out", "slow", "--workers", 1)
    result = cli("check", "slow/best.toml", "--json")
    assert result["sound"] and result["speed"] == pytest.approx(0.9, abs=0.05)


def test_another_search_is_never_overwritten(walk, tmp_path):
    def tune(**options):
        return mjwalk.tune(walk, tmp_path, workers=1, **SHORT | {"generations": 1} | options)

    def meanwhile(_):
        with pytest.raises(mjwalk.InputError, match="Another search is running"):
            tune(resume=True)

    tune(progress=meanwhile)
    best, checkpoint = (tmp_path / "best.toml").read_bytes(), tmp_path / "checkpoint.json"
    with pytest.raises(mjwalk.InputError, match="Add --resume"):
        tune()
    with pytest.raises(mjwalk.InputError, match="different settings"):
        tune(resume=True, seed=5)
    good = checkpoint.read_text()
    for bad in (good[:100], good.replace('"seed":1', '"seed":0'), "[]"):
        checkpoint.write_text(bad)
        with pytest.raises(mjwalk.InputError, match="damaged"):
            tune(resume=True)
    checkpoint.unlink()
    with pytest.raises(mjwalk.InputError, match=r"already holds best\.toml"):
        tune(resume=True)
    assert (tmp_path / "best.toml").read_bytes() == best


def test_diverging_candidates_score_badly(tmp_path):
    def step(gains, senses, memory, out):
        out.hip = 1e12 if gains.wild > -0.7 else 0.0

    wild = mjwalk.Device(
        "wild", step, {"hip": mjwalk.Port("hip_flexion_r")}, parameters=[mjwalk.Parameter("wild", 0, 1)], compiled=False
    )
    gait = mjwalk.load("reflex-walk").replace(devices=[wild])
    best = mjwalk.tune(
        gait,
        tmp_path,
        stages=[{"objective": {"survival": 1}, "free": ["wild.wild"], "duration": 0.1, "generations": 5}],
        workers=1,
        plot=False,
    )
    assert history(tmp_path)["median"][0] == DIVERGED_COST and best.parameters["wild.wild"] <= -0.7


def test_support_fades_before_the_horizon_grows(walk, tmp_path):
    mjwalk.tune(
        walk,
        tmp_path,
        workers=1,
        generations=45,
        population=4,
        sigma=0.01,
        support=0.05,
        grow_from=0.5,
        duration=1,
        plot=False,
    )
    rows = history(tmp_path)
    assert rows["support"][0] == 1 and rows["support"][-1] == 0 and rows["horizon"][-1] == 1
    assert set(rows["horizon"][rows["support"] > 0]) == {0.5}


def test_a_trial_pushes_at_its_phase(walk, tmp_path):
    def phase(recording):
        start, strikes = recording.info["pushes"][0][0], Analysis(recording).contacts["r"].strikes
        return np.interp(start, strikes[1:], range(len(strikes) - 1)) % 1

    stage = {"objective": {"phase": 1}, "duration": 6, "trials": [{"push": [1, 0, 0.1], "push_phase": 30}]}
    mjwalk.tune(
        walk,
        tmp_path,
        stages=[stage],
        terms={"phase": phase},
        workers=1,
        generations=1,
        population=4,
        sigma=0.01,
        plot=False,
    )
    assert history(tmp_path)["median"][0] == pytest.approx(0.3, abs=0.03)


def test_the_best_seed_is_kept_and_a_budget_stops(walk, tmp_path):
    def miss(recording):
        return abs(recording["pelvis_tx_u"][0] - 2)

    options = {
        "stages": [{"objective": {"miss": 1}, "free": ["start.*"], "duration": 0.1, "generations": 2}],
        "terms": {"miss": miss},
        "seeds": 4,
        "workers": 1,
    }
    assert mjwalk.tune(walk, tmp_path, budget=0, **options).settings == walk.settings
    best = mjwalk.tune(walk, tmp_path, resume=True, **options)
    assert len(set(history(tmp_path)["best"][1::2])) == 4 and miss(best.run(0.1)) == pytest.approx(
        history(tmp_path)["best"].min()
    )


def test_limits_rank_by_the_stage_reached(walk, tmp_path):
    stage = {
        "objective": {"survival": 1, "speed": 1, "transport": 1},
        "limits": {"survival": 0, "speed": 0.05},
        "speed": 1.6,
    }
    mjwalk.tune(walk, tmp_path, stages=[stage], workers=1, generations=1, population=4, sigma=0.001, plot=False)
    assert history(tmp_path)["lowest"][0] - STAGE_COST == pytest.approx(
        1.6 - walk.run(10).measures()["speed"], abs=0.03
    )


def test_a_gain_takes_its_offset_along_and_bounds_hold():
    gait = mjwalk.load("starts/spinal-untuned")
    space = Space(gait, ["vasti.C0", "vasti.KL"])
    moved = space.gait(np.array([0.0, 1.0])).parameters
    assert moved["vasti.KL"] > gait.parameters["vasti.KL"]
    assert moved["vasti.C0"] + 0.25 * moved["vasti.KL"] == pytest.approx(
        gait.parameters["vasti.C0"] + 0.25 * gait.parameters["vasti.KL"]
    )
    for point in np.random.default_rng(0).normal(0, 30, (20, 71)):
        values = Space(gait, ["*"]).gait(point).parameters
        assert all(p.low <= values[name] <= p.high for name, p in gait.declared.items())


def test_every_term_prefers_a_walk_to_a_fall(walk, recording):
    curves = tracking.curves_of(Analysis(recording), [*tracking.JOINTS, tracking.TILT, *tracking.FORCES, "soleus"])
    walk = walk.replace(tuning={"tracked": {"curves": tracking.as_table(curves), "timing": {"stance_r": 0.6}}})
    recording = walk.run(15)
    fallen = walk.replace(world={"pushes": ["2,-900,0,0.3"]}).run(15)
    spatial = mjwalk.load("adult-walk-3d")
    runs = spatial.run(8), spatial.replace(world={"pushes": ["2,0,500,0.3"]}).run(8)
    in_line = Recording({**runs[0], "leg1_r.pos_z": runs[0]["leg0_l.pos_z"]}, runs[0].info, settings=spatial.settings)
    for name, worse in (in_3d := {"brushing": in_line, "human_hip_adduction": runs[1]}).items():
        assert evaluate(name, Rollout(runs[0], 8, 1.25)) < evaluate(name, Rollout(worse, 8, 1.25)), name
    for name in TERMS.keys() - in_3d.keys() - {"running", "hopping", "skipping", "touch", "footholds"}:
        costs = [
            evaluate(name, Rollout(each, 15, 1.25, lambda: walk.run(15, jitter=1), 120)) for each in (recording, fallen)
        ]
        assert costs[0] < costs[1], name


def test_a_recorded_search_runs_again(cli, tmp_path):
    cli(
        "tune",
        "starts/reflex",
        "--out",
        "a",
        "--objective",
        "survival=1",
        "--generations",
        3,
        "--duration",
        4,
        "--workers",
        1,
    )
    cli("tune", "a/best.toml", "--replay", "--out", "b", "--workers", 1)
    first, again = (mjwalk.load(tmp_path / name / "best.toml") for name in "ab")
    assert first.parameters == again.parameters != mjwalk.load("starts/reflex").parameters


def test_the_pace_term_draws_a_search_to_its_speed_from_afar(recording):
    costs = [evaluate("pace", Rollout(recording, 15.0, speed)) for speed in np.arange(1.3, 2.2, 0.05)]
    assert np.all(np.diff(costs) > 0)


def test_restraint_pulls_the_named_parameters_to_their_anchor(tmp_path):
    gait = mjwalk.load("reflex-walk")
    lean, spread = gait.parameters["trunk_lean"], gait.declared["trunk_lean"].spread
    anchored = gait.replace(tuning={"anchor": {"trunk_lean": lean + 3 * spread}})
    space = Space(anchored, ["trunk_lean", "soleus_force"])
    assert space.strain(space.values(np.array([[0.0, 0.0], [1.0, 1.0]]))) == pytest.approx([9, 4], abs=1e-3)
    own = Space(gait, space.names)
    assert own.strain(own.values(np.array([1.0, -2.0]))) == pytest.approx(5, abs=1e-3)
    stage = {"objective": {"survival": 1}, "restraint": 1, "free": space.names, "duration": 0.2, "generations": 20}
    best = mjwalk.tune(anchored, tmp_path, stages=[stage], workers=1, engine="mujoco", plot=False)
    assert best.parameters["trunk_lean"] == pytest.approx(lean + 3 * spread, abs=0.1 * spread)
    with pytest.raises(mjwalk.InputError, match="anchor"):
        Space(gait.replace(tuning={"anchor": {"trunk_len": 0}}), ["*"])


def test_a_restraint_lets_a_parameter_go_as_far_as_the_leeway(walk, tmp_path):
    def ahead(recording):
        return -recording["pelvis_tx_u"][0]

    name, spread = "pelvis_tx_u", 0.05
    stage = {"objective": {"ahead": 1}, "free": [f"start.{name}"], "duration": 0.1, "generations": 25}
    stage |= {"restraint": 1, "leeway": 3}
    best = mjwalk.tune(walk, tmp_path, stages=[stage], terms={"ahead": ahead}, workers=1, engine="mujoco", plot=False)
    assert best.settings.start[name] - walk.settings.start[name] == pytest.approx(3 * spread, rel=0.02)


def test_the_steps_of_pairs_shrink_to_the_last_sigma(walk, tmp_path):
    speeds = []

    def seen(recording):
        speeds.append(recording["pelvis_tx_u"][0])
        return 0.0

    stage = {"method": "pairs", "objective": {"seen": 1}, "free": ["start.pelvis_tx_u"], "duration": 0.1}
    sizes = []
    for name, more in {"even": {}, "shrinking": {"last_sigma": 1 / 16}}.items():
        speeds.clear()
        stages = [stage | {"generations": 4, "population": 4} | more]
        mjwalk.tune(walk, tmp_path / name, stages=stages, terms={"seen": seen}, workers=1, engine="mujoco", plot=False)
        sizes.append(np.reshape(speeds[1:17], (4, 4)).std(axis=1))
    assert sizes[1] / sizes[0] == pytest.approx([1, 1 / 2, 1 / 4, 1 / 8], rel=0.01)


def test_the_moves_of_pairs_slow_to_the_last_rate_while_its_steps_keep_their_size(walk, tmp_path):
    speeds = []

    def ahead(recording):
        speeds.append(recording["pelvis_tx_u"][0])
        return -speeds[-1]

    stage = {"method": "pairs", "objective": {"ahead": 1}, "free": ["start.pelvis_tx_u"], "duration": 0.1}
    sizes, pulls = [], []
    for name, more in {"even": {}, "slowing": {"last_rate": 1 / 16}}.items():
        speeds.clear()
        stages = [stage | {"generations": 4, "population": 4} | more]
        mjwalk.tune(
            walk, tmp_path / name, stages=stages, terms={"ahead": ahead}, workers=1, engine="mujoco", plot=False
        )
        generations = np.reshape(speeds[1:17], (4, 4))
        moves = np.diff(generations.mean(axis=1))
        sizes.append(generations.std(axis=1))
        pulls.append(moves - Pairs.MOMENTUM * np.r_[0, moves[:-1]])
    assert sizes[1] == pytest.approx(sizes[0], rel=0.01)
    assert pulls[1] / pulls[0] == pytest.approx([1, 1 / 2, 1 / 4], rel=0.01)


@pytest.mark.parametrize("restraint, note", [(0, "no stage has a restraint"), (1, "names none")])
def test_an_anchor_that_holds_nothing_is_named(walk, tmp_path, caplog, restraint, note):
    stage = {"objective": {"survival": 1}, "restraint": restraint, "free": ["soleus_force"], "duration": 0.1}
    anchored = walk.replace(tuning={"anchor": {"trunk_lean": 0.1}})
    mjwalk.tune(anchored, tmp_path, stages=[stage], generations=1, workers=1, engine="mujoco", plot=False)
    assert note in caplog.text


@pytest.mark.parametrize("combine, cost", [("mean", 3), ("median", 2), ("worst", 6)])
def test_the_costs_of_trials_are_combined_as_asked(walk, tmp_path, combine, cost):
    trials = [{"objective": {"one": weight}} for weight in (1, 6, 2)]
    stage = {"objective": {"one": 1}, "trials": trials, "combine": combine, "duration": 0.1, "generations": 1}
    mjwalk.tune(
        walk, tmp_path, stages=[stage], terms={"one": lambda recording: 1.0}, workers=1, engine="mujoco", plot=False
    )
    assert history(tmp_path)["best"][-1] == pytest.approx(cost)
