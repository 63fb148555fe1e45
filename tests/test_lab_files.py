"""Units, numerals and the formats of gait labs."""

import numpy as np
import pytest

import mjwalk
from mjwalk.formats import vicon

ANGLES = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
KEYS = ("speed", "stride_time", "stance_share", "mass")


def write(file, columns, cell="{:.6f}".format, mark=","):
    rows = (mark.join(map(cell, row)) for row in zip(*columns.values(), strict=True))
    file.write_text("\n".join([mark.join(columns), *rows]) + "\n", encoding="utf-8")
    return file


@pytest.fixture(scope="module")
def trial(recording):
    names = ["time", "pelvis_tx", "pelvis_ty", "pelvis_tilt", *ANGLES, "leg1_r.grf_y", "leg0_l.grf_y"]
    return {name: recording[name][700:] for name in names}


@pytest.mark.parametrize(
    "name, unit, factor",
    [
        ("pelvis_tx", " (mm)", 1000),
        ("pelvis_tx", " [cm]", 100),
        ("time", " (ms)", 1000),
        ("leg1_r.grf_y", " (kN)", 0.001),
        ("knee_angle_r", " (deg)", 180 / np.pi),
    ],
)
def test_a_unit_in_a_label_is_converted(tmp_path, trial, name, unit, factor):
    columns = {key + unit * (key == name): values * (factor if key == name else 1) for key, values in trial.items()}
    assert mjwalk.read(write(tmp_path / "a.csv", columns))[name] == pytest.approx(trial[name], abs=1e-3)


def test_an_unknown_unit_is_refused_and_an_unknown_column_named(tmp_path, trial):
    with pytest.raises(mjwalk.InputError, match="furlong"):
        mjwalk.read(write(tmp_path / "a.csv", {"time": trial["time"], "pelvis_tx (furlong)": trial["pelvis_tx"]}))
    assert "hip_flexon" in " ".join(mjwalk.read(write(tmp_path / "a.csv", trial | {"hip_flexon": trial["time"]})).notes)


def test_a_label_reaches_the_terminal_as_text(tmp_path, trial, cli):
    write(tmp_path / "a.csv", trial | {"[bold]red\x1b[31m": trial["time"]})
    done = cli("analyze", "a.csv")
    assert "\x1b" not in done.stdout + done.stderr and "[bold]red" in done.stdout + done.stderr


@pytest.mark.parametrize("group, decimal, mark", [(",", ".", ","), (".", ",", ";"), (" ", ",", ";"), ("'", ".", "\t")])
def test_grouped_thousands_change_nothing(tmp_path, trial, group, decimal, mark):
    columns = {key: values for key, values in trial.items() if key != "pelvis_tx"}
    columns["pelvis_tx (mm)"] = 1000 * trial["pelvis_tx"]

    def cell(value):
        return '"' + f"{value:,.6f}".translate(str.maketrans(",.", group + decimal)) + '"'

    clean, grouped = write(tmp_path / "a.csv", columns), write(tmp_path / "b.csv", columns, cell, mark)
    assert mjwalk.read(grouped).measures() | {"gait": "a"} == mjwalk.read(clean).measures()


def test_a_table_in_per_cent_of_the_cycle(tmp_path, recording):
    curves = recording.measures()["sides"]["right"]["curves"]
    rows = zip(range(101), *(curves[name] + curves[name][:1] for name in ("hip", "knee")), strict=True)
    text = "% gait cycle,hip_flexion_r,knee_angle_r\n" + "".join(f"{p:g}%,{h},{k}\n" for p, h, k in rows)
    (tmp_path / "a.csv").write_text(text)
    found = mjwalk.read(tmp_path / "a.csv").measures()
    assert found["stride_time"] is None and found["strides"] == 1
    assert found["sides"]["right"]["curves"]["knee"] == pytest.approx(curves["knee"], abs=2)


def test_a_rate_gives_a_table_its_time(tmp_path, trial):
    file = write(tmp_path / "a.csv", {key: values for key, values in trial.items() if key != "time"})
    with pytest.raises(mjwalk.InputError, match="--rate"):
        mjwalk.read(file)
    timed, right = mjwalk.read(file, rate=100).measures(), mjwalk.read(write(tmp_path / "b.csv", trial)).measures()
    assert [timed[key] for key in KEYS] == pytest.approx([right[key] for key in KEYS])


