"""One row of a budget table as a row of the new budget."""

import math
import re
from dataclasses import replace

from xlmu.audit.figures import Figure, read_figure
from xlmu.budget.model import Row, Setting
from xlmu.budget.spellings import as_unit, conversion, quantity_in
from xlmu.formula.nodes import Num
from xlmu.formula.parse import parse
from xlmu.legacy.calculations.factors import Parts
from xlmu.legacy.calculations.trace import is_literal
from xlmu.legacy.captions import SAME_AS
from xlmu.legacy.draft import BY_A_READING, OldFigure, OldRow
from xlmu.legacy.formula_tree import CellRef, ref
from xlmu.legacy.grid import FRACTION, At
from xlmu.legacy.tables import divisors, row_slips
from xlmu.legacy.tables.entry import Entry, half_step
from xlmu.legacy.tables.units import unit_in_column
from xlmu.legacy.unit_slips import mixed_units
from xlmu.terms.general.basics import PERCENT_PER_DB
from xlmu.terms.general.distributions import SYSTEMATIC


def claim(entry: Entry) -> None:
    """Let other formulas reach the row's value by the row's name."""
    if entry.value_at and entry.value.is_number and entry.value.value >= 0 and not entry.value.text:
        entry.translator.claim(entry.value_at, entry.name, entry.value.value)


def read_row(entry: Entry) -> OldRow:
    entry.draft.used.update(entry.cells.values())
    kind = re.fullmatch(r"(?:TYPE? ?)?([AB])", entry.text("type").upper())
    row = Row(
        id=entry.name,
        source=entry.label[:500],
        stage=entry.line.stage[:200],
        value=(),
        distribution="",
        evidence=entry.text("comment"),
        clause=entry.text("clause"),
        type=kind[1] if kind and not entry.line.systematic else "",
    )
    has_standard = entry.standard.is_number and bool(entry.standard.value or not entry.formula)
    is_lacking = entry.value.kind in ("blank", "not applicable", "unreadable") and not entry.value.text.startswith("#")
    no_value = not entry.value_at or (is_lacking and has_standard)
    if entry.line.systematic:
        old = _systematic(entry, row)
    elif entry.standard_at and no_value:
        old = _as_standard(entry, row, entry.standard_at)
    elif entry.value_at is None or not entry.value.is_number:
        old = _no_value(entry, entry.value_at or entry.line.at, entry.value)
    else:
        old = _from_value(entry, row, entry.value_at)
    last_digit = 2 * half_step(max(entry.standard.decimals, entry.shared.decimals)) if old.row else 0.0
    old.slack = last_digit + 0.02 * abs(old.counted)
    return old


def _missing(entry: Entry, at: At, what: str, figure: Figure) -> OldRow:
    """Report a figure that is missing. If it is there and xlmu cannot read it, that is a note and not an error."""
    why, draft = figure.remark or "it is blank", entry.draft
    draft.is_whole = False
    if refers := SAME_AS.search(figure.text) or SAME_AS.search(entry.label):
        message = (
            f'Row {at.row} takes its figures from Table {refers[1] or refers[2]} ("{refers.string[:80]}"), and they '
            f"are not found in this file. Put both tables in one file, each under its caption. {BY_A_READING}"
        )
        draft.note("note", "not-read", entry.line.at, message, blocks=True)
    else:
        is_ours = figure.kind == "unreadable" and not figure.text.startswith("#")
        message = f"{entry.label} has no {what}: {why}. Enter it, or N/A if the row does not apply."
        message += f" {BY_A_READING}" * is_ours
        blocks = not entry.translator.options.skip_blanks
        draft.note("note" if is_ours else "error", "missing-value", at, message, blocks=blocks)
    return entry.without_row(at, f"its {what} is missing ({why}).")


