"""Dzeladini et al. (2014): the reflex gaits, their predictors, and the gaits that mix the two."""

import functools
from collections.abc import Collection

import numpy as np

from mjwalk import files
from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.patterns import learn_patterns
from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.analysis.summary import summarise
from mjwalk.arrays import Floats
from mjwalk.control.reflex import MUSCLE_PATHWAYS, PATHWAYS, STANCE, SWING, TRAILING
from mjwalk.formats.recording import Recording
from mjwalk.gaits.gait import Gait, gaits, load
from mjwalk.papers import dzeladini_robustness, dzeladini_speed
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.render.report import gait_figure
from mjwalk.studies.pushing import PROTOCOLS, limit_map

DURATION = 20.0
GOLDEN = (1 + 5**0.5) / 2
SHARES = np.arange(1, 11) / 10  # of the predictor in a pathway
FROM_MUSCLES = list(PATHWAYS)[:MUSCLE_PATHWAYS]
LIKENESS_GOALS = {"hip": 0.96, "knee": 0.96, "ankle": 0.85, "grf_vertical": 0.97, "knee_moment": 0.7}
ANKLE_PATHWAYS = ("soleus_force", "tib_ant_soleus", "tib_ant_length")


def with_predictors(gait: Gait) -> Gait:
    """A reflex gait with passive predictors learnt from itself."""
    return gait.replace(controller="cpg", patterns=learn_patterns(gait.run(2 * DURATION)))


