"""No command writes over a file that it reads, or into another command's work."""

import os

import pytest
from typer.testing import CliRunner

import mjwalk
from mjwalk.cli import app

CURVE = "percent,torque (N m/kg)\n0,0\n50,0.1\n100,0\n"
DEVICE = "--device=ankle-curve-exoskeleton=in.csv"
GROUND = "--ground=csv:in.csv"


def refusal(*arguments):
    error = CliRunner().invoke(app, list(arguments)).exception
    assert isinstance(error, mjwalk.InputError), error
    return str(error)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("out", ["in.csv", "link.csv"])
@pytest.mark.parametrize(
    "text, arguments",
    [
        (CURVE, ["run", "reflex-walk", DEVICE]),
        (CURVE, ["sweep", "reflex-walk", "--vary=mass=50,80", DEVICE]),
        ("x,height\n0,0\n9,0.1\n", ["run", "reflex-walk", GROUND]),
        ("x,height\n0,0\n9,0.1\n", ["sweep", "reflex-walk", "--vary=mass=50,80", GROUND]),
        ("x,y\n3,0\n3.7,0.1\n", ["run", "voluntary-walk", "--footholds=in.csv"]),
        ("1,2\n", ["run", "reflex-walk", "--code=reads.py"]),
    ],
)
def test_an_input_is_never_an_output(text, arguments, out, tmp_path):
    (tmp_path / "in.csv").write_text(text)
    (tmp_path / "reads.py").write_text("import numpy\nTABLE = numpy.loadtxt('in.csv', delimiter=',')\n")
    os.symlink("in.csv", "link.csv")
    assert "is an input" in refusal(*arguments, "--out", out)
    assert (tmp_path / "in.csv").read_text() == text


@pytest.mark.parametrize("resume", [[], ["--resume"]])
@pytest.mark.parametrize("owner, mark", [("fit", "searches/fit.txt"), ("tune", "checkpoint.json")])
def test_a_folder_belongs_to_the_command_that_began_it(owner, mark, resume, tmp_path):
    (tmp_path / "F" / "searches").mkdir(parents=True)
    for name in (mark, "best.toml"):
        (tmp_path / "F" / name).write_text("mine")
    said = refusal("adapt", "reflex-walk-robust", "--alter=load.pelvis=1", "--out=F", *resume)
    assert f"mjwalk {owner}" in said and "--resume" not in said
    assert (tmp_path / "F" / "best.toml").read_text() == "mine"


def test_files_that_a_command_names_by_itself_spare_the_users(tmp_path, walk):
    for name in ("walk_loads.xml", "index.html"):
        (tmp_path / name).write_text("mine")
    with pytest.raises(mjwalk.InputError, match=r"walk_loads\.xml"):
        walk.run(0.1).save("walk.mot")
    assert "another index.html" in refusal("reproduce", "ohgane", "--out=.")
    assert {file.read_text() for file in tmp_path.iterdir()} == {"mine"}
