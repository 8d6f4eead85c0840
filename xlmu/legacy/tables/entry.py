"""The cells of one row of a budget table in one case, and what has been made of them so far."""

import re
from dataclasses import replace

from xlmu.audit.figures import Figure, read_figure
from xlmu.budget.model import Setting
from xlmu.budget.spellings import as_unit, unit_in
from xlmu.formula.nodes import Call, Node
from xlmu.legacy.calculations.factors import Parts, parts_of
from xlmu.legacy.calculations.name_cells import Translator
from xlmu.legacy.calculations.trace import Term
from xlmu.legacy.draft import OldRow
from xlmu.legacy.figures import figure_at, parts_in
from xlmu.legacy.formula_tree import CellRef, cells_in
from xlmu.legacy.grid import At
from xlmu.legacy.reading import TOTALS, Line, Reading
from xlmu.legacy.tables.units import unit_in_column

_FACTORS = ("value", "divisor", "ci")

_DITTO = re.compile(r"""-?(["“”„〃]|'')-?|ditto|do\.|idem|dito|as above""", re.IGNORECASE)


def half_step(decimals: int) -> float:
    """The most that rounding to so many decimals can change a figure."""
    return 0.5 * 10.0**-decimals + 1e-12


class Shared:
    """What the rows of one case share."""

    def __init__(self, reading: Reading, position: int, translator: Translator) -> None:
        self.reading, self.position, self.translator = reading, position, translator
        self.case = case = reading.cases[position]
        values, book = translator.values, translator.values.book
        lines = [line for line in reading.lines if not line.systematic]
        cells = [at for line in lines if (at := case.cell_of(line, "standard")) and book.filled(at)]
        worked = [at for at in cells if book.cell(at).formula]
        self.is_live = len(worked) >= 2 and 2 * len(worked) >= len(cells)
        """Whether the standard uncertainties are formulas as a rule."""
        totals = [at for kind, at in case.cells.items() if kind in TOTALS]
        self.has_total = bool(totals)
        every = (at for line in reading.lines for at in book.row_of(line.at)) if book.formulas else ()
        self.has_formulas = any(book.cell(at).formula for at in (*every, *totals))
        decimals = sorted(f.decimals for at in cells if at not in worked and (f := figure_at(values, at)).value)
        self.decimals = decimals[len(decimals) // 2] if decimals else 2
        """How many the standard uncertainties are printed to, as a rule."""
        self.rows = {line.at.row for line in reading.lines}
        self.as_text: list[At] = []


class Entry:
    def __init__(self, shared: Shared, line: Line, name: str) -> None:
        self.shared, self.line, self.name = shared, line, name
        self.translator = translator = shared.translator
        self.values, self.book, self.draft = translator.values, translator.values.book, translator.draft
        self.label = line.label or f"Row {line.at.row}"
        self.cells = {
            role: self._seen(line.at.in_column(c)) for role, c in (line.columns or shared.case.columns).items()
        }
        self.value_at, self.standard_at = self.at("value"), self.at("standard")
        if "value" in line.given:
            self.value_at, self.standard_at = self.value_at or self.standard_at, None
        self.value, self.standard = self.figure_of("value"), self.figure(self.standard_at)
        self.formula = self.values.tree(self.standard_at) if self.standard_at else None
        self.unrounded = translator.tracer.unrounded(self.formula) if self.formula else None
        self.parts = self._parts()
        """What the formula of the standard uncertainty does."""
        self.size = abs(self.value.value)
        """The value times ci."""
        self.written_divisor = self.divisor = self.fitting_divisor = 1.0
        """As it is written, as it is meant (√3 for 1.73), and as the distribution would have it."""
        self.reasons: list[str] = []

    @property
    def right(self) -> float:
        """The standard uncertainty that the row's own figures give."""
        return self.size / self.divisor

    def at(self, role: str) -> At | None:
        return self.cells.get(role)

    def _seen(self, at: At) -> At:
        """The cell that is seen in a column. A label that is merged over it does not count."""
        shown = self.book.shown_at(at)
        return at if shown.column <= self.line.at.column < at.column else shown

    def given(self, role: str) -> str:
        """What the reading states in place of the cell."""
        if role in self.line.given:
            return self.line.given[role]
        for_all = self.shared.reading.given.get(role, "")
        return "" if for_all and (at := self.at(role)) and self.book.filled(at) else for_all

    def text(self, role: str) -> str:
        if (given := self.given(role)) or not (at := self.at(role)):
            return given
        while at.row > 1 and _DITTO.fullmatch(self.book.text(at)):
            at = at.in_row(at.row - 1)
        value = self.values.at(at) if self.book.cell(at).formula else None
        return value.strip() if isinstance(value, str) else self.book.text(at)

    @property
    def unit_words(self) -> str:
        return f"{self.value.text or self.value.unit} {self.text('unit')} {self.label}"

    @property
    def unit(self) -> str:
        """The value's unit. In "Given | Unit | In dB", the column of units is about the figure before it."""
        at, unit_at = self.value_at, self.at("unit")
        if at and unit_at and self.line.at < unit_at < at:
            before, headed = (
                self.figure(unit_at.in_column(unit_at.column - 1)),
                unit_in(self.translator.labels.heading(at)),
            )
            if headed and before.is_number and before.value != self.value.value:
                return headed
        in_label = "%" if unit_in(self.label) == "%" else ""
        return as_unit(self.value.unit) or unit_in_column(self.text("unit")) or in_label

    def figure_of(self, role: str) -> Figure:
        return read_figure(given) if (given := self.given(role)) else self.figure(self.at(role))

    def figure(self, at: At | None) -> Figure:
        if at is None or at == self.line.at:
            return Figure("blank")
        figure = figure_at(self.values, at)
        if self.line.part and len(parts := parts_in(figure.text)) >= self.line.part:
            return read_figure(parts[self.line.part - 1][0], self.book.decimal)
        if figure.is_number and not figure.text and not self.shared.has_formulas and self.book.shows_percent(at):
            return replace(figure, value=round(figure.value * 100, 12), unit="%", decimals=max(figure.decimals - 2, 0))
        return figure

    def setting(self, at: At, figure: Figure) -> Setting:
        """A cell's number, or its formula over names."""
        self.draft.used.add(at)
        if figure.remark:
            self.draft.note("warning", "assumed", at, f"{self.label}: {figure.remark}.")
        if self.values.as_number(self.book.cell(at).value) is not None and not self.book.is_text:
            self.shared.as_text.append(at)
        formula = self.values.tree(at)
        first = self.shared.reading.cases[0].cell_of(self.line, "value")
        if isinstance(formula, CellRef) and formula.at == first != at and not self.values.tree(formula.at):
            return figure.value  # It repeats the first band's value.
        return self.translator.content(at) if formula and not figure.text else figure.value

    def _parts(self) -> Parts | None:
        node, tracer = self.unrounded, self.translator.tracer
        if node is None or self.standard_at is None or not self.standard.is_number:
            return None
        words = {self.at("distribution"), self.at("unit")}

        def picked(part: Node) -> Node:
            """A formula may pick the divisor by the distribution's name, as the new workbook does itself."""
            by_name = isinstance(part, Call) and part.args and set(cells_in(part.args[0])) <= words
            chosen = self.values.branch(part) if by_name else None
            return picked(chosen) if chosen else part

        factors = [each for part, power in tracer.factors(node, 1) for each in tracer.factors(picked(part), power)]
        return parts_of(tracer, Term(tuple(factors), (), (self.standard_at,)))

    @property
    def worked(self) -> float:
        """What the formula of the standard uncertainty gives, before any rounding."""
        return abs(self.values.number(self.unrounded) or 0) if self.unrounded else 0.0

    @property
    def own_cells(self) -> set[At | None]:
        return set(map(self.at, _FACTORS))

    @property
    def reads_own_value(self) -> bool:
        """Whether the formula of the standard uncertainty reads this row's value, and no other row or band."""
        if self.formula is None or self.standard_at is None:
            return False
        columns = {case.columns.get(role) for case in self.shared.reading.cases for role in _FACTORS}
        cells = (at for at in set(cells_in(self.formula)) - self.own_cells if at and at.sheet == self.line.at.sheet)
        astray = any(at.row in self.shared.rows and at.column in columns for at in cells)
        return not astray and self.value_at in self.values.precedents([self.standard_at])

    def fits(self, divisor: float) -> bool:
        """Whether the printed standard uncertainty is the value over this divisor, to the digits that both show."""
        standard, value = self.standard, self.value
        ci = self.size / abs(value.value) if value.value else 1
        slack = half_step(max(value.decimals, standard.decimals, self.shared.decimals)) * ci
        step = half_step(standard.decimals if 0 < abs(standard.value) != 1 else self.shared.decimals)
        return (self.size - slack) / divisor - step <= abs(standard.value) <= (self.size + slack) / divisor + step

    def forget_value(self) -> None:
        """The row's name no longer stands for its value's cell."""
        if self.draft.figures and self.value.is_number:
            self.draft.figures[:] = [figure for figure in self.draft.figures if figure.formula != self.name]

    def without_row(self, at: At, why: str) -> OldRow:
        self.draft.left[at] = f"{self.label}: {why}"
        self.forget_value()
        shown = self.standard.value if self.standard.is_number else None
        self.size = 0.0
        return OldRow(None, self.standard_at or at, self.label, shown, shown or 0.0, f"It has no row: {why}")
