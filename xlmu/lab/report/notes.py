"""Which of a budget's notes are for an assessor. A template's notes also tell the engineer how to fill it in."""

import functools
import re
import tomllib
from collections.abc import Sequence

from xlmu.budget.templates import FOLDER

_VERBS = "change|enter|give|list|make|measure|paste|take|type|use"
_ABOUT_FILLING_IN = re.compile(rf"(?:^|^(?:if|for) .*, )(?:{_VERBS}) |\bexample|\bno values", re.IGNORECASE)


@functools.cache
def template_notes() -> frozenset[str]:
    files = (tomllib.loads(path.read_text(encoding="utf-8")) for path in FOLDER.rglob("*.toml"))
    return frozenset(note for file in files for note in file.get("notes", ()))


def own_notes(notes: Sequence[str]) -> list[str]:
    """The lab's own, and those of a template that it has reworded."""
    return [note for note in notes if note not in template_notes()]


def notes_on_method(notes: Sequence[str]) -> list[str]:
    """A template's, less those whose first sentence is an instruction or is about its examples."""
    kept = (note for note in notes if note in template_notes())
    return [note for note in kept if not _ABOUT_FILLING_IN.search(re.split(r"\. (?=[A-Z“])", note)[0])]
