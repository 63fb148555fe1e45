"""Altered bodies, devices, users' controllers and users' bodies."""

import dataclasses
import os
import shutil
import traceback
from pathlib import Path

import numpy as np
import pytest

import mjwalk
from mjwalk import Controller, Device, Port
from mjwalk.files import MODELS
from mjwalk.studies import push_limits


def motion(gait, duration=3, **options):
    return gait.run(duration, **options)["knee_angle_r"]


NEUTRAL = {"strength": {"soleus": 1}, "fiber_length": {"vasti_l": 1}, "tendon_length": {"gastroc": 1}, "delays": 1}
NEUTRAL |= {
    "pathways": {"soleus_force": 1},
    "load": {"pelvis": 0},
    "height": 1.8,
    "mass": 80,
    "sensor_noise": 0,
    "motor_noise": 0,
    "stretch_feedback": {"soleus": 0},
    "force_feedback": {"vasti_r": 0},
}


def test_neutral_changes_leave_the_motion_alone(walk):
    assert np.array_equal(motion(walk.replace(alter=NEUTRAL)), motion(walk))
    massless = dataclasses.replace(walk.replace(devices=["ankle-exoskeleton"]).devices[0], mass={})
    assert np.array_equal(
        motion(walk.replace(devices=[massless], parameters={"ankle-exoskeleton.peak_torque": 0})), motion(walk)
    )


@pytest.mark.parametrize("key", [key for key in NEUTRAL if key != "mass"])  # strength scales with mass
def test_each_alteration_acts_and_repeats(walk, key):
    value = NEUTRAL[key]
    gait = walk.replace(
        alter={key: {name: x + 0.02 for name, x in value.items()} if isinstance(value, dict) else value + 0.02}
    )
    assert np.abs(motion(gait, 0.5) - motion(walk, 0.5)).max() > 1e-6
    assert np.array_equal(motion(gait, 0.5), motion(gait, 0.5))


@pytest.mark.parametrize("name", ["reflex-walk", "spinal-walk"])
def test_height_and_mass_scale_the_body_evenly(name):
    gait = mjwalk.load(name)
    usual, small = gait.run(0.01), gait.replace(alter={"height": 1.62, "mass": 60, "load": {"calcn": 1}}).run(0.01)
    assert (small.info["mass"], small.info["carried_mass"]) == pytest.approx((60, 2))
    assert small["pelvis_ty"][0] == pytest.approx(0.9 * usual["pelvis_ty"][0], abs=0.002)
    assert small["vasti_r.fiber_length_norm"][0] == pytest.approx(usual["vasti_r.fiber_length_norm"][0], abs=0.002)


@pytest.mark.parametrize(
    "changes, nearest",
    [
        ({"alter": {"strength": {"soleous": 0.5}}}, "soleus"),
        ({"alter": {"pathways": {"vasti_forse": 0}}}, "vasti_force"),
        ({"alter": {"load": {"tibai": 1}}}, "tibia"),
        ({"devices": [Device("x", print, {"out": Port("ankel_angle_r")})]}, "ankle_angle_r"),
        ({"devices": [Device("x", print, {"out": Port("soleus_r")}, {"in": Port("knee_angel_r")})]}, "knee_angle_r"),
    ],
)
def test_a_misspelling_gets_the_nearest_name(walk, changes, nearest):
    with pytest.raises(mjwalk.InputError, match=f"Did you mean {nearest}"):
        walk.replace(**changes).run(1)


def test_the_exoskeleton_follows_its_profile_and_does_work():
    simulation, work = mjwalk.Simulation(mjwalk.load("reflex-walk-robust").replace(devices=["ankle-exoskeleton"])), 0
    for _ in range(5000):
        before = {s: simulation[f"ankle_angle_{s}_u"] for s in "rl"}
        simulation.advance(0.002)
        rates = {s: (before[s] + simulation[f"ankle_angle_{s}_u"]) / 2 for s in "rl"}
        work += sum(0.002 * simulation[f"ankle_angle_{s}.device_torque"] * rates[s] for s in "rl")
    recording = simulation.recording()
    torque = recording["ankle_angle_r.device_torque"]
    assert torque.min() == pytest.approx(-10, abs=0.05) and recording.info["carried_mass"] == pytest.approx(1.4)
    assert recording["device.work"][-1] == pytest.approx(work) and np.abs(np.diff(recording["device.work"])).sum() > 10


