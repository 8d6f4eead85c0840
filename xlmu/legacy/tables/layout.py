"""The layout of a budget table: which of the rows under a header are contributions, headings and totals."""

import math
import re
from dataclasses import replace

from xlmu.audit.figures import read_figure
from xlmu.budget.spellings import USUAL_K, as_unit, read_distribution
from xlmu.legacy.captions import CAPTION, SAME_AS, is_continued
from xlmu.legacy.figures import figure_at, parts_in
from xlmu.legacy.grid import At
from xlmu.legacy.reading import TOTALS, Line
from xlmu.legacy.tables.arithmetic import is_near, worked_size
from xlmu.legacy.tables.old_table import A_PART, CALLED_SYSTEMATIC, OldTable
from xlmu.legacy.tables.total_rows import OF_A_SUM, PROSE, TotalRows
from xlmu.legacy.total_labels import is_only_a_total, kind_of
from xlmu.terms.general.distributions import SYSTEMATIC

_STAGE = re.compile(
    r"stage|\b(part|step|phase|section|group|stufe)\b|type [ab]\b|^[A-Z\d]\W|:$|calibration$|cont(inue|')d", re.I
)
_MAY_BE_ADDED = re.compile(r"(?i)\b(offset|bias|plus|add(ed)?|uncorrected)\b")
_MOST_PARAGRAPHS = 6
"""How many lines of words after a table may still belong to it, its notes apart."""


