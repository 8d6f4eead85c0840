"""Excel's own functions and operators. Importing a module registers its functions."""

from xlmu.engine.functions import (  # noqa: F401
    arrays,
    complex_numbers,
    criteria,
    dates,
    from_formualizer,
    information,
    logic,
    lookup,
    series,
    statistics,
    strings,
    totals,
    units,
    whole_numbers,
    with_lambda,
)
from xlmu.engine.functions.arithmetic import OF_ONE_NUMBER, OPERATORS
from xlmu.engine.functions.register import FUNCTIONS

__all__ = ["FUNCTIONS", "OF_ONE_NUMBER", "OPERATORS"]
