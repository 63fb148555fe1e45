"""Python on symbols against the same Python on numbers."""

import importlib.util
import itertools
import math
import random

import numba
import numpy as np
import pytest

import mjwalk
from mjwalk import Device, Parameter, Port
from mjwalk.engine.batch.driver import program_of
from mjwalk.engine.batch.lanes import Batch
from mjwalk.engine.runner import Runner
from mjwalk.tracer.graph import Unsupported

LANES, RESULTS = 48, 8
TABLE = np.linspace(0, 1, 120).reshape(40, 3) ** 2


def probe(*steps):
    """Devices that only work out `memory.y` from `gains.x`. Device k is `probe{k}`, and records `y{k}.0` and on."""
    inputs, devices = [Parameter(name, 0.0, group="x") for name in "abc"], []
    for k, step in enumerate(steps):
        recorded = {"y": Port([f"y{k}.{i}" for i in range(RESULTS)])}
        devices.append(
            Device(f"probe{k}", step, {"hip": Port("hip_flexion_r")}, {}, inputs, {"y": RESULTS}, recorded=recorded)
        )
    return Runner(mjwalk.load("fivelink-walk").replace(devices=devices), compiled=False)


def both_ways(inputs, *steps):
    """The results of two time steps, traced and in Python, as (function, lane, result)."""
    runner, plain = probe(*steps), []
    names = [f"y{k}.{i}" for k in range(len(steps)) for i in range(RESULTS)]
    batch = Batch(program_of(runner), runner, len(inputs), names)
    runner.restart()
    start = runner.state()
    for lane, row in enumerate(inputs):
        runner.restore(start)
        for k, (name, value) in itertools.product(range(len(steps)), zip("abc", row, strict=True)):
            runner.set(f"probe{k}.{name}", value)
        batch.load(lane, runner)
        runner.advance(2 * runner.timestep)
        plain.append([runner[name] for name in names])
    batch.advance(2)
    return (np.reshape(each, (len(inputs), len(steps), RESULTS)).swapaxes(0, 1) for each in (batch.values(), plain))


def functions(gains, senses, memory, out):
    a, b, c = gains.x
    memory.y[0], memory.y[1] = math.sin(7 * a) + np.cos(b - 40), math.exp(c) / math.sqrt(1 + a**2)
    memory.y[2], memory.y[3] = math.atan2(a, b) + math.log(1 + abs(c)), math.tanh(a) * abs(b) ** 1.5 + 2.0**c
    memory.y[4], memory.y[5] = a % 0.75 + b // 0.5 + round(c), np.clip(a, -1, 1) * np.sign(b) + math.ceil(c)
    memory.y[6], memory.y[7] = math.hypot(a, b) + math.copysign(2, c), max(a, b, c) - min(gains.x) + (a > b) * 3


@numba.njit
def first_over(values, limit=1.0):
    for i in range(len(values)):
        if values[i] > limit:
            return i, values[i]
    return -1, 0.0


def choices(gains, senses, memory, out):
    a, b, c = gains.x
    place, value = first_over(gains.x, limit=b * 0.5)
    memory.y[0], memory.y[1] = gains.x[place], value
    memory.y[2 if a > 0 else 3] += 1 if -1 < b <= c else 10
    memory.y[4] = TABLE[int(abs(a) * 9), 2] + TABLE[-1 - int(abs(b)), int(abs(c)) % 3]
    memory.y[5] = (a > 0 and b) or (not c > 0 and 7)
    memory.y[6] = (a, b, 5.0)[int(abs(c)) % 3] + (int(a) in (1, 2))


def loops(gains, senses, memory, out):
    a, b, c = gains.x
    turns, x = 0, abs(a) + 0.01
    while x < 50:
        x, turns = 2 * x, turns + 1
        if turns == 2:
            continue
        if x > 20 and b > 0:
            break
        for k in range(int(abs(c))):
            memory.y[k] += turns
    for _ in range(10):
        b *= 0.5
        if abs(b) < 0.1:
            break
    memory.y[5], memory.y[6], memory.y[7] = x, turns, b


def arrays(gains, senses, memory, out):
    work = np.zeros(3)
    work[:] = 2 * gains.x - 1
    if gains.x[0] > 0:
        work += np.array([1.0, gains.x[1], 3.0])
    memory.y[:3] = np.maximum(work, 0.0)
    memory.y[3], memory.y[4] = work.sum() + np.dot(work, TABLE[7]), np.abs(gains.x).max()
    for i, (p, q) in enumerate(zip(work, gains.x)):  # noqa: B905
        memory.y[5 + i] = p * q


def late_reads(gains, senses, memory, out):
    """A loop sees what its earlier turns wrote, and unpacking sees none of what it writes."""
    memory.y[:3] = gains.x
    for i, x in enumerate(memory.y[:4]):
        memory.y[i + 1] += x
    for x, y in zip(memory.y[:2], memory.y[4:6]):  # noqa: B905
        memory.y[1], memory.y[5] = x - y, x * 2
    memory.y[1], memory.y[0] = memory.y[:2]
    place = int(gains.x[0])
    memory.y[7] = 0 <= place < 3 < 3 + gains.x[place]


def test_each_kind_of_python_gives_pythons_result():
    steps = functions, choices, loops, arrays, late_reads
    inputs = np.random.default_rng(0).uniform(-4, 4, (LANES, 3)).astype(np.float32).astype(float)
    for step, ours, pythons in zip(steps, *both_ways(inputs, *steps), strict=True):
        assert ours == pytest.approx(pythons, rel=2e-5, abs=2e-5), step.__name__
        assert len(np.unique(pythons, axis=0)) > LANES / 2


