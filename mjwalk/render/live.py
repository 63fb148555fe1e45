"""A gait running in real time under the user's keys. The window and the browser both show one of these."""

import contextlib
import queue
import time
from collections.abc import Sequence
from typing import NamedTuple

from mjwalk.engine.simulation import Simulation
from mjwalk.engine.switching import Switching, bridges_from
from mjwalk.errors import InputError, SimulationError
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.render.puppet import Puppet
from mjwalk.world.disturbances.table import KINDS

PACES = (1.0, 0.25, 0.05)
FIRST_FORCE, FORCE_FACTOR, FORCES = 40.0, 2.0, (5.0, 5120.0)  # N
PUSH_TIME, SHOWN_FOR = 0.2, 1.0  # s, and for which a banner tells of it
SPEED_STEP = 0.1  # m/s
FRAME = 1 / 60  # s
LONGEST_FRAME = 0.25  # s of lag that are made up for


class Key(NamedTuple):
    glfw: int
    imgui: str
    label: str


KEYS = {
    "pause": Key(32, "Space", "Space"),
    "step": Key(46, "Period", "."),
    "slow": Key(257, "Enter", "Enter"),
    "reset": Key(259, "Backspace", "Backspace"),
    "push back": Key(263, "LeftArrow", "Left"),
    "push forward": Key(262, "RightArrow", "Right"),
    "push left": Key(265, "UpArrow", "Up"),
    "push right": Key(264, "DownArrow", "Down"),
    "harder": Key(268, "Home", "Home"),
    "softer": Key(269, "End", "End"),
    "faster": Key(61, "Equal", "="),
    "slower": Key(45, "Minus", "-"),
    "next disturbance": Key(297, "F8", "F8"),
    "disturb": Key(298, "F9", "F9"),
    "next gait": Key(267, "PageDown", "Page Down"),
}
MOUSE = "Drag: turn the camera   Wheel: zoom\nDouble-click a segment, then Ctrl + right-drag: pull it"
DISTURBANCES = {
    "trip,0.15,{}@swing:30%": "A trip of 0.15 s",
    "slip,0.15,{}@swing:50%": "A slip on a friction of 0.15",
    "belt,0.5,{}@stance:10%": "A belt that speeds up by 0.5 m/s",
    "drop,0.05,{}@swing:50%": "A hidden drop of 5 cm",
}
_PUSHES = {"push back": (-1, 0), "push forward": (1, 0), "push left": (0, 1), "push right": (0, -1)}


