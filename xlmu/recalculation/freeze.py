"""Replace a workbook's MU_ calls with plain formulas, and confirm that each gives what the call gave."""

import enum
import functools
import math
from dataclasses import dataclass
from typing import Any

from xlmu.engine.book import Cell, CellError, Place
from xlmu.engine.calculation import Calculation
from xlmu.engine.values import Grid
from xlmu.errors import InputError, warn
from xlmu.formula.newer_functions import bare_name
from xlmu.formula.nodes import Call, Node, Num, Op, Ref, Step, Text, Word, render, rewrite, steps_of, walk
from xlmu.formula.parse import LONGEST_FORMULA, calls_terms, is_term_call
from xlmu.formula.patterns import exact_tree, has_term_call
from xlmu.formula.references import Range, address, column_letters
from xlmu.plain.expand import placed
from xlmu.plain.symbols import NoPlainForm
from xlmu.recalculation.own_functions import OwnFunctions
from xlmu.recalculation.plain_calls import PlainCalls, on_sheet
from xlmu.recalculation.recalculate import ErrorResult, error_results, note_what_is_not_refreshed
from xlmu.recalculation.reference_sheet import empty_reference_sheets
from xlmu.wording import listed
from xlmu.workbook.format import is_xlmu_workbook
from xlmu.workbook.frozen_sheet import KEPT, MARK, NEEDS_ADDIN, NEEDS_NOTHING, VALUE, StepsSheet
from xlmu.xlsx.edit_parts import add_name, add_sheet
from xlmu.xlsx.links import BESIDE_CELLS, addin_links, change_formulas, drop_links
from xlmu.xlsx.package import Parts, linked, sheet_parts
from xlmu.xlsx.patch import Saved
from xlmu.xlsx.sheet_xml import attributes

_SMALL = 250
"""The most characters of a term that stays in its cell."""
_MOST_ARGUMENTS, _DEEPEST = 255, 64
_DIFFERS = "its plain formula would not give the same value."
_TOO_LARGE = "its plain formula would be larger than Excel allows."
_Spot = tuple[str, Place]


@dataclass(frozen=True)
class KeptValue:
    """A call with no plain form. Its value no longer follows the inputs."""

    cell: str
    call: str
    why: str


@dataclass(frozen=True)
class Frozen:
    """What `freeze` did."""

    cells: int
    """How many cells had MU_ calls."""
    working_sheet: str | None
    kept: tuple[KeptValue, ...]
    errors: tuple[ErrorResult, ...]


class _Way(enum.IntEnum):
    """How a cell is frozen. If one way does not give its value, the next is tried."""

    BY_SIZE = 0
    IN_THE_CELL = 1
    VALUES_OF_CALLS = 2
    VALUE_OF_CELL = 3


def freeze_parts(parts: Parts, path: str = "") -> tuple[Parts, Frozen]:
    parts = dict(parts)
    book = Saved(parts).book
    if empty_reference_sheets(parts, book):
        book = Saved(parts).book
    before = Calculation(book, path=path)
    own = OwnFunctions(book)
    ways = {
        (sheet.name, place): _Way.BY_SIZE
        for sheet in book.sheets.values()
        for place, cell in sheet.cells.items()
        if has_term_call(cell.formula) or own.is_used_in(cell.formula)
    }
    while True:
        plan = _Plan(before, ways, parts, own)
        saved = plan.saved()
        after = Calculation(saved.book, before.now, path)
        changed = [spot for spot in _differences(before, after) if spot not in plan.reworded]
        wrong = plan.wrong(path) if changed else []
        if not wrong:
            break
        for spot in wrong:
            if ways[spot] is _Way.VALUE_OF_CELL:
                raise InputError(f"{address(spot[0], *spot[1])}: its formula cannot be frozen. Simplify it.")
            ways[spot] = _Way(ways[spot] + 1)
    if changed:
        cells = listed([address(sheet, *place) for sheet, place in changed])
        warn(f"these cells change once frozen, since they ask about a formula or the kind of its error: {cells}.")
    note_what_is_not_refreshed(saved.parts, after)
    frozen = saved.with_results(after)
    own.drop_unused(frozen)
    drop_links(frozen, addin_links(parts))
    working_sheet = plan.steps.name if plan.steps.is_used else None
    return frozen, Frozen(len(ways), working_sheet, tuple(dict.fromkeys(plan.kept)), error_results(before))


