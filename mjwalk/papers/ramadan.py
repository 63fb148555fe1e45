"""Ramadan et al. (2021): walking, pushes, speed and heading (Figures 2, 7 and 8)."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats, Ints
from mjwalk.engine.simulation import Simulation
from mjwalk.gaitfile.gait import Gait, load
from mjwalk.papers import ramadan_avoidance, ramadan_commands, ramadan_obstacles, ramadan_reaches
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.parallel import Pool
from mjwalk.render.gait_figures import gait_figure
from mjwalk.studies.checks import keeps_going, lasting_speed
from mjwalk.studies.push_limits import DIRECTIONS, push_limits, recovers

# Pushes begin at the right foot's contact, so lateral is to the right.
PUSHES = {
    "right": ("lateral", 340),
    "left": ("medial", 305),
    "forward": ("forward", 165),
    "backward": ("backward", 130),
}
PAPERS, ROBUST = "voluntary-walk-paper", "voluntary-walk-robust"
HEADINGS = (0, 15, 30, 45, -45)  # degrees
TURN_TIME = 3.0  # s
LEAN_RANGE = np.radians(2.5)
BY_LEAN = (0.6, 0.9157)  # m/s over that range, in the authors' recordings; and the paper's R squared
TURNED_BY = 20.0  # m
COMMANDS = np.linspace(0.8, 1.8, 11)  # m/s
TAP, TAP_TIME, TAP_WATCH = 60.0, 0.03, 0.16  # N on the foot; s for which it acts, and for which the foot is watched
ROUGH, ROUGH_LENGTH = "rough:0.02", 50.0  # m


def tap_deflection(gait: Gait, wait: float, forward: float, reflex: bool) -> float:
    """How far a tap `wait` seconds into a steady late swing moves the right foot from its path, at most (m)."""
    simulation, paths = Simulation(gait, record=False), []
    simulation.advance(5)
    for phase in (0, 1):
        while (simulation["swing.leg"], simulation["swing.phase"]) != (0, phase) and not simulation.fell:
            simulation.advance(simulation.timestep)
    simulation.advance(wait)
    for name in () if reflex else ("stretch_length_gain", "stretch_velocity_gain"):
        simulation.set(name, 0.0)
    before = simulation.state()
    for force in (0.0, forward):
        simulation.restore(before)
        path = []
        for time in np.arange(0.0, TAP_WATCH, simulation.timestep):
            simulation.data.body("calcn_r").xfrc_applied[0] = force * (time < TAP_TIME)
            simulation.advance(simulation.timestep)
            path.append([simulation[f"leg1_r.pos_{axis}"] for axis in "xy"])
        paths.append(path)
    return float(np.linalg.norm(np.subtract(paths[0], paths[1]), axis=1).max())


def commanded_speed(gait: Gait, command: float) -> float:
    """Return the speed over the last 20 s of 30 under a command, or 0 if the gait does not keep going."""
    recording = gait.replace(parameters={"speed": command}).run(30)
    return float(np.ptp(recording["com_x"][recording.time >= 10]) / 20) if keeps_going(Analysis(recording)) else 0.0


def _crosses(gait: Gait, seed: int) -> bool:
    return bool(gait.replace(world={"ground": f"{ROUGH},{seed}"}).run(ROUGH_LENGTH)["com_x"].max() > ROUGH_LENGTH + 2)


def path_heading(gait: Gait, heading: float) -> tuple[Floats, Floats, Ints, Floats]:
    """Walk for 100 s. Return x and y each second, and the direction in degrees over the 4 s up to each time."""
    recording = gait.replace(schedule={"heading": [(TURN_TIME, heading)]}).run(100)
    path = (recording["com_x"] - 1j * recording["com_z"])[::100]
    return path.real, path.imag, np.arange(4, len(path)), np.degrees(np.angle(path[4:] - path[:-4]))


def _heading_after(metres: float, x: Floats, y: Floats, times: Ints, directions: Floats) -> float:
    if len(x) <= TURN_TIME + 4:
        return np.nan
    walked = np.append(0, np.hypot(np.diff(x), np.diff(y)).cumsum())
    return float(np.interp(walked[round(TURN_TIME)] + metres, walked[times], directions, right=np.nan))


def reproduce(claims: Claims) -> None:
    paper, gait = load(PAPERS), load("voluntary-walk")
    analyses = [Analysis(each.run(100)) for each in (paper, gait)]
    claims.figure("cycles", "Figure 2: the gaits beside people's", gait_figure(analyses))
    with claims.touched("Tuned for this speed."):
        claims.near("Walking speed (m/s)", 1.3, analyses[0].speed, 0.1, key="speed")
    with claims.touched("Tuned on these pushes, among other trials."):
        _rate_pushes(claims, paper)
    ramadan_reaches.rate(claims, paper)
    with claims.touched("The gait and Eq. 24 were tuned on these sizes, at an earlier swing."):
        ramadan_avoidance.rate(claims, paper)
    _rate_lean(claims, paper)
    _rate_heading(claims, paper)
    claims.sound([paper, gait, load(ROBUST)], "the three gaits")
    claims.plausible(analyses[0].recording.measures(), planar=False)
    with claims.beyond(ROBUST), claims.touched("Tuned on these pushes, at the right foot's contact."):
        _rate_pushes(claims, load(ROBUST))
    claims.plausible(gait.run(30).measures(), planar=False)
    with claims.beyond(gait.name):
        _rate_our_gait(claims, gait, analyses[1])
        ramadan_commands.rate(claims, gait)
    claims.video("walk", functools.partial(gait.run, 8.0))
    pushes = ["2@0%,0,-300,0.2", "7@0%,-130,0,0.2"]
    claims.video("pushes", functools.partial(load(ROBUST).replace(world={"pushes": pushes}).run, 12.0))


def _rate_our_gait(claims: Claims, gait: Gait, analysis: Analysis) -> None:
    with claims.touched("Human curves guided early stages."):
        for curve, goal in (("hip", 0.9), ("knee", 0.9), ("ankle", 0.8), ("grf_vertical", 0.9)):
            found = likeness["unshifted_R"] if (likeness := analysis.likeness(curve)) else None
            claims.at_least(f"Unshifted R, {curve.replace('grf_vertical', 'vertical force')}", goal, found)
    with claims.touched("Tuned on pushes of 110 N."):
        weakest = min(map(min, push_limits(gait)["limits"].values()))
        claims.at_least("0.2 s push survived in every direction and phase (N)", 90, weakest)
    with claims.touched("Tuned on such ground."):
        crossed = sum(claims.pool.map(functools.partial(_crosses, gait), range(10)))
        claims.at_least("Of 10 grounds with 2 cm steps, 50 m crossed", 9, crossed)
    cut, whole = (sum(tap_deflection(gait, 0.0, force, reflex) for force in (TAP, -TAP)) for reflex in (False, True))
    claims.at_least("A tapped foot's deflection without the stretch reflex, over that with it", 1.05, cut / whole)
    with claims.touched("The plan's constants were chosen on reaches."):
        ramadan_reaches.rate_further(claims, gait)
    with claims.touched("Tuned on nearer obstacles."):
        ramadan_obstacles.rate(claims, gait)
        ramadan_obstacles.rate_courses(claims, gait)
    with claims.touched("Tuned on commands, with integral feedback."):
        errors = np.abs(claims.pool.map(functools.partial(commanded_speed, gait), COMMANDS.tolist()) - COMMANDS)
        claims.at_most("Largest error of speed commands from 0.8 to 1.8 m/s", 0.05, float(errors.max()))
    _rate_heading(claims, gait)


def push_outcomes(pool: Pool, gait: Gait) -> dict[tuple[str, int], list[bool]]:
    """Return whether each of `PUSHES` is survived at three times, at either foot's contact and 20 ms after it."""
    survives, outcomes = functools.partial(recovers, gait, speed=lasting_speed(gait, 15) or 1.3), {}
    for direction, (label, force) in PUSHES.items():
        forward, left = (force * sign for sign in DIRECTIONS[direction])
        cases = [
            [f"{time}+{foot}@{wait}s,{forward},{left * (1 - 2 * foot)},0.2"]
            for time in (5, 8, 11)
            for foot in (0, 1)
            for wait in (0.0, 0.02)
        ]
        outcomes[label, force] = pool.map(survives, cases)
    return outcomes


