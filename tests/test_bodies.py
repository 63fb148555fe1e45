"""Muscle paths, stops and contact against published values."""

import mujoco
import numpy as np
import pytest

import mjwalk
from mjwalk.bodies.body import shipped_bodies
from mjwalk.engine.runner import Runner
from mjwalk.files import MODELS
from mjwalk.muscles.musculature import measure_paths


def paths(body, **degrees):
    """Each muscle's path length in metres."""
    data = mujoco.MjData(body.model)
    for joint, angle in degrees.items():
        data.joint(joint).qpos = np.radians(angle)
    mujoco.mj_fwdPosition(body.model, data)
    measure_paths(body.muscles, body.levers, data.actuator_length)
    return dict(zip(body.muscle_names, body.muscles["path"].tolist(), strict=True))


def arm(body, muscle, joint, **degrees):
    """The torque of one newton of muscle force."""
    data = mujoco.MjData(body.model)
    for name, angle in degrees.items():
        data.joint(name).qpos = np.radians(angle)
    data.ctrl[:] = body.levers["muscle"] == body.muscle_names.index(muscle)
    mujoco.mj_forward(body.model, data)
    return data.joint(joint).qfrc_actuator[0]


def body_of(gait):
    return Runner(mjwalk.load(gait)).body


def leg(hip, knee, ankle):
    return {"hip_flexion_r": hip, "knee_angle_r": knee, "ankle_angle_r": ankle}


@pytest.mark.parametrize("name", shipped_bodies())
def test_a_body_opens_in_plain_mujoco(name):
    model = mujoco.MjModel.from_xml_path(str(MODELS / f"{name}.xml"))
    assert model.body_mass.sum() == pytest.approx({"geyer": 80, "song": 80, "fivelink": 70}.get(name, 74.5314))
    data = mujoco.MjData(model)
    mujoco.mj_resetDataKeyframe(model, data, model.key("home").id)
    mujoco.mj_step(model, data, 200)
    assert np.abs(data.qvel).max() < 30


def test_geyer_lengths_match_the_published_start():
    body = body_of("starts/reflex")
    for pose, wanted in (
        (leg(5, -5, 5), [0.03807, 0.04844, 0.05258, 0.04571, 0.07740, 0.08818, 0.10564]),
        (leg(40, -5, 0), [0.03605, 0.05086, 0.04975, 0.04571, 0.11161, 0.11873, 0.07509]),
    ):
        assert (list(paths(body, **pose).values()) - body.muscles["slack"])[:7] == pytest.approx(wanted, abs=2e-5)


def test_geyer_torques_use_the_full_moment_arm():
    body = body_of("starts/reflex")
    for hip, knee, ankle in np.random.default_rng(0).uniform([-30, -120, -40], [90, 0, 20], (10, 3)):
        phi_knee, phi_ankle = 180 + knee, 90 - ankle
        for muscle, joint, peak, off in (
            ("soleus", "ankle_angle", -0.05, phi_ankle - 110),
            ("tib_ant", "ankle_angle", 0.04, phi_ankle - 80),
            ("gastroc", "ankle_angle", -0.05, phi_ankle - 110),
            ("gastroc", "knee_angle", -0.05, phi_knee - 140),
            ("vasti", "knee_angle", 0.06, phi_knee - 165),
            ("hamstrings", "knee_angle", -0.05, phi_knee - 180),
            ("hamstrings", "hip_flexion", -0.08, 0),
            ("glut_max", "hip_flexion", -0.1, 0),
            ("iliopsoas", "hip_flexion", 0.1, 0),
        ):
            assert arm(body, f"{muscle}_r", f"{joint}_r", **leg(hip, knee, ankle)) == pytest.approx(
                peak * np.cos(np.radians(off)), abs=5e-5
            )


