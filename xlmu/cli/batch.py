"""`batch`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from xlmu.cli.display import print_table
from xlmu.cli.options import FormulaKind, Formulas, Source
from xlmu.cli.progress import progress_bar

app = typer.Typer()
_MOST_SHOWN = 40


@app.command()
def batch(
    source: Source,
    cases: Annotated[
        Path, typer.Argument(metavar="CASES", help="A CSV or Excel table: input names, then a row per case.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")],
    jobs: Annotated[int | None, typer.Option(help="How many processes to use. Default: one for each core.")] = None,
    formulas: Formulas = FormulaKind.native,
    force: Annotated[bool, typer.Option("--force", help="Replace workbooks that exist.")] = False,
) -> None:
    """Write a workbook for each row of a table of inputs."""
    from xlmu.commands.batch import build_all

    with progress_bar("Building") as progress:
        summary = build_all(source, cases, output, formulas.value, jobs, None, force, progress)
    built, failed = [line for line in summary if not line["error"]], [line for line in summary if line["error"]]
    if built:
        print_table(["Case", "Total", "Verdict", "File"], map(_shown, built[:_MOST_SHOWN]), [1])
        print(f"… and {len(built) - _MOST_SHOWN} more\n" if len(built) > _MOST_SHOWN else "")
    for line in failed:
        print(f'xlmu: case "{line["case"]}", {line["error"]}', file=sys.stderr)
    files = {line["file"] for line in built}
    print(f"{len(files)} built, {len(failed)} failed. The summary is {output / 'summary.csv'}.")
    raise typer.Exit(1 if failed else 0)


def _shown(line: dict[str, Any]) -> list[str]:
    name = f"{line['case']}, {line['column']}" if line["column"] else line["case"]
    return [name, f"{line['total']:.3f}", _verdict(line), line["file"]]


def _verdict(line: dict[str, Any]) -> str:
    if line["failed_checks"]:
        return "RULE NOT MET"
    if line["within_limit"] is None:
        return "provisional" if line["provisional"] else ""
    if not line["within_limit"]:
        return "EXCEEDS THE LIMIT"
    return "provisionally within the limit" if line["provisional"] else "within the limit"
