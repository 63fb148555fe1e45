import numpy as np
import pytest
from numpy import cos, sin
from test_gaits import sound_run

import mjwalk
from mjwalk.papers import ohgane
from mjwalk.studies.push_limits import recovers

GAIT = mjwalk.load("fivelink-walk")


def test_it_starts_from_standing_and_is_sound_on_spheres_too():
    first = GAIT.run(0.01)
    assert [first[name][0] for name in ("hip_flexion_r", "knee_angle_l", "pelvis_tx_u")] == [0, 0, 0]
    sound_run(GAIT.replace(world={"contact": "spheres"}, parameters={"ankle_in_swing": 0}))


def test_accelerations_follow_the_equations_of_motion():
    """With the neurons' torques off, what is left are the body, its dampers, the knee stop and the ground."""
    off = dict.fromkeys(
        (
            "hip_flexor",
            "hip_extensor",
            "knee_extensor",
            "knee_flexor",
            "ankle_forward",
            "ankle_backward",
            "first_kick",
            "posture_control",
        ),
        0,
    )
    off |= {"hip_limit": 9, "knee_limit": 9}
    random = np.random.default_rng(0)
    for _ in range(20):
        q, v = random.uniform(-0.8, 0.8, 6), random.uniform(-2, 2, 6)  # x, y, then thigh and shank of each leg
        q[0], q[1] = 0, max(0.4 * cos(q[i]) + 0.5 * cos(q[i + 1]) for i in (2, 4)) + random.uniform(-0.02, 0.02)
        start = {"pelvis_ty": q[1] + 0.02, "pelvis_tx_u": v[0], "pelvis_ty_u": v[1]}
        mass, force = np.diag([70.0, 70, 0, 0, 0, 0]), np.array([0, -70 * 9.8, 0, 0, 0, 0])
        for side, i, other in (("r", 2, 4), ("l", 4, 2)):
            (a, b), (da, db) = q[i : i + 2], v[i : i + 2]
            start |= {
                f"hip_flexion_{side}": a,
                f"knee_angle_{side}": b - a,
                f"hip_flexion_{side}_u": da,
                f"knee_angle_{side}_u": db - da,
            }
            mass[:2, i : i + 2] = [[3 * cos(a), cos(b)], [3 * sin(a), sin(b)]]
            mass[i : i + 2, :2] = mass[:2, i : i + 2].T
            mass[i : i + 2, i : i + 2] = [[1.293333, 0.4 * cos(a - b)], [0.4 * cos(a - b), 0.583333]]
            foot = np.array([[1, 0], [0, 1], [0.4 * cos(a), 0.4 * sin(a)], [0.5 * cos(b), 0.5 * sin(b)]])
            height, speed = q[1] - 0.4 * cos(a) - 0.5 * cos(b), v[[0, 1, i, i + 1]] @ foot
            force[[0, 1, i, i + 1]] += (
                (height < 0) * foot @ [-3000 * speed[0], -30000 * height + 3000 * max(-speed[1], 0)]
            )
            stop = (a < b) * (2000 * (b - a) - 200 * (da - db))
            force[:2] += [3 * da**2 * sin(a) + db**2 * sin(b), -3 * da**2 * cos(a) - db**2 * cos(b)]
            force[i] += stop - (da - v[other]) - (da - db) - 0.4 * db**2 * sin(a - b) - 3 * 9.8 * sin(a)
            force[i + 1] += -stop + (da - db) - db + 0.4 * da**2 * sin(a - b) - 9.8 * sin(b)
        simulation = mjwalk.Simulation(GAIT.replace(start=start, parameters=off))
        simulation.advance(simulation.timestep)
        measured = simulation.data.qacc.copy()
        measured[[3, 5]] += measured[[2, 4]]
        assert measured == pytest.approx(np.linalg.solve(mass, force), rel=1e-4, abs=1e-3)


def test_posture_control_rescues_strong_pushes():
    removed = GAIT.replace(parameters={"posture_control": 0})
    assert recovers(removed, [ohgane.push(280, 0.45)], 0.6)
    for forces in ([500], ohgane.SERIES):
        assert recovers(GAIT, ohgane.series(forces, 4, ohgane.LATE, ohgane.LANDING), 0.6)
        assert not any(recovers(gait, ohgane.series(forces, 4, ohgane.LATE), 0.6) for gait in (GAIT, removed))


def test_landing_angles_carry_pushes_on_consecutive_steps():
    assert ohgane.angles_for_series(GAIT, 0.64, ohgane.LATE, chosen=(0.3, 0.35))  # as in the manual
    assert not recovers(GAIT, ohgane.series(ohgane.SERIES, 1, ohgane.LATE), 0.64)


@pytest.mark.parametrize("printed", [0, 1])
def test_the_forward_ankle_torque_acts_in_swing_only_as_printed(printed):
    recording = GAIT.replace(parameters={"ankle_in_swing": printed, "recovery": 0.75}).run(6)
    in_the_air = np.convolve(recording["leg1_r.grf_norm_y"], np.ones(3), "same") == 0
    torque = recording["ankle_angle_r.rhythm_torque"][in_the_air]
    assert torque.min() == 0 and (torque.max() > 0) == printed


def test_the_sensed_rule_follows_its_formula():
    gait = mjwalk.load("fivelink-walk-robust").replace(world={"pushes": ["8@25%,-300,0,0.1"]})
    recording, gains = gait.run(12), gait.parameters
    lead = -0.9 * recording["hip_flexion_r"]
    shortfall = gains["rule_speed"] - recording["pelvis_tx_u"] - gains["rule_lead_gain"] * lead
    wanted = np.clip(gains["rule_gain"] * shortfall, 0, gains["rule_limit"])
    assert np.ptp(wanted) > 0.05 and not recording.fell
    assert np.abs(recording["knee_angle_l.landing"] - wanted).mean() < 0.002  # the controller saw the step before


def test_the_tuned_gait_keeps_the_torque_limits_and_needs_its_rule():
    gait = mjwalk.load("fivelink-walk-robust")
    assert np.all(ohgane.peak_torques(gait, duration=2.0) <= [0.15, 0.1, 0.2])
    assert recovers(ohgane.without_rule(gait), [ohgane.push(300, 0.0)], 1.2)
    for delay in (0.0, 0.01):
        pushes = [ohgane.push(420, delay)]
        assert recovers(gait, pushes, 1.2) and not recovers(ohgane.without_rule(gait), pushes, 1.2)
