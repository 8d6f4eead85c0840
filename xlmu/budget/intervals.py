"""Intervals that follow from the rows' own distributions, where k × combined takes the result to be Gaussian."""

import math
from dataclasses import replace

from xlmu.budget.model import EFFECTIVE_DOF, in_column
from xlmu.budget.paths import names_used
from xlmu.budget.result import Exact, MonteCarlo, Result
from xlmu.engine.strict import evaluate
from xlmu.errors import InputError
from xlmu.formula.parse import is_formula, parse
from xlmu.terms.general.convolution import Error, check_probability, convolve, worst_case_of
from xlmu.terms.general.coverage import coverage_probability, whole_dof
from xlmu.terms.general.distributions import SYSTEMATIC
from xlmu.terms.general.monte_carlo import DRAWS, SEED, USUAL_DRAWS, Correlations, coverage_of, draw


def with_intervals(result: Result, exact: bool = False, draws: int | None = None, seed: int = 0) -> Result:
    """The result with each column's exact interval, and with a Monte Carlo run of `draws` beside it, as asked."""
    if not exact and draws is None:
        return result
    draws, seed = None if draws is None else int(DRAWS.check("draws", draws)), int(SEED.check("seed", seed))
    columns = []
    for at, column in enumerate(result.columns):
        errors, correlations = _errors(result, at)
        probability = _probability(result, at)
        try:
            check_probability(probability)
            run = _monte_carlo(errors, correlations, probability, draws, seed) if draws else None
            found = _exact(errors, correlations, probability, column.systematic, run, seed) if exact else None
        except InputError as error:
            raise InputError(f'band "{column.name}": {error}' if column.name else str(error)) from None
        columns.append(replace(column, exact=found, monte_carlo=run))
    return replace(result, columns=tuple(columns))


def _errors(result: Result, column: int) -> tuple[list[Error], Correlations]:
    errors: list[Error] = []
    places: dict[str, tuple[int, float]] = {}
    for row, given in zip(result.rows, result.budget.rows, strict=True):
        if row.distribution != SYSTEMATIC and row.standard[column]:
            dof = given.dof and in_column(given.dof, column)
            if is_formula(dof):
                dof = evaluate(parse(str(dof)), lambda name: result.value_in(name, column))
            places[row.id.lower()] = len(errors), math.copysign(1, row.ci[column])
            errors.append(Error(row.distribution, row.standard[column], float(dof) if dof else None))
    correlations = {}
    for entry in result.budget.correlations:
        one, other = (places.get(name.lower()) for name in entry.between)
        if one and other and (r := result.value_in(entry.name, column)):
            correlations[one[0], other[0]] = r * one[1] * other[1]
    return errors, correlations


def _probability(result: Result, column: int) -> float:
    """What k stands for: in Student's t if it comes from the effective degrees of freedom, else in a Gaussian."""
    from scipy.special import stdtr

    needs: dict[str, list[str]] = {}
    for name, _, settings in result.budget.settings():
        needs.setdefault(name.lower(), []).extend(
            names_used([in_column(settings, column)] if name == "k" else settings)
        )
    reached = ["k"]
    for name in reached:
        reached += [needed for needed in needs.get(name, ()) if needed not in reached]
    k = result.columns[column].k
    if EFFECTIVE_DOF in reached:
        return float(2 * stdtr(whole_dof(result.value_in(EFFECTIVE_DOF, column)), k) - 1)
    return float(coverage_probability(k))


def _monte_carlo(
    errors: list[Error], correlations: Correlations, probability: float, draws: int, seed: int
) -> MonteCarlo:
    sums = draw(errors, correlations, draws, seed)
    spread, coverage = float(sums.std(ddof=1)), coverage_of(sums, probability)
    return MonteCarlo(coverage.half_width(probability), spread, probability, draws, seed, coverage)


def _exact(
    errors: list[Error],
    correlations: Correlations,
    probability: float,
    systematic: float,
    run: MonteCarlo | None,
    seed: int,
) -> Exact:
    """Correlated Gaussians add up to one Gaussian. Other correlated rows cannot be convolved, so they are drawn."""
    linked = {at for pair in correlations for at in pair}
    if all(errors[at].is_gaussian for at in linked):
        variance = math.fsum(errors[at].u ** 2 for at in linked)
        variance += math.fsum(2 * r * errors[one].u * errors[other].u for (one, other), r in correlations.items())
        merged = Error("normal", math.sqrt(max(variance, 0)))
        method = "convolution"
        coverage = convolve([merged, *(error for at, error in enumerate(errors) if at not in linked)], probability)
    else:
        method = "Monte Carlo"
        coverage = (run or _monte_carlo(errors, correlations, probability, USUAL_DRAWS, seed)).coverage
    expanded = coverage.half_width(probability)
    return Exact(
        expanded=expanded,
        total=expanded + systematic,
        probability=probability,
        method=method,
        worst_case=worst_case_of(errors, probability) + abs(systematic),
        bounded=all(error.limit is not None for error in errors),
        coverage=coverage,
    )
