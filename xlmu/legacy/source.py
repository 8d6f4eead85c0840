"""Someone's table or sheet as the SOURCE of a command."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlmu.audit.findings import in_order
from xlmu.budget.model import Budget
from xlmu.errors import InputError, located, suggest, warn
from xlmu.files import read_bytes
from xlmu.legacy.captions import CAPTION
from xlmu.legacy.find_budgets import Survey
from xlmu.legacy.grid import OldBook
from xlmu.legacy.options import Options
from xlmu.legacy.readers import read_content
from xlmu.legacy.recovered import Recovered

_MOST_SHOWN = 12


@contextmanager
def working_on(path: Path) -> Iterator[None]:
    """Name the file in any refusal, and refuse what is beyond Python's limits."""
    with located(str(path)):
        try:
            yield
        except RecursionError:
            raise InputError("its formulas lead through too many cells in a row. Add up the rows in one.") from None
        except (OverflowError, ZeroDivisionError):
            raise InputError("it holds a figure that is too large or too small to work with. Check it.") from None


def open_old(path: Path, data: bytes | None = None) -> OldBook:
    """`data` is the file's content, if that has been read already."""
    data = read_bytes(path) if data is None else data
    with working_on(path):
        return read_content(data, path.stem)


def _indented(lines: list[str]) -> str:
    more = [f"and {len(lines) - _MOST_SHOWN} more."] if len(lines) > _MOST_SHOWN else []
    return "".join(f"\n  {line}" for line in [*lines[:_MOST_SHOWN], *more])


def choose(budgets: list[Recovered], wanted: int | str | None, advice: str) -> Recovered:
    """The budget with a number from 1, with that number in its caption, or with some words in its title."""
    choices = _indented([f"{number}. {each.place}" for number, each in enumerate(budgets, 1)])
    if wanted is None:
        if len(budgets) > 1:
            raise InputError(f"it holds {len(budgets)} budgets or results. {advice}{choices}")
        return budgets[0]
    text = str(wanted).strip().casefold()
    if text.isdecimal() and len(text) < 6 and 1 <= int(text) <= len(budgets):
        return budgets[int(text) - 1]
    matching = [each for each in budgets if text in (each.title.casefold(), each.proposed.at.sheet.casefold())]
    number = text.removeprefix("table").strip()
    numbered = [each for each in budgets if (match := CAPTION.match(each.title)) and match[1].casefold() == number]
    matching = numbered or matching
    words = re.compile(re.escape(text) + r"(?![.-]?\d)")
    matching = matching or [each for each in budgets if words.search(each.title.casefold()) and not text.isdecimal()]
    if len(matching) != 1:
        near = (
            suggest(str(wanted), [each.title for each in budgets], "Give its number.")
            if not matching
            else "Give its number."
        )
        raise InputError(f'{"more than one" if matching else "no"} budget is "{wanted}". {near}{choices}')
    return matching[0]


def refuse_obstacles(recovered: Recovered) -> None:
    obstacles, slips = recovered.obstacles, [slip for draft in recovered.drafts for slip in draft.slips]
    if not obstacles:
        return
    message = obstacles[0] if len(obstacles) == 1 else f"{len(obstacles)} cells must be settled.{_indented(obstacles)}"
    if not recovered.questions and any(slip.blocks and slip.code == "missing-value" for slip in slips):
        message += '\nTo go on without what is missing, run "xlmu migrate" with --skip-blanks.'
    raise InputError(message)


def read_foreign(path: Path, book: OldBook) -> Budget:
    """The budget in a table or a calculation sheet. Whatever bears on its total is refused or warned of."""
    with working_on(path):
        budgets = Survey(book, path.stem, Options()).budgets
        recovered = choose(budgets, None, 'Make a workbook of one with "xlmu migrate --budget NUMBER", and name that.')
        refuse_obstacles(recovered)
        findings = in_order(recovered.findings)
        wrong = [str(f) for f in findings if f.severity == "error" and f.code in ("missing-value", "mixed-units")]
        if wrong:
            raise InputError(f"its total would be wrong. Mend this first:{_indented(wrong)}")
        for finding in findings:
            harmless = finding.code == "number-as-text" and finding.severity != "error"
            harmless |= finding.severity == "note" and finding.code != "not-applicable"
            if not harmless and finding.code != "over-limit":
                warn(f"{path.name}: {finding}")
        if not all(recovered.confirmed):
            warn(
                f'{path.name}: the result is not confirmed by a total in the file. "xlmu inspect" shows how it is read.'
            )
        return recovered.budget