class Live:
    def __init__(self, gait: Gait, others: Sequence[Gait] = ()) -> None:
        """`others` are the gaits to go round: unless given, the first to which a bridge leads there and back."""
        linked = [load(name) for name in bridges_from(gait.source) if gait.source in bridges_from(name)]
        self._gaits = [gait, *(others or linked[:1])]
        for other in self._gaits[1:]:
            Switching(gait.source).adding(gait, other, 0.0)  # so that one that cannot be is refused now
        self.simulation, self.puppet = Simulation(gait, record=False), Puppet(gait.settings)
        absent = ["next disturbance", "disturb"]
        with contextlib.suppress(InputError):  # Only a body that stands on spheres can meet a ground that changes.
            self.simulation, absent = Simulation(gait, record=False, expects=KINDS), []
        self.requests: queue.SimpleQueue[str] = queue.SimpleQueue()
        """Actions of `KEYS`, which any thread may put here."""
        absent += ["push left", "push right"] * ("pelvis_tz" not in self.puppet.joints) + ["faster", "slower"] * (
            "speed" not in gait.declared
        )
        absent += ["next gait"] * (len(self._gaits) == 1)
        self.actions = [action for action in KEYS if action not in absent]
        self.pace, self.force, self.resets, self._chosen = 0, FIRST_FORCE, -1, 0
        self._reset()
        self._clock = time.monotonic()
        self.puppet.pose(self.simulation.__getitem__)

    def _reset(self) -> None:
        self.simulation.reset()
        parameters = self.simulation.gait.parameters
        command, self._stands = parameters.get("speed", 0.0), bool(self.simulation.gait.settings.standing)
        self.command = (
            command if command > 0 or (self._stands and not command) else parameters.get("natural_speed", 0.0)
        )
        self._owed, self._diverged, self._playing = 0.0, False, 0
        self.paused, self.resets, self._pushed = False, self.resets + 1, (-1.0, "")
        self._dragged = 0.0 * self.simulation.data.xfrc_applied

    def _act(self, action: str) -> None:
        if self._ended and action not in ("reset", "slow", "harder", "softer"):
            return
        if action == "pause":
            self.paused = not self.paused
        elif action == "step":
            self.paused, self._owed = True, self.simulation.timestep
        elif action == "slow":
            self.pace = (self.pace + 1) % len(PACES)
        elif action == "reset":
            self._reset()
        elif action == "next gait":
            self._playing = (self._playing + 1) % len(self._gaits)
            self.simulation.switch(self._gaits[self._playing])
        elif action == "next disturbance":
            self._chosen = (self._chosen + 1) % len(DISTURBANCES)
        elif action == "disturb":
            text, name = list(DISTURBANCES.items())[self._chosen]
            self.simulation.disturb(text.format(f"{self.simulation.time:f}"))
            self._pushed = self.simulation.time, f"{name}, at the right leg's next step"
        elif action in _PUSHES:
            forward, left = _PUSHES[action]
            self.simulation.push(self.force * forward, self.force * left, PUSH_TIME)
            self._pushed = self.simulation.time, f"A push of {self.force:g} N, {action.removeprefix('push ')}"
        elif action in ("harder", "softer"):
            self.force = min(max(self.force * FORCE_FACTOR ** (1 if action == "harder" else -1), FORCES[0]), FORCES[1])
        else:
            command = round(self.command + (SPEED_STEP if action == "faster" else -SPEED_STEP), 6)
            self.command = max(0.0 if self._stands else SPEED_STEP, command)
            self.simulation.set("speed", self.command)

    def update(self) -> None:
        """Wait for the next frame, obey the keys and the mouse, catch up with the clock and pose the puppet."""
        time.sleep(max(0.0, self._clock + FRAME - time.monotonic()))
        before, self._clock = self._clock, time.monotonic()
        while not self.requests.empty():
            if (action := self.requests.get()) in self.actions:
                self._act(action)
        simulation = self.simulation
        self._dragged = self.puppet.pass_on_drag(simulation.data, self._dragged)
        self._owed += 0.0 if self.paused else min(self._clock - before, LONGEST_FRAME) * PACES[self.pace]
        due = round(self._owed / simulation.timestep) * simulation.timestep
        self._owed -= due
        try:
            simulation.advance(max(due, 0.0))
        except SimulationError:
            self._diverged = True
        if not self._diverged:
            self.puppet.pose(simulation.__getitem__)

    @property
    def _ended(self) -> bool:
        return self._diverged or self.simulation.fell

    def banner(self) -> str:
        """What a viewer shows in large letters, if anything."""
        if self._ended:
            why = "The simulation diverged" if self._diverged else "It fell, and a run ends as the fall begins"
            return f"{why}.\nPress {KEYS['reset'].label} to start again."
        since, push = self.simulation.time - self._pushed[0], self._pushed[1]
        if self.paused:
            waiting = f"\n{push}, comes then." * bool(push and since < PUSH_TIME)
            return f"Paused. Press {KEYS['pause'].label} to go on.{waiting}"
        return push if since < SHOWN_FOR else ""

    def status(self) -> str:
        simulation = self.simulation
        state = (
            "diverged"
            if self._diverged
            else "fell"
            if simulation.fell
            else "paused"
            if self.paused
            else f"x{PACES[self.pace]:g}"
        )
        command = f"   command {self.command:.1f} m/s" * ("faster" in self.actions)
        if "disturb" in self.actions:
            command = f"   {list(DISTURBANCES)[self._chosen].partition(',')[0]}{command}"
        command += f"   {self._gaits[self._playing].name}" * ("next gait" in self.actions)
        return f"{simulation.time:.3f} s   {simulation['com_x']:.1f} m   {state}   push {self.force:g} N{command}"

    def help(self) -> str:
        keys = [f"{KEYS[action].label}: {action}" for action in self.actions]
        return "   ".join(keys[:4]) + "\n" + "   ".join(keys[4:]) + f"\n{MOUSE}"
