"""Reads a table of numbers from `.sto`, `.mot` or delimited text, as programs and people save them."""

import csv
import dataclasses
import re
from collections.abc import Sequence

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.errors import InputError
from mjwalk.files import MEGABYTE, PathLike, read_text

MAX_FILE = 1000 * MEGABYTE
MAX_HEADER_LINES = 1000
_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "-nan(ind)", "null", "none", "-"}
_UNITS = {"s", "sec", "ms", "m", "deg", "rad", "%", "-"}
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's error
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_GROUPED = re.compile(r"-?[1-9]\d{0,2},\d{3}")
_SPELLINGS = str.maketrans({"\u2212": "-", "\xa0": " ", "\ufeff": None, "\u200b": None})


@dataclasses.dataclass
class Table:
    header: dict[str, str]
    """The `key=value` lines above the labels, with keys in lower case."""
    labels: list[str]
    """Empty if the file has none."""
    values: Floats
    notes: list[str]


def read_table(path: PathLike) -> Table:
    text = read_text(path, MAX_FILE)
    lines = (text if text.isascii() else text.translate(_SPELLINGS)).split("\n")
    del text
    try:
        return _parse(lines)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None


def _blank(line: str) -> bool:
    return not line.strip(' \t,;|"\x1a') or bool(_COMMENT.match(line))


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _find_data(lines: Sequence[str]) -> tuple[int, str | None]:
    """The first row of data, and its delimiter."""
    top = lines[:MAX_HEADER_LINES]
    first = next((i + 1 for i, line in enumerate(top) if line.strip(' \t,;"').lower() == "endheader"), 0)
    filled = [i for i in range(first, len(top)) if not _blank(top[i])]
    for k, i in enumerate(filled):
        delimiter = next((mark for mark in "\t;|," if mark in top[i].strip()), None)
        if delimiter == "," and re.search(r"\d +[-\d]", top[i]):
            delimiter = None
        cells = [cell for cell in _split(top[i], delimiter) if cell.lower() not in _MISSING]
        if (count := _count_numbers(cells)) >= 2 and 2 * count > len(cells):
            while k > 1 and _count_numbers(_split(top[filled[k - 1]], delimiter)):  # data too, but with bad cells
                k -= 1
            return filled[k], delimiter
    raise InputError(f"its first {MAX_HEADER_LINES} lines have no row with two or more numbers.")


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)


def _header(lines: Sequence[str]) -> dict[str, str]:
    header = {}
    for line in lines:
        if match := re.fullmatch(r'[\s#"]*(\w+)\s*=(.*)|\s*(datarows|datacolumns)\s+(\d+)\s*', line):
            header[(match[1] or match[3]).lower()] = (match[2] or match[4] or "").strip(' \t,;"')
    return header


def _labels(above: Sequence[str], delimiter: str | None, width: int) -> list[str]:
    """The labels of the nearest row above the data. A row of units under them joins them, in brackets."""
    rows = [_split(line, delimiter) for line in above if not _blank(line) and line.strip().lower() != "endheader"]
    if not rows:
        return []
    labels = rows[-1]
    if delimiter == "\t" and len(labels) < width == len(" ".join(labels).split()):
        return " ".join(labels).split()
    if len(rows) > 1 and any(cell.strip("()[] ").lower() in _UNITS for cell in labels):
        return [
            f"{name} ({unit.strip('()[] ')})" if unit.strip("()[]- ") else name
            for name, unit in zip(rows[-2], labels + [""] * width, strict=False)
        ]
    return labels


def _parse(lines: list[str]) -> Table:
    first, delimiter = _find_data(lines)
    header = _header(lines[:first])
    cells = _split(lines[first], delimiter)
    labels = _labels(lines[:first], delimiter, sum(map(bool, cells)))
    while labels and not labels[-1]:
        labels.pop()
    filled = max(i + 1 for i, cell in enumerate(cells) if cell)
    width = len(labels) or filled
    if filled > width:
        raise InputError(
            f"line {first + 1} has {filled} values under {width} labels. Are commas both delimiter and decimal mark?"
        )
    numbered = [i for i in range(first, len(lines)) if not _blank(lines[i])]
    try:
        values = np.loadtxt((lines[i].rstrip() for i in numbered), delimiter=delimiter, ndmin=2, comments=None)
    except ValueError:
        values = np.empty((0, 0))
    notes = []
    if values.shape[1] != width:
        if texts := _text_columns(lines, numbered, delimiter, labels):
            notes.append(f"These columns hold no numbers and were left out: {', '.join(texts)}.")
            labels = ["" if label in texts else label for label in labels]
        values = _parse_cells(lines, numbered, delimiter, labels, width)
    keep = [i for i in range(width) if not labels or labels[i]]  # a spreadsheet's empty or index columns have no label
    table = Table(
        header, [labels[i] for i in keep] if labels else [], values[:, keep] if len(keep) < width else values, notes
    )
    stated = header.get("nrows", header.get("datarows", ""))
    if stated.isdecimal() and int(stated) > len(values):
        if len(values) > 1:
            raise InputError(f"it is cut off: the header announces {stated} rows, and there are {len(values)}.")
        table.notes.append(f"The header announces {stated} rows but there is one, as in SCONE's initial states.")
    return table


def _text_columns(lines: Sequence[str], numbered: Sequence[int], delimiter: str | None, labels: list[str]) -> list[str]:
    """The labels of columns of remarks: those with no cell that even begins like a number."""
    wordy = {k for k, label in enumerate(labels) if label}
    for i in numbered:
        cells = _split(lines[i], delimiter)
        wordy = {k for k in wordy if k >= len(cells) or not _NUMBER.match(cells[k])}
        if not wordy:
            break
    return [labels[k] for k in sorted(wordy)]


def _parse_cells(
    lines: Sequence[str], numbered: Sequence[int], delimiter: str | None, labels: list[str], width: int
) -> Floats:
    """The slow path, for decimal commas, quotes and empty cells, and to name what is wrong."""
    values = np.full((len(numbered), width), np.nan)
    comma = point = sure = None
    for row, i in enumerate(numbered):
        cells = _split(lines[i], delimiter)
        if len(cells) < width or any(cells[width:]):
            cause = "it is cut off: " if row == len(numbered) - 1 and len(cells) < width else ""
            raise InputError(f"{cause}line {i + 1} has {len(cells)} values where {width} are expected.")
        for column, cell in enumerate(cells[:width]):
            if cell.lower() in _MISSING or (labels and not labels[column]):
                continue
            if not _NUMBER.fullmatch(cell):
                where = f" under {labels[column]!r}" if labels else ""
                raise InputError(f"line {i + 1} has {cell[:40]!r}{where}, which is not a plain number.")
            if "," in cell:
                comma, sure = (i, cell), sure or not _GROUPED.fullmatch(cell)
            point = point or "." in cell
            values[row, column] = float(cell.replace(",", "."))
    if comma and (point or not sure):
        raise InputError(
            f"in {comma[1]!r} on line {comma[0] + 1} the comma may be a decimal mark or may group thousands. "
            "Save with decimal points and no grouping."
        )
    return values
