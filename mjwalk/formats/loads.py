"""OpenSim's external-loads file, which says which columns of a force file act on which foot."""

import os
from collections.abc import Mapping
from pathlib import Path, PureWindowsPath
from xml.etree import ElementTree

import numpy as np

from mjwalk import files
from mjwalk.arrays import Floats
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError
from mjwalk.formats.names import LOAD_PARTS
from mjwalk.formats.tables import Table, read_table

MAX_FILE = 5 * files.MEGABYTE
LEAST_LOAD = 1e-6  # N that give a centre of pressure
_IDENTIFIERS = dict(zip(("force_identifier", "point_identifier", "torque_identifier"), LOAD_PARTS.items(), strict=True))


def read_loads(file: Path) -> Table:
    """The force file that it names, with each force as a plate whose foot is known."""
    text = files.read_text(file, MAX_FILE)
    try:
        loads = None if "<!DOCTYPE" in text else next(ElementTree.fromstring(text).iter("ExternalLoads"), None)
    except ElementTree.ParseError as error:
        raise InputError(f"it is not valid XML: {error}.") from None
    if loads is None:
        raise InputError("the only XML that can be analysed is OpenSim's external-loads file, and this is none.")
    named = PureWindowsPath((loads.findtext("datafile") or "").strip())
    places = [file.parent / named.as_posix(), file.parent / named.name]
    if (source := next(filter(os.path.isfile, places), None)) is None:
        raise InputError(f"its data file {named.as_posix()!r} is neither there nor beside it.")
    table, ours, feet, notes = read_table(source), {"time": "time"}, dict[str, str](), []
    for force in loads.iter("ExternalForce"):
        name, body = force.get("name", ""), (force.findtext("applied_to_body") or "").strip().lower()
        frames = {(force.findtext(f"{part}_expressed_in_body") or "ground").strip() for part in ("force", "point")}
        off = (force.findtext("isDisabled") or "").strip() == "true" or (
            force.findtext("appliesForce") or ""
        ).strip() == "false"
        if off or not (body.startswith(("calcn", "foot", "toes", "talus")) and body.endswith(("_r", "_l"))):
            notes.append(f"The load {name!r} is switched off or not on a foot, and was left out.")
            continue
        if frames != {"ground"}:
            raise InputError(f"the load {name!r} is not expressed in the ground's frame.")
        feet[plate := f"plate{len(feet) + 1}"] = body[-1]
        for tag, (_, part) in _IDENTIFIERS.items():
            stem = (force.findtext(tag) or "").strip()
            found = [label for label in table.labels if stem and label.startswith(stem)]
            if len(found) < 3 and (part == "grf" or found):
                raise InputError(f"{source.name} has no three columns that begin with {stem!r}.")
            ours |= {f"{plate}.{part}_{axis}": label for axis, label in zip("xyz", found, strict=False)}
    ours["time"] = table.labels[0]
    values = table.values[:, [table.labels.index(label) for label in ours.values()]]
    return Table(table.header, list(ours), values, table.notes + notes, {"feet": feet})


def as_plates(columns: Mapping[str, Floats]) -> dict[str, Floats]:
    """A simulation's mean loads as a plate gives them: force, a point at the ground's height, and the moment left."""
    plates: dict[str, Floats] = {}
    for leg in LEGS.values():
        names = [f"{leg}.mean_{part}_{axis}" for part in ("grf", "grm") for axis in "xyz"]
        if all(name in columns for name in (*names, "ground.height")):
            force, moment = np.reshape([columns[name] for name in names], (2, 3, -1))
            height, load = columns["ground.height"], np.where(force[1] > LEAST_LOAD, force[1], np.inf)
            point = np.array([(moment[2] + height * force[0]) / load, height, (height * force[2] - moment[0]) / load])
            for part, rows in {"grf": force, "cop": point, "grm": moment - np.cross(point, force, axis=0)}.items():
                plates |= {f"{leg}.{part}_{axis}": row for axis, row in zip("xyz", rows, strict=True)}
    return plates


def loads_text(datafile: str) -> str:
    """The external loads of one of our `.mot` files."""
    root = ElementTree.Element("OpenSimDocument", Version="40000")
    loads = ElementTree.SubElement(root, "ExternalLoads", name="ground")
    objects = ElementTree.SubElement(loads, "objects")
    for side, prefix in zip(LEGS, ("", "l_"), strict=True):
        force = ElementTree.SubElement(objects, "ExternalForce", name=f"ground_{side}")
        texts = {
            "applied_to_body": f"calcn_{side}",
            "force_expressed_in_body": "ground",
            "point_expressed_in_body": "ground",
        }
        for tag, text in (texts | {tag: f"{prefix}ground_{part}" for tag, (part, _) in _IDENTIFIERS.items()}).items():
            ElementTree.SubElement(force, tag).text = text
    ElementTree.SubElement(loads, "datafile").text = datafile
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
