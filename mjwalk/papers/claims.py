"""What a paper's module fills in: claims with our measurements, figures and videos."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from mjwalk import files
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.plausibility import plausibility
from mjwalk.analysis.summary import summarise
from mjwalk.errors import SimulationError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.causes import cause_of
from mjwalk.parallel import Pool
from mjwalk.render import page
from mjwalk.results import Claim, ClaimKind, Measures
from mjwalk.studies.checks import keeps_going, soundness

MOST = 0.8  # of its neighbours, at which a claim must hold


def new_figure(rows: int, columns: int, width: float = 12.0, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """A figure with a grid of axes. `height` is that of one row."""
    figure = Figure(figsize=(width, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def measures_of(duration: float, gait: Gait) -> Measures | None:
    """None for a gait that does not keep going."""
    try:
        analysis = Analysis(gait.run(duration))
    except SimulationError:
        return None
    return summarise(analysis) if keeps_going(analysis) else None


@dataclasses.dataclass
class Claims:
    paper: str
    folder: Path
    pool: Pool
    make_videos: bool
    afresh: bool = False
    rows: list[Claim] = dataclasses.field(default_factory=list)
    parts: list[str] = dataclasses.field(default_factory=list)
    _note: str = ""
    _calibrating: bool = False
    _beyond: str = ""

    @contextlib.contextmanager
    def touched(self, note: str) -> Iterator[None]:
        """Give the rows made inside a note on the departures and the tuning that bear on them."""
        outer, self._note = self._note, f"{self._note} {note}".strip()
        yield
        self._note = outer

    @contextlib.contextmanager
    def beyond(self, gait: str) -> Iterator[None]:
        """Make the rows inside further tests, of a gait that departs from the paper."""
        self._beyond = gait
        yield
        self._beyond = ""

    @contextlib.contextmanager
    def calibration(self, choice: str = "body and objective") -> Iterator[None]:
        """Mark the rows made inside as some that guided a choice."""
        self._calibrating = True
        with self.touched(f"It guided the choice of {choice}."):
            yield
        self._calibrating = False

    def claim(
        self, claim: str, published: object, measured: object, met: object, rule: str = "", ours: bool = False,
        kind: ClaimKind | None = None,
    ) -> None:  # fmt: skip
        """`rule` says what counts as met. With `ours`, `published` is the mark of a test that is not in the paper."""
        if self._beyond:
            claim, ours = f"{self._beyond}: {claim}", True
        cause = "" if met or ours else cause_of(self.paper, claim)
        self.rows.append(
            Claim(
                paper=self.paper, claim=claim, published=published, measured=measured, met=bool(met), rule=rule,
                source="mjwalk" if ours else "paper", touched_by=self._note,
                kind=kind or ("ours" if ours else "published"), calibrated=self._calibrating, cause=cause,
            )
        )  # fmt: skip

    def unshown(self, claim: str) -> None:
        """A published claim for which there is no gait to measure. It is counted apart from those that were."""
        self.claim(claim, "exists", None, False, kind="unshown")

    def between(
        self,
        claim: str,
        published: object,
        measured: float | None,
        low: float,
        high: float,
        kind: ClaimKind | None = None,
    ) -> None:
        met = measured is not None and low <= measured <= high
        self.claim(claim, published, measured, met, f"{low:g} to {high:g}, for", kind=kind)

    def share(self, claim: str, outcomes: Sequence[object], needed: float = MOST, ours: bool = False) -> None:
        """A claim over its neighbours. `outcomes` say where it holds."""
        count = sum(map(bool, outcomes))
        met = count >= needed * len(outcomes) > 0
        self.claim(claim, f"{100 * needed:g} %", f"{count} of {len(outcomes)}", met, "in", ours)

    def at_least(self, claim: str, published: float, measured: float | None, ours: bool = False) -> None:
        self.claim(claim, published, measured, measured is not None and measured >= published, "at least", ours)

    def at_most(self, claim: str, published: float, measured: float | None, ours: bool = False) -> None:
        self.claim(claim, published, measured, measured is not None and measured <= published, "at most", ours)

    def near(self, claim: str, published: float, measured: float | None, tolerance: float) -> None:
        self.claim(
            claim,
            published,
            measured,
            measured is not None and abs(measured - published) <= tolerance,
            f"within {tolerance:.2g} of",
        )

    def sound(self, gaits: Sequence[Gait], label: str) -> None:
        count = sum(result["sound"] for result in self.pool.map(soundness, gaits))
        self.at_least(f"Of {label}, sound", len(gaits), count, ours=True)

    def plausible(self, result: Measures, planar: bool = True) -> None:
        """Whether a walk's measures are plausible. If not, it gives the marks that are missed."""
        name, verdict = result["gait"], plausibility(result, planar)
        missed = [f"{key} {mark['value']:.3g}" for key, mark in verdict["marks"].items() if mark["met"] is False]
        self.claim(
            f"{name}: plausible", True, ", ".join(missed) or verdict["plausible"], verdict["plausible"], ours=True
        )

    def figure(self, name: str, caption: str, figure: Figure) -> None:
        data = page.png(figure)
        with files.whole(self.folder / f"{self.paper}-{name}.png") as partial:
            partial.write_bytes(data)
        self.parts += [page.tag("h3", caption), page.image(data, caption)]

    def video(self, name: str, record: Callable[[], Recording]) -> None:
        if self.make_videos:
            record().video(self.folder / f"{self.paper}-{name}.mp4")
            self.parts.append(page.video(f"{self.paper}-{name}.mp4"))

    def measure(self, gaits: Sequence[Gait], duration: float) -> list[Any]:
        """Each gait's measures, in parallel, or None for one that does not keep going."""
        return self.pool.map(functools.partial(measures_of, duration), gaits)
