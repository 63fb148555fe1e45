"""Speed by descending signals: Figure 8 of Dzeladini et al. (2014), and the command of `cpg-walk`."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats, Json
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import load
from mjwalk.papers.claims import Claims, new_figure

MODELS = ("cpg-ankle", "cpg-biarticular", "cpg-hip-a", "cpg-hip-b")
FREQUENCIES, AMPLITUDES = np.linspace(0.2, 2.5, 11), np.linspace(0.1, 4.0, 11)  # Hz, and times the learnt shape
DIRECTIONS = (
    ("cpg-hip-a", "frequency", 1), ("cpg-hip-b", "amplitude", -1), ("cpg-biarticular", "amplitude", 1),
    ("cpg-ankle", "frequency", -1),
)  # fmt: skip
MAX_ASYMMETRY = 3.0  # degrees
COMMANDS = np.arange(6, 19) / 10  # m/s
TOLERANCE = 0.05  # m/s
THERE_AND_BACK = ((0.0, 0.75), (20.0, 1.35), (40.0, 0.75))
NEARBY = np.linspace(0.7, 1.3, 7)  # times the learnt frequency, and the gait's own amplitude
CHANGE_TIME = 15.0  # s
JUMP_TIMES = np.random.default_rng(0).uniform(8, 14, 20).tolist()


def stride_speeds(recording: Recording) -> tuple[Floats, Floats]:
    """The end of each right stride, and the speed over it."""
    strikes = Analysis(recording).contacts["r"].strikes
    strikes = strikes[np.isfinite(strikes)]
    return strikes[1:], np.diff(np.interp(strikes, recording.time, recording["com_x"])) / np.diff(strikes)


def _strides_to_reach(command: float) -> float:
    """From the natural speed: the strides after a new command until all later ones are near it."""
    recording = load("cpg-walk").replace(schedule={"speed": [(CHANGE_TIME, command)]}).run(CHANGE_TIME + 30)
    ends, speeds = stride_speeds(recording)
    wrong = np.flatnonzero(np.abs(speeds[ends > CHANGE_TIME] - command) > TOLERANCE)
    return np.inf if recording.fell else float(wrong[-1] + 1) if len(wrong) else 0.0


def survives_jump(old: float, new: float, time: float) -> bool:
    return not load("cpg-walk").replace(schedule={"speed": [(0, old), (time, new)]}).run(time + 15).fell


def rate(claims: Claims) -> None:
    with claims.touched("The mixes are our reading of Table 3, on reflex-walk; cpg-ankle's gains were retuned."):
        _map_models(claims)
        _rate_directions(claims)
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
        ours=True,
    )
    claims.at_most(
        "cpg-walk: most strides to reach such a command",
        5,
        max(claims.pool.map(_strides_to_reach, COMMANDS.tolist())),
        ours=True,
    )
    for label, values in (("stride length (m)", length), ("cadence (steps/min)", cadence)):
        claims.claim(
            f"cpg-walk: {label} at 0.6, 1.0, 1.4 and 1.8 m/s",
            "rising",
            values[::4].tolist(),
            np.all(np.diff(values[::4]) > 0),
            ours=True,
        )

    claims.plausible(results[COMMANDS.tolist().index(1.3)] | {"gait": "cpg-walk at 1.3 m/s"})
    for label, key, goal in (
        ("cost of transport (J/(kg m))", "cost_of_transport", 4.5),
        ("force (body weights)", "peak_force", 1.5),
    ):
        worst = max(result[key] if result else np.inf for result in results)
        claims.at_most(f"cpg-walk: highest {label} at any command", goal, worst, ours=True)
    for old, new in ((COMMANDS[0], COMMANDS[-1]), (COMMANDS[-1], COMMANDS[0])):
        count = sum(claims.pool.map(functools.partial(survives_jump, old, new), JUMP_TIMES))
        claims.at_least(f"cpg-walk: of 20 jumps from {old} to {new} m/s, survived", 19, count, ours=True)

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


def _map_models(claims: Claims) -> None:
    figure, row = new_figure(1, len(MODELS), sharey=True)
    maps = []
    for axes, gait in zip(row, map(load, MODELS), strict=True):
        learnt = gait.settings.patterns["frequency"][0]
        grid = [
            gait.replace(parameters={"frequency": f / learnt, "amplitude": a}) for a in AMPLITUDES for f in FREQUENCIES
        ]
        speeds = [r["speed"] if _walks_evenly(r) else np.nan for r in claims.measure(grid, 20)]
        maps.append(np.reshape(speeds, (len(AMPLITUDES), -1)))
        image = axes.pcolormesh(FREQUENCIES, AMPLITUDES, maps[-1], vmin=0.6, vmax=1.6)
        axes.set(title=gait.name, xlabel="Frequency (Hz)", facecolor="0.85")
    row[0].set_ylabel("Amplitude")
    figure.colorbar(image, ax=row, label="Speed (m/s)")
    span = [float(np.nanmin(maps)), float(np.nanmax(maps))]
    claims.claim(
        "Speeds of the four Table 3 models over their maps (m/s)",
        [0.75, 1.35],
        span,
        span[0] <= 0.75 and span[1] >= 1.35,
        "spanning",
    )
    cells = np.isfinite(maps).sum(axis=(1, 2)).tolist()
    label = "Cells of the maps that walk: ankle, biarticular, hip-a, hip-b"
    claims.claim(label, "fewest in hip-a", cells, cells[2] < min(cells[:2] + cells[3:]))
    claims.figure("maps", "Figure 8: speed by frequency and amplitude; grey falls or limps", figure)


def _steps_between(claims: Claims, name: str) -> dict[str, Floats]:
    """For frequency and for amplitude: each step up between two neighbours that walk, as a row of the changes in speed,
    stride length and stride time, as shares."""
    gait = load(name)
    grid = [
        gait.replace(parameters={"frequency": f, "amplitude": a * gait.parameters["amplitude"]})
        for a in NEARBY
        for f in NEARBY
    ]
    keys = ("speed", "stride_length", "stride_time")
    values = [[r[key] if _walks_evenly(r) else np.nan for key in keys] for r in claims.measure(grid, 20)]
    logs = np.log(np.abs(values)).reshape(len(NEARBY), len(NEARBY), -1)
    steps = {signal: np.diff(logs, axis=axis).reshape(-1, 3) for axis, signal in enumerate(("amplitude", "frequency"))}
    return {signal: rows[np.isfinite(rows[:, 0])] for signal, rows in steps.items()}


def _rate_directions(claims: Claims) -> None:
    """Section 3.3.2, over steps of a tenth within 30 % of the learnt signals."""
    steps = {name: _steps_between(claims, name) for name in MODELS}
    for name, signal, sign in DIRECTIONS:
        label = f"{name}: a higher {signal} {'raises' if sign > 0 else 'lowers'} the speed"
        with claims.touched("The hip flexors' length pathway excites here." * (name == "cpg-hip-b")):
            claims.share(label, (sign * steps[name][signal][:, 0] > 0).tolist())
    a, b = (np.abs(steps[name]["frequency"][:, 0]).mean() for name in ("cpg-hip-a", "cpg-hip-b"))
    claims.claim(
        "Speed's change for a step of frequency, in cpg-hip-a and cpg-hip-b (%)",
        "less in the second",
        [100 * a, 100 * b],
        b < a,
    )
    both = {name: np.concatenate(list(found.values())) for name, found in steps.items()}
    for name, sign in (("cpg-ankle", 1), ("cpg-biarticular", -1)):
        speed, length, _ = both[name].T
        claims.share(
            f"{name}: a faster gait has {'longer' if sign > 0 else 'shorter'} strides",
            (sign * speed * length > 0).tolist(),
        )
    hips = np.concatenate([both["cpg-hip-a"], both["cpg-hip-b"]])
    claims.share(
        "In the two hip models, the stride's length changes less than its time",
        (np.abs(hips[:, 1]) < np.abs(hips[:, 2])).tolist(),
    )
    speed, _, time = np.concatenate(list(both.values())).T
    claims.share("In all four, a faster gait has quicker steps", (speed * time < 0).tolist())


def _walks_evenly(result: Json | None) -> bool:
    return bool(result and result["kind"] == "walk" and (result["asymmetry"] or 0) < MAX_ASYMMETRY)
