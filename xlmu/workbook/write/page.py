"""One sheet as its writer sees it, and the styles that the sheets share."""

import functools
import textwrap
from collections.abc import Sequence

from openpyxl import Workbook

from xlmu.engine.functions.arithmetic import LONGEST_TEXT
from xlmu.errors import InputError
from xlmu.formula.references import column_letters
from xlmu.typed import printable
from xlmu.workbook.format import DEEPEST_OUTLINE
from xlmu.workbook.write.cells import Entry, PlainSheet, Rule
from xlmu.workbook.write.cells import Formula as Formula
from xlmu.workbook.write.printing import ROW_HEIGHT as ROW_HEIGHT
from xlmu.workbook.write.printing import WIDEST_PAGE as WIDEST_PAGE
from xlmu.workbook.write.printing import Printed
from xlmu.workbook.write.save import saved as saved
from xlmu.workbook.write.styles import RULE as RULE
from xlmu.workbook.write.styles import Style as Style
from xlmu.workbook.write.trace import asked, derived

NAVY, GREY, PALE = "1F3A5F", "667085", "E8EEF6"
GOOD, WARNING, BAD = ("166534", "DCFCE7"), ("92400E", "FEF3C7"), ("B42318", "FEE4E2")
"""Text and fill colours."""
BLUE, YELLOW = "0B4FCC", "FFFBE6"
FIGURE = "0.000"
UNSIGNED = "[>=0.001]0.000;[=0]0;0.0E+0"
"""For a figure that is never negative. A small one does not show as 0.000."""
_LEADING = 1.25

TEXT = Style()
TITLE = Style(size=16, bold=True, colour=NAVY, ruled=False)
REMARK = Style(colour=GREY, ruled=False)
HEADER = Style(bold=True, colour="FFFFFF", fill=NAVY, ruled=False)
HEADING = Style(bold=True, colour=NAVY, fill=PALE)
QUIET = Style(colour=GREY)
PLAIN = Style(ruled=False)
CENTRED = Style(align="center")
CALCULATED = Style(align="center", number_format=FIGURE)
ENTERED = Style(colour=BLUE, fill=YELLOW, align="center")
ENTERED_TEXT = ENTERED.but(align="left")
FOLLOWING = ENTERED.but(colour=GREY)
"""A cell that repeats another until a value is typed over it."""


