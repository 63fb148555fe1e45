"""Ohgane and Ei."""

import mjwalk
from causes.bench import Bench, Causes, experiment
from mjwalk.papers.ohgane import LANDING, LATE, SERIES, peak_torques, series
from mjwalk.studies.checks import lasting_speed
from mjwalk.studies.push_limits import recovers

SOFT = {"hip_limit_damping": 15.0, "knee_limit_damping": 4.0}


@experiment
def limiters(_: Bench) -> Causes:
    """The peak torques of hip and knee, with less damping in the limiters."""
    gait, pushes = mjwalk.load("fivelink-walk").replace(parameters=SOFT), series(SERIES, 4, LATE, LANDING)
    steady, pushed = peak_torques(gait), peak_torques(gait, pushes, 10.0)
    outcome = "still takes" if recovers(gait, pushes, lasting_speed(gait, 20) or 0.0) else "falls under"
    soft = "The limiters' dampers make the peaks: at {:g} for the hip and {:g} for the knee,".format(*SOFT.values())
    return {
        "ohgane.torque.hip_flexion": f"{soft} this one is {steady[0]:.3f}, and the walker {outcome} the three pushes",
        "ohgane.torque.knee_angle": f"{soft} this one is {steady[1]:.2f}",
        "ohgane.pushed-knee": f"{soft} this one is {pushed[1]:.2f}",
        "ohgane.pushed-hip-and-ankle": "The dampers do not explain this one: with soft ones, the hip's ratio is "
        f"{pushed[0] / steady[0]:.2f}",
    }
