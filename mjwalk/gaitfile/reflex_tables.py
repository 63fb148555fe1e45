"""Turns a gait file's table of reflexes into a controller, or into an addition to one."""

import dataclasses
import functools
from collections.abc import Sequence

import msgspec

from mjwalk.arrays import Record
from mjwalk.bodies.body import Body
from mjwalk.control import gait_states, laws, spinal
from mjwalk.control.controller import Controller, Parameter, Port
from mjwalk.control.devices import Device
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile.schema import REFLEXES, Alterations, Gain, GaitStates, Reflex

LEAST_STIMULATION = 0.01
MUSCLE_TERMS = {"L": "fiber_length_norm", "V": "fiber_velocity_norm", "F": "mtu_force_norm", "S": "", "A": "activation"}
DEFAULTS = {"L0": 1.0, "pos_min": -1e9, "pos_max": 1e9}
LEFT_LEG = "leg0_l."  # before the names of its own thresholds
SPASTIC_DELAY = 0.02  # s, for a muscle that has none in Bunz's table
FLOORED = ("V", "S", "A")  # of a muscle, unless the reflex says otherwise


def name_of(reflex: Reflex) -> str:
    """Return a reflex's name as SCONE's `.par` files have it: its states from last to first, its target and source."""
    if reflex.name:
        return reflex.name
    digits = "".join(str(int(state in reflex.states)) for state in reversed(gait_states.STATES))
    side, source = "" if reflex.side == "both" else f"_{reflex.side}", reflex.joint or reflex.source
    source = "point" if reflex.point else source
    if not reflex.opposite and source in ("", reflex.target):
        return f"S{digits}.{reflex.target}{side}"
    return f"S{digits}.{reflex.target}{side}-{source or reflex.target}{'_o' if reflex.opposite else side}"


def spastic(alter: Alterations) -> tuple[Reflex, ...]:
    """Feedback from a muscle's own lengthening or force, at all times. No search changes it."""
    reflexes = []
    for key, gain in (("stretch_feedback", "KV"), ("force_feedback", "KF")):
        for name, value in getattr(alter, key).items():
            muscle, side = (name[:-2], name[-1]) if name.endswith(("_r", "_l")) else (name, "both")
            if side == "both" and (own := {s for s in "rl" if f"{name}_{s}" in getattr(alter, key)}):
                if len(own) == 2:
                    continue
                (side,) = {"r", "l"} - own  # A side's own key overrides this one.
            keys = {"target": muscle, "side": side, "delay": spinal.DELAYS.get(muscle, SPASTIC_DELAY), gain: value}
            reflexes.append(msgspec.convert(keys | {"name": f"{key}.{name}"}, Reflex))
    return tuple(reflexes)


