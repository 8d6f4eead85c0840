"""OpenDocument spreadsheets."""

import math
import re
from xml.etree.ElementTree import Element

from xlmu.engine.book import Cell, CellError, Name, Sheet, Value
from xlmu.errors import InputError
from xlmu.formula.references import LAST_COLUMN, Range, sheet_prefix
from xlmu.legacy.grid import MOST_CELLS, At, OldBook
from xlmu.xlsx.package import Parts, tree_of

_CORNER = re.compile(r"\$?('(?:[^']|'')*'|[^.':]*)\.([^:]*)")
_PIECE = re.compile(r'"[^"]*"|\[((?:\'[^\']*\'|[^\]])*)\]|COM\.MICROSOFT\.|LEGACY\.|\bFORMULA\(|\$\$|[;|~]')
_MARKS = {";": ",", "|": ";", "~": ",", "FORMULA(": "FORMULATEXT("}


def attribute(element: Element, name: str, otherwise: str = "") -> str:
    """An attribute in any namespace."""
    return next((value for key, value in element.items() if key.rpartition("}")[2] == name), otherwise)


def read_ods(parts: Parts) -> OldBook:
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise InputError("it is encrypted. Open it in LibreOffice and save it without a password.")
    root, book = tree_of(parts, "content.xml"), OldBook()
    body = root.find("{*}body/{*}spreadsheet")
    if body is None:
        raise InputError("it is an OpenDocument file, but not a spreadsheet. Paste its table into a sheet.")
    try:
        styles = _styles(book, [root, *([tree_of(parts, "styles.xml")] if "styles.xml" in parts else [])])
        struck = {
            attribute(style, "name")
            for style in root.iterfind(".//{*}style")
            if any(attribute(part, "text-line-through-style", "none") != "none" for part in style)
        }
        _read_names(book, body, "")
        for table in body.iterfind("{*}table"):
            name = attribute(table, "name")
            book.sheets[name] = Sheet(name)
            _read_cells(book, book.sheets[name], table, styles, struck)
            _read_names(book, table, name)
    except InputError:
        raise
    except ValueError:
        raise InputError("it is damaged. Open it in LibreOffice and save it again, or fetch another copy.") from None
    return book


def _styles(book: OldBook, roots: list[Element]) -> dict[str, int]:
    """A number for each style that fixes the decimals. Each has a second number, one higher, for per cent."""
    decimals = {
        attribute(style, "name"): attribute(number, "decimal-places")
        for root in roots
        for style in (*root.iterfind(".//{*}number-style"), *root.iterfind(".//{*}percentage-style"))
        for number in style.iterfind("{*}number")
    }
    numbers: dict[str, int] = {}
    book.formats[1] = "%"
    for style in (style for root in roots for style in root.iterfind(".//{*}style")):
        if places := decimals.get(attribute(style, "data-style-name")):
            numbers[attribute(style, "name")] = number = 2 * len(numbers) + 2
            book.formats[number] = f"0.{'0' * min(int(places), 20)}".rstrip(".")
            book.formats[number + 1] = book.formats[number] + "%"
    return numbers


def _read_names(book: OldBook, owner: Element, sheet: str) -> None:
    for entry in owner.iterfind("{*}named-expressions/*"):
        name, cells = attribute(entry, "name"), attribute(entry, "cell-range-address")
        formula = _reference(cells) if cells else _formula(attribute(entry, "expression"))
        book.names[sheet, name.lower()] = Name(name, formula, sheet)


def _read_cells(book: OldBook, sheet: Sheet, table: Element, styles: dict[str, int], struck: set[str]) -> None:
    row, of_columns = 1, _styles_of_columns(table)
    for line in table.iterfind(".//{*}table-row"):
        down, column = int(attribute(line, "number-rows-repeated", "1")), 1
        for element in line:
            across = int(attribute(element, "number-columns-repeated", "1"))
            value, formula = _value(element), _formula(attribute(element, "formula"))
            if value is not None or formula:
                if len(sheet.cells) + abs(down * across) > MOST_CELLS:
                    raise InputError(f"it has more than {MOST_CELLS} cells. Copy the budget to a file of its own.")
                style = attribute(element, "style-name") or of_columns.get(column, "")
                cell = Cell(value, formula, styles.get(style, 0) + (attribute(element, "value-type") == "percentage"))
                places = [(row + r, column + c) for r in range(down) for c in range(across)]
                sheet.cells |= dict.fromkeys(places, cell)
                book.struck.update(At(sheet.name, *place) for place in places if style in struck)
                if (block := _spanned(element, "", sheet, row, column)) and block.shape != (1, 1):
                    book.merged.append(block)
                if formula and (array := _spanned(element, "matrix-", sheet, row, column)):
                    sheet.arrays[row, column] = array
            column += across
        if attribute(line, "visibility", "visible") != "visible":
            sheet.hidden_rows.update(range(row, row + min(down, 10_000)))
        row += down


def _styles_of_columns(table: Element) -> dict[int, str]:
    """By column, the style of the cells that name none."""
    names = (
        attribute(column, "default-cell-style-name")
        for column in table.iterfind(".//{*}table-column")
        for _ in range(int(attribute(column, "number-columns-repeated", "1")))
    )
    return dict(zip(range(1, LAST_COLUMN + 1), names, strict=False))


def _spanned(cell: Element, kind: str, sheet: Sheet, row: int, column: int) -> Range | None:
    sizes = [attribute(cell, f"number-{kind}{way}-spanned") for way in ("rows", "columns")]
    height, width = (max(int(size or 1), 1) for size in sizes)
    return Range(sheet.name, row, column, row + height - 1, column + width - 1) if any(sizes) else None


def _value(element: Element) -> Value:
    kinds = [value for key, value in element.items() if key.endswith("}value-type")]
    text = "\n".join(map(_text, element.iterfind("{*}p")))
    if "error" in kinds:
        return CellError(text if text.startswith("#") else "#VALUE!")
    if "boolean" in kinds:
        return attribute(element, "boolean-value") == "true"
    if number := attribute(element, "value"):
        return float(number) if math.isfinite(float(number)) else CellError("#NUM!")
    return text or None


def _text(element: Element) -> str:
    inner = (
        (" " if child.tag.endswith(("}s", "}tab", "}line-break")) else _text(child)) + (child.tail or "")
        for child in element
    )
    return (element.text or "") + "".join(inner)


def _formula(text: str) -> str:
    """OpenFormula, such as of:=SUM([$Data.A1:.A5];2), as Excel writes it."""

    def piece(match: re.Match[str]) -> str:
        if match[1] is not None:
            return _reference(match[1])
        return match[0] if match[0].startswith('"') else _MARKS.get(match[0], "")

    return _PIECE.sub(piece, re.sub(r"^(\w+:)?=", "", text))


def _reference(text: str) -> str:
    if "'#" in text:
        return "[1]Sheet!A1"
    corners = _CORNER.findall(text)
    if "#REF!" in text or not corners:
        return "#REF!"
    sheets = dict.fromkeys(re.sub("^'|'$", "", sheet).replace("''", "'") for sheet, _ in corners if sheet)
    return (sheet_prefix(":".join(sheets)) if sheets else "") + ":".join(cell for _, cell in corners)
