"""Trials as laboratories really have them: short, on two plates, with blank frames, lost markers and other labels."""

import numpy as np
import pytest
from test_events import ANGLES, MOTION, measured, save, steady, truth
from test_lab_files import write

import mjwalk
from mjwalk.analysis.plates import steps_of
from mjwalk.fitting import impairments, recipe
from mjwalk.fitting.person import person_of

NAME = "v3/adult-walk"
MOMENTS = ["ankle_angle_r.moment", "ankle_angle_l.moment"]


def check(found, keys=("stride_time", "speed", "stance_share"), limp=1.0):
    assert [found[key] for key in keys] == pytest.approx([truth(NAME)[1][key] for key in keys], rel=0.03)
    assert found["kind"] == "walk" and found["asymmetry"] < limp


def two_plates(random):
    """Motion, forces and events around two steps on plates, with a random length before and after them."""
    recording, first = truth(NAME)[0], int(random.integers(4))
    every = [step for step in steps_of(recording) if step.strike > 7]
    steps = [step for step in every if step.strike > 9][first : first + 2]
    rows = (recording.time > steps[0].strike - random.uniform(0.05, 0.6)) & (
        recording.time < steps[1].lift + random.uniform(0.1, 0.8)
    )
    time = recording.time[rows]
    forces = {"time": time}
    for prefix, step in zip(("", "1_"), steps, strict=True):
        down = (time > step.strike - 0.02) & (time < step.lift + 0.02)
        forces |= {f"{prefix}ground_force_v{a}": down * recording[f"{step.owner}.grf_{a}"][rows] for a in "xyz"}
    events = {
        side: {
            key: [t for step in every if step.owner[-1] == side and time[0] < (t := step[k]) < time[-1]]
            for k, key in enumerate(("strikes", "lifts"))
        }
        for side in "rl"
    }
    return {key: recording[key][rows] for key in MOTION}, forces, events


