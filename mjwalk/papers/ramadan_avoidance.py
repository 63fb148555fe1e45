"""Ramadan et al. (2021), section 3.2 and Figure 6: one swing of the right foot clears an imagined obstacle.

As in the paper, nothing solid is there, and the ball of the foot is compared with its path in the undisturbed walk.
"""

import functools
from typing import NamedTuple

import numpy as np

from mjwalk.analysis.measures import Analysis
from mjwalk.analysis.swings import BALL, largest_shift, right_swings
from mjwalk.formats.recording import Recording
from mjwalk.gaitfile.gait import Gait
from mjwalk.papers.claims import Claims, new_figure
from mjwalk.studies.push_limits import steps_to_recover

SIZES = {"imagined_height": (0.15, 0.2, 0.25), "imagined_width": (0.05, 0.1, -0.05, -0.1)}  # m
TIMES, DURATION = (7.0, 8.0, 9.0, 10.0, 11.0), 22.0  # s, all later than those of tuning
LANDING = 0.05  # s before the controller ends a swing, by which the foot has not yet struck


class Outcome(NamedTuple):
    shift: float
    """The furthest that the ball left its usual path the way that was asked (m), or 0 if the walker then fell."""
    steps: int | None
    """The number of steps from that foot's landing until all are as usual."""


def avoid(gait: Gait, undisturbed: Recording, case: tuple[str, float, float]) -> Outcome:
    """Ask for one avoiding swing. `case` has the command's name, its size and its time."""
    name, size, time = case
    usual, recording = Analysis(undisturbed), gait.replace(schedule={name: [(time, size)]}).run(DURATION)
    if recording.fell:
        return Outcome(0.0, None)
    swings = right_swings(recording)
    swing = swings[np.searchsorted(swings[:, 0], time)]
    return Outcome(
        largest_shift(recording, usual.recording, BALL[name], swing, 0.0, np.sign(size)),
        steps_to_recover(recording, swing[1] - LANDING, usual.stride_time or 1.0, usual.speed or 1.0),
    )


def rate(claims: Claims, gait: Gait) -> None:
    cases = {name: [(name, size, time) for size in sizes for time in TIMES] for name, sizes in SIZES.items()}
    undisturbed = gait.run(DURATION)
    try_case = functools.partial(avoid, gait, undisturbed)
    outcomes = {name: claims.pool.map(try_case, each) for name, each in cases.items()}
    lifted, shifted = (
        [outcome.shift >= abs(size) for outcome, (_, size, _) in zip(outcomes[name], cases[name], strict=True)]
        for name in SIZES
    )
    claims.share(
        "One swing lifts the foot's ball 15, 20 or 25 cm over its usual path, at 5 times", lifted, key="step-over"
    )
    claims.share("One swing moves it 5 or 10 cm aside, either way, at 5 times", shifted, key="step-around")
    back = [steps is not None and steps <= 1 for _, steps in outcomes["imagined_height"]]
    claims.share("After such a lift, the gait is back within the next step", back, key="back-within-a-step")
    _draw(claims, gait, undisturbed)


def _draw(claims: Claims, gait: Gait, usual: Recording) -> None:
    figure, row = new_figure(1, len(SIZES))
    duration = TIMES[0] + 2
    for axes, (name, sizes), label in zip(row, SIZES.items(), ("Higher (m)", "To the right (m)"), strict=True):
        for size in sizes:
            recording = gait.replace(schedule={name: [(TIMES[0], size)]}).run(duration)
            change = recording[BALL[name]] - np.interp(recording.time, usual.time, usual[BALL[name]])
            axes.plot(recording.time, change, label=f"{100 * size:g} cm")
        axes.set(xlim=(TIMES[0], duration), xlabel="Time (s)", ylabel=label)
        axes.legend(frameon=False)
    claims.figure("avoidance", "Figure 6: the right foot's ball, from its usual path", figure)
