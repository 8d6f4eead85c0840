"""What a register holds: instruments, each with a line for each figure and frequency range."""

import datetime
import re
from dataclasses import dataclass, field

from xlmu.budget.bands import Band
from xlmu.budget.matches import gamma_of
from xlmu.errors import InputError, suggest
from xlmu.formula.nodes import number_text
from xlmu.terms.general.distributions import DIVISORS, split_distribution
from xlmu.typed import tidy

GAMMA, VSWR, RETURN_LOSS = "Γ", "VSWR", "dB return loss"
MATCH_UNITS = (GAMMA, VSWR, RETURN_LOSS)
DAYS_OF_NOTICE = 30
"""How long before its due date a certificate is pointed out."""

_MATCH = r"(?:match|v?swr|gamma|γ|return loss|rl|reflection(?: coefficient)?)"
_SIDES = {
    "both": _MATCH,
    "in": rf"{_MATCH},? in(?:put)?|input {_MATCH}|s11",
    "out": rf"{_MATCH},? out(?:put)?|output {_MATCH}|s22",
}
_LOSS = re.compile(r"(?:insertion |cable )?loss|attenuation")


def key_of(name: str) -> str:
    """Letter case and odd spaces do not tell two names apart."""
    return tidy(name.replace("_", " ")).casefold()


def side_of(figure: str) -> str:
    """The port that a figure such as "match out" is the match of: "in", "out" or "both". Otherwise ""."""
    return next((side for side, pattern in _SIDES.items() if re.fullmatch(pattern, key_of(figure))), "")


def is_loss(figure: str) -> bool:
    return bool(_LOSS.fullmatch(key_of(figure)))


@dataclass(frozen=True)
class Certificate:
    number: str
    due: datetime.date | None

    def is_overdue(self, date: datetime.date) -> bool:
        """It still holds on the day that it is due."""
        return self.due is not None and self.due < date

    def is_due_soon(self, date: datetime.date) -> bool:
        return self.due is not None and 0 <= (self.due - date).days < DAYS_OF_NOTICE

    def __str__(self) -> str:
        return (f"certificate {self.number}" if self.number else "no certificate") + f", due {self.due}" * bool(
            self.due
        )


@dataclass(frozen=True)
class Line:
    """One figure of an instrument, over one frequency range."""

    place: str
    """Where its value is in the register."""
    figure: str
    value: float
    unit: str
    distribution: str
    """Such as "normal, k=2". It is "" for a figure that is no uncertainty."""
    band: Band
    """It runs from 0, or to infinity, where the register leaves an end blank."""
    certificate: Certificate

    @property
    def is_match(self) -> bool:
        return self.unit in MATCH_UNITS

    @property
    def match(self) -> float | str:
        """A match as a budget takes it, in the certificate's own form."""
        number = number_text(self.value)
        return {VSWR: f"VSWR {number}", RETURN_LOSS: f"RL {number} dB"}.get(self.unit, self.value)

    @property
    def gamma(self) -> float:
        return gamma_of(self.match)

    @property
    def divisor(self) -> float:
        shape, stated = split_distribution(self.distribution)
        return stated or DIVISORS.get(shape, 1.0)

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}".strip() + (f" ({self.distribution})" if self.distribution else "")


@dataclass
class Instrument:
    name: str
    description: str = ""
    lines: list[Line] = field(default_factory=list)
    certificates: list[Certificate] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    """Its cells that cannot be read. They fail only the budgets that use it."""
    doubts: list[str] = field(default_factory=list)
    """Its lines that look like slips. Each budget that uses it gets them as notes."""

    @property
    def figures(self) -> list[str]:
        return list({key_of(line.figure): line.figure for line in self.lines}.values())

    def lines_of(self, figure: str) -> list[Line]:
        lines = [line for line in self.lines if key_of(line.figure) == key_of(figure)]
        if not lines:
            advice = suggest(figure, self.figures) if self.figures else "Add a line for it to the register."
            raise InputError(f'the register has no figure "{figure}" for {self.name}. {advice}')
        return lines


@dataclass(frozen=True)
class Register:
    instruments: dict[str, Instrument]
    """By `key_of` their names."""

    def find(self, link: str) -> tuple[Instrument, str]:
        """The instrument and the figure that text such as "SG-01: level" names. The figure may be ""."""
        name, figure = tidy(link), ""
        if key_of(name) not in self.instruments and ":" in name:
            name, _, figure = (part.strip() for part in name.rpartition(":"))
        found = self.instruments.get(key_of(name))
        if found is None:
            names = [each.name for each in self.instruments.values()]
            spaced = [f"{each}: {name[len(each) :].strip(' ,;-')}" for each in names if name.startswith(f"{each} ")]
            advice = suggest(name, spaced or names, "Add it there, or correct its name here.")
            raise InputError(f'the register has no instrument "{name}". {advice}')
        if found.faults:
            raise InputError(" ".join(found.faults))
        return found, figure