def follow(gains, senses, memory, out):
    memory.size = senses.data
    out.soleus[0] = out.soleus[1] = gains.level
    if senses.data > 0.1:
        raise ZeroDivisionError("too late")


@pytest.mark.parametrize("compiled", [True, False])
def test_your_own_controller_senses_with_delay_and_keeps_its_traceback(walk, compiled):
    wiring = {"memory": {"size": ()}, "recorded": {"size": Port("late")}, "compiled": compiled}
    mine = Controller(
        "mine",
        follow,
        {"soleus": Port("soleus_{side}")},
        {"data": Port("time", 0.015)},
        [mjwalk.Parameter("level", 0.3)],
        **wiring,
    )
    recording = walk.replace(controller=mine).run(0.1)
    # A sample holds what the controller computed in the step that led to it.
    assert recording["late"] == pytest.approx(np.maximum(recording.time - 0.002 - 0.015, 0))
    assert recording["soleus_l.activation"] == pytest.approx(0.3)
    with pytest.raises(ZeroDivisionError, match="too late") as caught:
        walk.replace(controller=mine).run(1)
    assert traceback.extract_tb(caught.tb)[-1].name == "follow"


def test_your_own_code_on_the_command_line(cli, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import mjwalk\n"
        "def step(gains, senses, memory, out):\n"
        "    out.hip = 1 / gains.ease\n"
        "def sway(recording):\n"
        "    return recording['pelvis_tilt'].std()\n"
        "band = mjwalk.Device('band', step, {'hip': mjwalk.Port('hip_flexion_r')}, {},"
        "[mjwalk.Parameter('ease', 9, 1)])\n"
    )
    (tmp_path / "mine.toml").write_text('format = 1\nextends = "reflex-walk"\ndevices = ["band"]\n')
    assert "--code" in cli("run", "mine.toml", status=2).stderr
    cli(
        "tune",
        "mine.toml",
        "--code",
        "mine.py",
        "--objective",
        "sway=1",
        "--free",
        "band.*",
        "--generations",
        2,
        "--duration",
        2,
        "--workers",
        2,
        "--out",
        "o",
    )
    assert cli("run", "o/best.toml", "--code", "mine.py", "--json")["device_work"] != 0
    assert (
        "1 / gains.ease"
        in cli("run", "mine.toml", "--code", "mine.py", "--set", "band.ease=0", status=1, env=os.environ).stderr
    )


def test_an_edited_body_loads_or_says_what_it_lacks(walk, tmp_path):
    text, file = (MODELS / "geyer.xml").read_text(), tmp_path / "body.xml"
    file.write_text(text.replace('mass="53.5"', 'mass="55.5"'))
    assert walk.replace(body=file).run(1).info["mass"] == pytest.approx(82)
    for old, new in (
        ("ground_l", "floor_l"),
        ('site name="trunk"', 'site name="chest"'),
        ("soleus_l", "calf_l"),
        ("<worldbody>", "<world>"),
    ):
        file = file.with_name(f"{len(new)}{file.name}")
        file.write_text(text.replace(old, new))
        with pytest.raises(
            mjwalk.InputError, match={"<world>": "Cannot read the body", 'site name="chest"': "trunk"}.get(new, old)
        ):
            walk.replace(body=file).run(1)


def test_an_edit_of_a_file_that_the_body_includes_is_seen(walk, tmp_path):
    body, scene = (Path(shutil.copy(MODELS / name, tmp_path)) for name in ("geyer.xml", "scene.xml"))
    gait = walk.replace(body=body)
    assert mjwalk.Simulation(gait).model.opt.viscosity == 0
    scene.write_text(scene.read_text().replace("<option ", '<option viscosity="2" '))
    assert mjwalk.Simulation(gait).model.opt.viscosity == 2


def test_push_limits_are_the_same_on_both_engines():
    gait = mjwalk.load("reflex-walk")
    ours, theirs = (mjwalk.push_limits(gait, phases=2, engine=engine) for engine in ("batch", "mujoco"))
    assert ours == theirs and min(ours["limits"]["backward"]) > 0


@pytest.mark.parametrize("bias", [-40, 40])
def test_a_push_limit_that_mujoco_does_not_confirm_is_not_reported(bias, monkeypatch):
    gait, honest = mjwalk.load("reflex-walk"), push_limits._Pusher.survive
    true = mjwalk.push_limits(gait, phases=1)
    monkeypatch.setattr(push_limits._Pusher, "survive", lambda *given: honest(*given[:2], [f + bias for f in given[2]]))
    assert mjwalk.push_limits(gait, phases=1) == true
