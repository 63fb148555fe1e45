"""Writes a program as LLVM's assembly language, on vectors of single floats.

Its three functions take the state, the tables, their length and the count of steps so far.
"""

import struct
from collections import defaultdict

import numpy as np

from mjwalk.engine.batch.graph import Block, Loop
from mjwalk.engine.batch.program import Phase, Program

# Each function's phases, with how far the count of steps has moved on by then.
FUNCTIONS = {
    "step": (("control", 0), ("integrate", 0), ("constrain", 1), ("pose", 1), ("sense", 1)),
    "place": (("pose", 0),),
    "record": (("measure", 0),),
}
FLUSH_DENORMALS = 0x8040  # bits of x86's control register; such numbers can be a hundred times slower
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv"}
_INTRINSICS = {"sqrt": "sqrt", "abs": "fabs", "floor": "floor", "trunc": "trunc", "rint": "nearbyint"}
_COMPARISONS = {"lt": "olt", "le": "ole", "eq": "oeq"}
_ARGUMENTS = "ptr noalias %state, ptr noalias %tables, i64 %length, i64 %count"


def assembly(program: Program, lanes: int, x86: bool) -> str:
    declared = {"declare void @llvm.x86.sse.stmxcsr(ptr)", "declare void @llvm.x86.sse.ldmxcsr(ptr)"} if x86 else set()
    parts = [_Writer(program, phase, lanes, declared).function(name) for name, phase in program.phases.items()]
    for name, phases in FUNCTIONS.items():
        lines = ["%count0 = add i64 %count, 0", "%count1 = add i64 %count, 1"]
        calls = [f"call void @{phase}(ptr %state, ptr %tables, i64 %length, i64 %count{on})" for phase, on in phases]
        if x86:
            lines += ["%old = alloca i32", "%new = alloca i32", "call void @llvm.x86.sse.stmxcsr(ptr %old)"]
            lines += ["%bits = load i32, ptr %old", f"%more = or i32 %bits, {FLUSH_DENORMALS}"]
            lines += ["store i32 %more, ptr %new", "call void @llvm.x86.sse.ldmxcsr(ptr %new)"]
            calls.append("call void @llvm.x86.sse.ldmxcsr(ptr %old)")
        parts.append("\n".join([f"define void @{name}({_ARGUMENTS}) nounwind {{", *lines, *calls, "ret void", "}"]))
    return "\n".join([*sorted(declared), *parts])


