"""Reads disturbances as users write them, and makes their rows for a body."""

import contextlib
import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from mjwalk.arrays import Rows
from mjwalk.bodies.body import Body, segments_of
from mjwalk.bodies.legs import LEGS
from mjwalk.errors import InputError, numbers, unknown, within
from mjwalk.formats.units import GRAVITY
from mjwalk.jit import rows_of
from mjwalk.world.disturbances.table import DISTURBANCE, KINDS

MAX_DISTURBANCES = 1000
DIRECTIONS = {"forward": (1.0, 0.0), "backward": (-1.0, 0.0), "left": (0.0, 1.0), "right": (0.0, -1.0)}
EXAMPLE = "Write KIND,SIZE,WHEN, for example push,12%,5@toe-off,direction=backward or trip,0.15,5@swing:20%."
PUSH_EXAMPLE = "Write TIME,FX,FY,DURATION, for example 5,-100,0,0.2, or 5@30%,-100,0,0.2 for a phase of the stride."
EVENTS = "strike, toe-off, 30%, stance:50%, swing:20% or 0.1s"
_WHEN = re.compile(r"(?P<time>[^@+]+)(?:(?:\+(?P<steps>\d{1,4}))?@(?P<event>.+))?")
_WAIT = re.compile(r"(?:(?P<part>stance|swing):)?(?P<share>[^%:]+)%|(?P<seconds>[\d.e-]+)s")


class Kind(NamedTuple):
    """What the size of one kind of disturbance is, and what else it takes."""

    size: str
    unit: str
    low: float
    high: float
    keys: tuple[str, ...] = ()
    duration: float = 0.0  # s, unless given


SIZES = {
    "push": Kind("force", "N", -1e5, 1e5, ("direction", "on", "duration"), 0.15),
    "trip": Kind("hold", "s", 0.0, 2.0),
    "slip": Kind("friction", "", 0.01, 10.0),
    "belt": Kind("change of speed", "m/s", -10.0, 10.0, ("duration",), 0.3),
    "drop": Kind("depth", "m", 0.0, 0.5),
}


class Disturbance(NamedTuple):
    """A disturbance as the user wrote it, before its size is scaled to a body."""

    text: str
    kind: str
    size: float
    timing: dict[str, float]
    """The fields of its row that say when it comes."""
    duration: float
    heading: tuple[float, float] = DIRECTIONS["forward"]
    on: str = "pelvis"
    in_weights: bool = False
    cue: float = 0.0


@contextlib.contextmanager
def _naming(what: str, text: str, example: str = "") -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Bad {what} {text!r}. {str(error).strip()} {example}".rstrip()) from None


def _timing(when: str) -> dict[str, float]:
    """Read `TIME`, `TIME@EVENT`, or `TIME+N@EVENT`, which counts N more foot strikes first."""
    if not (match := _WHEN.fullmatch(when)):
        raise InputError("Its time cannot be read.")
    after, event = within("Its time", match["time"], 0, 1e6, "s"), match["event"]
    if not event:
        return {"after": after, "start": after}
    fields = {"after": after, "start": math.inf, "due": -1, "steps": int(match["steps"] or 0)}
    if wait := _WAIT.fullmatch(event):
        if wait["seconds"]:
            fields["delay"] = within("Its delay", wait["seconds"], 0, 100, "s")
        else:
            fields[f"of_{wait['part'] or 'stride'}"] = within("Its phase", wait["share"], 0, 100, "%") / 100
    elif event not in ("strike", "toe-off"):
        raise InputError(f"There is no event {event!r}. Valid examples: {EVENTS}.")
    fields["from_toe_off"] = event.startswith(("toe-off", "swing"))
    if fields["from_toe_off"] and fields["steps"]:
        raise InputError("Further steps are counted from a strike, so they cannot come before toe-off or swing.")
    return fields


