"""A gait: a body, a controller with its parameters, a start and a world."""

import dataclasses
import functools
import logging
import os
import re
import textwrap
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import tomli_w

import mjwalk
from mjwalk import files
from mjwalk.arrays import Json
from mjwalk.control.controller import LEFT
from mjwalk.errors import InputError, unknown
from mjwalk.gaitfile import migration, shipped, toml_files
from mjwalk.gaitfile.all_muscles import spelt_out
from mjwalk.gaitfile.bounds import check_devices, check_new_speeds, check_values
from mjwalk.gaitfile.schema import REFLEXES, Settings

if TYPE_CHECKING:
    from mjwalk.control.controller import Controller, Parameter
    from mjwalk.control.devices import Device

UNTELLING = ("best", "gait")  # the names of files that commands write into a folder
PAIR = re.compile(r"(?m)^    \[\n +([-+.\de]+),\n +([-+.\de]+),\n +\]")
SHORT_ITEMS = re.compile(r' = \[\n((?: +(?:[][,+.\de-]+|"[\w*!.]+"),\n)+)\]')


@dataclasses.dataclass(frozen=True)
class Gait:
    """An unchanging description of a simulation. `mjwalk.load` makes one, and `replace` a changed copy."""

    name: str
    settings: Settings = dataclasses.field(repr=False)
    own_controller: "Controller | None" = dataclasses.field(default=None, repr=False)
    own_devices: "tuple[Device, ...]" = dataclasses.field(default=(), repr=False)
    source: str = dataclasses.field(default="", repr=False)
    """The name or path that `load` was given."""

    def __reduce__(self) -> tuple[object, ...]:
        return Gait, (self.name, self.settings, self.own_controller, self.own_devices, self.source)

    @functools.cached_property
    def _units(self) -> "tuple[Controller, list[Device]]":
        from mjwalk.gaitfile.catalogue import find_controller, find_device

        own = {device.name: device for device in self.own_devices}
        devices = [own.get(name) or find_device(name, self.settings.body) for name in self.settings.devices]
        whole = self.settings.controller == REFLEXES and not self.own_controller
        alter = self.settings.alter
        if whole or self.settings.reflexes or alter.stretch_feedback or alter.force_feedback:
            from mjwalk.gaitfile.reflex_tables import build, spastic

            table = build(self.settings.reflexes + spastic(alter), self.settings.gait_states, whole)
            if whole:
                return table, devices
            devices.insert(0, cast("Device", table))
        return self.own_controller or find_controller(self.settings), devices

    @property
    def label(self) -> str:
        """The name that tables and pictures show. A search's `best.toml` takes its folder's name."""
        folder = Path(self.source).parent.name
        return folder if self.name in UNTELLING and folder not in ("", "..") else self.name

    @property
    def controller(self) -> "Controller":
        """The controller that drives the body."""
        return self._units[0]

    @property
    def devices(self) -> "list[Device]":
        """The devices that act beside the controller."""
        return self._units[1]

    @functools.cached_property
    def declared(self) -> "dict[str, Parameter]":
        """Every parameter's unit, meaning, spread and bounds. A device's are named `device.parameter`."""
        declared = {parameter.name: parameter for parameter in self.controller.parameters}
        declared |= {f"{device.name}.{p.name}": p for device in self.devices for p in device.parameters}
        return declared | {
            LEFT + name: mjwalk.Parameter(LEFT + name, 1.0, 0.1, 0.0, 5.0, "factor", meaning=f"On {name}, on the left")
            for name in self.left_pathways
        }

    @property
    def dampers(self) -> dict[str, Sequence[str]]:
        """The devices' parameters that damp joints, each with its joints."""
        return {f"{d.name}.{name}": joints for d in self.devices for name, joints in d.dampers.items()}

    @property
    def left_pathways(self) -> list[str]:
        """The pathways whose weight on the left leg is a parameter, because the gait gives `left.PATHWAY` a value."""
        names = self.controller.pathways if self.controller.sided else ()
        return [name for name in names if LEFT + name in self.settings.parameters]

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's value."""
        return {name: self.settings.parameters.get(name, p.value) for name, p in self.declared.items()}

    def replace(
        self,
        *,
        controller: "Controller | str | None" = None,
        devices: "Sequence[Device | str] | None" = None,
        **changes: object,
    ) -> "Gait":
        """Return a copy with other values for keys of the gait file. Tables are merged, and all else is replaced.

        `controller` and `devices` also take your own objects.
        """
        base = toml_files.plain(self.settings)
        own_controller, own_devices = self.own_controller, self.own_devices
        if controller is not None:
            own_controller = None if isinstance(controller, str) else controller
            changes["controller"] = controller if isinstance(controller, str) else controller.name
            if base["controller"] == REFLEXES != changes["controller"]:
                base = {key: value for key, value in base.items() if key not in ("reflexes", "gait_states")}
        if devices is not None:
            own_devices = tuple(device for device in devices if not isinstance(device, str))
            changes["devices"] = [device if isinstance(device, str) else device.name for device in devices]
        if names := {key: changes[key] for key in ("controller", "devices", "reflexes") if key in changes}:
            # Keep only the values that still have an owner.
            kept = Gait(self.name, toml_files.validate(base | names, self.name), own_controller, own_devices)
            for table in ("parameters", "schedule"):
                base[table] = {name: value for name, value in base.get(table, {}).items() if name in kept.declared}
            if not any(unit.prepare and unit.patterns != () for unit in (kept.controller, *kept.devices)):
                base.pop("patterns", None)
        changes = spelt_out(changes, changes.get("body", base["body"]))
        settings = toml_files.validate(toml_files.merge(base, changes), self.name)
        gait = _checked(Gait(self.name, settings, own_controller, own_devices, self.source))
        check_new_speeds(gait, self)
        return gait

    def run(
        self,
        duration: float = 10.0,
        *,
        timestep: float | None = None,
        jitter: int | None = None,
        compiled: bool = True,
        progress: Callable[[float], None] | None = None,
        engine: str = "mujoco",
        switches: "Sequence[tuple[float | str, Gait]]" = (),
    ) -> "mjwalk.Recording":
        """Simulate for `duration` seconds or until a fall, and return the recording. `mjwalk.run` explains the rest."""
        return mjwalk.run(
            self,
            duration,
            timestep=timestep,
            jitter=jitter,
            compiled=compiled,
            progress=progress,
            engine=engine,
            switches=switches,
        )

    def save(self, path: files.PathLike) -> None:
        """Write a complete gait file, which extends no other."""
        files.write_text(file := files.check_writable(path, [".toml"]), text_in(self, file.parent))

    def text(self) -> str:
        """Return the text that `save` would write in the working folder."""
        return text_in(self, Path())


