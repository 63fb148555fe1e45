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

# The real command, with the status line that it draws also printed.
TALKING = """
import sys
from mjwalk.cli import main
from mjwalk.render.live import Live
status = Live.status
Live.status = lambda self: print(status(self), self.simulation["push.force_x"], flush=True) or status(self)
sys.argv = ["mjwalk", "view", "reflex-walk-robust"]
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
    command = live.command
    press(live, "faster", "slow", "pause")
    assert f"x0.25   push 40 N   command {command + 0.1:.1f} m/s" in live.status()
    live.puppet.data.body("pelvis").xfrc_applied[0] = 30
    press(live)
    assert live.simulation.data.body("pelvis").xfrc_applied[0] == 30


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
def test_the_window_walks_is_pushed_falls_and_resets():
    screen = subprocess.Popen(
        ["Xvfb", "-displayfd", "1", "-screen", "0", "640x480x24"],
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )
    environment = os.environ | {"DISPLAY": ":" + screen.stdout.readline().strip()}
    window = subprocess.Popen([sys.executable, "-c", TALKING], env=environment, stdout=subprocess.PIPE, text=True)

    def until(pattern, *keys):
        subprocess.run(
            ["xdotool", "mousemove", "320", "240", *(["key", *keys] if keys else [])], env=environment, check=True
        )
        deadline = time.monotonic() + 90
        assert any(
            re.search(pattern, line)
            for line in iter(lambda: window.stdout.readline() * (time.monotonic() < deadline), "")
        ), pattern

    try:
        until(r" [2-9]\.\d m +x1")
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
    live.simulation.advance(3)
    press(live, "pause", "pause")
    assert "It fell" in live.banner() and "Backspace" in live.banner()
    press(live, "reset")
    assert live.banner() == "" and live.resets == 1 and live.simulation.time > 0
