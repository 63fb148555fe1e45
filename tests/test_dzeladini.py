import types

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis.measures import Analysis
from mjwalk.control import cpg
from mjwalk.papers import dzeladini, dzeladini_feedback, dzeladini_maps, dzeladini_robustness, dzeladini_speed


def test_passive_predictors_change_nothing_and_predict(walk):
    passive = dzeladini.with_predictors(walk).run(40)
    assert passive["knee_angle_r"] == pytest.approx(walk.run(40)["knee_angle_r"], abs=1e-6)
    assert min(dzeladini.prediction_quality(passive).values()) >= 0.98


def test_the_shipped_patterns_are_those_of_reflex_walk(walk):
    learnt, shipped = mjwalk.learn_patterns(walk.run(40)), mjwalk.load("cpg-ankle").settings.patterns
    for name in ("frequency", "constants", "soleus_force", "iliopsoas_length"):
        assert shipped[name] == pytest.approx(learnt[name], abs=0.03)


def test_a_bounce_does_not_spoil_the_patterns(walk):
    recording = walk.run(30)
    stance = recording["leg1_r.stance"].copy()
    stance[np.flatnonzero(np.diff(stance) > 0)[-3] + 2] = 0
    clean = mjwalk.learn_patterns(recording)
    bounced = mjwalk.learn_patterns(mjwalk.Recording({**recording, "leg1_r.stance": stance}))
    assert all(bounced[name] == pytest.approx(clean[name], abs=0.03) for name in clean)
    with pytest.raises(mjwalk.InputError, match="regular strides"):
        mjwalk.learn_patterns(walk.run(2))


def test_a_clock_slows_as_in_equation_14():
    memory = types.SimpleNamespace(clock=np.zeros((2, 2)), resets=np.zeros((2, 2)))
    for step in range(1, 3001):
        cpg.tick(memory, 0, 0, False, 0.8, 0.0005)
        cycles = 0.8 * 0.0005 * step
        assert memory.clock[0, 0] == pytest.approx(
            cycles if cycles < 0.9 else 1 - 0.1 * np.exp(9 - 10 * cycles), abs=5e-4
        )
    cpg.tick(memory, 0, 0, True, 0.8, 0.0005)
    assert memory.clock[0, 0] == 0


def test_minimal_feedback_keeps_at_most_half():
    assert dzeladini_feedback.feedback_share(mjwalk.load("cpg-min-feedback")) <= 0.5


def test_the_descending_amplitude_changes_a_run_under_way():
    gait = mjwalk.load("cpg-ankle")
    usual, changed = gait.run(18), gait.replace(schedule={"amplitude": [(8, 1.05)]}).run(18)
    assert np.array_equal(usual["pelvis_tx"][:800], changed["pelvis_tx"][:800])
    assert abs(usual["pelvis_tx"][-1] - changed["pelvis_tx"][-1]) > 0.01


def test_one_command_spans_the_papers_range(cli, tmp_path):
    assert not cli(
        "run", "cpg-walk", "--speed", "0:0.75,20:1.35,40:0.75", "--duration", 60, "--out", "run.npz", "--json"
    )["fell"]
    ends, speeds = dzeladini_speed.stride_speeds(mjwalk.read(tmp_path / "run.npz"))
    assert [speeds[ends < end][-3:].mean() for end in (20, 40, 60)] == pytest.approx([0.75, 1.35, 0.75], abs=0.05)


@pytest.mark.parametrize("command", [0.6, 1.8])
def test_a_command_is_reached_within_eight_strides(command):
    ends, speeds = dzeladini_speed.stride_speeds(
        mjwalk.load("cpg-walk").replace(schedule={"speed": [(8, command)]}).run(30)
    )
    assert ends[-1] > 28 and speeds[ends > 8][8:] == pytest.approx(command, abs=0.05)


@pytest.mark.parametrize("old, new", [(0.6, 1.8), (1.8, 0.6)])
def test_a_jump_over_the_whole_range_is_survived(old, new):
    times = np.random.default_rng(7).uniform(6, 9, 20)
    assert sum(dzeladini_speed.survives_jump(old, new, time) for time in times) >= 19


@pytest.mark.parametrize("ground", ["slope:5%", "slope:-10%", "step:-0.05"])
def test_the_robust_gait_takes_slopes_and_a_drop(ground):
    assert dzeladini_robustness.crosses(mjwalk.load("reflex-walk-robust"), 20, ground)


def test_the_factorisation_recovers_a_low_rank():
    random = np.random.default_rng(1)
    signals = random.random((12, 3)) @ random.random((3, 50))
    assert np.matmul(*dzeladini.factorise(signals, 3)) == pytest.approx(signals, abs=0.02)


def test_a_map_is_read_along_its_line_of_widest_change():
    cells = np.full((11, 11, 3), np.nan)
    cells[2, [3, 4, 6]] = [[1.3, 1.5, 1.0], [1.1, 1.4, 1.1], [0.9, 1.3, 1.2]]
    cells[5, [3, 4]] = [[1.2, 1.6, 1.3], [1.4, 1.7, 0.9]]
    by_frequency, by_amplitude = (dzeladini_maps.widest_line(cells, signal) for signal in ("frequency", "amplitude"))
    assert np.ravel(by_frequency) == pytest.approx([*dzeladini_maps.FREQUENCIES[[6, 3]], 0.9, 1.3, 1.3, 1.5, 1.2, 1.0])
    assert np.ravel(by_amplitude) == pytest.approx([*dzeladini_maps.AMPLITUDES[[2, 5]], 1.1, 1.4, 1.4, 1.7, 1.1, 0.9])


@pytest.mark.parametrize("number", range(1, dzeladini.SOLUTIONS + 1))
def test_no_swarms_gait_scuffs(number):
    recording = mjwalk.load(f"swarm/{number}").run(25)
    analysis = Analysis(recording)
    assert not recording.fell and [contacts.scuffs for contacts in analysis.contacts.values()] == [0, 0]
    for side, leg in (("r", "leg1_r"), ("l", "leg0_l")):
        begun = recording.time[1:][np.diff(recording[f"{leg}.stance"]) > 0]
        assert np.diff(begun[begun > 5]) == pytest.approx(analysis.stride_time, rel=0.1), side
