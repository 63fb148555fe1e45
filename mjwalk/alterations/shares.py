"""Compares a gait with a changed one, and gives the gaits that have a share of that change."""

import dataclasses
import math
import re
from collections.abc import Mapping

from msgspec.structs import asdict, replace

from mjwalk.alterations.keys import ONE_SIDE
from mjwalk.arrays import Json
from mjwalk.bodies import body as bodies
from mjwalk.bodies.alterations import stature
from mjwalk.bodies.legs import by_side, scaled, value_for
from mjwalk.bodies.ranges import ranges_of
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import AMOUNTS, RANGES, REFLEXES, Alterations, World
from mjwalk.world.ground import FRICTION, partly
from mjwalk.world.surfaces import parse_surface


def size_of(gait: Gait) -> tuple[float, float]:
    """The body's height and its own mass."""
    model, alter = bodies.compile_spec(bodies.load_spec(gait.settings.body)), gait.settings.alter
    return alter.height or stature(model), alter.mass or float(model.body_mass.sum())


def plain(gait: Gait) -> Gait:
    """Return the gait without alterations, devices or added reflexes, and on level ground."""
    world = World(contact=gait.settings.world.contact)
    bare = dataclasses.replace(gait, settings=replace(gait.settings, alter=Alterations(), world=world))
    return bare.replace(devices=[], reflexes=gait.settings.reflexes if gait.settings.controller == REFLEXES else [])


def _mirrored(name: str, table: Mapping[str, float] | tuple[str, ...]) -> bool:
    """Whether a table gives the other leg what it gives this one."""
    other = re.sub(r"_([rl])(?=@|$)", lambda match: "_l" if match[1] == "r" else "_r", name)
    return other in table and (isinstance(table, tuple) or table[other] == table[name])


def is_one_sided(gait: Gait) -> bool:
    settings, belts = gait.settings, parse_surface(gait.settings.world.ground).belts
    tables = [table for table in asdict(settings.alter).values() if isinstance(table, dict | tuple)]
    names = [name for table in tables for name in table if not _mirrored(name, table)]
    return (
        settings.tuning.tracked is not None  # No person's legs are alike.
        or any(map(ONE_SIDE.search, (*names, *settings.devices)))
        or any(reflex.side != "both" for reflex in settings.reflexes)
        or bool((belts[:, 1] != belts[:, 2]).any())
    )


def of_devices(gait: Gait) -> list[str]:
    """The names of its devices' parameters."""
    return [f"{device.name}.{parameter.name}" for device in gait.devices for parameter in device.parameters]


def set_parameters(before: Gait, after: Gait) -> list[str]:
    """Return the parameters that the change itself sets.

    Those of spasticity are left out, since they follow from `[alter]` and a value of their own would override it.
    """
    values, spastic = after.parameters, tuple(f"{REFLEXES}.{key}." for key in ("stretch_feedback", "force_feedback"))
    return [name for name, x in before.parameters.items() if values.get(name, x) != x and not name.startswith(spastic)]


def _ends(gait: Gait, key: str) -> dict[str, float]:
    """Return each joint's `range_low` or `range_high`, altered or not."""
    usual = ranges_of(bodies.compile_spec(bodies.load_spec(gait.settings.body)))
    altered = by_side(getattr(gait.settings.alter, key), list(usual), "joint with a range")
    return {name: float(ends[RANGES.index(key)]) for name, ends in usual.items()} | dict(altered)


def _angle(radians: float) -> float:
    """A joint without stops has them at half a turn, which rounding must not pass."""
    return min(max(radians, -math.pi), math.pi)


def between(before: Gait, after: Gait, share: float) -> Json:
    """The changes to `after` that leave only a share of its difference from `before`. New devices grow from nothing."""

    def mix(old: float, new: float) -> float:
        return new if share >= 1 else round(old + share * (new - old), 6)

    old, new = (asdict(gait.settings.alter) for gait in (before, after))
    old["height"], old["mass"] = size_of(before)
    old["device_output"] *= bool(before.settings.devices or not after.settings.devices)
    old["device_alterations"] *= any(d.alter for d in before.devices) or not any(d.alter for d in after.devices)
    alter: Json = {}
    for key, value in new.items():
        if key in RANGES and value:
            first, last = _ends(before, key), _ends(after, key)
            alter[key] = (
                value if share >= 1 else {n: _angle(mix(first[n], x)) for n, x in last.items() if x != first[n]}
            )
        elif isinstance(value, dict):
            alter[key] = {
                name: mix(value_for(old[key], name, float(key not in AMOUNTS)), x) for name, x in value.items()
            }
        elif value is not None and key not in ("seed", "absent", "load_stiffens_soles"):
            alter[key] = mix(old[key], value)
    if share < 1:  # A muscle that is to be absent fades away.
        alter["absent"] = [name for name in new["absent"] if name in old["absent"]]
        fading = {name: round(1 - share, 6) for name in new["absent"] if name not in old["absent"]}
        alter |= {key: scaled(alter[key], fading) for key in ("strength", "sensation")}
    was, now = before.settings.world, after.settings.world
    world: Json = {
        "ground": now.ground if share >= 1 or was.ground == now.ground else partly(was.ground, now.ground, share)
    }
    world |= {"friction": mix(was.friction or FRICTION, now.friction)} if now.friction else {}
    if (was.gravity, was.harness) != (now.gravity, now.harness):
        world |= {"gravity": mix(was.gravity, now.gravity), "harness": list(map(mix, was.harness, now.harness))}
    parameters = {name: mix(before.parameters[name], after.parameters[name]) for name in set_parameters(before, after)}
    changes = {"alter": alter, "world": world, "parameters": parameters}
    if (own := before.settings.tuning.tracked) and (aim := after.settings.tuning.tracked):
        curves = {key: list(map(mix, own.curves.get(key, curve), curve)) for key, curve in aim.curves.items()}
        timing = {key: mix(own.timing.get(key, x), x) for key, x in aim.timing.items()}
        changes["tuning"] = {"tracked": {"curves": curves, "timing": timing}}
    return changes