@dataclasses.dataclass
class _Tables:
    parameters: dict[str, Parameter] = dataclasses.field(default_factory=dict)
    links: list[str] = dataclasses.field(default_factory=list)
    """The parameter that each gain's place stands for. A name may come before its declaration."""
    sensors: list[tuple[str, float]] = dataclasses.field(default_factory=list)
    targets: list[str] = dataclasses.field(default_factory=list)
    pathways: list[str] = dataclasses.field(default_factory=list)
    terms: list[list[float]] = dataclasses.field(default_factory=list)
    reflexes: list[list[float]] = dataclasses.field(default_factory=list)
    points: list[list[float]] = dataclasses.field(default_factory=list)

    def gain(self, name: str, given: Gain | None) -> int:
        """Declare a gain, and return its place in `links`. One that is not given is no parameter."""
        if isinstance(given, str):
            return _place(self.links, given)
        if given is None:
            return _place(self.links, f"={DEFAULTS.get(name.rpartition('.')[2], 0.0)}")
        numbers = given if isinstance(given, tuple) else (given,)
        if len(numbers) not in (1, 2, 4):
            raise InputError(f"{name} must be a number, a name, [value, spread] or [value, spread, low, high].")
        unit, meaning = _described(name)
        parameter = Parameter(name, *numbers, unit=unit, group="value", meaning=meaning)  # type: ignore[misc,arg-type]
        if parameter.spread < 0 or parameter.low > parameter.high:
            raise InputError(f"{name} needs a spread of 0 or more, and its lower bound first.")
        if self.parameters.setdefault(name, parameter) != parameter:
            raise InputError(f"Two reflexes give {name} different values. Give one of them another `name`.")
        return _place(self.links, name)

    def sensor(self, signal: str, delay: float) -> int:
        return _place(self.sensors, (signal, delay))

    def add(self, reflex: Reflex, side: str) -> None:
        name, first, delay = name_of(reflex), len(self.terms), reflex.delay
        source_side = "lr"["rl".index(side)] if reflex.opposite else side
        for letter in _letters(reflex, name):
            if reflex.point:
                signals, law = [], laws.POINT_RATE if letter == "V" else laws.POINT
            elif reflex.joint:
                joints = [
                    _sided(joint, source_side) + "_u" * (letter == "V")
                    for joint in (reflex.joint, reflex.parent)
                    if joint
                ]
                signals, law = joints, laws.JOINT
            else:
                muscle = _sided(reflex.source or reflex.target, source_side)
                signals = [f"{muscle}.{MUSCLE_TERMS[each]}" for each in ("LV" if letter == "S" else letter)]
                law = laws.SPINDLE if letter == "S" else laws.MUSCLE
            sensors = [*(self.sensor(signal, delay) for signal in signals), laws.NOTHING][:2]
            if reflex.point:
                pelvis = [self.sensor(joint + end, delay) for end in ("", "_u") for joint in laws.PELVIS]
                sensors = [_place(self.points, [*reflex.point, *(reflex.direction or (1, 0)), *pelvis]), laws.NOTHING]
            gains = [self.gain(f"{name}.{key}", getattr(reflex, key)) for key in (f"K{letter}", f"{letter}0")]
            floored = (() if law >= laws.JOINT else FLOORED) if reflex.floored is None else reflex.floored
            signs = -1 if reflex.mirrored and side == "l" else 1, (reflex.parent_signs or (1, 1))[source_side == "l"]
            self.terms.append([*sensors, *gains, law, *signs, letter in floored])
        guard = _sided(reflex.guard, side)
        watched = [self.sensor(guard + end, delay) if reflex.guard else laws.NOTHING for end in ("", "_u")]
        limits = [self.gain(f"{name}-{reflex.guard}.{key}", getattr(reflex, key)) for key in ("pos_min", "pos_max")]
        places = [_place(self.targets, _sided(reflex.target, side)), "rl".index(side), _place(self.pathways, name)]
        row = [*places, self.gain(f"{name}.C0", reflex.C0), first, len(self.terms), reflex.condition, *watched, *limits]
        self.reflexes.append([*row, *(state in reflex.states for state in gait_states.STATES)])


_SENSED = {
    "L": ("optimal length", "fibre length"), "F": ("maximum force", "force"), "A": ("activation", "activation"),
    "S": ("spindle rate", "spindle's signal"), "P": ("(rad or m)", "angle or place"),
    "V": ("(optimal length, rad or m)/s", "velocity"),
}  # fmt: skip


def _described(name: str) -> tuple[str, str]:
    """A gain's unit and meaning."""
    owner, _, key = name.rpartition(".")
    if key.endswith("_threshold"):
        state = key.removesuffix("_threshold")
        if state.endswith("_load"):
            return "body weights", f"The load at which a leg enters {state.removesuffix('_load')}"
        return "leg lengths", f"The foot's place ahead of the pelvis at which a leg enters {state}"
    if key in ("pos_min", "pos_max"):
        return "rad", f"The {'least' if key == 'pos_min' else 'largest'} angle of the guard, in {owner}"
    if key == "C0":
        return "stimulation", f"The constant of the reflex {owner}"
    unit, signal = _SENSED[key.strip("K0")]
    if key.startswith("K"):
        return f"per {unit}", f"The gain on the {signal}, in the reflex {owner}"
    return unit, f"The offset of the {signal}, in the reflex {owner}"


def _place(items: list, item: object) -> int:  # type: ignore[type-arg]
    if item not in items:
        items.append(item)
    return items.index(item)


def _sided(name: str, side: str) -> str:
    return name if name.startswith(("pelvis_", "lumbar_")) or name.endswith(("_r", "_l")) else f"{name}_{side}"


