"""The two legs, as SCONE names them. Wherever legs are indexed, leg 0 is the right one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypeVar

from mjwalk.errors import unknown

Value = TypeVar("Value")
LEGS = {"r": "leg1_r", "l": "leg0_l"}  # by side
CONTACT_LOAD = 0.05  # body weights, above which a foot is on the ground
MIN_FLIGHT = 0.05  # s; a shorter gap in a contact is a bounce
MIN_IMPULSE = 0.02  # body weights times seconds; a lighter contact is a scuff


def by_side(values: Mapping[str, Value], names: Sequence[str], kind: str) -> Iterator[tuple[str, Value]]:
    """Pair values with names. A key without `_r` or `_l` means both sides, and comes before one that has a side."""
    for key in sorted(values, key=lambda key: key.endswith(("_r", "_l"))):
        matches = [name for name in names if name in (key, f"{key}_r", f"{key}_l")]
        if not matches:
            raise unknown(kind, key, dict.fromkeys([*(n.removesuffix("_r").removesuffix("_l") for n in names), *names]))
        yield from ((name, values[key]) for name in matches)
