"""The direction of imports, and the examples in the docs and in scripts/."""

import ast
import json
import re
import runpy
import shlex
import shutil
import sys

import pytest
from conftest import ROOT

import mjwalk
from mjwalk import results
from mjwalk.papers.scorecard import PAPERS
from mjwalk.tuning.terms import TERMS

ORDER = (
    "errors arrays results files jit parallel tracer muscles energy bodies control gaitfile "
    "formats world engine alterations importing analysis render tuning studies "
    "adaptation sweeps fitting papers rl cli __init__ __main__"
)
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"(?ms)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def sources():
    """Each module's path in the package, and the nodes of its syntax tree."""
    files = (ROOT / "mjwalk").rglob("*.py")
    return [(file.relative_to(ROOT / "mjwalk"), list(ast.walk(ast.parse(file.read_bytes())))) for file in files]


def test_imports_point_one_way(sources):
    level = {name: i for i, name in enumerate(ORDER.split())}
    upward = set()
    for file, nodes in sources:
        owner = file.parts[0].removesuffix(".py")
        for node in nodes:
            if isinstance(node, ast.ImportFrom):
                for alias in node.names:
                    package, part, *_ = f"{node.module}.{alias.name}".split(".")
                    if package == "mjwalk" and level[part] > level[owner]:
                        upward.add((owner, part))
    assert upward == set()


def imported(nodes):
    return {f"{n.module}.{alias.name}" for n in nodes if isinstance(n, ast.ImportFrom) for alias in n.names}


def test_the_tracer_knows_nothing_of_gait_and_one_driver_runs_the_batch_engine(sources):
    for file, nodes in sources:
        ours = {name for name in imported(nodes) if name.startswith("mjwalk.")}
        if file.parts[0] == "tracer":
            assert {name.split(".")[1] for name in ours} <= {"tracer", "arrays", "errors", "jit"}, file
        elif "batch" not in file.parts:
            inner = {name for name in ours if name.startswith(("mjwalk.tracer", "mjwalk.engine.batch"))}
            assert inner <= {"mjwalk.engine.batch.driver.Driver"}, file


def test_no_two_modules_share_a_name(sources):
    """But for a command and what it calls, and for a controller and its earlier form."""
    names = [file.name for file, _ in sources if not {"cli", "v1", "__init__.py"} & set(file.parts)]
    assert {name for name in names if names.count(name) > 1} == set()


def test_a_result_has_the_fields_of_its_type(recording, brief_soundness):
    measures, check = recording.measures(), mjwalk.check(mjwalk.load("fivelink-walk"))
    for result, kind in (
        (measures, results.Measures),
        (measures["sides"]["left"], results.SideMeasures),
        (check, results.Check),
    ):
        assert type(result) is dict and set(result) == kind.__required_keys__


def test_no_module_uses_anothers_private_names(sources):
    of_libraries = {"_replace", "_fields", "_asdict", "_address", "_exit"}
    foreign = set()
    for file, nodes in sources:
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
        own |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
        used |= {alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names}
        foreign |= {(file.name, name) for name in used - own - of_libraries if re.match("_[a-z]", name, re.I)}
    assert foreign == set()


def test_the_docs_name_the_whole_api_and_every_term_is_explained(cli):
    api = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert [name for name in mjwalk.__all__ if f"`{name}" not in api or not getattr(mjwalk, name)] == []
    assert [term["name"] for term in cli("list", "--terms", "--json")["terms"] if term["cost"]] == list(TERMS)


def assert_same_figures(shown, measured):
    """Another processor rounds otherwise, which moves a last digit."""
    number = r"[-+]?\d+(?:\.\d+)?"
    assert re.sub(rf"{number}|[\s─]", "", shown) == re.sub(rf"{number}|[\s─]", "", measured)
    for old, new in zip(re.findall(number, shown), re.findall(number, measured), strict=True):
        assert float(old) == pytest.approx(float(new), rel=0.02, abs=2.5 * 10.0 ** -len(old.partition(".")[2]))


