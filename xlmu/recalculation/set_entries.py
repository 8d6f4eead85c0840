"""`--set` in an xlmu workbook: the same names and values as for its budget, typed into its cells."""

from collections.abc import Mapping, Sequence
from typing import Any

from xlmu.budget.file.cut_tables import tables_of, with_tables_as_columns
from xlmu.budget.file.document import words_of
from xlmu.budget.matches import gamma_of, tidied_match
from xlmu.budget.model import Input, Readings, Table
from xlmu.budget.rows import check_per_cent, split_per_cent
from xlmu.budget.set_inputs import band_names, settable_names, texts_of
from xlmu.budget.valid_ranges import Ranges, holds_match
from xlmu.engine.book import Cell, Value
from xlmu.errors import InputError, located, suggest, warn
from xlmu.formula.references import Range, address
from xlmu.recalculation.cell_input import Target
from xlmu.recalculation.set_cells import Setter, follows, is_entry, listed_values, once_each
from xlmu.recalculation.unfold import unfold_bands, unfold_parts
from xlmu.terms.general.distributions import ROW_DISTRIBUTION, split_distribution
from xlmu.typed import decimal_mark
from xlmu.wording import counted
from xlmu.workbook.bands import Bands, Spot, spots
from xlmu.workbook.part_cells import LOSS, MATCH_IN, MATCH_OUT, column_of, follower, is_follower
from xlmu.workbook.read.parts import part_lines, path_area
from xlmu.workbook.read.read_back import stored_definition, translator
from xlmu.workbook.read.rows import row_ids
from xlmu.xlsx.package import Parts
from xlmu.xlsx.patch import Saved

_FIELDS = ("evidence", "equipment", "labels", "distribution")
UPGRADE = 'Make a workbook that has it with "xlmu build OLD.xlsx -o NEW.xlsx".'


