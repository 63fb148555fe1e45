"""The files that each release stored, which are in format1/, format2/ and format3/."""

import hashlib
import json
import shutil

import numpy as np
import pytest
from conftest import ROOT

import mjwalk

FOLDERS = {number: ROOT / "tests" / f"format{number}" for number in (1, 2, 3)}
EXPECTED = {
    (number, name): values
    for number, folder in FOLDERS.items()
    for name, values in json.loads((folder / "expected.json").read_text()).items()
}
SEARCH = {"free": ["trunk_*"], "speed": 1.15, "workers": 1}


@pytest.mark.parametrize("number, name", EXPECTED)
def test_a_released_file_walks_as_it_did(number, name, tmp_path):
    file = FOLDERS[number] / name if name.endswith(".toml") else tmp_path / "mine.toml"
    if not file.exists():
        file.write_text(f'format = {number}\nextends = "{name}"\n')
    gait = mjwalk.load(file)
    result = gait.run(20).measures()
    assert [result["speed"], result["stride_time"]] == pytest.approx(EXPECTED[number, name], rel=0.02)
    gait.save(tmp_path / "saved.toml")
    assert (tmp_path / "saved.toml").read_text().startswith("format = 4\n")
    assert mjwalk.load(tmp_path / "saved.toml").settings == gait.settings


def test_a_shipped_name_means_the_gait_of_the_files_format(tmp_path):
    for number, meant in ((1, "v1/reflex-walk"), (2, "reflex-walk"), (3, "reflex-walk")):
        (tmp_path / "mine.toml").write_text(f'format = {number}\nextends = "reflex-walk"\n')
        assert mjwalk.load(tmp_path / "mine.toml").parameters == mjwalk.load(meant).parameters
    assert mjwalk.load("v1/reflex-walk").parameters != mjwalk.load("reflex-walk").parameters


def test_what_format_3_combined_is_carried_over_and_only_a_tuned_gait_keeps_its_stiff_soles(tmp_path):
    alter = mjwalk.load(FOLDERS[3] / "extends.toml").settings.alter
    assert alter.strength == {"soleus": 0.95, "soleus_l": 0.855} and alter.load == {"femur": 0.5, "femur_r": 1.0}
    assert alter.pathways["soleus_force_r"] == 1.0404 and not alter.load_stiffens_soles
    assert mjwalk.load(FOLDERS[3] / "saved.toml").settings.alter.load_stiffens_soles
    (tmp_path / "mine.toml").write_text(
        f"format = 4\nextends = '{FOLDERS[3] / 'extends.toml'}'\nalter.strength.soleus = 1"
    )
    assert mjwalk.load(tmp_path / "mine.toml").settings.alter.strength == {"soleus": 1, "soleus_l": 0.855}


@pytest.mark.parametrize("number", [1, 3])
def test_a_released_recording_opens_whole(number, tmp_path):
    recording = mjwalk.read(FOLDERS[number] / "run.npz")
    with np.load(FOLDERS[number] / "run.npz") as stored:
        assert all(np.array_equal(recording[name], stored[name]) for name in set(stored) - {"format", "__about__"})
    recording.video(tmp_path / "run.gif", width=64, height=64)
    assert (tmp_path / "run.gif").stat().st_size


@pytest.mark.parametrize(
    "number, origin, way",
    [(1, "v1/reflex-walk", "python"), (2, "reflex-walk", "command"), (3, "reflex-walk", "python")],
)
def test_a_released_search_is_finished_and_extended(number, origin, way, cli, tmp_path):
    folder = shutil.copytree(FOLDERS[number] / "search", tmp_path / "search")
    for generations in (12, 15):
        if way == "command":
            options = [text for key, value in SEARCH.items() for text in (f"--{key}", np.ravel(value)[0])]
            cli("tune", "reflex-walk", *options, "--generations", generations, "--out", "search", "--resume")
        else:
            mjwalk.tune(mjwalk.load("reflex-walk"), folder, generations=generations, resume=True, plot=False, **SEARCH)
    history, best = (folder / "history.csv").read_text(), mjwalk.load(folder / "best.toml")
    assert history.splitlines()[:6] == (FOLDERS[number] / "search" / "history.csv").read_text().splitlines()[:6]
    assert [int(line.split(",")[2]) for line in history.splitlines()[1:]] == list(range(1, 16))
    assert best.parameters["vasti_force"] == mjwalk.load(origin).parameters["vasti_force"]


def test_a_released_adaptation_is_finished_beside_its_searches_and_a_finished_one_is_kept(walk, tmp_path, quick_checks):
    begun, done = (tmp_path / name for name in ("begun", "done"))
    for folder in (begun, done):
        shutil.copytree(FOLDERS[3] / "search", folder / "searches" / "seed-0" / "01")
    shutil.copy(FOLDERS[3] / "saved.toml", done / "best.toml")
    stored = {file: file.read_bytes() for file in tmp_path.rglob("*.*")}
    options = {"alter": {"load": {"pelvis": 1}}, "seeds": 1, "generations": 1, "workers": 1, "resume": True}
    result = mjwalk.adapt(walk, begun, **options)
    assert result["share"] == 1 and "newer ones take over" in str(result["notes"])
    with pytest.raises(mjwalk.InputError, match="stays as it is"):
        mjwalk.adapt(walk, done, **options)
    assert {file: file.read_bytes() for file in stored} == stored


def test_the_voluntary_controller_of_format_2_has_the_parameters_that_its_searches_recorded():
    """A checkpoint's fingerprint holds them all, in their order. This digest is that of the release."""
    values = json.dumps(mjwalk.load("v2/voluntary-walk").parameters)
    assert hashlib.sha256(values.encode()).hexdigest()[:16] == "7dbe3a7844cab5d3"
