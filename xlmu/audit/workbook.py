"""The slips that someone may have made in one of xlmu's own workbooks."""

import math
import re
from dataclasses import replace

from xlmu.audit.budget import audit
from xlmu.audit.figures import read_figure
from xlmu.audit.findings import Code, Finding, Severity
from xlmu.budget.columns import with_columns
from xlmu.budget.combine import combine
from xlmu.budget.model import Budget, Input, in_column
from xlmu.budget.paths import names_used
from xlmu.budget.result import Result
from xlmu.budget.set_inputs import with_inputs
from xlmu.budget.usage import is_default
from xlmu.budget.valid_ranges import Ranges
from xlmu.engine.book import Book, Cell
from xlmu.engine.calculation import Calculation
from xlmu.errors import InputError
from xlmu.formula.parse import is_formula
from xlmu.formula.references import address
from xlmu.registry.arguments import Choice
from xlmu.workbook.bands import Bands, Spot, spots
from xlmu.workbook.format import row_dropped
from xlmu.workbook.read.formulas import BlankEntry
from xlmu.workbook.read.read_back import Definition, ReadBack, read_back, stored_definition
from xlmu.workbook.read.user_changes import disagreements, why_no_result


def audit_workbook(book: Book) -> tuple[str, list[Finding]]:
    """The budget's title, and the findings. The book is changed where a number is stored as text."""
    stored, bands = stored_definition(book), Bands(book)
    findings = _of_entries(bands, stored)
    if any(finding.code == "missing-value" for finding in findings):
        return stored.budget.title, findings
    try:
        read = read_back(book)
        result = combine(read.budget)
    except InputError as error:
        return stored.budget.title, [*findings, _of_refusal(book, error)]
    built = with_columns(stored.budget, read.budget.columns, bands.counted)

    def cell_of(name: str, field: str, column: int) -> str | None:
        cells = read.cells.get((name, field)) or tuple(bands.cells(name)) or read.cells.get((name, "evidence"))
        return address(*in_column(cells, min(column, len(cells) - 1))) if cells else None

    for spot in read.uncounted:
        message = (
            "It lies outside the cells that the formulas take, so the sheet does not count it. Move it among them."
        )
        findings.append(Finding("error", "left-out", address(*spot), message))
    present = {row.id for row in read.budget.rows}
    for row in (row for row in built.rows if row.id not in present and names_used(row.value)):
        findings.append(Finding("warning", "left-out", None, row_dropped(row.source)))
    findings += audit(result, cell_of) + _typed_over_values(built, read, result)
    try:
        findings += [] if read.uncounted else _Formulas(Calculation(book), read, result).findings()
    except InputError as error:
        findings.append(Finding("warning", "not-followed", None, f"Its formulas could not be checked. {error}"))
    return read.budget.title, findings


def _of_refusal(book: Book, error: InputError) -> Finding:
    """An entry that cannot be read is a finding if the sheet too gives no result for it."""
    why = "" if isinstance(error, BlankEntry) else why_no_result(Calculation(book))
    if why is None:
        raise error
    if why and len(re.findall(r"![A-Z]+\d+: ", str(error))) > 1:  # The cause lies several formulas away.
        error = InputError(f"{str(error).partition(': ')[0]}: the workbook shows no result. {why}")
    cell, message = re.fullmatch(r"(?:([^:]+![A-Z]+\d+): )?(.*)", str(error), re.DOTALL).groups()  # type: ignore[union-attr]
    return Finding("error", "missing-value", cell, message[0].upper() + message[1:])


def _cell(book: Book, spot: Spot) -> Cell:
    return book.sheets[spot[0]].cells.get(spot[1:], Cell(None))


