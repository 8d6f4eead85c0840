"""`inspect`, `migrate` and `check`."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

import xlmu
from xlmu.cli.display import print_table
from xlmu.cli.options import Force, FormulaKind, Formulas, Json, print_json
from xlmu.cli.progress import progress_bar
from xlmu.errors import InputError
from xlmu.wording import counted

if TYPE_CHECKING:
    from xlmu.audit.findings import Audit, Finding
    from xlmu.commands.many_files import Summary
    from xlmu.legacy.inspection import InspectedBudget
    from xlmu.legacy.reconcile import Migration

app = typer.Typer()

Which = Annotated[
    str | None, typer.Option("--budget", metavar="NUMBER", help="One of several budgets, by number, caption or title.")
]
Sheet = Annotated[str | None, typer.Option("--sheet", metavar="NAME", help="The sheet that holds the result.")]
ResultCell = Annotated[str | None, typer.Option("--result", metavar="CELL", help="The total's cell, as Sheet1!C35.")]
Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="ROLE=COLUMN", help="What a table's column holds, as value=C or, for bands, value=C,D."
    ),
]
Cells = Annotated[str | None, typer.Option("--range", metavar="CELLS", help="The table's cells, as A5:F30.")]
Unit = Annotated[str | None, typer.Option("--unit", metavar="UNIT", help="The unit of the total, as dB or mm.")]
Reading = Annotated[
    Path | None, typer.Option("--reading", metavar="FILE", help='What "xlmu inspect -o" wrote, with your corrections.')
]
_MOST_LINES = 8


def _columns(settings: list[str] | None) -> dict[str, str]:
    columns = {}
    for setting in settings or ():
        role, _, column = setting.partition("=")
        if not (role.strip() and column.strip()):
            raise InputError(f'--column "{setting}" must be ROLE=COLUMN, as in --column value=C.')
        if role in columns:
            raise InputError(f'"{role}" is named twice. For several bands, write --column {role}=C,D.')
        columns[role] = column
    return columns


def _where(*given: Any) -> dict[str, Any]:
    """The options that say where a budget is and how to read it, as Python takes them."""
    options = dict(zip(("budget", "sheet", "result", "columns", "range", "unit", "reading"), given, strict=True))
    return options | {"columns": _columns(options["columns"])}


@contextmanager
def _progress(doing: str, sources: list[Any]) -> Iterator[tuple[Any, Callable[[int, int], None] | None]]:
    """The source as Python takes it, and what moves the bar if there are several."""
    if len(sources) == 1 and not Path(sources[0]).is_dir():
        yield sources[0], None
        return
    with progress_bar(doing) as progress:
        yield sources, progress


@app.command()
def inspect(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="A spreadsheet, a table as text, or a Word file.")],
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="The reading to write, ending in .toml.")
    ] = None,
    budget: Which = None,
    sheet: Sheet = None,
    result: ResultCell = None,
    columns: Columns = None,
    cells: Cells = None,
    unit: Unit = None,
    reading: Reading = None,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """List the budgets in an old file, and how xlmu reads each."""
    found = xlmu.inspect(old, output, **_where(budget, sheet, result, columns, cells, unit, reading), force=force)
    if as_json:
        print_json(found.to_dict())
        return
    for number, each in enumerate(found.budgets, 1):
        print(f"{number}. {each.title} ({each.place})" if budget is None else f"{each.title} ({each.place})")
        _print_reading(each)
    if output:
        print(f"Wrote {output}. Correct it if need be, and give it to migrate or check with --reading.")


def _print_reading(budget: "InspectedBudget") -> None:
    reading = budget.reading
    if "rows" in reading:
        layouts = [reading["columns"], *(band.get("columns", {}) for band in reading["bands"])]
        roles = {role: dict.fromkeys(each[role] for each in layouts if role in each) for own in layouts for role in own}
        print("   Columns: " + ", ".join(f"{role} {'/'.join(letters)}" for role, letters in roles.items()))
        entries = (rows[0] if isinstance(rows, list) else rows for rows in reading["rows"].values())
        kinds = Counter(entry if isinstance(entry, str) else entry["kind"] for entry in entries)
        print(
            f"   Rows: {counted(kinds['contribution'], 'contribution')}"
            + f", {kinds['systematic']} systematic" * bool(kinds["systematic"])
        )
    else:
        print("   A calculation: the formula of its result is followed.")
    for column in (column for column in budget.columns if column.total is not None and column.k):
        line = _total_line(column.total or 0, budget.unit, column.k or 0, column.old_total, column.confirmed)
        print(f"   {column.name}: {line}" if column.name else f"   {line}")
    for question in budget.questions[:_MOST_LINES]:
        print(f"   To settle: {question}")


def _total_line(total: float, unit: str, k: float, old: float | None, confirmed: bool) -> str:
    figure = f"{total:.6f}" if total >= 0.01 else f"{total:.6g}"
    line = f"{figure} {unit}".strip() + f" (k = {k:.4g})"
    if old is None:
        return line + (
            ", confirmed by the old subtotal." if confirmed else ", not confirmed. The old file shows no total."
        )
    if confirmed and abs(old - total) <= 1e-9 * old:
        return f"{line}, the same as the old total."
    return f"{line}, {'confirmed' if confirmed else 'not confirmed'}. The old total is {old:.7g}."


@app.command()
def migrate(
    old: Annotated[
        list[Path], typer.Argument(metavar="OLD...", help="Spreadsheets, tables as text, Word files, or a folder.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The workbook to write, ending in .xlsx. For several, a folder.")
    ],
    budget: Which = None,
    sheet: Sheet = None,
    result: ResultCell = None,
    columns: Columns = None,
    cells: Cells = None,
    unit: Unit = None,
    reading: Reading = None,
    k: Annotated[float | None, typer.Option("--k", help="The new workbook's coverage factor.")] = None,
    mend: Annotated[
        bool, typer.Option("--mend", help="Put right wrong divisors, and rows that were left out.")
    ] = False,
    skip_blanks: Annotated[bool, typer.Option("--skip-blanks", help="Go on without blank and TBD values.")] = False,
    formulas: Formulas = FormulaKind.native,
    as_json: Json = False,
    force: Force = False,
) -> None:
    """Make a workbook of an old sheet or table, and reconcile the two."""
    where = _where(budget, sheet, result, columns, cells, unit, reading)
    where |= {"k": k, "mend": mend, "skip_blanks": skip_blanks, "formulas": formulas.value, "force": force}
    with _progress("Migrating", old) as (source, progress):
        done: Any = xlmu.migrate(source, output, **where, progress=progress)
    if as_json:
        print_json(done.to_dict())
    elif progress:
        _print_migrations(done, output)
    else:
        print(f"Wrote {output}: {done.result.budget.title}")
        _print_migration(done)
    if progress and any(each.error for each in done.files):
        raise typer.Exit(1)


def _print_migrations(summary: "Summary", folder: Path) -> None:
    made: list[tuple[str, Any]] = [(Path(each.output).name, each.result) for each in summary.files if each.result]
    rows = [
        [
            *(name, column.name, f"{column.total:.4g} {new.result.budget.unit}".strip()),
            *("" if old is None else f"{old:.4g}", "yes" if confirmed else "NO"),
            *(str(sum(finding.severity == kind for finding in new.findings) or "") for kind in ("error", "warning")),
        ]
        for name, new in made
        for column, old, confirmed in zip(new.result.columns, new.old_totals, new.confirmed, strict=True)
    ]
    if rows:
        print_table(["Workbook", "Band", "Total", "Old total", "Confirmed", "Errors", "Warnings"], rows, [2, 3, 5, 6])
    for each in (each for each in summary.files if each.error):
        print(f"xlmu: {each.source}: {each.error}", file=sys.stderr)
    unconfirmed, failed = sum(not all(new.confirmed) for _, new in made), len(summary.files) - len(made)
    if any(any(row[-2:]) for row in rows):
        print("Each workbook lists its errors and warnings on its Reconciliation sheet.")
    print(
        f"{counted(len(made), 'budget')} migrated, {unconfirmed} of them not confirmed, and {failed} refused.", end=" "
    )
    print(f"The summary is {folder / 'summary.csv'}.")


def _print_migration(migration: "Migration") -> None:
    budget = migration.result.budget
    inputs = sum(not entry.working for entry in budget.inputs)
    print(counted(len(budget.rows), "row") + f" and {counted(inputs, 'further input')}" * bool(inputs) + ".")
    for at, (column, old) in enumerate(zip(migration.result.columns, migration.old_totals, strict=True)):
        line = _total_line(column.total, budget.unit, column.k, old, migration.confirmed[at])
        if migration.mended_totals:
            line += f" With --mend it would be {migration.mended_totals[at]:.6f}."
        print(f"{column.name}: {line}" if column.name else line)
        if migration.confirmed[at] and old is not None and abs(old - column.total) < 0.01 * old:
            continue  # It is only rounding.
        changes = sorted((c for c in migration.reconciliation if c.column == at), key=lambda c: -abs(c.effect))
        shown = [change for change in changes[:_MOST_LINES] if abs(change.effect) >= 5e-4]
        for change in shown:
            print(f"  {change.effect:+.4f}  {change.cell}, {change.label}: {change.reason.split(' See ')[0]}")
        if rest := [change.effect for change in changes[len(shown) :] if abs(change.effect) > 1e-9]:
            print(f"  {sum(rest):+.4f}  {counted(len(rest), 'small difference')}, given on the Reconciliation sheet")
    if not budget.unit:
        print("The old file states no unit. Give it with --unit.")
    if migration.findings:
        print()
        _print_findings(migration.findings)
    if migration.not_carried:
        print(f"\nNot carried over: {counted(len(migration.not_carried), 'item')}, listed on the Reconciliation sheet.")


def _print_findings(findings: "tuple[Finding, ...]") -> None:
    for finding in findings:
        print(f"{finding.severity:7}  {finding} [{finding.code}]")


@app.command()
def check(
    source: Annotated[
        list[str],
        typer.Argument(metavar="SOURCE...", help="Template ids, budget files, workbooks, old files, or a folder."),
    ],
    budget: Which = None,
    sheet: Sheet = None,
    result: ResultCell = None,
    columns: Columns = None,
    cells: Cells = None,
    unit: Unit = None,
    reading: Reading = None,
    as_json: Json = False,
) -> None:
    """Look for mistakes in a budget. The exit status is 1 if there is an error."""
    where = _where(budget, sheet, result, columns, cells, unit, reading)
    with _progress("Checking", source) as (sources, progress):
        done: Any = xlmu.check(sources, **where, progress=progress)
    if as_json:
        print_json(done.to_dict())
    elif progress:
        _print_audits(done)
    else:
        _print_findings(done.findings)
        checked = f'"{done.budgets[0]}"' if len(done.budgets) == 1 else counted(len(done.budgets), "budget")
        print(f"Checked {checked}: {_tally(done)}.")
    if any(each.error or each.result.errors for each in done.files) if progress else done.errors:
        raise typer.Exit(1)


def _tally(audit: "Audit") -> str:
    found = Counter(finding.severity for finding in audit.findings)
    skipped = any(f.severity == "note" and f.message.endswith("checked.") for f in audit.findings)
    tally = " and ".join(counted(found[kind], kind) if found[kind] else f"no {kind}s" for kind in ("error", "warning"))
    return tally + ", but some checks were skipped" * skipped


def _print_audits(summary: "Summary") -> None:
    audits: list[tuple[str, Any, str]] = [(each.source, each.result, each.error) for each in summary.files]
    for file, audit, error in (each for each in audits if each[2] or each[1].findings):
        print(file)
        print(f"refused  {error}") if error else _print_findings(audit.findings)
        print()
    rows = (
        [file, str(len(audit.budgets)), _tally(audit)] if audit else [file, "", "refused"] for file, audit, _ in audits
    )
    print_table(["File", "Budgets", "Found"], rows, [1])
    wrong, failed = sum(bool(audit and audit.errors) for _, audit, _ in audits), sum(bool(each[2]) for each in audits)
    print(f"Checked {counted(len(audits), 'file')}: {wrong} with errors, and {failed} refused.")
