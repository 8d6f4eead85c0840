"""`update` and `report`."""

import datetime
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from xlmu.budget.combine import combine
from xlmu.budget.model import Budget
from xlmu.budget.result import Result
from xlmu.budget.set_inputs import with_inputs
from xlmu.budget.templates import template_file
from xlmu.commands.many_files import Progress, collected_notes, without_path
from xlmu.commands.source import Source, is_budget_file, load
from xlmu.errors import InputError, located, warn
from xlmu.files import StrPath, check_not_read, check_output, files_read, output_path, read_bytes, write_whole
from xlmu.lab.record import OUTDATED, RECORD, SUMMARY, Record, failed_in, is_output, read_record, updated_on
from xlmu.lab.register.dates import read_date
from xlmu.lab.register.model import Register
from xlmu.lab.register.read import read_register
from xlmu.lab.report.contents import Report, Reported
from xlmu.lab.sources import Found, find_budgets
from xlmu.lab.update.changes import Updated, UpdatedBudget, changes_of, overdue_in
from xlmu.lab.update.copies import FileSource, WorkbookSource, quietly
from xlmu.lab.update.links import Link, Linker, with_check_codes
from xlmu.lab.update.settings import settings_of, without_unchanged
from xlmu.wording import counted, listed
from xlmu.workbook.read.read_back import CellsLeftOut, ShowsOtherwise


def update(
    register: StrPath,
    sources: StrPath | Iterable[StrPath],
    output: StrPath,
    *,
    date: datetime.date | str | None = None,
    force: bool = False,
    progress: Progress | None = None,
) -> Updated:
    """Copy budgets into the folder `output`, each with the figures that the equipment register now has for it.

    `sources` are budget files, workbooks, folders or wildcards. A certificate is overdue if it was due before `date`,
    which is today unless it is given. A budget that fails has the reason in its `error`, and the rest are still done.
    `progress` is called with the number of budgets done and the number in all.
    """
    folder, register_path = Path(output), Path(register)
    with located("date"):
        day = read_date(str(date)) if date is not None else datetime.date.today()
    if register_path.is_dir():
        raise InputError(f"{register_path} is a folder. Name the equipment register first, and the budgets after it.")
    with collected_notes() as notes:
        instruments, earlier = read_register(register_path), read_record(folder)
        named = [sources] if isinstance(sources, str | os.PathLike) else list(sources)
        found = _once_each(each for source in named for each in find_budgets(Path(source), [register_path, folder]))
    run = _Run(instruments, day, folder, found, force)
    _prepare(folder, found, register_path, force)
    for done, each in enumerate(found, 1):
        run.update(each)
        if progress:
            progress(done, len(found))
    budgets = tuple(run.done[each] for each in found)
    errors = "\n".join(budget.error for budget in budgets)
    faults = [fault for each in instruments.instruments.values() for fault in each.faults if fault not in errors]
    updated = Updated(register_path, day, budgets, tuple(dict.fromkeys([*notes, *faults, *run.due_soon])))
    written = {each.name.as_posix(): day for each in found if not run.done[each].error}
    failed = {each.name.as_posix(): str(each.path) for each in found if run.done[each].error}
    write_whole(folder / RECORD, earlier.followed_by(Record(written, failed)).saved(), force)
    write_whole(folder / SUMMARY, f"{updated}\n".encode("utf-8-sig"), force)
    return updated


def _once_each(found: Iterable[Found]) -> list[Found]:
    by_file: dict[Path, Found] = {}
    for each in found:
        by_file.setdefault(each.path.resolve(), each)
    return list(by_file.values())


def _source(path: Path) -> bytes:
    if not os.path.lexists(path) and template_file(path.as_posix()):
        raise InputError(f'{path} is a template. Make your own budget of it with "xlmu new" or "xlmu build" first.')
    return read_bytes(path)


def _prepare(folder: Path, found: list[Found], register: Path, force: bool) -> None:
    """Refuse what would go wrong for the whole run, before anything is written."""
    if not found:
        raise InputError("no budget is named. Name budget files, workbooks or folders, apart from the output folder.")
    if not any(os.path.lexists(each.path) for each in found):
        _source(found[0].path)  # It says why there is none.
    if folder.suffix.lower() in (".toml", ".xlsx", ".xlsm") and not folder.is_dir():
        raise InputError(f"{folder} is the name of a file. Name the folder that is to hold the new copies.")
    taken: dict[str, Path] = {}
    for each in found:
        if (first := taken.setdefault(str(each.name).casefold(), each.path)) != each.path:
            raise InputError(
                f"{first} and {each.path} would both become {folder / each.name}. Rename one, or name the folder "
                "that holds them both."
            )
    own = [folder / SUMMARY, folder / RECORD]
    outputs = [*own, *(folder / each.name for each in found)]
    check_not_read(outputs, [register, *(each.path for each in found)])
    for path in own if force else outputs:
        if path.parent.is_dir():
            check_output(path, force)
    try:
        for inner in dict.fromkeys(path.parent for path in outputs):
            inner.mkdir(parents=True, exist_ok=True)
        outputs[0].unlink(missing_ok=True)  # If the run is interrupted, the old one must not pass for its summary.
    except OSError as error:
        raise InputError(f"{error.filename} cannot be written ({error.strerror}). Choose another folder.") from None


