"""Tables whose sources run across the sheet, often with a row for each frequency. They are read turned round."""

import math
from dataclasses import replace

from xlmu.budget.spellings import USUAL_K, read_distribution
from xlmu.engine.book import Cell, Sheet
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import TURNED, At, OldBook
from xlmu.legacy.labels import band_name
from xlmu.legacy.tables.arithmetic import is_near
from xlmu.legacy.tables.headings import TEXTUAL, role_in
from xlmu.legacy.total_labels import kind_of
from xlmu.legacy.values import Values


def with_sources_down(book: OldBook) -> OldBook:
    """A sheet with formulas is left as it is, since they can be followed whichever way it runs."""
    values, worked = Values(book), {at.sheet for at in book.formulas}
    corners = {name: _corner(values, name) for name in book.sheets if name not in worked}
    sheets = {}
    for name, sheet in book.sheets.items():
        if corner := corners.get(name):
            cells = {(column, row): cell for (row, column), cell in sheet.cells.items() if row >= corner.row}
            for place in (p for p in cells if p[0] == corner.column and p[1] > corner.row):
                if (figure := figure_at(values, At(name, *place[::-1]))).is_number:  # It names a band, and is no datum.
                    cells[place] = Cell(band_name(book.text(corner), figure.value, figure.unit))
            sheet = Sheet(name + TURNED, cells)
        sheets[sheet.name] = sheet
    merged = [block for block in book.merged if block.sheet in sheets]
    struck = {at if at.sheet in sheets else At(at.sheet + TURNED, at.column, at.row) for at in book.struck}
    return replace(book, sheets=sheets, merged=merged, struck=struck) if any(corners.values()) else book


def _corner(values: Values, sheet: str) -> At | None:
    """The first cell of the row of sources, if the row under it adds up across, or a later one has distributions."""
    book, heads = values.book, None
    for cells in list(book.rows[sheet].values())[:40]:
        texts = [book.text(at) for at in cells]
        roles = [role_in(text, TEXTUAL) if text else "" for text in texts]
        if "distribution" in roles[1:] or (heads is None and kind_of(texts[0]) and len(texts) > 1):
            return None
        if heads and roles[0] == "distribution" and sum(map(bool, map(read_distribution, texts[1:]))) > 1:
            return heads[0]
        if heads is None and len(texts) > 2 and all(texts) and not figure_at(values, cells[1]).is_number:
            heads = cells
        elif heads and cells[0].row == heads[0].row + 1:
            total = next((at for at in heads[3:] if kind_of(book.text(at)) in ("combined", "expanded")), None)
            figures = (
                [figure_at(values, at.in_row(at.row + 1)) for at in heads[1 : heads.index(total) + 1]] if total else []
            )
            size = math.hypot(*(figure.value for figure in figures[:-1]))
            if figures and any(is_near(k * size, figures[-1]) for k in (1, *USUAL_K)):
                return heads[0]
    return None
