"""A budget's bench: the tables that are signal paths, and the mismatch calls that join them into set-ups."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass

from xlmu.budget.model import Budget, Input, Readings, Row, Setting, Table, TableCell, standard_name
from xlmu.formula.nodes import OMITTED, Call, Node, Num, Op, Ref, Text
from xlmu.formula.parse import is_formula, names_in, parse
from xlmu.registry.arguments import Rows
from xlmu.terms.catalogue import term_named

CHAIN, COMBINER, TWO_STAGE = "MU_MISMATCH_CHAIN", "MU_MISMATCH_COMBINER", "MU_MISMATCH_TWO_STAGE"
NO_PART = [[0.0, 0.0, 0.0]]
"""What a path with no parts is given to a term as: a perfect through connection."""


@dataclass(frozen=True)
class SetUp:
    """One mismatch call, all of whose parts are signal paths."""

    call: Call
    feeds: str
    """The name of the row or the figure whose formula holds it."""

    @property
    def arguments(self) -> dict[str, Node]:
        """By parameter, less those that are left out."""
        given = term_named(self.call.name).bind(self.call.args)
        return {name: node for name, node in given.items() if node not in (OMITTED, Text(""))}

    @property
    def parts(self) -> dict[str, Node]:
        kinds = {parameter.name: parameter.kind for parameter in term_named(self.call.name).parameters}
        return {name: node for name, node in self.arguments.items() if isinstance(kinds[name], Rows)}

    @property
    def ends(self) -> list[Node]:
        """What it takes besides its parts: the source, the load, and any combiner."""
        return [node for name, node in self.arguments.items() if name not in self.parts and name != "third_order"]

    @property
    def is_real(self) -> bool:
        """A formula may give an end a Γ of 0 to pick out some of the pairs. That is no set-up to draw."""
        return Num(0) not in (self.arguments["gamma_source"], self.arguments["gamma_load"])

    @property
    def third_runs_inwards(self) -> bool:
        order = self.arguments.get("third_order")
        return isinstance(order, Text) and order.value.strip().lower() == "inwards"

    @property
    def paths(self) -> dict[str, str]:
        """The name of each path in lower case, by parameter."""
        return {name: node.text.lower() for name, node in self.parts.items() if isinstance(node, Ref)}


def set_up_title(budget: Budget, feeds: str) -> str:
    """A set-up is called after its row. If it feeds a working figure, that is the row which takes the figure."""
    name = feeds.lower()
    own = (row.source for row in budget.rows if name in (row.id.lower(), standard_name(row.id).lower()))
    takers = (row.source for row in budget.rows if name in names_used(row.value))
    entries = (entry.title for entry in budget.inputs if entry.name.lower() == name)
    return next(own, "") or next(takers, "") or next(entries, feeds)


def part_name(table: Table, part: int) -> str:
    return (table.labels[part].strip() if table.labels else "") or f"Part {part + 1}"


def part_words(table: Table, part: int, key: str, inputs: Iterable[Input] = ()) -> str:
    """A part's "evidence" or "equipment": its own or else the table's, and that of the inputs that fill its cells."""
    by_row = getattr(table, f"row_{key}")
    texts = [by_row[part] if by_row else getattr(table, key), *(getattr(entry, key) for entry in inputs)]
    return "; ".join(dict.fromkeys(filter(None, texts)))


def item_name(item: Input | Table | Readings | Row) -> str:
    return item.id if isinstance(item, Row) else item.name


def item_title(item: Input | Table | Readings | Row, part: int) -> str:
    """Of a row, of an input, or of one part of a table."""
    if isinstance(item, Table):
        return f"{item.title}: {part_name(item, part)}"
    return item.source if isinstance(item, Row) else item.title


def item_words(item: Input | Table | Readings | Row, part: int, key: str) -> str:
    """The "evidence" or the "equipment" of a row, of an input, or of one part of a table."""
    return part_words(item, part, key) if isinstance(item, Table) else str(getattr(item, key))


def item_parts(item: Input | Table | Readings | Row) -> range:
    """The numbers of a table's parts. Anything else counts as one part."""
    return range(len(item.table) if isinstance(item, Table) else 1)


