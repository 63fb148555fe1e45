"""Exoskeletons and prostheses."""

import numpy as np
import pytest

import mjwalk
from mjwalk.adaptation.problem import Problem
from mjwalk.alterations import shares
from mjwalk.analysis.measures import Analysis
from mjwalk.engine.runner import Runner
from mjwalk.formats.torque_curves import read_torque_curve
from mjwalk.gaitfile.catalogue import SHIPPED_DEVICES
from mjwalk.render.visual_model import VisualModel
from mjwalk.studies.steady import side_measures


def wearing(name, gait="adult-walk", **values):
    return mjwalk.load(gait).replace(devices=[name], parameters={f"{name}.{key}": x for key, x in values.items()})


def peaks(run, column):
    """The shares of the right leg's strides, and of their stance, at which a torque is largest."""
    strikes, lifts, _ = Analysis(run).contacts["r"]
    for start, lift, end in zip(strikes[1:-1], lifts[1:-1], strikes[2:], strict=True):
        rows = (run.time > start) & (run.time < end)
        since = run.time[rows][np.abs(run[column][rows]).argmax()] - start
        yield since / (end - start), since / (lift - start)


@pytest.mark.parametrize("kind, which, time", [("", 0, 0.45), ("-stance", 1, 0.8)])
def test_the_torque_peaks_on_time_from_the_first_step(kind, which, time):
    run = wearing(f"ankle{kind}-exoskeleton-r", peak_torque=2, peak_time=time).run(4)
    torque = run["ankle_angle_r.device_torque"]
    assert [each[which] for each in peaks(run, "ankle_angle_r.device_torque")] == pytest.approx([time] * 2, abs=0.03)
    assert torque[run.time < 0.5].min() == pytest.approx(-2, abs=0.02) and torque.max() == 0


def test_a_hump_reaches_across_the_strike():
    run = wearing("hip-exoskeleton-r", extension_torque=2, extension_time=0.0, flexion_torque=0, lag=0).run(3)
    for strike in Analysis(run).contacts["r"].strikes[1:]:
        before, after = np.interp([strike - 0.05, strike + 0.05], run.time, run["hip_flexion_r.device_torque"])
        assert before < -1 and after < -1


def test_a_myoelectric_torque_is_the_activation_through_the_lag():
    run = wearing("ankle-emg-exoskeleton-r", soleus_gain=3, lag=0.1).run(3)
    torque, asked = run["ankle_angle_r.device_torque"], -3 * run["soleus_r.activation"]
    assert np.abs(torque + 0.1 * np.gradient(torque, run.time) - asked)[10:].max() < 0.08 * np.abs(asked).max()


def test_the_motor_keeps_to_its_limits():
    gait = wearing("ankle-exoskeleton-r", peak_torque=4, peak_time=0.55, max_torque=3, max_speed=2, fall_time=0.2)
    run = gait.run(3)
    torque, rate = run["ankle_angle_r.device_torque"], run["ankle_angle_r_u"]
    assert -3 <= torque.min() < -2.9 and (rate < -2.5).any() and not torque[rate < -2.5].any()
    assert "no more than its max_torque of 3" in str(run.notes)


def test_a_users_curve_is_followed(cli, tmp_path):
    (tmp_path / "curve.csv").write_text("percent,torque (N m/kg)\n10,0\n30,0.02\n50,0\n")
    cli("run", "adult-walk", "--device", "knee-curve-exoskeleton-r=curve.csv", "--duration", 4, "--out", "run.npz")
    run = mjwalk.read(tmp_path / "run.npz")
    assert run["knee_angle_r.device_torque"].max() == pytest.approx(0.02 * 74.5, rel=0.1)
    assert [stride for stride, _ in peaks(run, "knee_angle_r.device_torque")] == pytest.approx([0.31] * 2, abs=0.03)
    with pytest.raises(mjwalk.InputError, match=r"FILE\.csv"):
        wearing("knee-curve-exoskeleton").run(1)


@pytest.mark.parametrize(
    "text, named",
    [
        ("percent,torque\n0,0\n50,0.5\n100,0", "unit"),
        ("percent,torque\n0,0\n0.5,20\n1,0", "seconds or a share"),
        ("percent (s),torque\n0,0\n5,20\n11,0", "seconds"),
        ("percent,torque\n0,0\n60,20\n50,0", "rise"),
        ("percent,torque\n0,0\n30,20\n50,20", "no torque"),
        ("percent,torque (deg)\n0,0\n50,20\n100,0", "deg"),
        ("percent,torque\n0,0\n50,\n100,0", "row 2"),
        ("time,torque\n0,0\n50,20\n100,0", "percent"),
    ],
)
def test_a_doubtful_curve_is_refused(text, named, tmp_path):
    (file := tmp_path / "curve.csv").write_text(text + "\n")
    with pytest.raises(mjwalk.InputError, match=named):
        read_torque_curve(file, 100, 70)


