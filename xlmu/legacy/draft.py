"""One column of a budget as it is being recovered, with what the old file made of each row."""

import math
from dataclasses import dataclass, field

from xlmu.audit.findings import Code, Severity
from xlmu.budget.model import Input, Readings, Row, Setting, Table
from xlmu.budget.spellings import PLACEHOLDER
from xlmu.legacy.grid import FRACTION, At
from xlmu.terms.general.distributions import SYSTEMATIC

BY_A_READING = 'Or correct the file that "xlmu inspect -o" writes, and give it with --reading.'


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
    """The name of the band or case."""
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

    def quoted(self, figure: float, digits: int = 4) -> str:
        """An uncertainty for a message. Where the sheet holds 0.05 and shows 5 %, it is "5 %"."""
        return as_shown(figure, self.unit == FRACTION, digits)

    def note_example(self, at: At, label: str, remarks: list[str]) -> None:
        """Warn if the words around a value call it an example."""
        if said := next(filter(PLACEHOLDER.search, [*remarks, label]), ""):
            message = f'{label} seems still to have an example for its value: "{said[:60]}". Replace it.'
            self.note("warning", "example-value", at, message)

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
        """How much the total changes if one slip, which may touch several rows, is put right."""
        changes = [change for slip in slips for change in slip.changes]
        if not changes:
            return slips[0].shift if slips else 0.0
        mended = variance + math.fsum(right**2 - old**2 for old, right in changes)
        return self.old_k * (math.sqrt(max(mended, 0)) - math.sqrt(variance))


def as_shown(figure: float, in_per_cent: bool, digits: int) -> str:
    return f"{100 * figure:.{digits}g} %" if in_per_cent else f"{figure:.{digits}g}"


def conversion_name(quantity: str) -> str:
    """The name of the working figure which turns per cent of "power" or "voltage" into dB."""
    return f"db_per_percent_{quantity}"
