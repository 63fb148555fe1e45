"""Reads the syntax of SCONE's scenarios into a tree. Nothing in a scenario is executed."""

import dataclasses
import os
import re
from collections.abc import Iterator
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

import numpy as np

from mjwalk import files
from mjwalk.arrays import Floats
from mjwalk.errors import InputError

MAX_TEXT, MAX_INCLUDES, MAX_NESTING = 5 * files.MEGABYTE, 500, 40  # characters and files in all; blocks and includes
MAX_ITEMS, MAX_VALUE = 200_000, 10_000  # after macros and references; characters
_TOKEN = re.compile(
    r"""(?P<skip>\s+|\#.*|//.*|/\*[\s\S]*?\*/)|<<(?P<include>[^>\n]*)>>|"(?P<quoted>[^"\n]*)"|(?P<mark>[={}\[\]])"""
    r"""|(?P<word>(?:\$\{\w+\}|<(?!<)[^<>\n]{0,99}>|\([^()\n]{0,99}\)|(?<=[\d.])\[[^\[\]\n]{0,99}\]|/(?![/*])|[^\s={}\[\]"\#/<])+)"""
)
_MACRO = re.compile(r"\$(?:\{(\w+)\}|(\w+))")


class Token(NamedTuple):
    kind: str
    text: str
    file: Path
    line: int

    def error(self, message: str) -> InputError:
        return InputError(f"{self.file}, line {self.line}: {message}")

    def note(self, message: str) -> str:
        return f"{self.file.name}, line {self.line}: {message}"


@dataclasses.dataclass
class Node:
    """`key = value`, or `key { children }`. The items of a list have no key."""

    place: Token
    key: str
    value: str = ""
    children: "list[Node]" = dataclasses.field(default_factory=list)
    used: bool = False

    def find(self, *keys: str) -> "Node | None":
        """The first child with one of these keys, which then counts as used."""
        found = next((child for child in self.children if child.key in keys), None)
        if found:
            found.used = True
        return found

    def text(self, key: str, default: str = "") -> str:
        found = self.find(key)
        return " ".join([found.value, *(item.value for item in found.children)]).strip() if found else default

    def number(self, key: str, default: float) -> float:
        found = self.find(key)
        return found.as_number() if found else default

    def as_number(self) -> float:
        try:
            number = float({"true": "1", "false": "0"}.get(self.value, self.value))
        except ValueError:
            number = float("nan")
        if not abs(number) <= 1e9:
            raise self.place.error(f"{self.key} must be a number, not {self.value!r}.")
        return number

    def as_numbers(self) -> list[float]:
        """Return the numbers in a list, in a block, or in a value with spaces."""
        self.use_all()
        items = self.children or [Node(self.place, "", word) for word in self.value.split() or [""]]
        return [dataclasses.replace(item, key=self.key).as_number() for item in items]

    def vector(self, key: str) -> Floats:
        """Written as a list, or as a block with any of x, y and z. One that is not given is zero."""
        found = self.find(key)
        if found and any(child.key for child in found.children):
            return np.array([found.number(axis, 0.0) for axis in "xyz"])
        if len(values := found.as_numbers() if found else [0.0] * 3) != 3:
            raise self.place.error(f"{key} must be three numbers.")
        return np.array(values)

    def use_all(self) -> None:
        self.used = True
        for child in self.children:
            child.use_all()

    def path(self) -> Path:
        return beside(self.place.file, self.value)

    def unused(self) -> "Iterator[Node]":
        for child in self.children:
            if child.used:
                yield from child.unused()
            elif child.key or child.children:
                yield child


def beside(file: Path, name: str) -> Path:
    """A file that another names, with either kind of slash. A result's folder has it without its path."""
    named = PureWindowsPath(name.strip().strip('"'))
    places = [file.parent / named.as_posix(), file.parent / named.name]
    return next((place for place in places if os.path.isfile(place)), places[0])


