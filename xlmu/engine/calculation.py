"""Calculation of whole workbooks. No stored result is trusted, no macro is run and no link is followed."""

import datetime
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from xlmu.engine.book import Book, Cell, Place, Sheet, Value
from xlmu.engine.book import CellError as CellError
from xlmu.engine.compile import Lacking, compiled
from xlmu.engine.filled_down import Repeated, outline
from xlmu.engine.modes import ARRAY, PLAIN, Mode
from xlmu.engine.ranges import PENDING, Needs, SheetValues
from xlmu.engine.scope import Scope
from xlmu.engine.values import NA, NAME, Grid, check_size
from xlmu.errors import InputError
from xlmu.formula.patterns import split
from xlmu.formula.references import LAST_COLUMN, LAST_ROW, Range, address
from xlmu.wording import listed

_MOST_LISTED = 10
_MOST_PASSES = 20
_MANY_ROWS = 100
_Job = tuple[SheetValues, Place]


class Calculation:
    """Every formula of a book, worked out. What cannot be is refused, with its cell.

    `book` comes to hold the sizes that arrays have spilled to. `now` fixes the time and the random numbers.
    """

    def __init__(self, book: Book, now: datetime.datetime | None = None, path: str = "") -> None:
        self.book, self.now = book, now or datetime.datetime.now()
        _refuse_settings(book)
        _refuse_arrays(book)
        for _ in range(_MOST_PASSES):
            self._begin(path)
            for sheet in self.scope.sheets.values():
                self._work_out(sheet, [place for place, value in sheet.values.items() if value is PENDING])
            self._raise_refusals()
            if not self._resized:
                return
            for resized in self._resized:
                _resize(*resized)
        raise InputError(f"{address(self._resized[0][0].name, *self._resized[0][1])}: its array never settles in size.")

    def _begin(self, path: str) -> None:
        self.scope = Scope(self.book, lambda formula: self._run(formula, ARRAY, False), self.now, path)
        self._resized: list[tuple[Sheet, Place, Range]] = []
        self._refused: dict[_Job, str] = {}
        self._last: dict[int, tuple[str, SheetValues, Repeated | None, int]] = {}
        """For each column, the last formula's outline, its sheet, the formula made ready, and its length."""

    def value(self, sheet: str, row: int, column: int) -> Value:
        return self.values_on(sheet).get((row, column))

    def values_on(self, sheet: str) -> dict[Place, Value]:
        return self.scope.sheets[sheet.lower()].values

    def values(self, name: str) -> list[Value]:
        """Those of a name or an address, row by row. There are none if it stands for no cells."""
        found = self.book.range(name)
        return [self.value(found.sheet, *place) for place in found.places()] if found else []

    def evaluate(self, formula: str, sheet: str, place: Place, as_value: bool = True, array: bool = False) -> Any:
        """What another formula would give in that cell: a value or a `Grid`, or unless `as_value`, maybe `Cells`.

        It is worked as an array formula if the cell holds one, or if `array`.
        """
        scope = self.scope
        scope.sheet, scope.place, scope.draws = scope.sheets[sheet.lower()], place, 0
        return self._run(formula, ARRAY if array or place in scope.sheet.sheet.arrays else PLAIN, as_value)

    def _run(self, formula: str, mode: Mode, as_value: bool) -> Any:
        scope = self.scope
        pattern, texts = split(formula)
        known, outer = scope.sheet.operands, scope.operands
        scope.operands = [known[text] if text in known else scope.resolve(text) for text in texts]
        try:
            return compiled(pattern, mode, as_value)(scope)
        finally:
            scope.operands = outer

    def _work_out(self, sheet: SheetValues, places: list[Place]) -> None:
        values = sheet.values
        for place in places:
            if values[place] is PENDING and (needed := self._attempt(sheet, sheet.anchors.get(place, place))):
                self._work_down((sheet, sheet.anchors.get(place, place)), needed)

    def _work_down(self, first: _Job, needed: list[_Job]) -> None:
        """Work out what a cell needs and then the cell, with a stack of our own, since chains can be very long."""
        stack, waiting = [first, *reversed(needed)], {first: None}
        if first in needed:
            self._refuse(first, self._circle([first]))
        while stack:
            sheet, place = job = stack[-1]
            needed = self._attempt(sheet, place) if sheet.values[place] is PENDING else []
            if needed:
                waiting[job] = None
                again = next((other for other in needed if other in waiting), None)
                if again is None:
                    stack += reversed(needed)
                    continue
                chain = list(waiting)
                self._refuse(again, self._circle(chain[chain.index(again) :]))
                self._refuse(job, "")
            waiting.pop(stack.pop(), None)

    def _attempt(self, sheet: SheetValues, place: Place) -> list[_Job]:
        """Work out one formula, or give the cells that must come first."""
        if self._refused and (sheet, place) in self._refused:
            return []
        scope = self.scope
        scope.sheet, scope.place, scope.draws = sheet, place, 0
        block = sheet.sheet.arrays.get(place)
        formula = sheet.sheet.cells[place][1]
        try:
            repeated = self._repeated(formula, place) if place[0] > _MANY_ROWS and not block else None
            result = repeated.run(scope) if repeated else self._run(formula, ARRAY if block else PLAIN, True)
            if block:
                self._fill(sheet, place, block, result if type(result) is Grid else Grid([[result]]))
            elif type(result) is float:
                sheet.values[place] = result
            else:
                sheet.values[place] = _stored(result.at(0, 0) if type(result) is Grid else result, sheet.name, place)
        except Needs as needs:
            needed = [(needs.sheet, needs.sheet.anchors.get(at, at)) for at in needs.places]
            if not (self._refused and any(job in self._refused for job in needed)):
                return needed
            self._refuse((sheet, place), "")
        except InputError as error:
            self._refuse((sheet, place), str(error))
        except RecursionError:
            self._refuse((sheet, place), "its formula nests too deeply. Split it.")
        return []

    def _refuse(self, job: _Job, reason: str) -> None:
        """There is no `reason` for a cell that only depends on a refused one."""
        if reason or job not in self._refused:
            self._refused[job] = reason

    def _repeated(self, formula: str, place: Place) -> Repeated | None:
        """The formula made ready, if the last one in its column was the same."""
        last = self._last.get(place[1])
        if last is None or last[1] is not self.scope.sheet or len(formula) != last[3]:  # It cannot be the same.
            self._last[place[1]] = ("", self.scope.sheet, None, len(formula))
            return None
        if last[0] != (marked := outline(formula, place[0])):
            self._last[place[1]] = last = (marked, last[1], None, last[3])
        elif last[2] is None and Repeated.suits(formula, place[0]):
            self._last[place[1]] = last = (marked, last[1], Repeated(self.scope, formula), last[3])
        return last[2]

    def _fill(self, sheet: SheetValues, anchor: Place, block: Range, grid: Grid) -> None:
        if anchor in sheet.sheet.spilling:
            check_size(*grid.shape)
            wanted = block._replace(bottom=block.top + grid.height - 1, right=block.left + grid.width - 1)
            taken = (sheet.anchors.get(place) != anchor for place in sheet.places(*wanted[1:]))
            if wanted.bottom > LAST_ROW or wanted.right > LAST_COLUMN or any(taken):
                grid = Grid([[CellError("#SPILL!", "the cells that its result needs are not empty.")]])
                wanted = Range(block.sheet, *anchor, *anchor)
            if wanted != block:
                self._resized.append((sheet.sheet, anchor, wanted))
        for row, column in block.places():
            down, right = (row - block.top) * (grid.height > 1), (column - block.left) * (grid.width > 1)
            value = grid.at(down, right) if down < grid.height and right < grid.width else NA
            sheet.values[row, column] = _stored(value, sheet.name, anchor)

    def _circle(self, jobs: list[_Job]) -> str:
        cells = [address(sheet.name, *place) for sheet, place in jobs]
        shown = cells if len(cells) <= 8 else [*cells[:6], "…", cells[-1]]
        advice = "xlmu does not iterate, so recalculate it in Excel." if self.book.iterates else "Break the circle."
        return f"it is in a circular reference: {' → '.join([*shown, cells[0]])}. {advice}"

    def _raise_refusals(self) -> None:
        cells: dict[str, list[str]] = {}
        for (sheet, place), reason in self._refused.items():
            if reason:
                cells.setdefault(reason, []).append(address(sheet.name, *place))
        lines = [f"{listed(found)}: {reason}" for reason, found in cells.items()]
        if len(lines) > _MOST_LISTED:
            lines[_MOST_LISTED:] = [f"and {len(lines) - _MOST_LISTED} more."]
        if lines:
            raise InputError("\n".join(lines))


