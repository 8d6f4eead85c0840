"""One case of a table's reading, built row by row as a column of the new budget. Nothing here guesses."""

import math
import re
from dataclasses import replace

from xlmu.audit.figures import Figure
from xlmu.audit.findings import Code
from xlmu.budget.names import make_name
from xlmu.budget.spellings import conversion
from xlmu.engine.book import CellError
from xlmu.formula.references import column_letters
from xlmu.legacy.calculations.name_cells import Translator
from xlmu.legacy.calculations.trace import Total, Tracer
from xlmu.legacy.draft import Draft, OldRow, Slip
from xlmu.legacy.figures import figure_at, total_at
from xlmu.legacy.formula_tree import cells_in
from xlmu.legacy.grid import FRACTION, At
from xlmu.legacy.options import Options
from xlmu.legacy.per_cent import working_unit
from xlmu.legacy.reading import TOTALS, Reading
from xlmu.legacy.tables.entry import Entry, Shared
from xlmu.legacy.tables.rows import claim, read_row
from xlmu.legacy.tables.units import unit_of_total
from xlmu.wording import listed

_NUMBERING = re.compile(r"^\W*\d+[a-z]?\s*[).:]\s*(?=\D)")


def build_rows(tracer: Tracer, reading: Reading, options: Options) -> list["Column"]:
    taken: set[str] = set()
    names = [make_name(_NUMBERING.sub("", line.label) or f"row {line.at.row}", taken) for line in reading.lines]
    rows = tracer.stopping_at(line.at for line in reading.lines)
    columns = [Column(tracer, rows, reading, at, options, names) for at in range(len(reading.cases))]
    if (options.range or options.reading) and not all(column.is_plain for column in columns):
        # The user says that it is this table, so its total's formula is only a figure to compare with.
        return [Column(tracer, rows, reading, at, options, names, False) for at in range(len(columns))]
    return columns


