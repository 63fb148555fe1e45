"""A gait: a body, a controller with its parameters, a start and a world."""

import dataclasses
import functools
import os
import tomllib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import msgspec
import tomli_w

from mjwalk import files
from mjwalk.errors import InputError, unknown
from mjwalk.schema import FORMAT, Settings

if TYPE_CHECKING:
    from mjwalk.control.controller import Controller, Parameter
    from mjwalk.recording import Recording
    from mjwalk.world.devices import Device

MAX_FILE = 5 * files.MEGABYTE
MAX_ANCESTORS = 20


@dataclasses.dataclass(frozen=True)
class Gait:
    """An unchanging description of a simulation. `mjwalk.load` makes one, and `replace` a changed copy."""

    name: str
    settings: Settings = dataclasses.field(repr=False)
    own_controller: "Controller | None" = dataclasses.field(default=None, repr=False)
    own_devices: "tuple[Device, ...]" = dataclasses.field(default=(), repr=False)
    source: str = dataclasses.field(default="", repr=False)
    """What `load` was given."""

    def __reduce__(self) -> tuple[Any, ...]:
        return Gait, (self.name, self.settings, self.own_controller, self.own_devices, self.source)

    @functools.cached_property
    def _units(self) -> "tuple[Controller, list[Device]]":
        from mjwalk.catalogue import find_controller, find_device

        own = {device.name: device for device in self.own_devices}
        devices = [own.get(name) or find_device(name) for name in self.settings.devices]
        return self.own_controller or find_controller(self.settings.controller), devices

    @property
    def controller(self) -> "Controller":
        return self._units[0]

    @property
    def devices(self) -> "list[Device]":
        return self._units[1]

    @functools.cached_property
    def declared(self) -> "dict[str, Parameter]":
        """Every parameter's unit, spread and bounds. A device's are named `device.parameter`."""
        declared = {parameter.name: parameter for parameter in self.controller.parameters}
        return declared | {f"{device.name}.{p.name}": p for device in self.devices for p in device.parameters}

    @property
    def parameters(self) -> dict[str, float]:
        """Every parameter's value."""
        return {name: self.settings.parameters.get(name, p.value) for name, p in self.declared.items()}

    def replace(
        self,
        *,
        controller: "Controller | str | None" = None,
        devices: "Sequence[Device | str] | None" = None,
        **changes: Any,
    ) -> "Gait":
        """A copy with other values for keys of the gait file. Tables are merged; all else is replaced.

        `controller` and `devices` also take your own objects.
        """
        base = _plain(self.settings)
        own_controller, own_devices = self.own_controller, self.own_devices
        if controller is not None:
            own_controller = None if isinstance(controller, str) else controller
            changes["controller"] = controller if isinstance(controller, str) else controller.name
        if devices is not None:
            own_devices = tuple(device for device in devices if not isinstance(device, str))
            changes["devices"] = [device if isinstance(device, str) else device.name for device in devices]
        if controller is not None or devices is not None:  # Keep only the values that still have an owner.
            names = {key: changes[key] for key in ("controller", "devices") if key in changes}
            kept = Gait(self.name, _validate(base | names, self.name), own_controller, own_devices).declared
            base["parameters"] = {name: value for name, value in base.get("parameters", {}).items() if name in kept}
        return _checked(
            Gait(self.name, _validate(_merge(base, changes), self.name), own_controller, own_devices, self.source)
        )

    def run(
        self,
        duration: float = 10.0,
        *,
        timestep: float | None = None,
        jitter: int | None = None,
        compiled: bool = True,
        progress: Callable[[float], None] | None = None,
    ) -> "Recording":
        """Simulate for `duration` seconds or until a fall. `progress` is told the simulated time now and then."""
        from mjwalk.simulation import Simulation, check_duration

        duration = check_duration(duration)
        simulation = Simulation(self, timestep=timestep, jitter=jitter, compiled=compiled)
        simulation.advance(duration, progress)
        return simulation.recording()

    def save(self, path: files.PathLike) -> None:
        """Write a complete gait file, which extends no other."""
        files.write_text(files.check_writable(path, [".toml"]), tomli_w.dumps(_plain(self.settings)))


def gaits() -> dict[str, str]:
    """The names of the shipped gaits, with their descriptions."""
    return {name: _read(files.CONTROLLERS / f"{name}.toml").get("description", "") for name in _shipped("*.toml")}