def _same(one: Any, other: Any) -> bool:
    """Any two errors are the same: a plain formula gives #N/A where the add-in gives #VALUE! or #NUM!."""
    if isinstance(one, Grid) and isinstance(other, Grid):
        return one.shape == other.shape and all(map(_same, one.flat(), other.flat()))
    if isinstance(one, Grid) or isinstance(other, Grid):
        grid, single = (one, other) if isinstance(one, Grid) else (other, one)
        return (grid.shape == (1, 1) or isinstance(single, CellError)) and all(_same(v, single) for v in grid.flat())
    if type(one) is float and type(other) is float:
        return math.isclose(one, other, rel_tol=1e-9, abs_tol=1e-13)
    return type(one) is type(other) and (isinstance(one, CellError) or one == other)


def _differences(before: Calculation, after: Calculation) -> list[_Spot]:
    found = []
    for name in before.book.sheets:
        old, new = before.values_on(name), after.values_on(name)
        found += [(name, place) for place, value in old.items() if not _same(value, new.get(place))]
    return found


class _Plan:
    """The new formula of each cell, and the working sheet that they need."""

    def __init__(self, before: Calculation, ways: dict[_Spot, _Way], parts: Parts, own: OwnFunctions) -> None:
        self.before, self.book, self.parts, self.own = before, before.book, dict(parts), own
        self.steps, self.calls = StepsSheet(self.book), PlainCalls(before, self._lay_out)
        self.is_ours = is_xlmu_workbook(self.book)
        """In an xlmu workbook every call moves to the working sheet, which keeps its text for reading back."""
        self.kept: list[KeptValue] = []
        self.reworded: set[_Spot] = set()
        self._rows: dict[Step, int] = {}
        self._heading = ""
        self.trees = {spot: self._cell(spot, way) for spot, way in ways.items()}
        change_formulas(self.parts, BESIDE_CELLS, rb"" if own.names else rb"(?i)MU_\w+\(", self._beside_cells)
        if self.steps.is_used:
            add_sheet(self.parts, self.steps.name, self.steps.xml())
            mark = MARK + self.steps.name.removeprefix("MU working").replace(" ", "_")
            add_name(self.parts, mark, f"{self.steps.prefix}$A$1")

    def saved(self) -> Saved:
        saved = Saved(self.parts)
        for (sheet, place), tree in self.trees.items():
            if isinstance(tree, Num | Text) and place not in self.book.sheets[sheet].arrays:
                saved.put(sheet, place, tree.value)
            else:
                saved.put(sheet, place, formula=render(tree))
        for sheet_name, sheet_cells in self.book.sheets.items() if self.is_ours else ():
            for place, (value, formula, _) in sheet_cells.cells.items():
                if isinstance(value, str) and not formula and NEEDS_ADDIN in value:
                    saved.put(sheet_name, place, value.replace(NEEDS_ADDIN, NEEDS_NOTHING))
                    self.reworded.add((sheet_name, place))
        return saved

    def wrong(self, path: str) -> list[_Spot]:
        """The cells whose new formulas differ from the old when both are given the old values of other cells."""
        trial = Calculation(Saved(self.parts).book, self.before.now, path)

        def result(formula: str, spot: _Spot) -> Any:
            found = trial.evaluate(formula, *spot)
            single = isinstance(found, Grid) and spot[1] not in self.book.sheets[spot[0]].arrays
            return found.at(0, 0) if single else found

        return [
            spot
            for spot, tree in self.trees.items()
            if spot not in self.reworded
            and not _same(result(render(tree), spot), result(self.book.sheets[spot[0]].cells[spot[1]].formula, spot))
        ]

    def _cell(self, spot: _Spot, way: _Way) -> Node:
        sheet, place = spot
        self.calls.move_to(sheet, place)
        cells = self.book.sheets[sheet].cells
        beside = (cells.get((place[0], column), Cell(None)) for column in range(1, min(place[1], 30)))
        label = max((c.value for c in beside if isinstance(c.value, str) and not c.formula), key=len, default="")
        self._heading = f"For {address(sheet, *place)}" + f": {' '.join(label.split())[:70]}" * bool(label)
        tree = exact_tree(self.book.sheets[sheet].cells[place].formula)
        if any(isinstance(node, Call) and node.name == "MU_WHY" for node in walk(tree)):
            self.reworded.add(spot)
        is_array = place in self.book.sheets[sheet].arrays
        if way is _Way.VALUE_OF_CELL:
            return self._value_of(tree, _DIFFERS, not is_array)

        def unnamed(node: Node) -> Node:
            if isinstance(node, Call) and bare_name(node.name) == "LET" and calls_terms(node):
                return self.own.without_variables(node, sheet, place)
            if not (isinstance(node, Call) and self.own.needs_writing_out(node, sheet)):
                return node
            try:
                if way is _Way.VALUES_OF_CALLS:
                    raise NoPlainForm(_DIFFERS)
                plain = self.own.written_out(node, sheet, place)
                if not _fits(plain):
                    raise NoPlainForm(_TOO_LARGE)
            except NoPlainForm as refusal:
                return self._value_of(node, str(refusal), only_first=node == tree and not is_array)
            return plain

        tree = rewrite(tree, unnamed)

        def replaced(node: Node, small: int) -> Node:
            if is_term_call(node):
                return self._call(node, way, small, only_first=node is tree and not is_array)
            if isinstance(node, Call | Op):
                args = tuple(replaced(arg, small) for arg in node.args)
                return Call(node.name, args) if isinstance(node, Call) else Op(node.symbol, args)
            return node

        room = (LONGEST_FORMULA - len(render(tree))) // max(1, sum(map(is_term_call, walk(tree))))
        return replaced(tree, room if way is _Way.IN_THE_CELL else 0 if self.is_ours else min(_SMALL, room))

    def _call(self, node: Any, way: _Way, small: int, only_first: bool) -> Node:
        try:
            if way is _Way.VALUES_OF_CALLS:
                raise NoPlainForm(_DIFFERS)
            plain = self.calls.plain(node)
            if isinstance(plain, Ref) and plain.text.startswith(self.steps.prefix):
                self.steps.name_call(plain.text, render(node))
                return Ref(plain.text.partition(":")[0]) if only_first else plain
            if _length(plain) <= small and _fits(plain):
                return on_sheet(_written_out(plain), self.calls.sheet)
            if way is _Way.IN_THE_CELL:
                raise NoPlainForm(_DIFFERS)
            formula = self._formula(plain)
        except InputError as refusal:
            return self._value_of(node, str(refusal).removeprefix(f"{node.name}: "), only_first)
        row = self._line("Result", call=render(node))
        self.steps.put((row, VALUE), formula=formula)
        return Ref(self.steps.reference(Range("", row, VALUE, row, VALUE)))

    def _line(self, label: str, unit: str = "", call: str = "") -> int:
        self._head()
        return self.steps.line(label, unit, call)

    def _head(self) -> None:
        if self._heading:
            self.steps.line("")
            self.steps.line(self._heading, bold=True)
            self._heading = ""

    def _formula(self, node: Node) -> str:
        """The text for a cell of the working sheet, after giving a row to each step that has none yet."""
        in_array = self.calls.place in self.book.sheets[self.calls.sheet].arrays
        for step in (step for step in steps_of(node) if step not in self._rows):
            formula = self._placed(step.formula)
            when = " and ".join(self.calls.only_if.get(step, ()))
            self._rows[step] = row = self._line(f"{step.label} (if {when})" if when else step.label, step.unit)
            if isinstance(step.formula, Num):
                self.steps.put((row, VALUE), step.formula.value)
            else:
                array = Range("", row, VALUE, row, VALUE) if in_array and step.role == "argument" else None
                self.steps.put((row, VALUE), formula=formula, array=array)
        return self._placed(node)

    def _placed(self, node: Node) -> str:
        node = placed(node, lambda step: (column_letters(VALUE), self._rows[step]))
        if any(isinstance(part, Call) and part.name == "INDIRECT" for part in walk(node)):
            raise NoPlainForm("its INDIRECT would mean something else on the working sheet.")
        if not _fits(node):
            raise NoPlainForm(_TOO_LARGE)
        return render(node)

    def _lay_out(self, label: str, content: Any, shape: tuple[int, int]) -> Ref:
        is_whole = not isinstance(content, list)
        formulas = [self._formula(node) for row in ([[content]] if is_whole else content) for node in row]
        self._head()
        block = self.steps.block(label, shape)
        for place, formula in zip(block.places(), formulas, strict=False):
            self.steps.put(place, formula=formula, array=block if is_whole else None)
        return Ref(self.steps.reference(block))

    def _value_of(self, node: Node, why: str, only_first: bool) -> Node:
        """The value in place of the call. The working sheet lists it, so that whoever is sent the file knows."""
        value, text = self.calls.value(node), render(node)
        grid = value if isinstance(value, Grid) else Grid([[value]])
        grid = Grid([[grid.at(0, 0)]]) if only_first else grid
        self.kept.append(KeptValue(address(self.calls.sheet, *self.calls.place), text, why))
        self._head()
        block = self.steps.block(KEPT, grid.shape, text)
        for place, element in zip(block.places(), grid.flat(), strict=True):
            self.steps.put(place, element)
        value = grid.at(0, 0)
        if self.is_ours or grid.shape != (1, 1) or (isinstance(value, str) and len(value) > 255):
            return Ref(self.steps.reference(block))
        if isinstance(value, CellError | bool):
            return Word(value.code if isinstance(value, CellError) else str(value).upper())
        return Text(value) if isinstance(value, str) else Num(value or 0.0)

    def _beside_cells(self, formula: str, part: str, tag: str) -> str:
        """A formula in a name, a validation, a conditional format or a table, written out in full."""
        if not (has_term_call(formula) or self.own.is_used_in(formula)) or self.own.is_definition(formula):
            return formula
        sheets = sheet_parts(self.parts)
        sheet = next((n for n, p in sheets.items() if part == p or part in linked(self.parts, p, "table")), "")
        table = next((t for t in self.book.tables.values() if t.cells.sheet == sheet and "Column" in tag), None)
        where = f'a rule or a table on the sheet "{sheet}"' if sheet else f'the name "{attributes(tag).get("name")}"'
        self.calls.move_to(sheet or next(iter(sheets)), (table.cells.top + 1, table.cells.left) if table else (1, 1))
        self._heading, tree = f"For {where}", exact_tree(formula)

        def unnamed(node: Node) -> Node:
            if isinstance(node, Call) and self.own.needs_writing_out(node, sheet):
                return self.own.written_out(node, sheet, (1, 1))
            return node

        try:
            plain = self.calls.plain(rewrite(tree, unnamed))
            if _length(plain) > LONGEST_FORMULA or not _fits(plain):
                raise NoPlainForm(_TOO_LARGE)
        except InputError as refusal:
            if table:  # Only rows that are added later would use it.
                return "NA()"
            raise InputError(
                f"{where} cannot be frozen: {refusal} Put the MU_ call in a cell, and refer to that."
            ) from None
        return render(on_sheet(_written_out(plain), sheet) if sheet else plain)


