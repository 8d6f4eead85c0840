"""Distributions, divisors, units and coverage factors as people write them."""

import functools
import math
import re

from xlmu.errors import InputError
from xlmu.terms.general.distributions import DIVISORS, ROW_DISTRIBUTION, SYSTEMATIC, split_distribution
from xlmu.typed import same_unit, split_number, tidy

SHAPED = ("rectangular", "u-shaped", "triangular")
"""The distributions that have one right divisor."""
USUAL_K = (2.0, 1.96)
UNCERTAINTY = (
    r"uncert\w*|\w*unsicherheit\w*|incert\w+|\w*onzekerheid|\w*osäkerhet|niepewnoś\w+|неопредел\w+|不确定度|不確かさ"
)
"""The word, in the languages that xlmu knows. Others are read by their arithmetic."""
LIMIT = re.compile(
    r"^((uncertainty|mu|etsi|3gpp|ctia|cispr|spec\w*|upper|acceptance|regulatory|customer|test|lab|our) ){0,2}"
    r"(limit|requirement|target|mtsu|u_?(max|lim\w*|cispr))\W*(\(.*\)|\[.*\])?\W*$"
    r"|\b(max\w*\.?|acceptable|allow\w+|permi\w+|required|target)( \w+){0,3} (uncert|mu\b)"
    r"|max\w*\.? (allow|permi|accept)|uncertainty limit|^grenzwert\W*$",
    re.IGNORECASE,
)
PLACEHOLDER = re.compile(r"(?<!for )\bexample|place.?holder|\bdummy (value|figure)|to be replaced", re.IGNORECASE)

_SHAPE_WORDS = {
    "rectangular": r"r|rec|re[ckt]h?t\w*|retang\w*|uniform\w*|gleich\w*|flat|square|box|prostok\w*|равномер\w*"
    r"|прямоуг\w*|均匀|矩形|一様",
    "u-shaped": r"u|u ?(shap\w*|form\w*|förm\w*|vorm\w*|type|curve)|(dérivée d.)?arco? ?s[ie]n\w*"
    r"|(en|a|em) u|forma (de |a )?u|u[形型字]|反正弦",
    "triangular": r"t|tri|trian\w*|dreieck\w*|driehoek\w*|trójk\w*|треуг\w*|三角形?",
    "normal": r"n|g|norm|norma+l(e|n[ay]|verteilt)?|gau(ss?|ß)\w*|(t )?student'?s?( t)?|нормальн\w*|正态|正規",
    "standard": r"actual|std|standard|(std|standard) (dev\w*|unc\w*)|sd|1? ?(σ|sigma)",
    SYSTEMATIC: r"syst\w*( error| uncertainty| offset)?|bias|offset",
}
_FULL_WIDTH = re.compile(r"(.+?) ?[(,] ?(full[ -]\w+|volle \w+|\w+ totale?|peak.to.peak)\)?")
_NUMBER = r"(\d+(?:[.,]\d+)?)"
_K = re.compile(
    rf"(?<![a-z])k\w{{0,2}} ?(?:[=:≈]|of|is)? ?{_NUMBER}(?![\d.,]*\s?%)"
    rf"|(?<![\d.,]){_NUMBER}[ ·x×*-]*(?:σ|sigma|u_?c\b|(?<=\d)s\b)"
)
_ROOT = re.compile(
    rf"=?(?:{_NUMBER} ?[*x×·]? ?)?(?:√|\u221a|sqrt|sqr|sq\.? ?(?:root|rt\.?)|(?:square )?root|rt|wurzel|racine|[vöÖ?])"
    rf"(?: of| de)? ?\(? ?{_NUMBER} ?\)?|=?(){_NUMBER} ?(?:\^ ?\(?(?:0?[.,]5|1/2|½)\)?|½)"
)
_UNIT = (
    r"dB(?:[mcid]|[µμu]V(?:/m)?)?|%(?: ?RH)?|°[CKF]?|deg ?C?|m?K|[mkMG]?Hz|[nmµμuk]?[VWAs]|[cnmµμu]?m|pp[mb]"
    r"|[mkM]?(?:ohms?|Ω)|[pnµμ]F|[nµμm][HT]"
    r"|bits?|counts?|digits?|LSB|[mµμk]?g|[mµμ][lL]|L|[hkMG]?Pa|m?bar|psi|[km]N|N[· ]?m|ps|lx|rpm|m?rad"
)
_WHOLE_UNIT = re.compile(rf"±? ?[(\[]? ?((?:{_UNIT})(?: ?/ ?(?:{_UNIT}))?) ?[)\]]?(?: ?\(.*| of \w+|(?<=%) ?\w+)?")
_UNIT_WITHIN = re.compile(
    rf"(?:[(\[] ?(?:± ?|\+/- ?|in )?|\b[ie]n |, |/ ?|± ?)((?:{_UNIT})(?:/(?:{_UNIT}))?)(?: of \w+)?(?: ?[)\]]|$)"
    r"|(?<![\w/])(dB|ppm)(?![\w/])"
)
_PREFIXES = {"p": -12, "n": -9, "µ": -6, "μ": -6, "u": -6, "m": -3, "c": -2, "": 0, "h": 2, "k": 3, "M": 6, "G": 9}
_PREFIXED = re.compile(r"([pnµμumchkMG]?)(Hz|[VWAsmgNKlLFΩ]|Pa|bar|rad)")
_RATIOS = {"%": -2, "ppm": -6, "ppb": -9}
_remembered = functools.lru_cache(maxsize=8192)