def test_song_lengths_match_the_released_model():
    body = body_of("starts/voluntary")
    order = "glut_med add_mag iliopsoas glut_max hamstrings rect_fem vasti bifemsh gastroc soleus tib_ant".split()  # noqa: SIM905
    for (hip, knee, ankle), wanted in (
        ((2.73624, 3.08236, 1.74693), [9806, 9162, 10775, 8433, 9379, 4770, 4488, 12812, 4211, 3473, 5539]),
        ((3.38735, 3.12615, 1.37080), [9806, 9162, 13379, 5828, 6884, 6202, 4331, 12934, 5905, 4584, 4496]),
    ):
        lengths = paths(body, hip_adduction_r=1, **leg(*np.degrees([np.pi - hip, knee - np.pi, np.pi / 2 - ankle])))
        fibres = [lengths[f"{name}_r"] - body.muscles["slack"][body.muscle_names.index(f"{name}_r")] for name in order]
        assert fibres == pytest.approx(np.array(wanted) * 1e-5, abs=1e-4)


# OpenSim 4.6 on H0918v3.osim, in mm: the length, then the arms at the joints named, for each pose.
POSES = [(0, 0, 0), (30, -60, 10), (-15, -10, -20), (70, -100, 20)]
OPENSIM = {
    ("hamstrings", "hk"): [
        404.73,
        -57.36,
        -29.17,
        403.62,
        -65.75,
        -29.69,
        385.88,
        -45.35,
        -31.33,
        430.28,
        -48.93,
        -11.77,
    ],
    ("bifemsh", "k"): [229.37, -24.45, 196.32, -33.58, 224.79, -27.91, 176.98, -18.67],
    ("glut_max", "h"): [209.51, -55.65, 236.30, -45.83, 194.57, -58.10, 261.93, -26.74],
    ("iliopsoas", "h"): [264.62, 35.56, 243.52, 44.31, 273.20, 29.83, 211.40, 43.79],
    ("rect_fem", "hk"): [406.21, 40.89, 37.90, 426.65, 52.69, 39.90, 422.88, 31.56, 43.27, 413.33, 47.71, 26.01],
    ("vasti", "k"): [181.24, 37.48, 226.44, 39.83, 188.33, 42.94, 249.73, 25.98],
    ("gastroc", "ka"): [450.37, -20.36, -43.05, 436.55, -16.13, -40.04, 431.21, -21.26, -44.98, 436.24, -2.79, -35.30],
    ("soleus", "a"): [290.64, -41.76, 297.66, -38.45, 275.35, -45.05, 304.01, -34.23],
    ("tib_ant", "a"): [303.79, 45.97, 295.63, 47.39, 319.03, 41.01, 287.31, 47.73],
}


@pytest.mark.parametrize("side", "rl")
def test_h0918_matches_opensim(side):
    body = body_of("starts/spinal-walk")
    for (muscle, joints), wanted in OPENSIM.items():
        measured = []
        for angles in POSES:
            pose = {name[:-1] + side: angle for name, angle in leg(*angles).items()}
            measured.append(paths(body, **pose)[f"{muscle}_{side}"])
            measured += [arm(body, f"{muscle}_{side}", name, **pose) for name in pose if name[0] in joints]
        assert 1000 * np.array(measured) == pytest.approx(wanted, abs=0.05)


@pytest.mark.parametrize("depth", [0.003, 0.006, 0.01, 0.02])
def test_h0918_contact_follows_hunt_and_crossley(depth):
    model = body_of("starts/spinal-walk").model
    model.dof_armature[:] = 1e9  # holds the body still
    data = mujoco.MjData(model)
    data.joint("pelvis_ty").qpos -= depth
    mujoco.mj_forward(model, data)
    assert -data.sensor("ground_r").data[2] / 2 == pytest.approx(408248 * depth**1.5, rel=0.08)


@pytest.mark.parametrize(
    "gait, stiffness, relaxation", [("starts/reflex", 17.19, 0.01745), ("starts/spinal-walk", 114.592, 0.349066)]
)
@pytest.mark.parametrize("rate", [-1.0, 0.0, 0.5])
def test_the_knee_stop_follows_its_law(gait, stiffness, relaxation, rate):
    start = {"pelvis_ty": 2.0, "knee_angle_r": 0.0, "knee_angle_r_u": rate}
    simulation = mjwalk.Simulation(mjwalk.load(gait).replace(start=start))
    simulation.advance(simulation.timestep)
    wanted = -stiffness * np.radians(5) * max(0, 1 + simulation["knee_angle_r_u"] / relaxation)
    assert simulation.data.joint("knee_angle_r").qfrc_constraint[0] == pytest.approx(wanted, rel=1e-3, abs=1e-6)
