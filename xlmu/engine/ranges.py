"""References while a workbook is being calculated, and the ways in which functions read them."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable
from typing import Any

from xlmu.engine.book import CellError, Place, Sheet, Value
from xlmu.engine.values import VALUE, Failure, Grid, check_size, number, side_by_side

PENDING: Any = object()
"""Stands in a cell whose formula has not been worked out yet."""
_MOST_REMEMBERED = 3_000_000
_FEW = 8


class Needs(Exception):
    """A formula has met cells that must be worked out first."""

    def __init__(self, sheet: "SheetValues", places: list[Place]) -> None:
        self.sheet, self.places = sheet, places


class SheetValues:
    """A sheet's values as they come to be known. Only filled cells are ever visited, however large a range is."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.name = sheet, sheet.name
        self.values: dict[Place, Value] = {at: PENDING if cell[1] else cell[0] for at, cell in sheet.cells.items()}
        self.anchors = {place: anchor for anchor, block in sheet.arrays.items() for place in block.places()}
        self.values.update(dict.fromkeys(self.anchors, PENDING))
        self.operands: dict[str, Any] = {}
        """What each operand's text means on this sheet."""
        self.totalled: set[tuple[int, int, int, int]] = set()
        """The blocks in which a function such as SUM has passed over text."""
        self.formula_grids: dict[tuple[Any, ...], Grid] = {}
        """What was found of the formulas in some blocks. It does not change with any value."""
        self._columns: dict[int, list[Place]] | None = None
        self._read: dict[tuple[Any, ...], Any] = {}
        self._size = 0

    def places(self, top: int, left: int, bottom: int, right: int) -> list[Place]:
        """The filled cells of a block, column by column."""
        if self._columns is None:
            self._columns = {}
            for place in sorted(self.values):
                self._columns.setdefault(place[1], []).append(place)
        found: list[Place] = []
        for column in range(left, right + 1) if right - left < 64 else sorted(self._columns):
            if left <= column <= right and (places := self._columns.get(column)):
                found += places[bisect_left(places, (top, column)) : bisect_right(places, (bottom, column))]
        return found

    def read(self, places: list[Place]) -> list[Value]:
        values = list(map(self.values.__getitem__, places))
        if object in set(map(type, values)):
            raise Needs(self, [place for place, value in zip(places, values, strict=True) if value is PENDING])
        return values

    def text_passed_over(self) -> set[Place]:
        """The blocks of a running total overlap, so only the longest from each top row is looked through."""
        ends = {(top, left, right): bottom for top, left, bottom, right in sorted(self.totalled)}
        blocks = (self.places(top, left, bottom, right) for (top, left, right), bottom in ends.items())
        return {place for places in blocks for place in places if type(self.values[place]) is str}

    def remembered(self, key: tuple[Any, ...]) -> Any:
        return self._read.get(key)

    def remember(self, key: tuple[Any, ...], what: Any, size: int) -> Any:
        """Keep what was read from a large range, since many formulas tend to read the same one."""
        if size > _FEW:
            self._size += size
            if self._size > _MOST_REMEMBERED:
                self._read, self._size = {}, size
            self._read[key] = what
        return what


class Cells:
    """A reference to a block of cells."""

    __slots__ = ("box", "place", "sheet")

    def __init__(self, sheet: SheetValues, top: int, left: int, bottom: int, right: int) -> None:
        self.sheet, self.box = sheet, (top, left, bottom, right)
        self.place = (top, left) if top == bottom and left == right else None

    @property
    def shape(self) -> tuple[int, int]:
        top, left, bottom, right = self.box
        return bottom - top + 1, right - left + 1

    def part(self, down: int, right: int, height: int, width: int) -> "Cells":
        top, left = self.box[0] + down, self.box[1] + right
        return Cells(self.sheet, top, left, top + height - 1, left + width - 1)

    def at(self, row: int, column: int) -> Value:
        """Counting from 0."""
        place = (self.box[0] + row, self.box[1] + column)
        value = self.sheet.values.get(place)
        if value is PENDING:
            raise Needs(self.sheet, [place])
        return value

    def filled(self) -> list[Value]:
        if self.place:
            return [] if (value := self.at(0, 0)) is None else [value]
        top, left, bottom, right = self.box
        if top == bottom and right - left < _FEW:
            values = [self.sheet.values.get((top, column)) for column in range(left, right + 1)]
            if PENDING not in values:
                return [value for value in values if value is not None] if None in values else values
        known: list[Value] | None = self.sheet.remembered(self.box)
        if known is None:
            # A running total reads one row more each time.
            end, start = self.sheet.remembered((top, left, right)) or (top - 1, [])
            end, start = (end, start) if end < bottom else (top - 1, [])
            known = start + self.sheet.read(self.sheet.places(end + 1, left, bottom, right))
            self.sheet.remember((top, left, right), (bottom, known), len(known) - len(start) + _FEW * bool(start))
            if not start:
                self.sheet.remember(self.box, known, len(known))
        return known

    def by_offset(self) -> dict[Place, Value]:
        """The filled cells, by how far down and across the block they are."""
        known: dict[Place, Value] | None = self.sheet.remembered(("offsets", self.box))
        if known is None:
            places = self.sheet.places(*self.box)
            offsets = [(row - self.box[0], column - self.box[1]) for row, column in places]
            known = dict(zip(offsets, self.sheet.read(places), strict=True))
            self.sheet.remember(("offsets", self.box), known, 4 * len(known))
        return known

    def grid(self) -> Grid:
        known: Grid | None = self.sheet.remembered(("grid", self.box))
        if known is None:
            (top, left, _, _), (height, width) = self.box, self.shape
            places = self.sheet.places(*self.box)
            needed = min(height, max(places)[0] - top + 2 if places else 1)
            check_size(needed, width)
            blank: list[Value] = [None] * width
            rows = [blank] * needed
            for (row, column), value in zip(places, self.sheet.read(places), strict=True):
                if rows[row - top] is blank:
                    rows[row - top] = blank.copy()
                rows[row - top][column - left] = value
            known = Grid(rows, height)
            self.sheet.remember(("grid", self.box), known, needed * width)
        return known

    def facing(self, row: int, column: int) -> "Cells | CellError":
        """The one cell in line with a formula that needs a single value: Excel's implicit intersection."""
        top, left, bottom, right = self.box
        row, column = top if top == bottom else row, left if left == right else column
        if top <= row <= bottom and left <= column <= right:
            return Cells(self.sheet, row, column, row, column)
        return CellError(VALUE.code, "a range stands where one value is needed. Enter it as an array formula.")


