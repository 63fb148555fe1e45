"""Where shipped files live, and how every file is read and written."""

import contextlib
import contextvars
import os
import uuid
from collections.abc import Callable, Collection, Iterator, Sequence
from pathlib import Path

import chardet
import tenacity

from mjwalk.errors import InputError

PathLike = str | os.PathLike[str]
PACKAGE = Path(__file__).parent
# A wheel holds these folders inside the package, a checkout beside it.
_ROOT = PACKAGE if (PACKAGE / "models").is_dir() else PACKAGE.parent
MODELS = _ROOT / "models"
CONTROLLERS = _ROOT / "controllers"
MEGABYTE = 1_000_000
ENCODINGS = ("ascii", "utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
PATIENCE = 1.5  # s for which a write waits while another program holds the file
RECORDINGS, VIDEOS, FIGURES = (".sto", ".mot", ".csv", ".npz"), (".mp4", ".gif"), (".png", ".pdf", ".svg")
FILMS = (*VIDEOS, ".png")  # A picture gets a strip of stills.
REPORTS = (*FIGURES, ".html")


MARKS = {
    "fit": "searches/fit.txt",
    "adapt": "searches/seed-0",
    "tune": "checkpoint.json",
    "sweep": "fingerprint.json",
    "perturb": ".study",
}
"""The commands that keep their work in a folder, each with the file that it writes there first."""

_job: contextvars.ContextVar[tuple[set[str], set[str]] | None] = contextvars.ContextVar("job", default=None)
"""The files that the command under way has read, and the existing ones that it is to write."""


@contextlib.contextmanager
def one_job() -> Iterator[None]:
    """Within this block, refuse to write over any file that is read, whichever of the two comes first."""
    token = _job.set(_job.get() or (set(), set()))
    try:
        yield
    finally:
        _job.reset(token)


def _keep_apart(path: PathLike, own_kind: set[str], other_kind: set[str]) -> None:
    if os.path.isfile(path):
        if any(os.path.isfile(other) and os.path.samefile(path, other) for other in other_kind):
            raise InputError(f"{path} cannot be written: it is an input here too. Choose another name.")
        own_kind.add(os.path.abspath(path))


def note_inputs(*paths: PathLike) -> None:
    """Tell the job under way of files that it depends on. `check_readable` does so for all that it checks."""
    if job := _job.get():
        for path in paths:
            _keep_apart(path, *job)


def _note_output(path: PathLike) -> None:
    if job := _job.get():
        _keep_apart(path, *reversed(job))


def check_readable(path: PathLike, limit: int, own: bool = False) -> Path:
    """Return `path` if it is a regular file of at most `limit` bytes. A job may write its `own` state again."""
    file = Path(path)
    if not os.path.isfile(file):
        raise InputError(f"{file} is not a file." if os.path.exists(file) else f"{file} does not exist.")
    if not os.access(file, os.R_OK):
        raise InputError(f"{file} is not readable.")
    if file.stat().st_size > limit:
        raise InputError(f"{file} is larger than the limit of {limit // MEGABYTE} MB.")
    if not own:
        note_inputs(file)
    return file


def read_text(path: PathLike, limit: int, own: bool = False) -> str:
    """Read text saved as UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends."""
    file = check_readable(path, limit, own)
    found = chardet.detect(file.read_bytes(), max_bytes=limit, include_encodings=ENCODINGS)
    with contextlib.suppress(UnicodeError):
        if found["encoding"] and "\0" not in (text := file.read_text(found["encoding"])):
            return text
    raise InputError(f"{path} is damaged, cut off or not a text file ({found['mime_type']}). Save it as UTF-8.")


def _partial(file: Path, suffix: str | None = None) -> Path:
    return file.with_name(f".partial-{uuid.uuid4().hex[:8]}{suffix or file.suffix}")


def check_writable(path: PathLike, suffixes: Collection[str]) -> Path:
    """Return `path` if it has one of the suffixes and can be written."""
    file = Path(path)
    if file.suffix.lower() not in suffixes:
        raise InputError(f"Cannot write {file}: its name must end in {', '.join(suffixes)}.")
    try:
        if file.exists() and not (file.is_file() and os.access(file, os.W_OK)):
            raise InputError(f"Cannot write {file}: it is a folder or is read-only.")
        probe = _partial(file)
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror} ({file.parent}).") from None
    _note_output(file)
    return file


def make_folder(path: PathLike) -> Path:
    """Create a folder for output, if need be, and check that it can be written."""
    folder = Path(path)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    check_writable(folder / ".probe.txt", [".txt"])
    return folder


def patiently(action: Callable[[], object]) -> None:
    """Write a file, and try again for a while if another program holds it, as scanners do on Windows."""
    denied, stop = tenacity.retry_if_exception_type(PermissionError), tenacity.stop_after_delay(PATIENCE)
    tenacity.Retrying(retry=denied, wait=tenacity.wait_fixed(PATIENCE / 30), stop=stop, reraise=True)(action)


@contextlib.contextmanager
def naming(path: PathLike) -> Iterator[None]:
    """Give the system's errors the name of the file that the user asked for."""
    try:
        yield
    except OSError as error:
        raise type(error)(error.errno, error.strerror or str(error), os.fspath(path)) from error


@contextlib.contextmanager
def whole(path: PathLike, suffix: str | None = None) -> Iterator[Path]:
    """Yield a temporary path that replaces `path` only if the block ends well."""
    file = Path(os.path.realpath(path))
    partial = _partial(file, suffix)
    _note_output(path)
    try:
        with naming(path):
            yield partial
            patiently(lambda: os.replace(partial, file))
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write UTF-8 text whole or not at all."""
    with whole(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="\n")


def check_folder(out: PathLike, kind: str, outputs: Sequence[str], resume: bool = False) -> None:
    """Refuse a folder in which the command `kind` would write `outputs` over something.

    It must hold no other command's work, and none of those outputs unless this command's work in it is to go on.
    """
    folder = Path(out)
    owner = next((name for name, mark in MARKS.items() if (folder / mark).exists()), None)
    if owner not in (None, kind):
        raise InputError(f"{folder} already holds the files of `mjwalk {owner}`. Choose another folder.")
    if (taken := [name for name in outputs if os.path.lexists(folder / name)]) and not (resume and owner):
        advice = "Add --resume to go on with it, or choose" if owner else "Choose"
        raise InputError(f"{folder} already holds {taken[0]}. {advice} another folder.")
    for name in outputs:
        _note_output(folder / name)


def claim_folder(out: PathLike, kind: str, outputs: Sequence[str], resume: bool = False) -> Path:
    """Check a folder as `check_folder` does, and create it."""
    check_folder(out, kind, outputs, resume)
    return make_folder(out)