class OnDemand(Calculation):
    """Works out a formula only when a value that is asked for depends on it. Arrays keep the size that they have.

    `settle` is told of each formula as it is done: its sheet, its place, its value, and why it could not be worked
    out or else "". It gives the value that the cell is to have, so one formula that fails stops no other.
    """

    def __init__(self, book: Book, settle: Callable[[str, Place, Value, str], Value]) -> None:
        self.book, self.now, self._settle = book, datetime.datetime.now(), settle
        _refuse_arrays(book)
        self._begin("")

    def value(self, sheet: str, row: int, column: int) -> Value:
        values = self.values_on(sheet)
        if values.get((row, column)) is PENDING:
            self._work_out(self.scope.sheets[sheet.lower()], [(row, column)])
        return values.get((row, column))

    def evaluate(self, formula: str, sheet: str, place: Place, as_value: bool = True, array: bool = False) -> Any:
        while True:
            try:
                return super().evaluate(formula, sheet, place, as_value, array)
            except Needs as needs:
                self._work_out(needs.sheet, needs.places)

    def _attempt(self, sheet: SheetValues, place: Place) -> list[_Job]:
        self._failed = False
        needed = super()._attempt(sheet, place)
        if not needed and not self._failed:
            sheet.values[place] = self._settle(sheet.name, place, sheet.values[place], "")
        return needed

    def _refuse(self, job: _Job, reason: str) -> None:
        (sheet, anchor), self._failed = job, True
        if sheet.values[anchor] is PENDING:
            for place in block.places() if (block := sheet.sheet.arrays.get(anchor)) else [anchor]:
                sheet.values[place] = self._settle(sheet.name, place, None, reason or "it is in a circular reference.")


