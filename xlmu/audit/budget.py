"""The slips that can be seen in one of xlmu's own budgets."""

import math
from collections.abc import Callable

from xlmu.audit.evidence import changed_figures
from xlmu.audit.findings import Code, Finding, Severity
from xlmu.budget.model import Row, standard_name
from xlmu.budget.result import Result, RowResult
from xlmu.budget.spellings import SHAPED, as_unit, divisor_fits, divisor_text, quantity_in
from xlmu.formula.nodes import Call, Ref
from xlmu.formula.parse import is_formula, parse
from xlmu.terms.general.basics import PERCENT_PER_DB
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC

CellOf = Callable[[str, str, int], str | None]
"""The cell of a name's field ("value", "divisor" and so on) in a column, if the budget is in a sheet."""

NOT_CONFIRMED, NOT_MENDED = "Not confirmed:", "Not mended:"
"""How `migrate` starts a note about what the lab has yet to settle."""

_STANDARD_TERMS = {
    *("MU_STANDARD", "MU_SSD", "MU_TEMPERATURE", "MU_SUPPLY_VOLTAGE", "MU_PHANTOM", "MU_BER_LEVEL"),
    *("MU_MISMATCH", "MU_MISMATCH_CHAIN", "MU_MISMATCH_COMBINER"),
}
"""Terms whose result is a standard uncertainty, whatever they are given."""


def nowhere(name: str, field: str, column: int) -> None:
    return None


def effect_of(result: Result, row: RowResult, right: list[float]) -> tuple[float, ...]:
    """How each total changes if a row's standard uncertainties are these."""
    return tuple(
        column.k * (math.sqrt(max(column.combined**2 - old**2 + new**2, 0)) - column.combined)
        for column, old, new in zip(result.columns, row.standard, right, strict=True)
    )


def audit(result: Result, cell_of: CellOf = nowhere) -> list[Finding]:
    budget = result.budget
    findings = [
        f for row, worked in zip(budget.rows, result.rows, strict=True) for f in _of_row(result, row, worked, cell_of)
    ]
    for at, column in enumerate(result.columns):
        cell, of = cell_of("total_uncertainty", "value", at), f" of {column.name}" if column.name else ""
        if column.within_limit is False:
            message = f"The total{of}, {column.total:.4g} {budget.unit}, is above the limit of {column.limit:g}."
            findings.append(Finding("error", "over-limit", cell, message))
        findings += [
            Finding("error", "rule-not-met", cell, f"A rule{of} is not met: {rule}.") for rule in column.failed_checks
        ]
    open_points = (note for note in budget.notes if note.startswith((NOT_CONFIRMED, NOT_MENDED)))
    findings += [Finding("warning", "does-not-follow", None, note) for note in open_points]
    findings += changed_figures(result, cell_of)
    titles = {row.id: row.source for row in budget.rows} | {entry.name: entry.title for entry in budget.inputs}
    for name in result.examples:
        message = f'{titles[name]} ("{name}") is still an example. Replace it, or enter its evidence.'
        findings.append(Finding("warning", "example-value", cell_of(name, "value", 0), message))
    return findings


def _of_row(result: Result, row: Row, worked: RowResult, cell_of: CellOf) -> list[Finding]:
    findings, unit, label = [], result.budget.unit, f'{row.source} ("{row.id}")'

    def report(code: Code, field: str, column: int, message: str, factors: list[float]) -> None:
        effect = effect_of(result, worked, [u * factor for u, factor in zip(worked.standard, factors, strict=True)])
        severity: Severity = "error" if any(worked.standard) else "warning"
        findings.append(Finding(severity, code, cell_of(row.id, field, column), message, effect, unit))

    shape, divisors = row.distribution, worked.divisor
    if not row.evidence.strip() and (doubt := _doubt(row, worked)):
        findings.append(Finding("warning", "does-not-follow", cell_of(row.id, doubt[0], 0), f"{label} {doubt[1]}"))
    if shape == SYSTEMATIC:
        return findings
    is_worked_out = shape not in SHAPED and any(map(is_formula, row.divisor or ()))
    wrong = [at for at, divisor in enumerate(divisors) if not (is_worked_out or divisor_fits(shape, divisor))]
    if wrong:
        takes = "its coverage factor" if shape == "normal" else divisor_text(DIVISORS[shape])
        message = f"{label} is {shape}, which takes {takes}, but its divisor is {divisor_text(divisors[wrong[0]])}."
        factors = [divisor / DIVISORS[shape] if at in wrong else 1 for at, divisor in enumerate(divisors)]
        report("divided-twice" if shape == "standard" else "divisor-mismatch", "divisor", wrong[0], message, factors)
    elif max(divisors) > 1 and (giver := _gives_a_standard_uncertainty(result, row)):
        message = f'{label} is a standard uncertainty already, from {giver}, but is divided again. Make it "standard".'
        report("divided-twice", "distribution", 0, message, list(divisors))
    if {as_unit(worked.unit), as_unit(unit)} == {"%", "dB"} and set(worked.ci) == {1}:
        per_db = PERCENT_PER_DB[quantity_in(worked.unit) or "voltage"]
        message = f"{label} is in {worked.unit}, and with a ci of 1 it is combined with {unit} as it stands."
        report("mixed-units", "value", 0, message, [1 / per_db if as_unit(unit) == "dB" else per_db] * len(divisors))
    return findings


def _doubt(row: Row, worked: RowResult) -> tuple[str, str] | None:
    """A field that lowers the total in a way that needs a reason, and what to say of it."""
    amounts = (value * ci for value, ci in zip(worked.value, worked.ci, strict=True))
    if row.distribution == SYSTEMATIC and min(amounts) < 0:
        return "value", "is systematic and negative, so it lowers the total. Leave out the sign, or enter evidence."
    if set(row.ci) == {0} and any(worked.value):
        return "ci", "has a ci of 0, so it does not count. Enter its ci, or give the reason as evidence."
    return None


def _gives_a_standard_uncertainty(result: Result, row: Row) -> str:
    for setting in filter(is_formula, row.value):
        match parse(str(setting)):
            case Call(name, _) if name in _STANDARD_TERMS:
                return name
            case Ref(text) if any(text.lower() == standard_name(each.id).lower() for each in result.budget.rows):
                return text
    return ""
