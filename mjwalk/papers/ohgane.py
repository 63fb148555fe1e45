"""Ohgane and Ei: push thresholds with and without posture control, and Figures 4 to 6."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Numbers
from mjwalk.formats.recording import Recording
from mjwalk.gaits.gait import Gait, load
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.render.sticks import draw_strip
from mjwalk.studies.checks import lasting_speed
from mjwalk.studies.pushing import SETTLE, Protocol, limits_at, recovers

PROTOCOL = Protocol(0.1, 0, (40, 10))
DELAYS = np.arange(14) * 0.05  # s after the right foot's strike, over one step
ANGLES = np.arange(19) * 0.025  # rad, the landing angles tried
EARLY, LATE = 0.45, 0.5  # s, the stated delays for pushes without and with posture control
LANDING = 0.3  # rad
SERIES = (300, 400, 500)  # N, on every fourth step
RANDOM_SERIES = 20


def push(force: float, delay: float, angle: float = 0.0, steps: int = 0) -> str:
    return f"{SETTLE}+{steps}@{delay:.3f}s,{-force},0,{PROTOCOL.duration},{angle}"


def series(forces: Numbers, spacing: int, delays: Numbers | float, angle: float = 0.0) -> list[str]:
    return [push(force, delay, angle, spacing * i) for i, (force, delay) in enumerate(np.broadcast(forces, delays))]


def _best_limit(gait: Gait, speed: float, delay: float) -> int:
    """The force up to which some landing angle rescues every push tried. The last good angle goes first."""
    force, angle = 0, 0.0
    while force < 1000:
        nearest = ANGLES[np.argsort(np.abs(ANGLES - angle))]
        good = next((a for a in nearest if recovers(gait, [push(force + 40, delay, a)], speed)), None)
        if good is None:
            break
        force, angle = force + 40, good
    return force


def steps_to_recover(recording: Recording, stride_time: float, speed: float) -> int | None:
    """Whole steps after the push until every later one is within 10 % of the usual length and time."""
    if recording.fell:
        return None
    strikes = np.sort(np.concatenate([contacts.strikes for contacts in Analysis(recording).contacts.values()]))
    strikes = strikes[strikes > sum(recording.info["pushes"][-1])]
    times, lengths = np.diff(strikes), np.diff(np.interp(strikes, recording.time, recording["com_x"]))
    odd = (np.abs(2 * times / stride_time - 1) > 0.1) | (np.abs(2 * lengths / (speed * stride_time) - 1) > 0.1)
    return int(np.flatnonzero(odd)[-1]) + 1 if odd.any() else 0


def reproduce(claims: Claims) -> None:
    gait, robust = load("fivelink-walk"), load("fivelink-walk-robust")
    removed = gait.replace(parameters={"posture_control": 0.0})
    steady = Analysis(gait.run(30))
    speed, stride_time = steady.speed or 1.0, steady.stride_time or 1.0
    survives = functools.partial(recovers, speed=speed)

    claims.sound(
        [gait, gait.replace(world={"contact": "spheres"}), robust], "fivelink-walk on both grounds and the tuned gait"
    )
    tasks = [("backward", f"{delay:.3f}s") for delay in DELAYS]
    limits = {
        "no posture control": limits_at(removed, PROTOCOL, tasks, claims.pool),
        "landing angle 0": limits_at(gait, PROTOCOL, tasks, claims.pool),
        "best landing angle": claims.pool.map(functools.partial(_best_limit, gait, speed), DELAYS.tolist()),
        robust.name: limits_at(robust, PROTOCOL, tasks, claims.pool),
    }
    early = round(EARLY / DELAYS[1])
    claims.at_least(
        f"Push survived without posture control, {EARLY} s after foot strike (N)",
        280,
        limits["no posture control"][early],
    )
    claims.at_least("The same at the worst phase (N)", 280, min(limits["no posture control"]), ours=True)
    rescued = survives(gait, [push(500, LATE, LANDING)]) and not any(
        survives(g, [push(500, LATE)]) for g in (gait, removed)
    )
    claims.claim(
        f"500 N at {LATE} s is survived with a landing angle of {LANDING} rad, and not without", True, rescued, rescued
    )
    pushes = series(SERIES, 4, LATE, LANDING)
    carried = survives(gait, pushes) and not any(survives(g, series(SERIES, 4, LATE)) for g in (gait, removed))
    claims.claim(
        "300, 400 and 500 N on every fourth step are survived with it, and not without", True, carried, carried
    )
    consecutive = survives(gait, series(SERIES, 1, LATE, LANDING))
    claims.claim("The same on consecutive steps", True, consecutive, consecutive)
    pushed = gait.replace(world={"pushes": [push(500, LATE, LANDING)]}).run(20)
    claims.at_most("Steps to recover from 500 N", 1, steps_to_recover(pushed, stride_time, speed))
    claims.at_most("Peak knee torque in steady walking (N m/N)", 0.1, _knee_torque(steady))
    _rate_robust(claims, robust, min(limits[robust.name]))

    figure, (thresholds, rescues) = new_figure(1, 2, height=4)
    for label, values in limits.items():
        thresholds.plot(DELAYS, values, marker="o", label=label)
    thresholds.set(
        xlabel="Start of the push after foot strike (s)", ylabel="Backward force survived (N)", ylim=(0, None)
    )
    thresholds.legend(frameon=False)
    forces = range(0, 601, 50)
    grid = claims.pool.map(functools.partial(survives, gait), [[push(f, LATE, a)] for f in forces for a in ANGLES])
    rescues.pcolormesh(
        ANGLES, forces, np.reshape(grid, (len(forces), -1)), cmap="Greens", vmin=0, vmax=1.5, edgecolors="0.85"
    )
    rescues.set(xlabel="Landing angle (rad)", ylabel="Force (N)", title=f"Pushes at {LATE} s that are survived (green)")
    claims.figure("thresholds", "Thresholds by phase, and which landing angle rescues which force", figure)
    recording = gait.replace(world={"pushes": pushes}).run(18)
    _draw_series(claims, recording)
    claims.video("series", lambda: recording)


def _knee_torque(analysis: Analysis) -> float:
    torque = analysis.recording["knee_angle_l.rhythm_torque"][analysis.steady]
    return float(np.abs(torque).max() / (analysis.recording.info["mass"] * 9.8))


def _rate_robust(claims: Claims, robust: Gait, worst: int) -> None:
    """The second gait, whose constants are tuned and which picks its landing angle from its own state."""
    steady = Analysis(robust.run(30))
    speed, stride_time, name = steady.speed or 1.0, steady.stride_time or 1.0, robust.name
    claims.at_least(f"{name}: push survived at the worst phase (N)", 280, worst, ours=True)
    consecutive = recovers(robust, series(SERIES, 1, 0.3 * stride_time), speed)
    claims.claim(f"{name}: 300, 400 and 500 N on consecutive steps", True, consecutive, consecutive, ours=True)
    pushed = robust.replace(world={"pushes": [push(500, 0.3 * stride_time)]}).run(20)
    claims.at_most(f"{name}: steps to recover from 500 N", 1, steps_to_recover(pushed, stride_time, speed), ours=True)
    claims.at_most(f"{name}: peak knee torque (N m/N)", 0.1, _knee_torque(steady), ours=True)
    random = np.random.default_rng(1)
    trials = [
        series(random.uniform(200, 500, 3).round(), 4, random.uniform(0, stride_time / 2, 3))
        for _ in range(RANDOM_SERIES)
    ]
    blind = robust.replace(parameters={"rule_gain": 0.0})
    counts = [
        sum(claims.pool.map(functools.partial(recovers, g, speed=lasting_speed(g, 20) or speed), trials))
        for g in (robust, blind)
    ]
    claims.claim(
        f"{name}: of 20 random series of 200 to 500 N, survived with the sensed rule and without",
        18,
        counts,
        counts[0] >= 18,
        "at least",
        ours=True,
    )


def _draw_series(claims: Claims, recording: Recording) -> None:
    starts = [start for start, _ in recording.info["pushes"]]
    figure, axes = new_figure(1, 1, height=2.2)
    draw_strip(axes, recording, np.arange(SETTLE, recording.duration, 0.1).tolist())
    for start in starts:
        axes.axvline(np.interp(start, recording.time, recording["pelvis_tx"]), color="k", linestyle=":")
    claims.figure("series", "Figure 4: walking through three pushes (dotted)", figure)
    figure, rows = new_figure(3, 1, height=2.2, sharex=True)
    for side, colour in (("l", "C0"), ("r", "C3")):
        rows[0].plot(
            recording.time, recording[f"posture_{side}.neuron"], color=colour, label={"l": "left", "r": "right"}[side]
        )
        rows[1].plot(recording.time, -recording[f"knee_angle_{side}"], color=colour)
    rows[1].plot(recording.time, recording["knee_angle_l.landing"], color="k", label="landing angle")
    rows[2].plot(recording.time, recording["knee_angle_l.rhythm_torque"] / (recording.info["mass"] * 9.8), color="C0")
    for axes, label in zip(rows, ("Posture neurons", "Knee flexion (rad)", "Left knee torque (N m/N)"), strict=True):
        axes.set(ylabel=label, xlim=(SETTLE, None))
        for start in starts:
            axes.axvline(start, color="k", linestyle=":")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    rows[2].set_xlabel("Time (s)")
    claims.figure("signals", "Figures 5 and 6: neurons, knee angles and knee torque", figure)
