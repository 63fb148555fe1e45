"""The cache, failing disks, and Windows as far as it can be simulated."""

import errno
import os
import subprocess
import sys
import types

import numba
import pytest
import typer.core
from conftest import COMMAND

import mjwalk
from mjwalk import files, jit
from mjwalk.energy import metabolism
from mjwalk.tuning import store

# Both compile the agent's step, for another number of muscles, and as nearly at once as can be.
RACER = """
import pathlib, sys, time
from numba.core.caching import IndexDataCacheFile as Index
save = Index._save_index
Index._save_index = lambda *given: (time.sleep(0.5), save(*given))
from mjwalk import Controller, Parameter, Port
from mjwalk.engine.wiring import _compile
from mjwalk.rl.task import pass_on
import ctypes, numpy as np
names = [f"m{i}" for i in range(int(sys.argv[1]))]
parameters = [Parameter(name, 0, group="action") for name in names]
agent = Controller("agent", pass_on, {"action": Port(names)}, parameters=parameters)
pathlib.Path(sys.argv[1]).touch()
while not all(pathlib.Path(name).exists() for name in ("14", "18")):
    time.sleep(0.01)
gains, out = np.ones(30), np.zeros(30)
ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 4)(_compile(agent).address)(gains.ctypes.data, 0, 0, out.ctypes.data)
print(int(out.sum()))
"""


def test_the_cache_takes_two_writers_at_once(tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"MJWALK_CACHE": "cache"}, "stdout": subprocess.PIPE}
    racers = [subprocess.Popen([sys.executable, "-c", RACER, count], **options) for count in ("14", "18")]
    assert [int(racer.communicate()[0]) for racer in racers] == [14, 18]
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


@pytest.mark.parametrize("pattern", ["*.nbc", "*.nbi"])
def test_a_cut_file_of_the_cache_is_mended(tmp_path, monkeypatch, pattern):
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)
    jit.entry_point(metabolism.muscle_mass, (numba.float64,) * 3)
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(file.read_bytes()[:100])
    assert jit.entry_point(metabolism.muscle_mass, (numba.float64,) * 3)(1e3, 0.1, 0.25) == pytest.approx(0.42388)
    assert file.stat().st_size > 100


def test_it_compiles_with_nowhere_to_cache(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("MJWALK_CACHE", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(jit, "cache_folder", jit.cache_folder.__wrapped__)
    assert jit.cache_folder() is None and jit.remembered("key", lambda: b"made") == b"made"
    assert jit.entry_point(metabolism.muscle_mass, (numba.float64,) * 3)(1e3, 0.1, 0.25) == pytest.approx(0.42388)


def test_it_runs_with_numba_switched_off(cli, walk):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    result = cli("run", "reflex-walk", "--duration", 0.2, "--engine", "batch", "--json", env=environment)
    assert result["distance"] == pytest.approx(walk.run(0.2).measures()["distance"])
    assert "NUMBA_DISABLE_JIT" in result["notes"][0]


@pytest.mark.skipif(os.name != "posix", reason="needs a limit on files' size")
@pytest.mark.parametrize(("flag", "name"), [("--out", "walk.sto"), ("--out", "walk.npz"), ("--report", "walk.png")])
def test_a_failed_write_names_its_file(cli, tmp_path, walk, flag, name):
    import resource

    mjwalk.report(walk.run(6), figures=False)  # so that the caches are whole
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (5000, usual[1]))
    try:
        error = cli("run", "reflex-walk", flag, name, status=1).stderr
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert f"{name}: File too large" in error and "partial" not in error and not list(tmp_path.iterdir())


def test_windows_leaves_patterns_of_parameters_alone_and_still_expands_files(cli, tmp_path, recording, monkeypatch):
    monkeypatch.setattr(typer.core, "os", types.SimpleNamespace(**vars(os) | {"name": "nt"}))
    recording.save(tmp_path / "start.sto")
    options = ["--free", "start.*", "--generations", "1", "--duration", "1", "--workers", "1", "--out", "x"]
    cli("tune", "reflex-walk", *options)
    cli("analyze", "*.sto")


def test_redirected_output_takes_any_name(tmp_path):
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONIOENCODING": "cp1252"}, "capture_output": True}
    for arguments in (["run", "fivelink-walk", "--out", "Łódź.sto"], ["analyze", "Łódź.sto"]):
        done = subprocess.run([*COMMAND, *arguments], **options)
        assert done.returncode == 0 and rb"\u0141" in done.stdout, done.stderr


def hold(monkeypatch, held):
    """Refuse, as Windows does, to replace or append to a file for which `held` is true."""

    def guarded(function, at):
        def call(*given, **named):
            if held(os.path.basename(given[at])) and given[1:] != ("rb",):
                raise PermissionError(errno.EACCES, "Access is denied")
            return function(*given, **named)

        return call

    monkeypatch.setattr(os, "replace", guarded(os.replace, 1))
    monkeypatch.setattr(store.Path, "open", guarded(store.Path.open, 0))


def test_a_file_that_is_held_for_a_moment_is_written(walk, tmp_path, monkeypatch):
    refusals = iter([True, True])
    hold(monkeypatch, lambda name: name == "gait.toml" and next(refusals, False))
    walk.save(tmp_path / "gait.toml")
    assert mjwalk.load(tmp_path / "gait.toml").settings == walk.settings


def test_a_search_outlives_files_that_are_held(walk, tmp_path, monkeypatch, caplog):
    options, now = {"generations": 30, "population": 4, "duration": 0.5, "workers": 1, "engine": "mujoco"}, {}
    options |= {"trials": [{}], "plot": False}
    mjwalk.tune(walk, tmp_path / "free", **options)
    monkeypatch.setattr(files, "PATIENCE", 0.001)
    monkeypatch.setattr("mjwalk.tuning.search.SAVE_EVERY", 0)
    hold(monkeypatch, lambda name: 3 <= now.get("generation", 0) < 29 and not name.startswith(".partial"))
    mjwalk.tune(walk, tmp_path / "held", progress=now.update, **options)
    for name in ("history.csv", "best.toml"):
        assert (tmp_path / "held" / name).read_bytes() == (tmp_path / "free" / name).read_bytes(), name
    assert caplog.text.count("history.csv is held") == 1