def _no_value(entry: Entry, at: At, figure: Figure) -> OldRow:
    said = figure
    if figure.kind == "blank":
        others = (read_figure(entry.text(role)) for role in ("distribution", "standard", "comment"))
        said = next((f for f in others if f.kind == "not applicable" and f.text.strip("-")), figure)
    if said.kind != "not applicable":
        return _missing(entry, at, "value", figure)
    is_plain = said.text[0].lower() == "n" and "egl" not in said.text.lower()
    message = f'{entry.label} is "{said.text}", so it is not counted.'
    entry.draft.note("note" if is_plain else "warning", "not-applicable", at, message)
    return entry.without_row(at, f'it is "{said.text}".')


def _systematic(entry: Entry, row: Row) -> OldRow:
    cells = [(at, entry.figure(at)) for at in (entry.standard_at, entry.value_at) if at]
    cells = [(at, entry.value) for at, _ in cells] if "value" in entry.line.given else cells
    given = [pair for pair in cells if pair[1].kind != "blank"]
    if entry.value.is_number and (entry.value.value == entry.standard.value or not entry.standard.value):
        given = given[::-1]
    if not given:  # The label's cell was merged, so the figures follow it.
        line, layouts = entry.line, [case.columns for case in entry.shared.reading.cases]
        bands = [each for number, each in enumerate(layouts) if each not in layouts[:number]]
        after = [(at, entry.figure(at)) for at in entry.book.row_of(line.at) if at.column > line.at.column]
        after = [pair for pair in after if pair[1].kind != "unreadable"][-len(bands) :]
        given = [after[bands.index(entry.shared.case.columns) if len(after) == len(bands) else -1]] if after else cells
    at, figure = given[0] if given else (entry.line.at, entry.value)
    if not figure.is_number:
        return _no_value(entry, at, figure)
    if at != entry.value_at:
        entry.translator.names.pop(entry.value_at, None)
    row = replace(row, value=(entry.setting(at, figure),), distribution=SYSTEMATIC)
    return OldRow(row, at, entry.label, figure.value, figure.value, idiom="added to the expanded uncertainty")


def _as_standard(entry: Entry, row: Row, at: At) -> OldRow:
    """A row that gives its standard uncertainty and no value."""
    figure, draft = entry.standard, entry.draft
    if not figure.is_number:
        return _no_value(entry, at, figure)
    if entry.value_at and entry.value.kind in ("blank", "unreadable") and not entry.formula:
        what = f'the value "{entry.value.text[:60]}", which is not one number' if entry.value.text else "no value"
        draft.note("note", "assumed", at, f"{entry.label} has {what}, so its standard uncertainty is taken.")
    entry.translator.names.pop(entry.value_at, None)
    unit = as_unit(figure.unit) or ("" if entry.value_at else unit_in_column(entry.text("unit")))
    row = replace(row, distribution="standard", unit="" if unit == draft.unit else unit, divisor=None, ci=(1.0,))
    entry.size = abs(figure.value)
    if entry.parts:
        row = entry.translator.row(row, entry.parts, at)
    else:
        row = replace(row, value=(_unsigned(entry.setting(at, figure), figure),))
    ci_at, ci = _ci(entry)
    if not entry.formula:
        draft.figures.append(OldFigure(at, entry.label, abs(figure.value), entry.name))
    if ci_at and ci.is_number and (entry.given("ci") or ci_at.column > at.column):  # It is still to be applied.
        if entry.parts:
            row = replace(row, ci=(entry.translator.product([(ref(ci_at), 1)], at, (parse(str(row.ci[0])),)),))
        else:
            row = replace(row, ci=(entry.setting(ci_at, ci),))
        entry.size *= abs(ci.value)
    elif ci_at and ci.is_number and abs(ci.value) != 1:
        row = replace(row, unit="")
        if not (entry.formula or entry.shared.has_total):
            message = f"The standard uncertainty of {entry.label} follows its ci, and is taken to include it."
            draft.note("warning", "assumed", at, message)
    row = _with_count(entry, row if entry.formula else _with_prefix(entry, row))
    draft.note_example(at, entry.label, [entry.text("comment")])
    mixed_units(draft, Parts(), row, at, entry.size, figure.unit + entry.text("unit"), not entry.shared.has_total)
    return OldRow(row, at, entry.label, entry.size, entry.size, "The old formula rounds it." if entry.parts else "")


