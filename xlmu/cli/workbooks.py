"""`recalc` and `freeze`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

import xlmu
from xlmu.cli.options import Force, Settings, inputs_of
from xlmu.wording import counted

app = typer.Typer()

_MOST_LISTED = 20
_Workbook = Annotated[Path, typer.Argument(metavar="IN.xlsx", help="Any .xlsx or .xlsm.")]
_Output = Annotated[Path, typer.Option("--output", "-o", help="The workbook to write.")]


@app.command()
def recalc(source: _Workbook, output: _Output, settings: Settings = None, force: Force = False) -> None:
    """Recalculate a workbook, with no Excel."""
    report = xlmu.recalc(source, output, inputs=inputs_of(settings), force=force)
    print(
        f"Wrote {output}: {counted(report.formulas, 'formula')}, {report.updated} with a new result.",
        *report.summary(),
        sep="\n",
    )
    _finish(report.errors)


@app.command()
def freeze(source: _Workbook, output: _Output, force: Force = False) -> None:
    """Replace a workbook's MU_ calls with plain formulas, so that it needs no add-in."""
    report = xlmu.freeze(source, output, force=force)
    working = f' Their working is on the sheet "{report.working_sheet}".' if report.working_sheet else ""
    print(f"Wrote {output}: {counted(report.cells, 'cell')} had MU_ calls.{working}")
    if report.kept:
        print("These calls have no plain form. They keep their values, and no longer follow the inputs:")
    for kept in report.kept:
        print(f"  {kept.cell}: {kept.call if len(kept.call) < 80 else kept.call[:76] + '…'}: {kept.why}")
    _finish(report.errors)


def _finish(errors: Sequence[object]) -> None:
    for error in errors[:_MOST_LISTED]:
        print(f"xlmu: {error}", file=sys.stderr)
    if len(errors) > _MOST_LISTED:
        print(f"xlmu: errors begin in {len(errors) - _MOST_LISTED} more cells.", file=sys.stderr)
    if errors:
        raise typer.Exit(1)
