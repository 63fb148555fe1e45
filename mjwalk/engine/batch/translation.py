"""Traces the phases of the MuJoCo loop into a `Blueprint`.

Every cell is first taken for a constant, unless it is known to differ between rollouts. A phase is traced again
whenever a cell that it took for a constant turns out to change.
"""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterable, Sequence
from types import SimpleNamespace

import numpy as np

from mjwalk import jit
from mjwalk.energy import metabolism
from mjwalk.engine import delay, loop
from mjwalk.engine.batch import touching
from mjwalk.engine.batch.blueprint import Blueprint
from mjwalk.engine.batch.image import Image, arrays_of
from mjwalk.engine.batch.physics import Physics, Pose
from mjwalk.engine.batch.stand_ins import GROUNDS, Ground, Ring
from mjwalk.engine.c_calls import call_step, mj_step1, mj_step2
from mjwalk.engine.runner import Runner
from mjwalk.engine.signals import SIGNALS, offset
from mjwalk.engine.wiring import Wiring
from mjwalk.muscles.musculature import MODELS
from mjwalk.tracer.cells import Cells, RecordView, Tables, View
from mjwalk.tracer.flow import Flow, Value
from mjwalk.tracer.graph import Graph
from mjwalk.tracer.interpreter import Interpreter
from mjwalk.tracer.operations import Kind
from mjwalk.tracer.program import Function, Phase, RingLayout
from mjwalk.tracer.skipping import with_skips
from mjwalk.tracer.values import Condition, Flag, Number, node_of, number, same, select, truth
from mjwalk.world.contact import locate
from mjwalk.world.disturbances.table import DISTURBANCE, FIXED

# What differs between rollouts, or is sure to change: whole arrays, and fields of records.
_VARYING = ("qpos", "qvel", "obstacles", "footfalls", "senses", "sensordata", "geom_xpos")
_VARYING_FIELDS = {
    "clock": ("step", "status"),
    "support": ("stiffness", "damping", "angle", "rate"),
    "stops": ("damping", "sign", "torque"),
    "ligaments": ("torque", "limit"),
    "muscles": ("path", "remainder", "last_path", "last_force"),
    "soles": ("segment", "touching", "anchor"),
    "disturbances": tuple(name for name in DISTURBANCE.names or () if name not in FIXED),
    "signals": tuple(name for name in SIGNALS.names or () if name not in ("torque", "assist")),
}
_RECORDS = (
    "clock",
    "signals",
    "muscles",
    "levers",
    "stops",
    "ligaments",
    "footfalls",
    "soles",
    "disturbances",
    "support",
)
_PLAIN = ("gains", "senses", "commands", "memory", "belts", "patches", "obstacles")


@dataclasses.dataclass(frozen=True)
class _Kept:
    """The cell in which one phase leaves a symbol for a later phase."""

    address: int
    scale: float | None  # None for a flag
    shift: float


