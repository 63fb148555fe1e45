"""Numbers as people write them: decimal commas, grouped thousands and per cent signs."""

import re

import numpy as np

from mjwalk.arrays import Floats
from mjwalk.errors import InputError

_PLAIN = r"(\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?"
_GROUPS = r"[1-9]\d{0,2}(?P<group>[,.' \u2019\u202f\u2009])\d{3}((?P=group)\d{3})*((?!(?P=group))[.,]\d*)?"
NUMBER = re.compile(rf"[-+]?({_PLAIN}|{_GROUPS}) ?%?")
DECIMAL_COMMA = re.compile(r"\d,(\d\d?|\d{4,})(?![\d,])")  # which cannot be one that groups thousands
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # a thousand and more, or about one
_SPACERS = str.maketrans("", "", "' \u2019\u202f\u2009%")


class Numerals:
    """Reads one table's cells. Its decimal mark is known only when all have been seen, so some wait for `settle`."""

    def __init__(self, values: Floats) -> None:
        self._values = values
        self._decimal: dict[str, tuple[int, str]] = {}  # the first cell that shows each mark to be the decimal one
        self._waiting = {mark: np.zeros(values.shape, bool) for mark in ".,"}
        self._doubt: tuple[int, str] | None = None

    def read(self, row: int, column: int, line: int, cell: str) -> None:
        text = cell.translate(_SPACERS)
        marks = [mark for mark in text if mark in ".,"]
        if len(marks) == 1 and len(text) == len(cell.rstrip(" %")) and _EITHER.fullmatch(text):
            self._waiting[marks[0]][row, column] = True
            self._doubt = self._doubt or ((line, cell) if marks == [","] else None)
        elif marks:
            decimal = marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], "")
            self._decimal.setdefault(decimal, (line, cell))
            text = text.replace(".,".replace(decimal, ""), "")
        self._values[row, column] = float(text.replace(",", "."))

    def settle(self) -> None:
        if len(self._decimal) == 2 or (self._doubt and not self._decimal):
            line, cell = self._decimal.get(",") or self._doubt or (0, "")
            raise InputError(
                f"in {cell!r} on line {line} the comma may be a decimal mark or may group thousands. "
                "Save with decimal points and no grouping."
            )
        grouped = self._waiting["." if "," in self._decimal else ","]
        self._values[grouped] = np.round(1000 * self._values[grouped])
