"""Files, folders and wildcards as a list of budgets."""

import glob
import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from warnings import catch_warnings

from xlmu.errors import InputError, warn
from xlmu.files import read_bytes
from xlmu.lab.record import is_bookkeeping, is_output
from xlmu.lab.register.table import read_table
from xlmu.lab.update.budget_file import BudgetFile
from xlmu.xlsx.package import main_part, open_package

_SUFFIXES = (".toml", ".xlsx", ".xlsm")
_PASSED_OVER = ("~$", ".", "_")
"""Excel's lock files, hidden files, and files that budgets only extend."""


@dataclass(frozen=True)
class Found:
    path: Path
    name: Path
    """Its path inside the folder that it was found in, or else its own name."""


def find_budgets(source: Path, leave_out: Collection[Path] = ()) -> list[Found]:
    """Windows leaves wildcards to the program. A file that is named but missing is kept, to fail in its turn."""
    skipped = {path.resolve() for path in leave_out}
    if os.path.isdir(source):  # noqa: PTH112, since Path's own raises on Windows for a name with a wildcard.
        found = [Found(path, path.relative_to(source)) for path in _walk(source, skipped)]
    elif re.search(r"[*?]", str(source)) and not os.path.exists(source):  # noqa: PTH110
        parts = source.parts
        root = Path(*parts[: next(at for at, part in enumerate(parts) if re.search(r"[*?]", part))])
        pattern = str(source).replace("[", "[[]")  # Only * and ? are wildcards, as on Windows.
        matches = sorted(map(Path, glob.glob(pattern, recursive=True)), key=_in_order)  # noqa: PTH207
        wanted = [path for path in matches if not path.name.startswith(_PASSED_OVER) and path.resolve() not in skipped]
        paths = [inner for path in wanted for inner in (_walk(path, skipped) if path.is_dir() else [path])]
        found = [Found(path, path.relative_to(root)) for path in paths if path.suffix.lower() in _SUFFIXES]
    else:
        return [] if source.resolve() in skipped or _is_other(source) else [Found(source, Path(source.name))]
    found = [each for each in dict.fromkeys(found) if _is_a_budget(each.path)]
    if not found:
        raise InputError(f"{source} has no budget file or xlmu workbook. Check the name and folder.")
    return found


def _in_order(path: Path) -> list[tuple[str, int]]:
    """By name, with "Bench 2" before "Bench 10"."""
    return [(words, int(number or 0)) for words, number in re.findall(r"(\D*)(\d*)", path.as_posix().casefold())]


def _walk(folder: Path, skipped: set[Path]) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir(), key=_in_order)
    except OSError as error:
        raise InputError(f"{folder} cannot be read ({error.strerror}).") from None
    for path in paths:
        if path.name.startswith(_PASSED_OVER) or path.resolve() in skipped:
            continue
        if path.is_dir() and is_output(path):
            warn(f"{path} is passed over, since it holds the copies that an update made. To take it, name it.")
        elif path.is_dir():
            yield from () if path.is_symlink() else _walk(path, skipped)
        elif path.suffix.lower() in _SUFFIXES:
            yield path
        elif path.suffix.lower() in (".xls", ".ods", ".xlsb"):
            warn(f'{path} is passed over. If it holds a budget, bring it over with "xlmu migrate".')


def _is_other(path: Path) -> bool:
    """A shell's own wildcard also brings in lock files, shared files, the register and what an update left."""
    if path.name.startswith("~$") or is_bookkeeping(path) or (path.name.startswith("_") and not _is_a_budget(path)):
        return True
    if found := _is_a_register(path):
        warn(f"{path} is an equipment register and no budget, so it is passed over.")
    return found


def _is_ours(workbook: Path) -> bool:
    parts = open_package(workbook)
    return b"xlmu_format" in parts[main_part(parts)]


def _is_a_register(path: Path) -> bool:
    """Its columns of values and distributions would pass for someone's own table of contributions."""
    suffix = path.suffix.lower()
    try:
        if suffix == ".toml" or (suffix in _SUFFIXES and _is_ours(path)):
            return False
        with catch_warnings(action="ignore"):
            return bool(read_table(path))
    except InputError:
        return False


def _is_a_budget(path: Path) -> bool:
    """A file that cannot be read counts as one, so that it fails in plain view."""
    try:
        if path.suffix.lower() == ".toml":
            found = BudgetFile(read_bytes(path), path.parent).is_a_budget
        else:
            found = _is_ours(path)
    except InputError:
        return True
    if not found:
        warn(f"{path} is no xlmu budget, so it is passed over.")
    return found
