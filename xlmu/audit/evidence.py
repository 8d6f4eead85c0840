"""Figures that still cite a certificate from the equipment register, but have been changed since."""

from collections.abc import Callable

from xlmu.audit.findings import Finding
from xlmu.budget.check_codes import CheckCodes
from xlmu.budget.paths import item_name, item_title
from xlmu.budget.result import Result


def changed_figures(result: Result, cell_of: Callable[[str, str, int], str | None]) -> list[Finding]:
    """A part speaks for the inputs that it repeats."""
    codes = CheckCodes(result)
    changed = codes.changed()
    repeated = {name for figure in changed for name in codes.repeated_by(figure)}
    return [
        Finding(
            "error",
            "typed-over",
            cell_of(item_name(codes.items[name]), "evidence", part),
            f'"{item_title(codes.items[name], part)}" cites a certificate, but its figure, its instrument or the bands '
            'have changed since. Run "xlmu update" again, or enter your own evidence.',
        )
        for name, part in changed
        if name not in repeated
    ]
