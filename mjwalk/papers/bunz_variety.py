"""Bunz et al. beyond the five target gaits: other speeds, a second walk, other gaits, and switches between them."""

import functools
from collections.abc import Sequence

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.gaitfile.gait import load
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.render.gait_figures import gait_figure
from mjwalk.studies.checks import keeps_going, lasting_speed

RUNS = ("bunz/run-230", "bunz/run-272", "bunz/run-310", "spinal-run")
FIRST_WALK, SECOND_WALK = "bunz/walk-unguided", "spinal-walk"
ROUNDS = {
    "spinal-walk to spinal-run and back": ("spinal-walk", "spinal-run", "spinal-walk"),
    "Walk, run, hop and walk in one run": ("spinal-walk", "spinal-run", "spinal-hop", "spinal-walk"),
}
TRIALS, SPELLS, HELD = 20, (7.0, 12.0), 15.0  # and s: between two switches, and after the last
DURATION = 30.0
SKIP, LEAST_SHARE = "bunz/skip", 0.1


def switches_well(names: Sequence[str], seed: int) -> bool:
    """Whether switches at random times bring each gait to within 15 % of its own speed, with no fall."""
    first, *others = gaits = [load(name) for name in names]
    times = np.cumsum(np.random.default_rng(seed).uniform(*SPELLS, len(others))) - 4
    recording = first.run(times[-1] + HELD, switches=list(zip(times.tolist(), others, strict=True)))
    ends = [*times[1:], recording.duration]
    speeds = [np.ptp(np.interp([end - 2, end], recording.time, recording["com_x"])) / 2 for end in ends]
    usual = [abs(lasting_speed(gait, 10) or np.inf) for gait in gaits[1:]]
    return not recording.fell and np.allclose(speeds, usual, rtol=0.15, atol=0)


def _rate_other_gaits(claims: Claims) -> None:
    """A walk has no flight, a run no double support and a hop no time on one foot. Only a skip has all three."""
    skip = Analysis(load(SKIP).run(DURATION))
    with claims.touched("A term of ours asked for these shares."):
        shares = list(skip.support or (0.0, 0.0, 0.0))
        met = keeps_going(skip) and min(shares) >= LEAST_SHARE
        label = "Skipping: shares of the time on no foot, on one and on both"
        claims.claim(label, LEAST_SHARE, shares, met, "each at least", key="skip")
    claims.video("skip", functools.partial(load(SKIP).run, 6.0))
    claims.unshown("Backward running", key="backward-run")


def rate(claims: Claims) -> None:
    runs = [Analysis(load(name).run(DURATION)) for name in RUNS]
    speeds = [a.speed if keeps_going(a) and a.kind == "run" and a.speed else np.nan for a in runs]
    with claims.touched("Each was tuned for its speed."):
        claims.claim(
            "Runs at several speeds (m/s)",
            [2.72, 3.42],
            speeds,
            np.min(speeds) <= 2.77 and np.max(speeds) >= 3.42,
            "spanning, to 0.05,",
            key="run-speeds",
        )
    claims.figure("runs", "Figure 3: running at several speeds", gait_figure(runs))

    walks = [Analysis(load(name).run(DURATION)) for name in (FIRST_WALK, SECOND_WALK)]
    with claims.touched(f"The first is {FIRST_WALK}. The second is {SECOND_WALK}, tuned against a locked knee."):
        for curve, label, least in (("knee", "knee flexion (degrees)", 10.0), ("vasti", "vasti activation", 0.1)):
            peaks = [float(cycle[5:30].max()) for walk in walks if (cycle := walk.mean_cycle(curve)) is not None]
            claims.claim(
                f"First and second walk: peak {label} in early stance",
                least,
                peaks,
                peaks[1] > max(least, peaks[0]),
                "more in the second, and over",
                key=f"second-walk.{curve}",
            )
    _rate_other_gaits(claims)

    with claims.touched("Walk and run are joined by tuned bridges; none was found for the hop."):
        for label, names in ROUNDS.items():
            outcomes = claims.pool.map(functools.partial(switches_well, names), range(TRIALS))
            claims.share(f"{label}, at random times", outcomes, 0.9)
    walk, run = load("spinal-walk"), load("spinal-run")
    recording = walk.run(24, switches=[(3, run), (12, walk)])
    figure, axes = new_figure(1, 1)
    axes.plot(recording.time, recording["pelvis_tx_u"])
    for time, name in recording.info.get("switches", ()):
        axes.axvline(time, color="k", linestyle=":")
        axes.text(time, 1.02, name, transform=axes.get_xaxis_transform())
    axes.set(xlabel="Time (s)", ylabel="Speed (m/s)")
    claims.figure("switches", "Switches between gaits, as in Bunz et al. (2026)", figure)
    claims.video("switches", lambda: recording)
