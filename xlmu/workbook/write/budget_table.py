"""The table of rows on the Budget sheet. It is an Excel table, so an inserted row is given its formulas."""

from collections.abc import Iterable
from dataclasses import replace

from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.table import Table, TableColumn, TableFormula

from xlmu.budget.model import PerColumn, Row, in_column, needs_conversion, standard_name
from xlmu.budget.rows import per_cent_unit, per_db, shown_ci, type_of
from xlmu.budget.valid_ranges import ANY, DOF, POSITIVE
from xlmu.formula.parse import is_formula
from xlmu.registry.arguments import Choice
from xlmu.terms.general.distributions import SYSTEMATIC, with_divisor
from xlmu.workbook.write.layout import Block, Layout, varies
from xlmu.workbook.write.page import (
    BLUE,
    CALCULATED,
    CENTRED,
    ENTERED,
    ENTERED_TEXT,
    FOLLOWING,
    GREY,
    QUIET,
    TEXT,
    UNSIGNED,
    YELLOW,
    Formula,
    Page,
    Style,
    span,
)
from xlmu.workbook.write.printing import WIDEST_PAGE
from xlmu.workbook.write.row_changes import change_code
from xlmu.workbook.write.row_formulas import RowFormulas
from xlmu.workbook.write.validation import (
    add_validation,
    colour_entries,
    colour_statuses,
    validate,
)

SPARE_ROWS, _SHOWN_SPARE_ROWS, _SHOWN_ROWS = 12, 3, 11
_ASIDE = ("example", "weight", "rank", "moved", "typed", "unused", "built_source", "kept_unit")
"""Hidden columns that the checks and the chart use."""
_STYLES = {
    **{
        "standard": CALCULATED.but(bold=True, number_format=UNSIGNED),
        "share": CALCULATED.but(number_format="0.0%"),
        "divisor": CALCULATED,
    },
    **dict.fromkeys(("status", *_ASIDE), QUIET),
}
_Cells = dict[str, list[tuple[object, Style]]]


def distribution_label(row: Row) -> str:
    """The row's entry in the drop-down list. A stated divisor is a part of it, so that the list always drives."""
    if row.divisor and len(row.divisor) == 1 and isinstance(row.divisor[0], float):
        return with_divisor(row.distribution, row.divisor[0])
    return row.distribution


def _fitting(texts: Iterable[str], least: float, most: float) -> float:
    return min(max(least, 0.9 * max(map(len, texts)) + 1), most)


def _narrowed(fields: dict[str, tuple[str, int, float]], count: int) -> dict[str, tuple[str, int, float]]:
    """The columns of words, less what it takes for three bands to fit across a page."""
    printed = list(fields.values())[: list(fields).index("share")]
    over = sum(min(n, 3) * width for _, n, width in printed) + count * fields["share"][2] + 1.5 - WIDEST_PAGE
    if not 0 < over <= 10:
        return {}
    parts = {"source": 0.7, "evidence": 0.3}
    return {field: (*fields[field][:2], fields[field][2] - over * part) for field, part in parts.items()}


