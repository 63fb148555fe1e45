import os
import signal
import subprocess
import time

import imageio_ffmpeg
import numpy as np
import pytest
from conftest import COMMAND

import mjwalk
from mjwalk import files
from mjwalk.render.film import painter


def test_list_run_and_analyze(cli, tmp_path):
    assert {"reflex-walk", "spinal-hop", "voluntary-walk"} <= {gait["name"] for gait in cli("list", "--json")["gaits"]}
    listed = cli("list", "reflex-walk", "--json")
    assert len(listed["parameters"]) == 26 and len(listed["pathways"]) == 15
    foot = cli("list", "prosthesis-r", "--json")["parameters"][0]
    assert (foot["name"], foot["value"], foot["unit"]) == ("prosthesis-r.stiffness", 800, "N m/rad")
    ran = cli(
        "run", "reflex-walk", "--duration", 8, "--timestep", 0.001, "--jitter", 1, "--out", "<b>$a_$.sto", "--json"
    )
    assert (ran["gait"], ran["fell"], ran["duration"], ran["timestep"]) == ("reflex-walk", False, 8, 0.001)
    assert ran["stride_length"] == pytest.approx(ran["speed"] * ran["stride_time"]) and ran["distance"] > 8
    assert cli(
        "run", "reflex-walk", "--set", "soleus_force=0", "--set", "vasti_force=0", "--out", "fall.csv", "--json"
    )["fell"]
    read = cli("analyze", "<b>$a_$.sto", "fall.csv", "--report", "both.html", "--json")["files"]
    assert read[0]["speed"] == pytest.approx(ran["speed"])
    page = (tmp_path / "both.html").read_text()
    assert "&lt;b&gt;" in page and "<b>" not in page and "http" not in page.replace("base64,", "\n").split("\n")[0]
    assert page.count("data:image/png") == 5


@pytest.mark.parametrize(
    "arguments, message",
    [
        ("run reflex-wlak", "Did you mean reflex-walk"),
        ("run reflex-walk --set soleus=1", "Did you mean soleus_"),
        ("run reflex-walk --set soleus_force", "NAME=VALUE"),
        ("run reflex-walk --duration nan", "duration must be between"),
        ("run reflex-walk --duration -1", "duration must be between"),
        ("run reflex-walk --duration 1e9", "duration must be between"),
        ("run reflex-walk --timestep 1", "time step must be between"),
        ("run reflex-walk --speed 1", "takes no speed command"),
        ("run reflex-walk --duration 9999 --out no/such/walk.sto", "Cannot write"),
        ("run reflex-walk --duration 9999 --video walk.avi", ".mp4"),
        ("analyze none.sto", "does not exist"),
        ("tune reflex-walk --out x --objective sped=1", "Did you mean speed"),
        ("reproduce geyer", "Unknown paper"),
    ],
)
def test_bad_input_exits_with_2(cli, tmp_path, arguments, message):
    done = cli(*arguments.split(), status=2)
    assert message in done.stderr and "Traceback" not in done.stderr and not list(tmp_path.iterdir())


def test_a_divergence_exits_with_1(cli):
    done = cli("run", "fivelink-walk", "--set", "knee_extensor=1e8", "--json", status=1)
    assert "diverged" in done.stderr and not done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_ctrl_c_leaves_no_broken_file(tmp_path):
    (tmp_path / "walk.sto").write_text("older")
    process = subprocess.Popen(
        [*COMMAND, "run", "reflex-walk", "--duration", "300", "--out", "walk.sto"], cwd=tmp_path, stderr=subprocess.PIPE
    )
    while process.poll() is None and not any(
        os.path.exists(f) and f.stat().st_size for f in tmp_path.glob(".partial*")
    ):
        time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert b"Traceback" not in process.communicate()[1] and process.returncode == 130
    assert [file.read_text() for file in tmp_path.iterdir()] == ["older"]


@pytest.mark.parametrize("name, setting", [("walk.mp4", {}), ("walk.gif", {"MUJOCO_GL": "disable"})])
def test_a_video_moves_with_or_without_opengl(cli, tmp_path, name, setting):
    environment = {key: value for key, value in os.environ.items() if key not in ("DISPLAY", "MUJOCO_GL")} | setting
    done = cli(
        "run",
        "reflex-walk",
        "--duration",
        0.4,
        "--push",
        "0.1,50,0,0.1",
        "--ground",
        "rough:0.02",
        "--video",
        name,
        env=environment,
    )
    about, *frames = imageio_ffmpeg.read_frames(str(tmp_path / name))
    first, last = (
        np.frombuffer(frame, np.uint8).reshape(540, 960, 3)[150:].astype(int) for frame in (frames[0], frames[-1])
    )
    assert about["size"] == (960, 540) and len(frames) == 11 and (np.abs(first - last) > 50).mean() > 0.002
    assert "stick figures" in done.stderr or not setting


def test_only_the_first_run_says_that_it_compiles(cli):
    cli("run", "voluntary-walk", "--duration", 0.1)
    assert "Compiling" not in cli("run", "voluntary-walk", "--duration", 0.1, env=os.environ).stderr


def test_the_first_frame_has_its_floor_far_from_the_origin(walk):
    far = walk.replace(start={"pelvis_tx": 90}).run(0.1)
    with painter(far, 160, 120) as paint:
        assert np.array_equal(paint(0.05), paint(0.05))


@pytest.mark.parametrize("suffix, mark", [*zip(files.FIGURES, [b"\x89PNG", b"%PDF", b"<?xml"], strict=True)])
def test_a_report_in_each_format(tmp_path, recording, suffix, mark):
    mjwalk.report([recording], tmp_path / f"gait{suffix}")
    assert (tmp_path / f"gait{suffix}").read_bytes().startswith(mark)
