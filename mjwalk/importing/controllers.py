"""SCONE's reflex controllers as a gait file's table of reflexes."""

import dataclasses
import re

from mjwalk.arrays import Json
from mjwalk.control.gait_states import STATES, THRESHOLDS
from mjwalk.gaitfile.reflex_tables import FLOORED
from mjwalk.importing.free_parameters import gain
from mjwalk.importing.syntax import Node

SCONE_STATES = dict(zip(("EarlyStance", "LateStance", "Liftoff", "Swing", "Landing"), STATES, strict=True))
LAWS = {"MuscleReflex": "LVFSA", "ConditionalMuscleReflex": "LVFSA", "DofReflex": "PV"}
GROUPS = ("CompositeController", "Controllers", "ConditionalControllers", "Reflexes")
LEGS = {"both": "rl", "right": "r", "left": "l"}


@dataclasses.dataclass(frozen=True)
class Scope:
    """What a reflex takes from the blocks around it."""

    symmetric: bool = True
    sides: str = "rl"
    states: tuple[str, ...] | None = None


@dataclasses.dataclass
class Converter:
    lag: float  # s added to every delay
    reflexes: list[Json] = dataclasses.field(default_factory=list)
    machine: Json | None = None

    def add(self, node: Node, scope: Scope) -> None:
        """A controller or a reflex. One that we lack is refused, since the gait would not be the user's without it."""
        kind, node.used = node.text("type", node.key), True
        scope = dataclasses.replace(scope, symmetric=bool(node.number("symmetric", scope.symmetric)))
        if kind in LAWS:
            for side in ["both"] if scope.symmetric and scope.sides == "rl" else scope.sides:
                self._reflex(node, kind, side, scope)
            return
        scopes = [scope]
        if kind == "GaitStateController":
            self._machine(node)
        elif kind == "ConditionalController":
            scopes = _conditions(node, scope)
        elif kind not in (*GROUPS, "ReflexController"):
            raise node.place.error(f"{kind} is not supported. The controllers here are made of {', '.join(LAWS)}.")
        for inner in scopes:
            for child in node.children:
                if child.children and child.key != "states":
                    self.add(child, inner)

    def _machine(self, node: Node) -> None:
        if self.machine is not None:
            raise node.place.error("a second GaitStateController is not supported.")
        found = filter(None, (node.find(f"{name}_threshold") for name in THRESHOLDS))
        self.machine = {each.key: gain(each) for each in found}
        self.machine["load_delay"] = node.number("leg_load_sensor_delay", 0.0) + self.lag

    def _reflex(self, node: Node, kind: str, side: str, scope: Scope) -> None:
        target = node.text("target")
        source, joint = node.text("source", target), kind == "DofReflex"
        if not target:
            raise node.place.error(f"{kind} has no target.")
        if target.endswith(("_r", "_l")):
            if side not in ("both", target[-1]):
                return
            target, side = target[:-2], target[-1]
        reflex: Json = {"target": target}
        if joint or source.removesuffix(f"_{side}") != target:
            reflex["joint" if joint else "source"] = source.removesuffix("_o").removesuffix(f"_{side}")
        reflex |= {"opposite": source.endswith("_o"), "side": side, "states": scope.states or STATES}
        reflex["delay"] = round(node.number("delay", 0.0) + self.lag, 6)
        floored = []
        for letter in LAWS[kind]:
            if weight := node.find(f"K{letter}"):
                reflex |= {each.key: gain(each) for each in (weight, node.find(f"{letter}0")) if each}
            if not node.number(f"allow_neg_{letter}", joint or letter not in FLOORED):
                floored.append(letter)
        if floored != ([] if joint else list(FLOORED)):
            reflex["floored"] = floored
        keys = ["C0"]
        if joint:
            if node.number("KA", 0.0):
                raise node.place.error("KA, a gain on a joint's acceleration, is not supported.")
            reflex |= {"parent": node.text("source_parent"), "condition": int(node.number("condition", 0))}
            reflex["mirrored"] = bool(node.number("mirror_left", 0))
            keys += ["P0", "V0"] * bool(reflex["condition"])
        elif kind == "ConditionalMuscleReflex":
            reflex["guard"] = node.text("dof")
            keys += ["pos_min", "pos_max"]
        reflex |= {each.key: gain(each) for each in filter(None, map(node.find, keys))}
        if middle := node.text("par_name"):
            digits = "".join(str(int(state in reflex["states"])) for state in reversed(STATES))
            reflex["name"] = f"S{digits}.{middle}" + ("" if side == "both" else f"_{side}")
        self.reflexes.append({key: value for key, value in reflex.items() if (key, value) != ("states", STATES)})


def _conditions(node: Node, scope: Scope) -> list[Scope]:
    """A comma or semicolon among the states makes copies with their own parameters."""
    groups, legs = [group.split() for group in re.split("[,;]", node.text("states"))], node.text("legs", "both").lower()
    if not all(groups) or any(state not in SCONE_STATES for group in groups for state in group):
        raise node.place.error(f"states must be among {', '.join(SCONE_STATES)}.")
    if legs not in LEGS:
        raise node.place.error(f"legs must be one of {', '.join(LEGS)}.")
    states = [tuple(ours for theirs, ours in SCONE_STATES.items() if theirs in group) for group in groups]
    return [dataclasses.replace(scope, sides=LEGS[legs], states=group) for group in states]