def names_used(settings: Sequence[Setting]) -> list[str]:
    return [name for setting in settings if is_formula(setting) for name in names_in(parse(str(setting)))]


def all_names_used(budget: Budget) -> set[str]:
    return {name for _, _, settings in budget.settings() for name in names_used(settings)}


def linked_name(cell: TableCell) -> str:
    """The input that a cell such as "=gamma_cable" repeats, or ""."""
    tree = parse(str(cell)) if is_formula(cell) else None
    return tree.text.lower() if isinstance(tree, Ref) else ""


def rows_of_bench(budget: Budget) -> list[Row]:
    """Those that take in a set-up, themselves or through a working figure."""
    fed = {set_up.feeds.lower() for set_up in Bench(budget).set_ups if set_up.is_real}
    figures = fed - {row.id.lower() for row in budget.rows}
    return [row for row in budget.rows if row.id.lower() in fed or figures.intersection(names_used(row.value))]


def only_in_parts(budget: Budget, paths: Collection[str]) -> dict[str, set[str]]:
    """The names that do nothing but fill cells of parts, each with the paths that it does so in. All in lower case."""
    users: dict[str, set[str]] = {}
    for owner, _, settings in budget.settings() if paths else ():
        for tree in (parse(str(setting)) for setting in settings if is_formula(setting)):
            for name in names_in(tree):
                users.setdefault(name, set()).add(owner.lower() if isinstance(tree, Ref) else "")
    return {name: owners for name, owners in users.items() if owners <= set(paths)}


def _whole_loss(node: Node) -> bool:
    """SUM(INDEX(path,0,3)), which is right for any number of parts."""
    match node:
        case Call("SUM", (Call("INDEX", (Ref(), Num(0), Num(3))),)):
            return True
    return False


class Bench:
    """A table is a signal path if the mismatch terms take it as their parts, and nothing else counts on its size."""

    def __init__(self, budget: Budget) -> None:
        tables = {e.name.lower(): e for e in budget.inputs if isinstance(e, Table) and e.width == 3}
        found: dict[Call, SetUp] = {}
        self._other_uses: set[str] = set()
        rules = {entry.name for entry in budget.inputs if isinstance(entry, Input) and entry.check}
        # A set-up is called after what it feeds, and not after a rule that repeats it.
        for name, _, settings in sorted(budget.settings(), key=lambda each: each[0] in rules) if tables else ():
            for formula in filter(is_formula, dict.fromkeys(settings)):
                for set_up in self._set_ups(parse(str(formula)), name):
                    found.setdefault(set_up.call, set_up)
        self.set_ups = list(found.values())
        while broken := [each for each in self.set_ups if not self._is_whole(each, tables)]:
            self._other_uses.update(path for each in broken for path in each.paths.values())
            self.set_ups = [each for each in self.set_ups if each not in broken]
        self.paths = {name: tables[name] for each in self.set_ups for name in each.paths.values()}

    def _is_whole(self, set_up: SetUp, tables: dict[str, Table]) -> bool:
        paths = set(set_up.paths.values())
        named = len(set_up.paths) == len(set_up.parts) > 0
        is_fixed = isinstance(set_up.arguments.get("third_order", Text("")), Text)
        return named and is_fixed and paths <= tables.keys() and not paths & self._other_uses

    def _set_ups(self, node: Node, feeds: str) -> Iterator[SetUp]:
        if isinstance(node, Ref):
            self._other_uses.add(node.text.lower())
        elif isinstance(node, Call) and node.name in (CHAIN, COMBINER, TWO_STAGE):
            yield (set_up := SetUp(node, feeds))
            for name, argument in set_up.arguments.items():
                yield from () if name in set_up.paths else self._set_ups(argument, feeds)
        elif isinstance(node, Call | Op) and not _whole_loss(node):
            for argument in node.args:
                yield from self._set_ups(argument, feeds)
