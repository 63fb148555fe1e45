"""Users' code gives MuJoCo's results on the batch engine, or is not run there."""

import random
import signal
import subprocess
import time

import numpy as np
import pytest
from conftest import COMMAND
from scipy.signal import butter
from test_tracing import probe, step_in

import mjwalk
from mjwalk import Device, Parameter, Port
from mjwalk.engine.batch.driver import program_of
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.batch.rehearsal import rehearse
from mjwalk.engine.runner import Runner
from mjwalk.sweeps import sweep
from mjwalk.tracer.graph import Unsupported
from mjwalk.tracer.standalone import LANES, Standalone

SENSORS = {"emg": Port("soleus_r.activation"), "angle": Port("ankle_angle_r"), "time": Port("time")}


def worn(walk, step, gain=1.0, compiled=True):
    device = Device("own", step, {"ankle": Port("ankle_angle_r")}, SENSORS, [Parameter("gain", gain, 1)], {"z": 5})
    return Runner(walk.replace(devices=[device]), compiled=compiled)


def low_pass(order):
    b, a = butter(order, 2.0, fs=500)

    def step(gains, senses, memory, out):
        y = b[0] * senses.emg + memory.z[0]
        for k in range(order):
            memory.z[k] = b[k + 1] * senses.emg - a[k + 1] * y + memory.z[k + 1]
        out.ankle = -gains.gain * y

    return step


def soft_stop(gains, senses, memory, out):
    out.ankle = 1e-3 * np.log(1 + np.exp(100 * gains.gain * senses.emg))


def newton(gains, senses, memory, out):
    x = 1.0
    while abs(x + x**3 - 1 - senses.angle) > 1e-12:
        x -= (x + x**3 - 1 - senses.angle) / (1 + 3 * x * x)
    out.ankle = gains.gain * (0.68 - x)


def generator(gains, senses, memory, out):
    memory.z[0] = (memory.z[0] * 16807 + 1) % 2147483647
    out.ankle = memory.z[0] / 2147483647


@pytest.mark.parametrize(
    "step, gains, named",
    [
        (low_pass(4), [0, 1], "ankle_angle_r is .* off"),
        (soft_stop, [1, 2, 8], "ankle_angle_r is .* off"),
        (generator, [1], "ankle_angle_r is .* off"),
        (newton, [1], "a loop does not end"),
        (low_pass(2), [0, 1], None),
        (soft_stop, [0.5, 1], None),
    ],
)
def test_code_that_needs_double_precision_is_found_at_any_of_its_parameters(walk, step, gains, named):
    runner = worn(walk, step, gains[0])
    variants = [np.array([*walk.parameters.values(), gain]) for gain in gains]
    if named:
        with pytest.raises(Unsupported, match=named):
            rehearse(runner, 3, variants)
    else:
        assert rehearse(runner, 3, variants) is None


def test_a_sweep_of_such_code_has_mujocos_values_and_says_why(walk, monkeypatch):
    monkeypatch.setattr(sweep, "WORTH_COMPILING", 0)
    gait, vary = worn(walk, low_pass(4)).gait, {"own.gain": [1, 2]}
    ours, mujocos = (mjwalk.sweep(gait, vary, duration=8, workers=1, engine=name) for name in ("batch", "mujoco"))
    assert ours["rows"] == mujocos["rows"] and ours["rows"][0]["device_power"] and "single" in str(ours["notes"])


def test_a_loop_that_never_ends_stops_its_lane_alone():
    def step(gains, senses, memory, out):
        while gains.x[0] > 0:
            while gains.x[1] > 0:
                memory.y[0] += 1

    runner = probe(step)
    batch = Batch(program_of(runner), runner, 3, ["y0.0"])
    for lane, (a, b) in enumerate([(1, 0), (0, 1), (1, 1)]):
        runner.restart()
        runner.set("probe0.a", a), runner.set("probe0.b", b)
        batch.load(lane, runner)
    batch.advance(3)
    assert list(batch.diverged) == [True, False, True]


def random_formula(pick, depth):
    if not depth:
        return pick.choice(["x.a", "x.b", "y.state", f"({pick.uniform(-2, 2):.3f})"])
    a, b = random_formula(pick, depth - 1), random_formula(pick, depth - 1)
    forms = [f"({a} - {b})", f"({a} * {b})", f"({a} / (1 + {b} ** 2))", f"math.sin({a} + {b})", f"min({a}, {b})"]
    return pick.choice([*forms, f"math.exp(-abs({a}))", f"math.log(1 + {a} ** 2)", f"math.hypot({a}, {b})"])


@pytest.mark.parametrize("seed", range(20))
def test_a_random_formula_gives_pythons_result_to_single_precision(seed, tmp_path):
    formula = random_formula(random.Random(seed), 3)
    step = step_in(tmp_path / "own.py", f"import math\ndef step(x, y):\n    y.state = math.tanh({formula})\n")
    kinds = np.dtype([("a", "f8"), ("b", "f8")]), np.dtype([("state", "f8")])
    single = Standalone(step, kinds, np.zeros(3), [0, 1])
    for values in np.random.default_rng(seed).uniform(-2, 2, (20, 3, LANES)).astype(np.float32):
        single.state[:3] = values
        single()
        for lane, ours in zip(values.T.astype(float), single.state[2], strict=True):
            x, y = (
                np.rec.array([tuple(part)], kind)[0] for part, kind in zip((lane[:2], lane[2:]), kinds, strict=True)
            )
            step(x, y)
            assert ours == pytest.approx(y.state, abs=2e-5), formula


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="It sends a POSIX signal.")
def test_ctrl_c_ends_a_command_whose_compiled_code_never_returns(tmp_path):
    (tmp_path / "own.py").write_text(
        "import mjwalk.cli.interrupts\nmjwalk.cli.interrupts.GRACE = 0.2\n"
        "def step(gains, senses, memory, out):\n    print('in')\n    while senses.time >= 0:\n        out.o += 1\n"
        "d = mjwalk.Device('d', step, {'o': mjwalk.Port('ankle_angle_r')}, {'time': mjwalk.Port('time')})\n"
    )
    command = [COMMAND[0], "-u", *COMMAND[1:], "run", "reflex-walk", "--code", "own.py"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline().strip() == "in"
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130 and "did not return" in process.stderr.read()
        finally:
            process.kill()
