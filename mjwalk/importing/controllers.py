"""SCONE's controllers as a gait file's table of reflexes, with the names that SCONE gives their parameters."""

import dataclasses
import itertools
import re

from mjwalk.arrays import Json
from mjwalk.control.gait_states import STATES, THRESHOLDS
from mjwalk.gaitfile.reflex_tables import FLOORED, LEFT_LEG
from mjwalk.importing.free_parameters import Gain, Gains, gain
from mjwalk.importing.syntax import Node

SCONE_STATES = dict(zip(("EarlyStance", "LateStance", "Liftoff", "Swing", "Landing"), STATES, strict=True))
LAWS = {"MuscleReflex": "LVFSA", "ConditionalMuscleReflex": "LVFSA", "DofReflex": "PV", "BodyPointReflex": "PV"}
GROUPS = ("CompositeController", "Controllers", "ConditionalControllers", "Reflexes")
DISTURBANCES = ("PerturbationController", "NoiseController")
LEGS = {"both": "rl", "right": "r", "left": "l"}
OTHER = {"r": "l", "l": "r"}
ALWAYS = "S11111."  # begins our names of the parameters that SCONE's names have nothing in front of
TRUNK = ("pelvis_", "lumbar_")


@dataclasses.dataclass(frozen=True)
class Scope:
    """What a reflex takes from the blocks around it."""

    symmetric: bool = True
    sides: str = "rl"
    states: tuple[str, ...] | None = None
    prefix: str = ""


def _split(name: str, leg: str) -> tuple[str, str]:
    """A name without its side, and the side that it means to a controller of this leg."""
    if name.endswith(("_r", "_l", "_o")):
        return name[:-2], OTHER[leg] if name[-1] == "o" else name[-1]
    return name, leg


def _in_parameters(name: str, leg: str, symmetric: bool) -> str:
    stem, side = _split(name, leg)
    return stem + "_o" * (side != leg) if symmetric else f"{stem}_{side}"


