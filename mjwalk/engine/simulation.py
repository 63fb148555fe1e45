"""A gait in motion: one whole run on either engine, or a simulation that you step and change as it goes."""

from collections.abc import Callable, Collection, Sequence
from typing import TYPE_CHECKING

import mujoco
import numpy as np

from mjwalk.engine.runner import Runner
from mjwalk.engine.snapshot import State
from mjwalk.engine.unmet import with_notes
from mjwalk.errors import InputError, unknown
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.gaitfile.schema import check_duration, check_engine
from mjwalk.world.disturbances.notation import parse_disturbance, parse_push
from mjwalk.world.disturbances.table import KINDS

if TYPE_CHECKING:
    from mjwalk.engine.batch.driver import Driver


class Simulation:
    """A running gait that you advance yourself, in order to act between steps. `Gait.run` is simpler for a whole run.

    It can be copied and pickled, and the copy goes on exactly as the original would.
    """

    def __init__(
        self,
        gait: Gait,
        *,
        timestep: float | None = None,
        jitter: int | None = None,
        compiled: bool = True,
        record: bool = True,
        expects: Collection[str] = (),
    ) -> None:
        """Put the gait at its start.

        `timestep` replaces the gait's own, and `jitter` is the seed of a small disturbance of the start. With
        `compiled` false, the loop runs as plain Python. With `record` false, no samples are kept. `expects` names the
        kinds of disturbance, other than pushes, that `disturb` will be given.
        """
        if strange := [kind for kind in expects if kind not in KINDS]:
            raise unknown("kind of disturbance", strange[0], KINDS)
        self._runner = Runner(gait, timestep, compiled, record, expects=expects)
        self.reset(jitter)

    def __copy__(self) -> "Simulation":
        return facade(self._runner.copy())

    @property
    def gait(self) -> Gait:
        """The gait that this simulation was made from."""
        return self._runner.gait

    @property
    def timestep(self) -> float:
        """The physics step in seconds."""
        return self._runner.timestep

    @property
    def model(self) -> mujoco.MjModel:
        """MuJoCo's model of the body and its ground."""
        return self._runner.body.model

    @property
    def data(self) -> mujoco.MjData:
        """MuJoCo's present state."""
        return self._runner.data

    @property
    def time(self) -> float:
        """The simulated seconds since the start."""
        return self._runner.time

    @property
    def fell(self) -> bool:
        """Whether the body has fallen, which ends the run."""
        return self._runner.fell

    @property
    def signals(self) -> list[str]:
        """The names that `simulation[name]` accepts."""
        return self._runner.signals

    def __getitem__(self, signal: str) -> float:
        return self._runner[signal]

    def get(self, parameter: str) -> float:
        """Return a parameter's present value, after any schedule and any `set`."""
        return self._runner.get(parameter)

    def set(self, parameter: str, value: float) -> None:
        """Change a parameter from now on."""
        self._runner.set(parameter, value)

    def push(self, forward: float, left: float = 0.0, duration: float = 0.2) -> None:
        """Begin a push on the trunk now, in newtons and seconds."""
        self._runner.disturb([parse_push(f"{self.time:f},{forward},{left},{duration}")])

    def disturb(self, disturbance: str) -> None:
        """Add a disturbance, written as for `--disturb`. Its time counts from the start of the simulation."""
        self._runner.disturb([parse_disturbance(disturbance)])

    def switch(self, gait: Gait) -> None:
        """Take the constants of another gait of this body and controller, from the next right foot strike on."""
        self._runner.add_switch(gait, self.time)

    def reset(self, jitter: int | None = None) -> None:
        """Go back to the gait's start and parameters, with an empty recording."""
        self._runner.restart(jitter=jitter)

    def advance(self, duration: float, progress: Callable[[float], None] | None = None) -> None:
        """Simulate `duration` more seconds, or up to a fall. A divergence raises `SimulationError`."""
        self._runner.advance(duration, progress)

    def state(self) -> State:
        """Return the present state and the recording so far, as a value that `restore` takes."""
        return self._runner.state()

    def restore(self, state: State) -> None:
        """Go to a state of this simulation, or of another with the same body, controllers, ground and time step."""
        self._runner.restore(state)

    def recording(self) -> Recording:
        """Return the samples so far, at about 100 Hz."""
        return with_notes(self._runner.recording(), self._runner)


def facade(runner: Runner) -> Simulation:
    """Wrap an existing runner in the `Simulation` through which users see it."""
    simulation = object.__new__(Simulation)
    simulation._runner = runner
    return simulation


def run(
    gait: Gait,
    duration: float = 10.0,
    *,
    timestep: float | None = None,
    jitter: int | None = None,
    compiled: bool = True,
    progress: Callable[[float], None] | None = None,
    engine: str = "mujoco",
    switches: Sequence[tuple[float | str, Gait]] = (),
) -> Recording:
    """Simulate a gait for `duration` seconds or until it falls, and return the recording.

    `timestep` replaces the gait's own, and `jitter` is the seed of a small disturbance of the start. With `compiled`
    false, the loop runs as plain Python. `progress` is told the simulated time now and then. `engine` is "mujoco" or
    "batch". Each of `switches` is a time, or `TIME@PHASE%`, and the gait whose constants take over then.
    """
    duration, notes = check_duration(duration), list[str]()
    if check_engine(engine) == "batch" and not compiled:
        raise InputError("The batch engine is always compiled. To run as plain Python, use MuJoCo.")
    runner = Runner(gait, timestep, compiled)
    if engine == "batch" and switches:
        notes.append("Using MuJoCo, since the batch engine cannot run a switch.")
    elif engine == "batch":
        from mjwalk.engine.batch.driver import Driver

        if driver := Driver.choose(runner, duration, notes, collisions=True):
            runner.restart(jitter=jitter)
            return _in_one_lane(driver, runner, duration, progress)
    runner.restart(jitter=jitter)
    for when, target in switches:
        runner.add_switch(target, when)
    runner.advance(duration, progress)
    recording = with_notes(runner.recording(), runner)
    recording.notes += notes
    return recording


def _in_one_lane(
    driver: "Driver", runner: Runner, duration: float, progress: Callable[[float], None] | None
) -> Recording:
    batch = driver.open(runner, 1, runner.all_columns, duration)
    batch.load(0, runner)
    driver.finish(batch, lambda time: progress(time) if progress else None)
    lane, start = batch.recording(0), runner.recording()
    recording = Recording(
        {name: np.append(start[name], lane[name][1:]) for name in lane}, lane.info, settings=lane.settings
    )
    recording.notes.append("This run is from the batch engine, not from MuJoCo.")
    return with_notes(recording, runner, batch.starts(0))
