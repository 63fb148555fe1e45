"""Where shipped files live, and how every file is read and written."""

import codecs
import contextlib
import os
import time
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from pathlib import Path

from mjwalk.errors import InputError

PathLike = str | os.PathLike[str]
PACKAGE = Path(__file__).parent
# A wheel holds these folders inside the package, a checkout beside it.
_ROOT = PACKAGE if (PACKAGE / "models").is_dir() else PACKAGE.parent
MODELS = _ROOT / "models"
CONTROLLERS = _ROOT / "controllers"
MEGABYTE = 1_000_000
RETRIES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)  # s to wait while a scanner or a spreadsheet holds a file on Windows
RECORDINGS, VIDEOS, FIGURES = (".sto", ".mot", ".csv", ".npz"), (".mp4", ".gif"), (".png", ".pdf", ".svg")
REPORTS = (*FIGURES, ".html")


def check_readable(path: PathLike, limit: int) -> Path:
    """Return `path` if it is a regular file of at most `limit` bytes."""
    file = Path(path)
    if not os.path.isfile(file):
        raise InputError(f"{file} is not a file." if os.path.exists(file) else f"{file} does not exist.")
    if not os.access(file, os.R_OK):
        raise InputError(f"{file} is not readable.")
    if file.stat().st_size > limit:
        raise InputError(f"{file} is larger than the limit of {limit // MEGABYTE} MB.")
    return file


def read_text(path: PathLike, limit: int) -> str:
    """Read text saved as UTF-8, UTF-16, UTF-32 or Windows-1252, with any line ends."""
    raw = check_readable(path, limit).read_bytes()
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        with contextlib.suppress(UnicodeError):
            text = raw.decode(encoding)
            if "\0" not in text:
                return text.replace("\r\n", "\n").replace("\r", "\n")
    raise InputError(f"{path} is not a text file, or is cut off. Save it as UTF-8.")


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
    return file


def check_distinct(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None]) -> None:
    """Refuse an output that is also an input, under any name."""
    existing = [path for path in inputs if path and os.path.isfile(path)]
    for output in (path for path in outputs if path and os.path.isfile(path)):
        if any(os.path.samefile(output, path) for path in existing):
            raise InputError(f"Cannot write {output}: it is an input here too. Choose another name.")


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
    for wait in RETRIES:
        with contextlib.suppress(PermissionError):
            action()
            return
        time.sleep(wait)
    action()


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


def claim_folder(out: PathLike, outputs: Sequence[str], source: str, mark: str, resume: bool) -> Path:
    """A folder without any of `outputs`, unless the work that left `mark` in it is to go on. `source` is an input."""
    folder = make_folder(out)
    check_distinct([folder / name for name in outputs], [source])
    begun = (folder / mark).exists()
    if (taken := [name for name in outputs if (folder / name).exists()]) and not (resume and begun):
        advice = "Add --resume to go on with it, or choose" if begun else "Choose"
        raise InputError(f"{folder} already holds {taken[0]}. {advice} another folder.")
    return folder
