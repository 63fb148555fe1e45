"""The one way into the batch engine, for runs, searches, pushes, sweeps and environments."""

import dataclasses
import hashlib
import logging
import pickle
from collections.abc import Callable, Sequence

import mujoco
import numpy as np

from mjwalk import jit
from mjwalk.arrays import Flags, Floats, Rows
from mjwalk.engine.batch import coverage
from mjwalk.engine.batch.image import arrays_of
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.batch.rehearsal import rehearse
from mjwalk.engine.runner import Runner
from mjwalk.tracer import kernel
from mjwalk.tracer.graph import Unsupported
from mjwalk.world.disturbances.table import FIXED

WATCH_EVERY = 1.0  # s
_PER_ROLLOUT = ("disturbances", "obstacles", "gains")


@dataclasses.dataclass(frozen=True)
class Driver:
    """The compiled batch engine for one body, its controllers and its kind of world. It can be sent to workers."""

    program: bytes = dataclasses.field(repr=False)

    @staticmethod
    def choose(
        runner: Runner, duration: float, notes: list[str], collisions: bool = False, variants: Sequence[Floats] = ()
    ) -> "Driver | None":
        """Return the driver for a runner that has not started. If there is none, log why, add that to `notes` and
        return None.

        `collisions` asks that obstacles push back, where a search needs only to know that one was touched. `variants`
        are sets of parameter values like those that are to be run, on which a user's code is checked.
        """
        try:
            if duration > coverage.MAX_DURATION:
                raise Unsupported(f"rollouts of more than {coverage.MAX_DURATION:g} s")
            if collisions and len(runner.engine.obstacles):
                raise Unsupported("a collision with an obstacle")
            program = program_of(runner)
            rehearse(runner, duration, variants)
            kernel.kernel(program)  # now, so that workers find it in the cache
            return Driver(program)
        except Unsupported as reason:
            note = f"Using MuJoCo, since the batch engine cannot run {reason}."
        if note not in notes:
            logging.getLogger("mjwalk").warning(note)
            notes.append(note)
        return None

    @staticmethod
    def width() -> int:
        """Return the number of lanes in a vector, which together take as long as one."""
        return kernel.lanes()

    def open(self, runner: Runner, count: int, columns: Sequence[str], duration: float | None = None) -> Batch:
        """Return a batch of `count` empty lanes. Its `columns` are recorded for `duration`, if that is given."""
        steps = None if duration is None else round(duration / runner.timestep)
        return Batch(self.program, runner, count, columns, steps)

    @staticmethod
    def finish(batch: Batch, watch: Callable[[float], Flags | None]) -> None:
        """Run a recorded batch to its end. `watch` is told the time now and then, and may name lanes to halt."""
        while batch.room and batch.running.any():
            batch.advance(min(round(WATCH_EVERY / batch.timestep), batch.room))
            if (hopeless := watch(batch.steps * batch.timestep)) is not None and hopeless.any():
                batch.halt(np.flatnonzero(hopeless & batch.running))


def program_of(runner: Runner) -> bytes:
    """Return the pickled program of a runner that has not started. It serves any parameters and start."""
    if gap := next(coverage.gaps(runner), None):
        raise Unsupported(gap)

    def make() -> bytes:
        from mjwalk.engine.batch.translation import trace

        return pickle.dumps(trace(runner))

    steps = [unit.controller.step for unit in runner.wiring.units]
    # A user's function may read anything, so only tracing it tells whether it has changed.
    return jit.remembered(_identity(runner), make) if all(map(jit.is_ours, steps)) else make()


def _identity(runner: Runner) -> str:
    """Return a hash that is equal for runners that can share a program."""
    model, e, wiring = runner.body.model, runner.engine, runner.wiring
    digest, alter = hashlib.sha256(), runner.gait.settings.alter
    for name, array in arrays_of(e).items():
        digest.update(str(array.shape).encode() if name in (*_PER_ROLLOUT, "support") else array.tobytes())
    fixed = wiring.gains.copy()
    fixed[wiring.parameter_slots] = 0.0
    units = [(u.controller.step.__module__, u.controller.step.__qualname__, u.controller.dtypes) for u in wiring.units]
    noisy = bool(alter.sensor_noise), bool(alter.motor_noise), runner.gait.settings.energy, runner.body.muscle_model
    lists: tuple[Rows, ...] = (fixed, wiring.parameter_slots, e.inward.sources, e.outward.sources, e.support["joint"])
    lists += tuple(e.disturbances[field] for field in FIXED)
    digest.update(repr((units, noisy, wiring.recorded, [x.tolist() for x in lists], mujoco.__version__)).encode())
    digest.update(model.names)
    moved = [i for i in range(model.ngeom) if not model.geom(i).name.startswith("obstacle/")]
    for name in dir(model):
        if name.startswith(("body_", "jnt_", "dof_", "site_", "wrap_", "tendon_", "actuator_", "pair_", "eq_", "qpos")):
            digest.update(getattr(model, name).tobytes())
    for array in (model.geom_size[moved], model.geom_type, model.geom_bodyid, model.opt.gravity):
        digest.update(array.tobytes())
    digest.update(repr((model.opt.impratio, model.opt.disableflags)).encode())
    return digest.hexdigest()