@pytest.mark.parametrize(
    "name, content, message",
    [
        ("a.xlsx", b"PK\x03\x04" + bytes(100), "Excel"),
        ("a.mat", b"MATLAB 5.0 MAT-file" + bytes(200), "MATLAB"),
        ("a.trc", b"PathFileType\t4\t(X/Y/Z)\ta.trc\n", "marker"),
        ("a.c3d", b"time,hip_flexion_r\n0,1\n", "no C3D"),
        ("a.xml", b"<mujoco/>", "external-loads"),
    ],
)
def test_another_format_is_refused_by_name(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(mjwalk.InputError, match=message):
        mjwalk.read(tmp_path / name)


def plug_in_gait(trial):
    """Its outputs, each as (component, frame)."""
    zero, signs = (
        0 * trial["time"],
        {"Hip": ("hip_flexion", 1), "Knee": ("knee_angle", -1), "Ankle": ("ankle_angle", 1)},
    )
    outputs = {
        f"{side.upper()}{theirs}Angles": np.array([sign * np.degrees(trial[f"{ours}_{side}"]), zero, zero])
        for theirs, (ours, sign) in signs.items()
        for side in "lr"
    }
    return outputs | {"CentreOfMass": 1000 * np.array([zero, trial["pelvis_tx"], trial["pelvis_ty"]])}


def test_a_vicon_export(tmp_path, trial, recording):
    outputs = plug_in_gait(trial)
    head = ["Model Outputs", "100", ",," + "".join(f"S1:{name},,," for name in outputs)]
    head += ["Frame,Sub Frame" + ",X,Y,Z" * len(outputs), "," + ",deg" * 18 + ",mm" * 3]
    rows = [f"{i},0," + ",".join(map(str, row)) for i, row in enumerate(np.vstack(list(outputs.values())).T, 1)]
    (tmp_path / "a.csv").write_text("\n".join(head + rows) + "\n\n")
    read = mjwalk.read(tmp_path / "a.csv")
    assert read["knee_angle_r"] == pytest.approx(trial["knee_angle_r"])
    assert read.measures()["speed"] == pytest.approx(recording.measures()["speed"], rel=0.02)


def test_a_vicon_output_keeps_its_axes_and_unit_when_a_column_is_missing():
    lines = ["Model Outputs", "100", ",,S1:CentreOfMass,,,S1:RHipAngles,", "Frame,Sub Frame,X,Y,Z,X,Z"]
    lines += [",,,mm,mm,deg,deg", "1,0,,5,950,20,7", "2,0,,5,950,20,7"]
    table = vicon.read_export(lines)
    first = dict(zip(table.labels, table.values[0], strict=True))
    assert first["pelvis_ty (mm)"] == 950
    assert first["hip_rotation_r (deg)"] == 7
    assert np.isnan(first["hip_adduction_r (deg)"])


def test_vicon_names_that_are_shifted_against_their_axes_are_refused():
    lines = ["Model Outputs", "100", ",,S1:LHipAngles,,,S1:RHipAngles,,", "Frame,Sub Frame,Y,Z,X,Y,Z"]
    lines += [",,deg,deg,deg,deg,deg", "1,0,1,2,3,4,5", "2,0,1,2,3,4,5"]
    with pytest.raises(mjwalk.InputError, match="LHipAngles stands over the axes Y, Z, X"):
        vicon.read_export(lines)


def test_a_c3d_file_gives_angles_plates_and_events(tmp_path, trial, recording):
    ezc3d = pytest.importorskip("ezc3d")
    outputs, c3d, count = plug_in_gait(trial), ezc3d.c3d(), len(trial["time"])
    c3d["parameters"]["POINT"]["RATE"]["value"] = [100]
    c3d["parameters"]["POINT"]["LABELS"]["value"] = list(outputs)
    c3d["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    c3d["data"]["points"] = np.concatenate([np.stack(list(outputs.values()), 1), np.ones((1, len(outputs), count))])
    for side, leg in (("Right", "leg1_r"), ("Left", "leg0_l")):
        change = np.diff((trial[f"{leg}.grf_y"] > 40).astype(int))
        for label, sign in (("Foot Strike", 1), ("Foot Off", -1)):
            for frame in np.flatnonzero(change == sign):
                c3d.add_event([0, (frame + 0.5) / 100], context=side, label=label)
    c3d.write(str(tmp_path / "events.c3d"))
    found, right = mjwalk.read(tmp_path / "events.c3d").measures(), recording.measures()
    assert "the file's events" in " ".join(found["notes"])
    assert [found[key] for key in KEYS[:3]] == pytest.approx([right[key] for key in KEYS[:3]], rel=0.02)

    channels = np.zeros((1, 12, count))
    channels[0, [2, 8]] = -trial["leg0_l.grf_y"], -trial["leg1_r.grf_y"]
    c3d["parameters"]["ANALOG"]["LABELS"]["value"] = [f"channel{i}" for i in range(12)]
    c3d["parameters"]["ANALOG"]["RATE"]["value"], c3d["data"]["analogs"] = [100], channels
    corners = np.array([[1, -1, -1, 1], [-1, -1, 1, 1], [0, 0, 0, 0]]) * 300.0
    plates = {"USED": [2], "TYPE": [2, 2], "CHANNEL": np.arange(1, 13).reshape(2, 6).T, "ORIGIN": np.zeros((3, 2))}
    for name, value in (plates | {"CORNERS": np.stack([corners, corners], 2)}).items():
        c3d["parameters"]["FORCE_PLATFORM"][name]["value"] = np.array(value)
    c3d.write(str(tmp_path / "plates.c3d"))
    read = mjwalk.read(tmp_path / "plates.c3d")
    assert read.info["mass"] == pytest.approx(right["mass"], rel=0.01)
    assert read["leg1_r.grf_y"] == pytest.approx(trial["leg1_r.grf_y"], abs=45)

    (tmp_path / "cut.c3d").write_bytes((tmp_path / "plates.c3d").read_bytes()[:-5000])
    with pytest.raises(mjwalk.InputError, match="cut off"):
        mjwalk.read(tmp_path / "cut.c3d")


def test_ground_and_reference_tables_convert_their_units(tmp_path, walk, recording):
    (tmp_path / "ground.csv").write_text("x (cm),height (cm)\n0,0\n300,0\n301,1\n2000,1\n")
    assert walk.replace(world={"ground": f"csv:{tmp_path / 'ground.csv'}"}).run(4)["ground.height"][
        -1
    ] == pytest.approx(0.01)
    knee = np.array(recording.measures()["sides"]["right"]["curves"]["knee"])
    percent = np.arange(100)
    file = write(tmp_path / "people.csv", {"percent": percent, "knee (rad)": np.radians(knee), "hipp": knee})
    found = mjwalk.analyze(recording, file)
    assert found["likeness"]["knee"]["rms"] < 1.5 and "hipp" in " ".join(found["notes"])
