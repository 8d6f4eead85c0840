"""Slips with units, in a table or in a calculation: per cent among dB, or the wrong conversion."""

from xlmu.budget.model import Row
from xlmu.budget.spellings import conversion, quantity_in
from xlmu.legacy.calculations.factors import Parts
from xlmu.legacy.draft import BY_A_READING, Draft
from xlmu.legacy.grid import FRACTION, At
from xlmu.terms.general.basics import PERCENT_PER_DB


def mixed_units(
    draft: Draft, parts: Parts, row: Row, at: At, size: float, words: str = "", unconfirmed: bool = False
) -> None:
    """`unconfirmed` means that the old file has no result for the row. A wrong unit then stops the migration."""
    unit = row.unit or draft.unit
    if row.ci == (1.0,) and {unit, draft.unit} in ({"%", "dB"}, {FRACTION, "dB"}) and size:
        per_db = PERCENT_PER_DB[quantity_in(words) or "voltage"] / (100 if FRACTION in (unit, draft.unit) else 1)
        own, other = ("dB", "%") if unit == "dB" else ("%", "dB")
        message = f"{row.source} is in {own}, and is combined with {other} as it stands."
        message += ' Give it a ci, or write its unit as "% voltage" or "% power".' if unconfirmed else ""
        change = (size, size * per_db if unit == "dB" else size / per_db)
        draft.note("error", "mixed-units", at, message, change, blocks=unconfirmed)
    elif row.ci == (1.0,) and unconfirmed and size and draft.unit and not conversion(unit, draft.unit):
        message = f"{row.source} is in {unit}, and has no ci to bring it into {draft.unit}. Give it one. {BY_A_READING}"
        draft.note("error", "mixed-units", at, message, blocks=True)
    elif (
        parts.quantities
        and parts.subject
        and not (parts.dependencies or parts.ci)
        and unit == "dB" == draft.unit
        and size
    ):
        per_db = PERCENT_PER_DB[parts.quantities[0]]
        message = f"{row.source} is in dB, but is divided by {per_db:g} as if it were in per cent."
        draft.note("error", "mixed-units", at, message, (size, size * per_db))


def not_converted(draft: Draft, row: Row, at: At, size: float) -> None:
    """A row that the old total takes as it stands, though it is in kHz among Hz, or in °C among dB."""
    if row.ci != (1.0,) or not (row.unit and draft.unit and size) or any(slip.at == at for slip in draft.slips):
        return
    factor = conversion(row.unit, draft.unit)
    message = f"{row.source} is in {row.unit}, and is combined with {draft.unit} as it stands."
    if factor is None and not {row.unit, draft.unit} <= {"K", "°C", "degC", "deg C"}:
        draft.note("warning", "mixed-units", at, f"{message} Give it a ci, even if that is 1.")
    elif factor and factor != 1:
        draft.note("error", "mixed-units", at, message, (size, size * factor))


def wrong_conversion(draft: Draft, parts: Parts, label: str, words: str, at: At, size: float) -> None:
    """Per cent of power that are turned into dB as if they were of voltage, or the other way round."""
    said = quantity_in(words)
    if said and len(parts.quantities) == 1 and said not in parts.quantities and not (parts.ci or parts.dependencies):
        used, right = PERCENT_PER_DB[parts.quantities[0]], PERCENT_PER_DB[said]
        message = f"{label} is in per cent of {said}, which takes {right:g}, but is divided by {used:g}."
        draft.note("error", "mixed-units", at, message, (size, size * used / right))
