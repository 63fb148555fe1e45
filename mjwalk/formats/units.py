"""The units that labels state, and their factors to ours. A unit that is not listed for its kind is refused."""

import math
import re

from mjwalk.errors import InputError

GRAVITY = 9.81
_LENGTHS = {"m": 1.0, "meter": 1.0, "metre": 1.0, "cm": 0.01, "mm": 0.001, "km": 1e3, "in": 0.0254, "ft": 0.3048}
_ANGLES = {"rad": 1.0, "radian": 1.0, **dict.fromkeys(("deg", "degree", "°", "º"), math.pi / 180)}
_MOMENTS = {"nm": 1.0, "nmm": 0.001, "ncm": 0.01, "knm": 1e3}
FACTORS = {
    "time": {"s": 1.0, "sec": 1.0, "second": 1.0, "ms": 0.001, "msec": 0.001, "millisecond": 0.001, "min": 60.0},
    "length": _LENGTHS,
    "speed": {f"{unit}/s": factor for unit, factor in _LENGTHS.items()} | {"km/h": 1 / 3.6},
    "angle": _ANGLES,
    "rate": {f"{unit}/{second}": factor for unit, factor in _ANGLES.items() for second in ("s", "sec")},
    "force": {"n": 1.0, "newton": 1.0, "kn": 1e3, "lbf": 4.44822, "kgf": GRAVITY},
    "weights": {"bw": 1.0, "bodyweight": 1.0, "%bw": 0.01, "%": 0.01, "n/kg": 1 / GRAVITY},
    "moment": _MOMENTS,
    "moment per kg": {f"{unit}/kg": factor for unit, factor in _MOMENTS.items()},
    "power": {"w": 1.0, "kw": 1e3},
    "power per kg": {"w/kg": 1.0},
    "mass": {"kg": 1.0, "g": 0.001, "lb": 0.453592},
    "share": {"%": 0.01, "%mvc": 0.01, "activation": 1.0, "0-1": 1.0},
}
_BRACKETS = re.compile(r"(.*?)\s*(?:[(\[]([^()\[\]]*)[)\]]|_(deg|rad|mm|cm))")


def split(label: str) -> tuple[str, str]:
    """A label in lower case without its unit, and that unit if it has one."""
    name = label.strip().lower()
    match = _BRACKETS.fullmatch(name) if len(name) < 200 else None
    name, unit = (match[1], (match[2] or match[3] or "").strip()) if match else (name, "")
    return name, "" if unit in ("-", "1", "a.u.") else unit


def factor(label: str, unit: str, *kinds: str) -> tuple[str, float]:
    """The first of the kinds that has the unit, and its factor."""
    plain = re.sub(r"[\s.*·]", "", unit)
    for kind in kinds:
        for spelling in (plain, plain.removesuffix("s"), plain.replace("s/", "/")):
            if spelling in FACTORS[kind]:
                return kind, FACTORS[kind][spelling]
    valid = ", ".join(name for kind in kinds for name in FACTORS[kind] if len(name) < 7)
    raise InputError(f"the column {label!r} is in {unit!r}, which cannot be converted. Give it in one of {valid}.")
