"""A gait in motion: step it, change it as it goes, and take its recording."""

from collections.abc import Callable

import mujoco

from mjwalk.engine.runner import Runner
from mjwalk.engine.state import State
from mjwalk.engine.unmet import with_notes
from mjwalk.formats.recording import Recording
from mjwalk.gaits.gait import Gait


class Simulation:
    """One body in one world. `Gait.run` uses it for a whole run; use it yourself to act between steps.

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
    ) -> None:
        self._runner = Runner(gait, timestep, compiled, record)
        self.reset(jitter)

    def __copy__(self) -> "Simulation":
        return facade(self._runner.copy())

    @property
    def gait(self) -> Gait:
        return self._runner.gait

    @property
    def timestep(self) -> float:
        return self._runner.timestep

    @property
    def model(self) -> mujoco.MjModel:
        return self._runner.body.model

    @property
    def data(self) -> mujoco.MjData:
        return self._runner.data

    @property
    def time(self) -> float:
        return self._runner.time

    @property
    def fell(self) -> bool:
        return self._runner.fell

    @property
    def signals(self) -> list[str]:
        """The names that `simulation[name]` accepts."""
        return self._runner.signals

    def __getitem__(self, signal: str) -> float:
        return self._runner[signal]

    def set(self, parameter: str, value: float) -> None:
        """Change a parameter from now on."""
        self._runner.set(parameter, value)

    def push(self, forward: float, left: float = 0.0, duration: float = 0.2) -> None:
        """Begin a push on the trunk now, in newtons and seconds."""
        self._runner.add_pushes([f"{self.time:f},{forward},{left},{duration}"])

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
        """This instant and the recording so far, as a value that `restore` takes."""
        return self._runner.state()

    def restore(self, state: State) -> None:
        """Go to a state of this simulation, or of another with the same body, controllers, ground and time step."""
        self._runner.restore(state)

    def recording(self) -> Recording:
        """The samples so far, at about 100 Hz."""
        return with_notes(self._runner.recording(), self._runner)


def facade(runner: Runner) -> Simulation:
    """The `Simulation` through which users see a runner."""
    simulation = object.__new__(Simulation)
    simulation._runner = runner
    return simulation