def test_the_tables_of_adaptations_are_as_measured():
    updater = runpy.run_path(ROOT / "scripts" / "update_docs.py")
    for (page, header), rows in updater["TABLES"].items():
        if page in ("first-steps", "adapting", "devices", "fitting"):
            text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
            assert_same_figures(updater["body_of"](text, header)[1], updater["lines"](rows()))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_lead_somewhere(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for code in blocks(page, "python"):
        exec(code, {"__name__": "example"})
    for text in blocks(page, "toml"):
        (tmp_path / "example.toml").write_text(text)
        assert not mjwalk.load("example.toml").run(2).fell
    for commands, shown in re.findall(r"(?ms)^```sh\n(.*?)^```(?:\n```text\n(.*?)^```)?", page.read_text("utf-8")):
        printed = ""
        for program, *arguments in map(shlex.split, commands.splitlines()):
            assert program == "mjwalk"
            printed += cli(*arguments, *(["--generations", 1, "--workers", 1] * (arguments[0] == "tune"))).stdout
        if shown:
            assert_same_figures(shown, printed)
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            assert re.search(rf"(?im)^#+ {anchor.replace('-', '[ .-]+')}$", linked.read_text(encoding="utf-8")), anchor


@pytest.mark.parametrize("page", ["first-steps", "adapting", "devices", "extending", "balance"])
def test_a_worked_examples_commands_are_accepted(page, tmp_path, monkeypatch, quick_checks):
    """Each runs as far as its first search or push."""
    from typer.testing import CliRunner

    from mjwalk.cli import app

    class Begun(Exception):
        pass

    def begin(*_, **__):
        raise Begun

    for name in (
        "adaptation.executor.run_all",
        "studies.push_limits.limit_map",
        "sweeps.sweep._compare",
        "studies.perturbation._studies",
    ):
        monkeypatch.setattr(f"mjwalk.{name}", begin)
    monkeypatch.chdir(tmp_path)
    shutil.copy(ROOT / "examples" / "study_reflex.py", tmp_path)
    lines = "".join(blocks(ROOT / "docs" / f"{page}.md", "console")).replace("\\\n", "").splitlines()
    assert lines
    for line in lines:
        arguments = shlex.split(line)[1:]
        assert isinstance(CliRunner().invoke(app, [*arguments, "--workers", "1"]).exception, Begun), line


def test_the_benchmark_replays_the_same_motion(monkeypatch, capsys):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    monkeypatch.setattr("benchmarks.steps.PAIRS", 1)
    monkeypatch.setattr(sys, "argv", ["benchmark.py", "--json", "reflex-walk", "fivelink-walk"])
    runpy.run_path(ROOT / "scripts" / "benchmark.py", run_name="__main__")
    results = json.loads(capsys.readouterr().out)
    assert all(results[name].keys() >= {"closed_loop_us", "bare_us"} for name in ("reflex-walk", "fivelink-walk"))


def test_the_benchmark_times_a_feature_both_ways_at_both_sizes(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    from benchmarks import features

    scales = []
    times = features.time_feature(lambda scale: scales.append(scale) or features.analyze(0.1))
    assert set(times) == {"python_small_s", "python_large_s", "command_small_s", "command_large_s", "growth"}
    assert scales == [1, 1, 10, 1, 10]


def test_each_published_claim_that_is_missed_has_a_cause_and_its_experiment(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "scripts")
    experiments = runpy.run_path(ROOT / "scripts" / "explain_misses.py")["EXPERIMENTS"]
    parts = (ROOT / "docs" / "scorecard.md").read_text(encoding="utf-8").split("\n## ")
    for title in PAPERS.values():
        (rows,) = (part.splitlines() for part in parts if part.startswith(title))
        published = [row for row in rows if re.search(r"\| (\*\*missed\*\*|not shown) \|", row)]
        assert published
        for row in published:
            named = re.search(r"Cause: .* \((\w+)\)\. \|$", row)
            assert named and named[1] in experiments, row


@pytest.mark.parametrize("name, printed", [("compare_gaits", "J/(kg m)"), ("push_test", "forward")])
def test_an_example_runs_in_another_folder(name, printed, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [name])
    runpy.run_path(shutil.copy(ROOT / "examples" / f"{name}.py", tmp_path), run_name="__main__")
    assert printed in capsys.readouterr().out
