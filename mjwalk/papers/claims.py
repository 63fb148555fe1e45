"""What a paper's module fills in: claims with our measurements, figures and videos."""

import contextlib
import dataclasses
import functools
import json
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
from mjwalk.parallel import Pool
from mjwalk.render import page
from mjwalk.results import Claim, ClaimKind, Measures
from mjwalk.studies.checks import keeps_going, soundness

MOST = 0.8  # of its neighbours, at which a claim must hold
CAUSES = Path(__file__).with_name("causes.json")


@functools.cache
def causes() -> dict[str, str]:
    """Return why each missed claim is missed, by its identifier. `scripts/explain_misses.py` writes the file."""
    found = json.loads(CAUSES.read_text(encoding="utf-8"))
    return {claim: f"{cause} ({name})." for name, explained in found.items() for claim, cause in explained.items()}


def new_figure(rows: int, columns: int, width: float = 12.0, height: float = 3.0, **options: Any) -> tuple[Figure, Any]:
    """A figure with a grid of axes. `height` is that of one row."""
    figure = Figure(figsize=(width, height * rows), layout="constrained")
    return figure, figure.subplots(rows, columns, **options)


def measures_of(duration: float, gait: Gait) -> Measures | None:
    """Return a gait's measures over a run, or None if it does not keep going."""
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
        self, claim: str, published: object, measured: object, met: object, rule: str = "", *, key: str = "",
        kind: ClaimKind | None = None,
    ) -> None:  # fmt: skip
        """Add a row. `rule` says what counts as met.

        A paper's claim has a `key`, from which it gets its identifier, and a row on people has a `kind`. Any other row
        is a further test, whose mark in `published` is ours.
        """
        if self._beyond:
            claim, key = f"{self._beyond}: {claim}", ""
        identifier, kind = key and f"{self.paper}.{key}", kind or ("published" if key else "ours")
        self.rows.append(
            Claim(
                paper=self.paper, id=identifier, claim=claim, published=published, measured=measured, met=bool(met),
                rule=rule, source="mjwalk" if kind == "ours" else "paper", touched_by=self._note, kind=kind,
                calibrated=self._calibrating, cause="" if met else causes().get(identifier, ""),
            )
        )  # fmt: skip

    def unshown(self, claim: str, *, key: str) -> None:
        """A published claim for which there is no gait to measure. It is counted apart from those that were."""
        self.claim(claim, "exists", None, False, key=key, kind="unshown")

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

    def share(self, claim: str, outcomes: Sequence[object], needed: float = MOST, *, key: str = "") -> None:
        """A claim over its neighbours. `outcomes` say where it holds."""
        count = sum(map(bool, outcomes))
        met = count >= needed * len(outcomes) > 0
        self.claim(claim, f"{100 * needed:g} %", f"{count} of {len(outcomes)}", met, "in", key=key)

    def at_least(self, claim: str, published: float, measured: float | None, *, key: str = "") -> None:
        self.claim(claim, published, measured, measured is not None and measured >= published, "at least", key=key)

    def at_most(self, claim: str, published: float, measured: float | None, *, key: str = "") -> None:
        self.claim(claim, published, measured, measured is not None and measured <= published, "at most", key=key)

    def near(self, claim: str, published: float, measured: float | None, tolerance: float, *, key: str) -> None:
        self.claim(
            claim,
            published,
            measured,
            measured is not None and abs(measured - published) <= tolerance,
            f"within {tolerance:.2g} of",
            key=key,
        )

    def sound(self, gaits: Sequence[Gait], label: str) -> None:
        count = sum(result["sound"] for result in self.pool.map(soundness, gaits))
        self.at_least(f"Of {label}, sound", len(gaits), count)

    def plausible(self, result: Measures, planar: bool = True) -> None:
        """Whether a walk's measures are plausible. If not, it gives the marks that are missed."""
        name, verdict = result["gait"], plausibility(result, planar)
        missed = [f"{key} {mark['value']:.3g}" for key, mark in verdict["marks"].items() if mark["met"] is False]
        self.claim(f"{name}: plausible", True, ", ".join(missed) or verdict["plausible"], verdict["plausible"])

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
        """Return each gait's measures, or None for one that does not keep going. The runs are parallel."""
        return self.pool.map(functools.partial(measures_of, duration), gaits)
