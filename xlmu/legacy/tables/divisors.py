"""The distribution and the divisor of a table's row. A stated divisor always wins, and none is guessed."""

import math
from dataclasses import replace

from xlmu.audit.findings import Code
from xlmu.budget.model import Row, Setting
from xlmu.budget.spellings import (
    SHAPED,
    divisor_fits,
    divisor_text,
    read_distribution,
    read_divisor,
    rounds_to,
    shape_of_divisor,
)
from xlmu.legacy.draft import BY_A_READING
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At
from xlmu.legacy.tables.arithmetic import readings_in
from xlmu.legacy.tables.entry import Entry
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC

Named = tuple[str, float | None]
"""A shape, and the divisor that its name states."""


def with_divisor(entry: Entry, row: Row) -> Row | None:
    """The row with its distribution and divisor, or None if the table gives neither."""
    words, words_at = entry.text("distribution"), entry.at("distribution") or entry.value_at or entry.line.at
    named = read_distribution(words) if words else None
    at, divisor = _stated(entry, named)
    if named is None and divisor is None:
        return None
    if named is None and divisor:
        named = (shape_of_divisor(divisor) or ("standard" if divisor == 1 else "normal"), None)
        if words and figure_at(entry.values, words_at).kind != "not applicable" and not readings_in(words):
            message = f'"{words}" is not a known distribution. The divisor, {divisor_text(divisor)}, is used.'
            entry.draft.note("note", "unknown-distribution", words_at, message)
    assert named
    shape, stated = named if named[0] != SYSTEMATIC else ("standard", None)
    if at is None or divisor is None:
        at, divisor = words_at, stated or DIVISORS[shape]
    entry.written_divisor = entry.divisor = entry.fitting_divisor = divisor
    own = DIVISORS[shape]
    if shape in SHAPED and at != entry.standard_at and (rounds_to(own, divisor) or rounds_to(1 / own, divisor)):
        entry.divisor = entry.fitting_divisor = own
        entry.written_divisor = divisor if divisor > 1 else 1 / divisor  # A column of factors may hold 0.577.
        if entry.shared.has_formulas and not math.isclose(own, entry.written_divisor, rel_tol=1e-12):
            entry.reasons.append(f"The old {divisor:g} stands for {'1/' * (divisor < 1)}{divisor_text(own)}.")
    elif not divisor_fits(shape, divisor) or (shape == "normal" and stated and abs(divisor - stated) > 0.05):
        entry.fitting_divisor = own if shape != "normal" else stated or 1.0
        _report(entry, (shape, stated), at, words)
    setting: Setting = entry.divisor
    if at == entry.at("divisor") and entry.values.tree(at):
        sources = entry.values.precedents([at])
        if shape == "normal" and words_at not in sources:
            return replace(row, distribution=shape, divisor=(entry.translator.content(at),))
        entry.draft.used |= sources  # It looks the divisor up, as the new workbook does.
    is_own = math.isclose(entry.divisor, own, rel_tol=1e-13)
    return replace(row, distribution=shape, divisor=None if is_own else (setting,))


def _stated(entry: Entry, named: Named | None) -> tuple[At | None, float | None]:
    """The divisor in its own column, or else in the formula of the standard uncertainty."""
    at, values, parts = entry.at("divisor"), entry.values, entry.parts
    if given := read_divisor(entry.given("divisor")):
        return entry.line.at, given
    if at and entry.book.filled(at):
        value = values.at(at) if entry.book.cell(at).formula else entry.book.cell(at).value
        number = read_divisor(value, entry.book.decimal) if isinstance(value, str) else value
        if isinstance(number, float) and number > 0:
            return at, number
        figure = figure_at(values, at)
        if figure.kind not in ("not applicable", "blank"):
            printed = entry.standard.is_number and not parts
            sure = named and (not entry.size or (printed and entry.fits(named[1] or DIVISORS.get(named[0], 1))))
            message = f'The divisor of {entry.label}, "{figure.text or figure.value}", is not a number above 0.'
            if named or not printed:
                message += (
                    " That of its distribution fits the row, and is used." if sure else f" Enter one. {BY_A_READING}"
                )
                entry.draft.note("note", "unknown-distribution", at, message, blocks=not sure)
    if parts and entry.reads_own_value:
        if parts.divisor:
            return entry.standard_at, parts.divisor_size
        plain = not (parts.quantities or parts.dependencies or entry.text("unit") not in ("", entry.draft.unit))
        if len(parts.value) == 1 and entry.worked and plain and entry.size > entry.worked * (1 + 1e-9):
            return entry.standard_at, entry.size / entry.worked
        if (len(parts.value) == 1 and parts.subject) or (plain and named and math.isclose(entry.size, entry.worked)):
            return entry.standard_at, 1.0
    return None, None


def _report(entry: Entry, named: Named, at: At, words: str) -> None:
    (shape, stated), divisor = named, divisor_text(entry.divisor)
    code: Code = "divided-twice" if shape == "standard" else "divisor-mismatch"
    if shape == "standard":
        message = f'{entry.label} is "{words}", so a standard uncertainty already, but is divided by {divisor}.'
    else:
        takes = divisor_text(entry.fitting_divisor) if shape != "normal" or stated else "a coverage factor"
        message = f'{entry.label} is "{words or shape}", which takes {takes}, but its divisor is {divisor}.'
    change = (entry.right, entry.size / entry.fitting_divisor)
    entry.draft.note("error" if entry.size else "warning", code, at, message, change)


def mended(entry: Entry, row: Row) -> Row:
    wanted = entry.fitting_divisor
    if wanted == entry.divisor:
        return row
    entry.reasons.append(f"Its divisor is mended from {divisor_text(entry.divisor)} to {divisor_text(wanted)}.")
    return replace(row, divisor=None if wanted == DIVISORS[row.distribution] else (wanted,))
