"""Neuromuscular models of human gait on MuJoCo. docs/api.md describes the names below, which are the whole API."""

import importlib
from typing import TYPE_CHECKING, Any

from mjwalk.errors import InputError, SimulationError
from mjwalk.gaitfile.gait import Gait, gaits, load

if TYPE_CHECKING:
    from mjwalk.adaptation.adapt import adapt
    from mjwalk.analysis.lab import read
    from mjwalk.analysis.patterns import learn_patterns
    from mjwalk.analysis.steps import steps
    from mjwalk.analysis.summary import analyze
    from mjwalk.control.controller import Controller, Parameter, Port
    from mjwalk.control.devices import Device
    from mjwalk.engine.simulation import Simulation, run
    from mjwalk.fitting.fit import fit
    from mjwalk.formats.recording import Recording
    from mjwalk.importing.folder import import_model
    from mjwalk.papers.scorecard import reproduce
    from mjwalk.render.film import video
    from mjwalk.render.report import report
    from mjwalk.render.viewer import view
    from mjwalk.studies.checks import check, soundness
    from mjwalk.studies.floquet import floquet
    from mjwalk.studies.perturbation import perturb
    from mjwalk.studies.push_limits import push_limits
    from mjwalk.studies.reaching import Reacher
    from mjwalk.sweeps.sweep import sweep
    from mjwalk.tuning.search import tune

# Imported on first use, so that a command starts without the libraries that it does not need.
_HOMES = {
    "Controller": "control.controller",
    "Device": "control.devices",
    "Parameter": "control.controller",
    "Port": "control.controller",
    "Reacher": "studies.reaching",
    "Recording": "formats.recording",
    "Simulation": "engine.simulation",
    "adapt": "adaptation.adapt",
    "analyze": "analysis.summary",
    "check": "studies.checks",
    "fit": "fitting.fit",
    "floquet": "studies.floquet",
    "import_model": "importing.folder",
    "learn_patterns": "analysis.patterns",
    "perturb": "studies.perturbation",
    "push_limits": "studies.push_limits",
    "read": "analysis.lab",
    "report": "render.report",
    "reproduce": "papers.scorecard",
    "run": "engine.simulation",
    "soundness": "studies.checks",
    "steps": "analysis.steps",
    "sweep": "sweeps.sweep",
    "tune": "tuning.search",
    "video": "render.film",
    "view": "render.viewer",
}
__all__ = [
    "Controller", "Device", "Gait", "InputError", "Parameter", "Port", "Reacher", "Recording", "Simulation",
    "SimulationError", "adapt", "analyze", "check", "fit", "floquet", "gaits", "import_model", "learn_patterns",
    "load", "perturb", "push_limits", "read", "report", "reproduce", "run", "soundness", "steps", "sweep", "tune",
    "video", "view",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mjwalk' has no attribute {name!r}")
    return getattr(importlib.import_module(f"mjwalk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
