"""Where a saved xlmu workbook has each name's cells, in the bands that count.

A name covers the columns that were built. In format 2, spare bands follow those, and each band after the first counts
only while it has a name.
"""

import math
from collections.abc import Iterable

from xlmu.engine.book import Book
from xlmu.formula.references import Range
from xlmu.workbook.format import format_of, stored_name

Spot = tuple[str, int, int]
"""A sheet, a row and a column."""


def spots(area: Range) -> list[Spot]:
    return [(area.sheet, *place) for place in area.places()]


class Bands:
    def __init__(self, book: Book) -> None:
        self.book, self.format = book, format_of(book)
        built = book.range("xlmu_columns")
        self._heads = book.range("xlmu_bands") or built
        self._bench = book.range("xlmu_bench_label")
        self.built = math.prod(built.shape) if built else 1
        self.heads = spots(self._heads) if self._heads else []
        """The cell of each band's name, spare ones included."""
        self.total = max(len(self.heads), self.built)
        named = (band for band, spot in enumerate(self.heads) if str(book.value(*spot) or "").strip())
        self.counted = sorted({0, *named}) if self.format > 1 and self.heads else list(range(self.built))

    def area(self, name: str) -> Range | None:
        """The cells of the defined name that stands for an input, a row or a result."""
        return self.book.range(stored_name(name) if self.format > 1 else name)

    def every_cell(self, name: str) -> list[Spot]:
        """A cell for each band, or none if the name has been deleted or no longer has one for each built band."""
        area = self.area(name)
        if area is None or math.prod(area.shape) != self.built:
            return []
        if self.total == self.built:
            return spots(area)
        if self._heads and (area.sheet, area.top) == (self._heads.sheet, self._heads.top):
            return [(area.sheet, area.top + band, area.left) for band in range(self.total)]
        step = 3 if self._bench and area.sheet == self._bench.sheet else 1
        return [*spots(area), *((area.sheet, area.top, area.left + step * b) for b in range(self.built, self.total))]

    def cells(self, name: str) -> list[Spot]:
        """The same, of the bands that count."""
        return self.of(self.every_cell(name))

    @property
    def run_step(self) -> int:
        """How many columns lie from a run of readings to the same run in the next band."""
        area = self.book.range("xlmu_readings_band")
        return area.shape[1] if area else 1

    def has_cuts(self, names: Iterable[str], band: int) -> bool:
        """Whether anything is entered in a band's table of cuts. Until then, the whole table follows the first."""
        areas, shift = (area for area in map(self.area, names) if area), band * self.run_step
        places = ((sheet, row, column + shift) for area in areas for sheet, row, column in spots(area))
        return any(self.book.value(*spot) not in (None, "") for spot in places)

    def of(self, cells: list[Spot]) -> list[Spot]:
        """Those that count, if there is one for each band."""
        return [cells[band] for band in self.counted] if len(cells) == self.total else cells

    def beside(self, name: str, spot: Spot) -> list[Spot]:
        """The cells of a named column, or of a group with one for each band, that are on the row of `spot`."""
        area = self.book.range(name)
        if area is None or area.sheet != spot[0]:
            return []
        return self.of([(area.sheet, spot[1], column) for column in range(area.left, area.right + 1)])

    def beside_input(self, field: str, spot: Spot) -> list[Spot]:
        """The same for an input's evidence, label and so on, on whichever sheet it is entered."""
        return self.beside(f"xlmu_input_{field}", spot) or self.beside(f"xlmu_bench_{field}", spot)
