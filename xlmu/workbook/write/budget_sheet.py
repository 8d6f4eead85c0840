"""The Budget sheet: the result, the table of rows, the identification, the subtotals and the chart."""

import math
from dataclasses import asdict

from xlmu.budget.model import Input, standard_name
from xlmu.budget.rows import PER_CENT_UNITS
from xlmu.workbook.write.budget_results import NAME, Results
from xlmu.workbook.write.budget_table import BudgetTable
from xlmu.workbook.write.carry_over import carried_figure, write_headline
from xlmu.workbook.write.charts import share_chart
from xlmu.workbook.write.layout import Layout
from xlmu.workbook.write.page import (
    CALCULATED,
    ENTERED_TEXT,
    FIGURE,
    HEADING,
    PLAIN,
    REMARK,
    ROW_HEIGHT,
    TEXT,
    TITLE,
    UNSIGNED,
    Formula,
    span,
)
from xlmu.workbook.write.validation import NOT_MET, colour_statuses, quoted

_POINTS_PER_CM = 72 / 2.54
_ROWS_ON_THE_FIRST_PAGE = 12
_SHARE = "0.0%"


class BudgetSheet:
    def __init__(self, layout: Layout) -> None:
        self.layout, self.page = layout, layout.page("Budget")
        self.results = Results(layout, self.page)
        self.table = BudgetTable(layout, self.page, self.results.last + 4)
        self._row = self._section_top = self.table.end
        self._narrow = self.table.at("evidence")
        """Where text ends that is to stay on the first printed page, or as near to that as it can."""
        if layout.count > 3:
            self._narrow = self.table.at("distribution")

    def write(self) -> None:
        budget, page = self.layout.budget, self.page
        limit = f"Limit: {budget.limit_clause}" if budget.limit_clause else ""
        about = ". ".join(filter(None, ("Measurement uncertainty budget", budget.standard, limit)))
        remark = Formula(f'=IF(xlmu_document="","",xlmu_document&". ")&{quoted(about)}')
        page.across(1, 1, self._narrow, budget.title, TITLE)
        below = self.results.last + 3 if budget.carry_over else 2  # Line 2 then says what to carry over.
        page.across(below, 1, self._narrow, remark, REMARK, f"{about}{' x' * 25}")
        self.layout.define("xlmu_title", page.address(1, 1))
        self.table.write()
        self.results.write(self.table, self._narrow)
        self._write_method()
        self._write_carry_over()
        self._write_identification()
        self._write_subtotals()
        self._write_correlations()
        self._write_rules()
        page.sheet.freeze_panes = None  # The results and the headings together would fill a small screen.

    def _write_method(self) -> None:
        per_db = " or ".join(f"by {factor:g} if it is in {unit}" for unit, factor in PER_CENT_UNITS.items())
        squares = "Σ u² + 2 Σ r u u" if self.layout.budget.correlations else "Σ u²"
        method = (
            f"Total = k × √({squares}) + Σ (ci × value) of the systematic rows. A row's standard uncertainty u is "
            f"|ci| × value / divisor{f', and is divided {per_db}' * (self.layout.budget.unit == 'dB')}. "
            "ci is the sensitivity coefficient. Type A is evaluated from repeated readings, and type B by other means."
        )
        self._row += 1
        self.page.across(self._row, 1, self._narrow, method, PLAIN)

    def _write_carry_over(self) -> None:
        layout, columns = self.layout, self.table.columns["standard"]
        if not layout.budget.carry_over:
            return
        self._section("To carry over", self._headings(standard="Value"))
        for carried in layout.budget.carry_over:
            shown = f"0.{'0' * carried.decimals}"
            figures = {at: (carried_figure(layout, carried, band), shown) for band, at in enumerate(columns)}
            self._line(", ".join(filter(None, (carried.label, carried.unit))), figures)
        write_headline(layout, self.page, 2, self._narrow)

    def _write_identification(self) -> None:
        self._section("Document", {}, self._narrow)
        budget = self.layout.budget
        lines = {f"xlmu_document_{key}": (key.replace("_", " "), text) for key, text in asdict(budget.document).items()}
        for name, (label, text) in (lines | {"xlmu_result_unit": ("unit", budget.unit)}).items():
            self._row += 1
            self.page.keep_together(self._section_top, self._row)
            self.page.put(self._row, 1, label.capitalize())
            self.page.across(self._row, 2, self._narrow, text, ENTERED_TEXT.but(number_format="@"))
            self.layout.define(name, self.page.address(self._row, 2))

    def _section(self, title: str, headings: dict[int, Formula], last: int = 0) -> None:
        self._row += 2
        self.page.set_height(self._row - 1, 5)
        self._section_top = self._row
        columns = range(1, max([last or self.table.printed, *headings]) + 1)
        self.page.line(self._row, [(headings.get(at), HEADING.but(align="center")) for at in columns])
        self.page.across(self._row, 1, 2, title, HEADING)
        if headings:
            self.layout.fit_headings(self.page, self._row, self.table.at("standard"), "Rule")

    def _headings(self, **stems: str) -> dict[int, Formula]:
        """For figures that stand below some of the table's fields."""
        layout = self.layout
        return {
            self.table.at(f, band): layout.heading(stem, band) for f, stem in stems.items() for band in layout.bands
        }

    def _line(self, label: str, cells: dict[int, tuple[str, str]]) -> None:
        """A label, and formulas with their number formats by column."""
        self._row += 1
        self.page.keep_together(self._section_top, self._row)
        self.page.line(self._row, [(None, TEXT)] * self.table.printed)
        self.page.across(self._row, 1, self.table.at("distribution"), label, TEXT)
        for at, (formula, shown) in cells.items():
            self.page.put(self._row, at, Formula(formula.replace("Budget!", "")), CALCULATED.but(number_format=shown))

    def _share(self, squares: str, band: int) -> tuple[str, str]:
        return f'=IFERROR({squares}/{self.layout.of_column("combined_uncertainty", band)}^2,"")', _SHARE

    def _write_subtotals(self) -> None:
        layout, table = self.layout, self.table
        if len({row.stage for row in layout.budget.rows}) < 2:
            return
        self._section("Subtotal of each stage", self._headings(standard="u", share="Share"))
        top = self._row + 1
        for stage in (*layout.budget.stages, ""):
            cells, row = {}, self._row + 1
            for band in layout.bands:
                u, subtotal = table.down("standard", band), table.cell("standard", row, band)
                if stage:
                    root = f"SQRT(SUMPRODUCT(--(TRIM({table.down('stage')})=TRIM($A{row})),{u},{u}))"
                else:
                    rest = f"SUMSQ({u})-SUMSQ({span(top, table.at('standard', band), row - 1)})"
                    root = f'IF({rest}>1E-12*SUMSQ({u}),SQRT({rest}),"")'
                worked = f'=IF(ISNUMBER({layout.of_column("combined_uncertainty", band)}),{root},"")'
                cells[table.at("standard", band)] = (worked, UNSIGNED)
                cells[table.at("share", band)] = self._share(f"{subtotal}^2", band)
            other = Formula(f'=IF(COUNT({table.block("standard", row, row)})>0,"Other rows","")')
            self._line(stage or other, cells)

    def _write_correlations(self) -> None:
        layout, table = self.layout, self.table
        if not layout.budget.correlations:
            return
        self._section("Correlation between rows", self._headings(standard="2 r u u", share="Share"))
        rows, top = {row.id.lower(): at for at, row in enumerate(layout.budget.rows, table.header + 1)}, self._row + 1
        for entry in layout.budget.correlations:
            cells: dict[int, tuple[str, str]] = {}
            for band in layout.bands:
                names = [entry.name, *map(standard_name, entry.between)]
                signs = "*".join(table.cell("ci", rows[name.lower()], band) for name in entry.between)
                product = "*".join(layout.of_column(name, band) for name in names)
                cells[table.at("standard", band)] = (layout.while_named(f"2*{product}*SIGN({signs})", band), FIGURE)
                cells[table.at("share", band)] = self._share(table.cell("standard", self._row + 1, band), band)
            self._line(entry.title, cells)
        columns = table.columns["standard"]
        self._line("Added to the sum of squares", {at: (f"=SUM({span(top, at, self._row)})", FIGURE) for at in columns})
        layout.define_bands("xlmu_covariance", self.page, [(self._row, at) for at in columns])
        self.page.show_small_figures(span(top, columns[0], self._row, columns[-1]))
        layout.define("xlmu_correlations", self.page.address(top, columns[0], self._row, columns[-1]))

    def _write_rules(self) -> None:
        layout, columns = self.layout, self.table.columns["standard"]
        rules = [entry for entry in layout.budget.inputs if isinstance(entry, Input) and entry.check]
        if not rules:
            return
        self._section("Rules that the entries must meet", self._headings(standard="Rule"))
        top = self._row + 1
        for rule in rules:
            tests = (f'IF({layout.of_column(rule.name, band)},"met","{NOT_MET}")' for band in layout.bands)
            formulas = (layout.while_named(test, band) for band, test in enumerate(tests))
            self._line(rule.title, {at: (formula, "General") for at, formula in zip(columns, formulas, strict=True)})
        colour_statuses(self.page, span(top, columns[0], self._row, columns[-1]))

    def finish(self, labels: str, name: str, shares: str, bars: int) -> None:
        """Add the chart of the ranked shares, and set the printed page."""
        page, end = self.page, self._row + 1
        page.set_height(end, 4)
        height_cm = 1.7 + 0.46 * bars
        page.sheet.add_chart(share_chart(labels, name, shares, 24, height_cm), f"A{end + 1}")
        end += math.ceil(height_cm * _POINTS_PER_CM / ROW_HEIGHT)
        page.keep_together(self._row + 2, end)
        if len(self.layout.budget.rows) <= _ROWS_ON_THE_FIRST_PAGE:
            page.repeat_no_header()
        page.print_legibly(self.table.printed, end, repeated=NAME + 1)
