"""The values that a scenario takes from `.par` files."""

import fnmatch
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from mjwalk import files
from mjwalk.errors import InputError, numbers
from mjwalk.importing.syntax import Node


class Result(NamedTuple):
    value: float
    locked: bool


def coordinate(state: str) -> str:
    """A state's name under OpenSim 3 or 4, as a key of a gait's start."""
    return re.sub(r"^/jointset/[^/]+/([^/]+)/(?:value|(speed))", lambda m: m[1] + "_u" * bool(m[2]), state)


def matches(name: str, patterns: str) -> bool:
    """SCONE separates its patterns by semicolons."""
    return any(fnmatch.fnmatchcase(name, pattern.strip()) for pattern in patterns.split(";"))


def _read(file: Path, best: bool) -> dict[str, float]:
    """Return each parameter's best value in a `.par` file or, unless `best`, the search's mean."""
    results = {}
    for count, line in enumerate(files.read_text(file, 5 * files.MEGABYTE).splitlines(), 1):
        if words := line.split():
            try:
                values = numbers(",".join(words[1:]), range(1, 4), "row", "Write a name, the best value, mean and std.")
            except InputError as error:
                raise InputError(f"{file}, line {count}: {error}") from None
            results[words[0]] = values[0 if best or len(values) < 3 else 1]
    if not results:
        raise InputError(f"{file} holds no parameters.")
    return results


def _of_block(block: Node, file: Node, stem: str, best: bool, only_locked: bool) -> Iterator[tuple[str, Result]]:
    """`stem` begins the keys of the block that belong to this file."""
    include, exclude = block.text(f"{stem}include") or "*", block.text(f"{stem}exclude")
    locked = bool(block.number(f"{stem}locked", 0))
    factor, offset = block.number(f"{stem}value_factor", 1), block.number(f"{stem}value_offset", 0)
    for name, value in _read(file.path(), best or locked).items() if locked or not only_locked else ():
        if matches(name, include) and not matches(name, exclude):
            yield name, Result(factor * value + offset, locked)


def read_results(optimiser: Node, par: Path | None) -> dict[str, Result]:
    """Read earlier results from `init_file` and each `init`, or else from `par`. What a file has locked stays."""
    rows: list[tuple[str, Result]] = []
    best = bool(optimiser.number("use_init_file_best_as_mean", 0) + optimiser.number("use_best_as_mean", 0))
    used, file = optimiser.number("use_init_file", 1), optimiser.find("init_file")
    if file and file.value and used:
        rows += _of_block(optimiser, file, "init_file_", best, bool(par))
    for block in (child for child in optimiser.children if child.key == "init"):
        if not (file := block.find("file")):
            raise block.place.error("init has no file.")
        block.used = True
        rows += _of_block(block, file, "", bool(block.number("use_best_as_mean", 0)), bool(par))
    rows += [(name, Result(value, False)) for name, value in (_read(par, True) if par else {}).items()]
    results: dict[str, Result] = {}
    for name, result in rows:
        name = re.sub(r"\bleg\d_([rl])\.", lambda m: "leg1_r." if m[1] == "r" else "leg0_l.", coordinate(name))
        if not (name in results and results[name].locked):
            results[name] = result
    return results
