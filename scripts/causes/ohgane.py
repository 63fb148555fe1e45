"""Ohgane and Ei."""

import mjwalk
from causes.bench import Bench, experiment, measured, say
from mjwalk.papers.ohgane import LANDING, LATE, SERIES, angles_for_series, peak_torques, series
from mjwalk.studies.checks import lasting_speed


@experiment
def ankle_gain(_: Bench) -> None:
    """The pushes on consecutive steps, as a stronger ankle speeds the walker up."""
    for gain in (18.0, 21.0, 25.0):
        gait = mjwalk.load("fivelink-walk").replace(parameters={"ankle_forward": gain})
        speed = lasting_speed(gait, 20) or 0.0
        say(f"ankle_forward = {gain:g}", speed=speed, angles=angles_for_series(gait, speed, LATE))


@experiment
def limiters(_: Bench) -> None:
    """The peak torques of hip, knee and ankle, with less damping in the limiters."""
    for hip, knee in ((30.0, 40.0), (15.0, 4.0), (15.0, 1.0), (5.0, 4.0)):
        gait = mjwalk.load("fivelink-walk").replace(parameters={"hip_limit_damping": hip, "knee_limit_damping": knee})
        pushed = peak_torques(gait, series(SERIES, 4, LATE, LANDING), 10.0)
        say(
            f"{hip:g} and {knee:g}",
            steady=peak_torques(gait).tolist(),
            pushed=pushed.tolist(),
            **measured(gait, "speed"),
        )
