"""The keys of `--alter`, and how they combine with the alterations that a gait already has."""

import re
from collections.abc import Mapping

from mjwalk.alterations.clinic import FINDINGS, plain_alterations
from mjwalk.arrays import Json
from mjwalk.bodies.legs import LEGS, pair_of, value_for
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import BY_MUSCLE, RANGES, Alterations

TABLES = (*Alterations.__struct_fields__, *FINDINGS)
_EXAMPLES = {"load": "pelvis", "pathways": "soleus_force", "segment_mass": "tibia", **FINDINGS}
_EXAMPLES |= dict.fromkeys(RANGES, "knee_angle")
ONE_SIDE = re.compile(r"[-_][rl](@|$)")


def alteration(key: str, value: float) -> Json:
    """A dotted key of `[alter]`, such as `strength.soleus_l`, as a table. `absent.soleus_l` is 1 or 0."""
    table, dot, name = key.removeprefix("alter.").partition(".")
    if table not in TABLES:
        raise unknown("alteration", table, TABLES)
    if bool(dot) != isinstance(getattr(Alterations(), table, {}), dict | tuple):
        example = _EXAMPLES.get(table, "soleus")
        raise InputError(
            f"Write the alteration {key} as {table}{'' if dot else '.NAME, such as ' + table + '.' + example}."
        )
    if table == "absent" and value not in (0, 1):
        raise InputError(f"{key} must be 1, or 0 for a muscle that is there, not {value:g}.")
    return {table: {name: value} if dot else int(value) if value.is_integer() else value}


def on_top_of(gait: Gait, alter: Json) -> Json:
    """Merged tables of `alteration`, for `Gait.replace`. They add to the gait's absent muscles, or take from them.

    A fitted gait has its impairments by side, so there a name without a side sets both of those.
    """
    alter = plain_alterations(gait, alter)
    for key in (
        key for key in (*BY_MUSCLE, *RANGES) if gait.settings.tuning.tracked and isinstance(alter.get(key), dict)
    ):
        had = getattr(gait.settings.alter, key)
        both = {name: x for name, x in alter[key].items() if not (ONE_SIDE.search(name) or name in had)}
        sided = {f"{name}_{side}": x for name, x in both.items() for side in LEGS}
        alter[key] = sided | {name: x for name, x in alter[key].items() if name not in both}
    if isinstance(absent := alter.get("absent"), dict):
        alter["absent"] = _absent(dict.fromkeys(gait.settings.alter.absent, 1) | absent)
    return alter


def _absent(table: Mapping[str, int]) -> list[str]:
    """Return the names whose value is 1. A side that is there, with 0, overrides its pair."""
    there = {pair_of(name) for name, x in table.items() if not x and pair_of(name) != name}
    names = (each for name in table for each in ([f"{name}_{side}" for side in LEGS] if name in there else [name]))
    return list(dict.fromkeys(name for name in names if value_for(table, name, 0)))


def changed(gait: Gait, changes: Json) -> Gait:
    """Return a changed copy of a gait, as `Gait.replace` does, but also take the groups and grades of `--alter`."""
    if isinstance(changes.get("alter"), dict):
        changes = changes | {"alter": on_top_of(gait, changes["alter"])}
    return gait.replace(**changes)
