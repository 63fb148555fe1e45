"""Times one full step of a gait against MuJoCo's own step, and against OpenSim."""

import math

import numpy as np

import mjwalk
from benchmarks import replay
from benchmarks.timing import REPEATS, seconds

DURATION = 4.0  # s
PAIRS = 41


def step_us(*gaits: mjwalk.Gait, duration: float = DURATION) -> list[float]:
    """Return the microseconds of a full step of each gait, recording included."""
    simulations, best = [mjwalk.Simulation(gait) for gait in gaits], [math.inf] * len(gaits)
    for _ in range(REPEATS):
        for i, simulation in enumerate(simulations):
            simulation.reset()
            taken = seconds(lambda s=simulation: s.advance(duration))
            best[i] = min(best[i], 1e6 * taken * simulation.timestep / simulation.time)
    return best


def time_gait(name: str) -> dict[str, float]:
    """Time the closed loop and MuJoCo alone in turn, through the same motion, and return the median pair."""
    simulation = mjwalk.Simulation(mjwalk.load(name))
    model, data, log = simulation.model, simulation.data, []
    for _ in range(round(DURATION / simulation.timestep)):
        outside = data.xfrc_applied.ravel().copy()
        simulation.advance(simulation.timestep)
        log.append(np.concatenate([*replay.inputs(model, data)[:-1], outside]))
    if simulation.fell:
        raise SystemExit(f"{name} falls within {DURATION:g} s.")
    end, log = data.qpos.copy(), np.array(log)
    copying = min(replay.time_replay(model, data, log, calls=False) for _ in range(REPEATS))
    pairs = []
    for _ in range(PAIRS):
        simulation.reset()
        closed = seconds(lambda: simulation.advance(DURATION))
        simulation.reset()
        pairs.append((closed, replay.time_replay(model, data, log) - copying))
    if not np.allclose(data.qpos, end, atol=1e-6):
        raise SystemExit(f"The replay of {name} left the motion of the closed loop.")
    closed, bare = sorted(pairs, key=lambda pair: pair[0] / pair[1])[PAIRS // 2]
    return {
        "closed_loop_us": 1e6 * closed / len(log),
        "bare_us": 1e6 * bare / len(log),
        "ratio": closed / bare,
        "times_real_time": DURATION / closed,
    }


def time_opensim(path: str, duration: float = 0.5) -> dict[str, float]:
    """Time OpenSim on the same body, with spinal-walk's start and excitations, so with no controller to run."""
    import opensim

    opensim.Logger.removeFileSink()
    opensim.Logger.setLevelString("error")
    gait = mjwalk.load("spinal-walk")
    recording, model = gait.run(duration), opensim.Model(path)
    controller = opensim.PrescribedController()
    for muscle in model.getMuscles():
        curve = opensim.PiecewiseLinearFunction()
        for moment, value in zip(recording.time, recording[f"{muscle.getName()}.excitation"], strict=True):
            curve.addPoint(float(moment), float(value))
        controller.addActuator(muscle)
        controller.prescribeControlForActuator(muscle.getName(), curve)
    model.addController(controller)
    state = model.initSystem()
    for coordinate in model.getCoordinateSet():
        if coordinate.getName() in recording:
            coordinate.setValue(state, float(recording[coordinate.getName()][0]))
            coordinate.setSpeedValue(state, float(recording[f"{coordinate.getName()}_u"][0]))
    for muscle in model.getMuscles():
        muscle.setActivation(state, max(0.01, float(recording[f"{muscle.getName()}.activation"][0])))
    model.equilibrateMuscles(state)
    theirs = math.inf
    for _ in range(3):
        manager = opensim.Manager(model)
        manager.setIntegratorAccuracy(1e-3)  # loose, as in gait optimisation; the default is 1e-5
        manager.setWriteToStorage(False)
        manager.initialize(opensim.State(state))
        theirs = min(theirs, seconds(lambda m=manager: m.integrate(duration)))
    ours = step_us(gait, duration=duration)[0] * 1e-6 * duration / gait.settings.timestep
    return {"opensim_times_real_time": duration / theirs, "times_opensim": theirs / ours}
