"""Gets a simulation's program, if the batch engine can run it."""

import hashlib
import logging
import pickle

import mujoco

from mjwalk import jit
from mjwalk.engine.batch import coverage
from mjwalk.engine.batch.graph import Unsupported
from mjwalk.engine.batch.image import arrays_of
from mjwalk.engine.runner import Runner

_PER_ROLLOUT = ("pushes", "obstacles", "gains")


def program_or_none(runner: Runner, duration: float, notes: list[str], collisions: bool = False) -> bytes | None:
    """The program for rollouts of this length or, with one line that says why, None.

    `collisions` asks that obstacles push back, where a search needs only to know that one was touched.
    """
    try:
        if duration > coverage.MAX_DURATION:
            raise Unsupported(f"rollouts of more than {coverage.MAX_DURATION:g} s")
        if collisions and len(runner.engine.obstacles):
            raise Unsupported("a collision with an obstacle")
        return program_of(runner)
    except Unsupported as reason:
        note = f"Using MuJoCo, since the batch engine cannot run {reason}."
    if note not in notes:
        logging.getLogger("mjwalk").warning(note)
        notes.append(note)
    return None


def program_of(runner: Runner) -> bytes:
    """The pickled program of a runner that has not yet been started. It serves any parameters and start."""
    if gap := next(coverage.gaps(runner), None):
        raise Unsupported(gap)

    def make() -> bytes:
        from mjwalk.engine.batch.tracing import trace

        return pickle.dumps(trace(runner))

    steps = [unit.controller.step for unit in runner.wiring.units]
    # A user's function may read anything, so only tracing it tells whether it has changed.
    return jit.remembered(_identity(runner), make) if all(map(jit.is_ours, steps)) else make()


def _identity(runner: Runner) -> str:
    """Equal for runners of the same controllers that can share a program."""
    model, e, wiring = runner.body.model, runner.engine, runner.wiring
    digest, alter = hashlib.sha256(), runner.gait.settings.alter
    for name, array in arrays_of(e).items():
        digest.update(str(array.shape).encode() if name in (*_PER_ROLLOUT, "support") else array.tobytes())
    fixed = wiring.gains.copy()
    fixed[wiring.parameter_slots] = 0.0
    units = [(u.controller.step.__module__, u.controller.step.__qualname__, u.controller.dtypes) for u in wiring.units]
    noisy = bool(alter.sensor_noise), bool(alter.motor_noise)
    lists = (fixed, wiring.parameter_slots, e.inward.sources, e.outward.sources, e.support["joint"])
    digest.update(repr((units, noisy, wiring.recorded, [x.tolist() for x in lists], mujoco.__version__)).encode())
    digest.update(model.names)
    moved = [i for i in range(model.ngeom) if not model.geom(i).name.startswith("obstacle/")]
    for name in dir(model):
        if name.startswith(("body_", "jnt_", "dof_", "site_", "wrap_", "tendon_", "actuator_", "pair_", "qpos0")):
            digest.update(getattr(model, name).tobytes())
    for array in (model.geom_size[moved], model.geom_type, model.geom_bodyid, model.opt.gravity):
        digest.update(array.tobytes())
    digest.update(repr(model.opt.impratio).encode())
    return digest.hexdigest()
