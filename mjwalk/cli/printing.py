"""Tables, JSON and progress bars. Progress goes to standard error, so that standard output is only the result."""

import contextlib
import json
import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TextIO, cast

import msgspec
import numpy as np
from rich import box, progress
from rich.console import Console
from rich.table import Table
from rich.text import Text

from mjwalk.errors import printable

LOG_EVERY = 10.0  # s between lines of progress when standard error is no terminal


warnings: list[str] = []
"""The warnings that this command has given."""


class Messages(logging.StreamHandler[TextIO]):
    """Prints mjwalk's messages, and keeps its warnings for the `notes` of a JSON result."""

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            warnings.append(record.getMessage())
        self.stream = sys.stderr  # which a progress bar replaces while it shows
        super().emit(record)

    def format(self, record: logging.LogRecord) -> str:
        return printable(super().format(record))


def warn(note: str) -> None:
    if note not in warnings:
        logging.getLogger("mjwalk").warning(note)


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    raise NotImplementedError


def print_json(value: Mapping[str, object]) -> None:
    notes = cast("list[str]", value.get("notes", []))
    value = {**value, "notes": list(dict.fromkeys([*notes, *warnings]))}
    print(json.dumps(msgspec.json.decode(msgspec.json.encode(value, enc_hook=_plain)), indent=2))  # NaN becomes null


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for title in header:
        table.add_column(Text(printable(title)), overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console()
    (console if console.is_terminal else Console(width=160)).print(table)


@contextlib.contextmanager
def progress_bar(label: str, total: float) -> Iterator[Callable[..., None]]:
    """Yield `update(done, label=None, total=None)`."""
    console = Console(stderr=True)
    columns = (
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
    )
    with progress.Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task, logged = bar.add_task(label, total=total), time.monotonic()

        def update(done: float, label: str | None = None, total: float | None = None) -> None:
            nonlocal logged
            bar.update(task, completed=done, description=label, total=total)
            if not console.is_terminal and time.monotonic() > logged + LOG_EVERY:
                logged, state = time.monotonic(), bar.tasks[0]
                left = f", about {state.time_remaining:.0f} s left" if state.time_remaining else ""
                console.out(f"{state.description}: {state.percentage:.0f} %{left}")

        yield update
