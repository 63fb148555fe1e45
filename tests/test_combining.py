"""How the clinic's keys, the two sides and devices combine."""

import random

import numpy as np
import pytest

import mjwalk
from mjwalk.alterations import clinic, keys, shares
from mjwalk.cli.options import alterations
from mjwalk.engine.runner import Runner
from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES

NORMAL = {"dorsiflexion": 20, "dorsiflexion_knee_bent": 25, "popliteal": 20, "hip_extension": 15}
NORMAL |= {
    "knee_flexion_prone": 140,
    "knee_extension": 0,
    "knee_flexion": 140,
    "hip_flexion": 120,
    "plantarflexion": 50,
}


def altered(name, *texts):
    return keys.changed(mjwalk.load(name), {"alter": alterations(list(texts))})


def tables(gait):
    """All that an alteration can change in a simulation."""
    runner = Runner(gait)
    body = runner.body
    parts = [body.muscles.view(float), body.model.jnt_range, body.model.body_mass]
    parts.append(runner.wiring.units[0].arguments()[0].leg_pathway)
    return np.concatenate([np.ravel(part) for part in (*parts, runner.wiring.inward.taps["newer"])])


@pytest.mark.parametrize("name", ["adult-walk", "phase-walk", "voluntary-walk"])
def test_a_normal_finding_changes_nothing(name):
    pick = random.Random(0)
    findings = [f"passive.{key}={x}" for key, x in NORMAL.items()]
    had = clinic.body_of(mjwalk.load(name)).muscle_names
    findings += [f"grade.{group}=5" for group, muscles in clinic.GROUPS.items() if f"{muscles[0]}_r" in had]
    for chosen in (findings, *(pick.sample(findings, 3) for _ in range(3))):
        gait = altered(name, *chosen)
        assert np.array_equal(tables(gait), tables(mjwalk.load(name))) and not shares.is_one_sided(gait)
    weak = altered(name, "grade.plantarflexors=2", "passive.dorsiflexion=20")
    assert set(weak.settings.alter.fiber_length.values()) == {1.0}


@pytest.mark.parametrize("key", NORMAL)
def test_a_worse_finding_never_helps(key):
    worse = -1 if key == "popliteal" else 1
    angles = NORMAL[key] - worse * np.sort(np.random.default_rng(len(key)).uniform(-5, 42, 4))
    found = [keys.on_top_of(mjwalk.load("adult-walk"), {"passive": {f"{key}_r": x}}) for x in angles.tolist()]
    ease = [sum(x * (-1 if name == "range_low" else 1) for name in each for x in each[name].values()) for each in found]
    assert np.all(np.diff(ease) <= 0.002) and ease[-1] < ease[0]


def test_a_grade_weakens_only_the_active_force():
    usual, weak = (clinic.body_of(altered("adult-walk", *more)) for more in ([], ["grade.soleus=2"]))
    pose = {"ankle_angle_r": 0.4}, "ankle_angle_r", {"soleus_r": 1.0}
    assert clinic.resistance(weak, *pose) == clinic.resistance(usual, *pose) > 5
    full = mjwalk.Controller(
        "full", lambda g, s, m, out: out.u.fill(1), {"u": mjwalk.Port("soleus_{side}")}, compiled=False
    )
    run = mjwalk.load("starts/adult").replace(controller=full, alter={"active_force": {"soleus_l": 0.1}}).run(0.01)
    assert run["soleus_r.mtu_force_norm"][0] > 3 * run["soleus_l.mtu_force_norm"][0]


@pytest.mark.parametrize(
    "key, pair, own",
    [
        *((f"{table}.plantarflexors", 0.8, 0.5) for table in ("strength", "fiber_length", "sensation", "muscle_mass")),
        ("grade.plantarflexors", 4, 2), ("passive.popliteal", 60, 40), ("segment_mass.tibia", 0.9, 0.7),
        ("load.calcn", 1, 2), ("pathways.soleus_contact_force", 0.5, 0.8), ("range_high.knee_angle", 0, -0.1),
    ],
)  # fmt: skip
def test_a_sides_key_overrides_the_pairs_in_any_order(key, pair, own):
    both = [f"{key}={pair}", f"{key}_l={own}"]
    wanted = tables(altered("adult-walk", f"{key}_r={pair}", both[1]))
    assert all(np.array_equal(tables(altered("adult-walk", *order)), wanted) for order in (both, both[::-1]))