def load(gait: files.PathLike, *, controller: "Controller | None" = None, devices: "Sequence[Device]" = ()) -> Gait:
    """Load a shipped gait by name, or a gait file by path.

    A gait file runs no code, so one that names your own controller or devices needs them passed here.
    """
    file = _locate(os.fspath(gait), Path())
    loaded = Gait(file.stem, _validate(_read(file), str(file)), controller, tuple(devices), os.fspath(gait))
    if controller is not None and controller.name != loaded.settings.controller:
        raise InputError(
            f"{file} is for the controller {loaded.settings.controller!r}; use replace(controller=...) to swap it."
        )
    return _checked(loaded)


def _shipped(pattern: str) -> list[str]:
    return sorted(
        file.relative_to(files.CONTROLLERS).with_suffix("").as_posix() for file in files.CONTROLLERS.glob(pattern)
    )


def _locate(name: str, folder: Path) -> Path:
    if name in _shipped("**/*.toml"):
        return files.CONTROLLERS / f"{name}.toml"
    if name.lower().endswith(".toml") or os.path.isfile(folder / name):
        return folder / name
    raise unknown("gait", name, _shipped("*.toml"))


def _read(file: Path, depth: int = 0) -> dict[str, Any]:
    """A file's tables on top of those of the gait that it extends, with paths made absolute."""
    try:
        data = tomllib.loads(files.read_text(file, MAX_FILE))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file} is not valid TOML: {error}") from None
    if type(data.get("format")) is not int or data["format"] != FORMAT:
        raise InputError(
            f"{file} has format {data.get('format', 'missing')!r}, and this mjwalk reads `format = {FORMAT}`."
        )
    if isinstance(data.get("body"), str) and data["body"].lower().endswith(".xml"):
        data["body"] = os.path.abspath(file.parent / data["body"])
    world = data.get("world")
    if isinstance(world, dict) and str(world.get("ground")).startswith("csv:"):
        world["ground"] = "csv:" + os.path.abspath(file.parent / world["ground"][4:])
    if "extends" not in data:
        return data
    if depth >= MAX_ANCESTORS:
        raise InputError(f"{file} extends itself, or has more than {MAX_ANCESTORS} ancestors.")
    parent = _read(_locate(str(data.pop("extends")), file.parent), depth + 1)
    if isinstance(parent.get("tuning"), dict):  # The parent's recipe carries over, but its history is its own.
        parent["tuning"] = {"stages": parent["tuning"].get("stages", [])}
    return _merge(parent, data)


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        merged[key] = _merge(base[key], value) if both else value
    return merged


def _plain(value: Any) -> Any:
    """Lists, dictionaries and Python numbers in place of tables and NumPy's types."""

    def convert(item: Any) -> Any:
        if hasattr(item, "tolist"):
            return item.tolist()
        if isinstance(item, os.PathLike):
            return os.fspath(item)
        raise InputError(f"A gait cannot hold {item!r}.")

    return msgspec.to_builtins(value, enc_hook=convert)


def _validate(data: dict[str, Any], source: str) -> Settings:
    for table in ("parameters", "start"):  # msgspec's message would leave out the key
        for name, value in data[table].items() if isinstance(data.get(table), dict) else ():
            if isinstance(value, dict):
                raise InputError(
                    f'{source}: in [{table}], put a name with a dot in quotes, as in "{name}.{next(iter(value), "x")}".'
                )
            if not isinstance(_plain(value), int | float) or not abs(value) < 1e9:
                raise InputError(f"{source}: {name} in [{table}] must be a finite number, not {value!r}.")
    try:
        return msgspec.convert(_plain(data), Settings)
    except msgspec.ValidationError as error:
        raise InputError(f"{source}: {str(error).replace('`$.', '`')}.") from None


def _checked(gait: Gait) -> Gait:
    settings = gait.settings
    for name in (*settings.parameters, *settings.schedule):
        if name not in gait.declared:
            raise unknown("parameter", name, gait.declared)
    for name in settings.alter.pathways:
        if name not in gait.controller.pathways:
            raise unknown("pathway", name, gait.controller.pathways)
    if len(set(settings.devices)) < len(settings.devices):
        raise InputError(f"Two devices have the same name: {', '.join(settings.devices)}.")
    return gait
