"""Finds the syntax tree of a function, and makes sure that it is the code that runs."""

import ast
import dis
import functools
import linecache
from collections.abc import Iterator
from types import CodeType

from mjwalk.tracer.graph import Unsupported


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _essence(code: CodeType) -> tuple[object, ...]:
    constants = tuple(repr(constant) for constant in code.co_consts if not isinstance(constant, CodeType))
    return code.co_name, code.co_firstlineno, code.co_names, code.co_varnames, constants


def _arithmetic(code: CodeType) -> list[tuple[str, object]]:
    wanted = ("BINARY_OP", "COMPARE_OP", "UNARY", "LOAD_CONST", "LOAD_SMALL", "LOAD_FAST", "STORE")
    return [(op.opname, op.arg) for op in dis.get_instructions(code) if op.opname.startswith(wanted)]


@functools.lru_cache(maxsize=64)
def _parse(text: str) -> tuple[dict[tuple[str, int], ast.FunctionDef], list[CodeType]]:
    tree = ast.parse(text)
    definitions = {
        (node.name, min([node.lineno, *(decorator.lineno for decorator in node.decorator_list)])): node
        for node in ast.walk(tree)
        if isinstance(node, ast.FunctionDef)
    }
    return definitions, list(_codes(compile(tree, "", "exec", dont_inherit=True)))


@functools.lru_cache(maxsize=1024)
def definition(code: CodeType, filename: str) -> ast.FunctionDef:
    """Code objects from different files can be equal, so the file's name is part of the question."""
    linecache.checkcache(filename)
    try:
        definitions, codes = _parse("".join(linecache.getlines(filename)))
    except SyntaxError:
        definitions, codes = {}, []
    if (code.co_name, code.co_firstlineno) not in definitions:
        raise Unsupported(f"{code.co_name}, whose source cannot be found")
    if not any(_essence(other) == _essence(code) and _arithmetic(other) == _arithmetic(code) for other in codes):
        raise Unsupported(f"{code.co_name}, whose file has changed since it was loaded")
    return definitions[code.co_name, code.co_firstlineno]
