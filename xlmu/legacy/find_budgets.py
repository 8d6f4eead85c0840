"""Every budget in an old file, be it a table or a calculation."""

import functools
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from xlmu.budget.names import working_order
from xlmu.budget.spellings import UNCERTAINTY, read_distribution
from xlmu.engine.book import CellError
from xlmu.errors import InputError
from xlmu.legacy.calculations import formula_faults
from xlmu.legacy.calculations.find_results import (
    bands_down,
    broken_combined,
    case_of,
    find_results,
    likeliest,
    total_of,
    why_no_result,
)
from xlmu.legacy.calculations.recover import Calculation, unit_of
from xlmu.legacy.calculations.slips import add_slips_of_table
from xlmu.legacy.calculations.trace import Total, Tracer
from xlmu.legacy.draft import Draft
from xlmu.legacy.grid import At, OldBook, as_saved
from xlmu.legacy.labels import Labels
from xlmu.legacy.options import Options
from xlmu.legacy.per_cent import into_per_cent
from xlmu.legacy.places import named_cell, named_range, named_sheet
from xlmu.legacy.reading import Case, Reading
from xlmu.legacy.reading_file import read_readings
from xlmu.legacy.recovered import Built, Recovered
from xlmu.legacy.struck_rows import report_counted
from xlmu.legacy.tables.arithmetic import holds_divisors
from xlmu.legacy.tables.find_tables import find_tables
from xlmu.legacy.tables.header import HeaderFinder
from xlmu.legacy.tables.judge import Attempt, judged
from xlmu.legacy.tables.members import by_number
from xlmu.legacy.tables.old_table import OldTable
from xlmu.legacy.tables.propose import Proposer
from xlmu.legacy.tables.turned import with_sources_down
from xlmu.legacy.total_labels import COMBINED, EXPANDED, kind_of
from xlmu.legacy.values import Values

_OF_UNCERTAINTY = re.compile(
    rf"(?i){UNCERTAINTY}|{COMBINED}|{EXPANDED}|±|σ|total|gesamt|error|toler|budget|\b(rss|mu|u\w?|unc)\b"
)
_OF_A_BUDGET = re.compile(rf"(?i){UNCERTAINTY}|budget|distr|\b(dist|unc|std|pdf)\b|±|σ|^u(_?i)?($|[ (\[,][^#])")
_NO_BUDGET = (
    "it holds no budget that xlmu can find: no formula is a root-sum-square, and no table has headings such as Source, "
    "Value and Distribution. For a table with other headings or none, give its cells, as in --range A5:F30, or name "
    "its columns, as in --column source=A --column value=B --column distribution=C."
)


