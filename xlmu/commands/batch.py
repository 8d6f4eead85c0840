"""`batch`: a workbook for each row of a table of inputs."""

import gc
import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast
from warnings import catch_warnings

from xlmu.budget.cases import Case, Line, as_entered, inputs_found, read_cases
from xlmu.budget.combine import combine
from xlmu.budget.model import Budget
from xlmu.budget.result import ColumnResult
from xlmu.budget.set_inputs import with_inputs
from xlmu.commands.budgets import check_formulas
from xlmu.commands.many_files import Progress, csv_bytes
from xlmu.commands.source import Source, load
from xlmu.engine.book import Book, Sheet
from xlmu.errors import InputError, located, warn
from xlmu.files import StrPath, check_not_read, check_output, decode, files_read, read_bytes, write_whole
from xlmu.typed import split_rows
from xlmu.workbook import Formulas

if TYPE_CHECKING:
    import pandas as pd

    from xlmu.workbook.write.reuse import CaseBuilder

SUMMARY = "summary.csv"
_FIGURES = ("combined", "k", "expanded", "systematic", "total", "limit", "within_limit")
_FIELDS = ("case", "file", "column", *_FIGURES, "failed_checks", "error", "provisional")
_CASES_PER_WORKER = 25
"""Starting a worker costs about what that many cases do, so a small batch uses fewer."""
_IN_FLIGHT = 256
"""Enough to keep a cluster busy."""

Outcome = tuple[bytes, tuple[ColumnResult, ...], bool] | str
"""A workbook, its results and whether they are provisional, or why there is none."""
_worker = threading.local()
"""Holds a worker's layouts from one case to the next."""


def batch(
    source: Source,
    cases: "StrPath | pd.DataFrame",
    output: StrPath,
    *,
    formulas: Formulas = "native",
    jobs: int | None = None,
    executor: Executor | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> "pd.DataFrame":
    """Build a workbook for each case into the folder `output`, and return a line for each case and column.

    A case that fails has its reason under "error", and the rest are still built. The same table is saved as
    summary.csv. Workers send their workbooks back, so those of an `executor` need no access to the folder.
    `progress` is called with the number of cases done and the number in all.
    """
    import pandas as pd

    return pd.DataFrame(build_all(source, cases, output, formulas, jobs, executor, force, progress), columns=_FIELDS)


def build_all(
    source: Source,
    cases: "StrPath | pd.DataFrame",
    output: StrPath,
    formulas: Formulas,
    jobs: int | None,
    executor: Executor | None,
    force: bool,
    progress: Progress | None,
) -> list[dict[str, Any]]:
    """`batch` with plain lines, since pandas takes as long to load as twenty cases take to build."""
    check_formulas(formulas)
    if jobs is not None and jobs < 1:
        raise InputError(f"jobs is {jobs}, but must be at least 1.")
    folder = Path(output)
    with files_read() as read:
        budget = load(source)
        if isinstance(cases, str | os.PathLike):
            lines = _file_lines(Path(cases), budget)
            with located(Path(cases).name):
                rows = read_cases(lines, budget)
        else:
            rows = read_cases(_frame_lines(cases), budget)
    names = [SUMMARY, *(case.file for case in rows)]
    check_not_read((folder / name for name in names), read)
    _prepare(folder, names, force)

    summary: dict[str, list[dict[str, Any]]] = {}
    with ExitStack() as stack:
        in_flight = _IN_FLIGHT
        if executor is None and (workers := _workers(jobs, len(rows))) > 1:
            # With few cases handed out, an interrupted run has only those to wait for.
            executor, in_flight = stack.enter_context(_own_executor(workers)), 3 * workers
        for case, outcome in _outcomes(budget, rows, formulas, executor, in_flight):
            summary[case.file] = _save(case, outcome, folder, force)
            if progress:
                progress(len(summary), len(rows))
    blank = dict.fromkeys(("file", "column", "failed_checks", "error"), "")
    records = [blank | record for case in rows for record in summary[case.file]]
    write_whole(folder / SUMMARY, csv_bytes([_FIELDS, *(map(record.get, _FIELDS) for record in records)]), force)
    return records


def _frame_lines(frame: "pd.DataFrame") -> list[Line]:
    """An index that has a name, or that is not a count, names the cases."""
    named = any(str(heading).strip().lower() in ("case", "name") for heading in frame.columns)
    if not named and (frame.index.name or frame.index.dtype.kind not in "iu"):
        frame = frame.reset_index(names=None if frame.index.name or frame.index.nlevels > 1 else "case")
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    blank = [[f"case {at}", *row] for at, row in enumerate(rows, 1)] if len(frame.columns) == 1 else None
    return list(enumerate([["case", *frame.columns], *blank] if blank else [list(frame.columns), *rows]))


def _file_lines(path: Path, budget: Budget) -> list[Line]:
    """The rows of a table in any format that `migrate` reads. A formula gives the value that is stored for it."""
    from xlmu.legacy.readers import read_content

    data = read_bytes(path)
    with located(path.name):
        book = read_content(data, path.stem)
        sheets = [sheet for sheet in book.sheets.values() if sheet.cells and not sheet.hidden]
        sheets = [sheet for sheet in sheets if sheet.name.strip().casefold() == "cases"] or sheets
        found = {sheet.name: _sheet_lines(book, sheet) for sheet in sheets}
        if len(found) > 1:
            found = {name: lines for name, lines in found.items() if inputs_found(lines, budget)}
            if len(found) == 1:
                warn(f'{path.name}: only the sheet "{min(found)}" names inputs, so the others are passed over.')
        tables = list(found.values())
        if len(tables) != 1:
            raise InputError(f'it has {len(sheets)} filled sheets. Name the one that holds the cases "Cases".')
    if not book.is_text:
        return tables[0]
    # Cells such as 0.3;0.45 can outnumber the true separators, so the headings have the last word.
    with catch_warnings(action="ignore"):  # The reader has given them.
        text = decode(data)
    tables += [list(enumerate(split_rows(text, mark), 1)) for mark in ",;\t"]
    return max(tables, key=lambda lines: inputs_found(lines, budget))


def _sheet_lines(book: Book, sheet: Sheet) -> list[Line]:
    rows: dict[int, list[Any]] = {}
    for (row, column), cell in sorted(sheet.cells.items()):
        cells = rows.setdefault(row, [])
        cells += [*[None] * (column - len(cells) - 1), as_entered(book, cell)]
    return list(rows.items())


def _prepare(folder: Path, names: list[str], force: bool) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be made ({error.strerror}). Choose another.") from None
    for name in names[:1] if force else names:
        check_output(folder / name, force)
    try:  # If the run is interrupted, the old summary must not pass for that of the new workbooks.
        (folder / SUMMARY).resolve().unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder / SUMMARY} cannot be replaced ({error.strerror}). If it is open, close it."
        ) from None


