"""Writes a program as LLVM's assembly language, on vectors of single floats.

Its functions take the state, the tables, their length and the count of steps so far. A flag is a vector of whole
numbers with all bits set or none: LLVM would pack and unpack one of single bits at every jump.
"""

import math
import struct
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mjwalk.tracer.graph import SHOWN, Block, Branch, Loop, When, nodes_of, readers
from mjwalk.tracer.operations import C_CALLS, Kind, Op, Slot
from mjwalk.tracer.program import Phase, Program

FLUSH_DENORMALS = 0x8040  # bits of x86's control register; such numbers can be a hundred times slower
ALIGNMENT = 64  # bytes
TABLE_RUN = 16  # neighbours in the tables that share the work of finding their place
_ARITHMETIC = {Kind.ADD: "fadd", Kind.SUB: "fsub", Kind.MUL: "fmul", Kind.DIV: "fdiv"}
_INTRINSICS = {Kind.SQRT: "sqrt", Kind.ABS: "fabs", Kind.FLOOR: "floor", Kind.TRUNC: "trunc", Kind.RINT: "nearbyint"}
_COMPARISONS = {Kind.LT: "olt", Kind.LE: "ole", Kind.EQ: "oeq"}
_LITERALS, _READS, _WRITES = {Kind.CONSTANT, Kind.TRUTH}, {Kind.LOAD, Kind.PAST}, {Kind.STORE, Kind.SEND}
_ARGUMENTS = "ptr noalias %state, ptr noalias %tables, i64 %length, i64 %count"


