"""Runs Python functions on symbols, by walking their syntax trees.

It covers about what numba compiles: numbers, tuples, records, arrays, branches, loops and calls. What is known
beforehand runs as in Python, so loops unroll and tables fold away.
"""

import ast
import builtins
import functools
import inspect
import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from types import FunctionType

import numpy as np

from mjwalk.tracer import functions, library, source
from mjwalk.tracer.cells import RecordView, Tables, View, contents, options, scratch
from mjwalk.tracer.flow import MAX_TURNS, UNMERGEABLE, UNSET, Flow, Scope, Value, merge
from mjwalk.tracer.graph import Unsupported
from mjwalk.tracer.values import Condition, Flag, Number, elementwise, negate, number, truth

MAX_OPERATIONS, MAX_DEPTH = 400_000, 24
# A call's own flags: the rest of this turn is skipped, the loop is left, the function has returned.
SKIP, LEAVE, DONE, RESULT = range(4)
_OPERATORS: dict[type, Callable[[Value, Value], Value]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.FloorDiv: functions.floor_divide, ast.Mod: functions.remainder, ast.Pow: functions.power,
    ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.Lt: operator.lt, ast.LtE: operator.le,
    ast.Gt: operator.gt, ast.GtE: operator.ge, ast.Eq: operator.eq, ast.NotEq: operator.ne,
}  # fmt: skip
_NUMBERS = {Number, float, int}


class _Located(Unsupported):
    """An `Unsupported` whose message already has its file and line."""


def _usable(value: Value, name: str) -> Value:
    if value is UNMERGEABLE:
        raise Unsupported(f"{name} that is another array in another rollout")
    return value.item() if isinstance(value, np.generic) else value


class Interpreter:
    def __init__(self, flow: Flow, tables: Tables, replaced: Mapping[object, Callable[..., Value]]) -> None:
        """`replaced` has functions to call in place of others."""
        self.flow, self.tables, self.replaced, self.depth = flow, tables, replaced, 0

    def call(self, function: Value, /, *inputs: Value, **keywords: Value) -> Value:
        function = getattr(function, "py_func", function)  # of one that numba compiles
        if function in self.replaced:
            return self.replaced[function](*inputs, **keywords)
        if isinstance(function, functools.partial) and library.knows(function.func):
            return self.call(function.func, *function.args, *inputs, **keywords)
        if library.knows(function):
            return library.call(self.flow, self.tables, function, list(inputs), keywords)
        if not isinstance(function, FunctionType) or str(function.__module__).startswith(("numpy", "scipy", "random")):
            raise Unsupported(f"a call of {getattr(function, '__name__', type(function).__name__)}")
        return self.enter(function, *inputs, **keywords)

    def enter(self, function: Value, /, *inputs: Value, **keywords: Value) -> Value:
        """Trace a Python function, even if it is one of `replaced`."""
        if self.depth >= MAX_DEPTH:
            raise Unsupported("a function that calls itself")
        self.depth += 1
        result = _Call(self, function, inputs, keywords).run()
        self.depth -= 1
        return result


