"""The errors that mjwalk raises on purpose, and the checks that raise them."""

import difflib
import math
from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """A name, value or file that the user gave is not valid."""


class SimulationError(RuntimeError):
    """A simulation or a search could not go on, for instance because it diverged."""


def unknown(kind: str, name: object, valid: Iterable[str]) -> InputError:
    """An error for a name that does not exist, with the nearest valid names."""
    names = list(valid)
    nearest = difflib.get_close_matches(str(name), names, n=3, cutoff=0.5)
    hint = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
    listing = ", ".join(names[:40]) + (", ..." if len(names) > 40 else "")
    return InputError(f"Unknown {kind} {name!r}.{hint} Valid names: {listing or 'none'}.")


def printable(text: str) -> str:
    """Text with its control characters spelt out, so that a terminal shows them and does not obey them."""
    return "".join(c if c.isprintable() or c == "\n" else c.encode("unicode_escape").decode() for c in text)


def listed(names: Sequence[str], most: int = 8) -> str:
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(printable(name[:60]) for name in names[:most]) + rest


def within(name: str, value: float | str, low: float, high: float, unit: str = "") -> float:
    """Return `value` as a float if it lies in [low, high]."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if not (math.isfinite(number) and low <= number <= high):
        wanted = "a finite number" if math.isinf(high) else f"between {low:g} and {high:g} {unit}".rstrip()
        raise InputError(f"{name} must be {wanted}, not {value!r}.")
    return number


def numbers(text: str, count: range, kind: str, example: str) -> list[float]:
    """Parse comma-separated finite numbers, of which there must be `count`."""
    try:
        values = [float(part) for part in text.split(",")] if text.strip() else []
    except ValueError:
        values = [math.nan]
    if len(values) not in count or not all(map(math.isfinite, values)):
        raise InputError(f"Cannot read {text!r} in the {kind}. {example}")
    return values