class Column:
    def __init__(
        self,
        tracer: Tracer,
        rows: Tracer,
        reading: Reading,
        position: int,
        options: Options,
        names: list[str],
        follow: bool = True,
    ) -> None:
        """`rows` is a tracer that stops at the table's rows, and `names` has one for each line."""
        self.case, self.tracer, self.values, self.book = reading.cases[position], rows, rows.values, rows.values.book
        self.draft = draft = Draft(
            reading.title, reading.at, self.case.name, working_unit(self.values, reading, self.case)
        )
        self.translator = Translator(tracer, draft, options, position)
        self.translator.taken.update(names)
        self.totals = {kind: self._total(self.case.cells[kind]) for kind in TOTALS if kind in self.case.cells}
        """Each with its cell, its figure and its label."""
        self.live = rows.last_total(self.case) if follow else None
        """The last total that is a formula of the rows."""
        self.is_plain = True
        """False if that formula does more than add up the rows, so that the sheet is a calculation."""
        self._miscounted: dict[tuple[Code, str], list[tuple[str, float, float]]] = {}
        """By what that formula does wrong, each row's label, what it counts for the row, and what it should."""
        self.shared = Shared(reading, position, self.translator)
        own = [(line, name) for line, name in zip(reading.lines, names, strict=True) if line.is_in(position)]
        self.entries = [Entry(self.shared, line, name) for line, name in own]
        self.numbers = {entry.line.at[:2]: number for number, entry in enumerate(self.entries)}
        for entry in self.entries:
            claim(entry)
        draft.rows = [read_row(entry) for entry in self.entries]
        draft.places = [number for number, line in enumerate(reading.lines) if line.is_in(position)]
        if self.live:
            self._follow(self.live)
        reported = {slip.at for slip in draft.slips if slip.code == "number-as-text"}
        for at in (at for at in self.shared.as_text if at not in reported):
            message = (
                f'"{self.book.text(at)}" is stored as text. It is read as a number, but a range would pass over it.'
            )
            draft.note("warning" if self.shared.has_formulas else "note", "number-as-text", at, message)

    def _total(self, at: At) -> tuple[At, Figure, str]:
        figure, labels = total_at(self.values, at), self.tracer.labels
        label = labels.of(at) or self.book.text(at)
        unit = unit_of_total(self.values, at, label)
        scale = conversion(unit or next(iter(labels.beside(at)), ""), self.draft.unit) or 1
        if self.draft.unit == "%" and self.book.shows_percent(at) and not figure.text:
            scale = 100
        elif self.book.cell(at).formula:
            scale = 1
        elif self.draft.unit == FRACTION and unit == "%" and not self.book.shows_percent(at):
            scale = 0.01
        decimals = figure.decimals - round(math.log10(scale))
        return at, replace(figure, value=figure.value * scale, decimals=decimals), label

    def _rows_in(self, cells: list[At]) -> set[int | None]:
        return {self.numbers.get((at.sheet, at.row)) for at in cells}

    def _follow(self, total: Total) -> None:
        """Take from the total's formula what it counts for each row."""
        counted: dict[int, list[float]] = {}
        read: set[At] = set()
        for term in total.terms:
            cells = term.cells
            read.update(cells)
            rows, size = self._rows_in(cells), self.tracer.standard(term)
            if len(rows) == 1 and (number := rows.pop()) is not None:
                counted.setdefault(number, []).append(size)
            elif size:
                self.is_plain = False
        added = [self._rows_in(list(cells_in(node))) or {None} for node, _ in total.systematic]
        self.is_plain &= all(None not in rows for rows in added)
        passed = {self.numbers.get((at.sheet, at.row)): at for at, _ in total.passed_over}
        sources = self.values.precedents([total.at])
        for number, (entry, old) in enumerate(zip(self.entries, self.draft.rows, strict=True)):
            at = passed.get(number)
            if old.is_systematic:
                if {number} not in added and self.totals.get("total", (None,))[0] == total.at:
                    message = f"The total does not add {old.label} ({old.at})."
                    self.draft.note("error", "left-out", total.at, message, shift=old.counted)
                    old.counted, old.reason = 0.0, f"The old total, {total.at}, left it out."
            elif number in counted:
                self._counted(entry, old, counted[number], total, read)
            elif at and figure_at(self.values, at).is_number:
                message = (
                    f'"{self.book.text(at)}" is stored as text, so the range in {total.core} passes over {old.label}.'
                )
                self.draft.note("error", "number-as-text", at, message, (0, old.counted))
                old.counted, old.reason = 0.0, "It is stored as text, so the old total passed over it."
            elif not at and (old.at in sources or (entry.value_at in sources and not entry.standard.is_number)):
                self.is_plain = False  # It is an input of another row.
            elif entry.value.is_number and not (old.row or entry.text("distribution") or entry.standard.is_number):
                self.draft.slips[:] = [slip for slip in self.draft.slips if slip.at[:2] != old.at[:2]]
                message = f"{old.label} has no distribution, and the total does not use it. It is taken as a remark."
                self.draft.note("warning", "left-out", entry.value_at or old.at, message)
            elif not old.row:
                old.counted = 0.0
            elif at and isinstance(error := self.values.at(at), CellError):
                message = f"The formula of {old.label} gives {error.code}, so the old total has no value."
                self.draft.note("error", "does-not-follow", at, message)
            elif old.counted or not at:
                why = f"{at} is blank" if at else f"its formula does not take in {old.at}"
                message, change = f"The total leaves out {old.label}: {why}.", (0, old.counted)
                self.draft.note("error" if old.counted else "warning", "left-out", at or total.core, message, change)
                old.counted, old.reason = 0.0, f"The old total, {total.core}, left it out."
        of_other_cases = {at for case in self.shared.reading.cases for at in case.cells.values()}
        of_other_cases -= set(self.case.cells.values())
        for (code, words), found in self._miscounted.items():
            message = "The total " + words.format(listed([label for label, _, _ in found], 6))
            at = total.at if total.core in of_other_cases else total.core
            self.draft.slips.append(Slip("error", code, at, message, tuple(each[1:] for each in found)))
        if total.systematic:
            size = math.fsum(self.values.number(node) or 0 for node, _ in total.systematic)
            self.is_plain &= math.isclose(size, self.draft.systematic, rel_tol=1e-9, abs_tol=1e-15)

    def _counted(self, entry: Entry, old: OldRow, sizes: list[float], total: Total, read: set[At]) -> None:
        size = math.hypot(*sizes)
        line, cases = entry.line, self.shared.reading.cases
        others = {case.cell_of(line, "standard") or case.cell_of(line, "value") for case in cases}
        others -= {entry.standard_at or entry.value_at}
        if entry.standard.is_number and entry.standard_at not in read and math.isclose(size, abs(entry.value.value)):
            others |= {entry.value_at} if not math.isclose(size, old.counted) else set()
        is_unsquared = entry.standard_at in read and math.isclose(size**2, old.counted) and size != old.counted
        if (astray := read & others) or is_unsquared:
            column = column_letters(astray.pop().column) if astray else ""
            words = f"reads column {column} in place of its own." if column else "does not square {}."
            self._miscounted.setdefault(("does-not-follow", words), []).append((old.label, size, old.counted))
            old.reason, old.slack = f"The old total, {total.core}, {words.format(old.label)}", 0.0
        elif len(sizes) > 1 and size and all(math.isclose(each, old.counted, rel_tol=1e-9) for each in sizes):
            words = "counts {} " + ("twice." if len(sizes) == 2 else f"{len(sizes)} times.")
            self._miscounted.setdefault(("counted-twice", words), []).append((old.label, size, old.counted))
            old.reason = f"The old total, {total.core}, counted it {len(sizes)} times."
        elif not any(math.isclose(size, each, rel_tol=1e-9, abs_tol=1e-15) for each in (old.counted, entry.right)):
            self.is_plain = False
        old.counted = size
