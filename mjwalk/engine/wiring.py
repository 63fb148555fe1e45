"""Connects controllers to the loop: their records, their delay lines and the addresses of their steps."""

import contextlib
import ctypes
import dataclasses
import pickle
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence

import cloudpickle
import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.core.errors import NumbaError

from mjwalk import jit
from mjwalk.arrays import Floats, Record
from mjwalk.bodies.body import Body
from mjwalk.bodies.legs import LEGS, by_side
from mjwalk.control import laws
from mjwalk.control.controller import Controller, Port
from mjwalk.control.typos import misspelt_field
from mjwalk.engine.c_calls import STEP_FUNCTION, catching
from mjwalk.engine.delay import delay_line
from mjwalk.engine.loop import HALTED, Engine
from mjwalk.engine.signals import PLACES, SAMPLED, matching, offset, signal_indices
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile.schema import Alterations

CALL = np.dtype([(name, np.intp) for name in ("function", "gains", "senses", "memory", "output")])
_compiled: dict[object, CFunc] = {}


def _compile(controller: Controller) -> CFunc:
    """Compile a controller's step to a C function, or return the one that was compiled before."""
    ours = jit.is_ours(controller.step)
    key: object = (controller.step, controller.dtypes)
    if not ours:  # A worker gets a new copy of a user's function with each task, so know it by its contents.
        with contextlib.suppress(TypeError, pickle.PicklingError):
            key = (cloudpickle.dumps(controller.step), controller.dtypes)
    if key not in _compiled:
        signature = numba.void(*map(numba.from_dtype, controller.dtypes))
        options = jit.OPTIONS if ours else {"boundscheck": True}
        try:
            _compiled[key] = jit.cached(
                controller.step, lambda cache: numba.cfunc(signature, cache=cache, **options)(controller.step)
            )
        except (NumbaError, KeyError) as error:
            advice = f"Cannot compile {controller.name!r}; compiled=False runs it as Python.\n{error}"
            raise InputError(misspelt_field(controller) or advice) from error
    return _compiled[key]


@dataclasses.dataclass
class Unit:
    """One controller in the loop, with flat views of the four arguments of its step."""

    controller: Controller
    gains: Floats
    senses: Floats
    memory: Floats
    output: Floats

    def arguments(self) -> list[Record]:
        """Return the four records that the step takes when it runs as Python."""
        buffers = (self.gains, self.senses, self.memory, self.output)
        return [jit.attributes(flat, dtype) for flat, dtype in zip(buffers, self.controller.dtypes, strict=True)]


