"""A SCONE scenario's start, controller, measures and results as the tables of a gait file."""

import dataclasses
import fnmatch
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec
from msgspec.structs import replace

from mjwalk.arrays import Json
from mjwalk.errors import InputError
from mjwalk.formats.tables import read_table
from mjwalk.gaitfile.reflex_tables import build, name_of
from mjwalk.gaitfile.schema import REFLEXES, GaitStates, Reflex
from mjwalk.importing import disturbances, syntax
from mjwalk.importing.controllers import Converter, Scope
from mjwalk.importing.model import Model
from mjwalk.importing.par_files import coordinate, matches, read_results
from mjwalk.importing.probe import TO_MUJOCO
from mjwalk.importing.syntax import Node

CONTROL_STEP = 0.001  # s, SCONE's default
# Keys for SCONE's display, its integrator, its way to put a body down, and its own search.
HARMLESS = re.compile(
    r"name|signature(_prefix|_postfix)?|max_duration|integration_\w+|max_step_size|use_fixed_control_step_size"
    r"|fixed_measure_step_size|(enable|use)_external_forces|create_body_forces|initial_load(_dof)?"
    r"|initial_equilibration_activation|use_std|(auto_)?std_(factor|offset|minimum)"
)
PROPERTIES = {
    "max_isometric_force": "strength",
    "optimal_fiber_length": "fiber_length",
    "tendon_slack_length": "tendon_length",
}


def _child(parent: Node, ending: str) -> Node:
    found = [child for child in parent.children if child.children and re.search(ending, child.key)]
    if not found:
        raise parent.place.error(f"{parent.key or 'the scenario'} has no {ending.strip('^$')}.")
    found[0].used = True
    return found[0]


