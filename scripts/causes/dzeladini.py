"""Dzeladini et al."""

from collections.abc import Iterable

import numpy as np

import mjwalk
from causes.bench import DURATION, Bench, Causes, experiment, span
from mjwalk import parallel
from mjwalk.analysis.measures import Analysis
from mjwalk.papers import dzeladini, dzeladini_maps
from mjwalk.papers.dzeladini import GOLDEN, factorised, prediction_quality, signs_of_palsy, with_predictors
from mjwalk.papers.dzeladini_feedback import BALANCE, mixed
from mjwalk.studies.checks import lasting_speed

SWARMS = [f"swarm/{number}" for number in range(1, dzeladini.SOLUTIONS + 1)]
RETUNED, LEAST_SENSITIVE = SWARMS[:3], "swarm/3"
ALIKE = 0.98  # the correlation that the paper reports
ENERGY = {
    "survival": 10.0,
    "velocity": 1.0,
    "speed": 5.0,
    "periodicity": 3.0,
    "limp": 3.0,
    "drag": 0.5,
    "transport": 1.0,
}
SEARCH = {"objective": ENERGY, "speed": 1.3, "generations": 300, "sigma": 0.3, "duration": 12}


def _passives() -> list[mjwalk.Gait]:
    return [gait for name in SWARMS if (gait := with_predictors(mjwalk.load(name)))]


def _stance_error(recording: mjwalk.Recording) -> float:
    return abs((Analysis(recording).stance or 0.0) - 1 / GOLDEN)


def _heel_first(recording: mjwalk.Recording) -> float:
    pitches = Analysis(recording).landing_pitches
    return 1.0 if pitches is None else float(np.maximum(pitches + 0.1, 0.0).mean())


@experiment
def objectives(bench: Bench) -> Causes:
    """Three swarm gaits after CMA-ES on level ground: for energy, for a golden stance, and to land on the toes."""
    terms = {"stance_error": _stance_error, "heel_first": _heel_first}

    def retuned(label: str, more: dict[str, float]) -> list[Analysis]:
        stage = SEARCH | {"objective": ENERGY | more}
        gaits = (bench.tune(f"{name[6:]}-{label}", mjwalk.load(name), stage, terms) for name in RETUNED)
        return [Analysis(gait.run(DURATION)) for gait in gaits]

    cheap, golden = retuned("energy", {}), retuned("golden", {"stance_error": 40.0})
    flexing, humped = np.sum([signs_of_palsy(each) for each in retuned("toes", {"heel_first": 20.0})], axis=0)
    least, dearer = (np.array([each.cost_of_transport for each in found]) for found in (cheap, golden))
    usual, longer = (span((100 * (each.stance or 0.0) for each in found), 0) for found in (cheap, golden))
    stance = (
        f"Least energy favours a stance of {usual} % on this body: searches for the golden one reach {longer} %, "
        f"for {span(100 * (dearer / least - 1), 0)} % more energy"
    )
    return {
        "dzeladini.cost-near-people": "The swarms leave little to gain on this body: on level ground, CMA-ES takes "
        f"{len(RETUNED)} of their gaits only to {span(least, 1)} J/(kg m)",
        "dzeladini.golden-ratio-0": stance,
        "dzeladini.golden-ratio-1": stance,
        "dzeladini.palsy": f"Landing on the toes gives only one sign: of {len(RETUNED)} gaits that were tuned for "
        f"it, {flexing} flex early and {humped} have two humps in the moment",
    }


@experiment
def predictors(_: Bench) -> Causes:
    """How regular each swarm gait's worst predicted pathway is, and the fit of five and six signals."""
    irregular, poor, fits = [], 0, []
    for gait in _passives():
        quality = prediction_quality(recording := gait.run(40))
        worst = min(quality, key=quality.__getitem__)
        strides = Analysis(recording).stride_curves(recording[f"{worst}_r.interneuron"], "r")
        regularity = np.corrcoef(strides.ravel(), np.resize(strides.mean(axis=0), strides.size))[0, 1]
        poor += quality[worst] < ALIKE
        if quality[worst] < ALIKE and regularity < ALIKE:
            irregular.append(regularity)
        fits.append([round(factorised(recording, count)[0], 2) >= ALIKE for count in (5, 6)])
    five, six = np.sum(fits, axis=0)
    return {
        "dzeladini.predictors": f"In {len(irregular)} of those {poor} gaits a pathway differs from stride to stride, "
        f"so that even its own mean cycle correlates at only {span(irregular)}",
        "dzeladini.four-signals": f"These gaits have more distinct bursts: five signals reach {ALIKE} in {five} of "
        f"them, and six in {six}",
    }


