"""A job is resumed only on the code and the files with which it began, and its results load from anywhere."""

import runpy
import subprocess
import sys

import pytest
from conftest import with_body

import mjwalk
from mjwalk.gaitfile import provenance
from mjwalk.sweeps import sweep

CODE = """
import numpy as np
import numba
from scipy.interpolate import CubicSpline
from mjwalk import Device, Parameter, Port
SIGN, CURVE, NAMES = 1.0, np.array([0.0, 0.5]), {"b", "a", "c"}
SPLINE = CubicSpline([0, 1, 2], [0, 3, 1])
@numba.njit
def shaped(x, power=2):
    return CURVE[1] * x**power
def step(gains, senses, memory, out):
    out.ankle = SIGN * gains.gain * shaped(senses.emg)
def term(recording):
    return SPLINE(1) * len(NAMES) * recording["pelvis_ty"].mean()
sensors = {"emg": Port("soleus_r.activation", 0.01)}
device = Device("own", step, {"ankle": Port("ankle_angle_r")}, sensors, [Parameter("gain", 1, 1)], compiled=False)
"""
STAGES = [{"objective": {"survival": 1}, "generations": 1, "population": 4, "duration": 0.3}]


def loaded(walk, tmp_path, code=CODE):
    (tmp_path / "own.py").write_text(code)
    names = runpy.run_path(str(tmp_path / "own.py"))
    return walk.replace(devices=[names["device"]]), {"term": names["term"]}


@pytest.mark.parametrize(
    "old, new",
    [
        ("= 1.0", "= -1.0"),
        ("0.5]", "0.6]"),
        ("x**", "x*"),
        ("=2", "=3"),
        ("0, 3, 1", "0, 4, 1"),
        ("0.01", "0.02"),
        ('"c"', '"d"'),
        ("_ty", "_tx"),
    ],
)
def test_any_change_that_the_code_can_feel_changes_its_digest(walk, tmp_path, old, new):
    first, second = (provenance.of_code(*loaded(walk, tmp_path, code)) for code in (CODE, CODE.replace(old, new)))
    assert first != second


def test_a_comment_a_run_and_another_process_do_not(walk, tmp_path):
    gait, terms = loaded(walk, tmp_path, "# A remark\n" + CODE)
    gait.run(0.1)
    ours = provenance.of_code(gait, terms)
    script = """from mjwalk.gaitfile.provenance import of_code
import mjwalk
print(of_code(mjwalk.load("reflex-walk").replace(devices=[device]), {"term": term}))"""
    (tmp_path / "other.py").write_text(CODE + script)
    assert subprocess.check_output([sys.executable, tmp_path / "other.py"], text=True).strip() == str(ours)


def cut_short(*_):
    raise KeyboardInterrupt


@pytest.mark.parametrize("job", ["tune", "sweep"])
@pytest.mark.parametrize("changed", ["code", "body", "included", "ground"])
def test_resuming_refuses_what_has_changed(tmp_path, monkeypatch, job, changed):
    body = with_body(tmp_path, "reflex-walk")
    texts = {"body": body.settings.body, "included": "scene.xml", "ground": "ground.csv"}
    (tmp_path / "scene.xml").write_text((mjwalk.files.MODELS / "scene.xml").read_text())
    (tmp_path / "ground.csv").write_text("x,height\n0,0\n9,0.01\n")
    body = body.replace(world={"ground": f"csv:{tmp_path / 'ground.csv'}"})

    def go(code, **options):
        gait = loaded(body, tmp_path, code)[0]
        if job == "tune":
            return mjwalk.tune(gait, tmp_path / "out", stages=STAGES, workers=1, plot=False, **options)
        return mjwalk.sweep(gait, {"own.gain": [1]}, tmp_path / "out.csv", duration=1, workers=1, **options)

    monkeypatch.setattr(sweep, "_unmet", lambda *_: [])
    with pytest.raises(KeyboardInterrupt):
        go(CODE, progress=cut_short)
    file = tmp_path / texts.get(changed, "own.py")
    file.write_text((before := file.read_text()) + "\n")
    with pytest.raises(mjwalk.InputError, match=f"{'own' if changed == 'code' else file.name}.* has changed since"):
        go(CODE.replace("= 1.0", "= -1.0") if changed == "code" else CODE, resume=True)
    file.write_text(before)
    assert go(CODE, resume=True)


def test_results_on_a_ground_with_a_relative_path_load_from_anywhere(walk, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ground.csv").write_text("x,height\n0,0\n9,0.09\n")
    gait, stage = (
        walk.replace(world={"ground": "csv:ground.csv"}),
        STAGES[0] | {"trials": [{"ground": "csv:ground.csv"}]},
    )
    mjwalk.tune(gait, "out", stages=[stage], workers=1, engine="mujoco", plot=False)
    gait.run(1).save("run.npz")
    monkeypatch.chdir(tmp_path / "out")
    for settings in (mjwalk.load("best.toml").settings, mjwalk.read("../run.npz").settings):
        assert settings.world.ground == f"csv:{tmp_path / 'ground.csv'}"
    assert mjwalk.load("best.toml").run(1)["ground.height"][-1] > 0.005


def test_a_search_that_its_budget_ended_says_so(cli):
    result = cli("tune", "reflex-walk", "--generations", 9, "--budget", 0, "--out", "out", "--json")
    assert not result["finished"] and "after 0 of its 9 generations" in result["notes"][-1]
