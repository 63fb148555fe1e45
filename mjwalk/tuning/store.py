"""A search's folder: its checkpoint, its history, its best gait and its plot."""

import contextlib
import hashlib
import logging
import os
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock
import msgspec
import numpy as np

from mjwalk import files
from mjwalk.arrays import Rows
from mjwalk.errors import InputError
from mjwalk.gaitfile.gait import Gait, as_released, text_in
from mjwalk.gaitfile.schema import FORMAT, Settings
from mjwalk.tuning.checkpoint import Checkpoint

HELD_FOR = 10.0  # s before a file that another program holds is tried again
MAX_CHECKPOINT = 500 * files.MEGABYTE
HISTORY = ("seed", "stage", "generation", "lowest", "median", "best", "speed", "survival", "horizon", "support")


class _Envelope(msgspec.Struct):
    format: int
    sha256: str
    search: msgspec.Raw


EARLIER_SEARCH = "**/01/checkpoint.json"  # the first search of an adaptation, as releases before format 4 named it


class Store:
    """Reads and writes the files in a search's folder."""

    def __init__(self, folder: files.PathLike) -> None:
        self.folder = Path(folder)
        self._checkpoint, self._history = self.folder / "checkpoint.json", self.folder / "history.csv"
        self._saved: Settings | None = None
        self._held: dict[str, float] = {}

    @contextlib.contextmanager
    def locked(self, resume: bool) -> Iterator[None]:
        """Claim the folder for this block, and refuse it if another search is running there."""
        files.claim_folder(
            self.folder, "tune", ("checkpoint.json", "best.toml", "history.csv", "convergence.png"), resume
        )
        lock = filelock.FileLock(self.folder / ".lock", timeout=0)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(f"Another search is running in {self.folder}.") from None
        try:
            yield
        finally:
            lock.release()

    def first_format(self) -> int:
        """Return the file format in which the folder's search was begun."""
        return self._load().begun if self._checkpoint.exists() else FORMAT

    def stored(self) -> Checkpoint | None:
        """Return the checkpoint to go on from. It is the first file written, so without one nothing was begun."""
        return self._load() if self._checkpoint.exists() else None

    def open(self, checkpoint: Checkpoint) -> None:
        """Make the folder agree with a checkpoint."""
        self.save(checkpoint, insist=True)
        with (
            files.naming(self._history),
            self._history.open("ab") as file,
        ):  # drop the rows of a generation that was cut short
            file.truncate(min(checkpoint.history_bytes, file.tell()))
        for leftover in self.folder.glob(".partial-*"):
            leftover.unlink()

    def _load(self) -> Checkpoint:
        try:
            envelope = msgspec.json.decode(
                files.check_readable(self._checkpoint, MAX_CHECKPOINT, own=True).read_bytes(), type=_Envelope
            )
            if not 1 <= envelope.format <= FORMAT:
                raise InputError(
                    f"{self._checkpoint} has format {envelope.format}, and this mjwalk reads up to {FORMAT}."
                )
            if hashlib.sha256(envelope.search).hexdigest() != envelope.sha256:
                raise msgspec.DecodeError("its checksum is wrong")
            checkpoint = msgspec.json.decode(envelope.search, type=Checkpoint)
            checkpoint.begun = 1 if checkpoint.released else min(checkpoint.begun, envelope.format)
            return checkpoint
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(
                f"{self._checkpoint} is damaged ({error}). Begin a new search from best.toml in another folder."
            ) from None

    def _attempt(self, name: str, write: Callable[[], object], insist: bool = False) -> bool:
        """Write a file unless another program holds it. A search outlives that, and tries again later."""
        if not insist and time.monotonic() < self._held.get(name, 0.0):
            return False
        try:
            write()
        except PermissionError:
            if insist:
                raise
            if name not in self._held:
                logging.getLogger("mjwalk").warning(f"{self.folder / name} is held by another program, and waits.")
            self._held[name] = time.monotonic() + HELD_FOR
            return False
        return True

    def save(self, checkpoint: Checkpoint, insist: bool = False) -> None:
        search = msgspec.json.encode(checkpoint)
        envelope = msgspec.json.encode(_Envelope(FORMAT, hashlib.sha256(search).hexdigest(), msgspec.Raw(search)))
        self._attempt(self._checkpoint.name, lambda: files.write_text(self._checkpoint, envelope.decode()), insist)

    def save_best(self, gait: Gait, insist: bool = False) -> None:
        def write() -> None:
            files.write_text(self.folder / "best.toml", text_in(gait, self.folder))
            self._saved = gait.settings

        if gait.settings != self._saved:
            self._attempt("best.toml", write, insist)

    def log(self, checkpoint: Checkpoint, row: dict[str, float] | None = None) -> None:
        """Append to the history. Rows that cannot be written wait in the checkpoint; without a row, they must be."""
        if row:
            if not (checkpoint.history_bytes or checkpoint.history_waiting):
                checkpoint.history_waiting = ",".join(HISTORY) + "\r\n"
            checkpoint.history_waiting += ",".join(f"{row[name]:.10g}" for name in HISTORY) + "\r\n"

        def append() -> None:
            with files.naming(self._history), self._history.open("ab") as file:
                file.write(checkpoint.history_waiting.encode())
                checkpoint.history_bytes, checkpoint.history_waiting = file.tell(), ""

        if checkpoint.history_waiting:
            self._attempt(self._history.name, append if row else lambda: files.patiently(append), not row)

    def _rows(self) -> Rows:
        return np.atleast_1d(np.genfromtxt(self._history, delimiter=",", names=True))

    def gain(self) -> float:
        """Return the share by which the search has lowered its best cost."""
        costs = self._rows()["best"]
        return float(1 - costs[-1] / costs[0])

    def plot(self) -> None:
        from mjwalk.render.page import save_figure
        from mjwalk.render.plots import convergence_figure

        def draw() -> None:
            save_figure(convergence_figure(self._rows()), self.folder / "convergence.png")

        if os.path.getsize(self._history):
            self._attempt("convergence.png", draw)


def as_begun(gait: Gait, folder: files.PathLike) -> Gait:
    """Return a shipped gait as it was in the release that began the searches under a folder."""
    first = min(Path(folder).glob(EARLIER_SEARCH), default=None)
    return gait if first is None else as_released(gait, Store(first.parent).first_format())


def earlier_searches(folder: Path, result: str) -> list[str]:
    """Return a note if a release before format 4 began the searches under a folder. If it left a `result`, refuse."""
    if not any(folder.glob(EARLIER_SEARCH)):
        return []
    if (folder / result).exists() and not any(folder.glob("**/search-1-1")):
        raise InputError(f"An earlier mjwalk finished the work in {folder}, which stays as it is. Choose another.")
    return [f"An earlier mjwalk began the work in {folder}. Its searches are kept there, and newer ones take over."]