def _workers(jobs: int | None, cases: int) -> int:
    import loky

    return min(jobs, cases) if jobs else int(min(loky.cpu_count(), 1 + cases // _CASES_PER_WORKER))


def _own_executor(workers: int) -> Executor:
    import loky

    threads = {"OPENBLAS_NUM_THREADS": "1"}
    pool = loky.ProcessPoolExecutor(workers, timeout=10, env=threads, initializer=_serve, initargs=(os.getpid(),))
    return cast(Executor, pool)


def _serve(parent: int) -> None:
    """A worker leaves Ctrl+C to its parent, and ends with it. On Windows the pool's timeout sees to the latter."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    gc.set_threshold(200_000)
    _worker.builder = _builder("native")
    gc.freeze()  # The pool collects garbage every second, and need not go through all that has just been imported.


def build_case(budget: Budget, case: Case, formulas: Formulas) -> Outcome:
    """What a worker runs."""
    if not hasattr(_worker, "builder") or _worker.builder.formulas != formulas:
        _worker.builder = _builder(formulas)
    return _build(budget, case, _worker.builder)


def _builder(formulas: Formulas) -> "CaseBuilder":
    from xlmu.workbook.write.reuse import CaseBuilder

    return CaseBuilder(formulas)


def _build(budget: Budget, case: Case, builder: "CaseBuilder") -> Outcome:
    if case.problem:
        return case.problem
    try:
        title, notes = case.title or f"{budget.title}: {case.name}", (*budget.notes, *filter(None, [case.note]))
        result = combine(with_inputs(replace(budget, title=title, notes=notes), case.inputs))
        return builder.bytes_for(result), result.columns, bool(result.examples)
    except InputError as error:
        return str(error)


def _outcomes(
    budget: Budget, cases: list[Case], formulas: Formulas, executor: Executor | None, in_flight: int
) -> Iterator[tuple[Case, Outcome]]:
    """Each case as it is finished. Only `in_flight` are handed out at a time, so that memory does not grow."""
    if executor is None:
        builder = _builder(formulas)
        yield from ((case, _build(budget, case, builder)) for case in cases)
        return
    waiting = iter(cases)
    running: dict[Future[Outcome], Case] = {}
    while True:
        for case in islice(waiting, in_flight - len(running)):
            try:
                running[executor.submit(build_case, budget, case, formulas)] = case
            except RuntimeError as error:  # The executor is broken or shut down.
                yield case, f"no worker took it ({error})"
                yield from ((rest, "no worker took it") for rest in waiting)
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            failure = "cancelled" if future.cancelled() else future.exception()
            yield running.pop(future), f"its worker failed ({failure!r})" if failure else future.result()


def _save(case: Case, outcome: Outcome, folder: Path, force: bool) -> list[dict[str, Any]]:
    """Write a case's workbook. Returns its lines of the summary."""
    path = folder / case.file
    if not isinstance(outcome, str):
        try:
            write_whole(path, outcome[0], force)
        except InputError as error:
            outcome = str(error)
    if isinstance(outcome, str):
        stale = f" {case.file} is left from an earlier run." if path.exists() else ""
        return [{"case": case.name, "error": f"row {case.line}: {outcome}{stale}"}]
    return [
        {"case": case.name, "file": case.file, "column": column.name, "failed_checks": "; ".join(column.failed_checks)}
        | {field: getattr(column, field) for field in _FIGURES}
        | {"provisional": outcome[2]}
        for column in outcome[1]
    ]
