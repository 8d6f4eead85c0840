"""A set-up's mismatch as steps of the Working sheet, which join its ends to the sums on the Mismatch sheet."""

from typing import Any

from xlmu.budget.paths import CHAIN, COMBINER, SetUp
from xlmu.formula.nodes import Node, Num, Ref, Step, call, op
from xlmu.plain.expand import Expander
from xlmu.plain.symbols import Symbol, node_of
from xlmu.registry.steps import step
from xlmu.registry.term import RECORDER
from xlmu.terms.catalogue import term_named
from xlmu.terms.signal_path.running_sum import Stretch, chain_db, combiner_db, two_stage_db

SUM_NAMES = {
    "pairs": "pairs within",
    "ahead": "reflections from the start",
    "behind": "reflections from the end",
    "through": "transmission squared",
}
"""The fields of a `Stretch`, in words."""


def set_up_formula(set_up: SetUp, expander: Expander) -> Node:
    ends: dict[str, Any] = {}
    tests: list[Node] = []
    labels = {parameter.name: parameter.label for parameter in term_named(set_up.call.name).parameters}
    for name, argument in set_up.arguments.items():
        if name not in set_up.parts and name != "third_order":
            node = expander.expand(argument)
            node = node if isinstance(node, Ref | Num) else Step(labels[name], "", node, "argument")
            ends[name] = Symbol(node)
            if not isinstance(node, Num):
                most = [op("<=", node, Num(1))] * name.startswith("gamma")
                tests += [call("ISNUMBER", node), op(">=", node, Num(0)), *most]
    valid = Step("Each Γ is from 0 to 1, and each loss at least 0", "", call("AND", *tests), "check")
    token = RECORDER.set(expander)
    try:
        formula = node_of(_mismatch(set_up, ends))
    finally:
        RECORDER.reset(token)
    return call("IF", valid, formula, call("NA")) if tests else formula


def _mismatch(set_up: SetUp, ends: dict[str, Any]) -> Any:
    def path(parameter: str) -> Stretch | None:
        name = set_up.paths.get(parameter)
        return Stretch(*(Symbol(Ref(f"xlmu_{key}_{name}")) for key in SUM_NAMES)) if name else None

    source, load = ends["gamma_source"], ends["gamma_load"]
    before, after = path("source_parts") or Stretch(), path("load_parts") or Stretch()
    if set_up.call.name == CHAIN:
        return chain_db(source, path("parts") or Stretch(), load)
    if set_up.call.name != COMBINER:
        sources, loads = (source, ends.get("gamma_measurement_source")), (load, ends.get("gamma_measurement_load"))
        return two_stage_db(sources, loads, before, (path("calibration_parts"), path("measurement_parts")), after)

    def transmission(parameter: str, way: str) -> Any:
        return step(f"Transmission there and back: combiner, {way}", 10 ** (-ends[parameter] / 10))

    direct = transmission("loss_db", "input to output")
    from_source, from_load = (
        transmission(parameter, f"{side} to third port") if parameter in ends else direct
        for parameter, side in (("source_third_db", "input"), ("load_third_db", "output"))
    )
    third = path("third_parts") or Stretch()
    branches = before, after, third.reversed() if set_up.third_runs_inwards else third
    gammas = ends["gamma_combiner"], ends.get("gamma_combiner_out", ends["gamma_combiner"])
    return combiner_db((source, load, ends["gamma_third"]), branches, gammas, (direct, from_source, from_load))