class _Writer:
    def __init__(self, program: Program, phase: Phase, lanes: int, declared: set[str]) -> None:
        self.program, self.phase, self.lanes, self.declared = program, phase, lanes, declared
        self.floats, self.flags, self.ints = (f"<{lanes} x {kind}>" for kind in ("float", "i1", "i32"))
        self.rows = {address: row for row, address in enumerate(program.cells)}
        self.lines, self.label, self.serial = ["entry:"], "entry", 0
        self.done: set[int] = set()
        self.ring_rows: dict[tuple[str, int], str] = {}

    def emit(self, text: str) -> str:
        self.serial += 1
        self.lines.append(f"%t{self.serial} = {text}")
        return f"%t{self.serial}"

    def name(self, node: int) -> str:
        op = self.phase.ops[node]
        if op.kind == "constant":
            with np.errstate(over="ignore"):
                return f"splat (float 0x{struct.pack('>d', np.float32(op.detail)).hex()})"
        return f"splat (i1 {int(op.detail or 0)})" if op.kind == "truth" else f"%v{node}"

    def function(self, name: str) -> str:
        phase = self.phase
        # A cell is stored as soon as its new value is known and its old one has been read.
        loads = {op.detail: node for node, op in phase.ops.items() if op.kind == "load"}
        block = phase.block
        position = {item: i for i, item in enumerate(block) if not isinstance(item, Loop)}
        due = defaultdict(list)
        for address, node in phase.stores.items():
            due[max(position.get(node, len(block)), position.get(loads.get(address, -1), 0))].append((address, node))
        for i in range(len(block) + 1):
            self.block(block[i : i + 1], block)
            for address, node in due[i]:
                self.store(node, "%state", self.rows[address])
        for (line, column), node in phase.delayed.items():
            self.store(node, self.ring_row(line, 0), self.program.rings[line].columns.index(column))
        attributes = f'noinline nounwind "min-legal-vector-width"="{32 * self.lanes}" "prefer-vector-width"="512"'
        return "\n".join([f"define internal void @{name}({_ARGUMENTS}) {attributes} {{", *self.lines, "ret void", "}"])

    def pointer(self, base: str, row: int | str) -> str:
        return self.emit(f"getelementptr inbounds {self.floats}, ptr {base}, i64 {row}")

    def store(self, node: int, base: str, row: int) -> None:
        self.lines.append(f"store {self.floats} {self.name(node)}, ptr {self.pointer(base, row)}")

    def ring_row(self, line: str, back: int) -> str:
        if (line, back) not in self.ring_rows:
            ring = self.program.rings[line]
            row = self.emit(f"urem i64 {self.emit(f'add i64 %count, {ring.rows - back}')}, {ring.rows}")
            first = self.pointer("%state", self.program.ring_rows(line).start)
            self.ring_rows[line, back] = self.pointer(first, self.emit(f"mul i64 {row}, {len(ring.columns)}"))
        return self.ring_rows[line, back]

    def block(self, items: Block, whole: Block) -> None:
        for item in items:
            if isinstance(item, Loop):
                self.loop(item)
            elif self.phase.ops[item].kind == "look up":
                self.look_up(item, whole)
            elif self.phase.ops[item].kind not in ("constant", "truth"):
                self.lines.append(f"%v{item} = {self.instruction(item)}")

    def loop(self, loop: Loop) -> None:
        self.serial += 1
        before, (head, body, after) = self.label, (f"{part}{self.serial}" for part in ("head", "body", "after"))
        self.lines += [f"br label %{head}", f"{head}:"]
        self.label, place = head, len(self.lines)
        self.block(loop.head, loop.head)
        bits = self.emit(f"bitcast {self.flags} {self.name(loop.test)} to i{self.lanes}")
        self.lines += [
            f"br i1 {self.emit(f'icmp ne i{self.lanes} {bits}, 0')}, label %{body}, label %{after}",
            f"{body}:",
        ]
        self.label = body
        self.block(loop.body, loop.body)
        self.lines[place:place] = [
            f"%v{node} = phi {self.flags if self.phase.ops[node].kind == 'carried flag' else self.floats} "
            f"[{self.name(first)}, %{before}], [{self.name(later)}, %{self.label}]"
            for node, (first, later) in loop.carried.items()
        ]
        self.lines += [f"br label %{head}", f"{after}:"]
        self.label = after

    def instruction(self, node: int) -> str:
        kind, inputs, detail = self.phase.ops[node]
        floats, flags, names = self.floats, self.flags, [self.name(i) for i in inputs]
        if kind in _ARITHMETIC:
            return f"{_ARITHMETIC[kind]} contract nsz {floats} {names[0]}, {names[1]}"
        if kind in _COMPARISONS:
            return f"fcmp {_COMPARISONS[kind]} {floats} {names[0]}, {names[1]}"
        if kind in _INTRINSICS:
            function = f"{floats} @llvm.{_INTRINSICS[kind]}.v{self.lanes}f32"
            self.declared.add(f"declare {function}({floats})")
            return f"call {function}({floats} {names[0]})"
        match kind:
            case "load":
                return f"load {floats}, ptr {self.pointer('%state', self.rows[int(detail or 0)])}"
            case "past":
                line, back, column = str(detail).split()
                place = self.program.rings[line].columns.index(int(column))
                return f"load {floats}, ptr {self.pointer(self.ring_row(line, int(back)), place)}"
            case "neg":
                return f"fneg nsz {floats} {names[0]}"
            case "and" | "or":
                return f"{kind} {flags} {names[0]}, {names[1]}"
            case "not":
                return f"xor {flags} {names[0]}, splat (i1 1)"
            case "select":
                return f"select {flags} {names[0]}, {floats} {names[1]}, {floats} {names[2]}"
            case "min" | "max":  # As in Python, a NaN in first place wins.
                second = self.emit(f"fcmp {'olt' if kind == 'min' else 'ogt'} {floats} {names[1]}, {names[0]}")
                return f"select {flags} {second}, {floats} {names[1]}, {floats} {names[0]}"
            case "two to the":
                biased = self.emit(f"add {self.ints} {self.whole(names[0])}, splat (i32 127)")
                return f"bitcast {self.ints} {self.emit(f'shl {self.ints} {biased}, splat (i32 23)')} to {floats}"
        assert kind == "c", kind
        self.declared.add(f"declare float @{detail}f({', '.join(['float'] * len(names))})")
        result = "poison"
        for lane in range(self.lanes):
            scalars = ", ".join("float " + self.emit(f"extractelement {floats} {x}, i32 {lane}") for x in names)
            value = self.emit(f"call float @{detail}f({scalars})")
            result = self.emit(f"insertelement {floats} {result}, float {value}, i32 {lane}")
        return f"freeze {floats} {result}"

    def whole(self, value: str) -> str:
        return self.emit(f"freeze {self.ints} {self.emit(f'fptosi {self.floats} {value} to {self.ints}')}")

    def shuffle(self, size: int, a: str, b: str, picks: range) -> str:
        mask = ", ".join(f"i32 {pick}" for pick in picks)
        return self.emit(f"shufflevector <{size} x float> {a}, <{size} x float> {b}, <{len(picks)} x i32> <{mask}>")

    def look_up(self, node: int, block: Block) -> None:
        """Each lane loads a run of the tables, and shuffles turn those into one vector for each place in the run."""
        if node in self.done:
            return
        ops, lanes = self.phase.ops, self.lanes
        alike = [n for n in block if not isinstance(n, Loop) and n not in self.done and ops[n][:2] == ops[node][:2]]
        offsets = {n: int(ops[n].detail or 0) for n in alike}
        first = min(offset for offset in offsets.values() if offset > offsets[node] - lanes)
        group = {n: offset - first for n, offset in offsets.items() if 0 <= offset - first < lanes}
        run = 1 << max(group.values()).bit_length()
        places = self.emit(f"add {self.ints} {self.whole(self.name(ops[node].inputs[0]))}, splat (i32 {first})")
        # A lane that has diverged may ask for any place. The tables end with room for one more run.
        last = self.emit(f"insertelement {self.ints} poison, i32 {self.emit('trunc i64 %length to i32')}, i32 0")
        last = self.emit(f"shufflevector {self.ints} {last}, {self.ints} poison, {self.ints} zeroinitializer")
        inside = self.emit(f"icmp ult {self.ints} {places}, {last}")
        places = self.emit(f"select {self.flags} {inside}, {self.ints} {places}, {self.ints} {last}")
        pieces, size = [], run
        for lane in range(lanes):
            place = self.emit(f"zext i32 {self.emit(f'extractelement {self.ints} {places}, i32 {lane}')} to i64")
            pointer = self.emit(f"getelementptr inbounds float, ptr %tables, i64 {place}")
            pieces.append(self.emit(f"load <{run} x float>, ptr {pointer}, align 4"))
        while size < lanes:
            pieces = [
                self.shuffle(size, *pair, range(2 * size)) for pair in zip(pieces[::2], pieces[1::2], strict=True)
            ]
            size *= 2
        for _ in range(run.bit_length() - 1):
            pairs = list(zip(pieces[::2], pieces[1::2], strict=True))
            pieces = [self.shuffle(lanes, *pair, range(odd, 2 * lanes, 2)) for odd in (0, 1) for pair in pairs]
        for n, offset in group.items():
            self.lines.append(f"%v{n} = bitcast {self.floats} {pieces[offset]} to {self.floats}")
        self.done.update(group)
