"""The arguments and options that commands share."""

import json
from enum import StrEnum
from typing import Annotated

import typer

from xlmu.errors import InputError


class FormulaKind(StrEnum):
    native = "native"
    addin = "addin"


Source = Annotated[
    str, typer.Argument(metavar="SOURCE", help="A template id, a budget file, an xlmu workbook or someone's table.")
]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Change an input. For several bands: NAME=0.3;0.45 in quotes."),
]
Formulas = Annotated[
    FormulaKind, typer.Option(case_sensitive=False, help="Plain Excel formulas, or MU_ calls that need the add-in.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace the output if it exists.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def inputs_of(settings: list[str] | None) -> dict[str, str]:
    inputs = {}
    for setting in settings or ():
        name, equals, value = setting.partition("=")
        if not equals or not name.strip():
            raise InputError(f'--set "{setting}" must be NAME=VALUE, as in --set generator_level=0.8.')
        if name in inputs:
            raise InputError(f'"{name}" is set twice. Set it once.')
        inputs[name] = value
    return inputs


def print_json(data: object) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))
