"""The report as a whole, and the pages of each budget."""

import math
from collections.abc import Iterator, Sequence

import xlmu
from xlmu.budget.result import Result
from xlmu.budget.rows import type_of
from xlmu.lab.report.chart import share_chart
from xlmu.lab.report.contents import CHECK, ERROR, EXAMPLES, Report, Reported, as_printed
from xlmu.lab.report.notes import notes_on_method, own_notes
from xlmu.lab.report.picture import chain_pictures
from xlmu.lab.report.set_up import signal_chains, stage_chain
from xlmu.lab.report.summary import (
    MEANINGS,
    confidence_text,
    laboratories,
    limit_text,
    marked,
    summary_page,
    uncertainty_text,
    verdict_text,
)
from xlmu.lab.report.tables import budget_table, equipment_table, inputs_table
from xlmu.lab.report.word import TableRow, WordFile, bookmarked, joined, paragraph, run, table
from xlmu.terms.general.distributions import SYSTEMATIC

_SIDE_BY_SIDE = 3
"""How many of a budget's bands fit across a page."""
_NOT_STATED = run("Not stated", "Aside")


class ReportWriter:
    def __init__(self) -> None:
        self._file = WordFile()
        self._sections: list[tuple[str, str]] = []

    def add(self, entry: Reported) -> None:
        number, marks = len(self._sections) + 1, entry.marks
        parts = [paragraph(bookmarked(f"{number}. {entry.title}", number), "Heading 1")]
        parts += [paragraph(run(f"{mark}: {words}", "Alert")) for mark in marks for words in _reasons(entry, mark)]
        parts += self._budget(as_printed(entry.result), marks) if entry.result else []
        header = [f"{number}. {entry.title}"]
        if entry.result and (document := entry.result.budget.document):
            header += [document.number, document.revision and f"revision {document.revision}"]
        top = marked("  ·  ".join(filter(None, header)), marks, "  ")
        self._sections.append(("".join(parts), self._file.section(top)))

    def finished(self, report: Report, lacking: Sequence[str]) -> bytes:
        """`lacking` names the budgets that are not in it because their update failed."""
        name = laboratories(report.budgets)
        first = summary_page(report.budgets, lacking), self._file.section("")
        content, settings = self._sections[-1]
        last = content + paragraph(f"Written by xlmu {xlmu.__version__}.", "Note"), settings
        return self._file.saved([first, *self._sections[:-1], last], f"Measurement uncertainty: {name}".rstrip(": "))

    def _budget(self, result: Result, marks: list[str]) -> Iterator[str]:
        count = len(result.columns)
        size = math.ceil(count / math.ceil(count / _SIDE_BY_SIDE))
        groups = [range(start, min(start + size, count)) for start in range(0, count, size)]
        yield _identification(result)
        yield from _results(result, marks)
        yield from _method(result)
        yield paragraph("Set-up", "Heading 2")
        for chain in signal_chains(result) or [stage_chain(result)]:
            yield paragraph(marked(chain.caption, marks), "Caption")
            yield from map(paragraph, chain_pictures(self._file, chain))
        yield paragraph("Budget", "Heading 2")
        for columns in groups:
            if len(groups) > 1:
                yield paragraph(", ".join(result.budget.columns[at] for at in columns), "Caption")
            yield budget_table(result, columns, marks)
        for columns in groups:
            if chart := share_chart(self._file, result, columns):
                alone = f": {result.budget.columns[columns[0]]}" * (len(columns) == 1 < count)
                yield paragraph(marked(f"Each row's share of the variance{alone}", marks), "Caption") + paragraph(chart)
        if inputs := inputs_table(result):
            yield paragraph("Inputs", "Heading 2") + inputs
        yield paragraph("Equipment", "Heading 2")
        yield equipment_table(result) or paragraph("The budget names no equipment.")
        for heading, pick in (("Notes", own_notes), ("The template's notes on the method", notes_on_method)):
            if notes := pick(result.budget.notes):
                yield paragraph(heading, "Heading 2")
                yield from (paragraph(note, "List Bullet") for note in notes)
        yield from _approval(result)


def _reasons(entry: Reported, mark: str) -> list[str]:
    if mark == EXAMPLES and entry.result:
        return [f"{MEANINGS[mark]} The tables mark them."]
    return {ERROR: [entry.error], CHECK: entry.slips}.get(mark, [MEANINGS[mark]])


def _identification(result: Result) -> str:
    document = result.budget.document
    texts = document.laboratory, document.number, document.revision, document.date
    row = TableRow([text or _NOT_STATED for text in texts])
    return table((80, 44, 22, 28), [("Laboratory", "Document", "Revision", "Date")], [row], range(4))


def _results(result: Result, marks: list[str]) -> Iterator[str]:
    budget = result.budget
    rows = [
        TableRow(
            [
                *(column.name or "–", marked(run(uncertainty_text(column, budget.unit), "Strong"), marks)),
                *(f"{column.k:.3g}", confidence_text(column), limit_text(column, budget.unit)),
                verdict_text(column, marks),
            ]
        )
        for column in result.columns
    ]
    yield paragraph("Result", "Heading 2")
    yield table((46, 38, 12, 20, 20, 38), [("Band", "Uncertainty", "k", "Confidence", "Limit", "Verdict")], rows)
    if budget.limit and budget.limit_clause:
        yield paragraph(f"The limit is from {budget.limit_clause}.", "Note")
    for column in result.columns:
        for rule in column.failed_checks:
            yield paragraph(run(f"Not met{f' in {column.name}' * bool(column.name)}: {rule}", "Alert"), "Note")


def _method(result: Result) -> Iterator[str]:
    budget = result.budget
    method = f"{budget.standard.rstrip('.')}. " * bool(budget.standard)
    method += "Each row's standard uncertainty u is |ci| × value / divisor. The rows are combined by root-sum-square"
    method += ", with the correlations that are given under Inputs" * bool(budget.correlations)
    method += ", and the result is multiplied by k. "
    if any(row.distribution == SYSTEMATIC for row in budget.rows):
        method += "Then ci × value of each systematic row is added. "
    if any(type_of(row) == "A" for row in budget.rows):
        method += "Type A rows are evaluated from readings, and type B rows by other means."
    yield paragraph("Measurand and method", "Heading 2")
    yield paragraph(joined(run("Measurand: ", "Strong"), budget.document.measurand or _NOT_STATED))
    yield paragraph(joined(run("Method: ", "Strong"), method.strip()))


def _approval(result: Result) -> Iterator[str]:
    document = result.budget.document
    people = (("Prepared by", document.prepared_by), ("Approved by", document.approved_by))
    rows = [TableRow([role, name, "", ""], keep=True, height=11) for role, name in people]
    yield paragraph("Approval", "Heading 2")
    yield table((26, 48, 66, 34), [("Role", "Name", "Signature", "Date")], rows, range(4))
    yield paragraph("", "Table Text Small")
