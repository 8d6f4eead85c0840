"""Touchstone files, as the magnitudes of their S-parameters. scikit-rf reads them."""

import io
import re
import warnings
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from xlmu.budget.bands import Band
from xlmu.budget.measured.fillers import Declared, Fillers, completed
from xlmu.errors import InputError, located
from xlmu.files import decode, read_bytes
from xlmu.terms.general.convolution import Floats
from xlmu.typed import tidy
from xlmu.wording import counted

_EDGE = 1e-8
"""Analysers write 110 GHz as 109.999999992, so a file covers a band that it misses by less than this fraction."""
_OPTIONS = {
    "frequency unit": ("ghz", "mhz", "khz", "hz"),
    "parameter": ("s", "y", "z", "g", "h"),
    "format": ("ma", "db", "ri"),
}
"""What the option line may hold. The first of each is the default."""
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|-inf(inity)?", re.IGNORECASE)
_TELLING_COMMENT = re.compile(r"\s*! ((port impedance)?[-+\d.e\s]+$|.*S-parameter uses)", re.IGNORECASE)
"""Field solvers give each frequency's port impedances in comments that hold nothing but numbers."""
_AGAIN = "Save it again from the analyser."


@dataclass(frozen=True, eq=False)
class Network:
    name: str
    frequencies: Floats
    """In Hz, rising."""
    magnitudes: Floats
    """|S| by frequency, port out and port in."""
    fillers: Fillers

    @property
    def ports(self) -> int:
        return int(self.magnitudes.shape[1])

    @property
    def band(self) -> Band:
        return Band(self.frequencies[0], self.frequencies[-1])

    def check_covers(self, band: Band) -> None:
        if band.low < self.band.low * (1 - _EDGE) or band.high > self.band.high * (1 + _EDGE):
            raise InputError(
                f"{self.name} covers {self.band}, but the band is {band}, and nothing is extrapolated. "
                "Narrow the band, or measure the part over all of it."
            )
        low = self.frequencies[self.frequencies <= band.low].max(initial=0)
        high = self.frequencies[self.frequencies >= band.high].min(initial=np.inf)
        if empty := [hertz for hertz in self.fillers.empty_points if low <= hertz <= high]:
            raise InputError(
                f"{self.name} has only fillers at {Band(min(empty), max(empty))}, so nothing was measured there. "
                "Let the sweep finish before saving it, or narrow the band."
            )

    def magnitude(self, out: int, into: int, frequencies: Floats) -> Floats:
        """|S| for ports counted from 1, on straight lines between the measured points."""
        self.fillers.check(self.name, [(out, into)])
        return np.interp(frequencies, self.frequencies, self.magnitudes[:, out - 1, into - 1])


def read_touchstone(path: Path, impedance_ohm: float = 50.0, declared: Declared | None = None) -> Network:
    """The file's network as it is in a system of `impedance_ohm`, completed by what the user has declared."""
    data = read_bytes(path)
    with located(path.name):
        file, starts = _parsed(decode(data), path.name)
        _check(file, starts)
        frequencies = file.f
        s, fillers = completed(file.s, frequencies, declared or Declared())
        if np.any(file.z0 != impedance_ohm):
            if fillers.unmeasured:
                with located(f"it cannot be referred to {impedance_ohm:g} Ω"):
                    fillers.check("the file", fillers.unmeasured)
            s = _renormalised(file, s, impedance_ohm)
    order = np.argsort(frequencies, kind="stable")
    # Where two segments of a sweep share a frequency, the larger magnitude counts.
    distinct, firsts = np.unique(frequencies[order], return_index=True)
    return Network(path.name, distinct, np.maximum.reduceat(np.abs(s[order]), firsts), fillers)


def _parsed(text: str, name: str) -> tuple[Any, list[int]]:
    """scikit-rf's reading of the text, and the lines that start a frequency: they hold an odd count of numbers."""
    from skrf.io.touchstone import Touchstone  # Its Network class would try to unpickle the file first.

    lines = _tidied(text)
    if not any(line.startswith("[Version]") for line in lines.values()):
        if not (ending := re.search(r"\.[sgzyh](\d+)p$", name, re.IGNORECASE)):
            raise InputError("its name does not say how many ports it has. End the name in .s1p, .s2p or .s3p.")
        lines = _fitted(lines, int(ending[1]))
    starts = [number for number, line in lines.items() if line[0] not in "!#[" and line.count(" ") % 2 == 0]
    if not starts:
        raise InputError(f"it holds no measurements. {_AGAIN}")
    # A comment on the ports' impedance that is not given for each frequency is only a remark.
    remarks = [number for number, line in lines.items() if line.lower().startswith("! port impedance")]
    below = [number for number in remarks if number > starts[0]]
    lines |= dict.fromkeys(remarks if len(below) == 1 < len(starts) else set(remarks) - set(below), "!")
    stream = io.StringIO("\n".join(lines.values()))
    stream.name = name if name[-1] in "pP" else "file.ts"
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            return Touchstone(stream), starts
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError):
        raise InputError(
            f"its numbers do not fit its ports. It may be cut short, or have the wrong ending to its name. {_AGAIN}"
        ) from None