def _of_entries(bands: Bands, stored: Definition) -> list[Finding]:
    """Cells that must hold a number and do not. The workbook shows no result for as long as there is one."""
    book, ranges = bands.book, Ranges(stored.budget)
    inputs = (entry for entry in stored.budget.inputs if isinstance(entry, Input) and not entry.working)
    numbers = [e for e in inputs if not isinstance(ranges.of(e.name), Choice) and e.name.lower() not in stored.in_parts]
    cells = [("k", spot) for spot in bands.cells("k")]
    for entry in numbers:
        texts = ((spot, book.value(*spot)) for spot in bands.cells(entry.name))
        may_be_text = bands.format > 1 and ranges.is_match(entry.name)
        cells += [
            (entry.title, spot) for spot, text in texts if not (may_be_text and re.search("[a-zA-Z]", str(text or "")))
        ]
    sources = book.range("xlmu_source")
    for spot in spots(sources)[1:] if sources else ():
        if isinstance(label := book.value(*spot), str) and label.strip():
            cells += [(label, cell) for cell in bands.beside("xlmu_value", spot)]
    findings = []
    for label, spot in cells:
        value, formula, style = _cell(book, spot)
        figure = read_figure(value or "") if isinstance(value, str | None) and not formula else None
        if figure and figure.is_number:
            message = f'{label}: "{value}" is stored as text, so the workbook shows no result. Enter it as a number.'
            findings.append(Finding("error", "number-as-text", address(*spot), message))
            book.sheets[spot[0]].cells[spot[1:]] = Cell(figure.value, "", style)
        elif figure and figure.kind != "unreadable":
            what = f'"{value}"' if figure.text else "blank"
            message = f"{label} is {what}, so the workbook shows no result. Enter a number."
            findings.append(Finding("error", "missing-value", address(*spot), message))
    return findings


def _typed_over_values(built: Budget, read: ReadBack, result: Result) -> list[Finding]:
    """What is typed in place of a value's formula is carried over, but no longer follows its inputs."""
    were = {row.id: (row.source, row.value) for row in built.rows}
    were |= {e.name: (e.title, e.value) for e in built.inputs if isinstance(e, Input) and not is_default(e)}
    now = {row.id: row.value for row in read.budget.rows}
    now |= {entry.name: entry.value for entry in read.budget.inputs if isinstance(entry, Input)}
    proven = {row.id for row in read.budget.rows if row.evidence.strip()}
    proven |= {entry.name for entry in read.budget.inputs if entry.evidence.strip() and not entry.working}
    findings = []
    for name in (name for name in were if name in now):
        label, settings = were[name]
        for column, spot in enumerate(read.cells.get((name, "value"), ())):
            was, typed = in_column(settings, column), in_column(now[name], column)
            effect = _if_restored(result, name, column, str(was)) if is_formula(was) and typed != was else ()
            if is_formula(was) and (isinstance(typed, float) or any(effect)):
                shown = f"{typed:.6g}" if isinstance(typed, float) else typed
                message = f"{label} is typed in as {shown}, in place of its formula, {was}."
                findings.append(
                    Finding(
                        "warning" if name in proven or (effect and not any(effect)) else "error",
                        "typed-over",
                        address(*spot),
                        message,
                        effect,
                        built.unit,
                    )
                )
    return findings


def _if_restored(result: Result, name: str, column: int, formula: str) -> tuple[float, ...]:
    values = [formula if at == column else value for at, value in enumerate(result.values[name.lower()])]
    try:
        restored = combine(with_inputs(result.budget, {name: values}))
    except InputError:
        return ()
    return tuple(round(new.total - old.total, 12) for new, old in zip(restored.columns, result.columns, strict=True))


