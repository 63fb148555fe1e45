"""Times every feature through the command and through Python, on a small input and on one ten times as large.

Each feature is a function that prepares its input in a folder, for a scale of 1 or 10, and returns the job.
"""

import random
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import numpy as np

import mjwalk
from benchmarks.timing import seconds
from mjwalk.bodies.body import MAX_MUSCLES

SCALES = {"small": 1, "large": 10}


class Job(NamedTuple):
    """The same work as a command's arguments, if it has a command, and as a call."""

    command: str | None
    call: Callable[[], object]


def run(scale: int) -> Job:
    return Job(
        f"run adult-walk-3d --duration {20 * scale} --out walk.sto",
        lambda: mjwalk.load("adult-walk-3d").run(20 * scale).save("walk.sto"),
    )


def video(scale: int) -> Job:
    mjwalk.load("older-walk").run(scale).save("walk.npz")
    return Job("video walk.npz --out walk.mp4", lambda: mjwalk.video(mjwalk.read("walk.npz"), "walk.mp4"))


def report(scale: int) -> Job:
    names = [f"{seed}.npz" for seed in range(scale)]
    for seed, name in enumerate(names):
        mjwalk.load("older-walk").run(15, jitter=seed + 1).save(name)
    return Job(
        f"analyze {' '.join(names)} --report walk.html",
        lambda: mjwalk.report([mjwalk.read(name) for name in names], "walk.html"),
    )


def analyze(scale: int) -> Job:
    mjwalk.load("older-walk").run(20 * scale).save("walk.mot")
    return Job("analyze walk.mot", lambda: mjwalk.read("walk.mot").measures())


def spreadsheet(scale: int) -> Job:
    """Analyze a table with semicolons and decimal commas."""
    mjwalk.load("older-walk").run(20 * scale).save(file := Path("walk.csv"))
    labels, rows = file.read_text().replace(",", ";").split("\n", 1)
    file.write_text(f"{labels}\n{rows.replace('.', ',')}")
    return Job("analyze walk.csv", lambda: mjwalk.read(file).measures())


def import_model(source: Path, scale: int) -> Job:
    """Import an OpenSim model, with copies of its muscles up to the scale or to the limit of a body."""
    import opensim

    opensim.Logger.removeFileSink()
    opensim.Logger.setLevelString("error")
    model = opensim.Model(str(source))
    muscles = list(model.getMuscles())
    for copy in range(1, min(scale, MAX_MUSCLES // len(muscles))):
        for muscle in muscles:
            (twin := muscle.clone()).setName(f"copy{copy}_{muscle.getName()}")
            model.addForce(twin)
    model.finalizeConnections()
    model.printToXML("model.osim")
    return Job("import model.osim --out out", lambda: mjwalk.import_model("model.osim", "out"))


def push(scale: int) -> Job:
    return Job(
        f"push older-walk --phases {2 * scale}", lambda: mjwalk.push_limits(mjwalk.load("older-walk"), phases=2 * scale)
    )


def perturb(scale: int) -> Job:
    study = {"kind": "trip", "size": "0.1,0.2", "at": "swing:30%,swing:60%", "repeats": 5 * scale}
    options = " ".join(f"--{key} {value}" for key, value in study.items())
    return Job(
        f"perturb older-walk {options} --out out", lambda: mjwalk.perturb(mjwalk.load("older-walk"), "out", **study)
    )


def sweep(scale: int) -> Job:
    vary = {"load.pelvis": np.linspace(0, 8, 4 * scale).tolist()}
    return Job(
        f"sweep adult-walk --vary load.pelvis=0:8:{4 * scale} --seeds 5 --out table.csv",
        lambda: mjwalk.sweep(mjwalk.load("adult-walk"), vary, "table.csv", seeds=5),
    )


def tune(scale: int) -> Job:
    return Job(
        f"tune phase-walk --speed 1.1 --generations {15 * scale} --out out",
        lambda: mjwalk.tune(mjwalk.load("phase-walk"), "out", speed=1.1, generations=15 * scale),
    )


def adapt(scale: int) -> Job:
    speed = round(random.uniform(1.2, 1.25), 6)  # A new speed keeps the control out of the cache.
    options = {"alter": {"load": {"pelvis": 5}}, "speed": speed, "seeds": 1, "generations": 5 * scale}
    return Job(
        f"adapt adult-walk --alter load.pelvis=5 --speed {speed} --seeds 1 --generations {5 * scale} --out out",
        lambda: mjwalk.adapt(mjwalk.load("adult-walk"), "out", **options),
    )


def fit(scale: int) -> Job:
    mjwalk.load("older-walk").run(15).save("walk.mot")
    return Job(
        f"fit walk.mot --generations {5 * scale} --out out",
        lambda: mjwalk.fit([mjwalk.read("walk.mot")], "out", generations=5 * scale),
    )


def environment(scale: int, count: int = 1) -> Job:
    """Take 1000 steps for each unit of scale, in one environment or in `count` at once."""
    import gymnasium

    import mjwalk.rl  # noqa: F401

    def call() -> None:
        if count == 1:
            env = gymnasium.make("mjwalk/Adult-v0", action="correction", duration=100)
        else:
            env = gymnasium.make_vec("mjwalk/Adult-v0", count, action="correction", duration=100)
        env.reset(seed=0)
        for action in np.zeros((1000 * scale, *env.action_space.shape), np.float32):
            env.step(action)

    return Job(None, call)


FEATURES: dict[str, Callable[[int], Job]] = {
    each.__name__: each
    for each in (run, video, report, analyze, spreadsheet, push, perturb, sweep, tune, adapt, fit, environment)
} | {"environments": lambda scale: environment(scale, 64)}


def _time(feature: Callable[[int], Job], scale: int, as_command: bool) -> float | None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        command, call = feature(scale)
        if not as_command:
            return seconds(call)
        if command is None:
            return None
        arguments = [sys.executable, "-m", "mjwalk", *shlex.split(command)]
        return seconds(lambda: subprocess.run(arguments, check=True, capture_output=True))


def time_feature(feature: Callable[[int], Job]) -> dict[str, float]:
    """Return a feature's seconds at each size and through each interface, and the growth from small to large."""
    _time(feature, 1, as_command=False)  # This compiles and imports what it needs.
    times = {
        f"{interface}_{size}_s": taken
        for interface in ("python", "command")
        for size, scale in SCALES.items()
        if (taken := _time(feature, scale, interface == "command")) is not None
    }
    return times | {"growth": times["python_large_s"] / times["python_small_s"]}
