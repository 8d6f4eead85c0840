""".xls. xlrd gives the values, and the formulas are taken from the file's own records."""

import io
import math
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from xlmu.engine.book import Cell, CellError, Name, Place, Sheet, Value
from xlmu.errors import InputError
from xlmu.formula.references import Range
from xlmu.legacy.grid import UNREADABLE, OldBook
from xlmu.legacy.readers.tokens import ERRORS, Tokens, modern_name
from xlmu.xlsx.package import REPAIR

_BOF, _EOF, _FORMULA, _SHARED, _ARRAY, _PRECISION = 0x0809, 0x000A, 0x0006, 0x04BC, 0x0221, 0x000E
_SUPBOOK, _EXTERNNAME = 0x01AE, 0x0023
_EXTRAS = {0x00D3: "macros", 0x1002: "charts", 0x001C: "cell comments"}
_ENCRYPTED = "it is encrypted. Open it in Excel, remove the password and save it."


class _Container(CompDoc):  # type: ignore[misc]
    def _get_stream(
        self, mem: bytes, base: int, chain: list[int], size: int, start: int, *more: Any, **named: Any
    ) -> Any:
        """xlrd would follow a chain of short sectors that loops for ever."""
        sector = start
        for _ in range(len(chain) + 1):
            if sector < 0:
                return super()._get_stream(mem, base, chain, size, start, *more, **named)
            sector = chain[sector]
        raise ValueError("the sectors loop")


def read_xls(data: bytes) -> OldBook:
    try:
        stream = _workbook_stream(data)
        return _book(_opened(stream), stream)
    except InputError:
        raise
    except Exception as error:  # xlrd meets damage with whichever exception the bytes lead to.
        raise InputError(_ENCRYPTED if "encrypted" in str(error) else f"it is damaged or cut short. {REPAIR}") from None


def _workbook_stream(data: bytes) -> bytes:
    if not data.startswith(SIGNATURE):
        return data
    container = _Container(data, logfile=io.StringIO())
    for name in ("Workbook", "Book"):
        if stream := container.get_named_stream(name):
            return bytes(stream)
    names = {entry.name for entry in container.dirlist}
    if "WordDocument" in names:
        raise InputError("it is a Word file in the old format. Save it as .docx, or paste its table into a sheet.")
    raise InputError(_ENCRYPTED if "EncryptedPackage" in names else f"it holds no workbook. {REPAIR}")


def _opened(stream: bytes) -> Any:
    options = {"file_contents": stream, "logfile": io.StringIO(), "ragged_rows": True, "formatting_info": True}
    try:
        return xlrd.open_workbook(**options)
    except (UnicodeError, LookupError):  # Excel 5 files often name no code page, or a wrong one.
        return xlrd.open_workbook(**options, encoding_override="cp1252")


def _records(stream: bytes, start: int) -> Iterator[tuple[int, bytes]]:
    """The records of the workbook's first part or of one sheet, with those of the charts in it."""
    depth = 0
    while True:
        code, size = struct.unpack_from("<HH", stream, start)
        yield code, stream[start + 4 : start + 4 + size]
        start += 4 + size
        depth += (code == _BOF) - (code == _EOF)
        if depth <= 0:
            return


def _book(source: Any, stream: bytes) -> OldBook:
    book = OldBook()
    codes = {key: entry.format_str for key, entry in source.format_map.items()}
    book.formats = {number: codes.get(style.format_key) or "" for number, style in enumerate(source.xf_list)}
    for sheet in source.sheets():
        book.sheets[sheet.name] = _values(sheet)
        book.merged += [
            Range(sheet.name, top + 1, left + 1, low, right) for top, low, left, right in sheet.merged_cells
        ]
    fonts = {number for number, font in enumerate(source.font_list) if font.struck_out}
    book.strike({number for number, style in enumerate(source.xf_list) if style.font_index in fonts})
    if source.biff_version < 50:
        book.remarks.append("formulas in the format of Excel 4 or earlier")
        return book
    first = list(_records(stream, 0))
    book.rounds_as_displayed = (_PRECISION, b"\0\0") in first
    tokens = Tokens(source, _outside_names(first) if source.biff_version >= 80 else [])
    for entry in source.name_obj_list:
        if entry.basic_formula_len and not (entry.builtin or entry.macro or entry.binary):
            owner = source.sheet_names()[entry.scope] if entry.scope >= 0 else ""
            formula = tokens.text(entry.raw_formula, entry.basic_formula_len, (1, 1), offsets=True)
            name = modern_name(entry.name)
            book.names[owner, name.lower()] = Name(name, formula, owner)
    seen = {code for code, _ in first}
    for sheet, start in zip(book.sheets.values(), source._sh_abs_posn, strict=True):
        records = list(_records(stream, start))
        seen |= {code for code, _ in records}
        _add_formulas(sheet, records, tokens)
    book.remarks += [words for code, words in _EXTRAS.items() if code in seen]
    return book


def _outside_names(records: list[tuple[int, bytes]]) -> list[list[str]]:
    """The names that each linked file or add-in supplies."""
    names: list[list[str]] = []
    for code, data in records:
        if code == _SUPBOOK:
            names.append([])
        elif code == _EXTERNNAME and names:
            wide = data[7] & 1
            names[-1].append(data[8 : 8 + (data[6] << wide)].decode("utf-16-le" if wide else "latin-1", "replace"))
    return names


def _values(source: Any) -> Sheet:
    sheet = Sheet(source.name, hidden=bool(source.visibility))
    sheet.hidden_rows = {row + 1 for row, about in source.rowinfo_map.items() if about.hidden}
    for row in range(source.nrows):
        for column, kind in enumerate(source.row_types(row)):
            if kind in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                continue
            stored = source.cell_value(row, column)
            value: Value = stored
            if kind == xlrd.XL_CELL_ERROR:
                value = CellError(ERRORS.get(stored, "#VALUE!"))
            elif kind == xlrd.XL_CELL_BOOLEAN:
                value = bool(stored)
            elif kind != xlrd.XL_CELL_TEXT:
                value = float(stored) if math.isfinite(stored) else CellError("#NUM!")
            sheet.cells[row + 1, column + 1] = Cell(value, "", source.cell_xf_index(row, column))
    return sheet


def _add_formulas(sheet: Sheet, records: list[tuple[int, bytes]], tokens: Tokens) -> None:
    """A cell that shares a formula, or lies in an array, only points at the cell whose next record holds it."""
    own: dict[Place, bytes] = {}
    common: dict[Place, tuple[int, bytes]] = {}
    place = (0, 0)
    for code, data in records:
        if code == _FORMULA:
            row, column = struct.unpack_from("<HH", data)
            place = (row + 1, column + 1)
            own[place] = data[20:]
        elif code in (_SHARED, _ARRAY):
            common[place] = (code, data[8:] if code == _SHARED else data[12:])
            if code == _ARRAY:
                top, bottom, left, right = (number + 1 for number in struct.unpack_from("<HHBB", data))
                sheet.arrays[place] = Range(sheet.name, top, left, bottom, right)
    for place, data in own.items():
        code, home = _FORMULA, place
        if data[2:3] == b"\x01":
            row, column = struct.unpack_from("<HH", data, 3)
            home = (row + 1, column + 1)
            code, data = common.get(home, (0, b""))
        if code == _ARRAY and home != place:
            continue
        if not code:
            formula = UNREADABLE
        else:
            formula = tokens.text(data[2:], int.from_bytes(data[:2], "little"), place, offsets=code == _SHARED)
        sheet.cells[place] = sheet.cells.get(place, Cell(None))._replace(formula=formula)
