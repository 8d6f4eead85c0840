"""One column of a budget as it is being recovered, with what the old file made of each row."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from xlmu.audit.findings import Code, Finding, Severity
from xlmu.budget.model import Input, Readings, Row, Setting, Table
from xlmu.legacy.grid import At
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.wording import listed

BY_A_READING = 'Or correct the file that "xlmu inspect -o" writes, and give it with --reading.'
_MOST_ALIKE = 5


@dataclass(frozen=True)
class Options:
    """What the user has said about an old file."""

    sheet: str | None = None
    result: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    k: float | None = None
    mend: bool = False
    skip_blanks: bool = False
    range: str | None = None
    unit: str | None = None
    reading: Path | None = None
    working_apart: bool = False
    """Whether each column's working figures have names of their own, since shared ones would make a circle."""


@dataclass
class OldRow:
    row: Row | None
    """None for one that is not carried over."""
    at: At
    """The cell of its standard uncertainty, or failing that the nearest thing."""
    label: str
    shown: float | None
    """The standard uncertainty that the old file has for it."""
    counted: float
    """What the old total takes for it."""
    reason: str = ""
    """Why the new figure differs."""
    idiom: str = ""
    slack: float = 0.0
    """How far the new figure may be from `counted` through rounding alone."""

    @property
    def is_systematic(self) -> bool:
        return self.row is not None and self.row.distribution == SYSTEMATIC


@dataclass(frozen=True)
class OldFigure:
    """A cell of the old file, and the formula that gives its counterpart in the new workbook."""

    at: At
    label: str
    value: float
    formula: str
    reason: str = ""
    is_live: bool = True
    """False if the formula holds a figure that is right only for today's inputs."""


@dataclass(frozen=True)
class Slip:
    severity: Severity
    code: Code
    at: At
    message: str
    changes: tuple[tuple[float, float], ...] = ()
    """Standard uncertainties as they are counted and as they should be."""
    shift: float | None = None
    """The effect on the total, where it does not come from a row."""
    blocks: bool = False
    """True if no budget can be made without guessing."""


@dataclass
class Draft:
    title: str
    at: At
    """The result, or the first cell of the table."""
    name: str = ""
    """Of the band or case."""
    unit: str = ""
    rows: list[OldRow] = field(default_factory=list)
    places: list[int] | None = None
    """Which row of the budget each is, if the columns do not all have the same."""
    inputs: list[Input | Table | Readings] = field(default_factory=list)
    k: Setting = 2.0
    old_k: float = 2.0
    limit: float | None = None
    results: list[OldFigure] = field(default_factory=list)
    """The combined, expanded and total uncertainty, as far as the old file has them."""
    figures: list[OldFigure] = field(default_factory=list)
    """Inputs, working figures and subtotals."""
    slips: list[Slip] = field(default_factory=list)
    used: set[At] = field(default_factory=set)
    left: dict[At, str] = field(default_factory=dict)
    """Cells that are not carried over for some particular reason."""
    follows: bool | None = None
    """Whether the old total follows from the rows as the old file has them. None if there is no total to compare."""
    is_whole: bool = True
    """False if a row could not be read."""
    questions: list[tuple[At, str]] = field(default_factory=list)
    """What the user must say before the reading can be trusted."""

    def note(
        self,
        severity: Severity,
        code: Code,
        at: At,
        message: str,
        change: tuple[float, float] | None = None,
        shift: float | None = None,
        blocks: bool = False,
    ) -> None:
        self.slips.append(Slip(severity, code, at, message, (change,) if change else (), shift, blocks))

    @property
    def variance(self) -> float:
        return math.fsum(row.counted**2 for row in self.rows if not row.is_systematic)

    @property
    def systematic(self) -> float:
        return math.fsum(row.counted for row in self.rows if row.is_systematic)

    @property
    def counted_total(self) -> float:
        """The old total, as its own rows give it."""
        return self.old_k * math.sqrt(self.variance) + self.systematic

    def effect(self, slips: list[Slip], variance: float) -> float | None:
        """Of putting right one slip, which may touch several rows."""
        changes = [change for slip in slips for change in slip.changes]
        if not changes:
            return slips[0].shift if slips else 0.0
        mended = variance + math.fsum(right**2 - old**2 for old, right in changes)
        return self.old_k * (math.sqrt(max(mended, 0)) - math.sqrt(variance))


def findings_of(drafts: list[Draft]) -> list[Finding]:
    """One cause gives one finding, with an effect on each column. So does a slip that runs down a column."""
    cells: dict[tuple[object, ...], dict[At, None]] = {}
    for slip in (slip for draft in drafts for slip in draft.slips):
        cells.setdefault(_kind(slip), {})[slip.at] = None
    alike: dict[object, list[list[Slip]]] = {}
    for column, draft in enumerate(drafts):
        for slip in draft.slips:
            is_one = len(cells[_kind(slip)]) > _MOST_ALIKE or slip.code == "k-mismatch"
            alike.setdefault(_kind(slip) if is_one else (slip.code, slip.at), [[] for _ in drafts])[column].append(slip)
    findings, variances = [], [draft.variance for draft in drafts]
    for by_column in alike.values():
        slips = [slip for each in by_column for slip in each]
        slip = next((slip for slip in slips if slip.severity == "error"), slips[0])
        effect = tuple(d.effect(each, v) for d, each, v in zip(drafts, by_column, variances, strict=True))
        known = any(each.changes or each.shift is not None for each in slips)
        own = next(group for group in by_column if slip in group)
        message = " ".join(dict.fromkeys(each.message for each in own if each.at == slip.at))
        if others := [str(at).rpartition("!")[2] for at in dict.fromkeys(each.at for each in slips) if at != slip.at]:
            message += f" The like goes for {listed(others, 12)}."
        if slip.blocks and slip.severity == "note":
            message += " The total has not been checked."
        findings.append(
            Finding(slip.severity, slip.code, str(slip.at), message, effect if known else (), drafts[0].unit)
        )
    return findings


def _kind(slip: Slip) -> tuple[object, ...]:
    """Slips are of a kind if their messages end alike."""
    ending = re.findall(r"\b[a-z]{3,}\b", slip.message)[-3:]
    return slip.severity, slip.code, slip.at.sheet, *ending


def conversion_name(quantity: str) -> str:
    """That of the working figure which turns per cent of "power" or "voltage" into dB."""
    return f"db_per_percent_{quantity}"
