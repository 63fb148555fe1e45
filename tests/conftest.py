import contextlib
import gc
import io
import json
import logging
import os
import signal
import subprocess
import sys
import uuid
from pathlib import Path

import pytest

import mjwalk
from mjwalk.adaptation.plan import RECIPES
from mjwalk.cli import interrupts, main, printing
from mjwalk.files import MODELS

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "mjwalk"]
SCENE = '<include file="scene.xml"/>'
BALL = '<geom name="ball_r" class="sole" size="0.015" pos="0.16 0 0.015"/>'
TOES = """<body name="toes_r" pos="0.15 0 0.015"><joint name="mtp_angle_r" range="-1 1" armature="0.02"/>
<inertial mass="0.05" pos="0.01 0 0" diaginertia="1e-4 1e-4 1e-4"/>
<geom name="ball_r" class="sole" size="0.015" pos="0.01 0 0"/></body>"""


def pytest_configure():
    gc.set_threshold(100_000)  # numba and the tracer make many lasting objects.
    # A process that a test starts in the checkout must import the installed package, whose compiled code is cached.
    os.environ["PYTHONSAFEPATH"] = "1"
    # The workers of pytest-xdist fill the cores, and idle threads of BLAS would spin beside them.
    os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1")
    # A shell's background job ignores Ctrl-C, and so would the commands that tests interrupt.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def with_body(tmp_path, name, *edits):
    """A gait on a copy of its body. `edits` are texts, each followed by what replaces it."""
    gait = mjwalk.load(name)
    text, file = (MODELS / f"{gait.settings.body}.xml").read_text(), tmp_path / f"body-{uuid.uuid4().hex}.xml"
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    file.write_text(text)
    return gait.replace(body=str(file))


def edited(tmp_path, old, new):
    return with_body(tmp_path, "reflex-walk", old, new)


@pytest.fixture(scope="session")
def walk():
    return mjwalk.load("reflex-walk")


@pytest.fixture(scope="session")
def recording(walk):
    return walk.run(15)


def in_this_process(arguments, folder):
    """Call the command's entry point, which spares the second that a new process takes, and undo what it sets up."""
    out, err, logger, status = io.StringIO(), io.StringIO(), logging.getLogger("mjwalk"), 0
    with contextlib.ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        stack.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM))
        stack.callback(logger.setLevel, logger.level)
        patch.chdir(folder)
        for owner, name, value in (
            (sys, "argv", ["mjwalk", *arguments]), (sys, "stdout", out), (sys, "stderr", err),
            (logger, "handlers", []), (logger, "propagate", True), (printing, "warnings", []),
        ):  # fmt: skip
            patch.setattr(owner, name, value)
        try:
            main()
        except SystemExit as ending:
            status = ending.code
    if status == interrupts.INTERRUPTED:
        raise KeyboardInterrupt
    return subprocess.CompletedProcess(arguments, status, out.getvalue(), err.getvalue())


@pytest.fixture
def cli(tmp_path):
    """Runs the command in an empty folder and checks its exit status. With --json it gives the object.

    Any option of `subprocess.run`, such as `env`, runs it in a process of its own.
    """

    def run(*arguments, status=0, **options):
        arguments = list(map(str, arguments))
        if options:
            done = subprocess.run([*COMMAND, *arguments], cwd=tmp_path, capture_output=True, text=True, **options)
        else:
            done = in_this_process(arguments, tmp_path)
        assert done.returncode == status, done.stderr
        return json.loads(done.stdout) if "--json" in arguments and not status else done

    return run


@pytest.fixture
def brief_soundness(monkeypatch):
    """For a command that reports on soundness, where other tests judge the gaits."""
    for name, value in {"LONG": 6.0, "SHORT": 3.0, "STARTS": 1, "NEEDED": 1}.items():
        monkeypatch.setattr(f"mjwalk.studies.checks.{name}", value)


@pytest.fixture
def quick_checks(monkeypatch):
    """For adaptations whose soundness is not the point: fewer runs and time steps, and no figures."""
    monkeypatch.setattr("mjwalk.adaptation.executor.soundness", lambda gait, **_: {"sound": not gait.run(5).fell})
    monkeypatch.setattr("mjwalk.studies.checks.PROBE_TIME", 8.0)
    monkeypatch.setitem(RECIPES["walk"]["stages"][-1], "duration", 7.0)
    monkeypatch.delitem(RECIPES["walk"]["stages"][-1], "trials")  # Each of their time steps is compiled apart.
    monkeypatch.setattr("mjwalk.studies.steady.SURVEY_TIME", 12.0)
    monkeypatch.setattr("mjwalk.studies.checks.PROBE_SEEDS", (1001,))
    monkeypatch.setattr("mjwalk.studies.steady.push_limits", lambda *_, **__: {"limits": {"forward": [50]}})
    monkeypatch.setattr("mjwalk.tuning.search.CHECK_ROLLOUTS", 1)
    monkeypatch.setattr("mjwalk.render.adapt_report.write_report", lambda *_: None)
    release = uuid.uuid4().hex  # So that no other test takes these controls from the cache.
    monkeypatch.setattr("mjwalk.gaitfile.provenance.of_package", lambda: release)
