"""Which rows of a table give a total, k or a limit."""

import math
import re

from xlmu.audit.figures import Figure
from xlmu.budget.spellings import SHAPED, UNCERTAINTY, USUAL_K, as_unit, k_in, read_distribution
from xlmu.legacy.calculations.trace import Tracer
from xlmu.legacy.figures import figure_at, total_at
from xlmu.legacy.formula_tree import cells_in
from xlmu.legacy.grid import At
from xlmu.legacy.reading import TOTALS
from xlmu.legacy.tables.arithmetic import is_near
from xlmu.legacy.tables.column_roles import Header
from xlmu.legacy.tables.old_table import A_PART, CALLED_SYSTEMATIC, OldTable, Sum
from xlmu.legacy.total_labels import COMBINED, EXPANDED, is_only_a_total, kind_of

_SUMS_UP = re.compile(rf"({COMBINED}|{EXPANDED}|total|overall).{{0,25}}(unc|\bmu\b)", re.IGNORECASE)
OF_A_SUM = re.compile(rf"{UNCERTAINTY}|\bmu\b|stage|\bk\b|σ|9\d ?%", re.IGNORECASE)
PROSE = re.compile(r"^(note|\*)|.{60}\.$|.{120}", re.IGNORECASE)
_FIGURES = ("value", "standard", "distribution", "divisor")


