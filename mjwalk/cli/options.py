"""The options that several commands share, and the gait that they describe."""

import glob
import os
import runpy
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option
from typer.core import TyperCommand

import mjwalk
from mjwalk import files
from mjwalk.cli.printing import warn
from mjwalk.errors import InputError, numbers
from mjwalk.gaitfile import toml_files
from mjwalk.gaitfile.bounds import check_forward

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
Disturb = Annotated[
    list[str] | None,
    Option(
        "--disturb",
        metavar="KIND,SIZE,WHEN",
        help="A push, trip, slip, belt or drop, as in push,12%,5@toe-off,direction=backward or trip,0.15,5@swing:20%.",
    ),
]
Resume = Annotated[bool, Option("--resume", help="Go on with one that was cut short.")]
Look = Annotated[str, Option(metavar="skeleton|plain", help="Draw bones and muscles, or plain shapes.")]
Ground = Annotated[
    str | None,
    Option(
        metavar="SPEC",
        help="slope:10%, step:-0.05, rough:0.02, trapezoids:5%, stairs:0.1, slippery:0.2, treadmill:1.3 or csv:FILE.",
    ),
]
GRADE_PARTS = {"+": 1 / 3, "-": -1 / 3}  # as in grade.plantarflexors=4-
Alter = Annotated[
    list[str] | None,
    Option(
        "--alter", metavar="KEY=VALUE", help="Alter the body, as in mass=55, strength.soleus_l=0.8 or load.pelvis=10."
    ),
]
Devices = Annotated[
    list[str] | None,
    Option(
        "--device",
        metavar="NAME",
        help="Wear a device, such as ankle-exoskeleton, prosthesis-r or hip-curve-exoskeleton=FILE.csv.",
    ),
]
Friction = Annotated[float | None, Option(help="The ground's coefficient of friction.")]
Gravity = Annotated[float | None, Option(metavar="FACTOR", help="A factor on gravity: 0.38 is that of Mars.")]
Harness = Annotated[str | None, Option(metavar="FORWARD,UP", help="A steady force at the pelvis, in body weights.")]
Energy = Annotated[
    str | None, Option(metavar="MODEL", help="The model of cost: wang, umberger, muralidhar, bhargava or margaria.")
]
Obstacle = Annotated[
    list[str] | None, Option("--obstacle", metavar="X,HEIGHT[,WIDTH[,Y[,DEPTH]]]", help="Put a box on the ground (m).")
]
Footholds = Annotated[
    Path | None, Option(metavar="FILE.csv", help="Places to tread on: columns x and y, forward and to the left (m).")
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
    list[Path] | None, Option(metavar="FILE", help="Write the gait figure (.png, .pdf, .svg) or page (.html).")
]

Panels = Annotated[
    str | None,
    Option(metavar="NAME,...", help="The report's curves, such as knee,ankle_power; or angles, muscles or all."),
]
Labels = Annotated[list[str] | None, Option("--label", metavar="TEXT", help="A recording's name, once for each.")]

user_files: set[str] = set()
"""Errors that pass through these files keep their traceback."""


class Command(TyperCommand):
    """Writes over none of its inputs, and says so when an option that takes one value is given several times."""

    def invoke(self, context: Any) -> Any:
        with files.one_job():
            return super().invoke(context)

    def parse_args(self, context: Any, arguments: list[str]) -> list[str]:
        given = self.make_parser(context).parse_args(list(arguments))[2]
        for option in self.params:
            single = option.opts[0].startswith("-") and not (option.multiple or getattr(option, "is_flag", False))
            if single and given.count(option) > 1:
                warn(f"{option.opts[0]} was given {given.count(option)} times, and only the last counts.")
        return super().parse_args(context, arguments)


def panels_of(text: str | None, reports: list[Path] | None) -> list[str] | None:
    """Checked now, before any work is done."""
    if text is None:
        return None
    from mjwalk.render.gait_figures import chosen

    if not reports:
        warn("--panels has no effect without --report.")
    chosen(names := [name.strip() for name in text.split(",")])
    return names


def expand(paths: list[Path]) -> list[Path]:
    """Windows' shells leave wildcards in file names to the program."""
    return [
        Path(name) for path in paths for name in ([] if path.exists() else sorted(glob.glob(str(path)))) or [str(path)]
    ]


def run_code(code: Path | None) -> dict[str, Any]:
    """The names that the user's file defines."""
    if code is None:
        return {}
    user_files.add(str(files.check_readable(code, 10 * files.MEGABYTE)))
    opened: list[str] = []  # The code may read data of its own.

    def listen(event: str, details: tuple[Any, ...]) -> None:
        if listening and event == "open" and isinstance(details[0], str) and not details[2] & os.O_WRONLY:
            opened.append(details[0])

    listening = True
    sys.addaudithook(listen)
    try:
        names = runpy.run_path(str(code))
    finally:
        listening = False
    files.note_inputs(*opened)
    return names


