"""The XML of Excel 2003, which often has an .xls name."""

import math
import re
from xml.etree import ElementTree

from xlmu.engine.book import Cell, CellError, Name, Sheet, Value
from xlmu.errors import InputError
from xlmu.formula.references import QUOTED, Range, column_letters
from xlmu.legacy.grid import At, OldBook
from xlmu.legacy.readers.ods import attribute

_R1C1 = re.compile(QUOTED + r"|(?<![\w.])R(\[-?\d+\]|\d*)C(\[-?\d+\]|\d*)(?![\w(!])")


def is_spreadsheet_xml(text: str) -> bool:
    return text.lstrip().startswith("<") and bool(re.search(r"<(\w+:)?Workbook\b", text[:2000]))


def read_spreadsheet_xml(text: str) -> OldBook:
    book = OldBook()
    try:
        if "<!DOCTYPE" in text:
            raise ValueError
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", text))
        struck = {
            attribute(style, "ID")
            for style in root.iterfind("{*}Styles/*")
            if any(attribute(part, "StrikeThrough") == "1" for part in style)
        }
        for owner in (root, *root.iterfind("{*}Worksheet")):
            name = attribute(owner, "Name")
            for entry in owner.iterfind("{*}Names/*"):
                called = attribute(entry, "Name")
                book.names[name, called.lower()] = Name(called, _a1(attribute(entry, "RefersTo"), 1, 1), name)
            if owner is not root:
                book.sheets[name] = Sheet(name)
                _read_xml_cells(book, book.sheets[name], owner, struck)
    except (ElementTree.ParseError, ValueError):
        raise InputError("it is a damaged XML spreadsheet. Open it in Excel and save it as .xlsx.") from None
    return book


def _read_xml_cells(book: OldBook, sheet: Sheet, source: ElementTree.Element, struck: set[str]) -> None:
    row = 0
    for line in source.iterfind("{*}Table/{*}Row"):
        row, column = int(attribute(line, "Index", str(row + 1))), 0
        for element in line.iterfind("{*}Cell"):
            column = int(attribute(element, "Index", str(column + 1)))
            value: Value = None
            for data in element.iterfind("{*}Data"):
                value, kind = "".join(data.itertext()), attribute(data, "Type")
                if kind == "Number":
                    value = float(value) if math.isfinite(float(value)) else CellError("#NUM!")
                elif kind in ("Error", "Boolean"):
                    value = CellError(value) if kind == "Error" else value == "1"
            sheet.cells[row, column] = Cell(value, _a1(attribute(element, "Formula"), row, column))
            if (attribute(element, "StyleID") or attribute(line, "StyleID")) in struck:
                book.struck.add(At(sheet.name, row, column))
            right, down = (int(attribute(element, way, "0")) for way in ("MergeAcross", "MergeDown"))
            if right or down:
                book.merged.append(Range(sheet.name, row, column, row + down, column + right))
            column += right
        row += int(attribute(line, "Span", "0"))


def _a1(formula: str, row: int, column: int) -> str:
    """A formula in R1C1 notation, as it reads in the usual one."""

    def number(text: str, own: int) -> int:
        return int(text) if text.isdigit() else own + int(text.strip("[]") or 0)

    def cell(match: re.Match[str]) -> str:
        return match[0] if match[1] is None else f"{column_letters(number(match[2], column))}{number(match[1], row)}"

    return _R1C1.sub(cell, formula.removeprefix("="))
