"""The syntax of SCONE's scenarios, and what becomes of their parts."""

import contextlib
import random

import pytest

import mjwalk
from mjwalk.importing import free_parameters, syntax
from mjwalk.importing.scenario import Scenario

WORDS = ["a", "KL", "vasti_r", "0~0.01<-0.5,0.5>", "~-1e-3<0, 1>", "1~2[0,3]", "models/H.osim", "x.y", "é", "-7"]


def tree(node):
    return [(child.key, tree(child) or child.value) for child in node.children]


def parsed(tmp_path, text, **files):
    for name, content in {"main": text, **files}.items():
        (tmp_path / f"{name}.scone").write_text(content)
    return tree(syntax.parse(tmp_path / "main.scone"))


def any_tree(chance, depth=0):
    def value():
        if depth < 4 and chance.random() < 0.3:
            return any_tree(chance, depth + 1)
        return [("", "a"), ("", "-7")] if chance.random() < 0.1 else chance.choice([*WORDS, "two words # { }"])

    return [(chance.choice(WORDS[:3]), value()) for _ in range(chance.randint(1, 4))]


def written(items, chance):
    def gap():
        return chance.choice([" ", "\n", "\t", " # a { comment\n", " // b }\n", " /* c\n= */ "])

    def text(value):
        if isinstance(value, str):
            return f"={gap()}" + (f'"{value}"' if "words" in value or chance.random() < 0.3 else value)
        if not value[0][0]:
            return "= [ " + gap().join(item for _, item in value) + " ]"
        return chance.choice(["", "= "]) + "{" + written(value, chance) + "}"

    return "".join(f"{key}{gap()}{text(value)}{gap()}" for key, value in items)


def test_any_tree_reads_back_however_it_is_written_or_saved(tmp_path):
    chance, file = random.Random(0), tmp_path / "a.scone"
    for _ in range(200):
        text = written(items := any_tree(chance), chance).replace("\n", chance.choice(["\n", "\r\n"]))
        file.write_bytes(text.encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))
        assert tree(syntax.parse(file)) == items


def test_damaged_text_is_read_or_refused_with_its_line(tmp_path):
    chance, refused = random.Random(1), 0
    for _ in range(400):
        text = written(any_tree(chance), chance)
        at = chance.randrange(len(text))
        try:
            parsed(
                tmp_path, text[:at] + chance.choice([*'{}[]="$@<', "<<", "/*", ""]) + text[at + chance.randrange(9) :]
            )
        except mjwalk.InputError as error:
            refused += 1
            assert "main.scone, line " in str(error)
    assert refused > 100


def test_macros_references_and_includes(tmp_path):
    (tmp_path / "sub").mkdir()
    text = '$d = 2 A { $d = 3 x = $d y = n${d}m } z = $d B = @A << "sub\\one.scone" >>'
    found = parsed(tmp_path, text, **{"sub/one": "<< two.scone >>", "sub/two": "w = $d"})
    assert found == [("A", block := [("x", "3"), ("y", "n3m")]), ("z", "2"), ("B", block), ("w", "2")]


@pytest.mark.parametrize(
    "text, named",
    [
        ("<< main.scone >>", "form a loop"),
        ("\n<< none.scone >>", "line 2: there is no file"),
        ("a {" * 100, "nested more than"),
        ("$a = xx " + '$a = "$a$a$a$a" ' * 30, "longer than"),
        ("$a { x = 1 } " + "$a { p = $a q = $a r = $a } " * 30, "more than 200000 items"),
        ("A { $d = 1 } x = $d", "d is not defined"),
    ],
)
def test_the_limits(tmp_path, text, named):
    with pytest.raises(mjwalk.InputError, match=named):
        parsed(tmp_path, text)


@pytest.mark.parametrize(
    "text, gain",
    [
        ("0.5", 0.5),
        ("1~0.2<-1,3>", [1, 0.2, -1, 3]),
        ("1~0.2[-1,3]", [1, 0.2, -1, 3]),
        ("~-2(-9,0)", [-2, 0.2, -9, 0]),
        ("~0.03", [0.03, 0.01]),
        ("<0,4>", [2, 1, 0, 4]),
        ("S00011.vasti.KF", "S00011.vasti.KF"),
    ],
)
def test_free_parameters(text, gain):
    assert free_parameters.gain(syntax.Node(None, "KF", text)) == gain


def scenario(tmp_path, controller, model="ModelOpenSim4 { model_file = m.osim }"):
    (tmp_path / "s.scone").write_text(f"CmaOptimizer {{ SimulationObjective {{\n{model}\n{controller} }} }}")
    return Scenario(tmp_path / "s.scone", [])


def test_a_controller_becomes_reflexes(tmp_path):
    found = scenario(
        tmp_path,
        """GaitStateController { symmetric = 0 landing_threshold = ~0.1 ConditionalControllers {
        ConditionalController { states = "Swing Landing; Liftoff" legs = left ReflexController {
        MuscleReflex { target = vasti source = soleus_o KF = 1 allow_neg_F = 0 delay = 0.01 odd = 1 } } } } }""",
    )
    shared = {"target": "vasti", "source": "soleus", "opposite": True, "side": "l", "delay": 0.0105, "KF": 1}
    shared["floored"] = ["V", "F", "S", "A"]
    assert found.converter.reflexes == [
        shared | {"states": ("swing", "landing"), "name": "S11000.vasti_l-soleus_r"},
        shared | {"states": ("liftoff",), "name": "S00100.vasti_l-soleus_r"},
    ]
    threshold = {"landing_threshold": [0.1, 0.01]}
    assert found.converter.machine == threshold | {"left": threshold, "load_delay": 0.0005}
    assert found.leftovers() == ["s.scone, line 5: odd can change the behaviour, and is not honoured."]


@pytest.mark.parametrize(
    "parts, named",
    [
        (["ScriptController { script_file = run.lua }"], "line 3: ScriptController is not supported"),
        (["ReflexController { ComPivotReflex { target = a } }"], "line 3: ComPivotReflex"),
        (["ReflexController { MuscleReflex { target = a KF = 1~~2 } }"], "line 3: KF must be"),
        (["", "ModelHyfydy { model_file = m.hfd }"], "line 2: ModelHyfydy"),
    ],
)
def test_what_is_not_supported_is_refused_by_name(tmp_path, parts, named):
    with pytest.raises(mjwalk.InputError, match=named):
        scenario(tmp_path, *parts)


@pytest.mark.parametrize("name, command", [("a.osim", "a.osim"), ("a.scone", "a.scone"), ("a.par", ".*--par a.par")])
def test_their_files_given_as_gaits_get_the_command(tmp_path, name, command):
    (tmp_path / name).write_text("x")
    with contextlib.chdir(tmp_path), pytest.raises(mjwalk.InputError, match=f"mjwalk import {command} --out"):
        mjwalk.load(name)
