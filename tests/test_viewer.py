import contextlib
import http.client
import os
import re
import shutil
import signal
import subprocess
import sys
import time
import urllib.request

import pytest
from conftest import COMMAND

import mjwalk
from mjwalk.render import viewer
from mjwalk.render.live import Live
from mjwalk.render.visual_model import PUSH_COLOUR

# The real command, with the status line that it draws also printed.
TALKING = """
import sys
from mjwalk.cli import main
from mjwalk.render.live import Live
status = Live.status
Live.status = lambda self: print(status(self), self.simulation["push.force_x"], flush=True) or status(self)
sys.argv = ["mjwalk", "view", "voluntary-walk"]
main()
"""


def press(live, *actions):
    for action in actions:
        live.requests.put(action)
    live.update()


def test_pause_step_speed_and_mouse():
    live = Live(mjwalk.load("cpg-walk"))
    press(live, "pause")
    press(live)
    assert live.simulation.time == 0
    press(live, "step", "push left")  # a planar body ignores the second
    assert live.simulation.time == live.simulation.timestep
    command = live.driving.command
    press(live, "faster", "slow motion", "pause")
    assert "x0.25   push 40 N" in live.status() and (command, live.driving.command) == (1.25, 1.3)
    live.visual.data.body("pelvis").xfrc_applied[0] = 30
    press(live)
    assert live.simulation.data.body("pelvis").xfrc_applied[0] == 30
    assert sum(colour == PUSH_COLOUR for *_, colour in live.visual.arrows(live.signal)) == 1
    press(live, "reset")
    assert "x1 " in live.status()


def walk_on(live, seconds):
    for _ in range(round(seconds / 0.25)):
        live.simulation.advance(0.25)
        live.driving.follow()


def test_a_speed_command_goes_by_tenths_to_the_end_of_the_range_and_follows_a_schedule():
    live, commands = Live(gait := mjwalk.load("cpg-walk")), []
    for _ in range(20):
        press(live, "faster")
        commands.append(live.driving.command)
    assert commands[:3] == [1.3, 1.4, 1.5] and 0 <= gait.settings.patterns["speeds"][-1] - commands[-1] < 0.1
    scheduled = Live(gait.replace(schedule={"speed": [(0, 1.2), (1, 1.1)]}))
    walk_on(scheduled, 2)
    assert "(command 1.1)" in scheduled.status()


def test_pushes_while_paused_do_not_add_up():
    live = Live(mjwalk.load("reflex-walk"))
    press(live, "pause", *["push forward"] * 7, "push back")
    press(live, "step")
    assert live.simulation["push.force_x"] == pytest.approx(-40)


def test_the_distance_follows_a_turn():
    live = Live(mjwalk.load("voluntary-walk"))
    press(live, *["turn left"] * 6)
    walk_on(live, 25)
    assert live.driving.distance == pytest.approx(25 * 1.3, rel=0.05) and live.simulation["com_x"] < 12


@pytest.mark.skipif(sys.platform != "linux", reason="needs X11's way of saying so")
def test_without_a_display_it_offers_the_browser(cli):
    environment = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    assert "--web" in cli("view", "reflex-walk", status=1, env=environment).stderr


@pytest.mark.skipif(os.name != "posix", reason="needs a shell")
def test_macos_restarts_under_mjpython(monkeypatch, tmp_path):
    calls, system = [], {"platform": "darwin", "argv": ["mjwalk", "view", "x"], "executable": "/my apps/python"}
    (tmp_path / "otool").write_text("#!/bin/sh\n")
    (tmp_path / "otool").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(viewer, "sys", type("sys", (), system))
    monkeypatch.setattr(viewer.shutil, "which", lambda name, path=None: f"/bin/{name}")
    monkeypatch.setattr(viewer.os, "execv", lambda *arguments: calls.append(arguments))
    monkeypatch.delenv("MJPYTHON_BIN", raising=False)
    viewer.restart_under_mjpython()
    assert calls == [("/my apps/python", ["/my apps/python", "/bin/mjpython", "-m", "mjwalk", "view", "x"])]
    (tmp_path / "otool").write_text("#!/bin/sh\nexit 1\n")  # as macOS's stand-in does without Xcode's tools
    with pytest.raises(mjwalk.SimulationError, match="--web"):
        viewer.restart_under_mjpython()