class Survey:
    def __init__(self, book: OldBook, name: str, options: Options) -> None:
        """`name` is the title of a budget that has none."""
        book = with_sources_down(book)
        self.book, self.options, self.labels = book, options, Labels(book)
        tracer = Tracer(Values(book, options.mend), self.labels)
        if words := formula_faults.words_in_place_of_numbers(tracer):
            tracer = Tracer(Values(book, options.mend, words), self.labels)
        self._doubted = formula_faults.untrusted_results(tracer)
        # Such a result's formula is followed, so that the rest can be checked, but it makes no budget.
        self.values = tracer.values.afresh if self._doubted else tracer.values
        self.tracer = Tracer(self.values, self.labels)
        self._behind: list[Draft] = []
        """The columns of tables that only feed a calculation."""
        self.budgets = self._given() if options.reading else self._recognised()
        for each in self.budgets:
            is_one_of_many = len(self.budgets) > 1 and sum(map(bool, book.rows.values())) > 1
            each.title = each.title or (f"{name}, {each.proposed.at.sheet}" if is_one_of_many else name)

    def _recovered(self, reading: Reading, build: Callable[[], Built]) -> Recovered:
        def with_faults() -> Built:
            built = build()
            for draft in built[1]:
                formula_faults.report_formulas(self.values, draft, self._doubted)
                formula_faults.report_words(self.tracer, draft, self.options)
                if not (self.options.result or self.options.reading):
                    formula_faults.report_broken_total(self.values, draft)
                report_counted(self.values, self.labels, draft)
            if built[0].unit == "%":
                into_per_cent(self.book, built[1])
            return built

        return Recovered(reading, with_faults)

    def _given(self) -> list[Recovered]:
        assert self.options.reading

        def build(reading: Reading, question: str) -> Built:
            built = _built(Attempt(self.tracer, reading, self.options)) if reading.range else self._calculated(reading)
            built[1][0].questions += [(reading.at, question)] if question else []
            return built

        given = read_readings(self.options.reading, self.book)
        given = [(replace(reading, unit=self.options.unit or reading.unit), question) for reading, question in given]
        self.labels.known |= {line.at[:2]: line.label for reading, _ in given for line in reading.lines if line.label}
        totals = {case.cells["total"] for reading, _ in given if not reading.range for case in reading.cases}
        self._read_across(list(filter(None, map(self.tracer.total, totals))))
        self.tracer.results = totals
        return [self._recovered(reading, functools.partial(build, reading, question)) for reading, question in given]

    def _recognised(self) -> list[Recovered]:
        book, options = self.book, self.options
        sheets = [named_sheet(book, options.sheet)] if options.sheet else list(book.sheets)
        tables = [
            t
            for sheet in book.sheets
            for t in find_tables(self.tracer, sheet, options.columns if sheet in sheets else {})
        ]
        self._numbered = by_number(tables)
        if options.range:
            return self._in_range(sheets)
        tables = [table for table in tables if options.columns or _may_be_a_budget(self.tracer, table)]
        full = [table for table in tables if table.header.is_full]
        self.labels.known |= {line.at[:2]: line.label for table in full for line in table.lines if line.label}
        self.tracer = tracer = Tracer(self.values, self.labels)
        named = named_cell(book, options.result, options.sheet) if options.result else None
        results = [total_of(tracer, Case(cells={"total": named}))] if named and self._is_a_result(named) else []
        results = results if named else find_results(tracer)
        if self._read_across(results):
            tracer, results = self.tracer, find_results(self.tracer)
            tables = [table for table in tables if not any(self.labels.is_across(line.at) for line in table.lines)]
            full = [table for table in tables if table.header.is_full]
        found, settled = self._tables(full, results)
        others = [total for total in results if total.core not in settled]
        others = others if named else likeliest(tracer, [total for total in others if total.k or not found])
        is_expanded = bool(found) or any(total.k for total in others)
        found += self._calculations([Case(cells={"total": named}) if named else case_of(tracer, e) for e in others])
        bare = [table for table in tables if not table.header.is_full and table.header.at.sheet in sheets]
        found = [each for each in found if each.proposed.at.sheet in sheets or each.at.sheet in sheets]
        found += self._bare_tables(bare, settled | self.values.precedents(total.at for total in results), bool(found))
        if named:
            found = [each for each in found if any(named in (d.at, *(r.at for r in d.results)) for d in each.drafts)]
            if not found:
                raise InputError(f"{named} is not the total of a table, and {why_no_result(self.values, named)}")
        lost = None if named or is_expanded or not book.formulas else broken_combined(tracer)
        if lost and lost.sheet in sheets and (others or all(each.questions for each in found)):
            draft = Draft(self.labels.title(lost.sheet), lost)
            if formula := book.cell(lost).formula:
                message = f"The formula of the combined uncertainty, ={formula}, is no root-sum-square. Mend it."
            else:
                message = (
                    "The combined uncertainty is typed in, so no contribution reaches the result. Restore its formula."
                )
            draft.note("error", "does-not-follow" if formula else "typed-over", lost, message, blocks=True)
            reading = Reading(draft.title, (Case(cells={"total": lost}),))
            return [Recovered(reading, lambda: (reading, [draft]))]
        if not found:
            raise InputError(_why_nothing(self.values))
        order = {sheet: number for number, sheet in enumerate(book.sheets)}
        return sorted(found, key=lambda each: (order[each.proposed.at.sheet], *each.proposed.at[1:]))

    def _read_across(self, results: list[Total]) -> bool:
        """If the results are bands that run down the sheet, their sources are from now on read across the top."""
        if bands := bands_down(self.values, results):
            known, self.labels = self.labels.known, Labels(self.book, bands)
            self.labels.known, self.tracer = known, Tracer(self.values, self.labels)
        return bool(bands)

    def _is_a_result(self, at: At) -> bool:
        return bool(self.values.tree(at)) and any(map(self.tracer.total, self.values.precedents([at])))

    def _in_range(self, sheets: list[str]) -> list[Recovered]:
        """The tables in the cells that the user names, or else the results there."""
        assert self.options.range
        # On a sheet that is read turned round, the range is turned too.
        blocks = [as_saved(b)._replace(sheet=b.sheet) for b in named_range(self.book, self.options.range, sheets)]
        tables = [
            table for block in blocks for table in find_tables(self.tracer, block.sheet, self.options.columns, block)
        ]
        results = [
            total
            for total in likeliest(self.tracer, find_results(self.tracer))
            if any(
                b.sheet == total.at.sheet and b.top <= total.at.row <= b.bottom and b.left <= total.at.column <= b.right
                for b in blocks
            )
        ]
        if results and not any(table.header.is_full for table in tables):
            return self._calculations([case_of(self.tracer, total) for total in results])
        if not tables:
            raise InputError(
                f"no table with sources and figures is found in {self.options.range}. Check the range, or name its "
                "columns too, as in --column source=A --column value=B --column distribution=C."
            )
        return [self._table(table, results)[0] for table in tables]

    def _table(self, table: OldTable, results: list[Total]) -> tuple[Recovered, Callable[[], Attempt], bool]:
        proposal = Proposer(self.tracer, table, self._numbered, self.options).propose(results)
        attempt = functools.cache(lambda: judged(self.tracer, proposal, self.options))
        return self._recovered(proposal.reading, lambda: _built(attempt())), attempt, proposal.feeds_more

    def _tables(self, tables: list[OldTable], results: list[Total]) -> tuple[list[Recovered], set[At]]:
        """The tables that are read as tables, not as calculations, and the cells that they use."""
        found, settled = [], set()
        for table in tables:
            recovered, attempt, feeds_more = self._table(table, results)
            if results and (feeds_more or _is_a_calculation(attempt())):
                is_read = "value" in table.header.roles and not (attempt().is_misread or attempt().drafts[0].questions)
                self._behind += attempt().drafts if is_read else []
                continue
            found.append(recovered)
            for column in attempt().columns if results else ():
                settled |= column.draft.used | ({column.live.core} if column.live else set())
        return found, settled

    def _bare_tables(self, tables: list[OldTable], settled: set[At], has_others: bool) -> list[Recovered]:
        """Tables of words and figures alone. Unless their headings or their totals show a budget, they are none."""
        found = []
        for table in tables:
            if not any(at in settled for line in table.lines for at in self.book.row_of(line.at)):
                recovered, attempt, _ = self._table(table, [])
                is_headed = table.header.is_named or self.options.columns
                if (is_headed and not has_others) or (len(table.lines) > 1 and table.sums and attempt().follows):
                    found.append(recovered)
        return found

    @functools.cached_property
    def _speaks_of_uncertainty(self) -> bool:
        return any(_OF_UNCERTAINTY.search(self.book.text(at)) for at in self.book.every_cell())

    def _calculated(self, reading: Reading) -> Built:
        """Columns share the names of their working figures, unless that makes a circle which the sheet has not."""
        for options in (self.options, replace(self.options, working_apart=True)):
            drafts = [Calculation(self.tracer, reading, at, options).read() for at in range(len(reading.cases))]
            if len({tuple(_outline(draft)) for draft in drafts}) > 1:
                raise InputError(
                    f'the results of "{reading.title}" are made of different rows. Give each its own budget.'
                )
            if len(drafts) == 1 or not _has_a_circle(reading, drafts):
                break
        if drafts[0].old_k == 1 and not (self.options.result or self.options.reading or self._speaks_of_uncertainty):
            question = f"No word in the file says that this is an uncertainty. If it is, give --result {drafts[0].at}."
            drafts[0].questions.append((drafts[0].at, question))
        for draft in drafts:
            for table in self._behind:
                add_slips_of_table(self.values, draft, table)
        return reading, drafts

    def _calculations(self, cases: list[Case]) -> list[Recovered]:
        """Results side by side that are made of the same rows are the columns of one budget."""
        labels = self.labels
        readings: list[Reading] = []
        self.tracer.results = {at for case in cases for at in case.cells.values()}

        def outline(reading: Reading) -> list[object]:
            return _outline(Calculation(self.tracer, reading, 0, self.options).read())

        for case in cases:
            at = case.cells["total"]
            unit = self.options.unit or unit_of(self.tracer, total_of(self.tracer, case))
            reading = Reading(labels.title(at.sheet), (replace(case, name=labels.heading(at)),), unit)
            last = readings[-1] if readings else None
            if last and labels.are_in_line(last.at, at) and outline(last) == outline(reading):
                readings[-1] = replace(last, cases=(*last.cases, *reading.cases))
            else:
                readings.append(reading)
        for words in (labels.section, labels.heading, labels.of):  # To tell budgets apart.
            titles, more = Counter(each.title for each in readings), [words(each.at) for each in readings]
            for number, (each, extra) in enumerate(zip(readings, more, strict=True) if len(set(more)) > 1 else ()):
                if titles[each.title] > 1 and extra:
                    # The sheet's first line may be no more than the first budget's heading.
                    readings[number] = replace(
                        each, title=extra if "" in more or not each.title else f"{each.title}, {extra}"
                    )
        return [self._recovered(reading, functools.partial(self._calculated, reading)) for reading in readings]


