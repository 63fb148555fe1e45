"""Measures of made-up gaits whose answers are known."""

import numpy as np
import pytest

import mjwalk
from mjwalk.analysis import human, scans
from mjwalk.analysis.measures import Analysis


def made_up(stride=1.2, stance=0.6, offset=0.5, speed=1.5, force=True):
    time = np.arange(0, 12, 0.002)
    columns = {"time": time, "pelvis_tx": speed * time, "pelvis_tz": 0 * time, "metabolic_power": 0 * time + 300}
    for side, leg, lag, z in (("r", "leg1_r", 0, 0.07), ("l", "leg0_l", offset, -0.05)):
        cycles = time / stride - lag - 0.1234
        phase = cycles % 1
        columns[f"hip_flexion_{side}"] = 0.4 * np.cos(2 * np.pi * phase)
        columns[f"hip_flexion_{side}_u"] = 2 + 0 * time
        columns[f"hip_flexion_{side}.moment"] = 50 * np.sin(2 * np.pi * phase)
        columns[f"knee_angle_{side}"] = 0 * time - 0.2
        columns[f"{leg}.pos_x"], columns[f"{leg}.pos_z"] = speed * stride * (np.floor(cycles) + lag), 0 * time + z
        if force:
            columns[f"{leg}.grf_norm_y"] = 1.0 * (phase < stance)
    return mjwalk.Recording(columns, {"mass": 50})


def test_a_walk():
    result = made_up().measures()
    wanted = {
        "speed": 1.5,
        "stride_time": 1.2,
        "stride_length": 1.8,
        "cadence": 100,
        "step_length": 0.9,
        "step_width": 0.12,
    }
    wanted |= {
        "stance_share": 0.6,
        "double_support_share": 0.2,
        "flight_share": 0,
        "cost_of_transport": 4,
        "asymmetry": 0,
    }
    assert {key: result[key] for key in wanted} == pytest.approx(wanted, abs=0.005)
    assert result["golden_ratios"] == pytest.approx([1 / 0.6, 1.5, 2], rel=0.03)
    assert result["peaks"]["hip_moment"] == pytest.approx([-1, 1], abs=0.01)
    assert result["peaks"]["hip_power"] == pytest.approx([-2, 2], abs=0.01)


def test_random_gaits_are_told_apart():
    random = np.random.default_rng(0)
    for kind, stances, offset in 10 * [
        ("walk", (0.55, 0.7), 0.5),
        ("run", (0.25, 0.45), 0.5),
        ("hop", (0.4, 0.7), 0.0),
    ]:
        stride, stance, speed = (
            random.uniform(0.4, 1.5),
            random.uniform(*stances),
            random.uniform(0.5, 3) * random.choice([-1, 1]),
        )
        result = made_up(stride, stance, offset, speed).measures()
        flight = 1 - stance if kind == "hop" else max(0, 1 - 2 * stance)
        assert result["kind"] == kind
        assert [result[key] for key in ("stride_time", "speed", "flight_share")] == pytest.approx(
            [stride, speed, flight], abs=0.015
        )
        assert (result["reference"] is None) == (kind == "hop" or speed < 0)


def test_bounces_and_scuffs_are_not_strides():
    recording = made_up()
    phase = (recording.time / 1.2 - 0.1234) % 1
    recording["leg1_r.grf_norm_y"][(phase > 0.02) & (phase < 0.04)] = 0
    recording["leg1_r.grf_norm_y"][(phase > 0.8) & (phase < 0.82)] = 0.2
    assert recording.measures()["stride_time"] == pytest.approx(1.2, abs=0.002)


def test_angles_alone_give_strides(recording):
    assert made_up(force=False).measures()["stride_time"] == pytest.approx(1.2, abs=0.002)
    result = mjwalk.Recording({name: recording[name] for name in recording if "grf" not in name}).measures()
    assert result["stride_time"] == pytest.approx(recording.measures()["stride_time"], abs=0.02)
    assert "estimated from leg angles" in result["notes"][0]


def test_likeness_finds_a_shift_of_up_to_a_fifth():
    curve = np.cos(2 * np.pi * human.PHASE)
    assert human.likeness(3 * np.roll(curve, 7), curve)["shift"] == 7
    assert [human.likeness(curve + 2, curve)[key] for key in ("R", "shift", "rms")] == pytest.approx([1, 0, 2])
    assert human.likeness(np.roll(curve, 7), curve)["unshifted_R"] == pytest.approx(np.cos(0.14 * np.pi))
    assert human.likeness(np.roll(curve, -30), curve)["R"] == pytest.approx(np.cos(0.2 * np.pi))
    assert human.likeness(0 * curve, curve) is None


@pytest.mark.parametrize("kind, speed", [("walk", 0.5), ("walk", 1.3), ("walk", 1.8), ("run", 3)])
def test_the_shipped_curves_are_human(kind, speed):
    cycles = human.shipped_reference(kind, speed).cycles
    assert cycles["grf_vertical"].mean.mean() == pytest.approx(0.5, abs=0.03)
    assert 55 < cycles["knee"].mean.max() < 110 and 62 < cycles["knee"].mean.argmax() < 78


def test_your_own_reference(tmp_path):
    rows = "".join(f"{p},{np.degrees(0.4) * np.cos(2 * np.pi * p / 100) + 3}\n" for p in range(101))
    (tmp_path / "lab.csv").write_text("Percent,hip\n" + rows)
    assert mjwalk.analyze(made_up(), tmp_path / "lab.csv")["likeness"] == {
        "hip": pytest.approx({"unshifted_R": 1, "within_sd": None, "R": 1, "shift": 0, "rms": 3}, abs=0.01)
    }


@pytest.mark.parametrize("seed", range(20))
def test_the_compiled_scans_agree_with_numpy(seed):
    random = np.random.default_rng(seed)
    time = np.cumsum(random.uniform(0.001, 0.03, random.integers(2, 200)))
    values = random.normal(size=(len(time), 2)).astype(random.choice(["f4", "f8"]))[:, 0]
    strides, phases = np.sort(random.uniform(-0.2, time[-1] + 0.2, (5, 2))), np.linspace(0, 1, 11)
    wanted = np.interp(strides[:, :1] + np.diff(strides) * phases, time, values)
    assert scans.cycles(time, values, strides, phases) == pytest.approx(wanted)
    lag = random.uniform(-1, 1)
    change = np.interp(time[1:] + lag, time, values) - values[1:]
    assert scans.squared_change(time, values, slice(1, None), lag) == pytest.approx(np.mean(change**2))
    times = [at for at, _ in scans.crossings(time, values, 0.3)]
    assert len(times) == np.count_nonzero(np.diff(values > 0.3))
    assert np.interp(times, time, values) == pytest.approx(0.3, abs=1e-6)


@pytest.mark.parametrize("duration", [4.6, 5.0, 5.4, 5.8, 6.2])
def test_a_short_run_is_measured_by_its_last_strides(walk, duration):
    analysis = Analysis(walk.run(duration))
    for side, rows in analysis.strides.items():
        assert len(rows) in (3, 4) and rows[-1, 1] == analysis.contacts[side].strikes[-1]
