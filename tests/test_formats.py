import contextlib
import random
import re

import numpy as np
import pytest

import mjwalk
from mjwalk import files
from mjwalk.formats import tables

CLEAN = "time,hip_flexion_r,knee_angle_r\n0.0,10.5,-20.25\n0.01,11.5,-30.5\n0.02,12.5,-40.75\n"
STO = "walk\nversion=1\nnRows=3\nnColumns=3\ninDegrees=yes\nendheader\n" + CLEAN.replace(",", "\t")
SPELLINGS = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "capitals": CLEAN.upper().encode(),
    "empty rows": CLEAN.replace("\n", "\n,,\n\n").encode(),
    "title": ("Subject 12, trial 3\n\n" + CLEAN).encode(),
    "quotes": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()).encode(),
    "units": CLEAN.replace("_r,", "_r (°),").encode("cp1252"),
    "row of units": CLEAN.replace("_r\n", "_r\ns,deg,deg\n").encode(),
    "index column": "".join(f"{i - 1 if i else ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())).encode(),
    "remarks": CLEAN.replace("\n", ",fine\n").encode(),
    "positive knee": CLEAN.replace("-", "").encode(),
    "empty cell": CLEAN.replace("11.5", "").encode(),
    "empty cell, decimal commas": CLEAN.replace("11.5", "").replace(",", ";").replace(".", ",").encode(),
    "delimiter at the end": CLEAN.replace("\n", ",\n").encode(),
    "sto": STO.encode(),
    "wrong row count": STO.replace("nRows=3", "nRows=9").encode(),
    "old header": (
        "name x\ndatacolumns 3\ndatarows 3\nendheader\n" + CLEAN.replace(",", " \t ").replace("\n", "\t\n")
    ).encode(),
    "state paths": STO.replace("hip_flexion_r", "/jointset/hip_r/hip_flexion_r/value").encode(),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_as_people_save_it(tmp_path, spelling):
    (tmp_path / "walk.csv").write_bytes(SPELLINGS[spelling])
    recording = mjwalk.read(tmp_path / "walk.csv")
    assert list(recording.time) == [0, 0.01, 0.02]
    assert np.degrees(recording["hip_flexion_r"]) == pytest.approx([10.5, 11.5, 12.5])
    assert np.degrees(recording["knee_angle_r"]) == pytest.approx([-20.25, -30.5, -40.75])
    assert any("degrees" in note for note in recording.notes) and any("knee" in note for note in recording.notes)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no row"),
        (CLEAN[:-8], "cut off"),
        (STO.replace("nRows=3", "nRows=9")[:-3], "cut off"),
        (CLEAN.replace("11.5", "oops"), "line 3 has 'oops' under 'hip_flexion_r'"),
        (CLEAN.replace("10.5,-20.25", "#DIV/0!,oops"), "line 2 has '#DIV/0!'"),
        (re.sub(r"-([\d.]+)", r"(\1)", CLEAN), r"line 2 has '\(20.25\)'"),
        (CLEAN.replace(".", ","), "both delimiter and decimal mark"),
        ("time;force\n0;1,234\n1;2,345\n", "may group thousands"),
        (CLEAN.replace("time", "frame"), "no column named time"),
        (CLEAN.replace("0.02", "0.001"), "backwards in row 3"),
        (CLEAN.replace("knee_angle_r", "Hip_Flexion_R"), "two columns"),
    ],
)
def test_a_doubtful_table_is_refused(tmp_path, text, message):
    (tmp_path / "walk.csv").write_text(text)
    with pytest.raises(mjwalk.InputError, match=message):
        mjwalk.read(tmp_path / "walk.csv")


@pytest.mark.parametrize("encoding", files.ENCODINGS[1:])
def test_text_comes_back_as_it_was_written_wherever_its_rare_letters_are(tmp_path, encoding):
    pick, words = random.Random(0), ["Müller", "5°", "µV", "N·m", "±", "—", "²"]
    words += [] if encoding == "cp1252" else ["Łódź", "步行", "ходьба"]
    for count in (1, 3, 50, 20_000) * 5:
        rows = ["0.01,11.5,-30.5\n"] * count
        rows.insert(pick.choice((0, count)), f"time,knee {' '.join(pick.sample(words, pick.randint(0, 3)))}\n")
        (tmp_path / "a.csv").write_text(text := "".join(rows), encoding, newline=pick.choice(["\n", "\r\n", "\r"]))
        assert files.read_text(tmp_path / "a.csv", tables.MAX_FILE) == text


def test_a_document_under_a_tables_name_is_named(tmp_path):
    (tmp_path / "walk.csv").write_bytes(b"%PDF-1.4\n" + bytes(range(256)))
    with pytest.raises(mjwalk.InputError, match="application/pdf"):
        mjwalk.read(tmp_path / "walk.csv")


