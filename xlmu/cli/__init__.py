"""The command line. Each command calls one public function, which it imports only when it runs."""

import atexit
import codecs
import contextlib
import functools
import gc
import io
import os
import sys
import warnings
from typing import Annotated

import typer

import xlmu
from xlmu.cli import addin, batch, budgets, lab, legacy, workbooks
from xlmu.cli.terminal import printable_output
from xlmu.errors import InputError, InputWarning

app = typer.Typer(
    help="Measurement-uncertainty budgets for radio test labs, as live Excel workbooks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for group in (budgets, batch, workbooks, lab, legacy, addin):
    app.add_typer(group.app)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"xlmu {xlmu.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def _spelled(error: UnicodeError) -> tuple[str, int]:
    from xlmu.typed import in_ascii

    assert isinstance(error, UnicodeEncodeError)
    return in_ascii(error.object[error.start : error.end]), error.end


def main(arguments: list[str] | None = None) -> None:
    codecs.register_error("xlmu-spelled", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # A Windows pipe has a code page with no Γ.
            stream.reconfigure(errors="xlmu-spelled")
    try:
        with warnings.catch_warnings(), printable_output():
            warnings.simplefilter("always", InputWarning)
            note = functools.cache(lambda text: print(f"xlmu: note: {text}", file=sys.stderr))  # Each is said once.
            warnings.showwarning = lambda message, *_, **__: note(str(message))
            # On Windows, typer expands wildcards as a shell would, and would take budget[1].xlsx for budget1.xlsx.
            has_brackets = any("[" in word and "=" not in word for word in sys.argv[1:])
            app(arguments, prog_name="xlmu", windows_expand_args=not has_brackets)
    except InputError as error:
        print(f"xlmu: {error}", file=sys.stderr)
        sys.exit(2)


def run() -> None:
    """`main` in a process of its own. What is done around it makes a short run quicker."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    status: list[int] = []
    atexit.register(_leave, status)  # It runs after whatever the libraries register later.
    try:
        main()
    except SystemExit as stop:
        status += [stop.code] if isinstance(stop.code, int) else []
        raise


def _leave(status: list[int]) -> None:
    """End the process without freeing its objects one by one. After a crash or a failed write, Python ends it."""
    with contextlib.suppress(OSError, ValueError, AttributeError):  # pythonw has no streams.
        sys.stdout.flush()
        sys.stderr.flush()
        if status:
            os._exit(status[0])
