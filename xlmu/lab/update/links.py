"""From the instruments that a budget names to the settings that bring it up to date."""

import datetime
import functools
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from xlmu.budget.bands import Band
from xlmu.budget.check_codes import CheckCodes, has_code
from xlmu.budget.combine import combine
from xlmu.budget.model import Input, Readings, Row, Setting, Table, TableCell, as_cell
from xlmu.budget.paths import item_name, item_words, linked_name, names_used
from xlmu.budget.result import Result
from xlmu.budget.valid_ranges import Ranges, holds_match
from xlmu.errors import InputError, located, warn
from xlmu.lab.register.model import GAMMA, RETURN_LOSS, VSWR, Certificate, Instrument, Line, Register, is_loss, side_of
from xlmu.lab.update.bands import band_of, has_frequency, touched
from xlmu.lab.update.figures import loss_lines, match_lines, named_lines
from xlmu.lab.update.units import FRACTION, in_unit, match_as, tidied
from xlmu.lab.update.uses import Divisor, Uses, stated_divisor
from xlmu.terms.general.distributions import DIVISORS, SYSTEMATIC

OVERDUE = "OVERDUE"
"""What the evidence says of a certificate that has run out."""

Place = Callable[[Input | Table | Readings | Row, int], str]
"""Where an entry, or the part of a table with that number from 0, names its instrument."""


@dataclass(frozen=True)
class Link:
    """What one row, input or part takes from the register."""

    item: Input | Table | Readings | Row
    instrument: Instrument
    certificates: tuple[Certificate, ...]
    evidence: str = ""
    """It is "" where nothing is taken, and only the due date is watched."""
    value: TableCell = ()
    distribution: str = ""
    """Of a row."""
    converted_from: str = ""
    """The register's own figure, if the budget takes it in another unit or with another distribution."""
    part: int = 0
    cells: tuple[TableCell | None, ...] = ()
    """Of a part: Γ in, Γ out and loss. One that the register does not give is None."""


