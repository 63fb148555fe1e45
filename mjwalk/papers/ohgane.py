"""Ohgane and Ei: push thresholds with and without posture control, and Figures 4 to 6."""

import functools
from collections.abc import Sequence

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats, Numbers
from mjwalk.control.fivelink import GRAVITY, TORQUE_LIMITS
from mjwalk.engine.simulation import Simulation
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers import ohgane_separatrix
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.render.sticks import draw_strip
from mjwalk.studies.checks import lasting_speed
from mjwalk.studies.push_limits import SETTLE, Protocol, limits_at, recovers, steps_to_recover

PROTOCOL = Protocol(0.1, 0, (40, 10))
DELAYS = np.arange(14) * 0.05  # s after the right foot's strike, over one step
ANGLES = np.linspace(0, 0.45, 19).round(3)  # rad, the landing angles tried
CONSTANT_ANGLES = np.linspace(0.28, 0.38, 101).round(3)  # rad; the paper finds such an angle "too difficult to find"
LATE, NEAR_LATE = 0.5, (0.46, 0.48, 0.5, 0.52, 0.54)  # s, the delays at which a landing angle helps most
PUSHED_KNEE = 0.16  # N m/N, "just over one and a half times" the steady limit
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


def angles_for_series(
    gait: Gait, speed: float, delay: float, chosen: tuple[float, ...] = ()
) -> tuple[float, ...] | None:
    """A landing angle for each push of the series on consecutive steps, such that it may also cease after any."""
    if len(chosen) == len(SERIES):
        return chosen
    for angles in ((*chosen, angle) for angle in ANGLES[4:17].tolist()):
        pushes = [push(force, delay, angle, i) for i, (force, angle) in enumerate(zip(SERIES, angles, strict=False))]
        if recovers(gait, pushes, speed) and (found := angles_for_series(gait, speed, delay, angles)):
            return found
    return None


def _constant_angles(gait: Gait, speed: float, delay: float) -> int:
    """Count those of `CONSTANT_ANGLES` with which the series on consecutive steps is survived."""
    return sum(recovers(gait, series(SERIES, 1, delay, angle), speed) for angle in CONSTANT_ANGLES.tolist())


def peak_torques(gait: Gait, pushes: Sequence[str] = (), duration: float = 6.0) -> Floats:
    """Return the pattern generator's settled peak torques at hip, knee and ankle, in N m for each N of weight."""
    simulation = Simulation(gait.replace(world={"pushes": list(pushes)}), record=False)
    names = [f"{joint}_{side}.rhythm_torque" for joint in TORQUE_LIMITS for side in "rl"]
    simulation.advance(SETTLE)
    torques = []
    while simulation.time < SETTLE + duration and not simulation.fell:
        simulation.advance(simulation.timestep)
        torques.append([simulation[name] for name in names])
    return np.abs(torques).max(axis=0).reshape(-1, 2).max(axis=1) / (GRAVITY * simulation.model.body_mass.sum())


def without_rule(gait: Gait) -> Gait:
    """The rule ends a second before the first push, since the start from standing needs it."""
    return gait.replace(schedule={"rule_gain": [(SETTLE - 1, 0.0)]})


def recovery(gait: Gait, steady: Analysis, pushed: str) -> int | None:
    recording = gait.replace(world={"pushes": [pushed]}).run(20)
    return steps_to_recover(recording, sum(recording.info["pushes"][0]), steady.stride_time or 1.0, steady.speed or 1.0)


def reproduce(claims: Claims) -> None:
    gait, robust = load("fivelink-walk"), load("fivelink-walk-robust")
    label = "fivelink-walk, the same on spheres with its ankle gated, and the tuned gait"
    on_spheres = gait.replace(world={"contact": "spheres"}, parameters={"ankle_in_swing": 0.0})
    claims.sound([gait, on_spheres, robust], label)
    with claims.touched("Two recovery times were fitted to these rows."):
        limits = _rate_pushes(claims, gait)
        _rate_torques(claims, gait)
    with claims.touched("It was tuned on such pushes, within the torque limits."):
        limits |= _rate_robust(claims, robust)
    figure, axes = new_figure(1, 1, width=8, height=4)
    for label, values in limits.items():
        axes.plot(100 * np.arange(len(values)) / len(values), values, marker="o", label=label)
    axes.set(xlabel="Start of the push (% of the step)", ylabel="Backward force survived (N)", ylim=(0, None))
    axes.legend(frameon=False)
    claims.figure("thresholds", "Thresholds by phase", figure)
    recording = gait.replace(world={"pushes": series(SERIES, 4, LATE, LANDING)}).run(18)
    _draw_series(claims, recording)
    claims.video("series", lambda: recording)