def parse_disturbance(text: str) -> Disturbance:
    """Read `KIND,SIZE,WHEN[,KEY=VALUE]...`."""
    with _naming("disturbance", text, EXAMPLE):
        kind, *parts = (part.strip() for part in text.split(","))
        if kind not in KINDS:
            raise unknown("kind", kind, KINDS)
        if len(parts) < 2:
            raise InputError("It needs a size and a time.")
        usual, (size, when) = SIZES[kind], (part.replace(" ", "") for part in parts[:2])
        keys = {key.strip(): value.strip() for key, _, value in (part.partition("=") for part in parts[2:])}
        if strange := [key for key in keys if key not in usual.keys]:
            raise InputError(f"A {kind} takes no {strange[0]}. Its keys: {', '.join(usual.keys) or 'none'}.")
        if len(keys) < len(parts) - 2:
            raise InputError("It repeats a key.")
        if (direction := keys.get("direction", "forward")) not in DIRECTIONS:
            raise unknown("direction", direction, DIRECTIONS)
        if in_weights := kind == "push" and size.endswith("%"):
            value = within("Its force", size[:-1], -1e4, 1e4, "% of weight") / 100
        else:
            value = within(f"Its {usual.size}", size, usual.low, usual.high, usual.unit)
        duration = value if kind == "trip" else usual.duration
        if "duration" in keys:
            duration = within("Its duration", keys["duration"], 1e-4, 1e6, "s")
        on = keys.get("on", "pelvis")
        return Disturbance(text, kind, value, _timing(when), duration, DIRECTIONS[direction], on, in_weights)


def parse_push(text: str) -> Disturbance:
    """Read `TIME,FX,FY,DURATION[,CUE]`, which is a push on the trunk."""
    with _naming("push", text, PUSH_EXAMPLE):
        when, _, rest = text.replace(" ", "").partition(",")
        timing = _timing(when)
        *forces, duration, cue = [*numbers(rest, range(3, 5), "force and duration", ""), 0.0][:4]
        forward, left = (within("Its force", force, -1e5, 1e5, "N") for force in forces)
        size, duration = math.hypot(forward, left), within("Its duration", duration, 1e-4, 1e6, "s")
        heading = (forward / size, left / size) if size else DIRECTIONS["forward"]
        return Disturbance(text, "push", size, timing, duration, heading, "trunk", cue=cue)


def parse(pushes: Sequence[str], disturbances: Sequence[str] = ()) -> tuple[Disturbance, ...]:
    """Read the `pushes` and then the `disturbances` of a world."""
    if (count := len(pushes) + len(disturbances)) > MAX_DISTURBANCES:
        raise InputError(f"There are {count} pushes and other disturbances; the limit is {MAX_DISTURBANCES}.")
    return (*map(parse_push, pushes), *map(parse_disturbance, disturbances))


def size_on(disturbance: Disturbance, body: Body) -> float:
    """Return the size in its kind's unit, which for a push is newtons."""
    return disturbance.size * (GRAVITY * body.own_mass if disturbance.in_weights else 1.0)


def _pushed_part(on: str, body: Body) -> dict[str, int]:
    if on not in (names := dict.fromkeys(["pelvis", "trunk", *segments_of(body.model)])):
        raise unknown("segment", on, names)
    if on == "trunk":
        return {"body": int(body.model.site("trunk").bodyid[0])}
    has_hips = all(f"hip_flexion_{side}" in body.joints for side in LEGS)
    return {"body": body.model.body(on).id, "at_hips": on == "pelvis" and has_hips}


def rows_for(disturbances: Sequence[Disturbance], body: Body) -> Rows:
    """Return the table that the loop reads."""
    rows = []
    for each in disturbances:
        with _naming(each.kind, each.text, "" if "=" in each.text else PUSH_EXAMPLE):
            if body.planar and each.heading[1]:
                raise InputError("This body moves in one plane, so it cannot be pushed sideways.")
            part = _pushed_part(each.on, body) if each.kind == "push" else {}
        sizes = {"amount": size_on(each, body), "duration": each.duration, "heading": each.heading, "cue": each.cue}
        rows.append({"kind": KINDS.index(each.kind), **part, **sizes, **each.timing})
    return rows_of(DISTURBANCE, rows)