def test_a_sides_spasticity_overrides_the_pairs():
    runs = [
        altered("adult-walk", f"stretch_feedback.soleus{side}=0.3", "stretch_feedback.soleus_l=0.1").run(0.5)
        for side in ("", "_r")
    ]
    assert np.array_equal(*(run["soleus_l.excitation"] for run in runs))


def test_the_order_of_keys_and_devices_does_not_matter():
    keys = ["grade.plantarflexors=3", "grade.soleus_l=2", "passive.dorsiflexion=0", "passive.dorsiflexion_knee_bent=12"]
    keys += ["mass=60", "strength.knee_flexors=0.7", "passive.popliteal_l=50", "absent=dorsiflexors_r"]
    first = tables(altered("adult-walk", *keys))
    for seed in range(2):
        assert np.array_equal(tables(altered("adult-walk", *random.Random(seed).sample(keys, len(keys)))), first)
    worn = ["prosthesis-l", "hip-exoskeleton", "ankle-spring-r"]
    runs = [mjwalk.load("adult-walk").replace(devices=order).run(0.4) for order in (worn, worn[::-1])]
    assert runs[0]["knee_angle_l"] == pytest.approx(runs[1]["knee_angle_l"], abs=1e-9)


def test_a_finding_takes_the_place_of_the_gaits_own_value_and_either_sign_of_the_popliteal_angle_serves():
    body = clinic.body_of(altered("experiments/contracture-0", "passive.dorsiflexion=10"))
    assert np.array_equal(body.muscles["optimal"], clinic.body_of(mjwalk.load("adult-walk")).muscles["optimal"])
    one, other = (altered("adult-walk", f"passive.popliteal={x}").settings.alter for x in (65, -65))
    assert one == other and one.fiber_length["hamstrings_r"] < 0.9


def test_a_joint_without_stops_gets_one_by_degrees():
    before = mjwalk.load("adult-walk")
    after = before.replace(alter={"range_high": {"mtp_angle": 0.1}})
    assert after.replace(**shares.between(before, after, 0.0)).settings.alter.range_high["mtp_angle_r"] == np.pi


@pytest.mark.parametrize(
    "change, named",
    [
        ({"devices": ["prosthesis-r", "powered-prosthesis-r"]}, "cannot both be worn"),
        ({"devices": ["ankle-exoskeleton"], "parameters": {"ankle-exoskeleton.peak_time": 53}}, r"write 0\.53"),
        ({"devices": ["ankle-spring"], "parameters": {"ankle-spring.rest": 10}}, r"write 0\.1745"),
    ],
)
def test_a_device_that_makes_no_sense_is_refused(change, named):
    with pytest.raises(mjwalk.InputError, match=named):
        mjwalk.load("adult-walk").replace(**change)


def test_a_torque_reaches_across_the_strike_and_rests_while_the_walker_stands():
    late = {"ankle-exoskeleton.peak_torque": 1, "ankle-exoskeleton.peak_time": 0.9, "ankle-exoskeleton.fall_time": 0.7}
    run = mjwalk.load("reflex-walk-robust").replace(devices=["ankle-exoskeleton"], parameters=late).run(8)
    torque = run["ankle_angle_r.device_torque"][400:]
    assert torque.min() == pytest.approx(-1, abs=0.01) and np.abs(np.diff(torque)).max() < 0.1
    stops = mjwalk.load("voluntary-walk").replace(devices=["hip-exoskeleton"], schedule={"speed": [[0, 1.3], [3, 0]]})
    torque = stops.run(12)["hip_flexion_r.device_torque"]
    assert np.abs(torque[:400]).max() > 5 and np.abs(torque[900:]).max() < 1e-6


@pytest.mark.parametrize("device", [name for name in SHIPPED_DEVICES if name.endswith(("sis-l", "ankle-spring"))])
def test_a_devices_damper_is_stable_on_a_small_body(device):
    child = mjwalk.load("adult-walk").replace(devices=[device], alter={"mass": 30, "height": 1.3})
    for damping in (1, 10):
        usual, fine = (
            child.replace(parameters={f"{device}.damping": damping}).run(0.3, timestep=t) for t in (0.002, 2e-4)
        )
        assert usual["ankle_angle_l"] == pytest.approx(fine["ankle_angle_l"], abs=0.05)
