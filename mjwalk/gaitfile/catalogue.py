"""The controllers and devices that a gait file may name."""

import importlib
import re

from mjwalk.control.controller import Controller
from mjwalk.control.devices import Device
from mjwalk.control.exoskeletons import EXOSKELETONS
from mjwalk.control.prostheses import PROSTHESES, fitted_to
from mjwalk.control.springs import SPRINGS
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile.all_muscles import parts_of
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


def _adult(settings: Settings) -> Controller:
    """A gait that sets nothing of the pathways of recovery does without them, as all gaits of format 3 do."""
    from mjwalk.control.adult import JOINTS_IN_3D, adult, adult_in_3d

    if not any(re.search(r"^caught_|_com_(place|speed)$", name) for name in settings.parameters):
        return adult()
    names, joints = parts_of(settings.body)
    if not (muscles := tuple(name[:-2] for name in names if name.endswith("_r") and f"{name[:-2]}_l" in names)):
        raise InputError(f"The controller adult needs a body with muscles on both legs, and {settings.body} has none.")
    return adult_in_3d(muscles) if set(JOINTS_IN_3D) <= set(joints) else adult(muscles, recovers=True)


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


def find_device(name: str, body: str) -> Device:
    """Return a shipped device, as it is worn on this body."""
    if name not in SHIPPED_DEVICES:
        raise InputError(f"{unknown('device', name, SHIPPED_DEVICES)} Pass your own to mjwalk.load or with --code.")
    device = SHIPPED_DEVICES[name]
    return fitted_to(device, *parts_of(body)) if device in PROSTHESES else device
