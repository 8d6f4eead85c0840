"""The slips of a budget's columns, gathered into findings."""

import re

from xlmu.audit.findings import Finding
from xlmu.legacy.draft import Draft, Slip
from xlmu.legacy.grid import At
from xlmu.wording import listed

_MOST_ALIKE = 5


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
