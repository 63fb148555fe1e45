"""What a change does to each measure, from the seeds that had it and those of a control."""

import statistics
from collections.abc import Mapping, Sequence

from mjwalk.results import FEWEST_SEEDS, Effect, Ends, Named, Number
from mjwalk.studies.steady import POSTURES, SIDE_MEASURES, Survey

MARGIN = 2.0  # standard deviations over the seeds, beyond which an effect is resolved
TOO_FEW = f"No effect is known, since that takes sound gaits from {FEWEST_SEEDS} seeds. Add seeds with --seeds."
Measured = Mapping[str, Number]
Change = Mapping[str, Mapping[str, Effect]]
"""The effects on each part of a survey."""
SIGNED = ("asymmetry", "device_power", "energy_imbalance")
"""The measures that lie around zero, so that a change in per cent says nothing."""
DEGREES_LIKE_DOUBLING = 50.0  # about a joint's range in a stride, by which angles are ranked beside percentages
NAMED, WORTH_NAMING = 8, 0.03  # the most effects that are named, and the least size of one


def effect(changed: Sequence[Number], control: Sequence[Number], angle: bool = False) -> Effect | None:
    """Compare each seed's value with and without the change. Seeds that lack either are left out."""
    pairs = [(new, old) for new, old in zip(changed, control, strict=True) if new is not None and old is not None]
    if not pairs:
        return None
    values, controls = map(list, zip(*pairs, strict=True))
    mean, control_mean, several = statistics.fmean(values), statistics.fmean(controls), len(pairs) > 1
    difference_sd = statistics.stdev(new - old for new, old in pairs) if several else None
    percent, sd, size, spread = None, None, mean - control_mean, difference_sd
    if not angle and all(controls):
        size = percent = 100 * (mean / control_mean - 1)
        spread = sd = statistics.stdev(100 * (new / old - 1) for new, old in pairs) if several else None
    return Effect(
        percent=percent,
        sd=sd,
        difference=mean - control_mean,
        difference_sd=difference_sd,
        resolved=len(pairs) >= FEWEST_SEEDS and abs(size) > MARGIN * (spread or 0.0),
        seeds=len(pairs),
        mean=mean,
        control_mean=control_mean,
        values=values,
        control_values=controls,
    )


def effects(pairs: Sequence[tuple[Measured, Measured]]) -> dict[str, Effect]:
    """Return the effect on each measure that has one, from each seed's measures with and without the change."""
    keys = [key for key in pairs[0][0] if key not in SIGNED] if pairs else []
    found = {key: effect([a[key] for a, _ in pairs], [b.get(key) for _, b in pairs], key in POSTURES) for key in keys}
    return {key: each for key, each in found.items() if each}


def _size(measure: str, new: float, old: float) -> float:
    """Return how much a measure has changed, on one scale for all measures."""
    return abs(new - old) / (DEGREES_LIKE_DOUBLING if measure in POSTURES else max(abs(new), abs(old), 1e-9))


def _named(change: Change, one_sided: bool) -> list[Named]:
    """Return each effect once: for each leg after a change to one side, and otherwise for both together."""
    return [
        Named(**each, measure=key, side=side)
        for side in (("both", "left", "right") if one_sided else ("both",))
        for key, each in change[side].items()
        if not (one_sided and side == "both" and key in SIDE_MEASURES)
    ]


def largest(change: Change, one_sided: bool) -> list[Named]:
    """Return the largest effects on the gait. One that enough seeds leave unresolved is not among them."""
    found = [
        (_size(each["measure"], each["mean"], each["control_mean"]), each)
        for each in _named(change, one_sided)
        if (each["resolved"] or each["seeds"] < FEWEST_SEEDS) and each["measure"] != "largest_push"
    ]
    return [each for size, each in sorted(found, key=lambda pair: -pair[0])[:NAMED] if size >= WORTH_NAMING]


def range_of(change: Change, relearnt: Sequence[Survey], one_sided: bool) -> list[Ends]:
    """Set a treatment's effects on gaits that kept their habit beside the measures of gaits that learnt anew."""
    rows = [
        Ends(measure=key, side=side, control=x["control_mean"], kept=x["mean"], relearnt=statistics.fmean(anew))
        for x, key, side in ((x, x["measure"], x["side"]) for x in _named(change, one_sided))
        if (anew := [value for each in relearnt if (value := each[side][key]) is not None])
    ]

    def rank(row: Ends) -> tuple[bool, float]:
        moved = max(_size(row["measure"], end, row["control"]) for end in (row["kept"], row["relearnt"]))
        return row["measure"] != "cost_of_transport", -moved

    return sorted(rows, key=rank)


def doubts(cost: Effect | None) -> list[str]:
    """Return what a reader must know before believing the change in cost."""
    if cost is None:
        return ["No seed gave a sound gait both with the whole change and without it, so there is no effect to report."]
    if cost["seeds"] < FEWEST_SEEDS:
        return [TOO_FEW]
    return (
        []
        if cost["resolved"]
        else ["The change in cost is not resolved: it is within twice its spread over the seeds."]
    )
