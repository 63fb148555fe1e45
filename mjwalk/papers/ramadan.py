"""Ramadan et al. (2021): walking, pushes, obstacles, speed and heading (Figures 2 and 6 to 8)."""

import functools

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.arrays import Floats, Ints
from mjwalk.control.voluntary.avoidance import INWARD
from mjwalk.gaits.gait import Gait, load
from mjwalk.papers import ramadan_reaches
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.render.report import gait_figure
from mjwalk.studies.checks import soundness
from mjwalk.studies.pushing import PROTOCOLS, limits_at

# Pushes begin at the right foot's contact, so lateral is to the right.
PUSHES = {
    "right": ("lateral", 340),
    "left": ("medial", 305),
    "forward": ("forward", 165),
    "backward": ("backward", 130),
}
HURDLES, POSTS = (0.15, 0.20, 0.25), (0.05, 0.10)  # m high, and m wide
DISTANCE = 6.5  # m to the obstacle
POST_HEIGHT, POST_BIAS = 0.3, 0.006  # m; a post stands this far off the foot's path, which picks the side to pass
POST_LEAD = 0.05  # m beyond the other ankle
AFTER = 10.0  # s to walk on
HEADINGS = (0, 15, 30, 45)  # degrees
TURN_TIME = 3.0  # s
LEAN_RANGE = np.radians(2.5)


def post(gait: Gait, width: float, side: int) -> str:
    """A post in the middle of a swing of the left foot, to be passed on the left (1) or on the right (-1)."""
    recording = gait.run(2 * DISTANCE)
    left, right = recording["leg0_l.pos_x"], recording["leg1_r.pos_x"]
    passing = np.flatnonzero((np.diff(np.sign(left - right)) > 0) & (left[1:] > DISTANCE - 1))[0]
    takeoff = np.flatnonzero(np.diff(recording["swing.leg"][:passing]) > 0)[-1] + 1
    own, other = (-recording[f"{leg}.pos_z"][takeoff] for leg in ("leg0_l", "leg1_r"))
    return (
        f"{left[passing] + POST_LEAD:.3f},{POST_HEIGHT},{width},{own + INWARD * (other - own) - side * POST_BIAS:.3f}"
    )


def avoids(gait: Gait, obstacle: str) -> bool:
    """Whether the gait passes an obstacle untouched and walks on for 10 s."""
    recording = gait.replace(world={"obstacles": [obstacle]}).run(float(obstacle.split(",")[0]) + AFTER + 1)
    earlier = np.interp(recording.duration - AFTER, recording.time, recording["com_x"])
    return bool(
        not recording.fell and not recording["obstacle.touches"][-1] and earlier > float(obstacle.split(",")[0])
    )


def path_heading(gait: Gait, heading: float) -> tuple[Floats, Floats, Ints, Floats]:
    """Walk for 100 s. Return x and y each second, and the direction in degrees over the 4 s up to each time."""
    recording = gait.replace(schedule={"heading": [(TURN_TIME, heading)]}).run(100)
    path = (recording["com_x"] - 1j * recording["com_z"])[::100]
    return path.real, path.imag, np.arange(4, len(path)), np.degrees(np.angle(path[4:] - path[:-4]))


def reproduce(claims: Claims) -> None:
    gait = load("voluntary-walk")
    analysis = Analysis(gait.run(100))
    claims.claim("Sound", True, sound := soundness(gait)["sound"], sound, ours=True)
    claims.near("Walking speed (m/s)", 1.3, analysis.speed, 0.1)
    for joint in ("hip", "knee"):
        claims.at_least(f"R, {joint}", 0.9, (analysis.likeness(joint) or {}).get("R"), ours=True)
    claims.figure("cycles", "Figure 2: the gait beside people's", gait_figure([analysis]))
    limits = limits_at(gait, PROTOCOLS["ramadan"], [(direction, "0%") for direction in PUSHES], claims.pool)
    for (label, published), limit in zip(PUSHES.values(), limits, strict=True):
        claims.at_least(f"0.2 s push survived, {label} (N)", published, limit)
    ramadan_reaches.rate(claims, gait)
    _rate_obstacles(claims, gait)
    _rate_speed_and_heading(claims, gait)
    claims.video("walk", functools.partial(gait.run, 8.0))
    pushes = [f"2@0%,0,{-0.8 * limits[0]},0.2", f"7@0%,{-0.8 * limits[3]},0,0.2"]
    claims.video("pushes", functools.partial(gait.replace(world={"pushes": pushes}).run, 12.0))


