"""What `update` leaves in its output folder, so that `report` and a later `update` know what the folder holds."""

import datetime
import json
import os
from dataclasses import asdict, dataclass, field
from pathlib import Path

from xlmu.errors import warn

SUMMARY, RECORD = "changes.txt", "_update.json"
"""The first is for people."""
OUTDATED = "_outdated "
"""Starts the name of an earlier copy of a budget that now fails."""


@dataclass(frozen=True)
class Record:
    """Both are by the path inside the folder, with / between its parts."""

    written: dict[str, datetime.date] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    """The source of each."""

    def followed_by(self, later: "Record") -> "Record":
        """A later update into the same folder may be of only some budgets. A failure goes when its source does."""
        written = {name: date for name, date in self.written.items() if name not in later.failed}
        failed = {name: source for name, source in self.failed.items() if name not in later.written}
        failed = {name: source for name, source in failed.items() if os.path.lexists(source)}
        return Record(written | later.written, failed | later.failed)

    def saved(self) -> bytes:
        return (json.dumps(asdict(self), indent=2, default=str) + "\n").encode()


def is_output(folder: Path) -> bool:
    return os.path.lexists(folder / RECORD)


def is_bookkeeping(path: Path) -> bool:
    """Whether an update left this file beside its budgets."""
    return (path.name in (SUMMARY, RECORD) or path.name.startswith(OUTDATED)) and is_output(path.parent)


def read_record(folder: Path) -> Record:
    """It is empty for a folder that no update has written to."""
    try:
        keys = json.loads((folder / RECORD).read_bytes())
        written = {name: datetime.date.fromisoformat(date) for name, date in keys["written"].items()}
        return Record(written, {name: str(source) for name, source in keys["failed"].items()})
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        if is_output(folder):
            warn(f"{folder / RECORD} is damaged, so the date and the failures of the last update are not known.")
        return Record()


def _record_above(path: Path) -> tuple[Record, Path]:
    """That of the output folder which holds a file or a folder, and its path inside that."""
    path = path.resolve()
    folder = next(filter(is_output, (path, *path.parents)), path)
    return read_record(folder), path.relative_to(folder)


def updated_on(path: Path) -> datetime.date | None:
    """The date of the update that wrote a file."""
    record, name = _record_above(path)
    return record.written.get(name.as_posix())


def failed_in(folder: Path) -> list[str]:
    """The budgets that a folder lacks because their update failed."""
    record, inner = _record_above(folder)
    names = (name.relative_to(inner) for name in map(Path, record.failed) if name.is_relative_to(inner))
    return [name.as_posix() for name in names if not os.path.lexists(folder / name)]
