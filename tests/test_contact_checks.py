"""A trial's plates, motion and events check each other, and plates are mended where that can be known."""

import numpy as np
import pytest
from test_events import MOTION, measured, save, steady, truth, turned
from test_lab_files import plug_in_gait, write

import mjwalk
from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.analysis.strides import contacts_from_force

RIGHT, LEFT = "leg1_r.grf_y", "leg0_l.grf_y"
FORCES = [f"{leg}.grf_{axis}" for leg in ("leg1_r", "leg0_l") for axis in "xyz"]


def check(found, name, keys=("stride_time", "stance_share", "mass", "peak_force")):
    right = truth(name)[1]
    assert found["kind"] == right["kind"]
    assert [found[key] for key in keys] == pytest.approx([right[key] for key in keys], rel=0.03)
    shares = [each[key] for each in (found, *found["sides"].values()) for key in each if key.endswith("_share")]
    assert all(0 <= share <= 1 for share in shares if share is not None)


@pytest.mark.parametrize("name", ["spinal-run", "reflex-walk"])
@pytest.mark.parametrize("labels", [(RIGHT, LEFT), ("plate1_fy", "plate2_fy")])
@pytest.mark.parametrize("seed", range(3))
def test_a_foot_on_the_other_belt_leaves_its_steps_out(tmp_path, name, labels, seed):
    columns, random = steady(name, [*MOTION, RIGHT, LEFT]), np.random.default_rng(seed)
    right, left, time = columns.pop(RIGHT), columns.pop(LEFT), columns["time"]
    contacts = contacts_from_force(time, left / 750)
    for k in random.choice(len(contacts.strikes), len(contacts.strikes) // 3, replace=False):
        moved = left * random.uniform(0.15, 0.45) * ((time > contacts.strikes[k]) & (time < contacts.lifts[k]))
        right, left = right + moved, left - moved
    found = measured(tmp_path, columns | dict(zip(labels, (right, left), strict=True)))
    check(found, name)
    assert "other belt" in str(found["notes"]) or (name == "spinal-run" and labels[0] != RIGHT)
    if (name, labels[0]) == ("spinal-run", RIGHT):
        check(measured(tmp_path, {"time": time, RIGHT: right, LEFT: left}), name)


def test_forces_on_the_wrong_feet_are_put_back_and_those_out_of_step_left_out(tmp_path):
    columns = steady("reflex-walk", [*MOTION, RIGHT, LEFT])
    swapped = mjwalk.read(save(tmp_path / "a.sto", columns | {RIGHT: columns[LEFT], LEFT: columns[RIGHT]}))
    assert swapped[RIGHT] == pytest.approx(columns[RIGHT], abs=1e-5) and "swapped" in str(swapped.notes)
    late = measured(tmp_path, columns | {name: np.roll(columns[name], 25) for name in (RIGHT, LEFT)})
    assert late["peak_force"] is None and "out of step" in str(late["notes"])


def test_events_that_the_motion_speaks_against_are_not_used():
    columns, right = steady("reflex-walk", [*MOTION, RIGHT, LEFT]), truth("reflex-walk")[1]
    contacts = [contacts_from_force(columns["time"], columns.pop(name) / 750) for name in (RIGHT, LEFT)]
    times = [{"strikes": c.strikes[1:-1].tolist(), "lifts": c.lifts[1:-1].tolist()} for c in contacts]
    for sides, used in (("rl", True), ("lr", False)):
        found = mjwalk.Recording(columns, {"events": dict(zip(sides, times, strict=True))}).measures()
        assert ("taken from the file's events" in str(found["notes"])) == used
        assert found["likeness"]["knee"]["unshifted_R"] == pytest.approx(
            right["likeness"]["knee"]["unshifted_R"], abs=0.1
        )


@pytest.mark.parametrize("quarters", range(4))
@pytest.mark.parametrize("overground", [False, True])
def test_forward_is_where_the_steps_brake_and_push(tmp_path, quarters, overground):
    columns = steady("voluntary-walk", [*MOTION, *FORCES])
    for leg in ("leg1_r", "leg0_l"):
        force = (columns[f"{leg}.grf_x"] - 1j * columns[f"{leg}.grf_z"]) * 1j**quarters
        columns[f"{leg}.grf_x"], columns[f"{leg}.grf_z"] = force.real, -force.imag
    found = measured(tmp_path, turned(columns, 0) if overground else columns | {"pelvis_tx": 0 * columns["time"]})
    assert found["peaks"]["grf_anterior"] == pytest.approx(
        truth("voluntary-walk")[1]["peaks"]["grf_anterior"], abs=0.02
    )
    named = "axes were turned" if overground else f"file's {['+x', '-z', '-x', '+z'][quarters]}"
    assert (named in str(found["notes"])) == bool(quarters)


@pytest.mark.parametrize("offset, sign", [(60, 1), (-25, 1), (0, -1), (40, -1)])
def test_a_plates_offset_and_sign_are_mended(tmp_path, offset, sign):
    columns = steady("reflex-walk", [*MOTION, RIGHT, LEFT])
    noise = np.random.default_rng(0).normal(0, 3, len(columns["time"]))
    found = measured(tmp_path, columns | {RIGHT: sign * columns[RIGHT] + offset + noise})
    check(found, "reflex-walk")
    assert ("offset" in str(found["notes"]), "pointed down" in str(found["notes"])) == (bool(offset), sign < 0)


def test_a_c3d_with_an_unknown_plate_other_labels_and_only_markers_for_the_pelvis(tmp_path):
    ezc3d = pytest.importorskip("ezc3d")
    trial, c3d = steady("reflex-walk", [*MOTION, RIGHT, LEFT]), ezc3d.c3d()
    outputs, count = {f"{name}V": x for name, x in plug_in_gait(trial).items()}, len(trial["time"])
    pelvis = outputs.pop("CentreOfMassV")
    outputs |= {"LASI": pelvis + 100, "RASI": pelvis - 100, "LSpineAngles": 0 * pelvis + 1}
    for name, value in (("RATE", [100]), ("LABELS", list(outputs)), ("UNITS", ["mm"])):
        c3d["parameters"]["POINT"][name]["value"] = value
    c3d["data"]["points"] = np.concatenate([np.stack(list(outputs.values()), 1), np.ones((1, len(outputs), count))])
    channels = np.zeros((1, 18, count))
    channels[0, [8, 14]] = -trial[LEFT], trial[RIGHT]
    c3d["parameters"]["ANALOG"]["LABELS"]["value"] = [f"channel{i}" for i in range(18)]
    c3d["parameters"]["ANALOG"]["RATE"]["value"], c3d["data"]["analogs"] = [100], channels
    corners = np.array([[1, -1, -1, 1], [-1, -1, 1, 1], [0, 0, 0, 0]]) * 300.0
    plates = {"USED": [3], "TYPE": [11, 2, 2], "CHANNEL": np.arange(1, 19).reshape(3, 6).T, "ORIGIN": np.zeros((3, 3))}
    for name, value in (plates | {"CORNERS": np.stack([corners] * 3, 2)}).items():
        c3d["parameters"]["FORCE_PLATFORM"][name]["value"] = np.array(value)
    c3d.write(str(tmp_path / "a.c3d"))
    found = mjwalk.read(tmp_path / "a.c3d").measures()
    check(found, "reflex-walk", ("speed", "stride_time", "stance_share", "mass", "peak_force"))
    assert all(part in str(found["notes"]) for part in ("plate 1 could not", "LHipAnglesV", "not read: LSpineAngles"))


@pytest.mark.parametrize("label", ["{name}", "{quantity.label} ({quantity.unit})", "Right {quantity.label}"])
def test_the_curves_that_a_report_names_read_back(tmp_path, label):
    curves = truth("voluntary-walk")[1]["sides"]["right"]["curves"]
    columns = {label.format(name=name, quantity=QUANTITIES[name]): x + x[:1] for name, x in curves.items()}
    file = write(tmp_path / "a.csv", {"percent": range(101)} | columns, mark=";")
    found = mjwalk.read(file).measures()["sides"]["right"]["curves"]
    for name, curve in curves.items():
        assert min(np.abs(np.roll(found[name], k) - curve).mean() for k in (-1, 0, 1)) < 0.02 * np.ptp(curve), name


def test_any_recording_can_be_a_reference(tmp_path):
    recording = truth("reflex-walk")[0]
    for file in (save(tmp_path / "a.sto", steady("reflex-walk", [*MOTION, RIGHT, LEFT])), tmp_path / "a.npz"):
        recording.save(tmp_path / "a.npz")
        found = mjwalk.analyze(recording, file)
        assert found["reference"] == file.name and found["likeness"]["knee"]["rms"] < 0.2
