"""Choosing among the readings of a table: the one that gives the old total is taken."""

import math
from dataclasses import replace

from xlmu.audit.findings import Severity
from xlmu.budget.spellings import USUAL_K, k_in
from xlmu.legacy.calculations.trace import Tracer
from xlmu.legacy.coverage import fits_level, level_in
from xlmu.legacy.draft import BY_A_READING, Slip
from xlmu.legacy.options import Options
from xlmu.legacy.reading import Reading
from xlmu.legacy.tables import doubts
from xlmu.legacy.tables.column import Column, build_rows
from xlmu.legacy.tables.half_widths import with_half_widths
from xlmu.legacy.tables.other_readings import first_reading, other_readings
from xlmu.legacy.tables.propose import Proposal
from xlmu.legacy.tables.totals import Totals

_OTHER_K = (1.645, 2.576, 3.0)


class Attempt:
    """A reading, built. Where it gives no k and no formula does, the k that its totals show is put into it."""

    def __init__(self, tracer: Tracer, reading: Reading, options: Options, noted_k: float | None = None) -> None:
        self.columns = build_rows(tracer, reading, options)
        self.drafts = [column.draft for column in self.columns]
        totals = [Totals(column) for column in self.columns]
        cases = [
            case if case.k or each.formula_k else replace(case, k=_shown_k(each, totals, options, noted_k))
            for case, each in zip(reading.cases, totals, strict=True)
        ]
        self.reading = replace(reading, cases=tuple(cases))
        for case, each in zip(cases, totals, strict=True):
            each.check(case.k, options)
        self.is_exact = all(each.fits(each.draft.old_k, "rounded") for each in totals)
        """Whether its totals fit too well for chance."""

    @property
    def follows(self) -> bool:
        """Whether it has a total, and none that does not follow."""
        return {draft.follows for draft in self.drafts} - {None} == {True}

    @property
    def is_live(self) -> bool:
        return any(column.live for column in self.columns)

    @property
    def is_misread(self) -> bool:
        """If most rows seem wrong, the reading is more likely at fault than the author."""
        column = self.columns[0]
        wrong = {
            slip.at[:2] for slip in column.draft.slips if slip.severity == "error" and slip.code == "does-not-follow"
        }
        rows = [entry.line.at[:2] in wrong for entry in column.entries if entry.standard.value]
        return sum(rows) > max(len(rows) / 2, 2)


def _shown_k(totals: Totals, every: list[Totals], options: Options, noted: float | None) -> float:
    """The k that printed totals were worked with, which is not always the one that they are labelled with."""
    stated = totals.stated_k or noted
    alike = [each for each in every if each.stated_k == totals.stated_k]
    level = level_in(totals.words)
    # An unusual k is tried only if something speaks for it, since a wrong total may fit one by chance.
    possible = [k for k in (*USUAL_K, *_OTHER_K) if level and fits_level(k, level)] or [*USUAL_K]
    tried = [stated, *USUAL_K] if stated else [*possible, *filter(None, [options.k])]
    fitting: list[float] = []
    for manner in ("rounded", "cut short", "loosely") if totals.expanded else ():
        if fitting := [k for k in tried if all(each.fits(k, manner) for each in alike)]:
            break
    if stated:
        return fitting[0] if fitting and not all(each.fits(stated, "rounded up") for each in alike) else stated
    if totals.expanded and not fitting:  # One slip must not hide what the other totals show.
        fitting = [k for k in tried if 2 * sum(each.fits(k, "loosely") for each in alike) > len(alike)]
        fitting = fitting or [k for k in possible[:2] if totals.fits(k, "rounded up")]
    fitting.sort(key=lambda k: sum(each.miss(k) for each in alike))
    k = (fitting or possible)[0]
    if not options.k:
        is_sure = len(fitting) == 1
        how = f"The totals show it to be {k:g}." if is_sure else f"It is taken as {k:g}. To choose another, give --k."
        severity: Severity = "note" if is_sure else "warning"
        at = every[0].expanded[0] if every[0].expanded else every[0].draft.at
        totals.draft.note(severity, "assumed", at, f"The coverage factor is not stated. {how}")
    return k