def undisturbed(gait: Gait) -> Gait:
    """Return the gait without its pushes and other disturbances."""
    return gait.replace(world={"pushes": [], "disturbances": []})


def text_in(gait: Gait, folder: Path) -> str:
    """Return the text of a gait file for this folder. Paths become absolute unless it is the working folder."""
    tables = toml_files.plain if folder.resolve() == Path().resolve() else toml_files.portable
    return as_toml(tables(gait.settings))


def as_toml(tables: Json) -> str:
    """Return tables as TOML, with lists of numbers, pairs or words on few lines and not on one for each item."""
    return SHORT_ITEMS.sub(_packed, PAIR.sub(r"    [\1,\2]", tomli_w.dumps(tables)))


def _packed(match: re.Match[str]) -> str:
    items = " ".join(match[1].split())
    if len(items) < 80:
        packed = f" = [{items.rstrip(',')}]"
    else:
        packed = " = [\n" + textwrap.indent(textwrap.fill(items, 108, break_on_hyphens=False), "    ") + "\n]"
    return re.sub(r",(?=\S)", ", ", packed)  # A pair had no space in it, so that no line breaks there.


def gaits(*, all: bool = False) -> dict[str, str]:
    """Return the descriptions of the main shipped gaits by name. With `all`, those in subfolders are included."""
    names = sorted(shipped.names() if all else shipped.matching(), key=lambda name: "/" in name)
    return {name: toml_files.read(name).get("description", "") for name in names}


def load(gait: files.PathLike, *, controller: "Controller | None" = None, devices: "Sequence[Device]" = ()) -> Gait:
    """Load a shipped gait by name, or a gait file by path.

    A gait file runs no code, so one that names your own controller or devices needs them passed here. If it names
    none of the devices, they are all added.
    """
    file, tables = Path(gait), toml_files.read(os.fspath(gait))
    settings = toml_files.validate(spelt_out(tables, tables.get("body")), str(file))
    loaded = Gait(file.stem, settings, controller, tuple(devices), os.fspath(gait))
    if controller is not None and controller.name != loaded.settings.controller:
        raise InputError(
            f"{file} is for the controller {loaded.settings.controller!r}; use replace(controller=...) to swap it."
        )
    unnamed = [device for device in devices if device.name not in loaded.settings.devices]
    if unnamed and len(unnamed) == len(devices):
        return loaded.replace(devices=[*loaded.settings.devices, *devices])
    for device in unnamed:
        logging.getLogger("mjwalk").warning(f"{file} names its devices, and {device.name!r} is not among them.")
    return _checked(loaded)


def as_released(gait: Gait, version: int) -> Gait:
    """Return a retuned shipped gait as it was in an earlier format, with the same changes made to it."""
    name = migration.released_name(gait.source, version)
    if name == gait.source:
        return gait
    changes = migration.differences(toml_files.plain(load(gait.source).settings), toml_files.plain(gait.settings))
    settings = toml_files.validate(toml_files.merge(toml_files.plain(load(name).settings), changes), gait.name)
    return dataclasses.replace(gait, settings=settings, source=name)


def _checked(gait: Gait) -> Gait:
    """Return the gait, once its parameters, pathways and devices have been found valid."""
    settings = gait.settings
    for name in (*settings.parameters, *settings.schedule):
        if name not in gait.declared:
            raise unknown("parameter", name, gait.declared)
    for name in settings.alter.pathways:
        pathways = gait.controller.pathways
        sided = [f"{each}_{side}" for each in pathways for side in "rl" if gait.controller.sided]
        if name not in (*pathways, *sided):
            raise unknown("pathway", name, [*pathways, *sided])
        if name.removesuffix("_l") in gait.left_pathways:
            raise InputError(f"alter.pathways.{name} and the parameter {LEFT}{name.removesuffix('_l')} set one weight.")
    check_values(settings)
    if len(set(settings.devices)) < len(settings.devices):
        raise InputError(f"Two devices have the same name: {', '.join(settings.devices)}.")
    if settings.devices:
        from mjwalk.gaitfile.worn import check_together

        check_together(gait.devices)
        check_devices(gait)
    return gait
