"""Neuromuscular models of human gait on MuJoCo. docs/api.md describes the names below, which are the whole API."""

import importlib
from typing import TYPE_CHECKING, Any

from mjwalk.errors import InputError, SimulationError
from mjwalk.gait import Gait, gaits, load

if TYPE_CHECKING:
    from mjwalk.analysis.measures import analyze
    from mjwalk.analysis.patterns import learn_patterns
    from mjwalk.analysis.soundness import soundness
    from mjwalk.control.controller import Controller, Parameter, Port
    from mjwalk.experiments.pushing import push_limits
    from mjwalk.experiments.reaching import Reacher
    from mjwalk.experiments.scorecard import reproduce
    from mjwalk.formats.reading import read
    from mjwalk.recording import Recording
    from mjwalk.render.report import report
    from mjwalk.render.viewer import view
    from mjwalk.simulation import Simulation
    from mjwalk.tuning.search import tune
    from mjwalk.world.devices import Device

# Imported on first use, so that a command starts without the libraries that it does not need.
_HOMES = {
    "Controller": "control.controller",
    "Device": "world.devices",
    "Parameter": "control.controller",
    "Port": "control.controller",
    "Reacher": "experiments.reaching",
    "Recording": "recording",
    "Simulation": "simulation",
    "analyze": "analysis.measures",
    "learn_patterns": "analysis.patterns",
    "push_limits": "experiments.pushing",
    "read": "formats.reading",
    "report": "render.report",
    "reproduce": "experiments.scorecard",
    "soundness": "analysis.soundness",
    "tune": "tuning.search",
    "view": "render.viewer",
}
__all__ = [
    "Controller", "Device", "Gait", "InputError", "Parameter", "Port", "Reacher", "Recording", "Simulation",
    "SimulationError", "analyze", "gaits", "learn_patterns", "load", "push_limits", "read", "report", "reproduce",
    "soundness", "tune", "view",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mjwalk' has no attribute {name!r}")
    return getattr(importlib.import_module(f"mjwalk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
