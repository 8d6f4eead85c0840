""".xlsx and .xlsm: the shared reader's cells, with the merged blocks that a table is read by."""

import re

from xlmu.formula.references import range_of
from xlmu.legacy.grid import OldBook
from xlmu.xlsx.package import Parts, linked, main_part, tree_of
from xlmu.xlsx.read import read_book
from xlmu.xlsx.sheet_xml import SheetXml

_EXTRAS = {"vbaProject": "macros", "/charts/": "charts", "/media/": "pictures", "/comments": "cell comments"}


def read_xlsx(parts: Parts) -> OldBook:
    sheets: dict[str, SheetXml] = {}
    book = OldBook(**vars(read_book(parts, sheets)))
    for name, xml in sheets.items():
        blocks = (range_of(text, name) for text in re.findall(r"""mergeCell\s+ref=["']([^"']+)""", xml.after))
        book.merged += [block for block in blocks if block]
    for styles in (tree_of(parts, part) for part in linked(parts, main_part(parts), "styles")):
        lines = enumerate(font.find("{*}strike") for font in styles.iterfind("{*}fonts/*"))
        fonts = {str(n) for n, line in lines if line is not None and line.get("val") not in ("0", "false")}
        book.strike({n for n, style in enumerate(styles.iterfind("{*}cellXfs/*")) if style.get("fontId") in fonts})
    book.remarks = [words for mark, words in _EXTRAS.items() if any(mark in name for name in parts)]
    return book
