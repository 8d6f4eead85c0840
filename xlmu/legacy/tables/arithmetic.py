"""What a table's figures show by themselves, whatever language its words are in."""

import itertools
import re
from collections.abc import Mapping

from xlmu.audit.figures import Figure
from xlmu.budget.spellings import USUAL_K, read_distribution, read_divisor, shape_of_divisor
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At
from xlmu.legacy.values import Values
from xlmu.terms.general.distributions import DIVISORS

_MOST_COLUMNS = 7


def is_near(size: float, figure: Figure) -> bool:
    """Whether a figure may be that size, rounded for print."""
    return (
        bool(figure.value)
        and abs(size - abs(figure.value)) <= min(0.6 * 10.0**-figure.decimals, 0.1 * size) + 0.015 * size
    )


def readings_in(words: str) -> int | None:
    """How many readings a distribution such as "Normal (mean of 5)" speaks of."""
    match = re.search(r"(?i)(?:\bn ?= ?|mean of |average of )(\d+)|(\d+) readings", words[:100])
    return int(match[1] or match[2]) if match else None


def _divisor(values: Values, at: At) -> float | None:
    return figure_at(values, at).value or read_divisor(values.book.text(at), values.book.decimal)


def worked_size(values: Values, row: At, columns: Mapping[str, int]) -> float | None:
    """Roughly the standard uncertainty that a row's value, divisor and ci give."""
    cells = {role: row.in_column(column) for role, column in columns.items()}
    if "value" not in cells or not (value := figure_at(values, cells["value"])).is_number:
        return None
    named = read_distribution(values.book.text(cells["distribution"])) if "distribution" in cells else None
    divisor = _divisor(values, cells["divisor"]) if "divisor" in cells else None
    ci = figure_at(values, cells["ci"]) if "ci" in cells else Figure("blank")
    divisor = divisor or (named[1] or DIVISORS.get(named[0], 1.0) if named else 1.0)
    return abs(value.value * (ci.value if ci.is_number else 1) / divisor)


def holds_divisors(values: Values, cells: list[At]) -> bool:
    found = [divisor for at in cells if (divisor := _divisor(values, at))]
    usual = [divisor for divisor in found if divisor in (1, *USUAL_K) or shape_of_divisor(divisor)]
    return 4 * len(usual) >= 3 * len(found) and any(map(shape_of_divisor, usual))


def _may_read(values: Values, at: At, columns: set[int]) -> bool:
    """A figure that is typed in may come from any column. A formula says which it reads."""
    read = {cell.column for cell in values.precedents([at]) if cell[:2] == at[:2]}
    return len(read) == 1 or columns <= read


def columns_that_agree(
    values: Values, rows: list[At], known: Mapping[str, int], spare: list[int], rivals: list[int]
) -> dict[str, int] | None:
    """`known`, with roles for `spare` columns such that value × ci / divisor is the standard uncertainty in most rows.

    The value is one of `rivals`, if there are any. None if no choice fits, or if two values fit equally well.
    """
    spare = spare[-_MOST_COLUMNS:]
    choices = {role: [known[role]] if role in known else [0, *spare] for role in ("value", "divisor", "ci", "standard")}
    choices["value"] = rivals or choices["value"]
    scores: dict[tuple[int, ...], tuple[int, ...]] = {}
    for chosen in itertools.product(*choices.values()):
        value, divisor, ci, standard = chosen
        used = [column for column in chosen if column]
        if not 0 < value < standard or len(set(used)) < len(used) or (0 < ci < value and "ci" not in known):
            continue
        if divisor and "divisor" not in known and not holds_divisors(values, [at.in_column(divisor) for at in rows]):
            continue
        columns = {**known, **{role: column for role, column in zip(choices, chosen, strict=True) if column}}
        sizes = ((at.in_column(standard), worked_size(values, at, columns)) for at in rows)
        fits = [
            is_near(size, figure) and _may_read(values, at, {value, ci} - {0, known.get("ci", 0)})
            for at, size in sizes
            if size and (figure := figure_at(values, at)).is_number
        ]
        is_a_copy = not (divisor or ci or known.keys() & {"distribution", "standard"})
        if not is_a_copy and sum(fits) >= 2 and 3 * sum(fits) >= 2 * len(fits):
            scores[chosen] = (standard, sum(fits), bool(divisor), bool(ci))
    standards = {(value, standard) for value, _, _, standard in scores}
    scores = {e: score for e, score in scores.items() if (e[0], e[2]) not in standards}  # A column of u is no ci.
    if not scores:
        return None
    best = max(scores, key=scores.__getitem__)
    if any(other[0] != best[0] and score == scores[best] for other, score in scores.items()):
        return None
    return {**known, **{role: column for role, column in zip(choices, best, strict=True) if column}}
