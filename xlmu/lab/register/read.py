"""Reading the register's lines. A cell that cannot be read is held against its instrument, and the rest still count."""

import datetime
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations
from pathlib import Path

from xlmu.budget.bands import Band, read_band
from xlmu.budget.file.no_effect import is_slip
from xlmu.budget.matches import tidied_match
from xlmu.budget.rows import per_cent_unit
from xlmu.budget.summaries import statistic_named
from xlmu.errors import InputError, located, warn
from xlmu.lab.register.dates import order_of, read_date
from xlmu.lab.register.model import (
    GAMMA,
    RETURN_LOSS,
    VSWR,
    Certificate,
    Instrument,
    Line,
    Register,
    key_of,
    side_of,
)
from xlmu.lab.register.table import Table, read_table, text_of
from xlmu.terms.general.distributions import ROW_DISTRIBUTION, SYSTEMATIC
from xlmu.typed import decimal_mark, same_unit, split_number

_NOTHING = ("-", "none", "n/a", "n.a.", "na", "not required")
"""What says on purpose that a cell has nothing to hold."""
_MATCH_UNITS = {
    **dict.fromkeys(("γ", "|γ|", "gamma", "rho", "ρ", "reflection coefficient"), GAMMA),
    **dict.fromkeys(("vswr", "swr", ":1"), VSWR),
    **dict.fromkeys(("db return loss", "return loss", "rl", "db rl", "rl db", "db (rl)"), RETURN_LOSS),
}
_LEAST_RETURN_LOSS = 3
_SERIAL_DATES = range(32_874, 73_051)  # Excel's numbers for 1990 to 2099


def read_register(path: Path) -> Register:
    return _Reader(read_table(path)).register()


def _usual(unit: str) -> str:
    unit = unit.rstrip(".")
    return _MATCH_UNITS.get(key_of(unit)) or per_cent_unit(unit) or unit


