import math
import random

import pytest

import xlmu
from xlmu.budget.model import Budget, Row

DIVISORS = {"rectangular": 3**0.5, "u-shaped": 2**0.5, "triangular": 6**0.5, "normal": 1, "standard": 1}


@pytest.mark.parametrize("seed", range(20))
def test_total_of_a_random_budget(seed):
    chance = random.Random(seed)
    lines = [
        (chance.uniform(0, 2), chance.choice([*DIVISORS, "systematic"]), chance.uniform(-0.5, 2)) for _ in range(12)
    ]
    rows = [Row(id=f"row_{at}", source="", value=(v,), distribution=d, ci=(ci,)) for at, (v, d, ci) in enumerate(lines)]
    chance.shuffle(rows)
    result = xlmu.show(Budget(title="", rows=tuple(rows), k=(1.96,)))
    combined = math.hypot(*(ci * v / DIVISORS[d] for v, d, ci in lines if d in DIVISORS))
    assert result.total == pytest.approx(1.96 * combined + sum(ci * v for v, d, ci in lines if d not in DIVISORS))
    assert sum(row.share[0] for row in result.rows) == pytest.approx(1)


def test_data_frames():
    result = xlmu.show("etsi/intermodulation-speech")
    squares = result.to_frame().groupby("column")["standard"].apply(lambda u: (u**2).sum())
    assert dict(squares**0.5) == pytest.approx({"above knee": 0.6147, "below knee": 0.5819}, abs=5e-5)
    assert list(result.totals_frame()["expanded"]) == pytest.approx([1.2049, 1.1404], abs=5e-5)
    with pytest.raises(xlmu.InputError, match="2 bands"):
        _ = result.total
