"""The experiments on people."""

import numpy as np
import pytest

import mjwalk
from mjwalk.gaitfile import shipped
from mjwalk.papers import people_effects, people_gaits, people_stepping
from mjwalk.papers.claims import Claims


def test_each_shipped_adaptation_has_its_whole_condition():
    origin, gaits = mjwalk.load(people_gaits.ORIGIN), people_gaits.adapted_gaits(None, None)
    assert sum(map(bool, gaits.values())) == len(shipped.matching("experiments/*"))
    for (name, _), gait in gaits.items():
        condition = people_gaits.CONDITIONS[name]
        if gait:
            aim = mjwalk.load(condition.origin).replace(**condition.changes)
            aim = aim.replace(alter={"device_output": 0} if condition.unpowered else {})
            for key in ("body", "energy", "alter", "world", "devices"):
                assert getattr(gait.settings, key) == getattr(aim.settings, key)
            given = condition.changes.get("parameters", {})
            assert condition.free or all(gait.parameters[key] == value for key, value in given.items())
    result = origin.run(20).measures()
    wanted = people_gaits.MASS, people_gaits.SPEED, people_gaits.CADENCE
    assert (result["mass"], result["speed"], result["cadence"]) == pytest.approx(wanted, rel=0.01)


def test_a_gait_that_misses_its_speed_or_cadence_counts_in_no_row():
    gait = mjwalk.load("experiments/level-0")
    assert [bool(people_effects.measure((name, gait))) for name in ("level", "fast", "long-steps")] == [
        True,
        False,
        False,
    ]


@pytest.mark.parametrize(
    "costs, sd, met",
    [
        ([3.0, 3.02, 2.98], 0, True),
        ([2.6, 2.62, 2.58], 0, False),
        ([2.6, 2.62, 2.58], 25, True),
        ([2.1, 3, 3.9], 0, False),
    ],
)
def test_a_size_is_met_when_it_is_resolved_and_near(costs, sd, met, tmp_path):
    claims = Claims("people", tmp_path, None, False)
    values = {("level", seed): 2.0 for seed in range(5)} | {("fast", seed): x for seed, x in enumerate(costs)}
    measures = {run: {"cost_of_transport": x, "costs": {"wang": x + 1}} for run, x in values.items()}
    people_effects.Experiments(claims, measures).size("Fast", 50, "fast", sd=sd)
    (row,) = claims.rows
    assert row["met"] == met and row["by_energy_model"] == {"wang": pytest.approx(2 / 3 * row["measured"])}


def test_the_rows_are_measured_and_slopes_and_speeds_have_their_size(tmp_path, monkeypatch):
    monkeypatch.setattr(people_effects, "DURATION", 10.0)
    monkeypatch.setattr(people_stepping, "PUSHES", people_stepping.PUSHES[::5])
    monkeypatch.setattr(people_stepping, "NOISY_TIME", 40.0)
    rows = {row["claim"]: row for row in mjwalk.reproduce("people", tmp_path, workers=1)}
    level, uphill = (
        np.array(
            [mjwalk.load(f"experiments/{name}-{seed}").run(10).measures()["cost_of_transport"] for seed in range(5)]
        )
        for name in ("level", "up-10")
    )
    climb, descent, fast = (rows[f"{name}: cost (%)"] for name in ("10 % uphill", "10 % downhill", "At 1.83 m/s"))
    assert climb["measured"] == pytest.approx(100 * (uphill.mean() / level.mean() - 1)) and climb["calibrated"]
    assert climb["measured"] >= 65 and descent["measured"] <= -15 and fast["measured"] >= 20
    assert not rows["8 kg on the feet: cost (%)"]["calibrated"]
    sizes = [row["met"] for row in rows.values() if row["kind"] == "size"]
    assert sum(sizes) >= len(sizes) / 2 and {row["kind"] for row in rows.values()} == {"size", "direction"}


def test_the_released_adaptations_of_reflex_walk_still_load():
    gaits = [mjwalk.load(name) for name in shipped.matching("v3/people/*")]
    assert len(gaits) == 32 and not mjwalk.load("v3/people/waist-16").run(10).fell
