"""The Reconciliation sheet of a migrated workbook."""

from xlmu.formula.nodes import Node, Ref, render, rewrite
from xlmu.formula.parse import parse
from xlmu.legacy.reconcile import TOLERANCE, Comparison, Migration
from xlmu.wording import counted
from xlmu.workbook.write.layout import Layout
from xlmu.workbook.write.page import BAD, CALCULATED, GOOD, HEADING, QUIET, TEXT, WARNING, Formula, Page

_HEADER = 6
_LAST = 8
_LISTED_FIRST = 12
_FIGURE = CALCULATED.but(number_format="0.000000")
_SIGNED = CALCULATED.but(number_format="+0.000000;-0.000000;0")
_SECTIONS = {
    "result": "Results",
    "row": "Rows: the standard uncertainty that each brings to the total",
    "figure": "Inputs and working",
}


def verdict(migration: Migration) -> str:
    if migration.agrees:
        return "The new total equals the old one."
    if all(migration.confirmed):
        return "The old file's own total follows from these rows. Any difference is explained below."
    if None in migration.old_totals:
        return "Not confirmed: the old file shows no total to compare with."
    return "Not confirmed: the new total differs from the old one."


def write_reconciliation(layout: Layout, migration: Migration, origin: str) -> None:
    page = layout.page("Reconciliation")
    longest = max((len(line.cell) for line in migration.reconciliation), default=0)
    page.set_widths([min(max(longest + 1, 14), 30), 42, 12, 12, 12, 12, 12, 58])
    page.headed("Reconciliation", origin, _LAST)
    errors = sum(finding.severity == "error" for finding in migration.findings)
    colours = BAD if errors else GOOD if all(migration.confirmed) else WARNING
    found = f" The old file has {counted(errors, 'error')}: see Findings below." if errors else ""
    page.across(
        3, 1, _LAST, verdict(migration) + found, TEXT.but(bold=True, colour=colours[0], fill=colours[1], ruled=False)
    )
    about = (
        "“New” is the value at migration, and “Now” follows the workbook as it is changed. “Effect” is each "
        "difference's part in that of the total, taken from the top down, so that the parts add up to the whole."
    )
    page.across(4, 1, _LAST, about, QUIET.but(ruled=False))
    headings = [
        "Old cell",
        "What it is",
        "Old",
        "New",
        "Difference",
        "Effect",
        "Now",
        "Reason, and what was recognised",
    ]
    page.header(_HEADER, headings, left=(1, 2, _LAST))
    findings = [
        (f.cell, f"{f.severity.capitalize()}: {f.code}", str(f).removeprefix(f"{f.cell}: ")) for f in migration.findings
    ]
    left = [(each.cell, each.content, each.reason) for each in migration.not_carried]
    row = _write_section(layout, page, _HEADER, migration, "result")
    row = _write_list(page, row, "Findings", findings)
    row = _write_list(
        page,
        row,
        "Not carried over",
        left if len(left) <= _LISTED_FIRST else [(None, f"{len(left)} items", "They are listed at the end.")],
    )
    for kind in ("row", "figure"):
        row = _write_section(layout, page, row, migration, kind)
    if len(left) > _LISTED_FIRST:
        _write_list(page, row, "Not carried over", left)
    page.print_one_page_wide()


def _write_section(layout: Layout, page: Page, row: int, migration: Migration, kind: str) -> int:
    for column, name in enumerate(layout.budget.columns):
        if lines := [line for line in migration.reconciliation if (line.kind, line.column) == (kind, column)]:
            row += 1
            page.across(row, 1, _LAST, f"{_SECTIONS[kind]} ({name})" if name else _SECTIONS[kind], HEADING)
        for line in lines:
            row += 1
            _write_line(layout, page, row, line)
    return row


def _write_line(layout: Layout, page: Page, row: int, line: Comparison) -> None:
    def in_column(node: Node) -> Node:
        return Ref(layout.of_column(node.text, line.column)) if isinstance(node, Ref) else node

    now = Formula(f"={render(rewrite(parse(line.formula), in_column))}") if line.formula else None
    difference = None if line.old is None else 0.0 if abs(line.new - line.old) <= 1e-12 else line.new - line.old
    marked = abs(line.effect) > TOLERANCE or abs(difference or 0) > TOLERANCE
    words = " ".join(filter(None, (line.reason, f"Read as: {line.recognised}." if line.recognised else "")))
    page.line(
        row,
        [
            (line.cell, QUIET),
            (line.label, TEXT),
            (line.old, _FIGURE),
            (line.new, _FIGURE),
            (difference, _SIGNED.but(colour=WARNING[0], fill=WARNING[1]) if marked else _SIGNED),
            (line.effect if abs(line.effect) > 1e-12 else None, _SIGNED),
            (now, _FIGURE),
            (words, TEXT if marked else QUIET),
        ],
    )


def _write_list(page: Page, row: int, heading: str, lines: list[tuple[str | None, str, str]]) -> int:
    row += 1
    page.across(row, 1, _LAST, heading, HEADING)
    for cell, what, words in lines or [(None, "Nothing.", "")]:
        row += 1
        page.line(row, [(cell, QUIET), (what, TEXT)])
        page.across(row, 3, _LAST, words, TEXT)
    return row
