"""Tables in Word files and in HTML. The HTML often has an .xls name."""

import re
from collections.abc import Iterator
from html.parser import HTMLParser
from xml.etree import ElementTree

from xlmu.engine.book import Cell
from xlmu.errors import InputError
from xlmu.formula.references import Range
from xlmu.legacy.captions import CAPTION, is_continued
from xlmu.legacy.grid import At, OldBook
from xlmu.legacy.readers.ods import attribute

_WIDEST_SPAN = 100
_STRIKES = ("s", "strike", "del")
_MARKS = {"p": " ", "br": " ", "tab": " ", "rad": "√", "noBreakHyphen": "-", "object": "[picture]"}
_SYMBOLS = {
    "B1": "±",
    "D6": "√",
    "73": "σ",
    "A3": "≤",
    "B3": "≥",
    "6D": "µ",
    "B0": "°",
    "A5": "∞",
    "2D": "-",
    "47": "Γ",
}
"""By their code in the Symbol font."""
_IN_SYMBOL_FONT = {0xF000 + int(code, 16): symbol for code, symbol in _SYMBOLS.items()}


def is_html(text: str) -> bool:
    return text.lstrip().startswith(("<", "MIME-Version")) and bool(re.search(r"<(html|table)\b", text, re.IGNORECASE))


class _Table:
    def __init__(self) -> None:
        self.cells: list[tuple[int, int, str, int, int, bool]] = []
        """The row, column, text, width and height of each, and whether it is struck through."""
        self.row, self.column = 0, 1
        self.covered: dict[int, int] = {}
        """By column, the last row that a cell from above reaches."""

    def next_row(self) -> None:
        self.row, self.column = self.row + 1, 1

    def add(self, text: str, width: int = 1, height: int = 1, struck: bool = False) -> None:
        while self.covered.get(self.column, 0) >= self.row > 0:
            self.column += 1
        self.cells.append((max(self.row, 1), self.column, " ".join(text.split()), width, height, struck))
        if height > 1:
            self.covered |= dict.fromkeys(range(self.column, self.column + width), self.row + height - 1)
        self.column += width


def _document(blocks: list[_Table | str], name: str) -> OldBook:
    """A caption starts a sheet, which is named after it. Tables and paragraphs are laid out down the sheets."""
    blocks = [" ".join(b.split()) if isinstance(b, str) else b for b in blocks if not isinstance(b, str) or b.strip()]
    tables = [at for at, block in enumerate(blocks) if isinstance(block, _Table)]

    def caption(at: int) -> re.Match[str] | None:
        return CAPTION.match(block) if 0 <= at < len(blocks) and isinstance(block := blocks[at], str) else None

    if sum(bool(caption(at + 1)) for at in tables) > sum(bool(caption(at - 1)) for at in tables):
        for at in (at for at in tables if caption(at + 1)):  # This document has its captions under its tables.
            blocks[at], blocks[at + 1] = blocks[at + 1], blocks[at]
    book, row = OldBook(is_text=True), 0
    sheet = book.add_rows(name, [])
    for at, block in enumerate(blocks):
        if isinstance(block, _Table):
            book.table_starts.add((sheet.name, row + 1))
            for down, column, text, width, height, struck in block.cells:
                if text:
                    sheet.cells[row + down, column] = Cell(text)
                if text and struck:
                    book.struck.add(At(sheet.name, row + down, column))
                if width * height > 1:
                    book.merged.append(
                        Range(sheet.name, row + down, column, row + down + height - 1, column + width - 1)
                    )
            row += block.row
            continue
        following = [each for each in blocks[at + 1 : at + 3] if isinstance(each, _Table)]
        if (match := caption(at)) and following and not caption(at + 1) and not is_continued(block):
            title = next(
                t
                for n in range(1, len(blocks) + 1)
                if (t := f"Table {match[1]}" + f" ({n})" * (n > 1)) not in book.sheets
            )
            sheet, row = book.add_rows(title, []), 0
        row += 1
        sheet.cells[row, 1] = Cell(block)
    if len(book.sheets) > 1 and not book.sheets[name].cells:
        del book.sheets[name]
    return book


def _span(text: str | None) -> int:
    return min(max(int(text), 1), _WIDEST_SPAN) if text and re.fullmatch(r"[0-9]{1,6}", text) else 1


