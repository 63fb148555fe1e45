"""Finds the files that an MJCF file draws on, so that a change to any of them is noticed."""

import re
from collections.abc import Iterable
from pathlib import Path

from mjwalk import files

MAX_FILE = 500 * files.MEGABYTE
INCLUDED = re.compile(r"""<[^<>]*?\sfile\s*=\s*["']([^"']+)["']""")  # an include, a mesh or a texture


def with_included(names: Iterable[files.PathLike]) -> list[Path]:
    """Return those of these files that exist, and all that the MJCF files among them name, as absolute paths."""
    waiting, found = [Path(name) for name in names], list[Path]()
    while waiting:
        if (file := waiting.pop().resolve()) not in found and file.is_file():
            found.append(files.check_readable(file, MAX_FILE))
            if file.suffix.lower() == ".xml":
                waiting += [file.parent / name for name in INCLUDED.findall(file.read_text("utf-8", "replace"))]
    return found


def version(body: str) -> tuple[int, ...]:
    """Return the times at which a body's files last changed, as a key for caches. A shipped body has none."""
    return tuple(file.stat().st_mtime_ns for file in with_included([body] if body.lower().endswith(".xml") else []))
