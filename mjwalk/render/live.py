"""A gait running in real time under the user's keys. The window and the browser both show one of these."""

import contextlib
import functools
import queue
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

from mjwalk.bodies.legs import is_planar
from mjwalk.engine.simulation import Simulation
from mjwalk.engine.switching import Switching, bridges_from
from mjwalk.errors import InputError, SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.gaitfile.schema import LOOKS
from mjwalk.render.driving import Driving
from mjwalk.render.falls import collapse
from mjwalk.render.sticks import signal_at
from mjwalk.render.visual_model import Signal, VisualModel
from mjwalk.world.disturbances.table import KINDS

PACES = (1.0, 0.25, 0.05)
FIRST_FORCE, FORCE_FACTOR, FORCES = 40.0, 2.0, (5.0, 5120.0)  # N
PUSH_TIME, SHOWN_FOR = 0.2, 1.0  # s, and for which a banner tells of it
FRAME = 1 / 60  # s
LONGEST_FRAME = 0.25  # s of lag that are made up for


class Key(NamedTuple):
    glfw: int
    imgui: str
    label: str


KEYS = {
    "pause": Key(32, "Space", "Space"),
    "step": Key(46, "Period", "."),
    "slow motion": Key(257, "Enter", "Enter"),
    "reset": Key(259, "Backspace", "Backspace"),
    "push back": Key(263, "LeftArrow", "Left"),
    "push forward": Key(262, "RightArrow", "Right"),
    "push left": Key(265, "UpArrow", "Up"),
    "push right": Key(264, "DownArrow", "Down"),
    "harder": Key(268, "Home", "Home"),
    "softer": Key(269, "End", "End"),
    "faster": Key(61, "Equal", "="),
    "slower": Key(45, "Minus", "-"),
    "turn left": Key(44, "Comma", ","),
    "turn right": Key(47, "Slash", "/"),
    "stop or start": Key(261, "Delete", "Delete"),
    "next disturbance": Key(297, "F8", "F8"),
    "disturb": Key(298, "F9", "F9"),
    "next gait": Key(267, "PageDown", "Page Down"),
}
MOUSE = "Drag: turn the camera   Wheel: zoom\nDouble-click a segment, then Ctrl + right-drag: pull it"
LEGEND = "Green: ground force   Orange: push or pull   Muscles: blue at rest, red at work"
DISTURBANCES = {
    "trip,0.15,{}@swing:30%": "A trip of 0.15 s",
    "slip,0.15,{}@swing:50%": "A slip on a friction of 0.15",
    "belt,0.5,{}@stance:10%": "A belt that speeds up by 0.5 m/s",
    "drop,0.05,{}@swing:50%": "A hidden drop of 5 cm",
}
_PUSHES = {"push back": (-1, 0), "push forward": (1, 0), "push left": (0, 1), "push right": (0, -1)}


