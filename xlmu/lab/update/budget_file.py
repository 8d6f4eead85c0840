"""Changing a budget file as its author would: in place, with its comments and its order kept."""

import os
from collections.abc import Callable, Mapping, MutableMapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import ParseError, TOMLKitError
from tomlkit.items import AoT, InlineTable, Item
from tomlkit.items import Table as Section

from xlmu.budget.file.document import SECTIONS, as_list, plain_value
from xlmu.budget.measured.parts import is_touchstone_name
from xlmu.budget.model import Budget, Row, Table, as_cell, is_example
from xlmu.budget.paths import item_name
from xlmu.budget.templates import template_file
from xlmu.errors import InputError
from xlmu.files import decode
from xlmu.lab.update.settings import Settings
from xlmu.typed import tidy

Keys = MutableMapping[str, Any]
_QUOTES = str.maketrans("“”„‘", '"""\'')


def _key(table: Mapping[str, Any], name: str) -> str:
    """A key as the file spells it."""
    return next((key for key in table if key.strip().lower() == name.lower()), name)


def _get(table: Mapping[str, Any], name: str, otherwise: Any = None) -> Any:
    return table.get(_key(table, name), otherwise)


def _put(table: Keys, name: str, value: Any) -> None:
    """A new key goes above the comments that end a section, since those are about the next one."""
    body = table.value.body if isinstance(table, Section) and _key(table, name) not in table else []
    ending = []
    while body and body[-1][0] is None and body[-1][1].as_string():
        ending.append(body.pop())
    table[_key(table, name)] = plain_value(value)
    body += reversed(ending)


def _remove(table: Keys, name: str) -> None:
    """A comment on its line stays."""
    if not isinstance(table, Section):
        table.pop(_key(table, name), None)
    elif (key := _key(table, name)) in table:
        item, body = table.value.item(key), table.value.body
        at = next(at for at, (_, each) in enumerate(body) if each is item)
        del table[key]
        if isinstance(item, Item) and item.trivia.comment:
            body[at] = None, tomlkit.comment(item.trivia.comment.removeprefix("#").strip())