class _Html(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.blocks: list[_Table | str] = []
        self.table: _Table | None = None
        self.text = ""
        self.spans: tuple[int, int] | None = None
        """The width and height of the cell that is open."""
        self.is_striking = self.has_plain_text = False

    def flush(self) -> None:
        if self.spans and self.table:
            self.table.add(self.text, *self.spans, struck=not self.has_plain_text)
        elif self.text.strip():
            self.blocks.append(self.text)
            self.table = None
        self.text, self.spans = "", None
        self.is_striking = self.has_plain_text = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag in ("td", "th", "tr", "table"):
            self.flush()
        if tag == "table":
            self.table = None
        elif tag in ("tr", "td", "th") and not self.table:
            self.table = _Table()
            self.blocks.append(self.table)
        if tag == "tr" and self.table:
            self.table.next_row()
        elif tag in ("td", "th"):
            self.spans = (_span(dict(attrs).get("colspan")), _span(dict(attrs).get("rowspan")))
        elif tag in _STRIKES:
            self.is_striking = True
        elif tag in ("br", "p", "div", "sup"):
            self.text += "^" if tag == "sup" else " "

    def handle_endtag(self, tag: str) -> None:
        if tag in ("style", "script", "title", "xml"):
            self.text = ""
        elif tag in _STRIKES:
            self.is_striking = False
        elif tag in ("td", "th", "tr", "table") or (not self.spans and re.fullmatch(r"p|div|h\d|caption", tag)):
            self.flush()

    def handle_data(self, data: str) -> None:
        self.text += data
        self.has_plain_text |= bool(data.strip()) and not self.is_striking


def read_html(text: str, name: str) -> OldBook:
    if text.lstrip().startswith("MIME-Version") or re.search("<frameset", text, re.IGNORECASE):
        raise InputError("it is a web archive or a page of frames. Open it in Excel and save it as .xlsx.")
    parser = _Html()
    try:
        parser.feed(text)
        parser.close()
    except AssertionError:  # How the parser refuses a broken declaration.
        raise InputError("it is a damaged web page. Open it in Excel and save it as .xlsx.") from None
    parser.flush()
    return _document(parser.blocks, name)


def read_word(root: ElementTree.Element, name: str) -> OldBook:
    w = root.tag[: root.tag.find("}") + 1]

    def words(element: ElementTree.Element) -> str:
        found = []
        for part in element.iter():
            tag = part.tag.rpartition("}")[2]
            if tag == "sym":
                found.append(_SYMBOLS.get(part.get(f"{w}char", "")[-2:].upper(), "?"))
            elif tag == "t" or tag in _MARKS:
                found.append((part.text or "") if tag == "t" else _MARKS[tag])
        return "".join(found).translate(_IN_SYMBOL_FONT)

    def within(element: ElementTree.Element, *tags: str) -> Iterator[ElementTree.Element]:
        """Children with these tags, also where content controls and the like are wrapped round them."""
        for child in element:
            if child.tag.removeprefix(w) in tags:
                yield child
            elif child.tag.removeprefix(w) in ("body", "sdt", "sdtContent", "customXml", "ins"):
                yield from within(child, *tags)

    def setting(element: ElementTree.Element, group: str, tag: str) -> str | None:
        settings = element.find(w + group)
        found = None if settings is None else settings.find(w + tag)
        return None if found is None else attribute(found, "val")

    def is_struck(cell: ElementTree.Element) -> bool:
        runs = (run for run in cell.iter(f"{w}r") if words(run).strip())
        lines = [{setting(run, "rPr", "strike"), setting(run, "rPr", "dstrike")} for run in runs]
        return bool(lines) and all(each - {None, "0", "false", "off"} for each in lines)

    blocks: list[_Table | str] = []
    for block in within(root, "p", "tbl"):
        table = _Table()
        blocks.append(table if block.tag == f"{w}tbl" else words(block))
        above: dict[int, str] = {}
        for row in (row for row in within(block, "tr") if setting(row, "trPr", "del") is None):
            table.next_row()
            table.column += _span(before) if (before := setting(row, "trPr", "gridBefore")) else 0
            for cell in within(row, "tc"):
                if setting(cell, "tcPr", "vMerge") not in ("", "continue"):
                    above[table.column] = words(cell)
                table.add(above.get(table.column, ""), _span(setting(cell, "tcPr", "gridSpan")), struck=is_struck(cell))
    return _document(blocks, name)
