"""What follows from a row without being stated: its type of evaluation, and the conversion of its unit."""

import re

from xlmu.budget.model import PerColumn, Row, is_other_unit
from xlmu.errors import InputError
from xlmu.formula.nodes import Num, op, render
from xlmu.formula.parse import is_formula, parse
from xlmu.terms.general.basics import PERCENT_PER_DB

PER_CENT_UNITS = {f"% of {quantity}": per_db for quantity, per_db in PERCENT_PER_DB.items()}
"""The units that convert themselves in a budget in dB, each with its per cent to the dB."""

_STATISTICS = re.compile(r"\b(STDEV[\w.]*|MU_TYPE_A\w*|MU_SSD\w*|MU_\w*REPEAT\w*)\(", re.IGNORECASE)


def type_of(row: Row) -> str:
    """A row that states no type is A if it has degrees of freedom or is a statistic of readings, and otherwise B."""
    formulas = (value for value in row.value if isinstance(value, str))
    return row.type or ("A" if row.dof or any(map(_STATISTICS.search, formulas)) else "B")


def per_cent_unit(unit: str) -> str:
    """The usual spelling of "% of power" or "% of voltage", or "" for any other unit."""
    usual = re.sub(r"^(%|per ?cent) ?(of )?", "% of ", " ".join(unit.lower().split()))
    return usual if usual in PER_CENT_UNITS else ""


def split_per_cent(values: PerColumn) -> tuple[PerColumn, str]:
    """Values such as "2.3 % of power" without their unit, and that unit, or "" if they state none."""
    found = [re.fullmatch(r"([^=].*?)\s*(%.+)", value) if isinstance(value, str) else None for value in values]
    units = {per_cent_unit(each[2]) for each in found if each} - {""}
    if len(units) != 1:
        return values, ""
    return tuple(each[1] if each else value for each, value in zip(found, values, strict=True)), units.pop()


def per_db(unit: str, budget_unit: str) -> float:
    """What a value in `unit` is divided by, with no ci given, to be in the budget's unit. 1 where nothing converts."""
    return PER_CENT_UNITS.get(per_cent_unit(unit), 1.0) if budget_unit == "dB" else 1.0


def check_per_cent(stated: str, unit: str, budget_unit: str) -> None:
    """Refuse a value in "% of power" or "% of voltage" for a row whose ci converts some other `unit`."""
    if per_db(stated, budget_unit) == 1 or (is_other_unit(unit, budget_unit) and per_db(unit, budget_unit) == 1):
        raise InputError(f"it takes its value in {unit or budget_unit}, so give it without “{stated}”.")


def scaled(ci: PerColumn, times: float = 1.0, over: float = 1.0) -> PerColumn:
    """A ci × `times` / `over`, whether it is a number or a formula."""

    def one(setting: float | str) -> float | str:
        if not is_formula(setting):
            return setting if isinstance(setting, str) else setting * times / over
        tree = parse(str(setting))
        tree = tree if times == 1 else op("*", tree, Num(times))
        return "=" + render(tree if over == 1 else op("/", tree, Num(over)))

    return ci if times == over else tuple(map(one, ci))


def shown_ci(row: Row, budget_unit: str) -> PerColumn:
    """A row's ci as a workbook shows it, where the unit does its own converting."""
    factor = per_db(row.unit, budget_unit)
    return (
        row.ci
        if factor == 1
        else tuple(s if isinstance(s, str) else float(f"{s:.15g}") for s in scaled(row.ci, factor))
    )
