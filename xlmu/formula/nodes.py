"""A formula as a tree, and the tree as text again."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Num:
    value: float


@dataclass(frozen=True)
class Text:
    value: str


@dataclass(frozen=True)
class Word:
    """TRUE, FALSE, an error code such as #N/A, or "" for an argument that is left out."""

    text: str


@dataclass(frozen=True)
class Ref:
    """A name, a cell or a range."""

    text: str
    owner: str = field(default="", compare=False)
    """What the cell belongs to, such as "Cable". It words the labels of steps."""


@dataclass(slots=True, unsafe_hash=True)  # Never changed, but a frozen one takes four times as long to make.
class Call:
    name: str
    args: tuple["Node", ...]
    of_addin: bool = field(default=False, compare=False)
    """Excel saved it as a call to the add-in, so it does not mean a LAMBDA of the same name."""


@dataclass(slots=True, unsafe_hash=True)
class Op:
    """An operator with one operand or two. The symbol "()" calls its first operand, a LAMBDA, with the others."""

    symbol: str
    args: tuple["Node", ...]


@dataclass(frozen=True)
class Array:
    rows: tuple[tuple["Node", ...], ...]


next_serial = itertools.count().__next__
"""Steps stand in the order of these numbers."""
Role = Literal["figure", "argument", "check"]
"""An argument is worked out by the caller's own formula. A check is TRUE when all is well."""


@dataclass(frozen=True, eq=False)
class Step:
    """A labelled part of a formula that is to have a cell of its own."""

    label: str
    unit: str
    formula: "Node"
    role: Role = "figure"
    serial: int = field(default_factory=next_serial)


Node = Num | Text | Word | Ref | Call | Op | Array | Step
TRUE, FALSE, OMITTED = Word("TRUE"), Word("FALSE"), Word("")


def call(name: str, *args: Node) -> Call:
    return Call(name, args)


def op(symbol: str, *args: Node) -> Op:
    return Op(symbol, args)


def literal(value: Any) -> Node:
    """A value as it is typed in a formula. Rows of values make an array, and a plain list makes one row.

    None is an argument that is left out, or "" inside an array, which cannot have a gap. It is never 0.
    """
    value = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(value, list | tuple):
        rows = value if value and isinstance(value[0], list | tuple) else [value]
        return Array(tuple(tuple(Text("") if cell is None else literal(cell) for cell in row) for row in rows))
    if isinstance(value, bool):
        return TRUE if value else FALSE
    if value is None:
        return OMITTED
    return Text(value) if isinstance(value, str) else Num(float(value))


def walk(node: Node) -> Iterator[Node]:
    """The node and all that is under it. It does not enter steps."""
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call | Op):
            pending += reversed(node.args)


def rewrite(node: Node, change: Callable[[Node], Node]) -> Node:
    """The tree with `change` applied to every node, operands first. It does not enter steps."""
    if isinstance(node, Call):
        node = Call(node.name, tuple(rewrite(arg, change) for arg in node.args), node.of_addin)
    elif isinstance(node, Op):
        node = Op(node.symbol, tuple(rewrite(arg, change) for arg in node.args))
    return change(node)


def steps_of(*nodes: Node) -> list[Step]:
    """Every step that the nodes need, each after those that it needs itself."""
    found: set[Step] = set()
    pending = list(nodes)
    while pending:
        for part in walk(pending.pop()):
            if isinstance(part, Step) and part not in found:
                found.add(part)
                pending.append(part.formula)
    return sorted(found, key=lambda step: step.serial)


def number_text(value: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(float(value) + 0.0).removesuffix(".0").upper()


BINDING = {
    **dict.fromkeys(("=", "<>", "<", "<=", ">", ">="), 1),
    **{"&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5, "%": 7, ",": 8, " ": 9, ":": 10},
}
"""How tightly each operator holds its operands."""
SIGN_BINDING, _TIGHTEST = 6, 11


def _binding(node: Node) -> int:
    if isinstance(node, Step):
        return _binding(node.formula)
    if isinstance(node, Op) and node.symbol != "()":
        return BINDING[node.symbol] if len(node.args) == 2 else SIGN_BINDING
    return SIGN_BINDING if isinstance(node, Num) and node.value < 0 else _TIGHTEST


def _operand(node: Node, least: int) -> str:
    return render(node) if _binding(node) >= least else f"({render(node)})"


def render(node: Node) -> str:
    """The formula as Excel stores it, without the leading "=". Steps are written out in place."""
    match node:
        case Num(value):
            return number_text(value)
        case Text(value):
            return '"' + value.replace('"', '""') + '"'
        case Word(text) | Ref(text):
            return text
        case Step(formula=formula):
            return render(formula)
        case Array(rows):
            return "{" + ";".join(",".join(map(render, row)) for row in rows) + "}"
        case Call(name, args):
            return f"{name}({','.join(map(render, args))})"
        case Op("()", (function, *arguments)):
            return f"{render(function)}({','.join(map(render, arguments))})"
        case Op(symbol, (operand,)):
            inner = _operand(operand, SIGN_BINDING if symbol in "+-" else _TIGHTEST)
            return inner + symbol if symbol in "%#" else symbol + inner
        case Op(symbol, (left, right)):
            binding = BINDING[symbol]
            if symbol == "^":  # Excel reads -a^2 as (-a)^2, which few people do, so a sign always gets brackets.
                return f"{_operand(left, SIGN_BINDING + 1)}^{_operand(right, SIGN_BINDING + 1)}"
            text = _operand(left, binding) + symbol + _operand(right, binding + 1)
            return f"({text})" if symbol == "," else text
    raise AssertionError(node)