class Linker:
    def __init__(self, result: Result, register: Register, date: datetime.date) -> None:
        self.result, self.budget, self.register, self.date = result, result.budget, register, date
        self.ranges = Ranges(self.budget)
        self.times_used = Counter(name for _, _, settings in self.budget.settings() for name in names_used(settings))
        self._measured = {name for sweep in self.budget.measured for name in sweep.traces}

    @functools.cached_property
    def _bands(self) -> list[Band | None]:
        bands = []
        for name in [sweep.band for sweep in self.budget.measured] or self.budget.columns:
            with located(f'band "{name}"'):
                bands.append(band_of(name))
        return bands

    @functools.cached_property
    def _uses(self) -> list[Uses]:
        return [Uses(self.result, column) for column in range(len(self.budget.columns))]

    def links(self, place: Place) -> list[Link]:
        """Every link of the budget. If any cannot be made, the refusal lists them all."""
        links, faults = [], dict[str, list[str]]()
        items: tuple[Input | Table | Readings | Row, ...] = (*self.budget.rows, *self.budget.inputs)
        for item in items:
            texts = (item.row_equipment if isinstance(item, Table) else ()) or (item.equipment,)
            for part, text in enumerate(texts):
                try:
                    links += [self._link(item, part, *self.register.find(text))] if text.strip() else []
                except InputError as error:
                    faults.setdefault(str(error), []).append(place(item, part))
        if faults:
            raise InputError("\n".join(f"{' and '.join(places)}: {fault}" for fault, places in faults.items()))
        for link in links:
            self._note_certificates(link)
        return links

    def _note_certificates(self, link: Link) -> None:
        """Say which certificates are new to the budget, and where an old one has been left beside a new one."""
        instrument, old = link.instrument, item_words(link.item, link.part, "evidence")
        for certificate in link.certificates:
            if link.evidence and has_code(old) and str(certificate) not in old:
                warn(f"{instrument.name} now has {certificate}.")
            places = [line.place for line in instrument.lines if line.certificate == certificate]
            holding = [each for each in instrument.certificates if each.due and not each.is_overdue(self.date)]
            if certificate.is_overdue(self.date) and holding and places:
                warn(
                    f"{instrument.name} also has {holding[-1]}. If that replaces the overdue one, change or delete "
                    f"the old lines: {'; '.join(places)}."
                )

    def _link(self, item: Input | Table | Readings | Row, part: int, instrument: Instrument, figure: str) -> Link:
        if figure:
            instrument.lines_of(figure)
        for doubt in instrument.doubts:
            warn(doubt)
        if isinstance(item, Row):
            return self._row(item, instrument, figure)
        if isinstance(item, Table):
            if len(item.table) != 1 and not item.row_equipment:
                raise InputError('it has several parts. Name one instrument for each: equipment = ["CB-02", ""].')
            if self._measured.isdisjoint(map(linked_name, item.table[part])):
                return self._part(item, part, instrument, figure)
        elif isinstance(item, Input) and item.name.lower() not in self._measured:
            return self._input(item, instrument, figure)
        return Link(item, instrument, tuple(instrument.certificates), part=part)

    def _worst(self, instrument: Instrument, lines: list[Line], size: Callable[[Line, int], Any]) -> "_Choice":
        """For each column, the line of the largest `size` among those that its band touches."""
        chosen, counted = [], []
        for column, (name, band) in enumerate(zip(self.budget.columns, self._bands, strict=True)):
            with located(f'band "{name}", {instrument.name}: {lines[0].figure}'):
                found = touched(lines, band)
            if band is None:
                self._note_no_band(name, lines)
            chosen.append(max(found, key=lambda line: size(line, column)))
            counted += found
        return _Choice(chosen, tuple(dict.fromkeys(line.certificate for line in counted)))

    def _note_no_band(self, name: str, lines: list[Line]) -> None:
        """Where someone may think that the frequencies have been given."""
        if has_frequency(name):
            warn(
                f'the name "{name}" does not tell the frequencies of its band, so the worst of all lines counts. '
                'Write both ends, as in "Wi-Fi, 2400 to 2500 MHz".'
            )
        elif "frequency" in self.result.values and any(line.band != Band(0, math.inf) for line in lines):
            warn(
                'the input "frequency" does not choose among the register\'s lines, so the worst of all counts. '
                'To choose, name the band after its frequencies, as in "2400 to 2500 MHz".'
            )

    def _evidence(self, instrument: Instrument, what: str, certificates: Sequence[Certificate]) -> str:
        cited = [f"{each}, {OVERDUE}" if each.is_overdue(self.date) else str(each) for each in certificates]
        return f"{f'{instrument.description} {instrument.name}'.strip()}, {what}: {' and '.join(cited)}"

    def _made(self, item: Input | Row, instrument: Instrument, choice: "_Choice", values: list[Setting]) -> Link:
        """The evidence quotes the register wherever its figure had to be converted."""
        what = " and ".join(dict.fromkeys(line.figure for line in choice.lines))
        as_given = all(value in (line.value, line.match) for value, line in zip(values, choice.lines, strict=True))
        own = "" if as_given else " and ".join(dict.fromkeys(map(str, choice.lines)))
        evidence = self._evidence(instrument, f"{what}, converted from {own}" if own else what, choice.certificates)
        return Link(item, instrument, choice.certificates, evidence, as_cell(tuple(values)), converted_from=own)

    def _row(self, row: Row, instrument: Instrument, figure: str) -> Link:
        _check_entered(row.value)
        lines, unit = named_lines(instrument, figure), row.unit or self.budget.unit
        for line in lines:
            if not line.distribution:
                raise InputError(
                    f'a row takes an uncertainty, but "{line.figure}" has no distribution ({line.place}). Give it '
                    f"one, or name another figure of {instrument.name}."
                )
        if self.times_used[row.id.lower()]:  # Other formulas count on what kind of figure its value is.
            worked = self.result.rows[self.budget.rows.index(row)]
            own = [SYSTEMATIC if row.distribution == SYSTEMATIC else each for each in worked.divisor]
            return self._converted(row, instrument, lines, unit, own)
        is_systematic = row.distribution == SYSTEMATIC or lines[0].distribution == SYSTEMATIC
        _check_systematic(lines, is_systematic)
        ci = self.result.rows[self.budget.rows.index(row)].ci

        def size(line: Line, column: int) -> float:
            return in_unit(line, unit) * (math.copysign(1, ci[column]) if is_systematic else 1 / line.divisor)

        choice = self._worst(instrument, lines, size)
        shapes = {line.distribution for line in choice.lines}
        # A row has one distribution for all its columns, so lines that differ become standard uncertainties.
        values = [tidied(in_unit(line, unit) / (line.divisor if len(shapes) > 1 else 1)) for line in choice.lines]
        distribution = "standard" if len(shapes) > 1 else shapes.pop()
        return replace(self._made(row, instrument, choice, list(values)), distribution=distribution)

    def _converted(
        self, item: Input | Row, instrument: Instrument, lines: list[Line], unit: str, divisors: Sequence[Divisor]
    ) -> Link:
        """The figure that gives the register's standard uncertainty once the budget has divided it."""
        _check_systematic(lines, SYSTEMATIC in divisors)
        choice = self._worst(instrument, lines, lambda line, _: in_unit(line, unit) / line.divisor)
        values: list[Setting] = [
            tidied(in_unit(line, unit) * (1 if isinstance(own, str) else own / line.divisor))
            for line, own in zip(choice.lines, divisors, strict=True)
        ]
        return self._made(item, instrument, choice, values)

    def _input(self, entry: Input, instrument: Instrument, figure: str) -> Link:
        if entry.choices:
            raise InputError("it is a choice of words, so it takes nothing from an instrument. Remove the name.")
        _check_entered(entry.value)
        parameters = {use.parameter for uses in self._uses for use in uses.of(entry.name)}
        form = VSWR if "vswr" in parameters else RETURN_LOSS if "return_loss_db" in parameters else ""
        if not form and not self.ranges.is_match(entry.name) and _is_plain_gamma(entry, instrument, figure):
            form = GAMMA
        if form or self.ranges.is_match(entry.name):
            choice = self._worst(instrument, match_lines(instrument, figure), lambda line, _: line.gamma)
            return self._made(entry, instrument, choice, [match_as(line, form) for line in choice.lines])
        unit = entry.unit or (FRACTION if "fraction" in entry.label else "")
        owners = {use.owner for uses in self._uses for use in uses.of(entry.name)}
        in_path = "loss_db" in parameters or not owners.isdisjoint(self.ranges.bench.paths)
        divisors = [self._divisor(entry, uses) for uses in self._uses]
        if in_path or (not any(divisors) and entry.name.lower().endswith("_loss")):
            return self._plain(entry, instrument, loss_lines(instrument, figure), unit or "dB")
        lines = named_lines(instrument, figure)
        bare = next((line for line in lines if not line.distribution), None)
        is_limit = bool(re.search("(?<!not )±", entry.label))
        if bare and (all(divisors) or is_limit):
            raise InputError(f'it takes an uncertainty, but "{bare.figure}" has no distribution ({bare.place}).')
        if all(divisors):
            return self._converted(entry, instrument, lines, unit, [each for each in divisors if each])
        if is_limit and all(line.distribution == "rectangular" for line in lines):
            return self._converted(entry, instrument, lines, unit, [DIVISORS["rectangular"]] * len(divisors))
        if unfit := next((line for line in lines if line.distribution), None):
            raise InputError(
                f"{unfit.place} is an uncertainty, {unfit}, and the budget does not show what kind of figure this "
                'input is. If it is an uncertainty, say in its label "standard uncertainty", "rectangular" or "k = 2".'
            )
        return self._plain(entry, instrument, lines, unit)

    def _divisor(self, entry: Input, uses: Uses) -> Divisor | None:
        found = uses.divisors(entry.name)
        if len(found) > 1:
            owners = ", ".join(dict.fromkeys(use.owner for use in uses.of(entry.name) if use.divisor))
            raise InputError(
                f"{owners} take it as different kinds of figure, so none fits all. Give each its own input."
            )
        return found.pop() if found else stated_divisor(entry.label)

    def _plain(self, entry: Input, instrument: Instrument, lines: list[Line], unit: str) -> Link:
        """A figure such as a loss or a gain. The worst is the one that gives the largest total."""

        @functools.cache
        def totals(value: float) -> list[float]:
            inputs = tuple(replace(each, value=(value,)) if each is entry else each for each in self.budget.inputs)
            return [column.total for column in combine(replace(self.budget, inputs=inputs, measured=())).columns]

        def size(line: Line, column: int) -> tuple[float, float]:
            value = in_unit(line, unit)
            with located(line.place):
                self.ranges.of(entry.name).check("it", value)
            return totals(value)[column] if len(lines) > 1 else 0, -value if is_loss(line.figure) else value

        choice = self._worst(instrument, lines, size)
        return self._made(entry, instrument, choice, [tidied(in_unit(line, unit)) for line in choice.lines])

    def _check_repeats(self, table: Table, part: int, instrument: Instrument) -> None:
        """An input that serves this part alone cannot be of another instrument."""
        names = Counter(map(linked_name, table.table[part]))
        for entry in self.budget.inputs:
            is_its_own = (
                entry.equipment.strip() and names[entry.name.lower()] == self.times_used[entry.name.lower()] > 0
            )
            if is_its_own and (other := self.register.find(entry.equipment)[0]) is not instrument:
                raise InputError(
                    f"it names {instrument.name}, but its input {entry.name} names {other.name}. Keep one."
                )

    def _part(self, table: Table, part: int, instrument: Instrument, figure: str) -> Link:
        """The largest Γ of each end and the least loss, since loss hides the reflections from each other."""
        if [holds_match(kind) for kind in self.ranges.columns_of(table)] != [True, True, False]:
            raise InputError("it is no table of parts, so it takes nothing from an instrument. Remove the name.")
        self._check_repeats(table, part, instrument)
        lines = instrument.lines_of(figure) if figure else instrument.lines
        matches = [line for line in lines if line.is_match and (figure or side_of(line.figure))]
        ends = [[line for line in matches if side_of(line.figure) != other] for other in ("out", "in")]
        has_loss = any(is_loss(line.figure) for line in lines) if not figure else not matches
        if not matches and not has_loss:
            raise InputError(f'the register has no figure "match" or "loss" for {instrument.name}. Add them.')
        gammas = [self._worst(instrument, end, lambda line, _: line.gamma) if end else None for end in ends]
        cells = [as_cell(tuple(line.match for line in each.lines)) if each else None for each in gammas]
        loss = None
        if has_loss:
            loss = self._worst(instrument, loss_lines(instrument, figure), lambda line, _: -in_unit(line, "dB"))
        cells.append(as_cell(tuple(in_unit(line, "dB") for line in loss.lines)) if loss else None)
        if not figure and (
            kept := [n for n, cell in zip(("Γ in", "Γ out", "loss"), cells, strict=True) if cell is None]
        ):
            warn(f"the register gives no {' or '.join(kept)} for {instrument.name}, so the budget keeps its own.")
        choices = [each for each in (*gammas, loss) if each]
        certificates = tuple(dict.fromkeys(each for choice in choices for each in choice.certificates))
        what = ", ".join(dict.fromkeys(line.figure for choice in choices for line in choice.lines))
        evidence = self._evidence(instrument, what, certificates)
        return Link(table, instrument, certificates, evidence, part=part, cells=tuple(cells))