def _float(text: str) -> float:
    return float(text.replace(",", "."))


@_remembered
def read_distribution(text: str) -> tuple[str, float | None] | None:
    """The shape that a cell names, and the divisor if it states one. None for an unknown word."""
    text = tidy(text).lower()
    if known := ROW_DISTRIBUTION.option(text):
        return split_distribution(known)
    if (full := _FULL_WIDTH.fullmatch(text)) and read_distribution(full[1]) == ("rectangular", None):
        return "rectangular", math.sqrt(12)
    bracket = re.search(r"[(,;/÷] ?([^(]*(?:\(.*\))?[^)]*)\)?$", text)
    stated = k_in(text) or (read_divisor(bracket[1]) if bracket else None)
    words = _K.sub(" ", text)
    words = words[: bracket.start()] if bracket and stated and words == text else words
    words = re.sub(
        r"\b(type|typ) [ab]\b|^[ab] ?[,/-]|distr\w*|\bdist\b|-?verteilung|\bpdf\b|\bloi\b|分布|\*", " ", words
    )
    words = " ".join(re.sub(r"[-_.,;:()\[\]]", " ", words).split())
    if level := re.fullmatch(r"(.*?) ?(?:at )?(95|95 45|99|68|68 [23]\d?) ?%", words):
        words, stated = level[1], stated or {"95": 1.96, "95 45": 2.0, "99": 2.576}.get(level[2], 1.0)
    if factor := re.fullmatch(r"(normal|gaussian) ?\(?([123](?:[.,]\d+)?)\)?", text):  # As UKAS writes "normal 2".
        return "normal", _float(factor[2])
    if re.fullmatch(r"exp\w*( norm\w*| gauss\w*)?", words) and not words.endswith("exponential"):
        return "normal", stated or 2.0
    shape = next((shape for shape, pattern in _SHAPE_WORDS.items() if re.fullmatch(pattern, words)), None)
    if shape == "triangular" and words == "t":  # As likely Student's.
        return None
    shape = shape or ("normal" if stated and not words and k_in(text) else None)
    return (shape, stated) if shape else None


@_remembered
def read_divisor(text: str, decimal: str | None = None) -> float | None:
    """A divisor such as 2, "1,73", "√3", "root 3", "2√3" or "k=2"."""
    text = re.sub(
        r"(?<=[\d)]) ?(\([=≈].*\)|[=≈] ?[\d.,]+)$", "", tidy(text).lower().lstrip("/÷ ")
    )  # As in "√3 = 1.73".
    if root := _ROOT.fullmatch(text):
        value = _float(root[1] or "1") * math.sqrt(_float(root[2] or root[4]))
    elif re.fullmatch(r"\d,\d{3}", text):  # No divisor is in the thousands.
        value = _float(text)
    else:
        try:
            found = split_number(re.sub(r"^k ?= ?", "", text), "." if re.fullmatch(r"\d\.\d{3}", text) else decimal)
        except InputError:
            return None
        value = found[0] if found and not found[1] else 0
    return value if 0 < value < math.inf else None


@_remembered
def rounds_to(exact: float, printed: float) -> bool:
    """Whether a figure with decimals is `exact`, rounded or cut short."""
    if math.isclose(exact, printed, rel_tol=1e-12):
        return True
    places = len(f"{printed:.12f}".rstrip("0").partition(".")[2])
    return places > 0 and -0.5001 <= (exact - printed) * 10**places < 1


def shape_of_divisor(divisor: float) -> str | None:
    """The distribution that a divisor belongs to, if it is one of the roots."""
    return next((shape for shape in SHAPED if rounds_to(DIVISORS[shape], divisor)), None)


def divisor_fits(shape: str, divisor: float) -> bool:
    """A normal distribution may have any coverage factor. A rectangular one may be given by its full width."""
    if shape == "normal":
        return divisor >= 1 and shape_of_divisor(divisor) not in ("rectangular", "u-shaped")
    return rounds_to(DIVISORS[shape], divisor) or (shape == "rectangular" and rounds_to(math.sqrt(12), divisor))


