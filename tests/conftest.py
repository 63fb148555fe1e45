import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import mjwalk
from mjwalk.files import MODELS

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "mjwalk"]
SCENE = '<include file="scene.xml"/>'
BALL = '<geom name="ball_r" class="sole" size="0.015" pos="0.16 0 0.015"/>'
TOES = """<body name="toes_r" pos="0.15 0 0.015"><joint name="mtp_angle_r" range="-1 1" armature="0.02"/>
<inertial mass="0.05" pos="0.01 0 0" diaginertia="1e-4 1e-4 1e-4"/>
<geom name="ball_r" class="sole" size="0.015" pos="0.01 0 0"/></body>"""


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def edited(tmp_path, old, new):
    """reflex-walk on a copy of its body, with some text replaced."""
    text = (MODELS / "geyer.xml").read_text()
    assert old in text
    (tmp_path / "body.xml").write_text(text.replace(old, new))
    return mjwalk.load("reflex-walk").replace(body=str(tmp_path / "body.xml"))


@pytest.fixture(scope="session")
def walk():
    return mjwalk.load("reflex-walk")


@pytest.fixture(scope="session")
def recording(walk):
    return walk.run(15)


@pytest.fixture
def cli(tmp_path):
    """Runs the command in an empty folder and checks its exit status. With --json it gives the object."""

    def run(*arguments, status=0, **options):
        done = subprocess.run([*COMMAND, *map(str, arguments)], cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout) if "--json" in arguments and not status else done

    return run