def _written_out(node: Node) -> Node:
    if isinstance(node, Call | Op):
        args = tuple(map(_written_out, node.args))
        return Call(node.name, args) if isinstance(node, Call) else Op(node.symbol, args)
    return _written_out(node.formula) if isinstance(node, Step) else node


def _length(node: Node) -> int:
    """About how long the formula is with its steps written out. Writing them out to see could take for ever."""

    @functools.cache
    def of_step(step: Step) -> int:
        return length(step.formula)

    def length(part: Node) -> int:
        if isinstance(part, Call | Op):
            return sum(map(length, part.args)) + len(part.args) + (len(part.name) + 1 if isinstance(part, Call) else 0)
        if isinstance(part, Ref):
            return len(part.text.rpartition("!")[2])
        return of_step(part) if isinstance(part, Step) else len(render(part))

    return length(node)


def _fits(node: Node) -> bool:
    """Whether Excel would take it. There is room left for the calls that it stands in."""

    def depth(part: Node) -> int:
        if isinstance(part, Step):
            return depth(part.formula)
        if not isinstance(part, Call | Op):
            return 0
        own = _DEEPEST if len(part.args) > _MOST_ARGUMENTS else int(isinstance(part, Call))
        return own + max(map(depth, part.args), default=0)

    return depth(node) < _DEEPEST - 16 and len(render(node)) < LONGEST_FORMULA
