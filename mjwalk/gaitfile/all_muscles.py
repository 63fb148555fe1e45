"""Finds the muscles of a gait's body, and puts them in the place of `all` in its alterations."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

from mjwalk.arrays import Json
from mjwalk.bodies.legs import pair_of
from mjwalk.bodies.mjcf_files import version
from mjwalk.errors import InputError
from mjwalk.gaitfile.schema import BY_MUSCLE

ALL = ("all_r", "all_l", "all")


class Parts(NamedTuple):
    muscles: tuple[str, ...]
    joints: tuple[str, ...]


@functools.lru_cache(maxsize=16)
def _read(body: str, _version: tuple[int, ...]) -> Parts:
    from mjwalk.bodies.body import load_spec
    from mjwalk.bodies.muscle_paths import read_constants

    spec = load_spec(body)
    return Parts(tuple(read_constants(spec)[1]), tuple(joint.name for joint in spec.joints))


def parts_of(body: str) -> Parts:
    """Return the names of the muscles and joints of a shipped body, or of one in a file as that is now."""
    return _read(body, version(body))


def _table(table: Mapping[str, float], body: str) -> dict[str, float]:
    if not (muscles := parts_of(body).muscles):
        raise InputError(f"`all` names every muscle, and the body {body} has none.")
    own = {key: value for key, value in table.items() if key not in ALL}
    pairs = dict.fromkeys(map(pair_of, muscles), table["all"]) if "all" in table else {}
    sides = {m: table[key] for m in muscles if (key := f"all{m[-2:]}") in table and pair_of(m) not in own}
    return pairs | sides | own


def spelt_out(changes: Json, body: object) -> Json:
    """Return the tables of a gait with each muscle for `all`, `all_r` and `all_l`. Its own key outranks those."""
    if not isinstance(alter := changes.get("alter"), Mapping):
        return changes
    tables = {name: alter[name] for name in BY_MUSCLE if isinstance(alter.get(name), Mapping)}
    tables = {name: _table(table, str(body)) for name, table in tables.items() if any(key in table for key in ALL)}
    return changes | {"alter": {**alter, **tables}}