class Live:
    def __init__(self, gait: Gait, others: Sequence[Gait] = (), look: str = LOOKS[0]) -> None:
        """`others` are the gaits to go round: unless given, the first to which a bridge leads there and back."""
        linked = [load(name) for name in bridges_from(gait.source) if gait.source in bridges_from(name)]
        self._gaits = [gait, *(others or linked[:1])]
        for other in self._gaits[1:]:
            Switching(gait.source).adding(gait, other, 0.0)  # so that one that cannot be is refused now
        self.simulation, self.visual = Simulation(gait, record=False), VisualModel(gait.settings, look)
        self.requests: queue.SimpleQueue[str] = queue.SimpleQueue()
        """Actions of `KEYS`, which any thread may put here."""
        able = ["pause", "step", "slow motion", "reset", "harder", "softer"]
        able += list(_PUSHES)[: 2 if is_planar(self.visual.joints) else 4]
        able += ["next gait"] if len(self._gaits) > 1 else []
        with contextlib.suppress(InputError):  # Only a body that stands on spheres can meet a ground that changes.
            self.simulation = Simulation(gait, record=False, expects=KINDS)
            able += ["next disturbance", "disturb"]
        self.force, self.resets, self._chosen = FIRST_FORCE, -1, 0
        self._reset()
        self.actions = [action for action in KEYS if action in able + self.driving.actions]
        self._clock = time.monotonic()
        self.visual.pose(self.signal)

    def _reset(self) -> None:
        self.simulation.reset()
        self.driving, self.signal = Driving(self.simulation), cast(Signal, self.simulation.__getitem__)
        self._owed, self._diverged, self._playing, self.pace = 0.0, False, 0, 0
        self.paused, self.resets, self._pushed = False, self.resets + 1, (-1.0, "")
        self._waiting: Callable[[], None] | None = None
        """The push that comes with the next step. Another takes its place."""
        self._collapse: Recording | None = None
        self._dragged = 0.0 * self.simulation.data.xfrc_applied

    def _act(self, action: str) -> None:
        simulation = self.simulation
        if self._ended and action not in ("reset", "slow motion", "harder", "softer"):
            return
        if action == "pause":
            self.paused = not self.paused
        elif action == "step":
            self.paused, self._owed = True, simulation.timestep
        elif action == "slow motion":
            self.pace = (self.pace + 1) % len(PACES)
        elif action == "reset":
            self._reset()
        elif action == "next gait":
            self._playing = (self._playing + 1) % len(self._gaits)
            simulation.switch(self._gaits[self._playing])
        elif action == "next disturbance":
            self._chosen = (self._chosen + 1) % len(DISTURBANCES)
        elif action == "disturb":
            text, name = list(DISTURBANCES.items())[self._chosen]
            self._waiting = functools.partial(simulation.disturb, text.format(f"{simulation.time:f}"))
            self._pushed = simulation.time, f"{name}, at the right leg's next step"
        elif action in _PUSHES:
            forward, left = (self.force * sign for sign in _PUSHES[action])
            self._waiting = functools.partial(simulation.push, forward, left, PUSH_TIME)
            self._pushed = simulation.time, f"A push of {self.force:g} N, {action.removeprefix('push ')}"
        elif action in ("harder", "softer"):
            self.force = min(max(self.force * FORCE_FACTOR ** (1 if action == "harder" else -1), FORCES[0]), FORCES[1])
        else:
            self.driving.act(action)

    def update(self) -> None:
        """Wait for the next frame, obey the keys and the mouse, catch up with the clock and pose the body."""
        time.sleep(max(0.0, self._clock + FRAME - time.monotonic()))
        before, self._clock = self._clock, time.monotonic()
        while not self.requests.empty():
            if (action := self.requests.get()) in self.actions:
                self._act(action)
        self._dragged = self.visual.pass_on_drag(self.simulation.data, self._dragged)
        self._owed += 0.0 if self.paused else min(self._clock - before, LONGEST_FRAME) * PACES[self.pace]
        if self.simulation.fell:  # The time that is owed is then that since the fall.
            self._collapse = self._collapse or Recording(collapse(self.visual, self.simulation.__getitem__))
            self.signal = signal_at(self._collapse, self.simulation.time + self._owed)
        elif not self._diverged:
            self._advance()
        if not self._diverged:
            self.visual.pose(self.signal)

    def _advance(self) -> None:
        due = max(round(self._owed / self.simulation.timestep), 0) * self.simulation.timestep
        self._owed -= due
        if due and self._waiting:
            self._waiting()
            self._waiting = None
        try:
            self.simulation.advance(due)
        except SimulationError:
            self._diverged = True
        self.driving.follow()

    @property
    def _ended(self) -> bool:
        return self._diverged or self.simulation.fell

    def banner(self) -> str:
        """Return what a viewer shows in large letters, if anything."""
        if self._ended:
            why = "The simulation diverged" if self._diverged else "It fell"
            return f"{why}.\nPress {KEYS['reset'].label} to start again."
        since, push = self.simulation.time - self._pushed[0], self._pushed[1]
        if self.paused:
            return f"Paused. Press {KEYS['pause'].label} to go on." + (
                f"\n{push}, comes then." if self._waiting else ""
            )
        return push if since < SHOWN_FOR else ""

    def status(self) -> str:
        """Return a line on the walker, and a line on the viewer."""
        states = {"diverged": self._diverged, "fell": self.simulation.fell, "paused": self.paused}
        state = next((name for name, holds in states.items() if holds), f"x{PACES[self.pace]:g}")
        chosen = f"   {list(DISTURBANCES)[self._chosen].partition(',')[0]}" if "disturb" in self.actions else ""
        return (
            f"{self._gaits[self._playing].label}   {self.driving.readings()}\n"
            f"{self.simulation.time:.3f} s   {self.driving.distance:.1f} m   {state}   push {self.force:g} N{chosen}"
        )

    def help(self) -> str:
        keys = [f"{KEYS[action].label}: {action}" for action in self.actions]
        return "\n".join([*("   ".join(keys[k : k + 5]) for k in range(0, len(keys), 5)), MOUSE, LEGEND])
