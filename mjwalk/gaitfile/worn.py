"""A body's alterations, with those that come with the devices that it wears."""

import itertools
from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from mjwalk.bodies.legs import scaled
from mjwalk.control.devices import Device
from mjwalk.errors import InputError
from mjwalk.gaitfile.schema import MUSCLE_FACTORS, RANGES, Alterations

FACTORS = (*MUSCLE_FACTORS, "segment_mass", "sensation")
ALLOWED = ("absent", *FACTORS, *RANGES)


def _own(device: Device) -> Alterations:
    if strange := sorted(set(device.alter) - set(ALLOWED)):
        raise InputError(f"{device.name} cannot alter {strange[0]}. A device can alter {', '.join(ALLOWED)}.")
    try:
        return msgspec.convert(dict(device.alter), Alterations)
    except msgspec.ValidationError as error:
        raise InputError(f"The alterations of {device.name}: {error}") from None


def with_devices(alter: Alterations, devices: Sequence[Device]) -> Alterations:
    """Factors multiply. With `alter.device_alterations` under 1 they go only so far, and an absent muscle is weak."""
    share = alter.device_alterations
    for own in (_own(device) for device in devices if device.alter):
        tables = {key: dict(getattr(own, key)) for key in FACTORS}
        if share < 1:
            tables |= {key: tables[key] | dict.fromkeys(own.absent, 0.0) for key in ("strength", "sensation")}
        for key, factors in tables.items():
            tables[key] = scaled(getattr(alter, key), {name: 1 + share * (x - 1) for name, x in factors.items()})
        tables |= {key: getattr(own, key) | getattr(alter, key) for key in RANGES if share}
        alter = replace(alter, absent=tuple(dict.fromkeys(alter.absent + own.absent * (share == 1))), **tables)
    return alter


def check_together(devices: Sequence[Device]) -> None:
    """Refuse two devices that replace the same muscle, such as two prostheses on one leg."""
    for first, second in itertools.combinations((device for device in devices if device.alter), 2):
        if shared := [muscle for muscle in _own(first).absent if muscle in _own(second).absent]:
            raise InputError(f"{first.name} and {second.name} cannot both be worn, since each replaces {shared[0]}.")
