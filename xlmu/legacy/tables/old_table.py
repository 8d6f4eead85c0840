"""A table as it is found in the old file: its header, lines, totals and notes."""

import re
from dataclasses import dataclass, field

from xlmu.audit.figures import Figure
from xlmu.formula.references import Range
from xlmu.legacy.grid import At
from xlmu.legacy.reading import Line
from xlmu.legacy.tables.column_roles import Header

CALLED_SYSTEMATIC = re.compile(r"^\W*(\d+\W+)?(syst[eé]mati|bias|uncorrected|known offset)", re.IGNORECASE)
A_PART = re.compile(r"stage|\b(part|step|section|type? [ab]|stufe|étape)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Sum:
    """A row that gives a total, k or a limit."""

    kind: str
    at: At
    label: str
    cells: tuple[tuple[At, Figure] | None, ...]
    """For each band."""
    k_at: At | None = None
    """The cell in it that states k."""
    variance: float = 0.0
    """Roughly the sum of squares of the lines above it."""


@dataclass
class OldTable:
    header: Header
    title: str = ""
    lines: list[Line] = field(default_factory=list)
    sums: list[Sum] = field(default_factory=list)
    notes: list[At] = field(default_factory=list)
    """Rows that hold nothing but words: titles, the headings of stages, and notes."""
    maybe_added: set[At] = field(default_factory=set)
    """Lines under a heading that calls them systematic, but with a distribution like any other."""
    maybe_lines: list[At] = field(default_factory=list)
    """Notes that may as well be contributions with nothing filled in."""
    maybe_total: At | None = None
    """A last line whose figure is also what the others add up to."""
    strays: list[At] = field(default_factory=list)
    """Numbers among the rows that belong to no contribution and to no total."""
    split_number: At | None = None
    variance: float = 0.0
    """Roughly the sum of squares of the lines so far."""

    def has(self, *kinds: str) -> bool:
        return any(each.kind in kinds for each in self.sums)

    def has_ended_in(self, *kinds: str) -> bool:
        return bool(self.lines) and any(e.kind in kinds and e.at.row > self.lines[0].at.row for e in self.sums)

    @property
    def range(self) -> Range:
        header, columns = self.header, [*self.header.headings, *self.header.roles.values()]
        bottom = max([self.lines[-1].at.row, *(each.at.row for each in self.sums)])
        top = header.at.row if self.lines[0].at.row <= header.last_row + 3 else self.lines[0].at.row
        return Range(header.at.sheet, top, min(columns), bottom, max(columns))


def is_a_part(heading: str) -> bool:
    """Whether a heading names a part of one budget, as "Stage 1" and "Calibration" do."""
    return bool(A_PART.search(heading) or re.search(r"(?i)^\W*(\w+\W+)?[ck]alibr\w+( \w+)?$", heading))
