"""Telling the S-parameters that were measured from those that an analyser only filled in.

A Touchstone file must hold every parameter, so an analyser writes 0, 1 or a level such as -200 dB for the rest.
A measured level is never the same at every frequency, however high the part's isolation: it has noise.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from xlmu.budget.bands import Band
from xlmu.errors import InputError
from xlmu.wording import counted

Parameter = tuple[int, int]
"""The port out and the port in, counted from 1."""

_NOTHING = 10 ** (-160 / 20)
"""No analyser measures below this."""
_MOST_FILLER = 1.001 * 10 ** (-90 / 20)
"""A level that does not vary is a filler up to this. Higher ones are typed in from data sheets."""
_MOST_ONE_WAY_DB = 60
"""Passive isolators seldom do better. A larger difference between the directions may be an analyser's noise."""


@dataclass(frozen=True)
class Declared:
    """What the user says of a part."""

    reciprocal: bool | None = None
    """True if it passes both ways alike, and False if its two directions are to be taken as they stand."""
    symmetric: bool = False
    """True if its two ports also reflect alike."""


def _names(parameters: Collection[Parameter]) -> str:
    names = [f"S{out}{into}" for out, into in sorted(parameters, key=lambda pair: pair[::-1])]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


@dataclass
class Fillers:
    ports: int
    unmeasured: set[Parameter] = field(default_factory=set)
    doubtful: dict[Parameter, tuple[Band, str]] = field(default_factory=dict)
    """Those that are taken as they stand but may be fillers: where, and why."""
    copied: dict[Parameter, Parameter] = field(default_factory=dict)
    """Those that were taken from another, on the user's word."""
    empty_points: list[float] = field(default_factory=list)
    """The frequencies at which nothing was measured."""

    def check(self, file: str, taken: Collection[Parameter]) -> None:
        if self.unmeasured.isdisjoint(taken):
            return
        missing = self.unmeasured & set(taken)
        advice = "Measure the part both ways."
        if all(out != into and (into, out) not in self.unmeasured for out, into in missing):
            advice = "If the part passes both ways alike, as a cable, a pad or a filter does, add reciprocal = true."
            if any(out == into for out, into in self.unmeasured):
                advice += " If its ends also reflect alike, add symmetric = true."
            else:
                advice += " If it truly passes nothing that way, add reciprocal = false."
        elif self.ports == 2 and all((3 - out, 3 - into) not in self.unmeasured for out, into in missing):
            advice += " Or, if it is the same turned round, as a cable or a pad is, add symmetric = true."
        if all(out == into for out, into in missing) and (known := self._measured_reflection()):
            advice += f' For a single Γ, parameter = "{known}" will do.'
        verb = "were" if len(self.unmeasured) > 1 else "was"
        raise InputError(
            f"in {file}, {_names(self.unmeasured)} {verb} not measured: there is only a filler at every frequency. "
            + advice
        )

    def _measured_reflection(self) -> str:
        return next((f"S{p}{p}" for p in range(1, self.ports + 1) if (p, p) not in self.unmeasured), "")

    def doubts(self, file: str, taken: Collection[Parameter], band: Band) -> list[str]:
        within = {
            p: why for p, (where, why) in self.doubtful.items() if where.low <= band.high and band.low <= where.high
        }
        return [
            f"in {file}, {_names([p for p in within if within[p] == why])} may not have been measured: {why}"
            for why in dict.fromkeys(within[parameter] for parameter in taken if parameter in within)
        ]

    def assumed(self, taken: Collection[Parameter]) -> str:
        """What to add to the evidence."""
        copies = [f"{_names([p])} taken to equal {_names([self.copied[p]])}" for p in taken if p in self.copied]
        return f" ({', '.join(copies)})" if copies else ""


def _is_low_filler(levels: Any) -> bool:
    if levels.max() <= _NOTHING:
        return True
    if levels.max() > _MOST_FILLER:
        return False
    if len(levels) == 1:
        return bool(abs((20 * np.log10(levels[0]) + 5) % 10 - 5) < 1e-6)
    return bool(np.ptp(levels) <= 1e-6 * levels.max())


