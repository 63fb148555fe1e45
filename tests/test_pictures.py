"""Videos, notebooks, and the environments' pictures."""

import json

import gymnasium
import imageio_ffmpeg
import numpy as np
import pytest
from conftest import ROOT

import mjwalk
from mjwalk import rl
from mjwalk.analysis.measures import Analysis
from mjwalk.render import film
from mjwalk.render.backend import find_backend


def frames_of(file):
    about, *frames = imageio_ffmpeg.read_frames(str(file))
    return np.array([np.frombuffer(frame, np.uint8).reshape(*about["size"][::-1], 3) for frame in frames], int)


def differ(one, other):
    return (np.abs(np.subtract(one, other, dtype=int)) > 40).mean() > 0.005


def test_the_video_command(cli, tmp_path, recording):
    recording.save(tmp_path / "walk.npz")
    mjwalk.load("spinal-run").run(2.1).save(tmp_path / "run.npz")
    span = ["--start", 2, "--end", 2.2]
    cli("video", "walk.npz", "run.npz", "--out", "both.mp4", "--size", "400x160", "--slow", 2, *span)
    cli("video", "walk.npz", "--out", "one.mp4", "--size", "200x160", *span)
    done = cli("video", "walk.npz", "--out", "front.gif", "--size", "200x160", "--camera", "front", *span)
    both, one, front = (frames_of(tmp_path / name) for name in ("both.mp4", "one.mp4", "front.gif"))
    assert both.shape == (11, 160, 400, 3) and len(one) == len(front) == 6
    assert not differ(both[::2, :, :200], one) and differ(both[::2, :, 200:], one) and differ(one[0], one[-1])
    assert not differ(both[6, :, 200:], both[10, :, 200:])  # The shorter one stands still at its end.
    assert differ(front, one) if find_backend() else "from the side" in done.stderr
    for wrong, named in ((["--camera", "behind"], "back"), (["--start", 99], "start"), (["--size", "big"], "size")):
        assert named in cli("video", "walk.npz", "--out", "no.mp4", *wrong, status=2).stderr


def test_a_notebook_shows_users_text_as_text(recording):
    named = mjwalk.Recording(dict(recording), {"gait": "<b>mine"})
    for html in (named._repr_html_(), named.report()._repr_html_()):
        assert "&lt;b&gt;mine" in html and "<b>" not in html and "Stride time" in html


def test_the_tutorial_has_no_outputs_and_runs(tmp_path, monkeypatch):
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")  # Other tests have the other cores.
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "docs" / "tutorial.ipynb", 4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.execute(notebook, cwd=tmp_path)
    shown = json.dumps([cell.get("outputs") for cell in notebook.cells])
    assert all(mark in shown for mark in ("Cost of transport", "data:video/mp4", "data:image/png", "'sound': True"))
    assert not list(tmp_path.iterdir())


def test_an_episode_is_filmed_and_recorded(tmp_path):
    pytest.importorskip("moviepy")
    env = gymnasium.make("mjwalk/Geyer-v0", render_mode="rgb_array", action="correction", width=160, height=120)
    with gymnasium.wrappers.RecordVideo(env, str(tmp_path / "films")) as filmed:
        filmed.reset(seed=0)
        last = [filmed.step(np.zeros(14, np.float32))[0] for _ in range(30)][-1]
        recording = env.unwrapped.recording()
    frames = frames_of(next((tmp_path / "films").glob("*.mp4")))
    assert frames.shape[1:] == (120, 160, 3) and len(frames) >= 30 and differ(frames[0], frames[-1])
    assert (
        len(recording.time) == 31
        and recording["knee_angle_r"][-1] == last[env.unwrapped.observed.index("knee_angle_r")]
    )


def test_dm_controls_wrappers_and_viewer_take_it():
    pytest.importorskip("dm_control")
    from dm_control.suite.wrappers import action_scale, pixels
    from dm_control.viewer import runtime

    env = rl.DmEnv(seed=0)
    wrapped = pixels.Wrapper(action_scale.Wrapper(env, -1, 1), False, {"height": 48, "width": 63})
    first = wrapped.reset().observation["pixels"]
    last = [wrapped.step(np.full(14, -0.6)).observation["pixels"] for _ in range(30)][-1]
    assert (
        last.shape == (48, 63, 3)
        and differ(first, last)
        and env.simulation["soleus_r.excitation"] == pytest.approx(0.2)
    )

    player = runtime.Runtime(env)
    for _ in range(3):
        player.tick(0.05, False)
    assert player.get_time() == env.simulation.time > 0.05
    assert env.physics.named.data.qpos["knee_angle_r"] == env.simulation["knee_angle_r"]
    env.physics.named.data.xfrc_applied["pelvis", 0] = 40
    env.step(np.zeros(14))
    assert env.simulation.data.body("pelvis").xfrc_applied[0] == 40
    env.close()


def test_compared_gaits_land_together(recording):
    other = mjwalk.load("phase-walk").run(15)
    ours, theirs = (Analysis(each).contacts["r"].strikes for each in (recording, other))
    strikes = ours[ours > 0][:10]
    assert all(np.abs(theirs - film._clock(recording, other, True)(time)).min() < 1e-9 for time in strikes)
    assert film._clock(recording, other, False)(5.0) == 5.0 and np.abs(theirs - strikes[-1]).min() > 0.02


def test_a_summary_is_short_and_the_rest_comes_on_request(cli, tmp_path, recording):
    recording.save(tmp_path / "walk.sto")
    short = cli("analyze", "walk.sto", "--label", "<mine>", "--panels", "knee,muscles", "--report", "r.html").stdout
    assert len(short.splitlines()) < 25 < 60 < len(cli("analyze", "walk.sto", "--all").stdout.splitlines())
    assert "<mine>" in short and "<th>&lt;mine&gt;</th>" in (tmp_path / "r.html").read_text()
    with pytest.raises(mjwalk.InputError, match="knee"):
        mjwalk.report(recording, panels=["kne"])
    steady = recording.time > 5
    assert recording.measures()["trunk_lean"] == pytest.approx(
        -np.degrees(recording["pelvis_tilt"][steady].mean()), abs=0.2
    )


def test_a_searchs_gait_goes_by_its_folder_and_all_gaits_can_be_listed(walk, tmp_path):
    (tmp_path / "uphill").mkdir()
    walk.save(tmp_path / "uphill" / "best.toml")
    run = mjwalk.load(tmp_path / "uphill" / "best.toml").run(1)
    assert (run.name, run.label) == ("best", "uphill")
    assert "swarm/3" in set(mjwalk.gaits(all=True)) - set(mjwalk.gaits())
