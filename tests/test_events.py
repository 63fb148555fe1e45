"""Strides, kind and mass from trials as labs record them. Our simulations supply the truth."""

import functools

import numpy as np
import pytest

import mjwalk

ANGLES = [f"{joint}_{side}" for joint in ("hip_flexion", "knee_angle", "ankle_angle") for side in "rl"]
MOTION = ["time", "pelvis_tx", "pelvis_ty", "pelvis_tilt", *ANGLES]
GAITS = ["reflex-walk", "reflex-walk-robust", "cpg-walk", "spinal-walk", "spinal-run", "voluntary-walk"]


@functools.cache
def truth(name):
    recording = mjwalk.load(name).run(20)
    return recording, recording.measures()


def steady(name, names=MOTION):
    recording = truth(name)[0]
    return {key: recording[key][600:].copy() for key in names}


def save(file, columns):
    rows = np.column_stack(list(columns.values()))
    np.savetxt(file, rows, "%.6f", "\t", header="inDegrees=no\nendheader\n" + "\t".join(columns), comments="")
    return file


def measured(tmp_path, columns, **options):
    return mjwalk.read(save(tmp_path / "trial.sto", columns), **options).measures()


def turned(columns, heading):
    """Along a path with this heading, with the pelvis's angles in OpenSim's order."""
    from scipy.spatial.transform import Rotation

    heading = np.broadcast_to(heading, len(columns["time"]))
    path = np.cumsum(np.gradient(columns["pelvis_tx"]) * np.exp(-1j * heading))
    pose = Rotation.from_euler("YZ", np.column_stack([heading, columns["pelvis_tilt"]])).as_euler("ZXY")
    angles = dict(zip(("pelvis_tilt", "pelvis_list", "pelvis_rotation"), np.unwrap(pose, axis=0).T, strict=True))
    return columns | angles | {"pelvis_tx": path.real, "pelvis_tz": path.imag}


@pytest.mark.parametrize("name", GAITS)
def test_kind_and_stance_survive_what_labs_do(tmp_path, name):
    random, right = np.random.default_rng(GAITS.index(name)), truth(name)[1]
    for case in range(12):
        columns, treadmill = steady(name), case % 3 == 0
        if treadmill:
            columns["pelvis_tx"] -= np.polyval(np.polyfit(columns["time"], columns["pelvis_tx"], 1), columns["time"])
        columns = turned(columns, random.uniform(-3, 3) + (case % 3 == 1) * random.uniform(-0.3, 0.3) * columns["time"])
        start = random.uniform(6, 10)
        time = np.arange(start, start + random.uniform(3.5, 9), 1 / random.choice([30, 60, 100, 250]))
        columns = {
            key: np.interp(time, columns["time"], values)
            + random.normal(0, 0.002 if key.startswith("pelvis_t") else 0.008, len(time))
            for key, values in columns.items()
        }
        found = measured(tmp_path, columns | {"time": time})
        assert found["kind"] == right["kind"], case
        assert found["stance_share"] == pytest.approx(right["stance_share"], abs=0.05), case
        assert found["stride_time"] == pytest.approx(right["stride_time"], rel=0.03), case
        assert found["speed"] == (None if treadmill else pytest.approx(right["speed"], rel=0.03)), case


@pytest.mark.parametrize("name", ["reflex-walk", "spinal-run"])
def test_leg_angles_alone_give_the_kind(tmp_path, name):
    assert measured(tmp_path, steady(name, ["time", *ANGLES]))["kind"] == truth(name)[1]["kind"]


def test_a_crouch_is_no_run(tmp_path):
    columns = steady("reflex-walk", ["time", *ANGLES])
    columns["time"] *= 0.9 / truth("reflex-walk")[1]["stride_time"]
    for side in "rl":
        for joint, share, offset in (("hip_flexion", 0.7, 0.5), ("knee_angle", 0.4, -0.9), ("ankle_angle", 1, 0.2)):
            columns[f"{joint}_{side}"] = share * columns[f"{joint}_{side}"] + offset
    assert measured(tmp_path, columns)["kind"] == "walk"


def test_distance_follows_the_path_out_and_back(tmp_path):
    columns = steady("reflex-walk")
    found = measured(tmp_path, turned(columns, np.interp(columns["time"], [11, 15], [0, np.pi])))
    assert found["distance"] == pytest.approx(np.ptp(columns["pelvis_tx"]), rel=0.02)