class _Formulas:
    """Each figure that the sheet works out is held against the figures that it shows for the step before."""

    def __init__(self, calculated: Calculation, read: ReadBack, result: Result) -> None:
        self.calculated, self.book, self.read, self.result = calculated, calculated.book, read, result
        self.wrong = {each.spot: each for each in disagreements(calculated, read.cells, result)}

    def findings(self) -> list[Finding]:
        found = [finding for column in range(len(self.result.columns)) for finding in self._of_column(column)]
        why = why_no_result(self.calculated)
        if why is None or any(finding.severity == "error" for finding in found):
            return found
        strays = [spot for spot in self.read.left_out if isinstance(self.book.value(*spot), float)]
        strays = [spot for spot in strays if "typed over" not in why or spot[0] in why]
        code: Code = "typed-over" if "typed over" in why else "left-out" if " is typed " in why else "missing-value"
        cell = address(*strays[0]) if strays and code != "missing-value" else None
        return [*found, Finding("error", code, cell, f"The workbook shows no result. {why}")]

    def _is_number(self, spot: Spot) -> bool:
        return isinstance(self.calculated.value(*spot), float)

    def _shown(self, spot: Spot) -> float:
        value = self.calculated.value(*spot)
        return value if isinstance(value, float) else 0.0

    def _report(self, spot: Spot, what: str, right: float, effect: float, column: int) -> Finding:
        shown, typed = self._shown(spot), not _cell(self.book, spot).formula
        steps = [s for s in self.read.left_out if s[0] == "Working" and isinstance(self.book.value(*s), float)]
        code: Code = "typed-over" if typed else "does-not-follow"
        message = f"{what} is {'typed in as ' * typed}{shown:.6g}, but the entries give {right:.6g}."
        if not typed and steps and "uncertainty" not in what:
            spot, code, message = steps[0], "typed-over", f"A number is typed over this step of the working. {message}"
        effects = tuple(effect if at == column else 0.0 for at in range(len(self.result.columns)))
        severity: Severity = "warning" if math.isclose(shown, right, rel_tol=1e-9, abs_tol=1e-12) else "error"
        return Finding(severity, code, address(*spot), message, effects, self.result.budget.unit)

    def _of_column(self, column: int) -> list[Finding]:
        worked, findings = self.result.columns[column], []
        cells = {row.id: self.read.cells[row.id, "standard"][column] for row in self.result.rows}
        shown = {name: self._shown(spot) for name, spot in cells.items()}
        # The covariances, if there are any, are taken as they should be.
        variance = worked.combined**2 + sum(shown[row.id] ** 2 - row.standard[column] ** 2 for row in self.result.rows)
        for row in self.result.rows:
            right, value_at = row.standard[column], self.read.cells[row.id, "value"][column]
            effect = worked.k * (
                math.sqrt(max(variance - shown[row.id] ** 2 + right**2, 0)) - math.sqrt(max(variance, 0))
            )
            if value_at in self.wrong:
                findings.append(self._report(value_at, f"The value of {row.source}", row.value[column], effect, column))
            elif cells[row.id] in self.wrong or (
                self._is_number(cells[row.id]) and not _cell(self.book, cells[row.id]).formula
            ):
                findings.append(
                    self._report(cells[row.id], f"The standard uncertainty of {row.source}", right, effect, column)
                )
        right = math.sqrt(max(variance, 0))
        for kind, k, added in (("combined", 1.0, 0.0), ("expanded", worked.k, 0.0), ("total", 1.0, worked.systematic)):
            places = Bands(self.book).cells(f"{kind}_uncertainty")
            if places and self._is_number(places[column]):
                spot, right = places[column], k * right + added
                figure = self._shown(spot)
                if not math.isclose(figure, right, rel_tol=1e-9, abs_tol=1e-12) or not _cell(self.book, spot).formula:
                    effect = (right - figure) * (worked.k if kind == "combined" else 1)
                    findings.append(
                        self._left_out(
                            self._report(spot, f"The {kind} uncertainty", right, effect, column),
                            right**2 - figure**2,
                            shown,
                        )
                    )
                right = figure
        return findings

    def _left_out(self, finding: Finding, missing: float, shown: dict[str, float]) -> Finding:
        rows = [row.source for row in self.result.rows if missing > 0 and math.isclose(shown[row.id] ** 2, missing)]
        if finding.code == "typed-over" or not rows:
            return finding
        return replace(finding, code="left-out", message=f"{finding.message} It leaves out {' or '.join(rows)}.")
