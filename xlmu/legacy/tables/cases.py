"""Which rows belong to which total, where one table has a total for each band, class or quantity.

A row is confined by a frequency range, by a tag such as (PC1) that some totals have too, or by a NOTE that names one.
"""

import functools
import itertools
import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from xlmu.budget.spellings import as_unit, k_in
from xlmu.legacy.total_labels import WORDS_OF_TOTALS

Span = tuple[float, float]

_N, _HZ = r"(\d+(?:[.,]\d+)?|DC)", r"([kMG]?Hz)"
_BETWEEN = re.compile(
    rf"(?:\b(?:from|between|von) )?{_N} ?{_HZ}? ?(?:[<≤≦]=? ?f\w* ?[<≤≦]=?|-|to|and|bis|…|\.\.+|~) ?{_N} ?{_HZ}",
    re.IGNORECASE,
)
_ONE_END = re.compile(rf"(?:\bf\w? ?)?(?:([<≤≦]=?|below|up to|under)|([>≥≧]=?|above|over|from))? ?{_N} ?{_HZ}", re.I)
_CITED = re.compile(r"\(?\b(?:see )?notes? ?(\d+(?:(?:,| and| &) ?(?:note ?)?\d+)*)\)?|(\*+|†|‡)(?=\s|$|\))", re.I)
_DEFINED = re.compile(r"(?i)\bnote ?(\d+) ?[:.)-]|^(\*+|†|‡)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_FILLERS = {"only", "for", "the", "in", "at", "applies", "to", "case", "measurement", "measurements", "nur", "für"}
_VAGUE = {"band", "bands", "frequency", "range", "test", "and", "or", "within", "is", "power"}
_CONFINES = re.compile(r"(?i)\b(only|solely|exclusively|just|appl(y|ies|icable)|relevant|restricted|limited|nur)\b")
_EXCLUDES = re.compile(r"(?i)\b(not|except|exclud\w+|omit\w*|ignor\w+|disregard\w*|never|nicht)\b|n't\b|leave.*out")
_MOST_CHOICES = 32


@dataclass(frozen=True)
class Scope:
    """What a label says of where it applies."""

    span: Span | None
    tags: tuple[str, ...]
    notes: tuple[str, ...]
    words: str
    """All its words in lower case, each between spaces."""
    stem: str
    """Those outside brackets."""


def _words(text: str) -> str:
    return " ".join(word for word in re.findall(r"\w+", text.lower()) if word not in _FILLERS)


def _is_a_unit(text: str) -> bool:
    return bool(as_unit(text.strip())) and not re.fullmatch("[A-Z]", text.strip())  # (V) may be "vertical".


def _hertz(number: str, unit: str) -> float:
    scale = {"k": 1e3, "m": 1e6, "g": 1e9}.get(unit[0].lower(), 1)
    return 0.0 if number.upper() == "DC" else round(float(number.replace(",", ".")) * scale, 3)


@functools.lru_cache(maxsize=8192)
def scope_of(label: str) -> Scope:
    label, span = label[:400], None
    notes = [mark for match in _CITED.findall(label) for mark in re.findall(r"\d+", match[0]) or [match[1]]]
    label = _CITED.sub(" ", label)
    if match := _BETWEEN.search(label):
        span = _hertz(match[1], match[2] or match[4]), _hertz(match[3], match[4])
    elif match := _ONE_END.search(label):
        end = _hertz(match[3], match[4])
        span = 0.0 if match[1] else end, math.inf if match[2] else end
    label = label.replace(match[0], " ") if match else label
    stem, *after = re.split(r"[,:] | - ", _BRACKETS.sub(" ", label))
    inside = [tag for text in _BRACKETS.findall(label) for tag in re.split("[,;] ", text)]
    tags = [_words(tag) for tag in (*inside, *after) if not k_in(tag) and not _is_a_unit(tag)]
    return Scope(span, tuple(filter(None, tags)), tuple(notes), f" {_words(label)} ", _words(stem))


@functools.lru_cache(maxsize=1024)
def case_name(label: str) -> str:
    """What a total's label says besides that it is a total, such as "EIRP (f ≤ 3 GHz)"."""

    def kept(match: re.Match[str]) -> str:
        if match[1] is None:
            is_usual = WORDS_OF_TOTALS.fullmatch(match[0].lower()) and match[0].lower() not in ("coverage", "with")
            return "" if is_usual else match[0]
        parts = [p for p in re.split("[,;] ", match[1]) if not (k_in(p) or _is_a_unit(p) or re.search(r"\d ?%|σ", p))]
        return f"({', '.join(parts)})" if parts and match[1] != "y" else ""

    label = re.sub(r"(?i)(\(\w+\) ?\+ ?)+|coverage factor", "", _CITED.sub("", label))
    name = re.sub(rf"{_BRACKETS.pattern}|[^\W\d_]+(?!\w)", kept, label)
    name = " ".join(re.sub(r"(?<![<>])= ?[\d.,]+(?![\d.,]* ?\w?Hz)|9\d(\.\d+)? ?%", "", name).split()).strip(" ,:;-")
    return name[1:-1] if re.fullmatch(r"\([^()]*\)", name) else name


def notes_in(texts: list[str]) -> dict[str, str]:
    """The words of each note, by its number or mark."""
    notes = {}
    for text in texts:
        found = list(_DEFINED.finditer(text))
        for match, end in zip(found, [*(match.start() for match in found[1:]), len(text)], strict=False):
            notes[match[1] or match[2]] = text[match.end() : end].strip()
    return notes


def overlap(one: Span, other: Span) -> bool:
    low, high = max(one[0], other[0]), min(one[1], other[1])
    return low < high or (low == high and (one[0] == one[1] or other[0] == other[1]))


def _is_akin(tag: str, other: str) -> bool:
    """As PC1 and PC5 are, or "low band" and "mid band"."""
    one, two = tag.split(), other.split()
    if len(one) == len(two) > 1:
        return sum(a != b for a, b in zip(one, two, strict=True)) == 1
    return tag != other and other[-1].isdigit() and tag.rstrip("0123456789") == other.rstrip("0123456789") != ""


@dataclass(frozen=True)
class Member:
    """A row, as far as its cases go."""

    scope: Scope
    group: object
    """What it has in common with the rows that give the same source for other cases."""
    notes: tuple[tuple[str, str], ...]
    """The marks that it cites, each with the note's words or ""."""
    size: float
    is_part: bool = False


@dataclass
class Choice:
    """The rows of one case."""

    rows: frozenset[int]
    others: list[frozenset[int]] = field(default_factory=list)
    """What they may be instead."""
    rivals: list[list[int]] = field(default_factory=list)
    """Rows of which only one should count, though nothing says which. The largest of each is among `rows`."""


class Cases:
    def __init__(self, cases: list[Scope], members: list[Member]) -> None:
        self.cases, self.members = cases, members
        self.groups: dict[object, list[int]] = defaultdict(list)
        for number, member in enumerate(members):
            self.groups[member.group].append(number)
        tags = {tag for member in members for tag in member.scope.tags}
        self.matched = {tag for tag in tags if any(f" {tag} " in case.words for case in cases)}
        self.own_tags = {tag for case in cases for tag in case.tags if not all(f" {tag} " in c.words for c in cases)}
        texts = {text for member in members for _, text in member.notes}
        self.named = {text: found for text in texts if (found := self._named_by(text)) is not None}
        """For each note that says so plainly, the cases that its rows belong to."""
        for text in texts - self.named.keys():  # "Only for TRP" is plain too, beside "Only for EIRP".
            if any(SequenceMatcher(None, text, other).ratio() > 0.85 for other in list(self.named)):
                self.named[text] = set(range(len(cases))) if _EXCLUDES.search(text) else set()

    def _named_by(self, note: str) -> set[int] | None:
        said = set(_words(note).split()) - _VAGUE
        own = [
            {w for w in case.words.split() if len(w) > 1 and not WORDS_OF_TOTALS.fullmatch(w)} for case in self.cases
        ]
        hits = [said & words for words in own]
        if not any(hits) or not (_CONFINES.search(note) or _EXCLUDES.search(note) or len(said) <= 3):
            return None
        # "EIS" means the plain EIS, and "spherical EIS" does not, where there are both.
        pairs = list(zip(hits, own, strict=True))
        named = {
            at
            for at, (hit, words) in enumerate(pairs)
            if hit and not any(hit < other or (hit == other and fewer < words) for other, fewer in pairs)
        }
        is_negated = _EXCLUDES.search(note) and not re.search(r"(?i)\bonly\b", note)
        return set(range(len(own))) - named if is_negated else named

    def _fits(self, member: Member, case: Scope) -> bool:
        """By its range and its tags."""
        span, has_kin = member.scope.span, len(self.groups[member.group]) > 1
        is_a_case = span and (has_kin or any(other.span and overlap(span, other.span) for other in self.cases))
        if is_a_case and span and case.span and not overlap(span, case.span):
            return False
        for tag in member.scope.tags:
            akin = (other for other in self.matched | self.own_tags if _is_akin(tag, other))
            if f" {tag} " not in case.words and (tag in self.matched or any(f" {o} " in case.words for o in akin)):
                return False
        if (
            left_out := re.search(r" (?:without|excluding|excl|ohne|sans) (\w+)", case.words)
        ) and f" {left_out[1]} " in member.scope.words:
            return False
        said = [tag for tag in self.own_tags if len(tag) > 2 and f" {tag} " in member.scope.words]
        return not said or any(f" {tag} " in case.words for tag in said)

    def choice(self, position: int) -> Choice:
        case, members = self.cases[position], self.members
        rows = {n for n, member in enumerate(members) if self._fits(member, case)}
        rows -= {n for n in rows for _, text in members[n].notes if position not in self.named.get(text, {position})}
        rivals = []
        for group in (group for group in self.groups.values() if len(group) > 1):
            found = [n for n in group if n in rows and (members[n].is_part or members[n].scope.span)]
            if len(found) > 1 and (members[found[0]].is_part or len({members[n].scope.span for n in found}) > 1):
                rivals.append(sorted(found, key=lambda n: members[n].size))
        settled = rows - {n for group in rivals for n in group}
        unclear: dict[tuple[str, str], set[int]] = defaultdict(set)
        for n in settled:
            for mark, text in members[n].notes:
                may_confine = _CONFINES.search(text) or _EXCLUDES.search(text) if text else len(self.cases) > 1
                if text not in self.named and may_confine:
                    unclear[mark, text].add(n)
        dropped = (each for size in range(len(unclear) + 1) for each in itertools.combinations(unclear.values(), size))
        choices = (
            frozenset(settled.difference(*without) | set(picked))
            for without in dropped
            for picked in itertools.product(*(group[::-1] for group in rivals))
        )
        first, *others = itertools.islice(choices, _MOST_CHOICES)
        return Choice(first, others + [frozenset(rows)] * bool(rivals), rivals)
