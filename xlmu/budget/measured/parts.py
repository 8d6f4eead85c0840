"""A part that a budget file takes from Touchstone files, and the figures that can be read off it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from xlmu.budget.bands import frequency_text
from xlmu.budget.file.document import Document, as_list, check_keys
from xlmu.budget.measured.fillers import Declared
from xlmu.budget.measured.touchstone import Network
from xlmu.budget.model import Trace
from xlmu.errors import InputError, located
from xlmu.terms.general.convolution import Floats
from xlmu.wording import counted

KEYS = ["touchstone", "parameter", "ports", "reciprocal", "symmetric"]
Quantity = Literal["gamma", "VSWR", "return loss", "loss"]

MOST_MAGNITUDE = 1.1
"""Noise and calibration error lift a passive part's |S| a little above 1. Up to this, it is taken as 1."""
_LEAST_MAGNITUDE = 1e-10
_MOST_GAMMA_FOR_VSWR = 0.9999
_MOST_ONE_WAY = 0.2


@dataclass(frozen=True)
class MeasuredPart:
    """It stands in a document in place of a value or of a table's row, until the layers are merged."""

    paths: tuple[Path, ...]
    """One file for every column, or one for each."""
    parameter: tuple[int, int] | None
    ports: tuple[int, ...] | dict[str, int]
    declared: Declared

    def __str__(self) -> str:
        return self.paths[0].name


def with_measured_parts(layer: Document, folder: Path) -> Document:
    """The layer with a `MeasuredPart` for each mention of a Touchstone file."""
    for name, entry in (*layer["inputs"].items(), *layer["working"].items()):
        with located(f'input "{name}"'):
            if is_touchstone_name(entry.get("value")):
                entry["touchstone"] = entry.pop("value")
            if "touchstone" in entry:
                if other := entry.keys() & {"value", "table", "readings"}:
                    raise InputError(f'it has both "touchstone" and "{other.pop()}". Keep one.')
                entry["value"] = _part({key: entry.pop(key) for key in KEYS if key in entry}, folder)
            for key in entry.keys() & {"table", "value"}:
                if isinstance(entry[key], list):
                    entry[key] = [_row(row, folder) for row in entry[key]]
                elif is_touchstone_name(entry[key]):
                    entry[key] = [_row(entry[key], folder)]
    return layer


def is_touchstone_name(value: object) -> bool:
    return isinstance(value, str) and bool(re.search(r"\.(s\d+p|ts)$", value.strip(), re.IGNORECASE))


def _row(row: Any, folder: Path) -> Any:
    row = row[0] if isinstance(row, list) and len(row) == 1 and is_touchstone_name(row[0]) else row
    if isinstance(row, dict):
        return _part({key.lower(): value for key, value in row.items()}, folder)
    return _part({"touchstone": row}, folder) if is_touchstone_name(row) else row


def _part(given: Document, folder: Path) -> MeasuredPart:
    check_keys(given, KEYS)
    names = as_list(given.get("touchstone", []))
    if not names or not all(isinstance(name, str) and name.strip() for name in names):
        raise InputError('touchstone must name a file, as in touchstone = "cable.s2p".')
    parameter = None
    if "parameter" in given:
        if not (match := re.fullmatch(r"\|?s([1-9])[ ,_]?([1-9])\|?", str(given["parameter"]).strip().lower())):
            raise InputError(f'parameter is "{given["parameter"]}". Write it like "S11" or "S21".')
        if "ports" in given:
            raise InputError('it has both "parameter" and "ports". Keep one.')
        parameter = int(match[1]), int(match[2])
    ports = given.get("ports", [])
    numbers = list(ports.values()) if isinstance(ports, dict) else as_list(ports)
    if not all(type(port) is int and port >= 1 for port in numbers):
        raise InputError("ports must hold port numbers, counted from 1, as in ports = [2, 1].")
    paths = tuple(folder / name.strip().replace("\\", "/") for name in names)
    named = {name.lower(): port for name, port in ports.items()} if isinstance(ports, dict) else None
    for key in given.keys() & {"reciprocal", "symmetric"}:
        if not isinstance(given[key], bool):
            raise InputError(f'{key} is "{given[key]}". Write true or false, with no quotes.')
    symmetric = given.get("symmetric", False)
    if symmetric and given.get("reciprocal") is False:
        raise InputError("a symmetric part is reciprocal too. Remove one of the two keys.")
    declared = Declared(symmetric or given.get("reciprocal"), symmetric)
    return MeasuredPart(paths, parameter, named or tuple(numbers), declared)


@dataclass(frozen=True)
class Figure:
    """One input that is read off a part."""

    part: MeasuredPart
    quantity: Quantity
    ports: tuple[int, ...]
    """For a loss, the two ports. Otherwise those whose largest reflection counts."""
    in_combiner: bool = False

    @property
    def unit(self) -> str:
        return "dB" if "loss" in self.quantity else ""

    @property
    def parameters(self) -> list[tuple[int, int]]:
        """The port out and the port in of each S-parameter that it takes."""
        return list(zip(self.ports[::-1] if self.quantity == "loss" else self.ports, self.ports, strict=True))

    def trace(self, network: Network, frequencies: Floats) -> Trace:
        if max(self.ports) > network.ports:
            raise InputError(
                f"{network.name} has {counted(network.ports, 'port')}, so it has no port {max(self.ports)}."
            )
        network.fillers.check(network.name, self.parameters)
        if self.quantity == "loss":
            one, other = self.ports
            forth, back = network.magnitude(other, one, frequencies), network.magnitude(one, other, frequencies)
            what, magnitudes = f"S{other}{one} and S{one}{other}", np.sqrt(forth * back)
            if self.in_combiner and np.abs(forth - back).max() > _MOST_ONE_WAY:
                raise InputError(
                    f"{what} of {network.name} differ too much for MU_MISMATCH_COMBINER, which takes each path to be "
                    "the same both ways. For a circulator, measure the two ports in use with the third one loaded."
                )
        else:
            what = ("the largest of " if len(self.ports) > 1 else "") + ", ".join(f"S{p}{p}" for p in self.ports)
            magnitudes = np.max([network.magnitude(port, port, frequencies) for port in self.ports], axis=0)
        top = int(np.argmax(magnitudes))
        peak = f"{magnitudes[top]:.4g} at {frequency_text(frequencies[top])}"
        if magnitudes[top] > MOST_MAGNITUDE:
            raise InputError(
                f"in {network.name}, the magnitude of {what} is {peak}. A passive part stays below 1, and only up to "
                f"{MOST_MAGNITUDE} is put down to noise. Check the analyser's calibration and the file's format."
            )
        over = int(np.sum(magnitudes > 1 + 1e-9))
        remark = (
            f"In {network.name}, the magnitude of {what} is above 1 at {over} of the {len(frequencies)} frequencies"
        )
        remark += f" (up to {peak}). It is taken as 1 there."
        source = f"{network.name}, {what}{network.fillers.assumed(self.parameters)}"
        return Trace(source, self._converted(np.minimum(magnitudes, 1)), remark if over else "")

    def _converted(self, magnitudes: Floats) -> Floats:
        if self.quantity == "VSWR":
            gamma = np.minimum(magnitudes, _MOST_GAMMA_FOR_VSWR)
            return np.asarray((1 + gamma) / (1 - gamma))
        return np.abs(20 * np.log10(np.maximum(magnitudes, _LEAST_MAGNITUDE))) if self.unit else magnitudes