def aligned(*shape: int) -> NDArray[np.float32]:
    """Zeros, at an address that the state's vectors may have."""
    size = math.prod(shape)
    spare = np.zeros(size + ALIGNMENT // 4, np.float32)
    first = -spare.ctypes.data % ALIGNMENT // 4
    return spare[first : first + size].reshape(shape)


def assembly(program: Program, lanes: int, x86: bool) -> str:
    declared = {"declare void @llvm.x86.sse.stmxcsr(ptr)", "declare void @llvm.x86.sse.ldmxcsr(ptr)"} if x86 else set()
    parts = [
        _Writer(program, phase, lanes, declared).function(f"phase.{name}") for name, phase in program.phases.items()
    ]
    for name, (phases, shown) in program.functions.items():
        lines, calls, count = ["%next = add i64 %count, 1"], [], "%count"
        for phase in phases:
            calls.append(
                f"call void @phase.{phase}(ptr %state, ptr %tables, i64 %length, i64 {count}, i1 {int(shown)})"
            )
            count = "%next" if phase == program.turning else count
        if x86:
            lines += ["%old = alloca i32", "%new = alloca i32", "call void @llvm.x86.sse.stmxcsr(ptr %old)"]
            lines += ["%bits = load i32, ptr %old", f"%more = or i32 %bits, {FLUSH_DENORMALS}"]
            lines += ["store i32 %more, ptr %new", "call void @llvm.x86.sse.ldmxcsr(ptr %new)"]
            calls.append("call void @llvm.x86.sse.ldmxcsr(ptr %old)")
        parts.append("\n".join([f"define void @{name}({_ARGUMENTS}) nounwind {{", *lines, *calls, "ret void", "}"]))
    return "\n".join([*sorted(declared), *parts])


def _literal(op: Op) -> str:
    if op.kind == Kind.TRUTH:
        return f"splat (i32 {-op.whole})"
    return f"splat (float 0x{struct.pack('>d', np.float32(op.number)).hex()})"


class _Writer:
    def __init__(self, program: Program, phase: Phase, lanes: int, declared: set[str]) -> None:
        self.program, self.phase, self.lanes, self.declared = program, phase, lanes, declared
        self.floats, self.flags, self.ints = (f"<{lanes} x {kind}>" for kind in ("float", "i1", "i32"))
        self.rows = {address: row for row, address in enumerate(program.cells)}
        self.lines, self.label, self.serial = ["entry:"], "entry", 0
        self.names: dict[int, str] = {}
        with np.errstate(over="ignore"):
            self.literals = {n: _literal(op) for n, op in phase.ops.items() if op.kind in _LITERALS}
        written = {op.detail for op in phase.ops.values() if op.kind in _WRITES}
        self.unchanging = {n for n, op in phase.ops.items() if op.kind in _READS and op.detail not in written}
        """Cells that are loaded at each use. LLVM would otherwise copy them to the stack."""
        self.readers = readers(phase.ops, phase.block)
        self.ring_rows: dict[tuple[str, int], str] = {}

    def emit(self, text: str) -> str:
        self.serial += 1
        self.lines.append(f"%t{self.serial} = {text}")
        return f"%t{self.serial}"

    def name(self, node: int) -> str:
        if node in self.literals:
            return self.literals[node]
        return self.emit(self.instruction(node)) if node in self.unchanging else self.names[node]

    def function(self, name: str) -> str:
        self.block(self.phase.block)
        attributes = f'noinline nounwind "min-legal-vector-width"="{32 * self.lanes}" "prefer-vector-width"="512"'
        return "\n".join(
            [f"define internal void @{name}({_ARGUMENTS}, i1 %shown) {attributes} {{", *self.lines, "ret void", "}"]
        )

    def pointer(self, base: str, row: int | str) -> str:
        return self.emit(f"getelementptr inbounds {self.floats}, ptr {base}, i64 {row}")

    def cell(self, op: Op) -> str:
        """The pointer for a load or a store, in the state or in a ring."""
        if not isinstance(op.detail, Slot):
            return self.pointer("%state", self.rows[op.whole])
        line, back, column = op.detail
        return self.pointer(self.ring_row(line, back), self.program.rings[line].columns.index(column))

    def ring_row(self, line: str, back: int) -> str:
        if (line, back) not in self.ring_rows:
            ring = self.program.rings[line]
            row = self.emit(f"urem i64 {self.emit(f'add i64 %count, {ring.rows - back}')}, {ring.rows}")
            first = self.pointer("%state", self.program.ring_rows(line).start)
            self.ring_rows[line, back] = self.pointer(first, self.emit(f"mul i64 {row}, {len(ring.columns)}"))
        return self.ring_rows[line, back]

    def block(self, items: Block) -> None:
        for item in items:
            if isinstance(item, Loop):
                self.loop(item)
            elif isinstance(item, Branch):
                self.branch(item)
            elif (op := self.phase.ops[item]).kind == Kind.LOOK_UP:
                self.look_up(item, items)
            elif op.kind in _WRITES:
                self.lines.append(f"store {self.floats} {self.name(op.inputs[0])}, ptr {self.cell(op)}")
            elif item not in self.literals and item not in self.unchanging:
                self.names[item] = self.emit(self.instruction(item))

    def kind(self, node: int) -> str:
        return self.ints if self.phase.ops[node].kind.result == "f" else self.floats

    def truth(self, node: int) -> str:
        return self.emit(f"icmp slt {self.ints} {self.name(node)}, zeroinitializer")

    def jump_if_any(self, when: When, then: str, otherwise: str) -> None:
        test, bits = "%shown", f"i{self.lanes}"
        if when.flag != SHOWN:
            lanes = self.emit(f"bitcast {self.flags} {self.truth(when.flag)} to {bits}")
            test = self.emit(f"icmp ne {bits} {self.emit(f'freeze {bits} {lanes}')}, {0 if when.value else -1}")
        self.lines += [f"br i1 {test}, label %{then}, label %{otherwise}", f"{then}:"]
        self.label = then

    def branch(self, branch: Branch) -> None:
        self.serial += 1
        before, rows, then, after = self.label, dict(self.ring_rows), f"then{self.serial}", f"after{self.serial}"
        self.jump_if_any(branch.when, then, after)
        self.block(branch.body)
        self.lines += [f"br label %{after}", f"{after}:"]
        inside = set(nodes_of(branch.body))
        for node in sorted(inside & self.names.keys()):
            if not self.readers[node] <= inside:
                ways = f"[undef, %{before}], [{self.names[node]}, %{self.label}]"
                self.names[node] = self.emit(f"phi {self.kind(node)} {ways}")
        self.label, self.ring_rows = after, rows

    def loop(self, loop: Loop) -> None:
        self.serial += 1
        before, (head, body, after) = self.label, (f"{part}{self.serial}" for part in ("head", "body", "after"))
        firsts = {node: self.name(first) for node, (first, _) in loop.carried.items()}
        self.lines += [f"br label %{head}", f"{head}:"]
        self.label, place = head, len(self.lines)
        self.names |= {node: f"%v{node}" for node in loop.carried}
        self.block(loop.head)
        self.jump_if_any(When(loop.test, True), body, after)
        rows = dict(self.ring_rows)
        self.block(loop.body)
        laters = {node: self.name(later) for node, (_, later) in loop.carried.items()}
        self.lines[place:place] = [
            f"%v{node} = phi {self.kind(node)} [{firsts[node]}, %{before}], [{later}, %{self.label}]"
            for node, later in laters.items()
        ]
        self.lines += [f"br label %{head}", f"{after}:"]
        self.label, self.ring_rows = after, rows

    def instruction(self, node: int) -> str:
        kind, inputs, detail = self.phase.ops[node]
        floats, flags, masks, names = self.floats, self.flags, self.ints, [self.name(i) for i in inputs]
        if kind in _ARITHMETIC:
            return f"{_ARITHMETIC[kind]} contract nsz {floats} {names[0]}, {names[1]}"
        if kind in _COMPARISONS:
            return f"sext {flags} {self.emit(f'fcmp {_COMPARISONS[kind]} {floats} {names[0]}, {names[1]}')} to {masks}"
        if kind in _INTRINSICS:
            function = f"{floats} @llvm.{_INTRINSICS[kind]}.v{self.lanes}f32"
            self.declared.add(f"declare {function}({floats})")
            return f"call {function}({floats} {names[0]})"
        match kind:
            case Kind.LOAD | Kind.PAST:
                return f"load {floats}, ptr {self.cell(self.phase.ops[node])}"
            case Kind.NEG:
                return f"fneg nsz {floats} {names[0]}"
            case Kind.AND | Kind.OR:
                return f"{kind.name.lower()} {masks} {names[0]}, {names[1]}"
            case Kind.NOT:
                return f"xor {masks} {names[0]}, splat (i32 -1)"
            case Kind.SELECT:
                return f"select {flags} {self.truth(inputs[0])}, {floats} {names[1]}, {floats} {names[2]}"
            case Kind.MIN | Kind.MAX:  # As in Python, a NaN in first place wins.
                second = self.emit(f"fcmp {'olt' if kind == Kind.MIN else 'ogt'} {floats} {names[1]}, {names[0]}")
                return f"select {flags} {second}, {floats} {names[1]}, {floats} {names[0]}"
            case Kind.EXPONENT:
                bits = self.emit(f"lshr {masks} {self.emit(f'bitcast {floats} {names[0]} to {masks}')}, splat (i32 23)")
                return f"sitofp {masks} {self.emit(f'sub {masks} {bits}, splat (i32 127)')} to {floats}"
            case Kind.TWO_TO_THE:
                biased = self.emit(f"add {self.ints} {self.whole(names[0])}, splat (i32 127)")
                return f"bitcast {self.ints} {self.emit(f'shl {self.ints} {biased}, splat (i32 23)')} to {floats}"
        assert kind in C_CALLS, kind
        self.declared.add(f"declare float @{detail}f({', '.join(['float'] * len(names))})")
        result = "poison"
        for lane in range(self.lanes):
            scalars = ", ".join("float " + self.emit(f"extractelement {floats} {x}, i32 {lane}") for x in names)
            value = self.emit(f"call float @{detail}f({scalars})")
            result = self.emit(f"insertelement {floats} {result}, float {value}, i32 {lane}")
        return f"freeze {floats} {result}"

    def whole(self, value: str) -> str:
        return self.emit(f"freeze {self.ints} {self.emit(f'fptosi {self.floats} {value} to {self.ints}')}")

    def shuffle(self, size: int, a: str, b: str, picks: Sequence[int]) -> str:
        mask = ", ".join(f"i32 {pick}" for pick in picks)
        return self.emit(f"shufflevector <{size} x float> {a}, <{size} x float> {b}, <{len(picks)} x i32> <{mask}>")

    def look_up(self, node: int, block: Block) -> None:
        """Read from the tables.

        Each lane loads a run, and shuffles turn those into one vector for each place in the run.
        """
        if node in self.names:
            return
        ops, lanes = self.phase.ops, self.lanes
        alike = [n for n in block if isinstance(n, int) and n not in self.names and ops[n][:2] == ops[node][:2]]
        offsets = {n: ops[n].whole for n in alike}
        first = min(offset for offset in offsets.values() if offset > offsets[node] - TABLE_RUN)
        group = {n: offset - first for n, offset in offsets.items() if 0 <= offset - first < TABLE_RUN}
        places = self.emit(f"add {self.ints} {self.whole(self.name(ops[node].inputs[0]))}, splat (i32 {first})")
        # A lane that has diverged may ask for any place. The tables end with room for one more run.
        last = self.emit(f"insertelement {self.ints} poison, i32 {self.emit('trunc i64 %length to i32')}, i32 0")
        last = self.emit(f"shufflevector {self.ints} {last}, {self.ints} poison, {self.ints} zeroinitializer")
        inside = self.emit(f"icmp ult {self.ints} {places}, {last}")
        places = self.emit(f"select {self.flags} {inside}, {self.ints} {places}, {self.ints} {last}")
        runs = []
        for lane in range(lanes):
            place = self.emit(f"zext i32 {self.emit(f'extractelement {self.ints} {places}, i32 {lane}')} to i64")
            runs.append(self.emit(f"getelementptr inbounds float, ptr %tables, i64 {place}"))
        for start in sorted({offset // 4 * 4 for offset in group.values()}):
            columns = self.transposed(
                [self.emit(f"getelementptr inbounds float, ptr {run}, i64 {start}") for run in runs]
            )
            for n in (n for n, offset in group.items() if 0 <= offset - start < 4):
                self.names[n] = columns[group[n] - start]

    def transposed(self, pointers: Sequence[str]) -> list[str]:
        """Four floats from each lane's pointer, as four vectors. Shuffles are fastest within groups of four lanes."""
        pieces, size = [self.emit(f"load <4 x float>, ptr {pointer}, align 4") for pointer in pointers], 4
        while size < self.lanes:
            pairs = [(pieces[i], pieces[i + 4]) for i in range(len(pieces)) if i % 8 < 4]
            pieces, size = [self.shuffle(size, *pair, range(2 * size)) for pair in pairs], 2 * size
        for _ in range(2):
            pairs = [(pieces[0], pieces[1]), (pieces[2], pieces[3])]
            picks = [[four + k + odd for four in range(0, size, 4) for k in (0, 2, size, size + 2)] for odd in (0, 1)]
            pieces = [self.shuffle(size, *pair, half) for half in picks for pair in pairs]
        return pieces
