"""Whether a table's totals follow from its rows. Rounding in print is no slip."""

import math
from dataclasses import replace

from xlmu.audit.figures import Figure
from xlmu.budget.spellings import USUAL_K, k_in
from xlmu.formula.nodes import Node
from xlmu.legacy.coverage import report_k
from xlmu.legacy.draft import OldFigure, OldRow
from xlmu.legacy.figures import figure_at
from xlmu.legacy.formula_tree import cells_in, ref
from xlmu.legacy.limits import may_be_limit_of
from xlmu.legacy.options import Options
from xlmu.legacy.tables.column import Column
from xlmu.legacy.tables.entry import half_step

Span = tuple[float, float]

_ROUNDED = "The old figure is rounded."


def _around(figure: Figure) -> Span:
    """A whole number may have lost its zeros, so it is taken to have two significant digits."""
    is_whole = figure.decimals <= 0 and figure.value >= 10
    zeros = len(digits := f"{figure.value:.0f}") - max(len(digits.rstrip("0")), 2)
    step = half_step(-zeros if is_whole else max(figure.decimals, 0 if figure.text else 1))
    return figure.value - step, figure.value + step


class Totals:
    def __init__(self, column: Column) -> None:
        self.column, self.draft, self.values = column, column.draft, column.values
        self.printed = {kind: (at, figure) for kind, (at, figure, _) in column.totals.items() if figure.is_number}
        self.expanded = self.printed.get("expanded") or self.printed.get("total")
        self.added = 0.0 if "expanded" in self.printed else self.draft.systematic
        """What `expanded` includes of the systematic rows."""
        at = column.case.cells.get("stated_k")
        self.stated_k = (figure_at(self.values, at).value or k_in(column.book.text(at))) if at else None
        self.words = " ".join(column.totals[kind][2] for kind in ("expanded", "total") if kind in column.totals)
        """The labels of the expanded uncertainty and the total."""
        self.unrooted = {at for at, _ in self.printed.values() if self._takes_no_root(ref(at))}
        """The totals whose formula adds up rows, and so is wrong whatever figure it happens to give."""
        self._measure()
        self._discount_misprints()
        self.formula_k = self._formula_k()

    def _takes_no_root(self, node: Node) -> bool:
        """Whether a formula is a sum of several rows, or a multiple of one."""
        column, tracer = self.column, self.column.tracer
        rows = {e.line.at[:2] for e in column.entries if not e.line.systematic}
        for factor, power in tracer.factors(tracer.unrounded(node), 1):
            formula, parts = tracer.formula(factor), tracer.summands(factor)
            alone = [part for part in parts if len({at[:2] for at in cells_in(part)} & rows) == 1]
            if power == 1 and (self._takes_no_root(formula) if formula else len(alone) > 1):
                return True
        return False

    def _measure(self) -> None:
        slips = {slip.at for slip in self.draft.slips if slip.changes and slip.code != "divisor-mismatch"}
        self._sizes = [
            (old, old.counted, old.counted)
            if old.at in slips or not old.row
            else (old, e.right, e.size / e.written_divisor)
            for old, e in zip(self.draft.rows, self.column.entries, strict=True)
            if not old.is_systematic
        ]
        """Each row, with what the total may have taken for it unrounded: by the true divisor and by the written one."""
        self._likely = [
            math.hypot(*(true for _, true, _ in self._sizes)),
            math.hypot(*(written for _, _, written in self._sizes)),
            math.sqrt(self.draft.variance),
        ]
        """What the combined uncertainty is likely to have been before it was printed."""

    def _widest(self, without: OldRow | None = None) -> Span:
        """The least and the most that it may have been, if the rows too were rounded for print."""
        low, high, step = [], [], half_step(self.column.shared.decimals + (self.column.shared.decimals == 1))
        for old, right, written in self._sizes:
            if old is not without and (old.counted or right):
                slack = 0 if self.column.book.cell(old.at).formula else min(step, 0.25 * old.counted)
                sizes = (old.counted - slack, old.counted + slack) if old.shown is not None else (right,)
                low.append(min(right, written, *sizes))
                high.append(max(right, written, *sizes))
        return math.hypot(*low), math.hypot(*high)

    def fits(self, k: float, manner: str) -> bool:
        """Whether the printed expanded uncertainty may have been worked with this k, and printed in that manner."""
        if not self.expanded:
            return True
        if self.expanded[0] in self.unrooted:
            return False
        spans = [self._widest()] if manner == "loosely" else [(size, size) for size in self._likely]
        if combined := self.printed.get("combined"):
            spans.append((combined[1].value, combined[1].value))
        least, most = (end - self.added for end in _around(self.expanded[1]))
        shift = {"cut short": 0.5, "rounded up": -0.5}.get(manner, 0) * (most - least)
        return any(k * low <= most + shift and least + min(shift, 0) <= k * high for low, high in spans)

    def miss(self, k: float) -> float:
        return abs(k * self._likely[0] + self.added - self.expanded[1].value) if self.expanded else 0.0

    def _discount_misprints(self) -> None:
        """A total that was worked with a row's right figure is not wrong only because the row is misprinted."""
        draft, codes = self.draft, ("does-not-follow", "divided-twice")

        def total_follows() -> bool:
            self._measure()
            if combined := self.printed.get("combined"):
                (least, most), (low, high) = _around(combined[1]), self._widest()
                return low <= most and least <= high
            return any(self.fits(k, "loosely") for k in ([self.stated_k] if self.stated_k else USUAL_K))

        right = {slip.at: slip.changes[0][1] for slip in draft.slips if slip.changes and slip.code in codes}
        rows = [(old, old.counted) for old in draft.rows if old.at in right]
        if self.column.live or not rows or total_follows():
            return
        for old, _ in rows:
            old.counted = right[old.at]
        if total_follows():
            cells, words = {old.at for old, _ in rows}, " The total was worked with the right figure."
            draft.slips[:] = [
                replace(s, message=s.message + words, changes=((right[s.at],) * 2,))
                if s.at in cells and s.changes
                else s
                for s in draft.slips
            ]
        else:
            for old, counted in rows:
                old.counted = counted
            self._measure()

    def _formula_k(self) -> float | None:
        """The coverage factor in the formula of the expanded uncertainty. It becomes the new budget's."""
        draft, live, tracer, translator = self.draft, self.column.live, self.column.tracer, self.column.translator
        if live and live.k:
            draft.k = translator.coverage(live.k, live.at)
            return self.values.number(live.k) or 1.0
        combined = self.column.totals.get("combined")
        if live and self.expanded and live.at == self.expanded[0]:
            draft.k = 1.0
            return 1.0
        if self.expanded and combined and (formula := self.values.tree(self.expanded[0])):
            factors = tracer.factors(tracer.unrounded(formula), 1)
            rest = [factor for factor in factors if factor != (ref(combined[0]), 1)]
            if len(rest) == len(factors) - 1 and (size := tracer.size(*rest)):
                draft.used.update(at for node, _ in rest for at in cells_in(node))
                draft.k = size
                return size
        return None

    def check(self, k: float | None, options: Options) -> None:
        """`k` is the reading's. A formula's own comes first."""
        column, draft, live = self.column, self.draft, self.column.live
        draft.old_k = self.formula_k or k or 1.0
        draft.k = options.k or k or draft.k
        combined = math.sqrt(draft.variance)
        is_shown = self.formula_k or any(self.fits(draft.old_k, manner) for manner in ("cut short", "loosely"))
        if self.expanded and is_shown:
            report_k(draft, self.expanded[0], self.words, self.stated_k)
        worked = {"combined": combined, "expanded": draft.old_k * combined, "total": draft.counted_total}
        for kind, (at, figure) in self.printed.items():
            reason = ""
            if live and (at in live.chain or column.tracer.total(at)):
                reason = f"The old file rounds it in {live.rounded[0]}." if live.rounded else ""
                stored = self.values.old(at)
                draft.follows = draft.follows is not False and (at not in self.values.stale or stored == figure.value)
            elif draft.follows is not False:
                reason = self._check_printed(kind, worked[kind])
                draft.follows = reason == _ROUNDED
            shown = self.values.old(at) if column.book.cell(at).formula else None
            name = "total" if kind == "expanded" and not any(row.is_systematic for row in draft.rows) else kind
            value = abs(shown if isinstance(shown, float) else figure.value)
            draft.results.append(OldFigure(at, column.totals[kind][2], value, f"{name}_uncertainty", reason))
            draft.at = at
        draft.used.update([*column.case.cells.values(), *(live.chain if live else ())])
        if (limit := column.case.cells.get("limit")) and may_be_limit_of(column.tracer, draft, limit):
            draft.limit = max(figure_at(self.values, limit).value, 0) or None
        elif limit:
            draft.left[limit] = "It seems to be the limit of another figure, and not of the total."
        if draft.follows and not live:  # A figure that is marked as still to come, and is not counted, is no slip.
            marked = [s for s in draft.slips if figure_at(self.values, s.at).kind == "to be decided"]
            draft.slips[:] = [replace(s, severity="warning") if s in marked else s for s in draft.slips]

    def _check_printed(self, kind: str, worked: float) -> str:
        """Hold a total that is no formula of the rows against them. Returns the reason for any difference."""
        column, draft, (at, figure) = self.column, self.draft, self.printed[kind]
        k, added = 1.0 if kind == "combined" else draft.old_k, draft.systematic if kind == "total" else 0
        (least, most), shift = _around(figure), (worked - figure.value) * draft.old_k / k

        given, right = draft.quoted(figure.value, 6), draft.quoted(worked)
        if at in self.unrooted:
            message = (
                f"The formula of the {kind} uncertainty, ={column.book.cell(at).formula}, is a plain sum, with no "
                f"square root. It gives {given}, where the rows give {right}."
            )
            draft.note("error", "does-not-follow", at, message, shift=shift)
            return "The old total is a plain sum."

        def fits(span: Span, added: float = added) -> bool:
            """A total may be rounded up as well as to the nearest."""
            return k * span[0] + added <= most and least - 0.49 * (most - least) <= k * span[1] + added

        before = self.printed.get("combined") if kind != "combined" else None
        follows = fits(self._widest()) or bool(before and fits((before[1].value, before[1].value)))
        if follows and abs(worked - figure.value) > 0.04 * worked and (worked < least or figure.decimals < 1):
            message = f"The {kind} uncertainty is given as {given}, and the rows give {right}."
            draft.note("note", "does-not-follow", at, f"{message} Only coarse rounding explains that.", shift=shift)
            return "The old figure may be rounded up."
        if not follows and not draft.is_whole:
            return "A row could not be read."
        if column.shared.is_live and not column.book.cell(at).formula:
            message = (
                f"The {kind} uncertainty is typed in as {given}, though the rows have formulas. They give {right}."
            )
            draft.note("warning" if follows else "error", "typed-over", at, message, shift=shift)
            return _ROUNDED if follows else "A number was typed over the old formula."
        if follows:
            return _ROUNDED
        rows = [old for old in draft.rows if old.counted and not old.is_systematic]
        message = f"The {kind} uncertainty is given as {given}, but the rows give {right}."
        missing = [f"{old.label} ({old.at})" for old in rows if len(rows) < 200 and fits(self._widest(old))]
        if missing or (added and fits(self._widest(), 0)):
            names = " or ".join(missing[:3]) or "the systematic rows"
            draft.note("error", "left-out", at, f"{message} It fits them without {names}.", shift=shift)
            return f"The old total seems to leave out {names}."
        plain_sum = sum(old.counted for old in rows)
        if fits((plain_sum, plain_sum)):
            message += " It is their plain sum, and not their root-sum-square."
        draft.note("error", "does-not-follow", at, message, shift=shift)
        return "The old total does not follow from its rows."
