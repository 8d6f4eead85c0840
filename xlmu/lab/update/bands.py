"""The frequencies that a band's name stands for, and the register's lines that it touches."""

import math
import re
from collections.abc import Sequence

from xlmu.budget.bands import Band, frequency_text, read_band
from xlmu.errors import InputError
from xlmu.lab.register.model import Line
from xlmu.typed import tidy

_NUMBER = r"(?<![\w.,])\d(?:[\d.,]*\d)?(?: \d{3})*"
_UNIT = r" ?[kmgt]?hz\b"
_ONE = f"{_NUMBER}{_UNIT}"
_LESS, _MORE = "(?:<=?|≤)", "(?:>=?|≥)"
_FORMS = (
    rf"(?P<low>{_NUMBER}(?:{_UNIT})?) ?(?:to|-|…|~|\.{{2,3}}|{_LESS} ?f ?{_LESS}) ?(?P<high>{_ONE})",
    rf"(?:\b(?:below|under|up to|sub)[ -]|{_LESS} ?)(?P<high>{_ONE})",
    rf"(?:\b(?:above|over|from) |{_MORE} ?)(?P<low>{_ONE})",
    rf"^(?:f ?= ?|at )?(?P<low>(?P<high>{_ONE}))$",
)
_NO_CARRIER = r"\b(bandwidth|[rvc]?bw|channel|spacing|separation|offset|span|deviation)s?\b"
_NUMBERED = rf"\b(band|range|lte|nr|umts) \d\d? - {_ONE}"
_DOUBTFUL = re.compile(rf"{_NO_CARRIER}|{_NUMBERED}|\bnot\b", re.IGNORECASE)
"""The 3 of "Band 3 - 1800 MHz" may be the band's number, and "not above" turns a limit round."""


def has_frequency(name: str) -> bool:
    return bool(re.search(_ONE, tidy(name), re.IGNORECASE))


def band_of(name: str) -> Band | None:
    """The band in a name such as "700 to 960 MHz", "2.4 GHz", "below 3 GHz" or "Low (700-960 MHz)".

    One frequency among other words is no band, since in "LTE 20 MHz" it is a bandwidth.
    """
    text = re.sub("(?<![a-z])m(?=hz)", "M", tidy(name).lower()).replace("hz", "Hz")
    for form in _FORMS:
        found = re.search(form, text, re.IGNORECASE)
        if found and not has_frequency(text.replace(found[0], " ", 1)) and not _DOUBTFUL.search(text):
            low, high = found.groupdict().get("low"), found.groupdict().get("high")
            band = read_band(" to ".join(filter(None, (low, high))))
            return Band(_rounded(band.low) if low else 0.0, _rounded(band.high) if high else math.inf)
    return None


def _rounded(hertz: float) -> float:
    """So that 4.1 GHz is the same number as 4100 MHz."""
    return float(f"{hertz:.12g}")


def band_text(band: Band) -> str:
    if band.high == math.inf:
        return f"{frequency_text(band.low)} upwards" if band.low else "every frequency"
    return str(band) if band.low else f"up to {frequency_text(band.high)}"


def touched(lines: Sequence[Line], band: Band | None) -> list[Line]:
    """The lines that count in a band, which they must cover. An open end reaches as far as they do.

    A line that shares only an end with the band does not count: "1 to 3 GHz" leaves out a line from 3 GHz.
    """
    if band is None:
        return list(lines)
    if band.low == band.high:
        found = [line for line in lines if line.band.low <= band.low <= line.band.high]
    else:
        spots = [line for line in lines if band.low <= line.band.low == line.band.high <= band.high]
        found = [line for line in lines if line in spots or (line.band.low < band.high and line.band.high > band.low)]
    gap = band if not found else None
    reached = band.low or min((line.band.low for line in found), default=0.0)
    for line in sorted(found, key=lambda line: line.band.low):
        gap = gap or (Band(reached, line.band.low) if line.band.low > reached else None)
        reached = max(reached, line.band.high)
    gap = gap or (Band(reached, band.high) if reached < band.high < math.inf else None)
    if gap:
        closest = min(lines, key=lambda line: max(line.band.low - gap.high, gap.low - line.band.high))
        raise InputError(
            f"the register does not cover {band_text(gap)}. Its nearest line is for {band_text(closest.band)} "
            f"({closest.place}). Add a line, or narrow the band."
        )
    return found
