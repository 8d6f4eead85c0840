"""The Tables sheet: each small table that a formula takes whole, other than a signal path. Bands lie side by side."""

import math

from xlmu.budget.model import Table, per_column_of
from xlmu.formula.nodes import number_text
from xlmu.formula.parse import is_formula
from xlmu.workbook.format import stored_name
from xlmu.workbook.write.layout import Block, Layout, Watched
from xlmu.workbook.write.page import ENTERED_TEXT, HEADING, QUIET, TEXT, Page, span
from xlmu.workbook.write.validation import (
    CUT,
    EXAMPLE,
    FIX,
    TYPED_OVER,
    Case,
    any_of,
    colour_entries,
    colour_statuses,
    first_of,
    guard_sheet,
    is_typed,
    joined,
    moved,
    out_of_range,
    validate,
)

_HEADER, _LEFT = 4, 2


def write_tables(layout: Layout) -> None:
    tables = [t for t in layout.budget.inputs if isinstance(t, Table) and t.name.lower() not in layout.paths]
    if not tables:
        return
    page, width = layout.page("Tables"), max(table.width for table in tables)
    if all(table.working and all(map(is_formula, table.settings)) for table in tables):
        page.sheet.sheet_state = "hidden"  # They only gather figures that stand on other sheets.
    values = range(_LEFT, _LEFT + width * len(layout.bands))
    status = values.stop + 2
    page.set_widths([40, *[10] * len(values), 12, 22, 16, 24])
    headings = [layout.heading("Values", at // width) if at % width == 0 else "" for at in range(len(values))]
    page.header(
        _HEADER, ["Table", *headings, "Clause", "Evidence", "Check", "Name"], (1, *range(values.stop, status + 2))
    )
    layout.fit_headings(page, _HEADER, _LEFT, "Values")
    row = _HEADER
    for table in tables:
        _write_table(layout, page, table, row + 2, width, status)
        row += len(table.table) + 2
    layout.fold_spare(page, values, (_HEADER, row))
    remark = "Yellow cells are entered here, and white ones follow the inputs. A table keeps its number of rows."
    layout.headed(page, "Tables", remark, status)
    colour_statuses(page, span(_HEADER + 1, status, row))
    layout.watched.append(Watched(page.name, page.address(_HEADER, status, row), page.address(_HEADER, 1, row)))
    layout.define("xlmu_table_evidence", page.address(_HEADER, status - 1, row))
    guard_sheet(layout, page, (_HEADER, values[0], row, values[-1]))
    if page.sheet.sheet_state == "visible":  # LibreOffice prints a hidden sheet that has a print area.
        page.print_legibly(status, may_grow=20 * width * bool(layout.spare))


def _write_table(layout: Layout, page: Page, table: Table, top: int, width: int, status: int) -> None:
    kinds, height = layout.ranges.columns_of(table), len(table.table)
    lefts = [_LEFT + band * width for band in layout.bands]
    names = [table.name, *(f"xlmu_table_{band + 1}_{table.name}" for band in layout.bands[1:])]
    for name, left in zip(names, lefts, strict=True):
        layout.define(name, page.address(top, left, top + height - 1, left + table.width - 1))
    layout.place(table.name, [stored_name(name) for name in names])
    headings = table.headings or [kind.help or table.unit for kind in kinds]
    page.line(top - 1, [(table.title, HEADING), *[(None, HEADING)] * status])
    page.line(top - 1, [(text, HEADING.but(align="center")) for text in headings], _LEFT)
    cases = [(f"ROWS({stored_name(table.name)})<>{height}", f"{FIX}a row is inserted or deleted. Undo that")]
    if table.example:
        worked = layout.from_result(lambda result: result.values[table.name.lower()][0])
        numbers = [number for row in worked for number in row]
        squares = number_text(math.fsum(number**2 for number in numbers))
        unchanged = f"IFERROR(ABS(SUMSQ({stored_name(table.name)})-{squares})<1E-9,FALSE)"
        cases.append((f'AND(TRIM({span(top - 1, status - 1)})="",{unchanged})', EXAMPLE))
    quiet = HEADING.but(bold=False)
    evidence = (table.evidence, ENTERED_TEXT) if table.evidence or not table.working else (None, quiet)
    page.line(top - 1, [(table.clause, quiet), evidence, (first_of(cases), quiet), (table.name, quiet)], status - 2)
    page.keep_together(top - 1, top + height - 1)
    for at, cells in enumerate(table.table):
        row, label = top + at, table.labels[at] if table.labels else f"Row {at + 1}"
        page.line(row, [(label, TEXT), *[(None, TEXT)] * status])
        for c, (cell, kind) in enumerate(zip(cells, kinds, strict=True)):
            title = f"{table.title}: {label}, {headings[c] or c + 1}"
            block = Block(f"{table.name}_{at + 1}_{c + 1}", title, "", table.clause, per_column_of(cell), table.name)
            for left, (content, style) in zip(lefts, layout.entered(block, span(row, _LEFT + c)), strict=True):
                page.put(row, left + c, content, style)
            layout.place(f"{table.name}[{at},{c}]", [page.address(row, left + c) for left in lefts])
            if not any(map(is_formula, block.settings)):
                validate(layout, page, " ".join(span(row, left + c) for left in lefts), kind)
        page.put(row, status, first_of(_faults(layout, table, row, lefts, at)), QUIET)
    page.show_small_figures(span(top, _LEFT, top + height - 1, status - 3))
    colour_entries(page, span(top, _LEFT, top + height - 1, status - 3), f"${span(top, status)}")


def _faults(layout: Layout, table: Table, row: int, lefts: list[int], at: int) -> list[Case]:
    each = [[span(row, left + c) for c in range(table.width)] for left in lefts]
    cases = [
        (moved(row, [left + c for left in lefts for c in range(table.width)], _HEADER), CUT),
        (layout.in_any_band([f"COUNT({joined(cells)})<{table.width}" for cells in each]), f"{FIX}enter a number"),
    ]
    kinds = layout.ranges.columns_of(table)
    for kind in dict.fromkeys(kinds):
        alike = [c for c in range(table.width) if kinds[c] == kind]
        by_band = [out_of_range(",".join(cells[c] for c in alike), kind) for cells in each]
        cases += [(layout.in_any_band([found[0][0] for found in by_band]), by_band[0][0][1])] if by_band[0] else []
    if worked := [c for c, cell in enumerate(table.table[at]) if all(map(is_formula, per_column_of(cell)))]:
        typed = [any_of([is_typed(cells[c]) for c in worked[:12]]) for cells in each]
        cases.append((layout.in_any_band(typed), TYPED_OVER))
    return cases