@experiment
def replacements(_: Bench) -> Causes:
    """The pathway from the hamstrings to the hip flexors cut, and the trunk's balance replaced in part and wholly."""
    gaits = _passives()

    def walking(changed: Iterable[mjwalk.Gait]) -> int:
        return sum(bool(lasting_speed(each, 15)) for each in changed)

    cut = walking(gait.replace(alter={"pathways": {"iliopsoas_hamstrings": 0}}) for gait in gaits)
    constant = walking(mixed(gait, "iliopsoas_hamstrings", 1.0, True) for gait in gaits)
    each = [f"{walking(mixed(gait, name, 1.0, False) for gait in gaits)} with {name} replaced" for name in BALANCE]
    every = walking(gait.replace(parameters={f"{name}.alpha": 0.0 for name in BALANCE}) for gait in gaits)
    return {
        "dzeladini.replace-hamstrings": f"That pathway gives timing here, and no correction: of {len(gaits)} gaits, "
        f"{cut} walk without it, and {constant} with a constant in its place",
        "dzeladini.replace-balance": f"It depends on the pathway: of {len(gaits)} gaits there walk {', '.join(each)}",
        "dzeladini.balance-push": "The two other balance pathways make up for the one that is replaced: with all "
        f"three replaced, {every} of {len(gaits)} gaits walk",
    }


@experiment
def other_base(_: Bench) -> Causes:
    """The maps of Figure 8 for the shipped mixes, which are built on reflex-walk."""
    with parallel.pool(1) as pool:
        maps = {name: dzeladini_maps.speed_map(pool, mjwalk.load(name)) for name in dzeladini_maps.DIRECTIONS}
    cells = {name: int(np.isfinite(each[..., 0]).sum()) for name, each in maps.items()}
    slowest, fastest = dzeladini_maps.widest_line(maps["cpg-biarticular"], "amplitude").length
    base = "The gait under the mix decides it: on reflex-walk,"
    return {
        "dzeladini.map-cells": f"{base} hip-a has {cells.pop('cpg-hip-a')} and the others {span(cells.values(), 0)}",
        "dzeladini.cpg-biarticular.stride": f"{base} the stride goes from {slowest:.2f} to {fastest:.2f} m",
    }


@experiment
def inhibition(bench: Bench) -> Causes:
    """The effect of the hip flexors' length pathway on speed, in a gait where it inhibits as Table 1 prints."""
    gait = mjwalk.load(LEAST_SENSITIVE)
    for step, sign in enumerate((0.5, 0.0, -0.5, -1.0)):
        stage = SEARCH | {"generations": 300 if sign == -1 else 80, "sigma": 0.5}
        stage["free"] = ["*", "start.*", "!iliopsoas_length"]
        gait = bench.tune(str(step), gait.replace(parameters={"iliopsoas_length_sign": sign}), stage)
    passive = with_predictors(gait)
    assert passive
    alone = [mixed(passive, "iliopsoas_length", 0.5, False).replace(parameters={"amplitude": x}) for x in (0.5, 1, 1.5)]
    speeds = [speed for each in alone if (speed := lasting_speed(each, 20))]
    return {
        "dzeladini.cpg-hip-b.speed": "The hip flexors' length pathway cannot slow it: in a gait retuned with that "
        f"pathway inhibiting, its amplitude alone changes the speed by {np.ptp(speeds):.2f} m/s"
    }


def _speeds(name: str, factors: Iterable[float]) -> dict[float, float]:
    """Return a model's speed on the least sensitive gait, at each factor on the learnt frequency at which it walks."""
    passive = with_predictors(mjwalk.load(LEAST_SENSITIVE))
    assert passive
    gaits = {x: dzeladini_maps.mix_of(name, passive).replace(parameters={"frequency": x}) for x in factors}
    return {x: speed for x, gait in gaits.items() if (speed := lasting_speed(gait, 20))}


@experiment
def frequencies(_: Bench) -> Causes:
    """The speeds of the ankle model near the learnt frequency, and of the two hip models over a wider range."""
    ankle = _speeds("cpg-ankle", (0.9, 0.95, 1.0, 1.05, 1.1))
    first, second = (_speeds(name, [k / 5 for k in range(3, 9)]) for name in ("cpg-hip-a", "cpg-hip-b"))
    gap = max(abs(speed - second[x]) for x, speed in first.items() if x in second)
    return {
        "dzeladini.cpg-ankle.speed": "The map's line is decided by frequencies far from the learnt one: from "
        f"{min(ankle):g} to {max(ankle):g} times that, the speed goes from {ankle[min(ankle)]:.2f} to "
        f"{ankle[max(ankle)]:.2f} m/s",
        "dzeladini.map-frequency": f"Where both walk, their speeds differ by at most {gap:.2f} m/s, but hip-a walks up "
        f"to {max(first):g} times the learnt frequency, and hip-b up to {max(second):g}",
    }