class Several(list[Cells]):
    """Several blocks as one reference: (A1,C1), or Jan:Mar!A1."""


Operand = Value | Grid | Cells | Several
BLOCKS = (Cells, Grid, Several)


def block_of(operand: Operand) -> Grid | Cells:
    """Something with a shape, whose values are read only when asked for."""
    if isinstance(operand, Grid | Cells):
        return operand
    if isinstance(operand, Several | CellError):
        raise Failure(operand if isinstance(operand, CellError) else VALUE)
    return Grid([[operand]])


def grid_of(operand: Operand) -> Grid:
    block = block_of(operand)
    return block.grid() if isinstance(block, Cells) else block


def cells_in(operand: Operand) -> Cells:
    block = block_of(operand)
    if not isinstance(block, Cells):
        raise Failure(VALUE)
    return block


def contents(operand: Grid | Cells | Several) -> list[Value]:
    """The values that are not blank, in no fixed order."""
    if isinstance(operand, Cells):
        return operand.filled()
    if isinstance(operand, Several):
        return [value for cells in operand for value in cells.filled()]
    repeated = [value for value in operand.rows[-1] if value is not None]
    check_size(operand.height, len(repeated))
    values: list[Value] = [value for row in operand.rows for value in row if value is not None]
    return values + repeated * (operand.height - len(operand.rows))


def numbers_in(operands: Iterable[Operand]) -> list[float]:
    """As SUM takes them: text and booleans count when given directly, and are passed over in ranges and arrays."""
    found: list[Any] = []
    for operand in operands:
        if type(operand) is Cells and operand.place and type(value := operand.sheet.values.get(operand.place)) is float:
            found.append(value)
            continue
        if not isinstance(operand, BLOCKS):
            found.append(number(operand))
            continue
        values = contents(operand)
        kinds = set(map(type, values))
        if CellError in kinds:
            raise Failure(next(value for value in values if isinstance(value, CellError)))
        if str in kinds:
            note_text_in(operand)
        found += values if kinds == {float} else [value for value in values if type(value) is float]
    return found


def note_text_in(operand: Operand) -> None:
    for cells in operand if isinstance(operand, Several) else [operand] if isinstance(operand, Cells) else []:
        cells.sheet.totalled.add(cells.box)


def each_argument(operands: Iterable[Operand]) -> list[Value]:
    """The values, row by row. A blank is kept only if it is an argument by itself."""
    values: list[Value] = []
    for operand in operands:
        if isinstance(operand, Several):
            values += [value for cells in operand for value in each_argument([cells]) if value is not None]
        elif isinstance(operand, Cells):
            values += [operand.at(0, 0)] if operand.place else [v for _, v in sorted(operand.by_offset().items())]
        else:
            values += contents(operand) if isinstance(operand, Grid) else [operand]
    return values


def numbers_by_rows(operands: Iterable[Operand]) -> list[float]:
    """As `numbers_in`, for a function whose result depends on their order."""
    return numbers_in(Grid([each_argument([o]) or [None]]) if isinstance(o, BLOCKS) else o for o in operands)


def aligned(grids: list[Grid], otherwise: CellError = VALUE) -> list[tuple[tuple[Value, ...], int]]:
    """The elements that arrays of one shape have at each place, with the number of places that have just those."""
    if len({grid.shape for grid in grids}) > 1:
        raise Failure(CellError(otherwise.code, "its ranges differ in size."))
    needed = max(len(grid.rows) for grid in grids)
    keys, distinct = side_by_side([grid.padded(needed) for grid in grids])
    counts = Counter(keys)
    counts[keys[-1]] += grids[0].height - needed
    return [(elements, counts[key]) for key, rows in distinct.items() for elements in zip(*rows, strict=True)]
