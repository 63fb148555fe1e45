"""Named columns of samples, from a simulation or from a file."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from mjwalk.errors import unknown
from mjwalk.files import PathLike
from mjwalk.schema import Settings


class Recording(Mapping[str, Any]):
    """Maps SCONE's column names to arrays, in SI units and radians. Axes: x forward, y up, z to the right.

    `info` has what is known about the run, such as `gait`, `fell`, `timestep` and `mass`. `notes` says what
    was assumed in reading a file.
    """

    def __init__(
        self,
        columns: Mapping[str, Any],
        info: Mapping[str, Any] | None = None,
        *,
        derived: Mapping[str, Callable[[], Any]] | None = None,
        settings: Settings | None = None,
    ) -> None:
        self._columns = dict(columns)
        self._derived = dict(derived or {})  # computed when first asked for
        self._names = [*self._columns, *self._derived]
        self.info = dict(info or {})
        self.settings = settings
        self.notes: list[str] = []

    def __getitem__(self, name: str) -> Any:
        if name in self._derived and name not in self._columns:
            self._columns[name] = self._derived[name]()
        if name not in self._columns:
            raise KeyError(str(unknown("column", name, self._names)))
        return self._columns[name]

    def __contains__(self, name: object) -> bool:
        return name in self._columns or name in self._derived

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Recording of {self.name}: {self.duration:g} s, {len(self)} columns>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Recording, (dict(self), self.info), {"settings": self.settings, "notes": self.notes}

    @property
    def name(self) -> str:
        return str(self.info.get("gait", "recording"))

    @property
    def time(self) -> Any:
        return self["time"]

    @property
    def duration(self) -> float:
        return float(self.info.get("duration", np.ptp(self.time)))

    @property
    def fell(self) -> bool:
        return bool(self.info.get("fell"))

    def measures(self) -> dict[str, Any]:
        """Speed, stride time and the other measures of the gait. One that cannot be had is None."""
        from mjwalk.analysis.measures import Analysis

        return Analysis(self).measures()

    def save(self, path: PathLike) -> None:
        """Write `.sto`, `.mot`, `.csv` or `.npz`, chosen by the extension."""
        from mjwalk.formats.export import save

        save(self, path)

    def report(self, path: PathLike) -> None:
        """Write the gait figure as `.png`, `.pdf` or `.svg`, or a page with the measures too as `.html`."""
        from mjwalk.render.report import report

        report([self], path)

    def video(
        self, path: PathLike, *, width: int = 960, height: int = 540, progress: Callable[[float], None] | None = None
    ) -> None:
        """Write `.mp4` or `.gif`. `progress` is told the time of each frame."""
        from mjwalk.render.video import write_video

        write_video(self, path, width, height, progress)
