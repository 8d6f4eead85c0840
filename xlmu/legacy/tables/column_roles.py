"""What each column of a budget table holds, by its heading, its content and its arithmetic."""

import functools
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from xlmu.budget.spellings import as_unit, k_in, read_distribution, read_divisor, unit_in, without_unit
from xlmu.errors import InputError, suggest
from xlmu.formula.references import LAST_COLUMN, Range, column_letters, column_number
from xlmu.legacy.figures import figure_at
from xlmu.legacy.grid import At
from xlmu.legacy.reading import ROLES, Case
from xlmu.legacy.tables.arithmetic import columns_that_agree, holds_divisors
from xlmu.legacy.tables.headings import NUMERIC, TEXTUAL, is_heading, matched, role_in, role_of
from xlmu.legacy.total_labels import EXPANDED, is_only_a_total, kind_of
from xlmu.legacy.values import Values

_LIKE_A_BAND = re.compile(
    r"hz|band|\bfr ?[12]|[<>≤≥≦≧]|^[nb]?\d{1,5}\b|\b(low|mid|high|below|above|case)\b|\d ?g\b", re.I
)
_NO_BAND = re.compile(
    r"^(pos\w*|neg\w*|plus|minus|upper|lower|max\w*|min\w*)$|\b(old|new|previous|current|last|before|after|rev\w*)\b"
    r"|\b(19[89]|20[0-4])\d\b(?! ?[kMG]Hz)",
    re.IGNORECASE,
)
_LOOK_AHEAD = 15


@dataclass
class Header:
    at: At
    """The heading of the sources, in the header's first row."""
    last_row: int
    headings: dict[int, str]
    bands: list[Case] = field(default_factory=list)
    rivals: dict[str, list[int]] = field(default_factory=dict)
    """For the value or the standard uncertainty, the columns that may each be it."""
    unread: list[int] = field(default_factory=list)
    """Columns of numbers whose heading is not known."""
    left: int = 1
    right: int = LAST_COLUMN
    """Its first and last column, as far as something else beside it shows them."""
    is_undivided: bool = False
    """True if its values are standard uncertainties already, which only a ci is still to be applied to."""

    @property
    def is_named(self) -> bool:
        return sum(map(is_heading, self.headings.values())) > 1

    @property
    def roles(self) -> Mapping[str, int]:
        return self.bands[0].columns

    def heading(self, role: str) -> str:
        return self.headings.get(self.roles.get(role, 0), "")

    @property
    def is_full(self) -> bool:
        """Whether it says enough to work out a standard uncertainty."""
        return bool(self.roles.keys() & {"standard", "distribution", "divisor"} or self.k)

    @property
    def k(self) -> float | None:
        """The coverage factor of the values, if their heading calls them expanded."""
        heading = self.heading("value") * ("divisor" not in self.roles)
        return k_in(heading) or (2.0 if re.search(rf"(?i){EXPANDED}|\b95 ?%", heading) else None)


