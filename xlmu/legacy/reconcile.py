"""From the old total to the new one, step by step."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from xlmu.audit.budget import NOT_CONFIRMED, NOT_MENDED
from xlmu.audit.findings import Finding
from xlmu.budget.model import standard_name
from xlmu.budget.result import Result
from xlmu.engine.strict import evaluate
from xlmu.formula.parse import parse
from xlmu.legacy.draft import Draft, OldFigure
from xlmu.legacy.not_carried import LeftBehind
from xlmu.legacy.recovered import Recovered
from xlmu.wording import listed

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Comparison:
    """A cell of the old file beside its counterpart."""

    kind: str
    """"result", "row" or "figure"."""
    column: int
    cell: str
    label: str
    old: float | None
    new: float
    formula: str
    """What gives the new value in the new workbook, or "" if nothing does."""
    reason: str = ""
    effect: float = 0.0
    """Its part in the difference between the totals. The parts add up to the whole."""
    recognised: str = ""


@dataclass(frozen=True)
class Migration:
    """What `xlmu.migrate` returns."""

    result: Result
    old_totals: tuple[float | None, ...]
    """For each column, the total that the old file shows, if it shows one."""
    reconciliation: tuple[Comparison, ...]
    not_carried: tuple[LeftBehind, ...]
    findings: tuple[Finding, ...]
    mended_totals: tuple[float, ...] | None = None
    """The totals that `mend` would give, if they differ."""
    confirmed: tuple[bool, ...] = ()
    """For each column, whether the old file's own total follows from the way that it was read."""

    @property
    def agrees(self) -> bool:
        """Whether the old file shows a total, and the new one equals it."""
        pairs = zip(self.old_totals, self.result.columns, strict=True)
        return all(old is not None and abs(old - new.total) <= TOLERANCE for old, new in pairs)

    def to_dict(self) -> dict[str, Any]:
        """What `xlmu migrate --json` prints: what `xlmu show --json` does, and more."""
        shown = self.result.to_dict()
        for at, column in enumerate(shown["columns"]):
            column["old_total"] = self.old_totals[at]
            column["confirmed"] = self.confirmed[at]
            column["mended_total"] = self.mended_totals[at] if self.mended_totals else column["total"]
        return shown | {
            "agrees": self.agrees,
            "reconciliation": [asdict(line) for line in self.reconciliation],
            "not_carried": [asdict(line) for line in self.not_carried],
            "findings": [finding.to_dict() for finding in self.findings],
        }


def open_points(migration: Migration, recovered: Recovered) -> list[str]:
    """Notes for the new budget, by which `check` and `report` go on pointing out what the lab has to settle."""
    same_k = all(d.old_k == new.k for d, new in zip(recovered.drafts, migration.result.columns, strict=True))

    def is_kept(finding: Finding) -> bool:
        """A table's rows are worked out anew, which mends most slips. A calculation's formulas are carried over."""
        if finding.code == "does-not-follow" and not recovered.proposed.range:
            return any(finding.effect) or not finding.effect
        stays = finding.code == "mixed-units" or (finding.code == "k-mismatch" and same_k)
        return any(finding.effect) and bool(stays or migration.mended_totals or migration.agrees)

    kept = [finding for finding in migration.findings if finding.severity == "error" and is_kept(finding)]
    points = [f"{NOT_CONFIRMED} no total in the old file bears this result out."] * (not all(migration.confirmed))
    points += [f"{NOT_MENDED} this budget still has a slip of the old file. See the Reconciliation sheet."] * bool(kept)
    return [f"{point} Delete this note when that is settled." for point in points]


def old_total(draft: Draft) -> float | None:
    return next((figure.value for figure in draft.results if figure.formula == "total_uncertainty"), None)


def compare(recovered: Recovered) -> list[Comparison]:
    result = recovered.result
    return [line for column, draft in enumerate(recovered.drafts) for line in _Column(result, column, draft).lines()]


class _Column:
    def __init__(self, result: Result, column: int, draft: Draft) -> None:
        self.result, self.column, self.draft = result, column, draft
        new = result.columns[column]
        self.values = {name: values[column] for name, values in result.values.items()}
        self.values |= {f"{kind}_uncertainty": getattr(new, kind) for kind in ("combined", "expanded", "total")}

    def lines(self) -> list[Comparison]:
        rows = self._rows()
        changed = [line for line in rows if abs(line.effect) > TOLERANCE]
        results = [self._result(figure, changed) for figure in self.draft.results]
        figures = [
            self._figure("figure", figure) for figure in sorted(dict.fromkeys(self.draft.figures), key=lambda f: f.at)
        ]
        return results + rows + figures

    def _figure(self, kind: str, figure: OldFigure, effect: float = 0.0, reason: str | None = None) -> Comparison:
        new = float(evaluate(parse(figure.formula), self.values.__getitem__))
        if reason is None:
            differs = abs(new - figure.value) > TOLERANCE
            reason = "What it is worked out from has changed." if differs else figure.reason
        return Comparison(
            kind,
            self.column,
            str(figure.at),
            figure.label,
            figure.value,
            new,
            figure.formula * figure.is_live,
            reason,
            effect,
        )

    def _rows(self) -> list[Comparison]:
        """Each row in turn is changed from old to new, and its effect is what that does to the total."""
        draft, lines = self.draft, []
        variance, new_rows = draft.variance, {row.id: row for row in self.result.rows}
        for old in draft.rows:
            new, formula = 0.0, ""
            if old.row and old.is_systematic:
                row = new_rows[old.row.id]
                new, formula = row.systematic[self.column], row.id if row.ci[self.column] > 0 else f"-{row.id}"
            elif old.row:
                new, formula = new_rows[old.row.id].standard[self.column], standard_name(old.row.id)
            effect = new - old.counted
            if not old.is_systematic:
                before, variance = variance, max(variance + new**2 - old.counted**2, 0)
                effect = draft.old_k * (math.sqrt(variance) - math.sqrt(before))
            differs = abs(new - old.counted) > 1e-12 or (old.shown is not None and abs(new - old.shown) > 1e-12)
            reason = (old.reason or "Its value is worked out anew.") if differs or not old.row else ""
            effect = effect if differs else 0.0
            lines.append(
                Comparison(
                    "row", self.column, str(old.at), old.label, old.shown, new, formula, reason, effect, old.idiom
                )
            )
        return lines

    def _result(self, figure: OldFigure, changed: list[Comparison]) -> Comparison:
        draft, new = self.draft, self.result.columns[self.column]
        combined = math.sqrt(draft.variance)
        counted = {"combined": combined, "expanded": draft.old_k * combined, "total": draft.counted_total}
        kind = figure.formula.removesuffix("_uncertainty")
        own = counted[kind] - figure.value
        by_k = (new.k - draft.old_k) * new.combined if kind != "combined" else 0.0
        reasons = []
        if abs(own) > TOLERANCE:
            earlier = next((each.reason for each in draft.results if each.reason), "")
            reasons.append(figure.reason or earlier or "The file stores another value than its formulas give.")
        if abs(by_k) > TOLERANCE:
            reasons.append(f"k is now {new.k:.6g}, and was {draft.old_k:.6g}.")
        if changed:
            largest = sorted(changed, key=lambda line: -abs(line.effect))
            reasons.append(f"See {listed([line.cell for line in largest])}.")
        return self._figure(
            "result", figure, own + by_k if kind == "total" and abs(own + by_k) > 1e-12 else 0.0, " ".join(reasons)
        )
