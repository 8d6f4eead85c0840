"""The report's first page: every uncertainty of the lab in one table."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import suppress

from xlmu.budget.result import ColumnResult
from xlmu.errors import InputError
from xlmu.lab.register.dates import order_of, read_date
from xlmu.lab.report.contents import CHECK, ERROR, EXAMPLES, Reported
from xlmu.lab.report.word import Cell, TableRow, Xml, joined, link, paragraph, run, table
from xlmu.lab.update.links import OVERDUE
from xlmu.lab.wording import EXCEEDS, NO_LIMIT, WITHIN, is_acceptable, short, significant, verdict

MEANINGS = {
    ERROR: "The budget has an error, which its own page gives. No figure of it may be used.",
    CHECK: "It has a likely slip, a figure that was changed after the last update, or a point that is still open from "
    "its migration. Its own page says which.",
    EXAMPLES: "Some of its values are still the template's examples, so the figure is not yet the laboratory's own.",
    OVERDUE: "A certificate had run out when the budget was last updated.",
}
_HEADINGS = ("No.", "Measurement", "Band", "Uncertainty", "k", "Confidence", "Limit", "Verdict", "Document")
_WIDTHS = (7, 39, 24, 28.5, 9, 16, 16, 17, 16, 7.5)
_VERDICTS = {WITHIN: "Within", EXCEEDS: "Exceeds", NO_LIMIT: "No limit"}
_ROOMY_LINES = 40


def marked(text: str, marks: Sequence[str], between: str = " ") -> Xml:
    return joined(text, run(between + ", ".join(marks), "Alert") if marks else "")


def uncertainty_text(column: ColumnResult, unit: str) -> str:
    return f"±{significant(column.total, 2)}\xa0{unit}".strip()


def confidence_text(column: ColumnResult) -> str:
    """95 % for k = 2, as certificates say. Any other figure has decimals, enough not to be rounded up to 100 %."""
    percent = 100 * column.confidence
    if 94.95 <= percent < 95.5:
        return "95\xa0%"
    places = next((places for places in range(1, 4) if 100 - percent >= 0.95 * 10**-places), None)
    return "> 99.99\xa0%" if places is None else f"{percent:.{places}f}\xa0%"


def limit_text(column: ColumnResult, unit: str) -> str:
    return "–" if column.limit is None else f"±{short(column.limit)} {unit}".strip()


def verdict_text(column: ColumnResult, marks: Sequence[str]) -> Xml:
    """Where the rounded figure would seem to give another verdict, more figures are shown."""
    words = _VERDICTS.get(verdict(column), verdict(column).capitalize())
    if marks and column.within_limit and is_acceptable(column):
        words = "Within, provisional"
    if column.limit is not None:
        agree = (
            n for n in range(2, 13) if (float(significant(column.total, n)) <= column.limit) == column.within_limit
        )
        figures = next(agree, 12)
        words += f" ({significant(column.total, figures)})" * (figures > 2)
    return run(words, "" if is_acceptable(column) else "Alert")


def _lines(number: int, entry: Reported) -> list[TableRow]:
    result, marks = entry.result, entry.marks
    name = link(entry.title, number)
    if result is None:
        return [
            TableRow([str(number), name, "–", run(ERROR, "Alert"), "–", "–", "–", run("No result", "Alert"), "", ""])
        ]
    budget, rows = result.budget, []
    for at, column in enumerate(result.columns):
        down = None if len(result.columns) == 1 else at == 0
        shared = [Cell("" if at else text, down=down) for text in (str(number), name)]
        document = [Cell("" if at else text, down=down) for text in (budget.document.number, budget.document.revision)]
        figures = [marked(uncertainty_text(column, budget.unit), marks), f"{column.k:.3g}"]
        figures += [confidence_text(column), limit_text(column, budget.unit), verdict_text(column, marks)]
        rows.append(TableRow([*shared, column.name or "–", *figures, *document]))
    return rows


def _height(entry: Reported) -> int:
    """About how many lines of text it takes. A mark makes the verdict provisional, which takes two."""
    least = max(2, len(entry.marks)) if entry.marks else 1
    names = entry.result.budget.columns if entry.result else ("",)
    return max(len(entry.title) // 26 + 1, sum(max(least, len(name) // 16 + 1) for name in names))


def laboratories(entries: Sequence[Reported]) -> str:
    names = (entry.result.budget.document.laboratory.strip() for entry in entries if entry.result)
    return "; ".join(dict.fromkeys(filter(None, names)))


def _span(dates: Sequence[datetime.date]) -> str:
    return f"on {dates[0]}" if len(set(dates)) == 1 else f"from {min(dates)} to {max(dates)}"


def _document_dates(entries: Sequence[Reported]) -> Iterator[datetime.date]:
    texts = [entry.result.budget.document.date for entry in entries if entry.result]
    order = order_of(texts)
    for text in texts:
        with suppress(InputError):  # It is blank, or in words such as "spring 2027". Its own page shows it.
            yield read_date(text, order)


def dates_text(entries: Sequence[Reported]) -> str:
    """The dates come from the budgets and not from the clock, so the same budgets give the same file."""
    kinds = {
        "Updated from the equipment register": [entry.updated for entry in entries if entry.updated],
        "Issued": list(_document_dates(entries)),
    }
    sentences = [
        f"{what} {_span(dates)}" + f" ({len(dates)} of {len(entries)} budgets)" * (len(dates) < len(entries)) + "."
        for what, dates in kinds.items()
        if dates
    ]
    return " ".join(sentences) or "Date: not stated."


def summary_page(entries: Sequence[Reported], lacking: Sequence[str]) -> str:
    rows = [row for number, entry in enumerate(entries, 1) for row in _lines(number, entry)]
    marks = [entry.marks for entry in entries]
    style = "Table Text" if sum(map(_height, entries)) <= _ROOMY_LINES else "Table Text Small"
    parts = [paragraph("Measurement uncertainty", "Title")]
    parts += [paragraph(run(name, "Strong"))] if (name := laboratories(entries)) else []
    parts.append(paragraph(dates_text(entries)))
    if lacking:
        parts.append(paragraph(run(f"Not in this report, because the update failed: {', '.join(lacking)}.", "Alert")))
    parts.append(table(_WIDTHS, [(*_HEADINGS, "Rev.")], rows, (1, 2), style))
    note = (
        "Each uncertainty is the combined standard uncertainty times the coverage factor k, plus any systematic "
        "error. It is rounded to two significant figures, and the verdict is that of the figure before rounding."
    )
    parts.append(paragraph(note, "Note"))
    used = (mark for mark in MEANINGS if any(mark in own for own in marks))
    return "".join([*parts, *(paragraph(joined(run(mark, "Alert"), f": {MEANINGS[mark]}"), "Note") for mark in used)])
