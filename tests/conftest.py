import json
import subprocess
import sys
from pathlib import Path

import pytest

import mjwalk

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "mjwalk"]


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
