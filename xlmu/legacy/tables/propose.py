"""The likeliest reading of a table: its cases, and the rows and totals of each."""

import math
import re
from dataclasses import dataclass, field, replace

from xlmu.audit.figures import Figure
from xlmu.budget.spellings import USUAL_K, conversion, k_in, quantity_in, read_distribution, unit_in
from xlmu.legacy.calculations.trace import Total, Tracer
from xlmu.legacy.draft import Slip
from xlmu.legacy.figures import figure_at
from xlmu.legacy.formula_tree import cells_in
from xlmu.legacy.grid import At
from xlmu.legacy.options import Options
from xlmu.legacy.reading import TOTALS, Case, Line, Reading
from xlmu.legacy.struck_rows import is_struck
from xlmu.legacy.tables.arithmetic import is_near, readings_in, worked_size
from xlmu.legacy.tables.cases import Cases, Choice, case_name, overlap, scope_of
from xlmu.legacy.tables.members import members_of
from xlmu.legacy.tables.old_table import OldTable, Sum
from xlmu.legacy.tables.units import unit_of, unit_of_total

Printed = tuple[Sum, At, Figure]
"""A total's row, and its cell and figure in one band."""


@dataclass
class Proposal:
    table: OldTable
    reading: Reading
    choices: list[Choice]
    """For each case, which lines it has and may have instead."""
    remarks: list[Slip] = field(default_factory=list)
    spare_totals: list[Printed] = field(default_factory=list)
    """Those that the reading does not use."""
    noted_k: float | None = None
    """What the words around the table give."""
    feeds_more: bool = False
    """True if a formula elsewhere does more with its rows than add them up."""


def _is_undecided(totals: list[Printed]) -> bool:
    return bool(totals) and totals[-1][2].kind in ("to be decided", "not applicable")


