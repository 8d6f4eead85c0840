"""`update` and `report`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

import xlmu
from xlmu.cli.options import Force, Json, print_json
from xlmu.cli.progress import progress_bar

app = typer.Typer()
Sources = Annotated[
    list[str], typer.Argument(metavar="SOURCE...", help="Budget files, xlmu workbooks, folders or wildcards.")
]


@app.command()
def update(
    register: Annotated[Path, typer.Argument(metavar="REGISTER", help="The equipment register: a workbook or a CSV.")],
    sources: Sources,
    output: Annotated[Path, typer.Option("--output", "-o", help="The folder to fill.")],
    date: Annotated[
        str | None, typer.Option(metavar="2027-01-31", help="The day on which certificates must hold. Default: today.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace outputs that exist.")] = False,
    json: Json = False,
) -> None:
    """Bring budgets up to date from the equipment register, and say what changed."""
    from xlmu.lab.record import SUMMARY

    with progress_bar("Updating") as progress:
        updated = xlmu.update(register, sources, output, date=date, force=force, progress=progress)
    if json:
        print_json(updated.to_dict())
    else:
        print(f"{updated}\nThis summary is {output / SUMMARY}.")
    raise typer.Exit(0 if updated.ok else 1)


@app.command()
def report(
    sources: Sources,
    output: Annotated[Path, typer.Option("--output", "-o", help="The Word file to write.")],
    force: Force = False,
) -> None:
    """Write one Word report of any number of budgets, with the table of all their uncertainties."""
    with progress_bar("Writing") as progress:
        made = xlmu.report(sources, output, force=force, progress=progress)
    for budget in made.budgets:
        if budget.error:
            print(f"xlmu: {budget.source}: {budget.error}", file=sys.stderr)
    print(f"Wrote {output}. {made}")
    raise typer.Exit(0 if made.ok else 1)
