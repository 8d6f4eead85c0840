"""Changes to a workbook that may well be meant, but whose effect is easy to miss. They stand below the result."""

from collections.abc import Iterator

from xlmu.budget.model import in_column
from xlmu.budget.paths import names_used
from xlmu.budget.valid_ranges import case_inputs
from xlmu.workbook.format import row_dropped
from xlmu.workbook.write.layout import Layout
from xlmu.workbook.write.validation import quoted


def remarks(layout: Layout) -> Iterator[tuple[str, str]]:
    """The words of each, and the formula for whether it holds."""
    for row in (row for row in layout.budget.rows if names_used(row.value)):
        value = layout.of_column(row.id, 0)
        yield row_dropped(row.source), f"IFERROR(ISBLANK({value})+0*ROW({value}),1)"
    yield from _renamed_cases(layout)


def _renamed_cases(layout: Layout) -> Iterator[tuple[str, str]]:
    """A new name does not make a kind of receiver a frequency band."""
    inputs = case_inputs(layout.budget)
    for band, name in enumerate(layout.budget.columns):
        is_renamed = f"AND({layout.is_named(band)},{layout.of_column('xlmu_columns', band)}<>{quoted(name)})"
        for entry in (entry for entry in inputs if in_column(entry.value, band) != entry.value[0]):
            words = f"Band {band + 1} was “{name}”, and still differs from the first in “{entry.title[:80]}”."
            differs = f"{layout.of_column(entry.name, band)}<>{layout.of_column(entry.name, 0)}"
            yield words, f"IFERROR(AND({is_renamed},{differs}),0)"
