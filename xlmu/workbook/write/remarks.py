"""Changes to a workbook that may well be meant, but whose effect is easy to miss. They stand below the result."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from xlmu.budget.model import Input
from xlmu.budget.paths import names_used
from xlmu.budget.valid_ranges import case_inputs
from xlmu.formula.parse import is_formula
from xlmu.workbook.format import row_dropped
from xlmu.workbook.write.layout import Layout
from xlmu.workbook.write.validation import MOST_WATCHED_BANDS, quoted

_MOST_COMPARED = 100


class Remark(NamedTuple):
    words: str
    holds: str
    """A formula."""
    is_doubt: bool = False
    """Whether the verdict is provisional while it holds."""


def remarks(layout: Layout) -> Iterator[Remark]:
    yield from _renamed_cases(layout)
    yield from _name_taken(layout)
    for row in (row for row in layout.budget.rows if names_used(row.value)):
        value = layout.of_column(row.id, 0)
        yield Remark(row_dropped(row.source), f"IFERROR(ISBLANK({value})+0*ROW({value}),1)")


def _renamed_cases(layout: Layout) -> Iterator[Remark]:
    """A new name does not make a kind of receiver a frequency band."""
    later = list(enumerate(layout.budget.columns))[1:]
    for entry, (band, name) in itertools.product(case_inputs(layout.budget), later):
        named, evidence = layout.of_column("xlmu_columns", band), layout.of_column(f"xlmu_evidence_of_{entry.name}", 0)
        tests = [layout.is_named(band), f"{named}<>{quoted(name)}", _differs(layout, entry.name, band)]
        tests.append(f'TRIM({evidence})=""')
        words = f"Band {band + 1} was “{name}”, and still differs from the first in “{entry.title[:80]}”."
        yield Remark(f"{words} Make them the same, or enter evidence.", f"IFERROR(AND({','.join(tests)}),0)", True)


def _name_taken(layout: Layout) -> Iterator[Remark]:
    """The first band cannot be dropped, so whoever wants only a later one is likely to give the first its name."""
    budget, inputs = layout.budget, [entry for entry in layout.budget.inputs if isinstance(entry, Input)]
    entered = {e.name: e.value for e in inputs if not e.working and e.name.lower() not in layout.in_parts}
    entered |= {row.id: row.value for row in budget.rows}
    own = [name for name, values in entered.items() if len(values) > 1 and not any(map(is_formula, values))]
    for band, name in list(enumerate(budget.columns))[1:MOST_WATCHED_BANDS] if own else ():
        differs = ",".join(_differs(layout, each, band) for each in own[:_MOST_COMPARED])
        words = f"Band 1 now has the name of band {band + 1}, but not its figures. Type those in the first band."
        holds = f"IFERROR(AND(TRIM({layout.of_column('xlmu_columns', 0)})={quoted(name.strip())},OR({differs})),0)"
        yield Remark(words, holds, True)


def _differs(layout: Layout, name: str, band: int) -> str:
    return f"{layout.of_column(name, band)}<>{layout.of_column(name, 0)}"
