"""Old sheets, written from a few lines of text."""

import html
import re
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
