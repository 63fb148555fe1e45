"""Springs, dampers, passive torques and couplings: the batch engine against MuJoCo, and both against closed forms."""

import numpy as np
import pytest
from conftest import BALL, with_body
from test_batch import acceleration_errors

import mjwalk

ANKLE, TENDONS, SENSORS = '<joint name="ankle_angle_r" class="stop"', "<tendon>\n", "<sensor>"
LEFT_BALL = BALL.replace("_r", "_l")
TOES = """<body name="toes_r" pos="0.15 0 0.015"><joint name="mtp_angle_r" {}/>
<inertial mass="0.2" pos="0.02 0 0" diaginertia="2e-4 2e-4 2e-4"/>
<geom name="tip_r" class="sole" size="0.015" pos="0.04 0 0.004"/></body>"""
PAIR = '<pair class="ground" geom1="floor" geom2="tip_{}"/>'
STRAP = (
    '<fixed name="strap" {}><joint joint="knee_angle_r" coef="0.05"/><joint joint="hip_flexion_r" coef="0.03"/></fixed>'
)
KNEE = '<custom><numeric name="passive/knee_angle" data="0.1 1 -6.09 33.94 0.13 11.03 -11.33 -2.4"/>'


def toes(joint):
    right = TOES.format(joint)
    pairs = "<contact>" + "".join(map(PAIR.format, "rl"))
    return BALL, BALL + right, LEFT_BALL, LEFT_BALL + right.replace("_r", "_l"), "<contact>", pairs


def coupled(*joints):
    return SENSORS, f"<equality>{''.join(f'<joint {each}/>' for each in joints)}</equality>{SENSORS}"


FOLLOWS = 'joint1="mtp_angle_{0}" joint2="ankle_angle_{0}" polycoef="0.05 -0.3 0.2 0.1 0.05" {1}'
BODIES = {
    "sprung, damped toes": toes('stiffness="25" damping="2"'),
    "toes with stops": toes('stiffness="10" springref="5" damping="0.4" armature="0.002" range="-10 12"'),
    "curved spring": (ANKLE, ANKLE + ' stiffness="2 3 20" damping="0.1 0.01 0.001"'),
    "fixed tendon": (TENDONS, TENDONS + STRAP.format('stiffness="300" damping="20" springlength="-0.02 0"')),
    "spatial tendon": ('<spatial name="soleus_r"', '<spatial name="soleus_r" stiffness="2000 100" damping="30"'),
    "exponentials": ("<custom>", KNEE),
    "coupled toes": (*toes('armature="0.01"'), *coupled(*(FOLLOWS.format(side, "") for side in "rl"))),
    "shared joints": (
        *toes('armature="0.01" damping="0.5"'),
        *coupled(
            FOLLOWS.format("r", 'solref="0.01 1"'),
            'joint1="mtp_angle_l" joint2="mtp_angle_r"',
            'joint1="mtp_angle_l" solref="-500 -20"',
        ),
    ),
}


@pytest.mark.parametrize("case", BODIES)
def test_the_batch_engine_agrees_with_mujoco(case, tmp_path):
    gait = with_body(tmp_path, "reflex-walk-robust", *BODIES[case])
    errors, sizes = acceleration_errors(gait, 400)
    assert np.median(errors / sizes) < 5e-4 and (errors / np.maximum(sizes, 1000)).max() < 2e-3
    ours, theirs = (gait.run(30, engine=engine) for engine in ("batch", "mujoco"))
    assert "batch engine" in ours.notes[0] and not ours.fell
    assert np.abs(theirs["knee_angle_r"] - mjwalk.load("reflex-walk-robust").run(30)["knee_angle_r"]).max() > 0.01
    for key in ("speed", "stride_time", "cost_of_transport"):
        assert ours.measures()[key] == pytest.approx(theirs.measures()[key], rel=0.02)
    for column in ("ankle_angle_r.moment", "knee_angle_r.moment", "leg1_r.grf_norm_y", "leg1_r.clearance"):
        assert (np.abs(ours[column] - theirs[column])[:150] > 0.01 * np.ptp(theirs[column])).mean() < 0.03, column


def test_a_passive_torque_is_its_formula_and_follows_the_size_and_the_range(tmp_path):
    gait = with_body(tmp_path, "reflex-walk", "<custom>", KNEE)
    for alter, size, shift in (({}, 1, 0), ({"mass": 40}, 0.5, 0), ({"range_high": {"knee_angle": -0.2}}, 1, -0.11273)):
        simulation = mjwalk.Simulation(gait.replace(alter=alter))
        for _ in range(20):
            simulation.advance(0.02)
            angle, rate = simulation["knee_angle_l"], simulation["knee_angle_l_u"]
            simulation.advance(0.002)
            ends = -6.09 * np.exp(33.94 * (angle - 0.13 - shift)) + 11.03 * np.exp(-11.33 * (angle + 2.4))
            applied = simulation.data.joint("knee_angle_l").qfrc_applied[0]
            assert applied == pytest.approx(size * (ends - angle - 0.1 * rate), rel=1e-3)


def test_a_passive_damper_is_stable_however_light_the_segment(tmp_path):
    damper = ("<custom>", '<custom><numeric name="passive/mtp_angle" data="20 25"/>')
    gait = with_body(tmp_path, "reflex-walk-robust", *toes(""), *damper)
    usual, fine = (gait.run(1, timestep=step)["mtp_angle_r"] for step in (0.002, 0.0002))
    assert np.ptp(fine) > 0.02 and usual == pytest.approx(fine, abs=0.2 * np.ptp(fine))


@pytest.mark.parametrize(
    "numeric, named",
    [
        ('name="passive/kne_angle" data="1 1"', "Did you mean knee_angle"),
        ('name="passive/knee_angle" data="1 1 1"', "sets of three"),
        ('name="passive/knee_angle" data="-1 1"', "resist"),
        ('name="passive/knee_angle" data="0 0 6 30 0.1"', "opposite sign"),
    ],
)
def test_a_bad_passive_torque_is_refused(numeric, named, tmp_path):
    with pytest.raises(mjwalk.InputError, match=named):
        with_body(tmp_path, "reflex-walk", "<custom>", f"<custom><numeric {numeric}/>").run(0.1)