class BudgetTable:
    """Where the table's columns are. Each field has one column, or one for each band."""

    def __init__(self, layout: Layout, page: Page, header: int) -> None:
        self.layout, self.page, self.header = layout, page, header
        rows, bands = layout.budget.rows, len(layout.bands)
        self.last = header + len(rows) + SPARE_ROWS
        self.end = self.last + 1
        """The thin row below the table. Ranges run from the header to it, so that they take in any inserted row."""

        def as_needed(field: str) -> int:
            return bands if any(varies(getattr(row, field)) for row in rows) else 1

        has_dof, names = any(row.dof for row in rows), layout.budget.columns
        band = _fitting((word for name in names for word in (name or " ").split(" ")), 8, 11)
        room = 8 * (as_needed("ci") == 1 and layout.count <= 3)  # Three bands are to fit across a page.
        room = 18 if len(layout.spare) > 3 and layout.count == 1 else room  # So many will not fit anyway.
        usual_ci = layout.from_result(lambda r: all(c == 0 or 0.01 <= abs(c) < 10 for row in r.rows for c in row.ci))
        fields: dict[str, tuple[str, int, float]] = {
            "stage": ("Stage", 1, _fitting([*(row.stage for row in rows), *names], 12, 12)),
            "source": ("Source of uncertainty", 1, 29 + room),
            "value": ("Value", bands, band),
            "unit": ("Unit", 1, 10.5),
            "distribution": ("Distribution", 1, _fitting(map(distribution_label, rows), 11.5, 18)),
            "divisor": ("Divisor", as_needed("divisor"), 7),
            "ci": ("ci", as_needed("ci"), band - 1.8 * usual_ci),
            "standard": ("u", bands, band - 0.5),
            "type": ("Type", 1, 5),
            "dof": ("Degrees of freedom", as_needed("dof") * has_dof, 9),
            "clause": ("Clause", 1, _fitting((row.clause for row in rows), 8.5, 8.5 + room // 4)),
            "evidence": ("Evidence", 1, 17 + room // 4),
            "share": ("Share", bands, 9.5),
            "status": ("Check", 1, 24),
            "equipment": ("Equipment", 1, 16),
            "name": ("Name", 1, _fitting((f"{row.id}  " for row in rows), 10, 40)),
            "example": ("Example", layout.count, 9),
            "weight": ("u⁴/ν", bands * has_dof, 9),
            **{field: (field.capitalize().replace("_", " "), 1, 9) for field in _ASIDE[2:]},
        }
        if layout.count <= 3:
            fields |= _narrowed(fields, layout.count)
        self.columns: dict[str, range] = {}
        self.headings: list[str] = []
        for field, (stem, count, _) in fields.items():
            self.columns[field] = range(len(self.headings) + 1, len(self.headings) + count + 1)
            by_band = (count > 1 and field not in _ASIDE) or field in ("value", "standard", "share")
            self.headings += [layout.heading(stem, at) if by_band else stem for at in range(count)]
        page.set_widths([width for _, count, width in fields.values() for _ in range(count)])
        page.set_widths([max(w, 9) if at == self.at("standard") else w for at, w in enumerate(page.widths, 1)])
        self.printed = self.at("share", layout.count - 1)
        for field, columns in self.columns.items():
            if field in _ASIDE:
                page.hide_columns(columns)
            elif len(columns) == bands:
                layout.fold_spare(page, columns, (header, self.end) if field != "share" else None)

    def at(self, field: str, band: int = 0) -> int:
        return in_column(tuple(self.columns[field]), band)

    def cell(self, field: str, row: int, band: int = 0) -> str:
        return span(row, self.at(field, band))

    def down(self, field: str, band: int = 0) -> str:
        """A whole column of the table, from any sheet."""
        return self.page.address(self.header, self.at(field, band), self.end)

    def block(self, field: str, top: int = 0, bottom: int = 0) -> str:
        """All the columns of a field, in the table's body or in some rows of it."""
        return span(top or self.header + 1, self.columns[field][0], bottom or self.last, self.columns[field][-1])

    def check_sum(self, sheet: str = "Budget!") -> str:
        """It changes with any figure. With no `sheet`, a copy of the sheet takes its own cells."""
        return f"SUMSQ({','.join(sheet + self.block(field, self.header, self.end) for field in ('value', 'standard'))})"

    def write(self) -> None:
        layout, page, rows = self.layout, self.page, self.layout.budget.rows
        left = [self.at(field) for field in ("stage", "source", "clause", "status", "evidence", "equipment", "name")]
        page.header(self.header, self.headings, left)
        layout.fit_headings(page, self.header, self.at("value"), "Value")
        layout.fit_headings(page, self.header, self.at("standard", 1 % len(layout.bands)), "u")
        for number in range(self.header + 1, self.last + 1):
            formulas, at = RowFormulas(layout, self.columns, self.header, number), number - self.header - 1
            cells: _Cells = {f: [(text, _STYLES[f]) for text in texts] for f, texts in formulas.by_field().items()}
            cells = self._built(number, rows[at], cells) if at < len(rows) else self._spare(formulas, cells)
            for field, contents in cells.items():
                for column, (content, style) in zip(self.columns[field], contents, strict=False):
                    page.put(number, column, content, style)
            if at >= max(len(rows) + _SHOWN_SPARE_ROWS, _SHOWN_ROWS):
                page.fold(number)
        page.set_height(self.end, 6)
        for field, columns in self.columns.items():
            if columns:
                layout.define(f"xlmu_{field}", page.address(self.header, columns[0], self.end, columns[-1]))
        self._validate()
        self._colour()
        self._make_table()

    def _spare(self, formulas: RowFormulas, cells: _Cells) -> _Cells:
        """It has no lines and no colour until the row above it is used, so that no empty grid is printed."""
        for field, texts in formulas.for_a_new_row().items():
            cells[field] = [(text, FOLLOWING if at else ENTERED) for at, text in enumerate(texts)]
        cells["distribution"] = [(None, ENTERED)]
        cells |= {field: [(None, ENTERED_TEXT)] for field in ("stage", "source", "clause", "evidence", "equipment")}
        return {
            field: [(text, style.but(fill="", ruled=False)) for text, style in each] for field, each in cells.items()
        }

    def _built(self, number: int, row: Row, cells: _Cells) -> _Cells:
        layout, own = self.layout, self.layout.budget.unit
        unit = per_cent_unit(row.unit) if per_db(row.unit, own) != 1 else row.unit or own
        row = replace(row, ci=shown_ci(row, own))

        def factor(field: str, settings: PerColumn) -> list[tuple[object, Style]]:
            name, title = f"{row.id}_{field}", f"{row.source}: {field}"
            return layout.entered(Block(name, title, "", row.clause, settings, standard_name(row.id)), cell(field))

        def cell(field: str, band: int = 0) -> str:
            return self.cell(field, number, band)

        formulas = RowFormulas(layout, self.columns, self.header, number)
        new = formulas.for_a_new_row()
        is_worked = all(map(is_formula, row.value))
        keeps_unit = is_worked or (needs_conversion(row, own) and per_db(row.unit, own) == 1)
        cells |= {
            "stage": [(row.stage, TEXT)],
            "source": [(row.source, TEXT)],
            "value": layout.entered(Block(row.id, row.source, unit, row.clause, row.value, row.id), cell("value")),
            "unit": [(unit, CENTRED) if keeps_unit else (unit if row.unit else new["unit"][0], ENTERED)],
            "distribution": [(distribution_label(row), ENTERED)],
            "ci": factor("ci", row.ci),
            "type": [(type_of(row), ENTERED)],
            "dof": factor("dof", row.dof)
            if row.dof
            else layout.entered(Block("", "", "", "", ("∞",), ""), cell("dof"))
            if self.columns["dof"]
            else [],
            "clause": [(row.clause, QUIET)],
            "evidence": [(row.evidence, ENTERED_TEXT)],
            "equipment": [(row.equipment, ENTERED_TEXT)],
            "name": [(row.id, QUIET)],
            "example": [(row.example and in_column(row.example, band), QUIET) for band in range(layout.count)],
            "built_source": [(row.source, QUIET)],
            "kept_unit": [(unit.strip() if keeps_unit else None, QUIET)],
        }
        if row.distribution != SYSTEMATIC:
            cells["value"] = [(c, s.but(number_format=UNSIGNED) if s == CALCULATED else s) for c, s in cells["value"]]
        if row.divisor and (len(row.divisor) > 1 or is_formula(row.divisor[0])):
            cells["divisor"] = factor("divisor", row.divisor)
        here = f"IFERROR(ROW({layout.of_column(row.id, 0)})=ROW(),FALSE)"  # If not, it is a copy of the row.
        built = {field: [str(c) for c, _ in cells[field] if isinstance(c, Formula)] for field in ("value", "ci")}
        if code := change_code(layout, row, formulas.cells, built, here):
            cells["typed"] = [(code, QUIET)]
        if row.id.lower() in layout.conditions:
            unused = f"1-{layout.of_column(f'xlmu_used_{row.id}', 0)}"
            cells["unused"] = [(Formula(f"=IFERROR(IF({here},{unused},0),0)"), QUIET)]
        for name, field in ((row.id, "value"), (standard_name(row.id), "standard")):
            layout.define_bands(name, self.page, [(number, column) for column in self.columns[field]])
        return cells

    def _validate(self) -> None:
        layout, page, first = self.layout, self.page, self.header + 1
        value = self.cell("value", first)
        signed = f'AND(ISNUMBER({value}),OR({value}>=0,${self.cell("distribution", first)}="{SYSTEMATIC}"))'
        message = (
            "Enter a number, without a ± or a unit, and with the point or the comma that your Excel uses. "
            "Only a systematic row may be negative."
        )
        add_validation(page, self.block("value"), DataValidation("custom", formula1=signed), message)
        choices = DataValidation("list", formula1="xlmu_distribution_names")
        add_validation(page, self.block("distribution"), choices, "Choose from the list. The Notes sheet holds it.")
        units = DataValidation("list", formula1="xlmu_unit_names", showInputMessage=True)
        units.prompt = (
            "In a budget in dB, % of power and % of voltage are converted. Enter 5 for 5 %, without the sign."
        )
        add_validation(page, self.block("unit"), units, "")
        for field, kind in (("divisor", POSITIVE), ("ci", ANY), ("dof", DOF), ("type", Choice("", ("A", "B")))):
            if self.columns[field]:
                validate(layout, page, self.block(field), kind)

    def _colour(self) -> None:
        page, first, spare = self.page, self.header + 1, self.last - SPARE_ROWS + 1
        colour_statuses(page, self.block("status"))
        page.highlight(self.block("stage", first, spare - 1), f"A{first}=OFFSET(A{first},-1,0)", (GREY, ""))
        colour_entries(page, self.block("value", first, spare - 1), f"${self.cell('status', first)}")
        page.show_small_figures(self.block("value", first, spare - 1))
        page.show_small_figures(self.block("ci", first, spare - 1), below=0.01)
        page.show_large_figures(self.block("ci", first, spare - 1))
        status = f"${self.cell('status', spare)}"
        colour_entries(page, self.block("value", spare), status, YELLOW)
        in_use = f'OR({status}<>"",OFFSET({status},-1,0)<>"")'
        page.highlight(self.block("value", spare), in_use, (GREY, YELLOW))
        fields = ("stage", "source", "unit", "distribution", "ci", "type", "clause", "evidence", "equipment")
        page.highlight(" ".join(self.block(field, spare) for field in fields), in_use, (BLUE, YELLOW))

    def _make_table(self) -> None:
        """Its headings follow the bands' names, which those of an Excel table cannot, so it starts below them."""
        first, count = self.header + 1, len(self.headings)
        table = Table(displayName="xlmu_rows", ref=span(first, 1, self.last, count), headerRowCount=0)
        table.tableColumns = [TableColumn(id=number, name=f"Column{number}") for number in range(1, count + 1)]
        formulas = RowFormulas(self.layout, self.columns, self.header, first)
        for field, texts in (formulas.by_field() | formulas.for_a_new_row()).items():
            for column, text in zip(self.columns[field], texts, strict=True):
                if text:
                    table.tableColumns[column - 1].calculatedColumnFormula = TableFormula(attr_text=text[1:])
        self.page.sheet.add_table(table)
