"""`inspect`, `migrate` and `check`."""

import functools
import hashlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TypedDict, Unpack, overload

from xlmu.audit.budget import audit
from xlmu.audit.findings import Audit, Finding, in_order
from xlmu.budget.combine import combine
from xlmu.budget.model import Budget
from xlmu.commands.many_files import Outcome, Progress, Summary, for_each, several, summary_csv
from xlmu.commands.source import Source, is_budget_file, load, source_path
from xlmu.errors import InputError
from xlmu.files import StrPath, check_output, output_path, read_bytes, write_whole
from xlmu.formula.patterns import has_term_call
from xlmu.legacy.find_budgets import Survey
from xlmu.legacy.grid import OldBook
from xlmu.legacy.inspection import Inspection, inspected
from xlmu.legacy.not_carried import not_carried
from xlmu.legacy.options import Options
from xlmu.legacy.reading_file import readings_text
from xlmu.legacy.reconcile import TOLERANCE, Migration, compare, old_total, open_points
from xlmu.legacy.recovered import Recovered
from xlmu.legacy.source import choose, open_old, refuse_obstacles, working_on
from xlmu.legacy.term_arguments import argument_findings
from xlmu.workbook import Formulas
from xlmu.workbook.format import is_xlmu_workbook

Several = list[str] | list[Path] | tuple[StrPath, ...]
_CHOOSE = "Choose one with --budget NUMBER, or name its total with --result CELL."


class _Checking(TypedDict, total=False):
    budget: int | str | None
    sheet: str | None
    result: str | None
    columns: Mapping[str, str] | None
    range: str | None
    unit: str | None
    reading: StrPath | None
    progress: Progress | None


class _Migrating(_Checking, total=False):
    k: float | None
    mend: bool
    skip_blanks: bool
    formulas: Formulas
    force: bool


def _options(
    sheet: str | None,
    result: str | None,
    columns: Mapping[str, str] | None,
    cells: str | None,
    unit: str | None,
    reading: StrPath | None,
) -> Options:
    if reading and (sheet or result or columns or cells):
        raise InputError("a reading names the cells itself. Leave out --sheet, --result, --column and --range.")
    if result and cells:
        raise InputError("--range names a table and --result a total. Give one of them.")
    named = {str(role).strip().lower(): str(column) for role, column in (columns or {}).items()}
    return Options(
        sheet, result, named, range=cells, unit=unit and unit.strip(), reading=Path(reading) if reading else None
    )


def _someone_elses(path: Path, content: bytes) -> OldBook:
    if is_budget_file(path, content) or is_xlmu_workbook(book := open_old(path, content)):
        raise InputError(
            f'{path} is one of xlmu\'s own, so there is nothing to migrate. Use "xlmu show" or "xlmu build".'
        )
    return book


def _chosen(survey: Survey, budget: int | str | None) -> list[Recovered]:
    return survey.budgets if budget is None else [choose(survey.budgets, budget, _CHOOSE)]


def inspect(
    source: StrPath,
    output: StrPath | None = None,
    *,
    budget: int | str | None = None,
    sheet: str | None = None,
    result: str | None = None,
    columns: Mapping[str, str] | None = None,
    range: str | None = None,
    unit: str | None = None,
    reading: StrPath | None = None,
    force: bool = False,
) -> Inspection:
    """List the budgets in an old file, and how each is read. `output` gets that as a file to correct and give back."""
    path, options = Path(source), _options(sheet, result, columns, range, unit, reading)
    target = None if output is None else output_path(output, ".toml", force)
    book = _someone_elses(path, read_bytes(path))
    with working_on(path):
        survey = Survey(book, path.stem, options)
        budgets = tuple(inspected(each, survey.book) for each in _chosen(survey, budget))
    if target:
        write_whole(target, readings_text(path.name, survey.book, [each.reading for each in budgets]).encode(), force)
    return Inspection(budgets)


