"""Beyond Ramadan et al. (2021): both legs cross solid hurdles and pass posts, at places that tuning never saw."""

import functools
from collections.abc import Sequence

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.studies.push_limits import steps_to_recover

HURDLES, POSTS = (0.15, 0.20, 0.25), (0.05, 0.10)  # m high, and m wide
DISTANCE, RANGE = 6.5, (9.0, 20.0)  # m to the figure's obstacles, and to those scored; tuning's are nearer
POST_HEIGHT, POST_OFFSET = 0.4, 0.02  # m; a post stands up to this far off a foot's path
PAIR, AFTER = 3.0, 6.0  # m between two hurdles, and to walk on
COUNT = 20
Course = Sequence[str]


def avoids(gait: Gait, course: Course) -> bool:
    """Whether the gait passes the obstacles untouched and walks on."""
    end = max(float(obstacle.split(",")[0]) for obstacle in course) + AFTER
    recording = gait.replace(world={"obstacles": course}).run(end / 1.15)
    return bool(not recording.fell and not recording["obstacle.touches"][-1] and recording["com_x"][-1] > end)


def steps_after(gait: Gait, hurdle: str) -> int | None:
    """Whole steps from the landing of the second foot beyond a hurdle until the steps are as usual."""
    place, usual = float(hurdle.split(",")[0]), Analysis(gait.run(15))
    recording = gait.replace(world={"obstacles": [hurdle]}).run(place + 6)
    beyond = np.minimum(recording["leg1_r.pos_x"], recording["leg0_l.pos_x"]) > place
    return steps_to_recover(recording, recording.time[beyond.argmax()], usual.stride_time or 1.0, usual.speed or 1.0)


def hurdles(seed: int, pairs: bool = False) -> list[Course]:
    random = np.random.default_rng(seed)
    return [
        [f"{x + k * PAIR:.3f},{random.uniform(HURDLES[0], HURDLES[-1]):.3f}" for k in range(1 + pairs)]
        for x in random.uniform(*RANGE, COUNT)
    ]


def post(gait: Gait, x: float, width: float, leg: str, offset: float) -> str:
    """A post that stands `offset` to the left of where this leg's ankle would pass."""
    recording = gait.run(x + 1)
    left = -np.interp(x, np.maximum.accumulate(recording[f"{leg}.pos_x"]), recording[f"{leg}.pos_z"])
    return f"{x:.3f},{POST_HEIGHT},{width:.3f},{left + offset:.3f}"


def posts(gait: Gait, seed: int) -> list[Course]:
    """Return courses with a post in the path of either foot in turn, so that each is hit with avoidance off."""
    random = np.random.default_rng(seed)
    return [
        [post(gait, x, random.uniform(*POSTS), ("leg1_r", "leg0_l")[k % 2], random.uniform(-POST_OFFSET, POST_OFFSET))]
        for k, x in enumerate(random.uniform(*RANGE, COUNT))
    ]


def rate(claims: Claims, gait: Gait) -> None:
    hurdle = {f"{100 * height:g} cm high": f"{DISTANCE},{height}" for height in HURDLES}
    narrow = {
        f"{100 * width:g} cm wide, {label}": post(gait, DISTANCE, width, leg, 0.0)
        for width in POSTS
        for leg, label in (("leg0_l", "left"), ("leg1_r", "right"))
    }

    places = (RANGE[0] + 0.24 * np.arange(5)).tolist()  # across a stride
    high: list[Course] = [[f"{x:.3f},{height}"] for x in places for height in HURDLES]
    wide: list[Course] = [
        [post(gait, x, width, leg, 0.0)] for x in places for width in POSTS for leg in ("leg0_l", "leg1_r")
    ]
    for label, courses in (
        ("Hurdles 15, 20 and 25 cm high are cleared by both legs", high),
        ("Posts 5 and 10 cm wide before either foot are passed", wide),
    ):
        claims.share(f"{label}, at 5 places", claims.pool.map(functools.partial(avoids, gait), courses))
    steps = claims.pool.map(functools.partial(steps_after, gait), [course[0] for course in high])
    claims.share("After those hurdles, the gait is back within a step", [n is not None and n <= 1 for n in steps])

    figure, (over, around) = new_figure(1, 2, height=3.5)
    for axes, obstacles, axis, sign in ((over, hurdle, "y", 1), (around, narrow, "z", -1)):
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
    claims.figure(f"obstacles-{gait.name}", f"The left (solid) and right (dotted) ankles of {gait.name}", figure)
    for name, obstacle in (("over", [*hurdle.values()][-1]), ("around", [*narrow.values()][-2])):
        claims.video(f"{name}-{gait.name}", functools.partial(gait.replace(world={"obstacles": [obstacle]}).run, 8.0))


def rate_courses(claims: Claims, gait: Gait) -> None:
    for label, courses in (
        ("hurdles of 15 to 25 cm at random places, cleared", hurdles(1)),
        ("pairs of them 3 m apart, cleared", hurdles(2, pairs=True)),
        ("posts at random places in a foot's path, passed", posts(gait, 3)),
    ):
        claims.at_least(f"Of {COUNT} {label}", 19, sum(claims.pool.map(functools.partial(avoids, gait), courses)))
