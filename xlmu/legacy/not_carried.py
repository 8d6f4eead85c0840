"""What an old file holds that the new workbook does not."""

from dataclasses import dataclass

from xlmu.engine.book import Cell
from xlmu.legacy.figures import figure_at
from xlmu.legacy.find_budgets import Survey
from xlmu.legacy.recovered import Recovered

_MOST_LISTED = 300


@dataclass(frozen=True)
class LeftBehind:
    cell: str | None
    content: str
    reason: str


def not_carried(survey: Survey, recovered: Recovered) -> list[LeftBehind]:
    """Every number and formula of the old file that has no counterpart, and whatever else the file holds."""
    values, book = survey.values, survey.values.book
    left = {at: why for draft in recovered.drafts for at, why in draft.left.items()}
    used = {at for draft in recovered.drafts for at in draft.used}
    reached = values.precedents([draft.at for draft in recovered.drafts])
    others = [each for each in survey.budgets if each is not recovered]
    ranges = [each.proposed.range for each in others if each.proposed.range]
    totals = (at for each in others for case in each.proposed.cases for at in case.cells.values())
    elsewhere = {(block.sheet, row) for block in ranges for row in range(block.top, block.bottom + 1)}
    known = used | reached | values.precedents(totals) | left.keys()
    cells = [at for at in book.every_cell() if at not in known and at[:2] not in elsewhere]
    for at in (at for at in cells if book.cell(at).formula or figure_at(values, at).is_number):
        label = survey.labels.of(at) if len(left) < _MOST_LISTED else ""
        left[at] = f"{label}: the total does not use it." if label else "The total does not use it."

    def content(cell: Cell) -> str:
        shown = (
            f"{cell.value:.10g}" if isinstance(cell.value, float) else cell.value if isinstance(cell.value, str) else ""
        )
        return (f"={cell.formula}" if cell.formula else shown)[:500]

    lines = [
        LeftBehind(each.proposed.place, each.title, "It is another budget. Choose it with --budget.") for each in others
    ]
    lines += [LeftBehind(str(at), content(book.cell(at)), why[:1000]) for at, why in list(left.items())[:_MOST_LISTED]]
    if len(left) > _MOST_LISTED:
        lines.append(LeftBehind(None, f"{len(left) - _MOST_LISTED} more cells", "The total does not use them."))
    lines += [LeftBehind(None, words.capitalize(), "Only cells are carried over.") for words in book.remarks]
    return lines