def _ci(entry: Entry) -> tuple[At | None, Figure]:
    return entry.line.at if entry.given("ci") else entry.at("ci"), entry.figure_of("ci")


def _times(row: Row, factor: str) -> Row:
    ci = row.ci[0]
    return replace(row, ci=(f"={factor}" if ci == 1 else f"=({str(ci).lstrip('=')})*{factor}",))


def _with_count(entry: Entry, row: Row) -> Row:
    """The row times √count, for like parts. A standard uncertainty to the right of the count has that in it."""
    count, at = entry.figure_of("count"), entry.at("count")
    if not (at and count.is_number and count.value >= 0 and count.value != 1) or entry.parts:
        return row
    is_after = entry.standard_at and entry.standard_at.column > at.column and entry.standard.is_number
    if is_after and not entry.value.is_number:
        return row
    entry.size *= math.sqrt(count.value)
    return _times(row, f"SQRT({count.value:g})")


def _with_prefix(entry: Entry, row: Row) -> Row:
    """A row in µm among those in mm."""
    factor = conversion(row.unit, entry.draft.unit) if row.ci == (1.0,) and row.unit else None
    if not factor or factor == 1 or (entry.value.is_number and entry.standard.value and entry.fits(entry.divisor)):
        return row
    entry.size *= factor
    return replace(row, ci=(factor,))


def _from_value(entry: Entry, row: Row, at: At) -> OldRow:
    value, draft = entry.value, entry.draft
    unit = FRACTION if entry.book.shows_percent(at) and not value.unit else entry.unit
    row = replace(row, value=(_unsigned(entry.setting(at, value), value),), unit="" if unit == draft.unit else unit)
    draft.figures.append(OldFigure(at, entry.label, abs(value.value), entry.name))
    if value.value < 0:
        draft.note("warning", "assumed", at, f"{entry.label} is negative. Its size is taken as a ± limit.")
    ci_at, ci = _ci(entry)
    if ci_at and ci.is_number:
        row, entry.size = replace(row, ci=(entry.setting(ci_at, ci),)), entry.size * abs(ci.value)
    elif ci_at and ci.kind not in ("blank", "not applicable"):
        return _missing(entry, ci_at, "ci", ci)
    elif ci_at and value.value:
        draft.note("warning", "assumed", ci_at, f"{entry.label} has no ci. It is taken as 1.")
    divided = divisors.with_divisor(entry, row) or _undivided(entry, row)
    if isinstance(divided, OldRow):
        return divided
    row = _with_its_formula(entry, divided) if entry.parts else _with_prefix(entry, _with_conversion(entry, divided))
    is_of_one = entry.standard.is_number and entry.fits(entry.divisor)
    row = row if is_of_one else _with_count(entry, row)
    dof_at, dof = entry.at("dof"), entry.figure(entry.at("dof"))
    if dof_at and dof.is_number and dof.value >= 1:
        row = replace(row, dof=(entry.setting(dof_at, dof),))
    shown = abs(entry.standard.value) if entry.standard.is_number else None
    unshown = entry.size / entry.written_divisor if entry.shared.has_formulas else entry.right
    counted = unshown if shown is None else shown
    row = row_slips.compared(entry, row, counted)
    if is_of_one and entry.size:  # The count is still to be applied to the standard uncertainty.
        before, row = entry.size, _with_count(entry, row)
        counted *= entry.size / before
    if entry.translator.options.mend:
        row = divisors.mended(entry, row)
    return OldRow(row, entry.standard_at or at, entry.label, shown, counted, " ".join(entry.reasons))


