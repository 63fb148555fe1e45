"""The controllers and devices that a gait file may name."""

import functools
import importlib
import os
import re

from mjwalk.control.controller import Controller
from mjwalk.control.devices import Device
from mjwalk.control.exoskeletons import EXOSKELETONS
from mjwalk.control.prostheses import PROSTHESES
from mjwalk.control.springs import SPRINGS
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile.schema import Settings

SHIPPED_DEVICES = {device.name: device for device in (*EXOSKELETONS, *PROSTHESES, *SPRINGS)}
_CONTROLLERS = {
    "reflex": ("reflex", "REFLEX"),
    "cpg": ("cpg", "CPG"),
    "cpg-speed": ("cpg", "CPG_SPEED"),
    "spinal": ("spinal", "SPINAL"),
    "voluntary": ("voluntary", "VOLUNTARY"),
    "v1/voluntary": ("voluntary.v1", "VOLUNTARY"),
    "v2/voluntary": ("voluntary.v2", "VOLUNTARY"),
    "fivelink": ("fivelink", "FIVELINK"),
}


@functools.lru_cache(maxsize=16)
def _leg_muscles(body: str, version: int) -> tuple[str, ...]:
    """Return the muscles that both legs have, without their sides. `version` tells an edited file from its past."""
    from mjwalk.bodies.body import load_spec
    from mjwalk.bodies.muscle_paths import read_constants

    names = read_constants(load_spec(body))[1]
    if not (muscles := tuple(name[:-2] for name in names if name.endswith("_r") and f"{name[:-2]}_l" in names)):
        raise InputError(f"The controller adult needs a body with muscles on both legs, and {body} has none.")
    return muscles


def _adult(settings: Settings) -> Controller:
    """A gait that sets nothing of the pathways of recovery does without them, as all gaits of format 3 do."""
    from mjwalk.control.adult import adult

    if not any(re.search(r"^caught_|_com_(place|speed)$", name) for name in settings.parameters):
        return adult()
    version = os.stat(settings.body).st_mtime_ns if os.path.isfile(settings.body) else 0
    return adult(_leg_muscles(settings.body, version), recovers=True)


def find_controller(settings: Settings) -> Controller:
    """Return the shipped controller that a gait names."""
    if (name := settings.controller) == "adult":
        return _adult(settings)
    if name not in _CONTROLLERS:
        raise InputError(
            f"{unknown('controller', name, [*_CONTROLLERS, 'adult'])} Pass your own to mjwalk.load or with --code."
        )
    module, attribute = _CONTROLLERS[name]
    controller: Controller = getattr(importlib.import_module(f"mjwalk.control.{module}"), attribute)
    return controller


def find_device(name: str) -> Device:
    if name not in SHIPPED_DEVICES:
        raise InputError(f"{unknown('device', name, SHIPPED_DEVICES)} Pass your own to mjwalk.load or with --code.")
    return SHIPPED_DEVICES[name]
