"""The two legs, as SCONE names them. Wherever legs are indexed, leg 0 is the right one."""

import re
from collections.abc import Container, Mapping, Sequence
from typing import TypeVar

from mjwalk.errors import unknown

Value = TypeVar("Value")
LEGS = {"r": "leg1_r", "l": "leg0_l"}  # by side
SIDES = {"r": "right", "l": "left"}
CONTACT_LOAD = 0.05  # body weights, above which a foot is on the ground
MIN_FLIGHT = 0.05  # s; a shorter gap in a contact is a bounce
MIN_IMPULSE = 0.02  # body weights times seconds; a lighter contact is a scuff


def is_planar(names: Container[str]) -> bool:
    """Whether a body with these joints, or a recording with these columns, cannot move sideways."""
    return "pelvis_tz" not in names


def pair_of(key: str) -> str:
    """Return a key without its side: `soleus` for `soleus_l`, and `tibia@0,-0.3` for `tibia_r@0,-0.3`."""
    return re.sub(r"_[rl](?=@|$)", "", key, count=1)


def value_for(values: Mapping[str, Value], key: str, usual: Value) -> Value:
    """Return the value of a key or, failing that, of its pair."""
    return values.get(key, values.get(pair_of(key), usual))


def scaled(factors: Mapping[str, float], more: Mapping[str, float]) -> dict[str, float]:
    """Multiply two tables of factors, in each of which a side's key overrides its pair's."""
    return {key: value_for(factors, key, 1.0) * value_for(more, key, 1.0) for key in (*factors, *more)}


def by_side(values: Mapping[str, Value], names: Sequence[str], kind: str) -> dict[str, Value]:
    """Give each name its value. A key without `_r` or `_l` means both sides, and a side's own key overrides it."""
    found: dict[str, Value] = {}
    for key in sorted(values, key=lambda key: key.endswith(("_r", "_l"))):
        matches = [name for name in names if name in (key, f"{key}_r", f"{key}_l")]
        if not matches:
            raise unknown(kind, key, dict.fromkeys([*map(pair_of, names), *names]))
        found |= dict.fromkeys(matches, values[key])
    return found
