"""Finds gait files, reads them on top of those that they extend, and checks them against the schema."""

import os
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import msgspec

from mjwalk import files
from mjwalk.arrays import Json
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile import migration, shipped
from mjwalk.gaitfile.schema import FORMAT, Settings

MAX_FILE = 5 * files.MEGABYTE
MAX_ANCESTORS = 20


def read(name: str) -> Json:
    """Return a gait's tables on top of those of the gait that it extends, in today's format and with absolute paths."""
    data, version = _read_with_ancestors(name, Path(), 0)
    if version < 4:
        migration.separate_sides(data)
    return data


def _own_tables(name: str, folder: Path) -> Json:
    """Return the tables of a shipped gait, or of a file whose name is relative to `folder`."""
    if name in shipped.names():
        return shipped.tables(name)
    if name.lower().endswith((".osim", ".scone", ".par")):
        source = f"SCENARIO.scone --par {name}" if name.lower().endswith(".par") else name
        raise InputError(f"{name} is no gait file. Make one with: mjwalk import {source} --out FOLDER")
    if not (name.lower().endswith(".toml") or os.path.isfile(folder / name)):
        raise unknown("gait", name, shipped.matching())
    try:
        return tomllib.loads(files.read_text(folder / name, MAX_FILE))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{folder / name} is not valid TOML: {error}") from None


def _read_with_ancestors(name: str, folder: Path, depth: int) -> tuple[Json, int]:
    """Return a file's tables merged over its ancestors', and the latest format among those files."""
    data, file = _own_tables(name, folder), folder / name
    if type(data.get("format")) is not int or not 1 <= data["format"] <= FORMAT:
        raise InputError(
            f"{file} has format {data.get('format', 'missing')!r}, and this mjwalk reads up to `format = {FORMAT}`."
        )
    version, tuned = data["format"], isinstance(data.get("tuning"), dict) and "origin" in data["tuning"]
    migration.upgrade(data)
    _anchor(data, file.parent)
    latest = version
    if "extends" in data:
        if depth >= MAX_ANCESTORS:
            raise InputError(f"{file} extends itself, or has more than {MAX_ANCESTORS} ancestors.")
        parent, latest = _read_with_ancestors(extended := str(data.pop("extends")), file.parent, depth + 1)
        if (
            extended in shipped.names()
        ):  # An earlier file finds only those that are as they were, whatever their format.
            latest = min(latest, version)
        if latest < 4 <= version:
            migration.separate_sides(parent)
        if isinstance(tuning := parent.get("tuning"), dict):  # Its recipe carries over, but its history is its own.
            parent["tuning"] = {key: tuning[key] for key in ("stages", "adaptation") if key in tuning}
        data = merge(parent, data)
    if tuned and version < 4:
        migration.keep_soles(data)
    return data, max(latest, version)


def _anchor_ground(table: object, folder: Path) -> None:
    if isinstance(table, dict) and (ground := str(table.get("ground")).strip()).startswith("csv:"):
        table["ground"] = "csv:" + os.path.abspath(folder / ground[4:])


def _anchor(data: Json, folder: Path) -> None:
    if isinstance(data.get("body"), str) and data["body"].lower().endswith(".xml"):
        data["body"] = os.path.abspath(folder / data["body"])
    _anchor_ground(data.get("world"), folder)


def portable(settings: Settings) -> Json:
    """Return plain tables for a file that may lie anywhere, with paths from the working folder made absolute."""
    data: Json = plain(settings)
    _anchor(data, Path())
    tuning = data.get("tuning", {})
    for stage in (stage for key in ("stages", "history", "adaptation") for stage in tuning.get(key, ())):
        for trial in stage.get("trials", ()):
            _anchor_ground(trial, Path())
    for table in (tuning, tuning.get("tracked", {})):
        if (origin := table.get("origin", "")) not in shipped.names() and os.path.isfile(origin):
            table["origin"] = os.path.abspath(origin)
    return data


def merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Json:
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = merge(base[key], value) if both else value
    return merged


def plain(value: Any) -> Any:
    """Convert settings and NumPy's types to lists, dictionaries and Python numbers."""

    def convert(item: Any) -> Any:
        if hasattr(item, "tolist"):
            return item.tolist()
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        raise InputError(f"A gait cannot hold {item!r}.")

    return msgspec.to_builtins(value, enc_hook=convert)


def validate(data: Json, source: str) -> Settings:
    for table in ("parameters", "start"):  # msgspec's message would leave out the key
        for name, value in data[table].items() if isinstance(data.get(table), dict) else ():
            if isinstance(value, dict):
                raise InputError(
                    f'{source}: in [{table}], put a name with a dot in quotes, as in "{name}.{next(iter(value), "x")}".'
                )
            if not isinstance(plain(value), int | float) or not abs(value) < 1e9:
                raise InputError(f"{source}: {name} in [{table}] must be a finite number, not {value!r}.")
    try:
        return msgspec.convert(plain(data), Settings)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {str(error).replace('`$.', '`')}.") from None