def with_check_codes(links: Sequence[Link], after: Result) -> list[Link]:
    """`after` is the budget with the figures of these links."""
    codes = CheckCodes(after)

    def code(link: Link) -> str:
        given = [at for at, cell in enumerate(link.cells) if cell is not None]
        return codes.of(item_name(link.item), link.part, given)

    return [replace(link, evidence=link.evidence + code(link)) if link.evidence else link for link in links]


@dataclass(frozen=True)
class _Choice:
    lines: list[Line]
    """One for each column."""
    certificates: tuple[Certificate, ...]
    """Of every line that a band touches, since the worst can be known only while all of them hold."""


def _is_plain_gamma(entry: Input, instrument: Instrument, figure: str) -> bool:
    """Whether an input that only ordinary arithmetic takes is a Γ, as in a budget that was migrated."""
    if entry.unit:
        return False
    is_called_one = bool(re.search(r"(?i)γ|gamma|reflection", f"{entry.name} {entry.label}"))
    may_be_one = is_called_one or (entry.minimum, entry.maximum) == (0, 1)
    return may_be_one and any(line.is_match for line in (instrument.lines_of(figure) if figure else instrument.lines))


def _check_entered(value: Sequence[Setting]) -> None:
    if names := list(dict.fromkeys(names_used(value))):
        raise InputError(
            f"it is worked out from {', '.join(names)}, and the register's figure would replace that formula. Name "
            "the instrument on the input, or first type a number over the formula."
        )


def _check_systematic(lines: list[Line], is_systematic: bool) -> None:
    for line in lines:
        if (line.distribution == SYSTEMATIC) != is_systematic:
            how = "adds this as a systematic error" if is_systematic else "takes this as a random error"
            raise InputError(f"the budget {how}, but {line.place} is {line.distribution}. Make them agree.")
