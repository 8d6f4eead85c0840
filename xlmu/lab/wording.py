"""Figures and verdicts as the summary of an update and the report both word them."""

from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

from xlmu.budget.result import ColumnResult

WITHIN, EXCEEDS, NO_LIMIT, RULE_NOT_MET = "within the limit", "exceeds the limit", "no limit set", "rule not met"


def significant(value: float, figures: int) -> str:
    """Rounded to the nearest, a half upwards, with the zeros that count: 2.0, 0.50, 120."""
    number = Decimal(f"{value:.12g}")
    for _ in range(2):  # Again, since 0.996 becomes 1.00.
        number = number.quantize(Decimal(1).scaleb(number.adjusted() + 1 - figures), ROUND_HALF_UP)
    return f"{number:f}" if value else "0"


def short(value: object) -> str:
    """A value to four figures, with no exponent unless it is tiny or huge."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        return str(value)
    return f"{value:.0f}" if 1e4 <= abs(value) < 1e10 else f"{value + 0.0:.4g}"


def by_column(texts: Iterable[str]) -> str:
    """One text if the bands agree, and otherwise one for each."""
    texts = list(texts)
    return texts[0] if len(set(texts)) == 1 else "; ".join(texts)


def verdict(column: ColumnResult) -> str:
    if column.failed_checks:
        return f"{EXCEEDS}, and a {RULE_NOT_MET}" if column.within_limit is False else RULE_NOT_MET
    return NO_LIMIT if column.within_limit is None else WITHIN if column.within_limit else EXCEEDS


def is_acceptable(column: ColumnResult) -> bool:
    return column.within_limit is not False and not column.failed_checks
