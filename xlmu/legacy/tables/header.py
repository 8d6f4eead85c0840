"""Finding the header of a budget table: which rows it takes, and which columns."""

import itertools
import re
from dataclasses import replace

from xlmu.budget.spellings import USUAL_K, as_unit, read_distribution
from xlmu.formula.references import LAST_COLUMN, LAST_ROW
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At
from xlmu.legacy.reading import TOTALS
from xlmu.legacy.tables.arithmetic import is_near
from xlmu.legacy.tables.column_roles import ColumnRoles, Header
from xlmu.legacy.tables.headings import NUMERIC, TEXTUAL, is_heading, role_in
from xlmu.legacy.total_labels import is_only_a_total, kind_of

_WIDEST = 120


class HeaderFinder(ColumnRoles):
    def headers(self, sheet: str) -> list[Header]:
        """The headers of a sheet. If the user names a range, those in it and the nearest above it."""
        found: list[Header] = []
        top, bottom = (self.within.top, self.within.bottom) if self.within else (0, LAST_ROW)
        for row in self.book.rows[sheet]:
            cells = self._row(At(sheet, row, 1))
            if row <= bottom and not (found and found[-1].last_row >= row):
                found += filter(None, (self._header(part) for part in self._headings_in(cells)))
        above = [header for header in found if header.at.row < top]
        found = above[-1:] + found[len(above) :]
        if not found and (start := top if self.named or self.within else self._above_a_total(sheet)) is not None:
            found += filter(None, [self._headless(sheet, start, bottom)])
        return found

    def _above_a_total(self, sheet: str) -> int | None:
        """The first of the rows that the sheet's first total is the root-sum-square of, if it has no formula."""
        rows = self.book.rows[sheet].values()
        total = next((row for row in rows if row[1:] and kind_of(self.book.text(row[0])) in TOTALS), None)
        if not total or self.book.cell(total[1]).formula:
            return None
        variance, found = 0.0, None
        for row in range(total[1].row - 1, max(total[1].row - 100, 0), -1):
            variance += figure_at(self.values, total[1].in_row(row)).value ** 2
            fits = any(is_near(k * variance**0.5, figure_at(self.values, total[1])) for k in (1, *USUAL_K))
            found = row if fits and figure_at(self.values, total[1].in_row(row)).is_number else found
        return found

    def _headings_in(self, cells: list[At]) -> list[list[At]]:
        """The runs of a row's cells that may each be a header. Empty columns part one from whatever is beside it."""
        if not 2 <= len(cells) <= _WIDEST or sum(isinstance(self.book.cell(at).value, str) for at in cells) < 2:
            return []
        if self._may_head(cells):
            return self._side_by_side(cells)
        runs = [[at for _, at in run] for _, run in itertools.groupby(enumerate(cells), lambda e: e[1].column - e[0])]
        runs = [run for run in runs if run[2:] or not is_only_a_total(self.book.text(run[-1]))]  # Not "uc | Combined".
        return [run for run in runs if len(run) < len(cells) and self._is_sure(run) and self._may_head(run)]

    def _may_head(self, cells: list[At]) -> bool:
        """Two known headings will do. So will any words at all, over rows that each have words and a number."""
        texts, data = [self.book.text(at) for at in cells], list(filter(self._is_data, cells))
        if not texts[0] or not all(figure_at(self.values, at).unit and self._is_sure(cells) for at in data):
            return False  # A heading may be a figure with a unit, such as "10 V".
        if sum(map(is_heading, texts)) >= 2:
            return True
        below = [self._row(cells[0].in_row(cells[0].row + step)) for step in (1, 2, 3)]
        above = self._row(cells[0].in_row(cells[0].row - 1))
        is_first = not any(map(self._is_data, above)) and sum(is_heading(self.book.text(at)) for at in above) < 2
        is_first &= sum(any(map(str.isalpha, text)) for text in texts) > 1
        is_first &= not any(len(text) > 1 and read_distribution(text) for text in texts)
        return (
            is_first
            and sum(len(row) > 1 and any(map(self._is_data, row[1:])) for row in below) >= 2
            and (sum(is_heading(self.book.text(at)) for at in below[0]) < 2 or any(map(self._is_data, below[0])))
        )

    def _side_by_side(self, cells: list[At]) -> list[list[At]]:
        """The first heading starts another table if it comes again, and so do sources after an empty column."""
        parts = [[cells[0]]]
        for before, at in itertools.pairwise(cells):
            block = self.book.merge_of(before)
            gap = at.column > (block.right if block else before.column) + 1
            text, first = self.book.text(at), self.book.text(cells[0])
            is_source = role_in(text, TEXTUAL) == role_in(first, TEXTUAL) == "source" and not role_in(text, NUMERIC)
            if (gap and (text == first or is_source)) or (text == first and is_source and len(parts[-1]) > 1):
                parts.append([])
            parts[-1].append(at)
        return parts

    def _shown(self, at: At) -> str:
        at = self.book.shown_at(at)
        value = self.values.at(at)
        return self.book.text(at) or (f"{value:g}" if isinstance(value, float) else "")

    def _continues(self, first: At, row: int) -> bool:
        """Whether a row is a further line of the header, and not a stage's heading or the first contribution."""
        cells = [at for at in self._row(first.in_row(row)) if at.column >= first.column]
        texts = [self._shown(at) for at in cells]
        if not cells or any(self.book.cell(at).formula for at in cells):
            return False
        if any(map(self._is_data, cells)):
            return self._are_cases(first, cells)
        if cells[0] != first.in_row(row) and all(re.fullmatch(r"\W+", text) or as_unit(text) for text in texts):
            return True
        if len(cells) == 1:
            return cells[0].column > first.column + 1 and bool(as_unit(texts[0]) or role_in(texts[0], NUMERIC))
        shapes = [found[0] for text in texts if text != "u" and (found := read_distribution(text))]
        if set(shapes) - {"standard"} or figure_at(self.values, cells[0]).kind == "not applicable":
            return False
        above = self.book.row_of(first)
        source = next((at for at in above if role_in(self._shown(at), TEXTUAL) == "source"), first)
        if role_in(self._shown(source), NUMERIC) in ("value", "standard") and source.column > 1:
            source = first.in_column(1)
        if not any(at.column <= source.column for at in cells):
            return True
        return len(texts[0]) < 25 and all(is_heading(text) or as_unit(text) for text in texts[1:])

    def _are_cases(self, first: At, cells: list[At]) -> bool:
        """Whether figures such as "50 °C" and "250 °C" name the columns that share a heading."""
        units = {figure_at(self.values, at).unit if self.book.text(at) else "" for at in cells}
        headings = [self.book.shown_at(at.in_row(first.row)) for at in cells]
        shared = len(set(headings)) < len(cells) or not all(map(self.book.filled, headings))
        return cells[0].column > first.column and len(units) == 1 and all(units) and shared

    def _header(self, cells: list[At]) -> Header | None:
        first, last_row = cells[0], cells[0].row
        while last_row < first.row + 2 and self._continues(first, last_row + 1):
            last_row += 1
        whole = self._row(first)
        after = [at.column for at in whole if at.column > cells[-1].column]
        left = (self.within.left if self.within else 1) if first == whole[0] else first.column
        lower = [at.column for row in range(first.row, last_row + 1) for at in self._row(first.in_row(row))]
        block = self.book.merge_of(cells[-1])
        right = min(after) - 1 if after else max(*lower, block.right if block else 0)
        columns = range(max(left, right - _WIDEST), right + 1)
        lines = self._lines(first, range(first.row, last_row + 1), columns)
        header = self._read(first, last_row, lines)
        if header:
            header.left, header.right = left, right if after else LAST_COLUMN
        if header and (header.rivals or len({band.name for band in header.bands}) < len(header.bands)):
            above = self._lines(first, range(first.row - 1, last_row + 1), columns) if first.row > 1 else lines
            wider = self._read(
                first, last_row, {c: above[c][:1] * (len(above[c]) > len(v)) + v for c, v in lines.items()}
            )
            if wider and not wider.rivals and len({band.name for band in wider.bands}) == len(wider.bands):
                return replace(wider, left=header.left, right=header.right)
        return header

    def _lines(self, first: At, rows: range, columns: range) -> dict[int, list[str]]:
        """Each column's lines of heading. An upper line runs on to the right over lower ones, as if merged."""
        lines: dict[int, list[str]] = {column: [] for column in columns}
        for row in rows:
            running = ""
            for column in columns:
                at = At(first.sheet, row, column)
                below = [self._shown(at.in_row(lower)) for lower in range(row + 1, rows.stop)]
                text = self._shown(at) or (running if any(below) and not lines[column] else "")
                running = text if any(below) else ""
                if text and text not in lines[column]:
                    lines[column].append(text)
        return lines

    def _headless(self, sheet: str, top: int, bottom: int) -> Header | None:
        """A table that the user has pointed at, under headings that are not known or under none."""
        for row in (row for row in self.book.rows[sheet] if top <= row <= bottom):
            cells = self._row(At(sheet, row, 1))
            if len(cells) > 1 and any(map(self._is_data, cells)):
                columns = range(self.within.left if self.within else 1, min(cells[-1].column, _WIDEST) + 1)
                above = At(sheet, row - 1, 1)
                is_words = len(self._row(above)) > 1 and not (self.within and any(map(self._is_data, self._row(above))))
                lines = {c: [text] if is_words and (text := self._shown(above.in_column(c))) else [] for c in columns}
                return self._read(above.in_row(max(row - 1, 1)), row - 1, lines)
        return None
