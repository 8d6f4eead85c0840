"""An old file as cells, whatever its format."""

import functools
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from xlmu.engine.book import Book, Cell, Sheet
from xlmu.errors import InputError
from xlmu.formula.references import Range, address, column_letters
from xlmu.plain.lambdas.reference_sheet import is_reference_sheet
from xlmu.typed import tidy

UNREADABLE = "?"
"""Stands for a formula that a reader could not recover."""
FRACTION = "fraction"
"""The unit of a cell that holds 0.05 and shows 5 %."""
MOST_CELLS = 300_000
_EMPTY = Cell(None)
_new = tuple.__new__
_tidy = functools.lru_cache(maxsize=65536)(tidy)


TURNED = "\u200b"
"""Ends the name of a sheet whose rows and columns have been swapped, so that its sources run down it."""


def as_saved(cells: Range) -> Range:
    """The cells as the file has them, if their sheet is read turned round."""
    sheet, top, left, bottom, right = cells
    return Range(sheet[:-1], left, top, right, bottom) if sheet.endswith(TURNED) else cells


class At(NamedTuple):
    """A cell's place. Rows and columns count from 1."""

    sheet: str
    row: int
    column: int

    def __str__(self) -> str:
        return address(*as_saved(Range(*self, *self[1:]))[:3])

    @property
    def name(self) -> str:
        """Such as F9, as its sheet is read."""
        return f"{column_letters(self.column)}{self.row}"

    def in_column(self, column: int) -> "At":
        return _new(At, (self[0], self[1], column))

    def in_row(self, row: int) -> "At":
        return At(self.sheet, row, self.column)


@dataclass
class OldBook(Book):
    merged: list[Range] = field(default_factory=list)
    struck: set[At] = field(default_factory=set)
    """The cells whose whole content is struck through."""
    table_starts: set[tuple[str, int]] = field(default_factory=set)
    """In a document, the sheet and row at which each table starts."""
    is_text: bool = False
    """True for a format, such as CSV, in which every number is text."""
    decimal: str | None = None
    """The decimal mark of the numbers that are text, if they settle it."""
    remarks: list[str] = field(default_factory=list)
    """What the file holds besides cells, such as macros."""

    def cell(self, at: At) -> Cell:
        return self.sheets[at.sheet].cells.get((at.row, at.column), _EMPTY)

    def text(self, at: At) -> str:
        """What the cell says, or "" if it holds no text."""
        value = self.cell(at).value
        return _tidy(value) if isinstance(value, str) else ""

    def is_hidden(self, at: At) -> bool:
        return at.row in self.sheets[at.sheet].hidden_rows

    def filled(self, at: At) -> bool:
        cell = self.cell(at)
        return bool(cell.formula or self.text(at)) or not isinstance(cell.value, str | None)

    @property
    def _own_sheets(self) -> list[tuple[str, Sheet]]:
        """Not the reference sheet of functions.xlsx, which users copy in for the sake of its LAMBDA names."""
        return [
            (name, sheet) for name, sheet in self.sheets.items() if not is_reference_sheet(self.text(At(name, 1, 1)))
        ]

    @functools.cached_property
    def rows(self) -> dict[str, dict[int, list[At]]]:
        """The filled cells of each sheet, row by row and in order."""
        rows: dict[str, dict[int, list[At]]] = {name: {} for name in self.sheets}
        for name, sheet in self._own_sheets:
            for place, (value, formula, _) in sorted(sheet.cells.items()):
                if formula or (_tidy(value) if isinstance(value, str) else value is not None):
                    rows[name].setdefault(place[0], []).append(At(name, *place))
        return rows

    def row_of(self, at: At) -> list[At]:
        return self.rows[at.sheet].get(at.row, [])

    def every_cell(self) -> list[At]:
        return [at for rows in self.rows.values() for row in rows.values() for at in row]

    @functools.cached_property
    def formulas(self) -> list[At]:
        sheets = self._own_sheets
        return [At(name, *at) for name, sheet in sheets for at in sorted(p for p, c in sheet.cells.items() if c[1])]

    @functools.cached_property
    def _ends(self) -> dict[str, list[int]]:
        return {name: [max(way) for way in zip((1, 1), *s.cells, strict=True)] for name, s in self.sheets.items()}

    def cells_of(self, block: Range) -> list[list[At]]:
        """Row by row. A large range, such as a whole column, is cut short where the sheet's cells end."""
        sheet, top, left, bottom, right = block
        if block.shape[0] * block.shape[1] > 1000:
            bottom, right = max(top, min(bottom, self._ends[sheet][0])), max(left, min(right, self._ends[sheet][1]))
        if (bottom - top + 1) * (right - left + 1) > 3 * MOST_CELLS:
            raise InputError(f"a formula reads {block.corners} of {sheet}, which is too large. Narrow the range.")
        return [[At(sheet, row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]

    @functools.cached_property
    def _merges(self) -> dict[tuple[str, int], list[Range]]:
        found: dict[tuple[str, int], list[Range]] = {}
        for block in self.merged:
            for row in range(block.top, min(block.bottom, block.top + 500) + 1):
                found.setdefault((block.sheet, row), []).append(block)
        return found

    def merge_of(self, at: At) -> Range | None:
        return next((b for b in self._merges.get((at.sheet, at.row), ()) if b.left <= at.column <= b.right), None)

    def shown_at(self, at: At) -> At:
        """The cell whose content is seen here: the first of a merged block, or this one."""
        block = self.merge_of(at)
        return At(at.sheet, block.top, block.left) if block and not self.filled(at) else at

    def _format(self, at: At) -> str:
        code = self.formats.get(self.cell(at).style)
        return re.sub(r'"[^"]*"|\\.|\[[^\]]*\]', "", code).split(";")[0] if code else ""

    def shows_percent(self, at: At) -> bool:
        return "%" in self._format(at)

    def shown_decimals(self, at: At) -> int | None:
        """How many decimals the cell's format shows, if it says."""
        match = re.fullmatch(r"[^0#E]*[#,]*0(?:\.(0+))?[^0#E]*", self._format(at))
        return len(match[1] or "") + 2 * self.shows_percent(at) if match else None

    def strike(self, styles: set[int]) -> None:
        """Take the cells that have one of these styles as struck through."""
        for name, sheet in self.sheets.items() if styles else ():
            self.struck |= {At(name, *place) for place, cell in sheet.cells.items() if cell.style in styles}

    def add_rows(self, name: str, rows: list[list[str]]) -> Sheet:
        """A sheet of text."""
        cells = {(r, c): Cell(text) for r, row in enumerate(rows, 1) for c, text in enumerate(row, 1) if text.strip()}
        self.sheets[name] = sheet = Sheet(name, cells)
        return sheet