def test_a_curve_passes_through_its_points(tmp_path):
    random = np.random.default_rng(0)
    for _ in range(10):
        percent = np.unique([0, 99, *random.integers(1, 99, 8)])
        torque = random.normal(0, 30, len(percent)).round(3)
        np.savetxt(file := tmp_path / "c.csv", np.c_[torque, percent], "%g", ",", header="Torque,Percent", comments="")
        assert np.array(read_torque_curve(file, 100, 70)[0])[percent] == pytest.approx(torque)


def test_a_device_brings_its_alterations_by_degrees():
    healthy, amputee = mjwalk.load("adult-walk"), wearing("prosthesis-l")
    half = amputee.replace(**shares.between(healthy, amputee, 0.5))
    bodies = [Runner(gait).body for gait in (healthy, half, amputee)]
    calf, shank = bodies[0].muscle_names.index("soleus_l"), bodies[0].model.body("tibia_l").id
    strengths, masses = np.array([(b.muscles["strength"][calf], b.model.body_mass[shank]) for b in bodies]).T
    assert strengths / strengths[0] == pytest.approx([1, 0.5, 0]) and masses / masses[0] == pytest.approx(
        [1, 0.825, 0.65]
    )
    own = mjwalk.Device("cast", SHIPPED_DEVICES["ankle-spring"].step, {"x": mjwalk.Port("vasti_r")}, alter={"mass": 3})
    with pytest.raises(mjwalk.InputError, match="cannot alter mass"):
        healthy.replace(devices=[own]).run(1)


@pytest.mark.parametrize("name, sound", [("experiments/prosthesis-0", "l"), ("devices/prosthesis-l", "r")])
def test_a_passive_foot_gives_no_work_and_the_sound_leg_does_more(name, sound):
    run, other = mjwalk.load(name).run(15), "rl".replace(sound, "")
    ours, theirs = (side_measures(run, side) for side in (other, sound))
    assert Analysis(run).gain("device.work") < 0 and not run[f"soleus_{other}.activation"].any()
    assert ours["push_off_work"] < theirs["push_off_work"] / 2 and ours["push_off_power"] < theirs["push_off_power"]
    assert ours["stance_share"] < theirs["stance_share"]


@pytest.mark.parametrize("side", "rl")
def test_a_damped_knee_holds_in_stance_bends_in_swing_and_gives_no_work(side):
    gait = mjwalk.load(f"devices/above-knee-prosthesis-{side}")
    analysis = Analysis(run := gait.run(12))
    knee = -np.degrees(analysis.stride_curves(run[f"knee_angle_{side}"], side).mean(axis=0))
    assert np.abs(knee[:40]).max() < 8 and 45 < knee[60:].max() < 80
    power = run[f"knee_angle_{side}.device_torque"] * run[f"knee_angle_{side}_u"]
    assert power[run.time > 4].mean() < 0 and not run[f"vasti_{side}.activation"].any()
    batch = gait.run(12, engine="batch")
    assert "from the batch engine" in batch.notes[-1]
    assert 0 > run["device.work"][-1] == pytest.approx(batch["device.work"][-1], rel=0.03)


@pytest.mark.parametrize("name", ["powered-prosthesis-r", "hip-exoskeleton"])
def test_powered_devices_do_work_alike_on_both_engines(name):
    gait = mjwalk.load(f"devices/{name}")
    ours, theirs = gait.run(8), gait.run(8, engine="batch")
    assert "from the batch engine" in theirs.notes[-1] and not ours.fell
    assert 0 < ours["device.work"][-1] == pytest.approx(theirs["device.work"][-1], rel=0.02)


def test_a_learner_can_wear_a_prosthesis():
    from mjwalk.rl import GymEnv

    env = GymEnv("experiments/prosthesis-0", action="correction")
    env.reset(seed=0)
    assert not any(env.step(np.zeros(env.action_space.shape))[2] for _ in range(300))
    assert any(env.step(np.ones(env.action_space.shape))[2] for _ in range(300))


def test_an_exoskeleton_is_also_compared_with_itself_unpowered():
    adult = mjwalk.load("adult-walk")
    worn = Problem(adult, wearing("hip-exoskeleton"), free=["hip-exoskeleton.*"]).unpowered()
    assert not worn.after.run(1)["hip_flexion_r.device_torque"].any() and not worn.named_free()
    assert Runner(worn.after).body.carried == pytest.approx(2.6)
    assert not any(Problem(adult, wearing(name)).unpowered() for name in ("prosthesis-r", "ankle-spring"))


def test_loads_and_devices_are_drawn():
    adult = mjwalk.load("adult-walk")
    plain, laden, braced = (
        VisualModel(gait.settings, "plain").model
        for gait in (adult, adult.replace(alter={"load": {"femur": 2}}), wearing("knee-exoskeleton-r"))
    )
    assert (laden.ngeom, braced.ngeom) == (plain.ngeom + 2, plain.ngeom + 3)
    assert (VisualModel(wearing("prosthesis-r").settings, "plain").model.tendon_group > plain.tendon_group).sum() == 3
    assert laden.body_mass == pytest.approx(plain.body_mass)