@dataclasses.dataclass
class Scenario:
    file: Path
    notes: list[str]
    stands: bool = False
    """Whether its measures, once read, ask for balance."""

    def __post_init__(self) -> None:
        self.root = syntax.parse(self.file)
        self.optimiser = _child(self.root, "Optimizer$")
        self.objective = _child(self.optimiser, "Objective$")
        self.model = _child(self.objective, "Model")
        kind, source = self.model.text("type", self.model.key), self.model.find("model_file")
        if source is None or "Hyfydy" in kind or not source.value.lower().endswith(".osim"):
            raise self.model.place.error(
                f"{kind} is not supported without an .osim model_file; Hyfydy's bodies are not read."
            )
        self.model_file = source.path()
        # A control that is held for a step acts, on average, half a step late.
        self.converter = Converter(self.model.number("fixed_control_step_size", CONTROL_STEP) / 2, self.notes)
        self._locked: list[str] = []
        for child in (*self.objective.children, *self.model.children):
            if child.key.endswith("Controller"):
                self.converter.add(child, Scope())
        if not self.converter.reflexes:
            raise self.objective.place.error("the scenario has no reflexes.")

    def tables(self, model: Model, par: Path | None) -> Json:
        converter, results = self.converter, read_results(self.optimiser, par)
        for name, (value, locked) in results.items():
            if locked and name in converter.gains.free:
                converter.gains.lock(name, value)
        for reflex in converter.reflexes:
            self._turn(reflex, model)
        for reflex, node in converter.points:
            reflex |= self._point(node, model)
        machine = (converter.machine or {}) | {"foot": model.state_point}
        try:
            converter.gains.finish()
            reflexes = msgspec.convert(converter.reflexes, tuple[Reflex, ...])
            build(reflexes, msgspec.convert(machine, GaitStates), True)
        except (msgspec.ValidationError, InputError) as error:
            raise InputError(f"{self.file}: {error}") from None
        for each, table in zip(reflexes, converter.reflexes, strict=True):
            if name_of(replace(each, name="")) == each.name:
                del table["name"]
        start, parameters, left = self._start(model), dict[str, float](), []
        for name, (value, locked) in results.items():
            if name in converter.gains.free:
                ours, sign = converter.gains.free[name]
                parameters |= {} if locked else {ours: sign * value}
            elif name.endswith(".offset") and (key := name[:-7]) in start:
                start[key] = round(start[key] + model.signs[key.removesuffix("_u")] * value, 6)
                if locked:
                    self._locked.append(key)
            else:
                left.append(name)
        if left and converter.gains.free and converter.gains.free.keys().isdisjoint(results):
            example = next(iter(converter.gains.free))
            raise InputError(f"No parameter of the .par file is among the scenario's, such as {example}.")
        if left:
            self.notes.append(f"These values of the .par file belong to nothing here: {', '.join(left)}.")
        duration = self.objective.number("max_duration", 1e9)
        world, noise = disturbances.convert(converter.disturbances, model, duration, 2 * converter.lag, self.notes)
        tables = {"controller": REFLEXES, "parameters": parameters, "start": start, "gait_states": machine}
        return tables | {"reflexes": converter.reflexes, "alter": self._alterations(model) | noise, "world": world}

    def _turn(self, reflex: Json, model: Model) -> None:
        """Keep its law where a joint has the other sign here."""

        def sign(key: str) -> float:
            name = reflex.get(key, "")
            signs = {model.signs[each] for each in (name, f"{name}_r", f"{name}_l") if each in model.signs}
            if len(signs) > 1:
                raise InputError(f"{self.file}: a reflex senses {name}, whose two sides turn opposite ways.")
            return min(signs, default=1.0)

        if sign("joint") < 0:
            self.converter.gains.turn(reflex, {key: key for key in ("KP", "P0", "KV", "V0")})
            reflex |= {"condition": -reflex["condition"]} if "condition" in reflex else {}
        if "parent" in reflex and sign("joint") != sign("parent"):
            reflex["parent_signs"] = [-each for each in reflex.get("parent_signs", (1, 1))]
        if sign("guard") < 0:
            self.converter.gains.turn(reflex, {"pos_min": "pos_max", "pos_max": "pos_min"})

    def _point(self, node: Node, model: Model) -> Json:
        frame, direction = model.frames.get(node.text("source")), node.vector("direction")
        if frame is None or frame.segment != "pelvis" or (direction[2] and not model.planar):
            raise node.place.error("a BodyPointReflex must sense the pelvis or a body welded to it, along x and y.")
        note = "Reflexes from a point of a body leave out the pelvis's list and rotation."
        if not model.planar and note not in self.notes:
            self.notes.append(note)
        place = frame.point(TO_MUJOCO @ node.vector("offset")).place - model.joint("pelvis_tilt").anchor
        return {"point": place[::2].round(6).tolist(), "direction": direction[:2].tolist()}

    def _start(self, model: Model) -> dict[str, float]:
        """The height is left out: the feet are put on the ground."""
        source, found = self.model.find("state_init_file"), dict[str, float]()
        if source and source.value.lower().endswith(".zml"):
            state = syntax.parse(source.path())
            for block, end in (("values", ""), ("velocities", "_u")):
                found |= {
                    item.key + end: item.as_number() for item in (state.find(block) or Node(source.place, "")).children
                }
        elif source:
            table = read_table(source.path())
            if table.header.get("indegrees", "no").lower() == "yes":
                raise source.place.error(f"{source.value} is in degrees, and a state must be in radians.")
            found = dict(zip(map(coordinate, table.labels), table.values[0].tolist(), strict=False))
        found = found or model.defaults
        names = [joint.name + end for end in ("", "_u") for joint in model.joints()]
        start = {name: model.signs[name.removesuffix("_u")] * found.get(name, 0.0) for name in names}
        placed = ("pelvis_ty", "pelvis_tz") if self.converter.points else ("pelvis_tx", "pelvis_ty", "pelvis_tz")
        return {name: value for name, value in start.items() if name not in placed}

    def free_start(self, start: Sequence[str]) -> list[str]:
        if not self.model.find("initial_state_offset"):
            return []
        include, exclude = (
            self.model.text(f"initial_state_offset_{key}", usual).replace("*/speed", "*_u")
            for key, usual in (("include", "*"), ("exclude", ""))
        )
        free = [name for name in start if matches(name, include) and not matches(name, exclude)]
        return [f"start.{name}" for name in free if name not in self._locked]

    def _alterations(self, model: Model) -> Json:
        alter: Json = {}
        properties = self.model.find("Properties")
        for block in properties.children if properties else ():
            for muscle in (muscle for muscle in model.muscles if fnmatch.fnmatchcase(muscle.name, block.key)):
                for (theirs, ours), size in zip(PROPERTIES.items(), muscle.constants, strict=False):
                    if given := block.find(theirs, f"{theirs}.factor"):
                        alter.setdefault(ours, {})[muscle.name] = given.as_number() / (
                            size if given.key == theirs else 1
                        )
                        block.used = True
        return alter

    def measures(self, mass: float) -> tuple[dict[str, float], float | None]:
        """The nearest of our terms, with the weights that give about the same cost, and the least speed."""
        terms: dict[str, float] = {}
        speeds: list[float] = []

        def add(node: Node, weight: float) -> None:
            kind, node.used = node.text("type", node.key), True
            weight *= node.number("weight", 1.0)
            found = {}
            if kind in ("CompositeMeasure", "Measures"):
                node.find("symmetric")
                for child in (child for child in node.children if child.children):
                    add(child, weight)
                return
            if kind == "GaitMeasure":
                speeds.append(node.number("min_velocity", 0.0))
                found = {"survival": weight} | ({"too_slow": weight} if speeds[-1] else {})
            elif kind == "BalanceMeasure":
                found = {"survival": weight}
                self.stands = True
            elif kind == "EffortMeasure" and node.number("use_cost_of_transport", 0):
                measure = node.text("measure_type")
                if measure in ("Wang2012", "Uchida2016"):
                    found = {"transport": weight}
                elif measure == "CubedMuscleActivation" and node.number("use_average_per_muscle", 0):
                    found = {"fatigue": weight / mass}
            elif kind == "DofMeasure" and (force := node.find("force", "limit_torque")):
                node.find("dof"), force.find("min"), force.find("max")
                found = {"stops": weight * force.number("abs_penalty", 0.0) * mass}
            elif kind == "ReactionForceMeasure":
                found = {"ground_force": weight * node.number("abs_penalty", 0.0)}
            node.used = bool(found)
            for term, size in found.items():
                terms[term] = round(terms.get(term, 0.0) + size, 6)

        for child in self.objective.children:
            if child.key.endswith("Measure"):
                add(child, 1.0)
        return terms, next(filter(None, speeds), None)

    def leftovers(self) -> list[str]:
        """What was not used, with its file and line, by what that means."""
        measures = [node for node in self.objective.children if node.key.endswith("Measure")]
        scoring = {id(node) for top in measures for node in (top, *top.unused())}
        searching, notes = {id(node) for node in self.optimiser.children}, dict[str, None]()
        for node in self.root.unused():
            if id(node) in scoring and not HARMLESS.fullmatch(node.key):
                notes[node.place.note(f"{node.key} was not used.")] = None
            elif id(node) not in searching and not HARMLESS.fullmatch(node.key):
                notes[node.place.note(f"{node.key or 'a block'} can change the behaviour, and is not honoured.")] = None
        own = [node.key for node in self.optimiser.children if not (node.used or HARMLESS.fullmatch(node.key))]
        if own:
            notes[f"The settings of SCONE's own search do not carry over: {', '.join(own)}."] = None
        return list(notes)