class Wiring:
    """The controllers of one simulation. The first is the nervous system; the rest are devices.

    `left` names the pathways whose weights on the left leg are parameters.
    """

    def __init__(
        self, controllers: Sequence[Controller], body: Body, alter: Alterations, left: Sequence[str], compiled: bool
    ) -> None:
        self.clock: Record = None
        """The loop's clock, whose status a failing step sets."""
        self.signals = signal_indices(body.joints, body.muscle_names)
        self._error: BaseException | None = None
        self._keep: list[object] = []
        self._can_raise = not (compiled and all(c.compiled and jit.is_ours(c.step) for c in controllers))
        edges = np.cumsum([[0] * 4] + [[dtype.itemsize // 8 for dtype in c.dtypes] for c in controllers], axis=0)
        self.edges = edges
        """The indices at which each controller's gains, senses, memory and commands begin."""
        self.gains, self.senses, self.memory, self.commands = buffers = [np.zeros(size) for size in edges[-1]]
        self.units = [
            Unit(controller, *(flat[a:b] for flat, a, b in zip(buffers, edges[i], edges[i + 1], strict=True)))
            for i, controller in enumerate(controllers)
        ]
        self.calls = jit.records(CALL, len(controllers))
        self.recorded: dict[str, int] = {}
        inward: list[tuple[int, float, int]] = []
        outward: list[tuple[int, float, int]] = []
        sensed = {name: index for name, index in self.signals.items() if not name.endswith(SAMPLED)}
        for i, unit in enumerate(self.units):
            controller = unit.controller
            nervous = i == 0 or (i == 1 and controller.step is laws.step)
            scale = alter.delays if nervous else 1.0
            drives = {name: self.signals[f"{name}.excitation"] for name in body.muscle_names}
            drives |= {name: self.signals[f"{name}.{'device_torque' if i else 'torque'}"] for name in body.joints}
            for slot, index, delay in _connect(controller, controller.sensors, sensed, "signal"):
                inward.append((index, delay * scale, edges[i, 1] + slot))
            for slot, index, delay in _connect(controller, controller.outputs, drives, "muscle or joint"):
                outward.append((edges[i, 3] + slot, delay * scale, index))
            if nervous:
                self.nervous = len(inward), len(outward)
                """The numbers of inward and outward taps that belong to the nervous system. They come first."""
            for field, port in controller.recorded.items():
                first = edges[i, 2] + offset(controller.dtypes[2], field)
                self.recorded |= {name: first + k for k, name in enumerate(port.expand()[0])}
            address = _compile(controller).address if compiled and controller.compiled else self._callback(unit)
            self.calls[i] = (
                address,
                *(flat.ctypes.data for flat in (unit.gains, unit.senses, unit.memory, unit.output)),
            )
        self.inward, self.outward = (
            delay_line([t[0] for t in taps], [t[1] for t in taps], [t[2] for t in taps], body.model.opt.timestep)
            for taps in (inward, outward)
        )
        places = {self.signals[name] for name in matching(tuple(self.signals), PLACES)}
        noisy_senses = [alter.sensor_noise * (index not in places) for index, _, _ in inward[: self.nervous[0]]]
        self.noise_spreads = np.array(noisy_senses + [alter.motor_noise] * self.nervous[1])
        """The standard deviation of the noise on each of the nervous system's senses and then commands."""
        for muscle, factor in by_side(alter.sensation, body.muscle_names, "muscle").items():
            own = [index for name, index in self.signals.items() if name.startswith(f"{muscle}.")]
            taps = [k for k, (index, _, _) in enumerate(inward[: self.nervous[0]]) if index in own]
            self._scale_senses(taps, factor)
        for muscle, factor in body.fibre_factors.items() if controllers[0].recalibrates else ():
            length = self.signals[f"{muscle}.fiber_length_norm"]
            taps = [k for k, (index, _, slot) in enumerate(inward) if index == length and slot < edges[1, 1]]
            self._scale_senses(taps, factor)
        self.outward.taps["gain"][self.nervous[1] :] = alter.device_output
        slots = [edges[i, 0] + k for i, c in enumerate(controllers) for k in range(len(c.parameters))]
        for name in left:
            pathways = controllers[0].pathways
            slots.append(offset(controllers[0].dtypes[0], "leg_pathway") + len(pathways) + pathways.index(name))
        self.parameter_slots = np.array(slots, dtype=int)
        """The index of each parameter in `gains`."""

    def _scale_senses(self, taps: list[int], factor: float) -> None:
        for weight in ("newer", "older"):  # `gain` is the noise's
            self.inward.taps[weight][taps] *= factor

    def prepare(
        self,
        body: Body,
        parameters: Iterable[float],
        pathways: Mapping[str, float],
        patterns: Mapping[str, Sequence[float]],
    ) -> None:
        """Fill in the gains, and let each controller set up its memory."""
        for unit in self.units:
            gains, _, memory, _ = unit.arguments()
            gains.timestep = body.model.opt.timestep
            gains.pathway = unit.controller.weights(pathways) or 1.0
            if unit.controller.sided and unit.controller.pathways:
                gains.leg_pathway = [unit.controller.weights(pathways, side) for side in LEGS]
            if unit.controller.prepare:
                self._keep.append(unit.controller.prepare(memory, body, patterns))
        self.gains[self.parameter_slots] = list(parameters)

    def set_noise(self, factors: Floats) -> None:
        """Scale each sensed value and then each command of the nervous system."""
        senses, commands = self.nervous
        self.inward.taps["gain"][:senses], self.outward.taps["gain"][:commands] = factors[:senses], factors[senses:]

    def _callback(self, unit: Unit) -> int:
        """Return the address of a C function that calls a plain Python step."""
        step, arguments = unit.controller.step, unit.arguments()

        def call(*_: int) -> None:
            try:
                step(*arguments)
            except BaseException as error:  # C cannot carry it, so `run` does
                self._fail(error)

        self._keep.append(callback := STEP_FUNCTION(call))
        return ctypes.cast(callback, ctypes.c_void_p).value or 0

    def _fail(self, error: BaseException) -> None:
        self._error, self.clock.status = error, HALTED

    def run(self, advance: Callable[[Engine, int], None], engine: Engine, steps: int) -> None:
        """Run the loop, and raise what a step raised.

        The error of a compiled step comes without a traceback. To get one, the steps run once more as Python.
        """
        if not self._can_raise:
            return advance(engine, steps)
        with catching(self._fail):
            advance(engine, steps)
        if self._error is not None:
            error, self._error = self._error, None
            if isinstance(error, Exception) and (error.__traceback__ is None or error.__traceback__.tb_next is None):
                for unit in self.units:
                    unit.controller.step(*unit.arguments())
            raise error


def _connect(
    controller: Controller, ports: Mapping[str, Port], valid: Mapping[str, int], kind: str
) -> Iterator[tuple[int, int, float]]:
    """Yield each slot of the ports, with the index of the signal at its other end and its delay."""
    pairs = [pair for port in ports.values() for pair in zip(*port.expand()[:2], strict=True)]
    for slot, (name, delay) in enumerate(pairs):
        if name not in valid:
            raise InputError(f"The body lacks what {controller.name!r} needs. {unknown(kind, name, valid)}")
        yield slot, valid[name], delay