def _built(attempt: Attempt) -> Built:
    return attempt.reading, attempt.drafts


def _outline(draft: Draft) -> list[object]:
    return [draft.unit, *((old.row.id, old.is_systematic) for old in draft.rows if old.row)]


def _has_a_circle(reading: Reading, drafts: list[Draft]) -> bool:
    try:
        working_order(Recovered(reading, lambda: (reading, drafts)).unchecked_budget())
    except InputError:
        return True
    return False


def _is_a_calculation(attempt: Attempt) -> bool:
    """A total's formula is followed if it does more than add up the rows, or if the rows are not understood."""
    if not attempt.is_live:
        return False
    slips, roles = [slip for draft in attempt.drafts for slip in draft.slips], attempt.reading.cases[0].columns
    hides_idioms = "value" not in roles and any(e.formula for column in attempt.columns for e in column.entries)
    is_unread = (
        attempt.is_misread or attempt.drafts[0].questions or any(s.blocks and s.severity == "note" for s in slips)
    )
    return bool(hides_idioms or is_unread or not all(column.is_plain for column in attempt.columns))


def _may_be_a_budget(tracer: Tracer, table: OldTable) -> bool:
    """Whether a table shows some sign of being a budget. A summary of finished results is none."""
    values, header, roles = tracer.values, table.header, table.header.roles
    words = [values.book.text(line.at.in_column(roles.get("distribution", 0))) for line in table.lines]
    cells = [
        (each, cell[0]) for each in table.sums if each.kind in ("combined", "expanded") for cell in each.cells if cell
    ]
    # A formula under a label that is not known shows a budget only if it takes a root.
    unsure = [each for each, at in cells if not kind_of(each.label) and values.tree(at) and at not in values.rooted]
    signs = (
        any(each.kind in ("combined", "expanded") and each not in unsure for each in table.sums)
        or (table.has("total") and not values.book.formulas),
        any(map(_OF_A_BUDGET.search, (table.title, *header.headings.values()))),
        any(len(text) > 2 and read_distribution(text) for text in words),
        holds_divisors(values, [line.at.in_column(roles.get("divisor", 0)) for line in table.lines]),
    )
    if not any(signs):
        return False
    if roles.keys() & {"distribution", "divisor"} or table.has("combined", "expanded", "total"):
        return True
    column = roles.get("standard", roles.get("value", 0))
    totals = (tracer.total(line.at.in_column(column)) for line in table.lines)
    is_called_so = table.header.headings.get(column, "").lower().startswith("result")
    return not is_called_so and not all(total and total.k for total in totals)


def _why_nothing(values: Values) -> str:
    """The likeliest reason that no budget was found."""
    for at in reversed(values.rooted):
        if not values.tree(at) or isinstance(values.at(at), CellError):
            typed = [cell for cell in sorted(values.precedents([at])) if cell != at and not values.tree(cell)]
            causes = [
                c
                for c in typed
                if not isinstance(values.at(c), float | None) and values.as_number(values.at(c)) is None
            ]
            because = f" See {causes[0]}, which is not a number." if causes else ""
            return f"no budget can be read from it. {at} may be a total, but {why_no_result(values, at)}{because}"
    for sheet in values.book.sheets:
        for header in (
            each for each in HeaderFinder(values, {}).headers(sheet) if "distr" in each.heading("distribution").lower()
        ):
            return f"the table at {header.at} has no row with a source and a value. Enter them."
    old = next((words for words in values.book.remarks if "formulas" in words), "")
    return f"its {old} cannot be read. Open it in Excel or LibreOffice and save it as .xlsx." if old else _NO_BUDGET
