"""The gaits that come with mjwalk: today's files, how each was found, and the archives of earlier ones."""

import functools
import pickle
import tomllib
import zipfile
from pathlib import Path, PurePosixPath
from typing import cast

from mjwalk.arrays import Json
from mjwalk.files import CONTROLLERS

HISTORY, ARCHIVE = CONTROLLERS / "history", CONTROLLERS / "archive"


@functools.cache
def _collections() -> dict[str, Path]:
    """Return the ZIP files that stand for folders of gaits, by those folders' names."""
    return {file.stem: file for file in CONTROLLERS.rglob("*.zip")}


@functools.cache
def names() -> tuple[str, ...]:
    """Return every shipped name. The gait `NAME.toml` in `v3.zip` is called `v3/NAME`."""
    paths = [file.relative_to(CONTROLLERS) for file in CONTROLLERS.rglob("*.toml") if HISTORY not in file.parents]
    found = [path.with_suffix("").as_posix() for path in paths]
    for folder, file in _collections().items():
        with zipfile.ZipFile(file) as archive:
            found += [f"{folder}/{member.removesuffix('.toml')}" for member in archive.namelist()]
    return tuple(sorted(found))


def matching(pattern: str = "*") -> list[str]:
    """Return the names that match a pattern as a whole, in which `*` stays within one folder."""
    return [name for name in names() if PurePosixPath("/", name).match(f"/{pattern}")]


def tables(name: str) -> Json:
    """Return a copy of a shipped file's own tables, with its history under `tuning`."""
    return cast(Json, pickle.loads(_pickled(name)))


@functools.cache
def _pickled(name: str) -> bytes:
    """Return a file's tables in a form that is small to keep and quick to copy."""
    return pickle.dumps(_parsed(name))


def _parsed(name: str) -> Json:
    folder, _, member = name.partition("/")
    if file := _collections().get(folder):
        with zipfile.ZipFile(file) as archive:
            return tomllib.loads(archive.read(f"{member}.toml").decode())
    data = tomllib.loads((CONTROLLERS / f"{name}.toml").read_text(encoding="utf-8"))
    if (history := HISTORY / f"{name}.toml").exists():
        data["tuning"] = data.get("tuning", {}) | tomllib.loads(history.read_text(encoding="utf-8"))
    return data
