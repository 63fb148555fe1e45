import contextlib
import random
import re

import pytest

import mjwalk
from mjwalk.files import CONTROLLERS

CHILD = 'format = 2\nextends = "reflex-walk"\ndescription = "café"\n\n[parameters]\ntrunk_lean = 0.11\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_a_file_from_windows_extends_a_shipped_gait(tmp_path, walk, encoding):
    (tmp_path / "mine.toml").write_bytes(CHILD.replace("\n", "\r\n").encode(encoding))
    gait = mjwalk.load(tmp_path / "mine.toml")
    assert gait.parameters == walk.parameters | {"trunk_lean": 0.11}
    assert gait.settings.description == "café"


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "format"),
        ("format = 5", "format 5"),
        ("format = 1\nbody = ", "not valid TOML"),
        ("format = 1", "missing required field"),
        ('format = 1\nextends = "bad.toml"', "extends itself"),
        (CHILD + "soleus_forse = 1", "Did you mean soleus_force"),
        (CHILD + "soleus_force = nan", "soleus_force in .parameters. must be a finite number"),
        (CHILD + 'soleus_force = "1,2"', "soleus_force"),
        (CHILD + "vasti.KL = 1", "in quotes"),
        (CHILD + "[wold]\n", "unknown field `wold`"),
        (CHILD + "[start]\nknee = 1", "Unknown start value"),
        (CHILD + "[alter]\nmass = -3", "alter.mass"),
    ],
)
def test_a_bad_file_names_the_cause(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    with pytest.raises(mjwalk.InputError, match=message):
        mjwalk.load(tmp_path / "bad.toml").run(0.1)


def test_a_mangled_file_runs_or_is_refused(tmp_path):
    lines, rng = (CONTROLLERS / "reflex-walk.toml").read_text().splitlines(), random.Random(0)
    refused = 0
    for _ in range(200):
        changed, i = list(lines), rng.randrange(len(lines))
        changed[i] = re.sub(
            "=.*", "= " + rng.choice(["-1", "inf", '"x"', "[]", "{}", "1e300", "true", "1979-05-27"]), lines[i]
        )
        (tmp_path / "gait.toml").write_text("\n".join(changed))
        refused += 1
        with contextlib.suppress(mjwalk.InputError, mjwalk.SimulationError):
            mjwalk.load(tmp_path / "gait.toml").run(0.02)
            refused -= 1
    assert 100 < refused < 200
