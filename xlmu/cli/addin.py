"""`addin install`, `remove`, `doctor` and `build`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

import xlmu
from xlmu.cli.options import Force, Json, print_json

app = typer.Typer()
commands = typer.Typer(help="Put the MU_ functions into Excel for Windows.", no_args_is_help=True)
app.add_typer(commands, name="addin")


@commands.command()
def install(
    force: Annotated[bool, typer.Option("--force", help="Replace a file of that name that is not xlmu's.")] = False,
) -> None:
    """Install or update the add-in for this user. It needs no administrator rights."""
    print(f"Installed {xlmu.addin.install(force=force)}")
    print("Start Excel again and type =MU_ in a cell. To test every function, open workbooks/self-test.xlsx.")


@commands.command()
def remove() -> None:
    """Remove the add-in."""
    if path := xlmu.addin.remove():
        print(f"Removed {path}")
    else:
        print("The add-in is not installed." if xlmu.addin.on_windows() else xlmu.addin.WINDOWS_ONLY)


@commands.command()
def doctor(as_json: Json = False) -> None:
    """Check Python and the add-in, call a function as Excel does, and say how to fix what is wrong."""
    checks = xlmu.addin.doctor()
    if as_json:
        print_json({"checks": [asdict(check) for check in checks]})
    elif not xlmu.addin.on_windows():
        print(xlmu.addin.WINDOWS_ONLY)
    else:
        for check in checks:
            print(f"{'ok' if check.ok else 'FAILED':7} {check.name:8} {check.message}")
            if check.mend:
                print(f"{'':16} {check.mend}")
    if not all(check.ok for check in checks):
        raise typer.Exit(1)


@commands.command()
def build(
    output: Annotated[Path, typer.Option("--output", "-o", help="The add-in to write.")] = Path("xlmu.xlam"),
    force: Force = False,
) -> None:
    """Write the add-in without installing it."""
    print(f"Wrote {xlmu.addin.build(output, force=force)}. It runs this Python, so it works only on this computer.")
    if not xlmu.addin.on_windows():
        print(xlmu.addin.WINDOWS_ONLY)
