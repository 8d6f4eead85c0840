"""Working through several files, or a folder. One bad file stops no other."""

import csv
import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from xlmu.errors import InputError, InputWarning, warn
from xlmu.files import StrPath

if TYPE_CHECKING:
    from xlmu.audit.findings import Audit
    from xlmu.legacy.reconcile import Migration

Progress = Callable[[int, int], None]
"""It is told how many files are done, and how many there are."""

_SUFFIXES = {".xls", ".xlsx", ".xlsm", ".xlsb", ".ods", ".csv", ".tsv", ".doc", ".docx", ".htm", ".html", ".toml"}


@dataclass(frozen=True)
class Outcome:
    source: str
    result: "Migration | Audit | None" = None
    error: str = ""
    """Why there is no result."""
    budget: str = ""
    output: str = ""


@dataclass(frozen=True)
class Summary:
    """What `xlmu.migrate` and `xlmu.check` return for several files. `migrate` has an outcome for each budget."""

    files: tuple[Outcome, ...]

    def to_dict(self) -> dict[str, Any]:
        return {"files": [vars(each) | {"result": each.result and each.result.to_dict()} for each in self.files]}


def several(source: object, apart: StrPath | None = None) -> list[Path] | None:
    """The files of a list or of a folder with its subfolders, less those in `apart`. None if it is a single source."""
    is_folder = isinstance(source, str | os.PathLike) and Path(source).is_dir()
    if not is_folder and not isinstance(source, list | tuple):
        return None
    files: list[Path] = []
    for path in map(Path, source if isinstance(source, list | tuple) else [source]):
        found = [p for p in sorted(path.rglob("*")) if p.suffix.lower() in _SUFFIXES] if path.is_dir() else []
        found = [
            p for p in found if p.is_file() and not any(n.startswith((".", "~$")) for n in p.relative_to(path).parts)
        ]
        found = [p for p in found if not (apart and p.resolve().is_relative_to(Path(apart).resolve()))]
        if path.is_dir() and not found:
            raise InputError(f"the folder {path} holds no spreadsheet, table or Word file. Name another.")
        files += found or [path]
    return list(dict.fromkeys(files))


@contextmanager
def collected_notes() -> Iterator[dict[str, type[Warning]]]:
    """Collect the text of each warning that is given inside, once, with its kind."""
    notes: dict[str, type[Warning]] = {}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield notes
        finally:
            notes |= {str(each.message): each.category for each in caught if issubclass(each.category, InputWarning)}


def without_path(message: object, path: Path) -> str:
    """A message about a file, for a place that names the file already."""
    text = str(message).replace(f'file "{path.as_posix()}"', "file of that name")
    for name in (str(path), path.name):
        text = text.removeprefix(f"{name}: ")
        text = f"it{text.removeprefix(name)}" if re.match(rf"{re.escape(name)} [a-z]", text) else text
    return text


def for_each(files: Sequence[Path], work: Callable[[Path], Iterator[Outcome]], progress: Progress | None) -> Summary:
    outcomes: list[Outcome] = []
    for done, path in enumerate(files, 1):
        with collected_notes() as notes:
            try:
                outcomes += work(path)
            except InputError as error:
                outcomes.append(Outcome(str(path), error=without_path(error, path)))
        for note in notes:
            warn(f"{path}: {without_path(note, path)}")
        if progress:
            progress(done, len(files))
    return Summary(tuple(outcomes))


def summary_csv(outcomes: Sequence[tuple[Outcome, "Migration | None"]]) -> bytes:
    """A line for each band of each budget."""
    figures = ["column", "total", "unit", "old_total", "confirmed", "errors", "warnings"]
    rows: list[list[Any]] = [["source", "budget", *figures, "output", "error"]]
    for each, new in outcomes:
        if new is None:
            rows.append([each.source, each.budget, *[""] * len(figures), "", each.error])
            continue
        severities = [finding.severity for finding in new.findings]
        counts = severities.count("error"), severities.count("warning")
        for column, old, confirmed in zip(new.result.columns, new.old_totals, new.confirmed, strict=True):
            totals = column.total, new.result.budget.unit, old, confirmed
            rows.append([each.source, each.budget, column.name, *totals, *counts, each.output, ""])
    return csv_bytes(rows)


def csv_bytes(rows: Iterable[Iterable[object]]) -> bytes:
    """With a byte-order mark, and a quote before text that Excel would otherwise run as a formula."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@")) else cell for cell in row]
        for row in rows
    )
    return text.getvalue().encode("utf-8-sig")