class _Reader:
    def __init__(self, table: Table) -> None:
        self.table = table
        numbers = (table.cell(row, heading) for row in table.rows for heading in ("value", "from", "to"))
        self.decimal = decimal_mark(cell for cell in numbers if isinstance(cell, str))
        self.order = order_of(table.text(row, "due") for row in table.rows)

    def register(self) -> Register:
        rows: dict[str, list[int]] = {}
        for row, name in self._names().items():
            rows.setdefault(key_of(name), []).append(row)
        if not rows:
            raise InputError(
                f"{self.table.file}: it has no instruments. Add a line for each figure, below the headings."
            )
        instruments = {key: self._instrument(own) for key, own in rows.items()}
        alike: dict[str, str] = {}
        for each in instruments.values():
            if (first := alike.setdefault(re.sub(r"[\W_]|(?<!\d)0+", "", key_of(each.name)), each.name)) != each.name:
                warn(f'{self.table.file}: "{first}" and "{each.name}" count as two instruments. Is one misspelt?')
        return Register(instruments)

    def _names(self) -> dict[int, str]:
        """The instrument of each row. A row that repeats nothing of the one above it may leave the name out."""
        table, names = self.table, dict[int, str]()
        for row in table.rows:
            if not any(table.text(row, heading) for heading in ("figure", "value", "certificate", "due")):
                continue  # A heading of the lab's own, or a remark.
            name = table.text(row, "equipment")
            if statistic_named(name) and not table.text(row, "figure") and not table.text(row, "due"):
                continue  # A "Total" that a table's tools have added.
            says_more = any(table.text(row, heading) for heading in ("description", "certificate"))
            if not name and (row - 1 not in names or says_more):
                raise InputError(f"{table.place(row, 'equipment')}: it is blank. Name the instrument.")
            names[row] = name or names[row - 1]
        return names

    def _instrument(self, rows: list[int]) -> Instrument:
        table = self.table
        descriptions = (table.text(row, "description") for row in rows)
        instrument = Instrument(table.text(rows[0], "equipment"), next(filter(None, descriptions), ""))
        for row in rows:
            try:
                if not table.sheet and max(table.rows[row]) > table.width:
                    raise InputError(
                        f"{table.file}, line {row}: it has more cells than there are headings. Put a cell that holds "
                        "a comma between double quotes."
                    )
                certificate = self._certificate(row, rows)
                instrument.certificates += [certificate] * (certificate not in instrument.certificates)
                if table.text(row, "figure") or table.text(row, "value"):
                    instrument.lines.append(self._line(row, certificate))
            except InputError as error:
                instrument.faults += [str(error)] * (str(error) not in instrument.faults)
        if not any(table.text(row, "due") for row in rows) and not instrument.faults:
            where = table.place(rows[0], "due")
            warn(f'{where}: {instrument.name} has no due date, so it is never overdue. Enter one, or "none".')
        instrument.doubts += _doubts(instrument)
        for doubt in instrument.doubts:
            warn(doubt)
        return instrument

    def _given(self, row: int, heading: str) -> str:
        text = self.table.text(row, heading)
        return "" if text.casefold() in _NOTHING else text

    def _certificate(self, row: int, rows: list[int]) -> Certificate:
        """A blank cell takes what the instrument's other lines have, if they agree."""
        table = self.table

        def filled(heading: str, others: list[int]) -> int:
            found = {table.text(other, heading): other for other in reversed(others) if table.text(other, heading)}
            if table.text(row, heading) or not found:
                return row
            if len(found) > 1:
                raise InputError(f"{table.place(row, heading)}: it is blank, and the other lines differ. Fill it in.")
            return found.popitem()[1]

        number = self._given(filled("certificate", rows), "certificate")
        same = [other for other in rows if self._given(other, "certificate") in (number, "")]
        at = filled("due", same)
        if not table.text(at, "due") and any(table.text(other, "due") for other in rows):
            raise InputError(f'{table.place(row, "due")}: it is blank. Enter the date, or "none".')
        with located(table.place(at, "due")):
            return Certificate(number, self._due(at))

    def _due(self, row: int) -> datetime.date | None:
        cell, text = self.table.cell(row, "due"), self._given(row, "due")
        if isinstance(cell, float) and int(cell) in _SERIAL_DATES:
            raise InputError(f"it is the number {text}. Give the cell a date format, or write it as in 2027-03-01.")
        return read_date(text, self.order) if text else None

    def _line(self, row: int, certificate: Certificate) -> Line:
        table, figure, distribution = self.table, self.table.text(row, "figure"), self._given(row, "distribution")
        if not figure:
            raise InputError(f'{table.place(row, "figure")}: it is blank. Say what the value is, such as "level".')
        if distribution:
            distribution = str(ROW_DISTRIBUTION.check(table.place(row, "distribution"), distribution))
        low, high = self._frequency(row, "from", 0.0), self._frequency(row, "to", math.inf)
        if low > high:
            raise InputError(
                f"{table.place(row, 'from')}: the range runs downwards, from {Band(low, high)}. Swap them."
            )
        with located(table.place(row, "value")):
            value, unit = self._value(row)
            line = Line(table.place(row, "value"), figure, value, unit, distribution, Band(low, high), certificate)
            if line.is_match or side_of(figure):
                return _as_match(line)
            if value < 0 and distribution not in ("", SYSTEMATIC):
                raise InputError(f"it is {value:g}. Enter a ± figure without its sign.")
        return line

    def _value(self, row: int) -> tuple[float, str]:
        """The number and its unit, which may stand in the value's own cell, beside it or in its heading."""
        cell, text = self.table.cell(row, "value"), self.table.text(row, "value")
        unit = _usual(self._given(row, "unit") or self.table.units["value"])
        if not text:
            raise InputError("it is blank. Enter a number.")
        if type(cell) is float:
            return cell, unit
        if isinstance(cell, float):  # Its cell shows it in per cent.
            value, own = float(f"{cell * 100:.15g}"), "%"
        elif re.match(r"v?swr|rl|return loss", text, re.IGNORECASE) and (match := tidied_match(text)):
            value, own = float(match.split()[1]), _usual(match.split()[0])
        elif found := split_number(text.lstrip("<≤= "), self.decimal):
            value, own = found[0], _usual(found[1].replace(": ", ":"))
        else:
            raise InputError(f'"{text}" is not a number. Enter one.')
        if not own or not unit or same_unit(own, unit):
            return value, unit or own
        for whole, short in ((own, unit), (unit, own)):
            if same_unit(whole.split()[0], short):  # Such as "% of power" and "%".
                return value, whole
        raise InputError(f"it is in {own}, but the line's unit is {unit}. Make them agree.")

    def _frequency(self, row: int, heading: str, blank: float) -> float:
        text, cell = self._given(row, heading), self.table.cell(row, heading)
        if not text or (heading == "from" and text.casefold() in ("dc", "0")):
            return blank
        with located(self.table.place(row, heading)):
            found = (cell, "") if type(cell) is float else split_number(text_of(cell), self.decimal)
            unit = (found[1] or self.table.units[heading]) if found else ""
            if not found or found[0] < 0 or not re.fullmatch("[kmgt]?hz", unit, re.IGNORECASE):
                raise InputError(f'"{text}" is not one frequency with its unit. Write it as in 3 GHz.')
            return float(f"{read_band(f'1 {unit}').low * found[0]:.12g}")


def _as_match(line: Line) -> Line:
    """The line with the unit of a match. A figure's name may stand for that, as "VSWR" and "return loss" do."""
    unit, name = line.unit, key_of(line.figure)
    if same_unit(unit, "dB"):
        unit = RETURN_LOSS
    elif unit in ("", "1"):
        unit = VSWR if "swr" in name else RETURN_LOSS if re.search(r"return loss|\brl\b", name) else GAMMA
    value = abs(line.value) if unit == RETURN_LOSS else line.value  # S11 in dB may keep its minus sign.
    fits = {GAMMA: 0 <= value <= 1, VSWR: value >= 1, RETURN_LOSS: value >= _LEAST_RETURN_LOSS}
    if not fits.get(unit):
        raise InputError(
            f"{replace(line, distribution='')} is no match. Give the unit {GAMMA} (from 0 to 1), {VSWR} (1 or more) "
            f'or "{RETURN_LOSS}" ({_LEAST_RETURN_LOSS} or more).'
        )
    return replace(line, value=value, unit=unit, distribution="")


def _doubts(instrument: Instrument) -> Iterator[str]:
    for one, other in combinations(instrument.figures, 2):
        if is_slip(one.replace(" ", "_"), other.replace(" ", "_")):
            where = instrument.lines_of(other)[0].place
            yield f'{where}: "{one}" and "{other}" count as two figures of {instrument.name}. Is one misspelt?'
    seen: dict[tuple[str, Band], Line] = {}
    for line in instrument.lines:
        first = seen.setdefault((key_of(line.figure), line.band), line)
        if replace(first, place=line.place) != line:
            yield (
                f'{line.place}: {instrument.name} has "{line.figure}" twice for one frequency range, so the worse '
                "line counts. If one is from an old certificate, delete it."
            )
