"""What the experiments share."""

import dataclasses
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import mjwalk
from mjwalk.analysis.wording import words
from mjwalk.arrays import Fields
from mjwalk.papers.claims import measures_of
from mjwalk.tuning.scoring import OwnTerms

Causes = dict[str, str]
"""For each claim's identifier, a sentence without its full stop."""
EXPERIMENTS: dict[str, Callable[["Bench"], Causes]] = {}
DURATION = 30.0  # s


@dataclasses.dataclass
class Bench:
    folder: Path

    def tune(
        self, name: str, gait: mjwalk.Gait, stage: Mapping[str, object], terms: OwnTerms | None = None
    ) -> mjwalk.Gait:
        usual = {"free": ["*", "start.*"], "population": 32, "trials": [{"jitter": 1.5}], "trials_per_generation": 1}
        return mjwalk.tune(gait, self.folder / name, stages=[usual | dict(stage)], terms=terms, workers=1, resume=True)


def experiment(function: Callable[[Bench], Causes]) -> Callable[[Bench], Causes]:
    EXPERIMENTS[function.__name__] = function
    return function


def say(label: str, **values: object) -> None:
    print(f"  {label}:", "; ".join(f"{name} {words(value)}" for name, value in values.items()), flush=True)


def span(values: Iterable[float], digits: int = 2) -> str:
    """Return the range of some values in words."""
    low, *_, high = (f"{x:.{digits}f}" for x in sorted([*values] * 2))
    return low if low == high else f"{low} to {high}"


def measured(gait: mjwalk.Gait, *keys: str) -> Fields:
    result: Fields = measures_of(DURATION, gait) or {}
    return {key: result[key] for key in keys} if result else {"keeps going": False}