class _Trace:
    """The trace of one phase, in which the engine's arrays are replaced by symbolic cells."""

    def __init__(self, tracer: "_Tracer") -> None:
        self.tracer, self.graph, self.assumed = tracer, Graph(), set[int]()
        self.flow, self.cells = Flow(self.graph), Cells(self._first, tracer.tables)
        real: Value = tracer.runner.engine
        image = tracer.image
        arrays: dict[str, Value] = {name: self._array(name, array.dtype) for name, array in arrays_of(real).items()}
        self.rings = {name: Ring(self.graph, name, getattr(real, name)) for name in ("inward", "outward")}
        self.e: Value = real._replace(
            **{name: arrays[name] for name in (*_RECORDS, *_PLAIN)},
            **{
                name: getattr(real, name)._replace(ring=ring, taps=arrays[f"{name}.taps"])
                for name, ring in self.rings.items()
            },
            flat=View(self.flow, self.cells, image.addresses("signals")[0]),
            mj=loop.Views(*(arrays[name] for name in loop.Views._fields)),
            calls=[_CallOf(i) for i in range(len(real.calls))],
            **{name: Ground(*self.keep(name, 2)) for name in GROUNDS},
        )
        self.clock, self.signals = self.e.clock[0], self.e.signals[0]
        self.flow.running = self.clock.status == loop.RUNNING
        replaced: dict[object, Callable[..., Value]] = {
            call_step: self._step_controller,
            mj_step1: self._pose,
            mj_step2: self._integrate,
            delay.fill: lambda line, _: line.ring.fill(self.flow.mask),
            delay.read: lambda line, _, *rest: self.run(delay.read, line, 0, *rest),
            delay.write: lambda line, _, inputs: self.run(delay.write, line, 0, inputs),
        }
        if not self.clock.uneven:
            replaced[locate] = lambda corners, segment, x: (segment, 0.0)
        self.run = Interpreter(self.flow, tracer.tables, replaced).enter

    def _array(self, name: str, dtype: np.dtype) -> Value:
        addresses = self.tracer.image.addresses(name)
        if dtype.names:
            return [RecordView(self.flow, self.cells, int(row[0]), dtype) for row in addresses]
        return View(self.flow, self.cells, addresses)

    def _first(self, address: int) -> float:
        if address in self.tracer.varying or address >= self.tracer.image.size:
            return Number(self.graph, self.graph.node(Kind.LOAD, detail=address))
        self.assumed.add(address)
        return self.tracer.initial[address]

    def keep(self, name: str, count: int) -> View:
        """Return cells that only the batch engine has. They begin as zeros."""
        return View(self.flow, self.cells, self.tracer.own_cells(name, count))

    def _step_controller(self, unit: int, *_: object) -> None:
        controller = self.tracer.runner.wiring.units[unit].controller
        places = _unit_addresses(self.tracer.runner.wiring, self.tracer.image, unit)
        records = (RecordView(self.flow, self.cells, *pair) for pair in zip(places, controller.dtypes, strict=True))
        with contextlib.nullcontext() if jit.is_ours(controller.step) else self.flow.limiting_turns():
            self.run(getattr(controller.step, "py_func", controller.step), *records)

    def _pose(self, *_: object) -> None:
        self.tracer.pose = self.hand_over(self.tracer.physics.pose(self.e.mj))

    def _integrate(self, *_: object) -> None:
        self.tracer.physics.integrate(self.flow, self.e.mj, self.take_over(), functools.partial(self.keep, "guess"))

    def phase(self, function: Callable[..., None]) -> None:
        self.run(function, self.clock, self.signals, self.e)

    def end_where(self, condition: Condition, status: float) -> None:
        self.clock.status = select(condition & (self.clock.status == loop.RUNNING), status, self.clock.status)

    def hand_over(self, pose: Pose) -> Value:
        """Keep the pose's symbols in cells, and return the pose with their addresses in their place."""
        places: dict[int, int] = {}

        def store(value: Value) -> Value:
            if not isinstance(value, Number | Flag):
                return value
            if value.node not in places:
                cell = self.keep(f"pose {len(places)}", 1)
                cell[0] = value if isinstance(value, Flag) else Number(self.graph, value.node)
                places[value.node] = cell.whole.start
            return _Kept(
                places[value.node], *((value.scale, value.shift) if isinstance(value, Number) else (None, 0.0))
            )

        return _mapped(store, pose)

    def take_over(self) -> Pose:
        """Return the pose that `hand_over` kept, with symbols of this phase."""

        def fetch(value: Value) -> Value:
            if not isinstance(value, _Kept):
                return value
            cell = self.cells[value.address]
            return truth(cell) if value.scale is None else value.scale * cell + value.shift

        return _mapped(fetch, self.tracer.pose)

    def changes(self) -> dict[int, float]:
        """Return the cells that this phase changed, with their new values."""
        assumed = set(self.assumed)
        changed = {
            a: value for a, value in self.cells.items() if isinstance(a, int) and not same(value, self._first(a))
        }
        self.assumed = assumed
        return changed


