"""The options that several commands share, and the gait that they describe."""

import runpy
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

import mjwalk
from mjwalk import files
from mjwalk.errors import InputError, numbers

GaitName = Annotated[str, Argument(metavar="GAIT", help="A shipped gait's name, or the path of a gait file.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="NAME=VALUE", help="Set a parameter, or schedule it as NAME=TIME:VALUE,..."),
]
Push = Annotated[
    list[str] | None,
    Option("--push", metavar="TIME,FX,FY,DURATION", help="Push the trunk (s, N, N, s). TIME may be 5@30%."),
]
Ground = Annotated[
    str | None, Option(metavar="SPEC", help="slope:10%, step:-0.05, rough:0.02, trapezoids:5% or csv:FILE.")
]
Friction = Annotated[float | None, Option(help="The ground's coefficient of friction.")]
Obstacle = Annotated[
    list[str] | None, Option("--obstacle", metavar="X,HEIGHT[,WIDTH[,Y[,DEPTH]]]", help="Put a box on the ground (m).")
]
Speed = Annotated[
    str | None, Option(metavar="SPEC", help="Command a speed in m/s, or a schedule such as 0:1.3,10:0.8.")
]
Code = Annotated[
    Path | None, Option(metavar="FILE.py", help="Run this file for your own controller, devices and objective terms.")
]
Engine = Annotated[str, Option(metavar="batch|mujoco", help="The fast batch engine, or MuJoCo throughout.")]
Workers = Annotated[int | None, Option(help="Workers to use; one for each core unless given.")]
Report = Annotated[
    Path | None, Option(metavar="FILE", help="Write the gait figure (.png, .pdf, .svg) or page (.html).")
]

user_files: set[str] = set()
"""Errors that pass through these files keep their traceback."""


def run_code(code: Path | None) -> dict[str, Any]:
    """The names that the user's file defines."""
    if code is None:
        return {}
    user_files.add(str(files.check_readable(code, 10 * files.MEGABYTE)))
    return runpy.run_path(str(code))


def assignment(text: str, flag: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip() and value.strip()):
        raise InputError(f"{flag} needs NAME=VALUE, for example {example}, not {text!r}.")
    return name.strip(), value.strip()


def load_gait(
    name: str, own: dict[str, Any], sets: list[str] | None = None, speed: str | None = None, **world: Any
) -> mjwalk.Gait:
    """The gait with the user's own objects, parameters and world. Pushes and obstacles add to the gait's."""
    units = list(dict.fromkeys(value for value in own.values() if isinstance(value, mjwalk.Controller)))
    devices = [unit for unit in units if isinstance(unit, mjwalk.Device)]
    controllers = [unit for unit in units if unit not in devices]
    if len(controllers) > 1:
        raise InputError(f"The file of --code defines several controllers: {', '.join(c.name for c in controllers)}.")
    gait = mjwalk.load(name, controller=controllers[0] if controllers else None, devices=devices)
    if speed is not None and "speed" not in gait.declared:
        raise InputError(
            f"{gait.name} takes no speed command. Use cpg-walk or voluntary-walk, or retune it: mjwalk tune --speed."
        )
    changes: dict[str, Any] = {"parameters": {}, "schedule": {}}
    for text in [*(sets or []), *([] if speed is None else [f"speed={speed}"])]:
        parameter, value = assignment(text, "--set", "trunk_lean=0.1")
        example = "Write a number, or TIME:VALUE pairs such as 0:1.3,10:0.8."
        if ":" in value:
            pairs = [
                numbers(pair.replace(":", ","), range(2, 3), f"schedule of {parameter}", example)
                for pair in value.split(",")
            ]
            changes["schedule"][parameter] = pairs
        else:
            changes["parameters"][parameter] = numbers(value, range(1, 2), f"value of {parameter}", example)[0]
            changes["schedule"] |= {parameter: []} if parameter in gait.settings.schedule else {}
    world = {
        key: [*getattr(gait.settings.world, key), *value] if isinstance(value, list) else value
        for key, value in world.items()
        if value is not None
    }
    return gait.replace(world=world, **changes)