def prediction_quality(recording: Recording) -> dict[str, float]:
    """The correlation of each muscle pathway with its predictor, over the second half. Silent ones are left out."""
    late = slice(len(recording.time) // 2, None)
    pairs = {
        name: [recording[f"{name}_r.{part}"][late] for part in ("interneuron", "predictor")] for name in FROM_MUSCLES
    }
    return {
        name: float(np.atleast_2d(np.corrcoef(pair))[0, 1]) for name, pair in pairs.items() if np.ptp(pair[0]) > 1e-3
    }


def feedback_share(gait: Gait) -> float:
    return float(np.mean([gait.parameters[f"{name}.alpha"] for name in PATHWAYS]))


def factorise(signals: Floats, count: int) -> tuple[Floats, Floats]:
    """Non-negative weights and `count` signals whose product is nearest to `signals` (Lee and Seung 2001)."""
    random = np.random.default_rng(0)
    weights, basis = random.random((len(signals), count)), random.random((count, signals.shape[1]))
    for _ in range(3000):
        basis *= weights.T @ signals / (weights.T @ weights @ basis + 1e-12)
        weights *= signals @ basis.T / (weights @ basis @ basis.T + 1e-12)
    return weights, basis


def reproduce(claims: Claims) -> None:
    walk = load("reflex-walk")
    solutions = [load(f"swarm/{file.stem}") for file in sorted((files.CONTROLLERS / "swarm").glob("*.toml"))]
    shipped = [load(name) for name in gaits() if name.startswith(("reflex", "cpg"))]
    claims.sound(shipped, "the two reflex gaits and the six with pattern generators")
    _rate_reflex_gaits(claims, walk, solutions)
    passive = with_predictors(walk)
    _rate_predictors(claims, passive)
    _sweep_pathways(claims, passive, solutions)
    _rate_minimal_feedback(claims, walk)
    dzeladini_speed.rate(claims)
    dzeladini_robustness.rate(claims)
    claims.video("reflex-walk", functools.partial(walk.run, 6.0))


def _rate_reflex_gaits(claims: Claims, walk: Gait, solutions: list[Gait]) -> None:
    analyses = [Analysis(gait.run(2 * DURATION)) for gait in (walk, *solutions)]
    ours, *results = map(summarise, analyses)
    claims.near("reflex-walk: speed (m/s)", 1.3, ours["speed"], 0.1)
    claims.at_most("reflex-walk: cost of transport (J/(kg m))", 2.5, ours["cost_of_transport"], ours=True)
    claims.plausible(ours)
    for name, goal in LIKENESS_GOALS.items():
        claim = f"reflex-walk: unshifted R, {QUANTITIES[name].label.lower()}"
        claims.at_least(claim, goal, ours["likeness"][name]["unshifted_R"], ours=True)
    costs = [result["cost_of_transport"] for result in results]
    claims.claim(
        f"{len(results)} swarm-tuned gaits: cost of transport (J/(kg m))",
        [2.2, 3.5],
        [min(costs), max(costs)],
        max(costs) <= 3.5,
        "range",
    )
    ratios = np.array([result["golden_ratios"] or [np.nan] * 3 for result in results])
    for k, label in enumerate(("stride to stance", "stance to swing", "swing to double support")):
        claims.near(f"Their mean ratio of {label}", GOLDEN, float(ratios[:, k].mean()), 0.1 * GOLDEN)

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


def _rate_predictors(claims: Claims, passive: Gait) -> None:
    recording = passive.run(2 * DURATION)
    claims.at_least(
        "Lowest correlation of a muscle pathway with its predictor", 0.98, min(prediction_quality(recording).values())
    )
    analysis, stance, other = Analysis(recording), recording["leg1_r.stance"], recording["leg0_l.stance"]
    gates = {STANCE: stance, SWING: 1 - stance, TRAILING: stance * other * (recording["leg1_r.stance_clock"] > 0.3)}
    opened = [
        np.abs(recording[f"{name}_r.interneuron"]) * gates.get(gate, 1.0) for name, (_, _, gate) in PATHWAYS.items()
    ]
    signals = np.array([analysis.stride_curves(values, "r").mean(axis=0) for values in opened])
    weights, basis = factorise(signals, 4)
    claims.at_least(
        "Correlation of all pathways with their four-signal factorisation",
        0.98,
        float(np.corrcoef(signals.ravel(), (weights @ basis).ravel())[0, 1]),
    )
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


def _sweep(claims: Claims, gait: Gait, names: Collection[str], constant: bool) -> Floats:
    """The measures for each pathway (row) and each share of its predictor (column)."""
    mixes = [{f"{name}.alpha": 1 - share, f"{name}.constant": float(constant)} for name in names for share in SHARES]
    return np.array(claims.measure([gait.replace(parameters=mix) for mix in mixes], DURATION), dtype=object).reshape(
        len(names), -1
    )


def _sweep_pathways(claims: Claims, passive: Gait, solutions: list[Gait]) -> None:
    walkers = [passive, *map(with_predictors, solutions)]
    sweeps = np.array([_sweep(claims, gait, PATHWAYS, constant=False) for gait in walkers])
    sensitivity = 1.0 - np.cumprod(sweeps.astype(bool), axis=2).mean(axis=2)  # the least alpha that still walks
    order = list(PATHWAYS)
    ankle = float(sensitivity[:, [order.index(name) for name in ANKLE_PATHWAYS]].max())
    claims.at_most("Largest feedback sensitivity of a pathway to an ankle muscle", 0.0, ankle)
    most = order[sensitivity[:, :MUSCLE_PATHWAYS].mean(axis=0).argmax()]
    claims.claim("The most sensitive muscle pathway", "iliopsoas_hamstrings", most, most == "iliopsoas_hamstrings")
    figure, axes = new_figure(1, 1, height=4)
    figure.colorbar(
        axes.imshow(sensitivity, cmap="Reds", vmin=0, vmax=1), shrink=0.7, label="least share of feedback that walks"
    )
    axes.set_xticks(range(len(order)), order, rotation=40, ha="right")
    axes.set_yticks(range(len(walkers)), [gait.name for gait in walkers])
    claims.figure("sensitivity", "Table 4: feedback sensitivity", figure)

    figure, grid = new_figure(2, 3, sharex=True, sharey="col")
    for row, kind, sweep in zip(
        grid, ("constant", "oscillator"), (_sweep(claims, passive, FROM_MUSCLES, constant=True), sweeps[0]), strict=True
    ):
        for axes, key in zip(row, ("cost_of_transport", "speed", "stride_length"), strict=True):
            for name, results in zip(FROM_MUSCLES, sweep, strict=False):
                axes.plot(
                    SHARES,
                    [result[key] if result else np.nan for result in results],
                    ".-",
                    label=name if axes is grid[0, 0] else None,
                )
            axes.set(title=f"{key.replace('_', ' ')}, {kind}")
    figure.supxlabel("Share of the predictor, 1 - alpha; a line ends where the gait falls")
    figure.legend(loc="outside right center", frameon=False)
    claims.figure("sweeps", "Figure 6: one pathway at a time", figure)


def _rate_minimal_feedback(claims: Claims, walk: Gait) -> None:
    minimal = load("cpg-min-feedback")
    analyses = [Analysis(gait.run(2 * DURATION)) for gait in (walk, minimal)]
    claims.near("cpg-min-feedback: share of feedback kept", 0.45, feedback_share(minimal), 0.05)
    claims.near("cpg-min-feedback: speed (m/s)", 1.35, analyses[1].speed, 0.1)
    for gait, published in ((walk, 40), (minimal, 28)):
        claims.at_least(
            f"{gait.name}: 0.25 s push survived both ways in every phase (N)",
            published,
            min(map(min, limit_map(gait, PROTOCOLS["dzeladini"], claims.pool).values())),
        )
    claims.figure("minimal", "Figure 7: the gait with minimal feedback", gait_figure(analyses))