@pytest.mark.parametrize("delimiter, mark", [(",", "."), (";", ","), ("\t", ","), ("\t", "."), ("|", ".")])
def test_numbers_and_gaps_come_back_from_any_delimiter_and_decimal_mark(delimiter, mark):
    pick = np.random.default_rng(0)
    for digits in (1, 2, 3, 4) * 5:
        values = pick.normal(0, 30, (8, 5)).round(digits)
        values[1:, :3][pick.random((7, 3)) < 0.3], values[0, 0] = np.nan, 0.5
        rows = [delimiter.join(map(str, row)).replace("nan", "").replace(".", mark) for row in values.tolist()]
        assert np.array_equal(tables.parse_table([delimiter.join("abcde"), *rows]).values, values, equal_nan=True)


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.sto").open("wb") as file:
        file.truncate(tables.MAX_FILE + 1)
    with pytest.raises(mjwalk.InputError, match="larger than the limit"):
        mjwalk.read(tmp_path / "huge.sto")


@pytest.mark.parametrize("suffix", [".sto", ".npz"])
def test_a_mangled_file_is_read_or_refused(tmp_path, walk, suffix):
    file, rng, refused = tmp_path / f"walk{suffix}", random.Random(0), 0
    walk.run(0.05).save(file)
    good = STO.encode() if suffix == ".sto" else file.read_bytes()
    for _ in range(150):
        at = rng.randrange(len(good))
        file.write_bytes(good[:at] + bytes([rng.choice(b'\0\t\n ,;"-e9\xff')]) + good[at + 1 :] * rng.randrange(2))
        refused += 1
        with contextlib.suppress(mjwalk.InputError):
            mjwalk.read(file).measures()
            refused -= 1
    assert refused > 50


@pytest.mark.parametrize("suffix", [".sto", ".mot", ".csv", ".npz"])
def test_an_export_reads_back(tmp_path, recording, suffix):
    recording.save(tmp_path / f"walk{suffix}")
    back = mjwalk.read(tmp_path / f"walk{suffix}")
    assert set(back) == set(recording) and (back.settings == recording.settings) == (suffix == ".npz")
    for name in recording:
        assert np.allclose(back[name], recording[name], rtol=1e-7, atol=1e-9), name
    for key in ("speed", "stride_time", "cost_of_transport"):
        assert back.measures()[key] == pytest.approx(recording.measures()[key])


@pytest.mark.parametrize("suffix, scale", [(".sto", 1), (".mot", 180 / np.pi)])
def test_opensim_reads_our_files(tmp_path, recording, suffix, scale):
    opensim = pytest.importorskip("opensim")
    opensim.Logger.removeFileSink()
    recording.save(tmp_path / f"walk{suffix}")
    table = opensim.TimeSeriesTable(str(tmp_path / f"walk{suffix}"))
    assert list(table.getIndependentColumn()) == pytest.approx(recording.time)
    assert table.getDependentColumn("knee_angle_r").to_numpy() == pytest.approx(scale * recording["knee_angle_r"])
    assert table.getDependentColumn("pelvis_tx").to_numpy() == pytest.approx(recording["pelvis_tx"])
    assert opensim.Storage(str(tmp_path / f"walk{suffix}")).isInDegrees() == (suffix == ".mot")


def test_force_plates_and_single_rows_say_what_is_missing(tmp_path):
    (tmp_path / "grf.mot").write_text("endheader\ntime ground_force_vy ground_force_vy\n0 686.7 0\n0.5 0 686.7\n")
    plates = mjwalk.read(tmp_path / "grf.mot")
    assert plates.info["mass"] is None and plates["leg0_l.grf_y"] == pytest.approx([0, 686.7])
    assert "no joint angles" in " ".join(plates.measures()["notes"])
    (tmp_path / "start.sto").write_text("nRows=2001\nendheader\ntime\thip_flexion_r\n0\t0.2\n")
    assert "single row" in " ".join(mjwalk.read(tmp_path / "start.sto").measures()["notes"])


def test_a_column_without_values_is_kept_and_one_of_remarks_is_named():
    table = tables.parse_table(["time,lost,knee,remark", "0,NaN,1,information", "1,NaN,2,none"])
    assert table.labels == ["time", "lost", "knee"] and "remark" in table.notes[0]


def test_a_label_is_no_formula(tmp_path):
    mjwalk.Recording({"time": np.zeros(1), "=1+1,x": np.ones(1)}).save(tmp_path / "odd.csv")
    assert (tmp_path / "odd.csv").read_text().splitlines()[0] == 'time,"\'=1+1,x"'