class Layout(TotalRows):
    def _read_above(self, table: OldTable, above: list[int]) -> None:
        table.sums += self.sums_in(above)
        for cells in filter(None, map(self._cells, above)):
            at, label = self._label(cells)
            is_alone = len(cells) == 1 and not any(each.at == at for each in table.sums)
            if CAPTION.match(label) or (is_alone and self._is_title(label, table.title)):
                table.title = label[:250]
            table.notes += [cell for cell in cells if self.book.text(cell)]

    def _is_title(self, text: str, so_far: str) -> bool:
        """Whether text nearer to the header is a better title than what is above it."""
        if CAPTION.match(so_far) or is_only_a_total(text) or PROSE.search(text):
            return False
        return not so_far or bool(A_PART.search(text) or self.book.table_starts)

    def read(self, above: list[int], rows: list[int]) -> list[OldTable]:
        tables = [OldTable(self.header)]
        self._read_above(tables[0], above)
        stage = tables[0].title if CALLED_SYSTEMATIC.search(tables[0].title) else ""
        stage_at, heading_since_total, paragraphs, is_over = None, "", 0, False
        for position, row in enumerate(rows):
            if not (cells := self._cells(row)):
                continue
            table, (at, label) = tables[-1], self._label(cells)
            paragraphs = paragraphs + (not label.lower().startswith("note")) if len(cells) == 1 else 0
            if table.lines and len(cells) == 1 and CAPTION.match(label) and not is_continued(label):
                break
            if paragraphs > _MOST_PARAGRAPHS and self.book.is_text and table.lines:
                break
            # Once another table has begun, only its totals can be ours.
            is_over |= bool(table.lines) and self._starts_another(table, cells)
            found = self._total(table, at, label, cells, rows[position + 1 : position + 2])
            if not found and not CALLED_SYSTEMATIC.search(stage):
                found = self._by_arithmetic(table, at, label, rows, position)
            if found:
                table.sums.append(replace(found, variance=table.variance))
                stage, stage_at, heading_since_total = stage if found.kind == "other" else "", None, ""
            elif is_only_a_total(label) and not self._says(row, "value"):
                table.notes.append(at)
            elif self._is_added(table, rows[position : position + 8]):
                self._add(table, Line(at.in_column(self.header.at.column), label, stage, True), cells)
            elif (self._named(row) or not is_over) and self._is_contribution(at, label, cells, table, stage):
                systematic = self._is_systematic(row, label, stage, table)
                closed = table.has_ended_in("expanded", "total")
                if closed and systematic is False and (heading_since_total or self._total_follows(rows[position:])):
                    tables.append(table := OldTable(self.header, heading_since_total))
                    stage = "" if stage == heading_since_total and not A_PART.search(stage) else stage
                if "stage" in self.roles:
                    stage = self._stage(at) or stage
                self._add(
                    table, Line(at.in_column(self.header.at.column), label, stage, systematic is not False), cells
                )
                table.maybe_added |= {table.lines[-1].at} if systematic is None else set()
                if stage_at and not self._is_heading(stage, stage_at, table):
                    table.maybe_lines.append(stage_at)
                stage_at, heading_since_total = None, ""
            elif label and not any(figure_at(self.values, cell).is_number for cell in cells[1:]):
                table.notes += [cell for cell in cells if self.book.text(cell)]
                if kind_of(label) or read_figure(label).kind == "not applicable" or is_continued(label):
                    continue
                if stage_at and table.lines and not table.sums and not self._is_heading(stage, stage_at, table):
                    table.maybe_lines += [stage_at] * (not PROSE.search(stage) and not PROSE.search(label))
                stage, stage_at, heading_since_total = label.rstrip(": "), at, heading_since_total or label
            elif not is_over and (not table.has_ended_in("expanded", "total") or _MAY_BE_ADDED.search(label)):
                table.strays += [cell for cell in cells if self._is_stray(cell)][:1]
        for table in tables:  # A section with a rectangular row in it is root-sum-squared, whatever it is called.
            squared = {line.stage for line in table.lines if not line.systematic}
            settled = {line.at for line in table.lines if line.at in table.maybe_added and line.stage in squared}
            table.lines = [replace(line, systematic=False) if line.at in settled else line for line in table.lines]
            table.maybe_added -= settled
        return [table for table in tables if table.lines]

    def _add(self, table: OldTable, line: Line, cells: list[At]) -> None:
        printed = figure_at(self.values, line.at.in_column(self.roles.get("standard", self.roles.get("value", 0))))
        size = printed.value if "standard" in self.roles else worked_size(self.values, line.at, self.roles) or 0
        adds_up = len(table.lines) > 1 and any(is_near(k * math.sqrt(table.variance), printed) for k in (1, *USUAL_K))
        adds_up |= kind_of(line.label) in TOTALS and bool(OF_A_SUM.search(line.label))
        table.maybe_total = line.at if adds_up and not self._says(line.at.row, "distribution", "divisor") else None
        table.variance += size * size * (not line.systematic)
        table.lines.append(line)
        self.line_rows.add(line.at.row)
        # Digits beyond the last heading of a CSV may have been put there by a decimal comma.
        beyond = cells[-1].column > max(self.header.headings, default=math.inf)
        if self.book.is_text and beyond and self.book.text(cells[-1]).isdigit():
            table.split_number = table.split_number or cells[-1]

    def _starts_another(self, table: OldTable, cells: list[At]) -> bool:
        """Whether a row starts a table of another kind: a new one in a document, or a row of other headings."""
        figures = [figure_at(self.values, at) for at in cells]
        if any(read_distribution(figure.text) for figure in figures if figure.text):
            return False
        if cells[0][:2] in self.book.table_starts:
            return not any(CALLED_SYSTEMATIC.search(f.text) or A_PART.search(f.text) for f in figures)
        is_apart = table.has_ended_in(*TOTALS) or not self._cells(cells[0].row - 1)
        is_headings = len(cells) > 2 and all(f.kind == "unreadable" and not re.search(r"\d", f.text) for f in figures)
        return is_apart and is_headings and not any(CALLED_SYSTEMATIC.search(figure.text) for figure in figures)

    def _is_heading(self, text: str, at: At, table: OldTable) -> bool:
        """Whether words on a row of their own are plainly a heading."""
        opens = not table.lines or table.lines[0].stage or table.lines[0].at.row > at.row
        apart = at.column != self.header.at.column or self.book.merge_of(at) or not self._cells(at.row - 1)
        return bool(
            opens or apart or text.isupper() or _STAGE.search(self.book.text(at)) or CALLED_SYSTEMATIC.search(text)
        )

    def _is_stray(self, at: At) -> bool:
        within = self.header.at.column < at.column <= max(self.figure_columns, default=0) + 1
        is_entered = within and bool(figure_at(self.values, at).value) and not self.book.cell(at).formula
        return is_entered and bool(self._label(self._cells(at.row))[1])

    def _stage(self, at: At) -> str:
        cell = self.book.shown_at(at.in_column(self.roles["stage"]))
        figure = figure_at(self.values, cell)
        return f"Stage {figure.value:g}" if figure.is_number else self.book.text(cell)

    def _total_follows(self, rows: list[int]) -> bool:
        labels = (self._label(cells)[1] for cells in map(self._cells, rows) if cells)
        return any(kind_of(label) in ("combined", "expanded") for label in labels)

    def _is_contribution(self, at: At, label: str, cells: list[At], table: OldTable, stage: str) -> bool:
        others = [cell for cell in cells if cell != at]
        figures = [figure_at(self.values, cell) for cell in others if cell.column in self.figure_columns]
        figures = [f for f in figures if f.kind != "blank" and f.text.lower() not in ("value", "values")]
        numbers = [cell for cell in others if cell.column > at.column and figure_at(self.values, cell).is_number]
        has_shape = any(read_distribution(figure.text) for figure in figures if not figure.is_number)
        if numbers and numbers[0].column == self.header.at.column and len(numbers) == 1:
            return False  # A label and its figure, to the left of the table's columns.
        refers = [text for text in (label, *(figure.text for figure in figures)) if SAME_AS.search(text)]
        if refers and (len(cells) > 1 or not (PROSE.search(label) or table.has_ended_in(*TOTALS))):
            return True
        has_figure = numbers or any(f.kind != "unreadable" or parts_in(f.text) for f in figures)
        if label and has_figure and (CALLED_SYSTEMATIC.search(label) or CALLED_SYSTEMATIC.search(stage)):
            return True
        if table.has_ended_in("expanded", "total"):
            is_listed = bool(numbers and label) and not self.roles.keys() & {"distribution", "divisor"}
            is_divided = self._says(at.row, "divisor") and self._says(at.row, "value") and len(numbers) > 1
            later = list(range(at.row + 1, at.row + 40)) if is_listed else []
            return has_shape or is_divided or self._total_follows(later)
        if not label:  # A spare row may hold formulas and a distribution, but has no value.
            key = "value" if "value" in self.roles else "standard"
            columns = (band.columns[key] for band in self.header.bands if key in band.columns)
            return any(figure_at(self.values, at.in_column(column)).value for column in columns)
        if has_shape or any(f.kind != "unreadable" or re.search(r"^\W*\d|^#", f.text) for f in figures):
            return True
        numbered = self.roles.get("id", at.column) != at.column and self.book.filled(at.in_column(self.roles["id"]))
        numbered = numbered and not A_PART.search(label) and not CALLED_SYSTEMATIC.search(label) and bool(table.lines)
        return len(figures) > 1 or numbered or any(as_unit(self.book.text(cell)) for cell in others)

    def _is_systematic(self, row: int, label: str, stage: str, table: OldTable) -> bool | None:
        """None if it is called so, but may be root-sum-squared all the same."""
        named = self._named(row)
        if named and named[0] == SYSTEMATIC:
            return True
        if not (CALLED_SYSTEMATIC.search(stage) or CALLED_SYSTEMATIC.search(label)):
            return False
        if table.has_ended_in("combined", "expanded"):
            return True
        if named:
            return None if CALLED_SYSTEMATIC.search(stage) and named[0] in ("standard", "normal") else False
        return True if "distribution" in self.roles else None
