"""The import as a whole: from a file of OpenSim or SCONE to a folder with a body and a gait file."""

import dataclasses
import tempfile
from collections.abc import Callable
from pathlib import Path

from msgspec.structs import replace

from mjwalk import files
from mjwalk.arrays import Json
from mjwalk.engine.runner import Runner
from mjwalk.errors import InputError
from mjwalk.gaitfile import toml_files
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import FORMAT
from mjwalk.importing import recipes
from mjwalk.importing.completion import complete
from mjwalk.importing.mjcf import body_text
from mjwalk.importing.model import Model
from mjwalk.importing.osim import Reader
from mjwalk.importing.paths import CLOSE, fit_paths
from mjwalk.importing.probe import Probe
from mjwalk.importing.scenario import Scenario
from mjwalk.results import ImportResult

BODY, GAIT = "body.xml", "gait.toml"


def import_model(
    path: files.PathLike,
    out: files.PathLike,
    *,
    par: files.PathLike | None = None,
    progress: Callable[[float], None] | None = None,
) -> ImportResult:
    """Write `out/body.xml` and `out/gait.toml` for an `.osim` model, or for a `.scone` scenario and its `.par`.

    Return the two paths, the mass, each muscle's largest errors against OpenSim in metres, advice on what to do
    next, and notes. `progress` is told the share that is done.
    """
    file, folder, notes = Path(path), Path(out), list[str]()
    kind = file.suffix.lower()
    if kind not in (".osim", ".scone") or (par and kind == ".osim"):
        raise InputError("Import an .osim model, or a .scone scenario. A .par file goes with its scenario, as --par.")
    files.check_folder(folder, "import", (BODY, GAIT))
    scenario = Scenario(file, notes) if kind == ".scone" else None
    probe = Probe(scenario.model_file if scenario else file)
    model = Reader(probe, notes).model()
    complete(model, notes)
    tables = _tables(model, scenario, Path(par) if par else None, notes)
    _wear_springs(tables, model)
    tables["world"] = tables.get("world", {}) | {"ground": model.ground}
    errors = fit_paths(model, probe, progress or (lambda _: None))
    if far := [name for name, error in errors.items() if error["length"] > CLOSE[0] or error["moment_arm"] > CLOSE[1]]:
        notes.append(f"These muscles are over 2 mm in length or 3 mm in a moment arm from OpenSim's: {', '.join(far)}.")
    body = body_text(model, notes)
    with tempfile.TemporaryDirectory() as scratch:  # Nothing is written unless it can run.
        files.write_text(Path(scratch) / BODY, body)
        tables |= {"format": FORMAT, "description": f"Imported from {file.name}", "body": str(Path(scratch) / BODY)}
        gait = Gait(file.stem, toml_files.validate(tables, str(file))).replace()
        Runner(gait, compiled=False).restart()
    files.make_folder(folder)
    files.write_text(folder / BODY, body)
    files.write_text(folder / GAIT, dataclasses.replace(gait, settings=replace(gait.settings, body=BODY)).text())
    return {
        "body": str(folder / BODY),
        "gait": str(folder / GAIT),
        "mass": model.mass,
        "muscles": errors,
        "advice": _advice(gait, folder),
        "notes": list(dict.fromkeys(notes)),
    }


def _wear_springs(tables: Json, model: Model) -> None:
    """Add the model's springs as devices. No search changes them, and with one on a single side the gait may limp."""
    if not model.springs:
        return
    values = {f"{device}.{name}": x for device, own in model.springs.items() for name, x in own.items()}
    tables |= {"devices": list(model.springs), "parameters": tables.get("parameters", {}) | values}
    for stage in tables["tuning"]["stages"]:
        stage["free"] = [*stage["free"], *(f"!{device}.*" for device in model.springs)]
        stage["objective"] = {term: weight for term, weight in stage["objective"].items() if term != "limp"}


def _advice(gait: Gait, folder: Path) -> str:
    command = f"mjwalk tune {folder / GAIT} --out {folder / 'tuned'}"
    if not any(gait.declared[name].spread for name in gait.declared):
        return f"It has no gain to tune. Give {folder / GAIT} reflexes with a spread, as docs/reflexes.md says."
    return f"Make it {'walk' if gait.settings.tuning.stages[-1].speed else 'stand'} with: {command}"


def _tables(model: Model, scenario: Scenario | None, par: Path | None, notes: list[str]) -> Json:
    speed = recipes.natural_speed(model)
    if scenario is None:
        stages = recipes.stages(model, recipes.EFFORT, speed, ["*", "start.*"])
        return recipes.nearest_controller(model, notes) | {"tuning": {"stages": stages}}
    tables, (objective, least) = scenario.tables(model, par), scenario.measures(model.mass)
    if not objective.get("survival"):
        objective = dict(recipes.EFFORT)
        notes.append("The scenario has no GaitMeasure, so the recipe minimises effort at a natural speed.")
    free = ["*", *scenario.free_start(list(tables["start"]))]
    if scenario.stands and not least:
        stages = recipes.standing(free)
        notes.append(f"The measures of balance gave way to our terms {', '.join(recipes.STANDING)}.")
    else:
        stages = recipes.stages(model, objective, least or speed, free)
        notes.append(f"The measures became the terms {', '.join(objective)}, beside our terms for a steady walk.")
    notes.append(f"Delays gained {1000 * scenario.converter.lag:g} ms, half of SCONE's control step.")
    notes += scenario.leftovers()
    return tables | {"tuning": {"stages": stages}}