class ColumnRoles:
    """`named` has the columns that the user has named, and `within` the cells that the user has pointed at."""

    def __init__(self, values: Values, named: Mapping[str, str], within: Range | None = None) -> None:
        self.values, self.book, self.named, self.within = values, values.book, named, within
        self._below = functools.cache(self._first_rows)

    def _row(self, at: At) -> list[At]:
        cells, within = self.book.row_of(at), self.within
        return [cell for cell in cells if within.left <= cell.column <= within.right] if within else cells

    def _is_data(self, at: At) -> bool:
        """Whether a cell is a row's figure. A number of 100 or more is not, since it may be the name of a band."""
        figure = figure_at(self.values, at)
        if figure.is_number:
            return not (figure.value >= 100 or "Hz" in figure.unit)
        return figure.kind == "to be decided" and figure.text.lower() != "x"

    def _is_sure(self, cells: list[At]) -> bool:
        """Whether the words name a budget's own columns, and are not merely words that sources have too."""
        texts = [text for at in cells if len(text := self.book.text(at)) < 40]
        own = any(
            role_in(t, TEXTUAL) == "distribution" or role_in(t, NUMERIC) in ("standard", "divisor") for t in texts
        )
        return (
            own
            and any(role_in(text, TEXTUAL) == "source" for text in texts[:2])
            and not any(map(read_distribution, (t for t in texts if len(t) > 1 and not is_heading(t))))
        )

    def _first_rows(self, top: At) -> list[At]:
        """The cells under one, in the table's first rows. They end at a total, or where another table starts."""
        found: list[At] = []
        for at in (top.in_row(top.row + step) for step in range(1, _LOOK_AHEAD + 1)):
            cells = self._row(at)
            is_over = at[:2] in self.book.table_starts or (self._is_sure(cells) and not any(map(self._is_data, cells)))
            if found and cells and (is_over or is_only_a_total(self.book.text(cells[0]))):
                break
            found += [at] * (len(cells) > 1)
        return found

    def _content(self, top: At) -> str:
        """Whether the cells below hold "numbers", "distributions", "units", "words" or ""."""
        kinds = []
        for at in (row.in_column(top.column) for row in self._below(top.in_column(1))):
            if self.book.filled(at):
                figure = figure_at(self.values, at)
                text = figure.text if not figure.text.startswith("#") else self.book.text(at)
                is_divisor = read_divisor(text) and not read_distribution(text)  # "k = 2" may be either.
                if figure.kind in ("number", "to be decided") or is_divisor or not text:
                    kinds.append("numbers")
                elif figure.kind != "not applicable":
                    kinds.append("distributions" if read_distribution(text) else "units" if as_unit(text) else "words")
        if kinds and 3 * kinds.count("numbers") >= len(kinds) and "distributions" not in kinds:
            return "numbers"
        return max(("numbers", "words", "distributions", "units"), key=kinds.count) if kinds else ""

    def _read(self, first: At, last_row: int, lines: dict[int, list[str]]) -> Header | None:
        headings = {column: " ".join(parts) for column, parts in lines.items()}
        content = {column: self._content(At(first.sheet, last_row, column)) for column in lines}
        roles = {column: role_of(lines[column], content[column]) for column in lines}
        by_role: dict[str, list[int]] = {}
        for column, role in roles.items():
            if content[column] or not (role == "source" or self.book.merge_of(first.in_column(column))):
                by_role.setdefault(role, []).append(column)
        rows = self._below(At(first.sheet, last_row, 1))
        for column in by_role.get("", []) if "divisor" not in by_role else ():
            if content[column] == "numbers" and holds_divisors(self.values, [at.in_column(column) for at in rows]):
                by_role["divisor"] = [column]
        by_role[""] = [
            c for c in by_role.get("", []) if c not in by_role.get("divisor", ()) and not self._counts(rows, c)
        ]
        unknown = [column for column in by_role[""] if content[column] == "numbers"]
        self._settle(by_role, headings, content, unknown)
        for role, columns in self._named_columns(headings).items():
            by_role = {key: [c for c in found if c not in columns] for key, found in by_role.items()} | {role: columns}
        by_role = {role: columns for role, columns in by_role.items() if columns and role}
        if "source" not in by_role:
            return None
        for column in (
            c for c in lines if c < by_role["source"][0] and content[c] == "words" and "stage" not in by_role
        ):
            groups = {self.book.text(self.book.shown_at(at.in_column(column))) for at in rows}
            if ("" in groups or len(groups) < len(rows)) and len(groups - {""}) > 1 and roles[column] in ("", "source"):
                by_role["stage"] = [column]
        self._drop_estimates(by_role, headings, rows, unknown)
        if (
            not by_role.keys() & {"value", "standard"}
            and (rest := [c for c in unknown if c > by_role["source"][0]])[1:]
        ):
            by_role |= {"value": rest} if self._have_totals(first, rest) else {}
        header = Header(first.in_column(by_role["source"][0]), last_row, {c: h for c, h in headings.items() if h})
        read = {column for columns in by_role.values() for column in columns}
        header.unread = [column for column in unknown if column not in read and column > header.at.column]
        standards, ci = by_role.get("standard", []), by_role.get("ci", [])
        if "value" not in by_role and len(standards) == 2 and len(ci) < 2:
            known = {role: found[0] for role, found in by_role.items()} | {
                "value": standards[0],
                "standard": standards[1],
            }
            is_divided = known.keys() & {"distribution", "divisor"} and columns_that_agree(
                self.values, rows, known, [], []
            )
            if is_divided or (ci and standards[0] < ci[0] < standards[1]):
                by_role["value"], by_role["standard"] = standards[:1], standards[1:]
                header.is_undivided = not is_divided
        self._make_bands(header, by_role, lines)
        if len(header.bands) == 1 and (header.unread or "value" in header.rivals):
            self._by_arithmetic(header, rows)
        if not header.roles.keys() & {"value", "standard"}:
            if not header.unread:
                return header if header.is_full and header.is_named else None
            header.rivals = {"value": header.unread} if header.unread[1:] else {}
            header.bands, header.unread = [Case("", {**header.roles, "value": header.unread[0]})], []
        return header

    def _drop_estimates(
        self, by_role: dict[str, list[int]], headings: dict[int, str], rows: list[At], unknown: list[int]
    ) -> None:
        """As the GUM lays a budget out, "Value" is that of the quantity, and the standard uncertainty comes next."""
        values, standards = by_role.get("value", []), by_role.get("standard", [])
        if len(values) == 1 and standards and "value" not in self.named and "divisor" not in by_role:
            is_next = standards[0] < min(by_role.get("distribution", by_role.get("ci", [0])))
            known = {role: found[0] for role, found in by_role.items() if role != "ci"}
            is_called_so = re.match(r"(?i)estimate|x ?_?i?$", headings.get(values[0], ""))
            if (is_next or is_called_so) and not columns_that_agree(self.values, rows, known, [], []):
                unknown += by_role.pop("value")

    def _have_totals(self, first: At, columns: list[int]) -> bool:
        """Whether a total's row below has a figure under each of these columns."""
        rows = (self._row(first.in_row(row)) for row in range(first.row + 2, first.row + 200))
        totals = (cells[0] for cells in rows if any(is_only_a_total(self.book.text(at)) for at in cells[:2]))
        return any(all(figure_at(self.values, at.in_column(c)).is_number for c in columns) for at in totals)

    def _counts(self, rows: list[At], column: int) -> bool:
        """Whether a column only numbers the rows."""
        numbers = [figure_at(self.values, at.in_column(column)).value for at in rows[:4]]
        return (
            len(numbers) > 1 and numbers == list(range(1, len(numbers) + 1)) and column <= self._row(rows[0])[0].column
        )

    def _by_arithmetic(self, header: Header, rows: list[At]) -> None:
        rivals = header.rivals.get("value", [])
        spare = sorted([*header.unread, *rivals[1:]])
        if columns := columns_that_agree(self.values, rows, header.roles, spare, rivals):
            header.bands = [Case("", columns)]
            header.unread = [column for column in header.unread if column not in columns.values()]
            header.rivals.pop("value", None)

    def _settle(
        self, by_role: dict[str, list[int]], headings: dict[int, str], content: dict[int, str], numbers: list[int]
    ) -> None:
        """Go by the order and the content of the columns, where their headings say too little."""
        unknown = by_role.get("", [])
        sources = [c for c in by_role.get("source", []) if content[c] not in ("", "numbers")]
        best = [c for c in sources if re.search("(?i)source|contribut|component", headings[c])]
        figures = [c for role in ("value", "standard", "result", "distribution") for c in by_role.get(role, [])]
        spare = [c for role in ("", "id", "type", "case") for c in by_role.get(role, []) if content[c] == "words"]
        spare = [c for c in spare if c < min(figures or numbers, default=0)]
        by_role["source"] = (best or sources or [c for c in spare if c in unknown][-1:] or spare)[:1]
        by_role.setdefault("comment", [c for c in sources if c not in by_role["source"]])
        if "standard" not in by_role and (results := by_role.pop("result", [])):
            before = min([*by_role.get("distribution", []), *by_role.get("divisor", [])], default=0)
            by_role["standard" if "value" in by_role or results[0] > before else "value"] = results
        elif results := [
            c for c in by_role.pop("result", []) if unit_in(headings[c]) != "%" and "%" not in headings[c]
        ]:
            by_role["standard" if "value" in by_role or "ci" in by_role else "value"] = sorted(
                {*results, *by_role["standard"]} if "value" in by_role else results
            )
        divides = max([*by_role.get("distribution", []), *by_role.get("divisor", [])], default=0)
        values = by_role.get("value", [])
        if numbers and all(content[column] == "words" for column in values):  # "Xi" heads the symbols.
            values = []
            by_role.pop("value", None)
        if (
            "standard" not in by_role
            and values
            and values[0] < divides < values[-1]
            and len(by_role.get("distribution", [0])) == 1
        ):
            by_role["value"], by_role["standard"] = (
                [c for c in values if c < divides],
                [c for c in values if c > divides],
            )
        if not values and divides:
            bands = [c for c in numbers if _LIKE_A_BAND.search(headings[c]) or as_unit(headings[c])]
            alone = len(numbers) == 1 and ("standard" not in by_role or numbers[0] < divides)
            by_role["value"] = bands or (numbers if alone and is_heading(headings[divides]) else [])
        units = {column: unit_in(headings[column]) for column in by_role.get("standard", [])}
        if {"%", "dB"} <= set(units.values()):  # The same figure in per cent and in dB.
            by_role["standard"] = [column for column, unit in units.items() if unit == "dB"]

    def _named_columns(self, headings: dict[int, str]) -> dict[str, list[int]]:
        def column(text: str) -> int:
            matching = [c for c, heading in headings.items() if heading.casefold() == text.casefold()]
            if re.fullmatch("[A-Z]{1,2}", text) or (not matching and re.fullmatch("[a-z]{1,2}", text)):
                return column_number(text)
            return matching[0] if len(matching) == 1 else 0

        named = {}
        for role, text in self.named.items():
            if role not in ROLES:
                raise InputError(f'a column cannot be named as "{role}". {suggest(role, ROLES)}')
            named[role] = [found] if (found := column(text.strip())) else [column(p.strip()) for p in text.split(",")]
            if 0 in named[role]:
                raise InputError(f'no one column is headed "{text}". Give its letter, as in --column {role}=C.')
        return named

    def _make_bands(self, header: Header, by_role: dict[str, list[int]], lines: dict[int, list[str]]) -> None:
        def band_name(column: int, role: str) -> str:
            others = [lines.get(c, []) for c in by_role[role] if c != column]
            parts = [part for part in lines.get(column, []) if not all(part in other for other in others)]
            text = without_unit(" ".join(parts))
            if role_in(text, NUMERIC) == role:
                text = re.sub(NUMERIC[role], " ", text, flags=re.IGNORECASE)
            text = re.sub(r"\(σ\)|\( *\)|^\s*(for|at)\b", " ", text).strip(" ,:;/-")
            return " ".join((text[1:-1] if re.fullmatch(r"\([^()]*\)", text) else text).split())

        def are_bands(role: str) -> bool:
            names = [band_name(column, role) for column in by_role.get(role, [])]
            if len(names) < 2 or role in self.named:
                return len(names) >= 2
            words = {matched(" ".join(lines[column]), role) for column in by_role[role]}
            headed_alike = len(words) == 1 and not any(map(kind_of, names))
            told_apart = len(set(names)) == len(names) and all(len(re.sub(r"\W", "", name)) for name in names)
            return (
                told_apart
                and not any(map(_NO_BAND.search, names))
                and (
                    headed_alike or all(map(_LIKE_A_BAND.search, names)) or self._have_totals(header.at, by_role[role])
                )
            )

        lead = next((role for role in ("value", "standard", "ci") if are_bands(role)), "")
        if lead == "standard" and "value" in by_role and len(by_role.get("ci", ())) != len(by_role[lead]):
            lead = ""
        if lead == "ci" and not all(_LIKE_A_BAND.search(band_name(column, lead)) for column in by_role[lead]):
            lead = ""
        if lead != "value" and len(by_role.get("value", ())) > 1:
            header.rivals["value"] = by_role["value"]
        if not lead and len(by_role.get("standard", ())) > 1 and not by_role.keys() & {"value", "ci"}:
            header.rivals["standard"] = by_role["standard"]
        names = [band_name(column, lead) or column_letters(column) for column in by_role[lead]] if lead else [""]
        for position, name in enumerate(names):
            columns = {}
            for role, found in by_role.items():
                if len(found) == len(names):
                    columns[role] = found[position]
                elif role in ("standard", "variance"):
                    if len(found) % len(names) == 0:  # Before and after ci: the later ones count.
                        columns[role] = found[position - len(names)]
                else:
                    columns[role] = found[0]
            header.bands.append(Case(name, columns))