def _fitted(lines: dict[int, str], ports: int) -> dict[int, str]:
    """The lines of version 1, with those that hold five numbers made to fit the ports.

    An analyser that measures one way writes S11 and S21, under either ending. Below whole lines they are noise data.
    """
    data = {number: line.split() for number, line in lines.items() if line[0] not in "!#["}
    fives = list(takewhile(lambda number: len(data[number]) == 5, reversed(data)))[::-1]
    if not fives or ports > 2:
        return lines
    if len(fives) == len(data):
        blank = "-999 0" if any(line.startswith("#") and " db " in line for line in lines.values()) else "0 0"
        return lines | {n: " ".join(data[n][:3] if ports == 1 else [*data[n], blank, blank]) for n in fives}
    above = [word for number, words in data.items() if number < fives[0] for word in words]
    # One such line at a higher frequency is what a file that was cut short ends in.
    if ports == 2 and len(above) % 9 == 0 and (len(fives) > 1 or float(data[fives[0]][0]) <= float(above[-9])):
        return lines | dict.fromkeys(fives, "!")
    return lines


def _tidied(text: str) -> dict[int, str]:
    """The lines by their numbers, in the form that the reader needs. Each word of the data must be a number."""
    lines, has_options, skipping = {}, False, False
    triangle = re.search(r"^\s*\[matrix format\]\s*(lower|upper)", text, re.IGNORECASE | re.MULTILINE)
    commas = "." not in re.sub(r"(?m)[!#\[].*", "", text)
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("!")[0].strip()
        line = line if line.isascii() else tidy(line)
        lower = line.lower()
        if skipping or lower.startswith("[begin information]"):
            skipping = not lower.startswith("[end information]")
        elif not line:
            lines[number] = whole.strip() if _TELLING_COMMENT.match(whole) else "!"
        elif line.startswith("#"):
            with located(f"line {number}"):
                lines[number] = "!" if has_options else _option_line(lower)
            has_options = True
        elif lower.startswith("[mixed-mode"):
            raise InputError("it holds mixed-mode parameters. Save single-ended ones.")
        elif line.startswith("["):
            # The two orders are the same for half a matrix, and the reader fills in only one of them.
            line = line.replace("21_12", "12_21") if triangle else line
            lines[number] = "[Version]" + line[9:] if lower.startswith("[version]") else line
        elif not has_options:
            raise InputError(
                f'line {number}, "{line[:40]}", comes before any line such as "# GHz S MA R 50", '
                f"so this is not a whole Touchstone file. {_AGAIN}"
            )
        else:
            words = (line.replace(",", ".") if commas else line).split()
            if bad := next((word for word in words if not _NUMBER.fullmatch(word)), None):
                raise InputError(f'line {number}: "{bad[:40]}" is not a number. {_AGAIN}')
            lines[number] = " ".join(words)
    return lines


def _option_line(line: str) -> str:
    """With its words in the usual order. The format allows any order, and lets each be left out."""
    words = re.sub(r"\br(?=\d)", "r ", re.sub(r"ohms?\b|ω", "", line[1:])).replace(",", ".").split()
    ohms = [word for word in words if _NUMBER.fullmatch(word)]
    known = ["r", *ohms, *(word for options in _OPTIONS.values() for word in options)]
    if unknown := [word for word in words if word not in known]:
        raise InputError(f'"{unknown[0]}" has no meaning in the option line. It reads like "# GHz S MA R 50".')
    chosen = []
    for what, options in _OPTIONS.items():
        found = [word for word in words if word in options] or [options[0]]
        if len(found) > 1:
            raise InputError(f"the option line gives more than one {what}. Keep one.")
        chosen += found
    return " ".join(["#", *chosen, "r", *(ohms or ["50"])])


def _check(file: Any, starts: list[int]) -> None:
    """Refuse what the reader would take for something else."""
    count = len(file.f)
    if file.version == "1.0":
        noise = file.noise if file.noise is not None else np.empty((0, 5))
        if noise.shape[1] != 5:
            raise InputError(f"line {starts[count]}: the frequency falls. Put the lines in rising order.")
        if len(starts) != count + len(noise):
            raise _wrong_ports(file.rank)
        if file.parameter in "ygh":
            raise InputError(f"it holds {file.parameter.upper()}-parameters. Save it with S-parameters.")
    if not count or file.frequency_nb not in (None, count):
        raise InputError(f"it has {count} frequencies, where it announces {file.frequency_nb}. {_AGAIN}")
    if file.s_flat.shape[1] not in (file.rank**2, file.rank * (file.rank + 1) // 2) or (
        file.version == "1.0" and file.s_flat.shape[1] != file.rank**2
    ):
        raise _wrong_ports(file.rank)
    if not (np.isfinite(file.s).all() and np.isfinite(file.f).all() and file.f.min() >= 0):
        raise InputError(f"it holds a value that is not finite, or a negative frequency. {_AGAIN}")
    if np.shape(file.z0) != (count, file.rank) or not np.all(np.real(file.z0) > 0):
        raise InputError(f"it does not give each port a reference impedance above 0. {_AGAIN}")


def _renormalised(file: Any, s: Any, impedance_ohm: float) -> Any:
    from skrf.network import renormalize_s

    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore")
            s = renormalize_s(s, file.z0.astype(complex), impedance_ohm, "power", file.s_def or "power")
    except np.linalg.LinAlgError:
        s = np.array(np.nan)
    if not np.isfinite(s).all():
        raise InputError(f"it cannot be referred to {impedance_ohm:g} Ω. Save it for that impedance.")
    return s


def _wrong_ports(count: int) -> InputError:
    return InputError(f"its lines do not fit {counted(count, 'port')}. Check the ending of its name. {_AGAIN}")
