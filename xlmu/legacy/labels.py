"""What a sheet calls each of its numbers, going by the text around it."""

import bisect
import functools
import re
from collections.abc import Collection

from xlmu.budget.spellings import (
    as_unit,
    marked_shape,
    read_distribution,
    unit_in,
    unit_of_all,
    unit_of_heading,
    without_unit,
)
from xlmu.legacy.grid import FRACTION, At, OldBook
from xlmu.typed import split_number

_COUNT = re.compile(r"(?i)\b(count|times|number of|no\. of|qty|used|uses|include\w*|appl(y|ies)|on/off|anzahl)\b")
_NO_COUNT = re.compile(r"(?i)sens|coef|\bc_?i?\b|divi|value|limit|uncert|±")
_REACH = 60
"""How many filled rows above a cell are searched for its heading."""


def band_name(heading: str, figure: float, unit: str = "") -> str:
    """For the 900 under "Frequency (MHz)", this is "Frequency 900 MHz"."""
    return f"{without_unit(heading)} {figure:g} {unit or unit_in(heading)}".strip()


class Labels:
    def __init__(self, book: OldBook, bands: Collection[At] = ()) -> None:
        """`bands` are the results of a table that has a row for each band, and so its sources across the top."""
        self.book = book
        self._head_rows = {
            (at.sheet, row): top for at in bands if (top := self._head_row(at)) for row in range(top + 1, at.row + 1)
        }
        """By sheet and row of such a table, the row that has the sources."""
        self.known: dict[tuple[str, int], str] = {}
        """By sheet and row, the labels that a table's own column of sources gives."""
        self.names: dict[At, str] = {}
        self._numbers = {name: list(rows) for name, rows in book.rows.items()}
        self._heads_column = functools.cache(self._text_if_heading)
        self._found: dict[At, str] = {}
        for entry in book.names.values():
            block = book.range(entry.name, entry.sheet)
            if block and block.shape == (1, 1) and not entry.name.startswith("_xl"):
                self.names[At(block.sheet, block.top, block.left)] = entry.name

    def _head_row(self, at: At) -> int | None:
        """The nearest row above that has several words and no number."""
        rows = (self.book.row_of(at.in_row(row)) for row in range(at.row - 1, max(at.row - _REACH, 0), -1))
        heads = (row for row in rows if sum(map(bool, map(self.words, row))) > 2 and not any(map(self._is_number, row)))
        return next((row[0].row for row in heads), None)

    def is_across(self, at: At) -> bool:
        return at[:2] in self._head_rows

    def are_in_line(self, one: At, other: At) -> bool:
        """Whether two cells are in one row, or under one heading where the sources run across."""
        if self.is_across(one) and self.is_across(other):
            return self._source_over(one) == self._source_over(other)
        return one[:2] == other[:2]

    def _source_over(self, at: At) -> At:
        return at.in_row(self._head_rows[at[:2]])

    def words(self, at: At) -> str:
        """The cell's text, unless it is a number, a unit, a distribution or a mere sign."""
        text = self.book.text(at)
        is_unit = as_unit(text) and (len(text) > 1 or at != self.book.row_of(at)[0])
        if not re.search(r"[^\W\d_]", text) or is_unit or re.fullmatch(r"(\(\w\) ?)+|(?i:tbd|n/a)", text):
            return ""
        may_be_shape = (
            at != self.book.row_of(at)[0] and len(text) < 30 and not re.search("(?i)dev|sd|offset|bias", text)
        )
        return "" if self._is_number(at) or (may_be_shape and read_distribution(text)) else text

    def _is_number(self, at: At) -> bool:
        text = self.book.text(at)
        if not text:
            return self.book.filled(at)
        found = split_number(text.replace(",", "."), ".")
        return bool(found and (not found[1] or as_unit(found[1])))

    def of(self, at: At) -> str:
        """The cell's label, or ""."""
        if at not in self._found:
            label = self.book.text(self._source_over(at)) if self.is_across(at) else self.known.get(at[:2])
            label = label or self._to_the_left(at) or self._elsewhere(at)
            self._found[at] = re.sub(r"[\s:=]+$", "", label)[:200]
        return self._found[at]

    def _to_the_left(self, at: At) -> str:
        """The longest of the texts that stand together nearest to it, since the others are symbols and references."""
        run: list[str] = []
        for cell in reversed([cell for cell in self.book.row_of(at) if cell.column < at.column]):
            if text := self.words(cell):
                run.append(text)
            elif run and self._is_number(cell):
                break
        label = max(run, key=len, default="")
        return f"{above}, {label}" if label and (above := self._heads(at)) else label

    def _heads(self, at: At) -> str:
        """A label a few rows up that serves this row too, as "Mismatch" does for rows that say only "at the EUT"."""
        first = self.book.row_of(at)[0]
        for row in range(at.row - 1, max(at.row - 6, 0), -1):
            cells = self.book.row_of(at.in_row(row))
            if not (cells and self.words(first) and self.words(first.in_row(row)) and self._is_number(at.in_row(row))):
                break
            if cells[0] != first.in_row(row):
                return self.words(cells[0]) if len(self.words(cells[0])) > len(self.words(first.in_row(row))) else ""
        return ""

    def is_struck(self, at: At) -> bool:
        """Whether the cell is struck through, or its label is."""
        struck = self.book.struck.intersection(self.book.row_of(at))
        return at in struck or any(self.words(cell).rstrip(" :=") == self.of(at) != "" for cell in struck)

    def is_a_count(self, at: At) -> bool:
        """Whether a cell says how many times its row counts, so that a blank switches the row off."""
        if _COUNT.search(self.heading(at)):
            return True
        near = [self.book.cell(at.in_row(at.row + step)).value for step in (-2, -1, 1, 2)]
        whole = [value.is_integer() for value in near if isinstance(value, float)]
        has_figure = any(isinstance(self.book.cell(cell).value, float) for cell in self.book.row_of(at))
        return has_figure and len(whole) > 1 and all(whole) and not _NO_COUNT.search(self.heading(at))

    def _elsewhere(self, at: At) -> str:
        row = self.book.row_of(at)
        after = next((self.words(cell) for cell in row if cell.column > at.column and self.words(cell)), "")
        above = at.in_row(at.row - 1)
        return after or (self.book.filled(above) and self.words(above)) or self.names.get(at, "") or self.heading(at)

    def _rows_above(self, at: At) -> list[int]:
        numbers = self._numbers[at.sheet]
        end = bisect.bisect_left(numbers, at.row)
        return numbers[max(end - _REACH, 0) : end][::-1]

    def heading(self, at: At) -> str:
        """The heading of the cell's column: text above it, in a row that holds no number."""
        if self.is_across(at):
            first = self.book.row_of(at)[0]
            value = self.book.cell(first).value
            return band_name(self.of(first), value) if isinstance(value, float) else self.book.text(first)
        return next(filter(None, (self._heads_column(at.sheet, row, at.column) for row in self._rows_above(at))), "")

    def _text_if_heading(self, sheet: str, row: int, column: int) -> str:
        cell = self.book.shown_at(At(sheet, row, column))
        text, cells = self.book.text(cell), self.book.row_of(cell)
        return text if text and (len(cells) > 1 or cell.column > 1) and not any(map(self._is_number, cells)) else ""

    def section(self, at: At) -> str:
        """The nearest heading above that has a row to itself, the sheet's title excepted."""
        for row in self._rows_above(at):
            cells = self.book.row_of(at.in_row(row))
            if len(cells) == 1 and row != self._numbers[at.sheet][0] and 0 < len(self.words(cells[0])) <= 60:
                return self.words(cells[0]).rstrip(":")
        return ""

    def title(self, sheet: str) -> str:
        first = self.book.rows[sheet][self._numbers[sheet][0]] if self._numbers[sheet] else []
        return self.words(first[0])[:200] if len(first) == 1 else ""

    def beside(self, at: At) -> list[str]:
        """The texts that follow the cell, up to the next number."""
        texts = []
        for cell in (cell for cell in self.book.row_of(at) if cell.column > at.column):
            if self._is_number(cell):
                break
            texts.append(self.book.text(cell))
        return texts

    def unit(self, at: At) -> str:
        row = self.book.row_of(at)
        before = [self.book.text(cell) for cell in row if cell.column == at.column - 1]
        given = next(filter(None, map(as_unit, self.beside(at)[:2])), "")
        if not given and before and not any(self._is_number(c) for c in row if c.column == at.column - 2):
            given = as_unit(before[0])
        given = given or unit_in(self.of(at)) or unit_in(self.heading(at))
        return FRACTION if given in ("", "%") and self.book.shows_percent(at) else given

    def unit_above(self, at: At) -> str:
        """What a heading of the cell's column gives, or a line such as "All values in mm"."""
        rows = [*self._rows_above(at), *self._numbers[at.sheet][:5]]
        headings = (self._heads_column(at.sheet, row, at.column) for row in rows)
        texts = (self.book.text(cell) for row in rows for cell in self.book.row_of(at.in_row(row))[:2])
        return next(filter(None, (*map(unit_of_heading, headings), *map(unit_of_all, texts))), "")

    def shape(self, at: At) -> str | None:
        """The distribution that the words around a cell state."""
        over = range(self._source_over(at).row + 1, at.row) if self.is_across(at) else None
        for text in self.beside(at)[:3] if over is None else (self.book.text(at.in_row(row)) for row in over):
            named = read_distribution(text) if len(text) < 30 else None
            if shape := named[0] if named else marked_shape(text) if as_unit(text) or len(text) < 20 else None:
                return shape
        return marked_shape(self.of(at))
