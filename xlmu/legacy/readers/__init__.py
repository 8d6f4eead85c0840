"""A reader for each format. The content says which applies, since a file's name is often wrong."""

from xlmu.errors import InputError
from xlmu.files import decode
from xlmu.legacy.grid import MOST_CELLS, OldBook
from xlmu.typed import decimal_mark

_OLE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_BARE_BIFF = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00", b"\x09\x08\x08\x00", b"\x09\x08\x10\x00")


def read_content(data: bytes, name: str) -> OldBook:
    """The cells of a file. `name` is given to the sheet of a format that has only one."""
    if not data.strip():
        raise InputError("it is empty. Fetch another copy.")
    if name.startswith("~$"):
        raise InputError("it is the lock file that Excel keeps beside an open workbook. Name the workbook itself.")
    if data.startswith(b"%PDF"):
        raise InputError("it is a PDF. Copy its table into a spreadsheet, and name that.")
    book = _read(data, name)
    if sum(len(sheet.cells) for sheet in book.sheets.values()) > MOST_CELLS:
        raise InputError(f"it has more than {MOST_CELLS} cells. Copy the budget's sheets to a file of their own.")
    texts = {c[0] for sheet in book.sheets.values() for c in sheet.cells.values() if isinstance(c[0], str)}
    book.decimal = decimal_mark(texts)
    return book


def _read(data: bytes, name: str) -> OldBook:
    from xlmu.legacy.readers import documents, ods, spreadsheet_xml, text, xlsx
    from xlmu.xlsx.package import tree_of, unpack

    if data.startswith((_OLE, *_BARE_BIFF)):
        from xlmu.legacy.readers.xls import read_xls

        return read_xls(data)
    if data.startswith(b"PK\x03\x04"):
        parts = unpack(data)
        if "word/document.xml" in parts:
            return documents.read_word(tree_of(parts, "word/document.xml"), name)
        return ods.read_ods(parts) if "content.xml" in parts else xlsx.read_xlsx(parts)
    content = decode(data)
    if spreadsheet_xml.is_spreadsheet_xml(content):
        return spreadsheet_xml.read_spreadsheet_xml(content)
    return documents.read_html(content, name) if documents.is_html(content) else text.read_text(content, name)