@dataclasses.dataclass
class Converter:
    lag: float  # s added to every delay
    notes: list[str]
    reflexes: list[Json] = dataclasses.field(default_factory=list)
    machine: Json | None = None
    gains: Gains = dataclasses.field(default_factory=Gains)
    points: list[tuple[Json, Node]] = dataclasses.field(default_factory=list)
    """The reflexes from a point of a body, which only the model can place."""
    disturbances: list[Node] = dataclasses.field(default_factory=list)

    def add(self, node: Node, scope: Scope) -> None:
        """A controller or a reflex. One that we lack is refused, since the gait would not be the user's without it."""
        kind, node.used = node.text("type", node.key), True
        if node.number("disabled", 0):
            node.use_all()
        elif kind in LAWS:
            self._on_each_leg(node, kind, scope)
        elif kind in DISTURBANCES and scope.states is None:
            self.disturbances.append(node)
        else:
            for inner in self._scopes(node, kind, scope):
                for child in node.children:
                    if child.children and child.key != "states" and not child.key.endswith("_threshold"):
                        self.add(child, inner)

    def _scopes(self, node: Node, kind: str, scope: Scope) -> list[Scope]:
        if kind == "ConditionalController":
            return _conditions(node, scope)
        if kind not in (*GROUPS, "ReflexController", "GaitStateController"):
            raise node.place.error(f"{kind} is not supported. The controllers here are made of {', '.join(LAWS)}.")
        name = node.text("name")
        scope = dataclasses.replace(scope, prefix=scope.prefix + f"{name}." * bool(name))
        if kind in GROUPS:
            return [scope]
        scope = dataclasses.replace(scope, symmetric=bool(node.number("symmetric", scope.symmetric)))
        if kind == "GaitStateController":
            self._machine(node, scope)
        elif scope.states is None and not node.number("dual_sided", 1):
            scope = dataclasses.replace(scope, sides="")
        return [scope]

    def _machine(self, node: Node, scope: Scope) -> None:
        if self.machine is not None:
            raise node.place.error("a second GaitStateController is not supported.")
        found = [each for name in THRESHOLDS if (each := node.find(f"{name}_threshold"))]
        self.machine = {"load_delay": node.number("leg_load_sensor_delay", 0.0) + self.lag}
        legs = [(self.machine, "", "" if scope.symmetric else "leg1_r.")]
        if not scope.symmetric and any(isinstance(gain(each), list) for each in found):
            legs.append((self.machine.setdefault("left", {}), LEFT_LEG, LEFT_LEG))
        for (table, ours, theirs), each in itertools.product(legs, found):
            self.gains.declare(table, each.key, gain(each), ours + each.key, scope.prefix + theirs + each.key)

    def _on_each_leg(self, node: Node, kind: str, scope: Scope) -> None:
        if not (target := node.text("target")):
            raise node.place.error(f"{kind} has no target.")
        if not scope.sides and not target.endswith(("_r", "_l")):
            raise node.place.error(f"with dual_sided = 0, the target {target} needs a side.")
        made = []
        for leg in scope.sides or target[-1]:
            if _split(target, leg)[1] != leg:
                fate = "was left out" if scope.states else "acts twice, as it does there"
                self.notes.append(
                    node.place.note(f"SCONE also gives the other leg this reflex on {target}, which {fate}.")
                )
                if scope.states:
                    continue
            made.append(self._reflex(node, kind, leg, scope))
        if len(made) == 2 and made[0][0] | {"side": "l"} == made[1][0] and made[0][0]["side"] == "r":
            made = [(made[0][0] | {"side": "both"}, made[0][1])]
        for reflex, gains in made:
            self.gains.attach(reflex, gains, ALWAYS * (not scope.prefix))
            self.reflexes.append(reflex)
            if kind == "BodyPointReflex":
                self.points.append((reflex, node))

    def _reflex(self, node: Node, kind: str, leg: str, scope: Scope) -> tuple[Json, dict[str, Gain]]:
        """Return a reflex's keys with SCONE's name for it, and apart from those its gains."""
        target, source = node.text("target"), node.text("source", node.text("target"))
        (muscle, side), (sensed, sensed_side) = _split(target, leg), _split(source, leg)
        names = [node.text("par_name")] if node.find("par_name") else [target, source]
        name = "-".join(dict.fromkeys(_in_parameters(each, leg, scope.symmetric) for each in names))
        reflex: Json = {"target": muscle, "side": side, "name": scope.prefix + name}
        reflex["delay"] = round(node.number("delay", 0.0) + self.lag, 6)
        reflex |= {"states": scope.states} if scope.states not in (None, STATES) else {}
        keys, of_muscle = ["C0"], kind.endswith("MuscleReflex")
        for letter in LAWS[kind]:
            if node.find(f"K{letter}"):
                keys += [f"K{letter}", f"{letter}0"]
            node.find(f"{letter}0")
        if not of_muscle and (acceleration := node.find("KA")) and gain(acceleration):
            raise node.place.error("KA, a gain on an acceleration, is not supported.")
        if kind != "BodyPointReflex":
            usual = FLOORED if of_muscle else ()
            floored = [each for each in LAWS[kind] if not node.number(f"allow_neg_{each}", each not in usual)]
            reflex |= {"floored": floored} if floored != list(usual) else {}
            reflex |= {"opposite": True} if sensed_side != side and not sensed.startswith(TRUNK) else {}
        if kind == "DofReflex":
            reflex |= _of_joint(node, sensed, leg, sensed_side)
            if "condition" in reflex:
                keys += ["P0", "V0"]
        elif of_muscle and (sensed, sensed_side) != (muscle, side):
            reflex["source"] = sensed
        if kind == "ConditionalMuscleReflex":
            joint, joint_side = _split(node.text("dof"), leg)
            reflex["guard"] = joint + f"_{joint_side}" * (joint_side != side)
            keys += ["pos_min", "pos_max"]
        return reflex, {each.key: gain(each) for each in filter(None, map(node.find, keys))}


def _of_joint(node: Node, joint: str, leg: str, side: str) -> Json:
    found: Json = {"joint": joint, "condition": int(node.number("condition", 0))}
    found["mirrored"] = bool(node.number("mirror_left", 0))
    if parent := node.text("source_parent"):
        stem, parent_side = _split(parent, leg)
        found["parent"] = stem + f"_{parent_side}" * (parent_side != side and not stem.startswith(TRUNK))
        if stem.startswith(TRUNK) and not joint.startswith(TRUNK):
            found["parent_signs"] = (1, -1)
    return {key: value for key, value in found.items() if value}


def _conditions(node: Node, scope: Scope) -> list[Scope]:
    """A comma or semicolon among the states makes copies with their own parameters."""
    groups, legs = [group.split() for group in re.split("[,;]", node.text("states"))], node.text("legs", "both").lower()
    if not all(groups) or any(state not in SCONE_STATES for group in groups for state in group):
        raise node.place.error(f"states must be among {', '.join(SCONE_STATES)}.")
    if legs not in LEGS:
        raise node.place.error(f"legs must be one of {', '.join(LEGS)}.")
    scopes = []
    for group in groups:
        states = tuple(ours for theirs, ours in SCONE_STATES.items() if theirs in group)
        digits = "".join(str(int(state in states)) for state in reversed(STATES))
        scopes.append(Scope(scope.symmetric, LEGS[legs], states, f"{scope.prefix}S{digits}."))
    return scopes
