"""The unit of a table's total. None is ever assumed."""

import re
from collections import Counter

from xlmu.budget.spellings import UNCERTAINTY, as_unit, conversion, unit_in, unit_of_all, unit_of_heading
from xlmu.legacy.figures import figure_at, total_at
from xlmu.legacy.grid import At
from xlmu.legacy.reading import TOTALS, Case, Line
from xlmu.legacy.tables.old_table import OldTable
from xlmu.legacy.values import Values


def unit_in_column(text: str) -> str:
    """A column of units may hold any."""
    return as_unit(text) or (text if re.fullmatch(r"(?i)(?!n/?a$|none|rel|abs)[^\W\d][\w/·°]{0,11}", text) else "")


def unit_of_total(values: Values, at: At, label: str) -> str:
    label = re.sub(r"\d ?(%|[kMG]?Hz|c?m\b|°C)", "0", label)
    last = label.strip().rpartition(" ")[2]
    return (
        as_unit(total_at(values, at).unit)
        or unit_in(label)
        or (last if as_unit(last) == last and not last.isupper() else "")
    )


def row_units(values: Values, case: Case, lines: list[Line]) -> Counter[str]:
    """Of the rows that have no ci to convert them."""
    units: Counter[str] = Counter()
    for line in lines:
        at, ci, unit = (case.cell_of(line, role) for role in ("value", "ci", "unit"))
        at = at or case.cell_of(line, "standard")
        if (
            at
            and (figure := figure_at(values, at)).value
            and not (ci and abs(figure_at(values, ci).value) not in (0, 1))
        ):
            units[
                as_unit(figure.unit) or (unit_in_column(values.book.text(values.book.shown_at(unit))) if unit else "")
            ] += 1
    return units


def unit_of(values: Values, table: OldTable, case: Case, lines: list[Line]) -> str:
    book, headings = values.book, table.header.headings
    sums = [(cell[0], each.label) for each in table.sums if each.kind in TOTALS for cell in each.cells[:1] if cell]
    cells = [at for line in lines if (at := case.cell_of(line, "standard") or case.cell_of(line, "value"))]
    cells = [at for at in cells if figure_at(values, at).is_number]
    in_cells = {as_unit(figure_at(values, at).unit) for at in cells} if "standard" in case.columns else set()
    said = [
        unit_of_heading(headings.get(case.columns.get("standard", 0), "")),
        *(in_cells if len(in_cells) == 1 else ()),
    ]
    said += [unit_of_total(values, at, label) for at, label in sums]
    worked = (at for at, _ in sums if book.cell(at).formula)
    shown = (cells and all(map(book.shows_percent, cells))) or any(map(book.shows_percent, worked))
    if shown and "dB" not in said:
        return "%"
    units = row_units(values, case, lines)
    said += [unit_of_heading(headings.get(case.columns.get("value", 0), ""))] if units else []
    if named := [unit for unit, _ in units.most_common() if unit]:
        agree = all(conversion(unit, named[0]) for unit in named) and 2 * units[""] <= units.total()
        said.append("dB" if {*named} == {"dB", "%"} else "dB" if agree and named[0][:2] == "dB" else named[0] * agree)
    # One heading may give the unit for several columns of standard uncertainties.
    if not case.columns.keys() & {"ci", "distribution", "divisor"}:
        said += [unit_of_heading(text) for text in headings.values() if re.search(UNCERTAINTY, text.lower())]
    above = [book.text(at) for at in table.notes if at.row < table.header.at.row]
    said += map(unit_of_all, above)
    said += [unit_in(table.title) * (not re.search(r"\d ?[^\W\d]{1,3}\W*$", table.title))]
    return next(filter(None, said), "")
