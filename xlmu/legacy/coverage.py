"""Whether the coverage factor of an old total fits the words beside it.

A total that is a formula always follows from its rows, whatever it multiplies them by. So only its words can show that
k is wrong.
"""

import math
import re
from statistics import NormalDist

from xlmu.audit.findings import Severity
from xlmu.budget.spellings import SHAPED
from xlmu.legacy.draft import Draft
from xlmu.legacy.grid import At
from xlmu.legacy.total_labels import EXPANDED

_LEVEL = re.compile(r"(?<![\d.,])((?:68|9[059])(?:[.,]\d+)?) ?%|\bU_?(9[59])\b")
_LEAST_AT_95 = 1.64
"""That of a total which one rectangular row dominates."""
_MOST = 15
"""Student's t is below this even with one degree of freedom, at 95.45 %."""


def level_in(words: str) -> float | None:
    """The level of confidence, in per cent, that a total's label gives."""
    match = _LEVEL.search(words)
    return float((match[1] or match[2]).replace(",", ".")) if match else None


def normal_k(level: float) -> float:
    return round(NormalDist().inv_cdf(0.5 + level / 200), 3)


def fits_level(k: float, level: float) -> bool:
    """Labs write 95 % for k = 2 and 99 % for k = 3, so k may be somewhat larger than the level needs."""
    return -0.05 <= k - normal_k(level) <= 0.2 * normal_k(level)


def report_k(draft: Draft, at: At, words: str, stated: float | None) -> None:
    """`words` are those of the total in `at`. `stated` is the k that a label or a labelled cell gives."""
    k, level = draft.old_k, level_in(words)
    severity: Severity = "error"
    if stated and abs(stated - k) > 0.006:
        said, right = f"The sheet says k = {stated:g}", stated
    elif k >= _MOST:
        said, right = "A coverage factor is about 2", 2.0
    elif level and not fits_level(k, level):
        said, right = f"A level of {level:g} % takes k = {normal_k(level):g}", normal_k(level)
        may_be_meant = k > right or (level < 96 and k >= _LEAST_AT_95)  # As for a total that is not normal.
        if may_be_meant and stated:
            return
        severity = "warning" if may_be_meant else "error"
    elif k == 1 and not (stated or level) and re.search(EXPANDED, words, re.IGNORECASE):
        said, right = "An expanded uncertainty takes a coverage factor such as 2", 2.0
    else:
        return
    message = f"{said}, but the total is worked with {k:.4g}."
    rows = [old.row for old in draft.rows if old.row]
    if k == 1 and not stated and not any(row.distribution in SHAPED and row.ci == (1.0,) for row in rows):
        severity, message = "warning", f"{message} That is right only if each row is expanded already."
    draft.note(severity, "k-mismatch", at, message, shift=(right - k) * math.sqrt(draft.variance))
