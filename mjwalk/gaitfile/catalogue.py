"""The controllers and devices that a gait file may name."""

import importlib

from mjwalk.control.controller import Controller
from mjwalk.control.devices import Device
from mjwalk.control.exoskeletons import EXOSKELETONS
from mjwalk.control.prostheses import PROSTHESES
from mjwalk.control.springs import SPRINGS
from mjwalk.errors import InputError, unknown

SHIPPED_DEVICES = {device.name: device for device in (*EXOSKELETONS, *PROSTHESES, *SPRINGS)}
_CONTROLLERS = {
    "reflex": ("reflex", "REFLEX"),
    "cpg": ("cpg", "CPG"),
    "cpg-speed": ("cpg", "CPG_SPEED"),
    "spinal": ("spinal", "SPINAL"),
    "voluntary": ("voluntary", "VOLUNTARY"),
    "v1/voluntary": ("voluntary.v1", "VOLUNTARY"),
    "v2/voluntary": ("voluntary.v2", "VOLUNTARY"),
    "adult": ("adult", "ADULT"),
    "fivelink": ("fivelink", "FIVELINK"),
}


def find_controller(name: str) -> Controller:
    if name not in _CONTROLLERS:
        raise InputError(f"{unknown('controller', name, _CONTROLLERS)} Pass your own to mjwalk.load or with --code.")
    module, attribute = _CONTROLLERS[name]
    controller: Controller = getattr(importlib.import_module(f"mjwalk.control.{module}"), attribute)
    return controller


def find_device(name: str) -> Device:
    if name not in SHIPPED_DEVICES:
        raise InputError(f"{unknown('device', name, SHIPPED_DEVICES)} Pass your own to mjwalk.load or with --code.")
    return SHIPPED_DEVICES[name]
