"""The speed command of `cpg-walk`, which goes beyond Dzeladini et al. (2014)."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import load
from mjwalk.papers.claims import Claims, new_figure

COMMANDS = np.arange(6, 19) / 10  # m/s
TOLERANCE = 0.05  # m/s
THERE_AND_BACK = ((0.0, 0.75), (20.0, 1.35), (40.0, 0.75))
CHANGE_TIME = 15.0  # s
JUMP_TIMES = np.random.default_rng(0).uniform(8, 14, 20).tolist()


def stride_speeds(recording: Recording) -> tuple[Floats, Floats]:
    """The end of each right stride, and the speed over it."""
    strikes = Analysis(recording).contacts["r"].strikes
    strikes = strikes[np.isfinite(strikes)]
    return strikes[1:], np.diff(np.interp(strikes, recording.time, recording["com_x"])) / np.diff(strikes)


def _strides_to_reach(command: float) -> float:
    """Count the strides from a new command at the natural speed until all later strides are near it."""
    recording = load("cpg-walk").replace(schedule={"speed": [(CHANGE_TIME, command)]}).run(CHANGE_TIME + 30)
    ends, speeds = stride_speeds(recording)
    wrong = np.flatnonzero(np.abs(speeds[ends > CHANGE_TIME] - command) > TOLERANCE)
    return np.inf if recording.fell else float(wrong[-1] + 1) if len(wrong) else 0.0


def survives_jump(old: float, new: float, time: float) -> bool:
    return not load("cpg-walk").replace(schedule={"speed": [(0, old), (time, new)]}).run(time + 15).fell


def rate(claims: Claims) -> None:
    with claims.touched("cpg-walk was tuned for its speeds, and modulates the balance pathways too."):
        _rate_command(claims)


def _rate_command(claims: Claims) -> None:
    gait = load("cpg-walk")
    recording = gait.replace(schedule={"speed": THERE_AND_BACK}).run(60)
    ends, speeds = stride_speeds(recording)
    held = [float(speeds[ends < start + 20][-3:].mean()) for start, _ in THERE_AND_BACK]
    wanted = [speed for _, speed in THERE_AND_BACK]
    claims.claim(
        "cpg-walk: speeds within one run (m/s)",
        wanted,
        held,
        not recording.fell and np.allclose(held, wanted, rtol=0, atol=TOLERANCE),
        f"within {TOLERANCE} of",
        key="speed-changes",
    )
    results = claims.measure([gait.replace(parameters={"speed": command}) for command in COMMANDS], 60)
    speed, length, cadence = (
        np.array([result[key] if result else np.nan for result in results])
        for key in ("speed", "stride_length", "cadence")
    )
    claims.at_most(
        "cpg-walk: largest error for commands of 0.6 to 1.8 m/s (m/s)",
        TOLERANCE,
        float(np.abs(speed - COMMANDS).max()),
    )
    claims.at_most(
        "cpg-walk: most strides to reach such a command",
        5,
        max(claims.pool.map(_strides_to_reach, COMMANDS.tolist())),
    )
    for label, values in (("stride length (m)", length), ("cadence (steps/min)", cadence)):
        claims.claim(
            f"cpg-walk: {label} at 0.6, 1.0, 1.4 and 1.8 m/s",
            "rising",
            values[::4].tolist(),
            np.all(np.diff(values[::4]) > 0),
        )

    claims.plausible(results[COMMANDS.tolist().index(1.3)] | {"gait": "cpg-walk at 1.3 m/s"})
    for label, key, goal in (
        ("cost of transport (J/(kg m))", "cost_of_transport", 4.5),
        ("force (body weights)", "peak_force", 1.5),
    ):
        worst = max(result[key] if result else np.inf for result in results)
        claims.at_most(f"cpg-walk: highest {label} at any command", goal, worst)
    for old, new in ((COMMANDS[0], COMMANDS[-1]), (COMMANDS[-1], COMMANDS[0])):
        count = sum(claims.pool.map(functools.partial(survives_jump, old, new), JUMP_TIMES))
        claims.at_least(f"cpg-walk: of 20 jumps from {old} to {new} m/s, survived", 19, count)

    figure, (run, *others) = new_figure(1, 4)
    run.plot(ends, speeds, ".-")
    run.step([start for start, _ in THERE_AND_BACK] + [60], [*wanted, wanted[-1]], "k:", where="post")
    run.set(xlabel="Time (s)", ylabel="Speed (m/s)")
    for axes, values, label in zip(
        others, (speed, length, cadence), ("Speed (m/s)", "Stride length (m)", "Cadence (steps/min)"), strict=True
    ):
        axes.plot(COMMANDS, values, "o-")
        axes.set(xlabel="Command (m/s)", ylabel=label)
    claims.figure("throttle", "The speed command of cpg-walk", figure)
    claims.video("cpg-walk", lambda: gait.replace(schedule={"speed": [(0, 0.75), (10, 1.6)]}).run(20))
