"""Rows that are struck through or hidden. Excel counts them all the same, so the old total decides."""

from xlmu.legacy.draft import Draft, Slip
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At, OldBook
from xlmu.legacy.labels import Labels
from xlmu.legacy.reading import Case, Line
from xlmu.legacy.values import Values


def is_struck(book: OldBook, line: Line, case: Case) -> bool:
    """Whether a table's row has its source struck through, or its figure in this band."""
    return not book.struck.isdisjoint((line.at, case.cell_of(line, "value") or case.cell_of(line, "standard")))


def not_counted(at: At, label: str) -> Slip:
    message = f"{label} is struck through, and the old total leaves it out. It is not carried over."
    return Slip("note", "not-applicable", at, message)


def hidden_and_not_counted(at: At, label: str) -> Slip:
    message = f"{label} is in a hidden row, and the old total leaves it out. It is not carried over."
    return Slip("warning", "not-applicable", at, message)


def report_counted(values: Values, labels: Labels, draft: Draft) -> None:
    """Warn of each row that has a struck-through figure or label, and is in the new budget."""
    gone = {old.at[:2] for old in draft.rows if not old.row}
    cells = sorted(draft.used, reverse=True) if values.book.struck else []
    first = {at[:2]: at for at in cells if labels.is_struck(at) and figure_at(values, at).value}
    for row in sorted(first.keys() - gone):
        sizes = [old.counted for old in draft.rows if old.at[:2] == row and not old.is_systematic]
        message = (
            f"{labels.of(first[row]) or 'It'} is struck through, but is counted. Delete it if it no longer applies."
        )
        draft.slips.append(Slip("warning", "assumed", first[row], message, tuple((size, 0.0) for size in sizes)))
