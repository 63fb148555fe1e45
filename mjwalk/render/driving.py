"""A live walker's own commands, and the way that it has gone."""

import collections
import math

from mjwalk.engine.simulation import Simulation

SPEED_STEP, TURN = 0.1, 15.0  # m/s, and degrees
SAMPLE, AVERAGED = 0.5, 2.0  # s: about a step, so that sway adds no distance; and over which the speed is taken


class Driving:
    """Make a new one whenever the simulation is reset."""

    def __init__(self, simulation: Simulation) -> None:
        self._simulation, self._gait = simulation, simulation.gait
        self._path = collections.deque([(0.0, self._place(), 0.0)], round(AVERAGED / SAMPLE) + 1)
        """Times, places and the distance along the path."""
        self._resumed = self.command or self._gait.parameters.get("natural_speed", 0.0)
        self.actions = ["faster", "slower"] if "speed" in self._gait.declared else []
        self.actions += ["stop or start"] if self.actions and self._gait.settings.standing else []
        self.actions += ["turn left", "turn right"] if "heading" in self._gait.declared else []

    def _place(self) -> complex:
        return complex(self._simulation["com_x"], self._simulation["com_z"])

    @property
    def command(self) -> float:
        """The speed that it is told to go at now, or its own if it has been told none."""
        if "speed" not in self._gait.declared:
            return 0.0
        speed = self._simulation.get("speed")
        stands = not speed and self._gait.settings.standing
        return speed if speed > 0 or stands else self._gait.parameters.get("natural_speed", 0.0)

    def act(self, action: str) -> None:
        """Obey one of `actions`. A speed beyond the gait's range is not taken."""
        simulation, command = self._simulation, self.command
        if action.startswith("turn"):
            simulation.set("heading", simulation.get("heading") + (TURN if action == "turn left" else -TURN))
        elif action == "stop or start":
            self._resumed = command or self._resumed
            simulation.set("speed", 0.0 if command else self._resumed)
        elif command or action == "faster":
            steps = round(command / SPEED_STEP, 6)
            steps = math.floor(steps) + 1 if action == "faster" else math.ceil(steps) - 1
            speed, beyond = (
                round(steps * SPEED_STEP, 6) if command else self._resumed,
                self._gait.controller.speed_notes,
            )
            if speed > 0 and not (beyond and beyond([speed], self._gait.settings.patterns)):
                simulation.set("speed", speed)

    def follow(self) -> None:
        """Keep up with the simulation."""
        if self._simulation.time >= self._path[-1][0] + SAMPLE:
            self._path.append((self._simulation.time, self._place(), self.distance))

    @property
    def distance(self) -> float:
        return self._path[-1][2] + abs(self._place() - self._path[-1][1])

    def readings(self) -> str:
        """Return the real speed and heading, each with its command if the gait takes one."""
        simulation, (since, _, before) = self._simulation, self._path[0]
        text = f"{(self.distance - before) / max(simulation.time - since, 1e-9):.2f} m/s"
        if "faster" in self.actions:
            text += f" (command {self.command:.3g})" if self.command else " (told to stand)"
        if "turn left" in self.actions:
            heading, told = math.degrees(simulation["pelvis_rotation"]), simulation.get("heading")
            text += f"   heading {heading:z.0f} deg (command {told:z.0f})"
        return text