@overload
def migrate(source: Several, output: StrPath, **options: Unpack[_Migrating]) -> Summary: ...
@overload
def migrate(source: StrPath, output: StrPath, **options: Unpack[_Migrating]) -> Migration: ...
def migrate(
    source: StrPath | Several,
    output: StrPath,
    *,
    budget: int | str | None = None,
    sheet: str | None = None,
    result: str | None = None,
    columns: Mapping[str, str] | None = None,
    range: str | None = None,
    unit: str | None = None,
    reading: StrPath | None = None,
    k: float | None = None,
    mend: bool = False,
    skip_blanks: bool = False,
    formulas: Formulas = "native",
    force: bool = False,
    progress: Progress | None = None,
) -> Migration | Summary:
    """Make a workbook of an old sheet or table, with a sheet that reconciles the two. The old file is only read.

    For a list of files, or a folder, `output` is a folder. It gets a workbook for each budget, and a summary.
    """
    from xlmu.commands.budgets import check_formulas

    check_formulas(formulas)
    if k is not None and not (isinstance(k, int | float) and math.isfinite(k) and k > 0):
        raise InputError(f"k is {k}, but must be a number above 0.")
    options = _options(sheet, result, columns, range, unit, reading)
    options = replace(options, k=k and float(k), mend=mend, skip_blanks=skip_blanks)
    if (files := several(source, apart=output)) is not None:
        return _migrate_each(files, Path(output), budget, options, formulas, force, progress)
    assert not isinstance(source, list | tuple)
    content = read_bytes(path := Path(source))
    if Path(output).exists() and Path(output).samefile(path):
        raise InputError(f"{output} is the old file, which is never changed. Choose another name.")
    target = output_path(output, ".xlsx", force)
    old = _Old(path, content, options)
    with working_on(path):
        migration, data = old.migrated(choose(old.survey.budgets, budget, _CHOOSE), formulas)
    write_whole(target, data, force)
    return migration


class _Old:
    def __init__(self, path: Path, content: bytes, options: Options) -> None:
        self.path, self.options, self.book = path, options, _someone_elses(path, content)
        self.origin = f"Migrated from {path.name} (SHA-256 {hashlib.sha256(content).hexdigest()[:16]})."
        with working_on(path):
            self.survey = Survey(self.book, path.stem, options)

    def migrated(self, recovered: Recovered, formulas: Formulas) -> tuple[Migration, bytes]:
        from xlmu.legacy.reconciliation_sheet import write_reconciliation
        from xlmu.workbook.write.assemble import workbook_bytes

        refuse_obstacles(recovered)
        migration = Migration(
            recovered.result,
            tuple(map(old_total, recovered.drafts)),
            tuple(compare(recovered)),
            tuple(not_carried(self.survey, recovered)),
            in_order(recovered.findings),
            confirmed=recovered.confirmed,
        )
        if not self.options.mend and any(finding.severity == "error" for finding in migration.findings):
            migration = replace(migration, mended_totals=self._mended_totals(recovered))
        notes = (f"{self.origin} The Reconciliation sheet compares the two.", *open_points(migration, recovered))
        worked = replace(recovered.result, budget=replace(recovered.result.budget, notes=notes))
        migration = replace(migration, result=worked)
        extra = functools.partial(write_reconciliation, migration=migration, origin=self.origin)
        return migration, workbook_bytes(worked, formulas, [extra])

    @functools.cached_property
    def _mended(self) -> Survey:
        return Survey(self.book, self.path.stem, replace(self.options, mend=True))

    def _mended_totals(self, recovered: Recovered) -> tuple[float, ...] | None:
        try:
            again = [each for each in self._mended.budgets if each.proposed.at == recovered.proposed.at]
            totals = tuple(column.total for each in again[:1] if not each.obstacles for column in each.result.columns)
        except InputError:
            return None
        pairs = zip(totals, recovered.result.columns, strict=False)
        differs = len(totals) == len(recovered.drafts) and any(abs(a - b.total) > TOLERANCE for a, b in pairs)
        return totals if differs else None