class EntrySetter(Setter):
    def __init__(self, saved: Saved) -> None:
        super().__init__(saved)
        self.stored, self.bands = stored_definition(self.book), Bands(self.book)
        self.built = self.stored.budget
        self.ranges = Ranges(self.built)
        self.entries = {entry.name.lower(): entry for entry in self.built.inputs}
        words = translator(self.book, self.stored)
        self.rows = {row_id.lower(): spot for spot, row_id in row_ids(words).items()}
        self.unit = words.built.unit
        """That of the result now, which may not be the one that it was built with."""
        self._changed = self._named_bands = False

    def set_all(self, inputs: Mapping[str, Any]) -> None:
        """The bands come first, since a value may be a list for them, and words last, since a value clears its own."""
        inputs = with_tables_as_columns(self.built, once_each(inputs))
        given = {key.lower(): (key, value) for key, value in inputs.items()}
        for name in ("columns", "unit"):
            if name in given and name not in self.entries | self.rows and not self.book.name(name):
                with located(name):
                    (self._name_bands if name == "columns" else self._set_unit)(given.pop(name)[1])
        for name in [name for name in self.stored.in_parts if name in given]:
            if any(f"={name}" in map(str.lower, map(str, self._settings_of(other))) for other in given):
                warn(f'"{given.pop(name)[0]}" is set, but has no effect: the table that used it is replaced.')
        for name, (key, value) in sorted(given.items(), key=lambda item: "." in item[0]):
            owner, _, field = name.partition(".")
            if owner in self.entries or owner in self.rows or name in ("k", "limit") or (owner == "document" and field):
                with located(key):
                    self._set_words(key, owner, field, value) if field else self._set_value(key, name, value)
            else:
                self.set_one(key, value)

    def finish(self, parts: Parts) -> None:
        if self._named_bands:
            unfold_bands(parts, self.bands)
        unfold_parts(parts, self.bands)

    def advice(self, key: str) -> str:
        known = [name for name in (*settable_names(self.built), *self.rows) if ("." in name) == ("." in key)]
        return suggest(key, known, '"xlmu show" lists the names.')

    def _settings_of(self, name: str) -> tuple[float | str, ...]:
        entry = self.entries.get(name)
        return entry.settings if isinstance(entry, Table) else ()

    def _cell(self, spot: Spot) -> Cell:
        return self.book.sheets[spot[0]].cells.get(spot[1:], Cell(None))

    def _type(self, key: str, spot: Spot, value: Value) -> None:
        old = self._cell(spot)
        self._changed |= old.value != value
        self.put(key, spot[0], spot[1:], value)

    def _write(self, spot: Spot, value: Value = None, formula: str = "") -> None:
        if self._cell(spot).formula != formula or (not formula and self._cell(spot).value != value):
            self.saved.put(spot[0], spot[1:], value, formula)

    def _read(self, given: Any, spot: Spot, unit: str, is_match: bool, mark: str | None = None) -> float | str | bool:
        with located(address(*spot)):
            if is_match and isinstance(given, str) and (match := tidied_match(given)):
                return match if self.bands.format > 1 else gamma_of(match)
            old = self._cell(spot)
            word = old.value if isinstance(old.value, str) and not old.formula and not is_match else None
            return Target(word, unit, True).value_of(given, mark)

    def _by_band(self, given: Any) -> list[Any]:
        items, count = listed_values(given), len(self.bands.counted)
        if len(items) not in (1, count):
            more = " To add bands, also set columns=low;mid;high." * (count < len(items) <= self.bands.total)
            needs = "1" if count == 1 else f"1 or {count}"
            raise InputError(f"it is given {counted(len(items), 'value')}, but needs {needs}.{more}")
        return items

    # The budget as a whole.

    def _name_bands(self, given: Any) -> None:
        bands = self.bands
        names = band_names(given, [str(self._cell(spot).value or "") for spot in bands.heads])
        fewest = 1 if bands.format > 1 else bands.built
        if not fewest <= len(names) <= bands.total:
            advice = 'Build it again with "xlmu build --set columns=…".'
            raise InputError(
                f"it is given {counted(len(names), 'name')}, but has room for {fewest} to {bands.total}. {advice}"
            )
        for band, spot in enumerate(bands.heads):
            self._write(spot, names[band] or None if band < len(names) else None)
        self.bands, self._named_bands = Bands(self.book), True

    def _set_unit(self, given: Any) -> None:
        (spot,) = self._named("xlmu_result_unit")
        self.unit = words_of(given).strip()
        self._write(spot, self.unit)

    def _named(self, name: str) -> list[Spot]:
        area = self.book.range(name)
        if area is None:
            raise InputError(f"this workbook has no cell for it. {UPGRADE}")
        return spots(area)

    # Values.

    def _set_value(self, key: str, name: str, given: Any) -> None:
        """A value that changes loses its evidence, which vouched for the old one."""
        entry, self._changed = self.entries.get(name), False
        if isinstance(entry, Table) and self.book.name(f"xlmu_path_{name}"):
            self._set_parts(key, entry, given)
            return
        if isinstance(entry, Table):
            self._set_table(key, entry, given)
        elif isinstance(entry, Readings):
            self._set_readings(key, entry, given)
        elif name in self.rows:
            self._set_row(key, name, given)
        else:
            unit = entry.unit if entry else self.unit * (name == "limit")
            self._set_bands(key, self.bands.cells(name), given, unit, self.ranges.is_match(name))
        for spot in self._word_cells(name, "evidence") if self._changed else ():
            self._write(spot)

    def _set_bands(self, key: str, cells: Sequence[Spot], given: Any, unit: str, is_match: bool = False) -> None:
        if not cells:
            raise InputError("its cell has been deleted, so it cannot be set.")
        first = Range(cells[0][0], *cells[0][1:], *cells[0][1:])
        is_word = isinstance(given, str) and isinstance(self._cell(cells[0]).value, str) and not is_match
        items = [given] if is_word and len(cells) == 1 else self._by_band(given)
        formulas = [formula for formula in (self._cell(spot).formula for spot in cells) if formula]
        if not all(is_entry(formula, first) or is_follower(formula) for formula in formulas):
            warn(f"{key} was worked out by a formula. The value that is set replaces it.")
        mark = decimal_mark(item for item in items if isinstance(item, str))
        for at, spot in enumerate(cells):
            formula = self._cell(spot).formula
            if not (at and len(items) == 1 and formula and (follows(formula, first) or is_follower(formula))):
                like = cells[0] if formula else spot
                self._type(key, spot, self._read(items[at % len(items)], like, unit, is_match, mark))

    def _set_row(self, key: str, name: str, given: Any) -> None:
        spot = self.rows[name]
        (unit_cell,) = self.bands.beside("xlmu_unit", spot) or [spot]
        shown = self._cell(unit_cell)
        unit = self.unit if shown.formula else str(shown.value or self.unit)  # Its formula repeats the result's.
        items, stated = split_per_cent(tuple(self._by_band(given)))
        if stated and stated != unit:
            if self.bands.format < 2:
                raise InputError(f"it takes its value in {unit}, so give it without “{stated}”.")
            check_per_cent(stated, unit, self.unit)
            self._type(key, unit_cell, stated)
        self._set_bands(key, self.bands.beside("xlmu_value", spot), list(items), unit)

    def _set_readings(self, key: str, entry: Readings, given: Any) -> None:
        area, items = self.bands.area(entry.name), listed_values(given)
        if area is None:
            raise InputError("its cells have been deleted, so it cannot be set.")
        nested = bool(items) and all(isinstance(item, list | tuple) for item in items)
        by_band = nested and len(items) == len(self.bands.counted) > 1 and any(len(item) != 1 for item in items)
        runs = (
            items
            if by_band
            else [[x for item in items for x in item] if nested and {*map(len, items)} == {1} else items]
        )
        if by_band and self.bands.format < 2:
            raise InputError(f"its readings cannot differ by band. {UPGRADE}")
        table = [each.name for each in tables_of(self.built).get(entry.within.lower(), ())]
        bands = self.bands.counted if self.bands.format > 1 and not entry.working else [0]
        for band in bands[1:] if table and by_band else ():
            self._give_own_cuts(table, band)
        for at, band in enumerate(bands):
            run = runs[at] if at < len(runs) else runs[0] if self.bands.has_cuts(table, band) else []
            if len(run) > area.shape[0] or not (run or at or entry.may_be_empty):
                raise InputError(f"it is given {counted(len(run), 'value')}, but has room for {area.shape[0]}.")
            mark = decimal_mark(item for item in run if isinstance(item, str))
            for number, (sheet, row, column) in enumerate(spots(area)):
                spot = (sheet, row, column + band * self.bands.run_step)
                if number < len(run):
                    self._type(key, spot, self._read(run[number], spot, entry.unit, False, mark))
                elif self._cell(spot) != Cell(None):
                    self._changed = True
                    self._write(spot)

    def _give_own_cuts(self, table: list[str], band: int) -> None:
        """A band that followed the first gets a copy of its table, before one of the columns is changed."""
        areas = [] if self.bands.has_cuts(table, band) else list(filter(None, map(self.bands.area, table)))
        for sheet, row, column in (spot for area in areas for spot in spots(area)):
            self._write((sheet, row, column + band * self.bands.run_step), self._cell((sheet, row, column)).value)

    def _rows_of(self, given: Any, width: int) -> list[list[Any]]:
        items = listed_values(given)
        if not all(isinstance(row, list | tuple) for row in items):
            items = [items[start : start + width] for start in range(0, len(items), width)]
        if any(len(row) != width for row in items):
            raise InputError(f"it needs rows of {counted(width, 'value')}, written as in [[1, 2], [3, 4]].")
        return [list(row) for row in items]

    def _set_table(self, key: str, table: Table, given: Any) -> None:
        names = (f"xlmu_table_{band + 1}_{table.name}" for band in self.bands.counted[1:])
        areas = [area for area in (self.bands.area(table.name), *map(self.book.range, names)) if area]
        rows, kinds = self._rows_of(given, table.width), self.ranges.columns_of(table)
        if not areas or len(rows) != areas[0].shape[0]:
            more = f" {UPGRADE}" * (table.name.lower() in self.ranges.bench.paths)
            raise InputError(f"it needs {counted(len(table.table), 'row')} of {counted(table.width, 'value')}.{more}")
        for r, c in ((r, c) for r in range(len(rows)) for c in range(table.width)):
            items = self._by_band(rows[r][c])
            if len(items) > len(areas):
                raise InputError(f"its cells cannot differ by band. {UPGRADE}")
            for at, area in enumerate(areas):
                spot = (area.sheet, area.top + r, area.left + c)
                value = self._read(items[at % len(items)], spot, table.unit or kinds[c].unit, holds_match(kinds[c]))
                self._type(key, spot, gamma_of(value) if holds_match(kinds[c]) and _is_match(value) else value)

    def _set_parts(self, key: str, table: Table, given: Any) -> None:
        """As many parts as before keep their places and names. Any other number starts the table afresh."""
        area, rows = path_area(self.bands, table.name), self._rows_of(given, 3)
        slots, lines = self.book.range(f"xlmu_parts_1_{table.name}"), part_lines(self.bands, area)
        room = min(area.shape[0] - 2, slots.shape[0] if slots else 0)
        if len(rows) > room:
            raise InputError(f'it is given {len(rows)} parts, but has room for {room}. Use "xlmu build --set" instead.')
        if len(rows) != len(lines):
            for line in lines:
                self._write_part(key, area, line, None)
            lines = list(range(area.top + 1, area.top + 1 + len(rows)))
            for number, line in enumerate(lines, 1):
                self._write((area.sheet, line, area.left), f"Part {number}")
        for line, row in zip(lines, rows, strict=True):
            self._write_part(key, area, line, row)

    def _write_part(self, key: str, area: Range, line: int, row: list[Any] | None) -> None:
        """With no `row`, the part is cleared. A cell that is given as ... stays as it is, formula and all."""
        counted, self._changed = self.bands.counted, False
        values: dict[tuple[int, int], Value] = {}
        fields = [field for field in range(3) if row is None or row[field] is not ...]
        for field, given in enumerate(row or ()):
            for band, item in zip(counted, self._by_band(given) if field in fields else (), strict=False):
                spot = (area.sheet, line, column_of(band, field, area.left))
                values[band, field] = self._read(item, spot, "dB" * (field == LOSS), field != LOSS)
        if row and row[MATCH_IN] == row[MATCH_OUT]:
            values = {at: value for at, value in values.items() if at[1] != MATCH_OUT}
        elif (0, MATCH_OUT) in values:  # A match out that is blank in a later band would follow that band's match in.
            values = {(band, MATCH_OUT): values[0, MATCH_OUT] for band in counted} | values
        for band, field in ((band, field) for band in range(self.bands.total) for field in fields):
            spot = (area.sheet, line, column_of(band, field, area.left))
            if (band, field) in values:
                self._type(key, spot, values[band, field])
            else:
                old = self._cell(spot)
                self._changed |= not old.formula and old.value is not None
                self._write(spot, None, follower(band, field, area.left))
        cleared = (area.left, area.right - 1, area.right) if row is None else (area.right - 1,) * self._changed
        for column in cleared:
            self._write((area.sheet, line, column))

    # Words.

    def _word_cells(self, name: str, field: str) -> list[Spot]:
        entry, area = self.entries.get(name), self.bands.area(name)
        if name in self.rows:
            return self.bands.beside(f"xlmu_{field}", self.rows[name]) if field != "labels" else []
        if isinstance(entry, Table) and self.book.name(f"xlmu_path_{name}"):
            area = path_area(self.bands, name)
            column = {"labels": area.left, "evidence": area.right - 1, "equipment": area.right}.get(field)
            return [(area.sheet, line, column) for line in part_lines(self.bands, area)] if column else []
        if isinstance(entry, Input) and area:
            return self.bands.beside_input(field, spots(area)[0]) if field in ("evidence", "equipment") else []
        if isinstance(entry, Table) and area:
            if field == "labels":
                return [(area.sheet, line, area.left - 1) for line in range(area.top, area.bottom + 1)]
            return self.bands.beside(f"xlmu_table_{field}", (area.sheet, area.top - 1, 0))
        notes = self.book.range(f"xlmu_readings_{field}")
        return [(notes.sheet, notes.top, area.left)] if entry and area and notes else []

    def _set_words(self, key: str, name: str, field: str, given: Any) -> None:
        is_document = name == "document" and name not in self.entries | self.rows
        area = self.book.range(f"xlmu_document_{field}") if is_document else None
        cells = spots(area) if area else self._word_cells(name, field) if field in _FIELDS else []
        if not cells and not (isinstance(self.entries.get(name), Table) and field in _FIELDS):
            older = (is_document or field == "equipment") and self.bands.format < 2
            raise InputError(f"this workbook has no cell for it. {UPGRADE if older else self.advice(key)}")
        texts = texts_of(given) if isinstance(self.entries.get(name), Table) else (words_of(given),)
        if field == "distribution":
            texts = (self._distribution(key, name, given),)
        if len(texts) not in (len(cells), 1 if field != "labels" else 0):
            raise InputError(f"it is given {counted(len(texts), 'text')}, but needs {len(cells)}.")
        for at, spot in enumerate(cells):
            self._write(spot, texts[at % len(texts)] or None)

    def _distribution(self, key: str, name: str, given: Any) -> str:
        """Its word in the sheet's list. A divisor that the list does not have is typed into the row."""
        label = str(ROW_DISTRIBUTION.check(key, given))
        listed = [str(word).lower() for word in self.book.values("xlmu_distribution_names")]
        (shape, stated), spot = split_distribution(label), self.rows[name]
        cell = address(*self.bands.beside("xlmu_distribution", spot)[0]).rpartition("!")[2]
        for divisor in self.bands.beside("xlmu_divisor", spot):
            if label in listed:
                self._write(divisor, None, f'IF({cell}="","",VLOOKUP({cell},xlmu_distributions,2,FALSE))')
            else:
                self._write(divisor, stated)
        return label if label in listed else shape


def _is_match(value: Value) -> bool:
    return isinstance(value, str) and tidied_match(value) is not None