class _CallOf:
    """A row of the engine's `calls`, with the controller's number for its address."""

    def __init__(self, unit: int) -> None:
        self.function = self.gains = self.senses = self.memory = self.output = unit


def _mapped(function: Callable[[Value], Value], value: Value) -> Value:
    if isinstance(value, dict):
        return {key: _mapped(function, item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        items = [_mapped(function, item) for item in value]
        return type(value)(*items) if hasattr(value, "_fields") else type(value)(items)
    return function(value)


def _unit_addresses(wiring: Wiring, image: Image, unit: int) -> list[int]:
    names = ("gains", "senses", "memory", "commands")
    return [image.starts[name] + int(first) for name, first in zip(names, wiring.edges[unit], strict=True)]


def _command(t: _Trace) -> None:
    t.phase(loop.command)
    t.end_where(t.flow.faults["any"], loop.DIVERGED)


def _sense(t: _Trace) -> None:
    """Trace the phase `sense`. An obstacle does not push back here, so touching one ends the rollout."""
    hit: Condition = False
    if len(t.e.obstacles):
        for capsule in t.tracer.physics.capsules(t.take_over()):
            for obstacle in t.e.obstacles:
                hit = hit | t.run(touching.meets, obstacle, *capsule)
        t.e.mj.sensordata[t.clock.touch_sensor] = hit
    t.phase(loop.sense)
    t.end_where(hit, loop.FELL)


def _power(t: _Trace) -> None:
    body, energy = t.tracer.runner.body, t.tracer.runner.gait.settings.energy
    t.keep("power", 1)[0] = sum(
        metabolism.power(energy, MODELS[body.muscle_model], muscle, *(t.signals[s][i] for s in metabolism.SIGNALS))
        for i, muscle in enumerate(t.e.muscles)
    )


# In the order that needs the fewest traces: each after those whose results it reads.
_PHASES: dict[str, Callable[[_Trace], None]] = {
    "constrain": lambda t: t.phase(loop.constrain),
    "pose": lambda t: t.phase(loop.pose),
    "sense": _sense,
    "command": _command,
    "integrate": lambda t: t.phase(loop.integrate),
    "measure": lambda t: t.phase(loop.measure),
    "power": _power,
}


def _order_of_a_step() -> list[str]:
    """Return the phases' names in the order in which `loop.step` calls them."""
    called: list[str] = []
    phases = _PHASES.keys() & vars(loop)
    noting = {getattr(loop, name): functools.partial(lambda name, *_: called.append(name), name) for name in phases}
    Interpreter(Flow(Graph()), Tables(), noting).enter(loop.step, SimpleNamespace(status=loop.RUNNING), None, None)
    return called


def _functions(step: Sequence[str]) -> dict[str, Function]:
    """Return the kernel's entry points, with a second `record` that also finds the costly metabolic power."""
    parts = {"place": ["pose"], "record": ["measure"], "command": ["command", "constrain"], "relax": ["sense"]}
    parts["record_with_power"] = ["measure", "power"]
    whole = {"step": Function(step, shown=False), "shown_step": Function(step, shown=True)}
    return whole | {name: Function(phases, shown=True) for name, phases in parts.items()}


class _Tracer:
    def __init__(self, runner: Runner) -> None:
        self.runner, self.image, self.physics = runner, Image(runner.engine), Physics(runner.body)
        self.tables, self.pose, self._own = Tables(), None, dict[str, range]()
        image, wiring = self.image, runner.wiring
        self.initial = image.values(runner.engine)
        seeds = [image.addresses(name).ravel() for name in _VARYING]
        seeds += [image.addresses(name, field) for name, fields in _VARYING_FIELDS.items() for field in fields]
        self.varying = set(np.concatenate([*seeds, image.starts["gains"] + wiring.parameter_slots]).tolist())
        alter, self.noisy = runner.gait.settings.alter, list[int]()
        for line, count, spread in zip(
            ("inward", "outward"), wiring.nervous, (alter.sensor_noise, alter.motor_noise), strict=True
        ):
            self.noisy += (taps := image.addresses(f"{line}.taps", "gain")[:count].tolist())
            self.varying.update(taps if spread else ())
        self._fields: dict[int, range] = {}  # A field of a controller's memory changes as a whole.
        for unit, controller in enumerate(unit.controller for unit in wiring.units):
            first, dtype = _unit_addresses(wiring, image, unit)[2], controller.dtypes[2]
            for name in dtype.names or ():
                span = range(start := first + offset(dtype, name), start + dtype[name].itemsize // 8)
                self._fields |= dict.fromkeys(span, span)

    def own_cells(self, name: str, count: int) -> np.ndarray:
        first = self.image.size + sum(map(len, self._own.values()))
        return np.array(self._own.setdefault(name, range(first, first + count)), dtype=int)

    def trace(self) -> dict[str, _Trace]:
        traces: dict[str, _Trace] = {}
        while stale := [name for name in _PHASES if name not in traces or traces[name].assumed & self.varying]:
            name = stale[0]
            _PHASES[name](trace := _Trace(self))
            for address in trace.changes():
                self.varying.update(self._fields.get(address, (address,)))
            traces[name] = trace
            if name == "pose":  # Its cells may have moved.
                traces = {other: t for other, t in traces.items() if other not in ("integrate", "sense")}
        return traces


def trace(runner: Runner) -> Blueprint:
    """Trace the step of a runner that has not started."""
    tracer = _Tracer(runner)
    # Trace every phase, and name the cells that the batch reads or writes from outside.
    traces, image, wiring = tracer.trace(), tracer.image, runner.wiring
    outputs = {name: image.starts["signals"] + index for name, index in wiring.signals.items()}
    outputs |= {name: image.starts["memory"] + index for name, index in wiring.recorded.items()}
    outputs["metabolic_power"] = int(tracer.own_cells("power", 1)[0])
    outputs |= {field: int(image.addresses("clock", field)[0]) for field in ("step", "status")}
    outputs |= {f"start {i}": int(place) for i, place in enumerate(image.addresses("disturbances", "start"))}
    gains = (image.starts["gains"] + wiring.parameter_slots).tolist()
    ground = [cell for name in GROUNDS for cell in tracer.own_cells(name, 2).tolist()]

    # What each phase stores, and what it sends down the delay lines that someone reads.
    stores = {name: {a: node_of(t.graph, number(v)) for a, v in t.changes().items()} for name, t in traces.items()}
    rings = {line: RingLayout.of([t.rings[line].reads for t in traces.values()]) for line in ("inward", "outward")}
    pushed = {
        name: {
            (line, c): node_of(t.graph, v)
            for line, ring in t.rings.items()
            for c, v in ring.written.items()
            if c in rings[line].columns
        }
        for name, t in traces.items()
    }
    # Keep only the cells on which those depend, however many steps later.
    needed, live = {*outputs.values(), *gains, *ground, *tracer.noisy}, dict[str, set[int]]()
    while True:
        before = len(needed)
        for name, t in traces.items():
            live[name] = t.graph.needed([*(n for a, n in stores[name].items() if a in needed), *pushed[name].values()])
            needed.update(_loaded(t.graph, live[name]))
        if len(needed) == before:
            break
    kept = {name: {address: node for address, node in stores[name].items() if address in needed} for name in traces}
    phases = {name: Phase.of(t.graph, live[name], kept[name], pushed[name]) for name, t in traces.items()}
    step = _order_of_a_step()
    watched = {outputs[name] for name in outputs if name.startswith(("step", "status", "start "))}
    return Blueprint(
        phases=with_skips(phases, step, watched),
        functions=_functions(step),
        turning="integrate",
        cells=sorted(needed),
        rings=rings,
        tables=tracer.tables.values,
        image=image,
        outputs=outputs,
        gains=gains,
        noise=tracer.noisy,
        ground=ground,
    )


def _loaded(graph: Graph, nodes: Iterable[int]) -> list[int]:
    return [op.whole for node in nodes if (op := graph.ops[node]).kind == Kind.LOAD]