class TotalRows:
    """Reads the rows under one header, within `columns`."""

    def __init__(self, tracer: Tracer, header: Header, columns: range) -> None:
        self.tracer, self.values, self.book = tracer, tracer.values, tracer.values.book
        self.header, self.columns, self.roles = header, columns, header.roles
        self.figure_columns = {band.columns[r] for band in header.bands for r in _FIGURES if r in band.columns}
        self.line_rows: set[int] = set()

    def _cells(self, row: int) -> list[At]:
        return [at for at in self.book.row_of(self.header.at.in_row(row)) if at.column in self.columns]

    def _label(self, cells: list[At]) -> tuple[At, str]:
        """A row's words: its source, or for a heading or a total, which may start anywhere, its first text."""
        source, words = cells[0].in_column(self.header.at.column), self.tracer.labels.words
        shown = self.book.shown_at(source)
        is_own = source.column in self.columns and self.book.text(shown) and (shown == source or shown.row < source.row)
        if is_own and words(shown):
            return source, self.book.text(shown)
        worded = [at for at in cells if words(at) and at.column != self.roles.get("stage")]
        if is_own and not any(at.column < source.column or kind_of(self.book.text(at)) for at in worded):
            return source, self.book.text(shown)
        worded = worded or [at for at in cells if len(cells) == 1 or kind_of(self.book.text(at))]
        return (worded[0], self.book.text(worded[0])) if worded else (source, "")

    def _says(self, row: int, *roles: str) -> bool:
        columns = {band.columns[role] for band in self.header.bands for role in roles if role in band.columns}
        return any(figure_at(self.values, At(self.header.at.sheet, row, c)).kind != "blank" for c in columns)

    def sums_in(self, rows: list[int]) -> list[Sum]:
        """The totals in rows that are not the table's own, such as those above it."""
        labelled = ((*self._label(cells), cells) for cells in map(self._cells, rows) if cells)
        found = (self._sum(kind_of(e[1]), *e, anywhere=True) for e in labelled if not PROSE.search(e[1]))
        return [each for each in found if each and each.kind != "other"]

    def _named(self, row: int) -> tuple[str, float | None] | None:
        return read_distribution(self.book.text(At(self.header.at.sheet, row, self.roles.get("distribution", 0))))

    def _total(self, table: OldTable, at: At, label: str, cells: list[At], below: list[int]) -> Sum | None:
        kind = kind_of(label)
        own = [at.in_column(band.columns["standard"]) for band in self.header.bands if "standard" in band.columns]
        if not kind and not any(self.book.cell(cell).formula for cell in own):
            return None
        described = self._says(at.row, "value") and self._says(at.row, "distribution", "divisor")
        rows = {c.row for e in own if (tree := self.values.tree(e)) for c in cells_in(tree) if c.sheet == e.sheet}
        is_last = not any(self._says(row, "value") and self._is_described(row) for row in range(at.row + 1, at.row + 6))
        if len(rows & self.line_rows) > 1 and not described and ((live := self.tracer.total(own[0])) or is_last):
            guess = "other" if label and not is_last else "expanded" if live and live.k else "combined"
            return self._sum(kind or guess, at, label, cells)
        entered = any(figure_at(self.values, c).is_number for c in cells if c.column == self.roles.get("value"))
        named = self._named(at.row)
        if not kind or (entered and named and named[0] in SHAPED):
            return None
        if len(cells) == 1 and PROSE.search(label) and (table.has(kind) or label.lower().startswith("note")):
            return None
        is_amid = any(self._is_plain_row(row) for row in below) and not A_PART.search(label)
        if kind == "limit" and is_amid and table.lines and not table.has(*TOTALS):
            return None
        if not is_only_a_total(label):
            if entered and (named or (described and "distribution" not in self.roles and not _SUMS_UP.search(label))):
                return None
            is_unsure = kind == "total" and not any(line.systematic for line in table.lines) and not self.book.formulas
            if (
                kind in TOTALS
                and (is_amid or is_unsure or not OF_A_SUM.search(label))
                and not self._adds_up(table, cells)
            ):
                return None
        if kind in TOTALS and A_PART.search(label) and not re.search(r"(?i)\band\b|[&+]|both|\ball\b", label):
            kind = "other"
        return self._sum(kind, at, label, cells)

    def _is_added(self, table: OldTable, rows: list[int]) -> bool:
        """Whether the first row is among those that lead from the expanded uncertainty to a total under it."""
        last = table.sums[-1].cells[0] if table.has_ended_in("expanded") and self._is_plain_row(rows[0]) else None
        if not last:
            return False
        size = last[1].value + sum(
            self._figures(e.at.row)[0].value for e in table.lines if e.at.row > last[0].row and self._figures(e.at.row)
        )
        for row in rows:
            if not self._is_plain_row(row):
                is_total = kind_of(self._label(self._cells(row))[1]) in ("total", "") if self._cells(row) else False
                return is_total and any(abs(size - figure.value) < 0.012 * size for figure in self._figures(row)[:1])
            size += self._figures(row)[0].value
        return False

    def _is_plain_row(self, row: int) -> bool:
        label = self._label(cells)[1] if (cells := self._cells(row)) else ""
        return bool(label and not kind_of(label) and not CALLED_SYSTEMATIC.search(label) and self._figures(row))

    def _figures(self, row: int) -> list[Figure]:
        """The row's standard uncertainties, or else its values, or else all its numbers."""
        cells = [at for at in self._cells(row) if at.column != self.roles.get("id")]
        found = {at.column: figure for at in cells if (figure := figure_at(self.values, at)).is_number}
        own = (
            [found[c] for b in self.header.bands if (c := b.columns.get(role, 0)) in found] for role in _FIGURES[1::-1]
        )
        return next(filter(None, own), [*found.values()])

    def _is_described(self, row: int) -> bool:
        return self._says(row, "distribution", "divisor", "ci")

    def _adds_up(self, table: OldTable, cells: list[At]) -> bool:
        """Whether a row's figure comes from the root-sum-square of a run of the rows above it."""
        column = self.roles.get("standard", self.roles.get("value", 0))
        figure, variance = figure_at(self.values, cells[0].in_column(column)), 0.0
        for count, line in enumerate(reversed(table.lines[-200:])):
            variance += figure_at(self.values, line.at.in_column(column)).value ** 2
            if count and any(is_near(k * math.sqrt(variance), figure) for k in (1, *USUAL_K)):
                return True
        is_bare = table.lines and self._is_described(table.lines[-1].at.row) and not self._is_described(cells[0].row)
        return not figure.is_number or table.has_ended_in(*TOTALS) or bool(is_bare)

    def _by_arithmetic(self, table: OldTable, at: At, label: str, rows: list[int], position: int) -> Sum | None:
        """A total under a label that is not known. It is told by its figure, and by having no distribution."""
        own, size = self._figures(at.row), math.sqrt(table.variance)
        if len(table.lines) < 2 or table.has_ended_in("expanded") or CALLED_SYSTEMATIC.search(label):
            return None
        if not 0 < len(own) <= len(self.header.bands) or self._is_described(at.row):
            return None
        is_bare, after = not self._is_described(table.lines[-1].at.row), rows[position + 1 : position + 4]
        later = [figure for row in after if not self._is_described(row) for figure in self._figures(row)[:1]]
        combined = table.sums[-1].cells[0] if table.sums and table.has_ended_in("combined") else None
        factors = [*USUAL_K, *(each.cells[0][1].value for each in table.sums if each.kind == "k" and each.cells[0])]
        if (
            combined
            and 1.5 < own[0].value < 5
            and any(is_near(own[0].value * combined[1].value, each) for each in later)
        ):
            kind = "k"
        elif combined or (k_in(label) and not is_bare):
            is_a_multiple = combined and any(is_near(k * combined[1].value, own[0]) for k in factors)
            kind = "expanded" if is_a_multiple or (k_in(label) or 0) > 1 else ""
        else:
            is_expanded = len(later) < 3 and any(is_near(k * own[0].value, e) for k in USUAL_K for e in later[-1:])
            signs = [is_near(size, own[0]), is_expanded]
            kind = "combined" if all(signs) or (any(signs) and not is_bare) else ""
            kind = kind or ("expanded" if not is_bare and any(is_near(k * size, own[0]) for k in USUAL_K) else "")
        return self._sum(kind, at, label, self._cells(at.row))

    def _sum(self, kind: str, at: At, label: str, cells: list[At], anywhere: bool = False) -> Sum | None:
        """A total's figures are under the standard uncertainties, or follow the label if its cell was merged."""
        if not kind:
            return None
        bands, ours = self.header.bands, set() if anywhere else self.figure_columns
        after = [(c, total_at(self.values, c)) for c in cells if c != at and (c.column > at.column or c.column in ours)]
        numbers = [(cell, figure) for cell, figure in after if figure.is_number or figure.text.startswith("#")]
        if anywhere and (stop := next((c for c, f in after if kind_of(f.text) and not k_in(f.text)), None)):
            numbers = [pair for pair in numbers if pair[0].column < stop.column]
        if not numbers and kind in TOTALS:
            numbers = [pair for pair in after if pair[1].kind in ("to be decided", "not applicable")]
        if not numbers and (figure := total_at(self.values, at)).is_number:
            numbers = [(at, figure)]
        k_at = next((cell for cell in (at, *(cell for cell, _ in after)) if k_in(self.book.text(cell))), None)
        if not (numbers or (kind in ("k", "expanded") and k_at)):
            return None
        by_column = {cell.column: (cell, figure) for cell, figure in numbers}
        found: list[tuple[At, Figure] | None]
        for role in ("standard", "value"):
            found = [by_column.get(band.columns.get(role, 0)) for band in bands]
            fits = all(found) or len(numbers) < len(bands)
            if any(found) and fits and not (role == "value" and len(numbers) > len(bands)):
                break
        else:
            found = [*numbers[-len(bands) :]] if len(numbers) >= len(bands) else [None] * len(bands)
        if kind in ("k", "limit") and len(numbers) == 1:
            found = [numbers[0]] * len(bands)
        factor = by_column.get(self.roles.get("divisor", 0))
        if kind == "expanded" and factor and factor not in found:
            k_at = k_at or factor[0]
        units = [figure.text for _, figure in after if as_unit(figure.text)]
        return Sum(kind, at, label + "".join(f" [{unit}]" for unit in units[:1]), tuple(found), k_at)