class BudgetFile:
    def __init__(self, data: bytes, folder: Path) -> None:
        self.folder, self._line_end = folder, "\r\n" if b"\r\n" in data.replace(b"\0", b"") else "\n"
        lines = (decode(data).rstrip("\n") + "\n").split("\n")
        while True:
            try:
                self.document = tomlkit.parse("\n".join(lines))
                return
            except ParseError as error:  # Reading a budget forgives a word processor's spaces and quotation marks.
                at = min(error.line, len(lines)) - 1
                if lines[at] == (mended := tidy(lines[at]).translate(_QUOTES)):
                    raise InputError(f"line {at + 1}: {error}.") from None
                lines[at] = mended
            except (TOMLKitError, RecursionError) as error:
                raise InputError(f"it cannot be read as a budget file ({error}).") from None

    def saved(self) -> bytes:
        return tomlkit.dumps(self.document).replace("\n", self._line_end).encode()

    @property
    def is_a_budget(self) -> bool:
        """False for a file that only holds values for others to extend."""
        return any(_key(self.document, name) in self.document for name in ("rows", "extends"))

    def extended(self) -> list[Path]:
        """The lab's own files that it extends."""
        names = map(str, as_list(_get(self.document, "extends", [])))
        return [(self.folder / name.replace("\\", "/")).resolve() for name in names if not template_file(name)]

    def move_to(self, folder: Path, copies: Mapping[Path, Path]) -> None:
        """Make each file that it names be found from `folder`. One that has a copy in `copies` is found there."""

        def moved(name: str) -> str:
            path = Path(name.strip().replace("\\", "/"))
            target = (self.folder / path).resolve()
            if path.is_absolute() and target not in copies:
                return name
            target = copies.get(target, target).resolve()
            try:
                return Path(os.path.relpath(target, folder.resolve())).as_posix()
            except ValueError:  # It is on another drive.
                return target.as_posix()

        def if_touchstone(text: str) -> str:
            return moved(text) if is_touchstone_name(text) else text

        def in_entry(holder: Any, key: str | int, change: Callable[[str], str]) -> None:
            value = holder[key]
            if isinstance(value, str) and change(value) != value:
                holder[key] = change(value)
            elif isinstance(value, list):
                for at in range(len(value)):
                    in_entry(value, at, change)
            elif isinstance(value, dict):
                for name in list(value):
                    if name.strip().lower() in ("value", "table", "touchstone", "readings", "file"):
                        in_entry(value, name, if_touchstone if name.strip().lower() in ("value", "table") else moved)

        if _get(self.document, "extends"):
            in_entry(self.document, _key(self.document, "extends"), lambda n: n if template_file(n) else moved(n))
        for section in (_get(self.document, name, {}) for name in SECTIONS):
            for name in list(section):
                in_entry(section, name, if_touchstone)
        self.folder = folder

    def fill(self, name: str, key: str, value: float | str) -> bool:
        """Add a key to a row of this file that names an instrument and lacks it. False if there is no such row."""
        row = self._row(name)
        if row is None or not str(_get(row, "equipment", "")).strip() or _key(row, key) in row:
            return False
        _put(row, key, value)
        return True

    def set_all(self, settings: Settings, budget: Budget) -> None:
        """What the file only inherits is overridden in it."""
        for item in (*budget.inputs, *budget.rows):
            name = item_name(item)
            if distribution := settings.get(f"{name}.distribution"):
                own = self._row(name) or self._new_row(name)
                _remove(own, "divisor")
                _put(own, "distribution", distribution)
            if f"{name}.evidence" not in settings:
                continue
            entry, row = self._entry(name), self._row(name)
            if entry is None and isinstance(item, Row):
                entry = row or self._new_row(name)
            elif entry is None:
                entry = self._new_entry(name, "working" if not isinstance(item, Row) and item.working else "inputs")
            elif row:
                _remove(row, "evidence")
            if name in settings and isinstance(item, Table):
                _set_table(entry, item, settings[name])
            elif name in settings:
                _put(entry, "value", settings[name])
                _remove(entry, "example")
            _put(entry, "evidence", settings[f"{name}.evidence"])
            self._space_evenly(name)

    def _space_evenly(self, name: str) -> None:
        """tomlkit leaves out the spaces around what it adds between braces."""
        for section in (_get(self.document, each, {}) for each in SECTIONS):
            if isinstance(entry := _get(section, name), InlineTable):
                pairs = (f"{key.as_string().strip()} = {item.as_string()}" for key, item in entry.value.body if key)
                section[_key(section, name)] = tomlkit.value(f"{{ {', '.join(pairs)} }}")

    def _row(self, name: str) -> Keys | None:
        rows = _get(self.document, "rows", [])
        return next((row for row in rows if str(_get(row, "id")).lower() == name.lower()), None)

    def _new_row(self, name: str) -> Keys:
        rows = self.document.setdefault(_key(self.document, "rows"), tomlkit.aot())
        rows.append({"id": name})
        if isinstance(rows, AoT) and len(rows) > 1:
            rows[-1].trivia.indent = "\n"
        row: Keys = rows[-1]
        return row

    def _entry(self, name: str) -> Keys | None:
        """One that is written as name = 0.2 is first written out."""
        for section in (_get(self.document, each, {}) for each in SECTIONS):
            if (key := _key(section, name)) in section:
                if not isinstance(section[key], dict):
                    inline = tomlkit.inline_table()
                    inline["value"] = section.unwrap()[key]
                    section[key] = inline
                entry: Keys = section[key]
                return entry
        return None

    def _new_entry(self, name: str, section_name: str) -> Keys:
        section = self.document.setdefault(_key(self.document, section_name), tomlkit.table())
        _put(section, name, tomlkit.inline_table())
        entry: Keys = section[name]
        return entry


def _set_table(entry: Keys, table: Table, rows: list[list[Any]]) -> None:
    """Only the cells that change, where the file has the table. A row may name a Touchstone file, and stays so."""
    key = "value" if _key(entry, "value") in entry else "table"
    written = _get(entry, key)
    if not (isinstance(written, list) and len(written) == len(rows) and all(map(_is_row, written))):
        _put(entry, key, rows)
        if is_example(table):  # Its other parts still are.
            _put(entry, "example", True)
        return
    for cells, old, new in zip(written, table.table, rows, strict=True):
        for at, cell in enumerate(new):
            if as_cell(tuple(as_list(cell))) != old[at]:
                cells[at] = plain_value(cell)


def _is_row(value: object) -> bool:
    return isinstance(value, list | dict) or (isinstance(value, str) and not value.startswith("="))