@pytest.mark.parametrize("with_events", [False, True])
def test_two_plates_and_a_stride_and_a_half_give_no_limp(tmp_path, with_events):
    for seed in range(20):
        motion, forces, events = two_plates(np.random.default_rng(seed))
        trial = mjwalk.read(save(tmp_path / "ik.sto", motion), forces=save(tmp_path / "grf.mot", forces), mass=74.5)
        trial.info |= {"events": events} if with_events else {}
        check(found := trial.measures(), ("stride_time", "speed", "stance_share", "peak_force"))
        assert found["double_support_share"] == pytest.approx(truth(NAME)[1]["double_support_share"], abs=0.02), seed
        assert all(side["peak_force"] for side in found["sides"].values()), seed


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("lost", ["wild", "blank", "frozen"])
def test_frames_of_lost_markers_are_left_out(tmp_path, lost, seed):
    random = np.random.default_rng(seed)
    columns = {key: values[:560] for key, values in steady(NAME).items()}
    for rows in (slice(0, random.integers(30, 130)), slice(random.integers(400, 500), None)):
        for name in ANGLES if seed % 2 else ANGLES[::2]:
            count = len(columns[name][rows])
            wild = np.interp(np.arange(count), np.arange(0, count + 20, 20), random.normal(0, 1.2, (count + 39) // 20))
            columns[name][rows] = {"wild": wild, "blank": np.nan, "frozen": -0.9}[lost]
    columns["knee_angle_l"][250] += 1.0
    check(found := measured(tmp_path, columns))
    assert "markers are lost" in str(found["notes"])


@pytest.mark.parametrize("middle", [10, 10.15, 10.3, 10.45])
def test_blank_moments_and_a_late_pelvis_cost_only_their_own_frames(tmp_path, middle):
    columns, right = steady(NAME, [*MOTION, *MOMENTS]), truth(NAME)[1]
    for name in MOMENTS:
        columns[name][np.abs(columns["time"] - middle) > 1.1] = np.nan
    columns["pelvis_tx"][:400] = np.nan
    check(found := measured(tmp_path, columns, mass=right["mass"]))
    assert found["peaks"]["ankle_moment"][1] == pytest.approx(right["peaks"]["ankle_moment"][1], rel=0.03)


@pytest.mark.parametrize("seed", range(6))
def test_a_crouch_is_a_walk_whose_stance_is_unknown(tmp_path, seed):
    random, columns = np.random.default_rng(seed), steady(NAME, ["time", *ANGLES])
    columns["time"] *= random.uniform(0.65, 1.1)
    for side in "rl":
        columns[f"hip_flexion_{side}"] += 0.5
        columns[f"knee_angle_{side}"] = random.uniform(0.15, 0.7) * columns[f"knee_angle_{side}"] - random.uniform(
            0.6, 1
        )
    found = measured(tmp_path, columns)
    assert (found["kind"], found["stance_share"], found["double_support_share"]) == ("walk", None, None)


def test_a_cycle_that_was_stretched_to_one_second_has_no_cadence(tmp_path):
    columns = {key: values[:107] for key, values in steady(NAME, ANGLES).items()}
    found = measured(tmp_path, {"time": np.linspace(0, 1, 107)} | columns)
    assert found["strides"] == 1 and found["cadence"] is None


@pytest.mark.parametrize(
    "label", ["{joint}_flex_{s}", "{S}{Joint}Angle", "{Side} {joint} flexion (deg)", "{s}_{joint}_z"]
)
def test_usual_labels_are_read(tmp_path, label):
    trial, columns = steady(NAME, ["time", *ANGLES]), {}
    for name in ANGLES:
        joint, side = name.split("_")[0], name[-1]
        words = {
            "joint": joint,
            "Joint": joint.title(),
            "s": side,
            "S": side.upper(),
            "Side": {"r": "Right", "l": "Left"}[side],
        }
        sign = -1 if joint == "knee" or label.endswith("z") else 1
        columns[label.format(**words)] = sign * np.degrees(trial[name])
        columns |= {label.format(**words)[:-1] + "x": np.sin(trial["time"])} if label.endswith("z") else {}
    read = mjwalk.read(write(tmp_path / "a.csv", {"timestamp": trial["time"]} | columns))
    assert all(read[name] == pytest.approx(trial[name], abs=1e-6) for name in ANGLES)


def test_other_labels_are_mapped_and_reading_nothing_is_an_error(tmp_path, cli):
    trial = steady(NAME, ["time", "hip_flexion_r", "knee_angle_r"])
    file = write(tmp_path / "a.csv", {"Zeit": trial["time"], "A": -trial["hip_flexion_r"], "B": trial["knee_angle_r"]})
    with pytest.raises(mjwalk.InputError, match="--column"):
        mjwalk.read(file)
    with pytest.raises(mjwalk.InputError, match="Unknown label 'C'"):
        mjwalk.read(file, columns={"time": "Zeit", "hip_flexion_r": "A", "knee_angle_r": "C"})
    found = cli("analyze", file, "--column=time=Zeit", "--column=hip_flexion_r=-A", "--column=knee_angle_r=B", "--json")
    assert found["peaks"]["hip"] == pytest.approx(truth(NAME)[1]["peaks"]["hip"], abs=0.5)


@pytest.mark.parametrize("axes", ["xyz", "xzy"])
def test_a_forces_file_is_read_with_either_axis_up(tmp_path, axes):
    motion, forces, _ = two_plates(np.random.default_rng(0))
    plates = [forces[f"{prefix}ground_force_v{axis}"] for prefix in ("", "1_") for axis in axes]
    head = "[Force Data]\nSampleRate=100\n#Sample\tFX1\tFY1\tFZ1\tFX2\tFY2\tFZ2"
    rows = np.column_stack([np.arange(len(plates[0])) + 1, *plates])
    np.savetxt(tmp_path / "a.forces", rows, "%.2f", "\t", header=head, comments="")
    motion["time"] = np.arange(len(plates[0])) / 100
    check(measured(tmp_path, motion, forces=tmp_path / "a.forces", mass=74.5), ("stance_share", "peak_force"))


def test_a_fit_refuses_a_gentle_slope_and_suits_the_height_to_the_mass(tmp_path):
    with pytest.raises(mjwalk.InputError, match="slope"):
        person_of([mjwalk.load("experiments/up-5-0").run(10)])
    person = person_of([mjwalk.read(save(tmp_path / "a.sto", steady(NAME, ["time", *ANGLES])))])
    assert 1.15 < recipe.build_of(person, mjwalk.load(NAME), None, 25, None, {}).height < 1.35


def test_a_fit_of_an_amputee_takes_the_limb_off_once_and_estimates_nothing_in_it():
    origin = mjwalk.load("devices/prosthesis-l")
    person = person_of([origin.run(10)])
    aim = recipe.aim_of(person, recipe.build_of(person, origin, None, None, None, {}), origin, {})
    assert aim.run(0.1).info["mass"] == pytest.approx(person.mass, abs=0.11)
    held = set(impairments.given_in(impairments.alterations_of(aim)))
    assert held == {name for name in impairments.NAMES if name.endswith(("iflexors_l", "rflexors_l", "ankle_angle_l"))}
