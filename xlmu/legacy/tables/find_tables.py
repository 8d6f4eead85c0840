"""The budget tables of a sheet: where each starts and ends, and which run on under a second header."""

import bisect
import itertools
import math
from collections.abc import Mapping
from dataclasses import replace

from xlmu.formula.references import LAST_COLUMN, LAST_ROW, Range
from xlmu.legacy.calculations.trace import Tracer
from xlmu.legacy.captions import CAPTION, is_continued
from xlmu.legacy.grid import OldBook
from xlmu.legacy.reading import TOTALS
from xlmu.legacy.tables.arithmetic import is_near
from xlmu.legacy.tables.column_roles import Header
from xlmu.legacy.tables.header import HeaderFinder
from xlmu.legacy.tables.layout import Layout
from xlmu.legacy.tables.old_table import A_PART, CALLED_SYSTEMATIC, OldTable, is_a_part
from xlmu.legacy.total_labels import kind_of


def find_tables(tracer: Tracer, sheet: str, named: Mapping[str, str], within: Range | None = None) -> list[OldTable]:
    book = tracer.values.book
    headers = HeaderFinder(tracer.values, named, within).headers(sheet)
    first_full = min((header.at.row for header in headers if header.is_full), default=LAST_ROW)

    def stands_alone(header: Header) -> bool:
        """Two words such as "Systematic uncertainties" and "Value" may only head some rows of the table above."""
        is_apart = header.at[:2] in book.table_starts or not book.row_of(header.at.in_row(header.at.row - 1))
        first = header.headings.get(min(header.headings, default=0), "")
        return is_apart and header.is_named and not (CALLED_SYSTEMATIC.search(first) or kind_of(first))

    headers = [header for header in headers if header.is_full or header.at.row <= first_full or stands_alone(header)]
    _, top, first_column, bottom, last_column = within or Range(sheet, 1, 1, LAST_ROW, LAST_COLUMN)
    numbers = [row for row in book.rows[sheet] if top <= row <= bottom]

    def between(after: int, before: int) -> list[int]:
        return numbers[bisect.bisect_right(numbers, after) : bisect.bisect_left(numbers, before)]

    tables: list[OldTable] = []
    end = 0
    for header in headers:
        left, right = max(header.left, first_column), min(header.right, last_column)
        beside = [h for h in headers if abs(h.at.row - header.at.row) < 9 and (h.left > right or h.right < left)]
        beside += [
            h for h in headers if 0 < h.at.row - header.at.row < 9 and h.left > max(header.headings, default=right)
        ]
        right = min([right, *(h.left - 1 for h in beside if h.left > left)])
        later = [h.at.row for h in headers if h.at.row > max(header.last_row, header.at.row) and h not in beside]
        above = between(0 if beside else end, header.at.row)[-12:]
        rows = between(header.last_row, min(later, default=LAST_ROW + 1))
        found = Layout(tracer, header, range(left, right + 1)).read(above, rows)
        found = [part for table in found for part in _by_its_combined(table)]
        if len(found) == 1 and not beside and not found[0].has(*TOTALS):  # They may stand to the right of it.
            side = Layout(tracer, header, range(found[0].range.right + 1, last_column + 1))
            found[0].sums += side.sums_in([header.at.row, *rows[:40]])
        if found and tables and not beside and _continues(book, tables[-1], found[0]):
            _join(tables[-1], found.pop(0))
        tables += found
        end = tables[-1].range.bottom if tables else end
    return tables


def _continues(book: OldBook, before: OldTable, table: OldTable) -> bool:
    """Whether a header only comes again, on a new page or for a new stage."""
    unfilled = (kind_of(book.text(at)) for at in before.notes if at.row > before.lines[-1].at.row)
    if before.has("expanded", "total") or ("expanded" in unfilled and not is_continued(table.title)):
        return False
    if before.header.bands != table.header.bands:  # Type A and Type B may each have columns of their own.
        are_parts = (
            is_a_part(table.title)
            and not CAPTION.match(table.title)
            and is_a_part(before.lines[-1].stage or before.title)
        )
        return are_parts and len(before.header.bands) == len(table.header.bands) == 1 and table.header.is_full
    if is_continued(table.title) or CAPTION.match(table.title):
        return is_continued(table.title)
    is_a_stage = is_a_part(table.title) or CALLED_SYSTEMATIC.search(table.title)
    return bool(is_a_stage) or (not before.has("combined") and not table.title)


def _join(before: OldTable, following: OldTable) -> None:
    stage = before.lines[-1].stage if is_continued(following.title) else following.title
    columns = following.header.roles if before.header.bands != following.header.bands else {}
    before.lines += [replace(line, stage=line.stage or stage, columns=columns) for line in following.lines]
    before.sums = [replace(each, kind="other") if each.kind in TOTALS else each for each in before.sums]
    before.sums += following.sums
    before.notes += following.notes
    before.strays += following.strays
    before.maybe_added |= following.maybe_added
    if A_PART.search(before.title) and not CAPTION.match(before.title):
        before.lines = [replace(line, stage=line.stage or before.title) for line in before.lines]
        before.title = ""


def _by_its_combined(table: OldTable) -> list[OldTable]:
    """Runs of rows that each end in their own combined uncertainty are stages if a total follows, and else budgets."""
    sums = [each for each in table.sums if each.kind == "combined" and each.at.row > table.lines[0].at.row]
    ends = [(0, 0.0), *((each.at.row, each.variance) for each in sums)]
    for each, (row, variance) in zip(sums, ends, strict=False):
        size, cell = math.sqrt(max(each.variance - variance, 0)), each.cells[0]
        if not cell or not is_near(size, cell[1]) or (row and is_near(math.sqrt(each.variance), cell[1])):
            return [table]
    later = [line for line in table.lines if sums and not line.systematic and line.at.row > sums[0].at.row]
    if not later:
        return [table]
    if table.has("expanded", "total") or later[-1].at.row > sums[-1].at.row or any(is_a_part(e.stage) for e in later):
        return [replace(table, sums=[replace(each, kind="other") if each in sums else each for each in table.sums])]
    runs = [
        [line for line in table.lines if top < line.at.row < end] for (top, _), (end, _) in itertools.pairwise(ends)
    ]
    return [
        OldTable(table.header, lines[0].stage or each.label, lines, [each], table.notes)
        for lines, each in zip(runs, sums, strict=True)
        if lines
    ]
