"""The values and formulas of an old file's cells. The engine works a formula out only when it is asked for."""

import contextlib
import functools
import math
import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from xlmu.engine.book import Cell, CellError, Place, Value
from xlmu.engine.calculation import OnDemand
from xlmu.engine.ranges import Cells, Several
from xlmu.engine.values import Grid
from xlmu.errors import InputError
from xlmu.formula.nodes import FALSE, Call, Node, Num, Op, Ref, Word, number_text, render, rewrite, walk
from xlmu.formula.parse import parse
from xlmu.formula.patterns import split
from xlmu.formula.references import Range, range_of, split_sheet
from xlmu.legacy.formula_tree import Block, CellRef, in_line, plainer, reference
from xlmu.legacy.grid import UNREADABLE, At, OldBook
from xlmu.typed import split_number

_ROOT = re.compile(r"SQRT\((?![\d. ]+\))|\^[ (]*(0?\.5|1/2)|POWER\(|MU_RSS\(", re.IGNORECASE)
_OF_ITS_PLACE = {"ROW", "COLUMN", "CELL", "RAND", "RANDBETWEEN", "NOW", "TODAY"}
_GIVE_CELLS = {"OFFSET", "INDIRECT", ":", " "}
_DEEPEST_NAME = 8
_SMALL_RANGE = 40


class _NotFollowed(Exception):
    """The text says why, and follows the words "its formula"."""


def close(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-10, abs_tol=1e-13)


