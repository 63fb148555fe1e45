"""Reads a table of numbers from `.sto`, `.mot` or delimited text, as programs and people save them."""

import contextlib
import csv
import dataclasses
import re
from collections.abc import Iterator, Sequence

import numpy as np

from mjwalk.arrays import Floats, Json
from mjwalk.errors import InputError, listed
from mjwalk.files import MEGABYTE, PathLike, check_readable, read_text
from mjwalk.formats.numerals import DECIMAL_COMMA, NUMBER, Numerals

MAX_FILE = 1000 * MEGABYTE
MAX_HEADER_LINES = 1000
_MISSING = {"", "na", "n/a", "#n/a", "nan", "-nan", "-nan(ind)", "null", "none", "-"}
_UNITS = {"s", "sec", "ms", "m", "cm", "mm", "deg", "°", "rad", "n", "%", "-"}
_COMMENT = re.compile(r"\s*#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's error
_LIKE_A_NUMBER = re.compile(rf"\(?{NUMBER.pattern}|[-+]?(?i:nan|inf)$")
_SPELLINGS = str.maketrans({"\u2212": "-", "\xa0": " ", "\ufeff": None, "\u200b": None})
_FORMATS = {
    **dict.fromkeys((".xlsx", ".xls", ".xlsm"), "an Excel workbook"), ".ods": "an OpenDocument spreadsheet",
    ".trc": "a TRC file of markers without angles", ".mat": "a MATLAB file", ".b3d": "an AddBiomechanics B3D file",
    **dict.fromkeys((".h5", ".hdf5"), "an HDF5 file"), ".bvh": "a BVH animation", ".fbx": "an FBX animation",
    **dict.fromkeys((".mvnx", ".mvn"), "an Xsens MVN file"), ".osim": "an OpenSim model", ".json": "a JSON file",
    **dict.fromkeys((".amc", ".asf"), "an Acclaim motion"), ".cmz": "a Visual3D workspace", ".qtm": "a Qualisys file",
    ".pkl": "a Python pickle", ".parquet": "a Parquet file", ".tdf": "a BTS TDF file",
}  # fmt: skip


@dataclasses.dataclass
class Table:
    """The numbers of a file, with one column for each label."""

    header: dict[str, str]
    """The `key=value` lines above the labels, with keys in lower case."""
    labels: list[str]
    """The columns' labels, or an empty list if the file has none."""
    values: Floats
    notes: list[str]
    info: Json = dataclasses.field(default_factory=dict)
    """What else the file says, for the recording's `info`."""


def read_lines(path: PathLike) -> list[str]:
    """Return the lines of a table. A laboratory's format that we do not read is refused by its name."""
    if kind := _FORMATS.get(check_readable(path, MAX_FILE).suffix.lower()):
        raise InputError(f"{path} is {kind}, which mjwalk does not read. Export a table as .csv, .mot or .sto.")
    text = read_text(path, MAX_FILE)
    return (text if text.isascii() else text.translate(_SPELLINGS)).split("\n")


@contextlib.contextmanager
def blaming(path: PathLike) -> Iterator[None]:
    """Put a file's name before the message of any input error that is raised in the block."""
    try:
        yield
    except (InputError, csv.Error) as error:
        raise InputError(str(error) if str(error).startswith(str(path)) else f"{path}: {error}") from None


def read_table(path: PathLike) -> Table:
    """Read a table from a file, which any error then names."""
    with blaming(path):
        return parse_table(read_lines(path))


def _blank(line: str) -> bool:
    return not line.strip(' \t,;|"\x1a') or bool(_COMMENT.match(line))


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return line.split()
    return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])]


def _find_data(lines: Sequence[str]) -> tuple[int, str | None]:
    """Return the index of the first row of numbers, and its delimiter, which is None for spaces.

    Libraries' sniffers need the rows of data alone, and split decimal commas or refuse rows of uneven length.
    """
    top = lines[:MAX_HEADER_LINES]
    first = next((i + 1 for i, line in enumerate(top) if line.strip(' \t,;"').lower() == "endheader"), 0)
    filled = [i for i in range(first, len(top)) if not _blank(top[i])]
    for k, i in enumerate(filled):
        delimiter = next((mark for mark in "\t;|," if mark in top[i].strip()), None)
        if delimiter == "," and re.search(r"\d +[-\d]", top[i]) and not all(map(_is_cell, _split(top[i], ","))):
            delimiter = None
        cells = [cell for cell in _split(top[i], delimiter) if cell.lower() not in _MISSING]
        if (count := _count_numbers(cells)) >= 2 and 2 * count > len(cells):
            while k > 1 and _count_numbers(_split(top[filled[k - 1]], delimiter)):  # data too, but with bad cells
                k -= 1
            return filled[k], delimiter
    raise InputError(f"its first {MAX_HEADER_LINES} lines have no row with two or more numbers.")


def _is_cell(text: str) -> bool:
    return text.lower() in _MISSING or bool(NUMBER.fullmatch(text))


def _count_numbers(cells: Sequence[str]) -> int:
    return sum(bool(NUMBER.fullmatch(cell)) for cell in cells)


def _header(lines: Sequence[str]) -> dict[str, str]:
    header = {}
    for line in lines:
        if match := re.fullmatch(r'[\s#"]*(\w+)\s*=(.*)|\s*(datarows|datacolumns)\s+(\d+)\s*', line):
            header[(match[1] or match[3]).lower()] = (match[2] or match[4] or "").strip(' \t,;"')
    return header


