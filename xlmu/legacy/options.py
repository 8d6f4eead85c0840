"""What the user has said about an old file."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Options:
    sheet: str | None = None
    result: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    k: float | None = None
    mend: bool = False
    skip_blanks: bool = False
    range: str | None = None
    unit: str | None = None
    reading: Path | None = None
    working_apart: bool = False
    """Whether each column's working figures have names of their own, since shared ones would make a circle."""
