"""The gait that keeps to Ramadan's paper, and the choices of the authors' released model."""

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis.swings import right_swings
from mjwalk.control.voluntary.layout import MUSCLES
from mjwalk.papers import ramadan, ramadan_avoidance, ramadan_reaches
from mjwalk.studies.checks import lasting_speed
from mjwalk.studies.push_limits import recovers
from mjwalk.tuning.cycle_start import on_its_cycle
from mjwalk.tuning.rollout import Rollout
from mjwalk.tuning.terms import evaluate

PAPER, RELEASED = mjwalk.load(ramadan.PAPERS), mjwalk.load("starts/voluntary-released")


def test_it_has_none_of_our_departures():
    values = PAPER.parameters
    off = ("tracked_plan", "passive_model", "planned_velocity", "expected_length", "avoid_geometry", "footing")
    off += ("hand_over", "longest_push", "balance_by_load", "letting_go", "leading_", "trailing_", "speed_feedback")
    off += ("avoid_approach",)
    assert not any(
        x for name, x in values.items() if name.startswith(off) or name.endswith(("_turn", "_turn_gain", "_yaw"))
    )
    for name in "early_duration", "late_duration", "stretch_length_gain", "trunk_lean", "early_knee":
        assert values[name] == RELEASED.parameters[name]


def test_it_lands_on_its_heel_and_leans_as_in_the_paper():
    recording = PAPER.run(20)
    assert recording.measures()["heel_first_share"] == 1
    assert 0 < -np.degrees(recording["pelvis_tilt"].mean()) < 9


def test_the_first_goals_are_the_filter_states_that_the_authors_stored():
    """They store 2.24794 rad for the hip's included angle, and -0.07444 for its abduction."""
    simulation = mjwalk.Simulation(RELEASED)
    simulation.advance(simulation.timestep)
    goals = [simulation[f"swing.goal_hip_{name}"] for name in ("flexion", "adduction")]
    assert goals == pytest.approx([np.pi - 2.24794, 0.07444], abs=0.003)


def test_the_hips_goal_follows_a_step_with_a_lag_of_a_tenth_of_a_second():
    plain = PAPER.replace(parameters={"early_thigh_position_gain": 0, "early_thigh_velocity_gain": 0})
    raised = plain.replace(schedule={"early_thigh": [(0.01, PAPER.parameters["early_thigh"] + 0.01)]})
    first, second = (gait.run(0.12)["swing.goal_hip_flexion"][11] for gait in (plain, raised))
    assert second - first == pytest.approx(0.01 * (1 - np.exp(-1)), rel=0.15)


def test_a_swinging_muscle_can_fall_silent_but_not_one_in_stance():
    recording = PAPER.run(3)
    excitations = np.array([recording[f"{muscle}_r.excitation"] for muscle in MUSCLES])
    standing = np.convolve(recording["swing.leg"], np.ones(3), "same") == 3
    assert excitations.min() == 0 and excitations[:, standing].min() == pytest.approx(0.01)
    floored = PAPER.replace(alter={"min_excitation": 0.2}).run(0.2)
    assert min(floored[name][1:].min() for name in floored.ending(".excitation")) == 0.2


@pytest.mark.parametrize("forward, left", [(0, -340), (0, 305), (165, 0), (-130, 0)])
def test_it_mostly_survives_the_papers_pushes(forward, left):
    assert sum(recovers(PAPER, [f"{time}@0%,{forward},{left},0.2"], 1.3) for time in (3, 4, 6)) >= 2


def test_it_reaches_as_the_authors_recording_does_whatever_the_other_leg_is_told():
    errors = []
    for tone in (0.0, 0.1, 0.2, 0.3, 0.4):  # Its muscles chatter, so a single error varies by some millimetres.
        reaches, reacher = ramadan_reaches.centre_out(PAPER.replace(parameters={"soleus_basal": tone}))
        errors.append(ramadan_reaches.path_error(reaches))
        assert np.ptp(reacher.simulation.recording()["ankle_angle_l"]) < 1e-4
    assert np.median(errors) == pytest.approx(0.014, rel=0.25) and max(errors) < 2 * 0.014


def test_lean_alone_sets_its_speed():
    leaning = [PAPER.replace(parameters={"trunk_lean": np.radians(degrees)}) for degrees in (6, 7.25, 8.5)]
    assert np.all(np.diff([lasting_speed(each, 20) for each in leaning]) > 0.05)


@pytest.mark.parametrize("name, size", [("imagined_height", 0.2), ("imagined_width", 0.1), ("imagined_width", -0.1)])
def test_one_right_swing_clears_an_imagined_obstacle(name, size):
    shift = ramadan_avoidance.avoid(PAPER, PAPER.run(ramadan_avoidance.DURATION), (name, size, 4.0)).shift
    assert abs(size) < shift < 2 * abs(size)
    recording = PAPER.replace(schedule={name: [(4.0, size)]}).run(9)
    assert evaluate("clearing", Rollout(recording, 9, 1.3)) == pytest.approx(
        abs(shift - abs(size) - 0.03) / 0.1, abs=0.3
    )
    if name == "imagined_height":
        swings, height = right_swings(recording), recording["leg1_r.toe_y"]
        high = [start for start, end in swings if height[round(100 * start) : round(100 * end)].max() > size]
        assert high == [swings[swings[:, 0] >= 4.0][0, 0]]


def test_a_start_on_the_cycle_faces_forward_wherever_the_walker_had_turned():
    turned = PAPER.replace(schedule={"heading": [(0, 30)]})
    assert turned.run(10)["pelvis_rotation"][-1] > 0.25
    run = PAPER.replace(start=on_its_cycle(turned, 0.5).settings.start).run(2)
    assert abs(run["com_z"][-1]) < 0.15 * run["com_x"][-1] and not run.fell
