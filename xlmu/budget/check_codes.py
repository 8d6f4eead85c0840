"""The code that ends the evidence which `update` writes, as in "certificate C-4471, due 2027-03-01 [xlmu 3fa9c1]".

It is a digest of what the certificate was cited for: the instrument, the bands and the figures. The evidence stays when
someone types over one of those, but the code then no longer fits.
"""

import hashlib
import itertools
import re
from collections.abc import Collection, Iterator

from xlmu.budget.model import Input, Row, Table
from xlmu.budget.paths import item_name, item_parts, item_words, linked_name
from xlmu.budget.result import Result
from xlmu.typed import tidy

_CODE = re.compile(r" \[xlmu [0-9a-f]{6}\]")
_SOME_CELLS = [cells for count in (1, 2, 3) for cells in itertools.combinations(range(3), count)]
"""The register may give a part only some of its Γ in, Γ out and loss."""

Figure = tuple[str, int]
"""The name of a row, an input or a table in lower case, and the number from 0 of a table's part."""


def has_code(evidence: str) -> bool:
    return bool(_CODE.search(evidence))


def without_codes(evidence: str) -> str:
    return _CODE.sub("", evidence)


class CheckCodes:
    def __init__(self, result: Result) -> None:
        self._result = result
        entries = (entry for entry in result.budget.inputs if isinstance(entry, Input | Table))
        self.items: dict[str, Input | Table | Row] = {item_name(e).lower(): e for e in (*result.budget.rows, *entries)}

    def of(self, name: str, part: int = 0, cells: Collection[int] = ()) -> str:
        """The code of a row, of an input, or of these `cells` of a part."""
        item, values = self.items[name.lower()], self._result.values[name.lower()]
        words = [*self._result.budget.columns, item_words(item, part, "equipment")]
        if isinstance(item, Table):
            values = tuple(table[part][at] if at in cells else "" for table in values for at in range(item.width))
        elif isinstance(item, Row):
            (worked,) = (row for row in self._result.rows if row.id == item.id)
            values, words = values + worked.divisor, [*words, worked.unit, worked.distribution]
        words += [f"{value + 0.0:.9g}" if isinstance(value, float) else str(value) for value in values]
        digest = hashlib.sha256("|".join("".join(tidy(word).casefold().split()) for word in words).encode())
        return f" [xlmu {digest.hexdigest()[:6]}]"

    def changed(self) -> list[Figure]:
        """Those whose evidence has a code that no longer fits."""
        figures = [(name, part) for name, item in self.items.items() for part in item_parts(item)]
        coded = {(name, at): _CODE.findall(item_words(self.items[name], at, "evidence")) for name, at in figures}
        return [each for each, codes in coded.items() if codes and not set(codes) <= set(self._fitting(each, figures))]

    def repeated_by(self, figure: Figure) -> set[str]:
        """The inputs that a part repeats, as "=gamma_cable" does."""
        item = self.items[figure[0]]
        return self.items.keys() & map(linked_name, item.table[figure[1]]) if isinstance(item, Table) else set()

    def _fitting(self, figure: Figure, figures: list[Figure]) -> Iterator[str]:
        """A part and the inputs that it repeats may share their evidence, so the code of one serves them all."""
        parts = [each for each in figures if each == figure or figure[0] in self.repeated_by(each)]
        for name, part in {*parts, *((name, 0) for each in parts for name in self.repeated_by(each))}:
            is_part = isinstance(self.items[name], Table)
            yield from (self.of(name, part, cells) for cells in (_SOME_CELLS if is_part else [()]))