@pytest.mark.skipif(not (shutil.which("Xvfb") and shutil.which("xdotool")), reason="needs Xvfb and xdotool")
def test_the_window_walks_turns_stops_starts_is_pushed_falls_and_resets():
    screen = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "480x360x24"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    environment = os.environ | {"DISPLAY": ":" + screen.stdout.readline().strip()}
    window = subprocess.Popen([sys.executable, "-c", TALKING], env=environment, stdout=subprocess.PIPE, text=True)

    def until(pattern, *keys):
        subprocess.run(
            ["xdotool", "mousemove", "240", "180", *(["key", *keys] if keys else [])], env=environment, check=True
        )
        deadline = time.monotonic() + 90
        assert any(
            re.search(pattern, line)
            for line in iter(lambda: window.stdout.readline() * (time.monotonic() < deadline), "")
        ), pattern

    try:
        until(r" [2-9]\.\d m +x1")
        until(r"heading [2-4]\d deg \(command 30\)", "comma", "comma")
        until(r" 0\.0\d m/s \(told to stand\)", "Delete")
        until(r" 1\.[1-4]\d m/s \(command", "Delete")
        until(r"paused", "space", "Right")
        until(r"paused .* 40\.0", "period")
        until(r"x1 .* 0\.0", "space")
        until(r"fell +push 1280 N", *["Home"] * 5, "Left")
        until(r"^0\.\d+ s .* x1", "BackSpace")
        until(r" [2-9]\.\d m +x1")
    finally:
        for process in (window, screen):
            process.terminate()
            process.communicate(timeout=30)
    assert window.returncode == 130


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_the_web_viewer_listens_on_loopback_and_answers_only_its_own_page():
    psutil = pytest.importorskip("psutil")
    server = subprocess.Popen([*COMMAND, "view", "reflex-walk", "--web"], stdout=subprocess.PIPE, text=True)
    try:
        next(line for line in server.stdout if "localhost" in line)
        addresses = {c.laddr for c in psutil.Process(server.pid).net_connections() if c.status == "LISTEN"}
        assert {address.ip for address in addresses} == {"127.0.0.1"}
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        port = addresses.pop().port
        assert b"<canvas" in direct.open(f"http://127.0.0.1:{port}/", timeout=30).read()

        def status(host, origin, path):
            headers = {"Host": host, "Origin": origin, "Upgrade": "websocket", "Connection": "Upgrade"}
            headers |= {"Sec-WebSocket-Key": "A" * 22 + "==", "Sec-WebSocket-Version": "13"}
            with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
                connection.request("GET", path, headers=headers)
                return connection.getresponse().status

        for path in ("/ui", "/state", "/drop"):
            assert status("localhost:9000", "http://localhost:9000", path) == 101  # as through ssh -L
            for origin in ("http://other.example", "http://localhost:1", "null"):
                assert status(f"localhost:{port}", origin, path) == 403
            assert status(f"other.example:{port}", f"http://other.example:{port}", path) == 403
    finally:
        server.send_signal(signal.SIGINT)
        server.communicate(timeout=30)


def test_it_says_that_it_is_paused_pushed_or_fallen_and_reset_always_walks():
    live = Live(mjwalk.load("reflex-walk"))
    assert live.banner() == ""
    press(live, "pause", *["harder"] * 6, "push back")
    assert "Paused" in live.banner() and "2560 N, back" in live.banner()
    press(live, "step")
    live.simulation.advance(3)
    press(live, "pause", "pause")
    assert "It fell" in live.banner() and "Backspace" in live.banner()
    press(live, "reset")
    assert live.banner() == "" and live.resets == 1 and live.simulation.time > 0
