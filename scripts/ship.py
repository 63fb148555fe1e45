"""Put a gait among the shipped ones, with the record of its searches in `controllers/history`.

    python scripts/ship.py GAIT NAME
    python scripts/ship.py FOLDER NAME

A gait that a release had under that name is first moved to the archive of the last format, where stored files find it.
A folder's gaits, such as those of `mjwalk reproduce people --afresh`, replace the collection `controllers/NAME.zip`.
"""

import json
import re
import sys
import zipfile
from pathlib import Path

import mjwalk
from mjwalk.arrays import Json
from mjwalk.files import CONTROLLERS
from mjwalk.gaitfile import migration, shipped, toml_files
from mjwalk.gaitfile.gait import as_toml
from mjwalk.gaitfile.schema import FORMAT

RECORD = ("origin", "mujoco", "history")


def archive(name: str) -> None:
    """Keep a shipped gait, with its history, for files of earlier formats, unless an archive has it already."""
    if name not in shipped.names() or migration.released_name(name, FORMAT - 1) != name:
        return
    data = shipped.tables(name)
    if "extends" in data and data["format"] == FORMAT:
        data["extends"] = migration.released_name(data["extends"], FORMAT - 1)
    with zipfile.ZipFile(shipped.ARCHIVE / f"v{FORMAT - 1}.zip", "a", zipfile.ZIP_DEFLATED) as file:
        file.writestr(f"{name}.toml", as_toml(data))


def inline(value: object) -> str:
    """Return a value as TOML on one line."""
    if isinstance(value, dict):
        pairs = (
            f"{key if re.fullmatch('[a-z_]+', key) else json.dumps(key)} = {inline(x)}" for key, x in value.items()
        )
        return f"{{ {', '.join(pairs)} }}"
    return f"[{', '.join(map(inline, value))}]" if isinstance(value, list | tuple) else json.dumps(value)


def history_text(record: Json) -> str:
    """Return the record of a gait's searches as TOML, with one line for each trial."""
    lines = [f"{key} = {inline(value)}" for key, value in record.items() if key != "history"]
    for stage in record.get("history", ()):
        lines += ["", "[[history]]", *(f"{key} = {inline(value)}" for key, value in stage.items() if key != "trials")]
        if "trials" in stage:
            lines += ["trials = [", *(f"    {inline(trial)}," for trial in stage["trials"]), "]"]
    return "\n".join(lines) + "\n"


def write(name: str, data: Json) -> None:
    """Write a gait's tables as its two files."""
    record = {key: data["tuning"].pop(key) for key in RECORD if key in data.get("tuning", {})}
    texts = {CONTROLLERS: as_toml({key: x for key, x in data.items() if x != {}})}
    texts[shipped.HISTORY] = history_text(record) if record else ""
    for folder, text in texts.items():
        (file := folder / f"{name}.toml").unlink(missing_ok=True)
        if text:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(text, encoding="utf-8")


def collect(folder: Path, name: str) -> None:
    """Replace a collection of gaits by those in a folder."""
    files = sorted(folder.glob("*.toml"))
    if not files:
        raise SystemExit(f"{folder} has no gait files.")
    for old in shipped.matching(f"{name}/*"):
        archive(old)
    with zipfile.ZipFile(CONTROLLERS / f"{name}.zip", "w", zipfile.ZIP_DEFLATED) as collection:
        for file in files:
            collection.write(file, file.name)


if __name__ == "__main__":
    source, name = sys.argv[1:]
    if Path(source).is_dir():
        collect(Path(source), name)
    else:
        tables = toml_files.plain(mjwalk.load(source).settings)
        archive(name)
        write(name, tables)
