"""Dzeladini et al. (2014): the reflex gaits, their predictors, and the gaits that mix the two."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.patterns import learn_patterns
from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.analysis.summary import summarise
from mjwalk.arrays import Fields, Floats
from mjwalk.control.reflex import PATHWAYS, STANCE, SWING, TRAILING
from mjwalk.errors import InputError
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, gaits, load
from mjwalk.papers import dzeladini_feedback, dzeladini_maps, dzeladini_robustness, dzeladini_speed
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.papers.dzeladini_feedback import FROM_MUSCLES, feedback_share
from mjwalk.render.gait_figures import gait_figure
from mjwalk.studies.checks import keeps_going
from mjwalk.studies.push_limits import PROTOCOLS, limit_map

DURATION = 20.0
GOLDEN = (1 + 5**0.5) / 2
# Per cent. In the paper the first "converges to" the golden ratio, and the second comes "close to" it.
GOLDEN_MARKS = {"stride to stance": 5, "stance to swing": 10}
SOLUTIONS, SWARMS = 10, "Over the ten swarms' gaits."
LIKENESS_MARKS = {"hip": 0.96, "knee": 0.96, "ankle": 0.85, "grf_vertical": 0.97, "knee_moment": 0.7}


def with_predictors(gait: Gait) -> Gait | None:
    """A reflex gait with passive predictors learnt from itself, unless its foot bounces and leaves no regular cycle."""
    try:
        return gait.replace(controller="cpg", patterns=learn_patterns(gait.run(2 * DURATION)))
    except InputError:
        return None


def prediction_quality(recording: Recording) -> dict[str, float]:
    """The correlation of each muscle pathway with its predictor, over the second half. Silent ones are left out."""
    late = slice(len(recording.time) // 2, None)
    pairs = {
        name: [recording[f"{name}_r.{part}"][late] for part in ("interneuron", "predictor")] for name in FROM_MUSCLES
    }
    return {
        name: float(np.atleast_2d(np.corrcoef(pair))[0, 1]) for name, pair in pairs.items() if np.ptp(pair[0]) > 1e-3
    }


def factorise(signals: Floats, count: int) -> tuple[Floats, Floats]:
    """Non-negative weights and `count` signals whose product is nearest to `signals` (Lee and Seung 2001)."""
    random = np.random.default_rng(0)
    weights, basis = random.random((len(signals), count)), random.random((count, signals.shape[1]))
    for _ in range(3000):
        basis *= weights.T @ signals / (weights.T @ weights @ basis + 1e-12)
        weights *= signals @ basis.T / (weights @ basis @ basis.T + 1e-12)
    return weights, basis


def signs_of_palsy(analysis: Analysis) -> tuple[bool, bool]:
    """Section 4.1: whether the ankle flexes from the first contact, and whether its moment has two humps."""
    from scipy.signal import find_peaks

    angle, moment = (analysis.mean_cycle(name) for name in ("ankle", "ankle_moment"))
    if angle is None or moment is None:
        return False, False
    return bool(angle[:10].min() > angle[0] - 1.0), len(find_peaks(moment[:70], prominence=0.1)[0]) >= 2


def reproduce(claims: Claims) -> None:
    walk = load("reflex-walk")
    solutions = [load(f"swarm/{number}") for number in range(1, SOLUTIONS + 1)]
    shipped = [load(name) for name in gaits() if name.startswith(("reflex", "cpg"))]
    claims.sound(shipped, "the two reflex gaits and the six with pattern generators")
    _rate_reflex_gaits(claims, walk, solutions)
    passives = [gait for gait in claims.pool.map(with_predictors, solutions) if gait]
    with claims.touched(f"Over the {len(passives)} swarms' gaits from which patterns can be learnt."):
        _rate_predictors(claims, passives)
        insensitive = dzeladini_feedback.rate(claims, passives)
    _rate_minimal_feedback(claims, walk)
    dzeladini_maps.rate(claims, insensitive)
    dzeladini_speed.rate(claims)
    with claims.touched("Tuned on pushes, slopes and steps."):
        dzeladini_robustness.rate(claims)
    claims.video("reflex-walk", functools.partial(walk.run, 6.0))


def _rate_reflex_gaits(claims: Claims, walk: Gait, solutions: list[Gait]) -> None:
    analyses = [Analysis(gait.run(2 * DURATION)) for gait in (walk, *solutions)]
    ours = summarise(analyses[0])
    results: list[Fields] = [summarise(analysis) for analysis in analyses[1:]]
    claims.at_most("reflex-walk: cost of transport (J/(kg m))", 2.5, ours["cost_of_transport"])
    claims.plausible(ours)
    with claims.touched("Human curves guided an early stage."):
        for name, mark in LIKENESS_MARKS.items():
            claim = f"reflex-walk: unshifted R, {QUANTITIES[name].label.lower()}"
            claims.at_least(claim, mark, ours["likeness"][name]["unshifted_R"])
    costs = [result["cost_of_transport"] for result in results]
    ratios = np.array([result["golden_ratios"] or [np.nan] * 3 for result in results])
    with claims.touched(SWARMS):
        steady = [not r["fell"] and r["asymmetry"] < 3 and abs(r["speed"] - 1.3) <= 0.1 for r in results]
        claims.share("A swarm's gait is stable and symmetric, within 0.1 of 1.3 m/s", steady, 1.0, key="stable")
        claims.claim(
            "Their cost of transport (J/(kg m))",
            [2.2, 3.5],
            [min(costs), max(costs)],
            max(costs) <= 3.5,
            "range",
            key="cost-range",
        )
        claims.share(
            "Their cost is less than a quarter over people's 2.1",
            [cost < 1.25 * 2.1 for cost in costs],
            0.5,
            key="cost-near-people",
        )
        for k, (label, percent) in enumerate(GOLDEN_MARKS.items()):
            near, span = np.abs(ratios[:, k] / GOLDEN - 1) <= percent / 100, np.percentile(ratios[:, k], [0, 100])
            claim = f"Their ratio of {label} ({span[0]:.2f} to {span[1]:.2f}) is within {percent} % of the golden ratio"
            claims.share(claim, near.tolist(), key=f"golden-ratio-{k}")
        claims.share(
            "Their ratio of swing to double support is over it",
            (ratios[:, 2] > GOLDEN).tolist(),
            0.5,
            key="golden-ratio-2",
        )
        moments = [
            [r["likeness"][f"{joint}_moment"]["unshifted_R"] for joint in ("hip", "knee", "ankle")] for r in results
        ]
        claims.share(
            "Their ankle moment is more like people's than hip's and knee's",
            [m[2] > max(m[:2]) for m in moments],
            key="ankle-moment",
        )
        claims.share(
            "Some have the ankle of cerebral palsy: early flexion and two humps",
            [all(signs_of_palsy(analysis)) for analysis in analyses[1:]],
            0.1,
            key="palsy",
        )

    figure, (left, middle, right) = new_figure(1, 3)
    names = [result["gait"] for result in results]
    left.bar(names, costs, color="0.6")
    left.axhline(2.1, color="C3", label="people")
    left.set(ylabel="Cost of transport (J/(kg m))")
    middle.plot(["GR0", "GR1", "GR2"], ratios.T, "o")
    middle.axhline(GOLDEN, color="C3")
    curves = ("hip", "knee", "ankle", "hip_moment", "knee_moment", "ankle_moment")
    for result in results:
        right.plot(
            [c.replace("_", "\n") for c in curves],
            [result["likeness"][c]["unshifted_R"] for c in curves],
            "o",
            label=result["gait"],
        )
    right.set(ylabel="Unshifted R against people")
    right.tick_params(axis="x", labelsize=8)
    left.set(xlabel="Swarm-tuned gait")
    figure.legend(loc="outside right center", frameon=False)
    claims.figure(
        "solutions", "Figures 4 and 5: energy, golden ratios and correlations of the swarm-tuned gaits", figure
    )
    claims.figure("cycles", "Figure 5: their cycles, with reflex-walk", gait_figure(analyses))


def factorised(recording: Recording, count: int = 4) -> tuple[float, Floats]:
    """The correlation of all pathways' cycles with their factorisation into so many signals, and those."""
    analysis, stance, other = Analysis(recording), recording["leg1_r.stance"], recording["leg0_l.stance"]
    gates = {STANCE: stance, SWING: 1 - stance, TRAILING: stance * other * (recording["leg1_r.stance_clock"] > 0.3)}
    opened = [
        np.abs(recording[f"{name}_r.interneuron"]) * gates.get(gate, 1.0) for name, (_, _, gate) in PATHWAYS.items()
    ]
    signals = np.array([analysis.stride_curves(values, "r").mean(axis=0) for values in opened])
    weights, basis = factorise(signals, count)
    return float(np.corrcoef(signals.ravel(), (weights @ basis).ravel())[0, 1]), basis