def _set_aside(target: Path) -> None:
    """Keep the output of an earlier run from passing for one of this run."""
    if not target.is_file():
        return
    aside = target.with_name(OUTDATED + target.name)
    try:
        target.replace(aside)
        warn(f"its copy from an earlier run is now {aside}, which no report takes in.")
    except OSError:
        warn(f"{target} is left from an earlier run. Close it, and delete it.")


class _Run:
    def __init__(self, register: Register, date: datetime.date, folder: Path, found: list[Found], force: bool) -> None:
        self.register, self.date, self.folder, self.force = register, date, folder, force
        self.was_output = is_output(folder)
        self.done: dict[Found, UpdatedBudget] = {}
        self.due_soon: list[str] = []
        """A note for each certificate that the budgets use and that is about to run out."""
        self._waiting = {each.path.resolve(): each for each in found}
        self._copies: dict[Path, Path] = {}
        """The output of each source that has one."""

    def update(self, found: Found) -> None:
        if self._waiting.pop(found.path.resolve(), None) is None:
            return
        target = self.folder / found.name
        with collected_notes() as notes, files_read() as read:
            try:
                outcome = self._updated(found.path, target)
                self._copies[found.path.resolve()] = target
            except InputError as error:
                outcome = UpdatedBudget(found.path, error=without_path(error, found.path))
                if self.was_output and target.resolve() not in {path.resolve() for path in read}:
                    _set_aside(target)
        self.done[found] = replace(outcome, notes=tuple(without_path(note, found.path) for note in notes))

    def _updated(self, path: Path, target: Path) -> UpdatedBudget:
        data = _source(path)
        source = FileSource(path, data) if is_budget_file(path, data) else WorkbookSource(path)
        for base in source.extended:  # So that it can extend their new copies.
            if base in self._waiting:
                self.update(self._waiting[base])
        before = combine(source.budget)
        links = Linker(before, self.register, self.date).links(source.place)
        blank, expected = source.were_blank(links), _with_figures(links, before)
        settings = settings_of(with_check_codes(links, expected), source.budget)
        data, after = source.copy(settings, expected, target, self._copies)
        write_whole(target, data, self.force)
        if not links:
            warn("it names no equipment, so it is copied as it is.")
        self.due_soon += [
            f"{link.instrument.name} soon needs calibration: {each}."
            for link in links
            for each in link.certificates
            if each.is_due_soon(self.date)
        ]
        return UpdatedBudget(
            path,
            target,
            title=after.budget.title,
            unit=after.budget.unit,
            columns=after.columns,
            _old=() if blank else before.columns,
            changes=changes_of(links, before, blank),
            overdue=overdue_in(links, self.date),
            examples=tuple(after.examples),
        )


def _with_figures(links: list[Link], before: Result) -> Result:
    """What the register's figures give. The evidence is left out, since it changes no number."""
    new = without_unchanged(settings_of(links, before.budget), before.budget)
    figures = {key: value for key, value in new.items() if not key.endswith(".evidence")}
    with quietly():
        return combine(with_inputs(before.budget, figures)) if figures else before


def report(
    sources: Source | Iterable[Source], output: StrPath, *, force: bool = False, progress: Progress | None = None
) -> Report:
    """Write one Word file that opens with the table of all the uncertainties, and then shows each budget.

    `sources` are what `show` takes, folders or wildcards. A budget that cannot be worked out is marked so in the file,
    and has the reason in its `error`. `progress` is called with the number of budgets done and the number in all.
    """
    from xlmu.lab.report.write import ReportWriter  # python-docx is slow to load, and `update` does not need it.

    path = output_path(output, ".docx", force)
    named = [sources] if isinstance(sources, str | os.PathLike | Budget) else list(sources)
    budgets: dict[object, Path | Budget] = {}
    for at, source in enumerate(named):
        for each in [source] if isinstance(source, Budget) else [found.path for found in find_budgets(Path(source))]:
            budgets.setdefault(at if isinstance(each, Budget) else each.resolve(), each)
    if not budgets:
        raise InputError("no budget is named. Name budget files, workbooks or folders.")
    lacking: list[str] = []
    for folder in (Path(source) for source in named if not isinstance(source, Budget) and os.path.isdir(source)):  # noqa: PTH112
        if failed := failed_in(folder):
            warn(f"{folder} lacks {counted(len(failed), 'budget')} that the update failed on: {listed(failed)}.")
            lacking += failed
    writer, reported = ReportWriter(), []
    for each in budgets.values():
        with files_read() as read:
            reported.append(_reported(each))
        check_not_read([path], read)
        writer.add(reported[-1])
        if progress:
            progress(len(reported), len(budgets))
    if not any(entry.result for entry in reported):
        raise InputError("\n".join(f"{entry.source}: {entry.error}" for entry in reported))
    made = Report(tuple(reported))
    for doubt in made.doubts():
        warn(doubt)
    write_whole(path, writer.finished(made, lacking), force)
    return made


def _reported(source: Path | Budget) -> Reported:
    name, date = (source.title, None) if isinstance(source, Budget) else (str(source), updated_on(source))
    try:
        with collected_notes() as notes:
            result = combine(load(source))
    except InputError as error:
        return Reported(name, None, without_path(error, Path(name)), date)
    said = {without_path(note, Path(name)): kind for note, kind in notes.items() if kind is not CellsLeftOut}
    for note in said:
        warn(f"{name}: {note}")
    fault = next((note for note, kind in said.items() if kind is ShowsOtherwise), "")
    return Reported(name, result, fault, date)