def _labels(above: Sequence[str], delimiter: str | None, width: int) -> list[str]:
    """Return the labels of the nearest row above the data. A row of units under them joins them, in brackets."""
    rows = [_split(line, delimiter) for line in above if not _blank(line) and line.strip().lower() != "endheader"]
    last = next((line for line in reversed(above) if line.strip()), "")
    words = _split(last.lstrip("# "), delimiter)
    if _COMMENT.match(last) and len(rows[-1] if rows else ()) < width == len(words) and delimiter:
        rows.append(words)  # Some programs write the labels as a comment.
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


def parse_table(lines: list[str], delimiter: str | None = None) -> Table:
    """Parse a header, labels and rows of numbers. If `delimiter` is given, the first line has the labels."""
    first, delimiter = (1, delimiter) if delimiter else _find_data(lines)
    header = _header(lines[:first])
    cells = _split(lines[first], delimiter)
    labels = _labels(lines[:first], delimiter, sum(map(bool, cells)))
    while labels and not labels[-1]:
        labels.pop()
    filled = max((i + 1 for i, cell in enumerate(cells) if cell), default=0)
    width = len(labels) or filled
    if filled > width:
        cause = "Are commas both delimiter and decimal mark?" if delimiter == "," else "Give each column a label."
        raise InputError(f"line {first + 1} has {filled} values under {width} labels. {cause}")
    numbered = [i for i in range(first, len(lines)) if not _blank(lines[i])]
    notes = []
    if texts := _text_columns(lines, numbered, delimiter, labels):
        notes.append(f"These columns hold no numbers and were left out: {listed(texts)}.")
        labels = ["" if label in texts else label for label in labels]
    values = _parse_rows([lines[i] for i in numbered], delimiter, width)
    if values is None:
        values = _parse_cells(lines, numbered, delimiter, labels, width)
    for i, cell in enumerate(cells[: len(labels)]):  # A cell's own per cent sign is its column's unit.
        if cell.endswith("%") and labels[i] and "%" not in labels[i]:
            labels[i] += " (%)"
    keep = [i for i in range(width) if not labels or labels[i]]  # a spreadsheet's empty or index columns have no label
    table = Table(
        header, [labels[i] for i in keep] if labels else [], values[:, keep] if len(keep) < width else values, notes
    )
    stated = header.get("nrows", header.get("datarows", ""))
    if stated.isdecimal() and len(stated) < 20 and int(stated) != len(values):
        count = f"header announces {stated} rows, and there are {len(values)}"
        if int(stated) > len(values) > 1 and numbered[-1] == len(lines) - 1:  # no line end after the last row
            raise InputError(f"it is cut off: the {count}.")
        table.notes.append(f"The {count}. The last is whole, so the file was read as it is.")
    return table


def _text_columns(lines: Sequence[str], numbered: Sequence[int], delimiter: str | None, labels: list[str]) -> list[str]:
    """Return the labels of columns of remarks, in which no cell even begins like a number."""
    wordy = {k for k, label in enumerate(labels) if label}
    for i in numbered:
        cells = _split(lines[i], delimiter)
        wordy = {k for k in wordy if k >= len(cells) or not _LIKE_A_NUMBER.match(cells[k])}
        if not wordy:
            break
    return [labels[k] for k in sorted(wordy)]


def _parse_rows(rows: Sequence[str], delimiter: str | None, width: int) -> Floats | None:
    """Parse plain numbers, empty cells and sure decimal commas with NumPy. Return None if there is anything else."""
    commas = delimiter != "," and not any("." in row for row in rows) and any(map(DECIMAL_COMMA.search, rows))

    def plain(row: str) -> str:
        row = row.replace(",", ".").rstrip() if commas else row.rstrip()
        if not delimiter:
            return row
        gap, filled = 2 * delimiter, f"{delimiter}nan{delimiter}"
        return f"{delimiter}{row}{delimiter}".replace(gap, filled).replace(gap, filled)[1:-1]

    try:
        values = np.loadtxt(map(plain, rows), delimiter=delimiter, ndmin=2, comments=None)
    except ValueError:
        return None
    return values[:, :width] if values.shape[1] >= width and np.isnan(values[:, width:]).all() else None


def _parse_cells(
    lines: Sequence[str], numbered: Sequence[int], delimiter: str | None, labels: list[str], width: int
) -> Floats:
    """Parse cell by cell what NumPy cannot, such as quotes and grouped thousands. Name any cell that is wrong."""
    values = np.full((len(numbered), width), np.nan)
    numerals = Numerals(values)
    for row, i in enumerate(numbered):
        cells = _split(lines[i], delimiter)
        if len(cells) < width or any(cells[width:]):
            cause = "it is cut off: " if row == len(numbered) - 1 and len(cells) < width else ""
            raise InputError(f"{cause}line {i + 1} has {len(cells)} values where {width} are expected.")
        for column, cell in enumerate(cells[:width]):
            if cell.lower() in _MISSING or (labels and not labels[column]):
                continue
            if not NUMBER.fullmatch(cell):
                where = f" under {labels[column]!r}" if labels else ""
                raise InputError(f"line {i + 1} has {cell[:40]!r}{where}, which is not a plain number.")
            numerals.read(row, column, i + 1, cell)
    numerals.settle()
    return values
