"""SCONE's free parameters: their notation in a scenario, and their names there and here."""

import itertools
import re
from collections.abc import Mapping

from mjwalk.arrays import Json
from mjwalk.errors import InputError
from mjwalk.importing.syntax import Node

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FREE = re.compile(
    rf"(?P<mean>{_NUMBER})?(?:~(?P<spread>{_NUMBER}))?(?:[<\[(]\s*(?P<low>{_NUMBER})\s*,\s*(?P<high>{_NUMBER})\s*[>\])])?"
)
UNBOUNDED = 1e9
Gain = float | str | list[float]


def _of_block(node: Node) -> dict[str, float]:
    keys = {"mean": ("mean", "init_mean"), "spread": ("std", "init_std"), "low": ("min",), "high": ("max",)}
    parts = {ours: found.as_number() for ours, theirs in keys.items() if (found := node.find(*theirs))}
    if not node.number("is_free", 1):
        return {key: parts[key] for key in parts if key == "mean"}
    if "spread" in parts and ("low" in parts or "high" in parts):
        parts = {"low": -UNBOUNDED, "high": UNBOUNDED} | parts
    return parts if ("low" in parts) == ("high" in parts) else {}


def gain(node: Node) -> Gain:
    """`mean~std<min,max>`, its short forms, or a block with those values, as a gait file's gain."""
    if node.value[:1].isalpha():
        return node.value
    match = _FREE.fullmatch(node.value)
    parts = {key: float(text) for key, text in match.groupdict().items() if text} if match else {}
    parts = _of_block(node) if node.children else parts
    if not parts or max(map(abs, parts.values())) > UNBOUNDED or parts.get("low", 0) > parts.get("high", 0):
        raise node.place.error(f"{node.key} must be a number or mean~std<min,max>, not {node.value!r}.")
    if list(parts) == ["mean"]:
        return parts["mean"]
    bounds = [parts[key] for key in ("low", "high") if key in parts]
    if "spread" not in parts:
        return [parts.get("mean", sum(bounds) / 2), (bounds[1] - bounds[0]) / 4, *bounds]
    if "mean" not in parts:
        return [parts["spread"], round(max(0.1 * abs(parts["spread"]), 0.01), 9), *bounds]
    return [parts["mean"], abs(parts["spread"]), *bounds]


def _negated(value: Gain) -> Gain:
    if isinstance(value, list):
        return [0 - value[0], value[1], *(0 - bound for bound in value[:1:-1])]
    return value if isinstance(value, str) else 0 - value


class Gains:
    """The gains of a table of reflexes, by our names and by SCONE's.

    In SCONE a constant has no name, and free parameters of one name are one, whose first definition counts.
    """

    def __init__(self) -> None:
        self.free: dict[str, tuple[str, float]] = {}
        """Our name for each of SCONE's parameters, with the sign of our value."""
        self._places: dict[str, list[tuple[Json, str]]] = {}
        self._turned: dict[str, str] = {}

    def _value(self, ours: str) -> Gain | None:
        return next((table[key] for table, key in self._places.get(ours, ())), None)

    def declare(self, table: Json, key: str, value: Gain, ours: str, theirs: str) -> None:
        if isinstance(value, list):
            first = self.free.setdefault(theirs, (ours, 1.0))[0]
            value = (self._value(ours) or value) if first == ours else theirs
        table[key] = value
        self._places.setdefault(ours, []).append((table, key))

    def attach(self, reflex: Json, gains: Mapping[str, Gain], prefix: str) -> None:
        """Give a reflex its gains, and for SCONE's name one that leads to no other reflex's constants."""
        endings = {key: f"-{reflex['guard']}.{key}" if key.startswith("pos_") else f".{key}" for key in gains}

        def fits(name: str) -> bool:
            known = ((self._value(name + endings[key]), value) for key, value in gains.items())
            return all(old in (None, new) or (isinstance(old, list) and isinstance(new, list)) for old, new in known)

        theirs = reflex["name"]
        names = (prefix + theirs + f"#{count}" * (count > 1) for count in itertools.count(1))
        reflex["name"] = next(filter(fits, names))
        for key, value in gains.items():
            self.declare(reflex, key, value, reflex["name"] + endings[key], theirs + endings[key])

    def lock(self, theirs: str, value: float) -> None:
        for table, key in self._places[self.free[theirs][0]]:
            table[key] = table[key] if isinstance(table[key], str) else value

    def turn(self, reflex: Json, keys: Mapping[str, str]) -> None:
        """Negate some of a reflex's gains, and move each to the key that it has in `keys`."""
        old = {key: reflex.pop(key) for key in keys if key in reflex}
        reflex |= {keys[key]: _negated(value) for key, value in old.items()}
        for ours, places in self._places.items():
            for k, (table, key) in enumerate(places):
                if table is reflex and key in old:
                    places[k], self._turned[ours] = (table, keys[key]), ours.removesuffix(key) + keys[key]

    def finish(self) -> None:
        """Put our names in the place of SCONE's, where a gain is another parameter."""
        for theirs, (ours, _) in self.free.items():
            self.free[theirs] = self._turned.get(ours, ours), -1.0 if ours in self._turned else 1.0
        for ours, places in self._places.items():
            for table, key in places:
                if isinstance(table[key], str) and table[key] in self.free:
                    table[key], sign = self.free[table[key]]
                    if (sign < 0) != (ours in self._turned):
                        raise InputError(f"{ours} and {table[key]} are one parameter, on joints of opposite signs.")