class Proposer:
    def __init__(self, tracer: Tracer, table: OldTable, numbered: dict[str, OldTable], options: Options) -> None:
        self.table, self.values, self.book, self.options = table, tracer.values, tracer.values.book, options
        members = members_of(self.values, table, numbered)
        self.lines, self.members = [line for line, _ in members], [member for _, member in members]
        self.numbers = {line.at[:2]: number for number, line in enumerate(self.lines)}
        self.tracer = tracer.stopping_at(line.at for line in self.lines)
        self.unit = unit_of(self.values, table, table.header.bands[0], self.lines)
        self.remarks: list[Slip] = []
        self.feeds_more = False
        self._unused = ("distribution", "divisor") if table.header.is_undivided else ()

    def propose(self, results: list[Total]) -> Proposal:
        """`results` are the file's root-sum-squares, one of which may be this table's."""
        table, header = self.table, self.table.header
        cases: list[Case] = []
        choices: list[Choice] = []
        used: set[At] = set()
        for position, band in enumerate(header.bands):
            printed = self._printed(position)
            columns = {role: c for role, c in band.columns.items() if role not in self._unused}
            found = [
                (Case(f"{band.name} {name}".strip(), columns, self._cells(position, own)), own, choice)
                for name, own, choice in self._cases(band, printed)
            ]
            if len(found) == 1:
                found[0] = (self._further(found[0][0], results), *found[0][1:])
            self._by_formulas([(case, choice) for case, _, choice in found])
            for case, own, choice in found:
                self._switch_off(case, choice)
                if _is_undecided(own) and not all(_is_undecided(other) for _, other, _ in found):
                    message = f'The total of {case.name} is "{own[-1][2].text}", so that band is left out.'
                    self.remarks.append(Slip("note", "not-applicable", own[-1][1], message))
                else:
                    cases.append(case)
                    choices.append(choice)
                used |= {at for _, at, _ in own} if len(found) > 1 else {*case.cells.values()}
        lines = (
            replace(self._with_its_divisor(line), cases=None if len(own) == len(cases) else own)
            for number, line in enumerate(self.lines)
            for own in [frozenset(at for at, choice in enumerate(choices) if number in choice.rows)]
        )
        reading = Reading(table.title, tuple(cases), self.options.unit or self.unit, table.range, tuple(lines))
        spare = [each for each in self._printed(0) if each[1] not in used and each[0].kind != "combined"]
        notes = [at for at in table.notes if not table.lines[0].at.row <= at.row <= table.lines[-1].at.row]
        noted = next((k for at in notes if (k := k_in(self.book.text(at)) or 0) > 1), None)
        return Proposal(
            table, replace(reading, given=self._given()), choices, self.remarks, spare, noted, self.feeds_more
        )

    def _switch_off(self, case: Case, choice: Choice) -> None:
        """A column may say which rows are used."""
        for number in sorted(choice.rows) if "case" in case.columns and not self.tracer.last_total(case) else ():
            at = case.cell_of(self.lines[number], "case")
            if at and re.fullmatch(r"(?i)no?|nein|non|off|false|n/a", text := figure_at(self.values, at).text):
                choice.rows -= {number}
                self.remarks.append(
                    Slip("note", "not-applicable", at, f'A row that is marked "{text}" is not counted.')
                )

    def _given(self) -> dict[str, str]:
        """What the heading of the values says of them all."""
        heading = self.table.header.heading("value")
        k, unit = self.table.header.k, unit_in(heading)
        words = "standard" if self._unused else f"normal, k={k:g}" if k else ""
        given = {"distribution": words, "unit": f"{unit} {quantity_in(heading)}".strip()}
        return {role: text for role, text in given.items() if text and text != self.unit}

    def _with_its_divisor(self, line: Line) -> Line:
        """A row that says only "normal" is divided by 1, unless its printed figures show another divisor."""
        band = self.table.header.bands[0]
        words, divisor, at = (band.cell_of(line, role) for role in ("distribution", "divisor", "standard"))
        if self._unused or not (words and at) or (divisor and self.book.filled(divisor)) or self.book.cell(at).formula:
            return line
        size, shown = worked_size(self.values, line.at, line.columns or band.columns), figure_at(self.values, at)
        count = readings_in(self.book.text(words))
        if size and count and is_near(size / math.sqrt(count), shown):
            return replace(line, given={"divisor": f"√{count}"})
        is_bare = size and read_distribution(self.book.text(words)) == ("normal", None) and not is_near(size, shown)
        if k := next((k for k in USUAL_K if size and is_bare and is_near(size / k, shown)), None):
            message = f"{line.label} is normal and has no divisor. Its standard uncertainty shows it to be {k:g}."
            self.remarks.append(Slip("warning", "assumed", words, message))
            return replace(line, given={"divisor": f"{k:g}"})
        return line

    def _printed(self, band: int) -> list[Printed]:
        """A total in another unit, such as the relative one, is passed over unless it is the only one or a formula."""
        found = [(each, *cell) for each in self.table.sums if each.kind in TOTALS and (cell := each.cells[band])]
        units = [unit_of_total(self.values, at, each.label) or self.unit for each, at, _ in found]
        units = [self.unit if len(unit) == 1 and unit.isupper() else unit for unit in units]  # (V) may be "vertical".
        same = [each for each, unit in zip(found, units, strict=True) if not self.unit or conversion(unit, self.unit)]
        same = [each for each in same if not re.search(r"(?i)\brel(ative?\b|\.)", each[0].label)] or same
        for each, at, _ in (each for each in found if same and each not in same):
            self.remarks.append(
                Slip("note", "not-applicable", at, f'"{each.label}" is in another unit, and is not used.')
            )
        return same or found

    def _cases(self, band: Case, printed: list[Printed]) -> list[tuple[str, list[Printed], Choice]]:
        """Each case's name, totals and lines. Several totals are cases only if something tells them apart."""
        added = max((line.at.row for line in self.table.lines if line.systematic), default=0)
        finals = [each for each in printed if each[0].kind != "combined"] or printed
        finals = [each for each in finals if not self.table.header.last_row < each[1].row < added] or finals
        feeding = {cell for _, at, _ in finals for cell in self.values.precedents([at]) - {at}}
        by_name = {case_name(each[0].label): each for each in finals if each[1] not in feeding}
        if len(by_name) > 2:
            by_name.pop("", None)
        shared = [each for each in printed if case_name(each[0].label) not in by_name]
        names = {case_name(each[0].label) for each in shared}
        common = scope_of(names.pop()).stem if len(names) == 1 else ""
        scopes = [scope_of(f"{common} {band.name} {each[0].label}") for each in by_name.values()]
        cases = Cases(scopes or [scope_of(band.name)], self.members)
        choices = [cases.choice(position) for position in range(len(cases.cases))]
        tagged = all(scope_of(f"({name})").tags or scope_of(name).tags for name in by_name) and "" not in by_name
        are_apart = len(by_name) > 1 and (
            len({choice.rows for choice in choices}) > 1
            or any(choice.others for choice in choices)
            or len({frozenset(self._read_by(at)) for _, at, _ in by_name.values()} - {frozenset()}) > 1
            or (all(scope.span for scope in scopes) and len({scope.span for scope in scopes}) > 1)
            or (tagged and len({each[2].value for each in by_name.values()}) == 1)
        )
        if not are_apart:
            return [("", printed, choices[0])]
        alike = len({frozenset(n for n in choice.rows if not self.lines[n].systematic) for choice in choices}) == 1
        found = []
        for name, scope, choice in zip(by_name, scopes, choices, strict=True):

            def serves(each: Printed, name: str = name, words: str = scope.words) -> bool:
                own, case = scope_of(case_name(each[0].label)), scope_of(name)
                if each not in shared or (own.span and case.span and not overlap(own.span, case.span)):
                    return case_name(each[0].label) == name
                named = {word for word in own.words.split() if len(word) > 1}
                return named <= set(words.split()) and (alike or bool(own.span or named - set(common.split())))

            found.append((name or by_name[name][0].label, list(filter(serves, printed)), choice))
        return found

    def _cells(self, band: int, printed: list[Printed]) -> dict[str, At]:
        """Which of a case's totals is which, and what states its k and its limit."""
        table, found = self.table, {}
        combined = [each for each in printed if each[0].kind == "combined"]
        later = [each for each in printed if each[0].kind != "combined"]
        added = [line.at.row for line in table.lines if line.systematic]
        if combined:
            found["combined"] = combined[-1]
        if later and added:
            before = [each for each in later if table.header.last_row < each[1].row < max(added)]
            found |= {"expanded": first[0]} if (first := before or later[:-1]) else {}
            found |= {"total": later[-1]} if later[-1] not in before else {}
        elif later:
            named = [each for each in later if each[0].kind == "expanded"]
            found["expanded"] = named[0] if named else later[-1]
            live = self.tracer.total(later[-1][1])
            if not combined and (named or len(later) > 1) and later[0] not in named:
                found["combined"] = later[0]
            elif not named and live and not live.k:
                found["combined"] = found.pop("expanded")
        cells = {kind: each[1] for kind, each in found.items()}
        stated = [found[kind][0].k_at for kind in ("expanded", "total") if kind in found]
        for each in table.sums:
            cell = each.cells[band]
            if each.kind == "k" and cell and 1 <= cell[1].value < 15:
                stated.append(cell[0])
            elif each.kind == "limit" and cell and cell[1].value > 0:
                cells.setdefault("limit", cell[0])
        stated += [each.k_at for each in table.sums if each.kind in ("k", "expanded") and not any(each.cells)]
        k_at = next(filter(None, stated), None)
        return cells | {"stated_k": k_at} if k_at else cells

    def _read_by(self, total: At) -> set[int]:
        """The lines that a cell's formula leads back to."""
        return {self.numbers[at[:2]] for at in self.values.precedents([total]) if at[:2] in self.numbers}

    def _further(self, case: Case, results: list[Total]) -> Case:
        """The result may stand elsewhere: beside the table, unlabelled, or on another sheet."""
        roles, live = ("value", "standard", "variance"), self.tracer.last_total(case)
        own = [at for line in self.lines for role in roles if (at := case.cell_of(line, role))] if results else []
        reached = self.values.dependents(own)
        for result in (result for result in results if result.at in reached):
            sources = self.values.precedents([result.at])
            if len(sources & {*own}) < 2 or (live and live.k and (live.at not in sources or live.at == result.at)):
                continue
            further = self.tracer.total(result.at)
            if not further or (live and further.core != live.core):
                self.feeds_more = True
            elif (further.k and "expanded" not in case.cells) or (further.systematic and "total" not in case.cells):
                return replace(case, cells={**case.cells, "total" if further.systematic else "expanded": further.at})
            elif not live:
                return replace(case, cells={"combined": further.at, **case.cells})
            break
        return case

    def _by_formulas(self, cases: list[tuple[Case, Choice]]) -> None:
        """Where the totals are formulas, they say which rows each has, and which rows are added and not squared."""
        lives = [(live, case, choice) for case, choice in cases if (live := self.tracer.last_total(case))]
        read = [self._read_by(live.at) for live, _, _ in lives]
        for (live, case, choice), own in zip(lives, read, strict=True):
            unread = choice.rows.difference(*read, *choice.rivals)
            choice.rows, choice.others, choice.rivals = frozenset(own | unread), [], []
            added = {at[:2] for node, _ in live.systematic for at in cells_in(node)}
            squared = {at[:2] for term in live.terms for at in term.cells}
            sized = (term for term in live.terms if self.tracer.size(*term.factors))
            counted = added | {at[:2] for term in sized for at in term.cells}
            for number, line in enumerate(self.lines):
                is_withdrawn = self.book.is_hidden(line.at) and line.at[:2] not in added | squared
                if is_withdrawn or (line.at[:2] not in counted and is_struck(self.book, line, case)):
                    choice.rows -= {number}
                if line.at[:2] in added or line.at[:2] in squared:
                    self.lines[number] = replace(line, systematic=line.at[:2] in added)
                    self.table.maybe_added.discard(line.at)
