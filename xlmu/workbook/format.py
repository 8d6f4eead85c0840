"""How an xlmu workbook is recognised, and what it carries about itself. Nothing here loads a slow library."""

import json
import re
import zlib
from typing import Any

from xlmu.engine.book import Book
from xlmu.versions import WORKBOOK_FORMAT, known_format

_REFUSED_ABROAD = re.compile(r"([rzlfwscko]|zs|lc|rk|fc|wk|so|rs)(\d.*)?|wahr|falsch|vrai|faux|waar|onwaar|vero|falso")
"""Each language of Excel keeps its own letters for row and column, such as Z1S1 in German and R1K1 in Dutch."""
NOTES_GONE = "The Notes sheet is gone, and with it the list of distributions. Undo that, or go back to an earlier copy."
DEEPEST_OUTLINE = 7
"""Excel's limit. A band's columns have its number from 0 as their level, so the button 3 shows three bands."""
AUTOMATIC = re.compile(r"IF\(COUNTA\(\$?[A-Z]+\d+:\$?[A-Z]+\d+\)=0,\"\",.*\)")
"""The formula by which a spare row's unit, ci or type appears once the row is begun."""


def stored_name(name: str) -> str:
    """The defined name of an input or a row. It is its own, unless a translated Excel would refuse that, as for k."""
    return f"xlmu_named_{name}" if _REFUSED_ABROAD.fullmatch(name.lower()) else name


def format_of(book: Book) -> int:
    """The version of an xlmu workbook's format, or 0 if its cell is gone."""
    stated = [value for value in book.values("xlmu_format") if isinstance(value, float)]
    return known_format(stated[0], WORKBOOK_FORMAT) if stated else 0


def is_xlmu_workbook(book: Book) -> bool:
    """Every command asks this first, so here a workbook from a later release is refused."""
    return bool(format_of(book)) or book.name("xlmu_format") is not None


def lacks_notes(book: Book) -> bool:
    return book.range("xlmu_distributions") is None


def definition_json(book: Book) -> Any:
    """What `write/definition_sheet.py` wrote in the hidden sheet, or None if that has been deleted or changed."""
    try:
        return json.loads("".join(str(chunk)[1:-1] for chunk in book.values("xlmu_definition")))
    except ValueError:
        return None


def fingerprint(value: object) -> int:
    """The same for a cell's word or number whichever program last saved it."""
    text = f"{value:.12g}" if isinstance(value, int | float) else " ".join(str(value).replace("_x005F_", "_").split())
    return zlib.crc32(text.encode(errors="replace"))


def row_gone(source: str, so: str = "the Bench sheet does not count") -> str:
    return (
        f"The row “{source[:60]}” is deleted, so {so}. Undo that. To leave the row out, type "
        "0 over its value and give the reason as evidence."
    )


def row_dropped(source: str) -> str:
    return f"The row “{source[:80]}” is deleted, so what it took from the other sheets may not count."