class Values:
    """A formula that does not give the value stored for it is stale, and the stored value is used in its place.

    The formula is used after all if a later cell's stored value was worked out from it, or if `recalculate`.
    """

    def __init__(self, book: OldBook, recalculate: bool = False, as_blank: frozenset[At] = frozenset()) -> None:
        self.book, self.recalculate = book, recalculate or book.rounds_as_displayed
        self.as_blank = as_blank
        """Cells of text to be taken as empty, so that the formulas that they break can be followed."""
        self.not_followed: dict[At, str] = {}
        """Of the cells met so far, those whose formula cannot be followed, and why."""
        self.stale: dict[At, Value] = {}
        """Of the cells met so far, those whose formula does not give their stored value, and what it gives."""
        self._distrusted: set[At] = set()
        self._trees: dict[At, Node | None] = {}
        self._ranges: dict[tuple[str, str], list[Range]] = {}
        self.unread = functools.cache(self._unread)
        self._of = functools.cache(self._evaluate)
        # Some programs store 0 for every formula, and leave the working out to Excel.
        self._stores_none = book.is_text or all(book.cell(at).value in (0, None, "") for at in book.formulas)

    @functools.cached_property
    def _engine(self) -> OnDemand:
        """It is given a copy of the book in which numbers that are text are spelled as it reads them."""
        sheets = {name: replace(sheet, cells=dict(sheet.cells)) for name, sheet in self.book.sheets.items()}
        for sheet in sheets.values():
            for place, (value, formula, _) in sheet.cells.items():
                if type(value) is str and not formula and (number := self.as_number(value)) is not None:
                    sheet.cells[place] = Cell(number if self.book.is_text else number_text(number))
        for at in self.as_blank:
            del sheets[at.sheet].cells[at[1:]]
        return OnDemand(replace(self.book, sheets=sheets), self._settle)

    @functools.cached_property
    def afresh(self) -> "Values":
        """What the formulas give if none is distrusted."""
        return self if self.recalculate else Values(self.book, True, self.as_blank)

    def _settle(self, sheet: str, place: Place, value: Value, failure: str) -> Value:
        stored = self.stored(at := At(sheet, *place))
        if failure:
            self.not_followed[at] = _reason(self.book.cell(at).formula, failure)
            return CellError("#N/A") if stored is None else stored
        # Text is not compared, since it depends on the language and the formats of the program that saved it.
        if not isinstance(stored, float) or _gives(value, stored) or self.book.rounds_as_displayed:
            return value
        self.stale[at] = value
        if self.recalculate or self._is_used_later(at):
            return value
        self._distrusted.add(at)
        return stored

    def _is_used_later(self, at: At) -> bool:
        """Whether a later cell's stored value was worked out from this cell's formula. A stored 0 proves nothing."""
        later = self.afresh.dependents([at])
        return any((stored := self.stored(cell)) and _gives(self.afresh.at(cell), stored) for cell in later)

    def stored(self, at: At) -> Value:
        """What the file holds, or None for a formula that it holds no result for."""
        cell = self.book.cell(at)
        return None if cell.formula and (self._stores_none or cell.value == "") else cell.value

    def at(self, at: At) -> Value:
        value, formula, _ = self.book.cell(at)
        if formula or (value is None and self.book.sheets[at.sheet].arrays):
            return self._engine.value(*at)
        number = self.as_number(value) if self.book.is_text else None
        return None if at in self.as_blank else value if number is None else number

    def old(self, at: At) -> Value:
        """What the old file shows."""
        stored = self.stored(at)
        return stored if isinstance(stored, float) else self.at(at)

    def as_number(self, value: Value) -> float | None:
        """The number that arithmetic takes text for."""
        return _as_number(value, self.book.decimal) if isinstance(value, str) else None

    def of(self, node: Node) -> Value:
        """The value of a part of a formula. It is an error for one that gives several."""
        return (
            node.value if isinstance(node, Num) else self.at(node.at) if isinstance(node, CellRef) else self._of(node)
        )

    def _evaluate(self, node: Node) -> Value:
        try:
            value: Any = self._engine.evaluate(render(node), next(iter(self.book.sheets)), (1, 1), array=True)
        except InputError as error:
            return CellError(error.excel_error)
        if isinstance(value, Grid):
            return value.at(0, 0) if value.shape == (1, 1) else CellError("#VALUE!")
        return value if isinstance(value, float | str | bool | CellError | None) else CellError("#VALUE!")

    def number(self, node: Node) -> float | None:
        """What a part of a formula counts as in arithmetic."""
        value = self.of(node)
        return (
            None
            if isinstance(value, CellError)
            else self.as_number(value)
            if isinstance(value, str)
            else float(value or 0)
        )

    def branch(self, node: Node) -> Node | None:
        """The argument that a function such as IF returns with today's values."""
        match node:
            case Call("IFERROR", (first, second)):
                return second if isinstance(self.of(first), CellError) else first
            case Call("IF" | "CHOOSE" as name, (key, *options)) if options:
                number = self.number(key)
                if number is not None and name == "IF":
                    return options[0] if number else [*options, FALSE][1]
                if number is not None and 1 <= number < len(options) + 1:
                    return options[int(number) - 1]
                return Word("#VALUE!")
        return None

    def tree(self, at: At) -> Node | None:
        """The cell's formula, if it has one that can be followed and trusted."""
        if at not in self._trees:
            formula = self.book.cell(at).formula
            if not formula:
                return None
            self.at(at)
            self._trees[at] = None
            if at not in self.not_followed and at not in self._distrusted:
                try:
                    self._trees[at] = self._resolved(formula, at)
                except _NotFollowed as reason:
                    self.not_followed[at] = str(reason)
        return self._trees[at]

    def tree_if_in(self, formula: str, at: At) -> Node | None:
        """The tree that another formula would have in a cell."""
        try:
            return self._resolved(formula, at)
        except _NotFollowed:
            return None

    def _resolved(self, formula: str, home: At, depth: int = 0) -> Node:
        def change(node: Node) -> Node:
            name = node.name if isinstance(node, Call) else node.symbol if isinstance(node, Op) else ""
            if name in _OF_ITS_PLACE:
                raise _NotFollowed(f"uses {name}")
            if not isinstance(node, Ref) and name not in _GIVE_CELLS:
                return plainer(node, lambda one, other: _gives(self.of(one), self.of(other)))
            if found := self._cells_of(render(node), home):
                return functools.reduce(lambda a, b: Op(",", (a, b)), (reference(self.book, each) for each in found))
            sheet, rest = split_sheet(render(node))
            if (named := self.book.name(rest, sheet or home.sheet)) and depth < _DEEPEST_NAME:
                return self._resolved(named.formula, home, depth + 1)
            raise _NotFollowed(
                "reads another file" if "[" in sheet else f"uses {render(node)}, which stands for no cells"
            )

        try:
            tree = rewrite(parse(formula), change)
        except InputError:
            raise _NotFollowed("cannot be read") from None
        block = self.book.sheets[home.sheet].arrays.get(home[1:])
        if block and block.shape != (1, 1):
            raise _NotFollowed("fills several cells")
        return tree if block or depth else in_line(tree, home)

    def _cells_of(self, text: str, home: At) -> list[Range]:
        """The cells of this file that a reference, a name or a call such as OFFSET stands for today."""
        if (known := self._ranges.get((home.sheet, text))) is not None:
            return known
        found: Any = None
        with contextlib.suppress(InputError):
            found = self._engine.evaluate(text, home.sheet, home[1:], as_value=False)
        parts = found if isinstance(found, Several) else [found] if isinstance(found, Cells) else []
        ranges = [Range(part.sheet.name, *part.box) for part in parts if part.sheet.name in self.book.sheets]
        if range_of(text):  # Anything else may depend on the cell that it is in.
            self._ranges[home.sheet, text] = ranges
        return ranges

    def precedents(self, cells: Iterable[At]) -> set[At]:
        """The cells and all that they are worked out from."""
        found, pending, blocks = set(), list(cells), set()
        while pending:
            if (at := pending.pop()) not in found:
                found.add(at)
                for part in walk(tree) if (tree := self.tree(at)) else ():
                    if isinstance(part, CellRef):
                        pending.append(part.at)
                    elif isinstance(part, Block) and part not in blocks:
                        blocks.add(part)
                        pending += (cell for row in part.rows for cell in row)
        return found

    @functools.cached_property
    def _readers(self) -> tuple[dict[At, list[At]], dict[Range, list[At]]]:
        """The formulas that name each cell, and those that name each large range. None of them is worked out."""
        by_range: dict[Range, list[At]] = {}
        plain_range = functools.cache(lambda text, sheet: self.book.range(text, sheet) if range_of(text) else None)
        for at in self.book.formulas:
            for text in split(self.book.cell(at).formula)[1]:
                if text[0] not in '0123456789."{' and text not in ("TRUE", "FALSE"):
                    plain = plain_range(text, at.sheet)
                    for cells in [plain] if plain else self._cells_of(text, at):
                        by_range.setdefault(cells, []).append(at)
        by_cell: dict[At, list[At]] = {}
        for cells in [cells for cells in by_range if math.prod(cells.shape) <= _SMALL_RANGE]:
            readers = by_range.pop(cells)
            for place in cells.places():
                by_cell.setdefault(At(cells.sheet, *place), []).extend(readers)
        return by_cell, by_range

    def readers(self, at: At) -> list[At]:
        """The cells whose formula names this one."""
        by_cell, by_range = self._readers
        around = (r for r in by_range if r.top <= at.row <= r.bottom and r.left <= at.column <= r.right)
        return by_cell.get(at, []) + [reader for r in around if r.sheet == at.sheet for reader in by_range[r]]

    def _unread(self, sheet: str, column: int) -> list[At]:
        """The filled cells of a column that no formula names."""
        cells = (At(sheet, row, column) for row in self.book.rows[sheet])
        return [at for at in cells if self.book.filled(at) and not self.readers(at)]

    def dependents(self, cells: Iterable[At]) -> set[At]:
        """All that is worked out from the cells."""
        found: set[At] = set()
        pending = list(cells)
        while pending:
            new = set(self.readers(pending.pop())) - found
            found |= new
            pending += new
        return found

    @functools.cached_property
    def rooted(self) -> list[At]:
        """The formulas that take a root or follow from one, in the file's order. Only these can be a result."""
        roots = [at for at in self.book.formulas if _ROOT.search(self.book.cell(at).formula)]
        found = {*roots, *self.dependents(roots)}
        return [at for at in self.book.formulas if at in found]


def _gives(value: Value, stored: Value) -> bool:
    return isinstance(value, float | bool) and isinstance(stored, float) and close(value, stored)


@functools.lru_cache(maxsize=65536)
def _as_number(text: str, decimal: str | None) -> float | None:
    try:
        found = split_number(text, decimal) if "±" not in text else None
    except InputError:
        return None
    return found[0] / (100 if found[1] else 1) if found and found[1] in ("", "%") else None


def _reason(formula: str, failure: str) -> str:
    """The engine's refusal, worded to follow "its formula"."""
    if formula == UNREADABLE:
        return "could not be recovered from the file"
    if lacking := re.search(r"no function (\S+?)\.(?: |$)", failure):
        return f"calls {lacking[1]}, which may be a macro or belong to an add-in"
    known = {"circular": "is part of a circular reference", "another workbook": "reads another file"}
    return next(
        (why for word, why in known.items() if word in failure), f"cannot be worked out ({failure.rstrip('.')})"
    )