def divisor_text(divisor: float) -> str:
    roots = (f"√{square}" for square in (2, 3, 6, 12) if math.isclose(divisor**2, square, rel_tol=1e-12))
    return next(roots, f"{divisor:.6g}")


@_remembered
def k_in(text: str) -> float | None:
    """The coverage factor in words such as "k = 2" or "1.96σ"."""
    text = tidy(text).lower()
    match = _K.search(text) or re.search(rf"(?:coverage|expansion) factor(?: of| is)? ?[=:]? ?{_NUMBER}()", text)
    value = _float(match[1] or match[2]) if match else 0
    return value if 1 <= value < 15 else None


@_remembered
def as_unit(text: str) -> str:
    """The unit, if that is all that a cell says, as in "dB" or "% (v)"."""
    text = re.sub(r"(?i)\bdb(?=\b|[mcid])", "dB", text)
    match = _WHOLE_UNIT.fullmatch(re.sub(r"(?i)^(per ?cent|pct)", "%", text))
    return match[1] if match and not re.match(r"\([a-z]\)", text) else ""  # ETSI marks a measured value (m).


@_remembered
def unit_in(text: str) -> str:
    """The unit that a heading or a label gives, as in "Value (± dB)"."""
    text = re.sub(r"\b[uU]_?[a-z]{0,3}\([A-Za-z]\)", "u", text)  # The V of uc(V) is a quantity, and not volts.
    match = _UNIT_WITHIN.search(re.sub(r"(?i)\bdb\b", "dB", text))
    return match[1] or match[2] if match else ""


def unit_of_heading(text: str) -> str:
    """A column's heading may also end in its unit, or have one in brackets that is not known, as in "Value (HRC)"."""
    last = re.sub(r"\d ", "0", text).rpartition(" ")[2]  # Not that of a band, as in "Value 900 MHz".
    other = re.search(r"\[(?![xy]_?i?\])([^\W\dσ][\w/·]{0,9})\]|\((?!RSS|MU|SD|EUT|DUT)([%°]\w+|[A-Z]{2,4})\)$", text)
    return unit_in(text) or (
        last if as_unit(last) == last and not last.isupper() else other[1] or other[2] if other else ""
    )


def unit_of_all(text: str) -> str:
    """The unit in a line such as "All values in mm"."""
    is_general = re.search(
        r"(?i)\b(alle?|values|figures|units?|uncertainties|results|angaben|werte|valeurs|valores)\b", text
    )
    named = re.search(r"(?i)\bunits?: ?(\S+)$", text)
    return (unit_in(text.rstrip(". ")) or (as_unit(named[1]) if named else "")) if is_general else ""


def conversion(unit: str, wanted: str) -> float | None:
    """What a figure in one unit is multiplied by to be in another, if they differ by no more than a prefix."""
    one, other = _PREFIXED.fullmatch(unit), _PREFIXED.fullmatch(wanted)
    if one and other and one[2] == other[2]:
        return 10.0 ** (_PREFIXES[one[1]] - _PREFIXES[other[1]])
    if unit in _RATIOS and wanted in _RATIOS:
        return 10.0 ** (_RATIOS[unit] - _RATIOS[wanted])
    return 1.0 if same_unit(unit, wanted) or unit[:2] == wanted[:2] == "dB" else None


def without_unit(text: str) -> str:
    return " ".join(_UNIT_WITHIN.sub(" ", re.sub(r"(?i)\bdb\b", "dB", text)).split())


def quantity_in(text: str) -> str:
    """Whether per cent are said to be of "voltage" or of "power", if at all."""
    match = re.search(r"(?i)% ?[(\[]? ?(?:of )?(v|volt\w*|p|pwr|power)\b", text)
    return {"v": "voltage", "p": "power"}[match[1][0].lower()] if match else ""


@_remembered
def marked_shape(text: str) -> str | None:
    """The distribution that a label or a note marks, as ETSI does with (r), (u) and (σ)."""
    marks = {
        "rectangular": r"\(r\)|\brect(angular|\b)|\buniform\b",
        "u-shaped": r"\(u\)$|\(u\)\(|\bu-shaped?\b",
        "triangular": r"\btriangular\b",
        "standard": r"[(\[]1? ?(σ|sigma)[)\]]|(?<![\d.,])1 ?(σ|sigma)|\b(standard|std\.?) (unc|dev)",
    }
    found = [shape for shape, pattern in marks.items() if re.search(pattern, text.lower())]
    return found[0] if len(found) == 1 else None
