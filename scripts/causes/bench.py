"""What the experiments share."""

import dataclasses
from collections.abc import Callable, Mapping
from pathlib import Path

import mjwalk
from mjwalk.analysis.wording import words
from mjwalk.arrays import Fields
from mjwalk.papers.claims import measures_of
from mjwalk.tuning.scoring import OwnTerms

EXPERIMENTS: dict[str, Callable[["Bench"], None]] = {}
DURATION = 30.0  # s


@dataclasses.dataclass
class Bench:
    folder: Path

    def tune(
        self, name: str, gait: mjwalk.Gait, stage: Mapping[str, object], terms: OwnTerms | None = None
    ) -> mjwalk.Gait:
        usual = {"free": ["*", "start.*"], "population": 32, "trials": [{"jitter": 1.5}], "trials_per_generation": 1}
        return mjwalk.tune(gait, self.folder / name, stages=[usual | dict(stage)], terms=terms, workers=1, resume=True)


def experiment(function: Callable[[Bench], None]) -> Callable[[Bench], None]:
    EXPERIMENTS[function.__name__] = function
    return function


def say(label: str, **values: object) -> None:
    print(f"  {label}:", "; ".join(f"{name} {words(value)}" for name, value in values.items()), flush=True)


def measured(gait: mjwalk.Gait, *keys: str) -> Fields:
    result: Fields = measures_of(DURATION, gait) or {}
    return {key: result[key] for key in keys} if result else {"keeps going": False}