class _Parser:
    def __init__(self, file: Path) -> None:
        self._characters = self._includes = self._items = 0
        self._tokens = self._scan(file, 0)
        self._root = Node(Token("", "", file, 1), "")

    def _scan(self, file: Path, depth: int) -> Iterator[Token]:
        text, at, line = re.sub("\r\n?", "\n", files.read_text(file, MAX_TEXT)), 0, 1
        if not text.strip():
            raise InputError(f"{file} is empty.")
        self._characters += len(text)
        while at < len(text):
            match = _TOKEN.match(text, at)
            if match is None:
                raise Token("", "", file, line).error(f"cannot read {text[at : at + 20]!r}. Is it left open?")
            token = Token(kind := match.lastgroup or "", match[kind], file, line)
            if kind == "include":
                self._includes += 1
                if depth >= MAX_NESTING or self._includes > MAX_INCLUDES or self._characters > MAX_TEXT:
                    raise token.error(f"the includes form a loop, or are more than {MAX_INCLUDES} files or 5 MB.")
                if not os.path.isfile(included := beside(file, token.text)):
                    raise token.error(f"there is no file {included} to include.")
                yield from self._scan(included, depth + 1)
            elif kind != "skip":
                yield token
            at, line = match.end(), line + match[0].count("\n")

    def _count(self, place: Token) -> None:
        self._items += 1
        if self._items > MAX_ITEMS:
            raise place.error(f"the scenario grows to more than {MAX_ITEMS} items.")

    def _copy(self, nodes: list[Node], depth: int) -> list[Node]:
        for node in nodes:
            self._count(node.place)
            if depth > MAX_NESTING:
                raise node.place.error(f"blocks are nested more than {MAX_NESTING} deep.")
        return [Node(node.place, node.key, node.value, self._copy(node.children, depth + 1)) for node in nodes]

    def _resolve(self, node: Node, token: Token, macros: dict[str, Node], depth: int) -> None:
        def macro(match: re.Match[str]) -> Node:
            if (name := match[1] or match[2]) not in macros:
                raise token.error(f"${name} is not defined.")
            return macros[name]

        source: Node | None = None
        if whole := _MACRO.fullmatch(token.text):
            source = macro(whole)
        elif token.kind == "word" and token.text.startswith("@"):
            source = self._root
            for key in token.text[1:].split("."):
                source = source and next((child for child in source.children if child.key == key), None)
            if source is None:
                raise token.error(f"{token.text} names nothing that came before.")
        if source:
            node.value, node.children = source.value, self._copy(source.children, depth)
        elif len(token.text) + sum(len(macro(match).value) for match in _MACRO.finditer(token.text)) > MAX_VALUE:
            raise token.error(f"a value is longer than {MAX_VALUE} characters.")
        else:
            node.value = _MACRO.sub(lambda match: macro(match).value, token.text)

    def _fill(self, node: Node, token: Token, macros: dict[str, Node], depth: int) -> None:
        """Give a node the value, block or list that begins with `token`."""
        if token.kind != "mark":
            self._resolve(node, token, macros, depth)
        elif token.text in "{[":
            self._block(node, "}" if token.text == "{" else "]", dict(macros), depth + 1)
        else:
            raise token.error(f"did not expect {token.text}")

    def _next(self, after: Token) -> Token:
        if (token := next(self._tokens, None)) is None:
            raise after.error(f"{after.text} has no value.")
        return token

    def _block(self, parent: Node, end: str, macros: dict[str, Node], depth: int) -> None:
        if depth > MAX_NESTING:
            raise parent.place.error(f"blocks are nested more than {MAX_NESTING} deep.")
        for token in self._tokens:
            self._count(token)
            if (token.kind, token.text) == ("mark", end):
                return
            node = Node(token, "")
            if end != "]" and token.kind != "mark":
                node.key, token = token.text, self._next(token)
                if token.kind != "mark":
                    raise node.place.error(f"{node.key} must be followed by = or {{.")
                token = self._next(node.place) if token.text == "=" else token
            if not node.key.startswith("$"):
                parent.children.append(node)
            self._fill(node, token, macros, depth)
            if node.key.startswith("$"):
                macros[node.key[1:]] = node
        if end:
            raise parent.place.error(f"{parent.key or 'a block'} is never closed with {end}")

    def parse(self) -> Node:
        self._block(self._root, "", {}, 0)
        return self._root


def parse(file: Path) -> Node:
    return _Parser(file).parse()
