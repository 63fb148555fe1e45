"""Measures the gaits of the experiments on people, and rates a condition's effect by its size or its direction."""

import statistics
from collections.abc import Mapping

import numpy as np

from mjwalk.analysis import energetics
from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Json
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims
from mjwalk.papers.people_gaits import CONDITIONS
from mjwalk.results import Effect, Number
from mjwalk.studies import effects
from mjwalk.studies.steady import misses, side_measures, steady_measures

DURATION = 20.0  # s
COST = "cost_of_transport"
NEAR = 0.35  # of people's effect, within which ours has the right size


def measure(task: tuple[str, Gait | None]) -> Json:
    """Nothing for a gait that is missing, falls, or is not at its condition's speed, cadence and step width."""
    condition, gait = CONDITIONS[task[0]], task[1]
    if gait is None:
        return {}
    analysis = Analysis(recording := gait.run(DURATION))
    found, speed = steady_measures(recording), None if isinstance(condition.speed, str) else condition.speed
    angle, power = (analysis.mean_cycle(name) for name in ("ankle", "ankle_power"))
    knees = analysis.stance_knees
    missed = misses(found, speed, condition.cadence, condition.step_width)
    if not found["speed"] or angle is None or power is None or knees is None or missed:
        return {}
    right, left = (side_measures(recording, side) for side in "rl")

    def ratio(first: Number, second: Number) -> Number:
        return first / second if first is not None and second else None

    return found | {
        "left_stance": ratio(left["stance_share"], right["stance_share"]),
        "right_push_off": ratio(right["push_off_work"], left["push_off_work"]),
        "costs": energetics.costs(analysis),
        "dorsiflexion": float(angle.max()),
        "ankle_power": float(power.max()),
        "stance_knee": float(np.degrees(knees.mean())),
        "right_soleus": float(recording["soleus_r.activation"][analysis.steady].mean()),
    }


class Experiments:
    """Makes the rows from each condition's measures, by seed."""

    def __init__(self, claims: Claims, measures: Mapping[tuple[str, int], Json]) -> None:
        self._claims, self._measures = claims, measures

    def values(self, name: str, key: str = COST, model: str | None = None) -> list[Number]:
        found = [self._measures[name, seed] for seed in range(CONDITIONS[name].seeds)]
        return [each.get("costs", {}).get(model) if model else each.get(key) for each in found]

    def mean(self, name: str, key: str = COST) -> Number:
        known = [value for value in self.values(name, key) if value is not None]
        return statistics.fmean(known) if known else None

    def effect(self, name: str, key: str, base: str, model: str | None = None) -> Effect | None:
        changed, control = (self.values(each, key, model) for each in (name, base))
        return effects.effect(changed[: len(control)], control[: len(changed)])

    def size(self, claim: str, people: float, name: str, key: str = COST, base: str = "level", sd: float = 0.0) -> None:
        """`people` is their change in per cent, and `sd` its standard deviation among them."""
        found, mark = self.effect(name, key, base), max(NEAR * abs(people), sd)
        met = found and found["resolved"] and abs((found["percent"] or 0.0) - people) <= mark
        self._claims.claim(claim, people, found and found["percent"], met, f"within {mark:.2g} of", kind="size")
        row = self._claims.rows[-1]
        if found:
            row["effect"] = found
        if found and key == COST:
            models = next(each["costs"] for each in self._measures.values() if each)
            by_model = {model: self.effect(name, key, base, model) for model in models}
            row["by_energy_model"] = {model: x for model, each in by_model.items() if each and (x := each["percent"])}

    def direction(self, claim: str, sign: int, name: str, key: str = COST, base: str = "level") -> None:
        found = self.effect(name, key, base)
        met = found and found["resolved"] and sign * (found["mean"] - found["control_mean"]) > 0
        published = "rising" if sign > 0 else "falling"
        self._claims.claim(claim, published, found and found["percent"], met, kind="direction")
        if found:
            self._claims.rows[-1]["effect"] = found