def _rate_obstacles(claims: Claims, gait: Gait) -> None:
    hurdles = {f"{100 * height:g} cm high": f"{DISTANCE},{height}" for height in HURDLES}
    posts = {
        f"{100 * width:g} cm wide, {label}": post(gait, width, side)
        for width in POSTS
        for side, label in ((1, "outside"), (-1, "inside"))
    }
    avoided = functools.partial(avoids, gait)
    claims.at_least(
        "Of hurdles 15, 20 and 25 cm high, cleared by both legs",
        3,
        sum(claims.pool.map(avoided, list(hurdles.values()))),
    )
    claims.at_least(
        "Of posts 5 and 10 cm wide on either side, passed", 4, sum(claims.pool.map(avoided, list(posts.values())))
    )
    anywhere = [f"{x:.3f},0.2" for x in np.random.default_rng(1).uniform(5, 15, 20)]
    claims.at_least(
        "Of 20 hurdles of 20 cm at random distances, cleared", 18, sum(claims.pool.map(avoided, anywhere)), ours=True
    )

    figure, (over, around) = new_figure(1, 2, height=3.5)
    for axes, obstacles, axis, sign in ((over, hurdles, "y", 1), (around, posts, "z", -1)):
        for k, (label, obstacle) in enumerate([*obstacles.items(), ("none", "")]):
            recording = gait.replace(world={"obstacles": [obstacle] if obstacle else []}).run(DISTANCE + 3)
            for leg, style in (("leg0_l", "-"), ("leg1_r", ":")):
                axes.plot(
                    recording[f"{leg}.pos_x"],
                    sign * recording[f"{leg}.pos_{axis}"],
                    style,
                    color=f"C{k}" if obstacle else "0.6",
                    label=label if style == "-" else None,
                )
        axes.set(
            xlim=(DISTANCE - 2, DISTANCE + 2),
            xlabel="Forward (m)",
            ylabel="Ankle height (m)" if axis == "y" else "Ankle to the left (m)",
        )
        axes.legend(frameon=False, fontsize=8)
    over.vlines(DISTANCE, 0, max(HURDLES), color="k")
    claims.figure("obstacles", "Figure 6: the left (solid) and right (dotted) ankles over and around obstacles", figure)
    for name, obstacle in (("over", [*hurdles.values()][-1]), ("around", [*posts.values()][-2])):
        claims.video(name, functools.partial(gait.replace(world={"obstacles": [obstacle]}).run, 8.0))


def _rate_speed_and_heading(claims: Claims, gait: Gait) -> None:
    leans = gait.parameters["trunk_lean"] + LEAN_RANGE * np.linspace(-0.5, 0.5, 13)
    results = claims.measure([gait.replace(parameters={"trunk_lean": lean}) for lean in leans], 40)
    speeds, cadences = (
        np.array([result[key] if result else np.nan for result in results]) for key in ("speed", "cadence")
    )
    correlation = float(np.corrcoef(leans, speeds)[0, 1])
    claims.at_least("Speed rises with trunk lean over 2.5 degrees, R squared", 0.9157, correlation * abs(correlation))
    walks = claims.pool.map(functools.partial(path_heading, gait), HEADINGS)
    reached = [float(directions[18:22].mean()) if len(directions) > 22 else np.nan for *_, directions in walks[1:]]
    claims.claim(
        "Heading about 20 s after a command (deg)",
        list(HEADINGS[1:]),
        reached,
        np.allclose(reached, HEADINGS[1:], rtol=0, atol=5),
        "within 5 of",
    )
    errors = [
        np.abs(directions[26:] - heading).max() if times[-1] == 100 else np.inf
        for heading, (_, _, times, directions) in zip(HEADINGS, walks, strict=True)
    ]
    claims.at_most("Largest heading error from 30 to 100 s (deg)", 5, float(max(errors)), ours=True)

    figure, grid = new_figure(2, 2)
    for axes, values, label in zip(grid[0], (speeds, cadences), ("Speed (m/s)", "Cadence (steps/min)"), strict=True):
        axes.plot(np.degrees(leans), values, "o")
        axes.set(xlabel="Target trunk lean (deg)", ylabel=label)
    for x, y, times, directions in walks:
        grid[1, 0].plot(x, y)
        grid[1, 1].plot(times, directions)
    grid[1, 0].set(xlabel="Forward (m)", ylabel="Left (m)", aspect="equal")
    grid[1, 1].set(xlabel="Time (s)", ylabel="Heading (deg)", yticks=HEADINGS)
    claims.figure("steering", "Figures 7 and 8: speed by trunk lean, and turning", figure)
