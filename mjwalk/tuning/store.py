"""A search's folder: its checkpoint, its history, its best gait and its plot."""

import contextlib
import csv
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path

import filelock
import msgspec
import numpy as np

from mjwalk import files
from mjwalk.errors import InputError
from mjwalk.gaits.gait import Gait
from mjwalk.gaits.schema import Settings
from mjwalk.tuning.checkpoint import Checkpoint

FORMAT = 2
MAX_CHECKPOINT = 500 * files.MEGABYTE
HISTORY = ("seed", "stage", "generation", "lowest", "median", "best", "speed", "survival", "horizon", "support")


class _Envelope(msgspec.Struct):
    format: int
    sha256: str
    search: msgspec.Raw


class Store:
    def __init__(self, folder: files.PathLike) -> None:
        self.folder = Path(folder)
        self._checkpoint, self._history = self.folder / "checkpoint.json", self.folder / "history.csv"
        self._saved: Settings | None = None

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        files.make_folder(self.folder)
        lock = filelock.FileLock(self.folder / ".lock", timeout=0)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise InputError(f"Another search is running in {self.folder}.") from None
        try:
            yield
        finally:
            lock.release()

    def is_released(self) -> bool:
        """Whether the folder holds a search that was begun in format 1."""
        return self._checkpoint.exists() and self._load().released

    def stored(self, resume: bool) -> Checkpoint | None:
        """The checkpoint to go on from. It is the first file written, so without one nothing was begun."""
        if not self._checkpoint.exists():
            if taken := [
                name for name in ("best.toml", "history.csv", "convergence.png") if (self.folder / name).exists()
            ]:
                raise InputError(f"{self.folder} already holds {taken[0]} but no checkpoint. Choose another folder.")
            return None
        if not resume:
            raise InputError(
                f"{self.folder} already holds a search. Add --resume to go on with it, or choose another folder."
            )
        return self._load()

    def open(self, checkpoint: Checkpoint) -> None:
        """Make the folder agree with a checkpoint."""
        self.save(checkpoint)
        with self._history.open("ab") as file:  # drop the rows of a generation that was cut short
            file.truncate(min(checkpoint.history_bytes, file.tell()))
        for leftover in self.folder.glob(".partial-*"):
            leftover.unlink()

    def _load(self) -> Checkpoint:
        try:
            envelope = msgspec.json.decode(
                files.check_readable(self._checkpoint, MAX_CHECKPOINT).read_bytes(), type=_Envelope
            )
            if not 1 <= envelope.format <= FORMAT:
                raise InputError(
                    f"{self._checkpoint} has format {envelope.format}, and this mjwalk reads up to {FORMAT}."
                )
            if hashlib.sha256(envelope.search).hexdigest() != envelope.sha256:
                raise msgspec.DecodeError("its checksum is wrong")
            checkpoint = msgspec.json.decode(envelope.search, type=Checkpoint)
            checkpoint.released |= envelope.format == 1
            return checkpoint
        except (msgspec.DecodeError, UnicodeError) as error:
            raise InputError(
                f"{self._checkpoint} is damaged ({error}). Begin a new search from best.toml in another folder."
            ) from None

    def save(self, checkpoint: Checkpoint) -> None:
        search = msgspec.json.encode(checkpoint)
        with files.whole(self._checkpoint) as partial:
            partial.write_bytes(
                msgspec.json.encode(_Envelope(FORMAT, hashlib.sha256(search).hexdigest(), msgspec.Raw(search)))
            )

    def save_best(self, gait: Gait) -> None:
        if gait.settings != self._saved:
            gait.save(self.folder / "best.toml")
            self._saved = gait.settings

    def log(self, row: dict[str, float]) -> int:
        """Append to the history, and return its size."""
        with self._history.open("a", encoding="utf-8", newline="") as file:
            header = [HISTORY] if file.tell() == 0 else []
            csv.writer(file).writerows([*header, [f"{row[name]:.10g}" for name in HISTORY]])
        return os.path.getsize(self._history)

    def plot(self) -> None:
        from mjwalk.render.page import save_figure
        from mjwalk.render.plots import convergence_figure

        if os.path.getsize(self._history):
            history = np.atleast_1d(np.genfromtxt(self._history, delimiter=",", names=True))
            save_figure(convergence_figure(history), self.folder / "convergence.png")