def _rate_predictors(claims: Claims, passives: list[Gait]) -> None:
    recordings = [passive.run(2 * DURATION) for passive in passives]
    lowest = [min(prediction_quality(recording).values()) for recording in recordings]
    claims.share(
        f"Each muscle pathway correlates with its predictor at 0.98 (lowest {min(lowest):.2f})",
        [r >= 0.98 for r in lowest],
        key="predictors",
    )
    fits, bases = zip(*map(factorised, recordings), strict=True)
    claims.share(
        f"Four signals give all pathways at 0.98 (lowest {min(fits):.2f})",
        [round(r, 2) >= 0.98 for r in fits],
        key="four-signals",
    )
    recording, analysis, basis = recordings[0], Analysis(recordings[0]), bases[0]
    figure, grid = new_figure(2, 5, height=2.2)
    for axes, name in zip(grid.flat, FROM_MUSCLES, strict=False):
        for part, style in (("predictor", "C3-"), ("interneuron", "k:")):
            axes.plot(analysis.stride_curves(recording[f"{name}_r.{part}"], "r")[-1], style)
        axes.set_title(name, fontsize=10)
    grid[1, 4].plot((basis / basis.max(axis=1, keepdims=True)).T)
    grid[1, 4].set_title("the four signals", fontsize=10)
    figure.supxlabel("Stride (%)")
    claims.figure(
        "predictors", "Pathways (dotted) and their passive predictors, and the factorisation of section 4.2.3", figure
    )


def _rate_minimal_feedback(claims: Claims, walk: Gait) -> None:
    minimal = load("cpg-min-feedback")
    analyses = [Analysis(gait.run(2 * DURATION)) for gait in (walk, minimal)]
    with claims.touched("Its mix is Table 3's, with gains retuned to walk at 1.33 m/s."):
        shares = [feedback_share(minimal, names) for names in (FROM_MUSCLES, PATHWAYS)]
        met = keeps_going(analyses[1]) and np.allclose(shares, [0.35, 0.45], rtol=0, atol=0.05)
        claims.claim(
            "cpg-min-feedback walks on this share of muscle feedback, and of all",
            [0.35, 0.45],
            shares,
            met,
            "within 0.05 of",
            key="minimal-feedback",
        )
    with claims.touched("It was tuned on pushes."):
        weakest = min(map(min, limit_map(walk, PROTOCOLS["dzeladini"], claims.pool).values()))
        claims.at_least("reflex-walk: 0.25 s push survived both ways in every phase (N)", 40, weakest, key="push")
    claims.figure("minimal", "Figure 7: the gait with minimal feedback", gait_figure(analyses))