def _stored(value: Value, sheet: str, place: Place) -> Value:
    """What a formula's cell holds: a blank shows as 0, and an error remembers where it began."""
    if isinstance(value, CellError) and not value.origin:
        return replace(value, origin=address(sheet, *place))
    return 0.0 if value is None else value


def _resize(sheet: Sheet, anchor: Place, block: Range) -> None:
    """Give a spilling array its new cells, unless another has just taken some: the next pass then finds that out."""
    old = set(sheet.arrays[anchor].places())
    if not any(place in sheet.cells and place not in old for place in block.places()):
        for place in old - {anchor}:
            sheet.cells.pop(place, None)
        sheet.cells.update((place, Cell(None)) for place in block.places() if place != anchor)
        sheet.arrays[anchor] = block


def _refuse_settings(book: Book) -> None:
    if book.rounds_as_displayed:
        raise InputError(
            'it has "Set precision as displayed" on, which xlmu does not follow. Turn it off (File, Options, '
            "Advanced), or recalculate in Excel."
        )
    for sheet in book.sheets.values():
        for place in sheet.data_tables:
            raise InputError(
                f"{address(sheet.name, *place)}: xlmu cannot work out a what-if data table. "
                "Replace it with formulas, or recalculate in Excel."
            )


def _refuse_arrays(book: Book) -> None:
    for sheet in book.sheets.values():
        for place, block in sheet.arrays.items():
            if (
                block.shape[0] * block.shape[1] > 2_000_000
                or place not in sheet.cells
                or not sheet.cells[place].formula
            ):
                raise InputError(
                    f"{address(sheet.name, *place)}: its array formula is empty or too large. Enter it again."
                )


def calculate_formula(formula: str) -> Any:
    """The value of a formula that refers to no cell: a number, text, a boolean, a `CellError`, or rows of them."""
    try:
        result = Calculation(Book({"S": Sheet("S")})).evaluate(formula, "S", (1, 1), array=True)
    except Lacking:
        return NAME
    if isinstance(result, Grid):
        return result.at(0, 0) if result.shape == (1, 1) else result.full()
    return result
