"""Functions that ask about a cell or a sheet itself, and not about its value."""

import functools
import os
import re
from collections.abc import Callable
from pathlib import Path

from xlmu.engine.book import CellError, Place, Value
from xlmu.engine.functions.lookup import address_text
from xlmu.engine.functions.register import builtin
from xlmu.engine.ranges import Cells, Operand, SheetValues, cells_in
from xlmu.engine.scope import Scope
from xlmu.engine.values import ELSEWHERE, NA, Grid, Unsupported, check_size
from xlmu.formula.references import QUOTED

_MOST_KEPT = 200
_PLAIN_FORMAT = re.compile(r"(#,##)?0(?:\.(0+))?( ?%|E\+00)?")


@builtin("CELL", "t|r", scoped=True)
def _cell(scope: Scope, what: str, operand: Operand = None) -> Value:
    cells = Cells(scope.sheet, *scope.place, *scope.place) if operand is None else cells_in(operand)
    match what.lower():
        case "filename":
            return f"{Path(scope.path).parent}{os.sep}[{Path(scope.path).name}]{cells.sheet.name}" if scope.path else ""
        case "row" | "col":
            return float(cells.box[what.lower() == "col"])
        case "address" if cells.sheet is scope.sheet:
            return address_text(*cells.box[:2])
        case "contents":
            return cells.at(0, 0)
        case "format":
            cell = cells.sheet.sheet.cells.get(cells.box[:2])
            return _format_code(scope.book.formats.get(cell.style, "") if cell else None)
    raise Unsupported(f'xlmu cannot work out CELL("{what}"). {ELSEWHERE}')


def _format_code(number_format: str | None) -> Value:
    """Excel's code for one of the plain formats, such as P1 for 0.0%. The format of an empty cell is not kept."""
    if number_format is not None and number_format.lower() in ("", "general", "@"):
        return "G"
    if not (plain := _PLAIN_FORMAT.fullmatch(number_format or "")):
        return CellError(NA.code, f"xlmu cannot tell the code of this cell's format. {ELSEWHERE}")
    kind = "," if plain[1] and not plain[3] else {"": "F", "%": "P", "0": "S"}[(plain[3] or "")[-1:]]
    return f"{kind}{len(plain[2] or '')}"


@builtin("SHEET", "|r", scoped=True)
def _sheet(scope: Scope, operand: Operand = None) -> Value:
    if isinstance(operand, str):
        sheet = scope.sheets.get(operand.lower())
    elif isinstance(operand, float | bool):
        return NA
    else:
        sheet = scope.sheet if operand is None else cells_in(operand).sheet
    return next((float(at) for at, each in enumerate(scope.sheets.values(), 1) if each is sheet), NA)


def _formula(sheet: SheetValues, place: Place) -> str:
    cell = sheet.sheet.cells.get(sheet.anchors.get(place, place))
    return cell.formula if cell else ""


def _formula_text(sheet: SheetValues, place: Place) -> Value:
    formula, anchor = _formula(sheet, place), sheet.anchors.get(place)
    if not formula or (anchor in sheet.sheet.spilling and anchor != place):
        return NA
    formula = "=" + re.sub(f"({QUOTED})|_xl(?:fn|ws|pm|eta)\\.", r"\1", formula)
    return f"{{{formula}}}" if anchor and anchor not in sheet.sheet.spilling else formula


def _of_each_cell(function: Callable[[SheetValues, Place], Value], operand: Operand) -> Value | Grid:
    """It reads no value, so a formula may ask about its own cell."""
    if isinstance(operand, Grid):
        raise Unsupported(f"it asks about the formulas of an array, not of a range. {ELSEWHERE}")
    cells = cells_in(operand)
    if cells.place:
        return function(cells.sheet, cells.place)
    (top, left, bottom, right), known = cells.box, cells.sheet.formula_grids
    if (function, cells.box) not in known:
        last = min(bottom, max(cells.sheet.places(*cells.box), default=(top - 1,))[0] + 1)
        check_size(last - top + 1, right - left + 1)
        if len(known) > _MOST_KEPT:
            known.clear()
        rows = [[function(cells.sheet, (r, c)) for c in range(left, right + 1)] for r in range(top, last + 1)]
        known[function, cells.box] = Grid(rows, cells.shape[0])
    return known[function, cells.box]


builtin("ISFORMULA", "c")(functools.partial(_of_each_cell, lambda sheet, place: bool(_formula(sheet, place))))
builtin("FORMULATEXT", "c")(functools.partial(_of_each_cell, _formula_text))
