"""Bunz et al. (2025): Tables 1 and 2, the cycles, the gains of Figure 4 and phase plots."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.quantities import QUANTITIES
from mjwalk.analysis.summary import summarise
from mjwalk.arrays import Fields, Json
from mjwalk.control import spinal
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers import bunz_variety
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.render.gait_figures import gait_figure
from mjwalk.studies.checks import lasting_speed

DURATION, STARTS = 30.0, range(21, 31)
GUIDED = "Human curves guided early stages, and ours differ from the paper's."
# Speed (m/s), stride length (m) and stride time (s).
TABLE_1 = {
    "spinal-walk": (1.20, 1.11, 0.92),
    "spinal-walk-back": (-1.21, -0.83, 0.69),
    "spinal-hop": (1.22, 0.54, 0.44),
    "spinal-hop-back": (-1.39, -0.54, 0.38),
    "spinal-run": (3.42, 1.94, 0.57),
}
# R and its shift (%) against people.
TABLE_2 = {
    "spinal-walk": {"hip": (0.90, 0.0), "knee": (0.89, 2.1), "ankle": (0.79, 3.4), "grf_vertical": (0.93, 3.6)},
    "spinal-run": {"hip": (0.91, 0.0), "knee": (0.93, 2.0), "ankle": (0.25, 20.0), "grf_vertical": (0.78, 8.5)},
}
STRIDE_TOLERANCE, SHIFT_TOLERANCE = 0.2, 2.0


def reproduce(claims: Claims) -> None:
    gaits = {name: load(name) for name in TABLE_1}
    analyses = {name: Analysis(load(name).run(DURATION)) for name in TABLE_1}
    results = {name: summarise(analysis) for name, analysis in analyses.items()}
    claims.sound(list(gaits.values()), "the five gaits")
    for name, gait in gaits.items():
        _rate_gait(claims, gait, results[name])
        claims.figure(name, f"Cycles of {name}", gait_figure([analyses[name]]))
        claims.video(name, functools.partial(gait.run, 6.0))
    run = results["spinal-run"]
    claims.plausible(results["spinal-walk"])
    claims.at_most("spinal-run: mean activation", 0.3, run["mean_activation"])
    with claims.touched(GUIDED):
        for joint in ("hip", "knee"):
            claims.at_most(f"spinal-run: RMS from people, {joint} (degrees)", 10, run["likeness"][joint]["rms"])
        for name, rows in TABLE_2.items():
            _rate_likeness(claims, name, rows, results[name]["likeness"])
        _rate_muscles(claims, results["spinal-walk"]["likeness"])
    with claims.touched("Our hops and run were tuned for effort too, and from earlier gaits."):
        _rate_gains(claims, gaits)
    _rate_unguided(claims)
    bunz_variety.rate(claims)
    _draw_gains(claims, gaits)
    _draw_phases(claims, analyses)


def _rate_gait(claims: Claims, gait: Gait, result: Fields) -> None:
    name, (speed, length, time) = gait.name, TABLE_1[gait.name]
    if result["fell"]:
        result = dict(result) | dict.fromkeys(("speed", "stride_length", "stride_time"))
    with claims.touched("Its start and its speed were tuned."):
        speeds = claims.pool.map(functools.partial(lasting_speed, gait, DURATION, None), STARTS)
        claims.share(f"{name}: lasts 30 s, of 10 jittered starts", speeds, key=f"{name}.lasts")
        if "walk" in name:
            claims.near(f"{name}: speed (m/s)", speed, result["speed"], 0.1, key=f"{name}.speed")
        else:
            (claims.at_least if speed > 0 else claims.at_most)(
                f"{name}: speed (m/s)", speed, result["speed"], key=f"{name}.speed"
            )
    claims.near(
        f"{name}: stride length (m)",
        length,
        result["stride_length"],
        STRIDE_TOLERANCE * abs(length),
        key=f"{name}.stride-length",
    )
    claims.near(
        f"{name}: stride time (s)", time, result["stride_time"], STRIDE_TOLERANCE * time, key=f"{name}.stride-time"
    )


def _rate_unguided(claims: Claims) -> None:
    """The paper's headline: a walk like people's that no human data guided."""
    gait = load(bunz_variety.FIRST_WALK)
    analysis = Analysis(gait.run(DURATION))
    claims.sound([gait], "the one unguided walk")
    with claims.touched("No human data guided it, and its cost chose it among ten seeds. So this is a prediction."):
        claims.near(
            f"{gait.name}: speed (m/s)", TABLE_1["spinal-walk"][0], analysis.speed, 0.1, key=f"{gait.name}.speed"
        )
        _rate_likeness(claims, gait.name, TABLE_2["spinal-walk"], summarise(analysis)["likeness"])
    claims.figure(gait.name, f"Cycles of {gait.name}", gait_figure([analysis]))


def _rate_likeness(claims: Claims, name: str, rows: dict[str, tuple[float, float]], likeness: Json) -> None:
    found = {quantity: likeness.get(quantity, {"R": None, "shift": np.inf}) for quantity in rows}
    for quantity, (correlation, _) in rows.items():
        claims.at_least(
            f"{name}: R, {QUANTITIES[quantity].label.lower()}",
            correlation,
            found[quantity]["R"],
            key=f"{name}.{quantity}",
        )
    published, shifts = [shift for _, shift in rows.values()], [abs(each["shift"]) for each in found.values()]
    met = all(ours <= theirs + SHIFT_TOLERANCE for ours, theirs in zip(shifts, published, strict=True))
    claims.claim(
        f"{name}: shifts of those four (%)",
        published,
        shifts,
        met,
        f"at most {SHIFT_TOLERANCE:g} over",
        key=f"{name}.shifts",
    )


def _rate_muscles(claims: Claims, likeness: Json) -> None:
    """The paper's mark is for the run, of which we have no EMG. It has the walk's scores only in its supplement."""
    scores = [likeness[muscle]["R"] for muscle in spinal.MUSCLES if muscle in likeness]
    label = f"spinal-walk: R against EMG is over 0.8 (from {min(scores):.2f} to {max(scores):.2f}), of its muscles"
    claims.share(label, [score > 0.8 for score in scores], 1.0)


def _rate_gains(claims: Claims, gaits: dict[str, Gait]) -> None:
    values = {name: gait.parameters for name, gait in gaits.items()}
    offsets = {name: np.mean([each[f"{muscle}.C0"] for muscle in spinal.MUSCLES]) for name, each in values.items()}
    pairs = [
        offsets[other] > offsets[walk] for walk in offsets if "walk" in walk for other in offsets if "walk" not in other
    ]
    claims.share("The mean offset of a hop or the run is over that of a walk, of all pairs", pairs, key="offsets")
    own = [each[f"{muscle}.KF"] > 0 for each in values.values() for muscle in spinal.MUSCLES]
    claims.share(
        "A muscle's feedback from its own force excites it, over the five gaits", own, 0.5, key="force-feedback"
    )


def _draw_gains(claims: Claims, gaits: dict[str, Gait]) -> None:
    figure, grid = new_figure(3, len(gaits), height=2.2, height_ratios=[9, 9, 1.5], sharex=True, sharey="row")
    count = len(spinal.MUSCLES)
    for column, (name, gait) in zip(grid.T, gaits.items(), strict=True):
        values, matrices = gait.parameters, np.full((2, count, count), np.nan)
        for pathway, (target, source) in zip(spinal.NAMES, spinal.CONNECTIONS, strict=True):
            matrices[:, spinal.MUSCLES.index(target), spinal.MUSCLES.index(source)] = (
                values[f"{pathway}.KL"],
                values[f"{pathway}.KF"],
            )
        for axes, matrix in zip(
            column, (*matrices, [[values[f"{muscle}.C0"] for muscle in spinal.MUSCLES]]), strict=True
        ):
            image = axes.imshow(matrix, cmap="RdBu_r", vmin=-2, vmax=2, aspect="auto")
            axes.set_facecolor("0.8")
        column[0].set_title(name)
        column[2].set_xticks(range(count), spinal.MUSCLES, rotation=90)
    for axes, label in zip(grid[:2, 0], ("Length gain on", "Force gain on"), strict=True):
        axes.set_yticks(range(count), spinal.MUSCLES)
        axes.set_ylabel(label)
    grid[2, 0].set_yticks([0], ["offset"])
    figure.colorbar(image, ax=grid, shrink=0.5)
    claims.figure("gains", "Figure 4: gains from each source (column) to each target (row)", figure)


def _draw_phases(claims: Claims, analyses: dict[str, Analysis]) -> None:
    figure, grid = new_figure(3, len(analyses), height=2.2)
    for column, (name, analysis) in zip(grid.T, analyses.items(), strict=True):
        for axes, joint in zip(column, ("hip_flexion_r", "knee_angle_r", "ankle_angle_r"), strict=True):
            angle, rate = analysis.recording[joint], analysis.recording[f"{joint}_u"]
            axes.plot(angle, rate, color="0.8", linewidth=0.5)
            axes.plot(angle[analysis.steady], rate[analysis.steady], color="C3", linewidth=0.5)
            axes.set_xlabel(f"{joint} (rad)")
        column[0].set_title(name)
    figure.supylabel("rad/s")
    claims.figure("phases", "Phase plots, with the start in grey", figure)
