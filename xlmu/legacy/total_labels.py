"""Which total, if any, the label of a row names."""

import functools
import re

from xlmu.budget.spellings import LIMIT, UNCERTAINTY, k_in

EXPANDED = r"expand|erweitert|[ée]largie|estesa|ampliada|uitgebreid|utvidgad|rozszerzon|расширен|扩展|拡張"
COMBINED = r"combin[ea]d|combinata|kombinie?r|compos[ée]e|composta|gecombineerd|sammanlagd|złożon|суммарн|合成"
# The first that fits a label says what kind of total it is.
_TOTALS = {
    "other": r"sub-?total|sum of (the )?(squares|variances)|^(total|combined|sum of) variance|total systematic"
    r"|effective deg|^degrees of freedom|^[vν] ?_?eff|confidence level$|^(level of )?confidence|^margin|^verdict"
    r"|zwischensumme|sous-total|^coverage probab",
    "k": r"^(coverage|expansion|erweiterungs|dekkings|täcknings)[ -]?fa[ck]tor|^k(?![\w-])|^k[ _-]?(factor|p|95)"
    r"|^student|^t[ -](factor|value)"
    r"|^fa[ct]?t\w+ d\w? ?'?(élarg|cobert|copert|abrang)|^包含(因子|係数)|^коэффициент охвата",
    "expanded": rf"{EXPANDED}|^exp\.? ?(unc|mu|u\b)|^u ?_?(9\d|exp|lab)|\b(95|99)(\.\d+)? ?%"
    r"|^((hence|thus|therefore),? )?(?-i:U)(?![\w-])",
    "combined": rf"{COMBINED}|^comb\b|^u ?_?c\b|\brss\b|root.{{0,8}}sum|(total|overall) (standard|std)",
    "total": r"\btotale?\b|overall|^gesamt|^sum$|^summe$|^result\b|^mu$"
    r"|^(final |measurement |reported |stated )+uncertainty",
}
WORDS_OF_TOTALS = re.compile(
    rf"\w*({EXPANDED}|{COMBINED}|{UNCERTAINTY})\w*|total|overall|standard|std|measurement|unc|mu|rss|u|uc|c|y|db|k|σ"
    r"|sigma|at|confidence|level|interval|of|coverage|factor|the|with|for|in|root|sum|squares?|normal|limit"
)


@functools.lru_cache(maxsize=4096)
def kind_of(label: str) -> str:
    text = label[:200]
    if LIMIT.search(text):
        return "limit"
    kind = next((kind for kind, pattern in _TOTALS.items() if re.search(pattern, text, re.IGNORECASE)), "")
    if kind == "total" and (k := k_in(text)):
        return "expanded" if k > 1 else "combined"
    return "expanded" if kind == "combined" and (k_in(text) or 0) > 1 else kind


def is_only_a_total(label: str) -> bool:
    """Whether a label names a total and says no more, unlike "Total mismatch"."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", label[:200].lower())) if kind_of(label) else None
    return words is not None and all(map(WORDS_OF_TOTALS.fullmatch, words))
