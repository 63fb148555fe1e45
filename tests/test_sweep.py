import csv
import re

import numpy as np
import pytest

import mjwalk
from mjwalk.studies import steady
from mjwalk.sweeps import cross_check, grid, sweep

VARY = {"load.pelvis": [0, 25], "trunk_lean": np.linspace(0.05, 0.08, 16)}


def test_the_table_is_the_same_with_any_workers_and_after_a_cut(walk, tmp_path, monkeypatch):
    options = {"seeds": 3, "duration": 13}
    first = mjwalk.sweep(walk, VARY, tmp_path / "one.csv", workers=1, **options)
    rows = first["rows"]
    assert [(r["load.pelvis"], r["trunk_lean"], r["seed"]) for r in rows] == [
        (m, x, s) for m in (0, 25) for x in VARY["trunk_lean"] for s in (1, 2, 3)
    ]
    assert {row["engine"] for row in rows} == {"batch"} and re.search(
        "8 of them again, and [678] agree", first["notes"][-1]
    )

    honest, done = sweep._Sweeper.simulate, []

    def cut_short(self, task):
        done.append(task.number)
        if len(done) == 4:
            raise KeyboardInterrupt
        return honest(self, task)

    monkeypatch.setattr(sweep._Sweeper, "simulate", cut_short)
    with pytest.raises(KeyboardInterrupt):
        mjwalk.sweep(walk, VARY, tmp_path / "two.csv", workers=1, **options)
    assert not (tmp_path / "two.csv").exists()
    for changed in ({}, {"resume": True, "seeds": 2}):
        with pytest.raises(mjwalk.InputError, match="already exists"):
            mjwalk.sweep(walk, VARY, tmp_path / "two.csv", **options | changed)
    (tmp_path / "two.sweep" / "batch-1.json").write_text('[{"load.pel')
    before = len(done)
    assert mjwalk.sweep(walk, VARY, tmp_path / "two.csv", workers=3, resume=True, **options) == first
    assert 2 not in done[before:] and 1 in done[before:]
    assert (tmp_path / "two.csv").read_text() == (tmp_path / "one.csv").read_text()
    assert sorted(file.name for file in tmp_path.iterdir()) == ["one.csv", "two.csv"]


def test_a_row_is_that_run_and_a_fall_has_no_measures(cli, tmp_path, walk):
    vary = ["--vary", "strength.soleus+strength.gastroc=1:0.3:2", "--vary", "ground.slope=0,0.005"]
    cli("sweep", "reflex-walk", *vary, "--seeds", 2, "--out", "table.csv", "--plot", "plot.png")
    rows = list(csv.DictReader((tmp_path / "table.csv").open()))
    same = walk.replace(world={"ground": "slope:0.5%"}).run(20, jitter=2).measures()
    for key in set(steady.MEASURES) & {key for key, value in same.items() if value is not None}:
        assert float(rows[3][key]) == pytest.approx(same[key]), key
    assert [row["fell"] for row in rows] == ["False"] * 4 + ["True"] * 4
    assert not any(row[key] for row in rows[4:] for key in steady.MEASURES) and (tmp_path / "plot.png").stat().st_size


def test_a_sweep_can_adapt_to_each_point(walk, tmp_path, quick_checks):
    (row,) = mjwalk.sweep(walk, {"speed": [1.2]}, tmp_path / "a.csv", adapt=True, seeds=1, generations=40, workers=1)[
        "rows"
    ]
    assert row["set_speed"] == 1.2 and row["share"] == 1 and row["speed"] == pytest.approx(1.2, abs=0.04)
    ours, control = (
        mjwalk.load(tmp_path / "a.sweep" / row[key]).run(20).measures() for key in ("gait", "control_gait")
    )
    assert ours["speed"] == row["speed"] and control["speed"] == pytest.approx(1.26, abs=0.04)
    assert row["cost_percent"] == pytest.approx(100 * (ours["cost_of_transport"] / control["cost_of_transport"] - 1))
    assert row["cost_resolved"] is False


@pytest.mark.parametrize(
    "vary, named",
    [
        ({"trunk_leen": [0.1]}, "trunk_lean"),
        ({"strength": [0.1]}, "strength.NAME"),
        ({"strength.soleus": [0.5, -1]}, "strength"),
        ({"load.pelvs": [1]}, "pelvis"),
        ({"speed": [1]}, "--adapt"),
        ({"mass": [float("nan")]}, "mass"),
        ({"ground.slope": [0.1], "ground.step": [0.1]}, "only once"),
        ({"mass": range(400), "delays": range(400)}, "limit"),
        ({}, "needs a name"),
    ],
)
def test_a_bad_sweep_is_refused_before_it_begins(walk, tmp_path, vary, named):
    with pytest.raises(mjwalk.InputError, match=named):
        mjwalk.sweep(walk, vary, tmp_path / "table.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "ground, name, wanted",
    [
        ("stairs:0.1,2,0.3", "stairs", "stairs:0.02,2,0.3"),
        ("slope:5%,8", "slope", "slope:0.02,8"),
        ("treadmill:1/1.4", "treadmill", "treadmill:0.02/1.4"),
        ("slope:5%,8", "rough", "rough:0.02"),
    ],
)
def test_a_varied_ground_keeps_its_later_numbers(walk, ground, name, wanted):
    gait, vary = walk.replace(world={"ground": ground}), {f"ground.{name}": [0.02]}
    assert grid.points(gait, vary, 1, False)[0].changes["world"]["ground"] == wanted
    assert bool(grid.replaced(gait, vary)) == (name == "rough")


@pytest.mark.parametrize("key", ["device_power", "cadence", "push_off"])
def test_rows_that_mujoco_does_not_bear_out_in_any_measure_are_replaced(walk, monkeypatch, key):
    honest = sweep._Sweeper.simulate

    def biased(self, task):
        return [row | {key: 1.1 * (row[key] or 1)} if task.driver else row for row in honest(self, task)]

    monkeypatch.setattr(sweep._Sweeper, "simulate", biased)
    monkeypatch.setattr(sweep, "WORTH_COMPILING", 0)
    monkeypatch.setattr(cross_check, "ROWS", 2)
    result = mjwalk.sweep(walk, {"trunk_lean": [0.06, 0.07]}, duration=10, workers=1)
    assert {row["engine"] for row in result["rows"]} == {"mujoco"} and f"differed in {key}." in result["notes"][-1]
