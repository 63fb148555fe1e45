"""Named columns of samples, from a simulation or from a file."""

import abc
import functools
import itertools
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from typing import TypeVar

import numpy as np

import mjwalk
from mjwalk.arrays import Floats, Ints, Json
from mjwalk.errors import unknown
from mjwalk.files import PathLike
from mjwalk.gaitfile.schema import Settings
from mjwalk.results import Measures, Step

Default = TypeVar("Default")


@functools.lru_cache(maxsize=64)
def _ending(names: tuple[str, ...], suffix: str | tuple[str, ...]) -> tuple[str, ...]:
    return tuple(name for name in names if name.endswith(suffix))


class Columns(Mapping[str, Floats]):
    """Columns that are fetched on demand, and faster together than one by one."""

    @abc.abstractmethod
    def stacked(self, names: Sequence[str], part: slice | Ints) -> Floats: ...


class Scaled(Columns):
    """Other columns, with some of them multiplied by a factor."""

    def __init__(self, columns: Mapping[str, Floats], names: Container[str], factor: float) -> None:
        self._columns, self._names, self._factor = columns, names, factor

    def __getitem__(self, name: str) -> Floats:
        return self._columns[name] * self._factor if name in self._names else self._columns[name]

    def stacked(self, names: Sequence[str], part: slice | Ints) -> Floats:
        if isinstance(self._columns, Columns) and not any(name in self._names for name in names):
            return self._columns.stacked(names, part)
        return np.array([self[name][part] for name in names])

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)


class Recording(Mapping[str, Floats]):
    """Maps SCONE's column names to arrays, in SI units and radians. Axes: x forward, y up, z to the right.

    `info` has what is known about the run, such as `gait`, `fell`, `timestep` and `mass`. `notes` says what
    was assumed in reading a file.
    """

    def __init__(
        self,
        columns: Mapping[str, Floats],
        info: Mapping[str, object] | None = None,
        *,
        derived: Mapping[str, Callable[[], Floats]] | None = None,
        settings: Settings | None = None,
    ) -> None:
        self._columns = dict(columns) if isinstance(columns, dict) else columns  # another kind may fetch on demand
        self._derived = dict(derived or {})  # computed when first asked for
        self._found: dict[str, Floats] = {}
        self.info: Json = dict(info or {})
        self.settings = settings
        self.notes: list[str] = []

    def __getitem__(self, name: str) -> Floats:
        if (values := self._found.get(name)) is None:
            try:
                values = self._columns[name]
            except KeyError:
                if name not in self._derived:
                    raise KeyError(str(unknown("column", name, self))) from None
                values = self._derived[name]()
            self._found[name] = values
        return values

    def ending(self, suffix: str | tuple[str, ...]) -> list[str]:
        """Return the names of the columns that have this ending."""
        return list(_ending(tuple(self), suffix))

    def __contains__(self, name: object) -> bool:
        return name in self._columns or name in self._derived

    def get(self, name: str, default: Default = None) -> Floats | Default:  # type: ignore[override,assignment]
        """Return a column or the default. This skips the search for near names that a missing one would cost."""
        return self[name] if name in self else default  # noqa: SIM401

    def __iter__(self) -> Iterator[str]:
        return itertools.chain(self._columns, self._derived)

    def __len__(self) -> int:
        return len(self._columns) + len(self._derived)

    def __repr__(self) -> str:
        return " ".join([f"<Recording of {self.name}: {self.duration:g} s, {len(self)} columns>", *self.notes])

    def __reduce__(self) -> tuple[object, ...]:
        return Recording, (dict(self), self.info), {"settings": self.settings, "notes": self.notes}

    @property
    def name(self) -> str:
        """The name of the gait or the file."""
        return str(self.info.get("gait", "recording"))

    @property
    def label(self) -> str:
        """The name that tables and pictures show."""
        return str(self.info.get("label") or self.name)

    @property
    def time(self) -> Floats:
        """The time of each sample, in seconds."""
        return self["time"]

    @property
    def duration(self) -> float:
        """The length of the run, in seconds."""
        return float(self.info["duration"] if "duration" in self.info else np.ptp(self.time))

    @property
    def fell(self) -> bool:
        """Whether the run ended in a fall."""
        return bool(self.info.get("fell"))

    def measures(self) -> Measures:
        """Return the speed, the stride time and the other measures of the gait. One that cannot be had is None."""
        return mjwalk.analyze(self)

    def steps(self) -> list[Step]:
        """Return a row for each foot strike, with its step's time, place and margins of stability."""
        return mjwalk.steps(self)

    def save(self, path: PathLike) -> None:
        """Write `.sto`, `.mot`, `.csv` or `.npz`, chosen by the extension."""
        from mjwalk.formats.export import save

        save(self, path)

    def report(self, path: PathLike | None = None) -> object:
        """Write the gait figure as `.png`, `.pdf` or `.svg`, or a page with the measures too as `.html`.

        Without a path, return that page for a notebook.
        """
        return mjwalk.report([self], path)

    def video(
        self,
        path: PathLike | None = None,
        *,
        width: int = 960,
        height: int = 540,
        camera: str | None = None,
        slow: float = 1.0,
        start: float | None = None,
        end: float | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> object:
        """Write a video of this run. `mjwalk.video` explains the arguments, and has more."""
        return mjwalk.video(
            self, path, camera=camera, slow=slow, start=start, end=end, progress=progress, width=width, height=height
        )

    def _repr_html_(self) -> str:
        return str(mjwalk.report([self], figures=False))


def stacked(recording: Recording, names: Sequence[str], part: slice | Ints) -> Floats:
    """A part of some columns that were recorded, not derived: (column, sample)."""
    if isinstance(recording._columns, Columns):
        return recording._columns.stacked(names, part)
    return np.array([recording[name][part] for name in names])
