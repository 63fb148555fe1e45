"""A SCONE scenario's start, controller, measures and results as the tables of a gait file."""

import dataclasses
import fnmatch
import re
from collections.abc import Sequence
from pathlib import Path

import msgspec

from mjwalk.arrays import Json
from mjwalk.errors import InputError
from mjwalk.formats.tables import read_table
from mjwalk.gaitfile.reflex_tables import build, name_of
from mjwalk.gaitfile.schema import REFLEXES, GaitStates, Reflex
from mjwalk.importing import free_parameters, syntax
from mjwalk.importing.controllers import Converter, Scope
from mjwalk.importing.model import Model
from mjwalk.importing.syntax import Node

CONTROL_STEP = 0.001  # s, SCONE's default
LABELS = ("name", "signature", "signature_prefix", "signature_postfix")  # only for SCONE's own display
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
        self.converter = Converter(self.model.number("fixed_control_step_size", CONTROL_STEP) / 2)
        for child in (*self.objective.children, *self.model.children):
            if child.key.endswith("Controller"):
                self.converter.add(child, Scope())
        if not self.converter.reflexes:
            raise self.objective.place.error("the scenario has no reflexes.")

    def tables(self, model: Model, par: Path | None) -> Json:
        machine = (self.converter.machine or {}) | {"foot": model.state_point}
        try:
            reflexes = msgspec.convert(self.converter.reflexes, tuple[Reflex, ...])
            declared = {p.name for p in build(reflexes, msgspec.convert(machine, GaitStates), True).parameters}
        except (msgspec.ValidationError, InputError) as error:
            raise InputError(f"{self.file}: {error}") from None
        # Outside a GaitStateController, SCONE's names have no states in front.
        aliases = {name.partition(".")[2]: name for name in declared if name.startswith("S11111.")}
        start, parameters, left = self._start(model), {}, []
        for name, value in self._results(par).items():
            if name in declared or name in aliases:
                parameters[name if name in declared else aliases[name]] = value
            elif name.endswith(".offset") and name[:-7] in start:
                start[name[:-7]] = round(start[name[:-7]] + value, 6)
            else:
                left.append(name)
        if left and not parameters:
            raise InputError(f"No parameter of the .par file is among the scenario's, such as {name_of(reflexes[0])}.")
        self.notes += [f"These values of the .par file belong to nothing here: {', '.join(left)}."] * bool(left)
        tables = {"controller": REFLEXES, "parameters": parameters, "start": start, "gait_states": machine}
        return tables | {"reflexes": self.converter.reflexes, "alter": self._alterations(model)}

    def _results(self, par: Path | None) -> dict[str, float]:
        init, source = self.optimiser.find("init"), self.optimiser.find("init_file")
        source = (init.find("file") if init else None) or source
        best = (init or self.optimiser).number("use_best_as_mean", 0)
        if par or source:
            return free_parameters.read_results(par or source.path(), bool(par or best))  # type: ignore[union-attr]
        return {}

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
            found = dict(zip(map(free_parameters.coordinate, table.labels), table.values[0].tolist(), strict=False))
        found = found or model.defaults
        names = [joint.name + end for end in ("", "_u") for joint in model.joints()]
        start = {name: model.signs[name.removesuffix("_u")] * found.get(name, 0.0) for name in names}
        return {name: value for name, value in start.items() if name not in ("pelvis_tx", "pelvis_ty", "pelvis_tz")}

    def free_start(self, start: Sequence[str]) -> list[str]:
        if not self.model.find("initial_state_offset"):
            return []
        patterns = self.model.text("initial_state_offset_exclude").replace("*/speed", "*_u").split(";")
        return [f"start.{name}" for name in start if not any(fnmatch.fnmatchcase(name, each) for each in patterns)]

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
            elif kind == "EffortMeasure" and node.number("use_cost_of_transport", 0):
                measure = node.text("measure_type")
                if measure in ("Wang2012", "Uchida2016"):
                    found = {"transport": weight}
                elif measure == "CubedMuscleActivation" and node.number("use_average_per_muscle", 0):
                    found = {"fatigue": weight / mass}
            elif kind == "DofMeasure" and (force := node.find("force")):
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
        """What was not used, with its file and line."""
        unused = [node for node in self.root.unused() if node.key not in LABELS]
        places = dict.fromkeys((node.place.file.name, node.place.line, node.key) for node in unused)
        return [f"{file}, line {line}: {key} was not used." for file, line, key in places]