def _rate_pushes(claims: Claims, gait: Gait) -> None:
    for (label, force), outcomes in push_outcomes(claims.pool, gait).items():
        claims.share(f"{force} N {label} for 0.2 s at foot contact is survived", outcomes, key=f"push-{label}")


def _rate_lean(claims: Claims, gait: Gait) -> None:
    """Rate how the trunk's lean sets speed and cadence, over the leans at which the gait keeps going for 40 s."""
    leans = gait.parameters["trunk_lean"] + LEAN_RANGE * np.linspace(-0.5, 0.5, 13)
    results = claims.measure([gait.replace(parameters={"trunk_lean": lean}) for lean in leans], 40)
    rows = [(lean, result["speed"], result["cadence"]) for lean, result in zip(leans, results, strict=True) if result]
    leans, speeds, cadences = np.reshape(rows if len(rows) > 2 else np.full(9, np.nan), (-1, 3)).T
    correlation = float(np.corrcoef(leans, speeds)[0, 1])
    with claims.touched(f"Tuned on the two ends. It keeps going at {len(rows)} of the 13 leans."):
        found = [float(speeds[-1] - speeds[0]), correlation * abs(correlation)]
        met = abs(found[0] / BY_LEAN[0] - 1) <= 1 / 3 and found[1] >= BY_LEAN[1]
        label = "Speed gained over 2.5 degrees of trunk lean (m/s), and R squared"
        claims.claim(label, list(BY_LEAN), found, met, "within a third of, and at least,", key="lean-speed")
    trend = float(np.corrcoef(speeds, cadences)[0, 1])
    claims.claim(
        "Cadence against that speed, unlike people's: correlation", "negative", trend, trend < 0, key="lean-cadence"
    )
    figure, row = new_figure(1, 2)
    for axes, values, label in zip(row, (speeds, cadences), ("Speed (m/s)", "Cadence (steps/min)"), strict=True):
        axes.plot(np.degrees(leans), values, "o")
        axes.set(xlabel="Target trunk lean (deg)", ylabel=label)
    claims.figure("lean", "Figure 7: speed by trunk lean", figure)


def _rate_heading(claims: Claims, gait: Gait) -> None:
    walks = claims.pool.map(functools.partial(path_heading, gait), HEADINGS)
    reached = [_heading_after(TURNED_BY, *walk) for walk in walks[1:]]
    with claims.touched("Tuned on turns."):
        met = np.allclose(reached, HEADINGS[1:], rtol=0, atol=5)
        claims.claim(
            f"Heading {TURNED_BY:g} m after a command (deg)",
            list(HEADINGS[1:]),
            reached,
            met,
            "within 5 of",
            key="heading",
        )
    figure, (above, by_time) = new_figure(1, 2)
    for x, y, times, directions in walks:
        above.plot(x, y)
        by_time.plot(times, directions)
    above.set(xlabel="Forward (m)", ylabel="Left (m)", aspect="equal")
    by_time.set(xlabel="Time (s)", ylabel="Heading (deg)", yticks=HEADINGS)
    claims.figure(f"turns-{gait.name}", f"Figure 8: turns of {gait.name}", figure)