def random_program(seed):
    """Small whole numbers only, so that single precision is exact and every branch is taken alike."""
    pick = random.Random(seed)

    def place():
        return pick.choice(
            ["a", "b", "c", f"memory.y[{pick.randrange(RESULTS)}]", f"memory.y[int({pick.choice('abc')}) % 4]"]
        )

    def value(depth):
        if not depth:
            return pick.choice([place(), place(), str(pick.randint(-3, 3))])
        x, y = value(depth - 1), value(depth - 1)
        forms = [f"({x} + {y})", f"({x} - 3 * {y})", f"({x} * {y})", f"max({x}, {y})", f"abs(-{x})", f"({x} or {y})"]
        return pick.choice([*forms, f"({x} if {test()} else {y})"])

    def test():
        simple = [f"{value(0)} {pick.choice(['<', '<=', '==', '!=', '>'])} {value(0)}" for _ in range(2)]
        return pick.choice([simple[0], " and ".join(simple), " or not ".join(simple)])

    def block(depth, looping):
        lines = []
        for _ in range(pick.randint(2, 3)):
            kind = pick.choice(["set", "set", "leave"] + ["if", "for", "while", "range", "items"] * bool(depth))
            if kind == "set":
                lines.append(f"{place()} = {value(2)} % 11 - 5")
            elif kind == "leave":
                lines += [f"if {test()}:", "    " + pick.choice(["break", "continue"] * 2 * looping + ["return"])]
            else:
                head = {
                    "if": [f"if {test()}:"],
                    "for": [f"for {pick.choice('_k')} in range(3):"],
                    "items": [
                        pick.choice(["for k, a in enumerate(memory.y[:3]):", "for b, c in zip(memory.y, gains.x):"])
                    ],
                    "range": [f"for k in range(int({place()})):"],
                    "while": [f"n{depth} = 0", f"while n{depth} < 4 and ({test()}):", f"    n{depth} += 1"],
                }[kind]
                lines += head + ["    " + line for line in block(depth - 1, looping or kind != "if")]
                if kind == "if":
                    lines += ["else:", *("    " + line for line in block(depth - 1, looping))]
        return lines

    body = [
        "a, b, c = gains.x",
        "memory.y[:3] = b, c, a",
        *block(2, False),
        *block(2, False),
        "memory.y[7] = a + 11 * b",
    ]
    return "\n    ".join(["def step(gains, senses, memory, out):", *body]) + "\n"


def step_in(file, text):
    file.write_text(text)
    spec = importlib.util.spec_from_file_location(file.stem, file)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module.step


@pytest.mark.parametrize("first", [0, 6])
def test_random_programs_give_pythons_results(first, tmp_path):
    texts = [random_program(seed) for seed in range(first, first + 6)]
    steps = [step_in(tmp_path / f"own{k}.py", text) for k, text in enumerate(texts)]
    inputs = np.random.default_rng(first).integers(-5, 6, (LANES, 3)).astype(float)
    for text, ours, pythons in zip(texts, *both_ways(inputs, *steps), strict=True):
        assert np.array_equal(ours, pythons), text


def test_an_index_out_of_range_ends_its_lane_alone():
    def step(gains, senses, memory, out):
        if gains.x[1] == 0:
            memory.y[int(gains.x[0])] = 1.0

    runner = probe(step)
    batch = Batch(program_of(runner), runner, 4, ["y0.7"])
    for lane, (index, guard) in enumerate([(-1, 0), (8, 0), (8, 1), (-9, 0)]):
        runner.restart()
        runner.set("probe0.a", index), runner.set("probe0.b", guard)
        batch.load(lane, runner)
    batch.advance(1)
    assert list(batch.diverged) == [False, True, False, True] and batch["y0.7"][0] == 1


@pytest.mark.parametrize(
    "line, named",
    [("print(1)", "print"), ("raise ValueError", "raise"), ("step(gains, senses, memory, out)", "calls itself")],
)
def test_what_it_cannot_trace_is_named_with_its_line(tmp_path, line, named):
    step = step_in(tmp_path / "own.py", f"def step(gains, senses, memory, out):\n    if gains.x[0]:\n        {line}\n")
    with pytest.raises(Unsupported, match=rf"{named}.*\(own.py:3\)"):
        program_of(probe(step))


def test_a_file_that_changed_after_it_was_loaded_is_not_traced(tmp_path):
    text = "def step(gains, senses, memory, out):\n    memory.y[0] = gains.x[0] + gains.x[1]\n"
    step = step_in(tmp_path / "own.py", text)
    (tmp_path / "own.py").write_text(text.replace("+", "-"))
    with pytest.raises(Unsupported, match="has changed"):
        program_of(probe(step))


def roots(gains, senses, memory, out):
    for i, exponent in enumerate((0.6, 0.1, 0.999)):
        memory.y[i] = gains.x[0] ** exponent


def test_a_fractional_power_is_right_at_any_size_and_can_be_printed(monkeypatch, capsys):
    monkeypatch.setenv("MJWALK_PRINT", "operations")
    sizes = [0.0, 1.0, 2.0, *10 ** np.random.default_rng(0).uniform(-20, 8, 40)]
    ours, plain = both_ways([(x, 0, 0) for x in sizes], roots)
    assert ours == pytest.approx(plain, rel=2e-5, abs=0)
    printed = capsys.readouterr().err
    assert "integrate:" in printed and "= exponent %" in printed and "c_binary" not in printed
