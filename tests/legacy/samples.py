"""Old sheets, written from a few lines of text."""

import html
import math
import re
import struct
import textwrap
import zipfile

import openpyxl
from openpyxl.styles import Font
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.formula import ArrayFormula

from xlmu.legacy.find_budgets import Survey
from xlmu.legacy.options import Options
from xlmu.legacy.source import open_old


def _content(text):
    if text.startswith("'"):
        return text[1:]
    try:
        return float(text)
    except ValueError:
        return text or None


def sheet_file(path, text):
    """An .xlsx with no stored results. "|" parts the cells, "# Name" starts a sheet, and "'" keeps a number as text.

    "@name=A1" defines a name, "@merge A1:B1" merges, "@format A1:A2 0%" formats, "@strike A1:B1" strikes
    through, "@hide 3" hides a row, and "{=…}" is an array formula.
    """
    book = openpyxl.Workbook()
    sheet, row = book.active, 0
    sheet.title = "S"
    for line in (line.strip() for line in text.strip("\n").split("\n")):
        if line.startswith("# "):
            sheet, row = book.create_sheet() if row else sheet, 0
            sheet.title = line[2:]
        elif line.startswith("@merge "):
            sheet.merge_cells(line.split()[1])
        elif line.startswith("@format "):
            for cells in sheet[line.split()[1]]:
                for cell in cells:
                    cell.number_format = line.split()[2]
        elif line.startswith("@strike "):
            for cell in (cell for cells in sheet[line.split()[1]] for cell in cells):
                cell.font = Font(strike=True)
        elif line.startswith("@hide "):
            sheet.row_dimensions[int(line.split()[1])].hidden = True
        elif line.startswith("@"):
            name, _, cells = line[1:].partition("=")
            book.defined_names[name] = DefinedName(name, attr_text=cells)
        else:
            row += 1
            for column, cell in enumerate((cell.strip() for cell in line.split("|")), 1):
                place = sheet.cell(row, column)
                place.value = ArrayFormula(place.coordinate, cell[1:-1]) if cell.startswith("{=") else _content(cell)
    book.save(path)
    return path


def word_file(path, *blocks):
    """A .docx. A block with "|" in it is a table, written as for `sheet_file`, and any other is a paragraph."""

    def paragraph(text):
        return f"<w:p><w:r><w:t>{html.escape(text.strip())}</w:t></w:r></w:p>"

    def table(text):
        rows = ("".join(f"<w:tc>{paragraph(c)}</w:tc>" for c in line.split("|")) for line in text.strip().split("\n"))
        return f"<w:tbl>{''.join(f'<w:tr>{row}</w:tr>' for row in rows)}</w:tbl>"

    body = "".join(table(block) if "|" in block else paragraph(block) for block in blocks)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", f'<w:document xmlns:w="urn:w"><w:body>{body}</w:body></w:document>')
    return path


def errors(audit):
    return [(finding.code, finding.cell.rpartition("!")[2]) for finding in audit.errors]


def with_stored(path, **values):
    """The file with results stored in formula cells of its first sheet, right or wrong."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    xml = parts["xl/worksheets/sheet1.xml"].decode()
    for cell, value in values.items():
        xml, count = re.subn(rf'(<c r="{cell}"[^>]*><f>[^<]*</f>)<v ?(/>|></v>)', rf"\1<v>{value}</v>", xml)
        assert count == 1
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in (parts | {"xl/worksheets/sheet1.xml": xml}).items():
            archive.writestr(name, content)
    return path


def text_file(path, text, encoding="utf-8"):
    path.write_bytes(textwrap.dedent(text).strip("\n").encode(encoding))
    return path


def only_budget(path, **options):
    (only,) = Survey(open_old(path), path.stem, Options(**options)).budgets
    return only


def excel_5_file():
    """Two sheets in the records of Excel 5, which LibreOffice reads but does not write."""

    def record(code, data=b""):
        return struct.pack("<HH", code, len(data)) + data

    def start(kind):
        return record(0x0809, struct.pack("<4H", 0x0500, kind, 0x096C, 0x07C9))

    def number(row, value):
        return record(0x0203, struct.pack("<3Hd", row, 1, 0, value))

    def label(row, text):
        return record(0x0204, struct.pack("<4H", row, 0, 0, len(text)) + text.encode("cp1252"))

    def formula(row, column, value, tokens):
        return record(0x0006, struct.pack("<3HdHIH", row, column, 0, value, 8, 0, len(tokens)) + tokens)

    links = record(0x0016, struct.pack("<H", 1)) + record(0x0017, b"\x04\x03Data")
    to_the_left = b"\x4c" + struct.pack("<HB", 0xC000, 0xFF) + b"\x1e\x03\x00\x41\x14\x00\x06"  # …/SQRT(3)
    data = label(0, "Câble ±") + number(0, 0.3) + formula(0, 2, 0.3 / math.sqrt(3), b"\x01\x00\x00\x02\x00")
    data += record(0x04BC, struct.pack("<2H2B2BH", 0, 1, 2, 2, 0, 2, len(to_the_left)) + to_the_left)
    data += label(1, "Meter ±") + number(1, 0.6) + formula(1, 2, 0.6 / math.sqrt(3), b"\x01\x00\x00\x02\x00")
    cells = b"\x3b" + struct.pack("<h8x2H2H2B", -1, 0, 0, 0xC000, 0xC001, 2, 2)
    tokens = b"\x1e\x02\x00" + cells + b"\x42\x01\x41\x01\x41\x14\x00\x05"  # 2*SQRT(SUMSQ(…))
    total = label(0, "Expanded") + formula(0, 1, 2 * math.sqrt(0.15), tokens)
    sheets = [start(0x10) + links + cells + record(0x0A) for cells in (data, total)]

    def first(size):
        offsets = (size, size + len(sheets[0]))
        names = (
            record(0x85, struct.pack("<IHB", at, 0, 4) + n) for at, n in zip(offsets, (b"Data", b"Sums"), strict=True)
        )
        return start(5) + record(0x42, struct.pack("<H", 1252)) + links + b"".join(names) + record(0x0A)

    return first(len(first(0))) + b"".join(sheets)