class Page(Printed):
    def __init__(self, workbook: Workbook, name: str) -> None:
        super().__init__(PlainSheet(workbook, name))
        workbook._add_sheet(self.sheet)  # type: ignore[attr-defined]
        self.name = name
        self._rules = 0
        self.sheet.sheet_view.showGridLines = False

    def set_widths(self, widths: Sequence[float]) -> None:
        self.widths = list(widths)
        for column, width in enumerate(widths, 1):
            self.sheet.column_dimensions[column_letters(column)].width = width

    def put(self, row: int, column: int, value: object, style: Style = TEXT) -> None:
        self._write(row, column, value, style)
        if type(value) is not Formula and (lines := self._lines(value, column, column, style)) > 1:
            self.set_height(row, lines * style.size * _LEADING + 2)

    def _lines(self, value: object, first: int, last: int, style: Style) -> int:
        """How many lines some text wraps to. A row is sized for it, since not every program does that on opening."""
        if not isinstance(value, str) or isinstance(value, Formula) or last > len(self.widths):
            return 1
        if not sum(self.widths[first - 1 : last]):  # It is hidden.
            return 1
        room = max(int((sum(self.widths[first - 1 : last]) - 0.7) * (11.8 if style.bold else 12.5) / style.size), 1)
        return asked(_wrapped_lines, value, room)

    def _write(self, row: int, column: int, value: object, style: Style) -> None:
        if isinstance(value, str) and type(value) is not Formula:
            style = style.but(quoted=True) if value.startswith(("=", "+", "-", "@", "'")) else style
            value = derived(_storable, value)
            value = value if asked(bool, value) else None
        self.sheet.entries[row, column] = Entry(value, style)

    def line(self, row: int, cells: Sequence[tuple[object, Style]], start: int = 1) -> None:
        for column, (value, style) in enumerate(cells, start):
            self.put(row, column, value, style)

    def across(self, row: int, first: int, last: int, value: object, style: Style, like: str = "") -> None:
        """One cell over several columns. A formula's row is sized for the text `like`."""
        self.sheet.merged[span(row, first, row, last)] = None
        for column in range(first + 1, last + 1) if style.ruled else ():
            self._write(row, column, None, style)
        self._write(row, first, value, style)
        lines = self._lines(like if asked(bool, like) else value, first, last, style)
        self.set_height(row, lines * style.size * _LEADING + 2)

    def fit(self, row: int, column: int, text: str, style: Style = TEXT) -> None:
        """Size a row for the text that a formula gives."""
        self.set_height(row, self._lines(text, column, column, style) * style.size * _LEADING + 2)

    def set_height(self, row: int, points: float) -> None:
        self.sheet.heights[row] = min(409, max(self.sheet.heights.get(row, 0), points))

    def headed(self, title: str, remark: str, last: int, like: str = "") -> None:
        self.across(1, 1, last, title, TITLE)
        self.across(2, 1, last, remark, REMARK, like)

    def header(self, row: int, headings: Sequence[str], left: Sequence[int] = (1,)) -> None:
        """Column headings that stay in view and repeat on every printed page. Those in `left` are not centred."""
        self._header = row
        self.set_height(row, 19)
        for column, heading in enumerate(headings, 1):
            self.put(row, column, heading, HEADER if column in left else HEADER.but(align="center"))
        self.sheet.freeze_panes = f"A{row + 1}"
        self.sheet.print_title_rows = f"{row}:{row}"

    def highlight(self, cells: str, condition: str, colours: tuple[str, str]) -> None:
        """Of the rules for a cell, the first that holds is used."""
        self._rule(cells, condition, colours)

    def shown_as(self, cells: str, condition: str, number_format: str) -> None:
        """Another number format while the condition holds. ";;;" shows nothing."""
        self._rule(cells, condition, number_format)

    def show_small_figures(self, cells: str, below: float = 0.001) -> None:
        """What `UNSIGNED` does, for cells that may be negative. A format of their own cannot have so many cases."""
        first = cells.split(":")[0]
        self.shown_as(cells, f"IF(ISNUMBER({first}),AND({first}<>0,ABS({first})<{below}),FALSE)", "0.00E+0")

    def show_large_figures(self, cells: str) -> None:
        """With no decimals. In a format with conditions of its own, LibreOffice drops the sign of the other figures."""
        first = cells.split(":")[0]
        self.shown_as(cells, f"IF(ISNUMBER({first}),ABS({first})>=1000,FALSE)", "0")

    def _rule(self, cells: str, condition: str, look: tuple[str, str] | str) -> None:
        self._rules += 1
        self.sheet.rules.setdefault(cells, []).append(Rule(condition, look, self._rules))

    def hide_columns(self, columns: Sequence[int], level: int = 0) -> None:
        """Hide columns. With a `level` from 1, the outline's next button shows them, with those of lower levels."""
        for column in columns:
            self.sheet.column_dimensions[column_letters(column)].hidden, self.widths[column - 1] = True, 0
        self.group_columns(columns if level else (), level)

    def group_columns(self, columns: Sequence[int], level: int) -> None:
        for column in columns:
            self.sheet.column_dimensions[column_letters(column)].outlineLevel = min(level, DEEPEST_OUTLINE)
            deepest = max(min(level, DEEPEST_OUTLINE), self.sheet.sheet_format.outlineLevelCol or 0)
            self.sheet.sheet_format.outlineLevelCol = self.sheet.column_dimensions.max_outline = deepest

    def filled(self, top: int, left: int, bottom: int, right: int) -> int:
        """How many cells of a block hold a value or a formula."""
        entries, rows, columns = self.sheet.entries, range(top, bottom + 1), range(left, right + 1)
        if len(rows) * len(columns) < len(entries):
            inside = [entries[row, column] for row in rows for column in columns if (row, column) in entries]
        else:
            inside = [entry for (row, column), entry in entries.items() if row in rows and column in columns]
        return sum(entry.value is not None for entry in inside)

    def fold(self, row: int, level: int = 1, hidden: bool = True) -> None:
        """Put a row behind an outline button."""
        self.sheet.levels[row] = level = min(level, DEEPEST_OUTLINE)
        self.sheet.folded.update([row] * hidden)
        self.sheet.sheet_format.outlineLevelRow = max(level, self.sheet.sheet_format.outlineLevelRow or 0)

    def address(self, row: int, column: int, last_row: int = 0, last_column: int = 0) -> str:
        """An absolute reference from any sheet."""
        return f"{self.name}!{span(row, column, last_row, last_column, fixed=True)}"


def empty_workbook() -> Workbook:
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    return workbook


def span(row: int, column: int, last_row: int = 0, last_column: int = 0, fixed: bool = False) -> str:
    """A cell or a range, such as C5:D5."""
    mark = "$" if fixed else ""
    first = f"{mark}{column_letters(column)}{mark}{row}"
    last = f"{mark}{column_letters(last_column or column)}{mark}{last_row or row}"
    return first if first == last else f"{first}:{last}"


def _storable(text: str) -> str:
    """Text without the control characters that a workbook cannot hold."""
    if len(text) > LONGEST_TEXT:
        raise InputError(f'the text "{text[:40]}…" is longer than the {LONGEST_TEXT} characters of a cell. Shorten it.')
    return printable(str(text))


@functools.lru_cache(maxsize=4096)
def _wrapped_lines(text: str, room: int) -> int:
    if len(text) <= room and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(part, room)) or 1 for part in text.split("\n"))
