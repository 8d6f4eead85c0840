"""Sheets that hold 0.05 and show it as 5 %. They are followed in fractions, and the new budget is in per cent."""

import re
from dataclasses import replace

from xlmu.budget.model import Input, Setting, Table, standard_name
from xlmu.legacy.draft import Draft, OldFigure, OldRow
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import FRACTION, OldBook
from xlmu.legacy.reading import TOTALS, Case, Reading
from xlmu.legacy.values import Values


def working_unit(values: Values, reading: Reading, case: Case) -> str:
    """The unit of the figures that the old formulas work with."""
    book = values.book
    totals = [case.cells[kind] for kind in TOTALS if kind in case.cells]
    own = (case.cell_of(line, "standard") or case.cell_of(line, "value") for line in reading.lines)
    rows = [at for at in own if at and figure_at(values, at).is_number]
    by_total = any(
        book.shows_percent(at) and book.cell(at).formula and figure_at(values, at).value < 1 for at in totals
    )
    by_rows = rows and all(map(book.shows_percent, rows)) and any(book.cell(at).formula for at in (*rows, *totals))
    return FRACTION if reading.unit == "%" and (by_total or by_rows) else reading.unit


def into_per_cent(book: OldBook, drafts: list[Draft]) -> None:
    """Make every uncertainty 100 times as large. A value that another formula reads stays a fraction."""
    read = {name for draft in drafts for setting in _settings(draft) for name in re.findall(r"\w+", str(setting))}
    for draft in (draft for draft in drafts if draft.unit == FRACTION):
        cells = {figure.formula: figure.at for figure in draft.figures}
        scaled: set[str] = set()
        for old in draft.rows:
            if row := old.row:
                is_shown_so = old.is_systematic or book.shows_percent(cells.get(row.id, old.at))
                if is_shown_so and row.id not in read and not row.unit:
                    old.row = replace(row, value=(_setting(row.value[0]),))
                    scaled.add(row.id)
                else:
                    old.row = replace(row, ci=(_setting(row.ci[0]),), unit=row.unit or FRACTION * is_shown_so)
                scaled.add(standard_name(row.id))
            _scale(old)
        draft.results = list(map(_figure, draft.results))
        draft.figures = [_figure(f) if scaled.intersection(re.findall(r"\w+", f.formula)) else f for f in draft.figures]
        draft.slips = [
            replace(
                slip, changes=tuple((100 * a, 100 * b) for a, b in slip.changes), shift=slip.shift and 100 * slip.shift
            )
            for slip in draft.slips
        ]
        if draft.limit and draft.limit < 1:  # It may also be a plain 5, beside a total that shows 4 %.
            draft.limit = _number(draft.limit)
        draft.unit = "%"


def _settings(draft: Draft) -> list[object]:
    rows = [(old.row.value, old.row.ci, old.row.divisor, old.row.dof) for old in draft.rows if old.row]
    inputs = [each.value for each in draft.inputs if isinstance(each, Input)]
    return [draft.k, *rows, *inputs, *(each.table for each in draft.inputs if isinstance(each, Table))]


def _number(number: float) -> float:
    return float(f"{100 * number:.15g}")


def _setting(setting: Setting) -> Setting:
    if not isinstance(setting, str):
        return _number(setting)
    return 1.0 if setting == "=1/100" else f"=100*({setting[1:]})"


def _scale(old: OldRow) -> None:
    old.shown, old.counted, old.slack = old.shown and 100 * old.shown, 100 * old.counted, 100 * old.slack


def _figure(figure: OldFigure) -> OldFigure:
    return replace(figure, value=_number(figure.value))