def _undivided(entry: Entry, row: Row) -> Row | OldRow:
    """A row with no divisor and no known distribution."""
    words, at = entry.text("distribution"), entry.at("distribution") or entry.value_at or entry.line.at
    unsaid = read_figure(words).kind in ("blank", "not applicable")
    if not entry.size or (unsaid and entry.standard.is_number and entry.fits(1)):
        return replace(row, distribution="standard")
    if entry.parts and entry.reads_own_value:
        return replace(row, distribution="standard")
    if entry.standard_at and entry.standard.is_number:
        message = (
            f"{entry.label} has no known distribution or divisor, so its standard uncertainty is taken as it stands."
        )
        entry.draft.note("note", "assumed", entry.standard_at, message)
        entry.without_row(entry.value_at or at, "the value has no distribution or divisor.")
        return _as_standard(entry, row, entry.standard_at)
    problem = f'has an unknown distribution, "{words}",' if words else "has no distribution"
    message = (
        f"{entry.label} {problem} and has no divisor. Write rectangular, u-shaped, triangular, standard or "
        f'"normal, k=2". {BY_A_READING}'
    )
    entry.draft.is_whole = False
    entry.draft.note("note" if words else "error", "unknown-distribution", at, message, blocks=True)
    return entry.without_row(at, "its distribution is not known.")


def _with_its_formula(entry: Entry, row: Row) -> Row:
    """The row with whatever its formula does besides dividing, such as a conversion or a dependency function."""
    parts, at, translator = entry.parts, entry.standard_at, entry.translator
    if not (parts and at and entry.value_at and entry.reads_own_value) or parts.again:
        return row
    if math.isclose(entry.worked, entry.size / entry.written_divisor, rel_tol=1e-9):
        return row
    factors = [*parts.value, *parts.ci]
    extra = [node for node, _ in factors if not (isinstance(node, CellRef) and node.at in entry.own_cells)]
    idioms = bool(parts.quantities or parts.dependencies)
    if not (idioms or not all(map(is_literal, extra)) or (extra and (row.unit or not entry.at("divisor")))):
        return row
    rest = [factor for factor in factors if factor != (ref(entry.value_at), 1)]
    if len(rest) == len(factors):
        # It is not in proportion to the value, so the value becomes an input and the formula is kept whole.
        translator.names.pop(entry.value_at, None)
        entry.forget_value()
        entry.written_divisor = entry.divisor = entry.fitting_divisor = parts.divisor_size
        entry.size = entry.worked * parts.divisor_size
        return translator.row(replace(row, unit=""), parts, at)
    # What is left when the row's own divisor is taken out of the formula is its ci.
    rest += [parts.divisor] if parts.divisor else []
    own = next((f for f in rest if math.isclose(translator.tracer.size(f) * entry.written_divisor, 1)), None)
    rest = (
        [f for f in rest if f is not own]
        if own or entry.written_divisor == 1
        else [*rest, (Num(entry.written_divisor), 1)]
    )
    entry.size = entry.worked * entry.written_divisor
    ci = translator.row(row, replace(parts, divisor=None, ci=rest), at, row.value[0]).ci
    return replace(row, ci=ci, unit=row.unit or ("%" if parts.quantities and not parts.dependencies else ""))


def _with_conversion(entry: Entry, row: Row) -> Row:
    """Per cent become dB where the table says of what they are, or where its printed figures show it."""
    if not (row.unit == "%" and entry.draft.unit == "dB" and row.ci == (1.0,) and entry.size):
        return row
    said, printed = quantity_in(entry.unit_words), entry.standard.is_number
    fitting = [name for name, per_db in PERCENT_PER_DB.items() if printed and entry.fits(entry.divisor * per_db)]
    quantity = said if said and (said in fitting or not printed) else "".join(fitting)
    if quantity not in PERCENT_PER_DB:
        return row
    entry.size /= PERCENT_PER_DB[quantity]
    return replace(row, ci=entry.translator.row(row, Parts(quantities=[quantity]), entry.line.at, 0.0).ci)


def _unsigned(setting: Setting, figure: Figure) -> Setting:
    if figure.value >= 0:
        return setting
    return f"=ABS({setting[1:]})" if isinstance(setting, str) else abs(setting)
