"""Whether the figures of a table's row agree with each other. Rounding in print is no slip."""

import math
import re
from dataclasses import replace

from xlmu.audit.figures import read_figure
from xlmu.budget.model import Row
from xlmu.budget.spellings import SHAPED, conversion, divisor_text, k_in, marked_shape, shape_of_divisor
from xlmu.legacy.calculations.factors import Parts
from xlmu.legacy.draft import as_shown
from xlmu.legacy.grid import At
from xlmu.legacy.tables.arithmetic import is_near
from xlmu.legacy.tables.entry import Entry, half_step
from xlmu.legacy.unit_slips import mixed_units, not_converted, wrong_conversion


def compared(entry: Entry, row: Row, counted: float) -> Row:
    """Report the row's slips. It comes back changed only if it is to be mended."""
    draft, at = entry.draft, entry.value_at or entry.line.at
    unconfirmed = not (entry.standard.is_number or entry.shared.has_total)
    mixed_units(draft, Parts(), row, at, counted, entry.unit_words, unconfirmed)
    if not (entry.figure_of("ci").is_number and conversion(row.unit, draft.unit) is None):
        not_converted(draft, row, at, counted)
    _may_be_expanded(entry, at, counted)
    said = (
        text for text in (entry.label, entry.value.text, entry.text("comment")) if re.search("(?i)σ|sigma|unc", text)
    )
    marked = next((text for text in said if marked_shape(text) == "standard"), "")
    if marked and row.distribution in SHAPED and counted:
        message = (
            f'{entry.label} is called a standard uncertainty ("{marked[:60]}"), but is divided by '
            f"{divisor_text(entry.divisor)}."
        )
        draft.note("warning", "divided-twice", at, message, (counted, counted * entry.divisor))
    draft.note_example(at, entry.label, [entry.text("comment")])
    if entry.standard_at and entry.standard.is_number:
        if entry.parts:
            _of_formula(entry, entry.standard_at, entry.parts)
            parts = replace(
                entry.parts, ci=[each for each in entry.parts.ci if entry.translator.tracer.size(each) != 1]
            )
            wrong_conversion(draft, parts, entry.label, entry.unit_words, entry.standard_at, counted)
        elif _is_undivided(entry, entry.standard_at) and entry.translator.options.mend:
            entry.reasons, entry.fitting_divisor, entry.divisor = ["The old figure is rounded."], 1.0, 1.0
            return replace(row, distribution="standard", divisor=None)
    return row


def _may_be_expanded(entry: Entry, at: At, counted: float) -> None:
    """A value that is not divided, though its words say k = 2. They may also give the figure that it is half of."""
    for words in (entry.label, entry.text("comment")) if entry.divisor == 1 and counted else ():
        k = k_in(words) or 1
        figures = (read_figure(text) for text in re.findall(r"\d+(?:[.,]\d+)?", words))
        if k > 1 and not any(is_near(k * abs(entry.value.value), f) for f in figures if f.value != k):
            message = f"{entry.label} is not divided, though its row says k = {k:g}. Check its divisor."
            entry.draft.note("warning", "divisor-mismatch", at, message, (counted, counted / k))
            return


def _like_its_value(entry: Entry, figure: float, digits: int) -> str:
    is_fraction = entry.value_at and entry.book.shows_percent(entry.value_at) and not entry.value.unit
    return as_shown(figure, bool(is_fraction), digits)


def _working(entry: Entry) -> str:
    value = abs(entry.value.value)
    ci = f" × {entry.size / value:.4g}" if value and not math.isclose(entry.size, value) else ""
    return f"{_like_its_value(entry, value, 6)}{ci} / {divisor_text(entry.divisor)} = {entry.draft.quoted(entry.right)}"


def _of_formula(entry: Entry, at: At, parts: Parts) -> None:
    shown, worked, formula = abs(entry.standard.value), entry.worked, entry.book.cell(at).formula
    if not math.isclose(worked, shown, rel_tol=1e-12):
        entry.reasons.append("The old formula rounds it.")
    if any(math.isclose(worked, entry.size / d, rel_tol=1e-9) for d in (entry.written_divisor, entry.divisor)):
        if entry.value_at not in entry.values.precedents([at]) and entry.size:
            message = (
                f"The formula of {entry.label}, ={formula}, does not read its value in {entry.value_at}. Today it "
                "gives the same."
            )
            entry.draft.note("warning", "does-not-follow", at, message)
        return
    if (
        shape_of_divisor(parts.divisor_size)
        and math.isclose(worked, entry.right, rel_tol=0.02)
        and entry.reads_own_value
    ):
        entry.reasons = [
            f"The old formula divides by {parts.divisor_size:.6g}, and the new one by {divisor_text(entry.divisor)}."
        ]
        return
    given = entry.draft.quoted(shown)
    twice = bool(parts.again) or (entry.divisor > 1 and math.isclose(worked * entry.divisor, entry.right, rel_tol=0.01))
    message = f"The formula of {entry.label}, ={formula}, gives {given}, but its row gives {_working(entry)}."
    message += " It divides twice." if twice else ""
    entry.draft.note("error", "divided-twice" if twice else "does-not-follow", at, message, (shown, entry.right))
    entry.reasons = [f"The old formula, ={formula}, does not follow from the row."]


def _is_undivided(entry: Entry, at: At) -> bool:
    """Report a standard uncertainty that is no formula. True if it merely repeats a value that has a divisor."""
    draft, label, shown, decimals = entry.draft, entry.label, abs(entry.standard.value), entry.standard.decimals
    change, typed = (shown, entry.right), draft.quoted(shown, 6)
    rounded_up = 0 <= shown - entry.right < 2 * half_step(max(decimals, entry.shared.decimals))
    follows = entry.fits(entry.divisor) or entry.fits(entry.written_divisor) or rounded_up
    if entry.shared.is_live and not entry.book.cell(at).formula:
        same = abs(shown - entry.right) <= half_step(max(decimals, 2))
        message = f"The standard uncertainty of {label} is typed in as {typed}, where other rows have a formula."
        draft.note(
            "warning" if same else "error", "typed-over", at, f"{message} Its row gives {_working(entry)}.", change
        )
        entry.reasons.append("A number was typed over the old formula.")
    elif follows:
        entry.reasons.append("The old figure is rounded.")
    elif entry.divisor > 1 and abs(shown - entry.size) <= half_step(max(decimals, 2)):
        limit = abs(entry.value.value) * entry.divisor
        message = (
            f"{label} has {typed} as its standard uncertainty, which is its value in {entry.value_at} undivided: "
            f"its row gives {_working(entry)}. If the value is a standard uncertainty already, it must not be divided "
            f"again, and the limit is {_like_its_value(entry, limit, 3)}."
        )
        draft.note("error", "divided-twice", at, message, change)
        entry.reasons.append("The old figure is the value, undivided.")
        return True
    else:
        twice = entry.divisor > 1 and entry.fits(entry.divisor**2)
        message = f"The standard uncertainty of {label} is given as {typed}, but its row gives {_working(entry)}."
        message += " It seems to be divided twice." if twice else ""
        draft.note("error", "divided-twice" if twice else "does-not-follow", at, message, change)
        entry.reasons.append("The old figure does not follow from the row.")
    return False
