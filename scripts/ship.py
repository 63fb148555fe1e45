"""Put a gait among the shipped ones, with the record of its searches in `controllers/history`.

python scripts/ship.py GAIT NAME

A gait that a release had under that name is first moved to the archive of the last format, where stored files find it.
"""

import sys
import zipfile

import mjwalk
from mjwalk.arrays import Json
from mjwalk.files import CONTROLLERS
from mjwalk.gaitfile import migration, shipped, toml_files
from mjwalk.gaitfile.gait import as_toml
from mjwalk.gaitfile.schema import FORMAT

RECORD = ("origin", "mujoco", "history")


def archive(name: str) -> None:
    """Keep a shipped gait, with its history, for files of earlier formats."""
    data = shipped.tables(name)
    if "extends" in data and data["format"] == FORMAT:
        data["extends"] = migration.released_name(data["extends"], FORMAT - 1)
    with zipfile.ZipFile(shipped.ARCHIVE / f"v{FORMAT - 1}.zip", "a", zipfile.ZIP_DEFLATED) as file:
        file.writestr(f"{name}.toml", as_toml(data))


def write(name: str, data: Json) -> None:
    """Write a gait's tables as its two files."""
    record = {key: data["tuning"].pop(key) for key in RECORD if key in data.get("tuning", {})}
    for folder, tables in ((CONTROLLERS, {key: x for key, x in data.items() if x != {}}), (shipped.HISTORY, record)):
        (file := folder / f"{name}.toml").unlink(missing_ok=True)
        if tables:
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(as_toml(tables), encoding="utf-8")


if __name__ == "__main__":
    source, name = sys.argv[1:]
    tables = toml_files.plain(mjwalk.load(source).settings)
    if name in shipped.names() and migration.released_name(name, FORMAT - 1) == name:
        archive(name)
    write(name, tables)
