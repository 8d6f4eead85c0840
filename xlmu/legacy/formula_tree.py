"""An old formula as a tree whose names and references have been looked up. A range stays one node."""

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from xlmu.engine.functions import OF_ONE_NUMBER
from xlmu.formula.nodes import Array, Call, Node, Num, Op, Ref, Word, walk
from xlmu.formula.references import Range, sheet_prefix
from xlmu.legacy.grid import At, OldBook

OF_MANY = {
    *("SUM", "SUMSQ", "PRODUCT", "MAX", "MIN", "AVERAGE", "MEDIAN", "COUNT", "COUNTA", "DEVSQ", "AVEDEV"),
    *("STDEV", "STDEVP", "VAR", "VARP", "SUMPRODUCT"),
}
"""Functions that take any number of cells, and pass over those that hold no number."""
_OLDER_NAMES = {"STDEV.S": "STDEV", "STDEV.P": "STDEVP", "VAR.S": "VAR", "VAR.P": "VARP"}
_OF_EACH = {"IF", "ISNUMBER", "ROUND", *OF_ONE_NUMBER}


@dataclass(frozen=True)
class CellRef(Ref):
    at: At = At("", 0, 0)  # noqa: RUF009


@dataclass(frozen=True, kw_only=True)
class Block(Ref):
    cells: Range
    book: OldBook = field(compare=False, repr=False)

    @property
    def rows(self) -> list[list[At]]:
        return self.book.cells_of(self.cells)


def ref(at: At) -> CellRef:
    return CellRef(str(at), at=at)


def reference(book: OldBook, cells: Range) -> Node:
    if cells.shape == (1, 1):
        return ref(At(*cells[:3]))
    return Block(sheet_prefix(cells.sheet) + cells.corners, cells=cells, book=book)


def cells_in(node: Node) -> Iterator[At]:
    for part in walk(node):
        if isinstance(part, CellRef):
            yield part.at
        elif isinstance(part, Block):
            yield from (at for row in part.rows for at in row)


def _works_on_each(node: Node) -> bool:
    return (isinstance(node, Op) and node.symbol not in (",", " ", ":", "()")) or (
        isinstance(node, Call) and node.name in _OF_EACH
    )


def _with_args(node: Call | Op, args: Iterable[Node]) -> Node:
    return Call(node.name, tuple(args)) if isinstance(node, Call) else Op(node.symbol, tuple(args))


def members(node: Node) -> list[Node]:
    """The single values of a range or of arithmetic on ranges: B1:B2/2 is B1/2 and B2/2. Else the node itself."""
    if isinstance(node, Block):
        return [ref(at) for row in node.rows for at in row]
    if isinstance(node, Array):
        return [cell for row in node.rows for cell in row]
    if isinstance(node, Op) and node.symbol == ",":
        return [member for part in node.args for member in members(part)]
    if isinstance(node, Call | Op) and _works_on_each(node):
        args = [members(arg) for arg in node.args]
        if len(sizes := {len(arg) for arg in args} - {1}) == 1:
            return [_with_args(node, (arg[at % len(arg)] for arg in args)) for at in range(sizes.pop())]
    return [node]


def arguments(node: Call) -> list[Node]:
    """The single values that a function of `OF_MANY` takes. For SUMPRODUCT they are the products that it adds."""
    if node.name != "SUMPRODUCT" or len(node.args) == 1:
        return [member for arg in node.args for member in members(arg)]
    # Text counts as 0 here, but only in a range that stands alone as an argument.
    columns = ([Call("N", (m,)) if isinstance(m, CellRef) else m for m in members(arg)] for arg in node.args)
    return [functools.reduce(lambda a, b: Op("*", (a, b)), line) for line in zip(*columns, strict=False)]


def in_line(node: Node, home: At) -> Node:
    """Outside an array formula, a range where one value is needed stands for its cell in this row or column."""

    def narrowed(node: Node, single: bool) -> Node:
        if isinstance(node, Block) and single:
            sheet, top, left, bottom, right = node.cells
            row, column = top if top == bottom else home.row, left if left == right else home.column
            return ref(At(sheet, row, column)) if top <= row <= bottom and left <= column <= right else node
        if not isinstance(node, Call | Op) or (isinstance(node, Call) and node.name == "SUMPRODUCT"):
            return node
        return _with_args(node, (narrowed(arg, _works_on_each(node)) for arg in node.args))

    return narrowed(node, True)


def plainer(node: Node, gives_the_same: Callable[[Node, Node], bool]) -> Node:
    """One spelling for each operation. The operands have been through here already."""
    match node:
        case Call(name, args) if name in _OLDER_NAMES or name.startswith("_xlfn."):
            return plainer(Call(_OLDER_NAMES.get(name, name.removeprefix("_xlfn.")), args), gives_the_same)
        case Call("TRUE" | "FALSE" as name, ()):
            return Word(name)
        case Call("SUBTOTAL", (Num(9), *ranges)):
            return Call("SUM", tuple(ranges))
        case Call("MU_RSS", args):  # The file may have a definition of its own.
            root = Call("SQRT", (Call("SUMSQ", args),))
            return root if gives_the_same(node, root) else node
        case Call("POWER", (base, power)):
            return Op("^", (base, power))
        case Op("+", (operand,)):
            return operand
        case Op("%", (Num(value),)):
            return Num(value / 100)
    return node
