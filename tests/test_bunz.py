import functools

import numpy as np
import pytest
from test_gaits import sound_run

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.control import spinal
from mjwalk.papers import bunz


def test_the_network_has_the_papers_shape():
    parameters = mjwalk.load("spinal-walk").declared
    counts = [sum(name.endswith(end) for name in parameters) for end in (".C0", ".KL", ".KF")]
    assert counts == [9, 31, 31] and len(parameters) == 71
    sources = sorted(source for target, source in spinal.CONNECTIONS if target == "rect_fem")
    assert sources == ["bifemsh", "gastroc", "glut_max", "hamstrings", "rect_fem"]
    for name, parameter in parameters.items():
        bounds = (
            (-1, 1) if name.endswith("C0") else (-2, 2) if name.endswith("KF") else (-2, 0) if "-" in name else (0, 2)
        )
        assert (parameter.low, parameter.high) == bounds


def test_the_excitations_follow_the_papers_equation():
    gait = mjwalk.load("spinal-walk")
    simulation, gains, rows = mjwalk.Simulation(gait, timestep=0.001), gait.parameters, []
    for _ in range(300):
        rows.append({name: simulation[name] for name in simulation.signals if "_l." in name})
        simulation.advance(0.001)
    for target in spinal.MUSCLES:
        total = gains[f"{target}.C0"]
        for source in spinal.MUSCLES:
            name = target if source == target else f"{target}-{source}"
            then = rows[-1 - round(1000 * max(spinal.DELAYS[target], spinal.DELAYS[source]))]
            total += gains.get(f"{name}.KL", 0) * (then[f"{source}_l.fiber_length_norm"] - 0.5)
            total += gains.get(f"{name}.KF", 0) * then[f"{source}_l.mtu_force_norm"]
        assert simulation[f"{target}_l.excitation"] == pytest.approx(np.clip(total, 0, 1))


def test_reproduce_measures_each_claim(cli, tmp_path, monkeypatch, brief_soundness):
    monkeypatch.setattr(bunz, "gait_figure", functools.partial(bunz.gait_figure, names=["knee", "soleus"]))
    monkeypatch.setattr(bunz, "STARTS", [1])
    monkeypatch.setattr(bunz.bunz_variety, "rate", lambda claims: None)
    claims = cli("reproduce", "bunz", "--out", "card", "--workers", 1, "--json")["claims"]
    assert all(claim.keys() >= {"paper", "claim", "published", "measured", "met"} for claim in claims)
    speed = next(claim for claim in claims if claim["id"] == "bunz.spinal-run.speed")
    assert speed["measured"] == pytest.approx(mjwalk.load("spinal-run").run(30).measures()["speed"])
    assert speed["met"] == (speed["measured"] >= speed["published"])
    identifiers = [claim["id"] for claim in claims if claim["source"] == "paper"]
    assert all(identifiers) and len(set(identifiers)) == len(identifiers)
    assert all(bool(claim["cause"]) == (claim["source"] == "paper" and not claim["met"]) for claim in claims)
    assert (tmp_path / "card" / "index.html").read_text().count("<img") == len(list(tmp_path.glob("card/*.png"))) > 5


def test_the_unguided_walk_saw_no_human_data_and_is_like_a_persons():
    gait = mjwalk.load("bunz/walk-unguided")
    first, *later = gait.settings.tuning.history
    assert gait.settings.tuning.origin == "starts/spinal-untuned"
    assert set(first.objective) == {"velocity", "standing_effort", "upright"}
    assert later and all(
        stage.objective == {"velocity": 100, "activation": 1000} and not stage.support for stage in later
    )
    result = sound_run(gait).measures()
    assert result["speed"] > 1.1 and result["likeness"]["knee"]["R"] > 0.8


def test_the_skip_lands_twice_on_each_foot_in_turn():
    recording = mjwalk.load("bunz/skip").run(10)
    strikes = sorted((time, side) for side, each in Analysis(recording).contacts.items() for time in each.strikes)
    assert not recording.fell and "rrll" * 5 in "".join(side for _, side in strikes)