def judged(tracer: Tracer, proposal: Proposal, options: Options) -> Attempt:
    """The reading that the totals confirm. Failing that it is the likeliest, with any questions about it."""
    values, header = tracer.values, proposal.table.header
    first = best = Attempt(tracer, first_reading(proposal), options, proposal.noted_k)
    told: list[Slip] = []
    has_total = any(draft.follows is not None for draft in first.drafts)
    is_printed = not first.is_live and any(column.totals for column in first.columns)
    halved = with_half_widths(values, header, first_reading(proposal)) if is_printed else None
    if halved and (other := Attempt(tracer, halved, options, proposal.noted_k)).follows and other.is_exact:
        best = other
        for line in (line for line in halved.lines if "value" in line.given):
            message = f"{line.label} has two limits. Half the distance between them, {line.given['value']}, is taken."
            told.append(Slip("note", "assumed", line.at, message))
    elif has_total and is_printed and all(d.is_whole for d in first.drafts) and (not first.follows or first.is_misread):
        for reading, words in other_readings(values, proposal, options):
            other = Attempt(tracer, reading, options, proposal.noted_k)
            if other.follows and not other.is_misread and (other.is_exact or first.is_misread):
                best = other
                told += [Slip("warning", "assumed", header.at, f"The total follows only if {words}.")] * bool(words)
                break
        else:
            best = _with_other_rows(tracer, proposal, first, options, told)
    is_sure = best.follows and not doubts.rival_totals(values, proposal)
    questions = [] if is_sure else list(doubts.doubts(values, proposal, options))
    if best.is_misread and not questions and not options.columns and not best.is_live:
        words = "Most standard uncertainties do not follow from their rows, so a column may be misread."
        questions.append((header.at, f"{words} Name the columns, as in --column value=C. {BY_A_READING}"))
    told += doubts.remarks(values, proposal, best.reading, best.follows)
    _of_spare_totals(proposal, best.columns[0], told)
    best.drafts[0].slips += told
    best.drafts[0].questions = questions
    return best


def _with_other_rows(tracer: Tracer, proposal: Proposal, first: Attempt, options: Options, told: list[Slip]) -> Attempt:
    """Where a note or a cell leaves open which rows a case has, its total may settle that."""
    reading, rows = first_reading(proposal), [choice.rows for choice in proposal.choices]

    def with_rows(reading: Reading, by_case: list[frozenset[int]]) -> Reading:
        cases = (frozenset(at for at, own in enumerate(by_case) if n in own) for n in range(len(reading.lines)))
        own = (each if len(each) < len(by_case) else None for each in cases)
        return replace(reading, lines=tuple(replace(e, cases=c) for e, c in zip(reading.lines, own, strict=True)))

    for at, (case, choice) in enumerate(zip(reading.cases, proposal.choices, strict=True)):
        alone = replace(reading, cases=(case,))
        for other in choice.others if first.drafts[at].follows is False else ():
            if Attempt(tracer, with_rows(alone, [other]), options, proposal.noted_k).follows:
                rows[at] = other
                for line in (reading.lines[number] for number in sorted(choice.rows - other)):
                    told.append(Slip("warning", "assumed", line.at, f"A total follows only without {line.label}."))
                break
    if rows == [choice.rows for choice in proposal.choices]:
        return first
    return Attempt(tracer, with_rows(reading, rows), options, proposal.noted_k)


def _of_spare_totals(proposal: Proposal, column: Column, told: list[Slip]) -> None:
    draft = column.draft
    combined = math.sqrt(draft.variance)
    for each, at, figure in proposal.spare_totals if draft.follows else ():
        worked = (k_in(each.label) or draft.old_k) * combined
        rounded = 10.0 ** -max(figure.decimals, 1)
        sizes = (worked, worked + draft.systematic, combined, *(k * combined for k in _OTHER_K if "%" in each.label))
        if figure.value and at not in draft.used and all(abs(figure.value - e) > 0.03 * e + rounded for e in sizes):
            message = (
                f'"{each.label}" is {draft.quoted(figure.value, 6)}, but all the rows give {draft.quoted(worked)}. '
                f"Only the total in {draft.at} is carried over. If this one takes other rows, add it as a band to what "
                '"xlmu inspect -o" writes.'
            )
            told.append(Slip("warning", "does-not-follow", at, message))
