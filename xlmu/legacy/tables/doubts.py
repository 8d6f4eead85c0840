"""What to ask, or to warn of, when no old total confirms how a table is read."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator

from xlmu.budget.spellings import conversion, unit_in
from xlmu.formula.references import column_letters
from xlmu.legacy.draft import BY_A_READING, Slip
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At, as_saved
from xlmu.legacy.options import Options
from xlmu.legacy.reading import TOTALS, Line, Reading
from xlmu.legacy.struck_rows import hidden_and_not_counted, not_counted
from xlmu.legacy.tables.arithmetic import is_near
from xlmu.legacy.tables.cases import scope_of
from xlmu.legacy.tables.old_table import is_a_part
from xlmu.legacy.tables.other_readings import bare_normals, described_lines, struck_cases
from xlmu.legacy.tables.propose import Proposal
from xlmu.legacy.tables.units import row_units
from xlmu.legacy.values import Values

_SAY_SO = 'Say so in the file that "xlmu inspect -o" writes, and give it with --reading.'
_NO_TERMS = re.compile(r"(?i)^\W*(results?|outputs?|summary|ergebnis\w*|résultats?)\W*$|\b(data|readings|history)\W*$")
_A_BUDGET = re.compile(r"(?i)budget|\btest\b|uncertainty (of|for)|measurement of|\brange\b|\d ?[kMG]Hz|\bband\b")
_A_MEASURAND = re.compile(r"(?i)test|measur|parameter|function|range|quantity|band|freq|method|prüf|mess")
_UNUSED = re.compile(r"(?i)no longer|not (used|included|counted|applicable)|exclud|obsolete|removed|for info")
_A_CASE = re.compile(r"\b(band|class|case|range|mode|option|variant|pc\d|fr\d|\d+ ?m|[hv]|horizontal|vertical)\b")


def doubts(values: Values, proposal: Proposal, options: Options) -> Iterator[tuple[At, str]]:
    """The questions about a reading that no total confirms. What the user has said is not asked again."""
    header = proposal.table.header
    if question := next(_about_columns(values, proposal, options), ""):
        yield header.at, question
    if not header.is_full and not header.rivals:
        column = column_letters(header.roles.get("value", 1))
        yield (
            header.at,
            "The table has no column of distributions or divisors. Name it, as in --column distribution=C, or if its "
            f"figures are standard uncertainties already, give --column standard={column}.",
        )
    yield from _about_cases(proposal)
    for line in (e for e in proposal.reading.lines if any(map(e.is_in, struck_cases(values, proposal.reading, e)))):
        yield line.at, f'"{line.label}" is struck through, and no total says whether it counts. {_SAY_SO}'
    if not options.range:
        yield from _about_rows(values, proposal)
    case = proposal.reading.cases[0]
    units = [unit for unit in row_units(values, case, list(proposal.reading.lines)) if unit]
    in_labels = {unit[:2] for line in proposal.table.lines if len(unit := unit_in(line.label)) > 1}
    if len(in_labels) > 1 and not case.columns.keys() & {"standard", "ci"}:
        yield (
            header.at,
            f"Its sources are in different units, and no column converts them. Name a --column ci. {BY_A_READING}",
        )
    elif not proposal.reading.unit and units and not (units[1:] and all(conversion(u, units[0]) for u in units)):
        said = " and ".join(units) if units[1:] else f"{units[0]}, and others have no unit"
        yield header.at, f"Some rows are in {said}. Give the total's unit with --unit, or name a --column ci."


def rival_totals(values: Values, proposal: Proposal) -> bool:
    """Whether the rival columns each have a total, so that a total cannot choose between them."""
    table = proposal.table
    rows = [each.at for each in table.sums if each.kind in TOTALS]
    rivals = table.header.rivals.values()
    return any(sum(figure_at(values, at.in_column(c)).is_number for c in each) > 1 for at in rows for each in rivals)


def _about_columns(values: Values, proposal: Proposal, options: Options) -> Iterator[str]:
    header, roles = proposal.table.header, proposal.table.header.roles
    rivals = dict(header.rivals)
    if "standard" in options.columns:
        return
    if header.k and not roles.keys() & {"standard", "distribution", "divisor"} and "value" not in options.columns:
        letter = column_letters(roles["value"])
        yield f"It may be a list of results, which are not to be combined. If not, give --column value={letter}."
    if "standard" in roles and not roles.keys() & {"divisor", "ci"} and not roles.keys() >= {"value", "distribution"}:
        others = [*header.unread, *rivals.pop("value", [roles["value"]] if "value" in roles else [])]
        if others and not proposal.reading.unit.startswith("dB"):
            rivals["standard"] = sorted({*others, *rivals.get("standard", [roles["standard"]])})
    for role, columns in rivals.items():
        role = role if header.is_full else "standard"
        listed = " or ".join(f'{column_letters(c)} ("{header.headings.get(c, "")}")' for c in columns)
        letters, what = [column_letters(c) for c in columns], "standard uncertainty" if role == "standard" else role
        yield (
            f"The {what} may be in column {listed}. Name it, as in --column {role}={letters[-1]}, or "
            f"--column {role}={','.join(letters)} if each is a band. The rows must all be in the unit of the total."
        )
    if not roles.keys() & {"value", "standard"}:
        yield "No column is headed as the value. Name it, as in --column value=C."
    for column in header.unread if "standard" not in roles else ():
        if {figure_at(values, line.at.in_column(column)).value for line in proposal.table.lines} - {0, 1}:
            letter = column_letters(column)
            yield (
                f'Column {letter} ("{header.headings.get(column, "")}") may bear on the total. Give --column '
                f"ci={letter} or --column count={letter} if it does, and --column comment={letter} if not."
            )


def _about_cases(proposal: Proposal) -> Iterator[tuple[At, str]]:
    lines = proposal.reading.lines
    rivals = [group for choice in proposal.choices for group in choice.rivals if not lines[group[0]].part]
    kin: dict[tuple[str, str], list[int]] = {}
    for number in sorted(proposal.choices[0].rows):
        if any(map(_A_CASE.search, (scope := scope_of(lines[number].label)).tags)):
            kin.setdefault((scope.stem, lines[number].stage), []).append(number)
    for group in [*rivals, *(each for each in kin.values() if len({lines[n].label for n in each}) > 1)][:1]:
        first, second = (lines[number] for number in sorted(group)[:2])
        yield (
            first.at,
            f'"{first.label}" and "{second.label}" seem to be for different bands, and no total says which counts. '
            + _SAY_SO,
        )


def _about_rows(values: Values, proposal: Proposal) -> Iterator[tuple[At, str]]:
    table, whole = proposal.table, proposal.table.range
    lines = [line for line in table.lines if not line.systematic]

    def option(run: list[Line]) -> str:
        return f"--range {as_saved(whole._replace(top=run[0].at.row, bottom=run[-1].at.row)).corners}"

    as_one = f"If the rows are all one budget, give --range {as_saved(whole).corners}."
    runs, described = [[line] for line in lines[:1]], described_lines(values, proposal)
    for line in lines[1:]:
        run, is_apart = runs[-1], not values.book.row_of(line.at.in_row(line.at.row - 1))
        if line.stage != run[-1].stage or is_apart or (len(run) > 1 and line.label == run[0].label):
            runs.append([])
        runs[-1].append(line)
    repeated = Counter(label for run in runs for label in {line.label.casefold() for line in run}).most_common(1)
    are_stages = any(is_a_part(run[0].stage) for run in runs)
    odd = [
        run[0]
        for before, run in itertools.pairwise(runs)
        if _NO_TERMS.search(run[0].stage)
        or (not any(line.at in described for line in run) and (described or run[0].stage == before[0].stage))
    ]
    unnamed = [line for line in lines if not values.book.filled(values.book.shown_at(line.at))]
    odd += [line for line in unnamed if line.label and line is not lines[0]]
    heading = table.header.heading("stage")
    signs = {
        "are in different units": len({unit_in(run[0].stage) for run in runs} - {""}) > 1,
        "are headed as budgets": not are_stages and sum(bool(_A_BUDGET.search(run[0].stage)) for run in runs) > 1,
        f'are each a "{heading}"': len(runs) > 1 and not are_stages and bool(_A_MEASURAND.search(heading)),
        **{f'each have "{label}"': count > 1 and not are_stages for label, count in repeated},
    }
    if odd or table.maybe_total:
        line = odd[0] if odd else table.lines[-1]
        others = option([each for each in table.lines if each.at.row < line.at.row])
        yield line.at, f'"{line.label}" and what follows may be no contribution. If so, give {others}. {as_one}'
    elif sign := next((sign for sign, is_there in signs.items() if is_there), ""):
        each = " or ".join(option(run) for run in runs[:4])
        yield runs[1][0].at, f"Its sections {sign}, so each may be a budget of its own: give {each}. {as_one}"
    elif described and "standard" in table.header.roles:
        sizes = [figure_at(values, line.at.in_column(table.header.roles["standard"])) for line in lines]
        for at, line in ((at, line) for at, line in enumerate(lines) if line.at not in described):
            near = [sizes[max(at - n, 0) : at] for n in range(2, 12)] + [sizes[at + 1 : at + n] for n in range(3, 13)]
            if any(run[1:] and is_near(math.hypot(*(size.value for size in run)), sizes[at]) for run in near):
                yield line.at, f'"{line.label}" may be a subtotal of the rows beside it. {as_one} {BY_A_READING}'
                break


def remarks(values: Values, proposal: Proposal, reading: Reading, is_confirmed: bool) -> list[Slip]:
    """What was passed over or assumed, and is no reason to stop."""
    table, book, found = proposal.table, values.book, list(proposal.remarks)
    for at in table.maybe_lines:
        message = (
            f'"{book.text(at)}" has no figures, and is taken as a heading. If it is a contribution, enter its value.'
        )
        found.append(Slip("warning", "missing-value", at, message))
    message = "This row has a number, but no value under its heading. It is not counted."
    found += [Slip("warning", "left-out", at, message) for at in table.strays]
    if table.split_number:
        message = "This row has more cells than the header. If a decimal comma has split a number, put it in quotes."
        found.append(Slip("error", "does-not-follow", table.split_number, message, blocks=True))
    found += [
        not_counted(e.at, e.label) for e in reading.lines if not all(map(e.is_in, struck_cases(values, reading, e)))
    ]
    unused = [line for line in reading.lines if line.cases == frozenset() and not struck_cases(values, reading, line)]
    found += [hidden_and_not_counted(line.at, line.label) for line in unused if book.is_hidden(line.at)]
    if is_confirmed:
        return found
    parts = [reading.lines[group[-1]] for choice in proposal.choices for group in choice.rivals]
    assumed = {
        "is called systematic, so it is added to the expanded uncertainty and not root-sum-squared": [
            line for line in reading.lines if line.systematic and line.at in table.maybe_added
        ],
        "is normal and has no divisor, so its value is taken as a standard uncertainty": bare_normals(values, reading),
        "is counted, though its comment speaks against that": [
            line
            for line in table.lines
            if (said := table.header.bands[0].cell_of(line, "comment")) and _UNUSED.search(book.text(said))
        ],
        "belongs to none of the totals, and is not counted": [line for line in unused if not book.is_hidden(line.at)],
        "is in a hidden row, and is counted": [e for e in reading.lines if book.is_hidden(e.at) and e not in unused],
        "is taken, as the largest of the figures in its cell": [line for line in parts if line.part],
    }
    for words, lines in assumed.items():
        found += [Slip("warning", "assumed", line.at, f"{line.label} {words}.") for line in lines]
    return found
