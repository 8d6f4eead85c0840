"""A budget whose file names Touchstone files: from its merged layers to the budget at each band's worst frequency."""

import functools
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from xlmu.budget.bands import Band, read_band
from xlmu.budget.file.document import Document, as_list, from_document
from xlmu.budget.file.extends import Stack
from xlmu.budget.measured.inputs import MeasuredInputs, parts_in
from xlmu.budget.measured.parts import Figure, MeasuredPart
from xlmu.budget.measured.touchstone import Network, read_touchstone
from xlmu.budget.measured.worst_frequency import at_worst_frequency, with_values_at
from xlmu.budget.model import Budget, Sweep, in_column
from xlmu.budget.validate import validated
from xlmu.errors import InputError, located, warn
from xlmu.registry.arguments import Number
from xlmu.wording import counted

TOP_KEYS = ("bands", "impedance_ohm")
"""Keys at the top of a file that serve the Touchstone files alone. The budget itself does not keep them."""


def has_measured_parts(layers: Collection[Document]) -> bool:
    if any(map(parts_in, layers)):
        return True
    for key in TOP_KEYS:
        if any(key in layer for layer in layers):
            raise InputError(f'"{key}" is for Touchstone files, and no input names one. Remove it, or name the file.')
    return False


def measured_budget(stack: Stack, title: str) -> Budget:
    document = stack.document
    impedance_ohm = Number("", above=0).check("impedance_ohm", document.pop("impedance_ohm", 50))
    if np.ndim(impedance_ohm):
        raise InputError("impedance_ohm must be one number.")
    read = functools.cache(lambda path, declared: read_touchstone(path, float(impedance_ohm), declared))

    def ports_of(part: MeasuredPart) -> int:
        counts = {read(path, part.declared).ports for path in part.paths}
        if len(counts) > 1:
            raise InputError("its files differ in their number of ports. Give the same kind for every band.")
        return counts.pop()

    stack.remember_uses()  # So that inputs which the parts replace are dropped.
    figures = MeasuredInputs(stack.document, ports_of).resolve()
    document = stack.finished(replaced=figures)
    figures = {name: figure for name, figure in figures.items() if name in document["inputs"]}
    in_use = [read(path, figure.part.declared) for figure in figures.values() for path in figure.part.paths]
    bands = _bands(document, in_use) if in_use or "bands" in document else ()
    budget = from_document({"title": title} | document)
    if not figures:  # A later layer has replaced them all.
        return validated(budget)
    sweeps, doubts = [], []
    for column in range(len(budget.columns)):
        networks = {}
        for name, figure in figures.items():
            if len(figure.part.paths) not in (1, len(budget.columns)):
                counts = f"{len(figure.part.paths)} files, but the budget has {counted(len(budget.columns), 'band')}"
                raise InputError(f'input "{name}" has {counts}. Give one for all, or one for each.')
            networks[name] = read(in_column(figure.part.paths, column), figure.part.declared)
        sweeps.append(_sweep(in_column(bands, column), figures, networks, document))
        for name, network in networks.items():
            doubts += network.fillers.doubts(network.name, figures[name].parameters, in_column(bands, column))
    for doubt in dict.fromkeys(doubts):
        warn(doubt)
    start = with_values_at(replace(budget, measured=tuple(sweeps)), [0] * len(sweeps))
    return at_worst_frequency(validated(start))


def _bands(document: Document, networks: list[Network]) -> tuple[Band, ...]:
    """One band for all columns, or one for each. Either of `bands` and `columns` can stand for the other."""
    columns = as_list(document.get("columns", []))
    if "bands" in document:
        given = as_list(document.pop("bands"))
        with located("bands"):
            bands = tuple(map(read_band, given))
            if len(bands) > 1 and not columns:
                document["columns"] = given
            elif not bands or len(bands) not in (1, len(columns)):
                counts = f"{len(bands)} for the budget's {counted(len(columns) or 1, 'band')}"
                raise InputError(f"there are {counts}. Give one for all, or one for each.")
        return bands
    try:
        return tuple(map(read_band, columns or [""]))
    except InputError:
        shared = Band(max(each.band.low for each in networks), min(each.band.high for each in networks))
        if shared.low > shared.high:
            ranges = "; ".join(dict.fromkeys(f"{each.name} covers {each.band}" for each in networks))
            raise InputError(f"the Touchstone files have no frequency in common: {ranges}.") from None
        raise InputError(
            "Touchstone files need the frequencies that the budget is for. Add those of each band at the top of "
            f'the file. All that the files cover is bands = ["{shared}"].'
        ) from None


def _sweep(band: Band, figures: dict[str, Figure], networks: dict[str, Network], document: Document) -> Sweep:
    """Every figure at the band's ends, and at each frequency between them that any of the files has."""
    measured = np.concatenate([network.frequencies for network in set(networks.values())])
    frequencies = np.unique(np.r_[band.low, measured[(measured > band.low) & (measured < band.high)], band.high])
    traces = {}
    for name, figure in figures.items():
        with located(f'input "{name}"'):
            networks[name].check_covers(band)
            trace = figure.trace(networks[name], frequencies)
        traces[name.lower()] = replace(trace, evidence=str(document["inputs"][name].get("evidence", "")))
    return Sweep(str(band), frequencies, traces)