def completed(s: Any, frequencies: Any, declared: Declared) -> tuple[Any, Fillers]:
    """The matrices with what was declared filled in, and what is still missing from them."""
    ports = s.shape[1]
    if declared.symmetric and ports != 2:
        raise InputError(f"it has {counted(ports, 'port')}, and symmetric is for a part with two. Remove it.")
    fillers, s = Fillers(ports), s.copy()
    is_empty = np.all((np.abs(s) <= _NOTHING) | (s == 1), axis=(1, 2)) & np.all(s == s[:, :1, :1], axis=(1, 2))
    if ports > 1 and not is_empty.all():
        fillers.empty_points = frequencies[is_empty].tolist()
    else:
        is_empty[:] = False
    values = {(out + 1, into + 1): s[~is_empty, out, into] for out in range(ports) for into in range(ports)}
    low = {parameter for parameter, each in values.items() if _is_low_filler(np.abs(each))}
    ones = {parameter for parameter, each in values.items() if np.all(np.abs(each - 1) < 1e-9)}
    if not any(out == into for out, into in ones):  # Then 0 dB forwards is a part with no loss.
        ones = {(out, into) for out, into in ones if out < into and (into, out) not in ones}
    fillers.unmeasured = low | ones
    everywhere = Band(frequencies.min(), frequencies.max())
    for parameter in _ideal(values, low, ones):
        fillers.unmeasured.remove(parameter)
        fillers.doubtful[parameter] = everywhere, "the level is ideal at every frequency. It is taken as it stands."
    if declared.reciprocal is False:
        fillers.unmeasured -= {(out, into) for out, into in low if out != into and (into, out) not in low | ones}
    for (out, into), own in values.items():
        if (out, into) in low | ones:
            continue
        levels, back = np.abs(own), np.abs(values[into, out])
        is_blank = (levels <= _NOTHING) & ((back > _MOST_FILLER) | (out == into))
        if (is_blank[1:] & is_blank[:-1]).any() and (out == into or declared.reciprocal is None):
            blank = frequencies[~is_empty][is_blank]
            where = Band(blank.min(), blank.max())
            fillers.doubtful[out, into] = where, f"it is 0 within {where}. It is taken as it stands."
        elif declared.reciprocal is None and back.max() <= 1.1 and _is_far_below(levels, back):
            why = (
                f"it is over {_MOST_ONE_WAY_DB} dB below S{into}{out}. Add reciprocal = false if the part is an "
                "isolator, and reciprocal = true if it passes both ways alike."
            )
            fillers.doubtful[out, into] = everywhere, why
    _copy(s, values, fillers, declared)
    return s, fillers


def _is_far_below(levels: Any, back: Any) -> bool:
    return bool(np.mean(levels < back * 10 ** (-_MOST_ONE_WAY_DB / 20)) > 0.5)


def _ideal(values: dict[Parameter, Any], low: set[Parameter], ones: set[Parameter]) -> set[Parameter]:
    """The fillers that may be meant: those of a model, or of a part that was typed in from its data sheet."""
    reflections = {(out, into) for out, into in values if out == into}
    if len(values) == 1:
        return low | ones
    pairs = {(out, into) for out, into in low - reflections if (into, out) in low}
    # Two ports that are joined by nothing are no part. One pair among more ports may be an ideal splitter's.
    ideal = {
        p for p in pairs if np.abs(values[p]).max() > _NOTHING or (len(values) > 4 and len(pairs) < len(values) / 3)
    }
    is_model = all(np.allclose(own, values[into, out], rtol=1e-9, atol=_NOTHING) for (out, into), own in values.items())
    if is_model and pairs == ideal and (reflections <= low or len(values) > 4):
        return ideal | (reflections & low)
    return ideal if reflections.isdisjoint(low | ones) or len(values) > 4 else set()


def _copy(s: Any, values: dict[Parameter, Any], fillers: Fillers, declared: Declared) -> None:
    """On the user's word, take a missing or far weaker direction from the other, and one port's Γ from the other's."""
    for out, into in values:
        if out != into and declared.reciprocal:
            other = into, out
            is_weak = np.median(np.abs(values[out, into])) < 0.1 * np.median(np.abs(values[other]))
        elif out == into and declared.symmetric:
            other, is_weak = (3 - out, 3 - into), False
        else:
            continue
        if other not in fillers.unmeasured and (is_weak or (out, into) in fillers.unmeasured):
            s[:, out - 1, into - 1] = s[:, other[0] - 1, other[1] - 1]
            fillers.copied[out, into] = other
    fillers.unmeasured -= fillers.copied.keys()
