"""A sheet's cells, kept in plain structures. openpyxl takes many times as long to make and to write its own."""

import datetime
import functools
import math
from typing import Any, NamedTuple

from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.formula import ArrayFormula
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.worksheet import Worksheet

from xlmu.engine.book import Cell, Place, Value
from xlmu.formula.nodes import number_text
from xlmu.formula.references import column_letters
from xlmu.workbook.write.styles import Style
from xlmu.workbook.write.trace import Traced
from xlmu.xlsx.patch import typed
from xlmu.xlsx.sheet_xml import xml_text

_letters = functools.cache(column_letters)


class Formula(str):
    """Text that is to be a cell's formula, "=" included. Any other text is written as text."""

    __slots__ = ()


class Entry:
    """What was written in a cell. It stands in for openpyxl's `Cell`, and `data_type` is as there."""

    __slots__ = ("data_type", "hyperlink", "style", "value")

    def __init__(self, value: Any, style: Style) -> None:
        kind = _DATA_TYPES.get(type(value))
        self.value: Any = value if kind or isinstance(value, Traced) else _number(value)
        self.style = style
        self.hyperlink: Hyperlink | None = None
        self.data_type = kind or ("s" if isinstance(value, str) else "n")

    def for_engine(self) -> Cell:
        if self.data_type == "f":
            return Cell(None, self.value[1:])
        return Cell(float(self.value) if self.data_type == "n" else self.value)

    def xml(self, place: Place, style: int, result: Value) -> str:
        """`result` is the value to store beside a formula."""
        value, start = self.value, f'<c r="{_letters(place[1])}{place[0]}" s="{style}"'
        if value is None:
            return f"{start}/>"
        if type(value) is Formula:
            kind, stored = ("", "") if result is None else typed(result)
            return f"{start}{kind}><f>{_formula_xml(value)}</f><v>{stored}</v></c>"
        if self.data_type == "f":
            return f'{start}><f t="array" ref="{value.ref}">{_formula_xml(value.text)}</f><v></v></c>'
        if self.data_type == "s":
            space = ' xml:space="preserve"' * (value != value.strip())
            return f'{start} t="inlineStr"><is><t{space}>{xml_text(value)}</t></is></c>'
        return f'{start} t="{self.data_type}"><v>{number_text(value)}</v></c>'


@functools.lru_cache(maxsize=8192)
def _formula_xml(formula: str) -> str:
    return xml_text(formula[1:])


_DATA_TYPES = {Formula: "f", str: "s", bool: "b", int: "n", type(None): "n", ArrayFormula: "f"}


def _number(value: Any) -> float | None:
    """A date is its number. Excel has no infinity, so that cell is left empty."""
    number = float(to_excel(value) if isinstance(value, datetime.date) else value)  # type: ignore[no-untyped-call]
    return number if math.isfinite(number) else None


class Rule(NamedTuple):
    """A conditional format."""

    condition: str
    look: tuple[str, str] | str
    """The colours of the text and the fill, or a number format."""
    priority: int


class PlainSheet(Worksheet):
    """A sheet whose cells, row heights, merged cells and conditional formats are written by `save`."""

    def __init__(self, parent: Any, title: str) -> None:
        super().__init__(parent, title)
        self.entries: dict[Place, Entry] = {}
        self._cells = self.entries  # type: ignore[assignment]  # openpyxl takes the sheet's size from it.
        self.heights: dict[int, float] = {}
        self.levels: dict[int, int] = {}
        """The outline level of each row that has one."""
        self.folded: set[int] = set()
        """The rows that are hidden."""
        self.merged: dict[str, None] = {}
        self.rules: dict[str, list[Rule]] = {}

    def row_starts(self) -> dict[int, str]:
        rows = {row for row, _ in self.entries}.union(self.heights, self.levels, self.row_dimensions)
        return {row: self._row_start(row) for row in rows}

    def _row_start(self, row: int) -> str:
        about = f' ht="{number_text(self.heights[row])}" customHeight="1"' if self.heights.get(row) else ""
        about += ' hidden="1"' * (row in self.folded)
        about += f' outlineLevel="{self.levels[row]}"' if row in self.levels else ""
        about += ' collapsed="1"' * (row in self.row_dimensions and self.row_dimensions[row].collapsed)
        return f'<row r="{row}"{about}>'