class _Call:
    def __init__(
        self, interpreter: Interpreter, function: FunctionType, inputs: Sequence[Value], keywords: Mapping[str, Value]
    ) -> None:
        self.interpreter, self.flow, self.function = interpreter, interpreter.flow, function
        code, self.names = function.__code__, Scope()
        self.tree = source.definition(code, code.co_filename)
        if keywords or len(inputs) != code.co_argcount or code.co_kwonlyargcount or self.tree.args.vararg:
            bound = inspect.signature(function, follow_wrapped=False).bind(*inputs, **keywords)
            bound.apply_defaults()
            self.names.update(bound.arguments.items())
        else:
            self.names.update(zip(code.co_varnames, inputs, strict=False))
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
            self.names[name] = cell.cell_contents
        self.names.update(dict.fromkeys((SKIP, LEAVE, DONE), False))

    def run(self) -> Value:
        self.block(self.tree.body)
        return None if self.names[RESULT] is UNSET else _usable(self.names[RESULT], "a result")

    def _set(self, keys: Iterable[int], value: Condition) -> None:
        for key in keys:
            self.flow.write(self.names, key, value)

    def _unless(self, flag: int, action: Callable[[], None]) -> None:
        def cleared() -> None:
            self._set((SKIP, LEAVE, DONE), False)
            action()

        self.flow.branch(negate(self.names[flag]), cleared)

    def block(self, statements: Sequence[ast.stmt]) -> None:
        for i, statement in enumerate(statements):
            try:
                self.statement(statement)
            except _Located:
                raise
            except Exception as error:
                what = error if isinstance(error, Unsupported) else f"{type(error).__name__}: {error}"
                raise _Located(
                    f"{what} ({Path(self.function.__code__.co_filename).name}:{statement.lineno})"
                ) from error
            if self.names[SKIP] is not False:
                return self._unless(SKIP, functools.partial(self.block, statements[i + 1 :]))

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Assign(targets, value):
                result = self.value(value)
                for target in targets:
                    self.assign(target, result)
            case ast.AugAssign(target, op, value):
                old = self.value(target)
                new = self.operate(op, old, self.value(value))
                old.__setitem__(..., new) if isinstance(old, View) else self.assign(target, new)
            case ast.AnnAssign(target, _, value) if value:
                self.assign(target, self.value(value))
            case ast.Expr(value):
                self.value(value)
            case ast.If(test, body, otherwise):
                self.flow.branch(self.test(test), lambda: self.block(body), lambda: self.block(otherwise))
            case ast.For(target, items, body, []):
                self.for_loop(target, self.value(items), body)
                self._set((SKIP, LEAVE), self.names[DONE])
            case ast.While(test, body, []):
                self.while_loop(lambda: self.test(test), lambda: self.block(body))
                self._set((SKIP, LEAVE), self.names[DONE])
            case ast.Return(value):
                self.flow.write(self.names, RESULT, self.value(value) if value else UNSET)
                self._set((SKIP, LEAVE, DONE), True)
            case ast.Break():
                self._set((SKIP, LEAVE), True)
            case ast.Continue():
                self._set((SKIP,), True)
            case ast.Pass():
                pass
            case _:
                raise Unsupported(f"the statement `{ast.unparse(node).splitlines()[0]}`")

    def for_loop(self, target: ast.expr, items: Value, body: Sequence[ast.stmt]) -> None:
        """Unroll it. Turns that only repeat until a `break`, and a range that differs by lane, make a real loop."""

        def turn(item: Value) -> None:
            self.assign(target, item)
            self.block(body)

        if not isinstance(items, library.Span):
            for i in range(len(items)):
                if self.names[LEAVE] is True:
                    return
                if isinstance(self.names[LEAVE], Flag) and isinstance(items, range) and ast.unparse(target) == "_":
                    items = library.Span(items[i], items.stop, items.step)
                    break
                self._unless(LEAVE, functools.partial(turn, self.index(items, i)))
                if i > MAX_TURNS or len(self.flow.graph.ops) > MAX_OPERATIONS:
                    raise Unsupported(f"a step of more than {MAX_OPERATIONS:,} operations")
            else:
                return
        counter, (start, stop, step) = target, items  # The syntax node names a hidden variable.

        def count() -> None:
            place = self.names[counter]
            self.flow.write(self.names, counter, place + step)
            turn(place)

        self.flow.write(self.names, counter, start)
        self.while_loop(lambda: self.names[counter] < stop if step > 0 else self.names[counter] > stop, count)

    def while_loop(self, test: Callable[[], Condition], body: Callable[[], None]) -> None:
        def going() -> Condition:
            return self.flow.branch(negate(self.names[LEAVE]), test, lambda: False)

        def turn() -> None:
            self._set((SKIP, LEAVE, DONE), False)
            body()

        for _ in range(MAX_TURNS):
            condition = going()
            if isinstance(condition, Flag):
                return self.flow.loop(going, turn)
            if not condition:
                return
            turn()
        raise Unsupported(f"a loop of more than {MAX_TURNS:,} turns")

    def assign(self, target: ast.expr, value: Value) -> None:
        match target:
            case ast.Name(name):
                self.flow.write(self.names, name, value)
            case ast.Tuple(parts):
                for part, item in zip(parts, [self.index(value, i) for i in range(len(value))], strict=True):
                    self.assign(part, item)
            case ast.Attribute(owner, name) if isinstance(record := self.value(owner), RecordView):
                record[name] = value
            case ast.Subscript(owner, key) if isinstance(array := self.value(owner), View | RecordView | Writable):
                array[self.value(key)] = value
            case _:
                raise Unsupported(f"writing to `{ast.unparse(target)}`")

    def test(self, node: ast.expr) -> Condition:
        if isinstance(node, ast.BoolOp):
            return self.either(node.op, node.values, self.test)
        return truth(self.value(node))

    def either(self, op: ast.boolop, parts: Sequence[ast.expr], evaluate: Callable[[ast.expr], Value]) -> Value:
        """`and` and `or`, which evaluate no more than they need."""
        first = evaluate(parts[0])
        if len(parts) == 1:
            return first
        onward = truth(first) if isinstance(op, ast.And) else negate(truth(first))
        kept = isinstance(op, ast.Or) if isinstance(first, Flag) else first
        return self.flow.branch(onward, lambda: self.either(op, parts[1:], evaluate), lambda: kept)

    def operate(self, op: ast.AST, a: Value, b: Value) -> Value:
        function = _OPERATORS.get(type(op))
        if function and type(a) in _NUMBERS and type(b) in _NUMBERS:
            return function(a, b)
        if not function or isinstance(a, tuple) or isinstance(b, tuple):
            raise Unsupported(f"the operator {type(op).__name__} on these values")
        if isinstance(a, View | np.ndarray) or isinstance(b, View | np.ndarray):
            values = elementwise(lambda x, y: self.operate(op, x, y), contents(a), contents(b))
            return scratch(self.flow, self.interpreter.tables, np.asarray(values))
        return function(a, b) if isinstance(op, ast.BitAnd | ast.BitOr) else function(number(a), number(b))

    def index(self, items: Value, key: Value) -> Value:
        if isinstance(items, (tuple, list, range)):
            if isinstance(key := number(key), Number):
                *others, (_, last) = options(self.flow, key, len(items))
                chosen = functools.reduce(lambda rest, o: merge(o[0], items[o[1]], rest), others, items[last])
                return _usable(chosen, "an element")
            key = int(key) if isinstance(key, float) else key
        elif isinstance(items, np.ndarray) and not isinstance(key, int):
            items = scratch(self.flow, self.interpreter.tables, items)
        return _usable(items[key], "an element")

    def value(self, node: ast.expr) -> Value:
        # The commonest kinds are tested for directly, which is faster than matching a pattern.
        if type(node) is ast.Name:
            found = self.names[node.id]
            if found is UNSET:
                known = self.function.__globals__
                found = known[node.id] if node.id in known else getattr(builtins, node.id)
            return _usable(found, f"a variable, {node.id},")
        if type(node) is ast.Attribute:
            found, name = self.value(node.value), node.attr
            if name in library.METHODS and isinstance(found, View | np.ndarray):
                return functools.partial(library.METHODS[name], found)
            return _usable(found[name] if isinstance(found, RecordView) else getattr(found, name), name)
        if type(node) is ast.Constant:
            return node.value
        if type(node) is ast.Subscript:
            return self.index(self.value(node.value), self.value(node.slice))
        if type(node) is ast.BinOp:
            return self.operate(node.op, self.value(node.left), self.value(node.right))
        match node:
            case ast.Tuple(parts) | ast.List(parts):
                return tuple([self.value(part) for part in parts])
            case ast.Call(function, inputs, keywords):
                named = {str(keyword.arg): self.value(keyword.value) for keyword in keywords}
                return self.interpreter.call(self.value(function), *[self.value(item) for item in inputs], **named)
            case ast.UnaryOp(ast.Not(), operand):
                return negate(self.test(operand))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as op, operand):
                return self.operate(ast.Mult(), self.value(operand), -1 if isinstance(op, ast.USub) else 1)
            case ast.BoolOp(op, parts):
                return _usable(self.either(op, parts, self.value), "a choice")
            case ast.IfExp(test, a, b):
                chosen = self.flow.branch(self.test(test), lambda: self.value(a), lambda: self.value(b))
                return _usable(chosen, "a choice")
            case ast.Compare(left, ops, others):
                return self.chain(self.value(left), ops, others)
            case ast.Slice(low, high, step):
                return slice(*(part and self.value(part) for part in (low, high, step)))
        raise Unsupported(f"the expression `{ast.unparse(node)}`")

    def chain(self, left: Value, ops: Sequence[ast.cmpop], others: Sequence[ast.expr]) -> Value:
        """`a < b < c`, which evaluates no more than it needs."""
        holds = self.compare(ops[0], left, right := self.value(others[0]))
        if len(ops) == 1:
            return holds
        return self.flow.branch(truth(holds), lambda: self.chain(right, ops[1:], others[1:]), lambda: False)

    def compare(self, op: ast.cmpop, a: Value, b: Value) -> Value:
        if isinstance(op, ast.In | ast.NotIn):
            found = functools.reduce(operator.or_, [self.operate(ast.Eq(), a, item) for item in b], False)
            return found if isinstance(op, ast.In) else negate(found)
        return self.operate(op, a, b)


class Writable:
    """The base of the engine's own stand-ins for arrays, to which traced code may write."""

    def __setitem__(self, key: Value, value: Value) -> None:
        raise NotImplementedError