def assignment(text: str, flag: str, example: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not (equals and name.strip() and value.strip()):
        raise InputError(f"{flag} needs NAME=VALUE, for example {example}, not {text!r}.")
    return name.strip(), value.strip()


def load_gait(
    name: str, own: dict[str, Any], sets: list[str] | None = None, *, terms: bool = False, **options: Any
) -> mjwalk.Gait:
    """The gait with the user's own objects, and with the changes that the options ask for."""
    from mjwalk.alterations.keys import changed

    gait = _with_own(name, own, terms)
    gait = changed(gait, changes_of(gait, sets, **options))
    files.note_inputs(*gait.settings.inputs())
    return gait


def _with_own(name: str, own: dict[str, Any], terms: bool) -> mjwalk.Gait:
    units = list(dict.fromkeys(value for value in own.values() if isinstance(value, mjwalk.Controller)))
    devices = [unit for unit in units if isinstance(unit, mjwalk.Device)]
    controllers = [unit for unit in units if unit not in devices]
    if len(controllers) > 1:
        raise InputError(f"The file of --code defines several controllers: {', '.join(c.name for c in controllers)}.")
    named = bool(controllers) and toml_files.read(name).get("controller") == controllers[0].name
    gait = mjwalk.load(name, controller=controllers[0] if named else None, devices=devices)
    if controllers and not named:
        warn(f"The controller {controllers[0].name!r} of --code takes the place of {gait.controller.name!r}.")
        gait = gait.replace(controller=controllers[0])
    if own and not units and not terms:
        warn("The file of --code has no effect: it defines no controller, device or objective term that is used.")
    return gait


def changes_of(
    gait: mjwalk.Gait,
    sets: list[str] | None = None,
    speed: str | None = None,
    alter: list[str] | None = None,
    devices: list[str] | None = None,
    energy: str | None = None,
    harness: str | None = None,
    footholds: Path | None = None,
    **world: Any,
) -> dict[str, Any]:
    """Return the options as changes for `keys.changed`. Devices, disturbances and obstacles add to the gait's."""
    if speed is not None and "speed" not in gait.declared:
        raise InputError(
            f"{gait.name} takes no speed command. Use cpg-walk, voluntary-walk or adult-walk-3d, or mjwalk adapt."
        )
    changes: dict[str, Any] = {"parameters": {}, "schedule": {}}
    speed = "0:0" if speed in ("0", "0.0") else speed  # As a parameter, 0 could not be told from no command.
    for text in [*(sets or []), *([] if speed is None else [f"speed={speed}"])]:
        parameter, value = assignment(text, "--set", "trunk_lean=0.1")
        if parameter in (*changes["parameters"], *changes["schedule"]) and (":" in value) == bool(
            changes["schedule"].get(parameter)
        ):
            warn(f"{parameter} was set twice, and only the last counts.")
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
    if speed is not None:
        for command in [changes["parameters"].get("speed", 0), *(x for _, x in changes["schedule"].get("speed", ()))]:
            check_forward(gait, command)
    world = {
        key: [*getattr(gait.settings.world, key), *value] if isinstance(value, list) else value
        for key, value in world.items()
        if value is not None
    }
    if harness is not None:
        world["harness"] = numbers(harness, range(2, 3), "harness", "Write FORWARD,UP in body weights, such as 0,0.3.")
    if footholds is not None:
        from mjwalk.world.foothold_files import read_footholds

        world["footholds"] = read_footholds(footholds)
    changes |= {"energy": energy} if energy is not None else {}
    own = {device.name: device for device in gait.own_devices}
    named = [text.partition("=") for text in devices or ()]
    if added := [name for name, _, _ in named if name not in gait.settings.devices]:
        changes["devices"] = [own.get(name, name) for name in (*gait.settings.devices, *added)]
    changes |= {"world": world} | ({"alter": alterations(alter)} if alter else {})
    curves: dict[str, list[float]] = {}
    for name, file in ((name, file) for name, given, file in named if given):
        curves |= _torque_curve(gait, changes, name, file)
    return changes | ({"patterns": curves} if curves else {})


def _torque_curve(gait: mjwalk.Gait, changes: dict[str, Any], device: str, file: str) -> dict[str, list[float]]:
    """Return the patterns of a device that follows a file. Torques per kilogram go on following the body's mass."""
    from mjwalk.alterations.keys import changed
    from mjwalk.alterations.shares import size_of
    from mjwalk.control.exoskeletons import CURVE_MASS, POINTS
    from mjwalk.formats.torque_curves import read_torque_curve

    gait = changed(gait, changes)
    if not any(each.name == device and device in (each.patterns or ()) for each in gait.devices):
        raise InputError(f"{device} takes no curve from a file. Those with `curve` in their name do.")
    curve, per_kilogram = read_torque_curve(file, POINTS, mass := size_of(gait)[1])
    if per_kilogram or device + CURVE_MASS in gait.settings.patterns:
        return {device: curve, device + CURVE_MASS: [mass] if per_kilogram else []}
    return {device: curve}


def read_switch(text: str, running: mjwalk.Gait) -> tuple[str, mjwalk.Gait]:
    from mjwalk.engine.switching import EXAMPLE

    when, _, name = text.partition(":")
    if not name.strip():
        raise InputError(f"Bad switch {text!r}. {EXAMPLE}")
    return when, mjwalk.load(name.strip(), controller=running.own_controller)


def alterations(texts: list[str]) -> dict[str, Any]:
    """The tables that `--alter` gives, before they meet a gait."""
    from mjwalk.alterations.keys import alteration

    table, seen = dict[str, Any](), set()
    for key, value in (assignment(text, "--alter", "strength.soleus_l=0.8") for text in texts):
        if key == "absent":  # absent=soleus_r,gastroc_r
            table = toml_files.merge(table, {key: {name.strip(): 1 for name in value.split(",")}})
            continue
        if key in seen:
            warn(f"{key} was altered twice, and only the last counts.")
        seen.add(key)
        part = GRADE_PARTS.get(value[-1:], 0.0) * key.startswith("grade.")
        number = numbers(value[:-1] if part else value, range(1, 2), f"value of {key}", "Write one number.")[0]
        table = toml_files.merge(table, alteration(key, number + part))
    return table
