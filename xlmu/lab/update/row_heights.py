"""Making a workbook's rows high enough for their new evidence, which their fixed height would cut off."""

import re
from collections.abc import Iterable

from xlmu.engine.book import Book
from xlmu.workbook.bands import Spot
from xlmu.workbook.write.page import ENTERED_TEXT, Page, empty_workbook
from xlmu.xlsx.package import Parts, sheet_parts, text_of
from xlmu.xlsx.sheet_xml import attributes

_COLUMN = re.compile(r"<(?:\w+:)?col\s([^>]*)>")
_ROW = re.compile(r"(<(?:\w+:)?row)(\s[^>]*)>")
_HEIGHT = re.compile(r"""\s(?:ht|customHeight)\s*=\s*["'][^"']*["']""")
_USUAL_WIDTH, _USUAL_HEIGHT = 9, 15


def fit_rows(parts: Parts, book: Book, cells: Iterable[Spot]) -> None:
    """Each row gets the height that building would give it for the text of its cell. None is made lower."""
    cells = list(cells)
    for sheet, part in sheet_parts(parts).items():
        if own := [spot for spot in cells if spot[0] == sheet]:
            xml, page = text_of(parts, part), Page(empty_workbook(), sheet)
            page.set_widths(_widths(xml, max(column for _, _, column in own)))
            for spot in own:
                page.put(*spot[1:], book.value(*spot), ENTERED_TEXT)
            parts[part] = _with_heights(xml, page.sheet.heights).encode()


def _widths(xml: str, count: int) -> list[float]:
    stated = [about for about in map(attributes, _COLUMN.findall(xml)) if "width" in about]
    return [
        next((float(about["width"]) for about in stated if int(about["min"]) <= at <= int(about["max"])), _USUAL_WIDTH)
        for at in range(1, count + 1)
    ]


def _with_heights(xml: str, heights: dict[int, float]) -> str:
    def fitted(row: re.Match[str]) -> str:
        about = attributes(row[2])
        height = heights.get(int(about.get("r", 0)), 0)
        if height <= float(about.get("ht", _USUAL_HEIGHT)):
            return row[0]
        return f'{row[1]}{_HEIGHT.sub("", row[2])} ht="{height:g}" customHeight="1">'

    return _ROW.sub(fitted, xml)