def _migrate_each(
    files: list[Path],
    folder: Path,
    budget: int | str | None,
    options: Options,
    formulas: Formulas,
    force: bool,
    progress: Progress | None,
) -> Summary:
    from xlmu.budget.cases import file_name

    if folder.suffix.lower() == ".xlsx" or folder.is_file():
        raise InputError(f"{folder} is a file, but several old files need a folder. Name one.")
    if any(folder.resolve() == path.resolve().parent for path in files):
        raise InputError(f"the folder {folder} holds old files, which are never changed. Name another.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        check_output(folder / "summary.csv", force)
        (folder / "summary.csv").unlink(missing_ok=True)  # So that a run that is cut short leaves no stale one.
    except OSError as error:
        raise InputError(f"the folder {folder} cannot be written ({error.strerror}). Choose another.") from None
    taken: set[str] = set()

    def work(path: Path) -> Iterator[Outcome]:
        old = _Old(path, read_bytes(path), options)
        budgets = _chosen(old.survey, budget)
        for each in budgets:
            target = folder / file_name(path.stem + f" - {each.title[:60]}" * (len(budgets) > 1), taken)
            try:
                check_output(target, force)
                with working_on(path):
                    migration, data = old.migrated(each, formulas)
                write_whole(target, data, force)
                yield Outcome(str(path), migration, "", each.title, str(target))
            except InputError as error:
                yield Outcome(str(path), None, str(error).removeprefix(f"{path}: "), each.title)

    summary = for_each(files, work, progress)
    lines = [(each, each.result if isinstance(each.result, Migration) else None) for each in summary.files]
    write_whole(folder / "summary.csv", summary_csv(lines), True)
    return summary


@overload
def check(source: Several, **options: Unpack[_Checking]) -> Summary: ...
@overload
def check(source: Source, **options: Unpack[_Checking]) -> Audit: ...
def check(
    source: Source | Several,
    *,
    budget: int | str | None = None,
    sheet: str | None = None,
    result: str | None = None,
    columns: Mapping[str, str] | None = None,
    range: str | None = None,
    unit: str | None = None,
    reading: StrPath | None = None,
    progress: Progress | None = None,
) -> Audit | Summary:
    """Look for slips in a budget of any kind. In someone's file, every budget is checked unless one is named.

    A list of files, or a folder, gives a summary with an outcome for each.
    """
    options = _options(sheet, result, columns, range, unit, reading)
    if (files := several(source)) is not None:
        return for_each(files, lambda path: iter([Outcome(str(path), _checked(path, budget, options))]), progress)
    assert not isinstance(source, list | tuple)
    return _checked(source, budget, options)


def _checked(source: Source, budget: int | str | None, options: Options) -> Audit:
    path = None if isinstance(source, Budget) else source_path(source)
    if path is None or is_budget_file(path, content := read_bytes(path)):
        worked = combine(load(source))
        return Audit(in_order(audit(worked)), (worked.budget.title,))
    book = open_old(path, content)
    with working_on(path):
        findings = argument_findings(book)
        if is_xlmu_workbook(book):
            from xlmu.audit.workbook import audit_workbook

            title, own = audit_workbook(book)
            return Audit(in_order(own + findings), (title,))
        try:
            survey = Survey(book, path.stem, options)
        except InputError as error:
            if options != Options() or not any(has_term_call(book.cell(at).formula) for at in book.formulas):
                raise
            return Audit(in_order([*findings, Finding("note", "not-read", None, f"No total is checked: {error}")]), ())
        budgets = _chosen(survey, budget)
        for each in budgets:
            try:
                findings += each.findings
            except InputError as error:  # One budget that cannot be read stops no other.
                message = f'{error} Until then nothing in "{each.title}" is checked.'
                findings.append(Finding("note", "not-read", str(each.proposed.at), message))
        return Audit(in_order(findings), tuple(each.title for each in budgets))