def _rate_pushes(claims: Claims, gait: Gait) -> dict[str, list[int]]:
    removed, steady = gait.replace(parameters={"posture_control": 0.0}), Analysis(gait.run(30))
    speed = steady.speed or 1.0
    survives, tasks = functools.partial(recovers, speed=speed), [("backward", f"{delay:.3f}s") for delay in DELAYS]
    limits = {
        "no posture control": limits_at(removed, PROTOCOL, tasks, claims.pool),
        "landing angle 0": limits_at(gait, PROTOCOL, tasks, claims.pool),
        "best landing angle": claims.pool.map(functools.partial(_best_limit, gait, speed), DELAYS.tolist()),
    }
    without, _, best = np.array(list(limits.values()))
    rescued = [
        any(claims.pool.map(functools.partial(survives, gait), [[push(500, d, a)] for a in ANGLES])) for d in DELAYS
    ]
    for key, label, outcomes in (
        ("without-posture", "280 N is survived without posture control", (without >= 280).tolist()),
        ("with-posture", "500 N is survived with some landing angle", rescued),
        (
            "posture-helps",
            "A landing angle raises the push survived",
            (best > np.array(limits["landing angle 0"])).tolist(),
        ),
    ):
        _at_the_phase(claims, key, label, DELAYS.round(2).tolist(), outcomes)
    carried = [
        survives(gait, series(SERIES, 4, delay, LANDING)) and not survives(removed, series(SERIES, 4, delay))
        for delay in NEAR_LATE
    ]
    label = f"300, 400 and 500 N on every fourth step need a landing angle of {LANDING} rad, and are survived"
    _at_the_phase(claims, "every-fourth-step", label, NEAR_LATE, carried)
    _rate_consecutive(claims, gait, speed)
    with claims.touched(f"The phases are those near {LATE} s, where a landing angle helps most."):
        cases = [push(force, delay, LANDING) for force in SERIES for delay in NEAR_LATE]
        steps = [recovery(gait, steady, case) for case in cases]
        claims.share(
            "Of those single pushes that are survived, made up for within a step",
            [n <= 1 for n in steps if n is not None],
            key="within-a-step",
        )
        ohgane_separatrix.rate(claims, gait, speed, functools.partial(push, delay=LATE), ANGLES)
    return limits


def _at_the_phase(claims: Claims, key: str, label: str, delays: Sequence[float], outcomes: Sequence[object]) -> None:
    """The paper shows one phase, which it does not name. So its claim is scored at ours, and the others apart."""
    holds = bool(outcomes[delays.index(LATE)])
    with claims.touched(f"At {LATE} s after a foot strike, where a landing angle helps most."):
        claims.claim(label, True, holds, holds, key=key)
    claims.share(f"{label}, at {len(delays)} phases from {delays[0]:g} to {delays[-1]:g} s", outcomes)


def _rate_consecutive(claims: Claims, gait: Gait, speed: float) -> None:
    found = claims.pool.map(functools.partial(angles_for_series, gait, speed), NEAR_LATE)
    label = "The three pushes are survived on consecutive steps, with a landing angle for each"
    _at_the_phase(claims, "consecutive", label, NEAR_LATE, found)
    held = claims.pool.map(functools.partial(_constant_angles, gait, speed), NEAR_LATE)
    count = held[NEAR_LATE.index(LATE)]
    label = (
        f"One angle for all three does so too, but is hard to find ({count} of {len(CONSTANT_ANGLES)} near 0.33 rad)"
    )
    _at_the_phase(claims, "constant-angle", label, NEAR_LATE, [0 < count < len(CONSTANT_ANGLES) / 2 for count in held])


