"""A worked budget as the bytes of a workbook."""

import math
import re
from collections.abc import Callable, Sequence
from html import escape

from xlmu.budget.result import Result
from xlmu.budget.validate import MOST_COLUMNS
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError
from xlmu.typed import printable
from xlmu.workbook import Formulas
from xlmu.workbook.write.bench_sheet import BenchSheet
from xlmu.workbook.write.budget_sheet import BudgetSheet
from xlmu.workbook.write.checks_sheet import write_checks
from xlmu.workbook.write.definition_sheet import write_definition
from xlmu.workbook.write.drawing_sheet import write_drawings
from xlmu.workbook.write.inputs_sheet import write_inputs
from xlmu.workbook.write.layout import FIRST_SHEETS, LAST_SHEETS, Layout
from xlmu.workbook.write.long_formulas import shorten
from xlmu.workbook.write.mismatch_sheet import write_mismatch
from xlmu.workbook.write.notes_sheet import write_notes
from xlmu.workbook.write.readings_sheet import write_readings
from xlmu.workbook.write.save import Package, book_of
from xlmu.workbook.write.tables_sheet import write_tables
from xlmu.workbook.write.trace import Trace
from xlmu.workbook.write.working_sheet import write_working
from xlmu.xlsx.package import pack
from xlmu.xlsx.store_values import with_chart_values

_TITLE = b"{title}"


def _write_sheets(layout: Layout, extra_sheets: Sequence[Callable[[Layout], None]]) -> None:
    budget_sheet = BudgetSheet(layout)
    budget_sheet.write()
    if layout.paths:
        bench = BenchSheet(layout)
        bench.write()
        write_drawings(layout, bench, write_mismatch(layout, bench))
    for write in (write_inputs, write_readings, write_tables, write_working, write_notes, *extra_sheets):
        write(layout)
    checks = write_checks(layout, budget_sheet)
    write_definition(layout)
    layout.finish()
    shorten(layout, checks)
    workbook = layout.workbook
    names = workbook.sheetnames
    extra = [name for name in names if name not in FIRST_SHEETS + LAST_SHEETS]
    wanted = [name for name in (*FIRST_SHEETS, *extra, *LAST_SHEETS) if name in names]
    for position, name in enumerate(wanted):
        workbook.move_sheet(name, position - workbook.sheetnames.index(name))


def laid_out(
    trace: Trace,
    formulas: Formulas,
    extra_sheets: Sequence[Callable[[Layout], None]] = (),
    spare_columns: int | None = None,
) -> Layout:
    spare = trace.budget.spare_columns if spare_columns is None else spare_columns
    layout = Layout(trace, formulas, min(spare, MOST_COLUMNS - len(trace.budget.columns)))
    _write_sheets(layout, extra_sheets)
    layout.workbook.properties.title = _TITLE.decode()
    layout.workbook.calculation.fullCalcOnLoad = formulas == "native"
    return layout


def workbook_bytes(
    result: Result,
    formulas: Formulas = "native",
    extra_sheets: Sequence[Callable[[Layout], None]] = (),
    spare_columns: int | None = None,
) -> bytes:
    """The whole workbook. Each of `extra_sheets` adds a sheet after the working."""
    layout = laid_out(Trace(result), formulas, extra_sheets, spare_columns)
    return Assembled(layout, Calculation(book_of(layout.workbook))).bytes_for(result)


class Assembled:
    """A layout with the values of its formulas."""

    def __init__(self, layout: Layout, calculation: Calculation) -> None:
        self._calculation = calculation
        self.package = Package(layout.workbook, {name: calculation.values_on(name) for name in calculation.book.sheets})
        self.package.frames = {name: _without_triangles(name, part) for name, part in self.package.frames.items()}

    def bytes_for(self, result: Result) -> bytes:
        _confirm(result, self._calculation)
        parts = with_chart_values(self.package.parts(), self._calculation)
        title = escape(printable(result.budget.title), quote=False)
        parts["docProps/core.xml"] = parts["docProps/core.xml"].replace(_TITLE, title.encode())
        return pack(parts, quickly=True)


def _without_triangles(name: str, part: bytes) -> bytes:
    """Excel marks a clause such as 2.1, or a formula unlike its neighbours, as a likely slip."""
    if not name.startswith("xl/worksheets/sheet"):
        return part
    kinds = ("numberStoredAsText", "formula", "formulaRange", "calculatedColumn", "twoDigitTextYear")
    flags = " ".join(f'{kind}="1"' for kind in kinds)
    ignored = f'<ignoredErrors><ignoredError sqref="A1:XFD1048576" {flags}/></ignoredErrors>'.encode()
    following = re.search(rb"<drawing |<tableParts|</worksheet>", part)
    assert following
    return part[: following.start()] + ignored + part[following.start() :]


def _confirm(result: Result, calculation: Calculation) -> None:
    """The sheet's formulas and Python reach the total by separate routes. Hand out nothing unless they agree."""
    for column, total in zip(result.columns, calculation.values("total_uncertainty"), strict=True):
        if not (isinstance(total, float) and math.isclose(total, column.total, rel_tol=1e-9, abs_tol=1e-12)):
            raise InputError(
                f"the workbook's formulas give {getattr(total, 'code', total)}, but the budget gives "
                f"{column.total:.12g}, so nothing was written. The sheet says: {calculation.values('xlmu_message')[0]} "
                "Simplify any formula that works on a whole range."
            )