def _letters(reflex: Reflex, name: str) -> list[str]:
    """The terms that a reflex has. A key that would have no effect is refused."""
    own = "PV" if reflex.joint or reflex.point else "".join(MUSCLE_TERMS)
    letters = [letter for letter in own if getattr(reflex, f"K{letter}") is not None or reflex.condition]
    idle = [key for letter in "LVFSAP" if letter not in letters for key in (f"K{letter}", f"{letter}0")]
    if not reflex.guard:
        idle = [*idle, "pos_min", "pos_max"]
    idle = [key for key in idle if getattr(reflex, key) is not None]
    idle += [
        key for key in (("source",) if reflex.joint else ("parent", "condition", "mirrored")) if getattr(reflex, key)
    ]
    idle += [key for key in ("source", "joint", "opposite") if reflex.point and getattr(reflex, key)]
    if reflex.direction and not reflex.point:
        idle.append("direction")
    if reflex.parent_signs and not reflex.parent:
        idle.append("parent_signs")
    if reflex.guard and reflex.pos_min is None and reflex.pos_max is None:
        idle.append("guard")
    if set(reflex.floored or ()) - set(own):
        idle.append("floored")
    if idle:
        raise InputError(f"The reflex {name} cannot use {', '.join(idle)}. See the reflexes in docs/reflexes.md.")
    if reflex.target.endswith(("_r", "_l")):
        raise InputError(f'Give the target {reflex.target} without its side, and add side = "{reflex.target[-1]}".')
    if not letters and reflex.C0 is None:
        raise InputError(f"The reflex {name} has no gain.")
    return letters


@functools.lru_cache(maxsize=32)
def build(reflexes: Sequence[Reflex], machine: GaitStates, whole: bool) -> Controller:
    """Turn a table of reflexes into a controller or, unless `whole`, into a device that adds to a controller."""
    if not reflexes:
        raise InputError(f'The controller "{REFLEXES}" needs at least one [[reflexes]] table.')
    tables = _Tables()
    right = {name: getattr(machine, name) for name in (f"{key}_threshold" for key in gait_states.THRESHOLDS)}
    left = {name: given for name in right if (given := getattr(machine.left, name)) is not None}
    # A threshold that is another one is that of its own leg.
    left |= {name: LEFT_LEG + to for name, to in right.items() if name not in left and to in left}
    thresholds = [[tables.gain(name, given) for name, given in right.items()]]
    thresholds.append([tables.gain(LEFT_LEG * (name in left) + name, (right | left)[name]) for name in right])
    for reflex in reflexes:
        for side in "rl" if reflex.side == "both" else reflex.side:
            tables.add(reflex, side)
    constants = [link for link in tables.links if link.startswith("=")]
    names = [*tables.parameters, *constants]
    for link in tables.links:
        if link not in names:
            raise unknown("parameter", link, tables.parameters)
    places = [names.index(link) for link in tables.links]
    terms = tables.terms or [[0.0] * (laws.FLOORED + 1)]
    for rows, columns in (
        (tables.terms, (laws.GAIN, laws.OFFSET)),
        (tables.reflexes, (laws.CONSTANT, laws.LOW, laws.HIGH)),
    ):
        for row in rows:
            for column in columns:
                row[column] = places[int(row[column])]

    def prepare(memory: Record, body: Body, _: object) -> None:
        gait_states.learn_legs(memory, body, machine.foot)
        memory.threshold = [[places[place] for place in leg] for leg in thresholds]
        memory.least = LEAST_STIMULATION if whole else -1e9
        memory.term, memory.reflex, memory.point = terms, tables.reflexes, tables.points or 0.0
        memory.constant = [float(constant[1:]) for constant in constants]

    signals, delays = zip(*(tables.sensors or [("time", 0.0)]), strict=True)
    return (Controller if whole else Device)(
        name=REFLEXES,
        step=laws.step,
        outputs={"stimulation": Port(tables.targets)},
        sensors={"value": Port(signals, delays), **gait_states.sensors(machine.load_delay)},
        parameters=tuple(tables.parameters.values()),
        memory={
            **gait_states.MEMORY,
            "least": (),
            "constant": len(constants),
            "term": (len(terms), len(terms[0])),
            "point": (max(len(tables.points), 1), laws.POINT_SIZE),
            "reflex": (len(tables.reflexes), len(tables.reflexes[0])),
        },
        recorded={"state": Port("{leg}.state")},
        pathways=tables.pathways,
        prepare=prepare,
        patterns=(),
        sided=True,
    )