def _rate_torques(claims: Claims, gait: Gait) -> None:
    steady, pushed = peak_torques(gait), peak_torques(gait, series(SERIES, 4, LATE, LANDING), 10.0)
    with claims.touched("The limiters' signs are corrected."):
        for (joint, limit), peak in zip(TORQUE_LIMITS.items(), steady.tolist(), strict=True):
            claims.at_most(
                f"Peak {joint.partition('_')[0]} torque in steady walking (N m/N)", limit, peak, key=f"torque.{joint}"
            )
        claims.at_most(
            "Peak knee torque under the three pushes (N m/N)", PUSHED_KNEE, float(pushed[1]), key="pushed-knee"
        )
        ratios = (pushed / steady)[::2]
        label = "Peak hip and ankle torque under them, over the steady peaks"
        claims.claim(
            label, 1, ratios.tolist(), np.all(np.abs(ratios - 1) <= 0.1), "within 0.1 of", key="pushed-hip-and-ankle"
        )


def _rate_robust(claims: Claims, robust: Gait) -> dict[str, list[int]]:
    """The second gait, whose constants are tuned and which picks its landing angle from its own state."""
    steady, blind = Analysis(robust.run(30)), without_rule(robust)
    speed, name = steady.speed or 1.0, robust.name
    delays = (np.arange(len(DELAYS)) * (steady.stride_time or 1.0) / (2 * len(DELAYS))).tolist()
    tasks = [("backward", f"{delay:.3f}s") for delay in delays]
    limits = {
        name: limits_at(robust, PROTOCOL, tasks, claims.pool),
        f"{name} without its rule": limits_at(blind, PROTOCOL, tasks, claims.pool),
    }
    ruled, unruled = limits.values()
    claims.at_least(f"{name}: push survived at the worst phase (N)", 500, min(ruled))
    claims.at_most(f"{name}: the same without its rule, as a share of that", 2 / 3, min(unruled) / max(min(ruled), 1))
    consecutive = claims.pool.map(
        functools.partial(recovers, robust, speed=speed), [series(SERIES, 1, d) for d in delays]
    )
    claims.share(f"{name}: 300, 400 and 500 N on consecutive steps, of 14 phases", consecutive)
    steps = [recovery(robust, steady, push(500, delay)) for delay in delays]
    claims.share(
        f"{name}: 500 N is made up for within a step, of 14 phases",
        [n is not None and n <= 1 for n in steps],
    )
    peaks, bounds = peak_torques(robust), list(TORQUE_LIMITS.values())
    claims.claim(
        f"{name}: peak hip, knee and ankle torque (N m/N)",
        bounds,
        peaks.tolist(),
        np.all(peaks <= bounds),
        "at most",
    )
    claims.at_most(f"{name}: peak of the mean vertical force (weights)", 2, steady.recording.measures()["peak_force"])
    random = np.random.default_rng(1)
    trials = [
        series(random.uniform(200, 500, 3).round(), 4, random.uniform(0, delays[-1], 3)) for _ in range(RANDOM_SERIES)
    ]
    counts = [
        sum(claims.pool.map(functools.partial(recovers, g, speed=lasting_speed(g, 20) or speed), trials))
        for g in (robust, blind)
    ]
    label = f"{name}: of 20 random series of 200 to 500 N, survived with the sensed rule and without"
    claims.claim(label, 18, counts, counts[0] >= 18, "at least")
    return limits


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
    rows[2].plot(
        recording.time, recording["knee_angle_l.rhythm_torque"] / (recording.info["mass"] * GRAVITY), color="C0"
    )
    for axes, label in zip(rows, ("Posture neurons", "Knee flexion (rad)", "Left knee torque (N m/N)"), strict=True):
        axes.set(ylabel=label, xlim=(SETTLE, None))
        for start in starts:
            axes.axvline(start, color="k", linestyle=":")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    rows[2].set_xlabel("Time (s)")
    claims.figure("signals", "Figures 5 and 6: neurons, knee angles and knee torque", figure)
