"""The closed set of operations of which a trace is made."""

import enum
from typing import NamedTuple


class Kind(enum.Enum):
    """The kinds of operation. Each value lists the inputs and the result, where `n` is a number and `f` a flag."""

    CONSTANT = "-> n"  # the detail is its value
    TRUTH = "-> f"
    LOAD = "-> n"  # the detail is a cell's address
    PAST = "-> n"  # the detail is a `Slot`
    CARRIED = "-> n"  # from one turn of a loop to the next
    CARRIED_FLAG = "-> f"
    STORE = "n n ->"  # the new value, and the load that must come first
    SEND = "n ->"
    ADD = "n n -> n"
    SUB = "n n -> n"
    MUL = "n n -> n"
    DIV = "n n -> n"
    MIN = "n n -> n"
    MAX = "n n -> n"
    NEG = "n -> n"
    ABS = "n -> n"
    SQRT = "n -> n"
    FLOOR = "n -> n"
    TRUNC = "n -> n"
    RINT = "n -> n"
    TWO_TO_THE = "n -> n"  # of a whole number
    EXPONENT = "n -> n"  # the whole part of a positive number's binary logarithm
    LOOK_UP = "n -> n"  # in the tables; the detail is an offset
    C_UNARY = "n -> n"  # the detail names a function of the C library, which is called lane by lane
    C_BINARY = "n n -> n"
    LT = "n n -> f"
    LE = "n n -> f"
    EQ = "n n -> f"
    AND = "f f -> f"
    OR = "f f -> f"
    NOT = "f -> f"
    SELECT = "f n n -> n"

    def __init__(self, signature: str) -> None:
        self.result = signature.partition("->")[2].strip()

    def __new__(cls, signature: str) -> "Kind":
        kind = object.__new__(cls)
        kind._value_ = len(cls.__members__)  # Kinds with one signature would otherwise be one kind.
        return kind

    __hash__ = object.__hash__  # An enumeration's own is written in Python, and every node is hashed.


C_CALLS = (Kind.C_UNARY, Kind.C_BINARY)


class Slot(NamedTuple):
    """A place in a ring."""

    ring: str
    back: int  # steps
    column: int


Detail = float | str | Slot | None


class Op(NamedTuple):
    kind: Kind
    inputs: tuple[int, ...] = ()  # nodes
    detail: Detail = None

    @property
    def whole(self) -> int:
        """The detail of a kind that has an address or an offset."""
        return int(self.number)

    @property
    def number(self) -> float:
        """The detail of a constant."""
        assert isinstance(self.detail, int | float)
        return float(self.detail)