def test_standing_and_a_missed_strike_make_no_stride(tmp_path):
    columns, right = steady("reflex-walk"), truth("reflex-walk")[1]
    columns["hip_flexion_r"][600:720] = np.minimum(columns["hip_flexion_r"][600:720], 0)
    columns = {key: np.pad(values, 300, "edge") for key, values in columns.items()}
    found = measured(tmp_path, columns | {"time": np.arange(len(columns["time"])) / 100})
    assert found["kind"] == "walk" and found["flight_share"] < 0.01
    assert [found[key] for key in ("stride_time", "speed")] == pytest.approx(
        [right[key] for key in ("stride_time", "speed")], rel=0.02
    )


def test_a_collapse_is_left_out(tmp_path, walk):
    fall = walk.replace(world={"pushes": ["12,700,0,0.3"]}).run(20)
    found = measured(tmp_path, {key: fall[key] for key in MOTION})
    assert fall.fell and found["fell"] and "collapse" in " ".join(found["notes"])
    assert found["speed"] == pytest.approx(truth("reflex-walk")[1]["speed"], rel=0.05)


@pytest.mark.parametrize("start", [0, 23, 57, 81])
def test_one_cycle_is_measured_wherever_it_begins(tmp_path, start):
    right = truth("reflex-walk")[1]
    rows = slice(start, start + round(100 * right["stride_time"]) + 1)
    found = measured(tmp_path, {key: values[rows] for key, values in steady("reflex-walk").items()})
    assert found["strides"] == 1 and found["stride_time"] == pytest.approx(right["stride_time"], rel=0.03)
    assert found["peaks"]["knee"] == pytest.approx(right["peaks"]["knee"], abs=2)


def test_less_than_a_cycle_gives_no_stride(tmp_path):
    found = measured(tmp_path, {key: values[:60] for key, values in steady("reflex-walk").items()})
    assert found["stride_time"] is None and "no whole stride" in " ".join(found["notes"])


def on_plates(name, steps, first):
    """A force file in which some successive contacts each land on a plate of their own."""
    from mjwalk.analysis.plates import steps_of

    recording = truth(name)[0]
    time, columns = recording.time[600:], {"time": recording.time[600:]}
    for plate, step in enumerate([step for step in steps_of(recording) if step.strike > 8][first:][:steps], 1):
        down = (time > step.strike - 0.02) & (time < step.lift + 0.02)
        columns |= {f"{plate}_ground_force_v{a}": down * recording[f"{step.owner}.grf_{a}"][600:] for a in "xyz"}
    return columns


@pytest.mark.parametrize("name", ["reflex-walk", "spinal-run"])
@pytest.mark.parametrize("first", [0, 1])
def test_numbered_plates_go_to_the_right_feet_and_give_the_mass(tmp_path, name, first):
    recording, right = truth(name)
    forces = save(tmp_path / "plates.mot", on_plates(name, 4, first))
    joined = mjwalk.read(save(tmp_path / "motion.sto", steady(name)), forces=forces)
    assert joined.info["mass"] == pytest.approx(right["mass"], rel=0.03)  # 100 Hz beats against the impacts
    for leg in ("leg1_r", "leg0_l"):
        loaded = joined[f"{leg}.grf_y"] > 50
        assert loaded.sum() > 20
        assert joined[f"{leg}.grf_y"][loaded] == pytest.approx(recording[f"{leg}.grf_y"][600:][loaded], abs=0.01)
    found = joined.measures()
    assert found["kind"] == right["kind"] and found["peak_force"] == pytest.approx(right["peak_force"], rel=0.05)


def test_one_step_on_a_plate_gives_no_mass(tmp_path):
    found = measured(tmp_path, on_plates("reflex-walk", 1, 0))
    assert found["mass"] is None and found["peak_force"] is None


def test_forces_of_another_time_are_refused(tmp_path):
    plates = on_plates("reflex-walk", 4, 0)
    forces = save(tmp_path / "plates.mot", plates | {"time": plates["time"] + 100})
    with pytest.raises(mjwalk.InputError, match="shares no time"):
        measured(tmp_path, steady("reflex-walk"), forces=forces)


def test_each_leg_has_its_own_measures(tmp_path):
    columns = steady("reflex-walk", [*MOTION, "leg1_r.grf_y", "leg0_l.grf_y"])
    columns["knee_angle_l"] *= 0.5
    sides = measured(tmp_path, columns)["sides"]
    assert sides["left"]["peaks"]["knee"][1] == pytest.approx(0.5 * sides["right"]["peaks"]["knee"][1], rel=0.02)
    assert max(sides["left"]["curves"]["knee"]) == pytest.approx(sides["left"]["peaks"]["knee"][1], abs=1e-3)


def test_a_start_up_is_no_stride_in_silence(walk):
    assert "start-up" in " ".join(walk.run(3).measures()["notes"])
    assert "start-up" not in " ".join(truth("reflex-walk")[1]["notes"])
